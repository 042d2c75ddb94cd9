//! Finds the runs of characters in a pattern that read better as a string literal.

use refal_rt::Symbol;

use crate::graph::contractions::Tests;
use crate::graph::{Side, Step, Var};

/// Fewer characters stay in a slice pattern, where sentences share the tests of them.
const SHORTEST: usize = 4;

/// ASCII characters at one end of an e-variable.
pub(super) struct Spelt<'g> {
    pub side: Side,
    /// From that end inwards.
    pub symbols: Vec<Symbol>,
    /// The variables that are one of them.
    pub known: Vec<(Var, Symbol)>,
    /// What is left after each.
    pub stages: Vec<Var>,
    /// Whether nothing may be left after the last.
    pub is_whole: bool,
    pub steps: Vec<&'g Step>,
}

/// The run that the first contraction of `var` begins.
pub(super) fn spelt<'g>(tests: &Tests<'g>, var: Var) -> Option<Spelt<'g>> {
    let &Step::Take { side, .. } = tests.first_of(var)? else { return None };
    let (symbols, known, stages, steps) = Default::default();
    let (mut run, mut from) = (Spelt { side, symbols, known, stages, is_whole: false, steps }, var);
    while let Some(take @ &Step::Take { side: own, term, rest, .. }) = tests.first_of(from)
        && own == side
    {
        let narrowing = tests.first_of(term).filter(|it| matches!(it, Step::Symbol { .. }));
        let named = narrowing.and_then(|it| it.outputs().pop()).unwrap_or(term);
        let Some(test @ &Step::Is(_, symbol)) = tests.first_of(named) else { break };
        if !symbol.as_char().is_some_and(|c| c.is_ascii()) {
            break;
        }
        run.symbols.push(symbol);
        run.known.extend([(term, symbol), (named, symbol)]);
        run.stages.push(rest);
        run.steps.extend([Some(take), narrowing, Some(test)].into_iter().flatten());
        from = rest;
    }
    let end = tests.first_of(from).filter(|it| matches!(it, Step::Empty(_)));
    run.is_whole = end.is_some();
    run.steps.extend(end);
    (run.symbols.len() >= SHORTEST).then_some(run)
}

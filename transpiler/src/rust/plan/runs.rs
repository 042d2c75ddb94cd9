//! Finds the sentences that walk along a run of one symbol, such as `'0' e.X = '1' <Next e.X>`.
//!
//! Such a sentence applies again for as long as the run lasts, so all its steps are made at once:
//! the run is measured, and each symbol that a step would add is added that many times.

use refal_rt::Symbol;

use crate::graph::contractions::Tests;
use crate::graph::shape::{dealt, ends};
use crate::graph::{Binding, End, FnId, Hole, Item, Node, Probing, Side, Step, Var};
use crate::rust::conventions::Conventions;

pub(super) struct Run {
    /// The test and the result of the sentence, which tell it from the others.
    pub test: Step,
    pub result: Vec<Item>,
    /// The parameter that has the run, its end, and the symbol.
    pub param: usize,
    pub side: Side,
    pub symbol: Symbol,
    /// What a step puts before the value of the call.
    pub pushed: Option<Symbol>,
    /// What a step adds to each parameter.
    pub added: Vec<Option<(Side, Symbol)>>,
}

pub(super) fn runs(conventions: &Conventions, id: FnId) -> Vec<Run> {
    let function = &conventions.program[id];
    // A trace shows each step.
    if !function.callees().contains(&id) || conventions.program.probing == Probing::Tracing {
        return Vec::new();
    }
    let sentences = function.body.clone().into_sentences();
    let run_at = |(index, sentence): (usize, &Node)| {
        let run = run(conventions, id, sentence)?;
        let from = function.params[run.param].var;
        sentences[..index].iter().all(|earlier| refuses(earlier, from, &run)).then_some(run)
    };
    sentences.iter().enumerate().filter_map(run_at).collect()
}

fn run(conventions: &Conventions, id: FnId, sentence: &Node) -> Option<Run> {
    let params = &conventions.program[id].params;
    let (
        [Step::Take { side, from, term, rest }, between @ .., test @ Step::Is(tested, symbol)],
        End::Return(result),
    ) = (&sentence.steps[..], &sentence.end)
    else {
        return None;
    };
    // A residual may first ask whether the term is a symbol at all.
    let term = match between {
        [] => term,
        [Step::Symbol { term: own, symbol }] if own == term => symbol,
        _ => return None,
    };
    let (callee, call) = conventions.jump(id, result)?;
    let pushed = match result[..] {
        [Item::Call(_)] => None,
        [Item::Symbol(symbol), Item::Call(_)] if conventions.pushes(id) => Some(symbol),
        _ => return None,
    };
    let format: Vec<Hole> = params.iter().map(|param| param.hole).collect();
    let (left, right) = ends(&format);
    let fits =
        if left < format.len() { call.arg.len() >= left + right } else { call.arg.len() == left };
    if callee != id
        || tested != term
        || !fits
        || !matches!(result.last(), Some(Item::Call(last)) if **last == *call)
    {
        return None;
    }
    let added = |(index, (param, part)): (usize, (&Binding, &[Item]))| {
        let items = match (param.hole, part) {
            (Hole::Parens, [Item::Parens(inner)]) => inner,
            (Hole::Parens, _) => return None,
            _ => part,
        };
        let grows = param.var != *from && !conventions.borrows(id, index);
        match *items {
            [Item::Var(var)] if var == if param.var == *from { *rest } else { param.var } => {
                Some(None)
            }
            [Item::Var(var), Item::Symbol(new)] if grows && var == param.var => {
                Some(Some((Side::Right, new)))
            }
            [Item::Symbol(new), Item::Var(var)] if grows && var == param.var => {
                Some(Some((Side::Left, new)))
            }
            _ => None,
        }
    };
    let added = params
        .iter()
        .zip(dealt(&format, &call.arg))
        .enumerate()
        .map(added)
        .collect::<Option<_>>()?;
    let param = params.iter().position(|param| param.var == *from)?;
    Some(Run {
        test: test.clone(),
        result: result.clone(),
        param,
        side: *side,
        symbol: *symbol,
        pushed,
        added,
    })
}

/// Whether the sentence certainly misses, with no effect, while `from` has the run at its end.
fn refuses(sentence: &Node, from: Var, run: &Run) -> bool {
    let mut tests = Tests::new(&sentence.steps);
    let chain = tests.chain(from);
    let end = if run.side == Side::Left { chain.left.first() } else { chain.right.last() };
    let differs = |step: &Step| match step {
        Step::Is(_, symbol) => *symbol != run.symbol,
        step => matches!(step, Step::Parens { .. }),
    };
    match end {
        Some(term) => {
            let tested = match tests.remove(*term, |step| matches!(step, Step::Symbol { .. })) {
                Some(Step::Symbol { symbol, .. }) => symbol,
                _ => term,
            };
            tests.remove(*tested, differs).is_some()
        }
        None => chain.is_closed && chain.stages.is_empty(),
    }
}

//! Translates a function's sentences to a graph.
//!
//! Each sentence becomes one child of a branch. A pattern becomes every contraction that needs no
//! search, from both ends of each level; then a search for the leftmost open variable; and so on.

use std::collections::VecDeque;
use std::mem;

use rustc_hash::FxHashSet;

use super::classic::{self, Sentence, Term, for_each_term};
use crate::graph::{Callee, End, Failure, Function, Hole, Item, Kind, Node, Side, Site, Step, Var};
use crate::resolve::scoped::Scoped;
use crate::source::Span;
use crate::syntax::ast::{self, Variable};

/// The longest run of symbols that is matched one by one.
const MAX_SPELT: usize = 100;

/// What lowering needs to know of the module around the function.
pub trait Scope {
    fn callee(&mut self, callee: &classic::Callee, site: Site) -> Callee;
    fn site(&self, span: Span) -> Site;
}

struct Lowering<'a, S> {
    function: &'a mut Function,
    scope: &'a mut S,
    /// The source variables that are visible.
    bound: Scoped<&'a Variable, Var>,
    steps: Vec<Step>,
    /// Comparisons of unbounded cost, which wait until the cheap tests have passed.
    comparisons: Vec<Step>,
}

/// One level of a pattern that is still to be matched against a variable.
type Level<'a> = (Var, &'a [Term]);

/// Fills in the body of `function`, which is as `Function::new` made it.
pub fn lower_body<'a>(
    sentences: &'a [Sentence],
    function: &'a mut Function,
    scope: &'a mut impl Scope,
) {
    let argument = function.params[0].var;
    let mut lowering = Lowering {
        function,
        scope,
        bound: Scoped::default(),
        steps: Vec::new(),
        comparisons: Vec::new(),
    };
    let sentences = lowering.sentences(argument, sentences);
    lowering.function.body = Node::branch(sentences).after(vec![Step::Tick(1)]);
}

impl<'a, S: Scope> Lowering<'a, S> {
    fn sentences(&mut self, subject: Var, sentences: &'a [Sentence]) -> Vec<Node> {
        let visible = self.bound.len();
        let lower = |sentence| {
            let node = self.sentence(subject, sentence);
            self.bound.truncate(visible);
            node
        };
        sentences.iter().map(lower).collect()
    }

    fn sentence(&mut self, subject: Var, sentence: &'a Sentence) -> Node {
        self.pattern(subject, &sentence.pattern);
        for (result, pattern) in &sentence.conditions {
            let value = self.evaluate(result);
            self.pattern(value, pattern);
        }
        let Some((span, sentences)) = &sentence.block else {
            let end = End::Return(self.result(&sentence.result));
            return Node { steps: mem::take(&mut self.steps), end };
        };
        let value = self.evaluate(&sentence.result);
        let steps = mem::take(&mut self.steps);
        let mut children = self.sentences(value, sentences);
        // Entering a block commits: if none of its sentences applies, nothing else is tried.
        let (function, site) = (self.function.name.clone(), self.scope.site(*span));
        children.push(Node::leaf(End::Fail(Failure {
            function,
            site,
            argument: vec![Item::Var(value)],
        })));
        Node::branch(children).after(steps)
    }

    fn evaluate(&mut self, result: &'a [Term]) -> Var {
        let (value, target) = (self.result(result), self.function.vars.binding(Hole::Expr));
        self.steps.extend([Step::Assign { targets: vec![target], value }, Step::Tick(1)]);
        target.var
    }

    fn result(&mut self, terms: &'a [Term]) -> Vec<Item> {
        let item = |term: &'a Term| match term {
            Term::Symbol(symbol, _) => Item::Symbol(*symbol),
            Term::Parens(inner, _) => Item::Parens(self.result(inner)),
            Term::Variable(name, _) => Item::Var(self.look_up(name).expect("it is resolved")),
            Term::Call(callee, arg, span) => {
                let site = self.scope.site(*span);
                Item::call(self.scope.callee(callee, site), self.result(arg), site)
            }
        };
        terms.iter().map(item).collect()
    }

    fn look_up(&self, name: &'a Variable) -> Option<Var> {
        self.bound.find(&name).map(|(_, var)| *var)
    }

    /// Makes `var` the value of the source variable, or compares it with the value that it has.
    fn bind(&mut self, name: &'a Variable, var: Var) {
        match (self.look_up(name), name.kind) {
            (Some(known), ast::Kind::Symbol) => self.steps.push(Step::Equal(var, known)),
            (Some(known), _) => self.comparisons.push(Step::Equal(var, known)),
            (None, _) => {
                let index = (!name.is_unnamed()).then(|| name.index().into());
                self.function.vars.suggest_name(var, index.as_ref());
                self.bound.push(name, var);
            }
        }
    }

    fn pattern(&mut self, subject: Var, pattern: &'a [Term]) {
        let (mut seen, mut repeated) = (FxHashSet::default(), FxHashSet::default());
        for_each_term(pattern, &mut |term| match term {
            Term::Variable(name, _) if name.kind == ast::Kind::Expr && !seen.insert(name) => {
                repeated.insert(name);
            }
            _ => {}
        });
        // In the order of the text, so that the first holds the leftmost open variable.
        let (mut levels, mut known) = (VecDeque::from([(subject, pattern)]), self.bound.len());
        let mut is_first_new = true;
        loop {
            // A level that has waited can go on only once a repeated variable has its value.
            let frees = self.bound.after(known).any(|(name, _)| repeated.contains(name));
            let count = if frees { levels.len() } else { is_first_new.into() };
            if count > 0 {
                let mut open = Vec::new();
                known = self.bound.len();
                levels.drain(..count).for_each(|level| self.contract(level, &mut open));
                open.into_iter().rev().for_each(|level| levels.push_front(level));
                is_first_new = false;
                continue;
            }
            self.steps.append(&mut self.comparisons);
            let Some((from, [Term::Variable(name, _), after @ ..])) = levels.front().copied()
            else {
                return;
            };
            let [skipped, rest] = [Kind::Expr; 2].map(|kind| self.function.vars.fresh(kind));
            self.steps.push(Step::Search { from, skipped, rest });
            self.bind(name, skipped);
            (levels[0], is_first_new) = ((rest, after), true);
        }
    }

    /// Matches all of a level that needs no search, and adds what is left of it to `open`.
    fn contract(&mut self, (mut from, mut terms): Level<'a>, open: &mut Vec<Level<'a>>) {
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (side, inner) in [(Side::Left, &mut left), (Side::Right, &mut right)] {
            while let Some((term, others)) = side.split(terms) {
                if let Some(stripped) = self.strip_long_constant(side, from, terms) {
                    (from, terms) = stripped;
                    continue;
                }
                let Some(rest) = self.contract_end(side, from, term, others.is_empty(), inner)
                else {
                    break;
                };
                (from, terms) = (rest, others);
            }
        }
        let middle = match terms {
            [] => {
                self.steps.push(Step::Empty(from));
                None
            }
            [Term::Variable(name, _)] => {
                self.bind(name, from);
                None
            }
            _ => Some((from, terms)),
        };
        left.into_iter().for_each(|level| self.contract(level, open));
        open.extend(middle);
        right.into_iter().rev().for_each(|level| self.contract(level, open));
    }

    /// Compares a long run of symbols at one end as a whole: rustc is slow on long patterns.
    fn strip_long_constant(
        &mut self,
        side: Side,
        from: Var,
        terms: &'a [Term],
    ) -> Option<Level<'a>> {
        let is_symbol = |term: &&Term| matches!(term, Term::Symbol(..));
        let (run, others) = match side {
            Side::Left => terms.split_at(terms.iter().take_while(is_symbol).count()),
            Side::Right => {
                let (others, run) =
                    terms.split_at(terms.len() - terms.iter().rev().take_while(is_symbol).count());
                (run, others)
            }
        };
        if run.len() <= MAX_SPELT {
            return None;
        }
        let (value, known) = (self.result(run), self.function.vars.binding(Hole::Expr));
        let rest = self.function.vars.fresh(Kind::Expr);
        self.steps.push(Step::Assign { targets: vec![known], value });
        self.steps.push(Step::Strip { side, from, known: known.var, rest });
        Some((rest, others))
    }

    /// Matches `term` at one end of `from` and gives the rest, unless its length is not known yet.
    fn contract_end(
        &mut self,
        side: Side,
        from: Var,
        term: &'a Term,
        is_alone: bool,
        inner: &mut Vec<Level<'a>>,
    ) -> Option<Var> {
        if let Term::Variable(name, _) = term
            && name.kind == ast::Kind::Expr
        {
            let known = self.look_up(name).filter(|_| !is_alone)?;
            let rest = self.function.vars.fresh(Kind::Expr);
            self.steps.push(Step::Strip { side, from, known, rest });
            return Some(rest);
        }
        let [taken, rest] = [Kind::Term, Kind::Expr].map(|kind| self.function.vars.fresh(kind));
        self.steps.push(Step::Take { side, from, term: taken, rest });
        match term {
            Term::Symbol(symbol, _) => self.steps.push(Step::Is(taken, *symbol)),
            Term::Variable(name, _) if name.kind == ast::Kind::Term => self.bind(name, taken),
            Term::Variable(name, _) => {
                let symbol = self.function.vars.fresh(Kind::Symbol);
                self.steps.push(Step::Symbol { term: taken, symbol });
                self.bind(name, symbol);
            }
            Term::Parens(terms, _) => {
                let var = self.function.vars.fresh(Kind::Expr);
                self.steps.push(Step::Parens { term: taken, inner: var });
                inner.push((var, terms));
            }
            Term::Call(..) => unreachable!("the parser rejects a call in a pattern"),
        }
        Some(rest)
    }
}

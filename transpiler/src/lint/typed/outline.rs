//! The places of a function's text, in the order in which its graph and its types count them.

use crate::graph::{self, Step, Var};
use crate::lower::classic::{Function, Sentence, Term, for_each_term};
use crate::source::Span;

#[derive(Default)]
pub struct Outline<'a> {
    pub calls: Vec<&'a Term>,
    /// The parentheses of its results and conditions, with what they hold.
    pub parens: Vec<(Span, Value<'a>)>,
    pub results: Vec<Ending<'a>>,
    /// The first is that of the function's own sentences.
    pub choices: Vec<Choice<'a>>,
}

/// A result, and the place of its first call.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub terms: &'a [Term],
    pub first_call: usize,
}

#[derive(Clone, Copy)]
pub struct Ending<'a> {
    pub sentence: &'a Sentence,
    pub value: Value<'a>,
}

/// The patterns that one value is matched against: those of a function, a block or a condition.
pub struct Choice<'a> {
    /// The variable that holds the value, and its text, unless it is the argument.
    pub subject: Option<(Var, Value<'a>)>,
    pub patterns: Vec<(&'a [Term], Span)>,
    /// Whether a miss of them all is a failure.
    pub is_final: bool,
}

/// Where terms are written; `otherwise` if there are none.
pub fn extent(terms: &[Term], otherwise: Span) -> Span {
    let spans = || terms.iter().map(Term::span);
    let ends = spans().map(|it| it.start).min().zip(spans().map(|it| it.end).max());
    ends.map_or(otherwise, |(start, end)| Span { start, end })
}

impl<'a> Outline<'a> {
    /// `graph` is what `function` has been lowered to.
    pub fn new(function: &'a Function, graph: &graph::Function) -> Outline<'a> {
        let mut targets = Vec::new();
        graph.body.for_each_node(&mut |node| {
            // A long constant of a pattern is assigned too, but counts no step.
            for pair in node.steps.windows(2) {
                if let [Step::Assign { targets: own, .. }, Step::Tick(_)] = pair {
                    targets.push(own[0].var);
                }
            }
        });
        let mut outline = Outline::default();
        outline.block(None, &function.sentences, &mut targets.into_iter());
        outline
    }

    fn block(
        &mut self,
        subject: Option<(Var, Value<'a>)>,
        sentences: &'a [Sentence],
        targets: &mut impl Iterator<Item = Var>,
    ) {
        let patterns = sentences.iter().map(|it| (&it.pattern[..], extent(&it.pattern, it.head)));
        self.choices.push(Choice { subject, patterns: patterns.collect(), is_final: true });
        for (at, sentence) in sentences.iter().enumerate() {
            let mut is_final = at + 1 == sentences.len() && !has_search(&sentence.pattern);
            for (result, pattern) in &sentence.conditions {
                let subject = targets.next().zip(Some(self.value(result)));
                let patterns = vec![(&pattern[..], extent(pattern, extent(result, sentence.head)))];
                self.choices.push(Choice { subject, patterns, is_final });
                is_final &= !has_search(pattern);
            }
            let value = self.value(&sentence.result);
            match &sentence.block {
                Some((_, inner)) => self.block(targets.next().zip(Some(value)), inner, targets),
                None => self.results.push(Ending { sentence, value }),
            }
        }
    }

    fn value(&mut self, terms: &'a [Term]) -> Value<'a> {
        let first_call = self.calls.len();
        for_each_term(terms, &mut |term| match term {
            Term::Call(..) => self.calls.push(term),
            Term::Parens(terms, span) => {
                self.parens.push((*span, Value { terms, first_call: self.calls.len() }))
            }
            Term::Symbol(..) | Term::Variable(..) => {}
        });
        Value { terms, first_call }
    }
}

pub fn is_run(term: &Term) -> bool {
    matches!(term, Term::Variable(name, _) if name.kind == crate::syntax::ast::Kind::Expr)
}

fn has_search(pattern: &[Term]) -> bool {
    pattern.iter().filter(|it| is_run(it)).count() > 1
        || pattern.iter().any(|term| matches!(term, Term::Parens(inner, _) if has_search(inner)))
}

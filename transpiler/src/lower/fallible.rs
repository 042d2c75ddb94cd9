//! The part of `extensions` that makes a failure a value, which patterns can test.
//!
//! A fallible function has a twin, which gives `1` and the value, or `0` for a failure. Conditions
//! call the twin, and so do the results of twins. Any other call is of the function itself, whose
//! failure ends the run.

use std::mem;

use refal_rt::Symbol;
use rustc_hash::FxHashMap;

use super::classic::{Callee, Sentence, Term, for_each_term};
use crate::source::Span;
use crate::syntax::ast::{Variable, Version};

#[derive(Default)]
pub struct Catcher {
    /// The twin of each fallible function whose call has been met.
    pub twins: FxHashMap<Callee, Symbol>,
    /// How many variables it has added to the current function.
    pub temporaries: u32,
}

/// A call that is taken out of a result, and the variable that stands there instead.
struct Hoisted {
    call: Term,
    value: Term,
    can_fail: bool,
}

fn flag(holds: bool, span: Span) -> Term {
    Term::Symbol(Symbol::number(holds.into()), span)
}

impl Hoisted {
    fn pattern(&self) -> Vec<Term> {
        let flag = self.can_fail.then(|| flag(true, self.call.span()));
        flag.into_iter().chain([self.value.clone()]).collect()
    }

    fn into_condition(self) -> (Vec<Term>, Vec<Term>) {
        let pattern = self.pattern();
        (vec![self.call], pattern)
    }
}

impl Catcher {
    /// Moves the fallible calls of a result into conditions, which hold unless a call fails.
    pub fn conditions_for(&mut self, result: &mut [Term]) -> Vec<(Vec<Term>, Vec<Term>)> {
        self.hoist(result).into_iter().map(Hoisted::into_condition).collect()
    }

    /// The sentences as a twin has them.
    pub fn twin(&mut self, sentences: Vec<Sentence>, span: Span) -> Vec<Sentence> {
        let mut twin: Vec<_> = sentences.into_iter().map(|it| self.twin_sentence(it)).collect();
        twin.push(self.failure(span));
        twin
    }

    fn temporary(&mut self, span: Span) -> Term {
        self.temporaries += 1;
        let version = Version::Temporary(self.temporaries);
        Term::Variable(Variable { version, ..Variable::new("e.Value") }, span)
    }

    /// Takes out the calls up to the last fallible one, in the order in which they are made.
    fn hoist(&mut self, result: &mut [Term]) -> Vec<Hoisted> {
        let (mut left, mut hoisted) = (0, Vec::new());
        for_each_term(result, &mut |term| {
            left += usize::from(matches!(term, Term::Call(it, ..) if self.twins.contains_key(it)))
        });
        self.hoist_into(result, &mut left, &mut hoisted);
        hoisted
    }

    fn hoist_into(&mut self, terms: &mut [Term], left: &mut usize, hoisted: &mut Vec<Hoisted>) {
        for term in terms {
            if let Term::Parens(inner, _) | Term::Call(_, inner, _) = term {
                self.hoist_into(inner, left, hoisted);
            }
            if let (Term::Call(callee, _, span), 1..) = (&mut *term, *left) {
                let twin = self.twins.get(callee).copied();
                twin.inspect(|&twin| *callee = Callee::Made(twin));
                *left -= usize::from(twin.is_some());
                let value = self.temporary(*span);
                let call = mem::replace(term, value.clone());
                hoisted.push(Hoisted { call, value, can_fail: twin.is_some() });
            }
        }
    }

    fn failure(&mut self, span: Span) -> Sentence {
        Sentence::plain(span, vec![self.temporary(span)], vec![flag(false, span)])
    }

    fn twin_sentence(&mut self, mut sentence: Sentence) -> Sentence {
        let (head, mut hoisted) = (sentence.head, self.hoist(&mut sentence.result));
        let mut rest = Sentence::plain(head, Vec::new(), mem::take(&mut sentence.result));
        if let Some((span, sentences)) = sentence.block.take() {
            rest.block = Some((span, self.twin(sentences, span)));
        } else if let (1, Some(last)) = (rest.result.len(), hoisted.last())
            && matches!(rest.result[0], Term::Variable(..))
        {
            // The result is one fallible call, which stays a tail call.
            rest.result = vec![last.call.clone()];
            hoisted.pop();
        } else {
            rest.result.insert(0, flag(true, head));
        }
        for step in hoisted.into_iter().rev() {
            if !step.can_fail {
                rest.conditions.insert(0, step.into_condition());
                continue;
            }
            let cases = vec![Sentence { pattern: step.pattern(), ..rest }, self.failure(head)];
            rest = Sentence::plain(head, Vec::new(), vec![step.call]);
            rest.block = Some((head, cases));
        }
        sentence.conditions.append(&mut rest.conditions);
        Sentence { result: rest.result, block: rest.block, ..sentence }
    }
}

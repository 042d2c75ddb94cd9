//! One conversion from a term, which may take several passes over it.
//!
//! After a mismatch serde drops the fields that it has finished, and a deep one needs as much stack
//! for that as it did to be read. So a pass has one unbroken stack, and starts again on a larger
//! one if that runs low.
//!
//! A struct with too few terms may lack its last fields, or ones that `skip_serializing` has left
//! out. Serde lets a pass offer a struct one set of fields, so each question about that is a pass.

use std::marker::PhantomData;

use serde_core::de::DeserializeOwned;

use super::fields::refusal;
use super::notes::TOO_DEEP;
use super::pass::{Answer, Kind, Pass, Question, Read};
use super::reader::read;
use super::values;
use crate::host::mismatch::Mismatch;
use crate::storage::Term;
use crate::system::exhaustion::out_of_memory;
use crate::system::stack::{self, with_room, with_stack};

const FIRST_LARGE_STACK: usize = 32 << 20;

impl Pass {
    /// `None` if the stack is too small.
    fn run<T: DeserializeOwned>(&self, term: &Term) -> Option<Read<T>> {
        let value = values::reading(|| read(PhantomData, term, self));
        (!self.is_too_deep.get()).then_some(value)
    }
}

pub(super) fn from_term<T: DeserializeOwned>(term: &Term) -> Read<T> {
    let (mut outcome, mut bytes) = (with_room(|| on_this_stack(term)), FIRST_LARGE_STACK);
    loop {
        if let Some(outcome) = outcome {
            return outcome;
        }
        if stack::IS_BOUNDED {
            return Err(Mismatch::because(TOO_DEEP));
        }
        outcome = with_stack(bytes, || on_this_stack(term)).unwrap_or_else(|| out_of_memory());
        bytes = bytes.saturating_mul(4);
    }
}

pub(super) fn from_only_term<T: DeserializeOwned>(terms: &[Term]) -> Read<T> {
    match terms {
        [term] => from_term(term),
        _ => Err(Mismatch::new("one term", terms)),
    }
}

fn on_this_stack<T: DeserializeOwned>(term: &Term) -> Option<Read<T>> {
    let first = Pass::default();
    let value = first.run(term)?;
    for doubt in first.doubts.take().into_iter().filter(|_| value.is_ok()) {
        let pass = |question| Pass { question: Some((doubt, question)), ..Pass::default() };
        let ask = |question| {
            let pass = pass(question);
            pass.run::<T>(term).map(|_| pass.answer.get())
        };
        if may_have_moved(doubt.kind, ask)? {
            let refused = || Mismatch::because(refusal(doubt.kind.name));
            return Some(Err(pass(Question::Refuse).run::<T>(term)?.err().unwrap_or_else(refused)));
        }
    }
    Some(value)
}

/// A value has moved if there are more terms than fields, which a final `Skipped__` hides. Otherwise
/// it may have only if a field before it can be left out, and a later field can take it.
fn may_have_moved(kind: Kind, ask: impl Fn(Question) -> Option<Answer>) -> Option<bool> {
    if kind.last + 1 < kind.count && ask(Question::Takes(kind.count - 1))? == Answer::NoSuchField {
        return Some(true);
    }
    let mut shift = 1;
    loop {
        if ask(Question::Takes(kind.count + shift - 1))? == Answer::NoSuchField {
            return Some(false);
        }
        if ask(Question::Takes(kind.last + shift))? == Answer::Yes {
            break;
        }
        shift += 1;
    }
    for position in 0..=kind.last {
        if ask(Question::Spares(position))? == Answer::Yes {
            return Some(true);
        }
    }
    Some(false)
}

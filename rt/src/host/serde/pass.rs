//! One reading of a value: what it is asked, and what it notes.

use std::cell::{Cell, RefCell};

use super::notes::TOO_DEEP;
use crate::host::mismatch::Mismatch;
use crate::storage::Term;
use crate::system::stack::{HostFrames, is_used_up, stack_low};

pub(super) type Read<T> = Result<T, Mismatch>;

/// A struct that has been read by position, though it may not have one term for each field.
#[derive(Clone, Copy)]
pub(super) struct Doubt {
    pub(super) terms: *const Term,
    pub(super) kind: Kind,
}

/// What holds for one struct of a kind holds for all that `to_expr` has written.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Kind {
    pub(super) count: usize,
    /// The last term that has a value.
    pub(super) last: usize,
    pub(super) name: &'static str,
    pub(super) visitor: &'static str,
}

#[derive(Clone, Copy)]
pub(super) enum Question {
    /// Does the field at this position take the last term?
    Takes(usize),
    /// Can the struct do without the field at this position?
    Spares(usize),
    /// No question, but the error, with its path.
    Refuse,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Answer {
    /// It is also the cautious one, for a pass that has not come to the struct.
    #[default]
    Yes,
    No,
    NoSuchField,
}

#[derive(Default)]
pub(super) struct Pass {
    pub(super) question: Option<(Doubt, Question)>,
    pub(super) answer: Cell<Answer>,
    /// The Rust type that was last asked for. It may be `transparent` around a struct.
    pub(super) outer: Cell<&'static str>,
    pub(super) doubts: RefCell<Vec<Doubt>>,
    pub(super) is_too_deep: Cell<bool>,
}

impl Pass {
    /// Comes before each step into a term, in a frame that stays while the term is read.
    #[inline(always)]
    pub(super) fn check_stack(&self) -> Read<()> {
        if stack_low() || is_used_up::<HostFrames>() {
            self.is_too_deep.set(true);
            return Err(Mismatch::because(TOO_DEEP));
        }
        Ok(())
    }

    pub(super) fn doubt(&self, doubt: Doubt) {
        let mut doubts = self.doubts.borrow_mut();
        if doubts.iter().all(|known| known.kind != doubt.kind) {
            doubts.push(doubt);
        }
    }
}

//! What driving works with.

use super::hints::Hints;
use crate::graph::{Callee, Failure, FnId, Linkage};
use crate::supercompile::budget::Budget;
use crate::supercompile::configuration::{Pending, term};
use crate::supercompile::options::Options;
use crate::supercompile::source::{Code, Instruction, Pseudo, Role, Source};

/// How far driving goes. Going further saves more, and can take far more work and code.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Strategy {
    /// Whether a condition is driven together with its continuations. If not, its value is
    /// supercompiled apart and matched in the residual.
    pub enters_conditions: bool,
    /// Whether the calls that wait for a value go as far as they can before more of it is computed.
    pub fuses: bool,
    /// Whether small code comes before saved steps.
    pub is_cautious: bool,
}

#[derive(Clone, Copy)]
pub struct Driver<'p> {
    pub source: &'p Source<'p>,
    pub options: &'p Options,
    pub budget: &'p Budget<'p>,
    pub hints: &'p Hints<'p>,
    pub strategy: Strategy,
    /// How many conditions the transient step that is being tried is inside.
    pub(super) depth: usize,
    /// Whether it drives for a proof, which then starts no other.
    pub(super) is_proving: bool,
}

impl<'p> Driver<'p> {
    pub fn new(
        source: &'p Source<'p>,
        options: &'p Options,
        budget: &'p Budget<'p>,
        hints: &'p Hints<'p>,
    ) -> Driver<'p> {
        let strategy = Strategy::default();
        Driver { source, options, budget, hints, strategy, depth: 0, is_proving: false }
    }

    /// The function, if the call is to be driven. A compiled one is not done again for each caller,
    /// unless the caller knows more than characters of its argument.
    pub fn driven(&self, call: &Pending) -> Option<FnId> {
        let id = call.callee.function()?;
        let is_hidden = self.source.pseudo(call.callee) == Some(Pseudo::Cut)
            || (self.hints.compiled.borrow().contains(&id) && term::known_size(&call.arg) == 0);
        (self.source.program[id].linkage != Linkage::Extern && !is_hidden).then_some(id)
    }

    /// The failure as the residual has it. One in Refal cannot report the source's argument.
    pub fn reported(&self, mut failure: Failure) -> Failure {
        failure.argument.retain(|_| self.options.is_for_rust);
        failure
    }

    /// The form of the function `id` in which `call` is driven.
    pub(super) fn form(&self, id: FnId, call: &Pending, is_open: bool) -> FnId {
        let is_endless = is_open && self.source.role(call.callee) == Some(Role::Search);
        let second = self.source.continuations.second_form(id);
        second.filter(|_| self.strategy.enters_conditions && !is_endless).unwrap_or(id)
    }

    /// What it saves to choose the sentence of a function beforehand. rustc inlines by itself, so
    /// for Rust a function with nothing to choose or to unpack is worth nothing.
    pub(super) fn worth_of_step(&self, id: FnId) -> usize {
        if let Some(role) = self.source.role(Callee::Function(id)) {
            return usize::from(role == Role::Success);
        }
        let body = self.source.code(id);
        let unpacks = |code: &Code| {
            code.instructions.iter().filter(|it| matches!(it, Instruction::Level(..))).count() > 1
        };
        usize::from(
            !self.options.is_for_rust
                || body.children.len() > 1
                || body.children.iter().any(|only| unpacks(only) || !only.children.is_empty()),
        )
    }
}

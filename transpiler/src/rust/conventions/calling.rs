//! The conventions of all functions, and the questions that the planner asks of them.

use rustc_hash::FxHashSet;

use super::nodes::Place;
use crate::graph::data::{EnumId, Form};
use crate::graph::deferrals::Deferrals;
use crate::graph::numbers::Emptiness;
use crate::graph::shape::Shapes;
use crate::graph::{Call, Callee, Cycles, FnId, Item, Output, Probing, Program};
use crate::rust::code::Type;

pub struct Conventions<'p> {
    pub program: &'p Program,
    /// Which functions take `out: &mut Expr`, and return nothing.
    pub(super) pushes: Vec<bool>,
    pub(super) deferrals: Deferrals,
    pub emptiness: Emptiness,
    pub(super) nodes: FxHashSet<Place>,
    /// The cycles of tail calls. Each becomes one loop.
    pub loops: Cycles,
    /// By the first member of each loop, whether it is too large to be one Rust function.
    pub(super) trampolines: Vec<bool>,
    pub(super) calls: Cycles,
    pub(super) borrowed: Vec<Vec<bool>>,
    /// By the first member of each loop.
    pub(super) checks_stack: Vec<bool>,
}

impl<'p> Conventions<'p> {
    pub fn pushes(&self, id: FnId) -> bool {
        self.pushes[id.0 as usize]
    }

    /// Whether the parentheses in this place of its output format always hold a node.
    pub fn gives_node(&self, id: FnId, place: usize) -> bool {
        self.nodes.contains(&(id, place))
    }

    pub fn defers_tail(&self, id: FnId) -> bool {
        self.deferrals.gives[id.0 as usize]
    }

    /// Whether its last parameter may have a deferred tail.
    pub fn takes_deferred_tail(&self, id: FnId) -> bool {
        self.deferrals.takes[id.0 as usize]
    }

    /// Whether a call of `callee` can lead back to `caller`.
    pub fn is_recursive(&self, caller: FnId, callee: FnId) -> bool {
        self.calls.together(caller, callee)
    }

    pub fn borrows(&self, id: FnId, param: usize) -> bool {
        self.borrowed[id.0 as usize][param]
    }

    pub fn enum_of_param(&self, id: FnId, param: usize) -> Option<EnumId> {
        self.program.data.enum_of(id, self.program[id].params[param].var)
    }

    pub fn param_form(&self, id: FnId, param: usize) -> Form {
        self.program.data.form(id, self.program[id].params[param].var)
    }

    pub fn param_type(&self, id: FnId, param: usize) -> Type {
        let hole = self.program[id].params[param].hole;
        Type::of_typed(hole, self.param_form(id, param), self.borrows(id, param))
    }

    pub(super) fn shapes(&self, id: FnId) -> Shapes<'p> {
        Shapes { program: self.program, vars: &self.program[id].vars }
    }

    /// Whether an error is to give them. A recursion that never returns then stays one.
    pub fn keeps_pending_calls(&self) -> bool {
        matches!(self.program.probing, Probing::Pending | Probing::Tracing)
    }

    /// The call that ends the result `items` of `caller`, if its value needs no more work.
    pub fn tail_call<'a>(&self, caller: FnId, items: &'a [Item]) -> Option<(FnId, &'a Call)> {
        let is_last = |call| matches!(items, [.., Item::Call(last)] if std::ptr::eq(&**last, call));
        let call = match (self.shapes(caller).first_endless_call(items), items) {
            (Some(call), _) if self.keeps_pending_calls() && !is_last(call) => return None,
            (Some(call), _) => call,
            (None, [.., Item::Call(call)]) if self.pushes(caller) => call,
            (None, [effects @ .., Item::Call(call)])
                if self.shapes(caller).of(effects) == Output::Format(Vec::new()) =>
            {
                call
            }
            _ => return None,
        };
        let Callee::Function(callee) = call.callee else { return None };
        let agree = self.program[callee].output == self.program[caller].output
            && (0..self.program[caller].output.holes().len()).all(|at| {
                self.program.data.output(callee, at) == self.program.data.output(caller, at)
            })
            && self.pushes(callee) == self.pushes(caller)
            && (self.defers_tail(caller) || !self.defers_tail(callee));
        agree.then_some((callee, call))
    }

    /// The tail call of this result, if it goes round a loop.
    pub fn jump<'a>(&self, caller: FnId, items: &'a [Item]) -> Option<(FnId, &'a Call)> {
        self.tail_call(caller, items).filter(|(callee, _)| self.loops.together(caller, *callee))
    }

    /// Whether it is a member of a large loop, and so returns the next call.
    pub fn is_in_trampoline(&self, id: FnId) -> bool {
        self.trampolines[self.loops.group(id)[0].0 as usize]
    }

    /// Whether the function, or the loop that it is in, must check the stack.
    pub fn checks_stack(&self, id: FnId) -> bool {
        self.checks_stack[self.loops.group(id)[0].0 as usize]
    }
}

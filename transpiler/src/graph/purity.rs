//! Which calls have effects, and which may not end.
//!
//! If a call with no effect has returned, another such call on the same argument would return the
//! same value. So the second can go, and no failure or endless loop goes with it.

use refal_rt::compiler::Builtin;

use super::calls::{Cycles, spread};
use super::node::{Callee, Item};
use super::program::{Function, Linkage, Program};

/// Whether the value of a built-in depends on its argument alone, and it changes nothing.
pub fn is_pure(builtin: Builtin) -> bool {
    use Builtin as B;
    let is_arithmetic = matches!(
        builtin,
        B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Divmod | B::Compare | B::Numb | B::Symb
    );
    let converts = matches!(
        builtin,
        B::Ord
            | B::Chr
            | B::Upper
            | B::Lower
            | B::Explode
            | B::ExplodeExt
            | B::Implode
            | B::ImplodeExt
    );
    let is_primitive = Builtin::PRIMITIVES.contains(&builtin) && builtin != B::FreeChannel;
    is_arithmetic
        || converts
        || is_primitive
        || matches!(builtin, B::Type | B::Lenw | B::First | B::Last)
}

/// Whether the call itself may have an effect, whatever the program's functions do.
fn is_effect(callee: Callee) -> bool {
    match callee {
        Callee::Function(_) => false,
        Callee::Builtin(builtin) => !is_pure(builtin),
        Callee::Operation(operation) => !operation.is_pure(),
    }
}

/// The classes of Skorobogatov's paper. A function is in the last class that it calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// It has no effect and no recursion, so it ends.
    AbsolutelyPure,
    Pure,
    WithEffects,
}

/// By function.
pub struct Purity {
    has_effects: Vec<bool>,
    reaches_cycle: Vec<bool>,
}

impl Purity {
    pub fn of(program: &Program, cycles: &Cycles) -> Purity {
        let has_own_effects = |function: &Function| {
            function.linkage == Linkage::Extern || function.calls_any(is_effect)
        };
        let mut has_effects: Vec<bool> = program.functions.iter().map(has_own_effects).collect();
        let mut reaches_cycle: Vec<bool> = program.ids().map(|id| cycles.is_cyclic(id)).collect();
        let callers = program.callers();
        spread(&mut has_effects, &callers, |_| true);
        spread(&mut reaches_cycle, &callers, |_| true);
        Purity { has_effects, reaches_cycle }
    }

    pub fn has_no_effect(&self, callee: Callee) -> bool {
        match callee {
            Callee::Function(id) => !self.has_effects[id.0 as usize],
            _ => !is_effect(callee),
        }
    }

    pub fn may_run_long(&self, callee: Callee) -> bool {
        matches!(callee, Callee::Function(id) if self.reaches_cycle[id.0 as usize])
    }

    /// The class of evaluating `items`.
    pub fn class(&self, items: &[Item]) -> Class {
        let class = |item: &Item| match item {
            Item::Symbol(_) | Item::Var(_) => Class::AbsolutelyPure,
            Item::Parens(inner) => self.class(inner),
            Item::Call(call) if !self.has_no_effect(call.callee) => Class::WithEffects,
            Item::Call(call) if self.may_run_long(call.callee) => {
                self.class(&call.arg).max(Class::Pure)
            }
            Item::Call(call) => self.class(&call.arg),
        };
        items.iter().map(class).max().unwrap_or(Class::AbsolutelyPure)
    }

    /// Whether evaluating `items` has no effect.
    pub fn holds_for(&self, items: &[Item]) -> bool {
        self.class(items) != Class::WithEffects
    }
}

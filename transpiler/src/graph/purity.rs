//! Which calls have effects, and which may not end.
//!
//! If a call with no effect has returned, another such call on the same argument would return the
//! same value. So the second can go, and no failure or endless loop goes with it.

use refal_rt::compiler::Builtin;

use super::{Callee, Cycles, Item, Linkage, Program};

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
    let joins = matches!(builtin, B::Defer | B::DeferPlain | B::Assemble);
    is_arithmetic || converts || joins || matches!(builtin, B::Type | B::Lenw | B::First | B::Last)
}

/// The classes of Skorobogatov's paper. A function is in the last class that it calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// It has no effect and no recursion, so it ends.
    AbsolutelyPure,
    Pure,
    WithEffects,
}

/// For each function: whether it has effects, and whether it can reach a cycle of calls.
pub struct Purity(Vec<(bool, bool)>);

impl Purity {
    pub fn of(program: &Program, cycles: &Cycles) -> Purity {
        let mut purity = Purity(vec![(false, false); program.functions.len()]);
        for group in &cycles.groups {
            let (mut has_effects, mut may_run_long) = (false, cycles.is_cyclic(group[0]));
            for function in group.iter().map(|&id| &program[id]) {
                has_effects |= function.linkage == Linkage::Extern;
                function.body.for_each_call(&mut |call| {
                    has_effects |= !purity.has_no_effect(call.callee);
                    may_run_long |= purity.may_run_long(call.callee);
                });
            }
            group.iter().for_each(|id| purity.0[id.0 as usize] = (has_effects, may_run_long));
        }
        purity
    }

    pub fn has_no_effect(&self, callee: Callee) -> bool {
        match callee {
            Callee::Function(id) => !self.0[id.0 as usize].0,
            Callee::Builtin(builtin) => is_pure(builtin),
            Callee::MuName | Callee::MuBuiltin => false,
        }
    }

    pub fn may_run_long(&self, callee: Callee) -> bool {
        matches!(callee, Callee::Function(id) if self.0[id.0 as usize].1)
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

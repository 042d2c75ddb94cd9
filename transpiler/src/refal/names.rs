//! The names of functions in a printed module.

use refal_rt::compiler::Builtin;
use rustc_hash::FxHashSet;

use crate::graph::{Linkage, Program};

/// The names that are taken.
pub struct Names(FxHashSet<String>);

impl Names {
    /// Those of the built-ins, and of the functions that have names of their own.
    pub fn of(program: &Program) -> Names {
        let own = program.functions.iter().filter(|function| function.linkage != Linkage::Derived);
        let builtins = Builtin::ALL.iter().map(|builtin| builtin.name());
        Names(own.map(|function| &*function.name).chain(builtins).map(str::to_owned).collect())
    }

    /// Takes the first free one of `base-1`, `base-2`, ...
    pub fn fresh(&mut self, base: &str) -> String {
        let base = if base.starts_with('_') { format!("F{base}") } else { base.to_owned() };
        (1..)
            .map(|count| format!("{base}-{count}"))
            .find(|name| self.0.insert(name.clone()))
            .expect("there are names without end")
    }
}

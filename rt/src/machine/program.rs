//! Linked rules, with the machine's code for each function.

use super::code::{Code, Op};
use super::compile::compile;
use crate::rules::{Callee, FunctionId, Link, Linked, Rules};
use crate::storage::{Symbol, Table};

pub struct Program {
    linked: Linked,
    code: Vec<Code>,
    /// For `extend`: the functions and operations that call each name, and how many functions
    /// have been looked through for those.
    calls: Table<Symbol, Vec<(FunctionId, usize)>>,
    indexed: usize,
}

impl Program {
    pub fn new(rules: Rules) -> Program {
        let linked = Linked::new(rules);
        let code = linked.functions().iter().map(|it| compile(&linked, it)).collect();
        Program { linked, code, calls: Table::default(), indexed: 0 }
    }

    #[inline]
    pub fn linked(&self) -> &Linked {
        &self.linked
    }

    #[inline(always)]
    pub(super) fn code(&self, function: FunctionId) -> &Code {
        &self.code[function.0 as usize]
    }

    /// As `Linked::extend`, at a cost that the old functions do not add to. A name that is linked
    /// gets its new meaning in them too, unless it meant a built-in there.
    pub fn extend(&mut self, rules: Rules, links: &[Link]) {
        let Program { linked, code, calls, indexed } = self;
        for (function, code) in linked.functions()[*indexed..].iter().zip(&code[*indexed..]) {
            for (at, op) in code.ops.iter().enumerate() {
                if let Op::Call { callee, .. } = *op
                    && !matches!(callee, Callee::Builtin(_))
                {
                    calls.entry(linked.name(callee)).or_default().push((function.id, at));
                }
            }
        }
        *indexed = code.len();
        linked.extend(rules, links);
        code.extend(linked.functions()[*indexed..].iter().map(|it| compile(linked, it)));
        for &Link { name, .. } in links {
            calls.entry(name).or_default().retain(|&(id, at)| {
                let caller = linked.function(id);
                // Nothing calls a function that has been replaced.
                let is_live = linked.callee(caller, caller.definition.name) == Callee::Function(id);
                if is_live && let Op::Call { callee, .. } = &mut code[id.0 as usize].ops[at] {
                    *callee = linked.callee(caller, name);
                }
                is_live
            });
        }
    }
}

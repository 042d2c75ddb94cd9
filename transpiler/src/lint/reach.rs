//! Finds the functions that no run can call.

use refal_rt::compiler::Builtin;
use rustc_hash::FxHashSet;

use super::Linked;
use crate::graph::{Callee, FnId, Item, Linkage, for_each_item};

/// A function that `Mu` or metacode could name counts as used: if its name is a word in some
/// result, or if words can come from outside the source.
pub fn unused_functions(linked: &Linked) -> FxHashSet<FnId> {
    let program = &linked.program;
    let is_whole = crate::resolve::start(program).is_some()
        && program.functions.iter().all(|function| function.linkage != Linkage::Extern);
    let (mut words, mut has_other_words) = (FxHashSet::default(), !is_whole);
    let mut calling_by_name = FxHashSet::default();
    let mut unused: FxHashSet<FnId> = program.ids().collect();
    let mut pending = program.entries();
    pending
        .extend(program.ids().zip(&linked.definitions).filter(|it| it.1.is_made()).map(|it| it.0));
    while !pending.is_empty() {
        while let Some(id) = pending.pop() {
            if !unused.remove(&id) {
                continue;
            }
            let mut visit = |item: &Item| match item {
                Item::Symbol(symbol) => _ = words.insert(*symbol),
                Item::Call(call) => match call.callee {
                    Callee::Function(callee) => pending.push(callee),
                    Callee::Builtin(Builtin::Implode | Builtin::ImplodeExt | Builtin::Sysfun) => {
                        has_other_words = true
                    }
                    callee if callee.calls_by_name() => {
                        let named = match call.arg.first() {
                            Some(Item::Symbol(name)) => linked.scope.find(call.site.module, *name),
                            _ => None,
                        };
                        match named {
                            Some(Callee::Function(callee)) if call.callee.is_mu() => {
                                pending.push(callee)
                            }
                            _ => _ = calling_by_name.insert(call.site.module),
                        }
                        // `Mu` also takes a name as characters in parentheses.
                        let may_be_spelt = |item: &Item| match item {
                            Item::Symbol(_) => !matches!(named, Some(Callee::Function(_))),
                            Item::Var(var) => {
                                program[id].vars.kind(*var) != crate::graph::Kind::Symbol
                            }
                            Item::Parens(_) | Item::Call(_) => true,
                        };
                        has_other_words |= call.arg.first().is_some_and(may_be_spelt);
                    }
                    _ => {}
                },
                Item::Var(_) | Item::Parens(_) => {}
            };
            program[id].body.for_each_value(&mut |items| for_each_item(items, &mut visit));
        }
        pending.extend(unused.iter().filter(|&&id| {
            calling_by_name.contains(&program[id].site.module)
                && (has_other_words || words.contains(&program[id].word()))
        }));
    }
    unused
}

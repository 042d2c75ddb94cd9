//! Finds the functions that no run can call.

use refal_rt::compiler::Builtin;
use rustc_hash::{FxHashMap, FxHashSet};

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
    let (mut new_words, mut new_modules) = (Vec::new(), Vec::new());
    let (mut by_word, mut by_module) =
        (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
    for id in program.ids() {
        by_word.entry(program[id].word()).or_default().push(id);
        by_module.entry(program[id].site.module).or_default().push(id);
    }
    let mut pending = program.entries();
    pending
        .extend(program.ids().zip(&linked.definitions).filter(|it| it.1.is_made()).map(|it| it.0));
    while !pending.is_empty() {
        let had_other_words = has_other_words;
        while let Some(id) = pending.pop() {
            if !unused.remove(&id) {
                continue;
            }
            let mut visit = |item: &Item| match item {
                Item::Symbol(symbol) => new_words.extend(words.insert(*symbol).then_some(*symbol)),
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
                            _ if calling_by_name.insert(call.site.module) => {
                                new_modules.push(call.site.module)
                            }
                            _ => {}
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
        if has_other_words != had_other_words {
            new_modules.extend(&calling_by_name);
        }
        let named = new_words.drain(..).filter_map(|word| by_word.get(&word));
        let in_reach = named.chain(new_modules.drain(..).filter_map(|it| by_module.get(&it)));
        pending.extend(in_reach.flatten().filter(|&&id| {
            calling_by_name.contains(&program[id].site.module)
                && (has_other_words || words.contains(&program[id].word()))
        }));
    }
    unused
}

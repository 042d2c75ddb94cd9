//! Finds the functions that no run can call.

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use rustc_hash::FxHashSet;

use super::linked::Linked;
use crate::graph::fixpoint::{Worklist, solve};
use crate::graph::{
    Call, Callee, FnId, Item, Kind, Linkage, ModuleId, MuScope, Program, for_each_item,
};

/// What the functions that are used do.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Calls(FnId),
    /// They call a name that is not known, among this module's functions.
    CallsByName(ModuleId),
    HasWord(Symbol),
    MakesWords,
}

/// A function that `Mu` or metacode could name counts as used: if its name is a word in some
/// result, or if words can come from outside the source. So does one of the `tested`.
pub fn unused_functions(linked: &Linked, tested: &FxHashSet<FnId>) -> FxHashSet<FnId> {
    let program = linked.program;
    let is_whole = program.start().is_some() && !program.has_any(Linkage::Extern);
    let (scope, written) = (MuScope::new(program), FxHashSet::from_iter(linked.ids.values()));
    let mut unused: FxHashSet<FnId> = program.ids().collect();
    let visit = |id: FnId, work: &mut Worklist<FnId, Fact>| {
        let function = &program[id];
        let is_used = function.linkage == Linkage::Entry
            || tested.contains(&id)
            || !written.contains(&id)
            || work.holds(Fact::Calls(id))
            || (work.holds(Fact::CallsByName(function.site.module))
                && (!is_whole
                    || work.holds(Fact::MakesWords)
                    || work.holds(Fact::HasWord(function.word()))));
        if is_used && unused.remove(&id) {
            let mut note = |item: &Item| match item {
                Item::Symbol(symbol) => work.note(Fact::HasWord(*symbol)),
                Item::Call(call) => note_call(program, &scope, id, call, work),
                Item::Var(_) | Item::Parens(_) => {}
            };
            function.body.for_each_value(&mut |items| for_each_item(items, &mut note));
        }
    };
    solve(program.ids(), |_| 0, visit);
    unused
}

fn note_call(
    program: &Program,
    scope: &MuScope,
    caller: FnId,
    call: &Call,
    work: &mut Worklist<FnId, Fact>,
) {
    match call.callee {
        Callee::Function(callee) => work.note(Fact::Calls(callee)),
        Callee::Builtin(Builtin::Implode | Builtin::ImplodeExt | Builtin::Sysfun) => {
            work.note(Fact::MakesWords)
        }
        callee if callee.calls_by_name() => {
            let named = match call.arg.first() {
                Some(Item::Symbol(name)) => scope.find(call.site.module, *name),
                _ => None,
            };
            let named = named.and_then(Callee::function);
            let known = named.filter(|_| callee.is_mu());
            work.note(known.map_or(Fact::CallsByName(call.site.module), Fact::Calls));
            // `Mu` also takes a name as characters in parentheses.
            let may_be_spelt = |item: &Item| match item {
                Item::Symbol(_) => named.is_none(),
                Item::Var(var) => program[caller].vars.kind(*var) != Kind::Symbol,
                Item::Parens(_) | Item::Call(_) => true,
            };
            if call.arg.first().is_some_and(may_be_spelt) {
                work.note(Fact::MakesWords);
            }
        }
        _ => {}
    }
}

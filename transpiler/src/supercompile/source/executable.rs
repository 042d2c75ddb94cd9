//! `*$EXECUTABLE`, where the user lets it drop effects: a call that it names, once its argument is
//! known, counts as made before the residual starts.
//!
//! Driving sends such a call to a quiet form, which prints nothing and marks what it buries. A
//! marked entry goes only if nothing in the residual may read it, so no value changes.

use refal_rt::compiler::{Builtin, builtin_named};
use refal_rt::generated::word;
use rustc_hash::FxHashMap;

use super::store::{EQUALS, may_read};
use crate::graph::fixpoint::reachable;
use crate::graph::purity::is_pure;
use crate::graph::{
    self, Call, Callee, End, FnId, Function, Item, Linkage, ModuleId, Node, Program, Site,
};
use crate::supercompile::configuration::{BLANK, Pending, Term, term};

/// The bit of a site's line that marks a `Br` or an `Rp`, until `drop_unread_entries`.
const MARK: u32 = 1 << 31;

/// The quiet forms of the callees that each module names.
#[derive(Default)]
pub struct Executables(FxHashMap<(ModuleId, Callee), Callee>);

fn buries(callee: Callee) -> bool {
    matches!(callee, Callee::Builtin(Builtin::Br | Builtin::Rp))
}

fn prints(callee: Callee) -> bool {
    matches!(callee, Callee::Builtin(Builtin::Prout | Builtin::Print))
}

/// A blank stands for something unknown that nothing looks at.
fn is_known(arg: &[Term]) -> bool {
    let (blank, mut is_known) = (Item::Symbol(const { word(BLANK) }), term::is_known(arg));
    if is_known {
        graph::for_each_item(&term::to_items(arg), &mut |item| is_known &= *item != blank);
    }
    is_known
}

/// What a call of `name` in `module` calls.
fn named(program: &Program, module: ModuleId, name: &str) -> Option<Callee> {
    let find = |is_it: &dyn Fn(&Function) -> bool| {
        program.ids().find(|&id| *program[id].name == *name && is_it(&program[id]))
    };
    let own = find(&|it| {
        it.site.module == module && matches!(it.linkage, Linkage::Entry | Linkage::Private)
    });
    (own.map(Callee::Function))
        .or_else(|| builtin_named(name.as_bytes()).map(Callee::Builtin))
        .or_else(|| find(&|it| it.linkage == Linkage::Entry).map(Callee::Function))
}

/// The functions that `start` leads to, in order.
fn reached(program: &Program, start: &[FnId]) -> Vec<FnId> {
    let all = reachable(start.iter().copied(), |id, next| next.extend(program[id].callees()));
    program.ids().filter(|id| all.contains(id)).collect()
}

/// Whether it may do more than print and use the store. Its output may then be a prompt, say.
fn needs_the_world(function: &Function) -> bool {
    function.linkage == Linkage::Extern
        || function.calls_any(|callee| match callee {
            Callee::Function(_) | Callee::Builtin(Builtin::Cp | Builtin::Dg) => false,
            Callee::Builtin(builtin) => !(is_pure(builtin) || buries(callee) || prints(callee)),
            Callee::Operation(operation) => !operation.is_pure(),
        })
}

/// Adds a function that gives what `Prout` or `Print` does.
fn add_silent(program: &mut Program, builtin: Builtin, site: Site) -> Callee {
    let mut function = Function::new("Quiet", Linkage::Derived, site);
    let value = if builtin == Builtin::Print { function.argument() } else { Vec::new() };
    function.body = Node::branch(vec![Node::leaf(End::Return(value))]);
    Callee::Function(program.add(function))
}

/// Adds a quiet copy of `root`, and of all that it calls.
fn add_copies(program: &mut Program, root: FnId) -> Option<Callee> {
    let originals = reached(program, &[root]);
    if originals.iter().any(|&id| needs_the_world(&program[id])) {
        return None;
    }
    let (site, mut forms) = (program[root].site, FxHashMap::default());
    for builtin in [Builtin::Prout, Builtin::Print] {
        forms.insert(Callee::Builtin(builtin), add_silent(program, builtin, site));
    }
    let first = program.functions.len();
    for id in originals {
        let copy = program.add(Function { linkage: Linkage::Derived, ..program[id].clone() });
        forms.insert(Callee::Function(id), Callee::Function(copy));
    }
    for copy in &mut program.functions[first..] {
        copy.body.for_each_call_mut(&mut |call| {
            call.site.line |= if buries(call.callee) { MARK } else { 0 };
            call.callee = forms.get(&call.callee).copied().unwrap_or(call.callee);
        });
    }
    Some(forms[&Callee::Function(root)])
}

impl Executables {
    pub fn add_to(program: &mut Program) -> Executables {
        let mut forms = FxHashMap::default();
        for module in (0..program.modules.len() as u32).map(ModuleId) {
            for name in program[module].controls.dropped().to_vec() {
                let Some(callee) = named(program, module, &name) else { continue };
                let quiet = match callee {
                    Callee::Function(id) => add_copies(program, id),
                    Callee::Builtin(builtin) if prints(callee) => {
                        Some(add_silent(program, builtin, Site { module, line: 1 }))
                    }
                    _ => buries(callee).then_some(callee),
                };
                forms.extend(quiet.map(|quiet| ((module, callee), quiet)));
            }
        }
        Executables(forms)
    }

    /// Makes the call quiet if it is to be, and says whether that has changed it.
    pub fn quieten(&self, call: &mut Pending) -> bool {
        let quiet = self.0.get(&(call.site.module, call.callee));
        let Some(&quiet) = quiet.filter(|_| is_known(&call.arg)) else { return false };
        let is_new = call.site.line & MARK == 0;
        call.site.line |= if buries(quiet) { MARK } else { 0 };
        call.callee = quiet;
        is_new
    }

    /// Drops the marked calls whose entries are constants that nothing reads, and all the marks.
    pub fn drop_unread_entries(&self, program: &mut Program) {
        if self.0.is_empty() {
            return;
        }
        let (live, driven) = (reached(program, &program.roots), program.clone());
        let mut are_read = FxHashMap::default();
        let mut goes = |call: &Call| {
            let is_early = call.site.line & MARK != 0 && graph::constant(&call.arg).is_some();
            let end = call.arg.iter().position(|item| *item == Item::Symbol(EQUALS));
            end.filter(|_| is_early).map(|end| &call.arg[..end]).is_some_and(|key| {
                let is_read = || live.iter().any(|&id| may_read(&driven[id], key));
                !*are_read.entry(key.to_vec()).or_insert_with(is_read)
            })
        };
        for function in &mut program.functions {
            function.body.for_each_value_mut(&mut |items| drop_calls(items, &mut goes));
            function.body.for_each_call_mut(&mut |call| call.site.line &= !MARK);
        }
    }
}

fn drop_calls(items: &mut Vec<Item>, goes: &mut impl FnMut(&Call) -> bool) {
    items.retain(|item| !matches!(item, Item::Call(call) if goes(call)));
    for item in items {
        match item {
            Item::Parens(inner) => drop_calls(inner, goes),
            Item::Call(call) => drop_calls(&mut call.arg, goes),
            Item::Symbol(_) | Item::Var(_) => {}
        }
    }
}

//! Makes the functions of several modules fit into one, which offers only the roots.
//!
//! In one module, every `Mu` sees every function. So a private function is renamed if another has
//! its name, or if a `Mu` of another module could find it. The calls by name in its own module then
//! go through new functions, which know the old names.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use refal_rt::Symbol;
use refal_rt::compiler::{Builtin, builtin_named, intern};
use refal_rt::generated::word;
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::MAX_SENTENCES;
use super::names::Names;
use super::obstacle::Obstacle;
use crate::graph::{
    Callee, End, FnId, Function, Item, Kind, Linkage, ModuleId, Node, Program, Side, Site, Step,
};
use crate::load::Unit;
use crate::lower::sentences::{Scope, lower_body};
use crate::lower::{classic, lower_unlinked};
use crate::passes;
use crate::source::Span;

/// What stands for a module's `Mu`, and then what stands for its `Up`. `Dispatch` and `Rename` get
/// a sentence for each of the old names.
const BY_NAME: &str = "
Dispatch { (e.Name) e.Arg = <Dispatch <Implode_Ext e.Name> e.Arg>; e.Call = <Mu e.Call>; }
Raise { e.Metacode = <Up <RenameAll e.Metacode>>; }
RenameAll {
    ('!' s.Name e.Arg) e.Rest = ('!' <Rename s.Name> <RenameAll e.Arg>) <RenameAll e.Rest>;
    ('*' e.Inner) e.Rest = ('*' <RenameAll e.Inner>) <RenameAll e.Rest>;
    t.Other e.Rest = t.Other <RenameAll e.Rest>;
    = ;
}
Rename { s.Name = s.Name; }";

/// The functions of `BY_NAME` for one module.
struct Helpers {
    ids: FxHashMap<String, FnId>,
    site: Site,
}

impl Scope for Helpers {
    fn callee(&mut self, callee: &classic::Callee, _: Site) -> Callee {
        let name = callee.spelling();
        match builtin_named(name.as_bytes()) {
            Some(builtin) => Callee::Builtin(builtin),
            None => Callee::Function(self.ids[&*name]),
        }
    }

    fn site(&self, _: Span) -> Site {
        self.site
    }
}

/// It takes a program that has been pruned.
pub fn merge(program: &mut Program) -> Result<(), Obstacle> {
    agree_on_characters(program)?;
    let (mut names, has_up) = (Names::of(program), passes::names_up(program));
    let mut callers = BTreeSet::new();
    for function in &program.functions {
        function.body.for_each_call(&mut |call| {
            callers.extend(call.callee.calls_by_name().then_some(call.site.module));
        });
    }
    let mut old_names = BTreeMap::<ModuleId, Vec<_>>::new();
    for id in to_rename(program, &callers)? {
        let function = &mut program[id];
        old_names.entry(function.site.module).or_default().push((symbol(&function.name), id));
        function.name = names.fresh(&function.name).into();
    }
    let ids = program.ids().collect::<Vec<_>>();
    old_names.retain(|module, _| callers.contains(module));
    let helpers: FxHashMap<_, _> = old_names
        .into_iter()
        .map(|(module, old)| (module, add_helpers(program, &mut names, old, has_up)))
        .collect();
    for id in ids {
        program[id].body.for_each_call_mut(&mut |call| match helpers.get(&call.site.module) {
            Some(own) if call.callee.is_mu() => call.callee = Callee::Function(own.ids["Dispatch"]),
            Some(own) if call.callee == Callee::Builtin(Builtin::Up) => {
                call.callee = Callee::Function(own.ids["Raise"])
            }
            _ => {}
        });
    }
    let roots: FxHashSet<_> = program.roots.iter().copied().collect();
    for id in program.entries().into_iter().filter(|id| !roots.contains(id)) {
        program[id].linkage = Linkage::Private;
    }
    Ok(())
}

fn symbol(name: &str) -> Symbol {
    intern(name.as_bytes()).unwrap_or_else(|_| word(name.as_bytes()))
}

/// A module has one kind of characters, for its text and for its built-ins.
fn agree_on_characters(program: &mut Program) -> Result<(), Obstacle> {
    let mut sites = Vec::new();
    for function in program.functions.iter().filter(|it| it.linkage != Linkage::Extern) {
        sites.push(function.site);
        function.body.for_each_call(&mut |call| sites.push(call.site));
    }
    let Some(first) = sites.first().map(|site| &program[site.module]) else { return Ok(()) };
    let chars = first.chars;
    if let Some(&other) = sites.iter().find(|site| program[site.module].chars != chars) {
        let cause = format!(
            "this module has `*$CHARS {:?}`, and {} has `*$CHARS {chars:?}`",
            program[other.module].chars, first.file
        );
        return Err(Obstacle::at(program, other, cause));
    }
    program.modules.iter_mut().for_each(|module| module.chars = chars);
    Ok(())
}

/// The private functions that cannot keep their names. `callers` are the modules that call by name.
fn to_rename(program: &Program, callers: &BTreeSet<ModuleId>) -> Result<Vec<FnId>, Obstacle> {
    let is_global = |it: &&Function| matches!(it.linkage, Linkage::Entry | Linkage::Extern);
    let mut taken: FxHashSet<&Arc<str>> =
        program.functions.iter().filter(is_global).map(|it| &it.name).collect();
    let (has_freezer, mut renamed) = (passes::names_freezer(program), Vec::new());
    for id in program.ids().filter(|&id| program[id].linkage == Linkage::Private) {
        let Function { name, site, .. } = &program[id];
        let is_exposed = !has_freezer && callers.iter().any(|module| *module != site.module);
        if is_exposed || builtin_named(name.as_bytes()).is_some() || !taken.insert(name) {
            if has_freezer {
                let cause = format!(
                    "`{name}` needs another name, since a function outside its module has this \
                     one, and `Ev-met` would show the change"
                );
                return Err(Obstacle::at(program, *site, cause));
            }
            renamed.push(id);
        }
    }
    Ok(renamed)
}

/// `known` are the functions of one module that have been renamed, with their old names.
fn add_helpers(
    program: &mut Program,
    names: &mut Names,
    mut known: Vec<(Symbol, FnId)>,
    has_up: bool,
) -> Helpers {
    let Unit { source, syntax, .. } = Unit::of_text(BY_NAME);
    let mut templates = lower_unlinked(&source, &syntax).expect("it has no extension").functions;
    templates.truncate(if has_up { templates.len() } else { 1 });
    let mut helpers = Helpers { ids: FxHashMap::default(), site: program[known[0].1].site };
    for classic::Function { name, .. } in &templates {
        let function = Function::new(&names.fresh(&name.text), Linkage::Private, helpers.site);
        helpers.ids.insert(name.text.clone(), program.add(function));
    }
    for template in &templates {
        let id = helpers.ids[&template.name.text];
        lower_body(&template.sentences, &mut program[id], &mut helpers);
    }

    let dispatch = helpers.ids["Dispatch"];
    let mu = ["Mu", "Residue", "?"].map(symbol).into_iter().chain([Symbol::char('?')]);
    known.extend(mu.map(|name| (name, dispatch)));
    if has_up {
        known.push((symbol("Up"), helpers.ids["Raise"]));
        let new_name = |id: FnId| vec![Item::Symbol(symbol(&program[id].name))];
        let cases: Vec<_> = known.iter().map(|&(old, id)| (old, new_name(id))).collect();
        add_cases(&mut program[helpers.ids["Rename"]], cases, |new, _| new);
    }
    // `Mu` would find the entries, but in one more step. Two sentences are the template's.
    let room = MAX_SENTENCES.saturating_sub(known.len() + 2);
    let entries = program.entries().into_iter().take(room);
    known.extend(entries.map(|id| (symbol(&program[id].name), id)));
    let call = |id, arg| vec![Item::call(Callee::Function(id), vec![arg], helpers.site)];
    add_cases(&mut program[dispatch], known, call);
    helpers
}

/// Puts first a sentence for each name that the argument may begin with; of equal names, the first.
fn add_cases<T>(
    function: &mut Function,
    cases: Vec<(Symbol, T)>,
    result: impl Fn(T, Item) -> Vec<Item>,
) {
    let (from, vars, mut seen) = (function.params[0].var, &mut function.vars, FxHashSet::default());
    let case = |(name, case)| {
        let (term, rest) = (vars.fresh(Kind::Term), vars.fresh(Kind::Expr));
        vars.suggest_name(rest, Some(&"Arg".into()));
        let steps = vec![Step::Take { side: Side::Left, from, term, rest }, Step::Is(term, name)];
        Node { steps, end: End::Return(result(case, Item::Var(rest))) }
    };
    let End::Branch(sentences) = &mut function.body.end else { unreachable!("it has sentences") };
    sentences.splice(0..0, cases.into_iter().filter(|(name, _)| seen.insert(*name)).map(case));
}

//! Decides which names of a module mean the library's functions and types.
//!
//! A name that the program has a meaning for keeps it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::copies::{Copier, Primitives};
use super::names::{declarations, for_each_type, words};
use crate::load::built_in::is_built_in;
use crate::load::standard::{Import, definition, module_of};
use crate::load::tested::is_test;
use crate::load::unit::Unit;
use crate::source::Span;
use crate::syntax::ast::{Term, for_each_sentence};
use crate::syntax::directive::Meaning;
use crate::syntax::types::Declaration;

/// The names that all modules of a program can see: entries, native functions and types.
fn shared_names(units: &[Unit]) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    for unit in units {
        names.extend(unit.entries().map(str::to_owned));
        for directive in &unit.syntax.directives {
            match &directive.meaning {
                Meaning::Native(Ok(native)) => _ = names.insert(native.name.clone()),
                Meaning::Type(Ok(Declaration::Types { names: all, .. })) => {
                    names.extend(all.clone())
                }
                _ => {}
            }
        }
    }
    names
}

/// Each name of a function that stands in the module, or may.
fn own_names(unit: &Unit) -> FxHashSet<String> {
    let defined = unit.syntax.functions.iter().map(|it| &it.name).chain(&unit.syntax.externs);
    let called = unit.syntax.called().into_iter();
    let called = called.filter(|it| refal_rt::compiler::builtin_named(it.as_bytes()).is_none());
    let words = words(&unit.syntax).into_iter().filter(|word| definition(word).is_some());
    defined
        .map(|it| &*it.text)
        .chain(called)
        .map(str::to_owned)
        .chain(words.map(str::to_owned))
        .collect()
}

/// The functions and types that the module takes from the library, each with its import's place.
fn wanted(unit: &Unit, shared: &FxHashSet<String>) -> Vec<(String, Span)> {
    let offer = |name: &str, is_included: bool| {
        let module = module_of(name).filter(|_| !unit.defines(name, false))?;
        let offers = |it: &&Import| it.module.name == module.name && it.is_included == is_included;
        Some((name.to_owned(), unit.libraries.iter().find(offers)?.place))
    };
    let (mut wanted, mut declared) = (BTreeMap::new(), FxHashSet::default());
    for name in &unit.syntax.externs {
        declared.insert(&*name.text);
        // `LibraryEx` declares some of the same functions, and has slower ones.
        let is_offered = is_built_in(unit.source.locate(name.span).0);
        wanted.extend(offer(&name.text, is_offered).filter(|_| !shared.contains(&name.text)));
    }
    let named = words(&unit.syntax).into_iter().filter(|word| !shared.contains(*word));
    let used = unit.syntax.called().into_iter().chain(named.map(|word| -> &str { word }));
    wanted
        .extend(used.filter(|name| !declared.contains(name)).filter_map(|name| offer(name, true)));
    for (name, place) in unimported(unit, shared) {
        if !(declared.contains(name) || unit.defines(name, false)) {
            wanted.entry(name.to_owned()).or_insert(place);
        }
    }
    let first = unit.libraries.first().map(|import| import.place);
    let Some(place) = first.or(unit.is_of_library.then(Span::default)) else {
        return wanted.into_iter().collect();
    };
    for declaration in declarations(&unit.syntax) {
        for_each_type(&mut declaration.clone(), &mut |name| {
            if definition(name).is_some() && !shared.contains(name) {
                wanted.insert(name.clone(), place);
            }
        });
    }
    wanted.into_iter().collect()
}

/// The library's functions that need no import: those that a test calls, or has as words beside such
/// a call, and all that a file of the library itself names.
fn unimported<'u>(unit: &'u Unit, shared: &FxHashSet<String>) -> Vec<(&'u str, Span)> {
    let mut found = Vec::new();
    for function in
        unit.syntax.functions.iter().filter(|it| unit.is_of_library || is_test(&it.name.text))
    {
        let is_offered = |name: &&str| match unit.is_of_library {
            true => definition(name).is_some(),
            false => module_of(name).is_some() && !shared.contains(*name),
        };
        let (mut called, mut words) = (Vec::new(), Vec::new());
        for_each_sentence(function.sentences(), &mut |sentence| {
            sentence.for_each_term(&mut |term| match term {
                Term::Symbol(symbol, _) => words.extend(symbol.as_word().filter(is_offered)),
                term => called.extend(term.function().map(|it| &*it.text).filter(is_offered)),
            })
        });
        words
            .retain(|_| called.iter().any(|name| unit.is_of_library || !unit.defines(name, false)));
        found.extend(called.into_iter().chain(words).map(|name| (name, function.name.span)));
    }
    found
}

/// Gives each module its copies.
pub fn import_all(units: &mut [Unit], primitives: Primitives) {
    let may_use = |it: &Unit| !(it.libraries.is_empty() && it.tests.is_empty()) || it.is_of_library;
    if !units.iter().any(may_use) {
        return;
    }
    let shared = shared_names(units);
    for unit in units.iter_mut().filter(|unit| may_use(unit)) {
        let (wanted, own) = (wanted(unit, &shared), own_names(unit));
        let is_taken = |name: &str| own.contains(name) || shared.contains(name);
        Copier::new(unit, primitives, &is_taken, false).copy(&wanted);
        // A comment that has supplied nothing may mean a module of the user's that is missing.
        let is_missing = |name: &str| !shared.contains(name) && !unit.defines(name, false);
        let lacks = unit.syntax.externs.iter().any(|name| is_missing(&name.text));
        let is_met = |it: &&Import| !lacks || wanted.iter().any(|(_, place)| *place == it.place);
        let met = Vec::from_iter(unit.libraries.iter().filter(is_met).map(|it| it.place));
        unit.unfound.retain(|name| !met.contains(&name.span));
    }
}

/// What is typed at a prompt needs no import. The name that it uses is a function of its own, which
/// only calls the copy. So a later definition can take that name, and leaves the library whole.
#[cfg(feature = "tools")]
pub fn import_at_prompt(unit: &mut Unit, is_defined: &dyn Fn(&str) -> bool) {
    use crate::syntax::ast::{Body, Function, Name, Sentence, Variable};

    let is_new = |name: &String| !is_defined(name) && !unit.defines(name, false);
    let names = own_names(unit).into_iter().filter(|it| module_of(it).is_some() && is_new(it));
    let mut wanted = Vec::from_iter(names.map(|name| (name, Span::default())));
    wanted.sort_by(|a, b| a.0.cmp(&b.0));
    let first = unit.syntax.functions.len();
    Copier::new(unit, Primitives::InRust, &|_| false, true).copy(&wanted);
    for ((text, _), place) in wanted.into_iter().zip(first..unit.syntax.functions.len()) {
        let copy = unit.syntax.functions[place].name.clone();
        let span = copy.span;
        let argument = || vec![Term::Variable(Variable::new("e.Argument"), span)];
        let call = Sentence::plain(span, argument(), vec![Term::Call(copy, argument())]);
        unit.syntax.functions.push(Function::new(Name { text, span }, Body::Sentences(vec![call])));
    }
}

//! The rules about the names of functions, within a module and across modules.
//!
//! If it reports no error, every call in the program has a target and every variable is bound.

use std::sync::Arc;

use refal_rt::compiler::{Builtin, builtin_named, intern};
use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::{fault, header};
use super::resolved::{DefId, Header, Module, Target};
use super::sentences::{Bodies, bodies};
use crate::load::standard::{entries_of, is_library, module_named, module_of};
use crate::load::{Unit, is_in_library_ex, is_in_reflib};
use crate::source::diagnostic::{
    Diagnostics, MAX_SUGGESTIONS, Problem, did_you_mean, nearest, suggestion,
};
use crate::source::{Source, Span};
use crate::syntax::ast::{self, Name};
use crate::syntax::directive::Meaning;

/// What the modules are to add up to.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// A whole program, with `Go`. A call of a native function that no module defines fails.
    Program,
    /// Modules that need nothing else, with or without `Go`.
    Library,
    /// Modules whose `$EXTERN` functions may be defined elsewhere.
    Fragment,
    /// A fragment that is typed at a prompt, where every function can be called.
    Prompt,
}

const SMALLEST_PROGRAM: &str = "a small program is `$ENTRY Go { = <Prout 'Hello'>; }`";
const HOW_TO_FIND: &str =
    "list the module, or add its folder with `-I`, or with `search_dir` in build.rs";

type Names<'a> = FxHashMap<&'a str, DefId>;

struct Linker<'a> {
    units: &'a [Unit],
    goal: Goal,
    /// For each module, the functions that it defines.
    defined: Vec<Names<'a>>,
    /// For each module, its `$EXTERN` functions.
    declared: Vec<FxHashSet<&'a str>>,
    entries: Names<'a>,
    natives: FxHashSet<String>,
    /// The `$EXTERN` functions that have been reported.
    missing: FxHashSet<&'a str>,
    /// The errors of each module.
    problems: Vec<Vec<Problem>>,
    diagnostics: Diagnostics,
    /// How many more messages may have a hint.
    hints: usize,
}

/// The modules and their warnings, or their errors.
pub fn resolve(units: &[Unit], goal: Goal) -> Result<(Vec<Module>, Diagnostics), Diagnostics> {
    let mut linker = Linker {
        units,
        goal,
        defined: Vec::new(),
        declared: Vec::new(),
        entries: Names::default(),
        natives: FxHashSet::default(),
        missing: FxHashSet::default(),
        problems: units.iter().map(|unit| unit.problems.clone()).collect(),
        diagnostics: Diagnostics::default(),
        hints: MAX_SUGGESTIONS,
    };
    let headers: Vec<_> = (0..units.len()).map(|module| linker.declare(module)).collect();
    if goal == Goal::Library {
        linker.check_natives(&headers);
    }
    let modules = headers.into_iter().enumerate();
    let modules = modules.map(|(module, header)| linker.module(module, header)).collect();

    let Linker { problems, mut diagnostics, entries, .. } = linker;
    for (unit, problems) in units.iter().zip(problems) {
        diagnostics.errors_in(&unit.source, problems);
    }
    let has_start = entries.contains_key("Go") || entries.contains_key("GO");
    if goal == Goal::Program && !has_start && !diagnostics.has_errors() {
        let hint = "a program starts at `$ENTRY Go { = ...; }`".to_owned();
        diagnostics.error("no module has an entry function `Go`".into(), Some(hint));
    }
    if diagnostics.has_errors() { Err(diagnostics) } else { Ok((modules, diagnostics)) }
}

/// A module that is only data, so nothing in it is checked. Every function that it names is
/// external, and none is fallible.
pub fn unlinked(source: &Arc<Source>, module: &ast::Module) -> Module {
    let Bodies { mut functions, .. } = bodies(module, &|_| (Target::External, false));
    functions.iter_mut().for_each(|function| function.is_fallible = false);
    Module { header: Header::new(source, module), functions }
}

/// `name` is that of a `*$FROM` comment.
pub fn unfound(name: &Name) -> Problem {
    Problem::new(name.span, format!("there is no module `{}`", name.text)).hint(HOW_TO_FIND)
}

/// Whether it is one of the built-ins that extensions are made of, or that passes look for.
fn is_irreplaceable(name: &str, as_entry: bool) -> bool {
    match builtin_named(name.as_bytes()) {
        Some(Builtin::Mu | Builtin::Br | Builtin::Dg | Builtin::Up | Builtin::EvMet) => true,
        builtin => as_entry && builtin == Some(Builtin::Residue),
    }
}

/// What is wrong with a module that offers nothing.
fn no_entry(unit: &Unit) -> Problem {
    match (unit.syntax.functions.first(), unit.unfound.first()) {
        (Some(first), _) => Problem::new(first.name.span, "this module has no entry function")
            .hint("put `$ENTRY` before `Go`, or before the functions that other modules call"),
        (None, Some(name)) => unfound(name),
        (None, None) if unit.source.text.trim_ascii().is_empty() => {
            Problem::new(Span::default(), "this file is empty").hint(SMALLEST_PROGRAM)
        }
        (None, None) => {
            Problem::new(Span::default(), "this file defines no function").hint(SMALLEST_PROGRAM)
        }
    }
}

/// The module that `$INCLUDE` gets this function from.
fn library_of(function: &str) -> Option<&'static str> {
    let standard = module_of(function).map(|module| module.name);
    standard.or_else(|| is_in_library_ex(function).then_some("LibraryEx"))
}

/// The file and line of a place.
fn shown(source: &Source, span: Span) -> String {
    format!("{}:{}", source.path.display(), source.line(span.start))
}

impl<'a> Linker<'a> {
    fn definition(&self, DefId { module, index }: DefId) -> (&'a Source, &'a ast::Function) {
        let unit = &self.units[module as usize];
        (&unit.source, &unit.syntax.functions[index as usize])
    }

    fn place_of(&self, id: DefId) -> String {
        let (source, function) = self.definition(id);
        shown(source, function.name.span)
    }

    fn declare(&mut self, module: usize) -> Header {
        let unit = &self.units[module];
        let (header, faults) = header(unit);
        faults.controls.into_iter().for_each(|it| self.diagnostics.warning(&unit.source, it));
        // To a program they are comments, as they are to other implementations.
        if self.goal != Goal::Program {
            self.problems[module].extend(faults.interface);
        }
        self.natives.extend(header.natives.iter().map(|(native, _)| native.name.clone()));
        self.declared.push(unit.syntax.externs.iter().map(|name| &*name.text).collect());

        let (mut defined, mut has_entry) = (Names::default(), false);
        for (function, index) in unit.syntax.functions.iter().zip(0..) {
            let (name, id) = (&function.name, DefId { module: module as u32, index });
            let is_entry = function.is_entry || self.goal == Goal::Prompt;
            let clash = self.clash(name, is_entry, &defined);
            self.problems[module].extend(clash);
            defined.entry(&name.text).or_insert(id);
            if is_entry {
                self.entries.entry(&name.text).or_insert(id);
            }
            has_entry |= is_entry;
        }
        self.defined.push(defined);

        let leads_on = unit.is_list() && self.units.iter().rev().any(|other| !other.is_list());
        let only_tests = unit.has_tests() && unit.syntax.functions.is_empty();
        if self.problems[module].is_empty() && !leads_on && !has_entry && !only_tests {
            self.problems[module].push(no_entry(unit));
        }
        header
    }

    fn clash(&self, Name { text, span }: &Name, is_entry: bool, own: &Names) -> Option<Problem> {
        let (cause, hint) = if is_irreplaceable(text, is_entry) {
            (format!("`{text}` is a built-in function"), "choose another name".into())
        } else if let Some(&first) = own.get(&**text) {
            let (source, first) = self.definition(first);
            let line = source.line(first.name.span.start);
            (format!("`{text}` is defined twice"), format!("it is first defined on line {line}"))
        } else if let Some(&other) = self.entries.get(&**text).filter(|_| is_entry) {
            let hint = format!("it is also exported at {}", self.place_of(other));
            (format!("two modules export `{text}`"), hint)
        } else {
            return intern(text.as_bytes()).err().map(|cause| Problem::new(*span, cause));
        };
        Some(Problem::new(*span, cause).hint(hint))
    }

    /// A native function is known to all modules, as an entry function is.
    fn check_natives(&mut self, headers: &[Header]) {
        let mut places = FxHashMap::default();
        for (module, Header { source, natives, .. }) in headers.iter().enumerate() {
            for &(ref native, span) in natives {
                let entry = self.entries.get(&*native.name).map(|&id| self.place_of(id));
                let problem = match entry.as_ref().or(places.get(&native.name)) {
                    Some(other) => Some(
                        fault(native, span, "is supplied twice")
                            .hint(format!("the other is at {other}")),
                    ),
                    None => intern(native.name.as_bytes()).err().map(|it| Problem::new(span, it)),
                };
                self.problems[module].extend(problem);
                places.entry(&native.name).or_insert_with(|| shown(source, span));
            }
        }
    }

    /// What `name` means in the module, and whether a call of it is fallible.
    fn look_up(&self, module: usize, name: &str) -> (Target, bool) {
        let is_fallible = |id| self.definition(id).1.is_fallible;
        if let Some(&id) = self.defined[module].get(name) {
            return (Target::Defined(id), is_fallible(id));
        }
        let is_declared = self.declared[module].contains(name);
        match (self.entries.get(name), builtin_named(name.as_bytes())) {
            (Some(&id), _) if is_declared => (Target::Defined(id), is_fallible(id)),
            // An entry with a built-in's name takes its place in all modules, as it does for `Mu`.
            (Some(&id), Some(_)) => (Target::Defined(id), false),
            (None, Some(builtin)) => (Target::Builtin(builtin), false),
            (_, None) => (Target::External, false),
        }
    }

    fn module(&mut self, module: usize, header: Header) -> Module {
        let syntax = &self.units[module].syntax;
        if syntax.directives.iter().any(|directive| directive.meaning == Meaning::Residual) {
            self.check_residual(module);
        }
        let Bodies { functions, problems, external } =
            bodies(syntax, &|name| self.look_up(module, name));
        self.problems[module].extend(problems);
        external.into_iter().for_each(|name| self.check_external(module, name));
        Module { header, functions }
    }

    /// `optimize` has moved its calls about, as it may only with those that cannot be caught.
    fn check_residual(&mut self, module: usize) {
        for Name { text, span } in &self.units[module].syntax.externs {
            if !self.defined[module].contains_key(&**text) && self.look_up(module, text).1 {
                let cause = format!("`{text}` is fallible, which `optimize` did not know");
                let hint = "name its module with `*$FROM` in the source, and optimise that again";
                self.problems[module].push(Problem::new(*span, cause).hint(hint));
            }
        }
    }

    fn check_external(&mut self, module: usize, Name { text, span }: &'a Name) {
        if !self.declared[module].contains(&**text) {
            let (hint, near) = self.may_hint().then(|| self.how_to_define(module, text)).unzip();
            let problem = Problem::new(*span, format!("there is no function `{text}`"));
            return self.problems[module].push(problem.maybe_hint(hint).respelt(near.flatten()));
        }
        if self.natives.contains(text) || !self.missing.insert(text) {
            return;
        }
        let hint = self.may_hint().then(|| self.how_to_export(module, text));
        let problem = Problem::new(*span, format!("no module exports `{text}`")).maybe_hint(hint);
        match self.goal {
            Goal::Program | Goal::Library => self.problems[module].push(problem),
            Goal::Fragment | Goal::Prompt => {
                self.diagnostics.warning(&self.units[module].source, problem)
            }
        }
    }

    fn may_hint(&mut self) -> bool {
        self.hints.checked_sub(1).map(|left| self.hints = left).is_some()
    }

    fn how_to_export(&self, module: usize, text: &str) -> String {
        let is_unknown = |it: &&Name| library_of(text).and(module_named(&it.text)).is_none();
        let is_written = |id: &&DefId| {
            let (source, function) = self.definition(**id);
            !is_library(source.locate(function.name.span).0)
        };
        if let Some(&id) = self.defined.iter().find_map(|it| it.get(text).filter(is_written)) {
            let file = self.definition(id).0.path.display();
            format!("put `$ENTRY` before its definition in {file}")
        } else if is_in_reflib(text) {
            "add `reflib` to the list of modules".into()
        } else if let Some(Name { text, .. }) =
            self.unfound_module_of(module, text).filter(is_unknown)
        {
            format!("`*$FROM {text}` leads to no file; {HOW_TO_FIND}")
        } else if let Some(library) = library_of(text) {
            format!(
                "it is in the built-in module `{library}`; put `*$FROM {library}` above the `$EXTERN`"
            )
        } else {
            suggestion(text, self.entries.keys().copied()).unwrap_or_else(|| match self.goal {
                Goal::Library => format!(
                    "add its module to the list of files, or bind it to a Rust function with \
                     `*$NATIVE {text};`"
                ),
                _ => "add its module to the list of files".into(),
            })
        }
    }

    /// The last `*$FROM` line before the function's `$EXTERN`, if it leads nowhere.
    fn unfound_module_of(&self, module: usize, function: &str) -> Option<&Name> {
        let Unit { source, syntax, unfound, .. } = &self.units[module];
        let declared = syntax.externs.iter().find(|name| name.text == function)?.span.start;
        let is_above = |span: Span| span.start < declared && !source.is_included(span);
        let line = syntax.directives.iter().rfind(|line| match &line.meaning {
            Meaning::From(it) => {
                is_above(line.span) && it.as_ref().is_none_or(|it| !it.is_detached)
            }
            _ => false,
        })?;
        unfound.iter().find(|name| name.span == line.span)
    }

    /// With the name that may have been meant.
    fn how_to_define(&self, module: usize, text: &str) -> (String, Option<&'a str>) {
        if self.entries.contains_key(text) {
            return (format!("it is in another module; declare it with `$EXTERN {text};`"), None);
        }
        let Unit { source, syntax, libraries, .. } = &self.units[module];
        let written = syntax.functions.iter().map(|function| &function.name);
        let written = written.filter(|name| !is_library(source.locate(name.span).0));
        let own = written.chain(&syntax.externs).map(|name| &*name.text);
        let builtins = Builtin::ALL.iter().map(|builtin| builtin.name());
        let near = nearest(text, own.chain(builtins));
        let offered = libraries.iter().flat_map(|import| entries_of(import.module));
        let import = match library_of(text) {
            Some(library) if libraries.iter().any(|import| import.module.name == library) => {
                format!(
                    "it is in the built-in module `{library}`; declare it with `$EXTERN {text};`"
                )
            }
            Some(library) => {
                format!("it is in the built-in module `{library}`; add `$INCLUDE \"{library}\";`")
            }
            None if is_in_reflib(text) => format!(
                "it is in the built-in module `reflib`; list that, and declare it with `$EXTERN {text};`"
            ),
            None => {
                let near = near.or_else(|| nearest(text, offered.map(|name| -> &str { name })));
                let otherwise = || format!("define it, or declare it with `$EXTERN {text};`");
                return (near.map_or_else(otherwise, did_you_mean), near);
            }
        };
        (near.map_or(import.clone(), |near| format!("{import}. Or {}", did_you_mean(near))), near)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn causes(texts: &[&str], goal: Goal) -> Result<Vec<String>, Vec<String>> {
        let units: Vec<_> = texts.iter().map(|text| Unit::of_text(text)).collect();
        let causes = |all: Diagnostics| all.messages().iter().map(|it| it.cause.clone()).collect();
        resolve(&units, goal).map(|(_, warnings)| causes(warnings)).map_err(causes)
    }

    #[test]
    fn a_name_means_the_modules_own_function_and_then_an_entry_or_a_builtin() {
        let main = "$EXTERN F, G; $ENTRY Go { = <F> <G> <Add>; } F { = ; }";
        let units = [main, "$ENTRY F { = ; } $ENTRY G { = ; }"].map(Unit::of_text);
        let (modules, _) = resolve(&units, Goal::Program).unwrap();
        let calls = &modules[0].functions[0].sentences()[0].result;
        let targets: Vec<_> = calls.iter().map(|call| call.function().unwrap().target).collect();
        let defined = |module, index| Target::Defined(DefId { module, index });
        assert_eq!(targets, [defined(0, 1), defined(1, 1), Target::Builtin(Builtin::Add)]);
    }

    #[test]
    fn a_missing_function_is_an_error_once_and_in_a_fragment_a_warning() {
        let (text, cause) = ("$EXTERN F; $ENTRY Go { = <F> &F; }", "no module exports `F`");
        assert_eq!(causes(&[text], Goal::Program).unwrap_err(), [cause]);
        assert_eq!(causes(&[text], Goal::Fragment).unwrap(), [cause]);
    }

    #[test]
    fn a_wrong_control_is_a_warning_and_a_wrong_signature_matters_only_to_rust() {
        let text = "*$GO_AHEAD F;\n*$SIGNATURE F();\n$ENTRY Go { = ; }";
        let ignored = "`*$GO_AHEAD` is ignored: there is no function `F`";
        assert_eq!(causes(&[text], Goal::Program).unwrap(), [ignored]);
        let errors = causes(&[text], Goal::Library).unwrap_err();
        assert_eq!(errors, [ignored, "`F` is not defined in this module"]);
    }
}

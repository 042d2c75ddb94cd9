//! Links parsed modules into one program of Refal-graphs.
//!
//! It checks the rules about function names, and has `graph::lower` translate each body. If it
//! reports no error, every call in the program has a target and every variable is bound.

use refal_rt::compiler::{Builtin, builtin_named, intern, intern_reserved, source_name};
use refal_rt::generated::reserved;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::lower::{Scope, lower};
use crate::graph::{
    Callee, Controls, End, FnId, Function, Interface, Item, Linkage, Module, ModuleId, Node,
    Program, Site,
};
use crate::load::{Unit, is_in_reflib};
use crate::lower::rules;
use crate::source::Span;
use crate::source::diagnostic::{Diagnostics, MAX_SUGGESTIONS, Problem, suggestion};
use crate::syntax::ast::Name;

/// What the modules are to add up to.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// A whole program, with `Go`.
    Program,
    /// Modules that need nothing else, with or without `Go`.
    Library,
    /// Modules whose `$EXTERN` functions may be defined elsewhere.
    Fragment,
}

const SMALLEST_PROGRAM: &str = "a small program is `$ENTRY Go { = <Prout 'Hello'>; }`";
const HOW_TO_FIND: &str =
    "list the module, or add its folder with `-I`, or with `search_dir` in build.rs";

type Names<'a> = FxHashMap<&'a str, FnId>;

struct Linker<'a> {
    units: &'a [Unit],
    goal: Goal,
    program: Program,
    /// For each module, the functions that it defines.
    defined: Vec<Names<'a>>,
    /// For each module, its `$EXTERN` functions.
    declared: Vec<FxHashSet<&'a str>>,
    natives: FxHashSet<String>,
    entries: Names<'a>,
    /// The functions with reserved names.
    made: Names<'a>,
    /// The `$EXTERN` functions that no module defines: the native ones, and any that is called.
    missing: FxHashMap<String, FnId>,
    current: ModuleId,
    problems: Vec<Vec<Problem>>,
    diagnostics: Diagnostics,
    /// How many errors and missing functions it has found.
    misses: usize,
}

/// The program and its warnings, or its errors.
pub fn resolve(units: &mut [Unit], goal: Goal) -> Result<(Program, Diagnostics), Diagnostics> {
    let problems = units.iter_mut().map(|unit| std::mem::take(&mut unit.problems)).collect();
    let mut linker = Linker {
        units,
        goal,
        program: Program::default(),
        defined: Vec::new(),
        declared: Vec::new(),
        natives: FxHashSet::default(),
        misses: 0,
        entries: Names::default(),
        made: Names::default(),
        missing: FxHashMap::default(),
        current: ModuleId(0),
        problems,
        diagnostics: Diagnostics::default(),
    };
    linker.units.iter().for_each(|unit| linker.declare(unit));
    let entries = linker.program.entries();
    if goal == Goal::Library {
        linker.bind_natives();
    }
    let definitions = linker.units.iter().flat_map(|unit| &unit.syntax.functions);
    for (id, definition) in (0..).map(FnId).zip(definitions) {
        let mut function = linker.program[id].clone();
        linker.current = function.site.module;
        lower(definition, &mut function, &mut linker);
        linker.program[id] = function;
    }
    let Linker { mut program, problems, mut diagnostics, .. } = linker;
    units
        .iter()
        .zip(problems)
        .for_each(|(unit, problems)| diagnostics.errors_in(&unit.source, problems));
    program.counts_steps = true;
    program.roots =
        if goal == Goal::Program { start(&program).into_iter().collect() } else { entries };
    if goal == Goal::Program && program.roots.is_empty() && !diagnostics.has_errors() {
        let hint = "a program starts at `$ENTRY Go { = ...; }`".to_owned();
        diagnostics.error("no module has an entry function `Go`".into(), Some(hint));
    }
    if diagnostics.has_errors() {
        return Err(diagnostics);
    }
    let bound = program.modules.iter().filter(|_| goal == Goal::Library);
    let natives = bound.flat_map(|module| &module.interface.natives).map(|native| &*native.name);
    let mut rules = rules::of(&*units);
    rules.modules.extend(rules::of_natives(natives));
    program.rules = Some(rules.into());
    Ok((program, diagnostics))
}

/// `name` is that of a `*$FROM` comment.
pub(crate) fn unfound(name: &Name) -> Problem {
    Problem::new(name.span, format!("there is no module `{}`", name.text)).hint(HOW_TO_FIND)
}

/// Whether a program may call the built-in by its name.
pub fn is_supported(builtin: Builtin) -> bool {
    !matches!(builtin, Builtin::Imp | Builtin::Stop | Builtin::Unnamed)
}

/// Whether it is one of the built-ins that extensions are made of, or that passes look for.
fn is_irreplaceable(name: &str, as_entry: bool) -> bool {
    matches!(name, "Mu" | "Br" | "Dg" | "Up" | "Ev-met") || (as_entry && name == "Residue")
}

/// The later of `Go` and `GO` in the first module that exports either.
pub fn start(program: &Program) -> Option<FnId> {
    let starts = program.ids().filter(|&id| {
        program[id].linkage == Linkage::Entry && matches!(&*program[id].name, "Go" | "GO")
    });
    starts.min_by_key(|&id| (program[id].site.module, std::cmp::Reverse(id)))
}

impl<'a> Linker<'a> {
    fn declare(&mut self, unit: &'a Unit) {
        self.current = ModuleId(self.program.modules.len() as u32);
        let file = unit.source.path.display().to_string();
        let mut warn = |problem| self.diagnostics.warning(&unit.source, problem);
        let controls = Controls::read(&unit.syntax, &mut warn);
        // To a program they are comments, as they are to other implementations.
        let problems = match self.goal {
            Goal::Program => &mut Vec::new(),
            Goal::Library | Goal::Fragment => &mut self.problems[self.current.0 as usize],
        };
        let interface = Interface::read(&unit.syntax, &unit.source, problems);
        self.natives.extend(interface.natives.iter().map(|native| native.name.clone()));
        self.declared.push(unit.syntax.externs.iter().map(|name| &*name.text).collect());
        self.program.modules.push(Module {
            name: unit.source.name(),
            file,
            chars: unit.syntax.chars,
            controls,
            interface,
        });
        let mut defined = Names::default();
        for function in &unit.syntax.functions {
            let Name { text, span } = &function.name;
            let id = FnId(self.program.functions.len() as u32);
            if function.is_made() {
                intern_reserved(text)
                    .err()
                    .into_iter()
                    .for_each(|it| self.report(Problem::new(*span, it)));
                // Each module that names an entry with `&` has a function for it. One is enough.
                let is_first = *self.made.entry(text).or_insert(id) == id;
                let linkage = if is_first {
                    Linkage::Value(reserved(text.as_bytes()))
                } else {
                    Linkage::Derived
                };
                self.program.add(Function::new(source_name(text), linkage, self.site(*span)));
                continue;
            }
            let clash = if is_irreplaceable(text, function.is_entry) {
                Some(
                    Problem::new(*span, format!("`{text}` is a built-in function"))
                        .hint("choose another name"),
                )
            } else if let Some(&first) = defined.get(&**text) {
                let hint = format!("it is first defined on line {}", self.program[first].site.line);
                Some(Problem::new(*span, format!("`{text}` is defined twice")).hint(hint))
            } else if let (true, Some(&other)) = (function.is_entry, self.entries.get(&**text)) {
                let Site { module, line } = self.program[other].site;
                let hint = format!("it is also exported at {}:{line}", self.program[module].file);
                Some(Problem::new(*span, format!("two modules export `{text}`")).hint(hint))
            } else {
                intern(text.as_bytes()).err().map(|cause| Problem::new(*span, cause))
            };
            clash.into_iter().for_each(|problem| self.report(problem));
            defined.entry(text).or_insert(id);
            if function.is_entry {
                self.entries.entry(text).or_insert(id);
            }
            let linkage = if function.is_entry { Linkage::Entry } else { Linkage::Private };
            let declared = Function::new(text, linkage, self.site(*span));
            self.program
                .functions
                .push(Function { comment: function.comment.as_str().into(), ..declared });
        }
        self.defined.push(defined);

        let is_sound = self.problems[self.current.0 as usize].is_empty();
        let leads_on = unit.is_list() && self.units.iter().rev().any(|other| !other.is_list());
        if is_sound && !leads_on && !unit.syntax.functions.iter().any(|function| function.is_entry)
        {
            self.report(match unit.syntax.functions.first() {
                Some(first) => Problem::new(first.name.span, "this module has no entry function")
                    .hint(
                        "put `$ENTRY` before `Go`, or before the functions that other modules call",
                    ),
                None if let Some(name) = unit.unfound.first() => unfound(name),
                None if unit.source.text.trim_ascii().is_empty() => {
                    Problem::new(Span::default(), "this file is empty").hint(SMALLEST_PROGRAM)
                }
                None => Problem::new(Span::default(), "this file defines no function")
                    .hint(SMALLEST_PROGRAM),
            });
        }
    }

    /// A native function is known to all modules, as an entry function is.
    fn bind_natives(&mut self) {
        for module in (0..self.units.len() as u32).map(ModuleId) {
            self.current = module;
            for native in self.program[module].interface.natives.clone() {
                if let Some(&other) =
                    self.entries.get(&*native.name).or(self.missing.get(&native.name))
                {
                    let Site { module, line } = self.program[other].site;
                    let hint = format!("the other is at {}:{line}", self.program[module].file);
                    self.report(native.problem("is supplied twice").hint(hint));
                    continue;
                }
                if let Err(cause) = intern(native.name.as_bytes()) {
                    self.report(Problem::new(native.span, cause));
                }
                let site = Site { module, line: native.line };
                let id = self.program.add(Function::new(&native.name, Linkage::Extern, site));
                // `Mu` finds entries. This one is no root, so it stays only where `Mu` needs it.
                let mut for_mu = Function::new(&native.name, Linkage::Entry, site);
                let call = Item::call(Callee::Function(id), for_mu.argument(), site);
                for_mu.body = Node::leaf(End::Return(vec![call]));
                self.program.add(for_mu);
                self.missing.insert(native.name, id);
            }
        }
    }

    fn unit(&self) -> &'a Unit {
        &self.units[self.current.0 as usize]
    }

    fn external(&mut self, name: &Name) -> Callee {
        if let Some(&id) = self.entries.get(&*name.text).or(self.missing.get(&name.text)) {
            return Callee::Function(id);
        }
        let text = &name.text;
        if !(self.goal == Goal::Fragment && self.natives.contains(text)) {
            let hint = self.wants_hints().then(|| self.how_to_export(text));
            let problem =
                Problem::new(name.span, format!("no module exports `{text}`")).maybe_hint(hint);
            if self.goal == Goal::Fragment {
                self.misses += 1;
                self.diagnostics.warning(&self.unit().source, problem);
            } else {
                self.report(problem);
            }
        }
        let id = self.program.add(Function::new(text, Linkage::Extern, self.site(name.span)));
        self.missing.insert(text.clone(), id);
        Callee::Function(id)
    }

    fn how_to_export(&self, text: &str) -> String {
        if self.natives.contains(text) {
            "it is a native function, which only a Rust crate can supply".into()
        } else if let Some(&id) = self.defined.iter().find_map(|defined| defined.get(text)) {
            let file = &self.program[self.program[id].site.module].file;
            format!("put `$ENTRY` before its definition in {file}")
        } else if is_in_reflib(text) {
            "add `reflib` to the list of modules".into()
        } else if let Some(Name { text, .. }) = self.unfound_module_of(text) {
            format!("`*$FROM {text}` leads to no file; {HOW_TO_FIND}")
        } else {
            suggestion(text, self.entries.keys().copied()).unwrap_or_else(|| match self.goal {
                Goal::Library => format!(
                    "add its module to the list of files, or bind it to a Rust function with \
                     `*$NATIVE {text};`"
                ),
                Goal::Program | Goal::Fragment => "add its module to the list of files".into(),
            })
        }
    }

    /// The last `*$FROM` line before the function's `$EXTERN`, if it leads nowhere.
    fn unfound_module_of(&self, function: &str) -> Option<&Name> {
        let Unit { syntax, unfound, .. } = self.unit();
        let declared = syntax.externs.iter().find(|name| name.text == function)?.span.start;
        let line =
            syntax.directives.iter().rfind(|it| it.name == "FROM" && it.span.start < declared)?;
        unfound.iter().find(|name| name.span == line.span)
    }

    fn how_to_define(&self, text: &str) -> String {
        if self.entries.contains_key(text) || is_in_reflib(text) {
            format!("it is in another module; declare it with `$EXTERN {text};`")
        } else {
            let own = self.defined[self.current.0 as usize].keys().copied();
            let externs = self.unit().syntax.externs.iter().map(|name| &*name.text);
            let known = own.chain(externs).chain(Builtin::ALL.iter().map(|builtin| builtin.name()));
            suggestion(text, known)
                .unwrap_or_else(|| format!("define it, or declare it with `$EXTERN {text};`"))
        }
    }
}

impl Scope for Linker<'_> {
    fn callee(&mut self, name: &Name) -> Option<Callee> {
        let own = self.defined[self.current.0 as usize].get(&*name.text);
        if let Some(&id) = own.or_else(|| self.made.get(&*name.text)) {
            return Some(Callee::Function(id));
        }
        let problem = match builtin_named(name.text.as_bytes()) {
            // An entry with a built-in's name takes its place in all modules, as it does for `Mu`.
            Some(_) if let Some(&id) = self.entries.get(&*name.text) => {
                return Some(Callee::Function(id));
            }
            Some(builtin) => return Some(Callee::Builtin(builtin)),
            None if self.declared[self.current.0 as usize].contains(&*name.text) => {
                return Some(self.external(name));
            }
            None => Problem::new(name.span, format!("there is no function `{}`", name.text))
                .maybe_hint(self.wants_hints().then(|| self.how_to_define(&name.text))),
        };
        self.report(problem);
        None
    }

    fn site(&self, span: Span) -> Site {
        Site { module: self.current, line: self.unit().source.line(span.start) }
    }

    fn report(&mut self, problem: Problem) {
        self.misses += 1;
        self.problems[self.current.0 as usize].push(problem);
    }

    fn wants_hints(&self) -> bool {
        self.misses < MAX_SUGGESTIONS
    }
}

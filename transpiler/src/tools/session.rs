//! The evaluator's program: the modules that are loaded, and the definitions typed since.
//!
//! What is typed sees every function of every module, private or not. A typed definition takes
//! the place of the function that its name meant until then, for all callers.

use std::collections::BTreeMap;
use std::path::PathBuf;

use refal_rt::compiler::{Link, Rules};
use refal_rt::generated::{Chars, word};
use rustc_hash::FxHashSet;

use super::script::Script;
use crate::diagnostic::Diagnostics;
use crate::load::{Loader, Unit, identity};
use crate::resolve::{Goal, resolve};
use crate::source::{Source, Span};
use crate::syntax;
use crate::syntax::ast::{self, Name, Term, for_each_sentence, for_each_term};
pub use crate::syntax::fragment::{Fragment, Kind};

/// The function that is made of a typed expression. No source can define it.
pub const PROMPT_FUNCTION: &str = "(prompt)";
/// In a typed expression, the last value.
const LAST_VALUE: &str = "e.It";

#[derive(Default)]
pub struct Session {
    /// Where else modules are looked for.
    folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
    modules: Vec<Unit>,
    /// Oldest first.
    typed: Vec<Unit>,
}

/// A function, and where it is among those of all units.
#[derive(Clone, Copy)]
struct Defined<'a> {
    index: usize,
    module: usize,
    unit: &'a Unit,
    function: &'a ast::Function,
}

/// A module of one function with one sentence.
pub(super) fn prompt_unit(
    source: Source,
    chars: Chars,
    pattern: Vec<Term>,
    result: Vec<Term>,
) -> Unit {
    let mut unit = Unit::parse(Source::new("", b""), chars);
    let head = Span::default();
    unit.syntax.functions.push(ast::Function {
        name: Name { text: PROMPT_FUNCTION.into(), span: head },
        is_entry: false,
        comment: String::new(),
        sentences: vec![ast::Sentence::plain(head, pattern, result)],
    });
    Unit { source, ..unit }
}

fn definitions<'a>(units: impl IntoIterator<Item = &'a Unit>) -> Vec<Defined<'a>> {
    let in_unit = |(module, unit): (usize, &'a Unit)| {
        unit.syntax.functions.iter().map(move |function| (module, unit, function))
    };
    let all = units.into_iter().enumerate().flat_map(in_unit).enumerate();
    all.map(|(index, (module, unit, function))| Defined { index, module, unit, function }).collect()
}

impl Session {
    pub fn new(folders: Vec<PathBuf>) -> Session {
        Session { folders, ..Session::default() }
    }

    /// Adds modules, and reads all of them again. If one has an error, nothing changes.
    ///
    /// A module's functions take the place of typed ones with their names.
    pub fn load(&mut self, files: &[PathBuf]) -> Result<Diagnostics, Diagnostics> {
        let mut paths = self.files.clone();
        let mut loader = Loader::new(Chars::Bytes, &self.folders);
        let mut known: FxHashSet<_> = paths.iter().map(|path| identity(path)).collect();
        let added = loader.read_listed(files)?.into_iter().map(|unit| unit.source.path);
        paths.extend(added.filter(|path| known.insert(identity(path))));
        let mut modules = loader.load(&paths)?;
        let (_, warnings) = resolve(&mut modules, Goal::Fragment)?;
        let loaded = definitions(&modules);
        for unit in &mut self.typed {
            let is_loaded =
                |name: &Name| loaded.iter().any(|it| it.function.name.text == name.text);
            unit.syntax.functions.retain(|function| !is_loaded(&function.name));
        }
        (self.files, self.modules) = (paths, modules);
        Ok(warnings)
    }

    pub fn modules(&self) -> &[Unit] {
        &self.modules
    }

    fn chars(&self) -> Chars {
        self.modules.first().map_or(Chars::Bytes, |unit| unit.syntax.chars)
    }

    /// What each name means at the prompt: a typed function, an entry, or the first private one.
    fn visible(&self, with_typed: bool) -> BTreeMap<&str, Defined<'_>> {
        let typed = if with_typed { &self.typed[..] } else { &[] };
        let mut visible = BTreeMap::new();
        for defined in definitions(self.modules.iter().chain(typed)) {
            if defined.function.is_made() {
                continue;
            }
            let known = visible.entry(&*defined.function.name.text).or_insert(defined);
            if defined.function.is_entry || defined.module >= self.modules.len() {
                *known = defined;
            }
        }
        visible
    }

    /// Each function that can be called, with its file and line.
    pub fn functions(&self) -> Vec<(String, String)> {
        let listed =
            self.visible(true).into_iter().map(|(name, Defined { unit, function, .. })| {
                let line = unit.source.line(function.name.span.start);
                (name.to_owned(), format!("{}:{line}", unit.source.path.display()))
            });
        listed.collect()
    }

    /// The lines that define a function.
    pub fn source_of(&self, name: &str) -> Option<String> {
        let Defined { unit: Unit { source, .. }, function, .. } = *self.visible(true).get(name)?;
        let (source, name) = source.locate(function.name.span);
        let start = source.line_range(source.line(name.start)).start;
        if matches!(source.text[name.end as usize..].trim_ascii_start(), [] | [b',' | b';', ..]) {
            // It is declared, as by `$ENUM`, and has no braces.
            return Some(
                String::from_utf8_lossy(&source.text[source.line_range(source.line(name.start))])
                    .into_owned(),
            );
        }
        let ends = source.text.iter().enumerate().skip(name.end as usize);
        let mut ends = ends.filter(|(_, byte)| **byte == b'}').map(|(at, _)| at + 1);
        let is_whole = |end: &usize| {
            let text = &source.text[name.start as usize..*end];
            Fragment::of(text).is_finished
        };
        Some(String::from_utf8_lossy(&source.text[start..ends.find(is_whole)?]).into_owned())
    }

    /// Adds typed definitions. They may call functions that are still to be defined.
    pub fn define(&mut self, source: Source) -> Result<(), Diagnostics> {
        let mut unit = Unit::parse(source, self.chars());
        let mut called = Vec::new();
        for function in &unit.syntax.functions {
            for_each_sentence(&function.sentences, &mut |sentence| {
                for result in sentence.results() {
                    for_each_term(result, &mut |term| {
                        if let Term::Call(name, _) = term {
                            called.push(name.text.clone());
                        }
                    });
                }
            });
        }
        if !(unit.syntax.functions.is_empty() && unit.problems.is_empty()) {
            check(&mut unit, called)?;
            self.typed.push(unit);
        }
        Ok(())
    }

    /// A module whose one function takes the last value, and evaluates the typed expression.
    pub fn expression(&self, source: Source) -> Result<Unit, Diagnostics> {
        let mut problems = Vec::new();
        let (result, nested) =
            syntax::parse_expression(&source, self.chars(), LAST_VALUE, &mut problems);
        let last = Term::Variable(Name { text: LAST_VALUE.into(), span: Span::default() });
        let mut unit = Unit { problems, ..prompt_unit(source, self.chars(), vec![last], result) };
        unit.syntax.functions.splice(0..0, nested);
        check(&mut unit, self.visible(true).into_keys().map(str::to_owned).collect())?;
        Ok(unit)
    }

    /// The whole program with `expression`, and the number of that one's function.
    pub fn script<'a>(&'a self, expression: &'a Unit) -> (Script<'a>, usize) {
        let units: Vec<&Unit> =
            self.modules.iter().chain(&self.typed).chain([expression]).collect();
        let (loaded, mut links) = (self.visible(false), Vec::new());
        for (name, Defined { index: function, module, .. }) in self.visible(true) {
            let mut link =
                |module| links.push(Link { module, name: word(name.as_bytes()), function });
            (self.modules.len()..units.len()).map(Some).for_each(&mut link);
            match loaded.get(name) {
                _ if module < self.modules.len() => {}
                Some(old) if !old.function.is_entry => link(Some(old.module)),
                Some(old) => [Some(old.module), None].into_iter().for_each(link),
                None => link(None),
            }
        }
        let rules = Rules::read(&crate::rules::text(units.iter().copied()), &links);
        let last = rules.functions().len() - 1;
        (Script { units, rules }, last)
    }
}

/// Finds the mistakes in a typed unit, which may call the functions in `known`.
fn check(unit: &mut Unit, mut known: Vec<String>) -> Result<(), Diagnostics> {
    known.sort();
    known.dedup();
    unit.syntax.externs =
        known.into_iter().map(|text| Name { text, span: Span::default() }).collect();
    let set_entries = |unit: &mut Unit, is_entry| {
        unit.syntax.functions.iter_mut().for_each(|function| function.is_entry = is_entry)
    };
    set_entries(unit, true);
    resolve(std::slice::from_mut(unit), Goal::Fragment)?;
    set_entries(unit, false);
    Ok(())
}

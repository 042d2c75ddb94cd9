//! The evaluator's program: the modules that are loaded, and the definitions typed since.
//!
//! What is typed sees every function of every module, private or not. A typed definition takes
//! the place of the function that its name meant until then, for all callers.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use refal_rt::Symbol;
use refal_rt::compiler::machine::Program;
use refal_rt::compiler::rules::{FunctionId, Link, ModuleId, Rules};
use refal_rt::compiler::{builtin_named, intern};
use refal_rt::generated::{Chars, word};
use rustc_hash::FxHashSet;

use super::script::Script;
use crate::load::library::import_at_prompt;
use crate::load::standard::is_library;
use crate::load::{Loader, Unit};
use crate::lower::classic::{Function, Module};
use crate::pipeline::{self, Stages};
use crate::resolve::Goal;
use crate::source::diagnostic::{Diagnostics, MAX_SUGGESTIONS, Problem};
use crate::source::{Source, Sources, Span};
use crate::syntax;
use crate::syntax::ast::{self, Body, Name, Place, Sentence, Term, Variable};
use crate::syntax::directive::Meaning;
use crate::syntax::fragment::end_of_braces;
pub use crate::syntax::fragment::{Fragment, Kind};

/// The function that is made of a typed expression. No source can define it.
pub const PROMPT_FUNCTION: &str = "(prompt)";
/// In a typed expression, the last value.
pub(super) const LAST_VALUE: &str = "e.It";

pub struct Session {
    sources: Box<dyn Sources>,
    /// Where else modules are looked for.
    folders: Vec<PathBuf>,
    /// For modules with no `*$CHARS` line.
    default_chars: Chars,
    leaves_chars_open: bool,
    /// The warnings of the loaded modules whose meaning depends on that.
    pub unstated_chars: Diagnostics,
    /// Is called for each module as it is loaded.
    pub prepare: Box<dyn Fn(&mut Unit)>,
    files: Vec<PathBuf>,
    /// The `loaded` modules, and then all that has been typed, oldest first.
    units: Vec<Module>,
    loaded: usize,
    /// What each name means at the prompt: a typed function, an entry, or the first private one.
    visible: BTreeMap<String, Defined>,
    /// The same, had nothing been typed.
    of_modules: BTreeMap<String, Defined>,
    /// Those of all units. A typed one is added to them, so that it costs only its own length.
    program: Rc<Program>,
    /// How many expressions have called a function that there is not.
    misses: usize,
}

/// A function's place among those of all units, its unit, and its place there.
#[derive(Clone, Copy)]
struct Defined {
    index: usize,
    unit: usize,
    place: usize,
}

/// A module of one function, whose one sentence has `source` for its result.
pub(super) fn prompt_unit(source: Source, chars: Chars, pattern: Vec<Term>) -> Unit {
    unit_of(source, chars, |source, problems| {
        let result = syntax::parse_expression(source, chars, problems);
        vec![Sentence::plain(Span::default(), pattern, result)]
    })
}

/// A module of one function, whose sentences `parse` makes of `source`.
pub(super) fn unit_of(
    source: Source,
    chars: Chars,
    parse: impl FnOnce(&Source, &mut Vec<Problem>) -> Vec<Sentence>,
) -> Unit {
    let mut unit = Unit::parse(Source::new("", b""), chars);
    let name = Name { text: PROMPT_FUNCTION.into(), span: Span::default() };
    let function = ast::Function::new(name, Body::Sentences(parse(&source, &mut unit.problems)));
    unit.syntax.functions.push(ast::Function { place: Place::Prompt, ..function });
    Unit { source: source.into(), ..unit }
}

/// The value of `Session::sentences` for an argument that none of them matches.
pub(super) fn unmatched() -> Symbol {
    intern(b"\0no sentence matches").expect("no other name has its hash")
}

/// The functions that have names of their own. The `first` unit's first has the number `index`.
fn definitions(
    units: &[Module],
    first: usize,
    index: usize,
) -> impl Iterator<Item = (&Function, Defined)> {
    let in_unit = |unit: usize| units[unit].functions.iter().zip(0..).map(move |it| (it, unit));
    let all = (first..units.len()).flat_map(in_unit).zip(index..);
    all.map(|(((function, place), unit), index)| (function, Defined { index, unit, place }))
        .filter(|(function, _)| !function.is_made() && function.name.text != PROMPT_FUNCTION)
}

fn as_plain_refal(types: Span) -> Problem {
    Problem::new(
        types,
        "here this module runs as plain Refal, and may answer otherwise than in its crate",
    )
    .hint("a negative number is two symbols, there are no floats, and nothing overflows")
}

impl Session {
    pub fn new(sources: Box<dyn Sources>, folders: Vec<PathBuf>, default_chars: Chars) -> Session {
        let (files, units, program) =
            (Vec::new(), Vec::new(), Program::new(Rules::default()).into());
        let (visible, of_modules) = Default::default();
        Session {
            sources,
            folders,
            default_chars,
            leaves_chars_open: true,
            unstated_chars: Diagnostics::default(),
            prepare: Box::new(|_| {}),
            files,
            units,
            loaded: 0,
            visible,
            of_modules,
            program,
            misses: 0,
        }
    }

    /// Adds modules, and reads all of them again. If one has an error, nothing changes.
    ///
    /// A module's functions take the place of typed ones with their names.
    pub fn load(&mut self, files: &[PathBuf]) -> Result<Diagnostics, Diagnostics> {
        let mut paths = self.files.clone();
        let mut loader = Loader::new(&*self.sources, self.default_chars, &self.folders);
        let mut known: FxHashSet<_> =
            paths.iter().map(|path| self.sources.identity(path)).collect();
        // A folder stays one, so that it is read again with its new modules.
        let (folders, files): (Vec<_>, Vec<_>) =
            files.iter().cloned().partition(|it| loader.is_folder(it));
        let added = loader.read_listed(&files)?.into_iter().map(|unit| unit.source.path.clone());
        paths.extend(added.chain(folders).filter(|path| known.insert(self.sources.identity(path))));
        let mut units = loader.load(&paths)?;
        units.iter_mut().for_each(&self.prepare);
        let Stages { classic: modules, mut warnings, .. } =
            pipeline::front_end(&units, Goal::Fragment)?;
        for unit in &units {
            let types = unit
                .syntax
                .directives
                .iter()
                .find(|it| matches!(it.meaning, Meaning::Types(Ok(_))));
            types
                .into_iter()
                .for_each(|it| warnings.warning(&unit.source, as_plain_refal(it.span)));
        }
        let is_open = |unit: &Unit| {
            let mut directives = unit.syntax.directives.iter();
            !unit.is_built_in()
                && !directives
                    .any(|it| matches!(it.meaning, Meaning::Chars(_) | Meaning::Types(Ok(_))))
        };
        self.unstated_chars = crate::lint::unstated_chars(&units, &modules);
        self.leaves_chars_open = units.is_empty() || units.iter().any(is_open);
        self.of_modules.clear();
        for (function, defined) in definitions(&modules, 0, 0) {
            let known = self.of_modules.entry(function.name.text.clone()).or_insert(defined);
            if function.is_entry {
                *known = defined;
            }
        }
        for unit in &mut self.units[self.loaded..] {
            unit.functions
                .retain(|it| it.is_made() || !self.of_modules.contains_key(&it.name.text));
        }
        let replaced = ..std::mem::replace(&mut self.loaded, modules.len());
        self.units.splice(replaced, modules);
        self.files = paths;
        self.link_anew();
        Ok(warnings)
    }

    fn link_anew(&mut self) {
        self.program = Program::new(crate::lower::rules::of(self.modules())).into();
        self.visible = self.of_modules.clone();
        self.link_from(self.loaded);
    }

    /// Adds the typed units from `first` on to the rules.
    fn link_from(&mut self, first: usize) {
        let mut links = Vec::new();
        let mut link = |unit: Option<usize>, name: &str, Defined { index, .. }| {
            let (module, function) = (unit.map(|it| ModuleId(it as u32)), FunctionId(index as u32));
            links.push(Link { module, name: word(name.as_bytes()), function })
        };
        if first == self.loaded {
            self.of_modules.iter().for_each(|(name, defined)| link(Some(first), name, *defined));
        }
        for (function, defined) in
            definitions(&self.units, first, self.program.linked().functions().len())
        {
            let name = &function.name.text;
            let old = self.of_modules.get(name);
            let is_private = old.is_some_and(|old| !self.function(*old).is_entry);
            let scopes = [first].into_iter().chain(old.map(|old| old.unit)).map(Some);
            scopes.chain((!is_private).then_some(None)).for_each(|it| link(it, name, defined));
            // The library's copies have names that cannot be typed.
            if !name.contains('.') {
                self.visible.insert(name.clone(), defined);
            }
        }
        let program = Rc::get_mut(&mut self.program).expect("a script borrows its session");
        program.extend(crate::lower::rules::of(&self.units[first..]), &links);
    }

    fn add(&mut self, unit: Module) {
        let mut names = unit.functions.iter().filter(|it| !it.is_made()).map(|it| &it.name.text);
        let hides_builtin = names.any(|name| {
            builtin_named(name.as_bytes()).is_some() && !self.visible.contains_key(name)
        });
        self.units.push(unit);
        if hides_builtin { self.link_anew() } else { self.link_from(self.units.len() - 1) }
    }

    pub fn modules(&self) -> &[Module] {
        &self.units[..self.loaded]
    }

    fn chars(&self) -> Chars {
        self.modules().first().map_or(self.default_chars, |unit| unit.header.chars)
    }

    fn function(&self, defined: Defined) -> &Function {
        &self.units[defined.unit].functions[defined.place]
    }

    /// Each function that can be called, with its file and line.
    pub fn functions(&self) -> impl Iterator<Item = (String, String)> {
        self.visible.iter().filter_map(|(name, &defined)| {
            let (source, span) =
                (&self.units[defined.unit].header.source, self.function(defined).name.span);
            let place = format!("{}:{}", source.path.display(), source.line(span.start));
            (!is_library(source.locate(span).0)).then(|| (name.clone(), place))
        })
    }

    /// The lines that define a function.
    pub fn source_of(&self, name: &str) -> Option<String> {
        let defined = *self.visible.get(name)?;
        let (source, name) =
            self.units[defined.unit].header.source.locate(self.function(defined).name.span);
        let (line, rest) =
            (source.line_range(source.line(name.start)), &source.text[name.end as usize..]);
        let end = match rest.trim_ascii_start() {
            // It is declared, as by `$ENUM`, and has no braces.
            [] | [b',' | b';', ..] => line.end,
            _ => name.end as usize + end_of_braces(rest)?,
        };
        Some(String::from_utf8_lossy(&source.text[line.start..end]).into_owned())
    }

    /// Gives a typed unit what it uses of the standard library, and says what else it calls.
    fn with_library(&self, unit: &mut Unit) -> Vec<String> {
        let mut called = Vec::from_iter(unit.syntax.called().into_iter().map(str::to_owned));
        import_at_prompt(unit, &|name| self.visible.contains_key(name));
        called.retain(|name| !unit.defines(name, false));
        called
    }

    /// Adds typed definitions. They may call functions that are still to be defined.
    pub fn define(&mut self, source: Source) -> Result<(), Diagnostics> {
        let mut unit = Loader::new(&*self.sources, self.chars(), &[]).parse(source);
        if !(unit.syntax.functions.is_empty() && unit.problems.is_empty()) {
            let called = self.with_library(&mut unit);
            self.add(lowered(unit, called)?);
        }
        Ok(())
    }

    /// The whole program, and the number of its function that takes the last value and evaluates
    /// the typed expression.
    pub fn expression(&mut self, source: Source) -> Result<(Script<'_>, usize), Diagnostics> {
        let last = Term::Variable(Variable::new(LAST_VALUE), Span::default());
        self.with_prompt(prompt_unit(source, self.chars(), vec![last]))
    }

    /// The same for a function that has the typed sentences, and a last one that gives `unmatched`.
    pub fn sentences(&mut self, source: Source) -> Result<(Script<'_>, usize), Diagnostics> {
        let (chars, head) = (self.chars(), Span::default());
        self.with_prompt(unit_of(source, chars, |source, problems| {
            let mut sentences = syntax::parse_sentences(source, chars, problems);
            if sentences.is_empty() && problems.is_empty() {
                problems
                    .push(Problem::new(head, "expected a sentence, such as `e.Line = e.Line;`"));
            }
            let any = Term::Variable(Variable::new(LAST_VALUE), head);
            sentences.push(Sentence::plain(head, vec![any], vec![Term::Symbol(unmatched(), head)]));
            sentences
        }))
    }

    /// Whether a loaded module, or the prompt, has characters of the default kind for want of a `*$CHARS`.
    pub fn leaves_chars_open(&self) -> bool {
        self.leaves_chars_open
    }

    fn with_prompt(&mut self, mut unit: Unit) -> Result<(Script<'_>, usize), Diagnostics> {
        let mut known = self.with_library(&mut unit);
        let is_defined = |name: &String| self.visible.contains_key(name);
        let has_miss =
            !known.iter().all(|name| is_defined(name) || builtin_named(name.as_bytes()).is_some());
        known.retain(is_defined);
        self.misses += usize::from(has_miss);
        // Any of them may have been meant.
        if has_miss && self.misses.min(self.visible.len()) <= MAX_SUGGESTIONS {
            known = self.visible.keys().cloned().collect();
        }
        self.add(lowered(unit, known)?);
        let last = self.program.linked().functions().len() - 1;
        Ok((Script { modules: &self.units, program: self.program.clone() }, last))
    }
}

/// A typed unit, which may call the functions in `known`. Links make its own visible.
fn lowered(mut unit: Unit, mut known: Vec<String>) -> Result<Module, Diagnostics> {
    known.sort();
    known.dedup();
    unit.syntax.externs =
        known.into_iter().map(|text| Name { text, span: Span::default() }).collect();
    let mut module = pipeline::front_end(&[unit], Goal::Prompt)?.classic.remove(0);
    module.functions.iter_mut().for_each(|function| function.is_entry = false);
    Ok(module)
}

//! A module, parsed together with the files that it includes.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use refal_rt::generated::Chars;
use rustc_hash::FxHashSet;

use super::built_in::{LIBRARY_EX, REFLIB, built_in, is_built_in};
use super::search::Search;
use super::standard::{Import, module_named, resembles_library};
use super::tested::{self, Tested};
use crate::source::diagnostic::Problem;
use crate::source::{InMemory, Source};
use crate::syntax::directive::Meaning;
use crate::syntax::{self, ast};

/// A parsed module, with the mistakes found in it so far.
pub struct Unit {
    pub source: Arc<Source>,
    pub syntax: ast::Module,
    pub problems: Vec<Problem>,
    /// What its `*$FROM` comments name, and is neither a file nor a module of the program.
    pub unfound: Vec<ast::Name>,
    /// The modules of the standard library that it names.
    pub(crate) libraries: Vec<Import>,
    /// The Rust files of its `*$TYPES`, each with its identity.
    pub type_files: Vec<(PathBuf, Source)>,
    /// They matter only to a crate.
    pub missing_type_files: Vec<Problem>,
    /// Those that it has functions for.
    pub tests: Vec<Tested>,
    /// Whether it is a file of the standard library whose own tests are run.
    pub(crate) is_of_library: bool,
}

impl Unit {
    pub(super) const TOO_LARGE: &str = "a module and all that it includes may hold at most 64 MiB";

    /// It can include only built-in files.
    pub fn parse(source: Source, chars: Chars) -> Unit {
        Unit::parse_with(source, chars, false, &mut Search::new(&InMemory::default(), &[]))
    }

    /// A module that the compiler has written itself.
    pub(crate) fn of_text(text: &str) -> Unit {
        Unit::parse(Source::new("", text.as_bytes()), Chars::Bytes)
    }

    pub(super) fn parse_with(
        mut source: Source,
        chars: Chars,
        has_tests: bool,
        search: &mut Search,
    ) -> Unit {
        let mut problems = Vec::new();
        let mut own = syntax::parse_file(&source, 0, chars, &mut problems);
        let (mut wanted, mut included) = (VecDeque::from(own.includes.clone()), Vec::new());
        let mut known: FxHashSet<_> =
            wanted.front().map(|_| search.sources.identity(&source.path)).into_iter().collect();
        let mut libraries = Vec::new();
        while let Some(name) = wanted.pop_front() {
            let user = &source.locate(name.span).0.path;
            if let Some(module) = module_named(&name.text)
                && search.included(user, name.text.as_ref()).is_none()
            {
                libraries.push(Import { module, place: name.span, is_included: true });
                continue;
            }
            let file = match read_included(search, &source, &name, &mut known) {
                Ok(None) => continue,
                Ok(Some(file)) => source.include(file, name.span).ok_or(Unit::TOO_LARGE.into()),
                Err(cause) => Err(cause),
            };
            match file {
                Ok((file, start)) => {
                    let file = syntax::parse_file(file, start, own.module.chars, &mut problems);
                    wanted.extend(file.includes.clone());
                    included.push(file);
                }
                Err(cause) => problems.push(Problem::new(name.span, cause)),
            }
        }
        let directives = included.iter().flat_map(|file| &file.module.directives);
        let more = Vec::from_iter(directives.filter(|it| it.meaning == Meaning::Test).cloned());
        let all = own.module.directives.iter().chain(&more);
        let spans = all.filter(|it| has_tests && it.meaning == Meaning::Test).map(|it| it.span);
        let tests = tested::add(&source, &Vec::from_iter(spans), &mut own.module);
        let mut syntax = syntax::join(own, included, &mut problems);
        syntax.directives.extend(more);
        let (type_files, missing_type_files) = read_type_files(search, &source, &syntax);
        let (source, unfound) = (Arc::new(source), Vec::new());
        let is_of_library = has_tests && resembles_library(&source);
        Unit {
            source,
            syntax,
            problems,
            unfound,
            libraries,
            type_files,
            missing_type_files,
            tests,
            is_of_library,
        }
    }

    /// Makes each use of an extension an error, unless the module is a built-in one.
    pub fn require_classic(&mut self) {
        if !is_built_in(&self.source) {
            self.problems.append(&mut self.syntax.extensions);
        }
    }

    pub fn is_built_in(&self) -> bool {
        is_built_in(&self.source)
    }

    /// Whether it has a `*$TEST`, with a function or not.
    pub fn has_tests(&self) -> bool {
        self.syntax.directives.iter().any(|directive| directive.meaning == Meaning::Test)
    }

    pub fn fallible_entries(&self) -> impl Iterator<Item = &str> {
        let all = self.syntax.functions.iter();
        all.filter(|it| it.is_entry && it.is_fallible).map(|it| &*it.name.text)
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = &str> {
        self.syntax.functions.iter().filter(|it| it.is_entry).map(|it| &*it.name.text)
    }

    /// Whether it only names other modules.
    pub fn is_list(&self) -> bool {
        self.syntax.functions.is_empty() && self.syntax.imports().next().is_some()
    }

    pub(crate) fn defines(&self, name: &str, as_entry: bool) -> bool {
        self.syntax.functions.iter().any(|f| f.name.text == name && (f.is_entry || !as_entry))
    }
}

fn read_type_files(
    search: &mut Search,
    module: &Source,
    syntax: &ast::Module,
) -> (Vec<(PathBuf, Source)>, Vec<Problem>) {
    let (mut files, mut missing) = (Vec::new(), Vec::new());
    for directive in &syntax.directives {
        let Meaning::Types(Ok(names)) = &directive.meaning else { continue };
        for name in names {
            let found = search
                .beside(&module.path, name.as_ref())
                .ok_or_else(|| format!("there is no file {name}"));
            match found
                .and_then(|path| Ok((search.sources.identity(&path), search.sources.read(&path)?)))
            {
                Ok(file) => files.push(file),
                Err(cause) => missing.push(
                    Problem::new(directive.span, cause).hint("the path is relative to this file"),
                ),
            }
        }
    }
    (files, missing)
}

/// The file that `$INCLUDE` names, unless it is one of the `known`.
fn read_included(
    search: &mut Search,
    module: &Source,
    name: &ast::Name,
    known: &mut FxHashSet<PathBuf>,
) -> Result<Option<Source>, String> {
    let (user, bare) = (&module.locate(name.span).0.path, Path::new(&name.text));
    let found = if is_built_in(module) { None } else { search.included(user, bare) };
    let sources = search.sources;
    match found {
        Some(path) => {
            known.insert(sources.identity(&path)).then(|| sources.read(&path)).transpose()
        }
        None => match built_in(bare, "refi") {
            Some(source) => Ok(known.insert(source.path.clone()).then_some(source)),
            None => Err(format!("there is no file {0}.refi or {0} to include", name.text)),
        },
    }
}

/// Whether the built-in `reflib` exports `name`.
pub fn is_in_reflib(name: &str) -> bool {
    static MODULE: LazyLock<Unit> = LazyLock::new(|| Unit::of_text(REFLIB));
    MODULE.defines(name, true)
}

/// Whether the built-in `LibraryEx` exports `name`.
pub fn is_in_library_ex(name: &str) -> bool {
    static MODULE: LazyLock<Unit> = LazyLock::new(|| {
        Unit::parse(built_in(LIBRARY_EX.as_ref(), "ref").expect("it is built in"), Chars::Bytes)
    });
    MODULE.defines(name, true)
}

//! Finds and parses the modules of a program: those that the user lists, those that `*$FROM`
//! comments name, and the built-in ones. It also reads the files that a module includes.

mod imports;
mod list;

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use refal_rt::generated::Chars;
use rustc_hash::FxHashSet;

use crate::source::Source;
use crate::source::diagnostic::{Diagnostics, Problem};
use crate::syntax::{self, ast};

pub(crate) const REFLIB: &str = include_str!("../../lib/reflib.ref");
const LIBRARY_EX: &str = "LibraryEx";
/// The files that stand in where the user has none of that name.
const BUILT_IN: [(&str, &str); 3] = [
    ("reflib.ref", REFLIB),
    ("LibraryEx.ref", include_str!("../../lib/LibraryEx.ref")),
    ("LibraryEx.refi", include_str!("../../lib/LibraryEx.refi")),
];

/// A parsed module, with the mistakes found in it so far.
pub struct Unit {
    pub source: Source,
    pub syntax: ast::Module,
    pub problems: Vec<Problem>,
    /// What its `*$FROM` comments name, and is neither a file nor a module of the program.
    pub unfound: Vec<ast::Name>,
}

impl Unit {
    pub fn parse(source: Source, chars: Chars) -> Unit {
        Loader::new(chars, &[]).parse(source)
    }

    /// Makes each use of an extension an error, unless the module is a built-in one.
    pub fn require_classic(&mut self) {
        if !is_built_in(&self.source) {
            self.problems.append(&mut self.syntax.extensions);
        }
    }

    pub fn fallible_entries(&self) -> impl Iterator<Item = &str> {
        let fallible: FxHashSet<&str> = self.syntax.fallible.iter().map(|name| &**name).collect();
        self.entries().filter(move |name| fallible.contains(name))
    }

    fn entries(&self) -> impl Iterator<Item = &str> {
        self.syntax.functions.iter().filter(|it| it.is_entry).map(|it| &*it.name.text)
    }

    /// The name in each of its calls.
    pub(crate) fn called<'a>(&'a self) -> Vec<&'a str> {
        let mut called = Vec::new();
        let mut note = |term: &'a ast::Term| {
            if let ast::Term::Call(name, _) = term {
                called.push(&*name.text);
            }
        };
        for function in &self.syntax.functions {
            ast::for_each_sentence(&function.sentences, &mut |sentence| {
                sentence.results().for_each(|result| ast::for_each_term(result, &mut note))
            });
        }
        called
    }

    /// Whether it only names other modules.
    pub fn is_list(&self) -> bool {
        self.syntax.functions.is_empty() && !self.syntax.imports.is_empty()
    }

    pub(crate) fn defines(&self, name: &str, as_entry: bool) -> bool {
        self.syntax.functions.iter().any(|f| f.name.text == name && (f.is_entry || !as_entry))
    }
}

pub(crate) fn is_built_in(source: &Source) -> bool {
    BUILT_IN
        .iter()
        .any(|(path, text)| source.path == Path::new(path) && source.text == text.as_bytes())
}

/// The built-in file with this extension that `name` means.
fn built_in(name: &Path, extension: &str) -> Option<Source> {
    let wanted = Path::new(name.file_stem()?).with_extension(extension);
    let (path, text) = BUILT_IN.iter().find(|(path, _)| Path::new(path) == wanted)?;
    Some(Source::new(path, text.as_bytes()))
}

/// Whether the file is named as one of MST schemes.
pub fn is_scheme(path: &Path) -> bool {
    has_extension(path, "mst")
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The same for all the names of one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// On Unix a file's name may be in any code page.
fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    String::from_utf8_lossy(bytes).into_owned().into()
}

fn read(path: &Path) -> Result<Source, String> {
    Source::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
}

/// Looks for files: beside the file that names them, and then in some further folders.
pub struct Loader<'a> {
    chars: Chars,
    folders: &'a [PathBuf],
    /// Each path that was tried, and is no file. A new file there may change the program.
    pub missed: BTreeSet<PathBuf>,
    /// Each file that was found, also if the program has no use for it so far.
    pub found: BTreeSet<PathBuf>,
}

impl<'a> Loader<'a> {
    pub fn new(chars: Chars, folders: &'a [PathBuf]) -> Loader<'a> {
        Loader { chars, folders, missed: BTreeSet::new(), found: BTreeSet::new() }
    }

    /// The listed modules, and then those that they name.
    pub fn load(&mut self, names: &[PathBuf]) -> Result<Vec<Unit>, Diagnostics> {
        let mut units = self.read_listed(names)?;
        self.add_imports(&mut units);
        Ok(units)
    }

    /// A name that is no file may be a list, as for `refgo`.
    pub fn read_listed(&mut self, names: &[PathBuf]) -> Result<Vec<Unit>, Diagnostics> {
        let (mut units, mut diagnostics) = (Vec::new(), Diagnostics::default());
        for name in names {
            let parts = list::parts(name, &mut |part| self.find("".as_ref(), part).is_some());
            for part in parts.map_err(|cause| diagnostics.error(cause, None)).unwrap_or_default() {
                match self.read_module(&part) {
                    Ok(source) => units.push(self.parse(source)),
                    Err(cause) => diagnostics.error(cause, None),
                }
            }
        }
        if diagnostics.has_errors() { Err(diagnostics) } else { Ok(units) }
    }

    fn read_module(&mut self, name: &Path) -> Result<Source, String> {
        let shown = name.display();
        match self.find("".as_ref(), name) {
            Some(path) if is_scheme(&path) => {
                Err(format!("{} sets tasks, and is no module: give it with --task", path.display()))
            }
            Some(path) => read(&path),
            None if let Some(source) = built_in(name, "ref") => Ok(source),
            None if name.is_dir() => Err(format!("{shown} is a folder, not a source file")),
            None if has_extension(name, "rsl") || name.with_added_extension("rsl").is_file() => {
                let stem = without_rsl(name);
                Err(format!("there is no file {0}.ref, the source of {0}.rsl", stem.display()))
            }
            None => {
                let folders = self.folders.iter().filter(|it| !it.as_os_str().is_empty());
                let tried = folders.map(|folder| format!(", nor in {}", folder.display()));
                Err(format!("there is no file {shown}{}", tried.collect::<String>()))
            }
        }
    }

    fn places(&self, beside: &Path, name: &Path) -> Vec<PathBuf> {
        let folders = [beside].into_iter().chain(self.folders.iter().map(|folder| &**folder));
        folders.map(|folder| folder.join(name)).collect()
    }

    fn first_file(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Option<PathBuf> {
        paths.into_iter().find(|path| {
            let is_file = path.metadata().is_ok_and(|about| !about.is_dir());
            if is_file { &mut self.found } else { &mut self.missed }.insert(path.clone());
            is_file
        })
    }

    /// The source that `name` means: with its extension, with none, or with that of `refc`'s code.
    fn find(&mut self, beside: &Path, name: &Path) -> Option<PathBuf> {
        let places = self.places(beside, &without_rsl(name));
        let extensions: &[_] = if has_extension(name, "ref") { &[] } else { &["ref", "REF"] };
        let sources = places
            .iter()
            .flat_map(|path| extensions.iter().map(|it| path.with_added_extension(it)));
        // These come last: `hello` may well be the program that was built from `hello.ref`.
        let as_named = places.iter().filter(|_| !has_extension(name, "rsl")).cloned();
        self.first_file(sources.chain(as_named))
    }

    fn parse(&mut self, mut source: Source) -> Unit {
        let mut problems = Vec::new();
        let (own, chars) = syntax::parse_file(&source, 0, self.chars, &mut problems);
        let (mut wanted, mut files) = (VecDeque::from(own.includes.clone()), vec![own]);
        let mut known: FxHashSet<_> =
            wanted.front().map(|_| identity(&source.path)).into_iter().collect();
        while let Some(name) = wanted.pop_front() {
            let file = match self.read_included(&source, &name, &mut known) {
                Ok(None) => continue,
                Ok(Some(file)) => source.include(file, name.span).ok_or_else(|| {
                    "a module and all that it includes may hold at most 64 MiB".into()
                }),
                Err(cause) => Err(cause),
            };
            match file {
                Ok((file, start)) => {
                    let (file, _) = syntax::parse_file(file, start, chars, &mut problems);
                    wanted.extend(file.includes.clone());
                    files.push(file);
                }
                Err(cause) => problems.push(Problem::new(name.span, cause)),
            }
        }
        let syntax = syntax::desugar::module(files, &source.text, chars, &mut problems);
        Unit { source, syntax, problems, unfound: Vec::new() }
    }

    /// The file that `$INCLUDE` names, unless it is one of the `known`.
    fn read_included(
        &mut self,
        module: &Source,
        name: &ast::Name,
        known: &mut FxHashSet<PathBuf>,
    ) -> Result<Option<Source>, String> {
        let (user, bare) = (&module.locate(name.span).0.path, Path::new(&name.text));
        let places = self.places(user.parent().unwrap_or(user), bare);
        let places = places.into_iter().filter(|_| !is_built_in(module));
        match self.first_file(places.flat_map(|path| [path.with_added_extension("refi"), path])) {
            Some(path) => known.insert(identity(&path)).then(|| read(&path)).transpose(),
            None => match built_in(bare, "refi") {
                Some(source) => Ok(known.insert(source.path.clone()).then_some(source)),
                None => Err(format!("there is no file {0}.refi or {0} to include", name.text)),
            },
        }
    }
}

fn without_rsl(name: &Path) -> PathBuf {
    if has_extension(name, "rsl") { name.with_extension("") } else { name.to_owned() }
}

pub fn read_listed(names: &[PathBuf], chars: Chars) -> Result<Vec<Unit>, Diagnostics> {
    Loader::new(chars, &[]).read_listed(names)
}

/// Whether the built-in `reflib` exports `name`.
pub fn is_in_reflib(name: &str) -> bool {
    static MODULE: LazyLock<Unit> =
        LazyLock::new(|| Unit::parse(Source::new("", REFLIB.as_bytes()), Chars::Bytes));
    MODULE.defines(name, true)
}

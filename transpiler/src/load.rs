//! Finds and parses the modules of a program: those that the user lists, those that `*$FROM`
//! comments name, and the built-in ones. It also reads the files that a module includes.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use refal_rt::generated::Chars;

use crate::diagnostic::{Diagnostics, Problem};
use crate::source::Source;
use crate::syntax::{self, ast};

pub(crate) const REFLIB: &str = include_str!("../lib/reflib.ref");
const LIBRARY_EX: &str = "LibraryEx";
/// The files that stand in where the user has none of that name.
const BUILT_IN: [(&str, &str); 3] = [
    ("reflib.ref", REFLIB),
    ("LibraryEx.ref", include_str!("../lib/LibraryEx.ref")),
    ("LibraryEx.refi", include_str!("../lib/LibraryEx.refi")),
];

/// A parsed module, with the mistakes found in it so far.
pub struct Unit {
    pub source: Source,
    pub syntax: ast::Module,
    pub problems: Vec<Problem>,
}

impl Unit {
    pub fn parse(source: Source, chars: Chars) -> Unit {
        Unit::parse_in(source, chars, &[])
    }

    /// Included files are looked for beside the file that names them, and then in `folders`.
    fn parse_in(mut source: Source, chars: Chars, folders: &[PathBuf]) -> Unit {
        let mut problems = Vec::new();
        let (own, chars) = syntax::parse_file(&source, 0, chars, &mut problems);
        let (mut wanted, mut files) = (VecDeque::from(own.includes.clone()), vec![own]);
        while let Some(name) = wanted.pop_front() {
            let file = match read_included(&source, &name, folders) {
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
        Unit { source, syntax, problems }
    }

    /// Makes each use of an extension an error, unless the module is a built-in one.
    pub fn require_classic(&mut self) {
        if !is_built_in(&self.source) {
            self.problems.append(&mut self.syntax.extensions);
        }
    }

    pub fn fallible_entries(&self) -> impl Iterator<Item = &str> {
        self.syntax.fallible.iter().map(|name| &**name).filter(|name| self.defines(name, true))
    }

    pub(crate) fn defines(&self, name: &str, as_entry: bool) -> bool {
        self.syntax.functions.iter().any(|f| f.name.text == name && (f.is_entry || !as_entry))
    }
}

fn is_built_in(source: &Source) -> bool {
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

/// The file that `$INCLUDE` names, unless the module has it already.
fn read_included(
    module: &Source,
    name: &ast::Name,
    folders: &[PathBuf],
) -> Result<Option<Source>, String> {
    let (user, bare) = (&module.locate(name.span).0.path, Path::new(&name.text));
    let places = [user.parent().unwrap_or(user)].into_iter().chain(folders.iter().map(|it| &**it));
    let mut paths = places
        .map(|folder| folder.join(bare))
        .flat_map(|path| [path.with_added_extension("refi"), path]);
    let source = match paths.find(|path| path.is_file() && !is_built_in(module)) {
        Some(path) => Source::read(&path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?,
        None => built_in(bare, "refi")
            .ok_or_else(|| format!("there is no file {0}.refi or {0} to include", name.text))?,
    };
    let file = |source: &Source| source.path.canonicalize().unwrap_or_else(|_| source.path.clone());
    Ok(module.files().all(|known| file(known) != file(&source)).then_some(source))
}

/// Whether the file is named as one of MST schemes.
pub fn is_scheme(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mst"))
}

/// The file that `name` means, with or without its extension.
fn find(name: &Path) -> Option<PathBuf> {
    let is_source = |path: &PathBuf| path.exists() && !path.is_dir();
    let with = |extension: &str| name.with_added_extension(extension);
    // `hello` may well be the program that was built from `hello.ref`.
    [with("ref"), with("REF"), name.to_owned()].into_iter().find(is_source)
}

/// The first of `name`, and of `bare` in each of `folders`, that is a file.
fn find_in(name: &Path, bare: &Path, folders: &[PathBuf]) -> Option<PathBuf> {
    find(name).or_else(|| folders.iter().find_map(|folder| find(&folder.join(bare))))
}

fn read(name: &Path, bare: &Path, folders: &[PathBuf]) -> Result<Source, String> {
    match find_in(name, bare, folders) {
        Some(path) if is_scheme(&path) => {
            Err(format!("{} sets tasks, and is no module: give it with --task", path.display()))
        }
        Some(path) => {
            Source::read(&path).map_err(|error| format!("cannot read {}: {error}", path.display()))
        }
        None if let Some(source) = built_in(name, "ref") => Ok(source),
        None if name.is_dir() => Err(format!("{} is a folder, not a source file", name.display())),
        None => {
            let tried = folders.iter().map(|folder| format!(", nor in {}", folder.display()));
            Err(format!("there is no file {}{}", name.display(), tried.collect::<String>()))
        }
    }
}

/// Reads the listed modules. A name with `+` that is no file is a list, as for `refgo`.
pub fn read_listed(names: &[PathBuf], chars: Chars) -> Result<Vec<Unit>, Diagnostics> {
    read_listed_in(names, chars, &[])
}

/// The same, but a module that is not where its name says may be in one of `folders`.
pub fn read_listed_in(
    names: &[PathBuf],
    chars: Chars,
    folders: &[PathBuf],
) -> Result<Vec<Unit>, Diagnostics> {
    let mut diagnostics = Diagnostics::default();
    let mut units = Vec::new();
    for name in names {
        let parts = match name.to_str() {
            Some(list) if find_in(name, name, folders).is_none() => {
                list.split('+').map(PathBuf::from).collect()
            }
            _ => vec![name.clone()],
        };
        for part in parts {
            match read(&part, &part, folders) {
                Ok(source) => units.push(Unit::parse_in(source, chars, folders)),
                Err(cause) => diagnostics.error(cause, None),
            }
        }
    }
    if diagnostics.has_errors() { Err(diagnostics) } else { Ok(units) }
}

/// Adds the modules that `*$FROM` comments name, where one exports a function that is missing.
/// They are looked for beside the module that names them, and then in `folders`.
///
/// The built-in `LibraryEx` comes last, and exports only what no other module does.
pub fn add_imports(units: &mut Vec<Unit>, chars: Chars, folders: &[PathBuf]) {
    add_found_imports(units, chars, folders);
    let is_exported = |name: &str| units.iter().any(|unit| unit.defines(name, true));
    let is_there = units.iter().any(|unit| unit.source.name() == LIBRARY_EX);
    let mut users = units
        .iter()
        .filter(|unit| !is_there && unit.syntax.imports.iter().any(|it| it == LIBRARY_EX));
    let library = users.find_map(|user| {
        let mut library = Unit::parse(built_in(LIBRARY_EX.as_ref(), "ref")?, user.syntax.chars);
        library
            .syntax
            .functions
            .iter_mut()
            .for_each(|it| it.is_entry &= !is_exported(&it.name.text));
        let mut externs = user.syntax.externs.iter().map(|name| &name.text);
        externs
            .any(|name| !user.defines(name, false) && library.defines(name, true))
            .then_some(library)
    });
    units.extend(library);
}

fn add_found_imports(units: &mut Vec<Unit>, chars: Chars, folders: &[PathBuf]) {
    let mut next = 0;
    while next < units.len() {
        for import in units[next].syntax.imports.clone() {
            let user = &units[next];
            let is_missing = |name: &&str| {
                !user.defines(name, false) && !units.iter().any(|unit| unit.defines(name, true))
            };
            let missing: Vec<&str> =
                user.syntax.externs.iter().map(|name| &*name.text).filter(is_missing).collect();
            if missing.is_empty() || units.iter().any(|unit| unit.source.name() == import) {
                continue;
            }
            let beside = user.source.path.with_file_name(&import);
            let Ok(source) = read(&beside, import.as_ref(), folders) else { continue };
            if import == LIBRARY_EX && is_built_in(&source) {
                continue;
            }
            let unit = Unit::parse_in(source, chars, folders);
            if !unit.problems.is_empty() || missing.iter().any(|name| unit.defines(name, true)) {
                units.push(unit);
            }
        }
        next += 1;
    }
}

/// Whether the built-in `reflib` exports `name`.
pub fn is_in_reflib(name: &str) -> bool {
    Unit::parse(Source::new("", REFLIB.as_bytes()), Chars::Bytes).defines(name, true)
}

//! Finds and parses the modules of a program: those that the user lists, those that `*$FROM`
//! comments name, and the built-in `reflib`.

use std::path::{Path, PathBuf};

use refal_rt::generated::Chars;

use crate::diagnostic::{Diagnostics, Problem};
use crate::source::Source;
use crate::syntax::{self, ast};

pub(crate) const REFLIB: &str = include_str!("../lib/reflib.ref");

/// A parsed module, with the mistakes found in it so far.
pub struct Unit {
    pub source: Source,
    pub syntax: ast::Module,
    pub problems: Vec<Problem>,
}

impl Unit {
    pub fn parse(source: Source, chars: Chars) -> Unit {
        let mut problems = Vec::new();
        let syntax = syntax::parse(&source, chars, &mut problems);
        Unit { source, syntax, problems }
    }

    pub(crate) fn defines(&self, name: &str, as_entry: bool) -> bool {
        self.syntax.functions.iter().any(|f| f.name.text == name && (f.is_entry || !as_entry))
    }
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
        None if name.file_stem().is_some_and(|stem| stem == "reflib") => {
            Ok(Source::new("reflib.ref", REFLIB.as_bytes()))
        }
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
                Ok(source) => units.push(Unit::parse(source, chars)),
                Err(cause) => diagnostics.error(cause, None),
            }
        }
    }
    if diagnostics.has_errors() { Err(diagnostics) } else { Ok(units) }
}

/// Adds the modules that `*$FROM` comments name, where one exports a function that is missing.
/// They are looked for beside the module that names them, and then in `folders`.
pub fn add_imports(units: &mut Vec<Unit>, chars: Chars, folders: &[PathBuf]) {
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
            let unit = Unit::parse(source, chars);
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

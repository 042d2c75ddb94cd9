//! The files of the standard library, and which of them defines each name.

use std::path::Path;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::source::{Source, Span};

pub struct File {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! files {
    ($($name:literal)*) => {
        [$(File { name: $name, text: include_str!(concat!("../../lib/std/", $name, ".ref")) }),*]
    };
}

/// All but the last are modules that a program can name.
pub static FILES: [File; 8] = files!["Text" "List" "Map" "Set" "Decimal" "Json" "Csv" "Common"];

/// A line that names a module of the library.
#[derive(Clone, Copy)]
pub struct Import {
    pub module: &'static File,
    pub place: Span,
    /// `$INCLUDE` offers all its functions, and `*$FROM` those of the `$EXTERN`s.
    pub is_included: bool,
}

#[derive(Clone, Copy)]
pub struct Definition {
    pub file: &'static File,
    /// A type always is.
    pub is_public: bool,
}

/// A definition begins a line, so this needs no parser.
static DEFINITIONS: LazyLock<FxHashMap<&str, Definition>> = LazyLock::new(|| {
    let defined = |line: &'static str| match line.split(' ').take(3).collect::<Vec<_>>()[..] {
        ["$ENTRY", name, "{"] | ["*$TYPE", name, "::="] => Some((name, true)),
        [name, "{", ..] if name.starts_with(char::is_alphabetic) => Some((name, false)),
        _ => None,
    };
    let in_file = |file: &'static File| {
        let names = file.text.lines().filter_map(defined);
        names.map(move |(name, is_public)| (name, Definition { file, is_public }))
    };
    FILES.iter().flat_map(in_file).collect()
});

impl File {
    pub fn source(&self) -> Source {
        Source::new(format!("{}.ref", self.name), self.text.as_bytes())
    }
}

pub fn modules() -> &'static [File] {
    &FILES[..FILES.len() - 1]
}

/// Of a function, or of a type with its letter.
pub fn definition(name: &str) -> Option<Definition> {
    DEFINITIONS.get(name).copied()
}

pub fn module_named(name: &str) -> Option<&'static File> {
    modules().iter().find(|module| module.name == name)
}

/// The module that offers this function.
pub fn module_of(function: &str) -> Option<&'static File> {
    definition(function).filter(|it| it.is_public && !function.contains('.')).map(|it| it.file)
}

pub fn entries_of(module: &File) -> impl Iterator<Item = &'static str> {
    DEFINITIONS
        .keys()
        .copied()
        .filter(move |name| module_of(name).is_some_and(|it| it.name == module.name))
}

pub fn is_library(source: &Source) -> bool {
    let is_source = |file: &File| source.text == file.text.as_bytes();
    FILES
        .iter()
        .any(|file| source.path == Path::new(file.name).with_extension("ref") && is_source(file))
}

/// Whether it is one of these files, in any folder, and perhaps with changes.
pub fn resembles_library(source: &Source) -> bool {
    let begins = |file: &File| {
        file.text.lines().next().is_some_and(|it| source.text.starts_with(it.as_bytes()))
    };
    FILES.iter().any(|file| source.name() == file.name && begins(file))
}

//! The documents that are modules, each with the files that it includes and those that it names.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::document::Document;
use super::index::{Role, Roles};
use crate::load::standard::module_of;
use crate::load::{is_in_library_ex, is_in_reflib};

/// The built-ins that find a function by its name.
pub const BY_NAME: [&str; 5] = ["Mu", "Residue", "?", "Up", "Ev-met"];

pub struct Module {
    /// Its own comes first.
    pub files: Vec<Arc<Document>>,
    /// The modules of its `*$FROM` lines.
    pub imports: Vec<usize>,
    /// What its lines name that is no file, and whether each is included.
    pub libraries: Vec<(String, bool)>,
}

/// Whether the name is that of a type, and not of a function.
pub fn is_type(name: &str) -> bool {
    name.contains('.')
}

pub fn is_start(name: &str) -> bool {
    matches!(name, "Go" | "GO")
}

impl Module {
    pub fn path(&self) -> &Path {
        self.files[0].path()
    }

    pub fn folder(&self) -> &Path {
        self.path().parent().unwrap_or(self.path())
    }

    /// Whether a folder would offer it to a program.
    pub fn is_ref(&self) -> bool {
        self.path().extension().is_some_and(|it| it.eq_ignore_ascii_case("ref"))
    }

    pub fn roles(&self, name: &str) -> Roles {
        self.files.iter().fold(Roles::default(), |roles, file| roles.or(file.index.roles(name)))
    }

    /// All that it mentions, in no order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let (mut seen, is_alone) = (FxHashSet::default(), self.files.len() == 1);
        let names = self.files.iter().flat_map(|file| file.index.names.keys());
        names.map(String::as_str).filter(move |name| is_alone || seen.insert(*name))
    }

    pub fn defines(&self, name: &str) -> bool {
        self.roles(name).has(Role::Definition)
    }

    pub fn exports(&self, name: &str) -> bool {
        let roles = self.roles(name);
        roles.has(Role::Definition) && roles.has(Role::Export)
    }

    /// Whether it counts on another module for the name.
    pub fn needs(&self, name: &str) -> bool {
        let roles = self.roles(name);
        !roles.has(Role::Definition) && (roles.has(Role::Extern) || is_type(name))
    }

    pub fn has_go(&self) -> bool {
        self.exports("Go") || self.exports("GO")
    }

    /// Whether the name means here what it means in the whole program.
    pub fn shares(&self, name: &str) -> bool {
        let is_copied =
            || module_of(name).is_some_and(|it| self.library_of(name) == Some((it.name, true)));
        if self.defines(name) { self.exports(name) } else { self.needs(name) || !is_copied() }
    }

    /// The built-in module that it names and that has the function, and whether it is included.
    pub fn library_of(&self, function: &str) -> Option<(&'static str, bool)> {
        let named = |library: &'static str| {
            let lines = self.libraries.iter().filter(|(name, _)| name == library);
            lines.map(|(_, is_included)| (library, *is_included)).max()
        };
        (module_of(function).and_then(|module| named(module.name)))
            .or_else(|| named("LibraryEx").filter(|_| is_in_library_ex(function)))
            .or_else(|| named("reflib").filter(|_| is_in_reflib(function)))
    }

    /// Whether it, or a library for it, may take a word for the name of a function.
    pub fn may_call_by_name(&self) -> bool {
        !self.libraries.is_empty()
            || self.files.iter().any(|file| file.index.applies)
            || BY_NAME.iter().any(|name| !self.roles(name).is_empty())
    }
}

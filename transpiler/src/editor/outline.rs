//! The functions and types that files define.

use std::path::Path;
use std::sync::Arc;

use super::document::{Document, Location};
use super::index::Role;
use super::modules::is_type;
use super::workspace::Workspace;
use crate::source::Span;

/// The most that a search gives.
const MAX_FOUND: usize = 2000;

pub struct Symbol {
    pub name: String,
    /// That of its name.
    pub location: Location,
    pub whole: Span,
    pub is_type: bool,
    pub is_entry: bool,
}

fn symbols(
    document: &Arc<Document>,
    is_wanted: impl Fn(&str) -> bool,
) -> impl Iterator<Item = Symbol> {
    let wanted =
        document.index.definitions.iter().filter(move |it| is_wanted(document.name(it.name)));
    wanted.map(|definition| {
        let name = document.name(definition.name);
        Symbol {
            name: name.into(),
            location: document.at(definition.name),
            whole: definition.whole,
            is_type: is_type(name),
            is_entry: !is_type(name) && document.index.roles(name).has(Role::Export),
        }
    })
}

impl Workspace {
    pub fn symbols(&self, path: &Path) -> Vec<Symbol> {
        self.document(path).into_iter().flat_map(|document| symbols(document, |_| true)).collect()
    }

    /// Those of all files whose names have the letters of `query` in order, in any case. Those that
    /// have them side by side come first.
    pub fn find_symbols(&self, query: &str) -> Vec<Symbol> {
        let query = query.trim().to_ascii_lowercase();
        let is_wanted = |name: &str| {
            let mut letters = name.bytes();
            query.bytes().all(|wanted| letters.any(|it| it.to_ascii_lowercase() == wanted))
        };
        let mut found =
            Vec::from_iter(self.documents().flat_map(|document| symbols(document, is_wanted)));
        found.sort_by_cached_key(|it| {
            (it.name.to_ascii_lowercase().find(&query).unwrap_or(usize::MAX), it.name.len())
        });
        found.truncate(MAX_FOUND);
        found
    }
}

//! The types that were last inferred for each file. They outlast edits, so a hover never waits.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::document::{Change, Document};
use crate::lint::Described;
use crate::load::Unit;
use crate::source::Span;

/// The most types that are spelt out below a function's format.
const MAX_SPELT: usize = 6;

#[derive(Default)]
pub struct Inferred {
    files: FxHashMap<PathBuf, File>,
    /// Whether functions with mistakes were left out, so that what was known before is better.
    is_partial: bool,
}

struct File {
    /// The version that the spans are of.
    document: Arc<Document>,
    functions: FxHashMap<String, String>,
    /// Those that results use.
    variables: Vec<(Span, Arc<str>)>,
    /// The declarations of the types that the formats name.
    types: Arc<FxHashMap<String, String>>,
}

/// `*$TYPE` comments as plain notation.
pub fn uncommented(lines: &str) -> String {
    let plain = |line: &str| {
        let line = line.strip_prefix("*$TYPE").or(line.strip_prefix('*')).unwrap_or(line);
        line.strip_prefix(' ')
            .unwrap_or(line)
            .trim_end()
            .trim_end_matches(';')
            .trim_end()
            .to_owned()
    };
    Vec::from_iter(lines.lines().map(plain)).join("\n")
}

impl Inferred {
    /// `document` gives the one of a unit's file.
    pub(super) fn new<'a>(
        units: &[Unit],
        described: Described,
        is_partial: bool,
        document: impl Fn(&Path) -> Option<&'a Arc<Document>>,
    ) -> Inferred {
        let (mut files, types) =
            (FxHashMap::default(), Arc::new(FxHashMap::from_iter(described.types)));
        for (unit, module) in units.iter().zip(described.modules) {
            // The types of such a module are those of Rust, which its signatures say.
            if let Some(document) = document(&unit.source.path).filter(|_| !unit.syntax.has_types())
            {
                let (functions, variables) = (module.functions, module.variables);
                let file =
                    File { document: document.clone(), functions, variables, types: types.clone() };
                files.insert(document.path().into(), file);
            }
        }
        Inferred { files, is_partial }
    }

    pub(super) fn add(&mut self, later: Inferred) {
        for (path, mut file) in later.files {
            if let Some(old) = self.files.remove(&path).filter(|_| later.is_partial) {
                let change = Change::between(old.document.text(), file.document.text());
                let moved = old
                    .variables
                    .into_iter()
                    .filter_map(|(it, text)| Some((change.moved(it)?, text)));
                let mut variables = Vec::from_iter(moved.chain(file.variables));
                variables.sort_by_key(|(span, _)| span.start);
                variables.dedup_by_key(|(span, _)| span.start);
                file.variables = variables;
                file.functions.extend(old.functions);
                Arc::make_mut(&mut file.types)
                    .extend(old.types.iter().map(|(a, b)| (a.clone(), b.clone())));
            }
            self.files.insert(path, file);
        }
    }

    pub(super) fn retain(&mut self, is_kept: impl Fn(&Path) -> bool) {
        self.files.retain(|path, _| is_kept(path));
    }

    /// The first line of its format.
    pub(super) fn format(&self, path: &Path, name: &str) -> Option<String> {
        let mut lines = self.files.get(path)?.functions.get(name)?.lines();
        Some(uncommented(lines.next()?) + if lines.next().is_some() { " ..." } else { "" })
    }

    /// Its format, and the first of the types that this is made of.
    pub(super) fn of_function(&self, path: &Path, name: &str) -> Option<String> {
        let file = self.files.get(path)?;
        let mut parts = vec![file.functions.get(name)?.as_str()];
        for at in 0.. {
            let Some(part) = parts.get(at) else { break };
            let words = part.split(|it: char| !it.is_alphanumeric() && !"._-".contains(it));
            for declaration in words.filter_map(|word| file.types.get(word)) {
                if parts.len() <= MAX_SPELT && !parts.contains(&&**declaration) {
                    parts.push(declaration);
                }
            }
        }
        Some(uncommented(&parts.concat()))
    }

    /// The type of a variable that stands at one of the `places`.
    pub(super) fn of_variable(&self, document: &Document, places: &[Span]) -> Option<&str> {
        let file = self.files.get(document.path())?;
        let change = Change::between(document.text(), file.document.text());
        places.iter().filter_map(|place| change.moved(*place)).find_map(|old| {
            file.variables.iter().find(|(span, _)| *span == old).map(|(_, text)| &**text)
        })
    }
}

//! What the compiler says about a program, as `refal2rs check` does. That can take a second, so a
//! `Check` holds its documents and needs no workspace.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use refal_rt::generated::Chars;
use rustc_hash::FxHashMap;

use super::document::{Change, Document, Edit, Location};
use super::inferred::Inferred;
use super::workspace::Workspace;
use crate::load::library::Primitives;
use crate::load::{Loader, Unit};
use crate::resolve::{Goal, resolve};
use crate::source::diagnostic::{Diagnostics, Message, Place};
use crate::source::{InMemory, Kind, Sources, Span};
use crate::syntax::ast::Module;
use crate::{lint, pipeline};

/// In bytes.
const SMALL: usize = 24 << 10;

/// One version of a program.
#[derive(Clone)]
pub struct Check {
    /// As they would be given to the command, with `--chars` and `--classic`.
    pub listed: Vec<PathBuf>,
    pub chars: Chars,
    pub is_classic: bool,
    folders: Vec<PathBuf>,
    /// All that it may read.
    documents: FxHashMap<PathBuf, Arc<Document>>,
}

#[derive(Clone)]
pub struct Diagnostic {
    pub message: Arc<Message>,
    /// If the message is about no document, this is the start of the program's first.
    pub location: Location,
    pub is_elsewhere: bool,
    /// That of the message's note.
    pub note: Option<Location>,
    /// The compiler's own. `Workspace::fixes` has these and more.
    pub(super) fixes: Vec<Action>,
}

#[derive(Clone)]
pub struct Action {
    pub title: String,
    pub edits: Vec<Edit>,
}

/// The documents of a check, over the other files.
struct Overlay<'a>(&'a Check, &'a dyn Sources);

impl Workspace {
    /// The program that the file is part of.
    pub fn check(&self, path: &Path) -> Option<Check> {
        let programs = self.programs();
        Some(self.check_of(programs.of_module[*programs.modules_of(path).first()?][0]))
    }

    pub(super) fn check_of(&self, program: usize) -> Check {
        let (modules, program) = (&self.programs().modules, &self.programs().all[program]);
        let listed = program.listed.iter().map(|&it| modules[it].path().to_owned()).collect();
        self.check_with(listed, program.members.clone())
    }

    /// The program of just these modules and of those that they name.
    pub fn check_listed(&self, listed: Vec<PathBuf>) -> Check {
        let modules =
            listed.iter().flat_map(|path| self.programs().modules_of(path)).copied().collect();
        self.check_with(listed, modules)
    }

    fn check_with(&self, listed: Vec<PathBuf>, mut pending: Vec<usize>) -> Check {
        let (modules, mut documents) = (&self.programs().modules, FxHashMap::default());
        while let Some(module) = pending.pop().map(|at| &modules[at]) {
            if !documents.contains_key(module.path()) {
                documents.extend(module.files.iter().map(|it| (it.path().to_owned(), it.clone())));
                pending.extend(&module.imports);
            }
        }
        let folders = listed.first().map(|first| self.folders(first)).unwrap_or_default();
        Check { listed, chars: Chars::Bytes, is_classic: false, folders, documents }
    }

    /// The diagnostics of earlier versions at their present places, but for those that edits have hit.
    pub fn moved<'a>(&self, earlier: impl IntoIterator<Item = &'a Diagnostic>) -> Vec<Diagnostic> {
        let mut changes = FxHashMap::default();
        let mut moved = |old: &Location| {
            let new = self.document(old.document.path())?;
            let change = changes.entry(Arc::as_ptr(&old.document)).or_insert_with(|| {
                (!Arc::ptr_eq(new, &old.document))
                    .then(|| Change::between(old.document.text(), new.text()))
            });
            Some(new.at(change.as_ref().map_or(Some(old.span), |it| it.moved(old.span))?))
        };
        let each = |old: &Diagnostic| {
            let mut new = old.clone();
            (new.location, new.note) =
                (moved(&old.location)?, old.note.as_ref().and_then(&mut moved));
            new.fixes.retain_mut(|fix| {
                fix.edits
                    .iter_mut()
                    .all(|edit| moved(&edit.location).map(|it| edit.location = it).is_some())
            });
            Some(new)
        };
        earlier.into_iter().filter_map(each).collect()
    }
}

impl PartialEq for Check {
    fn eq(&self, other: &Check) -> bool {
        let is_there =
            |(path, own)| other.documents.get(path).is_some_and(|it| Arc::ptr_eq(it, own));
        (&self.listed, self.chars, self.is_classic, &self.folders, self.documents.len())
            == (&other.listed, other.chars, other.is_classic, &other.folders, other.documents.len())
            && self.documents.iter().all(is_there)
    }
}

/// `others` has the files that are no documents, such as those of `*$TYPES`.
impl Check {
    pub fn documents(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.documents.values()
    }

    /// Whether the whole check takes only a few hundredths of a second.
    pub fn is_small(&self) -> bool {
        self.documents().map(|document| document.text().len()).sum::<usize>() <= SMALL
    }

    /// The mistakes in syntax and in names. It takes little longer than parsing.
    pub fn errors(&self, others: &dyn Sources) -> Vec<Diagnostic> {
        self.found(others, |units| {
            vec![resolve(units, Goal::Fragment).map_or_else(|it| it, |it| it.1)]
        })
    }

    /// All that `refal2rs check` reports.
    pub fn diagnostics(&self, others: &dyn Sources) -> Vec<Diagnostic> {
        self.found(others, |units| match pipeline::front_end(units, Goal::Fragment) {
            Ok(stages) => {
                let lints = pipeline::lint(units, &stages, &[]);
                vec![stages.warnings, lints]
            }
            Err(errors) => vec![errors],
        })
    }

    /// For `Workspace::learn`. A function with a mistake counts as one that is defined elsewhere.
    pub fn types(&self, others: &dyn Sources) -> Inferred {
        let Ok(mut units) = self.load(others, Primitives::InRust) else {
            return Inferred::default();
        };
        let mut stages = pipeline::front_end(&units, Goal::Fragment);
        let is_partial = stages.is_err();
        if let Err(errors) = stages {
            let places = Vec::from_iter(
                errors.into_all().filter(|it| it.is_error).filter_map(|it| it.place),
            );
            units.retain_mut(|unit| leave_out(unit, &places));
            stages = pipeline::front_end(&units, Goal::Fragment);
        }
        let Ok(stages) = stages else { return Inferred::default() };
        let described = lint::described(&units, &stages.classic, &stages.lowered());
        Inferred::new(&units, described, is_partial, |path| self.document(path, others))
    }

    pub(super) fn load(
        &self,
        others: &dyn Sources,
        primitives: Primitives,
    ) -> Result<Vec<Unit>, Diagnostics> {
        let sources = Overlay(self, others);
        let mut loader = Loader::new(&sources, self.chars, &self.folders);
        loader.primitives = primitives;
        let mut units = loader.load(&self.listed)?;
        units.iter_mut().filter(|_| self.is_classic).for_each(Unit::require_classic);
        Ok(units)
    }

    pub(super) fn document(&self, path: &Path, others: &dyn Sources) -> Option<&Arc<Document>> {
        (self.documents.get(path))
            .or_else(|| self.documents.get(&InMemory::default().identity(path)))
            .or_else(|| self.documents.get(&others.identity(path)))
    }

    fn found(
        &self,
        others: &dyn Sources,
        find: fn(&[Unit]) -> Vec<Diagnostics>,
    ) -> Vec<Diagnostic> {
        let found = match self.load(others, Primitives::InRust) {
            Err(errors) => vec![errors],
            // A file that is only there to be included lacks what its module would give it.
            Ok(units)
                if units
                    .first()
                    .is_some_and(|it| it.source.path.extension() == Some("refi".as_ref())) =>
            {
                let mut errors = Diagnostics::default();
                errors.errors_in(&units[0].source, units[0].problems.clone());
                vec![errors]
            }
            Ok(units) => find(&units),
        };
        let messages = found.into_iter().flat_map(Diagnostics::into_all);
        messages.filter_map(|message| self.diagnostic(message, others)).collect()
    }

    fn diagnostic(&self, message: Message, others: &dyn Sources) -> Option<Diagnostic> {
        let locate = |place: &Place| {
            let document = self.document(&place.file, others)?;
            // The end of the file is shown at the end of its last line of text.
            let [start, end] =
                [place.span.start, place.span.end].map(|it| it.min(document.source.end));
            Some(document.at(Span { start, end: end.max(start) }))
        };
        let own = message.place.as_ref().and_then(locate);
        let fixes = own.iter().flat_map(|own| {
            message.fixes.iter().map(|fix| Action {
                title: fix.title.clone(),
                edits: vec![own.document.edit(fix.span, &fix.text)],
            })
        });
        let (fixes, is_elsewhere) = (fixes.collect(), own.is_none());
        let location =
            own.or_else(|| Some(self.document(self.listed.first()?, others)?.at(Span::default())))?;
        let note = message.note.as_ref().and_then(|note| locate(&note.place));
        Some(Diagnostic { message: message.into(), location, is_elsewhere, note, fixes })
    }
}

/// Makes external functions of those that have one of the `places`. It says whether any is left.
fn leave_out(unit: &mut Unit, places: &[Place]) -> bool {
    let Module { functions, externs, .. } = &mut unit.syntax;
    let own = places.iter().filter(|place| place.file == unit.source.path);
    let last =
        |place: &Place| functions.iter().rposition(|it| it.name.span.start <= place.span.start);
    let faulty = BTreeSet::from_iter(own.filter_map(last));
    externs.extend(faulty.into_iter().rev().map(|at| functions.remove(at).name));
    // A module must offer something.
    if !functions.iter().any(|it| it.is_entry) {
        functions.iter_mut().take(1).for_each(|it| it.is_entry = true);
    }
    unit.problems.clear();
    !functions.is_empty()
}

impl Sources for Overlay<'_> {
    fn kind(&self, path: &Path) -> Option<Kind> {
        self.0.document(path, self.1).map(|_| Kind::File).or_else(|| self.1.kind(path))
    }

    fn bytes(&self, path: &Path, limit: usize) -> Result<Vec<u8>, String> {
        match self.0.document(path, self.1).map(|document| document.text()) {
            Some(text) => Ok(text[..text.len().min(limit)].to_vec()),
            None => self.1.bytes(path, limit),
        }
    }

    fn names(&self, folder: &Path) -> Result<Vec<OsString>, String> {
        self.1.names(folder)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.0.document(path, self.1).map_or_else(|| self.1.identity(path), |it| it.path().into())
    }
}

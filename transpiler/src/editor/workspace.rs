//! The documents that an editor knows.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::document::Document;
use super::index::Link;
use super::inferred::Inferred;
use super::modules::Module;
use super::programs::Programs;
use crate::load::Search;
use crate::source::{InMemory, Kind, Sources};

/// Each document is known by the identity of its file.
#[derive(Default)]
pub struct Workspace {
    roots: Vec<PathBuf>,
    search: Vec<PathBuf>,
    documents: BTreeMap<PathBuf, Arc<Document>>,
    /// The identities of files that lines name in another way, as through a symbolic link.
    aliases: FxHashMap<PathBuf, PathBuf>,
    programs: OnceLock<Programs>,
    pub(super) inferred: Inferred,
}

impl Workspace {
    /// One folder of files, with their names and texts.
    pub fn of_texts<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Workspace {
        let mut workspace = Workspace::default();
        workspace.set_folders(vec![PathBuf::new()], Vec::new());
        files.into_iter().for_each(|(name, text)| workspace.set(Document::of_text(name, text)));
        workspace
    }

    /// `roots` hold projects. `search` is where else modules are looked for, as with `-I`.
    pub fn set_folders(&mut self, roots: Vec<PathBuf>, search: Vec<PathBuf>) {
        (self.roots, self.search, self.programs) = (roots, search, OnceLock::new());
    }

    /// Adds a document, or a new version of one.
    pub fn set(&mut self, document: Document) {
        let is_same = |old: &Arc<Document>| {
            old.text() == document.text() && old.lines.units(0) == document.lines.units(0)
        };
        if !self.document(document.path()).is_some_and(is_same) {
            self.documents.insert(document.path().into(), document.into());
            self.programs.take();
        }
    }

    /// Forgets the documents that do not pass the test.
    pub fn retain(&mut self, is_kept: impl Fn(&Path) -> bool) {
        let count = self.documents.len();
        self.documents.retain(|path, _| is_kept(path));
        if self.documents.len() < count {
            self.inferred.retain(is_kept);
            self.programs.take();
        }
    }

    pub fn document(&self, path: &Path) -> Option<&Arc<Document>> {
        self.documents.get(path)
    }

    pub fn documents(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.documents.values()
    }

    /// Keeps what `Check::types` has found, for hovers.
    pub fn learn(&mut self, inferred: Inferred) {
        self.inferred.add(inferred);
    }

    /// The identities of the files among `sources` that a document names. It needs them as documents.
    pub fn follow(&mut self, path: &Path, sources: &dyn Sources) -> Vec<PathBuf> {
        let links = self.documents.get(path).into_iter().flat_map(|it| &it.index.links);
        let found = Vec::from_iter(links.filter_map(|link| self.find(path, link, sources)));
        let mut identities = Vec::new();
        for name in found {
            let identity = sources.identity(&name);
            if identity != self.identity(&name) {
                self.aliases.insert(name, identity.clone());
                self.programs.take();
            }
            identities.push(identity);
        }
        identities
    }

    /// Where a module looks for others that are not beside it. Its root stands for the current folder.
    pub(super) fn folders(&self, path: &Path) -> Vec<PathBuf> {
        let root = self.roots.iter().filter(|root| path.starts_with(root) || path.is_relative());
        self.search.iter().chain(root).cloned().collect()
    }

    fn find(&self, user: &Path, link: &Link, sources: &dyn Sources) -> Option<PathBuf> {
        let folders = self.folders(user);
        let mut search = Search::new(sources, &folders);
        match link.includes {
            true => search.included(user, link.name.as_ref()),
            false => search.imported(user, &link.words),
        }
    }

    /// The document that a line of another one names.
    pub(super) fn linked(&self, user: &Document, link: &Link) -> Option<&Arc<Document>> {
        self.document(&self.identity(&self.find(user.path(), link, self)?))
    }

    pub(super) fn programs(&self) -> &Programs {
        self.programs.get_or_init(|| Programs::new(self.modules(), &self.roots))
    }

    /// The first of the modules that have the file.
    pub(super) fn module_of(&self, path: &Path) -> Option<&Module> {
        self.programs().modules_of(path).first().map(|&at| &self.programs().modules[at])
    }

    /// A file that another includes is no module, unless they only include each other.
    fn modules(&self) -> Vec<Module> {
        let included = self.documents().flat_map(|user| {
            let links = user.index.links.iter().filter(|link| link.includes);
            links.filter_map(|link| Some(self.linked(user, link)?.path()))
        });
        let included = FxHashSet::from_iter(included);
        let (first, last): (Vec<_>, Vec<_>) =
            self.documents().partition(|it| !included.contains(it.path()));
        let (mut found, mut covered) = (Vec::new(), FxHashSet::default());
        for document in first.into_iter().chain(last) {
            if !covered.contains(document.path()) {
                let (module, imports) = self.module(document);
                covered.extend(module.files.iter().map(|file| file.path().to_owned()));
                found.push((module, imports));
            }
        }
        let places = found.iter().zip(0..).map(|((module, _), at)| (module.path().to_owned(), at));
        let places: FxHashMap<PathBuf, usize> = places.collect();
        let with_imports = |(module, imports): (Module, Vec<&Path>)| {
            let imports = imports.into_iter().filter_map(|it| places.get(it).copied()).collect();
            Module { imports, ..module }
        };
        found.into_iter().map(with_imports).collect()
    }

    /// With the files of its `*$FROM` lines.
    fn module<'a>(&'a self, document: &'a Arc<Document>) -> (Module, Vec<&'a Path>) {
        let (mut files, mut imports, mut libraries) = (vec![document], Vec::new(), Vec::new());
        for at in 0.. {
            let Some(&user) = files.get(at) else { break };
            for link in &user.index.links {
                match self.linked(user, link) {
                    None => libraries.push((link.name.clone(), link.includes)),
                    Some(file) if !link.includes => imports.push(file.path()),
                    Some(file) if files.iter().any(|it| Arc::ptr_eq(it, file)) => {}
                    Some(file) => files.push(file),
                }
            }
        }
        let files = files.into_iter().cloned().collect();
        (Module { files, imports: Vec::new(), libraries }, imports)
    }
}

/// Its documents, and no folders.
impl Sources for Workspace {
    fn kind(&self, path: &Path) -> Option<Kind> {
        self.document(&self.identity(path)).map(|_| Kind::File)
    }

    fn bytes(&self, path: &Path, limit: usize) -> Result<Vec<u8>, String> {
        let text = self.document(&self.identity(path)).ok_or("there is no such file")?.text();
        Ok(text[..text.len().min(limit)].to_vec())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.aliases.get(path).cloned().unwrap_or_else(|| InMemory::default().identity(path))
    }
}

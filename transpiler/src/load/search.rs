//! Looks for files: beside the file that names them, and then in some further folders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::paths::{has_extension, path_of, without_rsl};
use crate::source::{Kind, Sources, with_added_extension};

pub struct Search<'a> {
    pub(super) sources: &'a dyn Sources,
    pub(super) folders: &'a [PathBuf],
    /// Each path that was tried, and is no file. A new file there may change the program.
    pub missed: BTreeSet<PathBuf>,
    /// Each file that was found, also if the program has no use for it so far.
    pub found: BTreeSet<PathBuf>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(sources: &'a dyn Sources, folders: &'a [PathBuf]) -> Search<'a> {
        Search { sources, folders, missed: BTreeSet::new(), found: BTreeSet::new() }
    }

    /// The source that `name` means: with its extension, with none, or with that of `refc`'s code.
    pub(super) fn module(&mut self, beside: &Path, name: &Path) -> Option<PathBuf> {
        let places = self.places(beside, &without_rsl(name));
        let extensions: &[_] = if has_extension(name, "ref") { &[] } else { &["ref", "REF"] };
        let sources = places
            .iter()
            .flat_map(|path| extensions.iter().map(|it| with_added_extension(path, it)));
        // These come last: `hello` may well be the program that was built from `hello.ref`.
        let as_named = places.iter().filter(|_| !has_extension(name, "rsl")).cloned();
        self.first_file(sources.chain(as_named))
    }

    /// A name after `*$FROM` may hold blanks, as for `rlmake`, or else words may follow it.
    pub(crate) fn imported(&mut self, user: &Path, words: &[u8]) -> Option<PathBuf> {
        let words: Vec<u8> = words.iter().map(|&it| if it == b'\\' { b'/' } else { it }).collect();
        let first = words.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        let beside = user.parent().unwrap_or(user);
        self.module(beside, &path_of(&words)).or_else(|| self.module(beside, &path_of(first)))
    }

    pub(crate) fn included(&mut self, user: &Path, name: &Path) -> Option<PathBuf> {
        let places = self.places(user.parent().unwrap_or(user), name).into_iter();
        self.first_file(places.flat_map(|path| [with_added_extension(&path, "refi"), path]))
    }

    pub(super) fn beside(&mut self, user: &Path, name: &Path) -> Option<PathBuf> {
        self.first_file([user.parent().unwrap_or(user).join(name)])
    }

    fn places(&self, beside: &Path, name: &Path) -> Vec<PathBuf> {
        let folders = [beside].into_iter().chain(self.folders.iter().map(|folder| &**folder));
        folders.map(|folder| folder.join(name)).collect()
    }

    fn first_file(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Option<PathBuf> {
        paths.into_iter().find(|path| {
            let is_file = self.sources.kind(path) == Some(Kind::File);
            if is_file { &mut self.found } else { &mut self.missed }.insert(path.clone());
            is_file
        })
    }
}

//! The one way by which files reach the compiler.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use super::text::{MAX_SIZE, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
}

/// A tree of files: the disk, an editor's buffers, or a page's modules.
pub trait Sources {
    /// What is at the path, if anything.
    fn kind(&self, path: &Path) -> Option<Kind>;

    /// The first `limit` bytes of the file, or why there are none.
    fn bytes(&self, path: &Path, limit: usize) -> Result<Vec<u8>, String>;

    /// The names of what is in a folder, in any order, or why they are not known.
    fn names(&self, _folder: &Path) -> Result<Vec<OsString>, String> {
        Err("its files cannot be listed".into())
    }

    /// The same for all the names of one file.
    fn identity(&self, path: &Path) -> PathBuf;

    /// Whether these are the files that a running program opens. Only then may the function of a
    /// `$DEFINE` open any.
    fn is_file_system(&self) -> bool {
        false
    }

    /// All the bytes of a source file, or a message that names it.
    fn whole(&self, path: &Path) -> Result<Vec<u8>, String> {
        within_limit(path, self.bytes(path, MAX_SIZE + 1))
    }

    /// The file as a source, or a message that names it.
    fn read(&self, path: &Path) -> Result<Source, String> {
        Ok(Source::new(path, &self.whole(path)?))
    }
}

/// What has been read of a source file, unless it is too much.
pub fn within_limit(path: &Path, read: Result<Vec<u8>, String>) -> Result<Vec<u8>, String> {
    let cause = match read {
        Ok(bytes) if bytes.len() <= MAX_SIZE => return Ok(bytes),
        Ok(_) => "a source file may hold at most 64 MiB".into(),
        Err(cause) => cause,
    };
    Err(format!("cannot read {}: {cause}", path.display()))
}

/// Files that are given as values.
#[derive(Default)]
pub struct InMemory(BTreeMap<PathBuf, Vec<u8>>);

impl InMemory {
    pub fn with(mut self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> InMemory {
        self.0.insert(self.identity(path.as_ref()), bytes.into());
        self
    }
}

impl Sources for InMemory {
    fn kind(&self, path: &Path) -> Option<Kind> {
        let path = self.identity(path);
        let (next, _) = self.0.range(path.clone()..).next()?;
        next.starts_with(&path).then_some(if *next == path { Kind::File } else { Kind::Folder })
    }

    fn bytes(&self, path: &Path, limit: usize) -> Result<Vec<u8>, String> {
        let bytes = self.0.get(&self.identity(path)).ok_or("there is no such file")?;
        Ok(bytes[..bytes.len().min(limit)].to_vec())
    }

    fn names(&self, folder: &Path) -> Result<Vec<OsString>, String> {
        let folder = self.identity(folder);
        let names = self.0.keys().filter_map(|path| path.strip_prefix(&folder).ok()?.iter().next());
        Ok(BTreeSet::from_iter(names).into_iter().map(OsString::from).collect())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let mut plain = PathBuf::new();
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
                part => plain.push(part),
            }
        }
        plain
    }
}

/// `a.b` becomes `a.b.ref`, where `with_extension` would give `a.ref`.
pub fn with_added_extension(path: &Path, extension: &str) -> PathBuf {
    let Some(name) = path.file_name() else { return path.to_owned() };
    let mut name = name.to_owned();
    name.extend([".".as_ref(), std::ffi::OsStr::new(extension)]);
    path.with_file_name(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_in_memory_has_all_the_names_that_it_would_have_on_a_disk() {
        let files = InMemory::default().with("lib/a.ref", "F {}").with("lib-2/b.ref", "");
        assert_eq!(files.read("./lib-2/../lib/a.ref".as_ref()).unwrap().text, b"F {}");
        let kinds = ["lib/a.ref", "lib", "li", "../lib"].map(|it| files.kind(it.as_ref()));
        assert_eq!(kinds, [Some(Kind::File), Some(Kind::Folder), None, None]);
    }

    #[test]
    fn a_file_that_is_too_large_is_refused_by_name() {
        let files = InMemory::default().with("big.ref", vec![b' '; MAX_SIZE + 1]);
        let cause = files.read("big.ref".as_ref()).err().unwrap();
        assert_eq!(cause, "cannot read big.ref: a source file may hold at most 64 MiB");
    }
}

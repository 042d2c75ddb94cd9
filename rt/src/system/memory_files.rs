//! A tree of files in memory, which behaves and fails as one on Linux does.
//!
//! Its root is the current folder, and its only folders are those of the files that it starts with.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::access::Access;

/// What a file takes of the room, besides its name and contents.
const ENTRY: usize = 256;

pub struct MemoryFiles {
    files: BTreeMap<PathBuf, Arc<Contents>>,
    folders: BTreeSet<PathBuf>,
    /// How many more bytes the files may take.
    room: Arc<AtomicUsize>,
}

/// A file that is removed lasts as long as it is open.
struct Contents {
    bytes: Mutex<Vec<u8>>,
    /// What it takes of the room when it is empty.
    entry: usize,
    room: Arc<AtomicUsize>,
}

pub(crate) struct MemoryFile {
    contents: Arc<Contents>,
    position: u64,
    appends: bool,
}

fn fault<T>(kind: ErrorKind) -> io::Result<T> {
    let text = match kind {
        ErrorKind::AlreadyExists => "File exists",
        ErrorKind::DirectoryNotEmpty => "Directory not empty",
        ErrorKind::IsADirectory => "Is a directory",
        ErrorKind::NotADirectory => "Not a directory",
        ErrorKind::StorageFull => "No space left on device",
        _ => "No such file or directory",
    };
    Err(io::Error::new(kind, text))
}

fn take_room(room: &AtomicUsize, bytes: usize) -> io::Result<()> {
    let Some(left) = room.load(Relaxed).checked_sub(bytes) else {
        return fault(ErrorKind::StorageFull);
    };
    room.store(left, Relaxed);
    Ok(())
}

impl Contents {
    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.bytes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn clear(&self) {
        self.room.fetch_add(std::mem::take(&mut *self.bytes()).len(), Relaxed);
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        self.clear();
        self.room.fetch_add(self.entry, Relaxed);
    }
}

impl MemoryFiles {
    /// The files may grow by `room` bytes in all.
    pub fn new(files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>, room: usize) -> MemoryFiles {
        let (folders, room) = (BTreeSet::from([PathBuf::new()]), Arc::new(AtomicUsize::new(room)));
        let mut tree = MemoryFiles { files: BTreeMap::new(), folders, room };
        for (path, bytes) in files {
            let path = PathBuf::from_iter(path.components().filter(|it| is_name(*it)));
            tree.folders.extend(path.ancestors().skip(1).map(Path::to_owned));
            let contents = Contents { bytes: bytes.into(), entry: 0, room: tree.room.clone() };
            tree.files.insert(path, contents.into());
        }
        tree
    }

    /// Each file's path and contents, in order.
    pub fn all(&self) -> impl Iterator<Item = (&Path, Vec<u8>)> {
        self.files.iter().map(|(path, contents)| (&**path, contents.bytes().clone()))
    }

    /// The plain form of a path that leads through folders.
    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        let require_folder = |path: &Path| match self.folders.contains(path) {
            true => Ok(()),
            false if self.files.contains_key(path) => fault(ErrorKind::NotADirectory),
            false => fault(ErrorKind::NotFound),
        };
        let mut plain = PathBuf::new();
        for part in path.components() {
            require_folder(&plain)?;
            match part {
                Component::ParentDir => _ = plain.pop(),
                part if is_name(part) => plain.push(part),
                _ => {}
            }
        }
        match path.as_os_str().as_encoded_bytes() {
            [] => fault(ErrorKind::NotFound),
            [.., b'/'] | [.., b'/', b'.'] => require_folder(&plain).map(|()| plain),
            _ => Ok(plain),
        }
    }

    pub(crate) fn open(&mut self, path: &Path, access: Access) -> io::Result<MemoryFile> {
        let path = self.resolve(path)?;
        let contents = match (self.files.get(&path), self.folders.contains(&path)) {
            (Some(_), _) | (_, true) if access.create_new => fault(ErrorKind::AlreadyExists)?,
            (_, true) => fault(ErrorKind::IsADirectory)?,
            (Some(contents), _) => contents.clone(),
            (None, _) if access.create => {
                let (entry, room) = (ENTRY + path.as_os_str().len(), self.room.clone());
                take_room(&room, entry)?;
                let contents = Contents { bytes: Mutex::default(), entry, room };
                self.files.entry(path).or_insert(contents.into()).clone()
            }
            (None, _) => fault(ErrorKind::NotFound)?,
        };
        if access.truncate {
            contents.clear();
        }
        Ok(MemoryFile { contents, position: 0, appends: access.append })
    }

    pub(crate) fn is_file(&self, path: &Path) -> bool {
        self.resolve(path).is_ok_and(|path| self.files.contains_key(&path))
    }

    pub(crate) fn remove(&mut self, path: &Path) -> io::Result<()> {
        let path = self.resolve(path)?;
        if self.files.remove(&path).is_some() {
            return Ok(());
        }
        let mut all = self.files.keys().chain(&self.folders);
        if path.as_os_str().is_empty() || all.any(|it| it.parent() == Some(&path)) {
            return fault(ErrorKind::DirectoryNotEmpty);
        }
        if self.folders.remove(&path) { Ok(()) } else { fault(ErrorKind::NotFound) }
    }
}

fn is_name(part: Component) -> bool {
    matches!(part, Component::Normal(_))
}

impl MemoryFile {
    fn with_cursor<T>(&mut self, action: impl FnOnce(&mut Cursor<&mut Vec<u8>>) -> T) -> T {
        let mut bytes = self.contents.bytes();
        let mut cursor = Cursor::new(&mut *bytes);
        cursor.set_position(self.position);
        let value = action(&mut cursor);
        self.position = cursor.position();
        value
    }
}

impl Read for MemoryFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with_cursor(|cursor| cursor.read(buffer))
    }
}

impl Seek for MemoryFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.with_cursor(|cursor| cursor.seek(to))
    }
}

impl Write for MemoryFile {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        let length = self.contents.bytes().len();
        if self.appends {
            self.position = length as u64;
        }
        let end = self.position as usize + text.len();
        take_room(&self.contents.room, end.saturating_sub(length))?;
        self.with_cursor(|cursor| cursor.write(text))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

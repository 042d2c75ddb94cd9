//! The cache's folder. It can be deleted at any time.
//!
//! An entry is a file, or a folder of files. Its name is a key and a hash of its contents, and it
//! appears by a rename once it is whole. So builds that run at once, or are interrupted, cannot
//! spoil each other, and an entry that has been damaged since is known as such.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, io};

use sha2::{Digest, Sha256};

use super::scratch::Scratch;
use crate::terminal::failure::Failure;
use crate::terminal::signals;

/// When the cache holds more than this, the files that have been unused longest go.
const MAX_BYTES: u64 = 512 << 20;
/// What is younger than this may belong to a build that is still running.
const GRACE: Duration = Duration::from_secs(60 * 60);

pub struct Store {
    folder: PathBuf,
    /// Stands in when the user's folder cannot be written.
    pub temporary: Option<Scratch>,
}

pub fn hash<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..12].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The hash of an entry. Whether a file may be run is part of it.
fn seal(path: &Path) -> io::Result<String> {
    let about = fs::metadata(path)?;
    if about.is_dir() {
        let sealed =
            |file: fs::DirEntry| Ok(format!("{:?}", (file.file_name(), seal(&file.path())?)));
        let mut files =
            fs::read_dir(path)?.map(|it| sealed(it?)).collect::<io::Result<Vec<_>>>()?;
        files.sort();
        return Ok(hash(files.iter().map(String::as_bytes)));
    }
    #[cfg(unix)]
    let is_executable = std::os::unix::fs::MetadataExt::mode(&about) & 0o100 != 0;
    #[cfg(not(unix))]
    let is_executable = false;
    Ok(hash([&fs::read(path)?[..], &[is_executable.into()]]))
}

pub fn touch(path: &Path) -> io::Result<()> {
    let mut options = File::options();
    // Windows asks for the right to write attributes, which it grants for a running program too.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::access_mode(&mut options, 0x100);
    options.read(true).open(path)?.set_modified(SystemTime::now())
}

fn remove(path: &Path) -> io::Result<()> {
    if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }
}

impl Store {
    pub fn open() -> Result<Store, Failure> {
        let chosen =
            env::var_os("REFAL2RS_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
        let chosen = chosen
            .or_else(|| Some(dirs::cache_dir()?.join("refal2rs")))
            .and_then(|path| std::path::absolute(path).ok());
        // A folder of its own, so that trimming can never meet the user's files. rustc takes only
        // names in UTF-8.
        let folder = chosen.map(|path| path.join("builds")).filter(|path| path.to_str().is_some());
        if let Some(folder) = folder.filter(|folder| {
            fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder)).is_ok()
        }) {
            return Ok(Store { folder, temporary: None });
        }
        let temporary = Scratch::new(&env::temp_dir())?;
        Ok(Store { folder: temporary.path().to_owned(), temporary: Some(temporary) })
    }

    /// For a file that is no entry.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// A sound entry whose key begins with `key`. It counts as just used, and damaged ones go.
    pub fn find(&self, key: &str) -> Option<PathBuf> {
        self.find_where(key, |_| true)
    }

    /// The same, among those whose name `suits`.
    pub fn find_where(&self, key: &str, suits: impl Fn(&str) -> bool) -> Option<PathBuf> {
        let names = fs::read_dir(&self.folder)
            .ok()?
            .filter_map(|it| it.ok()?.file_name().into_string().ok());
        names.filter(|name| name.starts_with(key) && suits(name)).find_map(|name| {
            let (path, stem) = (self.folder.join(&name), name.split('.').next()?);
            if !seal(&path).is_ok_and(|seal| stem.ends_with(&seal)) {
                _ = remove(&path);
                return None;
            }
            _ = touch(&path);
            Some(path)
        })
    }

    /// Has `compile` turn `sources` into a new entry, in a scratch folder.
    pub fn make<'a>(
        &self,
        (key, suffix): (&str, &str),
        sources: impl IntoIterator<Item = (&'a str, &'a str)>,
        compile: impl FnOnce(&Scratch, &Path) -> Result<(), Failure>,
    ) -> Result<PathBuf, Failure> {
        let _held = signals::hold();
        let scratch = Scratch::new(&self.folder)?;
        for (name, text) in sources {
            let file = scratch.path().join(name);
            let written = fs::create_dir_all(file.parent().unwrap_or(scratch.path()))
                .and_then(|()| fs::write(&file, text));
            written.map_err(Failure::of_file("write", &file))?;
        }
        // A linker for Windows may add `.exe` to a name without it.
        let output = scratch.path().join(format!("output{suffix}"));
        compile(&scratch, &output)?;
        let seal = seal(&output).map_err(Failure::of_file("read", &output))?;
        let path = self.folder.join(format!("{key}-{seal}{suffix}"));
        match fs::rename(&output, &path) {
            // A folder cannot replace the one that another build has made meanwhile.
            Err(error) => self.find(key).ok_or_else(|| Failure::of_file("write", &path)(error)),
            Ok(()) => Ok(path),
        }
    }

    pub fn trim(&self) -> io::Result<()> {
        let mut files = Vec::new();
        for entry in fs::read_dir(&self.folder)? {
            let (path, about) = entry.and_then(|entry| Ok((entry.path(), entry.metadata()?)))?;
            let age = about.modified()?.elapsed().unwrap_or_default();
            if !about.is_dir() {
                files.push((age, about.len(), path));
            } else if age > 24 * GRACE {
                fs::remove_dir_all(path)?;
            }
        }
        files.sort();
        let mut total = 0;
        for (age, size, path) in files {
            total += size;
            if total > MAX_BYTES && age > GRACE {
                fs::remove_file(path)?;
            }
        }
        Ok(())
    }
}

//! The files that a program can reach: the system's, or those of the thread's `sandbox`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::access::Access;
#[cfg(feature = "compiler")]
use super::sandbox;

#[cfg(not(feature = "compiler"))]
pub(crate) type File = fs::File;
#[cfg(feature = "compiler")]
pub(crate) type File = Box<dyn Opened>;

#[cfg(feature = "compiler")]
pub(crate) trait Opened: io::Read + io::Write + io::Seek + Send + Sync {}
#[cfg(feature = "compiler")]
impl<T: io::Read + io::Write + io::Seek + Send + Sync> Opened for T {}

pub(crate) fn open(path: &Path, access: Access) -> io::Result<File> {
    #[cfg(feature = "compiler")]
    if let Some(file) = sandbox::with(|it| it.files.open(path, access)) {
        return Ok(Box::new(file?));
    }
    let Access { read, write, append, create, create_new, truncate } = access;
    let mut options = fs::OpenOptions::new();
    options.read(read).write(write).append(append);
    let file = options.create(create).create_new(create_new).truncate(truncate).open(path);
    #[cfg(feature = "compiler")]
    let file = file.map(|file| Box::new(file) as File);
    file
}

pub(crate) fn is_file(path: &Path) -> bool {
    #[cfg(feature = "compiler")]
    if let Some(is_file) = sandbox::with(|it| it.files.is_file(path)) {
        return is_file;
    }
    path.is_file()
}

/// Removes a file, or an empty folder.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    #[cfg(feature = "compiler")]
    if let Some(outcome) = sandbox::with(|it| it.files.remove(path)) {
        return outcome;
    }
    let is_folder = fs::symlink_metadata(path).is_ok_and(|about| about.is_dir());
    if is_folder { fs::remove_dir(path) } else { fs::remove_file(path) }
}

pub(crate) fn current_folder() -> io::Result<PathBuf> {
    #[cfg(feature = "compiler")]
    if sandbox::is_entered() {
        return Ok("/".into());
    }
    env::current_dir()
}

//! The file system, as the compiler's sources.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::source::{Kind, Sources};

pub struct Disk;

impl Sources for Disk {
    fn kind(&self, path: &Path) -> Option<Kind> {
        path.metadata().ok().map(|about| if about.is_dir() { Kind::Folder } else { Kind::File })
    }

    fn bytes(&self, path: &Path, limit: usize) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|it| it.take(limit as u64).read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|error| error.to_string())
    }

    fn names(&self, folder: &Path) -> Result<Vec<OsString>, String> {
        let names = folder.read_dir().and_then(|all| all.map(|it| Ok(it?.file_name())).collect());
        names.map_err(|error| error.to_string())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn is_file_system(&self) -> bool {
        true
    }
}

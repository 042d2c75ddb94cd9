//! The names of files.

use std::path::{Path, PathBuf};

/// Whether the file is named as one of MST schemes.
pub fn is_scheme(path: &Path) -> bool {
    has_extension(path, "mst")
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// On Unix a file's name may be in any code page.
pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub(super) fn without_rsl(name: &Path) -> PathBuf {
    if has_extension(name, "rsl") { name.with_extension("") } else { name.to_owned() }
}

//! Writes files so that a reader sees the old contents or the new, and never a part.

use std::io::{self, Write};
use std::path::Path;

/// Replaces the file at `path`, or writes to the device or pipe that it names.
pub fn write_whole(path: &Path, contents: &[u8], is_executable: bool) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if path.exists() && !path.is_file() {
        return std::fs::write(path, contents);
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if is_executable {
        0o777
    } else {
        0o666
    }));
    #[cfg(not(unix))]
    let _ = is_executable;
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    let mut file = builder.tempfile_in(folder.unwrap_or(Path::new(".")))?;
    file.write_all(contents)?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

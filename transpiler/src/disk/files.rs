//! Writes files so that a reader sees the old contents or the new, and all else about them stays.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

/// Linux follows no more.
const MAX_LINKS: usize = 40;

enum Destination {
    /// A descriptor that the process was given, a device or a pipe.
    Stream(Box<dyn Write>),
    /// It is no link, and need not exist.
    File(PathBuf),
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn destination(path: &Path) -> io::Result<Destination> {
    let (mut path, descriptors) = (path.to_owned(), Path::new("/dev/fd").canonicalize().ok());
    for _ in 0..MAX_LINKS {
        let is_descriptor =
            descriptors.is_some() && folder_of(&path).canonicalize().ok() == descriptors;
        // To open one of these anew would lose its place in the file.
        let stream: Box<dyn Write> = match path.file_name().filter(|_| is_descriptor) {
            Some(number) if number == "1" => Box::new(io::stdout()),
            Some(number) if number == "2" => Box::new(io::stderr()),
            Some(_) => Box::new(File::options().append(true).open(&path)?),
            None if path.is_symlink() => {
                path = folder_of(&path).join(fs::read_link(&path)?);
                continue;
            }
            None if path.exists() && !path.is_file() => Box::new(File::create(&path)?),
            None => return Ok(Destination::File(path)),
        };
        return Ok(Destination::Stream(stream));
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// For output that is read as it grows. It empties a file, but adds to a descriptor's.
pub fn create(path: &Path) -> io::Result<Box<dyn Write>> {
    match destination(path)? {
        Destination::Stream(stream) => Ok(stream),
        Destination::File(path) => Ok(Box::new(File::create(path)?)),
    }
}

/// Gives the file at `path` new contents, or writes to the stream that it names.
pub fn write_whole(path: &Path, contents: &[u8], is_executable: bool) -> io::Result<()> {
    let path = match destination(path)? {
        Destination::Stream(mut stream) => {
            return stream.write_all(contents).and_then(|()| stream.flush());
        }
        Destination::File(path) => path,
    };
    let Ok(old) = fs::metadata(&path) else { return replace(&path, contents, None, is_executable) };
    let in_place = || overwrite(&path, contents, &old, is_executable);
    let by_rename = || replace(&path, contents, Some(&old), is_executable);
    // A new file would lack the old one's other names, and its folder may not take one.
    if has_other_names(&old) {
        in_place().or_else(|error| match error.kind() {
            io::ErrorKind::PermissionDenied | io::ErrorKind::ExecutableFileBusy => by_rename(),
            _ => Err(error),
        })
    } else {
        by_rename().or_else(|error| match error.kind() {
            io::ErrorKind::PermissionDenied | io::ErrorKind::ResourceBusy => in_place(),
            _ => Err(error),
        })
    }
}

fn replace(
    path: &Path,
    contents: &[u8],
    old: Option<&Metadata>,
    is_executable: bool,
) -> io::Result<()> {
    fs::metadata(folder_of(path))?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    if old.is_none() {
        let mode = if is_executable { 0o777 } else { 0o666 };
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
    }
    // Its error would name the temporary file.
    let file = builder.prefix(".refal2rs").tempfile_in(folder_of(path));
    let mut file = file.map_err(|error| io::Error::from(error.kind()))?;
    if let Some(old) = old {
        copy_access(old, file.as_file(), is_executable)?;
    }
    file.write_all(contents)?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// What makes the file longer is written first, so that a full disk leaves it as it was.
fn overwrite(path: &Path, contents: &[u8], old: &Metadata, is_executable: bool) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let (head, tail) = contents.split_at(old.len().min(contents.len() as u64) as usize);
    file.seek(io::SeekFrom::End(0))?;
    file.write_all(tail).inspect_err(|_| _ = file.set_len(old.len()))?;
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(contents.len() as u64)?;
    copy_access(old, &file, is_executable)
}

/// Gives `file` the owner and mode of `old`. Whoever may read an executable may run it.
#[cfg(unix)]
fn copy_access(old: &Metadata, file: &File, is_executable: bool) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let new = file.metadata()?;
    if (new.uid(), new.gid()) != (old.uid(), old.gid()) {
        // Only some users may give a file away.
        _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    let runners =
        if is_executable && old.mode() & 0o111 == 0 { (old.mode() & 0o444) >> 2 } else { 0 };
    let mode = old.mode() & 0o777 | runners;
    if new.mode() & 0o777 == mode {
        Ok(())
    } else {
        file.set_permissions(PermissionsExt::from_mode(mode))
    }
}

#[cfg(not(unix))]
fn copy_access(_: &Metadata, _: &File, _: bool) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

/// Whether both are names of one ordinary file.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().map(|about| (about.dev(), about.ino())).ok()
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    a.is_file() && identity(a) == identity(b)
}

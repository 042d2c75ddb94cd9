//! Writes what an action makes, to a file or to standard output.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use refal2rs::disk::files::{is_same_file, write_whole};
use refal2rs::load::Unit;

use crate::terminal::failure::Failure;

/// A file in the current folder that is named after the first module. If `first`, as it was listed,
/// is a folder, the file is in that, and has its name.
pub fn named_after(first: &Path, units: &[Unit], suffix: &str) -> PathBuf {
    let module = &units[0].source.path;
    let is_folder = first.is_dir() && (module.starts_with(first) || first == Path::new("."));
    let folder = first.canonicalize().ok().filter(|_| is_folder);
    let mut name = folder
        .as_ref()
        .and_then(|it| it.file_name())
        .or(module.file_stem())
        .unwrap_or_default()
        .to_owned();
    name.push(suffix);
    if is_folder { first.join(name) } else { name.into() }
}

/// A word of a command line that is shown to the user, in quotes if it needs them.
pub fn for_shell(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let is_plain = |it: char| it.is_alphanumeric() || "+,-./:=@_".contains(it);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', "'\\''"))
}

pub fn refuse_overwriting(units: &[Unit], output: Option<&Path>) -> Result<(), Failure> {
    let mut sources = units.iter().flat_map(|unit| unit.source.files());
    sources.try_for_each(|source| refuse_overwriting_file(&source.path, output))
}

pub fn refuse_overwriting_file(source: &Path, output: Option<&Path>) -> Result<(), Failure> {
    if output.is_some_and(|output| is_same_file(source, output)) {
        return Err(Failure::Other(format!(
            "the output would replace the source {}; name another with -o",
            source.display()
        )));
    }
    Ok(())
}

pub fn write_text(output: Option<&Path>, text: &[u8]) -> Result<(), Failure> {
    crate::terminal::progress::stop();
    let written = match output {
        Some(path) => write_whole(path, text, false),
        None => io::stdout().write_all(text).and_then(|()| io::stdout().flush()),
    };
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        _ => {
            written.map_err(Failure::of_file("write", output.unwrap_or("standard output".as_ref())))
        }
    }
}

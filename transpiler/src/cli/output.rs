//! Writes what an action makes, to a file or to standard output.

use std::io::{self, Write};
use std::path::Path;

use refal2rs::files::write_whole;
use refal2rs::load::Unit;

use crate::failure::Failure;

pub fn refuse_overwriting(units: &[Unit], output: Option<&Path>) -> Result<(), Failure> {
    let mut sources = units.iter().flat_map(|unit| unit.source.files());
    sources.try_for_each(|source| refuse_overwriting_file(&source.path, output))
}

pub fn refuse_overwriting_file(source: &Path, output: Option<&Path>) -> Result<(), Failure> {
    let Some(output) = output.and_then(|path| path.canonicalize().ok()) else { return Ok(()) };
    if source.canonicalize().is_ok_and(|path| path == output) {
        return Err(Failure::Other(format!(
            "the output would replace the source {}; name another with -o",
            source.display()
        )));
    }
    Ok(())
}

pub fn write_text(output: Option<&Path>, text: &[u8]) -> Result<(), Failure> {
    match output {
        Some(path) => write_whole(path, text, false).map_err(Failure::of_file("write", path)),
        None => match io::stdout().write_all(text).and_then(|()| io::stdout().flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::of_file("write", Path::new("standard output"))(error))
            }
            _ => Ok(()),
        },
    }
}

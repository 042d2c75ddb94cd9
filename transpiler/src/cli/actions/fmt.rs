//! `refal2rs fmt`

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use refal2rs::disk::Disk;
use refal2rs::format::format;
use refal2rs::load::{files_in, is_scheme};
use refal2rs::source::{MAX_SIZE, Sources, with_added_extension, within_limit};

use crate::terminal::failure::Failure;
use crate::terminal::output::write_text;

const STANDARD_INPUT: &str = "<stdin>";

#[derive(Args)]
pub struct Fmt {
    /// Files or folders; `-` formats standard input to standard output
    #[arg(default_value = ".")]
    files: Vec<PathBuf>,
    /// Change nothing, but list the files that would change; the status is then 1
    #[arg(long)]
    check: bool,
}

impl Fmt {
    /// A file that cannot be formatted does not keep the others from it.
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let mut status = ExitCode::SUCCESS;
        let mut note = |failure: Failure| {
            failure.report();
            status = ExitCode::FAILURE;
        };
        for name in &self.files {
            if name == Path::new("-") {
                self.standard_input().unwrap_or_else(&mut note);
                continue;
            }
            for path in files(name).map_err(&mut note).unwrap_or_default() {
                self.file(&path).unwrap_or_else(&mut note);
            }
        }
        Ok(status)
    }

    fn standard_input(&self) -> Result<(), Failure> {
        let (path, mut bytes) = (Path::new(STANDARD_INPUT), Vec::new());
        let read = io::stdin().take(MAX_SIZE as u64 + 1).read_to_end(&mut bytes);
        let bytes = within_limit(path, read.map(|_| bytes).map_err(|error| error.to_string()));
        let bytes = bytes.map_err(Failure::Other)?;
        let formatted = format(path, &bytes)?;
        if self.check { compare(path, &bytes, &formatted) } else { write_text(None, &formatted) }
    }

    fn file(&self, path: &Path) -> Result<(), Failure> {
        let bytes = Disk.whole(path).map_err(Failure::Other)?;
        let formatted = format(path, &bytes)?;
        if self.check || formatted == bytes {
            return compare(path, &bytes, &formatted);
        }
        if path.metadata().is_ok_and(|about| about.permissions().readonly()) {
            return Err(Failure::Other(format!(
                "cannot write {}: it is read-only",
                path.display()
            )));
        }
        write_text(Some(path), &formatted)
    }
}

fn files(name: &Path) -> Result<Vec<PathBuf>, Failure> {
    let module = with_added_extension(name, "ref");
    if name.is_dir() {
        files_in(&Disk, name, &["ref", "refi"]).map_err(Failure::Other)
    } else if is_scheme(name) {
        let cause = "the columns of an MST scheme are part of its meaning";
        Err(Failure::Other(format!("cannot format {}: {cause}", name.display())))
    } else {
        Ok(vec![if !name.exists() && module.exists() { module } else { name.into() }])
    }
}

/// Names the first line that would change.
fn compare(path: &Path, old: &[u8], new: &[u8]) -> Result<(), Failure> {
    if old == new {
        return Ok(());
    }
    let same = old.iter().zip(new).take_while(|(old, new)| old == new);
    let line = 1 + same.filter(|(byte, _)| **byte == b'\n').count();
    write_text(None, format!("{}:{line}: not formatted\n", path.display()).as_bytes())?;
    Err(Failure::Status(1))
}

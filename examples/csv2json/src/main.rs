//! A command-line tool whose work is done in `refal/csv.ref`. Rust reads the arguments, gives the
//! call its input, and words the errors.
#![forbid(unsafe_code)]

use std::error::Error;
use std::fmt;
use std::fs::File;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use refal_rt::{Context, ErrorKind};

refal_rt::include_refal!(csv);

/// Converts CSV, whose first line names the columns, to one JSON object on each line.
#[derive(Parser)]
struct Options {
    /// The CSV file [default: standard input]
    file: Option<PathBuf>,
    /// The character between fields
    #[arg(short, long, default_value_t = ',')]
    separator: char,
}

#[derive(Debug)]
struct Mistake {
    line: u32,
    cause: String,
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}

impl Error for Mistake {}

/// `<Reject s.Line e.Cause>`. Its error ends the call, however deep that is.
fn reject(line: u32, cause: String) -> Result<(), Mistake> {
    Err(Mistake { line, cause })
}

fn convert(options: &Options) -> Result<(), String> {
    let mut context = Context::new();
    if let Some(path) = &options.file {
        context.input(File::open(path).map_err(|error| error.to_string())?);
    }
    match context.run(|| csv::convert(options.separator)) {
        // The reader of the output has had enough, as in `csv2json | head`.
        Err(error) if error.kind() == ErrorKind::Exit => Ok(()),
        outcome => outcome.map_err(|error| error.source().unwrap_or(&error).to_string()),
    }
}

fn main() -> ExitCode {
    let options = Options::parse();
    let Err(cause) = convert(&options) else { return ExitCode::SUCCESS };
    eprintln!("csv2json: {}: {cause}", options.file.unwrap_or("standard input".into()).display());
    ExitCode::FAILURE
}

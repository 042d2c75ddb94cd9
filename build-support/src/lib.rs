//! Compiles Refal-5 modules to Rust from a build script.
//!
//! ```no_run
//! // build.rs
//! fn main() -> Result<(), refal_build::Error> {
//!     refal_build::compile(&["refal/words.ref"])
//! }
//! ```
//!
//! The crate then depends on `refal-rt`, and `refal_rt::include_refal!(words);` brings the module
//! in. `$ENTRY ReverseWords` becomes `words::reverse_words`, with the comment above it as its
//! documentation. [`Builder`] has the settings.
#![allow(clippy::needless_doctest_main)]
#![warn(missing_docs)]

mod cargo;
#[cfg(test)]
mod tests;
mod translate;

use std::fmt;
use std::path::{Path, PathBuf};

/// Why the modules could not be compiled. Each mistake in a source is shown with its place.
pub struct Error(String);

impl Error {
    fn new(cause: impl fmt::Display) -> Error {
        Error(cause.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The same as `Display`, so that an error returned from `main` is readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// How much work goes into the generated code. All levels give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// The plain translation.
    O0,
    /// Formats and borrowing.
    O1,
    /// Supercompilation as well.
    #[default]
    O2,
}

/// What a character is in the text that a module holds, reads or gets from built-ins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chars {
    /// A byte, as in Refal-5. Text from Rust arrives as its UTF-8 bytes.
    Bytes,
    /// A Unicode scalar value, as `Expr::from(&str)` makes them.
    #[default]
    Unicode,
}

/// Compiles `files` with the default settings of a [`Builder`].
///
/// # Errors
///
/// If a source cannot be read or has mistakes, or if the caller is not a build script.
pub fn compile(files: &[impl AsRef<Path>]) -> Result<(), Error> {
    Builder::new().compile(files)
}

/// The settings of a compilation. Paths are relative to the package's folder.
///
/// ```no_run
/// use refal_build::{Builder, Chars, Level};
///
/// fn main() -> Result<(), refal_build::Error> {
///     Builder::new()
///         .level(Level::O1)
///         .chars(Chars::Bytes)
///         .search_dir("refal")
///         .compile(&["lexer", "parser"])
/// }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    level: Level,
    budget: Option<f64>,
    chars: Chars,
    search_dirs: Vec<PathBuf>,
    out_dir: Option<PathBuf>,
}

impl Builder {
    /// The defaults: [`Level::O2`], [`Chars::Unicode`], and Cargo's `OUT_DIR`.
    pub fn new() -> Builder {
        Builder::default()
    }

    /// Sets the level of optimisation.
    pub fn level(&mut self, level: Level) -> &mut Builder {
        self.level = level;
        self
    }

    /// Lets the supercompiler spend `factor` times its usual work and code, from 0 to 1000. A
    /// large constant, such as a program to interpret, may need more than the default of 1.
    pub fn budget(&mut self, factor: f64) -> &mut Builder {
        self.budget = Some(factor);
        self
    }

    /// Sets what a character is in the modules that have no `*$CHARS` line.
    pub fn chars(&mut self, chars: Chars) -> &mut Builder {
        self.chars = chars;
        self
    }

    /// Adds a folder to look in, after those added before, for a listed module that is not where
    /// its path says, or for a module of `*$FROM` that is not beside the one that names it.
    pub fn search_dir(&mut self, folder: impl AsRef<Path>) -> &mut Builder {
        self.search_dirs.push(folder.as_ref().to_owned());
        self
    }

    /// Writes `NAME.rs` for each module into this folder, to be brought in with `include!`. The
    /// caller then need not be a build script.
    pub fn out_dir(&mut self, folder: impl AsRef<Path>) -> &mut Builder {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Links `files` as one program, and writes each as a module for `refal_rt::include_refal!`.
    /// Cargo is told to show Refal's warnings, and to run the script again when a source changes.
    ///
    /// Modules that are found through `*$FROM` comments, and the built-in `reflib`, are included
    /// with the first listed module.
    ///
    /// # Errors
    ///
    /// If a source cannot be read or has mistakes, if there is no folder to write to, or if the
    /// budget is out of its range.
    pub fn compile(&self, files: &[impl AsRef<Path>]) -> Result<(), Error> {
        let files: Vec<PathBuf> = files.iter().map(|file| file.as_ref().to_owned()).collect();
        let cargos_dir = std::env::var_os("OUT_DIR").map(PathBuf::from);
        let (report, outcome) = self.build(&files, cargos_dir.as_deref());
        match cargos_dir {
            Some(folder) => report.directives(&folder).iter().for_each(|line| println!("{line}")),
            None => report.warnings.iter().for_each(|warning| eprintln!("{warning}\n")),
        }
        outcome
    }
}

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
mod error;
mod output;
mod settings;
#[cfg(test)]
mod tests;
mod translate;

use std::env;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cargo::Script;
pub use error::{Error, Mistake};
use settings::Settings;
pub use settings::{Chars, Level};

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
pub struct Builder(Settings);

impl Builder {
    /// The defaults: [`Level::O2`], [`Chars::Unicode`], and Cargo's `OUT_DIR`.
    pub fn new() -> Builder {
        Builder::default()
    }

    /// Sets the level of optimisation. Unless this or the [`budget`](Builder::budget) is set, a
    /// debug build has a budget of 0, so that a failure can give all its pending calls.
    pub fn level(&mut self, level: Level) -> &mut Builder {
        self.0.level = Some(level);
        self
    }

    /// With `true`, the code tells of each call and value, for `refal_rt::Context::trace` and
    /// `profile`. It is then built at [`Level::O0`], and is slower. The environment variable
    /// `REFAL_TRACE` switches this on too.
    pub fn tracing(&mut self, is_on: bool) -> &mut Builder {
        self.0.is_tracing = is_on;
        self
    }

    /// Lets the supercompiler spend `factor` times its usual work and code, from 0 to 1000. A
    /// large constant, such as a program to interpret, may need more than the default of 1.
    pub fn budget(&mut self, factor: f64) -> &mut Builder {
        self.0.budget = Some(factor);
        self
    }

    /// Sets what a character is in the modules that have no `*$CHARS` line.
    pub fn chars(&mut self, chars: Chars) -> &mut Builder {
        self.0.chars = chars;
        self
    }

    /// Makes a kind of warning an error, by the name that its message shows, as in
    /// `"missing-case"`. `"all"` denies every kind. A `*$ALLOW` in the source still holds.
    pub fn deny(&mut self, warning: &str) -> &mut Builder {
        self.0.denied.push(warning.to_owned());
        self
    }

    /// Adds a folder to look in, after those added before, for a listed module that is not where
    /// its path says, or for a module of `*$FROM` that is not beside the one that names it.
    pub fn search_dir(&mut self, folder: impl AsRef<Path>) -> &mut Builder {
        self.0.search_dirs.push(folder.as_ref().to_owned());
        self
    }

    /// Writes `NAME.rs` for each module into this folder, to be brought in with `include!`. The
    /// caller then need not be a build script.
    pub fn out_dir(&mut self, folder: impl AsRef<Path>) -> &mut Builder {
        self.0.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Links `files` as one program, and writes each as a module for `refal_rt::include_refal!`.
    /// Cargo is told to show Refal's warnings, and to run the script again when a source changes
    /// or a new file hides one. The first call removes what the script's last run left in `OUT_DIR`.
    ///
    /// Modules that are found through `*$FROM` comments, and the built-in `reflib`, are included
    /// with the first listed module.
    ///
    /// # Errors
    ///
    /// If a source cannot be read or has mistakes, if there is no folder to write to, if an
    /// earlier call has written another module of the same name, if the budget is out of its
    /// range, or if a denied warning is found or has no such name.
    pub fn compile(&self, files: &[impl AsRef<Path>]) -> Result<(), Error> {
        let files: Vec<PathBuf> = files.iter().map(|file| file.as_ref().to_owned()).collect();
        // Cargo also sets `OUT_DIR` for a package's tests, but `NUM_JOBS` for its script alone.
        let is_script = self.0.out_dir.is_none() || env::var_os("NUM_JOBS").is_some();
        let Some(out_dir) = env::var_os("OUT_DIR").filter(|_| is_script) else {
            let (report, outcome) = self.0.build(&files, None);
            report.warnings.iter().for_each(|warning| eprintln!("{warning}\n"));
            return outcome;
        };
        let mut script = SCRIPT.lock().unwrap_or_else(PoisonError::into_inner);
        script.take_if(|script| script.out_dir != out_dir);
        let script = script.get_or_insert_with(|| Script::start(out_dir.into()));
        let is_debug = env::var_os("PROFILE").is_some_and(|profile| profile == "debug");
        let mut settings = if is_debug { self.0.clone().for_debugging() } else { self.0.clone() };
        settings.is_tracing |=
            env::var_os("REFAL_TRACE").is_some_and(|it| !it.is_empty() && it != "0");
        println!("cargo::rerun-if-env-changed=REFAL_TRACE");
        let (report, outcome) = settings.build(&files, Some(script));
        script.directives(&report).iter().for_each(|line| println!("{line}"));
        outcome
    }
}

/// What the calls of one build script know of each other.
static SCRIPT: Mutex<Option<Script>> = Mutex::new(None);

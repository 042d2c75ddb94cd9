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
//! in. `$ENTRY ReverseWords` becomes `words::reverse_words`.
#![allow(clippy::needless_doctest_main)]

#[cfg(test)]
mod tests;

use std::fmt;
use std::path::{Path, PathBuf};

use refal_rt::generated::Chars;
use refal2rs::files::write_whole;
use refal2rs::load::read_listed;
use refal2rs::pipeline::{self, Level};
use refal2rs::rust::{RustModule, Target};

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

/// Compiles `files` together, each to a module for `refal_rt::include_refal!`, and tells Cargo to
/// run the build script again when a source changes.
///
/// Paths are relative to the package's folder. Modules that are found through `*$FROM` comments,
/// and the built-in `reflib`, are included with the first listed module. Characters are Unicode
/// scalar values, unless a module says `*$CHARS Bytes;`.
///
/// # Errors
///
/// If a source cannot be read or has mistakes, or if the caller is not a build script.
pub fn compile(files: &[impl AsRef<Path>]) -> Result<(), Error> {
    let files: Vec<PathBuf> = files.iter().map(|file| file.as_ref().to_owned()).collect();
    let out_dir = std::env::var_os("OUT_DIR").map(PathBuf::from);
    let (directives, outcome) = build(&files, out_dir.as_deref());
    directives.iter().for_each(|directive| println!("{directive}"));
    outcome
}

/// The lines for Cargo, which are due whatever the outcome, and the outcome.
fn build(files: &[PathBuf], out_dir: Option<&Path>) -> (Vec<String>, Result<(), Error>) {
    let Some(out_dir) = out_dir else {
        let cause = "OUT_DIR is not set: call `refal_build::compile` from a build script, build.rs";
        return (Vec::new(), Err(Error::new(cause)));
    };
    let mut watched = files.to_vec();
    let outcome = pipeline::on_large_stack(|| translate(files, out_dir, &mut watched))
        .unwrap_or_else(|error| Err(Error(format!("cannot start the compiler: {error}"))));
    (watched.iter().map(|path| rerun_directive(path)).collect(), outcome)
}

/// Writes the Rust. Once the sources have been found, they replace `watched`.
fn translate(files: &[PathBuf], out_dir: &Path, watched: &mut Vec<PathBuf>) -> Result<(), Error> {
    if files.is_empty() {
        return Err(Error::new("`refal_build::compile` needs at least one file"));
    }
    let mut units = pipeline::load(files, Chars::Unicode).map_err(Error::new)?;
    // Cargo would take the built-in module for a file that changes on every build.
    let sources = units.iter().map(|unit| unit.source.path.clone());
    *watched = sources.filter(|path| path.exists()).collect();

    // These come first among the units. One name may stand for several, as `a+b` does.
    let listed = read_listed(files, Chars::Unicode).map_err(Error::new)?;
    let is_listed = |module: &RustModule| {
        listed.get(module.id.0 as usize).is_some_and(|unit| unit.source.path.exists())
    };
    let program = pipeline::link(&mut units, Target::Library).map_err(Error::new)?;
    let (mut modules, _) = pipeline::to_modules(program, Level::O2, Target::Library);
    modules.sort_by_key(|module| !is_listed(module));
    let own_files = modules.iter().filter(|module| is_listed(module)).count().max(1);
    for found in modules.split_off(own_files.min(modules.len())) {
        modules[0].text.extend(["\n", &found.text]);
    }
    modules.iter().try_for_each(|module| {
        let path = out_dir.join(format!("{}.rs", module.name));
        write_whole(&path, module.text.as_bytes(), false)
            .map_err(|error| Error(format!("cannot write {}: {error}", path.display())))
    })
}

/// Cargo reads directives as trimmed lines of UTF-8. A path that cannot be written so is watched
/// through the nearest folder that can.
fn rerun_directive(path: &Path) -> String {
    let fits =
        |text: &&str| !text.is_empty() && !text.contains(['\n', '\r']) && text.trim() == *text;
    let watched = path.ancestors().filter_map(Path::to_str).find(fits).unwrap_or(".");
    format!("cargo::rerun-if-changed={watched}")
}

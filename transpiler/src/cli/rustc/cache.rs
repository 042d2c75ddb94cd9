//! Compiles programs and their runtime, and keeps them in the user's cache.
//!
//! The key of each is a hash of all that goes into it.

use std::path::PathBuf;
use std::{env, fs};

use refal_rt::compiler::SOURCES;
use refal2rs::load::Unit;
use refal2rs::pipeline::{self, Settings};
use refal2rs::rust::Target;

use super::compile::{Flavour, Rustc};
use super::pool;
use super::store::{Store, hash};
use super::toolchain::Toolchain;
use crate::terminal::failure::Failure;

pub struct Cache(Store);

/// What tells this build of the compiler from any other.
fn compiler_identity() -> String {
    let about =
        env::current_exe().and_then(fs::metadata).map(|about| (about.len(), about.modified().ok()));
    format!("{} {:?}", env!("CARGO_PKG_VERSION"), about.ok())
}

impl Cache {
    pub fn open() -> Result<Cache, Failure> {
        Store::open().map(Cache)
    }

    #[cfg_attr(not(unix), allow(dead_code))]
    pub fn is_temporary(&self) -> bool {
        self.0.temporary.is_some()
    }

    /// The program's executable, which is built now if need be.
    pub fn executable(
        &self,
        units: &[Unit],
        settings: Settings,
        flavour: Flavour,
    ) -> Result<PathBuf, Failure> {
        let level = settings.level;
        // Which files make up each module counts too, and how its characters were read.
        let modules = units.iter().map(|unit| (unit.source.files().count(), unit.syntax.chars));
        let modules = Vec::from_iter(modules);
        let setting = format!("{} {settings:?} {flavour:?} {modules:?}", compiler_identity());
        let sources = units
            .iter()
            .flat_map(|unit| unit.source.files())
            .flat_map(|source| [source.path.as_os_str().as_encoded_bytes(), &source.text]);
        let of_any_rustc = format!("program-{}", hash(sources.chain([setting.as_bytes()])));
        let toolchain = Toolchain::find();
        let key = match &toolchain {
            Ok(toolchain) => {
                Some(format!("{of_any_rustc}-{}", hash([toolchain.version.as_bytes()])))
            }
            Err(unusable) => unusable.is_out_of_reach.then_some(of_any_rustc),
        };
        // `--classic` can reject sources that have been built before.
        if units.iter().all(|unit| unit.problems.is_empty())
            && let Some(path) = key.as_ref().and_then(|key| self.0.find(key))
        {
            if settings.tuning.observer.as_ref().is_some_and(|it| it.explains()) {
                pipeline::optimise(&mut pipeline::link(units, Target::Program)?, settings);
            }
            return Ok(path);
        }
        let mut program = pipeline::link(units, Target::Program)?;
        let toolchain = toolchain.map_err(|unusable| unusable.failure)?;
        if flavour == Flavour::Profiled {
            program.probing = refal2rs::graph::Probing::Profile;
        }
        let pipeline::Executable { rust, forks, needs_evaluator } =
            pipeline::to_executable(program, settings);
        let flavour = match flavour {
            Flavour::Parallel if !forks => Flavour::Plain,
            flavour => flavour,
        };
        let mut rustc = Rustc::new(toolchain, flavour);
        if flavour == Flavour::Parallel {
            rustc.libraries = Some(self.pool(&rustc)?);
        }
        let runtime = self.runtime(&rustc, needs_evaluator)?;
        let name = (&*key.unwrap_or_default(), env::consts::EXE_SUFFIX);
        let start = SOURCES.iter().filter(|(path, _)| *path == "storage/threads/start.rs");
        let files = start.map(|(_, text)| ("start.rs", *text)).chain([("program.rs", &*rust)]);
        let path = self
            .0
            .make(name, files, |scratch, output| rustc.program(scratch, &runtime, level, output))?;
        // A cache that cannot be trimmed is no reason to fail a build.
        _ = self.0.trim();
        Ok(path)
    }

    /// The folder with the libraries of the thread pool.
    fn pool(&self, rustc: &Rustc) -> Result<PathBuf, Failure> {
        let key =
            format!("pool-{}", hash([pool::SOURCES[0].1, &rustc.identity()].map(str::as_bytes)));
        let build = |scratch: &_, output: &_| pool::build(rustc, scratch, output);
        self.0.find(&key).map_or_else(|| self.0.make((&key, ""), pool::SOURCES, build), Ok)
    }

    fn runtime(&self, rustc: &Rustc, has_evaluator: bool) -> Result<PathBuf, Failure> {
        let sources = SOURCES.iter().flat_map(|(path, text)| [path.as_bytes(), text.as_bytes()]);
        // A runtime fits only that very build of its libraries, whose name has their hash.
        let libraries = rustc.libraries.as_ref().and_then(|folder| folder.file_name());
        let setting = format!("{} {libraries:?} {has_evaluator}", rustc.identity());
        let key = format!("librefal_rt-{}", hash(sources.chain([setting.as_bytes()])));
        let build = |scratch: &_, output: &_| rustc.runtime(scratch, has_evaluator, output);
        let make = || self.0.make((&key, ".rlib"), SOURCES.iter().copied(), build);
        self.0.find(&key).map_or_else(make, Ok)
    }
}

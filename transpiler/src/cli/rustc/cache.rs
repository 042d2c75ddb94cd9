//! Compiles programs and their runtime, and keeps them in the user's cache.
//!
//! The key of each is a hash of all that goes into it. That of a program has three parts: its
//! code, rustc's version, and the lines of its sites.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs};

use refal_rt::compiler::SOURCES;
use refal2rs::graph::Probing;
use refal2rs::load::Unit;
use refal2rs::pipeline::{self, Settings};
use refal2rs::rust::Target;

use super::code::Code;
use super::compile::{Flavour, Rustc};
use super::store::{Store, hash};
use super::toolchain::{Toolchain, Unusable};
use super::{background, pool};
use crate::terminal::failure::Failure;

/// With so many tokens, about 600 lines, a program takes rustc a second or two.
const LARGE: usize = 5000;

pub struct Cache(Store);

/// A program whose executable is wanted.
pub struct Order {
    code: Code,
    settings: Settings,
    flavour: Flavour,
    toolchain: Result<Toolchain, Unusable>,
}

/// What tells this build of the compiler from any other.
fn compiler_identity() -> String {
    let about =
        env::current_exe().and_then(fs::metadata).map(|about| (about.len(), about.modified().ok()));
    format!("{} {:?}", env!("CARGO_PKG_VERSION"), about.ok())
}

impl Order {
    /// A task is known only by a comment, and `--explain` tells of lines as the code is made.
    pub fn new(units: &[Unit], settings: Settings, flavour: Flavour, has_task: bool) -> Order {
        // Which files make up each module counts too, and how its characters were read.
        let modules = units.iter().map(|unit| (unit.source.files().count(), unit.syntax.chars));
        let modules = Vec::from_iter(modules);
        let setting = format!("{} {settings:?} {flavour:?} {modules:?}", compiler_identity());
        let code = Code::of(units, &setting, has_task);
        Order { code, settings, flavour, toolchain: Toolchain::find() }
    }

    /// What the key of each executable that will do begins with.
    fn key(&self) -> Option<String> {
        let of_any_rustc = format!("program-{}", self.code.hash);
        match &self.toolchain {
            Ok(it) => Some(format!("{of_any_rustc}-{}", hash([it.version.as_bytes()]))),
            Err(unusable) => unusable.is_out_of_reach.then_some(of_any_rustc),
        }
    }
}

/// The name of the file which says that a large program with these modules has been built.
fn note_of(units: &[Unit]) -> String {
    let names = units.iter().filter_map(|unit| unit.source.path.file_name());
    format!("built-{}", hash(names.map(|name| name.as_encoded_bytes())))
}

impl Cache {
    pub fn open() -> Result<Cache, Failure> {
        Store::open().map(Cache)
    }

    #[cfg_attr(not(unix), allow(dead_code))]
    pub fn is_temporary(&self) -> bool {
        self.0.temporary.is_some()
    }

    /// The program's executable, if it needs no rustc.
    pub fn find(&self, units: &[Unit], order: &Order) -> Result<Option<PathBuf>, Failure> {
        // `--classic` can reject sources that have been built before.
        let key = order.key().filter(|_| units.iter().all(|unit| unit.problems.is_empty()));
        let (Some(key), lines) = (key, order.code.hash_of_lines()) else { return Ok(None) };
        if let Some(path) = self.0.find_where(&key, |name| name.contains(&lines)) {
            return Ok(Some(path));
        }
        let Some(other) = self.0.find(&key) else { return Ok(None) };
        let name = other.file_name().unwrap_or_default().to_string_lossy();
        let key = name.rsplitn(3, '-').last().unwrap_or_default();
        let copy = |_: &_, output: &Path| {
            let copied = fs::copy(&other, output).and_then(|_| order.code.write_lines(output));
            copied.map_err(Failure::of_file("write", output))
        };
        let path = self.0.make((&format!("{key}-{lines}"), env::consts::EXE_SUFFIX), [], copy)?;
        _ = self.0.trim();
        Ok(Some(path))
    }

    /// The program's executable, which is built now if need be.
    pub fn executable(&self, units: &mut [Unit], mut order: Order) -> Result<PathBuf, Failure> {
        if order.settings.tuning.observer.as_ref().is_some_and(|it| it.explains()) {
            pipeline::optimise(
                &mut pipeline::link(units, Target::Program)?,
                order.settings.clone(),
            );
            order.settings.tuning.observer = None;
        }
        if let Some(path) = self.find(units, &order)? {
            return Ok(path);
        }
        let key = format!("{}-{}", order.key().unwrap_or_default(), order.code.hash_of_lines());
        let Order { code, settings, flavour, toolchain } = order;
        let mut program = code.with_sites(units, |units| pipeline::link(units, Target::Program))?;
        let toolchain = toolchain.map_err(|unusable| unusable.failure)?;
        program.lines = code.table();
        if flavour == Flavour::Profiled {
            program.probing = Probing::Profile;
        }
        let level = settings.level;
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
        let start = SOURCES.iter().filter(|(path, _)| *path == "storage/threads/start.rs");
        let files = start.map(|(_, text)| ("start.rs", *text)).chain([("program.rs", &*rust)]);
        let path = self.0.make((&key, env::consts::EXE_SUFFIX), files, |scratch, output| {
            rustc.program(scratch, &runtime, level, output)?;
            code.write_lines(output).map_err(Failure::of_file("write", output))
        })?;
        // Neither is a reason to fail a build.
        _ = (code.tokens() >= LARGE).then(|| fs::write(self.0.path(&note_of(units)), ""));
        _ = self.0.trim();
        Ok(path)
    }

    /// Whether it is a large program that has been built before, and has changed since.
    pub fn is_edit_of_large(&self, units: &[Unit], order: &Order) -> bool {
        // Another process must be able to read its sources again.
        let is_on_disk = |unit: &Unit| unit.is_built_in() || unit.source.path.is_file();
        order.code.tokens() >= LARGE
            && order.toolchain.is_ok()
            && self.0.path(&note_of(units)).exists()
            && units.iter().all(is_on_disk)
    }

    /// Has another process make the executable. `arguments` are those that follow `run`.
    pub fn build_in_background(&self, units: &[Unit], order: &Order, arguments: &[OsString]) {
        let first = units[0].source.path.canonicalize().unwrap_or_default();
        let file = format!("building-{}", hash([first.as_os_str().as_encoded_bytes()]));
        // Without it, the next run is interpreted too.
        _ = background::start(&self.0.path(&file), &order.code.hash, arguments);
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

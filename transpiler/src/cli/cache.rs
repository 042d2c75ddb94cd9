//! The user's cache of compiled runtimes and programs. It can be deleted at any time.
//!
//! A file is named by a hash of all that went into it, and appears by a rename once it is whole.
//! So builds that run at once, or are interrupted, cannot spoil each other.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, io};

use refal_rt::compiler::SOURCES;
use refal2rs::load::Unit;
use refal2rs::pipeline;
use refal2rs::rust::Target;
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::failure::Failure;
use crate::options::Options;
use crate::pool;
use crate::rustc::{Flavour, Rustc};

/// When the cache holds more than this, the files that have been unused longest go.
const MAX_BYTES: u64 = 512 << 20;
/// What is younger than this may belong to a build that is still running.
const GRACE: Duration = Duration::from_secs(60 * 60);

pub struct Cache {
    folder: PathBuf,
    /// Stands in when the user's folder cannot be written.
    temporary: Option<TempDir>,
}

fn hash<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Whether the file is there. If so it counts as just used.
fn reuse(path: &Path) -> bool {
    File::open(path).map(|file| _ = file.set_modified(SystemTime::now())).is_ok()
}

/// What tells this build of the compiler from any other.
fn compiler_identity() -> String {
    let about =
        env::current_exe().and_then(fs::metadata).map(|about| (about.len(), about.modified().ok()));
    format!("{} {:?}", env!("CARGO_PKG_VERSION"), about.ok())
}

impl Cache {
    pub fn open() -> Result<Cache, Failure> {
        let chosen =
            env::var_os("REFAL2RS_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
        let chosen = chosen
            .or_else(|| Some(dirs::cache_dir()?.join("refal2rs")))
            .and_then(|path| std::path::absolute(path).ok());
        // A folder of its own, so that trimming can never meet the user's files.
        let folder = chosen.map(|path| path.join("builds"));
        if let Some(folder) = folder.filter(|folder| {
            fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder)).is_ok()
        }) {
            return Ok(Cache { folder, temporary: None });
        }
        let temporary =
            TempDir::new().map_err(Failure::of_file("make a folder in", &env::temp_dir()))?;
        Ok(Cache { folder: temporary.path().to_owned(), temporary: Some(temporary) })
    }

    pub fn is_temporary(&self) -> bool {
        self.temporary.is_some()
    }

    /// The program's executable, which is built now if need be.
    pub fn executable(&self, units: &mut [Unit], options: &Options) -> Result<PathBuf, Failure> {
        let settings = options.settings();
        let level = settings.level;
        let setting = format!("{} {settings:?} {:?}", compiler_identity(), options.flavour);
        let sources = units
            .iter()
            .flat_map(|unit| unit.source.files())
            .flat_map(|source| [source.path.as_os_str().as_encoded_bytes(), &source.text]);
        let path = self.folder.join(format!(
            "program-{}{}",
            hash(sources.chain([setting.as_bytes()])),
            env::consts::EXE_SUFFIX
        ));
        // `--classic` can reject sources that have been built before.
        if units.iter().all(|unit| unit.problems.is_empty()) && reuse(&path) {
            if options.explains() {
                pipeline::optimise(&mut pipeline::link(units, Target::Program)?, settings);
            }
            return Ok(path);
        }
        let mut program = pipeline::link(units, Target::Program)?;
        program.is_profiled = options.flavour == Flavour::Profiled;
        let (rust, forks) = pipeline::to_executable(program, settings);
        let flavour = match options.flavour {
            Flavour::Parallel if !forks => Flavour::Plain,
            flavour => flavour,
        };
        let mut rustc = Rustc::find(flavour)?;
        if flavour == Flavour::Parallel {
            rustc.libraries = Some(self.pool(&rustc)?);
        }
        let runtime = self.runtime(&rustc)?;
        self.make(&path, [("program.rs", &*rust)], |folder, output| {
            rustc.program(folder, &runtime, level, output)
        })?;
        // A cache that cannot be trimmed is no reason to fail a build.
        _ = self.trim();
        Ok(path)
    }

    /// The folder with the libraries of the thread pool.
    fn pool(&self, rustc: &Rustc) -> Result<PathBuf, Failure> {
        let identity = rustc.identity();
        let name = hash([pool::SOURCES[0].1.as_bytes(), identity.as_bytes()]);
        let path = self.folder.join(format!("pool-{name}"));
        if !reuse(&path) {
            // A folder cannot replace the one that another build has made meanwhile.
            self.make(&path, pool::SOURCES, pool::build)
                .or_else(|failure| if path.is_dir() { Ok(()) } else { Err(failure) })?;
        }
        Ok(path)
    }

    fn runtime(&self, rustc: &Rustc) -> Result<PathBuf, Failure> {
        let sources = SOURCES.iter().flat_map(|(path, text)| [path.as_bytes(), text.as_bytes()]);
        // A runtime fits only that very build of its libraries.
        let library = |folder: &PathBuf| fs::read(folder.join(format!("lib{}.rlib", pool::CRATE)));
        let library = rustc.libraries.iter().flat_map(library).next().unwrap_or_default();
        let path = self.folder.join(format!(
            "librefal_rt-{}.rlib",
            hash(sources.chain([rustc.identity().as_bytes(), &library]))
        ));
        if !reuse(&path) {
            self.make(&path, SOURCES.iter().copied(), |folder, output| {
                rustc.runtime(folder, output)
            })?;
        }
        Ok(path)
    }

    /// Has `compile` turn `sources` into a file, in a scratch folder, and moves that to `path`.
    fn make<'a>(
        &self,
        path: &Path,
        sources: impl IntoIterator<Item = (&'a str, &'a str)>,
        compile: impl FnOnce(&Path, &Path) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let scratch = TempDir::with_prefix_in("scratch-", &self.folder)
            .map_err(Failure::of_file("make a folder in", &self.folder))?;
        for (name, text) in sources {
            let file = scratch.path().join(name);
            let written = fs::create_dir_all(file.parent().unwrap_or(scratch.path()))
                .and_then(|()| fs::write(&file, text));
            written.map_err(Failure::of_file("write", &file))?;
        }
        let output = scratch.path().join("output");
        compile(scratch.path(), &output)?;
        fs::rename(&output, path).map_err(Failure::of_file("write", path))
    }

    fn trim(&self) -> io::Result<()> {
        let mut files = Vec::new();
        for entry in fs::read_dir(&self.folder)? {
            let (path, about) = entry.and_then(|entry| Ok((entry.path(), entry.metadata()?)))?;
            let age = about.modified()?.elapsed().unwrap_or_default();
            if !about.is_dir() {
                files.push((age, about.len(), path));
            } else if age > 24 * GRACE {
                fs::remove_dir_all(path)?;
            }
        }
        files.sort();
        let mut total = 0;
        for (age, size, path) in files {
            total += size;
            if total > MAX_BYTES && age > GRACE {
                fs::remove_file(path)?;
            }
        }
        Ok(())
    }
}

//! From the listed files to Rust modules.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use refal_rt::generated as rt;
use refal2rs::disk::{Disk, on_large_stack};
use refal2rs::graph::Program;
use refal2rs::lint::Denied;
use refal2rs::load::{Loader, Tests, Unit};
use refal2rs::pipeline;
use refal2rs::resolve::Goal;
use refal2rs::rust::{RustModule, Target};
use refal2rs::supercompile::{MAX_BUDGET, Tuning};
use refal2rs::testing::{CrateTests, for_crate};

use crate::cargo::{Report, Script};
use crate::error::Error;
use crate::output::{Folder, Origin};
use crate::settings::{Chars, Level, Settings};

const NO_FOLDER: &str =
    "OUT_DIR is not set: compile from a build script, build.rs, or name a folder with `out_dir`";

impl Settings {
    pub(crate) fn build(
        &self,
        files: &[PathBuf],
        script: Option<&mut Script>,
    ) -> (Report, Result<(), Error>) {
        let mut report = Report::default();
        let outcome = on_large_stack(|| self.translate(files, script, &mut report));
        let not_started = |error| Err(Error::new(format!("cannot start the compiler: {error}")));
        (report, outcome.unwrap_or_else(not_started))
    }

    fn for_pipeline(&self) -> Result<pipeline::Settings, Error> {
        let level = match self.level() {
            Level::O0 => pipeline::Level::O0,
            Level::O1 => pipeline::Level::O1,
            Level::O2 => pipeline::Level::O2,
        };
        let usual = Tuning::default();
        let budget = self.budget.unwrap_or(usual.budget);
        if !(0.0..=MAX_BUDGET).contains(&budget) {
            return Err(Error::new(format!(
                "the budget is {budget}, but must be from 0 to {MAX_BUDGET}"
            )));
        }
        Ok(pipeline::Settings { tuning: Tuning { budget, ..usual }, ..level.into() })
    }

    fn translate(
        &self,
        files: &[PathBuf],
        script: Option<&mut Script>,
        report: &mut Report,
    ) -> Result<(), Error> {
        let cargos_dir = script.as_ref().map(|script| script.out_dir.clone());
        let path = self.out_dir.as_ref().or(cargos_dir.as_ref()).ok_or(Error::new(NO_FOLDER))?;
        if files.is_empty() {
            return Err(Error::new("`refal_build::compile` needs at least one file"));
        }
        let settings = self.for_pipeline()?;
        let denied: Result<Vec<Denied>, _> = self.denied.iter().map(|name| name.parse()).collect();
        let denied = denied.map_err(Error::new)?;
        let chars = match self.chars {
            Chars::Bytes => rt::Chars::Bytes,
            Chars::Unicode => rt::Chars::Unicode,
        };
        let mut loader = Loader::new(&Disk, chars, &self.search_dirs);
        let linked = link(files, &mut loader, cargos_dir.as_deref(), &denied, &mut report.warnings);
        let watched = (loader.search.found.clone(), loader.search.missed.clone());
        (report.sources, report.absent) = watched;
        let Linked { mut program, origins, has_tests } = linked?;
        program.probing = self.probing();

        let folder = match script {
            Some(script) => script.folder(path),
            None => &mut Folder::new(path, None),
        };
        folder.avoid_taken_names(&mut program.modules, &origins);
        let (modules, _) = pipeline::to_modules(program, settings, Target::Library);
        let mut tests = CrateTests::new();
        if has_tests {
            loader.tests = Tests::Functions;
            tests = tests_of(files, &mut loader, cargos_dir.as_deref(), &origins, &modules)?;
        }
        folder.write(modules, tests, &origins)
    }
}

struct Linked {
    program: Program,
    /// That of each of its modules.
    origins: Vec<Origin>,
    has_tests: bool,
}

fn link(
    files: &[PathBuf],
    loader: &mut Loader,
    cargos_dir: Option<&Path>,
    denied: &[Denied],
    warnings: &mut Vec<String>,
) -> Result<Linked, Error> {
    let mut units = loader.read_listed(files).map_err(Error::of_sources)?;
    let listed = units.len();
    loader.add_imports(&mut units);
    let paths = units.iter().map(|unit| unit.source.path.clone());
    let origins: Vec<_> = (paths.enumerate())
        .map(|(index, path)| Origin { is_listed: index < listed && path.exists(), path })
        .collect();

    let stages = pipeline::front_end(&units, Goal::Library).map_err(Error::of_sources)?;
    let lints = pipeline::lint(&units, &stages, &[]);
    let mut found = [stages.warnings, lints];
    found.iter_mut().for_each(|found| Denied::apply(denied, found));
    let (errors, others): (Vec<_>, Vec<_>) =
        found.iter().flat_map(|found| found.messages()).partition(|message| message.is_error);
    warnings.extend(others.iter().map(|message| message.render(false)));
    if !errors.is_empty() {
        return Err(Error::of_denied(&errors));
    }
    let (mut program, has_tests) = (stages.program, units.iter().any(Unit::has_tests));
    if origins.iter().any(|origin| origin.path.is_absolute()) {
        let units = with_portable_paths(loader.load(files).map_err(Error::of_sources)?, cargos_dir);
        program = pipeline::front_end(&units, Goal::Library).map_err(Error::of_sources)?.program;
    }
    Ok(Linked { program, origins, has_tests })
}

/// The code of the tests, by the one of the `modules` that it goes with.
fn tests_of(
    files: &[PathBuf],
    loader: &mut Loader,
    cargos_dir: Option<&Path>,
    origins: &[Origin],
    modules: &[RustModule],
) -> Result<CrateTests, Error> {
    let units = loader.load(files).map_err(Error::of_sources)?;
    // Tests may bring in further modules, which go with the first.
    let own =
        |unit: &Unit| modules.iter().find(|it| origins[it.id.0 as usize].path == unit.source.path);
    let owners = Vec::from_iter(units.iter().map(own));
    let name = |(place, own): (usize, &Option<&RustModule>)| {
        let name = own.map_or_else(|| format!("{}_{place}", modules[0].name), |it| it.name.clone());
        name.trim_start_matches("r#").to_owned()
    };
    let names = Vec::from_iter(owners.iter().enumerate().map(name));
    let mut tests = CrateTests::new();
    for (module, code) in for_crate(with_portable_paths(units, cargos_dir), &names) {
        *tests.entry(owners[module.0 as usize].unwrap_or(&modules[0]).id).or_default() += &code;
    }
    Ok(tests)
}

/// Messages have had the true paths. The code gets those that are the same in any folder.
fn with_portable_paths(mut units: Vec<Unit>, cargos_dir: Option<&Path>) -> Vec<Unit> {
    for unit in units.iter_mut().filter(|unit| unit.source.path.is_absolute()) {
        let source = Arc::get_mut(&mut unit.source).expect("it has just been read");
        source.path = portable(&source.path, cargos_dir);
    }
    units
}

/// An absolute path without what depends on where the build is made.
fn portable(path: &Path, cargos_dir: Option<&Path>) -> PathBuf {
    if let Some(inner) = cargos_dir.and_then(|folder| path.strip_prefix(folder).ok()) {
        return Path::new("$OUT_DIR").join(inner);
    }
    let packages = [env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from), env::current_dir().ok()];
    let inner = packages.iter().flatten().find_map(|package| path.strip_prefix(package).ok());
    inner.map(Path::as_os_str).or(path.file_name()).unwrap_or_default().into()
}

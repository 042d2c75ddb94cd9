//! From the listed files to the Rust files in the output folder.

use std::fs;
use std::path::{Path, PathBuf};

use refal_rt::generated as rt;
use refal2rs::files::write_whole;
use refal2rs::resolve::{Goal, resolve};
use refal2rs::rust::{self, RustModule, Target};
use refal2rs::supercompile::{MAX_BUDGET, Tuning};
use refal2rs::{lint, load, pipeline};

use crate::cargo::Report;
use crate::{Builder, Chars, Error, Level};

const NO_FOLDER: &str =
    "OUT_DIR is not set: compile from a build script, build.rs, or name a folder with `out_dir`";

impl Builder {
    pub(crate) fn build(
        &self,
        files: &[PathBuf],
        cargos_dir: Option<&Path>,
    ) -> (Report, Result<(), Error>) {
        let mut report = Report { sources: files.to_vec(), warnings: Vec::new() };
        let outcome = pipeline::on_large_stack(|| {
            let folder = self.out_dir.as_deref().or(cargos_dir).ok_or(Error::new(NO_FOLDER))?;
            self.translate(files, &mut report)?.iter().try_for_each(|file| self.write(file, folder))
        });
        let not_started = |error| Err(Error(format!("cannot start the compiler: {error}")));
        (report, outcome.unwrap_or_else(not_started))
    }

    fn settings(&self) -> Result<pipeline::Settings, Error> {
        let level = match self.level {
            Level::O0 => pipeline::Level::O0,
            Level::O1 => pipeline::Level::O1,
            Level::O2 => pipeline::Level::O2,
        };
        let usual = Tuning::default();
        let budget = self.budget.unwrap_or(usual.budget);
        if !(0.0..=MAX_BUDGET).contains(&budget) {
            return Err(Error(format!(
                "the budget is {budget}, but must be from 0 to {MAX_BUDGET}"
            )));
        }
        Ok(pipeline::Settings { tuning: Tuning { budget, ..usual }, ..level.into() })
    }

    /// The modules for each file that is to be written.
    fn translate(
        &self,
        files: &[PathBuf],
        report: &mut Report,
    ) -> Result<Vec<Vec<RustModule>>, Error> {
        if files.is_empty() {
            return Err(Error::new("`refal_build::compile` needs at least one file"));
        }
        let chars = match self.chars {
            Chars::Bytes => rt::Chars::Bytes,
            Chars::Unicode => rt::Chars::Unicode,
        };
        let settings = self.settings()?;
        let mut units = pipeline::load_in(files, chars, &self.search_dirs).map_err(Error::new)?;
        // Cargo would take the built-in module for a file that changes on every build.
        let sources = units.iter().flat_map(|unit| unit.source.files()).map(|it| it.path.clone());
        report.sources = sources.filter(|path| path.exists()).collect();

        let (program, of_linking) = resolve(&mut units, Goal::Library).map_err(Error::new)?;
        for warnings in [of_linking, lint::warnings(&units, &program, &[])] {
            report.warnings.extend(warnings.messages().iter().map(|message| message.render(false)));
        }

        // These come first among the units. One name may stand for several, as `a+b` does.
        let listed = load::read_listed_in(files, chars, &self.search_dirs).map_err(Error::new)?;
        let is_listed = |module: &RustModule| {
            listed.get(module.id.0 as usize).is_some_and(|unit| unit.source.path.exists())
        };
        let (modules, _) = pipeline::to_modules(program, settings, Target::Library);
        let (own, found): (Vec<_>, Vec<_>) = modules.into_iter().partition(is_listed);
        let mut files: Vec<_> = own.into_iter().map(|module| vec![module]).collect();
        match files.first_mut() {
            Some(first) => first.extend(found),
            None => files.push(found),
        }
        Ok(files)
    }

    fn write(&self, modules: &[RustModule], folder: &Path) -> Result<(), Error> {
        let (path, text) =
            (folder.join(format!("{}.rs", modules[0].name)), rust::kept_file(modules));
        match fs::read(&path) {
            // A file that is left alone makes nothing build again.
            Ok(old) if old == text.as_bytes() => Ok(()),
            Ok(old) if self.out_dir.is_some() && !rust::is_generated(&old) => Err(Error(format!(
                "{} was not written by refal2rs; move it, or choose another `out_dir`",
                path.display()
            ))),
            _ => fs::create_dir_all(folder)
                .and_then(|()| write_whole(&path, text.as_bytes(), false))
                .map_err(|error| Error(format!("cannot write {}: {error}", path.display()))),
        }
    }
}

//! The modules of a program, and how it is to be compiled.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, slice};

use clap::{Args, ValueEnum};
use refal_rt::generated::Chars;
use refal2rs::disk::Disk;
use refal2rs::load::{Loader, Unit};
use refal2rs::pipeline::{self, Level, Settings};
use refal2rs::resolve::Goal;
use refal2rs::source::diagnostic::Diagnostics;
use refal2rs::supercompile::{MAX_BUDGET, Tuning};

use super::watcher::Watcher;
use crate::rustc::{Flavour, Order};
use crate::terminal::failure::{Failure, show};
use crate::terminal::output::for_shell;
use crate::terminal::progress;

#[derive(Args)]
pub struct Modules {
    /// The modules, with or without `.ref`, or folders of them; `a+b+c` is three modules
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    dialect: Dialect,
    #[command(flatten)]
    characters: Characters,
}

#[derive(Args)]
pub struct Characters {
    /// What a character is in modules with no `*$CHARS` line [default: bytes; but unicode in a
    /// library of `emit --module` or `emit --crate`, as in build.rs]
    #[arg(long, value_name = "KIND")]
    chars: Option<CharsName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum CharsName {
    Bytes,
    Unicode,
}

impl Characters {
    pub fn is_given(&self) -> bool {
        self.chars.is_some()
    }

    pub fn or(&self, default: Chars) -> Chars {
        self.chars.map_or(default, |name| match name {
            CharsName::Bytes => Chars::Bytes,
            CharsName::Unicode => Chars::Unicode,
        })
    }
}

#[derive(Args)]
pub struct Search {
    /// Also look for modules in this folder; it may be given several times
    #[arg(short = 'I', long, value_name = "FOLDER")]
    search_dir: Vec<PathBuf>,
}

impl Search {
    /// Those of `-I`, the current one as for `rlmake`, and those of `REF5RSL` as for `refgo`.
    pub fn folders(&self) -> Vec<PathBuf> {
        let of_refgo = env::var_os("REF5RSL").unwrap_or_default();
        let of_refgo = env::split_paths(&of_refgo).filter(|it| !it.as_os_str().is_empty());
        self.search_dir.iter().cloned().chain([PathBuf::new()]).chain(of_refgo).collect()
    }
}

#[derive(Args)]
pub struct Dialect {
    /// Reject all that is not classic Refal-5
    #[arg(long)]
    classic: bool,
}

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    pub modules: Modules,
    /// 0 builds soonest, 1 adds ownership and rustc's optimisation, 2 adds supercompilation
    /// [default: 2]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = level)]
    level: Option<Level>,
    #[arg(skip)]
    pub flavour: Flavour,
    #[command(flatten)]
    supercompiler: Supercompiler,
}

#[derive(Args)]
pub struct Parallel {
    /// Make long, independent calls on all cores; the program still does just the same
    #[arg(long)]
    parallel: bool,
}

impl Parallel {
    pub fn flavour(&self) -> Flavour {
        if self.parallel { Flavour::Parallel } else { Flavour::Plain }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Supercompiler")]
pub struct Supercompiler {
    /// Spend this many times the usual work and code, as in 0.5 or 10
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = budget)]
    budget: f64,
    /// Let a call that failed, or never ended, give a result; more can then be removed
    #[arg(long)]
    extend_domain: bool,
    /// Say on standard error what was done to each function, or why it was left
    #[arg(long)]
    explain: bool,
}

impl Options {
    pub fn settings(&self) -> Settings {
        let level = self.level.unwrap_or_default();
        if level < Level::O2 && self.supercompiler.explain {
            progress::print("every function is left as it is: only -O2 supercompiles\n");
        }
        let is_parallel = self.flavour == Flavour::Parallel;
        Settings { tuning: self.supercompiler.tuning(), is_parallel, ..level.into() }
    }

    pub fn order(&self, units: &[Unit], has_task: bool) -> Order {
        Order::new(units, self.settings(), self.flavour, has_task)
    }

    /// Whether the user has left it open how the program is to be compiled.
    pub fn are_usual(&self) -> bool {
        let Supercompiler { budget, extend_domain, explain } = self.supercompiler;
        self.level.is_none()
            && self.flavour == Flavour::Plain
            && budget == 1.0
            && !extend_domain
            && !explain
    }
}

impl Supercompiler {
    pub fn tuning(&self) -> Tuning {
        let observer = Arc::new(Watcher { explains: self.explain });
        Tuning { budget: self.budget, extends_domain: self.extend_domain, observer: Some(observer) }
    }
}

fn budget(text: &str) -> Result<f64, String> {
    let factor = text.parse().ok().filter(|factor| (0.0..=MAX_BUDGET).contains(factor));
    factor.ok_or_else(|| format!("it is a number from 0 to {MAX_BUDGET}, and 1 is the usual"))
}

fn level(text: &str) -> Result<Level, &'static str> {
    match text {
        "0" => Ok(Level::O0),
        "1" => Ok(Level::O1),
        "2" => Ok(Level::O2),
        _ => Err("the levels are 0, 1 and 2"),
    }
}

impl Modules {
    pub fn load(&self) -> Result<Vec<Unit>, Diagnostics> {
        self.load_as(Chars::Bytes)
    }

    /// As `load`, for each program of a folder.
    pub fn load_each(&self, mut visit: impl FnMut(Result<Vec<Unit>, Diagnostics>)) {
        let folders = self.search.folders();
        let mut loader = Loader::new(&Disk, self.characters.or(Chars::Bytes), &folders);
        loader
            .load_each(&self.files, |units| visit(units.map(|units| self.dialect.applied(units))));
    }

    /// For a program that is to be built, with the one warning that no run should go without.
    pub fn load_to_build(&self) -> Result<Vec<Unit>, Diagnostics> {
        self.load().inspect(|units| show(&refal2rs::lint::old_style(units)))
    }

    /// The same for one that is to run with `arguments`. If the last of the modules cannot be read
    /// as one, it may have been meant as an argument.
    pub fn load_to_run(&self, arguments: &[OsString]) -> Result<Vec<Unit>, Failure> {
        let is_source = |file: &PathBuf| file.extension().is_some_and(|it| it == "ref");
        let is_module = |file: &PathBuf| {
            let folders = self.search.folders();
            let units =
                Loader::new(&Disk, Chars::Bytes, &folders).read_listed(slice::from_ref(file));
            let is_sound = |unit: &Unit| unit.problems.is_empty() || is_source(&unit.source.path);
            units.is_ok_and(|units| units.iter().all(is_sound))
        };
        let errors = match self.load_to_build() {
            Ok(units) if units.iter().all(|unit| unit.problems.is_empty()) => return Ok(units),
            Ok(units) => match pipeline::front_end(&units, Goal::Program) {
                Ok(_) => return Ok(units),
                Err(errors) => errors,
            },
            Err(errors) => errors,
        };
        let Some(first @ 1..) = self.files.iter().position(|file| !is_module(file)) else {
            return Err(errors.into());
        };
        let (files, others) = self.files.split_at(first);
        let files = files.iter().map(|file| for_shell(file.as_os_str()));
        let others = others.iter().map(|it| it.as_os_str()).chain(arguments.iter().map(|it| &**it));
        let line =
            Vec::from_iter(files.chain(["--".into()]).chain(others.map(for_shell))).join(" ");
        Err(Failure::Helped(
            errors,
            format!("a program's arguments come after `--`, as in `{line}`"),
        ))
    }

    /// `--chars` overrides the `default`.
    pub fn load_as(&self, default: Chars) -> Result<Vec<Unit>, Diagnostics> {
        let chars = self.characters.or(default);
        let units = Loader::new(&Disk, chars, &self.search.folders()).load(&self.files)?;
        Ok(self.dialect.applied(units))
    }
}

impl Dialect {
    pub fn applied(&self, mut units: Vec<Unit>) -> Vec<Unit> {
        if self.classic {
            units.iter_mut().for_each(Unit::require_classic);
        }
        units
    }
}

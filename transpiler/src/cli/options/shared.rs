//! The modules of a program, and how it is to be compiled.

use std::env;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, ValueEnum};
use refal_rt::generated::Chars;
use refal2rs::disk::Disk;
use refal2rs::load::{Loader, Unit};
use refal2rs::pipeline::{Level, Settings};
use refal2rs::source::diagnostic::Diagnostics;
use refal2rs::supercompile::{MAX_BUDGET, Tuning};

use super::watcher::Watcher;
use crate::rustc::{Cache, Flavour};
use crate::terminal::failure::Failure;
use crate::terminal::progress;

#[derive(Args)]
pub struct Modules {
    /// The modules, with or without `.ref`; `a+b+c` is three of them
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
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = level)]
    level: Level,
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
        if self.level < Level::O2 && self.supercompiler.explain {
            progress::print("every function is left as it is: only -O2 supercompiles\n");
        }
        let is_parallel = self.flavour == Flavour::Parallel;
        Settings { tuning: self.supercompiler.tuning(), is_parallel, ..self.level.into() }
    }

    pub fn executable(&self, cache: &Cache, units: &[Unit]) -> Result<PathBuf, Failure> {
        cache.executable(units, self.settings(), self.flavour)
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

    /// For a program that is to run, with the one warning that no run should go without.
    pub fn load_to_run(&self) -> Result<Vec<Unit>, Diagnostics> {
        self.load()
            .inspect(|units| crate::terminal::failure::show(&refal2rs::lint::old_style(units)))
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

//! The arguments that several actions share.

use std::path::PathBuf;

use clap::Args;
use refal_rt::generated::Chars;
use refal2rs::diagnostic::Diagnostics;
use refal2rs::load::Unit;
use refal2rs::pipeline::{self, Level, Settings};

#[derive(Args)]
pub struct Modules {
    /// The modules, with or without `.ref`; `a+b+c` is three of them
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    pub modules: Modules,
    /// 0 builds soonest, 1 adds formats and ownership, 2 adds supercompilation
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = level)]
    level: Level,
}

impl Options {
    pub fn settings(&self) -> Settings {
        self.level.into()
    }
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
        pipeline::load(&self.files, Chars::Bytes)
    }
}

//! `refal2rs emit`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal_rt::generated::Chars;
use refal2rs::graph::Program;
use refal2rs::pipeline::{self, Settings, Snapshot};
use refal2rs::resolve::Goal;
use refal2rs::rust::Target;
use refal2rs::tools::package;

use crate::new_crate::NewCrate;
use crate::options::Options;
use crate::options::Task;
use crate::rustc::formatted;
use crate::terminal::failure::Failure;
use crate::terminal::output::{refuse_overwriting, write_text};

#[derive(Args)]
pub struct Emit {
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    task: Task,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Make a module to check in, for `mod NAME;`. `Go` is then an entry function like any other
    #[arg(long)]
    module: bool,
    /// Write a whole crate into this folder, or renew its generated file
    #[arg(long = "crate", value_name = "FOLDER", conflicts_with_all = ["output", "module"])]
    crate_folder: Option<PathBuf>,
    /// Make the new crate depend on the refal-rt in this folder, not on the one beside this command's sources
    #[arg(long, value_name = "FOLDER", requires = "crate_folder")]
    runtime: Option<PathBuf>,
    /// Print the Refal-graph as this pass leaves it, and no Rust. A wrong name lists the passes
    #[arg(long, value_name = "PASS", conflicts_with = "crate_folder")]
    after: Option<String>,
    /// Also run the pass that forks calls, as `build --parallel` does
    #[arg(long, requires = "after")]
    parallel: bool,
}

impl Emit {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let snapshot =
            self.after.as_ref().map(|pass| Snapshot::after(pass, &pipeline::all_passes()));
        let mut snapshot = snapshot.transpose().map_err(Failure::Other)?;
        let mut observe = |pass: &'static str, program: &Program| {
            snapshot.iter_mut().for_each(|snapshot| snapshot.observe(pass, program))
        };
        let mut link = |default: Chars| {
            let mut units = self.options.modules.load_as(default)?;
            refuse_overwriting(&units, self.output.as_deref())?;
            let tasks = self.task.pose(&mut units, self.output.as_deref())?;
            let mut program =
                pipeline::front_end_observed(&units, Goal::Library, &mut observe)?.program;
            tasks.iter().for_each(|tasks| tasks.keep_only(&mut program));
            Ok::<_, Failure>(program)
        };
        let mut program = link(if self.module { Chars::Unicode } else { Chars::Bytes })?;
        let target = if self.module {
            Target::File
        } else if package::start_at_go(&mut program) {
            Target::Program
        } else if self.crate_folder.is_some() {
            program = link(Chars::Unicode)?;
            Target::File
        } else {
            Target::Library
        };
        let settings = self.options.settings();
        if let Some(mut snapshot) = snapshot {
            let (level, settings) =
                (settings.level, Settings { is_parallel: self.parallel, ..settings });
            pipeline::optimise_observed(&mut program, settings, &mut |pass, it| {
                snapshot.observe(pass, it)
            });
            let text = snapshot.text(level).map_err(Failure::Other)?;
            return write_text(self.output.as_deref(), text.as_bytes()).map(|()| ExitCode::SUCCESS);
        }
        let new_crate = self
            .crate_folder
            .as_deref()
            .map(|folder| NewCrate::plan(folder, self.runtime.as_deref(), &program, target));
        let new_crate = new_crate.transpose()?;
        let rust = match target {
            Target::Program if new_crate.is_none() => {
                let rust = pipeline::to_rust(program, settings, target);
                formatted(&rust).unwrap_or(rust)
            }
            Target::Library if new_crate.is_none() => pipeline::to_rust(program, settings, target),
            _ => package::generated(program, settings, target),
        };
        match new_crate {
            Some(new_crate) => new_crate.write(&rust)?,
            None => write_text(self.output.as_deref(), rust.as_bytes())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

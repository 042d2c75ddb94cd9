//! `--task`, which several actions share.

use std::ffi::OsString;
use std::path::Path;

use clap::Args;
use refal2rs::disk::Disk;
use refal2rs::graph::{FnId, Program};
use refal2rs::load::{Unit, is_scheme};
use refal2rs::pipeline;
use refal2rs::source::{Source, Sources};
use refal2rs::task::{self, Tasks};

use crate::terminal::failure::{Failure, show};
use crate::terminal::output::refuse_overwriting_file;

#[derive(Args)]
pub struct Task {
    /// Specialise to this call, as in '<Power s.X 3>', or to the MST schemes of this .mst file
    #[arg(long, value_name = "CALL", help_heading = "Supercompiler")]
    task: Option<OsString>,
}

impl Task {
    /// Adds the tasks, if there are any, to the modules. `output` is the file to be written.
    pub fn pose(
        &self,
        units: &mut [Unit],
        output: Option<&Path>,
    ) -> Result<Option<Tasks>, Failure> {
        let Some(text) = &self.task else { return Ok(None) };
        let path = Path::new(text);
        let source = if is_scheme(path) {
            refuse_overwriting_file(path, output)?;
            Disk.read(path).map_err(Failure::Other)?
        } else {
            Source::new("--task", text.as_encoded_bytes())
        };
        let tasks = task::pose(units, source, &Disk)?;
        show(&tasks.warnings);
        Ok(Some(tasks))
    }

    pub fn is_set(&self) -> bool {
        self.task.is_some()
    }

    /// The graph of modules that may need others. Its roots are the tasks, or else the entries of
    /// all modules but the `unoffered` ones.
    pub fn link(
        &self,
        units: &mut [Unit],
        unoffered: &[usize],
        output: Option<&Path>,
    ) -> Result<Program, Failure> {
        let tasks = self.pose(units, output)?;
        Ok(pipeline::fragment(units, |program| match tasks {
            Some(tasks) => tasks.keep_only(program),
            None => {
                let Program { roots, functions, .. } = program;
                let module = |root: &FnId| functions[root.0 as usize].site.module.0 as usize;
                roots.retain(|root| !unoffered.contains(&module(root)));
            }
        })?)
    }

    /// Makes the modules a program that runs the task, if there is one.
    pub fn start_at(&self, units: &mut Vec<Unit>, output: Option<&Path>) -> Result<(), Failure> {
        match self.pose(units, output)? {
            Some(tasks) => Ok(task::add_go(units, &tasks)?),
            None => Ok(()),
        }
    }
}

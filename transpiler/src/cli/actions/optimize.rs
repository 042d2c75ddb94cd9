//! `refal2rs optimize`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal_rt::generated::Chars;
use refal2rs::disk::Disk;
use refal2rs::load::{Loader, Unit};
use refal2rs::pipeline;
use refal2rs::resolve::Goal;
use refal2rs::source::Source;

use crate::options::Task;
use crate::options::{Dialect, Search, Supercompiler};
use crate::terminal::failure::Failure;
use crate::terminal::output::{refuse_overwriting, write_text};

const UNWRITTEN: &str = "needs extensions that classic Refal cannot express";

#[derive(Args)]
pub struct Optimize {
    /// The module, with or without `.ref`
    file: PathBuf,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    dialect: Dialect,
    #[command(flatten)]
    supercompiler: Supercompiler,
    #[command(flatten)]
    task: Task,
}

/// The modules that its `*$FROM` comments lead to.
fn imports_of(source: &Source, loader: &mut Loader) -> Vec<Unit> {
    let mut units = vec![loader.parse(Source::new(&source.path, &source.text))];
    loader.add_imports(&mut units);
    units.split_off(1)
}

impl Optimize {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Optimize { file, output, search, dialect, supercompiler, task } = self;
        let folders = search.folders();
        let mut loader = Loader::new(&Disk, Chars::Bytes, &folders);
        let mut units = dialect.applied(loader.read_listed(&[file])?);
        if units.len() > 1 {
            return Err(Failure::Other("`optimize` takes one module; run it on each".into()));
        }
        refuse_overwriting(&units, output.as_deref())?;
        let tasks = task.pose(&mut units, output.as_deref())?;
        if units[0].is_list() && units[0].problems.is_empty() {
            return write_text(output.as_deref(), &units[0].source.text)
                .map(|()| ExitCode::SUCCESS);
        }
        let mut program = pipeline::front_end(&units, Goal::Fragment)?.program;
        tasks.iter().for_each(|tasks| tasks.keep_only(&mut program));
        let Unit { source, syntax, .. } = &units[0];
        // A failure that crosses modules must still be caught where it was.
        let is_called = |name: &str| syntax.externs.iter().any(|declared| declared.text == name);
        let is_bound = (tasks.is_none() && units[0].fallible_entries().next().is_some())
            || imports_of(source, &mut loader)
                .iter()
                .flat_map(Unit::fallible_entries)
                .any(is_called);
        let residual = (!is_bound).then(|| pipeline::to_refal(program, &supercompiler.tuning()));
        let text = match residual.flatten() {
            Some(residual) => residual.into_bytes(),
            None if tasks.is_some() => {
                let cause = format!("the residual cannot be written as Refal: it {UNWRITTEN}");
                return Err(Failure::Other(cause));
            }
            None => [format!("* It is left as it is: it {UNWRITTEN}.\n").as_bytes(), &source.text]
                .concat(),
        };
        write_text(output.as_deref(), &text)?;
        Ok(ExitCode::SUCCESS)
    }
}

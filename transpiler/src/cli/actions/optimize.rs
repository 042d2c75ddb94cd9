//! `refal2rs optimize`

use std::fmt::Display;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal_rt::generated::Chars;
use refal2rs::disk::Disk;
use refal2rs::graph::{Function, Program};
use refal2rs::load::library::Primitives;
use refal2rs::load::{Loader, Unit};
use refal2rs::pipeline;
use refal2rs::source::Source;

use crate::options::Task;
use crate::options::{Characters, Dialect, Search, Supercompiler};
use crate::terminal::failure::Failure;
use crate::terminal::output::{refuse_overwriting, write_text};

const UNWRITTEN: &str = "needs extensions that classic Refal cannot express";

#[derive(Args)]
pub struct Optimize {
    /// The modules, with or without `.ref`; `a+b+c` is three of them. Several become one
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Leave out what the calls that `*$EXECUTABLE` names print and bury, where their arguments are known
    #[arg(long)]
    drop_executable: bool,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    dialect: Dialect,
    #[command(flatten)]
    characters: Characters,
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

fn unwritable(cause: impl Display) -> Failure {
    Failure::Other(format!(
        "the residual cannot be written as one module of classic Refal: {cause}"
    ))
}

impl Optimize {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let folders = self.search.folders();
        let mut loader = Loader::new(&Disk, self.characters.or(Chars::Bytes), &folders);
        loader.primitives = Primitives::InRefal;
        let mut units = loader.read_listed(&self.files)?;
        let listed = units.len();
        let is_alone = listed == 1 && !loader.has_offers();
        if !is_alone {
            loader.add_imports(&mut units);
        } else {
            loader.add_standard_library(&mut units);
        }
        let units = self.dialect.applied(units);
        refuse_overwriting(&units, self.output.as_deref())?;
        let text = match is_alone {
            true => self.alone(units, &mut loader)?,
            false => self.together(units, listed)?.into_bytes(),
        };
        write_text(self.output.as_deref(), &text)?;
        Ok(ExitCode::SUCCESS)
    }

    fn link(&self, units: &mut [Unit], unoffered: &[usize]) -> Result<Program, Failure> {
        let mut program = self.task.link(units, unoffered, self.output.as_deref())?;
        for module in &mut program.modules {
            module.controls.drops_executable = self.drop_executable;
        }
        Ok(program)
    }

    /// The residual takes the place of the module among the others of its program.
    fn alone(&self, mut units: Vec<Unit>, loader: &mut Loader) -> Result<Vec<u8>, Failure> {
        let has_task = self.task.is_set();
        if !has_task && units[0].is_list() && units[0].problems.is_empty() {
            return Ok(units[0].source.text.to_vec());
        }
        let program = self.link(&mut units, &[])?;
        let Unit { source, syntax, .. } = &units[0];
        // A failure that crosses modules must still be caught where it was.
        let is_called = |name: &str| syntax.externs.iter().any(|declared| declared.text == name);
        let is_bound = (!has_task && units[0].fallible_entries().next().is_some())
            || imports_of(source, loader).iter().flat_map(Unit::fallible_entries).any(is_called);
        let residual =
            (!is_bound).then(|| pipeline::to_refal(program, &self.supercompiler.tuning()));
        match residual.flatten() {
            Some(residual) => Ok(residual.into_bytes()),
            None if has_task => Err(Failure::Other(format!(
                "the residual cannot be written as Refal: it {UNWRITTEN}"
            ))),
            None => {
                Ok([format!("* It is left as it is: it {UNWRITTEN}.\n").as_bytes(), &source.text]
                    .concat())
            }
        }
    }

    /// The first so many modules have been `listed`, and those have led to the others.
    fn together(&self, mut units: Vec<Unit>, listed: usize) -> Result<String, Failure> {
        // Whoever else needs a built-in module gets it as these did.
        let built_in: Vec<_> =
            (listed..units.len()).filter(|&it| units[it].is_built_in()).collect();
        let program = self.link(&mut units, &built_in)?;
        for &root in &program.roots {
            let Function { name, site, .. } = &program[root];
            if units[site.module.0 as usize].fallible_entries().any(|fallible| *fallible == **name)
            {
                return Err(unwritable(format!(
                    "{}:{}: the entry `{name}` is fallible; to offer only some calls, give them with --task",
                    program[site.module].file, site.line
                )));
            }
        }
        pipeline::to_one_module(program, &self.supercompiler.tuning()).map_err(unwritable)
    }
}

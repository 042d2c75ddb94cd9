//! `refal2rs graph`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use refal2rs::graph::{FnId, Linkage, Program};
use refal2rs::source::diagnostic::suggestion;
use refal2rs::tools::picture;
use refal2rs::{pipeline, supercompile};

use crate::options::Task;
use crate::options::{Modules, Supercompiler};
use crate::terminal::failure::Failure;
use crate::terminal::output::{refuse_overwriting, write_text};

#[derive(Args)]
pub struct Graph {
    #[command(flatten)]
    modules: Modules,
    /// The function to draw, with all that it calls [default: `Go`, or else the first entry]
    #[arg(short, long, value_name = "NAME")]
    function: Option<String>,
    /// What to draw, from top to bottom
    #[arg(long, value_name = "VIEWS", value_delimiter = ',', default_value = "source,residual")]
    show: Vec<View>,
    /// Write it to this file, and not to standard output
    #[arg(short, long, value_name = "PICTURE")]
    output: Option<PathBuf>,
    /// [default: dot for a file named `.dot` or `.gv`, and otherwise svg]
    #[arg(long)]
    format: Option<Format>,
    /// The most nodes in one view; 0 is no limit
    #[arg(long, value_name = "COUNT", default_value_t = 500)]
    limit: usize,
    #[command(flatten)]
    supercompiler: Supercompiler,
    #[command(flatten)]
    task: Task,
}

#[derive(Clone, Copy, ValueEnum)]
enum View {
    /// The Refal-graphs as they are written
    Source,
    /// The process tree, with its folds and generalisations
    Tree,
    /// The Refal-graphs after supercompilation
    Residual,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Svg,
    Dot,
}

impl Graph {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let format = self.format()?;
        let mut units = self.modules.load()?;
        refuse_overwriting(&units, self.output.as_deref())?;
        let mut program = self.task.link(&mut units, &[], self.output.as_deref())?;
        program.roots = vec![self.root(&program)?];
        pipeline::prepare_for_refal(&mut program);

        let options = supercompile::Options::for_refal().tuned(&self.supercompiler.tuning());
        let (root, limit) =
            (program.roots[0], if self.limit == 0 { usize::MAX } else { self.limit });
        let name = &program[root].name;
        let panels = self.show.iter().map(|view| match view {
            View::Source => {
                picture::refal_graphs(&program, root, format!("{name} as it is written"))
            }
            View::Tree => picture::process_tree(&program, root, &options),
            View::Residual => {
                let residual = pipeline::residual(&program, &options);
                let residual = residual.as_ref().unwrap_or(&program);
                let title = format!("{name} after supercompilation");
                picture::refal_graphs(residual, residual.roots[0], title)
            }
        });
        let panels: Vec<_> = panels.map(|panel| panel.cut(limit)).collect();
        let text = match format {
            Format::Svg => picture::svg(&panels),
            Format::Dot => picture::dot(&panels),
        };
        write_text(self.output.as_deref(), text.as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }

    fn format(&self) -> Result<Format, Failure> {
        let extension = self.output.as_ref().and_then(|path| path.extension());
        let extension = extension.unwrap_or_default().to_string_lossy().to_lowercase();
        match (self.format, &*extension) {
            (Some(format), _) => Ok(format),
            (None, "dot" | "gv") => Ok(Format::Dot),
            (None, "png" | "pdf" | "jpg" | "jpeg" | "gif" | "ps" | "eps") => Err(Failure::Other(
                format!("`graph` writes no .{extension} files; name the picture .svg or .dot"),
            )),
            (None, _) => Ok(Format::Svg),
        }
    }

    /// Of the functions with one name, an entry comes before the private ones.
    fn root(&self, program: &Program) -> Result<FnId, Failure> {
        let private = program.ids().filter(|&id| program[id].linkage == Linkage::Private);
        let go = program.start().filter(|go| program.roots.contains(go));
        let first = go.into_iter().chain(program.roots.iter().copied());
        let defined: Vec<FnId> = first.chain(program.entries()).chain(private).collect();
        let names: Vec<&str> = defined.iter().map(|&id| &*program[id].name).collect();
        let wanted = self.function.as_deref().or(names.first().copied()).unwrap_or_default();
        defined.into_iter().find(|&id| *program[id].name == *wanted).ok_or_else(|| {
            let hint = suggestion(wanted, names.iter().copied());
            let hint = hint.map_or(String::new(), |hint| format!("; {hint}"));
            Failure::Other(format!("these modules define no function `{wanted}`{hint}"))
        })
    }
}

//! Runs a program as `run --interpret` does, or a typed text as `eval` does, within the page's limits.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::Arc;

use refal_rt::compiler::sandbox::MemoryFiles;
use refal_rt::compiler::{Context, shown_up_to};
use refal_rt::generated::Chars;
use refal_rt::{CancelToken, ErrorKind, Expr};
use refal2rs::load::Unit;
use refal2rs::pipeline;
use refal2rs::resolve::Goal;
use refal2rs::source::Source;
use refal2rs::source::diagnostic::Diagnostics;
use refal2rs::tools::lines::for_each_line;
use refal2rs::tools::script::{Script, Stopped};
use refal2rs::tools::session::Session;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::page::{self, Channel, Start};
use crate::places::QUESTION;
use crate::project::{File, Project, folders};

/// In MiB. A phone can spare that much.
pub const MOST_MEMORY: usize = 256;
/// In MiB, of both streams together.
const MOST_OUTPUT: usize = 1;

#[derive(Default, Deserialize)]
pub struct Launch {
    arguments: Vec<String>,
    input: Input,
    evaluate: Option<Typed>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Input {
    Text(String),
    Bytes(Vec<u8>),
}

impl Default for Input {
    fn default() -> Input {
        Input::Bytes(Vec::new())
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Typed {
    Expression(String),
    Lines(String),
}

type Print = dyn Fn(Channel, &[u8]);

/// Takes what a run prints, until that is too much.
#[derive(Clone)]
pub struct Printer {
    print: Rc<Print>,
    /// `None` once it has refused some.
    room: Rc<Cell<Option<usize>>>,
}

impl Printer {
    pub fn new(print: impl Fn(Channel, &[u8]) + 'static) -> Printer {
        Printer { print: Rc::new(print), room: Rc::new(Some(MOST_OUTPUT << 20).into()) }
    }
}

struct Stream(Printer, Channel);

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Stream(Printer { print, room }, channel) = self;
        print(*channel, &bytes[..bytes.len().min(room.get().unwrap_or(0))]);
        room.set(room.get().and_then(|room| room.checked_sub(bytes.len())));
        room.get().map(|_| bytes.len()).ok_or_else(|| io::Error::other("there is too much"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Launch {
    pub fn typed(&self) -> &str {
        self.evaluate.as_ref().map_or("", |(Typed::Expression(text) | Typed::Lines(text))| text)
    }

    pub fn is_for_lines(&self) -> bool {
        matches!(self.evaluate, Some(Typed::Lines(_)))
    }

    /// Gives `work` the program, and the function to start at. `prepare` sees each source first.
    pub fn with_script<T>(
        &self,
        project: &Project,
        prepare: fn(&mut Source),
        work: impl FnOnce(&Script, usize) -> T,
    ) -> Result<T, Diagnostics> {
        let Some(typed) = &self.evaluate else {
            let mut units = project.load(Chars::Bytes)?;
            units.iter_mut().for_each(|unit| prepare(Arc::make_mut(&mut unit.source)));
            let stages = pipeline::front_end(&units, Goal::Program)?;
            return Ok(work(&Script::new(&stages.classic), stages.program.roots[0].0 as usize));
        };
        let (sources, is_classic) = (Box::new(project.sources()), project.classic);
        let mut session = Session::new(sources, folders(), project.chars(Chars::Bytes));
        session.prepare = Box::new(move |unit: &mut Unit| {
            prepare(Arc::make_mut(&mut unit.source));
            is_classic.then(|| unit.require_classic());
        });
        session.load(&if project.has_code() { project.listed() } else { Vec::new() })?;
        let mut source = Source::new(QUESTION, self.typed().as_bytes());
        prepare(&mut source);
        let (script, function) = match typed {
            Typed::Expression(_) => session.expression(source)?,
            Typed::Lines(_) => session.sentences(source)?,
        };
        Ok(work(&script, function))
    }

    pub fn context(&self, project: &Project, printer: &Printer) -> Context {
        let name = self.evaluate.is_none().then(|| project.title());
        let arguments = self.arguments.iter().map(OsString::from);
        let arguments = [name.unwrap_or_default().into()].into_iter().chain(arguments).collect();
        let mut context = Context::of_program(Some(arguments)).expect("no limit is set");
        context.output(Stream(printer.clone(), Channel::Output));
        context.error_output(Stream(printer.clone(), Channel::Errors));
        // With a token the sandbox is polled.
        context.memory_limit(MOST_MEMORY << 20).cancel_on(&CancelToken::new());
        context.input_text(match &self.input {
            Input::Text(text) => text.as_bytes(),
            Input::Bytes(bytes) => bytes,
        });
        context
    }

    /// The `Ending` of a whole run, and its steps.
    pub fn perform(&self, project: &Project, printer: &Printer) -> Result<Value, Diagnostics> {
        let mut context = self.context(project, printer);
        let outcome = self.with_script(
            project,
            |_| {},
            |script, function| {
                if self.is_for_lines() {
                    return for_each_line(script, function, &mut context, false).map(drop);
                }
                let value = script.call((function, Expr::new()), &mut context, None, false)?;
                if self.evaluate.is_some() && !value.is_empty() {
                    let text = shown_up_to(&value, MOST_OUTPUT << 20) + "\n";
                    _ = Stream(printer.clone(), Channel::Output).write(text.as_bytes());
                }
                Ok(())
            },
        )?;
        let (stopped, is_flooded) = (outcome.err(), printer.room.get().is_none());
        let failure = self.failure(project, stopped.as_ref(), is_flooded);
        let status = stopped.map_or(is_flooded.into(), |it| it.status());
        Ok(json!({ "status": status, "failure": failure, "steps": context.steps() }))
    }

    fn failure(
        &self,
        project: &Project,
        stopped: Option<&Stopped>,
        is_flooded: bool,
    ) -> Option<Value> {
        let own = |kind, message: String| {
            let notes = stopped.map_or("", |it| &it.notes);
            (kind, format!("error: {message}\n{notes}"), message)
        };
        let (kind, report, message) = match stopped.map(|it| (it, it.error.kind())) {
            _ if is_flooded => own(
                "output",
                format!(
                    "the program has printed {MOST_OUTPUT} MiB, which is all that the page takes"
                ),
            ),
            None | Some((_, ErrorKind::Exit)) => return None,
            Some((_, ErrorKind::MemoryLimit)) => own(
                "memory",
                format!("out of memory: the page gives a program at most {MOST_MEMORY} MiB"),
            ),
            Some((stopped, _)) => ("failure", stopped.report(), stopped.headline()),
        };
        // The innermost may lie in the library.
        let (places, mut lines) =
            (project.places(self.typed()), stopped.iter().flat_map(|it| &it.places));
        let place = lines.find_map(|(file, line)| places.line(file, *line));
        Some(json!({ "kind": kind, "message": message, "place": place, "report": report }))
    }
}

/// The files that are new or changed, and the names of those that are gone.
fn changes(before: &MemoryFiles, after: &MemoryFiles) -> (Vec<File>, Vec<String>) {
    let mut before = BTreeMap::from_iter(before.all());
    let written = after.all().filter(|(path, bytes)| before.remove(path).as_ref() != Some(bytes));
    let written = Vec::from_iter(written.map(|(path, bytes)| File {
        name: path.display().to_string(),
        text: String::from_utf8_lossy(&bytes).into_owned(),
    }));
    (written, before.keys().map(|path| path.display().to_string()).collect())
}

pub fn run(project: &Project, launch: &Launch, start: Start) -> Result<Value, Diagnostics> {
    let printer = Printer::new(page::send);
    let (ending, files) = start.sandbox(project).run(|| launch.perform(project, &printer));
    let (mut ending, (written, removed)) =
        (ending?, changes(&start.sandbox(project).files, &files));
    (ending["written"], ending["removed"]) = (json!(written), json!(removed));
    Ok(ending)
}

//! `refal2rs repl`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal_rt::Expr;
use refal_rt::compiler::machine::{Event, Machine};
use refal_rt::compiler::{Context, most_shown, shown_up_to};
use refal2rs::source::diagnostic::suggestion;
use refal2rs::source::{Source, with_added_extension};
use refal2rs::tools::debug::{Debugger, Operator};
use refal2rs::tools::script::is_place_to_stop;
use refal2rs::tools::session::{Fragment, Kind, PROMPT_FUNCTION, Session};
use refal2rs::tools::trace::Tracer;

use super::trace::usual_limit;
use crate::options::Evaluation;
use crate::running::program_context;
use crate::terminal::console::{Console, Input};
use crate::terminal::failure::{CLOSED_PIPE, Failure, has_colour, report_stop, show};

const HELP: &str = "\
<Name 'text' e.It>   evaluate an expression; e.It is the last value
Name { ... }         define a function, or replace one
:load FILES          add modules
:reload              read the modules again
:list [NAME]         list the functions, or show one
:doc [NAME]          list the built-ins and the library, or describe one of them
:trace EXPRESSION    evaluate it, with a log of its calls
:debug EXPRESSION    evaluate it step by step
:quit                end the session, as Ctrl-D does
Input goes on while a bracket is open. Tab completes a name, and Ctrl-C stops an evaluation.
";
const CHARS: &str = "note: here a character is a byte, but in a crate it is a Unicode one; \
                     choose with `--chars unicode` or `--chars bytes`, or with a `*$CHARS` line";
const COMMANDS: [&str; 8] =
    [":load", ":list", ":reload", ":trace", ":debug", ":doc", ":help", ":quit"];

/// Unless `REFAL_MAX_MEMORY` says otherwise. An endless recursion should end soon.
const MEMORY: u64 = 4 << 30;
/// A value with shared parts can be far too long to print.
pub const PRINTED: usize = 10_000_000;

#[derive(Args)]
pub struct Repl {
    /// The modules to load, with or without `.ref`, or folders of them
    files: Vec<PathBuf>,
    #[command(flatten)]
    evaluation: Evaluation,
}

struct Evaluator {
    session: Session,
    console: Console,
    context: Context,
    last_value: Expr,
    /// How many entries have been typed.
    count: usize,
    /// Whether the user has chosen the kind of characters, or has been told of the choice.
    knows_chars: bool,
}

#[derive(Clone, Copy)]
enum Watch {
    Nothing,
    Trace,
    Debug,
}

impl Repl {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let mut context = program_context(self.evaluation.arguments())?;
        if std::env::var_os("REFAL_MAX_MEMORY").is_none_or(|size| size.is_empty()) {
            context.memory_at_most(MEMORY.try_into().unwrap_or(usize::MAX));
        }
        let (session, console) = (self.evaluation.session(), Console::open());
        let mut evaluator = Evaluator {
            session,
            console,
            context,
            last_value: Expr::new(),
            count: 0,
            knows_chars: self.evaluation.characters.is_given(),
        };
        evaluator.load(&self.files)?;
        let version = env!("CARGO_PKG_VERSION");
        evaluator
            .console
            .tell(&format!("refal2rs {version}. Type an expression, a definition or :help.\n"));
        let mut has_failed = false;
        while let Some((entry, kind)) = evaluator.read() {
            evaluator.console.remember(&entry);
            match evaluator.obey(&entry, kind) {
                Ok(true) => {}
                Ok(false) => break,
                Err(Failure::Status(CLOSED_PIPE)) => return Ok(CLOSED_PIPE.into()),
                Err(failure) => {
                    failure.report();
                    has_failed = true;
                }
            }
        }
        // A person has seen each error, but a script has only the status.
        Ok(u8::from(has_failed && !evaluator.console.is_terminal()).into())
    }
}

fn print(text: &str) -> Result<(), Failure> {
    let written = io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush());
    written.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::Status(CLOSED_PIPE),
        _ => Failure::of_file("write", "standard output".as_ref())(error),
    })
}

/// The command that an entry begins with, if any, and the rest.
fn split(entry: &[u8]) -> (Option<String>, &[u8]) {
    let trimmed = entry.trim_ascii_start();
    if !trimmed.starts_with(b":") {
        return (None, entry);
    }
    let (word, rest) =
        trimmed.split_at(trimmed.iter().take_while(|byte| !byte.is_ascii_whitespace()).count());
    let word = String::from_utf8_lossy(word);
    let full = COMMANDS.into_iter().find(|command| word.len() > 1 && command.starts_with(&*word));
    (Some(full.unwrap_or(&word).to_owned()), rest.trim_ascii())
}

impl Evaluator {
    /// The lines of one entry; `None` at the end of the input.
    fn read(&mut self) -> Option<(Vec<u8>, Kind)> {
        self.console.set_functions(self.session.functions().map(|(name, _)| name));
        let (mut entry, mut fragment) = (Vec::new(), Fragment::default());
        loop {
            let prompt = if entry.is_empty() { "refal> " } else { "  ...> " };
            let line = match self.console.read(prompt, &COMMANDS) {
                Input::Line(line) => line,
                Input::Interrupted => {
                    (entry, fragment) = Default::default();
                    continue;
                }
                Input::End => return (!entry.is_empty()).then(|| (entry, fragment.kind())),
            };
            let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
            let (command, text) = if entry.is_empty() { split(line) } else { (None, line) };
            fragment.add(text);
            entry.extend(line.iter().chain(b"\n"));
            match command.as_deref() {
                None | Some(":trace" | ":debug") if !fragment.is_finished() => {}
                None if fragment.kind() == Kind::Blank => entry.clear(),
                _ => return Some((entry, fragment.kind())),
            }
        }
    }

    /// Says whether the session goes on.
    fn obey(&mut self, entry: &[u8], kind: Kind) -> Result<bool, Failure> {
        self.count += 1;
        let (command, text) = split(entry);
        let (source, operand) =
            (Source::new(format!("<input {}>", self.count), text), String::from_utf8_lossy(text));
        match command.as_deref() {
            None if kind == Kind::Definitions => {
                self.session.define(source)?;
                self.note_chars(text.is_ascii());
            }
            None => self.evaluate(source, Watch::Nothing)?,
            Some(":trace") => self.evaluate(source, Watch::Trace)?,
            Some(":debug") => self.evaluate(source, Watch::Debug)?,
            Some(":load") if operand.is_empty() => {
                return Err(Failure::Other("write `:load FILES`".into()));
            }
            Some(":load") => self.load(&file_names(&operand))?,
            Some(":reload") => self.load(&[])?,
            Some(":list") => self.list(&operand)?,
            Some(":help") if operand.is_empty() => print(HELP)?,
            Some(":doc") => print(&super::doc::text(&operand)?)?,
            Some(":help") => print(&super::doc::text(&operand).unwrap_or(HELP.into()))?,
            Some(":quit") => return Ok(false),
            Some(other) => {
                let hint = suggestion(other, COMMANDS.into_iter());
                let hint = hint.as_deref().unwrap_or("`:help` lists them");
                return Err(Failure::Other(format!("there is no command `{other}`; {hint}")));
            }
        }
        Ok(true)
    }

    fn load(&mut self, files: &[PathBuf]) -> Result<(), Failure> {
        show(&self.session.load(files)?);
        if !self.knows_chars {
            show(&self.session.unstated_chars);
        }
        let names: Vec<_> =
            self.session.modules().iter().map(|module| module.header.source.name()).collect();
        if !names.is_empty() {
            self.console.tell(&format!("Loaded {}.\n", names.join(", ")));
        }
        Ok(())
    }

    fn list(&self, name: &str) -> Result<(), Failure> {
        if name.is_empty() {
            let functions: Vec<_> = self.session.functions().collect();
            let width = functions.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
            let lines = functions.iter().map(|(name, place)| format!("{name:width$}  {place}\n"));
            return print(&lines.collect::<String>());
        }
        let text = self.session.source_of(name).ok_or_else(|| {
            let functions: Vec<_> = self.session.functions().collect();
            let hint = suggestion(name, functions.iter().map(|(name, _)| &**name));
            let hint = hint.as_deref().unwrap_or("`:list` lists them");
            Failure::Other(format!("no function `{name}` is defined; {hint}"))
        })?;
        print(&(text + "\n"))
    }

    fn evaluate(&mut self, source: Source, watch: Watch) -> Result<(), Failure> {
        let is_ascii = source.text.is_ascii();
        let outcome = self.value_of(source, watch);
        self.note_chars(is_ascii && shown_up_to(&self.last_value, 10_000).is_ascii());
        outcome
    }

    /// The first text beyond ASCII may be why an answer differs from that of a crate.
    fn note_chars(&mut self, is_ascii: bool) {
        if !is_ascii
            && self.session.leaves_chars_open()
            && !std::mem::replace(&mut self.knows_chars, true)
        {
            _ = writeln!(io::stderr(), "{CHARS}");
        }
    }

    fn value_of(&mut self, source: Source, watch: Watch) -> Result<(), Failure> {
        let Evaluator { session, console, context, last_value, .. } = self;
        let (script, function) = session.expression(source)?;
        let mut run = |observer: &mut dyn FnMut(&Machine, Event) -> bool| {
            let mut observer =
                |machine: &Machine, event: Event| match event {
                    Event::Call { function: Some(function), .. }
                    | Event::Choice {
                        at: refal_rt::compiler::rules::Line { function, .. }, ..
                    } if function.spelling == PROMPT_FUNCTION => true,
                    _ => observer(machine, event),
                };
            script.call((function, last_value.clone()), context, Some(&mut observer), has_colour())
        };
        let outcome = match watch {
            Watch::Nothing => {
                run(&mut |_, event| !(is_place_to_stop(event) && console.interrupts()))
            }
            Watch::Trace => {
                let mut tracer = Tracer::new(Vec::new(), usual_limit(), io::stderr());
                let outcome = run(&mut |_, event| {
                    !(is_place_to_stop(event) && console.interrupts()) && tracer.observe(event)
                });
                _ = tracer.finish();
                outcome
            }
            Watch::Debug => {
                let mut debugger = Debugger::new(&script, console, Vec::new(), usual_limit());
                let outcome = run(&mut |machine, event| debugger.observe(machine, event));
                if debugger.has_quit() {
                    return Ok(());
                }
                outcome
            }
        };
        match outcome {
            Ok(value) if value.is_empty() => {}
            Ok(value) => {
                print(&(shown_up_to(&value, most_shown(PRINTED).max(PRINTED)) + "\n"))?;
                *last_value = value;
            }
            Err(stop) => {
                let Some(status) = stop.error.exit_status() else {
                    report_stop(stop);
                    return Err(Failure::Status(1));
                };
                if status != CLOSED_PIPE {
                    _ = writeln!(io::stderr(), "note: {}", stop.error);
                }
                if status != 0 {
                    return Err(Failure::Status(status));
                }
            }
        }
        Ok(())
    }
}

/// Names are separated by blanks, unless the whole is the name of one file.
fn file_names(text: &str) -> Vec<PathBuf> {
    let whole = PathBuf::from(text.trim_matches(['"', '\'']).replace("\\ ", " "));
    if whole.is_file() || with_added_extension(&whole, "ref").is_file() {
        return vec![whole];
    }
    text.split_whitespace().map(PathBuf::from).collect()
}

//! Lines from a person: with editing, history and completion at a terminal, and plain from a pipe.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;

use refal_rt::compiler::{Builtin, is_identifier, is_name_byte};
use refal2rs::tools::debug::{self, Operator};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::signals::Interrupt;

const HISTORY: usize = 1000;

pub struct Console {
    is_terminal: bool,
    /// `None` unless both input and output are a terminal that can edit a line.
    editor: Option<Editor<Completion, FileHistory>>,
    /// The lines of a paste that are still to be read.
    pasted: VecDeque<String>,
    history: Option<PathBuf>,
    interrupt: Interrupt,
}

pub enum Input {
    /// Without its end.
    Line(Vec<u8>),
    Interrupted,
    End,
}

#[derive(Default)]
struct Completion {
    commands: &'static [&'static str],
    functions: Vec<String>,
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") {
            return FilenameCompleter::new().complete_path(line, at);
        }
        let before = line[..at].trim_end_matches(|c| u8::try_from(c).is_ok_and(is_name_byte));
        let is_command = !self.commands.is_empty()
            && (before == ":" || (before.is_empty() && !self.commands[0].starts_with(':')));
        let (start, mut names): (usize, Vec<&str>) = if is_command {
            (0, self.commands.to_vec())
        } else {
            let builtins = Builtin::ALL.iter().map(|builtin| builtin.name());
            let builtins = builtins.filter(|name| is_identifier(name.as_bytes()));
            (before.len(), self.functions.iter().map(String::as_str).chain(builtins).collect())
        };
        names.retain(|name| name.starts_with(&line[start..at]));
        names.sort_unstable();
        names.dedup();
        let pair = |name: &str| Pair { display: name.into(), replacement: name.into() };
        Ok((start, names.into_iter().map(pair).collect()))
    }
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::Helper for Completion {}

impl Console {
    pub fn open() -> Console {
        let config = Config::builder().completion_type(CompletionType::List);
        let is_terminal = io::stdin().is_terminal();
        let mut editor = (is_terminal && io::stdout().is_terminal())
            .then(|| Editor::with_config(config.max_history_size(HISTORY).ok()?.build()).ok())
            .flatten();
        let folder = dirs::state_dir().or_else(dirs::data_local_dir);
        let history = folder.map(|folder| folder.join("refal2rs").join("history"));
        if let Some(editor) = &mut editor {
            editor.set_helper(Some(Completion::default()));
            _ = history.as_ref().map(|path| editor.load_history(path));
        }
        Console {
            is_terminal,
            editor,
            pasted: VecDeque::new(),
            history,
            interrupt: Interrupt::catch(),
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Writes to the terminal that the lines come from, if they come from one.
    pub fn tell(&self, text: &str) {
        if !self.is_terminal {
            return;
        }
        #[cfg(unix)]
        if let Ok(terminal) = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()
            && std::fs::File::from(terminal).write_all(text.as_bytes()).is_ok()
        {
            return;
        }
        _ = io::stderr().write_all(text.as_bytes());
    }

    /// What Tab completes, besides the built-ins.
    pub fn set_functions(&mut self, functions: impl Iterator<Item = String>) {
        if let Some(completion) = self.editor.as_mut().and_then(Editor::helper_mut) {
            completion.functions = functions.collect();
        }
    }

    /// The prompt is shown only at a terminal.
    pub fn read(&mut self, prompt: &str, commands: &'static [&'static str]) -> Input {
        if self.editor.is_none() {
            self.tell(prompt);
        }
        let input = match (self.pasted.pop_front(), &mut self.editor) {
            (Some(line), _) => Input::Line(line.into()),
            (None, Some(editor)) => {
                editor.helper_mut().into_iter().for_each(|helper| helper.commands = commands);
                match editor.readline(prompt) {
                    Ok(text) => {
                        self.pasted.extend(text.lines().map(String::from));
                        Input::Line(self.pasted.pop_front().unwrap_or_default().into())
                    }
                    Err(ReadlineError::Interrupted) => Input::Interrupted,
                    Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                        Input::Interrupted
                    }
                    Err(_) => Input::End,
                }
            }
            // `Card` reads through the same buffer, so neither takes the other's lines.
            (None, None) => match io::stdin().lock().split(b'\n').next() {
                Some(Ok(line)) => Input::Line(line),
                _ => Input::End,
            },
        };
        self.interrupts();
        input
    }

    /// Adds to the history. One that cannot be saved still serves this session.
    pub fn remember(&mut self, entry: &[u8]) {
        let Some(editor) = &mut self.editor else { return };
        _ = editor.add_history_entry(String::from_utf8_lossy(entry).trim_end());
        if let Some(path) = &self.history {
            _ = path.parent().map(std::fs::create_dir_all);
            _ = editor.append_history(path);
        }
    }
}

impl Operator for Console {
    fn command(&mut self) -> Option<String> {
        let line = loop {
            match self.read("(trace) ", &debug::COMMANDS) {
                Input::Line(line) => break String::from_utf8_lossy(&line).trim().to_owned(),
                Input::Interrupted => {}
                Input::End => return None,
            }
        };
        match &mut self.editor {
            Some(editor) => _ = editor.add_history_entry(&line),
            None if self.is_terminal => {}
            // So that the log of a piped session can be followed.
            None => self.show(format!("(trace) {line}").trim_end()),
        }
        Some(line)
    }

    fn show(&mut self, text: &str) {
        _ = writeln!(io::stderr(), "{text}");
    }

    fn interrupts(&mut self) -> bool {
        let is_interrupted = self.interrupt.take();
        if is_interrupted {
            self.pasted.clear();
        }
        is_interrupted
    }
}

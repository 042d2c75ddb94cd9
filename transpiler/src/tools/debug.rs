//! The interactive tracer. It stops before a call and when a sentence is chosen, and takes commands.

use refal_rt::Symbol;
use refal_rt::compiler::machine::{Event, Machine, flush_output};
use refal_rt::compiler::rules::Line;

use super::calls::{CallPattern, Variables, shown_call, shown_value};
use super::script::Script;

const HELP: &str = "\
step, s           go on to the next call, or to the sentence that is chosen
next, n           step over this call, and show its value
finish, f         run until the function that is running has its value
continue, c       run until a break point
break CALL, b     stop at such calls: `Name`, or `<Name pattern>`; alone, list the break points
delete N, d       remove break point N; alone, all of them
print VARIABLE, p show a value in full; alone, all the variables
where, w          show the pending calls
quit, q           end the run
An empty line repeats the last step. Ctrl-C stops a run at its next call.";

pub const COMMANDS: [&str; 10] =
    ["step", "next", "finish", "continue", "break", "delete", "print", "where", "quit", "help"];

/// The most that `print` shows of one value.
const IN_FULL: usize = 1_000_000;

/// The person at the tracer.
pub trait Operator {
    /// `None` once there will be no more.
    fn command(&mut self) -> Option<String>;
    fn show(&mut self, text: &str);
    /// Whether Ctrl-C has been pressed since the last time that this was asked.
    fn interrupts(&mut self) -> bool;
}

#[derive(Clone, Copy)]
struct OpenCall {
    name: Symbol,
    depth: usize,
    start: usize,
}

#[derive(Clone, Copy)]
enum Mode {
    Stepping,
    /// Until this call has its value.
    Over(OpenCall),
    Running,
    /// There are no more commands.
    Alone,
    Quitting,
}

pub struct Debugger<'d> {
    script: &'d Script<'d>,
    operator: &'d mut dyn Operator,
    limit: usize,
    mode: Mode,
    /// By number, from 1. A deleted one leaves a gap.
    breaks: Vec<Option<CallPattern>>,
    /// The latest call at each depth.
    open: Vec<OpenCall>,
    /// The variables of the sentences that were stepped into and are still running, with depths.
    sentences: Vec<(usize, Variables)>,
    last_step: String,
}

/// Where a run stands still.
struct Halt {
    /// The call that is about to be made, if it is not at a sentence.
    call: Option<OpenCall>,
    variables: Variables,
}

impl<'d> Debugger<'d> {
    /// Without break points it stops at the first call.
    pub fn new(
        script: &'d Script<'d>,
        operator: &'d mut dyn Operator,
        breaks: Vec<CallPattern>,
        limit: usize,
    ) -> Debugger<'d> {
        Debugger {
            script,
            operator,
            limit,
            mode: if breaks.is_empty() { Mode::Stepping } else { Mode::Running },
            breaks: breaks.into_iter().map(Some).collect(),
            open: Vec::new(),
            sentences: Vec::new(),
            last_step: "step".into(),
        }
    }

    /// Stops at the next call, whatever the break points are.
    pub fn step(&mut self) {
        self.mode = Mode::Stepping;
    }

    pub fn has_quit(&self) -> bool {
        matches!(self.mode, Mode::Quitting)
    }

    /// Says whether the run is to go on.
    pub fn observe(&mut self, machine: &Machine, event: Event) -> bool {
        if self.operator.interrupts() {
            match self.mode {
                Mode::Alone => return false,
                _ => self.mode = Mode::Stepping,
            }
        }
        let is_stepping = matches!(self.mode, Mode::Stepping);
        match event {
            _ if matches!(self.mode, Mode::Alone) => {}
            Event::Call { name, argument, at, depth, start, .. } => {
                let call = OpenCall { name, depth, start };
                let mut breaks = self.breaks.iter().zip(1..);
                let hit = breaks
                    .find_map(|(it, number)| Some((number, it.as_ref()?.matches(name, argument)?)));
                if is_stepping || hit.is_some() {
                    let reason =
                        hit.as_ref().map_or("call".into(), |hit| format!("break {}", hit.0));
                    let shown = shown_call(name, argument, self.limit);
                    self.show(&format!("{reason}: {shown}\n{}", self.place(at)));
                    let own = hit.map(|(_, variables)| variables).unwrap_or_default();
                    self.list(&own, self.limit);
                    self.halt(
                        machine,
                        Halt { call: Some(call), variables: self.with_callers(own) },
                    );
                }
                self.leave(depth);
                self.open.push(call);
            }
            Event::Choice { at, depth } if is_stepping => {
                let variables = machine.variables();
                self.show(&format!("sentence of {}:\n{}", at.function.spelling, self.place(at)));
                self.list(&variables, self.limit);
                self.sentences.push((depth, variables.clone()));
                self.halt(machine, Halt { call: None, variables });
            }
            Event::Return { values, depth } => {
                self.ended(depth, |call, limit| shown_value(&values[call.start..], limit))
            }
            Event::Frozen { depth } => self.ended(depth, |_, _| "is frozen".into()),
            Event::Choice { .. } | Event::Busy => {}
        }
        !self.has_quit()
    }

    fn ended(&mut self, depth: usize, ending: impl Fn(OpenCall, usize) -> String) {
        let watched = match self.mode {
            Mode::Stepping => self.open.last().copied(),
            Mode::Over(call) => Some(call),
            _ => None,
        };
        if let Some(call) = watched.filter(|call| call.depth >= depth) {
            self.show(&format!("{:?} {}", call.name, ending(call, self.limit)));
            self.mode = Mode::Stepping;
        }
        self.leave(depth);
    }

    fn leave(&mut self, depth: usize) {
        while self.open.pop_if(|call| call.depth >= depth).is_some() {}
        while self.sentences.pop_if(|(own, _)| *own >= depth).is_some() {}
    }

    /// `variables`, and those of the sentence that makes the call if it has been stepped into.
    fn with_callers(&self, mut variables: Variables) -> Variables {
        let running = self.open.last().map(|call| call.depth);
        let caller = self.sentences.last().filter(|(depth, _)| Some(*depth) == running);
        for variable in caller.iter().flat_map(|(_, variables)| variables) {
            if variables.iter().all(|(name, _)| *name != variable.0) {
                variables.push(variable.clone());
            }
        }
        variables
    }

    fn show(&mut self, text: &str) {
        flush_output();
        self.operator.show(text);
    }

    fn place(&self, at: Line) -> String {
        format!("  {}:{} | {}", at.function.file(), at.line, self.script.line(at))
    }

    fn list(&mut self, variables: &[(String, refal_rt::Expr)], limit: usize) {
        for (name, value) in variables {
            self.show(&format!("  {name} {}", shown_value(value, limit)));
        }
    }

    /// Takes commands until one of them sets the run going.
    fn halt(&mut self, machine: &Machine, halt: Halt) {
        self.mode = loop {
            let Some(line) = self.operator.command() else { break Mode::Alone };
            let line = if line.trim().is_empty() { self.last_step.clone() } else { line };
            let (word, operand) = line.trim().split_once([' ', '\t']).unwrap_or((line.trim(), ""));
            let command = COMMANDS.into_iter().find(|command| command.starts_with(word));
            if let Some(step @ ("step" | "next" | "finish" | "continue")) = command {
                self.last_step = step.into();
            }
            match command {
                Some("step") => break Mode::Stepping,
                Some("next") => break halt.call.map_or(Mode::Stepping, Mode::Over),
                Some("finish") => {
                    break self
                        .open
                        .last()
                        .copied()
                        .or(halt.call)
                        .map_or(Mode::Running, Mode::Over);
                }
                Some("continue") => break Mode::Running,
                Some("quit") => break Mode::Quitting,
                Some("break") => self.add_break(operand.trim()),
                Some("delete") => self.delete(operand.trim()),
                Some("print") => self.print(operand.trim(), &halt.variables),
                Some("where") => match self.script.pending(machine).trim_end() {
                    "" => self.show("no call is pending"),
                    pending => self.show(pending),
                },
                Some(_) => self.show(HELP),
                None => self.show(&format!("there is no command `{word}`; `help` lists them")),
            }
        };
    }

    fn add_break(&mut self, text: &str) {
        let first = if text.is_empty() { 0 } else { self.breaks.len() };
        if !text.is_empty() {
            match CallPattern::parse(text, self.script) {
                Ok(pattern) => self.breaks.push(Some(pattern)),
                Err(errors) => return self.show(&errors.to_string()),
            }
        }
        let numbered = self.breaks.iter().zip(1..).skip(first);
        let lines: Vec<String> = numbered
            .filter_map(|(it, number)| Some(format!("break point {number}: {}", it.as_ref()?.text)))
            .collect();
        self.show(&if lines.is_empty() {
            "there are no break points".into()
        } else {
            lines.join("\n")
        });
    }

    fn delete(&mut self, number: &str) {
        if number.is_empty() {
            return self.breaks.clear();
        }
        let index = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        if index.and_then(|index| self.breaks.get_mut(index)?.take()).is_none() {
            self.show(&format!("there is no break point {number}"));
        }
    }

    fn print(&mut self, name: &str, variables: &Variables) {
        match variables.iter().position(|(own, _)| own == name) {
            Some(index) => self.list(&variables[index..=index], IN_FULL),
            None if variables.is_empty() => {
                self.show("there are no variables here; `step` chooses a sentence, which has them")
            }
            None if name.is_empty() => self.list(variables, self.limit),
            None => self.show(&format!("there is no variable `{name}` here; `print` lists them")),
        }
    }
}

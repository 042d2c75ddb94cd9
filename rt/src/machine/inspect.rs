//! The state of a run as tools show it: variables, pending calls, and where matches stopped.

use super::compile::compile_pattern;
use super::freezer::Ahead;
use super::rules::{Check, Function, Op, Place, Rules, TermCheck, text_of};
use super::{Frame, Line, Machine, Part};
use crate::storage::Term::{self, Sym};
use crate::storage::{Expr, Symbol};
use crate::values::notation::shown_up_to;
use crate::values::opaque::{CLOSURE, NAMED};

/// How many symbols and parentheses are shown of each value around a pending call.
const SHOWN: usize = 24;

/// What a term of a pattern needed.
pub enum Needed {
    /// That very symbol.
    Literal,
    Symbol,
    Term,
    Parens,
    /// The value that the variable has from before.
    Repeat,
    /// That nothing is left of its level.
    Nothing,
}

/// Where the match of a sentence stopped.
pub struct Miss {
    pub place: Place,
    pub needed: Needed,
    /// The term that was there instead, or all that was left; empty if nothing was.
    pub found: Expr,
    /// The whole value that the pattern was matched against.
    pub subject: Expr,
}

/// A place from which a call has been made that has not ended.
#[derive(Clone, Copy)]
pub struct Pending<'r> {
    pub at: Line<'r>,
    /// The frame that waits for the call; there is none after a tail call.
    pub(crate) frame: Option<usize>,
}

/// A run that has stopped, in the Refal machine or in the interpreter.
pub trait Inspect<'r> {
    /// After recognition impossible: the function, and each sentence of it or of its block.
    fn failed_match(&self) -> Option<(&'r Function, Vec<Miss>)>;
    /// Innermost first. Of a chain of tail calls only the first and the last are known.
    fn pending(&self) -> Vec<Pending<'r>>;
    /// The result or condition that waits for the call, with the values that it has so far.
    fn waiting(&self, pending: Pending) -> Option<String>;
}

impl Pending<'_> {
    pub fn is_waiting(&self) -> bool {
        self.frame.is_some()
    }
}

/// Writes out what the running program has printed, so that a tool's own lines come after it.
pub fn flush_output() {
    // The run meets the same fault at its next write, or at its end.
    _ = crate::run::context::flush();
}

impl Function {
    pub fn file(&self) -> &'static str {
        self.source.file
    }

    /// Its module's place in the program.
    pub fn module(&self) -> usize {
        self.module as usize
    }
}

impl Rules {
    /// The values of the variables, if `arg` matches the first pattern of `function`.
    pub fn match_pattern(&self, function: &Function, arg: &Expr) -> Option<Vec<(String, Expr)>> {
        let mut machine = Machine::new(self, function);
        machine.slots.resize(function.slots as usize, Part::default());
        machine.frame.code = &function.code;
        machine.hold(0, arg.clone());
        loop {
            machine.frame.next += 1;
            match &function.code[machine.frame.next as usize - 1] {
                Op::Test(test) => _ = machine.test(test),
                Op::Commit(_) => return Some(machine.variables()),
                _ => return None,
            }
        }
    }

    /// Where the match of `subject` stops, in a pattern of `function` that it is known to miss.
    pub(crate) fn miss(
        &self,
        function: &Function,
        (pattern, place): (&[Term], Place),
        known: Vec<([Symbol; 2], Expr)>,
        subject: Expr,
    ) -> Miss {
        let names = known.iter().map(|(name, _)| *name);
        let (code, slots) = compile_pattern((self, function), pattern, place, names);
        let mut machine = Machine::new(self, function);
        machine.slots.resize(slots as usize, Part::default());
        let values = [subject].into_iter().chain(known.into_iter().map(|(_, value)| value));
        (0..).zip(values).for_each(|(slot, value)| machine.hold(slot, value));
        while let Some(Op::Test(test)) = code.get(machine.frame.next as usize) {
            machine.frame.next += 1;
            machine.test(test);
        }
        machine.shown_miss(machine.misses.last().expect("it has missed before"))
    }
}

impl<'r> Machine<'r> {
    fn last_op(&self) -> Option<&'r Op> {
        self.frame.code.get((self.frame.next as usize).checked_sub(1)?)
    }

    /// When a sentence is chosen, its variables and their values.
    pub fn variables(&self) -> Vec<(String, Expr)> {
        let Some(Op::Commit(choice)) = self.last_op() else { return Vec::new() };
        let named = choice.variables.iter().map(|variable| {
            let name = format!("{}.{}", variable.kind, text_of(variable.index));
            (name, self.share(self.slot(variable.slot)))
        });
        named.collect()
    }

    fn shown_miss(&self, miss: &super::Miss) -> Miss {
        let mut window = miss.window;
        if let Check::Term(side, _) = miss.test.check {
            window = window.split(side, (window.end - window.start).min(1)).0;
        }
        let needed = match miss.test.check {
            Check::Term(_, TermCheck::Is(_)) => Needed::Literal,
            Check::Term(_, TermCheck::Symbol(_)) => Needed::Symbol,
            Check::Term(_, TermCheck::Any(_)) => Needed::Term,
            Check::Term(_, TermCheck::Parens(_) | TermCheck::Named(_)) => Needed::Parens,
            Check::Empty => Needed::Nothing,
            _ => Needed::Repeat,
        };
        let subject = self.held[miss.subject as usize].clone();
        Miss { place: miss.test.place, needed, found: self.share(window), subject }
    }

    fn frame_at(&self, index: usize) -> &Frame<'r> {
        self.callers.get(index).unwrap_or(&self.frame)
    }
}

impl<'r> Inspect<'r> for Machine<'r> {
    fn failed_match(&self) -> Option<(&'r Function, Vec<Miss>)> {
        let Some(Op::Fail { .. }) = self.last_op() else { return None };
        let stopped = self.misses[self.frame.misses as usize..].iter();
        Some((self.frame.function, stopped.map(|miss| self.shown_miss(miss)).collect()))
    }

    fn pending(&self) -> Vec<Pending<'r>> {
        let mut pending = Vec::new();
        for index in (1..=self.callers.len()).rev() {
            let frame = self.frame_at(index);
            let last = (frame.next as usize).checked_sub(1).map(|last| &frame.code[last]);
            match (frame.code.first(), last) {
                (Some(Op::Raised), _) => {
                    pending.push(Pending { at: frame.called_at, frame: Some(index) })
                }
                (_, Some(Op::Call { line, .. })) => {
                    let at = Line { function: frame.function, line: *line };
                    pending.push(Pending { at, frame: Some(index) });
                }
                _ => {}
            }
            if frame.is_tail_call {
                pending.push(Pending { at: frame.called_at, frame: None });
            }
        }
        pending
    }

    fn waiting(&self, pending: Pending) -> Option<String> {
        let frame = self.frame_at(pending.frame?);
        let built =
            |level| self.outer.get(frame.outer as usize + level).unwrap_or(&self.out).clone();
        let callee = match (frame.next as usize).checked_sub(1).map(|last| &frame.code[last]) {
            Some(Op::Call { callee, .. }) => Some(self.rules.name(*callee)),
            _ => None,
        };
        show_waiting(built, frame.is_matching, callee, &self.ahead(frame))
    }
}

/// `built` gives what there is of each open level, from that of the frame's own value on. That one
/// belongs to the caller, and is not shown. A condition is one more.
pub(crate) fn show_waiting(
    built: impl Fn(usize) -> Expr,
    is_condition: bool,
    callee: Option<Symbol>,
    ahead: &[Ahead],
) -> Option<String> {
    let (mut depth, mut open) = (0, usize::from(is_condition));
    for part in ahead {
        match part {
            Ahead::Open => depth += 1,
            Ahead::Close | Ahead::Call(_) if depth > 0 => depth -= 1,
            Ahead::Close | Ahead::Call(_) => open += 1,
            Ahead::Terms(_) | Ahead::Symbols(_) => {}
        }
    }
    let mut levels = if is_condition { Vec::new() } else { vec![Vec::new()] };
    levels.extend((1..=open).map(|level| vec![shown_up_to(&built(level), SHOWN)]));
    let call = callee.map_or("<...>".into(), |name| format!("<{name:?} ...>"));
    levels.last_mut()?.push(call);
    let joined = |mut parts: Vec<String>| {
        parts.retain(|part| !part.is_empty());
        parts.join(" ")
    };
    for part in ahead.iter().take(8 * SHOWN) {
        let text = match part {
            Ahead::Terms(terms) => shown_up_to(terms, SHOWN),
            Ahead::Symbols(symbols) => {
                let terms: Vec<Term> = symbols.iter().take(SHOWN + 1).copied().map(Sym).collect();
                shown_up_to(&terms, SHOWN)
            }
            Ahead::Open => {
                levels.push(Vec::new());
                continue;
            }
            Ahead::Close => enclosed(&joined(levels.pop()?)),
            Ahead::Call(name) => {
                format!("<{}>", joined([vec![format!("{name:?}")], levels.pop()?].concat()))
            }
        };
        levels.last_mut()?.push(text);
    }
    (levels.len() == 1).then(|| joined(levels.remove(0)))
}

/// Parentheses around `text`, or the brackets that the mark at its start stands for.
fn enclosed(text: &str) -> String {
    let marked =
        [(CLOSURE, '{', '}'), (NAMED, '[', ']')].into_iter().find_map(|(mark, open, close)| {
            let inside = text.strip_prefix(&shown_up_to(&[Sym(mark)], SHOWN))?;
            Some(format!("{open}{}{close}", inside.trim_start()))
        });
    marked.unwrap_or_else(|| format!("({text})"))
}

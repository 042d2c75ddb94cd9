//! What the report of a failure says, whether the Refal machine or the interpreter has met it.

use super::freezer::Ahead;
use crate::rules::{Function, FunctionId, Line, Place};
use crate::run::error::most_shown;
use crate::storage::Term::{self, Sym};
use crate::storage::{Expr, Symbol};
use crate::values::notation::shown_up_to;
use crate::values::opaque::Opaque;

/// How many symbols and parentheses are shown of each value around a pending call.
const SHOWN: usize = 24;
const SHOWN_ARGUMENT: usize = 300;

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
    pub frame: Option<usize>,
}

/// The call that a run had come to when it was interrupted, or when its memory grew.
#[derive(Clone)]
pub struct NotedCall {
    pub function: FunctionId,
    /// In Refal's notation, and cut.
    pub argument: String,
    /// Whether the run went no further.
    pub is_last: bool,
}

impl NotedCall {
    /// `argument` gives at most so many of its first terms.
    pub fn new(function: &Function, argument: impl Fn(usize) -> Vec<Term>, is_last: bool) -> Self {
        // The others are noted again and again, so their time must not grow with their size.
        let most = most_shown(SHOWN_ARGUMENT).min(if is_last { usize::MAX - 1 } else { 10_000 });
        let argument = shown_up_to(&argument(most + 1), most);
        NotedCall { function: function.id, argument, is_last }
    }
}

/// A run that has stopped, in the Refal machine or in the interpreter.
pub trait Inspect<'r> {
    /// After recognition impossible: the function, and each sentence of it or of its block.
    fn failed_match(&self) -> Option<(&'r Function, Vec<Miss>)>;
    /// Innermost first. Of a chain of tail calls only the first and the last are known.
    fn pending(&self) -> Box<dyn Iterator<Item = Pending<'r>> + '_>;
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

/// `built` gives at most so many terms of each open level, from that of the frame's own value on. That one
/// belongs to the caller, and is not shown. A condition is one more.
pub fn show_waiting(
    built: impl Fn(usize, usize) -> Vec<Term>,
    is_condition: bool,
    callee: Option<Symbol>,
    ahead: &[Ahead],
) -> Option<String> {
    let most = most_shown(SHOWN);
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
    levels.extend(
        (1..=open).map(|level| vec![shown_up_to(&built(level, most.saturating_add(1)), most)]),
    );
    let call = callee.map_or("<...>".into(), |name| format!("<{name:?} ...>"));
    levels.last_mut()?.push(call);
    let joined = |mut parts: Vec<String>| {
        parts.retain(|part| !part.is_empty());
        parts.join(" ")
    };
    for part in ahead.iter().take(most.saturating_mul(8)) {
        let text = match part {
            Ahead::Terms(terms) => shown_up_to(terms, most),
            Ahead::Symbols(symbols) => {
                let terms: Vec<Term> =
                    symbols.iter().take(most.saturating_add(1)).copied().map(Sym).collect();
                shown_up_to(&terms, most)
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
    let marked = Opaque::ALL.into_iter().find_map(|opaque| {
        let [open, close] = opaque.signs().map(char::from);
        let inside = text.strip_prefix(&shown_up_to(&[Sym(opaque.mark())], SHOWN))?;
        Some(format!("{open}{}{close}", inside.trim_start()))
    });
    marked.unwrap_or_else(|| format!("({text})"))
}

//! A run as a list of steps, to be gone through in either direction.
//!
//! Nothing is kept but the depth of each step. To show some, the run is made again up to them, so
//! its input, files, time and chance must be the same each time.

use std::ops::Range;

use refal_rt::compiler::machine::{Event, Inspect, Machine, Observer};
use refal_rt::compiler::rules::Line;
use refal_rt::compiler::{Context, run_in, shown_up_to};
use refal_rt::{Expr, Term};
use rustc_hash::FxHashMap;

use super::calls::shown_call;
use super::extent::{Extent, Trees};
use super::lines::apply_to_lines;
use super::script::Script;
use super::session::{LAST_VALUE, PROMPT_FUNCTION};
use crate::source::Source;

/// How many symbols and parentheses are shown of a value.
const SHOWN: usize = 200;
const MOST_PENDING: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A call is about to be made.
    Call,
    /// A sentence has been chosen for it.
    Sentence,
    /// It has its value.
    Value,
}

/// Values are in Refal's notation, and cut.
pub struct Step {
    pub kind: Kind,
    pub call: String,
    pub value: Option<String>,
    /// The sentence that is chosen, or else the call.
    pub place: Extent,
    /// Those of the sentence that is chosen, or that makes the call.
    pub variables: Vec<(String, String)>,
    /// Innermost first.
    pub pending: Vec<PendingCall>,
    pub more_pending: usize,
}

pub struct PendingCall {
    pub function: &'static str,
    pub place: Extent,
    /// With `...` for the call that it waits for. There is none after a tail call.
    pub result: Option<String>,
}

/// The run of a script whose sources have `exact_sites`.
pub struct Replay<'s> {
    pub script: &'s Script<'s>,
    pub function: usize,
    /// Whether it is applied to each line of the input, as by `for_each_line`, or called once.
    pub is_for_lines: bool,
}

/// A call that has no value yet, or has only just got it.
struct OpenCall {
    text: String,
    /// Its module, and the offset there.
    site: (u32, u32),
    depth: usize,
    start: usize,
    is_builtin: bool,
    /// Whether it stands for a typed text.
    is_prompt: bool,
    has_ended: bool,
    /// Those of its caller, and then those of the sentence that is chosen for it.
    callers_variables: Vec<(String, String)>,
    variables: Vec<(String, String)>,
}

/// Makes the rules of a module know offsets in the place of lines. Only a `Replay` can run those.
pub fn exact_sites(source: &mut Source) {
    let end = source.starts().zip(source.files()).map(|(start, it)| start + it.text.len() as u32);
    source.tokens = Some((0, (1..=end.max().unwrap_or(0)).collect()));
}

fn site(at: Line) -> (u32, u32) {
    (at.function.module.0, at.line)
}

impl Replay<'_> {
    /// How many calls are pending at each of the first steps, and whether those are all.
    pub fn depths(&self, most: usize, context: &mut Context) -> (Vec<usize>, bool) {
        let (mut depths, mut is_whole) = (Vec::new(), true);
        self.each_step(context, &mut |_, _, step| {
            is_whole = step.is_none() || depths.len() < most;
            depths.extend(step.filter(|_| is_whole).map(|(_, depth)| depth));
            is_whole
        });
        (depths, is_whole)
    }

    /// `visit` gets each of the `wanted` steps, when the run has come to it.
    pub fn steps(&self, wanted: Range<usize>, context: &mut Context, mut visit: impl FnMut(Step)) {
        let (mut open, mut count, mut trees) = (Vec::<OpenCall>::new(), 0, FxHashMap::default());
        let mut place = |(module, offset): (u32, u32), kind| {
            let source = &self.script.modules[module as usize].header.source;
            let trees = trees.entry(module).or_insert_with(|| Trees::of(source));
            if kind == Kind::Sentence { trees.sentence(offset) } else { trees.call(offset) }
        };
        let typed = self.script.source(&self.script.program.linked().functions()[self.function]);
        self.each_step(context, &mut |machine, event, step| {
            follow(&mut open, machine, event);
            let (Some((kind, _)), Some(call)) = (step, open.last()) else { return true };
            count += 1;
            if count <= wanted.start {
                return true;
            }
            let (at, variables, value) = match event {
                Event::Choice { at, .. } => (site(at), &call.variables, None),
                Event::Return { values, .. } => {
                    let value = shown(values.get(call.start..).unwrap_or_default());
                    (call.site, &call.callers_variables, Some(value))
                }
                _ => (call.site, &call.callers_variables, None),
            };
            // A function that has its value waits for nothing, and its frame is about to go.
            let is_callers = |frame| kind != Kind::Value || frame <= call.depth;
            let mut all = machine.pending().filter(|it| {
                it.frame.is_none_or(is_callers) && it.at.function.spelling != PROMPT_FUNCTION
            });
            let pending = Vec::from_iter(all.by_ref().take(MOST_PENDING).map(|it| PendingCall {
                function: it.at.function.spelling,
                place: place(site(it.at), Kind::Call),
                result: machine.waiting(it).map(|result| match kind {
                    Kind::Value if it.frame == Some(call.depth) => with_value(result),
                    _ => result,
                }),
            }));
            let (variables, more_pending) = (variables.clone(), all.count());
            let place = match call.is_prompt && kind == Kind::Value {
                true => {
                    Extent { bytes: 0..typed.text.len(), file: typed.path.display().to_string() }
                }
                false => place(at, kind),
            };
            let call = match call.is_prompt && !self.is_for_lines {
                true => String::from_utf8_lossy(&typed.text).into_owned(),
                false => call.text.clone(),
            };
            visit(Step { kind, call, value, place, variables, pending, more_pending });
            count < wanted.end
        });
    }

    /// Tells of every event, and of the kind and the depth of those that are steps. What only
    /// starts a typed expression, or passes over a line, is none.
    #[expect(clippy::type_complexity)]
    fn each_step(
        &self,
        context: &mut Context,
        visit: &mut dyn FnMut(&Machine, Event, Option<(Kind, usize)>) -> bool,
    ) {
        let mut is_passed_over = false;
        let observer: Observer = &mut |machine, event| {
            let step = match event {
                Event::Call { function: Some(it), .. } if it.spelling == PROMPT_FUNCTION => None,
                Event::Call { depth, .. } => Some((Kind::Call, depth)),
                Event::Choice { at, depth } => {
                    let is_written = at.function.spelling != PROMPT_FUNCTION
                        || machine.variables().iter().all(|(name, _)| name != LAST_VALUE);
                    is_passed_over = !is_written && self.is_for_lines;
                    is_written.then_some((Kind::Sentence, depth))
                }
                Event::Return { depth, .. } => (!is_passed_over).then_some((Kind::Value, depth)),
                Event::Frozen { .. } | Event::Busy => None,
            };
            visit(machine, event, step)
        };
        let program = &*self.script.program;
        let function = &program.linked().functions()[self.function];
        let mut call = |arg| Machine::new(program, function).run(arg, Some(&mut *observer));
        // An ordinary run tells how it ends.
        _ = run_in(context, || match self.is_for_lines {
            true => apply_to_lines(&mut call, function.at(0).site(), &mut 0).map(drop),
            false => call(Expr::new()).map(drop),
        });
    }
}

fn shown(value: &[Term]) -> String {
    shown_up_to(value, SHOWN)
}

/// A result that has waited for a call, without the `<Name ...>` that stood for it.
fn with_value(result: String) -> String {
    let call = result.match_indices(" ...>").find_map(|(end, mark)| {
        let start = result[..end].rfind(['<', ' ']).filter(|&it| result[it..].starts_with('<'))?;
        Some((result[..start].trim_end(), &result[end + mark.len()..]))
    });
    call.map_or(result.clone(), |(before, after)| [before, after].concat().trim().into())
}

/// Leaves the call that the event is about on top. At each depth there is the call that is waited
/// for, and perhaps the last of those that have taken its place.
fn follow(open: &mut Vec<OpenCall>, machine: &Machine, event: Event) {
    let (Event::Call { depth, .. }
    | Event::Choice { depth, .. }
    | Event::Return { depth, .. }
    | Event::Frozen { depth }) = event
    else {
        return;
    };
    while open.pop_if(|call| call.depth > depth).is_some() {}
    let first = open.partition_point(|call| call.depth < depth);
    match (event, &mut open[first..]) {
        (Event::Call { name, function, argument, at, start, .. }, same) => {
            let is_tail = same.first().is_some_and(|call| !call.has_ended);
            let caller = if is_tail { open.last() } else { open[..first].last() };
            let callers_variables = caller.map(|it| it.variables.clone()).unwrap_or_default();
            open.truncate(first + usize::from(is_tail));
            let is_prompt = function.is_some_and(|it| it.spelling == PROMPT_FUNCTION);
            let text = if is_prompt { shown(argument) } else { shown_call(name, argument, SHOWN) };
            open.push(OpenCall {
                text,
                site: site(at),
                depth,
                start,
                is_builtin: function.is_none(),
                is_prompt,
                has_ended: false,
                callers_variables,
                variables: Vec::new(),
            });
        }
        (Event::Choice { .. }, [.., call]) => {
            let own = machine.variables().into_iter().filter(|(name, _)| name != LAST_VALUE);
            call.variables = own.map(|(name, value)| (name, shown(&value))).collect();
        }
        // The function that has ended with it has a step of its own to come, and `Mu` has none.
        (Event::Return { .. }, [first, last]) if last.is_builtin && !last.has_ended => {
            (first.has_ended, last.has_ended) = (first.is_builtin, true);
        }
        (_, [call, ..]) => {
            call.has_ended = true;
            open.truncate(first + 1);
        }
        _ => {}
    }
}

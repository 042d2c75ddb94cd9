//! What happens under the guard of `Ev-met`: which calls stop the evaluation, and how all that is
//! pending then becomes metacode.

use std::mem;

use super::code::Op;
use super::matching::is_open;
use super::state::{Event, Frame, Machine, Observer};
use crate::builtins::arithmetic::takes;
use crate::builtins::metacode::{Unknown, has_unknown, lower};
use crate::builtins::table::Builtin;
use crate::rules::metacode::{CLOSE, OPEN};
use crate::rules::{Callee, Function, Linked, Side};
use crate::run::failure::Result;
use crate::run::steps::tick;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{Class, ch, class};
use crate::storage::{Expr, Symbol, Take};
use crate::system::budget::expect;
use crate::values::opaque::Opaque;
use crate::values::piece::{Build, Piece};
use crate::values::vocabulary::is_name_byte;

/// The first symbol of the value of `Ev-met`.
#[derive(Clone, Copy)]
pub(super) enum Outcome {
    Finished = 0,
    Frozen = 1,
    Failed = 2,
}

/// A part of the result that a frame has still to build.
pub enum Ahead<'m> {
    Terms(&'m [Term]),
    Symbols(&'m [Symbol]),
    Open,
    Close,
    /// The end of a call of this function.
    Call(Symbol),
}

/// Whether a call of something other than a Refal function must not be made under a guard.
pub(super) fn stop_before(callee: Callee, arg: &[Term]) -> Option<Outcome> {
    use Builtin as B;
    let Callee::Builtin(builtin) = callee else { return Some(Outcome::Frozen) };
    let is_known = |terms: &[Term]| !has_unknown(terms);
    let first = &arg[..arg.len().min(1)];
    let (can_run, fits) = match builtin {
        B::Prout | B::Print | B::Put | B::Putout | B::Write | B::Card | B::Get => (false, true),
        B::Open | B::Close | B::Arg | B::GetEnv | B::System | B::Exit => (false, true),
        B::ExistFile | B::RemoveFile | B::GetCurrentDirectory | B::GetPid => (false, true),
        B::GetPpid | B::ListOfBuiltin | B::SizeOf | B::Residue | B::FreeChannel => (false, true),
        B::Freeze => (!arg.is_empty() && is_known(arg), true),
        B::Dn | B::Freezer | B::Up | B::EvMet | B::Step | B::Time | B::Dgall => (true, true),
        B::Mu => (is_known(first), true),
        B::Type => (first.iter().all(|term| Unknown::of(term).is_none()), true),
        B::Lenw => (!arg.iter().any(is_open), true),
        B::First => return stop_before_split(Side::Left, arg),
        B::Last => return stop_before_split(Side::Right, arg),
        B::Implode => {
            let is_letter = |term: &&Term| matches!(term, Sym(it) if it.ascii().is_some_and(|c| is_name_byte(c) || c == b'$'));
            (arg.iter().find(|term| !is_letter(term)).and_then(Unknown::of).is_none(), true)
        }
        B::Br | B::Rp => {
            let key = arg.split(|term| *term == Sym(ch!('='))).next();
            (key.is_none_or(is_known), true)
        }
        B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Divmod | B::Compare => {
            (is_known(arg), takes(builtin, arg))
        }
        B::Explode | B::ExplodeExt => {
            (is_known(arg), matches!(arg, [Sym(word)] if class(*word) == Class::Word))
        }
        B::Imp => (true, false),
        _ => (is_known(arg), true),
    };
    if can_run { (!fits).then_some(Outcome::Failed) } else { Some(Outcome::Frozen) }
}

/// `First` and `Last` need their number, and the lengths of the terms that they count.
fn stop_before_split(side: Side, arg: &[Term]) -> Option<Outcome> {
    let [Sym(first), terms @ ..] = arg else { return Some(Outcome::Failed) };
    let Some(count) = first.as_number() else {
        return Some(if has_unknown(&arg[..1]) { Outcome::Frozen } else { Outcome::Failed });
    };
    let count = terms.len().min(count as usize);
    let counted = if side == Side::Left { &terms[..count] } else { &terms[terms.len() - count..] };
    counted.iter().any(is_open).then_some(Outcome::Frozen)
}

/// What is left of the plan of a call of `Up` in `function`.
pub fn ahead_in_plan<'p>(linked: &Linked, function: &Function, plan: &'p [Term]) -> Vec<Ahead<'p>> {
    let step = |step: &'p Term| match step {
        Br(data) => Ahead::Terms(data),
        Sym(OPEN) => Ahead::Open,
        Sym(CLOSE) => Ahead::Close,
        Sym(name) => Ahead::Call(linked.name(linked.callee(function, *name))),
    };
    plan.iter().map(step).collect()
}

/// The metacode of brackets that a freeze has found unfinished. The mark of named ones becomes a
/// tag, since a program that got hold of it could put it anywhere.
fn lowered_brackets(mut inside: Expr) -> Term {
    let is_named = Opaque::of(&inside) == Some(Opaque::Named);
    inside.skip(is_named.into());
    Br(if is_named { ch!('[') } else { ch!('*') }.before(inside))
}

impl<'r> Machine<'r> {
    /// What is left of the result, or of the condition, that `frame` is evaluating.
    pub(super) fn ahead<'m>(&'m self, frame: &Frame<'r>) -> Vec<Ahead<'m>> {
        let value = |index: u32| &self.values[(frame.values + index) as usize];
        let inside = |index: u32| if let Br(terms) = value(index) { &terms[..] } else { &[] };
        let ops = &frame.code[frame.next as usize..];
        if let Some(Op::Raised) = frame.code.first() {
            return ahead_in_plan(self.program.linked(), frame.function, inside(0));
        }
        let part = |op: &'r Op| {
            Some(match op {
                Op::Symbols(symbols) => Ahead::Symbols(symbols),
                Op::Share(slot) => {
                    Ahead::Terms(self.terms(self.slots[(frame.slots + slot) as usize]))
                }
                Op::Term(it) => Ahead::Terms(std::slice::from_ref(value(it.index))),
                Op::Expr(it) => Ahead::Terms(inside(it.index)),
                Op::Open { .. } => Ahead::Open,
                Op::Close => Ahead::Close,
                Op::Call { callee, .. } => Ahead::Call(self.program.linked().name(*callee)),
                _ => return None,
            })
        };
        ops.iter().map_while(part).collect()
    }

    /// Ends the innermost guard early. `call` is that of a built-in which has not been made.
    ///
    /// A call whose conditions are in progress is shown as it was before it began.
    #[cold]
    pub(super) fn freeze(
        &mut self,
        outcome: Outcome,
        mut call: Option<(Symbol, Expr)>,
        observer: &mut Option<Observer>,
    ) -> Result<()> {
        let guard = *self.guards.last().expect("there is a guard");
        self.tell(observer, || Event::Frozen { depth: guard })?;
        // Below, all that is pending is copied.
        let open = self.outer.len() - self.callers[guard].outer as usize;
        expect(size_of_val(&self.callers[guard..]) + 2 * open * size_of::<Expr>());
        let mut frames = self.callers.split_off(guard + 1);
        frames.push(self.frame);
        self.open();
        if let Some(first) = frames.iter().position(|frame| frame.is_matching) {
            let Frame { function, held, outer, .. } = frames[first];
            call = Some((function.definition.name, self.held[held as usize].clone()));
            self.outer.truncate(outer as usize + 1);
            frames.truncate(first);
        }
        self.frame = self.callers.pop().expect("the guard has a frame");
        let built = self.outer.split_off(self.frame.outer as usize + 1);
        let mut built: Vec<Expr> = built.iter().map(|terms| lower(terms)).collect();
        let mut out = built.pop().expect("the guard has opened it");
        let metacall = |name: Symbol, arg: Expr| Br(ch!('!').before(name.before(arg)));
        if let Some((name, arg)) = call {
            out.push(metacall(name, lower(&arg)));
        }
        for part in frames.iter().rev().flat_map(|frame| self.ahead(frame)) {
            let mut close = || mem::replace(&mut out, built.pop().expect("it has been opened"));
            let term = match part {
                Ahead::Close => lowered_brackets(close()),
                Ahead::Call(name) => metacall(name, close()),
                Ahead::Open => {
                    built.push(mem::take(&mut out));
                    continue;
                }
                Ahead::Terms(terms) => {
                    out.push(lower(terms));
                    continue;
                }
                Ahead::Symbols(symbols) => {
                    out.push_all(symbols.iter().copied().map(Sym));
                    continue;
                }
            };
            out.push(term);
        }
        self.end_match();
        self.frame.next += 1;
        self.leave_guard(outcome, out);
        Ok(())
    }

    pub(super) fn unguard(&mut self) {
        tick(1);
        let value = lower(&self.out);
        self.leave_guard(Outcome::Finished, value);
    }

    fn leave_guard(&mut self, outcome: Outcome, metacode: Expr) {
        self.guards.pop();
        self.close();
        self.out.push(Symbol::number(outcome as u32).before(metacode));
    }
}

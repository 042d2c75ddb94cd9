//! Lets go of values as soon as that can matter. Rust would keep each to the end of its block.
//!
//! A value that is no longer used is dropped before the next call or change: its references would
//! turn a change in place into a copy, and a pending call would keep its memory. A value that waits
//! for a recursive call may be shrunk first, since any number of such calls may be pending.

use std::collections::BTreeSet;

use super::liveness::{Point, points};
use crate::graph::FnId;
use crate::graph::data::Data;
use crate::rust::code::{
    Code, Constructor, InPlace, Local, Locals, Method, Mode, Op, Pat, RuntimeFn, Slack, Stmt, Type,
    Value, Yields, falls_through,
};

struct Releaser<'a> {
    locals: &'a Locals,
    data: &'a Data,
    is_recursive: &'a dyn Fn(FnId) -> bool,
}

/// What holds at one place in the code.
#[derive(Clone)]
struct State {
    /// The owned locals that have not been moved, and may hold a buffer.
    holding: BTreeSet<Local>,
    /// Those of them that cannot be a slice of a larger buffer.
    whole: BTreeSet<Local>,
}

pub fn release(code: &mut Code, data: &Data, is_recursive: &dyn Fn(FnId) -> bool) {
    let points = points(code);
    let releaser = Releaser { locals: &code.locals, data, is_recursive };
    let holding = code.params.iter().copied().filter(|it| releaser.can_hold(*it)).collect();
    let mut state = State { holding, whole: BTreeSet::new() };
    releaser.block(&mut code.body, &points, &mut state, &BTreeSet::new());
}

/// Whether a value that matches has no buffer.
fn is_plain(pat: &Pat, locals: &Locals) -> bool {
    match pat {
        Pat::Variant(Constructor::Sym, _) | Pat::Nothing | Pat::Wide(_) => true,
        Pat::Case(.., held) => {
            !matches!(**held, Pat::Bind(local, _) if locals[local].ty != Type::Symbol)
        }
        Pat::Variant(Constructor::One, inner) | Pat::Bind(_, inner) => is_plain(inner, locals),
        _ => false,
    }
}

impl Releaser<'_> {
    fn can_hold(&self, local: Local) -> bool {
        let info = &self.locals[local];
        info.ty.is_owned()
            && !info.is_number
            && info.ty.data().is_none_or(|of| self.data[of].has_nodes())
    }

    /// Whether it calls a function, or may change a buffer in place.
    fn is_active(&self, value: &Value) -> bool {
        let is_moved_in = |arg: &Value| match arg.op {
            Op::Local(local, Mode::Move) => self.can_hold(local),
            _ => false,
        };
        let is_active_itself = match value.op.in_place() {
            InPlace::Never => false,
            InPlace::WhenGiven => value.args.iter().any(is_moved_in),
            InPlace::Always => true,
        };
        !value.is_failure() && (is_active_itself || value.args.iter().any(|it| self.is_active(it)))
    }

    /// Whether it is active itself, or on a way that leads on to the next statement.
    fn is_active_stmt(&self, stmt: &Stmt) -> bool {
        let mut is_active = stmt.values().iter().any(|value| self.is_active(value));
        for inner in stmt.blocks().into_iter().filter(|inner| falls_through(inner)) {
            is_active = is_active || inner.iter().any(|stmt| self.is_active_stmt(stmt));
        }
        is_active
    }

    /// The `fixed` locals are used after the block, or are dropped there, so it leaves them alone.
    /// It gives those that must be shrunk before it.
    fn block(
        &self,
        block: &mut Vec<Stmt>,
        points: &[Point],
        state: &mut State,
        fixed: &BTreeSet<Local>,
    ) -> Vec<Local> {
        let mut added: Vec<Vec<Stmt>> = block.iter().map(|_| Vec::new()).collect();
        let mut earlier = Vec::new();
        for (index, (stmt, point)) in block.iter_mut().zip(points).enumerate() {
            let is_dead = |local: &Local| !point.before.contains(local) && !fixed.contains(local);
            if state.holding.iter().any(is_dead) && self.is_active_stmt(stmt) {
                let dead = state.holding.iter().copied().filter(is_dead);
                added[index]
                    .extend(dead.map(|it| Stmt::Do(RuntimeFn::Drop.on([it.used(Mode::Move)]))));
                state.holding.retain(|local| !is_dead(local));
            }
            for local in self.stmt(stmt, point, state) {
                let is_view = |view: &Local| self.locals[*view].root == Some(local);
                let is_borrowed = |point: &Point| point.before.iter().any(is_view);
                match points[..=index].iter().rposition(|point| !is_borrowed(point)) {
                    Some(place) if !fixed.contains(&local) => {
                        let wait = local.call(Method::Wait, []);
                        if !added[place]
                            .iter()
                            .any(|it| matches!(it, Stmt::Do(own) if *own == wait))
                        {
                            added[place].push(Stmt::Do(wait));
                        }
                        state.whole.insert(local);
                    }
                    _ => earlier.push(local),
                }
            }
        }
        let stmts = added.into_iter().zip(std::mem::take(block));
        *block = stmts.flat_map(|(added, stmt)| added.into_iter().chain([stmt])).collect();
        earlier
    }

    /// Passes the statement, and gives the locals that must be shrunk before it.
    fn stmt(&self, stmt: &mut Stmt, point: &Point, state: &mut State) -> Vec<Local> {
        let mut waiting = Vec::new();
        let has_blocks = !point.blocks.is_empty();
        // What a failure takes is still held where the code goes on.
        let passed = match &*stmt {
            Stmt::LetElse(_, subject, _) => vec![subject],
            stmt => stmt.values(),
        };
        for value in passed {
            value.for_each(&mut |op| match *op {
                Op::Call(callee, _) if (self.is_recursive)(callee) => {
                    let is_open = |it: &&Local| self.locals[**it].ty == Type::Expr;
                    let loose = state.holding.difference(&state.whole).filter(is_open);
                    waiting.extend(loose.filter(|local| point.after.contains(local)));
                }
                Op::Local(local, Mode::Move) if !has_blocks && !point.after.contains(&local) => {
                    state.holding.remove(&local);
                }
                _ => {}
            });
            self.note_changes(value, state);
        }
        match stmt {
            Stmt::Let(pat, value) | Stmt::Set(pat, value) => pat.for_each_local(&mut |local| {
                let is_whole = matches!(value.op.yields(), Yields::Static | Yields::Whole)
                    || self.locals[local].is_node;
                state.holding.extend(self.can_hold(local).then_some(local));
                state.whole.extend(is_whole.then_some(local));
            }),
            Stmt::LetElse(pat, Value { op: Op::Local(local, _), .. }, _)
                if is_plain(pat, self.locals) =>
            {
                state.holding.remove(local);
            }
            Stmt::Match { .. } | Stmt::If(..) | Stmt::For { .. } => {
                waiting.extend(self.blocks(stmt, point, state))
            }
            _ => {}
        }
        waiting
    }

    fn note_changes(&self, value: &Value, state: &mut State) {
        if let (Op::Method(method), [Value { op: Op::Local(local, Mode::Change), .. }, ..]) =
            (&value.op, &value.args[..])
        {
            match method.slack() {
                Slack::Removes => _ = state.whole.insert(*local),
                Slack::Keeps => {}
                Slack::MayAdd => _ = state.whole.remove(local),
            }
        }
        value.args.iter().for_each(|arg| self.note_changes(arg, state));
    }

    fn blocks(&self, stmt: &mut Stmt, point: &Point, state: &mut State) -> Vec<Local> {
        let plain: Vec<Vec<Local>> = match stmt {
            Stmt::Match { subjects, arms, .. } => {
                let local = |(subject, pat): (&Value, &Pat)| match subject.op {
                    Op::Local(local, _) if is_plain(pat, self.locals) => Some(local),
                    _ => None,
                };
                arms.iter()
                    .map(|arm| subjects.iter().zip(&arm.pats).filter_map(local).collect())
                    .collect()
            }
            _ => vec![Vec::new()],
        };
        let (before, mut waiting) = (state.clone(), Vec::new());
        for ((block, points), plain) in stmt.blocks_mut().into_iter().zip(&point.blocks).zip(plain)
        {
            let (mut inner, goes_on) = (before.clone(), falls_through(block));
            let mut fixed = BTreeSet::from_iter(plain);
            if goes_on {
                fixed.extend(&before.holding);
            } else {
                inner.holding.retain(|local| !fixed.contains(local));
            }
            waiting.extend(self.block(block, points, &mut inner, &fixed));
            if goes_on {
                state.holding.retain(|local| inner.holding.contains(local));
                state.whole.retain(|local| inner.whole.contains(local));
            }
        }
        waiting
    }
}

//! Finds where each local is still to be used, and so which moves must be clones.

use rustc_hash::FxHashSet;

use crate::rust::code::{Code, Local, Locals, Mode, Op, Stmt, Type, Value, Yields, for_each_op};

/// The locals whose present values are used later, and the owners of those that are references.
type Live = FxHashSet<Local>;

/// What is live around one statement, and in its blocks.
pub struct Point {
    pub before: Live,
    pub after: Live,
    pub blocks: Vec<Vec<Point>>,
}

pub fn points(code: &mut Code) -> Vec<Point> {
    let liveness = Liveness { locals: &code.locals, params: &code.params, adds_clones: false };
    liveness.block(&mut code.body, &mut Live::default())
}

/// Turns each move of a value that is needed again into a clone.
pub fn add_clones(code: &mut Code) {
    let liveness = Liveness { locals: &code.locals, params: &code.params, adds_clones: true };
    liveness.block(&mut code.body, &mut Live::default());
}

struct Liveness<'a> {
    locals: &'a Locals,
    params: &'a [Local],
    adds_clones: bool,
}

impl Liveness<'_> {
    /// Goes backwards: `live` holds for the end of the block, and is made to hold for its start.
    fn block(&self, block: &mut [Stmt], live: &mut Live) -> Vec<Point> {
        let mut points: Vec<_> = block.iter_mut().rev().map(|stmt| self.stmt(stmt, live)).collect();
        points.reverse();
        points
    }

    fn stmt(&self, stmt: &mut Stmt, live: &mut Live) -> Point {
        match stmt {
            Stmt::Return(_) | Stmt::Jump(..) => live.clear(),
            Stmt::Continue => *live = self.params.iter().copied().collect(),
            Stmt::Let(pat, _) | Stmt::Set(pat, _) => {
                pat.for_each_local(&mut |local| _ = live.remove(&local))
            }
            Stmt::LetElse(_, subject, failure) => {
                let (after, mut on_failure) = (live.clone(), Live::default());
                self.value(failure, &mut on_failure);
                live.extend(on_failure);
                self.value(subject, live);
                return Point { before: live.clone(), after, blocks: Vec::new() };
            }
            Stmt::For { index, body, .. } => for_each_op(body, &mut |op| {
                if let Op::Local(local, _) = *op {
                    let both = [local, self.locals.root(local)];
                    live.extend(both.into_iter().filter(|local| local < index));
                }
            }),
            Stmt::Do(_) | Stmt::Match { .. } | Stmt::If(..) => {}
        }
        let after = if matches!(stmt, Stmt::Match { is_partial: false, .. }) {
            std::mem::take(live)
        } else {
            live.clone()
        };
        let mut blocks = Vec::new();
        for inner in stmt.blocks_mut() {
            let mut before = after.clone();
            blocks.push(self.block(inner, &mut before));
            live.extend(before);
        }
        if let Stmt::For { index, .. } = stmt {
            live.remove(index);
        }
        if let Stmt::Match { arms, .. } = stmt {
            let pats = arms.iter().flat_map(|arm| &arm.pats);
            pats.for_each(|pat| pat.for_each_local(&mut |local| _ = live.remove(&local)));
        }
        let mut values = stmt.values_mut();
        values.iter().for_each(|value| self.borrows(value, live));
        values.iter_mut().rev().for_each(|value| self.value(value, live));
        Point { before: live.clone(), after, blocks }
    }

    fn value(&self, value: &mut Value, live: &mut Live) {
        if let Op::Local(local, mode) = &mut value.op
            && self.locals[*local].ty != Type::Symbol
        {
            let is_needed_again = !live.insert(self.locals.root(*local));
            live.insert(*local);
            let is_moved = *mode == Mode::Move && self.locals[*local].ty.is_owned();
            if is_needed_again && is_moved && self.adds_clones {
                *value = local.cloned(self.locals);
                return;
            }
        }
        value.args.iter().for_each(|arg| self.borrows(arg, live));
        value.args.iter_mut().rev().for_each(|arg| self.value(arg, live));
    }

    /// A reference among the arguments is in use until the call, after all of them.
    fn borrows(&self, arg: &Value, live: &mut Live) {
        match arg.op {
            Op::Local(local, Mode::Borrow | Mode::Place) => {
                _ = live.insert(self.locals.root(local))
            }
            _ if arg.op.yields() == Yields::View => {
                arg.args.iter().for_each(|inner| self.borrows(inner, live))
            }
            _ => {}
        }
    }
}

//! Finishes a planned function: folds single-use temporaries into the statements that use them,
//! and clones a value only where it is needed again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{
    Code, Local, Locals, Mode, Op, Pat, Stmt, Type, Value, for_each_op, for_each_stmt,
};

/// Folding stops where calls would nest deeper than reads well.
const MAX_NESTED_CALLS: usize = 4;

pub fn tidy(code: &mut Code) {
    let mut uses = vec![0; code.locals.0.len()];
    for_each_op(&mut code.body, &mut |op| {
        if let Op::Local(local, _) = op {
            uses[local.0 as usize] += 1;
            code.locals[*local].root.into_iter().for_each(|root| uses[root.0 as usize] += 1);
        }
    });
    fold_temporaries(&mut code.body, &code.locals, &uses);
    for_each_stmt(&mut code.body, &mut drop_unchanged_params);
    Liveness { locals: &code.locals, params: &code.params }
        .block(&mut code.body, &mut Live::default());
    drop_renamings(&mut code.body, &mut FxHashMap::default());
    for_each_stmt(&mut code.body, &mut drop_unchanged_params);
}

/// Removes each `let new = old;` that is the last use of `old`, which then goes on serving.
fn drop_renamings(block: &mut Vec<Stmt>, renamed: &mut FxHashMap<Local, Local>) {
    fn rename(value: &mut Value, renamed: &FxHashMap<Local, Local>) {
        value.args.iter_mut().for_each(|arg| rename(arg, renamed));
        if let Op::Local(local, _) = &mut value.op {
            *local = renamed.get(local).copied().unwrap_or(*local);
        }
    }
    block.retain_mut(|stmt| {
        stmt.values().into_iter().for_each(|value| rename(value, renamed));
        stmt.blocks().into_iter().for_each(|inner| drop_renamings(inner, renamed));
        let Stmt::Let(Pat::Bind(new, _), Value { op: Op::Local(old, Mode::Move), .. }) = stmt
        else {
            return true;
        };
        renamed.insert(*new, *old);
        false
    });
}

fn fold_temporaries(block: &mut Vec<Stmt>, locals: &Locals, uses: &[u32]) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks().into_iter().for_each(|inner| fold_temporaries(inner, locals, uses));
        while let Some(Stmt::Let(pat, value)) = block.last()
            && fold(pat, value, &mut stmt, locals, uses)
        {
            block.pop();
        }
        block.push(stmt);
    }
}

/// Puts `value` where `stmt` uses what `pat` binds, if that changes nothing.
fn fold(pat: &Pat, value: &Value, stmt: &mut Stmt, locals: &Locals, uses: &[u32]) -> bool {
    let local = match (pat, &mut *stmt) {
        (Pat::Tuple(pats), Stmt::Set(Pat::Tuple(params), new))
            if matches!(value.op, Op::Fit(..)) =>
        {
            let mut bound = Vec::new();
            pat.clone().for_each_local(&mut |local| bound.push(local.used(Mode::Move)));
            if new.op != Op::Tuple || new.args != bound {
                return false;
            }
            for (param, pat) in params.iter_mut().zip(pats) {
                if let Pat::Variant(name, _) = pat {
                    *param = Pat::variant(name, param.clone());
                }
            }
            *new = value.clone();
            return true;
        }
        // A `Few` that is dropped with its match spares a loop the test of what it holds.
        (Pat::Bind(local, _), Stmt::Match { subjects, .. })
            if matches!(locals[*local].ty, Type::Symbol | Type::Few) && subjects.len() == 1 =>
        {
            *local
        }
        (
            Pat::Bind(local, _),
            Stmt::Let(..) | Stmt::Set(..) | Stmt::Do(_) | Stmt::Return(_) | Stmt::Jump(..),
        ) => *local,
        _ => return false,
    };
    if uses[local.0 as usize] != 1 || locals[local].ty == Type::Index {
        return false;
    }
    let mut touched = Vec::new();
    value.for_each(&mut |op| match op {
        Op::Local(local, _) if locals[*local].ty != Type::Symbol => {
            touched.push(locals.root(*local))
        }
        _ => {}
    });
    let is_subject = matches!(stmt, Stmt::Match { .. });
    let mut folder = Folder { local, value, touched, locals, is_subject, is_blocked: false };
    stmt.values().into_iter().any(|host| folder.fold_into(host, nested_calls(value)))
}

fn nested_calls(value: &Value) -> usize {
    value.args.iter().map(nested_calls).max().unwrap_or(0) + usize::from(value.op.can_fail())
}

struct Folder<'a> {
    local: Local,
    value: &'a Value,
    /// The owned values that `value` reads, moves or changes.
    touched: Vec<Local>,
    locals: &'a Locals,
    /// Whether it is to be matched. No pattern then binds a reference into it.
    is_subject: bool,
    /// Whether something has been passed that must not run before `value`.
    is_blocked: bool,
}

impl Folder<'_> {
    fn fold_into(&mut self, host: &mut Value, depth: usize) -> bool {
        let depth = depth + usize::from(host.op.can_fail());
        if host.args.iter_mut().any(|arg| self.fold_into(arg, depth)) {
            return true;
        }
        match host.op {
            Op::Local(local, mode)
                if local == self.local && !self.is_blocked && depth <= MAX_NESTED_CALLS =>
            {
                *host = match mode {
                    Mode::Move => self.value.clone(),
                    Mode::Borrow if self.is_subject => self.value.clone(),
                    Mode::Borrow => Op::Reference.on([self.value.clone()]),
                    _ => return false,
                };
                return true;
            }
            Op::Local(local, _) => {
                self.is_blocked |= self.touched.contains(&self.locals.root(local))
            }
            ref op => self.is_blocked |= op.can_fail() && nested_calls(self.value) > 0,
        }
        false
    }
}

fn drop_unchanged_params(stmt: &mut Stmt) {
    let (params, args) = match stmt {
        Stmt::Set(Pat::Tuple(params), Value { op: Op::Tuple, args }) => (params, args),
        Stmt::Set(param @ Pat::Bind(..), value) => {
            (&mut vec![param.clone()], &mut vec![value.clone()])
        }
        _ => return,
    };
    let changes = |(param, value): &(Pat, Value)| !matches!((param, &value.op), (Pat::Bind(param, _), Op::Local(local, Mode::Move | Mode::Borrow)) if param == local);
    let (params, values): (Vec<Pat>, Vec<Value>) =
        params.drain(..).zip(args.drain(..)).filter(changes).unzip();
    *stmt = Stmt::Set(Pat::group(params), Value::group(values));
}

/// The owned locals whose present values are used later, themselves or through references.
type Live = FxHashSet<Local>;

struct Liveness<'a> {
    locals: &'a Locals,
    params: &'a [Local],
}

impl Liveness<'_> {
    /// Goes backwards: `live` holds for the end of the block, and is made to hold for its start.
    fn block(&self, block: &mut [Stmt], live: &mut Live) {
        for stmt in block.iter_mut().rev() {
            match stmt {
                Stmt::Return(_) | Stmt::Jump(..) => live.clear(),
                Stmt::Continue => *live = self.params.iter().copied().collect(),
                Stmt::Let(pat, _) | Stmt::Set(pat, _) => {
                    pat.for_each_local(&mut |local| _ = live.remove(local))
                }
                Stmt::LetElse(_, subject, failure) => {
                    let mut on_failure = Live::default();
                    self.value(failure, &mut on_failure);
                    live.extend(on_failure);
                    self.value(subject, live);
                    continue;
                }
                Stmt::For { index, body, .. } => for_each_op(body, &mut |op| match op {
                    Op::Local(local, _) if self.locals.root(*local) < *index => {
                        _ = live.insert(self.locals.root(*local))
                    }
                    _ => {}
                }),
                Stmt::Do(_) | Stmt::Match { .. } | Stmt::If(..) => {}
            }
            let after = if matches!(stmt, Stmt::Match { is_partial: false, .. }) {
                std::mem::take(live)
            } else {
                live.clone()
            };
            for inner in stmt.blocks() {
                let mut before = after.clone();
                self.block(inner, &mut before);
                live.extend(before);
            }
            let mut values = stmt.values();
            values.iter().for_each(|value| self.borrows(value, live));
            values.iter_mut().rev().for_each(|value| self.value(value, live));
        }
    }

    fn value(&self, value: &mut Value, live: &mut Live) {
        if let Op::Local(local, mode) = &mut value.op {
            let is_needed_again =
                self.locals[*local].ty != Type::Symbol && !live.insert(self.locals.root(*local));
            if is_needed_again && *mode == Mode::Move && self.locals[*local].ty.is_owned() {
                *mode = Mode::Clone;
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
            Op::Slice(..) | Op::Deref | Op::Tuple | Op::Pure("Parens" | "from_ref") => {
                arg.args.iter().for_each(|inner| self.borrows(inner, live))
            }
            _ => {}
        }
    }
}

//! Makes planned code read as a person would write it: single-use temporaries are folded into the
//! statements that use them, and assignments that change nothing are dropped.

use rustc_hash::FxHashMap;

use crate::rust::code::{
    Code, Local, Locals, Mode, Op, Pat, Stmt, Type, Value, Yields, for_each_op, for_each_stmt_mut,
};

/// Folding stops where calls would nest deeper than reads well.
const MAX_NESTED_CALLS: usize = 4;
/// A deeper value has been given a local so that no expression nests too deep for a parser.
const MAX_DEPTH: usize = 32;

/// Runs before `add_clones`, since it changes the order in which locals are used.
pub fn fold_temporaries(code: &mut Code) {
    let mut uses = vec![0; code.locals.count()];
    for_each_op(&code.body, &mut |op| {
        if let Op::Local(local, _) = op {
            uses[local.0 as usize] += 1;
            code.locals[*local].root.into_iter().for_each(|root| uses[root.0 as usize] += 1);
        }
    });
    fold_block(&mut code.body, &code.locals, &uses);
    for_each_stmt_mut(&mut code.body, &mut drop_unchanged_params);
}

/// Removes each `let new = old;`, and `old` goes on serving. After `add_clones`, such a move is its
/// last use.
pub fn drop_renamings(code: &mut Code) {
    rename_block(&mut code.body, &mut FxHashMap::default());
    for_each_stmt_mut(&mut code.body, &mut drop_unchanged_params);
}

fn rename_block(block: &mut Vec<Stmt>, renamed: &mut FxHashMap<Local, Local>) {
    fn rename(value: &mut Value, renamed: &FxHashMap<Local, Local>) {
        value.args.iter_mut().for_each(|arg| rename(arg, renamed));
        if let Op::Local(local, _) = &mut value.op {
            *local = renamed.get(local).copied().unwrap_or(*local);
        }
    }
    block.retain_mut(|stmt| {
        stmt.values_mut().into_iter().for_each(|value| rename(value, renamed));
        stmt.blocks_mut().into_iter().for_each(|inner| rename_block(inner, renamed));
        let Stmt::Let(Pat::Bind(new, _), Value { op: Op::Local(old, Mode::Move), .. }) = stmt
        else {
            return true;
        };
        renamed.insert(*new, *old);
        false
    });
}

fn fold_block(block: &mut Vec<Stmt>, locals: &Locals, uses: &[u32]) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| fold_block(inner, locals, uses));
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
            pat.for_each_local(&mut |local| bound.push(local.used(Mode::Move)));
            if new.op != Op::Tuple || new.args != bound {
                return false;
            }
            for (param, pat) in params.iter_mut().zip(pats) {
                if let Pat::Variant(constructor, _) = pat {
                    *param = constructor.pat(param.clone());
                }
            }
            *new = value.clone();
            return true;
        }
        // A `SmallExpr` that is dropped with its match spares a loop the test of what it holds.
        (Pat::Bind(local, _), Stmt::Match { subjects, .. })
            if matches!(locals[*local].ty, Type::Symbol | Type::SmallExpr)
                && subjects.len() == 1 =>
        {
            *local
        }
        (
            Pat::Bind(local, _),
            Stmt::Let(..) | Stmt::Set(..) | Stmt::Do(_) | Stmt::Return(_) | Stmt::Jump(..),
        ) => *local,
        _ => return false,
    };
    if uses[local.0 as usize] != 1 || locals[local].ty == Type::Index || depth(value) > MAX_DEPTH {
        return false;
    }
    // It would live to the end of the statement that it is folded into.
    if lends_temporary(value) && stmt.values().iter().any(|host| calls_function(host)) {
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
    stmt.values_mut().into_iter().any(|host| folder.fold_into(host, nested_calls(value)))
}

/// Whether it builds a value that may hold a buffer, only to lend it.
fn lends_temporary(value: &Value) -> bool {
    let is_plain = |value: &Value| matches!(value.op.yields(), Yields::Plain | Yields::Static);
    let is_plain = |lent: &Value| match lent.op {
        Op::Array => lent.args.iter().all(is_plain),
        _ => is_plain(lent),
    };
    (value.op == Op::Reference && !is_plain(&value.args[0]))
        || value.args.iter().any(lends_temporary)
}

fn calls_function(value: &Value) -> bool {
    matches!(value.op, Op::Call(..)) || value.args.iter().any(calls_function)
}

fn depth(value: &Value) -> usize {
    1 + value.args.iter().map(depth).max().unwrap_or(0)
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
    let changes = |(param, value): &(Pat, Value)| match (param, &value.op) {
        (Pat::Bind(param, _), Op::Local(local, Mode::Move | Mode::Borrow)) => param != local,
        _ => true,
    };
    let (params, values): (Vec<Pat>, Vec<Value>) =
        params.drain(..).zip(args.drain(..)).filter(changes).unzip();
    *stmt = Stmt::Set(Pat::group(params), Value::group(values));
}

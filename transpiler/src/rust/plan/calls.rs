//! Plans results and conditions, making their calls in order.

use std::sync::Arc;

use refal_rt::compiler::Builtin;

use super::build::joined;
use super::rows::matches_as_few;
use super::take::Needs;
use super::{Clause, Place, Planner};
use crate::graph::shape::dealt;
use crate::graph::shape::tails::open_hole;
use crate::graph::{
    Binding, Call, Callee, Failure, FnId, Hole, Item, Kind, Linkage, Output, for_each_item,
    for_each_var, has_call,
};
use crate::rust::code::{Local, Mode, Need, Op, Pat, Stmt, Type, Value, falls_through};

fn gives_number(callee: Callee) -> bool {
    use Builtin as B;
    matches!(callee, Callee::Builtin(B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Numb))
}

impl<'g> Planner<'g> {
    pub(super) fn result(&mut self, items: &[Item]) -> Vec<Stmt> {
        if let Some(turns) = self.run(items) {
            return turns;
        }
        let owners = self.owners();
        self.join_tail_of_argument();
        self.leave(items);
        let mut stmts = std::mem::take(&mut self.stmts);
        let jump = self.conventions.jump(self.id, items).map(|(_, call)| call);
        let taken = self.take(&owners, &Needs::of(&mut stmts), self.recurses(items, jump));
        self.resolved(taken, stmts)
    }

    pub(super) fn failure(&mut self, failure: &Failure) -> Vec<Stmt> {
        let argument = self.evaluate(&failure.argument);
        self.join_tail_of_argument();
        let mut stmts = std::mem::take(&mut self.stmts);
        stmts.push(Stmt::Return(self.fail(&failure.function, failure.site, self.shown(&argument))));
        self.resolved(Vec::new(), stmts)
    }

    pub(super) fn fail(
        &self,
        function: &Arc<str>,
        site: crate::graph::Site,
        argument: Value,
    ) -> Value {
        Op::Runtime("fail").on([Op::Name(function.clone()).into(), Op::Site(site).into(), argument])
    }

    pub(super) fn assignment(
        &mut self,
        targets: &[Binding],
        value: &[Item],
        rest: &Clause,
    ) -> Vec<Stmt> {
        let mut owners = self.owners();
        if self.shapes().never_returns(value) {
            self.diverge(value, false);
        } else {
            self.assign(targets, value, rest);
        }
        let mut stmts = std::mem::take(&mut self.stmts);
        let locals: Vec<_> = targets.iter().filter_map(|it| self.local(it.var)).collect();
        if rest.can_miss() {
            let mut may_share = false;
            for_each_var(value, &mut |var| may_share |= self.vars.kind(var) != Kind::Symbol);
            self.scope.conditions.extend(locals.into_iter().filter(|_| may_share));
            return self.resolved(Vec::new(), stmts);
        }
        // Nothing can come back for the arguments now, so a value that this uses last may be moved.
        let (mut needs, mut later) = (Needs::of(&mut stmts), Needs::default());
        rest.steps
            .iter()
            .for_each(|step| step.for_each_input(&mut |var| later.add(var, Need::Owned)));
        rest.end.for_each_input(&mut |var| later.add(var, Need::Owned));
        let mut is_kept = false;
        for_each_var(value, &mut |var| {
            let root = self.local(var).map(|local| self.locals.root(local));
            is_kept |= needs.owns(var)
                && root.is_some_and(|root| self.parts_of(root).iter().any(|it| later.owns(*it)));
        });
        self.scope.conditions.extend(locals.into_iter().filter(|_| is_kept));
        let waits = self.recurses(value, None);
        let (facts, is_used) = (self.facts(), |part| later.owns(part) || needs.has(part));
        owners.retain(|(var, local)| {
            let parts = self.parts_of(*local);
            parts.iter().any(|part| needs.owns(*part) && !later.owns(*part))
                || (waits
                    && parts.iter().any(|part| is_used(*part))
                    && self.has_unused_part(&facts, *var, &is_used))
        });
        let kept: Vec<_> = owners.iter().flat_map(|(_, local)| self.parts_of(*local)).collect();
        kept.iter()
            .filter(|part| later.owns(**part))
            .for_each(|part| needs.add(*part, Need::Owned));
        let taken = self.take(&owners, &needs, waits);
        let stmts = self.resolved(taken, stmts);
        kept.iter()
            .filter(|part| !later.owns(**part))
            .for_each(|part| _ = self.scope.places.remove(part));
        stmts
    }

    /// `taken`, then `stmts` with their variables resolved. Intermediate values go out of scope.
    fn resolved(&mut self, mut taken: Vec<Stmt>, mut stmts: Vec<Stmt>) -> Vec<Stmt> {
        stmts.iter_mut().flat_map(Stmt::values).for_each(|value| self.resolve(value));
        let own = self.function.vars.count();
        self.scope.places.retain(|var, _| (var.0 as usize) < own);
        taken.append(&mut stmts);
        taken
    }

    /// Whether `items` make a recursive call, other than `jump`.
    fn recurses(&self, items: &[Item], jump: Option<&Call>) -> bool {
        let mut found = false;
        for_each_item(items, &mut |item| {
            found |= matches!(item, Item::Call(call) if !jump.is_some_and(|jump| std::ptr::eq(jump, &**call))
                && matches!(call.callee, Callee::Function(id) if self.conventions.is_recursive(self.id, id)));
        });
        found
    }

    fn assign(&mut self, targets: &[Binding], value: &[Item], rest: &Clause) {
        let format: Vec<Hole> = targets.iter().map(|target| target.hole).collect();
        let parts: Vec<Vec<Item>> = match format[..] {
            [Hole::Expr | Hole::Symbol | Hole::Term] => vec![self.evaluate_whole(value)],
            _ => {
                let mut items = self.evaluate(value);
                if let count @ 1.. = format.len().saturating_sub(items.len())
                    && let Some(open) = open_hole(&format).map(|rest| rest - count)
                    && let Item::Var(var) = items[open]
                {
                    self.local(var).into_iter().for_each(|local| _ = self.leave_deferred(local));
                    let (unsplit, mut is_used) = (targets[open + count].var, false);
                    let mut visit = |var| is_used |= var == unsplit;
                    rest.steps.iter().for_each(|step| step.for_each_input(&mut visit));
                    rest.end.for_each_input(&mut visit);
                    items.splice(open..=open, self.cut_front(var, count, is_used));
                }
                dealt(&format, &items).into_iter().map(<[Item]>::to_vec).collect()
            }
        };
        for (target, items) in targets.iter().zip(parts) {
            let is_matched_whole =
                target.hole == Hole::Few && !matches_as_few(target.var, &rest.steps, rest.end);
            let hole = if is_matched_whole { Hole::Expr } else { target.hole };
            let (value, name) =
                (self.fill(hole, &items, false), self.vars.name(target.var).cloned());
            if is_matched_whole {
                self.vars.set_kind(target.var, Kind::Expr);
            }
            let local = match value.op {
                Op::Var(var, _) if var.0 as usize >= self.function.vars.count() => {
                    self.local(var).expect("it has been bound")
                }
                _ => {
                    let local = self.locals.add(Type::of(hole, false), None);
                    self.stmts.push(Stmt::Let(Pat::bind(local), value));
                    local
                }
            };
            let info = &mut self.locals.0[local.0 as usize];
            info.name = name.or(info.name.take());
            self.scope.places.insert(target.var, Place::Local(local));
        }
    }

    /// Ends the function with the value of `items`.
    fn leave(&mut self, items: &[Item]) {
        let format = match &self.function.output {
            Output::Format(format) if !self.shapes().never_returns(items) => format,
            _ => return self.diverge(items, true),
        };
        let tail_call = self.conventions.tail_call(self.id, items);
        let before = &items[..items.len() - usize::from(tail_call.is_some())];
        let defers = self.conventions.defers_tail(self.id) && tail_call.is_none();
        if let Some(out) = self.out {
            self.push_all(before, &mut Some(out), defers);
        } else if tail_call.is_some() {
            self.evaluate(before);
        }
        if let Some((callee, call)) = tail_call {
            return self.tail_call(callee, call);
        }
        let values = match format[..] {
            _ if self.out.is_some() => Vec::new(),
            [hole @ (Hole::Expr | Hole::Few)] => {
                let items = self.evaluate_joined(items, defers);
                vec![self.fill(hole, &items, false)]
            }
            _ => {
                let items = self.evaluate(items);
                let mut parts: Vec<_> = dealt(format, &items).into_iter().map(Vec::from).collect();
                if let Some(open) = open_hole(format).filter(|_| defers) {
                    parts[open] = self.with_deferred_tail(&parts[open], false);
                }
                format
                    .iter()
                    .zip(parts)
                    .map(|(hole, part)| self.fill(*hole, &part, false))
                    .collect()
            }
        };
        self.stmts.push(Stmt::Return(Value::group(values)));
    }

    /// Makes the calls of `items` up to the first that never returns.
    fn diverge(&mut self, items: &[Item], is_result: bool) {
        let jump = self.conventions.jump(self.id, items).filter(|_| is_result);
        let mut waiting = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let (inner, call) = match item {
                Item::Call(call) => (&call.arg, Some(call)),
                Item::Parens(inner) => (inner, None),
                Item::Symbol(_) | Item::Var(_) => {
                    waiting.push(item.clone());
                    continue;
                }
            };
            let is_inside = self.shapes().never_returns(inner);
            if jump.is_some() && self.shapes().never_returns(std::slice::from_ref(item)) {
                self.leave_pending(&waiting, usize::from(is_inside) + items.len() - index - 1);
            }
            if is_inside {
                return self.diverge(inner, is_result);
            }
            match (call, jump) {
                (Some(call), Some((callee, jump))) if std::ptr::eq(&**call, jump) => {
                    return self.tail_call(callee, call);
                }
                (Some(call), _) if self.shapes().of_call(call) == Output::Never => {
                    let never = self.invocation(call, None);
                    return self.stmts.push(Stmt::Return(Op::Method("any").on([never])));
                }
                _ => waiting.extend(self.evaluate(std::slice::from_ref(item))),
            }
        }
        debug_assert!(!falls_through(&self.stmts), "the result never returns");
    }

    /// A recursion that never returns is a loop, which builds nothing. It still counts the memory
    /// of what would wait around it, so that it ends at the limit and does not hang.
    fn leave_pending(&mut self, before: &[Item], others: usize) {
        let certain = others + before.iter().filter(|it| self.hole_of(it).is_one_term()).count();
        let count = match certain {
            0 if before.is_empty() => return,
            0 => Op::Method("len").on([self.slice(before)]),
            _ => Op::Count(certain).into(),
        };
        self.stmts.push(Stmt::Do(Op::Pure("leave_pending").on([count])));
    }

    fn tail_call(&mut self, callee: FnId, call: &Call) {
        if !self.conventions.loops.together(self.id, callee) {
            let value = self.invocation(call, self.out);
            return self.stmts.push(Stmt::Return(value));
        }
        let args = self.arguments(callee, &call.arg);
        if callee == self.id {
            let params = Pat::Tuple(self.params.iter().copied().map(Pat::bind).collect());
            self.stmts.extend([Stmt::Set(params, Op::Tuple.on(args)), Stmt::Continue]);
        } else {
            self.stmts.push(Stmt::Jump(callee, args));
        }
    }

    /// The call itself, once its argument has been evaluated.
    fn invocation(&mut self, call: &Call, out: Option<Local>) -> Value {
        let Callee::Function(callee) = call.callee else { return self.plain_builtin(call) };
        let mut args = self.arguments(callee, &call.arg);
        if self.conventions.program[callee].linkage == Linkage::Forked {
            args.insert(0, Op::Function(callee).into());
            return Op::Runtime("fork").on(args);
        }
        args.extend(out.map(|out| out.used(Mode::Destination)));
        Op::Call(callee).on(args)
    }

    fn pushing_call<'a>(&self, item: &'a Item) -> Option<&'a Call> {
        let Item::Call(call) = item else { return None };
        matches!(call.callee, Callee::Function(id) if self.conventions.pushes(id)).then_some(call)
    }

    /// Appends the value of `items` to `destination`, which is made when it is first needed.
    fn push_all(&mut self, items: &[Item], destination: &mut Option<Local>, defers: bool) {
        let mut waiting = Vec::new();
        for item in items {
            let Some(call) = self.pushing_call(item) else {
                waiting.extend(self.evaluate(std::slice::from_ref(item)));
                continue;
            };
            let out = match *destination {
                Some(out) => self.push(&std::mem::take(&mut waiting), out),
                None => {
                    let (start, local) = (
                        self.expr(&std::mem::take(&mut waiting)),
                        self.locals.add(Type::Expr, self.callee_name(call)),
                    );
                    self.stmts.push(Stmt::Let(Pat::bind(local), start));
                    *destination.insert(local)
                }
            };
            let value = self.invocation(call, Some(out));
            self.stmts.push(Stmt::Do(value));
            self.join_tail(call, out);
        }
        let out = destination.expect("it was given, or made for a call");
        if defers && waiting.is_empty() {
            self.leave_deferred(out);
        } else if defers {
            waiting = self.with_deferred_tail(&waiting, true);
        }
        self.push(&waiting, out);
    }

    fn push(&mut self, items: &[Item], out: Local) -> Local {
        let mut pieces: Vec<Value> =
            self.pieces(items).into_iter().map(|(piece, _)| piece).collect();
        if pieces.len() > 3 {
            pieces = vec![joined(pieces)];
        }
        self.stmts.extend(
            pieces
                .into_iter()
                .map(|piece| Stmt::Do(Op::Method("push").on([out.used(Mode::Change), piece]))),
        );
        out
    }

    /// Like `evaluate`, for items that are to be one expression in any case.
    pub(super) fn evaluate_whole(&mut self, items: &[Item]) -> Vec<Item> {
        self.evaluate_joined(items, false)
    }

    /// The same, and if it `defers`, the tail may be left so.
    fn evaluate_joined(&mut self, items: &[Item], defers: bool) -> Vec<Item> {
        if !items.iter().any(|item| self.pushing_call(item).is_some()) {
            let items = self.evaluate(items);
            return if defers { self.with_deferred_tail(&items, false) } else { items };
        }
        let (mut destination, var) = (None, self.vars.fresh(Kind::Expr));
        self.push_all(items, &mut destination, defers);
        self.scope.places.extend(destination.map(|local| (var, Place::Local(local))));
        vec![Item::Var(var)]
    }

    /// Makes the calls in `items`, and gives the items with variables in their places.
    pub(super) fn evaluate(&mut self, items: &[Item]) -> Vec<Item> {
        let mut result = Vec::with_capacity(items.len());
        for item in items {
            match item {
                Item::Symbol(_) => result.push(item.clone()),
                Item::Var(var) if let Some(Place::Const(symbol)) = self.scope.places.get(var) => {
                    result.push(Item::Symbol(*symbol))
                }
                Item::Var(_) => result.push(item.clone()),
                Item::Parens(inner) => {
                    let inner = if has_call(inner) {
                        self.evaluate_whole(inner)
                    } else {
                        self.evaluate(inner)
                    };
                    result.push(Item::Parens(self.kept_shallow(inner)));
                }
                Item::Call(_) if self.pushing_call(item).is_some() => {
                    result.extend(self.evaluate_whole(std::slice::from_ref(item)))
                }
                Item::Call(call) if matches!(call.callee, Callee::Function(_)) => {
                    let value = self.invocation(call, None);
                    result.extend(self.bind_results(call, value));
                }
                Item::Call(call) => result.extend(self.builtin(call)),
            }
        }
        result
    }

    /// Builds deeply nested items now, so that no Rust expression nests too deep for rustc.
    fn kept_shallow(&mut self, items: Vec<Item>) -> Vec<Item> {
        fn is_deep(items: &[Item], depth: usize) -> bool {
            depth == 0
                || items
                    .iter()
                    .any(|item| matches!(item, Item::Parens(inner) if is_deep(inner, depth - 1)))
        }
        if is_deep(&items, 16) { vec![self.bound(Hole::Expr, &items, None)] } else { items }
    }

    /// Builds `items` into a variable of their own.
    pub(super) fn bound(&mut self, hole: Hole, items: &[Item], name: Option<Arc<str>>) -> Item {
        let value = self.fill(hole, items, false);
        let (var, pat) = self.temporary(hole, name);
        self.stmts.push(Stmt::Let(pat, value));
        Item::Var(var)
    }

    fn callee_name(&self, call: &Call) -> Option<Arc<str>> {
        let name = match call.callee {
            Callee::Function(id) => &self.conventions.program[id].name,
            Callee::Builtin(builtin) => builtin.name(),
            Callee::MuName | Callee::MuBuiltin => "Mu",
        };
        Some(
            format!(
                "{}-value",
                name.rsplit(['-', '_'])
                    .find(|part| part.starts_with(char::is_alphabetic) && part.len() > 2)
                    .unwrap_or(name)
            )
            .into(),
        )
    }

    /// Binds the parts of `value`, which is that of `call`.
    pub(super) fn bind_results(&mut self, call: &Call, value: Value) -> Vec<Item> {
        let Output::Format(format) = self.shapes().of_call(call) else {
            unreachable!("`diverge` takes these")
        };
        let names = (0..format.len()).map(|index| match call.callee {
            Callee::Function(id) if format.len() > 1 => {
                self.result_name(id, &format, index).or_else(|| self.callee_name(call))
            }
            _ => self.callee_name(call),
        });
        let names: Vec<_> = names.collect();
        let items = self.bind_all(&format, names, value, false);
        if let Some(&Item::Var(var)) = open_hole(&format).map(|open| &items[open])
            && let Some(local) = self.local(var)
        {
            self.join_tail(call, local);
            self.numbers.extend(gives_number(call.callee).then_some(local));
        }
        items
    }

    /// The name of a variable that some result of `callee` has in this place of its format.
    fn result_name(&self, callee: FnId, format: &[Hole], index: usize) -> Option<Arc<str>> {
        let function = &self.conventions.program[callee];
        let results =
            function.body.results().into_iter().filter(|items| items.len() == format.len());
        results.into_iter().find_map(|items| match &items[index] {
            Item::Var(var) => function.vars.name(*var).cloned(),
            Item::Parens(inner) if let [Item::Var(var), ..] = inner[..] => {
                function.vars.name(var).cloned()
            }
            _ => None,
        })
    }

    pub(super) fn bind_all(
        &mut self,
        format: &[Hole],
        names: Vec<Option<Arc<str>>>,
        value: Value,
        is_fit: bool,
    ) -> Vec<Item> {
        let (mut items, mut pats) = (Vec::new(), Vec::new());
        for (&hole, name) in format.iter().zip(names) {
            let (var, pat) = self.temporary(hole, name);
            items.push(Binding { hole, var }.item());
            pats.push(if is_fit && hole == Hole::Parens {
                Pat::variant("Parens", pat)
            } else {
                pat
            });
        }
        self.stmts.push(match pats.len() {
            0 => Stmt::Do(value),
            _ if is_fit => Stmt::Let(Pat::Tuple(pats), value),
            _ => Stmt::Let(Pat::group(pats), value),
        });
        items
    }
}

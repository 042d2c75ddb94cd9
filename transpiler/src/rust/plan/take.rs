//! Moves the variables that a result needs out of the values that were matched.
//!
//! It replays the contractions on the owned values. Whatever a result uses once is moved, never
//! cloned, and the terms that it passes over are released: a stray reference would turn a change in
//! place into a copy, and a linear program into a quadratic one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::planner::{Place, Planner};
use crate::graph::data::{Holds, Typed, VariantId};
use crate::graph::facts::Facts;
use crate::graph::{Kind, Side, Step, Var};
use crate::rust::code::{
    Local, Method, Mode, Need, Op, Pat, RuntimeFn, Stmt, Type, Value, for_each_op,
};

/// A closed level of up to this many terms is unpacked at once.
const MAX_UNPACKED: usize = 8;
/// Up to this many terms of one level are taken by inline code.
const MAX_INLINE_POPS: usize = 32;

/// The uses that each variable has in what is about to run.
#[derive(Default)]
pub(super) struct Needs(FxHashMap<Var, Vec<Need>>);

impl Needs {
    pub(super) fn add(&mut self, var: Var, need: Need) {
        self.0.entry(var).or_default().push(need);
    }

    pub(super) fn of(stmts: &[Stmt]) -> Needs {
        let mut needs = Needs::default();
        for_each_op(stmts, &mut |op| {
            if let Op::Var(var, need) = op {
                needs.add(*var, *need);
            }
        });
        needs
    }

    pub(super) fn has(&self, var: Var) -> bool {
        self.0.contains_key(&var)
    }

    pub(super) fn owns(&self, var: Var) -> bool {
        self.0.get(&var).is_some_and(|needs| {
            needs.iter().any(|need| matches!(need, Need::Owned | Need::Spliced(_)))
        })
    }
}

struct Taker<'t, 'g> {
    planner: &'t mut Planner<'g>,
    facts: &'t Facts<'g>,
    needs: &'t Needs,
    /// The needed variables that still refer into the value being taken apart.
    wanted: FxHashSet<Var>,
    /// Whether the values wait for a recursive call, which should not keep their unused parts.
    waits: bool,
    /// Whether that value is a condition's, and so may have been cut from a buffer that was shared.
    is_of_condition: bool,
    /// Statements that read references, and so must come before any change.
    reads: Vec<Stmt>,
    changes: Vec<Stmt>,
    /// What follows them all, when fewest references are left.
    shrinks: Vec<Stmt>,
}

impl<'g> Planner<'g> {
    /// The variables that own their values, with their locals.
    pub(super) fn owners(&self) -> Vec<(Var, Local)> {
        let owned = self.scope.places.iter().filter_map(|(var, place)| match place {
            Place::Local(local) if self.locals[*local].ty.is_owned() => Some((*var, *local)),
            _ => None,
        });
        let mut owners: Vec<_> = owned.collect();
        owners.sort();
        owners
    }

    /// The variables that refer into `root`, or own it.
    pub(super) fn parts_of(&self, root: Local) -> Vec<Var> {
        let is_part =
            |var: &Var| self.local(*var).is_some_and(|local| self.locals.root(local) == root);
        let mut parts: Vec<Var> = self.scope.places.keys().copied().filter(is_part).collect();
        parts.sort();
        parts
    }

    /// Whether taking `var` apart would free anything but symbols.
    pub(super) fn has_unused_part(
        &self,
        facts: &Facts,
        var: Var,
        is_used: &dyn Fn(Var) -> bool,
    ) -> bool {
        let steps = facts.about(var);
        let is_plain =
            |step: &&Step| matches!(step, Step::Empty(_) | Step::Is(..) | Step::Symbol { .. });
        if is_used(var) || self.vars.kind(var) == Kind::Symbol || steps.iter().any(is_plain) {
            return false;
        }
        match steps.iter().map(|step| step.outputs()).find(|parts| !parts.is_empty()) {
            Some(parts) => parts.into_iter().any(|part| self.has_unused_part(facts, part, is_used)),
            None => true,
        }
    }

    /// Takes `owners` apart, as far as `needs` call for it.
    pub(super) fn take(
        &mut self,
        owners: &[(Var, Local)],
        needs: &Needs,
        waits: bool,
    ) -> Vec<Stmt> {
        let facts = self.facts();
        let mut taker = Taker {
            planner: self,
            facts: &facts,
            needs,
            wanted: FxHashSet::default(),
            waits,
            is_of_condition: false,
            reads: Vec::new(),
            changes: Vec::new(),
            shrinks: Vec::new(),
        };
        owners.iter().for_each(|&(var, local)| taker.root(var, local));
        [taker.reads, taker.changes, taker.shrinks].into_iter().flatten().collect()
    }

    /// An owned copy of the value at `place`. `method` gives one of a part of an expression.
    pub(super) fn cloned(&self, place: Place, method: Method) -> Value {
        let (Place::Local(local) | Place::Part(local, ..)) = place else { return self.read(place) };
        let info = &self.locals[local];
        let whole = if info.ty == Type::Slice { info.whole } else { Some(local) };
        match (self.type_of(place), whole) {
            (Type::Slice, Some(whole)) => whole.call(method, [self.read(place)]),
            (Type::Slice, None) if info.is_text() => RuntimeFn::TextOf.on([self.read(place)]),
            (Type::Slice, None) => RuntimeFn::ExprFrom.on([self.read(place)]),
            (Type::TermRef | Type::ExprRef | Type::DataRef(_), _) => local.cloned(&self.locals),
            (Type::Symbol, _) => self.read(place),
            _ => local.used(Mode::Move),
        }
    }

    /// Replaces each variable in `value` by the place where it is now.
    pub(super) fn resolve(&self, value: &mut Value) {
        value.args.iter_mut().for_each(|arg| self.resolve(arg));
        let Op::Var(var, need) = value.op else { return };
        let place = self.scope.places[&var];
        *value = match (need, place, self.type_of(place)) {
            (Need::Owned | Need::Spliced(_), ..) => self.cloned(place, Method::Share),
            (Need::Borrowed, Place::Local(local), Type::Expr | Type::ExprRef) => {
                local.used(Mode::Borrow)
            }
            (Need::Shown, Place::Local(local), ty) if ty.is_owned() => local.used(Mode::Move),
            (Need::Word, ..) => self.subject(place),
            (Need::Borrowed | Need::Shown, ..) => self.read(place),
        };
    }
}

impl<'g> Taker<'_, 'g> {
    fn root(&mut self, var: Var, local: Local) {
        let parts = self.planner.parts_of(local);
        self.wanted = parts.iter().copied().filter(|part| self.needs.has(*part)).collect();
        let is_owned = self.wanted.iter().any(|part| self.needs.owns(*part));
        let is_used = |part: Var| self.needs.has(part);
        let frees = self.waits && self.planner.has_unused_part(self.facts, var, &is_used);
        if !self.wanted.is_empty() && !is_owned && !frees {
            return;
        }
        self.is_of_condition = self.planner.scope.conditions.contains(&local);
        let kept = self.wanted.clone();
        if self.planner.locals[local].ty == Type::SmallExpr && !self.wanted.contains(&var) {
            self.clone_wanted(None);
        }
        self.value(var, local);
        self.clone_wanted(None);
        parts
            .iter()
            .filter(|part| !kept.contains(part))
            .for_each(|part| _ = self.planner.scope.places.remove(part));
    }

    /// The step that leads from `var` to something wanted.
    fn way_down(&self, var: Var) -> Option<&'g Step> {
        self.facts
            .about(var)
            .iter()
            .copied()
            .find(|step| step.outputs().into_iter().any(|part| self.is_wanted(part)))
    }

    fn is_wanted(&self, var: Var) -> bool {
        self.wanted.contains(&var) || self.way_down(var).is_some()
    }

    /// Clones the wanted parts of `whole`, or all that are still wanted.
    fn clone_wanted(&mut self, whole: Option<Var>) {
        let mut parts = Vec::new();
        match whole {
            Some(whole) => self.descendants(whole, &mut parts),
            None => parts.extend(&self.wanted),
        }
        parts.sort();
        for part in parts {
            if self.wanted.remove(&part) {
                let value =
                    self.planner.cloned(self.planner.scope.places[&part], Method::Duplicate);
                let local = self.new_local(part);
                self.reads.push(Stmt::Let(Pat::bind(local), value));
                self.place(part, local);
            }
        }
    }

    /// `local` owns the wanted `var` from now on.
    fn place(&mut self, var: Var, local: Local) {
        self.planner.scope.places.insert(var, Place::Local(local));
        let is_open = self.planner.locals[local].ty == Type::Expr;
        if self.is_of_condition && is_open && self.needs.owns(var) {
            self.shrinks.push(Stmt::Do(local.call(Method::Shrink, [])));
        }
    }

    /// Cuts `local` by `method`, and releases the terms that it has lost.
    fn cut(&mut self, local: Local, method: Method, length: Value) {
        let calls = [local.call(method, [length]), local.call(Method::Trim, [])];
        self.changes.extend(calls.map(Stmt::Do));
    }

    fn descendants(&self, var: Var, found: &mut Vec<Var>) {
        for part in self.facts.about(var).iter().flat_map(|step| step.outputs()) {
            found.push(part);
            self.descendants(part, found);
        }
    }

    /// A local to own `var`, named after it or after the part of it that is wanted.
    fn new_local(&mut self, var: Var) -> Local {
        let mut parts = vec![var];
        self.descendants(var, &mut parts);
        let vars = &self.planner.vars;
        let wanted = parts.iter().filter(|part| {
            vars.kind(**part) == vars.kind(var) && (**part == var || self.wanted.contains(part))
        });
        let name = wanted.rev().find_map(|part| vars.name(*part));
        let form = self.planner.form_of(var);
        let ty = Type::of_typed(vars.kind(var).hole(), form, false);
        self.planner.locals.add_in(form, ty, vars.name(var).or(name).cloned())
    }

    /// Binds `source`, the value of `var`, and goes on into it.
    fn bind(&mut self, var: Var, source: Value) {
        if !self.wanted.contains(&var)
            && self.planner.enum_of(var).is_none()
            && let Some(&Step::Parens { inner, .. }) = self.way_down(var)
        {
            return self.bind(inner, Method::opening(self.planner.form_of(inner)).on([source]));
        }
        let local = self.new_local(var);
        self.changes.push(Stmt::Let(Pat::bind(local), source));
        self.value(var, local);
    }

    /// `local` owns the value of `var`.
    fn value(&mut self, var: Var, local: Local) {
        if self.wanted.remove(&var) {
            if let [Need::Spliced(replaced)] = self.needs.0[&var][..] {
                self.take_replaced(var, replaced, local);
            }
            self.clone_wanted(Some(var));
            return self.place(var, local);
        }
        match self.way_down(var) {
            Some(&Step::Parens { inner, .. }) => {
                match self.planner.data().of(self.planner.id, inner) {
                    Some(Typed::Contents(variant)) => self.open(variant, inner, local),
                    _ => self
                        .bind(inner, local.call(Method::opening(self.planner.form_of(inner)), [])),
                }
            }
            Some(&Step::Take { .. }) => self.ends(var, local),
            Some(&Step::Search { skipped, rest, .. }) => {
                let length = self.planner.scope.lengths[&skipped].used(Mode::Move);
                match (self.is_wanted(skipped), self.is_wanted(rest)) {
                    (true, true) => self.bind(skipped, local.call(Method::SplitFront, [length])),
                    (true, false) => {
                        self.cut(local, Method::Keep(Side::Left), length);
                        return self.value(skipped, local);
                    }
                    (false, _) => self.cut(local, Method::Skip(Side::Left), length),
                }
                self.value(rest, local);
            }
            Some(&Step::Strip { side, rest, .. })
                if self.planner.scope.places.contains_key(&rest) =>
            {
                let length = self.planner.locals.add(Type::Index, Some("length".into()));
                let terms = self.planner.receiver(self.planner.scope.places[&rest]);
                self.reads.push(Stmt::Let(Pat::bind(length), Method::Len.on([terms])));
                let method =
                    Method::Keep(if side == Side::Left { Side::Right } else { Side::Left });
                self.cut(local, method, length.used(Mode::Move));
                self.value(rest, local);
            }
            _ => {}
        }
    }

    /// Takes the wanted terms from both ends of `var`.
    fn ends(&mut self, var: Var, local: Local) {
        let (mut terms, mut rest) = (Vec::new(), var);
        let next =
            |rest: Var| self.way_down(rest).or_else(|| self.facts.about(rest).first().copied());
        while let Some(&Step::Take { side, term, rest: after, .. }) =
            next(rest).filter(|_| !self.wanted.contains(&rest))
        {
            terms.push((side, term));
            rest = after;
        }
        let is_closed = !self.wanted.contains(&rest) && matches!(next(rest), Some(Step::Empty(_)));
        let on =
            |side: Side| terms.iter().filter(move |(own, _)| *own == side).map(|(_, term)| *term);
        if is_closed && terms.len() <= MAX_UNPACKED {
            return self.unpack(on(Side::Left).chain(on(Side::Right).rev()).collect(), local);
        }
        let goes_on = self.is_wanted(rest);
        let is_inline = self.wanted.len().min(terms.len()) <= MAX_INLINE_POPS;
        for side in [Side::Left, Side::Right] {
            let pop = if is_inline { Method::Pop(side) } else { Method::Remove(side) };
            let (mut unwanted, mut are_symbols) = (0, true);
            for term in on(side).map(Some).chain([None]) {
                if let Some(term) = term.filter(|term| !self.is_wanted(*term)) {
                    are_symbols &= self.is_symbol(term);
                    unwanted += 1;
                    continue;
                }
                if unwanted > 0 && (goes_on || term.is_some()) {
                    let pass = if are_symbols || !goes_on { Method::Skip } else { Method::Discard };
                    let passed = local.call(pass(side), [Op::Count(unwanted).into()]);
                    self.changes.push(Stmt::Do(passed));
                }
                (unwanted, are_symbols) = (0, true);
                term.into_iter().for_each(|term| self.bind(term, local.call(pop, [])));
            }
        }
        self.value(rest, local);
    }

    fn is_symbol(&self, term: Var) -> bool {
        self.planner.vars.kind(term) == Kind::Symbol
            || self
                .facts
                .about(term)
                .iter()
                .any(|step| matches!(step, Step::Is(..) | Step::Symbol { .. }))
    }

    fn unpack(&mut self, terms: Vec<Var>, local: Local) {
        let (places, terms): (Vec<Value>, Vec<Var>) = (0..)
            .zip(terms)
            .filter(|(_, term)| self.is_wanted(*term) || !self.is_symbol(*term))
            .map(|(place, term)| (Op::Count(place).into(), term))
            .unzip();
        let locals: Vec<_> =
            terms.iter().map(|&term| self.is_wanted(term).then(|| self.new_local(term))).collect();
        let pats = locals.iter().map(|local| local.map_or(Pat::Any, Pat::bind)).collect();
        let fields = local.call(Method::IntoFields, [Op::Array.on(places)]);
        self.changes.push(Stmt::Let(Pat::Slice(pats, None), fields));
        for (term, local) in terms.into_iter().zip(locals) {
            local.into_iter().for_each(|local| self.value(term, local));
        }
    }

    /// Takes the wanted fields out of the node of a variant, whose parentheses hold `inner`.
    fn open(&mut self, variant: VariantId, inner: Var, local: Local) {
        let row = self.planner.data().row(variant);
        let vars = row.variables(inner, |var| self.facts.about(var).first().copied()).1;
        let bound = row.fields.iter().zip(&vars).map(|(field, &var)| {
            self.is_wanted(var).then(|| match field.holds {
                // It is owned, and opens as a term in parentheses does.
                Holds::Open => self.planner.locals.add(Type::Term, field.name.clone()),
                Holds::Symbol | Holds::Words(_) | Holds::Term | Holds::Value(_) => {
                    let local = self.new_local(var);
                    let name = &mut self.planner.locals[local].name;
                    *name = name.take().or_else(|| field.name.clone());
                    local
                }
            })
        });
        let locals = Vec::from_iter(bound);
        let pats = locals.iter().map(|local| local.map_or(Pat::Any, Pat::bind)).collect();
        self.changes.push(Stmt::Let(Pat::Fields(variant, pats), local.call(Method::Open, [])));
        for ((field, var), local) in row.fields.iter().zip(vars).zip(locals) {
            match (field.holds, local) {
                (Holds::Open, Some(local)) => self.bind(var, local.call(Method::IntoInner, [])),
                (_, Some(local)) => self.value(var, local),
                (_, None) => {}
            }
        }
    }

    /// Moves the wanted terms out of the part of `whole` that a splice is about to replace.
    fn take_replaced(&mut self, whole: Var, replaced: usize, local: Local) {
        let [&Step::Search { skipped, mut rest, .. }] = *self.facts.about(whole) else { return };
        let (mut terms, start) =
            (Vec::new(), self.planner.scope.lengths[&skipped].used(Mode::Move));
        while let [&Step::Take { side: Side::Left, term, rest: after, .. }] =
            *self.facts.about(rest)
            && !self.wanted.contains(&rest)
        {
            terms.push(term);
            rest = after;
        }
        terms.truncate(replaced);
        for (offset, term) in terms.into_iter().enumerate() {
            if self.is_wanted(term) {
                let index = if offset == 0 {
                    start.clone()
                } else {
                    Op::Sum.on([start.clone(), Op::Count(offset).into()])
                };
                self.bind(term, local.call(Method::Take, [index]));
            }
        }
    }
}

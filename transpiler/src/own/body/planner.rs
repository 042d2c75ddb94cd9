//! The function that is being planned: its locals, its code so far, and where in the source it is.

use std::mem;

use super::super::families::FamilyId;
use super::super::fitting::Fit;
use super::super::program::{Job, Notes, Program};
use super::super::source::Definition;
use super::super::values::{Leaf, Locals, Look, Scope, Value};
use super::super::{misfits, tidy};
use crate::graph::own::code::*;
use crate::graph::own::types::*;
use crate::source::Span;
use crate::source::diagnostic::Problem;

pub struct Planner<'p, 'a> {
    pub program: &'p mut Program<'a>,
    pub id: FunctionId,
    /// All but its body.
    pub function: Function,
    pub locals: Locals,
    pub notes: Notes<'a>,
    pub family: Option<FamilyId>,
    /// The Refal function and the place in it. A helper has none.
    pub place: Option<(Definition, Span)>,
    code: Vec<Statement>,
}

/// What follows a test that has passed.
pub type Next<'k, 'p, 'a> = &'k dyn Fn(&mut Planner<'p, 'a>, Scope);
/// What follows an expression.
pub type WithValue<'k, 'p, 'a> = &'k dyn Fn(&mut Planner<'p, 'a>, Scope, Vec<Value>);

/// The function for the job. It is planned now, unless this round has begun it.
pub fn plan(program: &mut Program, job: Job) -> FunctionId {
    let (id, had_branches) = (program.id(&job), program.branches > 0);
    if !program.begun.insert(id) {
        return id;
    }
    let (name, comment, format, params, states, results, body, names) = Default::default();
    let (role, place, destination, is_recursive) = (Role::Helper, None, None, false);
    let function = Function {
        role,
        name,
        comment,
        format,
        place,
        params,
        states,
        destination,
        results,
        is_recursive,
        body,
        trace: None,
        names,
    };
    let (locals, notes, code) = Default::default();
    let mut planner =
        Planner { program, id, function, locals, notes, family: None, place: None, code };
    match job {
        Job::Entry(function) => planner.entry(function),
        Job::Instance(family, borrowed) => planner.instance(family, &borrowed),
        Job::Convert { from, to, is_owned } => planner.conversion(from, to, is_owned),
        Job::CompareTerms(left, right) => planner.comparison_of_terms(left, right),
        Job::CompareRuns(left, right) => planner.comparison_of_runs(left, right),
        Job::Show(ty) => planner.showing(ty),
    }
    if had_branches && planner.program.branches == 0 {
        planner.program.too_large = planner.program.too_large.or(planner.place.map(|it| it.0));
    }
    let Planner { program, mut function, locals, notes, mut code, .. } = planner;
    tidy::fold_temporaries(&mut code, &locals);
    (function.body, function.names) = (code, locals.all.into_iter().map(|it| it.name).collect());
    program.planned.insert(id, (function, notes));
    id
}

impl<'p, 'a> Planner<'p, 'a> {
    pub fn types(&self) -> &Types {
        &self.program.types
    }

    pub fn ty(&mut self, of: Type) -> Ty {
        self.program.types.add(of)
    }

    pub fn span(&self) -> Span {
        self.place.map(|(_, span)| span).unwrap_or_default()
    }

    pub fn module(&self) -> Option<usize> {
        self.place.map(|(function, _)| function.module)
    }

    /// Whether the rules of `*$TYPES` hold here. They do not in what such a module only calls.
    pub fn has_types(&self) -> bool {
        self.place.is_some_and(|(function, _)| self.program.source.is_typed(function))
    }

    pub fn go_to(&mut self, span: Span) {
        self.place = self.place.map(|(function, _)| (function, span));
    }

    pub fn here(&self) -> Option<Place> {
        self.place.map(|(function, span)| self.program.source.place(function, span))
    }

    pub fn at(&self) -> Expr {
        Expr::At(self.here())
    }

    pub fn error(&mut self, problem: Problem) {
        self.notes.errors.push((self.module().unwrap_or(usize::MAX), problem));
    }

    /// The value, or else an error that says what is wrong with `what`.
    pub fn checked<T>(&mut self, fit: Fit<T>, what: &str) -> Option<T> {
        let place = (self.module().unwrap_or(0), self.span());
        let problem = |misfit| {
            misfits::problem(misfit, what, place, self.program.source, &self.program.types)
        };
        let problem = fit.as_ref().err().map(|misfit| problem(misfit));
        problem.into_iter().for_each(|problem| self.error(problem));
        fit.ok()
    }

    pub fn note_cost(&mut self, what: String) {
        self.notes.costs.extend(self.place.map(|(function, span)| (function.module, span, what)));
    }

    /// A statement that cannot be reached is left out.
    pub fn emit(&mut self, statement: Statement) {
        if self.goes_on() {
            self.code.push(statement);
        }
    }

    pub fn goes_on(&self) -> bool {
        falls_through(&self.code)
    }

    pub fn block(&mut self, write: impl FnOnce(&mut Self)) -> Vec<Statement> {
        let (outer, place) = (mem::take(&mut self.code), self.place);
        if self.program.branches > 0 {
            self.program.branches -= 1;
            write(self);
        }
        self.place = place;
        mem::replace(&mut self.code, outer)
    }

    /// Arms with no code are left out. `is_whole` says whether all the cases of the type have an arm.
    pub fn branch(
        &mut self,
        subject: Expr,
        mut arms: Vec<(Pattern, Vec<Statement>)>,
        is_whole: bool,
    ) {
        let count = arms.len();
        arms.retain(|(_, body)| !body.is_empty());
        let others = match is_whole {
            _ if arms.len() < count => Others::Miss,
            true => Others::None,
            false => Others::Impossible,
        };
        if !arms.is_empty() || count == 0 {
            self.emit(Statement::Match { subject, arms, others });
        }
    }

    /// What follows runs if the subject matches.
    pub fn when(&mut self, subject: Expr, pattern: Pattern, then: impl FnOnce(&mut Self)) {
        let body = self.block(then);
        self.branch(subject, vec![(pattern, body), (Pattern::None, Vec::new())], true);
    }

    pub fn test(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        self.when(condition, Pattern::Bool(true), then);
    }

    /// A new local that owns the value.
    pub fn bind(&mut self, name: &str, slot: impl Into<Slot>, value: Expr) -> Leaf {
        let leaf = self.locals.add(name, slot.into(), false);
        self.emit(Statement::Let(Pattern::Bind(leaf.local), value));
        leaf
    }

    pub fn param(&mut self, name: &str, slot: Slot, mode: Mode) -> Leaf {
        let leaf = self.locals.add(name, slot, mode == Mode::Borrowed);
        self.function.params.push(Param { local: leaf.local, ty: slot.ty, mode });
        leaf
    }

    /// The call of a function that copies, converts, compares or shows.
    pub fn helper(&mut self, job: Job, args: Vec<Expr>) -> Expr {
        let callee = plan(self.program, job);
        // It has no place in the source, so its errors are those of the first function that needs it.
        if let (Some(module), Some((_, notes))) = (self.module(), self.program.planned.get(&callee))
        {
            let (span, errors) =
                (self.span(), notes.errors.iter().map(|(_, problem)| problem.clone()));
            self.notes.errors.extend(errors.map(|problem| (module, problem.at(span))));
        } else if let Some((_, notes)) =
            self.program.planned.get(&callee).filter(|_| callee != self.id)
        {
            self.notes.errors.extend(notes.errors.first().cloned());
        }
        Expr::Call { callee, args, at: self.here(), destination: None }
    }

    /// The place that lies behind the leaf's reference and pointers.
    fn content(&self, leaf: Leaf) -> Expr {
        let (mut place, mut ty) = (Expr::Local(leaf.local), leaf.slot.ty);
        if self.locals[leaf.local].is_reference {
            place = Op::Deref.of([place]);
        }
        while let Type::Pointer(_, inner) = self.types()[ty] {
            (place, ty) = (Op::Deref.of([place]), inner);
        }
        place
    }

    /// A reference to what Refal sees of the leaf.
    pub fn view(&self, leaf: Leaf) -> Expr {
        match self.content(leaf) {
            Expr::Op(Op::Deref, mut inner) if matches!(inner[0], Expr::Local(it) if self.locals[it].is_reference) => {
                inner.remove(0)
            }
            place => Op::Borrow.of([place]),
        }
    }

    /// What Refal sees of the leaf, if that is `Copy`.
    pub fn copied(&self, leaf: Leaf) -> Expr {
        self.content(leaf)
    }

    /// The elements of a sequence, as a slice or a `&str`.
    pub fn slice(&self, leaf: Leaf) -> Expr {
        let is_list =
            matches!(self.types()[leaf.slot.ty], Type::Sequence(it) if it.holder == Holder::List);
        let about = &self.locals[leaf.local];
        let is_param = self.function.params.iter().any(|param| param.local == leaf.local);
        let is_part =
            about.opening.is_some_and(|it| !matches!(self.locals.openings[it].look, Look::Case(_)));
        match Expr::Local(leaf.local) {
            slice if is_list && about.is_reference && (is_param || is_part) => slice,
            holder => Op::Slice.of([holder]),
        }
    }
}

//! Merges clauses into nested `match`es.
//!
//! Clauses with the same first row share an arm. An arm that misses falls out of its `match`, so
//! one `match` takes clauses only for as long as none could be wanted after such a fall.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::coverage::{are_disjoint, is_useful};
use super::planner::{Clause, Place, Planner};
use super::rows::{MAX_ARMS, Row};
use super::spelt::{Spelt, spelt};
use crate::graph::contractions::Tests;
use crate::graph::{End, Side, Step, Var};
use crate::rust::code::{
    Arm, Constructor, Local, Method, Mode, Op, Pat, RuntimeFn, Stmt, Type, falls_through,
};

/// Clauses that share a row.
struct Group<'g> {
    clauses: Vec<(Row, Clause<'g>)>,
    can_miss: bool,
}

impl Row {
    fn pat(&self, subject: Place) -> &Pat {
        self.pats.iter().find(|(place, _)| *place == subject).map_or(&Pat::Any, |(_, pat)| pat)
    }

    fn excludes(&self, other: &Row) -> bool {
        self.pats.iter().any(|(subject, pat)| are_disjoint(pat, other.pat(*subject)))
    }
}

impl Group<'_> {
    fn row(&self) -> &Row {
        &self.clauses[0].0
    }
}

impl<'g> Planner<'g> {
    /// Tries the clauses in order. If all miss, control reaches the end of the block.
    pub(super) fn choose(&mut self, clauses: Vec<Clause<'g>>) -> Vec<Stmt> {
        let (mut clauses, mut block) = (VecDeque::from(clauses), Vec::new());
        while falls_through(&block) {
            let groups = self.gather(&mut clauses);
            if !groups.is_empty() {
                block.push(self.arms(groups));
                continue;
            }
            if clauses.front().is_some_and(|clause| self.is_tabled(clause)) {
                block.push(self.table(&mut clauses, Planner::then));
                continue;
            }
            let Some(clause) = clauses.pop_front() else { break };
            let stmts = self.advance(clause);
            match block.last_mut() {
                // What follows a match that no arm falls out of reads best as its last arm.
                Some(Stmt::Match { subjects, arms, is_partial })
                    if !falls_through(&stmts)
                        && arms.len() > 1
                        && !arms.iter().any(|arm| falls_through(&arm.body)) =>
                {
                    arms.push(Arm { pats: vec![Pat::Any; subjects.len()], body: stmts });
                    *is_partial = false;
                }
                _ => block.extend(stmts),
            }
        }
        block
    }

    /// Removes the leading clauses that one `match` can take.
    fn gather(&mut self, clauses: &mut VecDeque<Clause<'g>>) -> Vec<Group<'g>> {
        let mut groups: Vec<Group> = Vec::new();
        while let Some(clause) = clauses.pop_front() {
            if let ([], End::Branch(children)) = (&clause.steps[..], clause.end) {
                children
                    .iter()
                    .rev()
                    .for_each(|child| clauses.push_front(Clause::new(child, &clause.scope)));
                continue;
            }
            if self.is_tabled(&clause) {
                clauses.push_front(clause);
                break;
            }
            let row = self.row(&clause);
            let can_miss = !row.postponed.is_empty()
                || clause.steps[row.tests..].iter().any(|step| step.can_miss())
                || clause.end.can_miss();
            let overlapping = groups.iter().rposition(|group| !group.row().excludes(&row));
            if let Some(group) = overlapping
                .map(|index| &mut groups[index])
                .filter(|group| group.row().pats == row.pats)
            {
                group.can_miss &= can_miss;
                group.clauses.push((row, clause));
            } else if row.pats.is_empty()
                || groups.len() == MAX_ARMS
                || groups.iter().any(|group| group.can_miss && !group.row().excludes(&row))
            {
                clauses.push_front(clause);
                break;
            } else {
                groups.push(Group { clauses: vec![(row, clause)], can_miss });
            }
        }
        groups
    }

    fn arms(&mut self, groups: Vec<Group<'g>>) -> Stmt {
        let mut subjects: Vec<Place> = Vec::new();
        for (place, _) in groups.iter().flat_map(|group| &group.row().pats) {
            if !subjects.contains(place) {
                subjects.push(*place);
            }
        }
        subjects
            .sort_by_key(|place| if let Place::Local(local) = place { Some(*local) } else { None });
        let mut arms: Vec<Arm> = Vec::new();
        let is_new = |arms: &[Arm], pats: &[Pat]| {
            let earlier: Vec<Vec<&Pat>> =
                arms.iter().map(|arm| arm.pats.iter().collect()).collect();
            is_useful(&earlier, &pats.iter().collect::<Vec<_>>())
        };
        for group in groups {
            let mut pats: Vec<Pat> =
                subjects.iter().map(|subject| group.row().pat(*subject).clone()).collect();
            if !is_new(&arms, &pats) {
                continue;
            }
            let locals = self.locals_for(&group);
            pats.iter_mut().for_each(|pat| {
                pat.for_each_local_mut(&mut |slot| *slot = locals[slot.0 as usize])
            });
            let clauses =
                group.clauses.into_iter().map(|(row, clause)| passed(clause, row, &locals));
            arms.push(Arm { pats, body: self.choose(clauses.collect()) });
        }
        let is_partial = is_new(&arms, &vec![Pat::Any; subjects.len()]);
        Stmt::Match {
            subjects: subjects.into_iter().map(|place| self.subject(place)).collect(),
            arms,
            is_partial,
        }
    }

    fn locals_for(&mut self, group: &Group) -> Vec<Local> {
        let local = |(slot, &(ty, var, of)): (usize, &(Type, Var, Local))| {
            let name = group
                .clauses
                .iter()
                .find_map(|(row, _)| self.vars.name(row.slots[slot].1))
                .cloned();
            self.view(ty, name, var, of)
        };
        group.row().slots.iter().enumerate().map(local).collect()
    }

    /// Plans a clause that does not begin with a pattern.
    fn advance(&mut self, mut clause: Clause<'g>) -> Vec<Stmt> {
        self.scope = std::mem::take(&mut clause.scope);
        if clause.steps.is_empty() {
            return match clause.end {
                End::Return(items) => self.result(items),
                End::Fail(failure) => self.failure(failure),
                End::Branch(_) => unreachable!("`gather` has opened it"),
            };
        }
        if let Step::Take { from, .. } = *clause.steps[0]
            && let Some(run) = spelt(&Tests::new(clause.steps.iter().copied()), from)
        {
            return self.string(from, run, clause);
        }
        let step = clause.steps.remove(0);
        match *step {
            Step::Tick(steps) => self.then(
                vec![Stmt::Do(RuntimeFn::Tick.on([Op::Count(steps as usize).into()]))],
                clause,
            ),
            Step::Assign { ref targets, ref value } => {
                let stmts = self.assignment(targets, value, &clause);
                self.then(stmts, clause)
            }
            Step::Equal(..) => self.comparisons(step, clause),
            Step::Strip { side, from, known, rest } => {
                let terms = self.read(self.scope.places[&known]);
                let subject =
                    Method::Strip(side).on([self.receiver(self.scope.places[&from]), terms]);
                let pats = vec![Constructor::Some.pat(Pat::bind(self.slice_of(from, rest)))];
                self.scope.facts.push(step);
                vec![Stmt::Match {
                    subjects: vec![subject],
                    arms: vec![Arm { pats, body: self.then(Vec::new(), clause) }],
                    is_partial: true,
                }]
            }
            Step::Search { from, skipped, rest } => {
                self.search(step, [from, skipped, rest], clause)
            }
            _ => self.known_test(step, clause),
        }
    }

    /// `stmts`, and then what is left of the clause.
    fn then(&mut self, mut stmts: Vec<Stmt>, clause: Clause<'g>) -> Vec<Stmt> {
        if falls_through(&stmts) {
            let scope = std::mem::take(&mut self.scope);
            stmts.extend(self.choose(vec![Clause { scope, ..clause }]));
        }
        stmts
    }

    /// A contraction of what is known to be a symbol.
    fn known_test(&mut self, step: &'g Step, clause: Clause<'g>) -> Vec<Stmt> {
        match (step, step.subject().map(|subject| self.scope.places[&subject])) {
            (Step::Is(_, wanted), Some(Place::Const(symbol))) if *wanted == symbol => {}
            (Step::Symbol { symbol, .. }, Some(place)) => {
                _ = self.scope.places.insert(*symbol, place)
            }
            _ => return Vec::new(),
        }
        self.then(Vec::new(), clause)
    }

    fn slice_of(&mut self, whole: Var, part: Var) -> Local {
        let of = self.local(whole).expect("an e-variable is no constant");
        let local = self.view(Type::Slice, self.vars.name(part).cloned(), part, of);
        self.scope.places.insert(part, Place::Local(local));
        local
    }

    /// The test for a run of characters at an end of `from`.
    fn string(&mut self, from: Var, run: Spelt<'g>, mut clause: Clause<'g>) -> Vec<Stmt> {
        let (place, mut symbols) = (self.scope.places[&from], run.symbols);
        let (local, left, right) = match place {
            Place::Part(local, left, right) => (local, left, right),
            _ => (self.local(from).expect("an e-variable is no constant"), 0, 0),
        };
        for (&stage, count) in run.stages.iter().zip(1..) {
            let [more_left, more_right] = run.side.order(count, 0);
            self.scope
                .places
                .insert(stage, Place::Part(local, left + more_left, right + more_right));
        }
        self.scope.places.extend(run.known.iter().map(|&(var, it)| (var, Place::Const(it))));
        let made = FxHashSet::from_iter(run.steps.iter().map(|step| std::ptr::from_ref(*step)));
        clause.steps.retain(|step| !made.contains(&std::ptr::from_ref(*step)));
        self.scope.facts.extend(run.steps);
        if run.side == Side::Right {
            symbols.reverse();
        }
        let args = [self.receiver(place), Op::Text(symbols).into()];
        if run.is_whole {
            return vec![Stmt::If(Method::IsText.on(args), self.then(Vec::new(), clause))];
        }
        let rest = self.slice_of(from, *run.stages.last().expect("it has characters"));
        let (pats, body) =
            (vec![Constructor::Some.pat(Pat::bind(rest))], self.then(Vec::new(), clause));
        let subjects = vec![Method::StripText(run.side).on(args)];
        vec![Stmt::Match { subjects, arms: vec![Arm { pats, body }], is_partial: true }]
    }

    fn comparisons(&mut self, first: &'g Step, mut clause: Clause<'g>) -> Vec<Stmt> {
        let more = clause.steps.iter().take_while(|step| matches!(step, Step::Equal(..))).count();
        let mut tests = Vec::new();
        for step in [first].into_iter().chain(clause.steps.drain(..more)) {
            let Step::Equal(a, b) = step else { continue };
            let places = [a, b].map(|var| self.scope.places[var]);
            let are_symbols = places.iter().all(|place| self.type_of(*place) == Type::Symbol);
            tests.push(Op::Equal.on(places.map(|place| match self.type_of(place) {
                Type::Symbol if are_symbols => self.read(place),
                Type::Symbol => Constructor::Sym.on([self.read(place)]),
                _ => Op::Deref.on([self.read(place)]),
            })));
            self.scope.facts.push(step);
        }
        vec![Stmt::If(Op::And.on(tests), self.then(Vec::new(), clause))]
    }

    fn search(
        &mut self,
        step: &'g Step,
        [from, skipped, rest]: [Var; 3],
        clause: Clause<'g>,
    ) -> Vec<Stmt> {
        let terms = self.receiver(self.scope.places[&from]);
        let length = Method::Len.on([terms.clone()]);
        let places = match clause.steps.first() {
            Some(Step::Take { from, .. }) if *from == rest => Op::Below.on([length]),
            Some(Step::Strip { side: Side::Left, from: subject, known, .. })
                if *subject == rest && *known != skipped =>
            {
                RuntimeFn::LikelyPlaces
                    .on([from, *known].map(|var| self.read(self.scope.places[&var])))
            }
            _ => Op::Below.on([Op::Sum.on([length, Op::Count(1).into()])]),
        };
        let index = self.locals.add(Type::Index, Some("index".into()));
        let parts = [skipped, rest].map(|part| Pat::bind(self.slice_of(from, part)));
        let split = Stmt::Let(
            Pat::Tuple(parts.into()),
            Method::SplitAt.on([terms, index.used(Mode::Move)]),
        );
        self.scope.lengths.insert(skipped, index);
        self.scope.facts.push(step);
        vec![Stmt::For { index, places, body: self.then(vec![split], clause) }]
    }
}

/// The clause as it stands inside the arm for its row.
fn passed<'g>(mut clause: Clause<'g>, row: Row, locals: &[Local]) -> Clause<'g> {
    let bound =
        row.slots.iter().zip(locals).map(|((_, var, _), local)| (*var, Place::Local(*local)));
    clause.scope.places.extend(bound.chain(row.known));
    for (var, other) in row.aliases {
        clause.scope.places.insert(var, clause.scope.places[&other]);
    }
    let mut index = 0;
    clause.steps.retain(|step| {
        let stays = index >= row.tests || row.postponed.binary_search(&index).is_ok();
        index += 1;
        clause.scope.facts.extend((!stays).then_some(*step));
        stays
    });
    clause
}

//! Hands the patterns that would cost rustc too much to the runtime's `Patterns`, as a table.
//!
//! Only the tests move there. Variables are still references into the parameters and the facts
//! are kept, so a result takes its values just as it does after a `match`.

use std::collections::VecDeque;

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::planner::{Clause, Place, Planner};
use super::rows::MAX_ARMS;
use crate::graph::{Step, Var};
use crate::rust::code::{
    Arm, Constructor, Local, Method, Op, Pat, RuntimeFn, Stmt, Test, Type, Value, for_each_op,
};

/// So many small patterns between two large ones join their table, rather than cut it in two.
const MAX_GAP: usize = 8;
const PARTS_IN_LET: usize = 10;

/// Plans the statements and then what is left of the clause, in the planner's scope.
type Then<'g> = fn(&mut Planner<'g>, Vec<Stmt>, Clause<'g>) -> Vec<Stmt>;

impl Test {
    fn excludes(self, other: Test) -> bool {
        let excludes = |pair| match pair {
            (Test::Is(a, one), Test::Is(b, another)) => a == b && one != another,
            (Test::Parens(a), Test::Is(b, _) | Test::Symbol(b))
            | (Test::Empty(a), Test::Take(_, b)) => a == b,
            _ => false,
        };
        excludes((self, other)) || excludes((other, self))
    }
}

/// The branches of each node, each with its test and the node after that. The root is the first.
struct Tree(Vec<Vec<(Test, usize)>>);

impl Tree {
    /// Shares the tests of earlier patterns, as far as that keeps the order of the matches.
    fn add(&mut self, tests: impl IntoIterator<Item = Test>) {
        let mut node = 0;
        for test in tests {
            node = match self.0[node].iter().rfind(|(other, _)| !other.excludes(test)) {
                Some(&(same, next)) if same == test && !matches!(test, Test::Search(_)) => next,
                _ => {
                    let next = self.0.len();
                    self.0.push(Vec::new());
                    self.0[node].push((test, next));
                    next
                }
            };
        }
    }

    /// Its tests, depth first.
    fn entries(&self) -> Vec<Test> {
        let (mut entries, mut pending) = (Vec::new(), vec![(0, 0, 0)]);
        while let Some((node, branch, depth)) = pending.pop() {
            let Some(&(test, next)) = self.0[node].get(branch) else { continue };
            entries.extend((branch > 0).then_some(Test::Otherwise(depth)));
            entries.push(test);
            pending.extend([(node, branch + 1, depth), (next, 0, depth + 1)]);
        }
        entries
    }
}

/// The same tests, with those of each term straight after the step that takes it. A pattern then
/// misses early, and shares its beginning with others. Comparisons and a search stay behind.
fn in_text_order<'g>(steps: &[&'g Step]) -> Vec<&'g Step> {
    let mut by_subject = FxHashMap::<Var, Vec<usize>>::default();
    for (index, step) in steps.iter().enumerate() {
        if step.is_test() && !matches!(step, Step::Strip { .. }) {
            step.subject()
                .into_iter()
                .for_each(|var| by_subject.entry(var).or_default().push(index));
        }
    }
    let mut pending: Vec<usize> = (0..steps.len()).rev().collect();
    let (mut is_placed, mut ordered) = (vec![false; steps.len()], Vec::new());
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_placed[index], true) {
            ordered.push(steps[index]);
            let below =
                steps[index].outputs().into_iter().filter_map(|var| by_subject.remove(&var));
            pending.extend(below.flatten().rev());
        }
    }
    ordered
}

impl<'g> Planner<'g> {
    /// The first steps of the clause, as far as a table can make them.
    fn pattern<'c>(&self, clause: &'c Clause<'g>) -> &'c [&'g Step] {
        let fits = |step: &&&Step| {
            let place = step.subject().and_then(|subject| clause.scope.places.get(&subject));
            match place.map(|place| self.type_of(*place)) {
                Some(Type::SmallExpr) => false,
                Some(Type::Symbol) => matches!(step, Step::Is(..)),
                _ => step.can_miss(),
            }
        };
        &clause.steps[..clause.steps.iter().take_while(fits).count()]
    }

    /// Whether the clause begins with a pattern that belongs in a table. None does beside enums.
    pub(super) fn is_tabled(&self, clause: &Clause<'g>) -> bool {
        let limits = self.conventions.program.pattern_limits;
        !self.data().vars.contains_key(&self.id)
            && limits
                .is_some_and(|limits| limits.are_exceeded_by(self.pattern(clause).iter().copied()))
    }

    /// Removes the leading clauses that one table can take. The first belongs in one.
    pub(super) fn table(&mut self, clauses: &mut VecDeque<Clause<'g>>, then: Then<'g>) -> Stmt {
        let mut count = 1;
        for (index, clause) in clauses.iter().enumerate().take(MAX_ARMS).skip(1) {
            if self.pattern(clause).is_empty() || index > count + MAX_GAP {
                break;
            }
            count = if self.is_tabled(clause) { index + 1 } else { count };
        }
        let mut subjects: Vec<Place> = Vec::new();
        for clause in clauses.iter().take(count) {
            for step in self.pattern(clause) {
                step.for_each_input(&mut |var| {
                    let place = clause.scope.places.get(&var);
                    subjects.extend(place.filter(|place| !subjects.contains(place)));
                });
            }
        }
        let found = self.locals.add(Type::Index, Some("found".into()));
        let (mut tree, mut arms) = (Tree(vec![Vec::new()]), Vec::new());
        for (sentence, clause) in clauses.drain(..count).enumerate() {
            let (tests, body) = self.table_row(clause, &subjects, found, then);
            tree.add(tests.into_iter().chain([Test::Matched(sentence)]));
            arms.push(Arm { pats: vec![Pat::Const(Symbol::number(sentence as u32))], body });
        }
        let subjects =
            Op::Array.on(subjects.iter().map(|it| self.as_terms(*it)).collect::<Vec<_>>());
        let sentence = found.call(Method::Sentence, []);
        Stmt::For {
            index: found,
            places: Method::Matches
                .on([Op::Patterns(tree.entries()).into(), Op::Reference.on([subjects])]),
            body: vec![Stmt::Match { subjects: vec![sentence], arms, is_partial: true }],
        }
    }

    fn as_terms(&self, subject: Place) -> Value {
        match self.type_of(subject) {
            Type::Symbol => {
                Op::Reference.on([Op::Array.on([Constructor::Sym.on([self.read(subject)])])])
            }
            Type::Term | Type::TermRef => RuntimeFn::FromRef.on([self.read(subject)]),
            _ => self.read(subject),
        }
    }

    /// The tests of one clause, and what is done when they have held.
    fn table_row(
        &mut self,
        mut clause: Clause<'g>,
        subjects: &[Place],
        found: Local,
        then: Then<'g>,
    ) -> (Vec<Test>, Vec<Stmt>) {
        let steps: Vec<&Step> = clause.steps.drain(..self.pattern(&clause).len()).collect();
        self.scope = std::mem::take(&mut clause.scope);
        let (mut parts, mut next) = (FxHashMap::<Var, usize>::default(), subjects.len());
        let mut subject_of = FxHashMap::<Var, Place>::default();
        // Each local, with the method of a match, the part and the subject that give its value.
        let (mut tests, mut sources) = (Vec::new(), Vec::new());
        for step in steps.split_inclusive(|step| !step.is_test()).flat_map(in_text_order) {
            let part = |var: Var| {
                let subject = || subjects.iter().position(|it| *it == self.scope.places[&var]);
                parts.get(&var).copied().or_else(subject).expect("it has been bound")
            };
            let test = match *step {
                Step::Take { side, from, .. } => Test::Take(side, part(from)),
                Step::Strip { side, from, known, .. } => Test::Strip(side, part(from), part(known)),
                Step::Search { from, .. } => Test::Search(part(from)),
                Step::Parens { term, .. } => Test::Parens(part(term)),
                Step::Symbol { term, .. } => Test::Symbol(part(term)),
                Step::Empty(var) => Test::Empty(part(var)),
                Step::Is(var, symbol) => Test::Is(part(var), symbol),
                Step::Equal(a, b) => Test::Equal(part(a), part(b)),
                Step::Assign { .. } | Step::Tick(_) => unreachable!("no pattern has these"),
            };
            if let Step::Search { skipped, .. } = *step {
                let length = self.locals.add(Type::Index, Some("index".into()));
                self.scope.lengths.insert(skipped, length);
                sources.push((length, Method::PartLength, next, None));
            }
            let whole = step.subject().and_then(|subject| self.local(subject));
            let subject =
                step.subject().map(|var| *subject_of.get(&var).unwrap_or(&self.scope.places[&var]));
            for (place, var) in step.outputs().into_iter().enumerate() {
                subject_of.extend(subject.map(|subject| (var, subject)));
                let (ty, method, source) = match test {
                    Test::Symbol(term) => (Type::Symbol, Method::PartSymbol, term),
                    Test::Parens(term) => (Type::ExprRef, Method::PartInside, term),
                    Test::Take(..) if place == 0 => (Type::TermRef, Method::PartTerm, next),
                    _ => (Type::Slice, Method::PartTerms, next),
                };
                let (name, whole) = (self.vars.name(var).cloned(), whole.expect("it has parts"));
                let local = self.view(ty, name, var, whole);
                self.scope.places.insert(var, Place::Local(local));
                sources.push((local, method, source, subject));
                parts.insert(var, if ty == Type::Symbol { source } else { next });
                next += usize::from(ty != Type::Symbol);
            }
            self.scope.facts.push(step);
            tests.push(test);
        }
        let (mut body, mut used) = (then(self, Vec::new(), clause), FxHashSet::default());
        for_each_op(&body, &mut |op| {
            used.extend(if let Op::Local(local, _) = op { Some(*local) } else { None })
        });
        // In a tuple, a reference is not taken for a temporary value and folded into its use.
        let lets = sources.into_iter().filter(|(local, ..)| used.contains(local));
        let (pats, values): (Vec<_>, Vec<_>) = lets
            .map(|(local, method, part, subject)| {
                let mut args = vec![Op::Count(part).into()];
                args.extend(subject.map(|subject| self.as_terms(subject)));
                (Pat::bind(local), found.call(method, args))
            })
            .unzip();
        let lets = pats.chunks(PARTS_IN_LET).zip(values.chunks(PARTS_IN_LET));
        body.splice(
            0..0,
            lets.map(|(pats, values)| Stmt::Let(Pat::Tuple(pats.into()), Op::Tuple.on(values))),
        );
        (tests, body)
    }
}

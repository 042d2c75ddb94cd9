//! Generalisation: a task of which two given tasks are both instances.

use std::ops::Range;

use refal_rt::compiler::{Class, class};
use rustc_hash::FxHashMap;

use super::configuration::term::{for_each_var, is_known, symbols};
use super::configuration::{Pending, Restriction, Sort, Task, Term};
use super::limits::{FREELY_COPIED, MAX_MATCHING};
use crate::graph::{Kind, Var, Vars};

/// A task, and what its parameters stand for in one that is an instance of it.
#[derive(Clone)]
pub struct Instance {
    pub general: Task,
    pub args: Vec<Vec<Term>>,
}

impl Instance {
    /// `task` as an instance of `general`, which has the same calls.
    pub fn identical(general: Task) -> Instance {
        let args = general.params.iter().map(|param| vec![Term::Var(*param)]).collect();
        Instance { general, args }
    }

    /// Whether the general task has all the words of this one. Those say most about what is to come.
    pub fn keeps_words(&self) -> bool {
        self.args.iter().flat_map(|it| symbols(it)).all(|it| class(it) != Class::Word)
    }

    /// Whether `task` is known to be all that the general one assumes.
    fn keeps_restrictions(&self, task: &Task) -> bool {
        self.general.restrictions.iter().all(|restriction| match *restriction {
            Restriction::Is(param, sort) => {
                task.is_of(sort, &self.args[self.general.place_of(param)])
            }
            Restriction::Buried(_) => task.restrictions.contains(restriction),
            Restriction::Not(_) => false,
        })
    }
}

/// Gives each new parameter the sorts that both of its values have: those of the tasks' own
/// parameters, and `more`.
pub fn keep_sorts(instances: &mut [Instance; 2], tasks: [&Task; 2], more: &[Sort]) {
    let declared = tasks.iter().flat_map(|task| &task.restrictions).filter_map(|it| match it {
        Restriction::Is(_, sort) => Some(*sort),
        Restriction::Not(_) | Restriction::Buried(_) => None,
    });
    let mut kept = instances[0].general.restrictions.clone();
    for sort in declared.chain(more.iter().copied()) {
        for (place, &param) in instances[0].general.params.iter().enumerate() {
            let holds = |side: usize| tasks[side].is_of(sort, &instances[side].args[place]);
            let is_known = sort.holds_for(&[Term::Var(param)], &instances[0].general.vars, &kept);
            if !is_known && holds(0) && holds(1) {
                kept.push(Restriction::Is(param, sort));
            }
        }
    }
    instances.iter_mut().for_each(|it| it.general.restrictions.clone_from(&kept));
}

struct Generaliser<'a> {
    tasks: [&'a Task; 2],
    vars: Vars,
    /// The new variable for each pair of differing parts, so that equal parts stay equal.
    pairs: FxHashMap<[Vec<Term>; 2], Var>,
    gathers: bool,
}

/// Both tasks as instances of a third. `None` if they differ in their calls, or in how those
/// pass their values on.
pub fn generalise(a: &Task, b: &Task) -> Option<[Instance; 2]> {
    generalise_with(a, b, false)
}

/// The same, where terms may have gathered before the value of a call. They become an accumulator.
pub fn generalise_gathered(a: &Task, b: &Task) -> Option<[Instance; 2]> {
    generalise_with(a, b, true)
}

fn generalise_with(a: &Task, b: &Task, gathers: bool) -> Option<[Instance; 2]> {
    let (vars, pairs) = Default::default();
    let mut generaliser = Generaliser { tasks: [a, b], vars, pairs, gathers };
    let mut calls = Vec::new();
    for (x, y) in a.calls.iter().zip(&b.calls) {
        let kinds = [x.value.map(|var| a.vars.kind(var)), y.value.map(|var| b.vars.kind(var))];
        if a.calls.len() != b.calls.len() || !x.has_same_callee(y) || kinds[0] != kinds[1] {
            return None;
        }
        let arg = generaliser.sequence(&x.arg, &y.arg, true)?;
        let value = kinds[0].map(|kind| generaliser.vars.fresh(kind));
        generaliser.pairs.extend(
            x.value
                .zip(y.value)
                .zip(value)
                .map(|((x, y), new)| ([vec![Term::Var(x)], vec![Term::Var(y)]], new)),
        );
        calls.push(Pending { value, arg, ..*x });
    }
    let (mut general, params) = Task::new(&calls, &generaliser.vars);
    general.focus = a.focus;
    general.restrictions.extend(a.buried().filter(|it| b.restrictions.contains(it)));
    let parts: FxHashMap<Var, &[Vec<Term>; 2]> =
        generaliser.pairs.iter().map(|(pair, var)| (*var, pair)).collect();
    Some([0, 1].map(|side| Instance {
        general: general.clone(),
        args: params.iter().map(|param| parts[param][side].clone()).collect(),
    }))
}

/// `task` as an instance of `general`, if it is one.
pub fn instance_of(general: &Task, task: &Task) -> Option<Instance> {
    let is_alike = general.calls.len() == task.calls.len()
        && general.focus == task.focus
        && general.calls.iter().zip(&task.calls).all(|(a, b)| a.has_same_callee(b));
    let instance =
        Instance { args: is_alike.then(|| values(general, task))??, general: general.clone() };
    instance.keeps_restrictions(task).then_some(instance)
}

/// What the parameters of `general` stand for in `task`.
fn values(general: &Task, task: &Task) -> Option<Vec<Vec<Term>>> {
    let kind = |call: &Pending, task: &Task| call.value.map(|value| task.vars.kind(value));
    match generalise(general, task) {
        Some([_, instance]) if instance.general == *general => return Some(instance.args),
        _ if general
            .calls
            .iter()
            .zip(&task.calls)
            .any(|(a, b)| kind(a, general) != kind(b, task)) =>
        {
            return None;
        }
        _ => {}
    }
    // Generalising lines sequences up by their ends, and so misses what lies between e-parameters.
    let pairs = || general.calls.iter().zip(&task.calls);
    let values = pairs().filter_map(|(a, b)| Some((a.value?, vec![Term::Var(b.value?)]))).collect();
    let mut matcher = Matcher { tasks: [general, task], values, work: MAX_MATCHING };
    let goals: Vec<_> = pairs().rev().map(|(a, b)| (&a.arg[..], &b.arg[..])).collect();
    let is_solved = matcher.solve(goals);
    is_solved.then(|| general.params.iter().map(|param| matcher.values[param].clone()).collect())
}

/// Matches one task against another, as a pattern.
struct Matcher<'a> {
    tasks: [&'a Task; 2],
    values: FxHashMap<Var, Vec<Term>>,
    work: usize,
}

impl<'a> Matcher<'a> {
    /// Matches each pattern against its terms, from the last pair to the first.
    fn solve(&mut self, mut goals: Vec<(&'a [Term], &'a [Term])>) -> bool {
        let Some((pattern, terms)) = goals.pop() else { return true };
        let Some(work) = self.work.checked_sub(1) else { return false };
        self.work = work;
        match (pattern, terms) {
            ([], []) => {}
            ([Term::Var(var), rest @ ..], _) => return self.bind(*var, (rest, terms), goals),
            ([a, pattern @ ..], [b, terms @ ..]) if a == b && is_known(std::slice::from_ref(a)) => {
                goals.push((pattern, terms))
            }
            ([Term::Parens(a), pattern @ ..], [Term::Parens(b), terms @ ..]) => {
                goals.extend([(pattern, terms), (&a.terms[..], &b.terms[..])])
            }
            _ => return false,
        }
        self.solve(goals)
    }

    /// Tries each value that `var` can take from the start of `terms`.
    fn bind(
        &mut self,
        var: Var,
        (rest, terms): (&'a [Term], &'a [Term]),
        goals: Vec<(&'a [Term], &'a [Term])>,
    ) -> bool {
        let with_rest = |length: usize| [&goals[..], &[(rest, &terms[length..])]].concat();
        if let Some(value) = self.values.get(&var) {
            return terms.starts_with(value) && self.solve(with_rest(value.len()));
        }
        let [general, task] = self.tasks;
        let lengths = match (general.vars.kind(var), terms.first()) {
            (Kind::SmallExpr | Kind::Expr, _) => {
                (if rest.is_empty() { terms.len() } else { 0 })..=terms.len()
            }
            (Kind::Symbol, Some(Term::Symbol(_))) => 1..=1,
            (Kind::Symbol, Some(Term::Var(own))) if task.vars.kind(*own) == Kind::Symbol => 1..=1,
            (Kind::Term, Some(term)) if !term.is_open(&task.vars) => 1..=1,
            _ => return false,
        };
        for length in lengths {
            self.work = self.work.saturating_sub(length / FREELY_COPIED);
            if self.work == 0 {
                break;
            }
            let mut is_ready = true;
            for_each_var(&terms[..length], &mut |own| is_ready &= task.is_param(own));
            self.values.insert(var, terms[..length].to_vec());
            if is_ready && self.solve(with_rest(length)) {
                return true;
            }
        }
        self.values.remove(&var);
        false
    }
}

impl Generaliser<'_> {
    fn sequence(&mut self, a: &[Term], b: &[Term], is_argument: bool) -> Option<Vec<Term>> {
        let [in_a, in_b] = self.tasks.map(|task| &task.vars);
        let are_terms = |(x, y): &(&Term, &Term)| !x.is_open(in_a) && !y.is_open(in_b);
        if a.len() == b.len() && a.iter().zip(b).all(|(x, y)| x.is_open(in_a) == y.is_open(in_b)) {
            return a.iter().zip(b).map(|(x, y)| self.term(x, y)).collect();
        }
        if let (true, [a @ .., x], [b @ .., y]) = (self.gathers, a, b)
            && matches!(*x, Term::Var(var) if !self.tasks[0].is_param(var))
        {
            let (value, before) = (self.term(x, y)?, self.sequence(a, b, is_argument)?);
            return Some([before, vec![value]].concat());
        }
        // Inside parentheses a sequence that changes its length is most likely a list, whose
        // ends agree only by chance. At the top it is a tuple.
        let agree = |pair: &(&Term, &Term)| {
            are_terms(pair)
                && (is_argument
                    || pair.0 == pair.1
                    || matches!(pair, (Term::Var(_), _) | (Term::Parens(_), Term::Parens(_))))
        };
        let left = a.iter().zip(b).take_while(agree).count();
        let right = a[left..].iter().rev().zip(b[left..].iter().rev()).take_while(agree).count();
        // So does a symbol that is also among those that have come or gone.
        let middles = [&a[left..a.len() - right], &b[left..b.len() - right]];
        let repeats = |term: &&Term| {
            !is_argument
                && matches!(term, Term::Symbol(_))
                && middles.iter().any(|it| it.contains(term))
        };
        let left = left - a[..left].iter().rev().take_while(repeats).count();
        let right = right - a[a.len() - right..].iter().take_while(repeats).count();
        let mut terms: Vec<Term> =
            a.iter().zip(b).take(left).map(|(x, y)| self.term(x, y)).collect::<Option<_>>()?;
        terms.push(self.parameter(
            &a[left..a.len() - right],
            &b[left..b.len() - right],
            Kind::Expr,
        )?);
        for (x, y) in a[a.len() - right..].iter().zip(&b[b.len() - right..]) {
            terms.push(self.term(x, y)?);
        }
        Some(terms)
    }

    fn term(&mut self, a: &Term, b: &Term) -> Option<Term> {
        let kind = |term: &Term, task: &Task| match term {
            Term::Symbol(_) => Kind::Symbol,
            Term::Var(var) => task.vars.kind(*var),
            Term::Parens(_) => Kind::Term,
        };
        match (a, b, kind(a, self.tasks[0]), kind(b, self.tasks[1])) {
            (Term::Symbol(_), ..) if a == b => Some(a.clone()),
            (Term::Parens(group), ..) if group.is_known && a == b => Some(a.clone()),
            (Term::Parens(x), Term::Parens(y), ..) => {
                self.sequence(&x.terms, &y.terms, false).map(Term::parens)
            }
            (.., x, y) => self.parameter(
                std::slice::from_ref(a),
                std::slice::from_ref(b),
                if x == y { x } else { Kind::Term },
            ),
        }
    }

    fn parameter(&mut self, a: &[Term], b: &[Term], kind: Kind) -> Option<Term> {
        let pair = [a.to_vec(), b.to_vec()];
        if let Some(&var) = self.pairs.get(&pair) {
            return Some(Term::Var(var));
        }
        let (var, mut is_ready) = (self.vars.fresh(kind), true);
        for (terms, task) in pair.iter().zip(self.tasks) {
            for_each_var(terms, &mut |old| {
                is_ready &= task.is_param(old);
                if task.vars.kind(old) == kind {
                    self.vars.suggest_name(var, task.vars.name(old));
                }
            });
        }
        self.pairs.insert(pair, var);
        is_ready.then_some(Term::Var(var))
    }
}

/// The task with each run from one e-parameter to another made a single parameter, if it has such
/// a run. Matching could not tell where their terms begin, and the caller may have them in one piece.
pub fn join_open_runs(task: &Task) -> Option<Instance> {
    join_runs(task, &|_, open| open)
}

/// The task with the symbols after its e-parameters, or else those before them, made part of these.
/// Whether such a symbol is the term at the other end depends on whether the parameter is empty.
pub fn join_neighbours(task: &Task) -> Option<Instance> {
    let is_symbol = |term: &&Term| matches!(term, Term::Symbol(_));
    join_runs(task, &|terms, Range { start, end }| {
        start..end + terms[end..].iter().take_while(is_symbol).count()
    })
    .or_else(|| {
        join_runs(task, &|terms, Range { start, end }| {
            start - terms[..start].iter().rev().take_while(is_symbol).count()..end
        })
    })
}

/// Given one level and the part of it from the first e-parameter to the last, the part to be joined.
type Widen<'a> = &'a dyn Fn(&[Term], Range<usize>) -> Range<usize>;

fn join_runs(task: &Task, widen: Widen) -> Option<Instance> {
    #[expect(clippy::mutable_key_type, reason = "`is_program` is no part of a term's hash")]
    fn join(
        terms: &[Term],
        (task, widen): (&Task, Widen),
        vars: &mut Vars,
        runs: &mut FxHashMap<Vec<Term>, Var>,
    ) -> Vec<Term> {
        let is_open_param = |term: &Term| {
            term.is_open(&task.vars) && matches!(term, Term::Var(var) if task.is_param(*var))
        };
        let mut terms = terms.to_vec();
        if let (Some(first), Some(last)) =
            (terms.iter().position(is_open_param), terms.iter().rposition(is_open_param))
        {
            let run = widen(&terms, first..last + 1);
            let mut is_ready = run.len() > 1;
            for_each_var(&terms[run.clone()], &mut |var| is_ready &= task.is_param(var));
            if is_ready {
                let var = *runs
                    .entry(terms[run.clone()].to_vec())
                    .or_insert_with(|| vars.fresh(Kind::Expr));
                terms.splice(run, [Term::Var(var)]);
            }
        }
        let joined = |term: Term| match term {
            Term::Parens(group) if !group.is_known => {
                Term::parens(join(&group.terms, (task, widen), vars, runs))
            }
            other => other,
        };
        terms.into_iter().map(joined).collect()
    }

    let (mut vars, mut runs) = (task.vars.clone(), FxHashMap::default());
    let calls: Vec<Pending> = task
        .calls
        .iter()
        .map(|call| Pending { arg: join(&call.arg, (task, widen), &mut vars, &mut runs), ..*call })
        .collect();
    if runs.is_empty() {
        return None;
    }
    let (mut general, params) = Task::new(&calls, &vars);
    general.focus = task.focus;
    general.restrictions.extend(task.buried());
    let arg = |param: &Var| {
        runs.iter()
            .find(|(_, var)| *var == param)
            .map_or(vec![Term::Var(*param)], |(run, _)| run.clone())
    };
    Some(Instance { general, args: params.iter().map(arg).collect() })
}

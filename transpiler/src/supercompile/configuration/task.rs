//! Configurations: the calls that are pending, in the order in which Refal makes them.
//!
//! Each call stands in what follows it as a parameter. So a value that is used twice is still
//! computed once, one that is not used is still computed, and effects keep their order.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::restriction::{Entry, Restriction, Sort};
use super::term::{Term, count_var, hash_outline, is_known, known_size, size, substitute};
use crate::graph::{Callee, Kind, Site, Step, Var, Vars};
use crate::supercompile::limits::PROGRAM_SIZE;

#[derive(Clone, Debug, PartialEq)]
pub struct Pending {
    /// What stands for its value; `None` if that is known to be empty.
    pub value: Option<Var>,
    pub callee: Callee,
    pub arg: Vec<Term>,
    pub site: Site,
}

#[derive(Clone, Default)]
pub struct Configuration {
    pub calls: Vec<Pending>,
    pub result: Vec<Term>,
}

/// A configuration whose result is the value of its last call, with its variables numbered in a
/// fixed way. Equal tasks can share one residual function, if its restrictions hold for both.
#[derive(Clone)]
pub struct Task {
    pub calls: Vec<Pending>,
    pub vars: Vars,
    /// The variables that no call of the task gives.
    pub params: Vec<Var>,
    /// What else is known of them. It has no part in equality.
    pub restrictions: Vec<Restriction>,
    pub focus: Focus,
}

/// The call of a task that takes the next step.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Focus {
    pub index: usize,
    /// 0 for the first call; otherwise how many tasks in a row, up to this one, have passed it over.
    /// Since that only grows, no loop of the residual can keep the first call waiting for ever.
    pub lead: u8,
}

impl Pending {
    pub fn new(value: Option<Var>, callee: Callee, arg: Vec<Term>, site: Site) -> Pending {
        Pending { value, callee, arg, site }
    }

    /// Whether its argument holds the value of `other`.
    pub fn uses(&self, other: &Pending) -> bool {
        other.value.is_some_and(|value| count_var(&self.arg, value) > 0)
    }

    /// A hash of all of the call but which parameters it has.
    pub fn outline(&self) -> u64 {
        let mut hasher = FxHasher::default();
        self.callee.hash(&mut hasher);
        hash_outline(&self.arg, &mut hasher);
        hasher.finish()
    }

    pub fn has_same_callee(&self, other: &Pending) -> bool {
        // A built-in reports its own line, and depends on its module.
        self.callee == other.callee
            && (matches!(self.callee, Callee::Function(_)) || self.site == other.site)
    }
}

impl Configuration {
    pub fn size(&self) -> usize {
        self.calls.iter().fold(size(&self.result), |total, call| {
            total.saturating_add(size(&call.arg)).saturating_add(1)
        })
    }
}

/// How many of the first `calls`, `most` at most, make up a task: all but the last of them give
/// their values to the others alone.
pub fn task_length(calls: &[Pending], result: &[Term], most: usize) -> usize {
    let last_user = |index: usize| {
        let value = calls[index].value?;
        if count_var(result, value) > 0 {
            Some(calls.len())
        } else {
            calls.iter().rposition(|call| count_var(&call.arg, value) > 0)
        }
    };
    let (mut length, mut reach) = (1, 0);
    for index in 0..calls.len().min(most) {
        if reach <= index {
            length = index + 1;
        }
        reach = reach.max(last_user(index).unwrap_or(index));
        if reach == index {
            break;
        }
    }
    length
}

impl Task {
    /// The task for `calls`, and the variable of `outer` that each of its parameters stands for.
    pub fn new(calls: &[Pending], outer: &Vars) -> (Task, Vec<Var>) {
        let (mut vars, mut renamed) = (Vars::default(), FxHashMap::default());
        let (mut params, mut args) = (Vec::new(), Vec::new());
        let mut canonical = Vec::new();
        for call in calls {
            let mut rename = |old: Var, is_param: bool| {
                *renamed.entry(old).or_insert_with(|| {
                    let new = vars.fresh(outer.kind(old));
                    vars.suggest_name(new, outer.name(old));
                    if is_param {
                        params.push(new);
                        args.push(old);
                    }
                    new
                })
            };
            let arg =
                substitute(&call.arg, &mut |old, terms| terms.push(Term::Var(rename(old, true))));
            canonical.push(Pending {
                value: call.value.map(|old| rename(old, false)),
                arg,
                ..*call
            });
        }
        let (restrictions, focus) = Default::default();
        (Task { calls: canonical, vars, params, restrictions, focus }, args)
    }

    pub fn is_param(&self, var: Var) -> bool {
        self.params.contains(&var)
    }

    /// Where `param` stands among the parameters.
    pub fn place_of(&self, param: Var) -> usize {
        self.params.iter().position(|own| *own == param).expect("it is a parameter")
    }

    pub fn configuration(&self) -> Configuration {
        let result = self.calls.last().and_then(|last| last.value).map(Term::Var);
        Configuration { calls: self.calls.clone(), result: result.into_iter().collect() }
    }

    pub fn known_size(&self) -> usize {
        self.data().map(known_size).sum()
    }

    /// The arguments of its calls, and the values that it knows to be buried.
    pub fn data(&self) -> impl Iterator<Item = &[Term]> {
        let buried = Entry::among(&self.restrictions).map(|entry| &entry.value[..]);
        self.calls.iter().map(|call| &call.arg[..]).chain(buried)
    }

    /// Those of its restrictions that are about the store, and so hold whatever its parameters are.
    pub fn buried(&self) -> impl Iterator<Item = Restriction> {
        Entry::among(&self.restrictions).cloned().map(Restriction::Buried)
    }

    /// Its largest known term, if that is large enough to be a program.
    pub fn program(&self) -> Option<&Term> {
        let terms = self.calls.iter().flat_map(|call| &call.arg).map(std::slice::from_ref);
        let largest = terms.filter(|term| is_known(term)).max_by_key(|term| size(term))?;
        largest.first().filter(|_| size(largest) >= PROGRAM_SIZE)
    }

    /// Whether it is one call that tells the callee nothing but the shape of its argument: not even
    /// that a symbol differs from another.
    pub fn is_generic(&self) -> bool {
        fn is_shape(terms: &[Term]) -> bool {
            terms.iter().all(|term| matches!(term, Term::Var(_)) || matches!(term, Term::Parens(group) if !group.is_known && is_shape(&group.terms)))
        }
        let tells = |it: &Restriction| matches!(it, Restriction::Not(tests) if matches!(tests[..], [Step::Is(..) | Step::Equal(..)]));
        matches!(&self.calls[..], [only] if !only.arg.is_empty() && is_shape(&only.arg))
            && !self.restrictions.iter().any(tells)
            && self.buried().next().is_none()
    }

    /// Whether all that `other`, which is equal, assumes is known here too.
    pub fn implies(&self, other: &Task) -> bool {
        other.restrictions.iter().all(|it| self.restrictions.contains(it))
    }

    /// Whether `terms`, which are made of its parameters, are certain to be of this sort.
    pub fn is_of(&self, sort: Sort, terms: &[Term]) -> bool {
        sort.holds_for(terms, &self.vars, &self.restrictions)
    }

    pub fn repeats_a_param(&self) -> bool {
        let uses =
            |param: &Var| self.calls.iter().map(|call| count_var(&call.arg, *param)).sum::<usize>();
        self.params.iter().any(|param| uses(param) > 1)
    }

    fn kinds(&self) -> impl Iterator<Item = Kind> {
        (0..self.vars.count() as u32).map(|var| self.vars.kind(Var(var)))
    }
}

impl PartialEq for Task {
    fn eq(&self, other: &Task) -> bool {
        let same = |(a, b): (&Pending, &Pending)| {
            a.has_same_callee(b) && a.value == b.value && a.arg == b.arg
        };
        self.calls.len() == other.calls.len()
            && self.focus == other.focus
            && self.calls.iter().zip(&other.calls).all(same)
            && self.kinds().eq(other.kinds())
    }
}

impl Eq for Task {}

impl Hash for Task {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.calls.iter().for_each(|call| (call.callee, &call.arg).hash(state));
    }
}

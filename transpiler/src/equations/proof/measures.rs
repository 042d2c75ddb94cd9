//! Which earlier goals may be assumed, and for which values: the order that makes a proof by folding
//! an induction.
//!
//! Each goal that has been split is an *ancestor* of its cases. It has one measure for its whole
//! proof, the size of one variable or of all, which is chosen as late as it can be. A use of it must
//! make that smaller, and must make no measure of an ancestor above it larger. Then of any endless
//! path of uses, the topmost ancestor that is used for ever would have a measure that falls for ever.

use crate::equations::driving::Goal;
use crate::equations::terms::{
    Kind, Pair, Substitution, Term, Var, add_vars, for_each, has_call, substituted,
};

/// A set of measures: a bit for each of the first variables, and the last bit for the sum of all.
type Measures = u64;
const SUM: Measures = 1 << 63;

#[derive(Clone)]
pub struct Ancestor {
    pub goal: Goal,
    pub vars: Vec<Var>,
}

/// By ancestor, the measures that are still possible, and whether it needs one.
#[derive(Clone, Default)]
pub struct Choices(Vec<(Measures, bool)>);

/// By ancestor, the measures that a use allows. The last is the one that is used.
#[derive(Clone, Default)]
pub struct Link(Vec<Measures>);

#[derive(Default)]
pub struct Path {
    pub ancestors: Vec<Ancestor>,
    pub choices: Choices,
    /// The sides of the goals that have led here, which no move need lead back to.
    pub sides: Vec<Pair>,
}

impl Path {
    /// Makes the goal an ancestor. In its origin each has parentheses, with a pair for each variable.
    pub fn push(&mut self, goal: &mut Goal) {
        let mut vars = goal.vars();
        add_vars(&goal.origin, &mut vars);
        let values = vars.iter().map(|var| Term::parens(vec![Term::Var(*var)])).collect();
        self.ancestors.push(Ancestor { goal: goal.clone(), vars });
        self.choices.0.push((Measures::MAX, false));
        goal.origin.push(Term::parens(values));
    }

    pub fn pop(&mut self) {
        self.ancestors.pop();
        self.choices.0.pop();
    }

    /// The use in `goal` of the ancestor at `place`, with these values for all its variables.
    pub fn link(&self, place: usize, values: &Substitution, goal: &Goal) -> Option<Link> {
        let ancestor = &self.ancestors[place];
        let own = ancestor.vars.iter().map(|var| Term::parens(vec![Term::Var(*var)])).collect();
        let origin =
            substituted(&[&ancestor.goal.origin[..], &[Term::parens(own)]].concat(), values);
        let allowed = origin.iter().zip(&goal.origin).enumerate().map(|(at, (new, old))| {
            let fits = |new: &[Term], old: &[Term]| {
                least_loss(new, old).is_some_and(|loss| loss > 0 || at < place)
            };
            let pairs = new.inner().iter().zip(old.inner()).zip(0..63);
            let each = pairs.filter(|((new, old), _)| fits(new.inner(), old.inner()));
            let sum = if fits(new.inner(), old.inner()) { SUM } else { 0 };
            each.fold(sum, |all, (_, bit)| all | 1 << bit)
        });
        let link = Link(allowed.collect());
        self.choices.clone().take(&link).then_some(link)
    }
}

impl Choices {
    /// Whether each ancestor that is used has a measure left.
    pub fn take(&mut self, link: &Link) -> bool {
        for (place, ((measures, is_used), allowed)) in self.0.iter_mut().zip(&link.0).enumerate() {
            *measures &= allowed;
            *is_used |= place + 1 == link.0.len();
        }
        self.0.iter().all(|(measures, is_used)| *measures != 0 || !is_used)
    }
}

/// How much smaller `new` is than `old` at the least, unless it may be larger.
fn least_loss(new: &[Term], old: &[Term]) -> Option<usize> {
    let weigh = |terms: &[Term]| {
        let (mut least, mut vars) = (0_usize, Vec::new());
        for_each(terms, &mut |term| {
            least += usize::from(!term.is_open());
            vars.extend(if let Term::Var(var) = term { Some(*var) } else { None });
        });
        vars.retain(|var| var.kind != Kind::Symbol);
        (least, vars)
    };
    let ((new_least, new_vars), (old_least, mut old_vars)) = (weigh(new), weigh(old));
    for var in new_vars {
        old_vars.swap_remove(old_vars.iter().position(|it| *it == var)?);
    }
    old_least.checked_sub(new_least).filter(|_| !has_call(new))
}

//! What the steps on a path say about each variable, and which items therefore spell its value.

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Item, Step};
use super::variables::Var;

#[derive(Default)]
pub struct Facts<'g> {
    steps: FxHashMap<Var, Vec<&'g Step>>,
    /// Symbols alone spell none of these, since they could stand among general terms.
    texts: FxHashSet<Var>,
}

fn subjects(step: &Step) -> impl Iterator<Item = Var> {
    let subjects =
        if let Step::Equal(a, b) = *step { [Some(a), Some(b)] } else { [step.subject(), None] };
    subjects.into_iter().flatten()
}

impl<'g> Facts<'g> {
    pub fn with_texts(texts: impl IntoIterator<Item = Var>) -> Facts<'g> {
        Facts { texts: texts.into_iter().collect(), ..Facts::default() }
    }

    pub fn add(&mut self, step: &'g Step) {
        subjects(step).for_each(|var| self.steps.entry(var).or_default().push(step));
    }

    /// Takes back the step that was added last.
    pub fn remove(&mut self, step: &Step) {
        subjects(step).for_each(|var| _ = self.steps.entry(var).or_default().pop());
    }

    pub fn about(&self, var: Var) -> &[&'g Step] {
        self.steps.get(&var).map_or(&[], Vec::as_slice)
    }

    /// How many of `items` spell the value of `var`.
    pub fn spelt(&self, var: Var, items: &[Item]) -> Option<usize> {
        let is_text = |item: &Item| matches!(item, Item::Var(var) if self.texts.contains(var));
        let length = self.spelt_part(var, items)?;
        (!self.texts.contains(&var) || items[..length].iter().any(is_text)).then_some(length)
    }

    fn spelt_part(&self, var: Var, items: &[Item]) -> Option<usize> {
        if items.first() == Some(&Item::Var(var)) {
            return Some(1);
        }
        let part = |part: Var, items: &[Item]| match part {
            // A repeated variable may be the whole itself, so it is not looked into.
            _ if self
                .about(var)
                .iter()
                .any(|step| matches!(step, Step::Strip { known, .. } if *known == part)) =>
            {
                (items.first() == Some(&Item::Var(part))).then_some(1)
            }
            _ => self.spelt_part(part, items),
        };
        let both = |[first, second]: [Var; 2]| {
            let length = part(first, items)?;
            Some(length + part(second, &items[length..])?)
        };
        self.about(var).iter().find_map(|step| match **step {
            Step::Take { side, term: end, rest, .. }
            | Step::Strip { side, known: end, rest, .. } => both(side.order(end, rest)),
            Step::Search { skipped, rest, .. } => both([skipped, rest]),
            Step::Empty(_) => Some(0),
            Step::Symbol { symbol, .. } => self.spelt(symbol, items),
            Step::Is(_, symbol) => (items.first() == Some(&Item::Symbol(symbol))).then_some(1),
            Step::Parens { inner, .. } => match items.first()? {
                Item::Parens(inside) => (self.spelt(inner, inside)? == inside.len()).then_some(1),
                _ => None,
            },
            Step::Equal(a, b) => {
                let other = if a == var { b } else { a };
                (items.first() == Some(&Item::Var(other))).then_some(1)
            }
            Step::Assign { .. } | Step::Tick(_) => None,
        })
    }
}

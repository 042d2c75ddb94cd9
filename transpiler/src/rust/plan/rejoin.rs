//! Finds the parts of a result that put back together what a pattern took apart, so that the
//! original is passed on and nothing is built.

use super::planner::{Place, Planner};
use crate::graph::facts::Facts;
use crate::graph::{Item, Kind, Side, Step, Var};
use crate::rust::code::Type;

/// Longer results are tables, where a search for every variable at every place would be slow.
const MAX_WORK: usize = 1 << 16;

/// `skipped new... after`, where the pattern was `skipped old... after`.
pub(super) struct Splice {
    /// The variable that was searched.
    pub whole: Var,
    pub skipped: Var,
    /// The terms and repeated e-variables that are replaced.
    pub old: Vec<Var>,
    /// Where `skipped` and `after` stand among the items.
    pub first: usize,
    pub last: usize,
}

impl<'g> Planner<'g> {
    pub(super) fn facts(&self) -> Facts<'g> {
        let mut facts = Facts::with_texts(self.data().texts(self.id));
        self.scope.facts.iter().for_each(|step| facts.add(step));
        facts
    }

    /// Whether the value can be had without a copy.
    fn is_at_hand(&self, var: Var, to_own: bool) -> bool {
        let Some(local) = self.local(var) else { return false };
        let info = &self.locals[local];
        !matches!(info.ty, Type::SmallExpr | Type::Data(_) | Type::DataRef(_) | Type::NodeRef(_))
            && (!to_own || info.ty != Type::Slice || info.whole.is_some())
    }

    /// `items`, with the longest runs that spell a variable replaced by it. Parentheses stay shut.
    pub(super) fn rejoined(&self, items: &[Item], to_own: bool) -> Vec<Item> {
        if matches!(items, [] | [Item::Var(_) | Item::Symbol(_)]) {
            return items.to_vec();
        }
        let wholes =
            self.scope.facts.iter().filter(|step| {
                !matches!(step, Step::Is(..) | Step::Symbol { .. } | Step::Empty(_))
            });
        let wholes: Vec<Var> = wholes
            .filter_map(|step| step.subject())
            .filter(|var| self.is_at_hand(*var, to_own))
            .collect();
        if wholes.is_empty() || wholes.len() * items.len() > MAX_WORK {
            return items.to_vec();
        }
        let (facts, mut rest, mut result) = (self.facts(), items, Vec::new());
        while let Some(first) = rest.first() {
            let is_worthwhile = |var: Var, length: usize| {
                let is_plain = |item: &Item| {
                    matches!(item, Item::Symbol(_))
                        || matches!(item, Item::Var(var) if self.vars.kind(*var) == Kind::Symbol)
                };
                // Symbols cost nothing to repeat, and sharing a buffer for them could cost a copy.
                let is_trivial = length < items.len() && rest[..length].iter().all(is_plain);
                !is_trivial
                    && (length > 1
                        || (self.vars.kind(var) == Kind::Term
                            && length == 1
                            && matches!(first, Item::Parens(_))))
            };
            let runs = wholes.iter().filter_map(|&var| {
                facts
                    .spelt(var, rest)
                    .filter(|length| is_worthwhile(var, *length))
                    .map(|length| (var, length))
            });
            let (item, length) = runs
                .rev()
                .max_by_key(|(_, length)| *length)
                .map_or((first.clone(), 1), |(var, length)| (Item::Var(var), length));
            result.push(item);
            rest = &rest[length..];
        }
        result
    }

    /// Finds in rejoined `items` a searched variable with another middle.
    pub(super) fn splice(&self, items: &[Item]) -> Option<Splice> {
        let position = |var: Var| items.iter().position(|item| *item == Item::Var(var));
        self.scope.facts.iter().find_map(|step| {
            let Step::Search { from: whole, skipped, mut rest } = **step else { return None };
            let first = position(skipped).filter(|_| {
                self.is_at_hand(whole, true) && self.scope.lengths.contains_key(&skipped)
            })?;
            let (facts, mut old) = (self.facts(), Vec::new());
            loop {
                if let Some(last) = position(rest).filter(|last| *last > first) {
                    return Some(Splice { whole, skipped, old, first, last });
                }
                let (end, after) = facts.about(rest).iter().find_map(|step| match **step {
                    Step::Take { side: Side::Left, term, rest, .. } => Some((term, rest)),
                    Step::Strip { side: Side::Left, known, rest, .. }
                        if self.scope.places.contains_key(&known) =>
                    {
                        Some((known, rest))
                    }
                    _ => None,
                })?;
                old.push(end);
                rest = after;
            }
        })
    }

    /// The item for a variable, with all that is known of its outermost form.
    pub(super) fn known_form(&self, var: Var) -> Item {
        if let Some(Place::Const(symbol)) = self.scope.places.get(&var) {
            return Item::Symbol(*symbol);
        }
        let has_place = |part: &Var| self.scope.places.contains_key(part);
        let facts = self.scope.facts.iter().filter(|_| self.is_general_term(var));
        let mut forms =
            facts.filter(|step| step.subject() == Some(var)).filter_map(|step| match step {
                Step::Is(_, symbol) => Some(Item::Symbol(*symbol)),
                Step::Symbol { symbol, .. } if has_place(symbol) => Some(self.known_form(*symbol)),
                Step::Parens { inner, .. } if has_place(inner) => {
                    Some(Item::Parens(vec![Item::Var(*inner)]))
                }
                _ => None,
            });
        forms.next().unwrap_or(Item::Var(var))
    }
}

//! What a pattern leaves of a type, for the sentences after it.

use super::grammar::Grammar;
use super::pattern::{Part, Pattern, Test};
use super::rows::{Item, Row, Type};
use super::terms::{Sorts, Terms};
use crate::graph::Side;

/// A row is left whole if taking the pattern out of it needs more steps, or more rows, than these.
const MAX_STEPS: usize = 48;
const MAX_PIECES: usize = 3;

impl Grammar {
    /// At least the expressions of `value` that do not match.
    pub(crate) fn remainder(&mut self, value: &Type, pattern: &Pattern) -> Type {
        let mut rows = Vec::new();
        for &row in value.rows() {
            let pieces = self.fits_row(pattern, row).then(|| self.pieces(row, pattern)).flatten();
            match pieces.filter(|pieces| pieces.len() <= MAX_PIECES) {
                Some(pieces) => rows.extend(pieces.iter().map(|piece| self.row_of(piece))),
                None => rows.push(row),
            }
        }
        rows.into_iter().collect()
    }

    fn pieces(&mut self, row: Row, pattern: &Pattern) -> Option<Vec<Vec<Item>>> {
        let mut steps = MAX_STEPS;
        self.without(&self.items(row), &pattern.parts, &mut steps)
    }

    /// `None` if it knows nothing better than the row itself.
    fn without(
        &mut self,
        items: &[Item],
        parts: &[Part],
        steps: &mut usize,
    ) -> Option<Vec<Vec<Item>>> {
        *steps = steps.checked_sub(1)?;
        self.work += 1;
        let is_fixed = |side: &Side| side.of(parts).is_some_and(|part| !part.is_run());
        let Some(side) = [Side::Left, Side::Right].into_iter().find(is_fixed) else {
            return self.without_search(items, parts);
        };
        let ((part, later), (&end, rest)) = (side.split(parts)?, side.split(items)?);
        let covered = self.covered(part, end.terms);
        let (mut pieces, mut is_smaller) = (Vec::new(), false);
        let mut add = |it: &mut Grammar, items: &[Item], parts: &[Part], end: Option<Terms>| {
            let found = it.without(items, parts, steps);
            is_smaller |= found.is_some();
            let found = found.unwrap_or_else(|| vec![items.to_vec()]);
            pieces.extend(found.iter().map(|piece| beside(side, end, piece)));
        };
        if end.is_many {
            add(self, rest, parts, None);
        }
        let rest = if end.is_many { items } else { rest };
        if covered != Terms::NONE {
            add(self, rest, later, Some(covered));
        }
        let (own, sorts) = (self.set(covered).clone(), Sorts::ALL.without(self.set(covered).sorts));
        let others = self.filter(end.terms, sorts, |it, atom| {
            !own.sorts.meets(it.sort(atom)) && own.atoms.binary_search(&atom).is_err()
        });
        pieces.extend((others != Terms::NONE).then(|| beside(side, Some(others), rest)));
        is_smaller.then_some(pieces)
    }

    /// For a pattern that is empty, or has e-variables at both ends.
    fn without_search(&mut self, items: &[Item], parts: &[Part]) -> Option<Vec<Vec<Item>>> {
        let fixed: Vec<&Part> = parts.iter().filter(|part| !part.is_run()).collect();
        match fixed[..] {
            [] if !parts.is_empty() => Some(Vec::new()),
            [] if items.iter().any(|item| !item.is_many) => None,
            [] => {
                let from = |at: usize| beside(Side::Left, Some(items[at].terms), &items[at..]);
                Some((0..items.len()).map(from).collect())
            }
            [part] => {
                let mut left = Vec::new();
                for item in items {
                    let covered = self.covered(part, item.terms);
                    let sorts = Sorts::ALL.without(self.set(covered).sorts);
                    match self.filter(item.terms, sorts, |it, atom| !it.has_atom(covered, atom)) {
                        Terms::NONE if item.is_many => {}
                        Terms::NONE => return Some(Vec::new()),
                        terms => left.push(Item { terms, ..*item }),
                    }
                }
                (left != items).then(|| vec![left])
            }
            _ => None,
        }
    }

    /// The sorts and atoms of the set that always pass the test of this part.
    fn covered(&mut self, part: &Part, terms: Terms) -> Terms {
        let inner = match &part.test {
            Test::Symbol | Test::Term | Test::Run => return self.narrowed(part, terms),
            Test::Among(_) => return Terms::NONE,
            Test::Is(symbol) => {
                return self
                    .filter(terms, Sorts::NONE, |it, atom| it.symbol(atom) == Some(*symbol));
            }
            Test::Parens(inner) => inner,
        };
        let narrowed = self.narrowed(part, terms);
        if narrowed == Terms::NONE || inner.takes_all() {
            return narrowed;
        } else if let Some(known) = self.covered.get(&(part.id, narrowed)) {
            return *known;
        }
        let covered = self.filter(narrowed, Sorts::NONE, |it, atom| {
            let contents = it.read(atom);
            contents.rows().iter().all(|row| it.pieces(*row, inner).is_some_and(|it| it.is_empty()))
        });
        self.covered.insert((part.id, narrowed), covered);
        covered
    }
}

fn beside(side: Side, end: Option<Terms>, rest: &[Item]) -> Vec<Item> {
    side.order(end.map(Item::one).as_slice(), rest).concat()
}

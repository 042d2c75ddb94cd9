//! Makes rows in a grammar, joins them and compares them.

use std::rc::Rc;

use refal_rt::Symbol;

use super::grammar::Grammar;
use super::rows::{Item, MAX_LENGTH, Row, Type, after_term, onwards, passing, repeated};
use super::terms::Terms;

impl Grammar {
    pub(crate) fn items(&self, row: Row) -> Rc<[Item]> {
        self.rows.get(row.0).clone()
    }

    /// A row that is too long loses the order of its middle.
    pub(crate) fn row_of(&mut self, items: &[Item]) -> Row {
        self.work += 1 + items.len() / 4;
        if let [item] = *items {
            let known = &mut self.short_rows[item.terms.0 as usize][usize::from(item.is_many)];
            return *known.get_or_insert_with(|| Row(self.rows.add(items.into())));
        } else if items.len() > MAX_LENGTH {
            let (front, rest) = items.split_at(MAX_LENGTH / 2);
            let (middle, back) = rest.split_at(rest.len() - MAX_LENGTH / 4);
            let middle = Item::many(self.all_of(middle));
            return self.row_of(&[front, &[middle], back].concat());
        }
        Row(self.rows.find(items).unwrap_or_else(|| self.rows.add(items.into())))
    }

    pub(crate) fn all_of(&mut self, items: &[Item]) -> Terms {
        items.iter().fold(Terms::NONE, |all, item| self.union(all, item.terms))
    }

    /// The terms that can stand anywhere in it.
    pub(crate) fn terms_in(&mut self, value: &Type) -> Terms {
        value.rows().iter().fold(Terms::NONE, |all, row| {
            let own = self.all_of(&self.items(*row));
            self.union(all, own)
        })
    }

    /// One term of the set.
    pub(crate) fn term(&mut self, terms: Terms) -> Type {
        match terms {
            Terms::NONE => Type::never(),
            _ => self.row_of(&[Item::one(terms)]).into(),
        }
    }

    /// Any number of terms of the set.
    pub(crate) fn list(&mut self, terms: Terms) -> Type {
        match terms {
            Terms::NONE => Row::EMPTY.into(),
            _ => self.row_of(&[Item::many(terms)]).into(),
        }
    }

    pub(crate) fn literal(&mut self, symbols: impl IntoIterator<Item = Symbol>) -> Type {
        let items: Vec<Item> = symbols.into_iter().map(|it| Item::one(self.only(it))).collect();
        self.row_of(&items).into()
    }

    /// Adds `item` to a row, but not a repeat that its neighbour makes needless. A term comes
    /// before its own repeat.
    pub(crate) fn push(&mut self, items: &mut Vec<Item>, item: Item) {
        match items.last().copied().filter(|last| last.is_many) {
            Some(last) if item.is_many && self.is_subset(item.terms, last.terms) => {}
            Some(last) if item.is_many && self.is_subset(last.terms, item.terms) => {
                items.pop();
                self.push(items, item);
            }
            Some(last) if last.terms == item.terms => items.insert(items.len() - 1, item),
            _ => items.push(item),
        }
    }

    pub(crate) fn joined_rows(&mut self, front: Row, back: Row) -> Row {
        if front == Row::EMPTY || back == Row::EMPTY {
            return front.max(back);
        }
        let mut items = self.items(front).to_vec();
        self.items(back).iter().for_each(|item| self.push(&mut items, *item));
        self.row_of(&items)
    }

    /// Whether `large` has every expression of `small`. It may not see that it does.
    pub(crate) fn includes(&mut self, large: Row, small: Row) -> bool {
        if large == small || large == Row::ANY {
            return true;
        }
        let (large, small) = (self.items(large), self.items(small));
        let repeats = repeated(&large);
        self.work += 1;
        if repeats == 0 && large.len() != small.len() {
            return false;
        }
        let mut states = onwards(1, repeats);
        for item in small.iter() {
            let able = if item.is_many { states & repeats } else { states };
            let taking = passing(able, &large, |own| self.is_subset(item.terms, own.terms));
            states = after_term(taking, repeats);
            if states == 0 {
                return false;
            }
        }
        states >> large.len() == 1
    }
}

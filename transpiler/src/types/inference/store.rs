//! The store: one type for the values under each key, as far as the keys are known.

use refal_rt::Symbol;

use super::contexts::Context;
use super::keys::Key;
use super::solver::{Cell, Visit};
use crate::types::rows::{Row, Type};

/// Further keys count as unknown.
const MAX_KEYS: usize = 256;
const EQUALS: Symbol = Symbol::char('=');

impl Visit<'_, '_> {
    /// The key of an entry or of a look-up, up to any `'='`. It is whole if it reaches that or the end.
    fn key(&mut self, row: Row) -> Key {
        let grammar = self.grammar();
        let items = grammar.items(row);
        let symbols =
            items.iter().map(|item| grammar.constant(item.terms).filter(|_| !item.is_many));
        let start: Vec<Symbol> =
            symbols.clone().map_while(|it| it.filter(|it| *it != EQUALS)).collect();
        Key { is_whole: symbols.clone().nth(start.len()).is_none_or(|next| next.is_some()), start }
    }

    pub fn bury(&mut self, entries: &Type) {
        for &row in
            entries.rows().iter().filter(|_| self.context != Context::Alone).collect::<Vec<_>>()
        {
            let (mut key, items) = (self.key(row), self.grammar().items(row));
            let value = match items.get(key.start.len() + 1..) {
                Some(value) if key.is_whole => self.grammar().row_of(value).into(),
                _ => self.solver.builtins.clone().after_equals(self.grammar(), &[row]),
            };
            let store = &mut self.solver.store;
            if store.keys.len() >= MAX_KEYS && !store.keys.contains(&key) {
                key = Key::default();
            }
            let place = store.keys.iter().position(|own| *own == key).unwrap_or_else(|| {
                store.keys.push(key);
                store.values.push(Type::never());
                self.work.changed(Cell::Keys);
                store.keys.len() - 1
            });
            self.grow(Cell::Stored(place as u32), &value);
        }
    }

    pub fn dig(&mut self, keys: &Type) -> Type {
        self.work.reads(Cell::Keys);
        if self.context == Context::Alone || self.solver.store.holds_anything {
            return Type::any();
        }
        let mut found = vec![Row::EMPTY];
        for &row in keys.rows() {
            let (key, builtins) = (self.key(row), self.solver.builtins.clone());
            // A key with `'='` in it takes a part of the value too.
            let is_long = !builtins.after_equals(self.grammar(), &[row]).is_never();
            for place in 0..self.solver.store.keys.len() {
                if self.solver.store.keys[place].may_equal(&key) {
                    self.work.reads(Cell::Stored(place as u32));
                    let value = self.solver.store.values[place].clone();
                    found.extend(value.rows());
                    if is_long {
                        found.extend(builtins.after_equals(self.grammar(), value.rows()).rows());
                    }
                }
            }
        }
        self.grammar().simplified(found.into_iter().collect())
    }
}

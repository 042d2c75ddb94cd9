//! The variables that are visible: a stack, in which a name is found at once.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub struct Scoped<K, V> {
    /// Each with the place of the earlier one that it hides.
    stack: Vec<(K, V, Option<usize>)>,
    latest: FxHashMap<K, usize>,
}

impl<K, V> Default for Scoped<K, V> {
    fn default() -> Self {
        Scoped { stack: Vec::new(), latest: FxHashMap::default() }
    }
}

impl<K: Clone + Eq + Hash, V> Scoped<K, V> {
    pub fn len(&self) -> usize {
        self.stack.len()
    }

    pub fn push(&mut self, name: K, value: V) {
        let hidden = self.latest.insert(name.clone(), self.stack.len());
        self.stack.push((name, value, hidden));
    }

    /// The place of the latest one of that name, and its value.
    pub fn find(&self, name: &K) -> Option<(usize, &V)> {
        self.latest.get(name).map(|&at| (at, &self.stack[at].1))
    }

    pub fn get_mut(&mut self, name: &K) -> Option<&mut V> {
        self.latest.get(name).map(|&at| &mut self.stack[at].1)
    }

    pub fn at(&self, place: usize) -> &V {
        &self.stack[place].1
    }

    /// From the oldest, but for the first `skipped`.
    pub fn after(&self, skipped: usize) -> impl Iterator<Item = (&K, &V)> {
        self.stack[skipped..].iter().map(|(name, value, _)| (name, value))
    }

    pub fn truncate(&mut self, length: usize) {
        for (name, _, hidden) in self.stack.drain(length..).rev() {
            match hidden {
                Some(at) => self.latest.insert(name, at),
                None => self.latest.remove(&name),
            };
        }
    }
}

//! The places that hold terms. Those that must be stored alike form a class, and all the
//! parentheses in one class hold one other class. Apart from that, terms flow one way.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::graph::fixpoint::reachable;

pub type Place = usize;

/// It holds anything, and so do its parentheses. A place that it flows to can be no text.
pub const GENERAL: Place = 0;
/// Only a place that this flows to is worth being a text.
pub const INPUT: Place = 1;

pub struct Places {
    classes: UnionFind<Place>,
    /// By the representative of each class, a place for what its parentheses hold.
    inner: Vec<Option<Place>>,
    flows: Vec<(Place, Place)>,
    /// Those that must be general terms, whatever they hold.
    pinned: Vec<Place>,
}

impl Places {
    /// The first two of so many are `GENERAL` and `INPUT`.
    pub fn new(count: usize) -> Places {
        let mut inner = vec![None; count];
        inner[GENERAL] = Some(GENERAL);
        Places { classes: UnionFind::new(count), inner, flows: Vec::new(), pinned: Vec::new() }
    }

    pub fn fresh(&mut self) -> Place {
        self.inner.push(None);
        self.classes.new_set()
    }

    pub fn inner(&mut self, place: Place) -> Place {
        let class = self.classes.find_mut(place);
        let inner = self.inner[class].unwrap_or_else(|| self.fresh());
        *self.inner[class].insert(inner)
    }

    pub fn unite(&mut self, a: Place, b: Place) {
        let mut next = Some((a, b));
        while let Some((a, b)) = next {
            let [one, other] = [a, b].map(|it| self.inner[self.classes.find_mut(it)]);
            next = one.zip(other).filter(|_| self.classes.find_mut(a) != self.classes.find_mut(b));
            self.classes.union(a, b);
            self.inner[self.classes.find_mut(a)] = one.or(other);
        }
    }

    /// Symbols go one way.
    pub fn flow(&mut self, from: Place, to: Place) {
        self.flows.push((from, to));
    }

    /// Any terms go one way, and their parentheses stay as they are.
    pub fn copy(&mut self, from: Place, to: Place) {
        self.flow(from, to);
        self.share_parentheses(from, to);
    }

    pub fn share_parentheses(&mut self, a: Place, b: Place) {
        let (a, b) = (self.inner(a), self.inner(b));
        self.unite(a, b);
    }

    pub fn pin(&mut self, place: Place) {
        self.pinned.push(place);
    }

    /// For each place, whether a sequence there is to be a text.
    pub fn texts(&self) -> Vec<bool> {
        let class = |place| self.classes.find(place);
        let mut onward = FxHashMap::<Place, Vec<Place>>::default();
        self.flows
            .iter()
            .for_each(|&(from, to)| onward.entry(class(from)).or_default().push(class(to)));
        let [mut general, read] = [GENERAL, INPUT].map(|source| {
            reachable([class(source)], |it, next| {
                next.extend(onward.get(&it).into_iter().flatten())
            })
        });
        general.extend(self.pinned.iter().map(|&place| class(place)));
        (0..self.inner.len())
            .map(class)
            .map(|it| read.contains(&it) && !general.contains(&it))
            .collect()
    }
}

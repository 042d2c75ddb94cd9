//! The driver of every analysis that has to go round cycles: a worklist that runs to a fixed point.
//!
//! An analysis keeps its own facts, and brings those of one *key*, most often a function, up to date
//! in a *visit*. It tells the worklist which facts the visit reads and which it changes, and a key is
//! visited again only when one that it has read changes. So if a fact can change at most h times,
//! there are at most h visits for each read. The order is fixed, and so is the result.

use std::collections::{BTreeMap, VecDeque};
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

/// What a visit reports to. `K` is a key, and `F` names a fact.
pub struct Worklist<K, F> {
    visited: K,
    /// In the order in which they first read it.
    readers: FxHashMap<F, Vec<K>>,
    reads: FxHashSet<(F, K)>,
    /// The facts that are only true or not, and have been found true.
    noted: FxHashSet<F>,
    /// The facts that the present visit has changed, and the keys that it has added.
    changed: Vec<F>,
    added: Vec<K>,
}

impl<K: Copy + Eq + Hash, F: Copy + Eq + Hash> Worklist<K, F> {
    /// The present key is to be visited again whenever `fact` changes, even in this visit.
    pub fn reads(&mut self, fact: F) {
        if self.reads.insert((fact, self.visited)) {
            self.readers.entry(fact).or_default().push(self.visited);
        }
    }

    pub fn changed(&mut self, fact: F) {
        self.changed.push(fact);
    }

    /// Reads a fact that is false until some visit notes it.
    pub fn holds(&mut self, fact: F) -> bool {
        let holds = self.noted.contains(&fact);
        if !holds {
            self.reads(fact);
        }
        holds
    }

    pub fn note(&mut self, fact: F) {
        if self.noted.insert(fact) {
            self.changed(fact);
        }
    }

    /// Has `key` visited, whether or not it has been before.
    pub fn add(&mut self, key: K) {
        self.added.push(key);
    }
}

/// Visits the keys of `start`, and then each that is added or has read what changes, until none is left.
///
/// It sweeps up the ranks and then down, in turns, and within one rank the first to wait goes first.
/// With functions ranked by their calls, a fact so crosses a whole chain of them in one sweep,
/// whichever way it flows.
pub fn solve<K: Copy + Eq + Hash, F: Copy + Eq + Hash>(
    start: impl IntoIterator<Item = K>,
    rank: impl Fn(K) -> usize,
    mut visit: impl FnMut(K, &mut Worklist<K, F>),
) {
    let added: Vec<K> = start.into_iter().collect();
    let Some(&visited) = added.first() else { return };
    let (readers, reads, noted, changed) = Default::default();
    let mut work = Worklist { visited, readers, reads, noted, changed, added };
    let mut queue =
        Queue { ranks: BTreeMap::new(), waiting: FxHashSet::default(), at: 0, is_rising: true };
    loop {
        let readers = work.changed.drain(..).filter_map(|fact| work.readers.get(&fact));
        for key in work.added.drain(..).chain(readers.flatten().copied()) {
            if queue.waiting.insert(key) {
                queue.ranks.entry(rank(key)).or_default().push_back(key);
            }
        }
        let Some(key) = queue.pop() else { return };
        work.visited = key;
        visit(key, &mut work);
    }
}

struct Queue<K> {
    /// None is empty.
    ranks: BTreeMap<usize, VecDeque<K>>,
    waiting: FxHashSet<K>,
    /// The rank that the sweep has come to.
    at: usize,
    is_rising: bool,
}

impl<K: Eq + Hash> Queue<K> {
    fn pop(&mut self) -> Option<K> {
        let (above, below) =
            (self.ranks.range(self.at..).next(), self.ranks.range(..=self.at).next_back());
        let next = *if self.is_rising { above.or(below) } else { below.or(above) }?.0;
        if next != self.at {
            (self.is_rising, self.at) = (next > self.at, next);
        }
        let keys = self.ranks.get_mut(&next)?;
        let key = keys.pop_front()?;
        if keys.is_empty() {
            self.ranks.remove(&next);
        }
        self.waiting.remove(&key);
        Some(key)
    }
}

/// `start`, and all that it leads to. `next` is asked once for each key, and lists those that follow.
pub fn reachable<K: Copy + Eq + Hash>(
    start: impl IntoIterator<Item = K>,
    mut next: impl FnMut(K, &mut Vec<K>),
) -> FxHashSet<K> {
    let (mut reached, mut following) = (FxHashSet::default(), Vec::new());
    let start: Vec<K> = start.into_iter().filter(|&key| reached.insert(key)).collect();
    let visit = |key, work: &mut Worklist<K, ()>| {
        next(key, &mut following);
        following.drain(..).filter(|&key| reached.insert(key)).for_each(|key| work.add(key));
    };
    solve(start, |_| 0, visit);
    reached
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives each key the largest value among itself and its sources, and counts the reads.
    fn maxima(values: &mut [u32], sources: impl Fn(usize) -> Vec<usize>) -> usize {
        let mut reads = 0;
        let visit = |key: usize, work: &mut Worklist<usize, usize>| {
            for source in sources(key) {
                reads += 1;
                work.reads(source);
                if values[source] > values[key] {
                    values[key] = values[source];
                    work.changed(key);
                }
            }
        };
        solve(0..SIZE, |key| key, visit);
        reads
    }

    const SIZE: usize = 1000;

    #[test]
    fn a_fact_goes_round_a_cycle() {
        let mut values = [0; SIZE];
        values[SIZE / 2] = 7;
        let reads = maxima(&mut values, |key| vec![(key + 1) % SIZE]);
        assert_eq!(values, [7; SIZE]);
        assert!(reads <= 2 * SIZE, "{reads}");
    }

    #[test]
    fn a_key_that_reads_a_whole_chain_is_not_visited_for_each_link() {
        for (hub, origin) in [(0, 1), (0, SIZE - 1), (SIZE - 1, 0), (SIZE - 1, SIZE - 2)] {
            let mut values = [0; SIZE];
            values[origin] = 7;
            let links = || (0..SIZE).filter(move |key| *key != hub);
            let reads = maxima(&mut values, |key| {
                links().filter(|link| key == hub || link.abs_diff(key) == 1).collect()
            });
            assert_eq!(values, [7; SIZE]);
            assert!(reads <= 10 * SIZE, "{reads}");
        }
    }

    #[test]
    fn a_key_that_changes_what_it_reads_is_visited_again() {
        let mut count = 0;
        let visit = |(), work: &mut Worklist<(), ()>| {
            work.reads(());
            if count < 5 {
                count += 1;
                work.changed(());
            }
        };
        solve([()], |()| 0, visit);
        assert_eq!(count, 5);
    }

    #[test]
    fn a_key_waits_for_all_the_facts_that_it_needs() {
        let rules = [("ab", 'c'), ("cx", 'd'), ("a", 'b'), ("", 'a')];
        let mut proved = String::new();
        let visit = |(needs, gives): (&str, char), work: &mut Worklist<_, char>| {
            if needs.chars().all(|fact| work.holds(fact)) {
                work.note(gives);
                proved.push(gives);
            }
        };
        solve(rules, |_| 0, visit);
        assert_eq!(proved, "abc");
    }

    #[test]
    fn one_rank_is_done_before_the_next() {
        let mut order = String::new();
        let visit = |key: char, work: &mut Worklist<char, ()>| {
            order.push(key);
            if key == 'b' {
                work.add('a');
                work.add('c');
            }
        };
        solve("ZbcY".chars(), |key| usize::from(key.is_uppercase()), visit);
        assert_eq!(order, "bcaZY");
    }

    #[test]
    fn each_reachable_key_is_asked_once() {
        let mut asked = Vec::new();
        let reached = reachable([2, 2], |key, next| {
            asked.push(key);
            next.extend([key * 2 % 7, key]);
        });
        assert_eq!(asked, [2, 4, 1]);
        assert_eq!(reached, FxHashSet::from_iter([1, 2, 4]));
    }
}

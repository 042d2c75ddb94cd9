//! The walk over the process tree of a goal. It is fair: each node has a cost, which grows with the
//! size of its values and with the steps taken, and the cheapest comes first.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::examination::{Finding, examine};
use super::samples::{Choice, Samples};
use crate::equations::driving::{Driver, Goal, Need, Split};
use crate::equations::terms::{Kind, Term, Var, depth, size};
use crate::graph::marks::Opaque;

/// What it costs to give a value one more term.
const GROWTH: usize = 4;
/// A node is left to the interpreter once it has had so many turns with no split.
const MAX_TURNS: usize = 3;
const MAX_VALUE_DEPTH: usize = 100;
/// The nodes of one dive.
const DIVE_LENGTH: usize = 600;

pub enum Leaf {
    /// It has no calls, and is false for values that are unlike each other.
    Broken(Goal),
    /// Driving cannot go on, but a run may tell.
    Unclear(Goal),
}

struct Node {
    goal: Goal,
    cost: usize,
    /// How many terms the splits have added.
    growth: usize,
    turns: usize,
    /// The variable that constants are being tried for, and the place of the next.
    sampling: Option<(Var, Choice, usize)>,
}

pub struct Narrowing<'a> {
    driver: &'a Driver<'a>,
    /// By rank, and then in the order of their making.
    waiting: BTreeMap<(usize, usize), Node>,
    made: usize,
    /// The hashes of the claims that have been met, if one leaf for each is enough.
    seen: Option<FxHashSet<u64>>,
    /// In a dive: its seed, and the growth after which the smaller case comes first.
    dive: Option<(usize, usize)>,
    samples: OnceCell<Samples>,
    /// Whether some values have been passed over.
    pub has_gaps: bool,
}

impl<'a> Narrowing<'a> {
    /// Its leaves have no values in common, and between them all that break the goal.
    pub fn of_all(driver: &'a Driver<'a>, goal: Goal) -> Narrowing<'a> {
        let (waiting, samples) = Default::default();
        let mut search = Narrowing {
            driver,
            waiting,
            made: 0,
            seen: None,
            dive: None,
            samples,
            has_gaps: false,
        };
        search.add(Node { goal, cost: 0, growth: 0, turns: 0, sampling: None });
        search
    }

    /// It passes over a claim that it has met with other values.
    pub fn of_some(driver: &'a Driver<'a>, goal: Goal) -> Narrowing<'a> {
        Narrowing { seen: Some(FxHashSet::default()), ..Narrowing::of_all(driver, goal) }
    }

    /// A short walk, depth first and in an order that the seed gives, to large values.
    pub fn dive(driver: &'a Driver<'a>, goal: Goal, seed: usize) -> Narrowing<'a> {
        Narrowing { dive: Some((seed, 6 << (seed % 5))), ..Narrowing::of_all(driver, goal) }
    }

    pub fn waiting(&self) -> impl ExactSizeIterator<Item = &Goal> {
        self.waiting.values().map(|node| &node.goal)
    }

    fn add(&mut self, node: Node) {
        self.made += 1;
        let rank = match (self.dive, node.sampling) {
            (Some(_), _) => usize::MAX - self.made,
            (None, Some((.., place))) => node.cost + cost_of_sample(place),
            (None, None) => node.cost,
        };
        self.waiting.insert((rank, self.made), node);
    }

    fn random(&self, below: usize) -> usize {
        let hash = FxBuildHasher.hash_one((self.dive, self.made));
        (FxBuildHasher.hash_one(hash.rotate_left(29)) >> 7) as usize % below
    }

    /// `None` if no node is left, or no budget.
    pub fn next_leaf(&mut self) -> Option<Leaf> {
        while !self.driver.budget.is_spent() && (self.dive.is_none() || self.made < DIVE_LENGTH) {
            if let leaf @ Some(_) = { self.waiting.pop_first()?.1 }.visited_by(self) {
                return leaf;
            }
        }
        None
    }

    fn split(&mut self, node: Node, split: &Split) {
        let [mut small, large] = node.goal.cases(split, self.driver);
        // No text has the mark of a closure.
        if let Split::Equal(_, value) = split
            && matches!(value[..], [Term::Symbol(it)] if Opaque::marked_by(it).is_some())
        {
            small = None;
        }
        let grows = usize::from(!matches!(split, Split::Equal(..)));
        let mut cases = [(small, 0), (large, grows)];
        // In a dive the last comes first.
        let prefers_small = |(_, most): (usize, usize)| match split {
            Split::Ends(..) => node.growth >= most || self.random(most) == 0,
            Split::Sort(_) => node.growth >= most || self.random(3) > 0,
            Split::Equal(..) => self.random(3) == 0,
        };
        if self.dive.is_some_and(prefers_small) {
            cases.reverse();
        }
        for (goal, grows) in cases {
            let Some(goal) = goal else { continue };
            let (cost, growth) = (node.cost + GROWTH * grows, node.growth + grows);
            self.add(Node { goal, cost, growth, turns: 0, sampling: None });
        }
    }

    fn sample(&mut self, node: Node, (var, choice, place): (Var, Choice, usize)) {
        let samples = self.samples.get_or_init(|| Samples::new(self.driver.definitions));
        let own = if self.dive.is_some() { self.random(8 << self.random(6)) } else { place };
        let Some(sample) = samples.get(choice, own) else { return };
        self.driver.budget.spend(16 + node.goal.size() + size(&node.goal.origin));
        let goal =
            sample.and_then(|it| node.goal.substituted(&vec![(var, vec![Term::Symbol(it)])]));
        let (cost, growth) = (node.cost + cost_of_sample(place), node.growth);
        self.add(Node { sampling: Some((var, choice, place + 1)), ..node });
        if let Some(goal) = goal {
            self.add(Node { goal, cost, growth, turns: 0, sampling: None });
        }
    }

    /// Makes more known of a variable.
    fn enumerate(&mut self, node: Node, var: Var, choice: Choice) {
        match var.kind {
            Kind::Expr => self.split(node, &Split::Ends(var, None)),
            Kind::Term => self.split(node, &Split::Sort(var)),
            Kind::Symbol => {
                self.has_gaps |= !matches!(choice, Choice::UpTo(_));
                self.sample(node, (var, choice, 0))
            }
        }
    }
}

fn cost_of_sample(place: usize) -> usize {
    2 * (place + 1).ilog2() as usize
}

impl Node {
    fn visited_by(mut self, search: &mut Narrowing) -> Option<Leaf> {
        if let Some(sampling) = self.sampling {
            search.sample(self, sampling);
            return None;
        } else if depth(&self.goal.origin) > MAX_VALUE_DEPTH {
            search.has_gaps = true;
            return None;
        }
        let steps = search.driver.steps.get();
        let (need, call) = match examine(&mut self.goal, search.driver) {
            Finding::Holds => return None,
            Finding::IsBroken => return Some(Leaf::Broken(self.goal)),
            Finding::TooLarge => return Some(Leaf::Unclear(self.goal)),
            Finding::Needs(need, call) => (need, call),
        };
        self.cost += usize::from(search.driver.steps.get() > steps);
        if let (Some(seen), Need::Split(_)) = (&mut search.seen, &need) {
            search.driver.budget.spend(2 * self.goal.size());
            if !seen.insert(FxBuildHasher.hash_one(self.goal.canonical())) {
                return None;
            }
        }
        let first = self.goal.vars().first().copied();
        match (need, first) {
            (Need::Split(split), _) => search.split(self, &split),
            (Need::Known(var), _) => {
                let choice = call.map_or(Choice::Symbols, |it| Choice::of(&it, &self.goal));
                search.enumerate(self, var, choice)
            }
            (Need::Fuel, first) => {
                // A run cannot tell of all values.
                let goes_on = first.is_some() && search.seen.is_none() && search.dive.is_none();
                if self.turns >= MAX_TURNS && !goes_on {
                    return Some(Leaf::Unclear(self.goal));
                }
                search.add(Node { cost: self.cost + 1 + self.turns, turns: self.turns + 1, ..self })
            }
            (Need::Run | Need::Call(_), Some(var)) => search.enumerate(self, var, Choice::Symbols),
            (Need::Run | Need::Call(_), None) => return Some(Leaf::Unclear(self.goal)),
        }
        None
    }
}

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

/// What it costs to give a value one more term, where the smaller value is still possible too.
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
    next: Next,
    cost: usize,
    /// How many terms the splits have added.
    growth: usize,
    /// How often it has run out of fuel since the last split.
    turns: usize,
}

enum Next {
    Follow(Finding),
    /// To try for this variable the constant at this place, and then the later ones.
    Sample(Var, Choice, usize),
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
        search.node(goal, 0, 0).into_iter().for_each(|root| search.add(root));
        search
    }

    /// It passes over a claim that it has met with other values.
    pub fn of_some(driver: &'a Driver<'a>, goal: Goal) -> Narrowing<'a> {
        Narrowing { seen: Some(FxHashSet::default()), ..Narrowing::of_all(driver, goal) }
    }

    /// A short walk, depth first and in an order that the seed gives, to large values.
    pub fn dive(driver: &'a Driver<'a>, goal: Goal, seed: usize) -> Narrowing<'a> {
        Narrowing { dive: Some((seed, (4 << (seed % 7)) - 3)), ..Narrowing::of_all(driver, goal) }
    }

    pub fn waiting(&self) -> impl ExactSizeIterator<Item = &Goal> {
        self.waiting.values().map(|node| &node.goal)
    }

    /// `None` if the goal holds, or has been met.
    fn node(&mut self, mut goal: Goal, cost: usize, growth: usize) -> Option<Node> {
        if depth(&goal.origin) > MAX_VALUE_DEPTH {
            self.has_gaps = true;
            return None;
        }
        let steps = self.driver.steps.get();
        let finding = examine(&mut goal, self.driver)?;
        if let (Some(seen), Finding::Needs(Need::Split(_), _)) = (&mut self.seen, &finding) {
            self.driver.budget.spend(2 * goal.size());
            seen.insert(FxBuildHasher.hash_one(goal.canonical())).then_some(())?;
        }
        let cost = cost + usize::from(self.driver.steps.get() > steps);
        Some(Node { goal, next: Next::Follow(finding), cost, growth, turns: 0 })
    }

    fn add(&mut self, node: Node) {
        self.made += 1;
        let rank = match node.next {
            _ if self.dive.is_some() => usize::MAX - self.made,
            Next::Sample(.., place) => node.cost + cost_of_sample(place),
            Next::Follow(_) => node.cost,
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
            let (_, node) = self.waiting.pop_first()?;
            if let leaf @ Some(_) = self.visit(node) {
                return leaf;
            }
        }
        None
    }

    fn visit(&mut self, node: Node) -> Option<Leaf> {
        let (need, call) = match &node.next {
            Next::Sample(var, choice, place) => {
                let (var, choice, place) = (*var, *choice, *place);
                self.sample(node, var, choice, place);
                return None;
            }
            Next::Follow(Finding::IsBroken) => return Some(Leaf::Broken(node.goal)),
            Next::Follow(Finding::TooLarge) => return Some(Leaf::Unclear(node.goal)),
            Next::Follow(Finding::Needs(need, call)) => (need.clone(), call),
        };
        match (need, node.goal.vars().first()) {
            (Need::Split(split), _) => self.split(node, &split),
            (Need::Known(var), _) => {
                let choice = call.as_ref().map_or(Choice::Symbols, |it| Choice::of(it, &node.goal));
                self.enumerate(node, var, choice)
            }
            (Need::Fuel, first) => {
                // A run cannot tell of all values.
                let goes_on = first.is_some() && self.seen.is_none() && self.dive.is_none();
                if node.turns >= MAX_TURNS && !goes_on {
                    return Some(Leaf::Unclear(node.goal));
                }
                let next = self.node(node.goal, node.cost + 1 + node.turns, node.growth)?;
                self.add(Node { turns: node.turns + 1, ..next })
            }
            (Need::Run | Need::Call(_), Some(var)) => self.enumerate(node, *var, Choice::Symbols),
            (Need::Run | Need::Call(_), None) => return Some(Leaf::Unclear(node.goal)),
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
        let small = small.and_then(|goal| self.node(goal, node.cost, node.growth));
        let grows = usize::from(!matches!(split, Split::Equal(..)));
        let cost = node.cost + grows * if small.is_some() { GROWTH } else { 1 };
        let mut cases = [small, large.and_then(|goal| self.node(goal, cost, node.growth + grows))];
        // In a dive the last comes first.
        let prefers_small = |(_, most): (usize, usize)| match (split, &cases) {
            (Split::Equal(..), [Some(a), Some(b)]) if node.growth >= most => {
                a.goal.size() <= b.goal.size()
            }
            _ if node.growth >= most => true,
            (Split::Ends(..), _) => self.random(most) == 0,
            (Split::Sort(_), _) => self.random(3) > 0,
            (Split::Equal(..), _) => self.random(3) == 0,
        };
        if self.dive.is_some_and(prefers_small) {
            cases.reverse();
        }
        cases.into_iter().flatten().for_each(|case| self.add(case));
    }

    fn sample(&mut self, node: Node, var: Var, choice: Choice, place: usize) {
        let own = if self.dive.is_some() { self.random(8 << self.random(6)) } else { place };
        let samples = self.samples.get_or_init(|| Samples::new(self.driver.definitions));
        let Some(sample) = samples.get(choice, own) else { return };
        self.driver.budget.spend(16 + node.goal.size() + size(&node.goal.origin));
        let goal =
            sample.and_then(|it| node.goal.substituted(&vec![(var, vec![Term::Symbol(it)])]));
        let case =
            goal.and_then(|it| self.node(it, node.cost + cost_of_sample(place), node.growth));
        self.add(Node { next: Next::Sample(var, choice, place + 1), ..node });
        case.into_iter().for_each(|case| self.add(case));
    }

    /// Makes more known of a variable.
    fn enumerate(&mut self, node: Node, var: Var, choice: Choice) {
        match var.kind {
            Kind::Expr => self.split(node, &Split::Ends(var, None)),
            Kind::Term => self.split(node, &Split::Sort(var)),
            Kind::Symbol => {
                self.has_gaps |= !matches!(choice, Choice::UpTo(_));
                self.sample(node, var, choice, 0)
            }
        }
    }
}

fn cost_of_sample(place: usize) -> usize {
    2 * (place + 1).ilog2() as usize
}

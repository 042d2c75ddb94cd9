//! Reads a run of elementary tests as the patterns that they spell.

use rustc_hash::FxHashMap;

use super::node::{End, Node, Side, Step};
use super::program::Function;
use super::shape::{generalise, normalised};
use super::variables::{Hole, Var};

/// The tests that begin a list of steps, from which patterns are removed one by one.
pub struct Tests<'a> {
    steps: Vec<Option<&'a Step>>,
    by_subject: FxHashMap<Var, Vec<usize>>,
}

/// One level of a pattern: `left... rest ...right`.
pub struct Chain {
    pub left: Vec<Var>,
    /// In the order of the text.
    pub right: Vec<Var>,
    pub rest: Var,
    /// Whether `rest` is tested to be empty.
    pub is_closed: bool,
    /// Each e-variable on the way, with the numbers of terms taken by then from the two ends.
    pub stages: Vec<(Var, usize, usize)>,
}

impl Chain {
    pub fn is_trivial(&self) -> bool {
        !self.is_closed && self.stages.is_empty()
    }
}

impl<'a> Tests<'a> {
    pub fn new(steps: impl IntoIterator<Item = &'a Step>) -> Tests<'a> {
        let steps: Vec<_> = steps.into_iter().take_while(|step| step.is_test()).map(Some).collect();
        let mut by_subject = FxHashMap::<Var, Vec<usize>>::default();
        for (index, step) in steps.iter().flatten().enumerate() {
            step.subject()
                .into_iter()
                .for_each(|subject| by_subject.entry(subject).or_default().push(index));
        }
        Tests { steps, by_subject }
    }

    /// The number of tests in the run, removed or not.
    pub fn count(&self) -> usize {
        self.steps.len()
    }

    /// The test at this place in the run, unless it has been removed.
    pub fn get(&self, index: usize) -> Option<&'a Step> {
        self.steps[index]
    }

    /// The first test of `subject` that is left.
    pub fn first_of(&self, subject: Var) -> Option<&'a Step> {
        self.by_subject.get(&subject)?.iter().find_map(|&place| self.steps[place])
    }

    /// Removes the first test of `subject` that `wanted` accepts.
    pub fn remove(&mut self, subject: Var, wanted: impl Fn(&Step) -> bool) -> Option<&'a Step> {
        let places = self.by_subject.get(&subject)?;
        let place = places.iter().find(|&&place| self.steps[place].is_some_and(&wanted))?;
        self.steps[*place].take()
    }

    /// Removes the contractions of the e-variable `subject` at its own level.
    pub fn chain(&mut self, subject: Var) -> Chain {
        self.chain_until(subject, |_, _| false)
    }

    /// The same, up to an e-variable that `is_last`.
    pub fn chain_until(&mut self, subject: Var, is_last: impl Fn(&Self, Var) -> bool) -> Chain {
        let mut chain =
            Chain { left: vec![], right: vec![], rest: subject, is_closed: false, stages: vec![] };
        while !is_last(self, chain.rest)
            && let Some(step) =
                self.remove(chain.rest, |step| matches!(step, Step::Take { .. } | Step::Empty(_)))
        {
            let &Step::Take { side, term, rest, .. } = step else {
                chain.is_closed = true;
                break;
            };
            if side == Side::Left { &mut chain.left } else { &mut chain.right }.push(term);
            chain.rest = rest;
            chain.stages.push((rest, chain.left.len(), chain.right.len()));
        }
        chain.right.reverse();
        chain
    }

    /// Removes the contractions of `subject`, and gives the shape that they demand.
    pub fn shape(&mut self, subject: Var) -> Vec<Hole> {
        let chain = self.chain(subject);
        let mut hole = |term: &Var| match self.remove(*term, |_| true) {
            Some(Step::Parens { .. }) => Hole::Parens,
            Some(_) => Hole::Symbol,
            None => Hole::Term,
        };
        let mut holes: Vec<Hole> = chain.left.iter().map(&mut hole).collect();
        holes.extend((!chain.is_closed).then_some(Hole::Expr));
        holes.extend(chain.right.iter().map(hole));
        holes
    }
}

/// What all the patterns of a function have in common.
pub fn pattern_format(function: &Function) -> Vec<Hole> {
    let sentences = function.sentences();
    let shapes = sentences
        .iter()
        .map(|sentence| normalised(Tests::new(&sentence.steps).shape(function.params[0].var)));
    let shapes: Vec<_> = shapes.collect();
    if shapes.is_empty() { vec![Hole::Expr] } else { generalise(&shapes) }
}

impl Function {
    /// Its body as sentences that begin with their patterns.
    pub fn sentences(&self) -> Vec<Node> {
        let mut body = self.body.clone();
        body.steps.retain(|step| !matches!(step, Step::Tick(_)));
        body.into_sentences()
    }
}

impl Node {
    /// Copies shared tests into each child of their branch, so that every path tests all that it
    /// can in one run, as a sentence does. A variable may then be bound on several paths.
    pub fn into_sentences(self) -> Vec<Node> {
        let End::Branch(children) = self.end else { return vec![self] };
        let children = children.into_iter().flat_map(Node::into_sentences);
        if self.steps.iter().all(Step::is_test) {
            return children.map(|child| child.after(self.steps.clone())).collect();
        }
        vec![Node::branch(children.collect()).after(self.steps)]
    }
}

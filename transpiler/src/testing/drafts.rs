//! A grammar while it is being made: some of its nodes are known only by how they are used.
//!
//! A variable may go to several places, each with a type. Its own is the choice of those that say
//! most, since a value that a fussy function takes will mostly do for a lenient one.

use refal_rt::generated::refal_testing::{Node, Sorts, heights};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::fixpoint::reachable;
use crate::syntax::ast::Kind;

#[derive(Clone)]
pub enum Draft {
    Known(Node),
    /// The choice of the `uses` that say most, or of the `others` if they say more still.
    Uses {
        kind: Kind,
        uses: Vec<usize>,
        others: Vec<usize>,
    },
    /// The first, unless it says nothing of its terms.
    Otherwise(usize, usize),
    /// Any one of the terms that this type has outside parentheses.
    Element(usize),
}

/// How much a type says.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Nothing,
    Length,
    Symbols,
    Contents,
}

pub struct Drafts {
    pub all: Vec<Draft>,
    /// For each, whether its values are all one term.
    pub is_term: Vec<bool>,
}

pub const TERM: usize = 0;
pub const EXPR: usize = 1;
pub const SYMBOL: usize = 2;

/// All that a variable of this kind can hold.
pub fn widest(kind: Kind) -> usize {
    match kind {
        Kind::Symbol => SYMBOL,
        Kind::Term => TERM,
        Kind::Expr => EXPR,
    }
}

impl Drafts {
    pub fn new() -> Drafts {
        let mut drafts = Drafts { all: Vec::new(), is_term: Vec::new() };
        for node in [Node::Sorts(Sorts::Term), Node::Repeat(TERM), Node::Sorts(Sorts::Symbol)] {
            drafts.known(node);
        }
        drafts
    }

    pub fn add(&mut self, draft: Draft) -> usize {
        self.is_term.push(match &draft {
            Draft::Known(Node::Sequence(_) | Node::Repeat(_)) => false,
            Draft::Known(Node::Choice(choices)) => choices.iter().all(|it| self.is_term[*it]),
            Draft::Known(_) | Draft::Element(_) => true,
            Draft::Uses { kind, .. } => *kind != Kind::Expr,
            Draft::Otherwise(first, _) => self.is_term[*first],
        });
        self.all.push(draft);
        self.all.len() - 1
    }

    pub fn known(&mut self, node: Node) -> usize {
        match node {
            Node::Sequence(parts) | Node::Choice(parts) if parts.len() == 1 => parts[0],
            node => self.add(Draft::Known(node)),
        }
    }

    pub fn uses(&mut self, kind: Kind, uses: Vec<usize>, others: Vec<usize>) -> usize {
        self.add(Draft::Uses { kind, uses, others })
    }

    fn parts(&self, place: usize) -> Vec<usize> {
        match &self.all[place] {
            Draft::Known(node) => node.parts().into(),
            Draft::Uses { uses, others, .. } => [&uses[..], others].concat(),
            Draft::Otherwise(first, second) => vec![*first, *second],
            Draft::Element(whole) => vec![*whole],
        }
    }

    fn ranks(&self) -> Vec<Rank> {
        let own = |draft: &Draft| match draft {
            Draft::Known(Node::Sorts(Sorts::Term) | Node::Repeat(_) | Node::Choice(_)) => {
                Rank::Nothing
            }
            Draft::Known(Node::Sequence(_)) => Rank::Length,
            Draft::Known(Node::Sorts(Sorts::Symbol)) => Rank::Symbols,
            Draft::Known(_) => Rank::Contents,
            Draft::Uses { kind: Kind::Symbol, .. } => Rank::Symbols,
            Draft::Uses { .. } | Draft::Otherwise(..) | Draft::Element(_) => Rank::Nothing,
        };
        let mut ranks = Vec::from_iter(self.all.iter().map(own));
        let mut users = vec![Vec::new(); ranks.len()];
        for place in 0..ranks.len() {
            self.parts(place).into_iter().for_each(|part| users[part].push(place));
        }
        let mut pending = Vec::from_iter(0..ranks.len());
        while let Some(place) = pending.pop() {
            let rank = ranks[place];
            for &user in &users[place] {
                if ranks[user] < rank && (rank > Rank::Length || !self.is_term[user]) {
                    ranks[user] = rank;
                    pending.push(user);
                }
            }
        }
        ranks
    }

    /// The grammar, with each node in its place.
    pub fn finish(self) -> Vec<Node> {
        let ranks = self.ranks();
        let node = |(place, draft): (usize, &Draft)| match draft {
            Draft::Known(node) => node.clone(),
            Draft::Element(_) => Node::Choice(Vec::new()),
            &Draft::Otherwise(first, second) => {
                let is_silent = ranks[first] <= Rank::Length && ranks[second] > Rank::Length;
                Node::Choice(vec![if is_silent { second } else { first }])
            }
            Draft::Uses { kind, .. } if ranks[place] == ranks[widest(*kind)] => {
                Node::Choice(vec![widest(*kind)])
            }
            Draft::Uses { uses, others, .. } => {
                let best = |all: &[usize]| {
                    let all = all.iter().copied();
                    Vec::from_iter(all.filter(|it| *it != place && ranks[*it] == ranks[place]))
                };
                Node::Choice(
                    Some(best(uses)).filter(|it| !it.is_empty()).unwrap_or_else(|| best(others)),
                )
            }
        };
        let mut grammar = Vec::from_iter(self.all.iter().enumerate().map(node));
        for (place, draft) in self.all.iter().enumerate() {
            if let Draft::Element(whole) = draft {
                grammar[place] = Node::Choice(self.terms_in(&grammar, *whole));
            }
        }
        // A variable that is only passed round a loop has no value so far.
        for (place, height) in heights(&grammar).into_iter().enumerate() {
            let otherwise = match self.all[place] {
                Draft::Uses { kind, .. } if height.is_none() => widest(kind),
                Draft::Element(_) if height.is_none() => TERM,
                _ => continue,
            };
            grammar[place] = Node::Choice([grammar[place].parts(), &[otherwise]].concat());
        }
        grammar
    }

    fn terms_in(&self, grammar: &[Node], whole: usize) -> Vec<usize> {
        let mut terms = Vec::new();
        reachable([whole], |place, next| match self.is_term[place] {
            true => terms.push(place),
            false => next.extend(grammar[place].parts()),
        });
        terms
    }
}

/// The nodes that the `roots` lead to, numbered anew. The roots get their new places.
pub fn extract<'r>(grammar: &[Node], roots: impl Iterator<Item = &'r mut usize>) -> Vec<Node> {
    let (mut order, mut places) = (Vec::new(), FxHashMap::default());
    let mut renumber = |mut old: usize, order: &mut Vec<usize>| {
        let mut passed = FxHashSet::default();
        while let Node::Choice(only) = &grammar[old]
            && only.len() == 1
            && passed.insert(old)
        {
            old = only[0];
        }
        *places.entry(old).or_insert_with(|| {
            order.push(old);
            order.len() - 1
        })
    };
    roots.for_each(|root| *root = renumber(*root, &mut order));
    let mut nodes = Vec::new();
    while let Some(&old) = order.get(nodes.len()) {
        let mut all =
            |parts: &[usize]| Vec::from_iter(parts.iter().map(|it| renumber(*it, &mut order)));
        nodes.push(match &grammar[old] {
            Node::Parens(inner) => Node::Parens(all(&[*inner])[0]),
            Node::Repeat(inner) => Node::Repeat(all(&[*inner])[0]),
            Node::Sequence(parts) => Node::Sequence(all(parts)),
            Node::Choice(parts) => Node::Choice(all(parts)),
            leaf => leaf.clone(),
        });
    }
    nodes
}

//! Types as a regular tree grammar, whose nodes name each other by their places.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};

use super::super::own::as_integer;
use crate::storage::symbol::{Class, class};
use crate::storage::{Symbol, Term};

const MAX_PARENS: usize = 20_000;
const MAX_LENGTH: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Symbol(Symbol),
    /// One term of any of these sorts.
    Sorts(Sorts),
    Parens(usize),
    Sequence(Vec<usize>),
    Choice(Vec<usize>),
    /// Any number of times, or none.
    Repeat(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sorts {
    Number,
    /// A signed number of a module with `*$TYPES`, which is one symbol.
    Integer,
    Char,
    Word,
    Symbol,
    Term,
}

impl Sorts {
    /// The narrowest that has the symbol.
    pub fn of(symbol: Symbol) -> Sorts {
        match class(symbol) {
            Class::Number(_) => Sorts::Number,
            Class::Char(_) | Class::Byte(_) => Sorts::Char,
            Class::Word if as_integer::<i64>(&Term::Sym(symbol)).is_some() => Sorts::Integer,
            Class::Word => Sorts::Word,
        }
    }

    pub fn has(self, term: &Term) -> bool {
        match (self, term.as_symbol().map(Sorts::of)) {
            (Sorts::Term, _) | (Sorts::Symbol, Some(_)) => true,
            (Sorts::Integer, Some(Sorts::Number)) => true,
            (_, own) => own == Some(self),
        }
    }
}

impl Node {
    pub fn parts(&self) -> &[usize] {
        match self {
            Node::Symbol(_) | Node::Sorts(_) => &[],
            Node::Parens(inner) | Node::Repeat(inner) => std::slice::from_ref(inner),
            Node::Sequence(parts) | Node::Choice(parts) => parts,
        }
    }
}

/// For each node, how deep the grammar must be followed to reach a value, if it has any.
pub fn heights(grammar: &[Node]) -> Vec<Option<usize>> {
    levels(grammar, |node| match node {
        Node::Choice(_) => 1,
        Node::Repeat(_) => 0,
        node => node.parts().len(),
    })
}

/// The round in which each node is reached, if it is as soon as so many of its parts are.
pub(super) fn levels(grammar: &[Node], needs: impl Fn(&Node) -> usize) -> Vec<Option<usize>> {
    let (mut users, mut levels) = (vec![Vec::new(); grammar.len()], vec![None; grammar.len()]);
    for (place, node) in grammar.iter().enumerate() {
        node.parts().iter().for_each(|part| users[*part].push(place));
    }
    let mut lacking = Vec::from_iter(grammar.iter().map(needs));
    let mut reached = Vec::from_iter((0..grammar.len()).filter(|place| lacking[*place] == 0));
    reached.iter().for_each(|place| levels[*place] = Some(0));
    let mut next = 0;
    while let Some(&place) = reached.get(next) {
        for &user in &users[place] {
            if lacking[user] == 1 {
                levels[user] = levels[place].map(|level| level + 1);
                reached.push(user);
            }
            lacking[user] = lacking[user].saturating_sub(1);
        }
        next += 1;
    }
    levels
}

/// Whether `value` is of the type at `place`. What is far larger than any random value is taken to be.
pub(super) fn has(grammar: &[Node], place: usize, value: &[Term]) -> bool {
    has_within(grammar, place, value, (&Cell::new(MAX_PARENS), MAX_LENGTH))
}

/// `room` is how many more parentheses are opened, and how many terms and levels this path may have.
fn has_within(grammar: &[Node], place: usize, value: &[Term], room: (&Cell<usize>, usize)) -> bool {
    let (parens, length) = room;
    if parens.replace(parens.get().saturating_sub(1)) == 0 || value.len() >= length {
        return true;
    }
    let (room, (ends, seen)) = ((parens, length - value.len()), Default::default());
    let mut reader = Reader { grammar, value, room, ends, seen };
    // A type that begins with itself needs several rounds.
    loop {
        let before: usize = reader.ends.values().map(BTreeSet::len).sum();
        if reader.ends_of(place, 0).contains(&value.len()) {
            return true;
        } else if reader.ends.values().map(BTreeSet::len).sum::<usize>() == before {
            return false;
        }
        reader.seen.retain(|(place, _)| matches!(grammar[*place], Node::Parens(_)));
    }
}

struct Reader<'a> {
    grammar: &'a [Node],
    value: &'a [Term],
    room: (&'a Cell<usize>, usize),
    /// For a node and a start, where a part of the value that it has can end.
    ends: HashMap<(usize, usize), BTreeSet<usize>>,
    /// Those that this round has come to.
    seen: BTreeSet<(usize, usize)>,
}

impl Reader<'_> {
    fn ends_of(&mut self, place: usize, start: usize) -> BTreeSet<usize> {
        let (grammar, next) = (self.grammar, self.value.get(start));
        let one = |fits: bool| BTreeSet::from_iter(fits.then_some(start + 1));
        let ends = match &grammar[place] {
            Node::Symbol(symbol) => return one(next == Some(&Term::Sym(*symbol))),
            Node::Sorts(sorts) => return one(next.is_some_and(|term| sorts.has(term))),
            _ if !self.seen.insert((place, start)) => {
                return self.ends.get(&(place, start)).cloned().unwrap_or_default();
            }
            Node::Parens(inner) => one(next
                .and_then(Term::as_expr)
                .is_some_and(|it| has_within(grammar, *inner, it, self.room))),
            Node::Choice(choices) => {
                choices.iter().flat_map(|choice| self.ends_of(*choice, start)).collect()
            }
            Node::Sequence(parts) => parts.iter().fold(BTreeSet::from([start]), |starts, part| {
                starts.into_iter().flat_map(|start| self.ends_of(*part, start)).collect()
            }),
            Node::Repeat(inner) => {
                let (mut ends, mut pending) = (BTreeSet::new(), vec![start]);
                while let Some(end) = pending.pop() {
                    if ends.insert(end) {
                        pending.extend(self.ends_of(*inner, end));
                    }
                }
                ends
            }
        };
        self.ends.insert((place, start), ends.clone());
        ends
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::Expr;

    /// `e.0 ::= e.0 (s.NUMBER*) | 'x'`, and a type with no value.
    fn grammar() -> Vec<Node> {
        use Node::*;
        let (number, x) = (Sorts(super::Sorts::Number), Symbol(super::Symbol::char('x')));
        vec![Choice(vec![1, 5]), Sequence(vec![0, 2]), Parens(3), Repeat(4), number, x, Parens(6)]
    }

    #[test]
    fn a_type_may_begin_with_itself() {
        let has = |text: &str| has(&grammar(), 0, &text.parse::<Expr>().unwrap());
        assert_eq!(["'x'", "'x' () (1 2) (3)"].map(has), [true; 2]);
        assert_eq!(["", "()", "'x' (A)", "'x' () 'x'"].map(has), [false; 4]);
    }

    #[test]
    fn a_type_that_only_holds_itself_has_no_height() {
        let heights = heights(&grammar());
        assert_eq!((heights[0], heights[1], heights[6]), (Some(1), Some(2), None));
    }
}

//! Positions in a pattern, and whether another sentence could take a term that stands there.

use refal_rt::Symbol;

use super::analysis::{Detail, pattern, tag_of};
use super::outline::{Choice, is_run};
use crate::graph::Side;
use crate::lower::classic::Term;
use crate::syntax::ast::Kind;
use crate::types::{Grammar, Type};

/// One level of the way to a term of a pattern.
#[derive(Clone, Copy)]
pub struct Position {
    /// That of its level, unless it is the tag itself.
    tag: Option<Symbol>,
    /// Its distance from an end. Between two e-variables it has none.
    place: Option<(Side, usize)>,
}

/// What a pattern has at the end of a way.
pub enum Found<'a> {
    Term(&'a Term),
    /// A variable takes more than that position.
    Anything,
    Nothing,
}

/// A term that reaches a position.
#[derive(Clone, Copy)]
pub enum Arrival<'t> {
    Word(Symbol),
    /// Brackets with these contents.
    Parens(&'t Type),
}

impl Position {
    pub fn of(terms: &[Term], at: usize) -> Position {
        let is_fixed = |terms: &[Term]| !terms.iter().any(is_run);
        let left = is_fixed(&terms[..at]).then_some((Side::Left, at));
        let right = || is_fixed(&terms[at..]).then_some((Side::Right, terms.len() - 1 - at));
        Position { tag: tag_of(terms).filter(|_| at > 0), place: left.or_else(right) }
    }
}

/// `way` must not be empty.
pub fn follow<'a>(terms: &'a [Term], way: &[Position]) -> Found<'a> {
    let (Position { tag, place }, deeper) = (way[0], &way[1..]);
    let Some((side, distance)) = place else { return Found::Anything };
    if tag.zip(tag_of(terms)).is_some_and(|(own, other)| own != other) {
        return Found::Nothing;
    }
    let nth = |count: usize| {
        if side == Side::Left { &terms[count] } else { &terms[terms.len() - 1 - count] }
    };
    if (0..terms.len().min(distance + 1)).any(|count| is_run(nth(count))) {
        return Found::Anything;
    }
    match (distance < terms.len()).then(|| nth(distance)) {
        Some(Term::Variable(name, _)) if name.kind == Kind::Term => Found::Anything,
        Some(term) if deeper.is_empty() => Found::Term(term),
        Some(Term::Parens(inner, _)) => follow(inner, deeper),
        _ => Found::Nothing,
    }
}

/// Whether the call fails if this term stands there, since no pattern of the choice has room for it.
pub fn is_fatal(
    grammar: &mut Grammar,
    choice: &Choice,
    way: &[Position],
    arrival: Arrival,
) -> bool {
    choice.is_final
        && choice.patterns.iter().all(|(terms, _)| match (follow(terms, way), arrival) {
            (Found::Anything, _) => false,
            (Found::Term(Term::Symbol(own, _)), Arrival::Word(word)) => *own != word,
            (Found::Term(Term::Variable(..)), Arrival::Word(_)) => false,
            (Found::Term(Term::Parens(inner, _)), Arrival::Parens(contents)) => {
                let kinds = pattern(grammar, inner, Detail::Kinds);
                !grammar.fits(&kinds, contents)
            }
            _ => true,
        })
}

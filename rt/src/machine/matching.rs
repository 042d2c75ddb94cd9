//! The tests of a pattern. Under a guard a test has a third answer: that it depends on an unknown.

use super::code::{Check, Search, TermCheck, Test};
use super::state::{Machine, Missed, Part};
use crate::builtins::metacode::Unknown;
use crate::rules::Side;
use crate::storage::Term::{self, Br, Sym};
use crate::system::meter;
use crate::system::stack::{grow, is_used_up, stack_low};
use crate::values::opaque::{is_closure, is_marked};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Answer {
    Yes,
    No,
    Undecided,
}

impl<'r> Machine<'r> {
    #[inline(always)]
    fn window(&self, test: &Test) -> Part {
        let level = self.slot(test.level);
        Part { start: level.start + test.left, end: level.end - test.right, ..level }
    }

    /// Makes the test, and unless it is undecided goes on to the operation that follows from it.
    #[inline(always)]
    pub(super) fn test(&mut self, test: &'r Test) -> Answer {
        let answer = self.check(test);
        if answer == Answer::No {
            self.frame.next = test.on_miss;
            if !matches!(test.check, Check::Lengthen(_)) {
                self.note_miss(test);
            }
        }
        answer
    }

    #[inline(always)]
    fn note_miss(&mut self, test: &'r Test) {
        if test.place.is_searched
            && let Some(last) = self.misses[self.frame.misses as usize..].last()
            && last.test.place.sentence == test.place.sentence
        {
            // The tests of a function lie in one list, in their order.
            if std::ptr::from_ref(last.test) >= std::ptr::from_ref(test) {
                return;
            }
            self.misses.pop();
        }
        let (window, subject) = (self.window(test), self.slot(test.subject).holder);
        self.misses.push(Missed { test, window, subject, held: self.held.len() as u32 });
    }

    #[inline(always)]
    fn check(&mut self, test: &Test) -> Answer {
        let (window, is_guarded) = (self.window(test), !self.guards.is_empty());
        let terms = self.terms(window);
        let (slot, part) = match test.check {
            Check::Term(..) if terms.is_empty() => return Answer::No,
            Check::Term(side, check) => return self.check_term(window.split(side, 1).0, check),
            Check::Empty if terms.is_empty() => return Answer::Yes,
            Check::Empty if is_guarded => return compare(terms, &[]),
            Check::Empty => return Answer::No,
            Check::Rest(slot) => (slot, window),
            Check::SameRest(known) => return self.same(terms, known),
            Check::Strip { side, known, rest } => {
                let known = self.terms(self.slot(known));
                let is_there = match side {
                    Side::Left => terms.starts_with(known),
                    Side::Right => terms.ends_with(known),
                };
                if !is_there {
                    let is_open = is_guarded && may_begin(side, terms, known);
                    return if is_open { Answer::Undecided } else { Answer::No };
                }
                (rest, window.split(side, known.len() as u32).1)
            }
            Check::Search(Search { skipped, rest, start, .. }) => {
                self.frame.next += 1;
                self.set(skipped, window.split(Side::Left, 0).0);
                self.set(start, Part { holder: self.held.len() as u32, ..window });
                (rest, window)
            }
            Check::Lengthen(Search { skipped, rest, start, .. }) => {
                let length = self.slot(skipped).end - window.start;
                match terms.get(length as usize) {
                    None => return Answer::No,
                    Some(term) if is_guarded && is_open(term) => return Answer::Undecided,
                    Some(_) => {}
                }
                let needed = self.misses.last().map_or(0, |miss| miss.held);
                self.held.truncate(self.slot(start).holder.max(needed) as usize);
                let (front, back) = window.split(Side::Left, length + 1);
                self.set(skipped, front);
                (rest, back)
            }
        };
        self.set(slot, part);
        Answer::Yes
    }

    #[inline(always)]
    fn check_term(&mut self, part: Part, check: TermCheck) -> Answer {
        let term = &self.terms(part)[0];
        if let Some(unknown) = Unknown::of(term)
            && !self.guards.is_empty()
        {
            match (check, unknown) {
                (TermCheck::Same(_), Unknown::Symbol | Unknown::Term)
                | (TermCheck::Any(_), Unknown::Symbol | Unknown::Term)
                | (
                    TermCheck::Symbol(_) | TermCheck::Parens(_) | TermCheck::Named(_),
                    Unknown::Symbol,
                ) => {}
                _ => return Answer::Undecided,
            }
        }
        match (check, term) {
            (TermCheck::Is(symbol), Sym(own)) if symbol == *own => {}
            (TermCheck::Symbol(slot), Sym(_)) | (TermCheck::Any(slot), _) => self.set(slot, part),
            (TermCheck::Symbol(slot), _) if is_closure(term) => self.set(slot, part),
            (TermCheck::Parens(slot), Br(inner)) if !is_marked(inner) => {
                self.hold(slot, inner.clone())
            }
            (TermCheck::Named(slot), Br(inner)) => self.hold(slot, inner.clone()),
            (TermCheck::Same(known), _) => return self.same(self.terms(part), known),
            _ => return Answer::No,
        }
        Answer::Yes
    }

    #[inline(always)]
    fn same(&self, terms: &[Term], known: u32) -> Answer {
        let known = self.terms(self.slot(known));
        if terms == known {
            Answer::Yes
        } else if self.guards.is_empty() {
            Answer::No
        } else {
            compare(terms, known)
        }
    }
}

pub(super) fn is_open(term: &Term) -> bool {
    Unknown::of(term) == Some(Unknown::Expr)
}

/// For expressions that are not the same as they stand: whether values of unknowns can make them so.
fn compare(a: &[Term], b: &[Term]) -> Answer {
    if may_be_equal(a, b) { Answer::Undecided } else { Answer::No }
}

fn may_be_equal(a: &[Term], b: &[Term]) -> bool {
    // A level takes the frame of `strip_alike` too.
    if is_used_up::<[u8; 512]>() {
        // The call then ends with that error, whatever the answer.
        meter::note_overflow();
        return true;
    }
    if stack_low() {
        return grow(|| may_be_equal(a, b));
    }
    let Some((a, b)) = strip_alike(Side::Left, a, b) else { return false };
    let Some((a, b)) = strip_alike(Side::Right, a, b) else { return false };
    can_be_as_long(a, b) && can_be_as_long(b, a)
}

/// Whether `terms` may have `known` at one end.
fn may_begin(side: Side, terms: &[Term], known: &[Term]) -> bool {
    strip_alike(side, terms, known).is_some_and(|(terms, known)| can_be_as_long(terms, known))
}

fn can_be_as_long(terms: &[Term], other: &[Term]) -> bool {
    let mut certain = other.iter().filter(|term| !is_open(term));
    terms.iter().any(is_open) || certain.nth(terms.len()).is_none()
}

/// Removes the terms at one end that stand at the same places. `None` if two of them must differ.
fn strip_alike<'t>(
    side: Side,
    mut a: &'t [Term],
    mut b: &'t [Term],
) -> Option<(&'t [Term], &'t [Term])> {
    while let Some(((x, a_rest), (y, b_rest))) = side.split(a).zip(side.split(b)) {
        let may_be_equal = match (x, y, Unknown::of(x), Unknown::of(y)) {
            (Br(x), Br(y), ..) => std::ptr::eq(&x[..], &y[..]) || may_be_equal(x, y),
            _ if x == y => true,
            (.., Some(Unknown::Expr), _) | (.., Some(Unknown::Expr)) => break,
            _ if is_closure(x) || is_closure(y) => Unknown::of(x).or(Unknown::of(y)).is_some(),
            (Br(_), .., other) | (_, Br(_), other, _) => other == Some(Unknown::Term),
            (.., of_x, of_y) => of_x.or(of_y).is_some(),
        };
        if !may_be_equal {
            return None;
        }
        (a, b) = (a_rest, b_rest);
    }
    Some((a, b))
}

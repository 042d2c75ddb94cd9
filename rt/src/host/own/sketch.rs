//! Shows the crate's own values in a report, in Refal's notation and cut short.

use std::fmt::{Display, Write};

use super::super::probes::trace_call;
use super::general::{Number, opaque_type};
use super::place::At;
use crate::run::error::{Error, ErrorKind, SHOWN, most_shown};
use crate::run::failure::{NO_SENTENCE, Stop, stop};
use crate::storage::Term::{self, Sym};
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Symbol};
use crate::system::stack::stack_low;
use crate::values::notation::shown_up_to;

/// Generated code goes through a value and tells this what it meets, until it is full.
pub struct Sketch {
    text: String,
    /// Characters that wait for their quotes.
    letters: String,
    /// How many more symbols and parentheses it takes.
    room: usize,
    is_cut: bool,
}

impl Sketch {
    pub(super) fn of(draw: impl FnOnce(&mut Sketch)) -> String {
        Sketch::within(most_shown(SHOWN), draw)
    }

    fn within(room: usize, draw: impl FnOnce(&mut Sketch)) -> String {
        let (text, letters) = Default::default();
        let mut sketch = Sketch { text, letters, room, is_cut: false };
        draw(&mut sketch);
        sketch.end_letters();
        sketch.text + if sketch.is_cut { " ..." } else { "" }
    }

    /// It also ends where the stack does.
    pub fn is_full(&mut self) -> bool {
        self.is_cut |= stack_low();
        self.is_cut
    }

    fn takes_one(&mut self) -> bool {
        self.is_cut |= self.room == 0;
        self.room = self.room.saturating_sub(1);
        !self.is_cut
    }

    fn end_letters(&mut self) {
        if !self.letters.is_empty() {
            let letters = Expr::from(std::mem::take(&mut self.letters));
            self.write(shown_up_to(&letters, usize::MAX));
        }
    }

    fn write(&mut self, piece: impl Display) {
        let blank = if self.text.is_empty() || self.text.ends_with('(') { "" } else { " " };
        _ = write!(self.text, "{blank}{piece}");
    }

    /// A number, a word, or an opening parenthesis.
    pub fn piece(&mut self, piece: impl Display) {
        if self.takes_one() {
            self.end_letters();
            self.write(piece);
        }
    }

    pub fn close(&mut self) {
        if self.takes_one() {
            self.end_letters();
            self.text.push(')');
        }
    }

    pub fn letter(&mut self, letter: char) {
        if self.takes_one() {
            self.letters.push(letter);
        }
    }

    pub fn text(&mut self, text: &str) {
        text.chars().take(self.room.saturating_add(1)).for_each(|letter| self.letter(letter));
    }

    fn symbol(&mut self, symbol: Symbol) {
        match (symbol.as_char(), Number::of(&Sym(symbol)), opaque_type(symbol)) {
            (Some(letter), ..) => self.letter(letter),
            (_, Some(number), _) => self.piece(number),
            (.., Some(name)) => self.piece(format_args!("{{{name}}}")),
            _ => self.piece(shown_up_to(&[Sym(symbol)], 1)),
        }
    }

    pub fn term(&mut self, term: &Term) {
        for token in tokens(std::slice::from_ref(term)).take(self.room.saturating_add(1)) {
            match token {
                Token::Symbol(symbol) => self.symbol(symbol),
                Token::Open => self.piece('('),
                Token::Close => self.close(),
            }
        }
    }
}

/// What `draw` shows, once that is displayed.
pub fn drawn(draw: impl Fn(&mut Sketch)) -> impl Display {
    struct Drawn<F>(F);

    impl<F: Fn(&mut Sketch)> Display for Drawn<F> {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str(&Sketch::of(&self.0))
        }
    }

    Drawn(draw)
}

impl At {
    /// A call of its function begins.
    pub fn trace(self, argument: impl Fn(&mut Sketch)) {
        trace_call(self.function, self.site, &drawn(argument));
    }
}

/// As `notation::shown_up_to`, for terms that may hold the crate's values.
pub(crate) fn shown_within(terms: &[Term], room: usize) -> String {
    let is_hosted = |token| matches!(token, Token::Symbol(it) if it.hosted_code().is_some());
    match tokens(terms).take(room).any(is_hosted) {
        true => Sketch::within(room, |sketch| terms.iter().for_each(|term| sketch.term(term))),
        false => crate::values::notation::shown_up_to(terms, room),
    }
}

pub(super) fn shown(terms: &[Term]) -> String {
    Sketch::of(|sketch| terms.iter().for_each(|term| sketch.term(term)))
}

/// No sentence matches the argument that `draw` shows.
#[cold]
#[inline(never)]
pub fn no_match(at: At, draw: impl FnOnce(&mut Sketch)) -> Stop {
    stop(Error::call(at.function, NO_SENTENCE, None, at.site).with_argument(Sketch::of(draw)))
}

/// The last sentence has given its argument to a condition, which has then missed.
#[cold]
pub fn no_match_in_condition(at: At) -> Stop {
    at.refuse(NO_SENTENCE)
}

/// The value that `draw` shows is not of the type that it was to become.
#[cold]
#[inline(never)]
pub fn unfit(at: At, ty: &str, draw: impl FnOnce(&mut Sketch)) -> Stop {
    let cause = format!("expected {ty}, found `{}`", Sketch::of(draw));
    stop(Error::call(at.function, &cause, None, at.site).of_kind(ErrorKind::Mismatch))
}

#[cfg(test)]
mod tests {
    use super::super::general::integer_term;
    use super::*;

    #[test]
    fn a_sketch_reads_as_source_and_is_cut() {
        let terms: Expr = "(Var ('a\\n')) \"x y\" ()".parse().unwrap();
        let terms = terms + Expr::from(integer_term(-5));
        assert_eq!(shown(&terms), "(Var ('a\\n')) \"x y\" () -5");
        assert_eq!(shown(&Expr::from("a".repeat(301))), format!("'{}' ...", "a".repeat(300)));
    }
}

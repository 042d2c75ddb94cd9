//! Turns a pattern into tests. A variable is only a place in the registers.
//!
//! Each level is tested from both ends, up to its e-variables. What lies between them is a window,
//! which a repeated variable shortens, or else a search. Searches come in the order of the text.

use super::{Compiler, Element, Level, Variable, element, is_e_variable, rigid_length};
use crate::interpreter::code::{
    Filter, Length, Op, Path, Pattern, Range, Search, Subject, Value, Wanted,
};
use crate::machine::rules::{Place, Side};
use crate::storage::Term::{self, Sym};
use crate::storage::symbol::ch;
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Symbol};
use crate::system::stack::{grow, stack_low};

/// The tests of a level that wait for those that miss more often.
#[derive(Default)]
struct Later {
    /// The terms that must be symbols, as bits.
    symbols: u32,
    parens: Vec<(usize, Path)>,
}

/// The levels whose windows are not matched yet, in the order of the text.
type Windows = Vec<usize>;

fn length_of(elements: &[Term]) -> Length {
    let least = elements.iter().filter(|term| !is_e_variable(term)).count();
    Length { least: least as u32, spare: if least < elements.len() { u32::MAX / 2 } else { 0 } }
}

fn name_of(variable: &Term) -> [Symbol; 2] {
    if let Element::Variable(name) = element(variable) { name } else { unreachable!() }
}

impl<'t> Compiler<'_, 't> {
    pub(super) fn pattern(&mut self, subject: Subject, pattern: &'t Expr, place: Place) {
        let known = self.repeated_in(pattern);
        self.code.patterns.push(Pattern { terms: pattern.clone(), place, known });
        let (terms, rest) = pattern.split_at(subject.format.terms as usize);
        let (mut later, mut windows) = (Later::default(), Windows::new());
        for (index, term) in terms.iter().enumerate() {
            self.term(term, index, Path::of(subject.first + index as u32), &mut later);
        }
        self.open_all(&later, terms, &mut windows);
        if subject.format.has_rest {
            self.level(Path::of(subject.first + subject.format.terms), rest, false, &mut windows);
        }
        if later.symbols != 0 {
            self.emit(Op::SymbolRegisters(later.symbols, self.on_miss.0));
        }
        while !windows.is_empty() {
            let (before, mut left) = ((self.variables.len(), self.here()), Windows::new());
            windows.into_iter().for_each(|level| self.narrow(level, &mut left));
            windows = left;
            if before == (self.variables.len(), self.here()) {
                let mut found = Windows::new();
                self.search(windows[0], &mut found);
                windows.splice(..1, found);
            }
        }
    }

    /// The variables of earlier patterns that occur in this one.
    fn repeated_in(&self, pattern: &[Term]) -> Vec<([Symbol; 2], Value)> {
        let (mut known, mut last) = (Vec::new(), [Token::Close; 2]);
        for token in tokens(pattern) {
            if let ([Token::Open, Token::Symbol(kind)], Token::Symbol(index)) = (last, token)
                && let Some(Variable { name, value, .. }) = self.variable([kind, index])
                && !known.contains(&(*name, *value))
            {
                known.push((*name, *value));
            }
            last = [last[1], token];
        }
        known
    }

    /// Tests all of a level but its window.
    fn level(
        &mut self,
        mut path: Path,
        elements: &'t [Term],
        is_parens: bool,
        windows: &mut Windows,
    ) {
        if stack_low() {
            return grow(|| self.level(path, elements, is_parens, windows));
        }
        let (length, miss) = (length_of(elements), self.on_miss.0);
        match elements {
            [Sym(tag), ..] => self.emit(Op::Tagged(path, length, miss, *tag)),
            _ if is_parens => self.emit(Op::Parens(path, length, miss)),
            _ if length.least == 0 && length.spare > 0 => {}
            _ => self.emit(Op::Length(path.register, length, miss)),
        }
        if !path.can_go_deeper() {
            self.emit(Op::Bind(Value::Term(path)));
            path = Path::of(self.new_register());
        }
        let left = rigid_length(elements);
        let right = rigid_length(elements[left..].iter().rev());
        let (own, end) = (self.levels.len(), elements.len() - right);
        self.levels.push(Level { path, elements, is_parens, left, right });
        let (mut before, mut after) = (Later::default(), Later::default());
        let tag = usize::from(matches!(elements, [Sym(_), ..]));
        self.terms(path, &elements[..left], tag, 0, &mut before);
        self.terms(path, elements, end, -(elements.len() as i32), &mut after);
        self.open_all(&before, elements, windows);
        windows.extend((left < end).then_some(own));
        self.open_all(&after, elements, windows);
        if before.symbols != 0 {
            self.emit(Op::Symbols(path, before.symbols, miss));
        }
    }

    /// Tests `elements` from `start` on. The index of each in `level` is its own and `shift`.
    fn terms(
        &mut self,
        level: Path,
        elements: &[Term],
        mut start: usize,
        shift: i32,
        later: &mut Later,
    ) {
        for run in elements[start..].chunk_by(|a, b| matches!((a, b), (Sym(_), Sym(_)))) {
            let index = start as i32 + shift;
            match run {
                [only] => self.term(only, start, level.child(index), later),
                _ => self.emit(Op::Text(Box::new((level, index, run.to_vec())), self.on_miss.0)),
            }
            start += run.len();
        }
    }

    /// `place` is that of the term among the elements of its level.
    fn term(&mut self, term: &Term, place: usize, path: Path, later: &mut Later) {
        let miss = self.on_miss.0;
        let name = match element(term) {
            Element::Symbol(symbol) => return self.emit(Op::Is(path, symbol, miss)),
            Element::Parens(_) => return later.parens.push((place, path)),
            _ => name_of(term),
        };
        if let Some(&Variable { value: Value::Term(known), .. }) = self.variable(name) {
            return self.emit(Op::SameTerm(path, known, miss));
        }
        self.variables.push(Variable { name, value: Value::Term(path), origin: None });
        if name[0] == ch!('s') {
            let index = path.parent().map_or(path.register, |(_, index)| index as u32);
            match 1_u32.checked_shl(index) {
                Some(bit) => later.symbols |= bit,
                None => self.emit(Op::Symbol(path, miss)),
            }
        }
    }

    fn open_all(&mut self, later: &Later, elements: &'t [Term], windows: &mut Windows) {
        for &(place, path) in &later.parens {
            let Element::Parens(inner) = element(&elements[place]) else { unreachable!() };
            self.level(path, inner, true, windows);
        }
    }

    fn window(&self, level: usize) -> (Range, &'t [Term]) {
        let Level { path, elements, left, right, .. } = self.levels[level];
        let range = Range { level: path, left: left as u32, right: right as u32, before: None };
        (range, &elements[left..elements.len() - right])
    }

    fn known_terms(&self, variable: &Term) -> Option<Range> {
        match self.variable(name_of(variable))?.value {
            Value::Terms(range) => Some(range),
            Value::Term(_) => None,
        }
    }

    fn bind_first(&mut self, level: usize, range: Range) {
        let Level { elements, left, .. } = self.levels[level];
        let (name, value) = (name_of(&elements[left]), Value::Terms(range));
        self.variables.push(Variable { name, value, origin: Some((level, left)) });
    }

    /// Does what needs no search, and adds what is left of the window to `windows`.
    fn narrow(&mut self, level: usize, windows: &mut Windows) {
        let ((range, elements), miss) = (self.window(level), self.on_miss.0);
        let (side, known, rest) = match elements {
            [only] => match self.known_terms(only) {
                Some(known) => return self.emit(Op::Same(Box::new([range, known]), miss)),
                None => return self.bind_first(level, range),
            },
            [first, rest @ ..] if let Some(known) = self.known_terms(first) => {
                (Side::Left, known, rest)
            }
            [rest @ .., last] if let Some(known) = self.known_terms(last) => {
                (Side::Right, known, rest)
            }
            _ => return windows.push(level),
        };
        self.emit(Op::Strip(Box::new([range, known]), side, miss));
        let register = self.new_register();
        self.level(Path::of(register), rest, false, windows);
    }

    fn search(&mut self, level: usize, windows: &mut Windows) {
        let ((range, elements), lengthen) = (self.window(level), self.label());
        let (rest, register) = (&elements[1..], self.new_register());
        let search =
            Search { register, least: length_of(rest).least, filter: self.filter(&rest[0]) };
        self.emit(Op::Bind(Value::Terms(range)));
        self.emit(Op::Search(Box::new(search.clone()), self.on_miss.0));
        self.place(lengthen);
        self.emit(Op::Lengthen(Box::new(search), self.on_miss.0));
        self.on_miss = lengthen;
        self.bind_first(level, Range { before: Some(register), ..range });
        self.level(Path::of(register), rest, false, windows);
    }

    /// For the term of a pattern that follows an open variable.
    fn filter(&self, next: &Term) -> Option<Filter> {
        let filter = |term: &Term, inside: Option<u32>| {
            let known = |name| self.variable(name).map(|it| Wanted::Known(it.value));
            let (is_enclosed, wanted) = match element(term) {
                Element::Symbol(symbol) => (false, Wanted::Constant(Sym(symbol))),
                Element::Variable(name) => (false, known(name)?),
                Element::Parens([only]) if is_e_variable(only) => (true, known(name_of(only))?),
                _ => return None,
            };
            Some(Filter { inside, is_enclosed, wanted })
        };
        filter(next, None).or_else(|| {
            let Element::Parens(inner) = element(next) else { return None };
            let placed = (0..).zip(inner).take(rigid_length(inner) + 1);
            let filters = placed.filter_map(|(index, term)| filter(term, Some(index)));
            // A tag is most likely the same in all the terms.
            filters.min_by_key(|filter| matches!(filter.wanted, Wanted::Constant(_)))
        })
    }
}

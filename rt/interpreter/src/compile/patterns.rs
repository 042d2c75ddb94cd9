//! Turns a pattern into tests. A variable is only a place in the registers.
//!
//! Each level is tested from both ends, up to its e-variables. What lies between them is a window,
//! which a repeated variable shortens, or else a search.

use refal_rt::Term::Sym;
use refal_rt::compiler::evaluation::{grow, stack_low};
use refal_rt::compiler::rules::{Element, Kind, Matcher, Place, Side, Variable, all_elements};

use super::state::{Bound, Compiler, Level, rigid_length};
use crate::code::{Filter, Length, Op, Path, Pattern, Range, Search, Subject, Value, Wanted};

/// The tests of a level that wait for those that miss more often.
#[derive(Default)]
struct Later {
    /// The terms that must be symbols, as bits.
    symbols: u32,
    parens: Vec<(usize, Path)>,
}

/// The levels whose windows are not matched yet, in the order of the text.
type Windows = Vec<usize>;

fn length_of(elements: &[Element]) -> Length {
    let least = elements.iter().filter(|term| !term.is_e_variable()).count();
    Length { least: least as u32, spare: if least < elements.len() { u32::MAX / 2 } else { 0 } }
}

impl<'r> Compiler<'r> {
    pub(super) fn pattern(&mut self, subject: Subject, pattern: &'r [Element], place: Place) {
        let known = self.repeated_in(pattern);
        self.code.patterns.push(Pattern { elements: pattern, place, known });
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
        self.match_levels(windows);
    }

    /// The variables of earlier patterns that occur in this one.
    fn repeated_in(&self, pattern: &[Element]) -> Vec<(Variable, Value)> {
        let mut known = Vec::new();
        for element in all_elements(pattern) {
            if let Element::Variable(variable) = *element
                && let Some(value) = self.value_of(element)
                && !known.contains(&(variable, value))
            {
                known.push((variable, value));
            }
        }
        known
    }

    /// If it is a variable that has one.
    fn value_of(&self, element: &Element) -> Option<Value> {
        let Element::Variable(variable) = element else { return None };
        self.variables.get(variable).map(|bound| bound.value)
    }

    /// Tests all of a level but its window.
    fn level(
        &mut self,
        mut path: Path,
        elements: &'r [Element],
        is_parens: bool,
        windows: &mut Windows,
    ) {
        if stack_low() {
            return grow(|| self.level(path, elements, is_parens, windows));
        }
        let (length, miss) = (length_of(elements), self.on_miss.0);
        match elements {
            [Element::Symbol(tag), ..] => self.emit(Op::Tagged(path, length, miss, *tag)),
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
        let tag = usize::from(matches!(elements, [Element::Symbol(_), ..]));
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
        elements: &[Element],
        mut start: usize,
        shift: i32,
        later: &mut Later,
    ) {
        let symbol =
            |it: &Element| if let Element::Symbol(it) = *it { Some(Sym(it)) } else { None };
        for run in elements[start..].chunk_by(|a, b| symbol(a).and(symbol(b)).is_some()) {
            let index = start as i32 + shift;
            match run {
                [only] => self.term(only, start, level.child(index), later),
                _ => {
                    let text = Box::new((level, index, run.iter().filter_map(symbol).collect()));
                    self.emit(Op::Text(text, self.on_miss.0))
                }
            }
            start += run.len();
        }
    }

    /// `place` is that of the term among the elements of its level.
    fn term(&mut self, term: &Element, place: usize, path: Path, later: &mut Later) {
        let miss = self.on_miss.0;
        let variable = match *term {
            Element::Symbol(symbol) => return self.emit(Op::Is(path, symbol, miss)),
            Element::Parens(_) => return later.parens.push((place, path)),
            Element::Variable(variable) => variable,
        };
        if let Some(Value::Term(known)) = self.value_of(term) {
            return self.emit(Op::SameTerm(path, known, miss));
        }
        self.variables.insert(variable, Bound { value: Value::Term(path), origin: None });
        if variable.kind == Kind::Symbol {
            let index = path.parent().map_or(path.register, |(_, index)| index as u32);
            match 1_u32.checked_shl(index) {
                Some(bit) => later.symbols |= bit,
                None => self.emit(Op::Symbol(path, miss)),
            }
        }
    }

    fn open_all(&mut self, later: &Later, elements: &'r [Element], windows: &mut Windows) {
        for &(place, path) in &later.parens {
            self.level(path, elements[place].inside(), true, windows);
        }
    }

    fn window(&self, level: usize) -> (Range, &'r [Element]) {
        let Level { path, elements, left, right, .. } = self.levels[level];
        let range = Range { level: path, left: left as u32, right: right as u32, before: None };
        (range, &elements[left..elements.len() - right])
    }

    fn known_terms(&self, variable: &Element) -> Option<Range> {
        match self.value_of(variable)? {
            Value::Terms(range) => Some(range),
            Value::Term(_) => None,
        }
    }

    fn bind_first(&mut self, level: usize, range: Range) {
        let Level { elements, left, .. } = self.levels[level];
        let Element::Variable(variable) = elements[left] else {
            unreachable!("it begins a window")
        };
        let bound = Bound { value: Value::Terms(range), origin: Some((level, left)) };
        self.variables.insert(variable, bound);
    }

    /// For the term of a pattern that follows an open variable.
    fn filter(&self, next: &Element) -> Option<Filter> {
        let filter = |term: &Element, inside: Option<u32>| {
            let (is_enclosed, wanted) = match (term, term.inside()) {
                (Element::Symbol(symbol), _) => (false, Wanted::Constant(Sym(*symbol))),
                (Element::Variable(_), _) => (false, Wanted::Known(self.value_of(term)?)),
                (_, [only]) if only.is_e_variable() => (true, Wanted::Known(self.value_of(only)?)),
                _ => return None,
            };
            Some(Filter { inside, is_enclosed, wanted })
        };
        filter(next, None).or_else(|| {
            let inner = next.inside();
            let placed = (0..).zip(inner).take(rigid_length(inner) + 1);
            let filters = placed.filter_map(|(index, term)| filter(term, Some(index)));
            // A tag is most likely the same in all the terms.
            filters.min_by_key(|filter| matches!(filter.wanted, Wanted::Constant(_)))
        })
    }
}

impl Matcher<usize> for Compiler<'_> {
    fn narrow(&mut self, level: usize, windows: &mut Windows) {
        let ((range, elements), miss) = (self.window(level), self.on_miss.0);
        let known_end = [Side::Left, Side::Right].into_iter().find_map(|side| {
            let (end, rest) = side.split(elements)?;
            Some((side, self.known_terms(end)?, rest))
        });
        match known_end {
            None if elements.len() == 1 => self.bind_first(level, range),
            None => windows.push(level),
            Some((_, known, [])) => self.emit(Op::Same(Box::new([range, known]), miss)),
            Some((side, known, rest)) => {
                self.emit(Op::Strip(Box::new([range, known]), side, miss));
                let register = self.new_register();
                self.level(Path::of(register), rest, false, windows);
            }
        }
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

    fn progress(&self) -> usize {
        self.variables.len() + self.code.ops.len()
    }
}

//! Declared types, with their names resolved, and the rows that hold at least their values.

use std::ops::Range;
use std::rc::Rc;

use refal_rt::Symbol;
use refal_rt::generated::Chars;
use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::Grammar;
use super::rows::{Row, Type};
use super::terms::{Atom, Sorts, Terms};
use crate::graph::fixpoint::reachable;
use crate::graph::{FnId, ModuleId};
use crate::syntax::types::Form;

/// A name that is defined through more names than this is taken for a list of its terms.
const MAX_DEPTH: usize = 50;

/// The names that need no declaration.
pub const BUILT_IN: [&str; 7] =
    ["s.CHAR", "s.NUMBER", "s.WORD", "s.ANY", "t.ANY", "e.ANY", "e.INTEGER"];

/// A set of expressions, exactly as it is declared.
#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    Symbol(Symbol),
    /// One term of any of these sorts. Zero counts as positive.
    Sorts(Sorts),
    /// The place of a definition.
    Name(usize),
    Parens(Rc<Meaning>),
    Sequence(Rc<[Meaning]>),
    Choice(Rc<[Meaning]>),
    Repeat(Rc<Meaning>),
}

#[derive(Clone)]
pub struct Format {
    pub argument: Meaning,
    pub result: Meaning,
}

#[derive(Default)]
pub struct Declared {
    /// Each type's name and meaning.
    pub definitions: Vec<(String, Meaning)>,
    /// A module's own names, and under `None` the first of each in any module.
    places: FxHashMap<(Option<ModuleId>, String), usize>,
    /// A function may have several.
    pub formats: FxHashMap<FnId, Vec<Format>>,
}

impl Meaning {
    pub fn any() -> Meaning {
        Meaning::Repeat(Meaning::Sorts(Sorts::ALL).into())
    }

    fn several(self) -> Meaning {
        Meaning::Sequence([self.clone(), Meaning::Repeat(self.into())].into())
    }

    fn built_in(name: &str) -> Option<Meaning> {
        let number = Meaning::Sorts(Sorts::POSITIVE);
        Some(match name {
            "s.CHAR" => Meaning::Sorts(Sorts::CHAR),
            "s.NUMBER" => number,
            "s.WORD" => Meaning::Sorts(Sorts::WORD),
            "s.ANY" => Meaning::Sorts(Sorts::SYMBOL),
            "t.ANY" => Meaning::Sorts(Sorts::ALL),
            "e.ANY" => Meaning::any(),
            "e.INTEGER" => {
                let digits = number.several();
                let negative = [Meaning::Symbol(Symbol::char('-')), digits.clone()];
                Meaning::Choice([digits, Meaning::Sequence(negative.into())].into())
            }
            _ => return None,
        })
    }
}

impl Declared {
    /// Gives a place to a name, unless the module has one of it. It means anything, so far.
    pub fn add_name(&mut self, module: ModuleId, name: &str) -> Option<usize> {
        let place = self.definitions.len();
        if *self.places.entry((Some(module), name.into())).or_insert(place) != place {
            return None;
        }
        self.places.entry((None, name.into())).or_insert(place);
        self.definitions.push((name.into(), Meaning::any()));
        Some(place)
    }

    /// Visits all the parts of its types and formats.
    pub fn for_each_part(&self, visit: &mut impl FnMut(&Meaning)) {
        let formats = self.formats.values().flatten().flat_map(|it| [&it.argument, &it.result]);
        let mut waiting = Vec::from_iter(self.definitions.iter().map(|(_, it)| it).chain(formats));
        // `+` puts one part in two places.
        let mut seen = FxHashSet::default();
        while let Some(meaning) = waiting.pop() {
            visit(meaning);
            match meaning {
                Meaning::Sequence(parts) | Meaning::Choice(parts)
                    if seen.insert(parts.as_ptr()) =>
                {
                    waiting.extend(&parts[..])
                }
                Meaning::Parens(inner) | Meaning::Repeat(inner)
                    if seen.insert(Rc::as_ptr(inner)) =>
                {
                    waiting.push(inner)
                }
                _ => {}
            }
        }
    }

    /// `unknown` gets the names that have no definition. Each means all that its letter allows.
    pub fn meaning(
        &self,
        form: &Form,
        (module, chars): (ModuleId, Chars),
        unknown: &mut impl FnMut(&str, &Range<usize>),
    ) -> Meaning {
        let mut inner = |form: &Form| self.meaning(form, (module, chars), unknown);
        match form {
            Form::Symbol(symbol) => Meaning::Symbol(*symbol),
            Form::Text(text) => {
                let text = chars.decode(text);
                Meaning::Sequence(
                    text.iter().filter_map(|it| it.as_symbol()).map(Meaning::Symbol).collect(),
                )
            }
            Form::Parens(form) => Meaning::Parens(inner(form).into()),
            Form::Named => Meaning::Sorts(Sorts::NAMED),
            Form::Sequence(forms) => Meaning::Sequence(forms.iter().map(inner).collect()),
            Form::Choice(forms) => Meaning::Choice(forms.iter().map(inner).collect()),
            Form::Repeat(form) => Meaning::Repeat(inner(form).into()),
            Form::Several(form) => inner(form).several(),
            Form::Name(name, place) => [Some(module), None]
                .into_iter()
                .find_map(|scope| self.places.get(&(scope, name.clone())))
                .map(|place| Meaning::Name(*place))
                .or_else(|| Meaning::built_in(name))
                .unwrap_or_else(|| {
                    unknown(name, place);
                    Meaning::built_in(&format!("{}ANY", &name[..2])).expect("it has a letter")
                }),
        }
    }
}

/// Makes rows of declared types. A repeat of several terms loses their order, and so does a name
/// that holds itself outside parentheses.
pub struct Approximation<'d> {
    declared: &'d Declared,
    /// `None` while it is being made.
    names: FxHashMap<usize, Option<Type>>,
    /// By the address of their meaning, which they keep.
    made: FxHashMap<*const Meaning, (Rc<Meaning>, Type)>,
    unfilled: Vec<(Atom, Rc<Meaning>)>,
    depth: usize,
}

impl<'d> Approximation<'d> {
    pub fn new(declared: &'d Declared) -> Approximation<'d> {
        let (names, made) = Default::default();
        Approximation { declared, names, made, unfilled: Vec::new(), depth: 0 }
    }

    pub fn of(&mut self, grammar: &mut Grammar, meaning: &Meaning) -> Type {
        let value = self.rows(grammar, meaning);
        while let Some((brackets, inner)) = self.unfilled.pop() {
            let contents = self.rows(grammar, &inner);
            grammar.set_contents(brackets, contents);
        }
        value
    }

    fn rows(&mut self, grammar: &mut Grammar, meaning: &Meaning) -> Type {
        match meaning {
            Meaning::Symbol(symbol) => grammar.literal([*symbol]),
            Meaning::Sorts(sorts) => {
                let zero = sorts.meets(Sorts::POSITIVE).then_some(Atom::ZERO);
                let terms = grammar.set_of(*sorts, zero.into_iter().collect());
                grammar.term(terms)
            }
            Meaning::Name(place) => self.named(grammar, *place),
            Meaning::Sequence(parts) => parts.iter().fold(Row::EMPTY.into(), |front, part| {
                let back = self.rows(grammar, part);
                grammar.concatenation(&front, &back)
            }),
            Meaning::Choice(choices) => {
                let mut rows = Vec::new();
                choices.iter().for_each(|choice| rows.extend(self.rows(grammar, choice).rows()));
                grammar.simplified(rows.into_iter().collect())
            }
            Meaning::Parens(inner) | Meaning::Repeat(inner) => {
                if let Some((_, value)) = self.made.get(&Rc::as_ptr(inner)) {
                    return value.clone();
                }
                let value = if matches!(meaning, Meaning::Repeat(_)) {
                    let once = self.rows(grammar, inner);
                    let terms = grammar.terms_in(&once);
                    grammar.list(terms)
                } else {
                    let brackets = grammar.new_brackets(tag_of(inner));
                    self.unfilled.push((brackets, inner.clone()));
                    let terms = grammar.alone(brackets);
                    grammar.term(terms)
                };
                self.made.insert(Rc::as_ptr(inner), (inner.clone(), value.clone()));
                value
            }
        }
    }

    fn named(&mut self, grammar: &mut Grammar, place: usize) -> Type {
        match self.names.get(&place) {
            Some(Some(value)) => return value.clone(),
            None if self.depth < MAX_DEPTH => {}
            _ => return self.list_of_terms(grammar, place),
        }
        self.names.insert(place, None);
        self.depth += 1;
        let value = self.rows(grammar, &self.declared.definitions[place].1);
        self.depth -= 1;
        self.names.insert(place, Some(value.clone()));
        value
    }

    fn list_of_terms(&mut self, grammar: &mut Grammar, place: usize) -> Type {
        let (declared, mut terms) = (self.declared, Terms::NONE);
        reachable([place], |place, names| {
            let mut waiting = vec![&declared.definitions[place].1];
            while let Some(meaning) = waiting.pop() {
                match meaning {
                    Meaning::Name(place) => names.push(*place),
                    Meaning::Sequence(parts) | Meaning::Choice(parts) => waiting.extend(&parts[..]),
                    Meaning::Repeat(inner) => waiting.push(inner),
                    Meaning::Symbol(_) | Meaning::Sorts(_) | Meaning::Parens(_) => {
                        let value = self.rows(grammar, meaning);
                        let own = grammar.terms_in(&value);
                        terms = grammar.union(terms, own);
                    }
                }
            }
        });
        grammar.list(terms)
    }
}

fn tag_of(meaning: &Meaning) -> Option<Symbol> {
    match meaning {
        Meaning::Symbol(symbol) => Some(*symbol),
        Meaning::Sequence(parts) => tag_of(parts.first()?),
        _ => None,
    }
}

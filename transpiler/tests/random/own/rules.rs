//! Random rules that are right in their types. Only some of their functions have a signature.

use std::fmt::{self, Display};

use fastrand::Rng;

use super::types::{Enums, Type, Value, Variant, any_type, word};

#[derive(Clone, Debug)]
pub enum Term {
    Symbol(Value),
    /// With its kind, as in `e.3`.
    Variable(String),
    Parens(Vec<Term>),
    Call(String, Vec<Term>),
}

pub struct Sentence {
    pub pattern: Vec<Term>,
    pub conditions: Vec<(Vec<Term>, Vec<Term>)>,
    pub result: Vec<Term>,
    pub block: Option<Vec<Sentence>>,
}

/// One term of the type, or any number.
#[derive(Clone, PartialEq)]
pub struct Place {
    pub ty: Type,
    pub is_run: bool,
}

pub struct Function {
    pub name: String,
    pub params: Vec<Place>,
    pub results: Vec<Place>,
    pub is_entry: bool,
    pub sentences: Vec<Sentence>,
}

/// Terms that a pattern has bound, and that can stand in a result as they are.
#[derive(Clone)]
struct Known {
    terms: Vec<Term>,
    place: Place,
    /// Whether it is a proper part of the function's first parameter.
    is_smaller: bool,
}

pub struct Writer<'a> {
    rng: &'a mut Rng,
    enums: &'a Enums,
    pub functions: Vec<Function>,
    current: usize,
    known: Vec<Known>,
    variables: usize,
    /// How often a value goes through the store, and so loses its type. 0 is never.
    leaks: u32,
}

fn one(ty: &Type) -> Place {
    Place { ty: ty.seen(), is_run: false }
}

fn many(ty: &Type) -> Place {
    Place { ty: ty.seen(), is_run: true }
}

fn symbol(name: &str) -> Term {
    Term::Symbol(word(name))
}

fn call(name: &str, argument: Vec<Term>) -> Term {
    Term::Call(name.into(), argument)
}

pub fn functions(rng: &mut Rng, enums: &Enums) -> Vec<Function> {
    let leaks = [0, 0, 0, 12][rng.usize(..4)];
    let mut writer = Writer {
        rng,
        enums,
        functions: Vec::new(),
        current: 0,
        known: Vec::new(),
        variables: 0,
        leaks,
    };
    let count = writer.rng.usize(3..=6);
    for index in 0..count {
        let is_entry = index + 1 == count || writer.rng.u32(..3) == 0;
        let (params, results) =
            (writer.format(is_entry, 3), writer.format(is_entry, if is_entry { 1 } else { 2 }));
        writer.functions.push(Function {
            name: format!("F{index}"),
            params,
            results,
            is_entry,
            sentences: Vec::new(),
        });
    }
    for index in 0..count {
        (writer.current, writer.variables) = (index, 0);
        let Function { params, results, .. } = &writer.functions[index];
        writer.functions[index].sentences = writer.sentences(&params.clone(), &results.clone(), 0);
    }
    writer.functions
}

impl Writer<'_> {
    fn chance(&mut self, one_in: u32) -> bool {
        one_in > 0 && self.rng.u32(..one_in) == 0
    }

    fn format(&mut self, is_declared: bool, most: usize) -> Vec<Place> {
        let known = if is_declared { self.enums.declared } else { self.enums.all.len() };
        let mut places: Vec<_> = (0..self.rng.usize(1..=most))
            .map(|_| Place { ty: any_type(self.rng, known, known, 0), is_run: false })
            .collect();
        if self.chance(3) {
            let at = self.rng.usize(..places.len());
            places[at].is_run = true;
        }
        places
    }

    fn sentences(&mut self, subject: &[Place], results: &[Place], depth: u32) -> Vec<Sentence> {
        let count = self.rng.usize(1..=if depth == 0 { 4 } else { 2 });
        let is_total = !self.chance(10);
        (0..count + usize::from(is_total))
            .map(|at| self.sentence(subject, results, depth, at == count))
            .collect()
    }

    fn sentence(
        &mut self,
        subject: &[Place],
        results: &[Place],
        depth: u32,
        takes_all: bool,
    ) -> Sentence {
        let outer = self.known.len();
        let pattern = self.row_pattern(subject, takes_all, depth == 0);
        let mut conditions = Vec::new();
        while self.chance(4) {
            let (value, places) = self.subject();
            let is_sure = takes_all || self.chance(2);
            conditions.push((value, self.row_pattern(&places, is_sure, false)));
        }
        let (result, block) = if depth < 2 && self.chance(5) {
            let (value, places) = self.subject();
            (value, Some(self.sentences(&places, results, depth + 1)))
        } else {
            let mut result = self.row(results, 0);
            if self.chance(8) {
                let shown =
                    self.known.get(self.rng.usize(..=self.known.len())).map(|it| it.terms.clone());
                result.insert(
                    self.rng.usize(..=result.len()),
                    call("Prout", shown.unwrap_or_default()),
                );
            }
            (result, None)
        };
        self.known.truncate(outer);
        Sentence { pattern, conditions, result, block }
    }

    /// The value of a condition or a block, and its format.
    fn subject(&mut self) -> (Vec<Term>, Vec<Place>) {
        let callee = self.rng.usize(..=self.current);
        if let Some(call) = self.call_of(callee, 1).filter(|_| !self.chance(4)) {
            return (vec![call], self.functions[callee].results.clone());
        }
        if self.chance(3) {
            let number = one(&Type::Number("i64"));
            return (
                vec![call("Compare", self.row(&[number.clone(), number], 1))],
                vec![one(&Type::Char)],
            );
        }
        match self.known.get(self.rng.usize(..=self.known.len())).cloned() {
            Some(Known { terms, place, .. }) => (terms, vec![place]),
            None => {
                let places = self.format(false, 2);
                (self.row(&places, 1), places)
            }
        }
    }

    fn variable(&mut self, place: &Place, is_smaller: bool) -> Term {
        self.variables += 1;
        let is_symbol = matches!(place.ty, Type::Number(_) | Type::Char | Type::Bool | Type::Tag);
        let kind = if place.is_run {
            'e'
        } else if is_symbol && !self.chance(4) {
            's'
        } else {
            't'
        };
        let term = Term::Variable(format!("{kind}.{}", self.variables));
        self.known.push(Known { terms: vec![term.clone()], place: place.clone(), is_smaller });
        term
    }

    fn pick(&mut self, place: &Place, must_be_smaller: bool) -> Option<Vec<Term>> {
        let all: Vec<_> = self
            .known
            .iter()
            .filter(|it| it.place == *place && (it.is_smaller || !must_be_smaller))
            .collect();
        all.get(self.rng.usize(..all.len().max(1))).map(|it| it.terms.clone())
    }

    fn row_pattern(&mut self, places: &[Place], takes_all: bool, is_argument: bool) -> Vec<Term> {
        let mut terms = Vec::new();
        for (at, place) in places.iter().enumerate() {
            let (place, shrinks) =
                (Place { ty: place.ty.seen(), ..*place }, is_argument && at == 0);
            match place.is_run {
                _ if takes_all || (at > 0 && self.chance(2)) => {
                    terms.push(self.variable(&place, false))
                }
                true => terms.extend(self.run_pattern(&place.ty, 1, shrinks)),
                false => terms.push(self.opening(&place.ty, 0, shrinks)),
            }
        }
        terms
    }

    fn run_pattern(&mut self, element: &Type, depth: u32, shrinks: bool) -> Vec<Term> {
        let forms = [
            "", "t", "e", "te", "te", "te", "et", "tte", "ete", "ete", "etete", "ee", "tet", "ke",
            "eke", "k",
        ];
        let form = forms[self.rng.usize(..forms.len())];
        let parts = form.chars().flat_map(|kind| match kind {
            't' => vec![self.pattern(element, depth + 1, shrinks)],
            'k' if self.known.iter().any(|it| it.place == many(element)) => {
                self.pick(&many(element), false).unwrap()
            }
            _ => vec![self.variable(&many(element), shrinks && form.contains('t'))],
        });
        parts.collect()
    }

    fn pattern(&mut self, ty: &Type, depth: u32, shrinks: bool) -> Term {
        if let Some([again @ Term::Variable(_)]) =
            self.pick(&one(ty), false).as_deref().filter(|_| self.chance(7))
        {
            return again.clone();
        }
        if depth > 2 || !self.chance(4) {
            self.variable(&one(ty), shrinks)
        } else {
            self.opening(&ty.seen(), depth, shrinks)
        }
    }

    /// A pattern that looks into the term.
    fn opening(&mut self, ty: &Type, depth: u32, shrinks: bool) -> Term {
        let tagged = |this: &mut Self, tag: Term, fields: &[Type]| {
            Term::Parens(
                [tag]
                    .into_iter()
                    .chain(fields.iter().map(|it| this.pattern(it, depth + 1, shrinks)))
                    .collect(),
            )
        };
        let term = match ty {
            Type::Number(_) => Term::Symbol(Value::Number(self.rng.i64(0..3))),
            Type::Char if self.chance(2) => {
                Term::Symbol(Value::Char(['+', '0', '-'][self.rng.usize(..3)]))
            }
            Type::Char | Type::Bool => Term::Symbol(self.enums.value(self.rng, ty, 0)),
            Type::Tag | Type::Pointer(..) => return self.variable(&one(ty), false),
            Type::String => Term::Parens(self.run_pattern(&Type::Char, depth, shrinks)),
            Type::Vec(element) => Term::Parens(self.run_pattern(element, depth, shrinks)),
            Type::Option(_) if self.chance(3) => symbol("None"),
            Type::Option(inner) => tagged(self, symbol("Some"), std::slice::from_ref(inner)),
            Type::Tuple(fields) => {
                Term::Parens(fields.iter().map(|it| self.pattern(it, depth + 1, shrinks)).collect())
            }
            Type::Data(index) => {
                let all = &self.enums.all[*index];
                let Variant { name, fields, .. } = &all[self.rng.usize(..all.len())];
                let is_plain = |other: &Variant| {
                    other.fields == *fields
                        || other.fields.as_ref().map(Vec::len) != fields.as_ref().map(Vec::len)
                };
                self.variables += 1;
                let tag = if all.iter().all(is_plain) && self.chance(3) {
                    Term::Variable(format!("s.{}", self.variables))
                } else {
                    symbol(name)
                };
                fields.as_ref().map_or(tag.clone(), |fields| tagged(self, tag, fields))
            }
        };
        // The comparison's signs are no values of a character's type here.
        if !matches!(ty, Type::Char) {
            self.known.push(Known { terms: vec![term.clone()], place: one(ty), is_smaller: false });
        }
        term
    }

    fn row(&mut self, places: &[Place], depth: u32) -> Vec<Term> {
        let part = |place: &Place| {
            if place.is_run {
                self.run(&place.ty.seen(), depth)
            } else {
                vec![self.term(&place.ty.seen(), depth)]
            }
        };
        places.iter().flat_map(part).collect()
    }

    /// A function calls those before it, and itself on a part of its argument.
    fn call_of(&mut self, callee: usize, depth: u32) -> Option<Term> {
        let params = self.functions[callee].params.clone();
        let first = Place { ty: params[0].ty.seen(), ..params[0] };
        let mut argument = match callee == self.current {
            true => self.pick(&first, true).or_else(|| self.rebuilt_smaller(&first))?,
            false => self.row(&params[..1], depth + 1),
        };
        argument.extend(self.row(&params[1..], depth + 1));
        let name = self.functions[callee].name.clone();
        Some(if self.chance(10) {
            let name = if self.chance(self.leaks / 4) {
                call("StoredTerm", vec![symbol(&name)])
            } else {
                symbol(&name)
            };
            call("Apply", [vec![name], argument].concat())
        } else {
            call(&name, argument)
        })
    }

    /// A variant or a sequence again, around the rest of its list.
    fn rebuilt_smaller(&mut self, place: &Place) -> Option<Vec<Term>> {
        let rest = |this: &mut Self, ty: &Type| match ty.seen() {
            Type::Vec(element) => this.pick(&many(&element), true).map(Term::Parens),
            Type::String => this.pick(&many(&Type::Char), true).map(Term::Parens),
            _ => None,
        };
        let Type::Data(index) = place.ty else {
            return rest(self, &place.ty).filter(|_| !place.is_run).map(|it| vec![it]);
        };
        self.enums.all[index].iter().find_map(|Variant { name, fields, .. }| {
            let (fields, mut has_rest) = (fields.as_ref()?, false);
            let terms = fields.iter().map(|ty| {
                rest(self, ty)
                    .inspect(|_| has_rest = true)
                    .unwrap_or_else(|| self.term(&ty.seen(), 3))
            });
            let terms = [symbol(name)].into_iter().chain(terms).collect();
            has_rest.then(|| vec![Term::Parens(terms)])
        })
    }

    fn call_giving(&mut self, place: &Place, depth: u32) -> Option<Term> {
        let gives = |it: &usize| matches!(&self.functions[*it].results[..], [only] if (only.ty.seen(), only.is_run) == (place.ty.clone(), place.is_run));
        let all: Vec<_> = (0..=self.current).filter(gives).collect();
        let callee = *all.get(self.rng.usize(..all.len().max(1))).filter(|_| depth < 3)?;
        self.call_of(callee, depth)
    }

    fn run(&mut self, element: &Type, depth: u32) -> Vec<Term> {
        let mut terms = Vec::new();
        for _ in 0..self.rng.usize(..=if depth > 2 { 1 } else { 3 }) {
            let part = match self.rng.u32(..5) {
                0 | 1 => self.pick(&many(element), false),
                2 => self.call_giving(&many(element), depth).map(|it| vec![it]),
                _ => None,
            };
            terms.extend(part.unwrap_or_else(|| vec![self.term(element, depth + 1)]));
        }
        if self.chance(12) {
            terms = vec![call("Reversed", terms)];
        }
        if self.chance(self.leaks) { vec![call("Stored", terms)] } else { terms }
    }

    fn term(&mut self, ty: &Type, depth: u32) -> Term {
        let known = self
            .pick(&one(ty), false)
            .filter(|_| depth > 2 || self.rng.u32(..5) < 3)
            .map(|mut it| it.remove(0));
        let called =
            |this: &mut Self| if this.chance(2) { this.call_giving(&one(ty), depth) } else { None };
        let term = called(self).or(known).unwrap_or_else(|| self.built(ty, depth));
        let term = if self.chance(12) { call("Same", vec![term]) } else { term };
        if self.chance(self.leaks) { call("StoredTerm", vec![term]) } else { term }
    }

    fn built(&mut self, ty: &Type, depth: u32) -> Term {
        let all = |this: &mut Self, fields: &[Type]| {
            Vec::from_iter(fields.iter().map(|it| this.term(&it.seen(), depth + 1)))
        };
        let number = |value| Term::Symbol(Value::Number(value));
        match ty {
            Type::Number("i64") if self.chance(6) => call("Tick", Vec::new()),
            Type::Number(name @ ("i64" | "i32" | "f64")) if depth < 4 && self.chance(2) => {
                let operation =
                    ["Add", "Sub", "Mul"][self.rng.usize(..if *name == "f64" { 2 } else { 3 })];
                let value = call(operation, all(self, &[ty.clone(), ty.clone()]));
                if *name == "f64" { value } else { call("Mod", vec![value, number(100)]) }
            }
            Type::Number(_) => number(self.rng.i64(0..3)),
            Type::Char | Type::Bool => Term::Symbol(self.enums.value(self.rng, ty, 0)),
            Type::Tag => call("NewTag", vec![number(self.rng.i64(0..2))]),
            Type::String => Term::Parens(self.run(&Type::Char, depth + 1)),
            Type::Vec(_) if depth > 3 => Term::Parens(Vec::new()),
            Type::Vec(element) => Term::Parens(self.run(element, depth + 1)),
            Type::Option(_) if depth > 3 || self.chance(3) => symbol("None"),
            Type::Option(inner) => Term::Parens(vec![symbol("Some"), self.term(inner, depth + 1)]),
            Type::Tuple(fields) => Term::Parens(all(self, fields)),
            Type::Pointer(..) => unreachable!("Refal does not see it"),
            Type::Data(index) => {
                let variants = &self.enums.all[*index];
                let Variant { name, fields, .. } =
                    &variants[if depth > 2 { 0 } else { self.rng.usize(..variants.len()) }];
                fields.as_ref().map_or(symbol(name), |fields| {
                    Term::Parens([vec![symbol(name)], all(self, fields)].concat())
                })
            }
        }
    }
}

pub struct Row<'a>(pub &'a [Term]);

impl Display for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|term| match term {
            Term::Symbol(Value::Word(name)) | Term::Variable(name) => write!(f, " {name}"),
            Term::Symbol(Value::Char(letter)) => write!(f, " '{letter}'"),
            Term::Symbol(Value::Number(number)) => write!(f, " {number}"),
            Term::Symbol(other) => panic!("{other:?} cannot be written"),
            Term::Parens(inner) => write!(f, " ({})", Row(inner).to_string().trim_start()),
            Term::Call(name, argument) => write!(f, " <{name}{}>", Row(argument)),
        })
    }
}

impl Display for Sentence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, " {}", Row(&self.pattern))?;
        self.conditions
            .iter()
            .try_for_each(|(value, pattern)| write!(f, ",{} :{}", Row(value), Row(pattern)))?;
        match &self.block {
            None => writeln!(f, " ={};", Row(&self.result)),
            Some(block) => writeln!(
                f,
                ",{} : {{\n{}  }};",
                Row(&self.result),
                String::from_iter(block.iter().map(|it| format!("  {it}")))
            ),
        }
    }
}

//! Values of a declared type that show what a function's patterns do with it.
//!
//! A sample begins as one hole. A hole is replaced by each of its cases only when a pattern has to
//! look into it, so that the samples cover every path through the patterns, as far as the limit goes.

use std::collections::VecDeque;
use std::rc::Rc;

use refal_rt::{Expr, Symbol};

use super::outline::is_run;
use crate::graph::Side;
use crate::lower::classic::{Term, for_each_term};
use crate::syntax::ast::{Kind, Variable};
use crate::types::{Declared, Meaning, Sorts, symbols_of};

/// The most steps of matching for one function, and the most samples.
const MAX_STEPS: usize = 300_000;
const MAX_SAMPLES: usize = 1500;
/// How many more holes are opened in a sample that a pattern has taken.
const MAX_VARIED: usize = 2;
/// The largest sample, in terms and names.
const MAX_SIZE: usize = 200;

#[derive(Clone, PartialEq)]
pub enum Part {
    Symbol(Symbol),
    Parens(Vec<Part>),
    /// The pointer tells it from all other holes.
    Hole(Rc<Meaning>),
}

pub type Bindings<'a> = Vec<(&'a Variable, Vec<Part>)>;

/// A whole value, and the first pattern that matches it.
pub struct Sample<'a> {
    pub value: Vec<Part>,
    pub taker: Option<(usize, Bindings<'a>)>,
}

/// Why a match has no answer yet.
enum Stop {
    Open(Rc<Meaning>),
    OutOfSteps,
}

pub struct Sampler<'d> {
    declared: &'d Declared,
    /// By definition, the size of its least value.
    sizes: Vec<usize>,
    constants: Vec<Symbol>,
    steps: usize,
}

fn hole(meaning: &Meaning) -> Part {
    Part::Hole(meaning.clone().into())
}

fn for_each_part<'p>(parts: &'p [Part], visit: &mut impl FnMut(&'p Part)) {
    for part in parts {
        visit(part);
        if let Part::Parens(inner) = part {
            for_each_part(inner, visit);
        }
    }
}

fn holes(parts: &[Part]) -> Vec<Rc<Meaning>> {
    let mut holes = Vec::new();
    for_each_part(parts, &mut |part| {
        if let Part::Hole(hole) = part {
            holes.push(hole.clone())
        }
    });
    holes
}

fn replaced(parts: &[Part], hole: &Rc<Meaning>, by: &[Part]) -> Vec<Part> {
    let part = |part: &Part| match part {
        Part::Hole(own) if Rc::ptr_eq(own, hole) => by.to_vec(),
        Part::Parens(inner) => vec![Part::Parens(replaced(inner, hole, by))],
        _ => vec![part.clone()],
    };
    parts.iter().flat_map(part).collect()
}

pub fn to_expr(parts: &[Part]) -> Expr {
    let term = |part: &Part| match part {
        Part::Symbol(symbol) => refal_rt::Term::Sym(*symbol),
        Part::Parens(inner) => refal_rt::Term::Br(to_expr(inner)),
        Part::Hole(_) => unreachable!("a sample is whole"),
    };
    parts.iter().map(term).collect()
}

impl<'d> Sampler<'d> {
    pub fn new(declared: &'d Declared) -> Sampler<'d> {
        let sizes = vec![MAX_SIZE; declared.definitions.len()];
        let mut sampler = Sampler { declared, sizes, constants: Vec::new(), steps: 0 };
        // Each round finds the values that take one more name.
        for _ in 0..MAX_SIZE {
            let sizes = Vec::from_iter(declared.definitions.iter().map(|(_, it)| sampler.size(it)));
            if std::mem::replace(&mut sampler.sizes, sizes) == sampler.sizes {
                break;
            }
        }
        sampler
    }

    fn size(&self, meaning: &Meaning) -> usize {
        let size = match meaning {
            Meaning::Sorts(Sorts::NAMED) => MAX_SIZE,
            Meaning::Symbol(_) | Meaning::Sorts(_) => 1,
            Meaning::Name(place) => 1 + self.sizes[*place],
            Meaning::Parens(inner) => 1 + self.size(inner),
            Meaning::Sequence(parts) => parts.iter().map(|it| self.size(it)).sum(),
            Meaning::Choice(choices) => {
                choices.iter().map(|it| self.size(it)).min().unwrap_or(MAX_SIZE)
            }
            Meaning::Repeat(_) => 0,
        };
        size.min(MAX_SIZE)
    }

    /// The smallest come first.
    pub fn samples<'a>(&mut self, argument: &Meaning, patterns: &[&'a [Term]]) -> Vec<Sample<'a>> {
        (self.constants, self.steps) = (Vec::new(), MAX_STEPS);
        let mut seen = rustc_hash::FxHashSet::default();
        for pattern in patterns {
            for_each_term(pattern, &mut |term| match term {
                Term::Symbol(symbol, _) if seen.insert(*symbol) => self.constants.push(*symbol),
                _ => {}
            });
        }
        let (mut waiting, mut later, mut samples) =
            (VecDeque::from([(vec![hole(argument)], 0)]), VecDeque::new(), Vec::new());
        while samples.len() < MAX_SAMPLES
            && let Some((value, varied)) = waiting.pop_front().or_else(|| later.pop_front())
            && self.spend(&value).is_ok()
        {
            let (opened, queue, varied) = match self.taker(patterns, &value) {
                Err(Stop::OutOfSteps) => break,
                Err(Stop::Open(hole)) => (vec![hole], &mut waiting, varied),
                Ok(taker) => {
                    let whole = self.completed(&value);
                    samples.extend(whole.and_then(|value| {
                        Some(Sample { taker: self.taker(patterns, &value).ok()?, value })
                    }));
                    (
                        if taker.is_some() && varied < MAX_VARIED {
                            holes(&value)
                        } else {
                            Vec::new()
                        },
                        &mut later,
                        varied + 1,
                    )
                }
            };
            for hole in opened {
                for case in self.cases(&hole, 0) {
                    if self.spend(&value).is_ok() {
                        queue.push_back((replaced(&value, &hole, &case), varied));
                    }
                }
            }
        }
        samples
    }

    fn spend(&mut self, value: &[Part]) -> Result<(), Stop> {
        let mut size = 1;
        for_each_part(value, &mut |_| size += 1);
        self.steps = self.steps.saturating_sub(size);
        if self.steps == 0 { Err(Stop::OutOfSteps) } else { Ok(()) }
    }

    fn cases(&self, meaning: &Meaning, depth: usize) -> Vec<Vec<Part>> {
        let parts = |meaning: &Meaning| match meaning {
            Meaning::Symbol(symbol) => Part::Symbol(*symbol),
            _ => hole(meaning),
        };
        match meaning {
            Meaning::Symbol(_) => vec![vec![parts(meaning)]],
            Meaning::Name(place) if depth == 0 => {
                self.cases(&self.declared.definitions[*place].1, 1)
            }
            Meaning::Name(_) => vec![vec![hole(meaning)]],
            Meaning::Parens(inner) => vec![vec![Part::Parens(vec![hole(inner)])]],
            Meaning::Sequence(all) => vec![all.iter().map(parts).collect()],
            Meaning::Choice(all) => all.iter().flat_map(|it| self.cases(it, 1)).collect(),
            Meaning::Repeat(inner) => vec![Vec::new(), vec![parts(inner), hole(meaning)]],
            Meaning::Sorts(sorts) => {
                let is_in = |symbol: &Symbol| {
                    sorts.meets(if symbol.as_number().is_some() {
                        Sorts::POSITIVE
                    } else {
                        Sorts::of(*symbol)
                    })
                };
                let own = [Sorts::POSITIVE, Sorts::CHAR, Sorts::WORD]
                    .into_iter()
                    .filter(|it| sorts.meets(*it));
                let others =
                    own.filter_map(|sort| symbols_of(sort).find(|it| !self.constants.contains(it)));
                let symbols =
                    others.chain(self.constants.iter().copied().filter(is_in)).map(Part::Symbol);
                let parens =
                    sorts.meets(Sorts::PARENS).then(|| Part::Parens(vec![hole(&Meaning::any())]));
                symbols.chain(parens).map(|part| vec![part]).collect()
            }
        }
    }

    /// With the least value in each hole.
    fn completed(&self, parts: &[Part]) -> Option<Vec<Part>> {
        let part = |part: &Part| match part {
            Part::Symbol(_) => Some(vec![part.clone()]),
            Part::Parens(inner) => Some(vec![Part::Parens(self.completed(inner)?)]),
            Part::Hole(meaning) if self.size(meaning) >= MAX_SIZE => None,
            Part::Hole(meaning) => match &**meaning {
                Meaning::Name(place) => {
                    self.completed(&[hole(&self.declared.definitions[*place].1)])
                }
                Meaning::Choice(all) => {
                    self.completed(&[hole(all.iter().min_by_key(|it| self.size(it))?)])
                }
                meaning => self.completed(self.cases(meaning, 0).first()?),
            },
        };
        Some(parts.iter().map(part).collect::<Option<Vec<_>>>()?.concat())
    }

    /// The sorts of a meaning that is always one term.
    fn sorts(&self, meaning: &Meaning, names: &mut usize) -> Option<Sorts> {
        match meaning {
            Meaning::Symbol(_) => Some(Sorts::WORD),
            Meaning::Sorts(sorts) => Some(*sorts),
            Meaning::Parens(_) => Some(Sorts::PARENS),
            Meaning::Name(place) => {
                *names = names.checked_sub(1)?;
                self.sorts(&self.declared.definitions[*place].1, names)
            }
            Meaning::Choice(all) => {
                all.iter().try_fold(Sorts::NONE, |all, it| Some(all | self.sorts(it, names)?))
            }
            Meaning::Sequence(all) if all.len() == 1 => self.sorts(&all[0], names),
            Meaning::Sequence(_) | Meaning::Repeat(_) => None,
        }
    }

    /// Stops at a hole that need not be one term.
    fn one_term(&self, part: &Part) -> Result<Sorts, Stop> {
        match part {
            Part::Symbol(_) => Ok(Sorts::WORD),
            Part::Parens(_) => Ok(Sorts::PARENS),
            Part::Hole(hole) => self.sorts(hole, &mut 50).ok_or_else(|| Stop::Open(hole.clone())),
        }
    }

    fn taker<'a>(
        &mut self,
        patterns: &[&'a [Term]],
        value: &[Part],
    ) -> Result<Option<(usize, Bindings<'a>)>, Stop> {
        for (at, pattern) in patterns.iter().enumerate() {
            let mut bindings = Vec::new();
            if self.matches(vec![(pattern, value)], &mut bindings)? {
                return Ok(Some((at, bindings)));
            }
        }
        Ok(None)
    }

    /// `levels` are the parts of a pattern that are left, each with its value; the next is last.
    fn matches<'a>(
        &mut self,
        mut levels: Vec<(&'a [Term], &[Part])>,
        bindings: &mut Bindings<'a>,
    ) -> Result<bool, Stop> {
        while let Some((terms, value)) = levels.pop() {
            self.spend(&[])?;
            let is_fixed = |side: &Side| side.of(terms).is_some_and(|term| !is_run(term));
            let side = [Side::Left, Side::Right].into_iter().find(is_fixed);
            match (terms, side) {
                ([], _) => {
                    let fixed = value.iter().find(|part| self.one_term(part).is_ok());
                    if let Some(part) = fixed.or(value.first()) {
                        return self.one_term(part).map(|_| false);
                    }
                }
                ([Term::Variable(name, _)], None) if !bind(name, value, bindings)? => {
                    return Ok(false);
                }
                ([_], None) => {}
                (_, None) => {
                    value.iter().try_for_each(|part| self.one_term(part).map(drop))?;
                    for length in 0..=value.len() {
                        let (known, (skipped, rest)) = (bindings.len(), value.split_at(length));
                        if self.matches(
                            [&levels[..], &[(&terms[1..], rest), (&terms[..1], skipped)]].concat(),
                            bindings,
                        )? {
                            return Ok(true);
                        }
                        bindings.truncate(known);
                    }
                    return Ok(false);
                }
                (_, Some(side)) => {
                    let Some(((term, terms), (part, rest))) =
                        side.split(terms).zip(side.split(value))
                    else {
                        return Ok(false);
                    };
                    let (sorts, one) = (self.one_term(part)?, std::slice::from_ref(part));
                    levels.push((terms, rest));
                    match (term, part) {
                        (Term::Variable(name, _), _)
                            if name.kind == Kind::Term || sorts.is_within(Sorts::SYMBOL) =>
                        {
                            if !bind(name, one, bindings)? {
                                return Ok(false);
                            }
                        }
                        (_, Part::Hole(hole)) => return Err(Stop::Open(hole.clone())),
                        (Term::Symbol(own, _), Part::Symbol(other)) if own == other => {}
                        (Term::Parens(inner, _), Part::Parens(parts)) if side == Side::Left => {
                            levels.push((inner, parts))
                        }
                        (Term::Parens(inner, _), Part::Parens(parts)) => {
                            levels.insert(levels.len() - 1, (inner, parts))
                        }
                        _ => return Ok(false),
                    }
                }
            }
        }
        Ok(true)
    }
}

/// Says whether the variable can have this value.
fn bind<'a>(name: &'a Variable, value: &[Part], bindings: &mut Bindings<'a>) -> Result<bool, Stop> {
    let Some((_, known)) = bindings.iter().find(|(own, _)| *own == name) else {
        bindings.push((name, value.to_vec()));
        return Ok(true);
    };
    match holes(known).into_iter().chain(holes(value)).next() {
        Some(hole) => Err(Stop::Open(hole)),
        None => Ok(known == value),
    }
}

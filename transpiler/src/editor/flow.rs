//! Follows a word through the calls of a program, to see whether it comes to `Mu` as a name.
//!
//! It follows a value while it has a fixed place in an argument, which is how functions are passed to
//! `Map` and its like. One that is returned, stored or put after an e-variable is lost from sight.

use std::collections::BTreeSet;
use std::{ptr, slice};

use refal_rt::Symbol;
use refal_rt::compiler::{Builtin, builtin_named, name_of};
use rustc_hash::FxHashSet;

use crate::load::Unit;
use crate::syntax::ast::{
    Ending, Kind, Sentence, Term, Variable, for_each_sentence, for_each_term,
};

/// A value is lost from sight beyond so many calls, terms before it and parentheses around it.
const MAX_CALLS: usize = 100;
const MAX_BEFORE: usize = 32;
const MAX_DEPTH: usize = 4;

/// All that may become of a value.
#[derive(Default)]
pub struct Fate {
    /// The modules whose `Mu` takes it for a name.
    pub callers: BTreeSet<usize>,
    /// Whether it is printed or compared.
    pub is_seen: bool,
    pub is_lost: bool,
}

/// How many terms come before a value, at each level of parentheses. It is empty if that varies.
type Place = Vec<usize>;

/// A term that holds the value, and the value's place within it.
struct Holder<'h> {
    is_it: &'h dyn Fn(&Term) -> bool,
    place: Place,
}

pub struct Flow<'a> {
    units: &'a [Unit],
    /// A pattern with one of these words looks at the value.
    words: &'a [Symbol],
    followed: FxHashSet<(*const Sentence, &'a str, Place)>,
    calls: usize,
    fate: Fate,
}

impl<'a> Flow<'a> {
    pub fn new(units: &'a [Unit], words: &'a [Symbol]) -> Flow<'a> {
        Flow { units, words, followed: FxHashSet::default(), calls: 0, fate: Fate::default() }
    }

    /// `term` stands in a result of the sentence, which is one of `unit`.
    pub fn of_sentence(mut self, unit: usize, sentence: &'a Sentence, term: &Term) -> Fate {
        self.follow(unit, sentence, &Holder { is_it: &|it| ptr::eq(it, term), place: vec![0] });
        self.fate
    }

    /// The same for a side of a test.
    pub fn of_test(mut self, unit: usize, side: &'a [Term], term: &Term) -> Fate {
        let holder = Holder { is_it: &|it| ptr::eq(it, term), place: vec![0] };
        self.fate.is_seen |= !self.places(unit, side, &holder).is_empty();
        self.fate
    }

    fn follow(&mut self, unit: usize, sentence: &'a Sentence, holder: &Holder) {
        for (result, pattern) in &sentence.conditions {
            for place in self.places(unit, result, holder) {
                self.bind(unit, sentence, pattern, &place);
            }
        }
        let places = self.places(unit, &sentence.result, holder);
        self.fate.is_lost |= !places.is_empty() && matches!(sentence.ending, Ending::Return);
        self.block(unit, sentence.block_sentences(), &places, holder);
    }

    /// The sentences are given the value at `places`, and may name its holder too.
    fn block(&mut self, unit: usize, sentences: &'a [Sentence], places: &[Place], holder: &Holder) {
        for sentence in sentences {
            places.iter().for_each(|place| self.bind(unit, sentence, &sentence.pattern, place));
            self.follow(unit, sentence, holder);
        }
    }

    /// Where the value is in that of the terms. It follows it into their calls.
    fn places(&mut self, unit: usize, terms: &'a [Term], holder: &Holder) -> Vec<Place> {
        let (mut places, mut before) = (Vec::new(), Some(0));
        for term in terms {
            let own = match (holder.is_it)(term) {
                true => vec![holder.place.clone()],
                false => self.within(unit, term, holder),
            };
            places.extend(own.into_iter().map(|mut place| match (place.first_mut(), before) {
                (Some(first), Some(before)) => {
                    *first += before;
                    place
                }
                _ => Place::new(),
            }));
            let is_one = !term.is_call() && !is_run(term);
            before = before.filter(|_| is_one).map(|count| count + 1);
        }
        places
    }

    fn within(&mut self, unit: usize, term: &'a Term, holder: &Holder) -> Vec<Place> {
        let mut places = self.places(unit, term.inner(), holder);
        match term {
            Term::Parens(..) => {
                places.iter_mut().filter(|it| !it.is_empty()).for_each(|it| it.insert(0, 0));
                return places;
            }
            Term::Call(name, argument) | Term::FallibleCall(name, argument) => {
                places.iter().for_each(|place| self.call(unit, &name.text, argument, place))
            }
            Term::Apply(argument, _) => {
                places.iter().for_each(|it| self.call(unit, "Mu", argument, it))
            }
            Term::Closure(nested) | Term::Chained(_, nested) => {
                self.block(unit, &nested.block.sentences, &places, holder)
            }
            _ => self.fate.is_lost |= !places.is_empty(),
        }
        Vec::new()
    }

    fn call(&mut self, unit: usize, name: &str, argument: &[Term], place: &[usize]) {
        let units = self.units;
        let defined = |at: usize, as_entry: bool| {
            let mut functions = units[at].syntax.functions.iter();
            functions
                .find(|it| it.name.text == name && (it.is_entry || !as_entry))
                .map(|it| (at, it))
        };
        if let Some((at, function)) =
            defined(unit, false).or_else(|| (0..units.len()).find_map(|at| defined(at, true)))
        {
            self.fate.is_lost |= function.sentences().is_empty();
            return function
                .sentences()
                .iter()
                .for_each(|it| self.bind(at, it, &it.pattern, place));
        }
        match (builtin_named(name.as_bytes()), place, argument) {
            (Some(Builtin::Prout | Builtin::Putout | Builtin::Write), ..) => {
                self.fate.is_seen = true
            }
            (Some(Builtin::Mu | Builtin::Residue), [0], _) => _ = self.fate.callers.insert(unit),
            (
                Some(Builtin::Mu | Builtin::Residue),
                [before @ (1..), inner @ ..],
                [first, rest @ ..],
            ) => {
                let place = [&[before - 1], inner].concat();
                match first {
                    Term::Symbol(word, _) => {
                        self.call(unit, &String::from_utf8_lossy(name_of(*word)), rest, &place)
                    }
                    Term::Function(name) => self.call(unit, &name.text, rest, &place),
                    _ => self.fate.is_lost = true,
                }
            }
            _ => self.fate.is_lost = true,
        }
    }

    /// Matches a pattern of the sentence against an expression with the value at `place`.
    fn bind(&mut self, unit: usize, sentence: &'a Sentence, pattern: &'a [Term], place: &[usize]) {
        let Some((&before, inner)) = place.split_first() else { return self.fate.is_lost = true };
        let run = pattern.iter().position(is_run).filter(|run| *run <= before);
        match (run.map_or(pattern.get(before), |run| pattern.get(run)), run) {
            (Some(Term::Variable(name, _)), Some(run)) if run + 1 == pattern.len() => {
                self.hold(unit, sentence, name, [&[before - run], inner].concat())
            }
            (_, Some(_)) => self.fate.is_lost = true,
            (Some(Term::Variable(name, _)), _) if name.kind == Kind::Term || inner.is_empty() => {
                self.hold(unit, sentence, name, [&[0], inner].concat())
            }
            (Some(Term::Parens(terms, _)), _) if !inner.is_empty() => {
                self.bind(unit, sentence, terms, inner)
            }
            // A name in parentheses is taken apart here.
            (Some(Term::Parens(..)), _) => self.fate.is_lost |= self.words.is_empty(),
            (Some(Term::Symbol(word, _)), _) => self.fate.is_seen |= self.words.contains(word),
            _ => {}
        }
    }

    /// The variable of the sentence has the value at `place`.
    fn hold(&mut self, unit: usize, sentence: &'a Sentence, name: &'a Variable, place: Place) {
        if place.len() > MAX_DEPTH || place[0] > MAX_BEFORE || self.calls == MAX_CALLS {
            return self.fate.is_lost = true;
        }
        if name.is_unnamed() || !self.followed.insert((sentence, &name.text, place.clone())) {
            return;
        }
        let is_it = |term: &Term| matches!(term, Term::Variable(own, _) if own.text == name.text);
        let mut count = 0;
        for_each_sentence(slice::from_ref(sentence), &mut |sentence| {
            for pattern in sentence.patterns() {
                for_each_term(pattern, &mut |term| count += usize::from(is_it(term)));
            }
        });
        self.fate.is_seen |= count > 1;
        self.calls += 1;
        self.follow(unit, sentence, &Holder { is_it: &is_it, place });
        self.calls -= 1;
    }
}

fn is_run(term: &Term) -> bool {
    matches!(term, Term::Variable(name, _) if name.kind == Kind::Expr)
}

//! Variables that are never used, and those that are repeated where a new one was likely meant.

use refal_rt::compiler::Builtin;
use rustc_hash::FxHashSet;

use super::forms::{MAX_COMPARED, can_meet, pattern_form};
use super::kinds::Lint;
use super::linked::Found;
use crate::resolve::resolved::{Function, Sentence, Target, Term};
use crate::resolve::scoped::Scoped;
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};
use crate::syntax::ast::{
    Ending, Kind, Variable, Version, count_fallible, for_each_sentence, for_each_term,
};

/// Each repeat takes a pass over its sentence, and so many are no accident.
const MAX_REPEATS: usize = 100;
/// The most unused variables in a module that are all reported.
const MAX_UNUSED: usize = 3;

struct Binding {
    /// `None` if it is beyond suspicion: it is captured, has `^`, or has no name.
    span: Option<Span>,
    is_used: bool,
}

/// Checks one function, without those that are nested in it.
struct Checker<'c, 'a> {
    source: &'c Source,
    captured: &'a [Variable],
    /// The variables that some result of the function uses.
    in_results: FxHashSet<&'a Variable>,
    visible: Scoped<&'a Variable, Binding>,
    found: &'c mut Found,
    unused: &'c mut Vec<Unused<'a>>,
}

/// What a pattern is matched against, unless that is the function's argument.
#[derive(Clone, Copy)]
struct Value<'a> {
    terms: &'a [Term],
    is_condition: bool,
}

/// A pattern, and what surrounds it.
struct Test<'a> {
    sentence: &'a Sentence,
    value: Option<Value<'a>>,
    pattern: &'a [Term],
    /// Whether a miss leads to anything but a failure.
    has_other_way: bool,
    /// Whether it is a lone variable that ends a block, as the case for all other values is.
    is_default: bool,
    /// How many variables have been repeated in its sentence so far.
    repeats: usize,
}

/// A variable that is never used, and why that looks like a slip, if it does.
pub struct Unused<'a> {
    name: &'a Variable,
    span: Span,
    suspicion: Option<String>,
}

/// A module with many names what it does not need, so only the suspicious ones are reported there.
pub fn report_unused(unused: Vec<Unused>, found: &mut Found) {
    let is_habit = unused.len() > MAX_UNUSED;
    for Unused { name, span, suspicion } in
        unused.into_iter().filter(|it| !is_habit || it.suspicion.is_some())
    {
        let (text, suspicion) = (&name.text, suspicion.map(|it| it + "; ").unwrap_or_default());
        let problem = Problem::new(span, format!("the variable `{text}` is never used"));
        let problem = problem.hint(format!("{suspicion}if that is meant, call it `{text}_`"));
        found.push((Lint::UnusedVariable, problem.respelt(Some(&format!("{text}_")))));
    }
}

/// Why another variable seems to stand in the place of this unused one, which is bound at `span`.
fn suspicion(sentence: &Sentence, name: &Variable, span: Span) -> Option<String> {
    let later: Vec<_> = sentence
        .results()
        .flat_map(variables)
        .filter(|(it, at)| at.start > span.start && it.kind == name.kind)
        .collect();
    let stem = |name: &Variable| {
        name.index().to_lowercase().replace("new", "").replace(|it: char| !it.is_alphabetic(), "")
    };
    let is_here = |terms: &[Term]| variables(terms).iter().any(|(_, at)| *at == span);
    if let Some((value, _)) = sentence.conditions.iter().find(|(_, pattern)| is_here(pattern)) {
        let given = variables(value);
        let is_older =
            |other: &Variable| stem(other) == stem(name) && given.iter().any(|it| it.0 == other);
        let (older, _) = later.iter().take(MAX_REPEATS).find(|(other, _)| is_older(other))?;
        return Some(format!("the older `{}` is used after it", older.text));
    }
    let all = variables(&sentence.pattern);
    let at = all.iter().position(|(_, at)| *at == span)?;
    let is_pair = |other: &Variable| {
        stem(other) == stem(name)
            || (other.index().len() < 3 && name.index().len() < 3)
            || [other, name].iter().all(|it| matches!(&*stem(it), "left" | "right"))
    };
    let mut near =
        all.iter().skip(at.saturating_sub(2)).take(5).filter(|(other, _)| is_pair(other));
    let (twice, _) =
        near.find(|(other, _)| later.iter().filter(|it| it.0 == *other).count() == 2)?;
    Some(format!("`{}` is used twice", twice.text))
}

pub fn check<'a>(
    source: &Source,
    function: &'a Function,
    found: &mut Found,
    unused: &mut Vec<Unused<'a>>,
) {
    let mut functions = vec![(function.sentences(), &[][..])];
    for_each_sentence(function.sentences(), &mut |sentence| {
        sentence.for_each_term(&mut |term| {
            functions.extend(term.nested().map(|it| (&it.block.sentences[..], &it.captured[..])))
        })
    });
    for (sentences, captured) in functions {
        let (in_results, visible) = Default::default();
        let mut checker = Checker { source, captured, in_results, visible, found, unused };
        checker.note_results(sentences);
        for variable in captured {
            checker.visible.push(variable, Binding { span: None, is_used: true });
        }
        checker.block(None, sentences);
    }
}

/// A nested function uses those that it captures.
fn variables(terms: &[Term]) -> Vec<(&Variable, Span)> {
    let mut found = Vec::new();
    for_each_term(terms, &mut |term| {
        if let Term::Variable(variable, span) = term {
            found.push((variable, *span));
        }
        let captured = term.nested().into_iter().flat_map(|nested| &nested.captured);
        found.extend(captured.map(|variable| (variable, term.span())));
    });
    found
}

/// Every variable needs a name, so some names are there to say that the value does not matter.
fn says_any(name: &Variable) -> bool {
    let index = name.index().to_lowercase();
    index.ends_with('_') || index.trim_end_matches(|c: char| c.is_ascii_digit()) == "any"
}

/// Whether the name is one that authors give to a part that they have nothing to say about.
fn is_placeholder(name: &Variable) -> bool {
    let stem = name.index().trim_end_matches(|c: char| c.is_ascii_digit());
    stem.is_empty() || stem.eq_ignore_ascii_case("other") || says_any(name)
}

/// Whether the pattern may match in more than one way.
fn has_search(pattern: &[Term]) -> bool {
    let is_open = |term: &&Term| matches!(term, Term::Variable(it, _) if it.kind == Kind::Expr);
    pattern.iter().filter(is_open).count() > 1
        || pattern.iter().any(|term| has_search(term.inner()))
}

impl<'a> Checker<'_, 'a> {
    fn note_results(&mut self, sentences: &'a [Sentence]) {
        for sentence in sentences {
            self.in_results.extend(sentence.results().flat_map(variables).map(|(it, _)| it));
            self.note_results(sentence.block_sentences());
        }
    }

    /// `value` is what the sentences are tried on, if they are those of a block.
    fn block(&mut self, value: Option<Value<'a>>, sentences: &'a [Sentence]) {
        let forms: Vec<_> = sentences.iter().map(|it| pattern_form(&it.pattern)).collect();
        for (index, sentence) in sentences.iter().enumerate() {
            let (outer, later) = (self.visible.len(), &forms[index + 1..]);
            let is_default = index > 0
                && later.is_empty()
                && matches!(sentence.pattern[..], [Term::Variable(..)])
                && (value.is_some() || self.captured.is_empty());
            let mut test = Test {
                sentence,
                value,
                pattern: &sentence.pattern,
                has_other_way: later.len() > MAX_COMPARED
                    || later.iter().any(|later| can_meet(later, &forms[index])),
                is_default,
                repeats: 0,
            };
            self.pattern(&mut test);
            for (terms, pattern) in &sentence.conditions {
                self.uses(terms);
                let value = Some(Value { terms, is_condition: true });
                test = Test { value, pattern, is_default: false, ..test };
                self.pattern(&mut test);
            }
            let (terms, ending) = (&sentence.result, &sentence.ending);
            self.uses(terms);
            let value = Value { terms, is_condition: matches!(ending, Ending::Block(_)) };
            self.block(Some(value), sentence.block_sentences());
            let first = self.unused.len();
            for (&name, binding) in self.visible.after(outer) {
                let Binding { span: Some(span), is_used: false } = *binding else { continue };
                // A name that other sentences use, or that of the default case, is there to be read.
                let explains = self.in_results.contains(name)
                    || (is_default && sentence.pattern[0].span() == span);
                if !(explains || is_placeholder(name)) {
                    let is_one_of_few = self.unused.len() - first < MAX_REPEATS;
                    let suspicion =
                        is_one_of_few.then(|| suspicion(sentence, name, span)).flatten();
                    self.unused.push(Unused { name, span, suspicion });
                }
            }
            self.visible.truncate(outer);
        }
    }

    fn uses(&mut self, result: &'a [Term]) {
        for (name, _) in variables(result) {
            self.visible.get_mut(&name).into_iter().for_each(|binding| binding.is_used = true);
        }
    }

    fn pattern(&mut self, test: &mut Test<'a>) {
        test.has_other_way |= has_search(test.pattern);
        for (name, span) in variables(test.pattern) {
            let Some(binding) = self.visible.get_mut(&name) else {
                let span = (name.version == Version::First).then_some(span);
                self.visible.push(name, Binding { span, is_used: false });
                continue;
            };
            binding.is_used = true;
            test.repeats += 1;
            if let Some(first) = binding.span.filter(|_| test.repeats <= MAX_REPEATS)
                && let Some(reason) = test.accident(name, first, span)
            {
                let (text, line) = (&name.text, self.source.line(first.start));
                let cause = format!(
                    "`{text}` has a value from line {line}, so it matches only that value here"
                );
                let hint = format!("{reason}; a new value needs a new name");
                self.found.push((Lint::RepeatedVariable, Problem::new(span, cause).hint(hint)));
            }
        }
    }
}

impl Test<'_> {
    /// Why the variable, which is bound at `first`, does not look like a test of equality `here`.
    fn accident(&self, name: &Variable, first: Span, here: Span) -> Option<&'static str> {
        let is_own = self.pattern[0].span().start <= first.start;
        let is_open = name.kind == Kind::Expr;
        let is_on_top = self.pattern.iter().any(|term| term.span() == here);
        if says_any(name) {
            return Some("its name says that any value will do");
        }
        if is_own {
            let uses = self.sentence.results().flat_map(variables);
            let is_used_twice = uses.filter(|(used, _)| *used == name).count() > 1;
            let is_flat = |term: &Term| term.inner().len() < 2 && !matches!(term, Term::Named(..));
            return (!self.has_other_way && is_used_twice && self.pattern.iter().all(is_flat))
                .then_some("two different values are a failure");
        }
        if matches!(self.value?.terms, [Term::Variable(value, _)] if value == name) {
            return None;
        }
        if self.is_default {
            return Some("any other value of the block is a failure");
        }
        if !self.value?.may_change(name) {
            return None;
        }
        if !self.has_other_way && (is_open || is_on_top) {
            return Some("the call fails unless that value comes back unchanged");
        }
        (is_open && is_on_top && self.pattern.len() > 1)
            .then_some("the sentence applies only if that value comes back unchanged")
    }
}

impl Value<'_> {
    /// Whether it passes the variable to a function that need not give it back. A condition makes
    /// its calls up to the last fallible one as a test, so those do not count.
    fn may_change(self, variable: &Variable) -> bool {
        let to_catch = if self.is_condition { count_fallible(self.terms) } else { 0 };
        let mut flow = Flow { variable, to_catch, is_changed: false };
        flow.reaches(self.terms);
        flow.is_changed
    }
}

/// Follows a variable through the calls of a result, in the order in which they are made.
struct Flow<'a> {
    variable: &'a Variable,
    to_catch: usize,
    is_changed: bool,
}

impl Flow<'_> {
    /// Whether the value of the terms depends on it.
    fn reaches(&mut self, terms: &[Term]) -> bool {
        use Builtin as B;
        let mut reaches = false;
        for term in terms {
            let has_it = self.reaches(term.inner())
                || matches!(term, Term::Variable(own, _) if own == self.variable)
                || term.nested().is_some_and(|nested| nested.captured.contains(self.variable));
            if term.is_call() && self.to_catch > 0 {
                self.to_catch -= usize::from(matches!(term, Term::FallibleCall(..)));
                continue;
            }
            let gives_it_back = matches!(
                term.function().map(|callee| callee.target),
                Some(Target::Builtin(B::Type | B::Lenw | B::First | B::Last | B::Print | B::Put))
            );
            self.is_changed |= has_it && term.is_call() && !gives_it_back;
            reaches |= has_it;
        }
        reaches
    }
}

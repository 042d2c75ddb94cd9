//! Checks functions, and the calls of them, against their declared formats.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Analysis, Function, Spot, in_parens, type_of};
use super::outline::{Choice, Ending, extent};
use super::samples::{Part, Sample, Sampler, to_expr};
use crate::graph::FnId;
use crate::lint::kinds::Lint;
use crate::load::standard::is_library;
use crate::lower::classic::{Term, for_each_term};
use crate::source::diagnostic::Problem;
use crate::types::{Approximation, Format, Grammar, InstanceId, Meaning, Row, Type};

/// The most instances that a declared function's tail calls are followed into.
const MAX_FOLLOWED: usize = 32;

struct Checker<'c, 'a> {
    analysis: &'c mut Analysis<'a>,
    sampler: Sampler<'c>,
    /// By function, the argument and the result of each format.
    formats: FxHashMap<FnId, Rc<[[Type; 2]]>>,
}

pub fn check(analysis: &mut Analysis) {
    let (declarations, functions) = (analysis.declarations.clone(), analysis.functions.clone());
    let (declared, mut formats) = (&declarations.declared, FxHashMap::default());
    let mut approximation = Approximation::new(declared);
    for (id, all) in analysis.program.ids().filter_map(|id| Some((id, declared.formats.get(&id)?)))
    {
        let format = |it: &Format| {
            [&it.argument, &it.result].map(|it| approximation.of(analysis.grammar(), it))
        };
        formats.insert(id, all.iter().map(format).collect());
    }
    let mut checker = Checker { analysis, sampler: Sampler::new(declared), formats };
    for function in functions.iter().filter(|_| !declared.formats.is_empty()) {
        for (at, format) in declared.formats.get(&function.id).into_iter().flatten().enumerate() {
            checker.check_samples(function, at, &format.argument);
        }
        checker.check_results(function);
        checker.check_patterns(function);
        for (call, argument) in function.in_sight.arguments.iter().enumerate() {
            checker.check_call(function, call, argument, "");
        }
        for choice in
            function.outline.choices.iter().filter(|it| it.is_final && it.patterns.len() > 1)
        {
            if let Some((_, value)) =
                choice.subject.filter(|(_, it)| matches!(it.terms, [Term::Call(..)]))
                && let Some(callee) = function.callees[value.first_call].function()
                && let Some([format]) = declared.formats.get(&callee).map(Vec::as_slice)
            {
                checker.check_block(function, choice, (callee, value.first_call), &format.result);
            }
        }
    }
}

fn literal(grammar: &mut Grammar, parts: &[Part]) -> Type {
    parts.iter().fold(Row::EMPTY.into(), |front, part| {
        let back = match part {
            Part::Symbol(symbol) => grammar.literal([*symbol]),
            Part::Parens(inner) => {
                let contents = literal(grammar, inner);
                in_parens(grammar, None, contents)
            }
            Part::Hole(_) => Type::any(),
        };
        grammar.concatenation(&front, &back)
    })
}

fn call_of(name: &str, argument: &[Part]) -> String {
    format!("<{}>", format!("{name} {:?}", to_expr(argument)).trim_end())
}

impl<'a> Checker<'_, 'a> {
    /// `format` is the declaration that it points to.
    fn warn(
        &mut self,
        lint: Lint,
        at: Spot,
        cause: String,
        hint: String,
        (declared, format): (FnId, usize),
    ) {
        let (module, span) = self.analysis.declarations.places[&declared][format];
        let source = &self.analysis.units[module.0 as usize].source;
        self.analysis.report(
            lint,
            at,
            Problem::new(at.1, cause).hint(hint).note(source, span, "it is declared here".into()),
        );
    }

    /// A value of `value`, if none fits any of `declared`. A list counts if only the empty one fits.
    fn misfit(&mut self, value: &Type, declared: &Type) -> Option<String> {
        let grammar = self.analysis.grammar();
        let empty = grammar.pattern_of([]);
        let value = Some(grammar.remainder(value, &empty))
            .filter(|it| !it.is_never())
            .unwrap_or_else(|| value.clone());
        (!value.is_never() && !grammar.meets(&value, declared)).then(|| {
            match grammar.example(&value) {
                Some(example) if example.is_empty() => "empty".into(),
                Some(example) => format!("`{example:?}`"),
                None => format!("`{}`", grammar.sketch(&value)),
            }
        })
    }

    fn all_of(&self, id: FnId, side: usize) -> Option<Type> {
        Some(self.formats.get(&id)?.iter().fold(Type::never(), |all, format| all.or(&format[side])))
    }

    fn check_call(&mut self, function: &Function, call: usize, argument: &Type, when: &str) {
        let Some(callee) = function.callees[call].function() else { return };
        if let Some(example) =
            self.all_of(callee, 0).and_then(|declared| self.misfit(argument, &declared))
        {
            let cause = format!(
                "this argument is not of the type that `{}` takes",
                self.analysis.program[callee].name
            );
            let at = Spot(function.id, function.outline.calls[call].span());
            self.warn(
                Lint::TypeMismatch,
                at,
                cause,
                format!("{when}it can be {example}"),
                (callee, 0),
            );
        }
    }

    fn check_result(
        &mut self,
        at: (FnId, &Ending),
        value: &Type,
        declared: (FnId, usize, &Type),
        when: &str,
    ) {
        if let Some(example) = self.misfit(value, declared.2) {
            let cause = format!(
                "this result is not of the type that `{}` gives",
                self.analysis.program[declared.0].name
            );
            let spot = Spot(at.0, extent(at.1.value.terms, at.1.sentence.head));
            self.warn(
                Lint::TypeMismatch,
                spot,
                cause,
                format!("{when}it can be {example}"),
                (declared.0, declared.1),
            );
        }
    }

    /// Its own results, and those of the undeclared functions that it ends by calling.
    fn check_results(&mut self, function: &Function) {
        let Some(declared) = self.all_of(function.id, 1) else { return };
        let mut waiting: Vec<InstanceId> =
            self.analysis.types.declared.get(&function.id).into_iter().copied().collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = waiting.pop().filter(|_| seen.len() < MAX_FOLLOWED) {
            let instance = self.analysis.types.instance(id);
            let (results, callees) = (instance.facts.results.clone(), instance.callees.clone());
            let Some(inner) = self.analysis.function(instance.function).filter(|_| seen.insert(id))
            else {
                continue;
            };
            for (ending, value) in inner.outline.results.iter().zip(&results) {
                let tail = matches!(ending.value.terms, [Term::Call(..)])
                    .then_some(ending.value.first_call);
                let next = Vec::from_iter(
                    callees.iter().filter(|(call, _)| Some(*call) == tail).map(|it| it.1),
                );
                let is_followed = |id: &InstanceId| {
                    let instance = self.analysis.types.instance(*id);
                    let spot = self
                        .analysis
                        .function(instance.function)
                        .map(|it| Spot(it.id, it.text.name.span));
                    !instance.is_shared
                        && !self.formats.contains_key(&instance.function)
                        && spot.is_some_and(|it| self.analysis.is_own(it))
                };
                if !next.is_empty() && next.iter().all(is_followed) {
                    waiting.extend(next);
                } else if tail
                    .is_none_or(|call| inner.callees[call].function() != Some(function.id))
                {
                    self.check_result((inner.id, ending), value, (function.id, 0, &declared), "");
                }
            }
        }
    }

    /// Sentences for what the declared type does not have. One of variables alone is there to be safe.
    fn check_patterns(&mut self, function: &Function) {
        let Some(declared) = self.all_of(function.id, 0) else { return };
        for (whole, &(terms, span)) in
            function.patterns.iter().zip(&function.outline.choices[0].patterns)
        {
            let mut has_constant = false;
            for_each_term(terms, &mut |term| has_constant |= !matches!(term, Term::Variable(..)));
            if (has_constant || function.patterns.len() == 1)
                && !self.analysis.grammar().fits(whole, &declared)
            {
                let cause = format!(
                    "no argument of the type that `{}` takes matches this pattern",
                    function.name()
                );
                let hint = format!("the argument {}", self.analysis.described(&declared));
                self.warn(
                    Lint::TypeMismatch,
                    Spot(function.id, span),
                    cause,
                    hint,
                    (function.id, 0),
                );
            }
        }
    }

    fn samples(&mut self, choice: &Choice<'a>, meaning: &Meaning) -> Vec<Sample<'a>> {
        self.sampler
            .samples(meaning, &Vec::from_iter(choice.patterns.iter().map(|(terms, _)| *terms)))
    }

    fn check_samples(&mut self, function: &Function<'a>, format: usize, argument: &Meaning) {
        let samples = self.samples(&function.outline.choices[0], argument);
        if let Some(missed) =
            samples.iter().find(|it| it.taker.is_none()).filter(|_| !function.is_fallible)
        {
            let cause =
                format!("`{}` has no sentence for some arguments of its type", function.name());
            let hint = format!("`{}` fails", call_of(function.name(), &missed.value));
            self.warn(
                Lint::MissingCase,
                Spot(function.id, function.text.name.span),
                cause,
                hint,
                (function.id, format),
            );
        }
        let endings: FxHashMap<_, _> = function
            .outline
            .results
            .iter()
            .map(|it| (std::ptr::from_ref(it.sentence), it))
            .collect();
        let declared = self.formats[&function.id][format][1].clone();
        for Sample { value, taker } in &samples {
            let Some((sentence, bindings)) =
                taker.as_ref().map(|(at, it)| (&function.text.sentences[*at], it))
            else {
                continue;
            };
            let Some(ending) = endings
                .get(&std::ptr::from_ref(sentence))
                .filter(|_| sentence.conditions.is_empty())
            else {
                continue;
            };
            let mut calls = Vec::new();
            for_each_term(ending.value.terms, &mut |term| {
                calls.extend(matches!(term, Term::Call(..)).then_some(term))
            });
            let mut part = |grammar: &mut Grammar, term: &Term| match term {
                Term::Variable(name, _) => bindings
                    .iter()
                    .find(|it| it.0 == name)
                    .map_or_else(Type::any, |it| literal(grammar, &it.1)),
                _ => {
                    let at = calls.iter().position(|call| std::ptr::eq(*call, term)).unwrap_or(0);
                    function
                        .in_sight
                        .values
                        .get(ending.value.first_call + at)
                        .cloned()
                        .unwrap_or_default()
                }
            };
            let when = format!("in `{}` ", call_of(function.name(), value));
            for (at, call) in calls.iter().enumerate() {
                let Term::Call(_, terms, _) = call else { continue };
                if function.callees[ending.value.first_call + at]
                    .function()
                    .is_some_and(|id| self.formats.contains_key(&id))
                {
                    let argument = type_of(self.analysis.grammar(), terms, &mut part);
                    self.check_call(function, ending.value.first_call + at, &argument, &when);
                }
            }
            // What a call gives is checked where it is made.
            if !matches!(ending.value.terms, [Term::Call(..)]) {
                let result = type_of(self.analysis.grammar(), ending.value.terms, &mut part);
                self.check_result(
                    (function.id, ending),
                    &result,
                    (function.id, format, &declared),
                    &when,
                );
            }
        }
    }

    /// A block over the value of a declared function must take all that this call can give. The
    /// standard library's formats are for all programs, and a caller may know better.
    fn check_block(
        &mut self,
        function: &Function<'a>,
        choice: &Choice<'a>,
        (callee, call): (FnId, usize),
        result: &Meaning,
    ) {
        let name = self.analysis.function(callee).map(|it| it.text.name.span);
        if name.is_some_and(|name| is_library(self.analysis.source(callee).locate(name).0)) {
            return;
        }
        let given = function.in_sight.values.get(call).cloned().unwrap_or_default();
        for missed in self
            .samples(choice, result)
            .into_iter()
            .filter(|it| it.taker.is_none() && !function.is_fallible)
        {
            let value = literal(self.analysis.grammar(), &missed.value);
            if self.analysis.grammar().meets(&value, &given) {
                let name = &self.analysis.program[callee].name;
                let cause = format!("this block has no sentence for some results of `{name}`");
                let hint = format!("it fails on `{:?}`", to_expr(&missed.value));
                return self.warn(
                    Lint::MissingCase,
                    Spot(function.id, function.outline.calls[call].span()),
                    cause,
                    hint,
                    (callee, 0),
                );
            }
        }
    }
}

//! Patterns of conditions and blocks that cannot match: for any argument of the function, or,
//! where a miss is a failure, for those that it gets.

use super::analysis::{Analysis, Detail, Function, Spot, pattern};
use super::calls::is_sharp;
use super::outline::{Choice, Value, extent};
use crate::lint::kinds::Lint;
use crate::lower::classic::{Term, for_each_term};
use crate::source::Span;
use crate::types::pattern::Pattern;
use crate::types::{Grammar, Row, Type};

/// The most patterns that are taken out of one value.
const MAX_PATTERNS: usize = 100;

pub fn check(analysis: &mut Analysis) {
    for function in analysis.functions.clone() {
        let is_faulty = analysis.faulty.contains(&function.id);
        for choice in function.outline.choices.iter().filter(|_| !is_faulty) {
            let value = Function::subject(&function.alone, choice);
            if let Some((_, text)) = choice.subject.filter(|_| !value.is_never()) {
                check_choice(analysis, &function, choice, (text, &value));
                check_last_way(analysis, &function, choice, text);
            }
        }
    }
}

/// Finds a condition or a block that fails each time that it is reached.
fn check_last_way(analysis: &mut Analysis, function: &Function, choice: &Choice, text: Value) {
    let value = Function::subject(&function.in_sight, choice);
    let is_known = analysis.types.is_whole && !analysis.types.is_open_to_names;
    let (is_faulty, grammar) = (analysis.faulty.contains(&function.id), analysis.grammar());
    let mut takes = |(terms, _): &(&[Term], _)| {
        let pattern = pattern(grammar, terms, Detail::Whole);
        grammar.fits(&pattern, &value)
    };
    if choice.is_final
        && is_known
        && !(is_faulty || function.is_fallible || value.is_never())
        && !choice.patterns.iter().any(&mut takes)
        && is_sharp(grammar, &function.in_sight.argument)
        && let Some(&(_, span)) = choice.patterns.first()
    {
        warn(analysis, function, span, (text, &value));
    }
}

fn is_constant(grammar: &Grammar, value: &Type) -> bool {
    let is_known = |row: &Row| {
        grammar.items(*row).iter().all(|it| !it.is_many && grammar.constant(it.terms).is_some())
    };
    matches!(value.rows(), [row] if is_known(row) && *row != Row::EMPTY)
}

/// Whether it has a word or a character of its own at the start, which none of the patterns takes.
fn has_stray_tag(grammar: &mut Grammar, value: &Type, patterns: &[Pattern]) -> bool {
    let left = patterns
        .iter()
        .take(MAX_PATTERNS)
        .fold(value.clone(), |left, it| grammar.remainder(&left, it));
    left.rows().iter().any(|row| {
        let is_tagged = grammar
            .items(*row)
            .first()
            .is_some_and(|it| !it.is_many && grammar.constant(it.terms).is_some());
        is_tagged && !patterns.iter().any(|pattern| grammar.fits_row(pattern, *row))
    })
}

fn check_choice(
    analysis: &mut Analysis,
    function: &Function,
    choice: &Choice,
    (text, value): (Value, &Type),
) {
    let grammar = analysis.grammar();
    grammar.forget();
    let patterns = Vec::from_iter(
        choice.patterns.iter().map(|(terms, _)| pattern(grammar, terms, Detail::Whole)),
    );
    let is_dead = Vec::from_iter(patterns.iter().map(|pattern| !grammar.fits(pattern, value)));
    if !is_dead.contains(&true) {
        return;
    }
    let (mut call, mut is_programs) = (text.first_call, false);
    for_each_term(text.terms, &mut |term| {
        if let Term::Call(..) = term {
            is_programs |=
                function.callees[call].function().is_some() || function.callees[call].is_mu();
            call += 1;
        }
    });
    // The program's own function may be a setting, or may come to give more than it does today.
    let is_spare = is_programs
        && (is_constant(grammar, value)
            || (is_dead.contains(&false) && !has_stray_tag(grammar, value, &patterns)));
    for (&(_, span), _) in
        choice.patterns.iter().zip(is_dead).filter(|(_, is_dead)| *is_dead && !is_spare)
    {
        warn(analysis, function, span, (text, value));
    }
}

fn warn(analysis: &mut Analysis, function: &Function, span: Span, (text, value): (Value, &Type)) {
    let texts =
        ["this pattern can never match".into(), format!("the value {}", analysis.described(value))];
    let (made, source) = (extent(text.terms, span), analysis.source(function.id));
    let is_apart = source.line(made.start) != source.line(span.start);
    let note = is_apart.then(|| (Spot(function.id, made), "the value comes from here".into()));
    analysis.warn(Lint::ImpossiblePattern, Spot(function.id, span), texts, note);
}

//! Results that every caller refuses for their shape.

use rustc_hash::FxHashMap;

use super::analysis::{Analysis, Detail, Function, Spot, any_of, pattern, tag_of};
use super::outline::{Value, extent};
use crate::graph::FnId;
use crate::lint::kinds::Lint;
use crate::lower::classic::{Term, for_each_term};
use crate::source::Span;
use crate::types::Type;

/// A function with more uses, or a use with more patterns, is not checked.
const MAX_USES: usize = 32;
const MAX_PATTERNS: usize = 100;

/// A call whose value is matched at once, in a condition, a block or the call around it.
struct Use<'a> {
    caller: FnId,
    call: usize,
    value: Value<'a>,
    /// Whose patterns they are.
    owner: FnId,
    patterns: Vec<(&'a [Term], Span)>,
}

/// The places of the calls that stand in a value outside all brackets and calls.
fn outer_calls(value: Value) -> Vec<usize> {
    let (mut next, mut places) = (value.first_call, Vec::new());
    for term in value.terms {
        places.extend(matches!(term, Term::Call(..)).then_some(next));
        for_each_term(std::slice::from_ref(term), &mut |it| {
            next += usize::from(matches!(it, Term::Call(..)))
        });
    }
    places
}

pub fn check(analysis: &mut Analysis) {
    // `None` once a function has a use that is not understood.
    let mut uses = FxHashMap::<FnId, Option<Vec<Use>>>::default();
    for function in analysis.functions.clone() {
        let (mut matched, outline) = (FxHashMap::default(), &function.outline);
        let mut note = |value, owner, patterns: &Vec<_>| {
            for call in outer_calls(value).into_iter().filter(|_| patterns.len() <= MAX_PATTERNS) {
                matched.insert(
                    call,
                    Use { caller: function.id, call, value, owner, patterns: patterns.clone() },
                );
            }
        };
        for choice in outline.choices.iter().filter(|it| it.is_final) {
            choice
                .subject
                .into_iter()
                .for_each(|(_, value)| note(value, function.id, &choice.patterns));
        }
        for (at, (call, callee)) in outline.calls.iter().zip(&function.callees).enumerate() {
            if let (Term::Call(_, terms, _), Some(callee)) =
                (call, callee.function().and_then(|id| analysis.function(id)))
            {
                note(
                    Value { terms, first_call: at + 1 },
                    callee.id,
                    &callee.outline.choices[0].patterns,
                );
            }
        }
        let tails = outline.results.iter().filter(|it| matches!(it.value.terms, [Term::Call(..)]));
        let tails: rustc_hash::FxHashSet<usize> = tails.map(|it| it.value.first_call).collect();
        for (at, callee) in function.callees.iter().enumerate() {
            if let Some(id) =
                callee.function().filter(|id| *id != function.id || !tails.contains(&at))
            {
                let all = uses.entry(id).or_insert(Some(Vec::new()));
                *all = all
                    .take()
                    .zip(matched.remove(&at))
                    .map(|(mut all, own)| (all.push(own), all).1);
            }
        }
    }
    for function in analysis.functions.clone() {
        let all = uses.remove(&function.id).flatten().filter(|all| all.len() <= MAX_USES);
        if let Some(all) =
            all.filter(|_| !function.is_fallible && !analysis.faulty.contains(&function.id))
        {
            check_function(analysis, &function, &all);
        }
    }
}

fn check_function(analysis: &mut Analysis, function: &Function, uses: &[Use]) {
    let results = function.outline.results.iter().zip(&function.in_sight.results);
    // An empty result, or a word alone, often stands for a case that cannot arise.
    let is_telling = |terms: &[Term]| !matches!(terms, [] | [Term::Symbol(..) | Term::Call(..)]);
    for (ending, value) in
        results.filter(|(it, value)| !value.is_never() && is_telling(it.value.terms))
    {
        let tag = tag_of(ending.value.terms);
        let expects_tag = |it: &Use| {
            it.patterns.iter().any(|(terms, _)| {
                terms.iter().any(|term| matches!(term, Term::Symbol(own, _) if Some(*own) == tag))
            })
        };
        if (tag.is_some() && !uses.iter().any(expects_tag))
            || !uses.iter().all(|it| refuses(analysis, it, value))
        {
            continue;
        }
        // If all its results are refused, so is the call or the pattern, which is said elsewhere.
        if let Some(first) =
            uses.iter().find(|it| !refuses(analysis, it, &function.in_sight.result))
        {
            let like = first
                .patterns
                .iter()
                .find(|(terms, _)| tag_of(terms) == tag)
                .unwrap_or(&first.patterns[0]);
            let note = format!("`{}` fails on it here", analysis.program[first.owner].name);
            let texts = [
                format!("no caller of `{}` takes this result", function.name()),
                format!("it {}", analysis.described(value)),
            ];
            let at = Spot(function.id, extent(ending.value.terms, ending.sentence.head));
            analysis.warn(Lint::RefusedValue, at, texts, Some((Spot(first.owner, like.1), note)));
        }
    }
}

fn refuses(
    analysis: &mut Analysis,
    Use { caller, call, value, patterns, .. }: &Use,
    result: &Type,
) -> bool {
    let caller = analysis.functions[caller.0 as usize].clone();
    let whole = value.type_of(analysis.grammar(), &mut |grammar, term, own| match term {
        Term::Variable(name, _) => any_of(grammar, name.kind),
        _ if own == *call => result.clone(),
        _ => caller.value_of(own),
    });
    !patterns.iter().any(|(terms, _)| {
        let kinds = pattern(analysis.grammar(), terms, Detail::Kinds);
        analysis.grammar().fits(&kinds, &whole)
    })
}

//! Variables in the old style, as `eX` and `s1`. They are legal words, so nothing else tells.

use rustc_hash::FxHashSet;

use super::kinds::Lint;
use super::linked::Found;
use crate::load::Unit;
use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::{Body, Sentence, Term, for_each_sentence, for_each_term};

/// The variable that a word is in the old style, if it is written like one.
fn dotted(word: &[u8]) -> Option<String> {
    let [kind @ (b's' | b't' | b'e'), index @ (b'A'..=b'Z' | b'0'..=b'9')] = *word else {
        return None;
    };
    Some(format!("{}.{}", char::from(kind), char::from(index)))
}

fn words<'a>(unit: &'a Unit, terms: &[Term], found: &mut Vec<(&'a [u8], Span)>) {
    for_each_term(terms, &mut |term| {
        let Term::Symbol(_, span) = *term else { return };
        let (source, Span { start, end }) = unit.source.locate(span);
        let text = source.text.get(start as usize..end as usize);
        found.extend(text.filter(|text| dotted(text).is_some()).map(|text| (text, span)));
    });
}

/// Whether the module has no variable with a dot, and nothing else that came later than those.
pub fn is_old(unit: &Unit) -> bool {
    let mut is_new = false;
    for function in &unit.syntax.functions {
        is_new |= !matches!(function.body, Body::Sentences(_));
        for_each_sentence(function.sentences(), &mut |sentence| {
            for pattern in sentence.patterns() {
                for_each_term(pattern, &mut |term| is_new |= matches!(term, Term::Variable(..)));
            }
            sentence.for_each_term(&mut |it| {
                is_new |= matches!(it, Term::Function(_) | Term::Named(..))
            });
        });
    }
    !is_new
}

/// Finds the words that a pattern and a result of one sentence share. In a module without
/// variables, it finds the first in any pattern.
pub fn check(unit: &Unit, found: &mut Found) {
    let (is_old, mut suspects) = (is_old(unit), Vec::new());
    let mut visit = |sentence: &Sentence| {
        let (mut matched, mut made) = (Vec::new(), Vec::new());
        sentence.patterns().for_each(|terms| words(unit, terms, &mut matched));
        sentence.results().for_each(|terms| words(unit, terms, &mut made));
        let made: FxHashSet<_> = made.into_iter().map(|(word, _)| word).collect();
        let is_used = |word: &[u8]| is_old || made.contains(word);
        suspects.extend(matched.into_iter().find(|(word, _)| is_used(word)));
    };
    unit.syntax.functions.iter().for_each(|it| for_each_sentence(it.sentences(), &mut visit));
    for (word, span) in suspects.into_iter().take(if is_old { 1 } else { usize::MAX }) {
        let (variable, word) = (dotted(word).unwrap_or_default(), word.escape_ascii());
        let problem = Problem::new(span, format!("`{word}` is a word, not a variable"));
        let hint = format!(
            "variables without a dot are an old style; write `{variable}`, or `\"{word}\"` for the word"
        );
        found.push((Lint::DotlessVariable, problem.hint(hint)));
    }
}

//! Characters that are one symbol to `build.rs` and several to the command.

use refal_rt::compiler::{Builtin, builtin_named};
use rustc_hash::FxHashSet;

use super::kinds::Lint;
use super::linked::Found;
use crate::load::Unit;
use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::{Term, for_each_sentence, for_each_term};
use crate::syntax::directive::Meaning;

/// The first character that begins in the span and that UTF-8 writes as several bytes.
fn wide_character(unit: &Unit, span: Span) -> Option<char> {
    let (source, Span { start, end }) = unit.source.locate(span);
    let first = (start as usize..end as usize).find(|&at| !source.text[at].is_ascii())?;
    let bytes = &source.text[first..source.text.len().min(first + 4)];
    bytes.utf8_chunks().next()?.valid().chars().next()
}

/// Whether the call writes its argument and gives nothing, so that both readings come to the same.
fn only_prints(unit: &Unit, name: &str) -> bool {
    matches!(
        builtin_named(name.as_bytes()),
        Some(Builtin::Prout | Builtin::Putout | Builtin::Write)
    ) && !unit.defines(name, false)
}

/// Finds the first such string of a module that has no `*$CHARS`, but for those that are only printed.
pub fn check(unit: &Unit, found: &mut Found) {
    let is_stated = unit.syntax.directives.iter().any(|it| matches!(it.meaning, Meaning::Chars(_)));
    if is_stated || unit.is_built_in() || unit.source.files().all(|file| file.text.is_ascii()) {
        return;
    }
    let (mut strings, mut printed) = (Vec::new(), FxHashSet::default());
    let mut visit = |term: &Term| match term {
        Term::Symbol(symbol, span)
            if symbol.as_word().is_none() && strings.last() != Some(span) =>
        {
            strings.push(*span);
        }
        Term::Call(name, argument) if only_prints(unit, &name.text) => {
            let symbols = argument.iter().filter(|it| matches!(it, Term::Symbol(..)));
            printed.extend(symbols.map(|it| it.span().start));
        }
        _ => {}
    };
    for function in &unit.syntax.functions {
        for_each_sentence(function.sentences(), &mut |sentence| {
            let all = sentence.patterns().chain(sentence.results());
            all.for_each(|terms| for_each_term(terms, &mut visit));
        });
    }
    let used = strings.into_iter().filter(|span| !printed.contains(&span.start));
    let wide = used.filter_map(|span| Some((span, wide_character(unit, span)?)));
    let Some((span, character)) = wide.min_by_key(|(span, _)| span.start) else { return };
    let bytes = character.len_utf8();
    let cause = format!("`{character}` is {bytes} symbols to the command, and one to build.rs");
    let hint = "say which this module means, with a line `*$CHARS Unicode;` or `*$CHARS Bytes;`";
    found.push((Lint::UnstatedChars, Problem::new(span, cause).hint(hint)));
}

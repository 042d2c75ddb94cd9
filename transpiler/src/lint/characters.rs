//! What has one meaning to `build.rs`, whose characters are Unicode, and another to the command.

use refal_rt::compiler::{Builtin, builtin_named, unescape};
use rustc_hash::FxHashSet;

use super::kinds::Lint;
use super::linked::Found;
use crate::load::Unit;
use crate::load::standard::is_library;
use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::{Term, for_each_sentence, for_each_term};
use crate::syntax::directive::Meaning;

/// The first character of a literal that UTF-8 writes as several bytes, also in escapes.
fn wide_character(unit: &Unit, span: Span) -> Option<char> {
    let (source, Span { start, end }) = unit.source.locate(span);
    // The span of one symbol may end inside a character.
    let is_inside = |at: &usize| source.text.get(*at).is_some_and(|byte| byte & 0xc0 == 0x80);
    let end = end as usize + (end as usize..).take(3).take_while(is_inside).count();
    let (mut rest, mut bytes) = (source.text.get(start as usize..end)?, Vec::new());
    while let [first, after @ ..] = rest {
        let (byte, length) = unescape(after).filter(|_| *first == b'\\').unwrap_or((*first, 0));
        bytes.push(byte);
        rest = &after[length..];
    }
    bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).find(|it| !it.is_ascii())
}

/// The terms of a module that may depend on the kind of its characters.
#[derive(Default)]
struct Uses {
    strings: Vec<Span>,
    /// Where those begin that are only written out, so that both readings come to the same.
    printed: FxHashSet<u32>,
    words: Vec<Span>,
    explodes: bool,
    /// Numbers beyond ASCII that `Chr` is given.
    codes: Vec<(u32, Span)>,
    /// Calls that look into characters which the module does not spell itself.
    looks: Vec<(Builtin, Span)>,
    /// Whether a pattern begins with what `Type` gives for a letter.
    tests_for_letters: bool,
}

impl Uses {
    fn of(unit: &Unit) -> Uses {
        let mut uses = Uses::default();
        let own = unit.syntax.functions.iter().map(|function| &*function.name.text).collect();
        let is_own = |span| !is_library(unit.source.locate(span).0);
        for function in unit.syntax.functions.iter().filter(|it| is_own(it.name.span)) {
            for_each_sentence(function.sentences(), &mut |sentence| {
                uses.tests_for_letters |= sentence.patterns().any(
                    |terms| matches!(terms, [Term::Symbol(it, _), ..] if it.as_char() == Some('L')),
                );
                let all = sentence.patterns().chain(sentence.results());
                all.for_each(|terms| for_each_term(terms, &mut |term| uses.add(&own, term)));
            });
        }
        uses
    }

    /// The functions that are the module's `own` take the place of built-ins.
    fn add(&mut self, own: &FxHashSet<&str>, term: &Term) {
        let (name, argument) = match term {
            Term::Symbol(symbol, span) if symbol.as_word().is_some() => {
                return self.words.push(*span);
            }
            Term::Symbol(_, span) if self.strings.last() != Some(span) => {
                return self.strings.push(*span);
            }
            Term::Call(name, argument) => (name, argument),
            _ => return,
        };
        let symbols = argument.iter().filter_map(|term| match term {
            Term::Symbol(symbol, span) => Some((*symbol, *span)),
            _ => None,
        });
        let is_constant = symbols.clone().count() == argument.len();
        use Builtin as B;
        match builtin_named(name.text.as_bytes()).filter(|_| !own.contains(&*name.text)) {
            Some(B::Prout | B::Putout | B::Write) => {
                self.printed.extend(symbols.map(|it| it.1.start))
            }
            Some(B::Explode | B::ExplodeExt) => self.explodes = true,
            Some(B::Chr) => {
                let codes = symbols.filter_map(|(symbol, span)| Some((symbol.as_number()?, span)));
                self.codes.extend(codes.filter(|(code, _)| *code > 127));
            }
            Some(it @ (B::Upper | B::Lower | B::Ord | B::Type)) if !is_constant => {
                self.looks.push((it, name.span))
            }
            _ => {}
        }
    }
}

/// Finds the first such place in a module that has no `*$CHARS`. In a program with `Go` only its
/// constants count, since no crate is likely to give it text.
pub fn check(unit: &Unit, is_in_library: bool, found: &mut Found) {
    let is_stated = unit.syntax.directives.iter().any(|it| matches!(it.meaning, Meaning::Chars(_)));
    if is_stated || unit.syntax.has_types() || unit.is_built_in() {
        return;
    }
    let uses = Uses::of(unit);
    let strings = uses.strings.iter().filter(|span| !uses.printed.contains(&span.start));
    let literals = strings.chain(uses.words.iter().filter(|_| uses.explodes)).filter_map(|&span| {
        let character = wide_character(unit, span)?;
        let bytes = character.len_utf8();
        Some((
            span,
            format!("`{character}` is {bytes} symbols to the command, and one to build.rs"),
        ))
    });
    let codes = uses.codes.iter().map(|&(code, span)| {
        (
            span,
            format!("`Chr` makes a byte of {code} for the command, and a code point for build.rs"),
        )
    });
    let looks = uses.looks.iter().filter(|(builtin, _)| {
        is_in_library && (*builtin != Builtin::Type || uses.tests_for_letters)
    });
    let looks = looks.map(|&(builtin, span)| {
        let name = builtin.name();
        (span, format!("`{name}` sees bytes under the command, and all of Unicode under build.rs"))
    });
    let first = literals.chain(codes).min_by_key(|(span, _)| span.start);
    let Some((span, cause)) = first.or(looks.min_by_key(|(span, _)| span.start)) else { return };
    let hint = "say which this module means, with a line `*$CHARS Unicode;` or `*$CHARS Bytes;`";
    found.push((Lint::UnstatedChars, Problem::new(span, cause).hint(hint)));
}

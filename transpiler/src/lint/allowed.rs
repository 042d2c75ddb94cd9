//! The warnings that a module leaves out: everywhere by `*$ALLOW`, in one place by `*$ALLOW_HERE`.

use std::collections::BTreeMap;

use super::kinds::Lint;
use crate::load::Unit;
use crate::lower::classic::{Module, Sentence, for_each_term};
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::source::{Source, Span};
use crate::syntax::directive::Meaning;

/// For each kind, the ranges of the text that it is allowed in. They do not overlap.
#[derive(Default)]
pub struct Allowed(BTreeMap<(&'static str, u32), u32>);

impl Allowed {
    /// Names that are of no warning are reported.
    pub fn new(unit: &Unit, module: Option<&Module>, diagnostics: &mut Diagnostics) -> Allowed {
        let (mut ranges, extents) = (Vec::new(), module.map(extents).unwrap_or_default());
        for directive in &unit.syntax.directives {
            let (names, range) = match &directive.meaning {
                Meaning::Allow(names) => (names, 0..u32::MAX),
                Meaning::AllowHere(names) if !unit.source.is_included(directive.span) => {
                    let line = next_line(&unit.source, directive.span);
                    let ends = extents.range(line.start..line.end).map(|(_, end)| *end);
                    (names, directive.span.start..ends.fold(line.end, u32::max))
                }
                _ => continue,
            };
            for name in names {
                match Lint::named(name) {
                    Some(lint) => ranges.push((lint.name(), range.start, range.end)),
                    None => diagnostics.warning(&unit.source, unknown(name, directive.span)),
                }
            }
        }
        ranges.sort_unstable();
        let mut allowed = Allowed::default();
        for (name, start, end) in ranges {
            match allowed.0.last_entry().filter(|last| last.key().0 == name && start <= *last.get())
            {
                Some(mut last) => *last.get_mut() = end.max(*last.get()),
                None => _ = allowed.0.insert((name, start), end),
            }
        }
        allowed
    }

    pub fn has(&self, lint: Lint, span: Span) -> bool {
        let mut before = self.0.range((lint.name(), 0)..=(lint.name(), span.start));
        before.next_back().is_some_and(|(_, end)| span.start < *end)
    }
}

fn unknown(name: &str, span: Span) -> Problem {
    let names = Lint::ALL.map(Lint::name);
    let hint = suggestion(name, names.into_iter())
        .unwrap_or_else(|| format!("the warnings are {}", names.join(", ")));
    Problem::new(span, format!("there is no warning `{name}`")).hint(hint)
}

/// The first line after the directive that is neither blank nor a `*` comment.
fn next_line(source: &Source, directive: Span) -> Span {
    let mut start = directive.end as usize;
    for line in source.text[start..].split_inclusive(|byte| *byte == b'\n').take(MAX_SKIPPED) {
        if !line.starts_with(b"*") && !line.trim_ascii().is_empty() {
            return Span::new(start..start + line.len());
        }
        start += line.len();
    }
    directive
}

/// The most lines of comments that may stand between a directive and its code.
const MAX_SKIPPED: usize = 200;

/// Where each function and sentence ends, by where it begins.
fn extents(module: &Module) -> BTreeMap<u32, u32> {
    let mut extents = BTreeMap::new();
    // What a function ends with may be a nested one, so those come first.
    for function in module.functions.iter().rev() {
        let (start, end) =
            (function.name.span.start, add_sentences(&function.sentences, &mut extents));
        add(&mut extents, start, end);
    }
    extents
}

fn add(extents: &mut BTreeMap<u32, u32>, start: u32, end: u32) -> u32 {
    let last =
        extents.range(start..=end.max(start)).next_back().map_or(end, |(_, own)| end.max(*own));
    *extents.entry(start).and_modify(|own| *own = last.max(*own)).or_insert(last)
}

/// Gives the end of the last.
fn add_sentences(sentences: &[Sentence], extents: &mut BTreeMap<u32, u32>) -> u32 {
    let end_of = |sentence: &Sentence| {
        let mut end = sentence.block.as_ref().map_or(0, |(_, inner)| add_sentences(inner, extents));
        for terms in sentence.patterns().chain([&sentence.result[..]]) {
            for_each_term(terms, &mut |term| end = end.max(term.span().end));
        }
        add(extents, sentence.head.start, end.max(sentence.head.end))
    };
    sentences.iter().map(end_of).max().unwrap_or(0)
}

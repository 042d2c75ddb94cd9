//! Finds what a program calls a type or a field.

use std::sync::Arc;

use refal_rt::Symbol;
use refal_rt::compiler::name_of;

use crate::graph::Program;
use crate::graph::data::Row;

/// The first of the names that say most, without the numbers that tell variables apart.
pub fn usual<'a>(names: impl IntoIterator<Item = &'a Arc<str>>) -> Option<Arc<str>> {
    let stems = names.into_iter().map(|name| name.trim_end_matches(|c: char| !c.is_alphabetic()));
    let best = stems.min_by_key(|stem| std::cmp::Reverse(stem.len().min(3)));
    best.filter(|stem| !stem.is_empty()).map(Arc::from)
}

/// The types that comments describe as `t.Name ::= A | (B t.Field)`.
pub struct Described<'p>(Vec<(&'p str, Vec<Words<'p>>)>);

/// The words and variables of one alternative.
type Words<'p> = Vec<&'p str>;

fn is_spelt(word: Symbol, text: &str) -> bool {
    name_of(word) == text.as_bytes()
}

fn words(alternative: &str) -> Words<'_> {
    let first = alternative.trim_start().lines().next().unwrap_or("");
    first
        .split(|c: char| c.is_whitespace() || "();".contains(c))
        .filter(|it| !it.is_empty())
        .collect()
}

impl<'p> Described<'p> {
    pub fn in_comments(program: &'p Program) -> Described<'p> {
        let of_modules = program.modules.iter().map(|it| &*it.interface.comment);
        let mut types = Vec::new();
        for comment in of_modules.chain(program.functions.iter().map(|it| &*it.comment)) {
            let pieces = Vec::from_iter(comment.split("::="));
            for pair in pieces.windows(2) {
                let name = pair[0].split_whitespace().last().and_then(|it| it.strip_prefix("t."));
                types.extend(name.map(|name| (name, pair[1].split('|').map(words).collect())));
            }
        }
        Described(types)
    }

    /// The one in which most of these words begin an alternative, if any does.
    pub fn with_words(&self, words: &[Symbol]) -> Option<Arc<str>> {
        let shared = |alternatives: &[Words]| {
            let firsts = alternatives.iter().filter_map(|it| it.first());
            firsts.filter(|first| words.iter().any(|&word| is_spelt(word, first))).count()
        };
        let (name, own) = self.0.iter().rev().max_by_key(|(_, own)| shared(own))?;
        (shared(own) > 0).then(|| (*name).into())
    }

    /// Gives the fields the names of an alternative with the same tag and as many variables.
    pub fn name_fields(&self, row: &mut Row) {
        let index = |variable: &str| Some(Arc::<str>::from(variable.split_once('.')?.1));
        let names = self.0.iter().flat_map(|(_, alternatives)| alternatives).find_map(|words| {
            let (tag, variables) = words.split_at_checked(usize::from(row.tag.is_some()))?;
            let names: Vec<_> = variables.iter().map(|it| index(it)).collect::<Option<_>>()?;
            let fits =
                row.tag.is_none_or(|own| is_spelt(own, tag[0])) && names.len() == row.fields.len();
            // A description may give types for names, as in `(Sum t.Tree t.Tree)`.
            (fits && (1..names.len()).all(|at| !names[..at].contains(&names[at]))).then_some(names)
        });
        row.fields
            .iter_mut()
            .zip(names.into_iter().flatten())
            .for_each(|(it, name)| it.name = Some(name));
    }
}

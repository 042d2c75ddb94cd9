//! Which sentences the tests have run.
//!
//! The Refal machine tells the line of each sentence that it chooses, and several may share a line.
//! So the rules get a mark in the place of that line.

use std::collections::BTreeMap;
use std::path::PathBuf;

use refal_rt::compiler::rules::{self, Rules};
use rustc_hash::FxHashSet;

use crate::load::standard::is_library;
use crate::load::tested::is_test;
use crate::load::{Unit, is_built_in};
use crate::lower::classic::{Module, Sentence};
use crate::source::{Sources, Span};
use crate::syntax::ast::{Ending, for_each_sentence};
use crate::tools::extent::Trees;

/// How many characters of a sentence are shown.
const WIDTH: usize = 72;

/// For each mark, a module and the starts of a sentence and of those whose blocks it is in.
pub(super) type Marks = Vec<(usize, Vec<u32>)>;

/// A sentence that never ran.
pub struct Unreached {
    pub path: String,
    pub line: u32,
    /// Its head, as bytes of that file.
    pub span: Span,
    pub function: String,
    /// The start of it, on one line.
    pub text: String,
}

/// By file and start, the sentences so far. Those that ran are `None`.
#[derive(Default)]
pub struct Coverage(BTreeMap<(PathBuf, u32), Option<Unreached>>);

/// `rules` are those of `modules`.
pub(super) fn mark(rules: &mut Rules, modules: &[Module]) -> Marks {
    fn in_block(
        block: &mut rules::Block,
        own: &[Sentence],
        around: (usize, &[u32]),
        marks: &mut Marks,
    ) {
        for (marked, sentence) in block.sentences.iter_mut().zip(own) {
            let starts = [around.1, &[sentence.head.start]].concat();
            if let (Some(block), Some((_, own))) = (&mut marked.block, &sentence.block) {
                in_block(block, own, (around.0, &starts), marks);
            }
            marked.line = marks.len() as u32;
            marks.push((around.0, starts));
        }
    }
    let mut marks = Marks::new();
    for (module, (marked, own)) in rules.modules.iter_mut().zip(modules).enumerate() {
        for (marked, own) in marked.functions.iter_mut().zip(&own.functions) {
            marked
                .body
                .iter_mut()
                .for_each(|it| in_block(it, &own.sentences, (module, &[]), &mut marks));
        }
    }
    marks
}

fn first_line(sentence: &[u8]) -> String {
    let whole = String::from_utf8_lossy(sentence);
    let line = whole.lines().next().unwrap_or_default().trim_end().replace(char::is_control, " ");
    let is_cut = line.chars().nth(WIDTH).is_some() || whole.contains('\n');
    line.chars().take(WIDTH).chain(if is_cut { " ..." } else { "" }.chars()).collect()
}

impl Coverage {
    pub fn sentences(&self) -> usize {
        self.0.len()
    }

    /// In the order of files and lines.
    pub fn unreached(&self) -> impl Iterator<Item = &Unreached> {
        self.0.values().flatten()
    }

    /// Adds the sentences of the units that are covered. `chosen` says of each mark whether it was.
    pub(super) fn add(
        &mut self,
        (units, is_covered): (&[Unit], &[bool]),
        (marks, chosen): (&Marks, &[bool]),
        sources: &dyn Sources,
    ) {
        let marks = marks.iter().zip(chosen).filter(|(_, is_chosen)| **is_chosen);
        let ran = marks.flat_map(|((module, starts), _)| starts.iter().map(|it| (*module, *it)));
        let ran = FxHashSet::from_iter(ran);
        for (module, unit) in units.iter().enumerate().filter(|(module, _)| is_covered[*module]) {
            let trees = Trees::of(&unit.source);
            for function in unit.syntax.functions.iter().filter(|it| !is_test(&it.name.text)) {
                let file = unit.source.locate(function.name.span).0;
                if is_built_in(file)
                    || (is_library(file) && unit.source.is_included(function.name.span))
                {
                    continue;
                }
                // What follows an assignment is the same sentence.
                let (identity, mut rests) = (sources.identity(&file.path), Vec::new());
                for_each_sentence(function.sentences(), &mut |sentence| {
                    if let Ending::Assignment(rest) = &sentence.ending {
                        rests.push(&raw const **rest);
                    }
                    if rests.contains(&&raw const *sentence) {
                        return;
                    }
                    let span = unit.source.locate(sentence.head).1;
                    let entry = self.0.entry((identity.clone(), span.start)).or_insert_with(|| {
                        let line = file.line(span.start);
                        let own = trees.sentence(sentence.head.start).bytes;
                        let text = first_line(&file.text[own]);
                        let (path, function) =
                            (file.path.display().to_string(), function.name.text.clone());
                        Some(Unreached { path, line, span, function, text })
                    });
                    entry.take_if(|_| ran.contains(&(module, sentence.head.start)));
                });
            }
        }
    }
}

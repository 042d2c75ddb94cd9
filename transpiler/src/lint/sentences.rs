//! Sentences that earlier ones leave nothing for.

use super::forms::{Form, Id, MAX_COMPARED, Prover, form_after};
use super::kinds::Lint;
use super::linked::Found;
use crate::resolve::resolved::{Function, Sentence, Term};
use crate::resolve::scoped::Scoped;
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};
use crate::syntax::ast::{Ending, Kind, Variable, count_fallible, for_each_term};

struct Checker<'c, 'a> {
    source: &'c Source,
    /// The variables that have their values.
    bound: Scoped<&'a Variable, ()>,
    found: &'c mut Found,
}

pub fn check(source: &Source, function: &Function, found: &mut Found) {
    Checker { source, bound: Scoped::default(), found }.block(function.sentences());
}

impl<'a> Checker<'_, 'a> {
    fn block(&mut self, sentences: &'a [Sentence]) {
        let visible = self.bound.len();
        // The sentences so far that apply whenever their patterns match.
        let (mut final_patterns, mut lines) = (Vec::<Vec<Form>>::new(), Vec::new());
        for sentence in sentences {
            let (pattern, mut used) = (form_after(&sentence.pattern, &self.bound), Vec::new());
            let earlier: Vec<&[Form]> = final_patterns.iter().map(Vec::as_slice).collect();
            if Prover::new().covers(&earlier, &pattern, &mut used) {
                let ends = sentence.pattern.first().zip(sentence.pattern.last());
                let place = ends.map(|(first, last)| Span { end: last.span().end, ..first.span() });
                let problem =
                    Problem::new(place.unwrap_or(sentence.head), "this sentence can never apply");
                let reason = covered_by(used.iter().map(|&at| lines[at]).collect());
                self.found.push((Lint::UnreachableSentence, problem.hint(reason)));
            }
            if self.sentence(sentence) && final_patterns.len() < MAX_COMPARED {
                final_patterns.push(pattern);
                lines.push(self.source.line(sentence.head.start));
            }
            self.bound.truncate(visible);
        }
    }

    /// Checks all that follows the pattern, and says whether the conditions always hold.
    fn sentence(&mut self, sentence: &'a Sentence) -> bool {
        self.bind(&sentence.pattern);
        let mut always_holds = true;
        for (result, written) in &sentence.conditions {
            self.nested(result);
            let pattern = form_after(written, &self.bound);
            always_holds &= count_fallible(result) == 0
                && matches!(pattern[..], [Form::Variable(Kind::Expr, Id::Free(_))]);
            self.bind(written);
        }
        self.nested(&sentence.result);
        self.block(sentence.block_sentences());
        always_holds
            && !(matches!(sentence.ending, Ending::Block(_))
                && count_fallible(&sentence.result) > 0)
    }

    fn bind(&mut self, pattern: &'a [Term]) {
        for_each_term(pattern, &mut |term| {
            if let Term::Variable(name, _) = term {
                self.bound.push(name, ());
            }
        });
    }

    /// Checks the functions that are written in a result.
    fn nested(&mut self, terms: &'a [Term]) {
        for term in terms {
            self.nested(term.inner());
            term.nested().into_iter().for_each(|nested| self.block(&nested.block.sentences));
        }
    }
}

fn covered_by(mut lines: Vec<u32>) -> String {
    let is_one = lines.len() == 1;
    lines.sort_unstable();
    lines.dedup();
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    let lines = lines.iter().map(u32::to_string).collect::<Vec<_>>().join(", ");
    let (who, verb) = if is_one { ("the sentence", "takes") } else { ("the sentences", "take") };
    format!("{who} before it on {noun} {lines} {verb} all that it matches")
}

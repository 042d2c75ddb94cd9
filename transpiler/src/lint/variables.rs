//! Variables that are never used, and those that are repeated where a new one was likely meant.

use refal_rt::compiler::Builtin;
use rustc_hash::FxHashSet;

use super::forms::can_meet;
use super::sentences::pattern_form;
use super::{Linked, Lint, MAX_COMPARED};
use crate::graph::{Callee, ModuleId};
use crate::source::Source;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::{Function, Name, Sentence, Term, for_each_sentence, for_each_term};
use crate::syntax::scoped::Scoped;

/// Each repeat takes a pass over its sentence, and so many are no accident.
const MAX_REPEATS: usize = 100;

struct Variable<'a> {
    name: &'a Name,
    is_used: bool,
}

struct Checker<'c, 'a> {
    linked: &'c Linked<'a>,
    module: ModuleId,
    source: &'c Source,
    /// The variables that some result of the function uses.
    in_results: FxHashSet<&'a str>,
    visible: Scoped<&'a str, Variable<'a>>,
    found: &'c mut Vec<(Lint, Problem)>,
}

/// A pattern, and what surrounds it.
struct Test<'a> {
    sentence: &'a Sentence,
    /// What it is matched against; `None` for the function's argument.
    value: Option<&'a [Term]>,
    pattern: &'a [Term],
    /// Whether a miss leads to anything but a failure.
    has_other_way: bool,
    /// Whether it is a lone variable that ends a block, as the case for all other values is.
    is_default: bool,
    /// How many variables have been repeated in its sentence so far.
    repeats: usize,
}

pub fn check<'a>(
    linked: &Linked<'a>,
    module: ModuleId,
    source: &Source,
    function: &'a Function,
    found: &mut Vec<(Lint, Problem)>,
) {
    let mut in_results = FxHashSet::default();
    for_each_sentence(&function.sentences, &mut |sentence| {
        in_results.extend(sentence.results().flat_map(variables).map(|name| &*name.text))
    });
    let mut checker =
        Checker { linked, module, source, in_results, visible: Scoped::default(), found };
    checker.block(None, &function.sentences);
}

fn variables(terms: &[Term]) -> Vec<&Name> {
    let mut names = Vec::new();
    for_each_term(terms, &mut |term| {
        if let Term::Variable(name) = term {
            names.push(name);
        }
    });
    names
}

/// Every variable needs a name, so some names are there to say that the value does not matter.
fn says_any(name: &str) -> bool {
    let index = name[2..].to_lowercase();
    index.ends_with('_') || index.trim_end_matches(|c: char| c.is_ascii_digit()) == "any"
}

/// Whether the name is one that authors give to a part that they have nothing to say about.
fn is_placeholder(name: &str) -> bool {
    let stem = name[2..].trim_end_matches(|c: char| c.is_ascii_digit());
    stem.is_empty() || stem.eq_ignore_ascii_case("other") || says_any(name)
}

/// Whether the pattern may match in more than one way.
fn has_search(pattern: &[Term]) -> bool {
    let is_open = |term: &&Term| matches!(term, Term::Variable(name) if name.text.starts_with('e'));
    pattern.iter().filter(is_open).count() > 1
        || pattern.iter().any(|term| matches!(term, Term::Parens(inner, _) if has_search(inner)))
}

impl<'a> Checker<'_, 'a> {
    /// `value` is what the sentences are tried on, if they are those of a block.
    fn block(&mut self, value: Option<&'a [Term]>, sentences: &'a [Sentence]) {
        let forms: Vec<_> = sentences.iter().map(|it| pattern_form(&it.pattern)).collect();
        for (index, sentence) in sentences.iter().enumerate() {
            let (outer, later) = (self.visible.len(), &forms[index + 1..]);
            let is_default = index > 0
                && later.is_empty()
                && matches!(sentence.pattern[..], [Term::Variable(_)]);
            let mut test = Test {
                sentence,
                value,
                pattern: &sentence.pattern,
                has_other_way: later.len() > MAX_COMPARED
                    || later.iter().any(|later| can_meet(later, &forms[index])),
                is_default,
                repeats: 0,
            };
            self.pattern(&mut test);
            for (value, pattern) in &sentence.conditions {
                self.uses(value);
                test = Test { value: Some(value), pattern, is_default: false, ..test };
                self.pattern(&mut test);
            }
            self.uses(&sentence.result);
            self.block(Some(&sentence.result), sentence.block_sentences());
            for (_, &Variable { name, is_used }) in self.visible.after(outer) {
                // A name that other sentences use, or that of the default case, is there to be read.
                let text = &*name.text;
                let explains = self.in_results.contains(text)
                    || (is_default && sentence.pattern[0].span() == name.span);
                if !(is_used || explains || is_placeholder(text)) {
                    let problem =
                        Problem::new(name.span, format!("the variable `{text}` is never used"));
                    let hint = format!("if that is meant, call it `{text}_`");
                    self.found.push((Lint::UnusedVariable, problem.hint(hint)));
                }
            }
            self.visible.truncate(outer);
        }
    }

    /// Whether the variable stands in the source as it is, and is not made of an extension.
    fn is_written(&self, &Name { ref text, span }: &Name) -> bool {
        self.source.text.get(span.start as usize..span.end as usize) == Some(text.as_bytes())
    }

    fn find(&mut self, name: &Name) -> Option<&mut Variable<'a>> {
        self.visible.get_mut(&name.text)
    }

    fn uses(&mut self, result: &[Term]) {
        for name in variables(result) {
            self.find(name).into_iter().for_each(|variable| variable.is_used = true);
        }
    }

    fn pattern(&mut self, test: &mut Test<'a>) {
        test.has_other_way |= has_search(test.pattern);
        for name in variables(test.pattern) {
            let Some(variable) = self.find(name) else {
                self.visible.push(&name.text, Variable { name, is_used: !self.is_written(name) });
                continue;
            };
            variable.is_used = true;
            let first = variable.name;
            test.repeats += 1;
            if test.repeats <= MAX_REPEATS
                && self.is_written(first)
                && let Some(reason) = self.accident(test, first, name)
            {
                let (text, line) = (&name.text, self.source.line(first.span.start));
                let cause = format!(
                    "`{text}` has a value from line {line}, so it matches only that value here"
                );
                let hint = format!("{reason}; a new value needs a new name");
                self.found
                    .push((Lint::RepeatedVariable, Problem::new(name.span, cause).hint(hint)));
            }
        }
    }

    /// Why `name`, which repeats `first`, does not look like a test of equality.
    fn accident(&self, test: &Test, first: &Name, name: &Name) -> Option<&'static str> {
        let is_own = test.pattern[0].span().start <= first.span.start;
        let is_open = name.text.starts_with('e');
        let is_on_top = test.pattern.iter().any(|term| term.span() == name.span);
        if says_any(&name.text) {
            return Some("its name says that any value will do");
        }
        if is_own {
            let uses = test.sentence.results().flat_map(variables);
            let is_used_twice = uses.filter(|used| used.text == name.text).count() > 1;
            let is_flat = |term: &Term| !matches!(term, Term::Parens(inner, _) if inner.len() > 1);
            return (!test.has_other_way && is_used_twice && test.pattern.iter().all(is_flat))
                .then_some("two different values are a failure");
        }
        if matches!(test.value, Some([Term::Variable(value)]) if value.text == name.text) {
            return None;
        }
        if test.is_default {
            return Some("any other value of the block is a failure");
        }
        if !self.is_changed_by(test.value?, name) {
            return None;
        }
        if !test.has_other_way && (is_open || is_on_top) {
            return Some("the call fails unless that value comes back unchanged");
        }
        (is_open && is_on_top && test.pattern.len() > 1)
            .then_some("the sentence applies only if that value comes back unchanged")
    }

    /// Whether `result` passes the variable to a function that need not give it back.
    fn is_changed_by(&self, result: &[Term], variable: &Name) -> bool {
        use Builtin as B;
        let mut is_changed = false;
        for_each_term(result, &mut |term| {
            let Term::Call(name, argument) = term else { return };
            let gives_it_back = matches!(
                self.linked.callee(self.module, name),
                Some(Callee::Builtin(B::Type | B::Lenw | B::First | B::Last | B::Print | B::Put))
            );
            is_changed |=
                !gives_it_back && variables(argument).iter().any(|used| used.text == variable.text);
        });
        is_changed
    }
}

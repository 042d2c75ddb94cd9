//! The full report of a failure: where the match of each sentence stopped, and what was pending.

use std::fmt::Write;

use annotate_snippets::{AnnotationKind, Group, Level, Snippet};
use refal_rt::compiler::machine::{Inspect, Miss, Needed, NotedCall, Pending};
use refal_rt::compiler::rules::{Function, Line};
use refal_rt::compiler::{help_if_cut, most_shown, shown_up_to};
use refal_rt::{Error, ErrorKind};

use super::script::Script;
use super::session::PROMPT_FUNCTION;
use crate::lower::classic::{Sentence, Term, for_each_sentence, for_each_term};
use crate::source::diagnostic::renderer;
use crate::source::{Source, Span};

/// How many symbols and parentheses of a value a label shows.
const SHOWN: usize = 30;
const MAX_SENTENCES: usize = 200;
/// How many places with pending calls are shown, from the innermost and from the outermost.
const INNERMOST: usize = 12;
const OUTERMOST: usize = 4;

/// Pending calls in a row from one place.
struct Run<'r> {
    at: Line<'r>,
    calls: usize,
    /// Those that are no tail calls.
    waiting: usize,
    first_waiting: Option<Pending<'r>>,
}

impl Script<'_> {
    pub(super) fn explain(
        &self,
        error: &Error,
        (state, noted): (&dyn Inspect, Option<&NotedCall>),
        colour: bool,
    ) -> String {
        let mut text = String::new();
        let is_out_of_memory = error.kind() == ErrorKind::MemoryLimit;
        if let Some(call) = noted.filter(|call| call.is_last || is_out_of_memory) {
            text += &self.running(call);
        } else if error.kind() == ErrorKind::Failure
            && let Some((function, misses)) = state.failed_match().filter(|(_, it)| !it.is_empty())
        {
            _ = writeln!(text, "\n{}", self.misses(function, &misses, colour));
        }
        let pending = self.pending(state);
        if !pending.is_empty() {
            _ = write!(text, "\nnote: pending calls, innermost first\n{pending}");
        }
        text
    }

    fn running(&self, NotedCall { function, argument, is_last }: &NotedCall) -> String {
        let function = self.program.linked().function(*function);
        let (name, file, line) = (function.spelling, function.file(), function.line);
        let when = if *is_last { "the run had come to" } else { "memory ran out in or soon after" };
        let (space, help) = (if argument.is_empty() { "" } else { " " }, help_if_cut(argument));
        format!(
            "\nnote: {when} a call of {name}\n  --> {file}:{line}\n  call: <{name}{space}{argument}>{help}\n"
        )
    }

    fn misses(&self, function: &Function, misses: &[Miss], colour: bool) -> String {
        let mut definitions = self.modules.iter().flat_map(|module| &module.functions);
        let definition =
            definitions.nth(function.id.0 as usize).expect("the rules are of these modules");
        let (source, mut sentences) = (self.source(function), Vec::new());
        for_each_sentence(&definition.sentences, &mut |sentence| sentences.push(sentence));
        let labels = misses.iter().take(MAX_SENTENCES);
        let labels: Vec<_> =
            labels.map(|miss| label(sentences[miss.place.sentence as usize], miss)).collect();

        let spans = labels.iter().map(|(span, _)| source.locate(*span).1);
        let file = source.locate(definition.name.span).0;
        let ((first_line, text, ranges), path) =
            (excerpt(file, spans), file.path.to_string_lossy());
        let marks = ranges.into_iter().zip(&labels);
        let marks =
            marks.map(|(range, (_, label))| AnnotationKind::Primary.span(range).label(label));
        let snippet = Snippet::source(&text).line_start(first_line).path(path);
        let more = misses.len() - labels.len();
        let more = (more > 0).then(|| Level::NOTE.message(format!("{more} more sentences follow")));
        let title = Level::NOTE.secondary_title("where the match of each sentence stopped");
        let group = Group::with_title(title).element(snippet.annotations(marks)).elements(more);
        renderer(colour).term_width(240).render(&[group])
    }

    /// A paragraph for each place, innermost first. Calls from one place in a row count as one.
    pub(super) fn pending(&self, state: &dyn Inspect) -> String {
        // A runaway may have more of them than there is memory left for.
        let (mut runs, mut left_out) = (Vec::<Run>::new(), 0);
        let place = |at: Line| (at.function.id, at.line);
        for call in state.pending().filter(|call| call.at.function.spelling != PROMPT_FUNCTION) {
            if runs.last().is_none_or(|run| place(run.at) != place(call.at)) {
                if runs.len() == INNERMOST + OUTERMOST {
                    left_out += runs.remove(INNERMOST).calls;
                }
                runs.push(Run { at: call.at, calls: 0, waiting: 0, first_waiting: None });
            }
            let run = runs.last_mut().expect("one has been added");
            (run.calls, run.waiting) =
                (run.calls + 1, run.waiting + usize::from(call.is_waiting()));
            run.first_waiting = run.first_waiting.or(Some(call).filter(Pending::is_waiting));
        }
        let mut text = String::new();
        for (index, Run { at, waiting, first_waiting, .. }) in runs.into_iter().enumerate() {
            if index == INNERMOST && left_out > 0 {
                _ = writeln!(text, "  ... {left_out} more");
            }
            _ = write!(text, "  in {}, {}:{}", at.function.spelling, at.function.file(), at.line);
            _ = match waiting {
                0 => writeln!(text, ", as its last act"),
                1 => writeln!(text),
                count => writeln!(text, ", {count} times"),
            };
            _ = writeln!(text, "     | {}", self.line(at));
            if let Some(result) = first_waiting.and_then(|call| state.waiting(call)) {
                _ = writeln!(text, "     = {result}");
            }
        }
        text
    }
}

/// The part of the sentence that did not match, and why.
fn label(sentence: &Sentence, miss: &Miss) -> (Span, String) {
    let pattern = sentence.patterns().nth(miss.place.pattern as usize).unwrap_or_default();
    let mut terms = vec![None];
    for_each_term(pattern, &mut |term| terms.push(Some(term)));
    let (term, found) =
        (terms[miss.place.term as usize], shown_up_to(&miss.found, most_shown(SHOWN)));
    let whole = match (pattern, miss.place.pattern.checked_sub(1)) {
        ([first, .., last] | [first @ last], _) => Span { end: last.span().end, ..first.span() },
        ([], Some(condition)) => {
            sentence.conditions[condition as usize].0.first().map_or(sentence.head, Term::span)
        }
        ([], None) => sentence.head,
    };
    let mut text = match (&miss.needed, term) {
        (Needed::Nothing, _) => format!("{found} is left over"),
        (Needed::Repeat, _) if found.is_empty() => "nothing is left for its earlier value".into(),
        (Needed::Repeat, _) => format!("{found} differs from its earlier value"),
        (_, Some(Term::Symbol(symbol, _))) if found.is_empty() => {
            format!("nothing is left for {symbol:?}")
        }
        _ if found.is_empty() => "nothing is left for this".into(),
        (_, Some(Term::Symbol(symbol, _))) => format!("{found} is not {symbol:?}"),
        (Needed::Parens, _) => format!("{found} is not in parentheses"),
        _ => format!("{found} is not a symbol"),
    };
    if miss.place.pattern > 0 && miss.found != miss.subject {
        _ = write!(text, "; the condition gave {}", shown_up_to(&miss.subject, most_shown(SHOWN)));
    }
    if miss.place.is_searched {
        text += "; no other place of the search went further";
    }
    (term.map_or(whole, Term::span), text)
}

/// The lines that hold `spans`, which are in order: the number of the first, their text, and
/// where each span is in it, cut at the end of its line.
fn excerpt(
    source: &Source,
    spans: impl Iterator<Item = Span>,
) -> (usize, String, Vec<std::ops::Range<usize>>) {
    let mut spans = spans.peekable();
    let first = spans.peek().map_or(1, |span| source.line(span.start));
    let (mut text, mut ranges) = (String::new(), Vec::new());
    let (mut at, mut last) = (source.line_range(first).start, 0);
    let mut copy_to = |end: usize| {
        text += &String::from_utf8_lossy(&source.text[at..end.max(at)]);
        at = end.max(at);
        text.len()
    };
    for span in spans {
        last = source.line_range(source.line(span.start)).end;
        ranges.push(copy_to(span.start as usize)..copy_to(last.min(span.end as usize)));
    }
    copy_to(last);
    (first as usize, text, ranges)
}

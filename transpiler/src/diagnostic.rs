//! Messages about the user's source: the place, the line itself, the cause and a hint.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Source, Span};

/// How many messages are shown; more would bury the first.
const SHOWN: usize = 20;

/// A mistake in a source, before it is tied to the file.
#[derive(Debug)]
pub struct Problem {
    pub span: Span,
    cause: String,
    hint: Option<String>,
}

impl Problem {
    pub fn new(span: Span, cause: impl Into<String>) -> Problem {
        Problem { span, cause: cause.into(), hint: None }
    }

    pub fn hint(self, hint: impl Into<String>) -> Problem {
        self.maybe_hint(Some(hint.into()))
    }

    pub fn maybe_hint(self, hint: Option<String>) -> Problem {
        Problem { hint, ..self }
    }
}

/// "did you mean ...?", with the candidate nearest to `name`, if one is near enough.
pub fn suggestion<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    let folded = name.to_lowercase();
    let near = candidates
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 3)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate));
    let (distance, nearest) = near.min()?;
    (distance <= (name.len() / 3).min(3)).then(|| format!("did you mean `{nearest}`?"))
}

struct Message {
    is_error: bool,
    cause: String,
    hint: Option<String>,
    place: Option<Place>,
}

struct Place {
    path: String,
    line: usize,
    text: String,
    range: std::ops::Range<usize>,
}

impl Place {
    fn new(source: &Source, span: Span) -> Place {
        // The end of the file is shown as the end of its last line of text.
        let start = span.start.min(source.text.trim_ascii_end().len() as u32);
        let line = source.line(start);
        let range = source.line_range(line);
        let clamp = |offset: u32| (offset as usize).clamp(range.start, range.end);
        let (start, end) = (clamp(start), clamp(span.end));
        let mut text = String::new();
        let mut add = |part: &[u8]| {
            text.push_str(&String::from_utf8_lossy(part));
            text.len()
        };
        let marked = add(&source.text[range.start..start])..add(&source.text[start..end]);
        add(&source.text[end..range.end]);
        Place { path: source.path.display().to_string(), line: line as usize, text, range: marked }
    }
}

/// The errors and warnings of one compilation.
#[derive(Default)]
pub struct Diagnostics {
    messages: Vec<Message>,
    errors: usize,
}

impl Diagnostics {
    pub(crate) fn errors_in(&mut self, source: &Source, mut problems: Vec<Problem>) {
        problems.sort_by_key(|problem| problem.span.start);
        problems.into_iter().for_each(|problem| self.add(true, Some(source), problem));
    }

    pub(crate) fn warning(&mut self, source: &Source, problem: Problem) {
        self.add(false, Some(source), problem);
    }

    /// An error that belongs to no line.
    pub(crate) fn error(&mut self, cause: String, hint: Option<String>) {
        self.add(true, None, Problem::new(Span::default(), cause).maybe_hint(hint));
    }

    fn add(&mut self, is_error: bool, source: Option<&Source>, problem: Problem) {
        self.errors += usize::from(is_error);
        if self.messages.iter().filter(|message| message.is_error == is_error).count() < SHOWN {
            let place = source.map(|source| Place::new(source, problem.span));
            self.messages.push(Message {
                is_error,
                cause: problem.cause,
                hint: problem.hint,
                place,
            });
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn render(&self, colour: bool) -> String {
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let mut text = String::new();
        for message in &self.messages {
            let level = if message.is_error { Level::ERROR } else { Level::WARNING };
            let mut group = Group::with_title(level.primary_title(&message.cause));
            if let Some(place) = &message.place {
                let snippet = Snippet::source(&place.text).line_start(place.line).path(&place.path);
                group = group
                    .element(snippet.annotation(AnnotationKind::Primary.span(place.range.clone())));
            }
            let hint = message.hint.as_ref().map(|hint| Level::HELP.message(hint));
            text += &renderer.render(&[group.elements(hint)]);
            text += "\n\n";
        }
        if self.errors > SHOWN {
            text += &format!("... and {} more errors\n", self.errors - SHOWN);
        }
        text
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(false).trim_end())
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

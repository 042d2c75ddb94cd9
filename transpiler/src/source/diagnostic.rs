//! Messages about the user's source: the place, the line itself, the cause and a hint.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::text::{Source, Span};

/// How many errors are shown; more would bury the first.
const MAX_ERRORS: usize = 20;
/// An editor shows them in their files, so it gets more.
const MAX_UNSHOWN: usize = 1000;
/// Warnings do not follow from each other, so only their memory needs a bound.
const MAX_WARNINGS: usize = 10_000;
/// A suggestion takes a pass over all names, so no more messages than this get one.
pub(crate) const MAX_SUGGESTIONS: usize = 100;
/// A longer name gets none: a comparison takes the square of its length.
const MAX_SUGGESTED: usize = 100;
/// How many bytes of a long line are kept before the place, within it and after it.
const EXCERPT: usize = 200;

/// A mistake in a source, before it is tied to the file.
#[derive(Clone, Debug)]
pub struct Problem {
    pub span: Span,
    code: Option<&'static str>,
    cause: String,
    hint: Option<String>,
    more: Option<Box<More>>,
}

/// What few problems have. It is boxed, since the parser passes them in its results.
#[derive(Clone, Debug, Default)]
struct More {
    note: Option<Note>,
    fixes: Vec<Fix>,
}

/// A change that an editor offers for a message: `text` in the place of `span`, in the same file.
#[derive(Clone, Debug)]
pub struct Fix {
    pub title: String,
    pub span: Span,
    pub text: String,
}

/// A second place that a message is about.
#[derive(Clone, Debug)]
pub struct Note {
    pub text: String,
    pub place: Place,
}

impl Problem {
    pub fn new(span: Span, cause: impl Into<String>) -> Problem {
        Problem { span, code: None, cause: cause.into(), hint: None, more: None }
    }

    pub fn at(self, span: Span) -> Problem {
        Problem { span, ..self }
    }

    pub fn code(self, code: &'static str) -> Problem {
        Problem { code: Some(code), ..self }
    }

    pub fn hint(self, hint: impl Into<String>) -> Problem {
        self.maybe_hint(Some(hint.into()))
    }

    pub fn maybe_hint(self, hint: Option<String>) -> Problem {
        Problem { hint, ..self }
    }

    pub fn note(mut self, source: &Source, span: Span, text: String) -> Problem {
        self.more.get_or_insert_default().note =
            Some(Note { text, place: Place::new(source, span) });
        self
    }

    /// Offers to put `text` in the place of `span`, which is empty for an insertion.
    pub fn fix(mut self, title: impl Into<String>, span: Span, text: impl Into<String>) -> Problem {
        let fix = Fix { title: title.into(), span, text: text.into() };
        self.more.get_or_insert_default().fixes.push(fix);
        self
    }

    /// Offers to put `text`, if there is one, in the place of what the problem is about.
    pub fn respelt(self, text: Option<&str>) -> Problem {
        let span = self.span;
        text.into_iter().fold(self, |it, text| it.fix(format!("Change to `{text}`"), span, text))
    }

    /// Offers to insert a sign at `offset`.
    pub fn lacking(self, sign: char, offset: u32) -> Problem {
        self.fix(format!("Add `{sign}`"), Span { start: offset, end: offset }, sign)
    }

    /// Moves its places, as for a file that is included at `start`.
    pub fn shift(&mut self, start: u32) {
        self.span.shift(start);
        let fixes = self.more.iter_mut().flat_map(|more| &mut more.fixes);
        fixes.for_each(|fix| fix.span.shift(start));
    }
}

/// "did you mean ...?", with the candidate nearest to `name`, if one is near enough.
pub fn suggestion<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    nearest(name, candidates).map(did_you_mean)
}

pub fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

/// The candidate nearest to `name`, if one is near enough.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let folded = Some(name).filter(|name| name.len() <= MAX_SUGGESTED)?.to_lowercase();
    let near = candidates
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 3)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate));
    let (distance, nearest) = near.min()?;
    (distance <= (name.len() / 3).min(3)).then_some(nearest)
}

/// An error or a warning.
pub struct Message {
    pub is_error: bool,
    /// The kind of a warning, by which it can be switched off.
    pub code: Option<&'static str>,
    pub cause: String,
    pub hint: Option<String>,
    pub place: Option<Place>,
    pub note: Option<Note>,
    /// Their spans are within the file of `place`.
    pub fixes: Vec<Fix>,
}

/// A part of one line of source.
#[derive(Clone, Debug)]
pub struct Place {
    pub path: String,
    pub line: usize,
    /// The file itself, and all the bytes of it that are meant.
    pub file: PathBuf,
    pub span: Span,
    columns: Range<usize>,
    /// The line, and the bytes of it that are meant.
    text: String,
    range: Range<usize>,
    /// Whether the start of the line is left out.
    is_cut: bool,
}

impl Place {
    /// A span of several lines is cut at the end of the first.
    pub(crate) fn new(source: &Source, span: Span) -> Place {
        let (source, span) = source.locate(span);
        // The end of the file is shown as the end of its last line of text.
        let start = span.start.min(source.end);
        let line = source.line(start);
        let range = source.line_range(line);
        let clamp = |offset: u32| (offset as usize).clamp(range.start, range.end);
        let (start, end) = (clamp(start), clamp(span.end));
        let column = |offset: usize| source.width(range.start..offset) + 1;
        let columns = column(start)..column(end);
        let after = |at: usize, most| {
            if at + EXCERPT < most { source.boundary(at + EXCERPT) } else { most }
        };
        let from = source.boundary(start.saturating_sub(EXCERPT)).max(range.start);
        let end = after(start, end);
        let (to, is_cut) = (after(end, range.end), from > range.start);
        let mut text = String::from(if is_cut { "..." } else { "" });
        let mut add = |part: &[u8]| {
            text.push_str(&String::from_utf8_lossy(part));
            text.len()
        };
        let marked = add(&source.text[from..start])..add(&source.text[start..end]);
        add(&source.text[end..to]);
        add(if to < range.end { b"..." } else { b"" });
        let (path, line) = (source.path.display().to_string(), line as usize);
        Place { path, line, file: source.path.clone(), span, columns, text, range: marked, is_cut }
    }

    /// In characters, counted from 1.
    pub fn columns(&self) -> Range<usize> {
        self.columns.clone()
    }

    fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        let snippet = Snippet::source(&self.text).line_start(self.line).path(&self.path);
        snippet.annotation(AnnotationKind::Primary.span(self.range.clone()))
    }
}

impl Message {
    pub fn render(&self, colour: bool) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let mut title = level.primary_title(&self.cause);
        if let Some(code) = self.code {
            title = title.id(code);
        }
        let group = Group::with_title(title).elements(self.place.as_ref().map(Place::snippet));
        let hint = self.hint.as_ref().map(|hint| Level::HELP.message(hint));
        let note = self.note.as_ref().map(|Note { text, place }| {
            Group::with_title(Level::NOTE.secondary_title(text)).element(place.snippet())
        });
        let groups = Vec::from_iter([group.elements(hint)].into_iter().chain(note));
        let mut text = renderer(colour).render(&groups);
        // The renderer counts columns from the start of the excerpt.
        let places = self.place.iter().chain(self.note.iter().map(|note| &note.place));
        for place in places.filter(|place| place.is_cut) {
            let at = |column| format!(":{}:{column}", place.line);
            let counted = place.text[..place.range.start].chars().count() + 1;
            text = text.replacen(&at(counted), &at(place.columns.start), 1);
        }
        text
    }
}

pub(crate) fn renderer(colour: bool) -> Renderer {
    if colour { Renderer::styled() } else { Renderer::plain() }
}

/// The errors and warnings of one compilation.
#[derive(Default)]
pub struct Diagnostics {
    messages: Vec<Message>,
    /// The first of the errors that are only counted.
    unshown: Vec<Message>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    #[cfg(feature = "tasks")]
    pub(crate) fn of(source: &Source, errors: Vec<Problem>) -> Diagnostics {
        let mut diagnostics = Diagnostics::default();
        diagnostics.errors_in(source, errors);
        diagnostics
    }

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
        let (count, most) = match is_error {
            true => (&mut self.errors, MAX_ERRORS),
            false => (&mut self.warnings, MAX_WARNINGS),
        };
        *count += 1;
        if *count <= most + if is_error { MAX_UNSHOWN } else { 0 } {
            let Problem { span, code, cause, hint, more } = problem;
            let More { note, mut fixes } = more.map(|more| *more).unwrap_or_default();
            for fix in &mut fixes {
                fix.span = source.map_or(fix.span, |source| source.locate(fix.span).1);
            }
            let place = source.map(|source| Place::new(source, span));
            let list = if *count <= most { &mut self.messages } else { &mut self.unshown };
            list.push(Message { is_error, code, cause, hint, place, note, fixes });
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0 || self.messages.iter().any(|message| message.is_error)
    }

    /// Makes errors of the warnings whose code passes the test.
    pub fn deny(&mut self, is_denied: impl Fn(Option<&str>) -> bool) {
        self.messages.iter_mut().for_each(|message| message.is_error |= is_denied(message.code));
    }

    /// Keeps only the messages that pass the test. Whether there were errors stays known.
    pub fn retain(&mut self, is_kept: impl FnMut(&Message) -> bool) {
        self.messages.retain(is_kept);
    }

    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// With those that a terminal is spared.
    pub fn into_all(self) -> impl Iterator<Item = Message> {
        self.messages.into_iter().chain(self.unshown)
    }

    pub fn render(&self, colour: bool) -> String {
        let mut text: String =
            self.messages.iter().map(|message| message.render(colour) + "\n\n").collect();
        for (count, most, what) in
            [(self.errors, MAX_ERRORS, "errors"), (self.warnings, MAX_WARNINGS, "warnings")]
        {
            if count > most {
                text += &format!("... and {} more {what}\n", count - most);
            }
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

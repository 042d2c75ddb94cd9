//! One version of a file, and places in it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::index::Index;
use super::lines::Lines;
use crate::source::{Source, Span};

pub struct Document {
    pub(super) source: Source,
    pub lines: Lines,
    pub(super) index: Index,
}

#[derive(Clone)]
pub struct Location {
    pub document: Arc<Document>,
    pub span: Span,
}

/// `text` in the place of what is at `location`.
#[derive(Clone)]
pub struct Edit {
    pub location: Location,
    pub text: String,
}

/// How two versions of a text differ: only between their common start and their common end.
pub(super) struct Change {
    start: u32,
    old_end: u32,
    new_end: u32,
}

impl Document {
    /// The text that an editor holds.
    pub fn of_text(path: impl Into<PathBuf>, text: &str) -> Document {
        Document::new(Source::new(path, text.as_bytes()), text.starts_with('\u{feff}'))
    }

    /// A file that no editor holds.
    pub fn of_source(source: Source) -> Document {
        Document::new(source, false)
    }

    fn new(source: Source, has_mark: bool) -> Document {
        let lines = Lines::new(&source.text).after_mark(has_mark);
        Document { index: Index::new(&source), lines, source }
    }

    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// As the compiler reads it, with no byte order mark.
    pub fn text(&self) -> &[u8] {
        &self.source.text
    }

    pub(super) fn bytes(&self, span: Span) -> &[u8] {
        self.text().get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The name at `span`. Names are ASCII.
    pub(super) fn name(&self, span: Span) -> &str {
        str::from_utf8(self.bytes(span)).unwrap_or_default()
    }

    pub(super) fn at(self: &Arc<Self>, span: Span) -> Location {
        Location { document: self.clone(), span }
    }

    pub(super) fn edit(self: &Arc<Self>, span: Span, text: impl Into<String>) -> Edit {
        Edit { location: self.at(span), text: text.into() }
    }

    /// Inserts whole lines, with the ends that the file has, where a line begins or the text ends.
    pub(super) fn insertion(self: &Arc<Self>, at: u32, lines: &str) -> Edit {
        let [_, end, next] = self.lines.around(0);
        let gap = if self.lines.around(at)[0] == at { "" } else { "\n" };
        let text =
            format!("{gap}{lines}\n").replace('\n', if next == end + 2 { "\r\n" } else { "\n" });
        self.edit(Span { start: at, end: at }, text)
    }
}

impl Location {
    pub(super) fn key(&self) -> (&Path, u32) {
        (self.document.path(), self.span.start)
    }

    /// As `file.ref:12`.
    pub(super) fn shown(&self) -> String {
        let name = self.document.path().file_name().unwrap_or_default();
        format!("{}:{}", name.display(), self.document.lines.position(self.span.start).line + 1)
    }
}

impl Change {
    pub fn between(old: &[u8], new: &[u8]) -> Change {
        let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let ends = old[start..].iter().rev().zip(new[start..].iter().rev());
        let same = ends.take_while(|(a, b)| a == b).count();
        let [start, old_end, new_end] =
            [start, old.len() - same, new.len() - same].map(|it| it as u32);
        Change { start, old_end, new_end }
    }

    /// Where a part of the old text is in the new one, unless it has changed.
    pub fn moved(&self, span: Span) -> Option<Span> {
        let later = |at: u32| at - self.old_end + self.new_end;
        match span.end <= self.start {
            true => Some(span),
            false => (span.start >= self.old_end)
                .then(|| Span { start: later(span.start), end: later(span.end) }),
        }
    }
}

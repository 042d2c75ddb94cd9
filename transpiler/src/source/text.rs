//! Source files: their bytes as the lexer reads them, and positions within them.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use super::encoding::Encoding;

/// The largest source file, in bytes.
pub const MAX_SIZE: usize = 64 << 20;
/// How far apart the places are up to which characters have been counted.
const STRIDE: usize = 512;

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub fn shift(&mut self, by: u32) {
        *self = Span { start: self.start + by, end: self.end + by };
    }
}

/// The text of one module.
#[derive(Clone)]
pub struct Source {
    /// As the user wrote it; messages show it.
    pub path: PathBuf,
    pub text: Vec<u8>,
    line_starts: Vec<u32>,
    /// Its length without the blanks at its end.
    pub(crate) end: u32,
    /// How many characters come before each multiple of `STRIDE`.
    counts: OnceLock<Vec<u32>>,
    /// Their offsets follow its own.
    included: Vec<Included>,
    /// If sites count tokens: how many come before those of this module, and where each begins.
    pub tokens: Option<(u32, Vec<u32>)>,
}

/// A file that `$INCLUDE` has brought into a module, directly or not.
#[derive(Clone)]
struct Included {
    source: Source,
    start: u32,
    /// The module's line that leads to it.
    line: u32,
}

impl Source {
    /// Takes the bytes of a file as an editor saved them: see `Encoding`.
    pub fn new(path: impl Into<PathBuf>, bytes: &[u8]) -> Source {
        let (text, _) = Encoding::decode(bytes);
        let ends = text.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
        let line_starts = [0].into_iter().chain(ends.map(|(at, _)| at as u32 + 1)).collect();
        let (end, counts) = (text.trim_ascii_end().len() as u32, OnceLock::new());
        Source {
            path: path.into(),
            text,
            line_starts,
            end,
            counts,
            included: Vec::new(),
            tokens: None,
        }
    }

    /// The module's name: that of the file, without its extension.
    pub fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Adds a file that is included at `place`, and gives it back with the offset of its first
    /// byte. `None` if the module would be too large.
    pub fn include(&mut self, source: Source, place: Span) -> Option<(&Source, u32)> {
        let (last, start) = self.included.last().map_or((&*self, 0), |it| (&it.source, it.start));
        let (start, line) = (start + last.text.len() as u32 + 1, self.line(place.start));
        (start as usize + source.text.len() <= MAX_SIZE).then_some(())?;
        self.included.push(Included { source, start, line });
        self.included.last().map(|it| (&it.source, start))
    }

    /// Itself, and the files that it includes.
    pub fn files(&self) -> impl Iterator<Item = &Source> {
        [self].into_iter().chain(self.included.iter().map(|it| &it.source))
    }

    /// The offset of the first byte of each of its `files`.
    pub fn starts(&self) -> impl Iterator<Item = u32> {
        [0].into_iter().chain(self.included.iter().map(|it| it.start))
    }

    /// The number by which code knows this offset: that of its line, or else of its token.
    pub fn site(&self, offset: u32) -> u32 {
        match &self.tokens {
            Some((before, starts)) => before + starts.partition_point(|&it| it <= offset) as u32,
            None => self.line(offset),
        }
    }

    fn included_at(&self, offset: u32) -> Option<&Included> {
        self.included[..self.included.partition_point(|it| it.start <= offset)].last()
    }

    pub fn is_included(&self, span: Span) -> bool {
        self.included_at(span.start).is_some()
    }

    /// The file that holds `span`, and the span within that file.
    pub fn locate(&self, span: Span) -> (&Source, Span) {
        self.included_at(span.start).map_or((self, span), |Included { source, start, .. }| {
            (source, Span { start: span.start - start, end: span.end.saturating_sub(*start) })
        })
    }

    /// The line, counted from 1, that holds this offset or includes the file that does.
    pub fn line(&self, offset: u32) -> u32 {
        if let Some(included) = self.included_at(offset) {
            return included.line;
        }
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    /// The nearest offset that is not after `offset`, and not inside a character.
    pub(crate) fn boundary(&self, offset: usize) -> usize {
        let begins = |at: &usize| self.text.get(*at).is_none_or(|byte| byte & 0xc0 != 0x80);
        (offset.saturating_sub(3)..=offset).rfind(begins).unwrap_or(offset)
    }

    /// How many characters are shown for these bytes. The time does not depend on their number.
    pub(crate) fn width(&self, bytes: Range<usize>) -> usize {
        let count =
            |bytes: Range<usize>| String::from_utf8_lossy(&self.text[bytes]).chars().count();
        let mark = |index: usize| self.boundary(index * STRIDE);
        let counts = self.counts.get_or_init(|| {
            let mut counts = vec![0];
            for index in 0..self.text.len() / STRIDE {
                counts.push(counts[index] + count(mark(index)..mark(index + 1)) as u32);
            }
            counts
        });
        let before = |at: usize| counts[at / STRIDE] as usize + count(mark(at / STRIDE)..at);
        before(bytes.end) - before(bytes.start)
    }

    /// The bytes of a line, without its end.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let start = self.line_starts[line as usize - 1] as usize;
        let end =
            self.line_starts.get(line as usize).map_or(self.text.len(), |&next| next as usize);
        start..start + self.text[start..end].trim_ascii_end().len()
    }
}

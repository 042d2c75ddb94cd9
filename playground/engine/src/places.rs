//! Turns the compiler's places, in bytes or in lines, into the page's: UTF-16 offsets in a file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use refal2rs::source::diagnostic::{self, Diagnostics, Message};
use refal2rs::source::{InMemory, Source, Sources, Span};
use refal2rs::tools::extent::Extent;
use serde::Serialize;
use serde_json::{Value, json};

/// The name of the text that is typed beside the files.
pub const QUESTION: &str = "<question>";

#[derive(Debug, PartialEq, Serialize)]
pub struct Place<'p> {
    pub file: &'p str,
    pub from: usize,
    pub to: usize,
}

/// The UTF-16 offset of each byte of a text, and of its end.
pub struct Offsets(Vec<u32>);

impl Offsets {
    /// They count from `first`.
    pub fn new(text: &str, first: u32) -> Offsets {
        let (mut offsets, mut next) = (Vec::with_capacity(text.len() + 1), first);
        for character in text.chars() {
            offsets.extend((0..character.len_utf8()).map(|_| next));
            next += character.len_utf16() as u32;
        }
        offsets.push(next);
        Offsets(offsets)
    }

    pub fn of(&self, byte: usize) -> usize {
        self.0[byte.min(self.0.len() - 1)] as usize
    }
}

struct File<'p> {
    name: &'p str,
    identity: PathBuf,
    /// As the compiler has it, with no byte order mark.
    source: Source,
    offsets: Offsets,
}

pub struct Places<'p>(Vec<File<'p>>);

fn identity(name: &str) -> PathBuf {
    InMemory::default().identity(Path::new(name))
}

/// Why a request has no answer.
pub enum Refusal {
    Errors(Diagnostics),
    /// It has no place.
    Other(String),
}

impl From<Diagnostics> for Refusal {
    fn from(errors: Diagnostics) -> Refusal {
        Refusal::Errors(errors)
    }
}

impl<'p> Places<'p> {
    pub fn new(files: impl Iterator<Item = (&'p str, &'p str)>, typed: &'p str) -> Places<'p> {
        let file = |(name, text): (&'p str, &'p str)| {
            let rest = text.strip_prefix('\u{feff}');
            let offsets = Offsets::new(rest.unwrap_or(text), rest.is_some().into());
            let source = Source::new(name, text.as_bytes());
            File { name, identity: identity(name), source, offsets }
        };
        Places(files.chain([(QUESTION, typed)]).map(file).collect())
    }

    /// Of several files with one name, the last counts.
    fn file(&self, name: &str) -> Option<&File<'p>> {
        let wanted = identity(name);
        self.0.iter().rfind(|file| file.identity == wanted)
    }

    pub fn bytes(&self, name: &str, bytes: Range<usize>) -> Option<Place<'p>> {
        let File { name, offsets, .. } = self.file(name)?;
        Some(Place { file: name, from: offsets.of(bytes.start), to: offsets.of(bytes.end) })
    }

    /// The first byte of the character at a UTF-16 offset.
    pub fn byte(&self, name: &str, offset: usize) -> Option<u32> {
        let Offsets(all) = &self.file(name)?.offsets;
        Some(all.partition_point(|&it| (it as usize) < offset).min(all.len() - 1) as u32)
    }

    pub fn extent(&self, Extent { file, bytes }: &Extent) -> Option<Place<'p>> {
        self.bytes(file, bytes.clone())
    }

    /// A line without its indentation.
    pub fn line(&self, name: &str, line: u32) -> Option<Place<'p>> {
        let source = &self.file(name)?.source;
        let is_there = (1..=source.line(source.text.len() as u32)).contains(&line);
        let line = is_there.then(|| source.line_range(line))?;
        self.bytes(name, line.end - source.text[line.clone()].trim_ascii_start().len()..line.end)
    }

    pub fn span(&self, file: &Path, Span { start, end }: Span) -> Option<Place<'p>> {
        self.bytes(file.to_str()?, start as usize..end.max(start) as usize)
    }

    fn of_message(&self, place: &diagnostic::Place) -> Option<Place<'p>> {
        self.span(&place.file, place.span)
    }

    pub fn diagnostic(&self, message: &Message) -> Value {
        let note = message.note.as_ref();
        json!({
            "severity": if message.is_error { "error" } else { "warning" },
            "code": message.code,
            "message": message.cause,
            "help": message.hint,
            "place": message.place.as_ref().and_then(|place| self.of_message(place)),
            "note": note.map(|it| json!({ "message": it.text, "place": self.of_message(&it.place) })),
            "fixes": [],
            "rendered": message.render(false),
        })
    }

    /// The `Checked` form of an answer, which is an object.
    pub fn checked(&self, outcome: Result<Value, impl Into<Refusal>>) -> Value {
        let diagnostics = match outcome.map_err(Into::into) {
            Ok(mut answer) => {
                answer["ok"] = true.into();
                return answer;
            }
            Err(Refusal::Errors(errors)) => self.diagnostics(&errors),
            Err(Refusal::Other(cause)) => vec![json!({
                "severity": "error", "code": null, "message": cause, "help": null, "place": null,
                "note": null, "fixes": [], "rendered": format!("error: {cause}"),
            })],
        };
        json!({ "ok": false, "diagnostics": diagnostics })
    }

    pub fn diagnostics(&self, diagnostics: &Diagnostics) -> Vec<Value> {
        diagnostics.messages().iter().map(|message| self.diagnostic(message)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_are_those_of_a_javascript_string() {
        let places = Places::new([("lib/a.ref", "\u{feff}* я😀\r\n  F {}")].into_iter(), "");
        let place = |from, to| Some(Place { file: "lib/a.ref", from, to });
        assert_eq!(places.bytes("./lib/a.ref", 2..8), place(3, 6));
        assert_eq!([0, 3, 6, 99].map(|at| places.byte("lib/a.ref", at).unwrap()), [0, 2, 8, 16]);
        assert_eq!(places.line("lib/a.ref", 2), place(10, 14));
        assert_eq!([places.line("lib/a.ref", 3), places.line("b.ref", 1)], [None, None]);
    }
}

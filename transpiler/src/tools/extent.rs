//! How far a call, a sentence or a definition reaches in its source. The rules know only where each
//! begins.

use std::ops::Range;

use crate::source::{Source, Span};
use crate::syntax::code_spans;

/// A part of a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent {
    pub file: String,
    pub bytes: Range<usize>,
}

/// The tokens of a module, and of the files that it includes.
pub(super) struct Tokens<'s> {
    source: &'s Source,
    files: Vec<(&'s Source, Vec<Span>)>,
}

impl<'s> Tokens<'s> {
    pub fn of(source: &'s Source) -> Tokens<'s> {
        Tokens { source, files: source.files().map(|it| (it, code_spans(&it.text))).collect() }
    }

    /// The call whose function is named at `offset`, or else just that token.
    pub fn call(&self, offset: u32) -> Extent {
        self.extent(offset, |signs, at| {
            let start = (at.saturating_sub(1)..=at).rfind(|&it| signs[it] == b'<');
            let is_named_here = |&start: &usize| start == at || signs[at] != b'<';
            match start.filter(is_named_here) {
                Some(start) => (start, level(signs, start).nth(1).map_or(at, |next| next - 1)),
                None => (at, at),
            }
        })
    }

    /// The sentence that begins at `offset`, without its `;`.
    pub fn sentence(&self, offset: u32) -> Extent {
        self.extent(offset, |signs, at| {
            let end = level(signs, at).find(|&it| matches!(signs[it], b';' | b'}' | END));
            (at, end.map_or(at, |end| end.saturating_sub(1).max(at)))
        })
    }

    /// From the name at `offset` to the closing brace, if it has braces.
    pub fn definition(&self, offset: u32) -> Extent {
        self.extent(offset, |signs, at| match signs.get(at + 1) {
            Some(b'{') => (at, level(signs, at + 1).nth(1).map_or(at, |next| next - 1)),
            _ => (at, at),
        })
    }

    /// `ends` gets the first byte of each token, and the number of the token at `offset`. It gives
    /// those of the first and the last.
    fn extent(&self, offset: u32, ends: impl Fn(&[u8], usize) -> (usize, usize)) -> Extent {
        let (file, span) = self.source.locate(Span { start: offset, end: offset });
        let own = self.files.iter().find(|(own, _)| std::ptr::eq(*own, file));
        let spans = &own.expect("it is one of the module's files").1;
        let sign = |span: &Span| if span.is_empty() { END } else { file.text[span.start as usize] };
        let signs = Vec::from_iter(spans.iter().map(sign));
        let at = spans.partition_point(|it| it.end <= span.start);
        let bytes = (at < spans.len())
            .then(|| ends(&signs, at))
            .map_or(0..0, |(first, last)| spans[first].start as usize..spans[last].end as usize);
        Extent { file: file.path.display().to_string(), bytes }
    }
}

/// The sign of the token that ends a file.
const END: u8 = 0;

/// The tokens from `start` on that no bracket opened since then encloses.
fn level(signs: &[u8], start: usize) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    (start..signs.len()).filter(move |&at| {
        let is_outer = depth <= 0;
        match signs[at] {
            b'(' | b'<' | b'[' | b'{' => depth += 1,
            b')' | b'>' | b']' | b'}' => depth -= 1,
            _ => {}
        }
        is_outer
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_strings_and_comments_do_not_count() {
        let text = "F { 'a;' = <G <H '>'> /* > */ (1)> 2; e.X, e.X : { = ; } } G { = <H> }";
        let source = Source::new("a.ref", text.as_bytes());
        let (tokens, at) = (Tokens::of(&source), |part| text.find(part).unwrap() as u32);
        let shown = |extent: Extent| &text[extent.bytes];
        assert_eq!(shown(tokens.call(at("G <"))), "<G <H '>'> /* > */ (1)>");
        assert_eq!(shown(tokens.call(at("H '"))), "<H '>'>");
        assert_eq!(shown(tokens.call(at("F"))), "F");
        assert_eq!(shown(tokens.sentence(at("'a"))), "'a;' = <G <H '>'> /* > */ (1)> 2");
        assert_eq!(shown(tokens.sentence(at("e.X"))), "e.X, e.X : { = ; }");
        assert_eq!(shown(tokens.definition(at("G {"))), "G { = <H> }");
    }
}

//! What the directives say of how a text is read, and what has been found in it so far.

use refal_rt::generated::Chars;

use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::Name;
use crate::syntax::directive::Meaning;
use crate::syntax::tokens::Token;
use crate::syntax::tree::{Leaf, Tree};

pub struct Reader<'a> {
    /// Where each `*$CLASSIC` or `*$EXTENDED` ends, and whether it is the former.
    modes: Vec<(u32, bool)>,
    pub chars: Chars,
    /// The errors that the text has only as classic Refal-5.
    pub extensions: Vec<Problem>,
    pub problems: &'a mut Vec<Problem>,
}

/// The function that a token names, if it stands where one is named.
pub fn name(Leaf { token, span, .. }: Leaf) -> Option<Name> {
    match token {
        Token::Identifier(text) => Some(Name { text: text.clone(), span }),
        Token::Call(text) => {
            Some(Name { text: text.clone(), span: Span { start: span.start + 1, ..span } })
        }
        _ => None,
    }
}

impl<'a> Reader<'a> {
    /// `chars` holds unless there is a `*$CHARS`.
    pub fn new(tree: &Tree, mut chars: Chars, problems: &'a mut Vec<Problem>) -> Reader<'a> {
        let mut modes = Vec::new();
        for directive in tree.directives() {
            match directive.meaning {
                Meaning::Chars(Ok(own)) => chars = own,
                Meaning::Types(Ok(_)) => chars = Chars::Unicode,
                Meaning::Classic => modes.push((directive.span.end, true)),
                Meaning::Extended => modes.push((directive.span.end, false)),
                _ => {}
            }
        }
        Reader { modes, chars, extensions: Vec::new(), problems }
    }

    /// Notes an error of classic Refal-5, which counts after `*$CLASSIC` and with `--classic`.
    pub fn not_classic(&mut self, problem: Problem) {
        match self.modes[..self.modes.partition_point(|(end, _)| *end <= problem.span.start)] {
            [.., (_, true)] => self.problems.push(problem),
            _ => self.extensions.push(problem),
        }
    }

    pub fn extension(&mut self, span: Span, what: &str) {
        let problem = Problem::new(span, format!("{what} is an extension of classic Refal-5"));
        self.not_classic(problem.hint("`--classic` and `*$CLASSIC` reject all extensions"));
    }
}

//! The formatter. It changes only the blanks between tokens and comments.
//!
//! `gaps` finds what the text has between its tokens, `layout` decides where lines end, and
//! `writer` places each token with its comments. The result is read again before it is given.

mod gaps;
mod layout;
#[cfg(test)]
mod tests;
mod writer;

use std::path::Path;

use crate::source::diagnostic::Diagnostics;
use crate::source::{Encoding, Source};
use crate::syntax::parser::{Goal, parse};
use crate::syntax::tree::Tree;

/// The formatted bytes of a file, in its own encoding and with its own line ends; or else its
/// syntax errors. `path` is only for those.
pub fn format(path: &Path, bytes: &[u8]) -> Result<Vec<u8>, Diagnostics> {
    let (source, mut problems) = (Source::new(path, bytes), Vec::new());
    let (tree, mut errors) = (parse(&source, 0, Goal::File, &mut problems), Diagnostics::default());
    if !problems.is_empty() {
        errors.errors_in(&source, problems);
        return Err(errors);
    }
    let encoding = Encoding::decode(bytes).1;
    let formatted = encoding.encode(&layout::lay_out(&source.text, &tree));
    let new = Source::new(path, &formatted);
    let cause = if encoding.encode(&source.text) != bytes {
        "it is not valid UTF-16"
    } else if !pieces(&source, &tree).eq(pieces(&new, &parse(&new, 0, Goal::File, &mut problems))) {
        "it would not be read in the same way afterwards"
    } else {
        return Ok(formatted);
    };
    errors.error(format!("cannot format {}: {cause}", path.display()), None);
    Err(errors)
}

/// The tokens, comments and directives, in order.
fn pieces<'a>(source: &'a Source, tree: &'a Tree) -> impl Iterator<Item = &'a [u8]> {
    tree.leaves().flat_map(|leaf| {
        let comments = gaps::comments(&source.text, tree, leaf.index).0.into_iter();
        comments.map(|it| it.text).chain([gaps::slice(&source.text, leaf.span)])
    })
}

//! What the editor needs of one file's syntax tree: where each name stands, and what it is there.

mod code;
mod directives;
mod entries;
mod reading;

pub use entries::{Class, Definition, Index, Link, Role, Roles, touches};

use crate::source::Source;
use crate::syntax::parser::{Goal, parse};

impl Index {
    pub fn new(source: &Source) -> Index {
        let tree = parse(source, 0, Goal::File, &mut Vec::new());
        let mut reader = reading::Reader::new(&source.text);
        reader.file(&tree);
        tree.directives().iter().for_each(|directive| reader.directive(directive));
        reader.finish()
    }
}

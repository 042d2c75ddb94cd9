//! What `resolve` gives: syntax trees in which each name has its meaning.

use std::sync::Arc;

use refal_rt::compiler::Builtin;
use refal_rt::generated::Chars;

use crate::source::{Source, Span};
use crate::syntax::ast::{self, Name};
use crate::syntax::directive::Control;
use crate::syntax::signature::Declaration;

pub type Function = ast::Function<Reference>;
pub type Sentence = ast::Sentence<Reference>;
pub type Nested = ast::Nested<Reference>;
pub type Term = ast::Term<Reference>;

pub struct Module {
    pub header: Header,
    pub functions: Vec<Function>,
}

/// All of a module but its functions. Its directives are those that make sense.
#[derive(Clone)]
pub struct Header {
    pub source: Arc<Source>,
    pub chars: Chars,
    pub comment: String,
    pub controls: Vec<Control>,
    pub has_types: bool,
    /// The `*$SIGNATURE` lines.
    pub entries: Vec<(Declaration, Span)>,
    pub natives: Vec<(Declaration, Span)>,
}

/// A function that is written in a module: the place of the module, and its own place there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DefId {
    pub module: u32,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Defined(DefId),
    Builtin(Builtin),
    /// It is native, or in a module that is not at hand.
    External,
}

/// A function's name where it is used.
pub struct Reference {
    pub name: Name,
    pub target: Target,
}

impl DefId {
    pub fn function(self, modules: &[Module]) -> &Function {
        &modules[self.module as usize].functions[self.index as usize]
    }

    pub fn header(self, modules: &[Module]) -> &Header {
        &modules[self.module as usize].header
    }
}

impl Header {
    /// It has no directives yet.
    pub fn new(source: &Arc<Source>, module: &ast::Module) -> Header {
        let (controls, entries, natives) = Default::default();
        let (source, comment) = (source.clone(), module.comment.clone());
        Header {
            source,
            chars: module.chars,
            has_types: module.has_types(),
            comment,
            controls,
            entries,
            natives,
        }
    }
}

impl AsRef<Name> for Reference {
    fn as_ref(&self) -> &Name {
        &self.name
    }
}

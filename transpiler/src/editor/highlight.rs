//! The colours of a document.

use std::path::Path;

use refal_rt::compiler::builtin_named;

use super::index::{Class, Role};
use super::workspace::Workspace;
use crate::source::Span;
use crate::types::BUILT_IN;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Highlight {
    pub span: Span,
    pub class: Class,
    /// Whether a function or a type is defined here, or a variable gets its value.
    pub is_definition: bool,
    /// Whether it is a function or a type that comes with the compiler.
    pub is_built_in: bool,
}

impl Workspace {
    /// In order. They do not overlap, and each lies within one line.
    pub fn highlights(&self, path: &Path) -> Vec<Highlight> {
        let (Some(document), Some(module)) = (self.document(path), self.module_of(path)) else {
            return Vec::new();
        };
        let (index, mut all) = (&document.index, Vec::new());
        for &(span, class) in &index.tokens {
            let (mut is_definition, mut is_built_in) = (false, false);
            if let Class::Function | Class::Type = class {
                let (name, mention) =
                    (document.name(span), index.mention_at(document.text(), span.start));
                is_definition = mention == Some((span, Role::Definition));
                is_built_in = !module.defines(name)
                    && (builtin_named(name.as_bytes()).is_some()
                        || BUILT_IN.contains(&name)
                        || module.library_of(name).is_some());
            } else if class == Class::Variable {
                let binding = index.variable_at(span.start).and_then(|(_, binding)| binding);
                is_definition = binding.is_some_and(|it| index.bindings[it].span == span);
            }
            let mut start = span.start;
            while start < span.end {
                let [_, end, next] = document.lines.around(start);
                let span = Span { start, end: end.min(span.end) };
                all.extend((start < end).then_some(Highlight {
                    span,
                    class,
                    is_definition,
                    is_built_in,
                }));
                start = next.max(start + 1);
            }
        }
        all
    }
}

//! Copies functions and types of the library into a module, with all that they need.

use std::collections::VecDeque;
use std::sync::Arc;

use refal_rt::compiler::builtin_named;
use rustc_hash::FxHashMap;

use super::names::{for_each_callee, for_each_type};
use crate::load::standard::{File, definition};
use crate::load::unit::Unit;
use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::{Body, Module};
use crate::syntax::directive::{Directive, Meaning};
use crate::syntax::parse_file;
use crate::syntax::types::Declaration;

/// How the functions that the runtime has in Rust as well are to be made.
#[derive(Clone, Copy, PartialEq)]
pub enum Primitives {
    InRust,
    /// For a residual, which any Refal must be able to run.
    InRefal,
}

pub struct Copier<'c> {
    unit: &'c mut Unit,
    primitives: Primitives,
    /// Whether the program has a use of its own for a name.
    is_taken: &'c dyn Fn(&str) -> bool,
    /// Whether each copy is named as `Text.Split`, which no later definition can be.
    qualifies: bool,
    /// What is left of the files that have been parsed.
    parsed: FxHashMap<&'static str, Module>,
    /// By the library's name, that of the copy.
    names: FxHashMap<String, String>,
    pending: VecDeque<String>,
}

impl<'c> Copier<'c> {
    pub fn new(
        unit: &'c mut Unit,
        primitives: Primitives,
        is_taken: &'c dyn Fn(&str) -> bool,
        qualifies: bool,
    ) -> Copier<'c> {
        let (parsed, names, pending) = Default::default();
        Copier { unit, primitives, is_taken, qualifies, parsed, names, pending }
    }

    /// Each of the `wanted` keeps its name, unless all are qualified, and a function brings its
    /// format. At run time a copy has the line of the place that goes with it.
    pub fn copy(mut self, wanted: &[(String, Span)]) {
        if !self.qualifies {
            self.names.extend(wanted.iter().map(|(name, _)| (name.clone(), name.clone())));
            self.pending.extend(wanted.iter().map(|(name, _)| name.clone()));
        }
        for (name, place) in wanted {
            self.local_name(name);
            self.parse(definition(name).expect("it is the library's").file, *place);
        }
        for (name, _) in wanted.iter().filter(|(name, _)| !name.contains('.')) {
            self.copy_declaration(name);
        }
        while let Some(name) = self.pending.pop_front() {
            self.parse(definition(&name).expect("it is the library's").file, wanted[0].1);
            if name.contains('.') {
                self.copy_declaration(&name)
            } else {
                self.copy_function(&name)
            }
        }
    }

    fn parse(&mut self, file: &'static File, place: Span) {
        let Unit { source, syntax, problems, .. } = self.unit;
        let source = Arc::get_mut(source).expect("no stage has seen the module yet");
        if !self.parsed.contains_key(file.name) {
            match source.include(file.source(), place) {
                Some((source, start)) => {
                    let parsed = parse_file(source, start, syntax.chars, problems);
                    self.parsed.insert(file.name, parsed.module);
                }
                None if problems.is_empty() => problems.push(Problem::new(place, Unit::TOO_LARGE)),
                None => {}
            }
        }
    }

    fn parsed_for(&mut self, name: &str) -> Option<&mut Module> {
        self.parsed.get_mut(definition(name)?.file.name)
    }

    fn local_name(&mut self, name: &str) -> String {
        let (hidden, Self { is_taken, .. }) = (format!("${name}"), &*self);
        let Some(found) = definition(name) else {
            let is_hidden = self.qualifies || is_taken(name);
            let is_builtin = builtin_named(name.as_bytes()).is_some();
            return if is_builtin && is_hidden { hidden } else { name.into() };
        };
        if self.primitives == Primitives::InRust && builtin_named(hidden.as_bytes()).is_some() {
            return hidden;
        }
        if !self.names.contains_key(name) {
            let numbered = (1..).map(|number| format!("{name}-{number}"));
            let local = match self.qualifies && !name.contains('.') {
                true => Some(format!("{}.{name}", found.file.name)),
                false => [name.to_owned()].into_iter().chain(numbered).find(|it| !is_taken(it)),
            };
            self.names.insert(name.into(), local.expect("there is no end of numbers"));
            self.pending.push_back(name.into());
        }
        self.names[name].clone()
    }

    fn copy_function(&mut self, name: &str) {
        let Some(Module { functions, .. }) = self.parsed_for(name) else { return };
        let place = functions.iter().position(|function| function.name.text == name);
        let mut function = functions.swap_remove(place.expect("the index is of this file"));
        (function.name.text, function.is_entry) = (self.names[name].clone(), false);
        // The example is for the manual.
        let lines =
            function.comment.lines().take_while(|it| !it.trim_start().starts_with(['<', '>']));
        function.comment = lines.collect::<Vec<_>>().join("\n");
        if let Body::Sentences(sentences) = &mut function.body {
            for sentence in sentences {
                for_each_callee(sentence, &mut |callee| *callee = self.local_name(callee));
            }
        }
        self.unit.syntax.functions.push(function);
    }

    /// That of a type, or the format of a function.
    fn copy_declaration(&mut self, name: &str) {
        let Some(Module { directives, .. }) = self.parsed_for(name) else { return };
        let found = directives.iter().find_map(|Directive { span, meaning }| match meaning {
            Meaning::Type(Ok(it)) if *subject(&mut it.clone()) == name => Some((*span, it.clone())),
            _ => None,
        });
        // Only a file of the library itself wants a private function, which has none.
        let Some((span, mut declaration)) = found else { return };
        *subject(&mut declaration) = self.local_name(name);
        for_each_type(&mut declaration, &mut |part| *part = self.local_name(part));
        self.unit
            .syntax
            .directives
            .push(Directive { span, meaning: Meaning::Type(Ok(declaration)) });
    }
}

/// In the library, a declaration is of one name.
fn subject(declaration: &mut Declaration) -> &mut String {
    match declaration {
        Declaration::Types { names, .. } => &mut names[0],
        Declaration::Format { function, .. } => function,
    }
}

//! What may be typed at the cursor. The bytes before it say which kind of name that is.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use refal_rt::compiler::is_name_byte;
use rustc_hash::FxHashSet;

use super::document::{Document, Edit};
use super::hover::tidy;
use super::index::{Class, Role};
use super::modules::{Module, is_start, is_type};
use super::workspace::Workspace;
use crate::lint::Lint;
use crate::load::library::manual::{Kind, TOPICS};
use crate::source::Span;
use crate::syntax::{directive, tokens};
use crate::types::BUILT_IN;

pub struct Completions {
    /// What a label takes the place of. It ends at the cursor.
    pub span: Span,
    /// The nearest come first. The editor chooses those that fit what is typed.
    pub items: Vec<Completion>,
}

pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    /// A format, or where it comes from.
    pub detail: String,
    /// A comment, or the manual's words.
    pub text: String,
    /// The declaration that it needs.
    pub edit: Option<Edit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Function,
    Builtin,
    Variable,
    Word,
    Keyword,
    Module,
    Type,
}

struct Completer<'a> {
    workspace: &'a Workspace,
    document: &'a Arc<Document>,
    at: usize,
    module: &'a Module,
    /// What has been typed of the name.
    span: Span,
    items: Vec<Completion>,
    labels: FxHashSet<String>,
}

impl Workspace {
    pub fn complete(&self, path: &Path, offset: u32) -> Option<Completions> {
        let (document, &at) = (self.document(path)?, self.programs().modules_of(path).first()?);
        let before = document.text().get(..offset as usize)?;
        let typed = before.iter().rev().take_while(|byte| is_name_byte(**byte)).count() as u32;
        let (span, module) =
            (Span { start: offset - typed, end: offset }, &self.programs().modules[at]);
        let (items, labels) = Default::default();
        let mut completer =
            Completer { workspace: self, document, at, module, span, items, labels };
        completer.complete();
        Some(Completions { span: completer.span, items: completer.items })
    }
}

impl Completer<'_> {
    fn complete(&mut self) {
        let (document, Span { start, end }) = (self.document, self.span);
        let line = document.bytes(Span { start: document.lines.around(start)[0], end: start });
        let within = document.index.declaration_at(end).filter(|(whole, _)| {
            !document.bytes(Span { end, ..*whole }).ends_with(b";") && whole.start < start
        });
        let keyword = within.map(|(_, keyword)| document.name(keyword));
        let token = document.index.token_at(end.saturating_sub(1)).filter(|(it, _)| end <= it.end);
        let is_in_text = token.is_some_and(|(span, class)| {
            let is_closed = match document.bytes(span) {
                [first @ (b'\'' | b'"'), .., last] => first == last,
                [b'/', b'*', .., b'*', b'/'] => true,
                [b'\'' | b'"' | b'/' | b'*' | b'#', ..] if class != Class::Function => false,
                _ => return false,
            };
            class != Class::Directive && class != Class::Operator && (end < span.end || !is_closed)
        });
        match (line, keyword) {
            (b"*$", _) => self.keywords(directive::Keyword::ALL.iter().map(|it| it.name())),
            (_, Some("*$FROM")) => self.modules(false),
            _ if line.ends_with(b"\"")
                && line[..line.len() - 1].trim_ascii_end().ends_with(b"$INCLUDE") =>
            {
                self.modules(true)
            }
            _ if is_in_text => {}
            (_, Some("*$ALLOW" | "*$ALLOW_HERE")) => self.keywords(Lint::ALL.map(Lint::name)),
            (_, Some("*$CHARS")) => self.keywords(["Bytes", "Unicode"]),
            ([.., b'$'], _) => {
                self.span.start -= 1;
                self.keywords(tokens::keywords());
            }
            ([.., b's' | b't' | b'e', b'.'], _) => {
                self.span.start -= 2;
                if keyword == Some("*$TYPE") { self.types() } else { self.variables() }
            }
            ([.., b'<'], Some("*$TYPE")) => self.own_functions(),
            (_, Some("*$TYPE")) => self.types(),
            ([.., b'<' | b'&' | b'['], _) => self.functions(true),
            (_, Some("$EXTERN" | "$EXTRN" | "$EXTERNAL")) => self.externals(),
            (_, Some("*$TEST")) => self.terms(),
            (_, Some(_)) => self.own_functions(),
            _ if self.is_in_braces() => self.terms(),
            _ => self.keywords(tokens::keywords()),
        }
    }

    fn is_in_braces(&self) -> bool {
        let functions = self.document.index.definitions.iter();
        let last = functions
            .rev()
            .find(|it| it.name.end < self.span.start && !is_type(self.document.name(it.name)));
        last.is_some_and(|it| {
            let text = self.document.bytes(it.whole);
            let count = |brace| text.iter().filter(|byte| **byte == brace).count();
            self.span.end < it.whole.end || count(b'{') > count(b'}')
        })
    }

    /// Of two with one label, the first counts.
    fn add(&mut self, label: &str, kind: CompletionKind) -> Option<&mut Completion> {
        self.labels.insert(label.into()).then_some(())?;
        let (detail, text) = Default::default();
        self.items.push(Completion { label: label.into(), kind, detail, text, edit: None });
        self.items.last_mut()
    }

    fn keywords(&mut self, all: impl IntoIterator<Item = &'static str>) {
        all.into_iter().for_each(|label| _ = self.add(label, CompletionKind::Keyword));
    }

    fn variables(&mut self) {
        let (document, Span { start, end }) = (self.document, self.span);
        let typed =
            document.bytes(self.span).get(..2).filter(|it| it[1] == b'.').unwrap_or_default();
        for binding in document.index.bindings.iter().rev() {
            if binding.span.end <= start
                && end <= binding.end
                && document.bytes(binding.span).starts_with(typed)
            {
                self.add(document.name(binding.span), CompletionKind::Variable);
            }
        }
    }

    fn terms(&mut self) {
        self.variables();
        self.functions(false);
        let document = self.document;
        let words = document
            .index
            .tokens
            .iter()
            .filter(|it| it.1 == Class::Word && it.0.start != self.span.start);
        for word in BTreeSet::from_iter(words.map(|(span, _)| document.name(*span))) {
            if !word.is_empty() {
                self.add(word, CompletionKind::Word);
            }
        }
    }

    fn types(&mut self) {
        let programs = self.workspace.programs();
        let modules = programs.around(&[self.at]).into_iter().map(|it| &programs.modules[it]);
        let own = modules
            .flat_map(|module| module.names().filter(|it| is_type(it) && module.defines(it)));
        for name in BTreeSet::from_iter(own).into_iter().chain(BUILT_IN) {
            self.add(name, CompletionKind::Type);
        }
    }

    /// Those of the module's functions that pass the test, each with the edit that `needs` gives.
    fn defined(
        &mut self,
        module: &Module,
        is_wanted: impl Fn(&str) -> bool,
        needs: impl Fn(&str) -> Option<Edit>,
    ) {
        let workspace = self.workspace;
        for file in &module.files {
            for definition in &file.index.definitions {
                let name = file.name(definition.name);
                if !is_type(name)
                    && is_wanted(name)
                    && let Some(item) = self.add(name, CompletionKind::Function)
                {
                    let own = || file.path().file_name().unwrap_or_default().display().to_string();
                    let inferred = || workspace.inferred.format(file.path(), name);
                    item.detail = file.declared(name).next().or_else(inferred).unwrap_or_else(own);
                    (item.text, item.edit) = (tidy(&definition.comment), needs(name));
                }
            }
        }
    }

    fn own_functions(&mut self) {
        let module = self.module;
        self.defined(module, |_| true, |_| None);
        let externs = module.names().filter(|name| module.roles(name).has(Role::Extern));
        BTreeSet::from_iter(externs)
            .into_iter()
            .for_each(|it| _ = self.add(it, CompletionKind::Function));
    }

    /// With `may_import`, also those that the module has yet to declare.
    fn functions(&mut self, may_import: bool) {
        let (module, document, programs) = (self.module, self.document, self.workspace.programs());
        let neighbours = self.workspace.neighbours(self.at);
        self.defined(module, |_| true, |_| None);
        for other in neighbours.iter().map(|&it| &programs.modules[it]) {
            self.defined(other, |name| other.exports(name) && module.needs(name), |_| None);
        }
        self.library(|library, name| {
            library.is_none_or(|it| module.import_of_library(it, name).is_none())
        });
        self.own_functions();
        if may_import {
            for (other, at) in neighbours.iter().map(|at| (&programs.modules[*at], at)) {
                let line = |name: &str| module.import_of(other, name, module.imports.contains(at));
                self.defined(
                    other,
                    |it| other.exports(it) && !is_start(it),
                    |it| Some(document.declaration(&line(it))),
                );
            }
            self.library(|library, name| {
                library != Some("reflib") || module.library_of(name).is_some()
            });
        }
    }

    /// The functions of the manual that pass the test, which is given their module unless they are built in.
    fn library(&mut self, is_wanted: impl Fn(Option<&str>, &str) -> bool) {
        let (module, document) = (self.module, self.document);
        for topic in TOPICS.iter() {
            let library = (topic.kind != Kind::BuiltIn).then_some(topic.name);
            for entry in topic.functions.iter().filter(|entry| is_wanted(library, entry.name)) {
                if let Some(item) = self.add(entry.name, CompletionKind::Builtin) {
                    let line =
                        library.and_then(|library| module.import_of_library(library, entry.name));
                    (item.detail, item.text) = (entry.format.into(), entry.about.join("\n"));
                    item.edit = line.map(|line| document.declaration(&line));
                }
            }
        }
    }

    /// What `$EXTERN` may go on with.
    fn externals(&mut self) {
        let (module, programs) = (self.module, self.workspace.programs());
        let typed = self.document.name(self.span);
        let is_new = |name: &str| name == typed || !(module.needs(name) || module.defines(name));
        for other in self.workspace.neighbours(self.at).into_iter().map(|it| &programs.modules[it])
        {
            self.defined(
                other,
                |name| other.exports(name) && is_new(name) && !is_start(name),
                |_| None,
            );
        }
        let first = self.items.len();
        self.library(|library, name| {
            library.is_some() && is_new(name) && module.library_of(name).map(|it| it.0) == library
        });
        self.items[first..].iter_mut().for_each(|item| item.edit = None);
    }

    fn modules(&mut self, is_included: bool) {
        let (workspace, own) = (self.workspace, self.document.path());
        let extension = if is_included { "refi" } else { "ref" };
        for path in workspace.documents().map(|it| it.path()).filter(|it| *it != own) {
            if path.parent() == own.parent() && path.extension().is_some_and(|it| it == extension) {
                self.add(
                    &path.file_stem().unwrap_or_default().to_string_lossy(),
                    CompletionKind::Module,
                );
            }
        }
        for topic in TOPICS
            .iter()
            .filter(|it| it.kind != Kind::BuiltIn && !(is_included && it.name == "reflib"))
        {
            let item = self.add(topic.name, CompletionKind::Module);
            item.into_iter().for_each(|item| item.text = topic.about.join("\n"));
        }
    }
}

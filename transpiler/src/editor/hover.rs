//! What is shown for the name under the cursor: its comment and its type, or its entry in the manual.

use std::path::Path;

use refal_rt::compiler::builtin_named;

use super::document::{Document, Location};
use super::index::{Definition, Role};
use super::inferred::uncommented;
use super::modules::is_type;
use super::names::{Origin, Subject};
use super::workspace::Workspace;
use crate::load::library::manual::{COMMON_TYPES, Entry, Kind, TOPICS, Topic, types_in};
use crate::source::Span;

/// A type of more lines is cut.
const MAX_LINES: usize = 24;

pub struct Hover {
    pub span: Span,
    pub parts: Vec<Part>,
}

#[derive(Debug, PartialEq)]
pub enum Part {
    /// In the notation of Refal and of `*$TYPE`.
    Code(String),
    /// The user's own text. It is no markup, and its lines matter.
    Plain(String),
    /// Markdown, from the manual.
    Prose(String),
}

/// The manual's entry for a function of the library, or else for a built-in.
pub(super) fn manual(
    library: Option<&str>,
    name: &str,
) -> Option<(&'static Entry, &'static Topic)> {
    let builtin = builtin_named(name.as_bytes()).filter(|_| library.is_none());
    let name = builtin.map_or(name, |builtin| builtin.name());
    let mut topics = TOPICS.iter().filter(|topic| match library {
        Some(library) => topic.kind != Kind::BuiltIn && topic.name == library,
        None => topic.kind == Kind::BuiltIn,
    });
    topics.find_map(|topic| Some((topic.functions.iter().find(|entry| entry.name == name)?, topic)))
}

/// A comment with no stars at the starts of its lines, and no indent that they all have.
pub(super) fn tidy(comment: &str) -> String {
    let lines = Vec::from_iter(comment.lines().map(|line| {
        let bare = line.trim_start().strip_prefix('*').map(|rest| rest.trim_start_matches('*'));
        bare.unwrap_or(line).trim_end()
    }));
    let indent = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let least = lines.iter().filter(|line| !line.is_empty()).map(indent).min().unwrap_or(0);
    let lines = Vec::from_iter(lines.iter().map(|line| line.get(least..).unwrap_or_default()));
    lines.join("\n").trim_matches('\n').to_owned()
}

fn cut(text: String) -> String {
    match text.match_indices('\n').nth(MAX_LINES) {
        Some((at, _)) => format!("{}\n...", &text[..at]),
        None => text,
    }
}

fn of_entry((entry, topic): (&Entry, &Topic)) -> Vec<Part> {
    let format = Vec::from_iter([entry.format].into_iter().chain(types_in(entry, topic)));
    let place = match topic.kind {
        Kind::BuiltIn => "Built in.".into(),
        _ => format!("In the built-in module `{}`.", topic.name),
    };
    let about = format!("{}\n\n{place}", entry.about.join("\n"));
    vec![Part::Code(format.join("\n")), Part::Prose(about), Part::Plain(entry.example.join("\n"))]
}

impl Document {
    fn directive(&self, offset: u32) -> Option<String> {
        let (whole, _) = self.index.declaration_at(offset)?;
        let text = uncommented(&String::from_utf8_lossy(self.bytes(whole)));
        Some(text.strip_prefix('$').map_or(text.clone(), |rest| format!("*${rest}")))
    }

    /// The `*$TYPE` and `*$SIGNATURE` lines of a function.
    pub(super) fn declared<'a>(&'a self, name: &'a str) -> impl Iterator<Item = String> + 'a {
        let mentions =
            if self.index.roles(name).has(Role::Format) { &self.index.mentions[..] } else { &[] };
        let own = mentions.iter().filter(move |it| it.1 == Role::Format && self.name(it.0) == name);
        own.filter_map(|(span, _)| self.directive(span.start))
    }
}

impl Workspace {
    pub fn hover(&self, path: &Path, offset: u32) -> Option<Hover> {
        let (document, span, subject) = self.subject(path, offset)?;
        let mut parts = match subject {
            Subject::Variable(binding) => vec![Part::Code(self.of_variable(document, binding?))],
            Subject::File(link) => match self.linked(document, link) {
                Some(file) => vec![Part::Plain(file.path().display().to_string())],
                None => {
                    let is_it = |it: &&Topic| it.kind != Kind::BuiltIn && it.name == link.name;
                    vec![Part::Prose(TOPICS.iter().find(is_it)?.about.join("\n"))]
                }
            },
            Subject::Name(name, modules) => match self
                .origins(*modules.first()?, name)
                .into_iter()
                .next()
            {
                Some(Origin::Defined(file, definition)) => {
                    self.of_definition(file, definition, path)
                }
                Some(Origin::Native(Location { document, span })) => {
                    vec![Part::Code(document.directive(span.start)?)]
                }
                Some(Origin::Builtin) => of_entry(manual(None, name)?),
                Some(Origin::Library(library)) => of_entry(manual(Some(library), name)?),
                None => {
                    let standard = TOPICS.iter().filter(|topic| topic.kind == Kind::Standard);
                    let mut types = standard.flat_map(|topic| &topic.types).chain(&*COMMON_TYPES);
                    vec![Part::Code(types.find(|it| it.split(' ').next() == Some(name))?.clone())]
                }
            },
        };
        parts.retain(|(Part::Code(text) | Part::Plain(text) | Part::Prose(text))| !text.is_empty());
        Some(Hover { span, parts })
    }

    fn of_variable(&self, document: &Document, binding: usize) -> String {
        let name = document.name(document.index.bindings[binding].span);
        let any = format!("{}.ANY", &name[..1]);
        match self.inferred.of_variable(document, &document.places_of(binding)).unwrap_or(&any) {
            "" => format!("{name} ::= /* empty */"),
            value => format!("{name} ::= {value}"),
        }
    }

    fn of_definition(&self, file: &Document, definition: &Definition, user: &Path) -> Vec<Part> {
        let name = file.name(definition.name);
        if is_type(name) {
            return Vec::from_iter(file.directive(definition.name.start).map(cut).map(Part::Code));
        }
        let entry = if file.index.roles(name).has(Role::Export) { "$ENTRY " } else { "" };
        let (mut lines, own) =
            (vec![format!("{entry}{name}")], file.path().file_name().unwrap_or_default());
        if file.path() != user {
            lines[0] += &format!("  /* in {} */", own.display());
        }
        lines.extend(file.declared(name));
        let is_declared =
            |it: &String| lines[1..].iter().any(|line| it.lines().next() == Some(line));
        let inferred = self.inferred.of_function(file.path(), name).filter(|it| !is_declared(it));
        lines.extend(
            inferred.as_ref().filter(|_| lines.len() > 1).map(|_| "/* inferred: */".into()),
        );
        lines.extend(inferred.map(cut));
        vec![Part::Code(lines.join("\n")), Part::Plain(tidy(&definition.comment))]
    }
}

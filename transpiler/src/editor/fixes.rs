//! Quick fixes: those of the compiler's messages, and those that need the layout of the files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::check::{Action, Diagnostic};
use super::document::{Document, Edit, Location};
use super::index::{Class, Role};
use super::modules::{Module, is_start, is_type};
use super::names::Origin;
use super::workspace::Workspace;
use crate::lint::Lint;
use crate::load::is_in_library_ex;
use crate::load::standard::module_of;
use crate::source::Span;

fn action(title: String, edits: impl IntoIterator<Item = Edit>) -> Action {
    Action { title, edits: edits.into_iter().collect() }
}

/// `to` as a `*$FROM` line in `folder` names it.
fn relative(folder: &Path, to: &Path) -> String {
    let to = to.with_extension("");
    let common = folder.iter().zip(&to).take_while(|(a, b)| a == b).count();
    let up = folder.iter().skip(common).map(|_| "..".as_ref());
    PathBuf::from_iter(up.chain(to.iter().skip(common))).to_string_lossy().replace('\\', "/")
}

impl Document {
    /// Puts lines after the declarations at the top, or else above the first function's comment.
    pub(super) fn declaration(self: &Arc<Self>, lines: &str) -> Edit {
        let first = self.index.definitions.iter().find(|it| !is_type(self.name(it.name)));
        let top = first.map_or(self.text().len() as u32, |it| it.top);
        let is_head = |keyword: Span| {
            self.name(keyword).starts_with("$EXT") || self.name(keyword) == "$INCLUDE"
        };
        let last =
            self.index.declarations.iter().rfind(|(whole, it)| whole.end <= top && is_head(*it));
        let after = last.map(|(whole, _)| self.lines.around(whole.end)[2]);
        let is_in_comment = |at: &u32| matches!(self.index.token_at(*at), Some((span, Class::Comment)) if span.start < *at && *at < span.end);
        match after.filter(|at| *at <= top && !is_in_comment(at)) {
            Some(at) => self.insertion(at, lines),
            None => self.insertion(top, &format!("{lines}\n")),
        }
    }

    /// Deletes a part, with its lines if nothing else stands there.
    fn deletion(self: &Arc<Self>, mut span: Span) -> Edit {
        let ([start, ..], [_, _, next]) =
            (self.lines.around(span.start), self.lines.around(span.end));
        let is_blank = |start, end| self.bytes(Span { start, end }).trim_ascii().is_empty();
        if is_blank(start, span.start) && is_blank(span.end, next) {
            span = Span { start, end: next };
        }
        self.edit(span, "")
    }
}

impl Module {
    /// What lets the module call an entry of another.
    pub(super) fn import_of(&self, other: &Module, name: &str, is_named: bool) -> String {
        match is_named || other.has_go() {
            true => format!("$EXTERN {name};"),
            false => format!("*$FROM {}\n$EXTERN {name};", relative(self.folder(), other.path())),
        }
    }

    /// The same for a function of a built-in module, unless it can call that already.
    pub(super) fn import_of_library(&self, library: &str, name: &str) -> Option<String> {
        match self.library_of(name).filter(|(own, _)| *own == library) {
            Some((_, true)) => None,
            Some(_) => (!self.needs(name)).then(|| format!("$EXTERN {name};")),
            None if self.needs(name) => Some(format!("*$FROM {library}")),
            None => Some(format!("$INCLUDE \"{library}\";")),
        }
    }
}

impl Workspace {
    /// The likeliest comes first. The diagnostic must be of the present documents.
    pub fn fixes(&self, diagnostic: &Diagnostic) -> Vec<Action> {
        let (Location { document, span }, mut all) = (&diagnostic.location, Vec::new());
        if diagnostic.is_elsewhere {
            return all;
        }
        let lint = diagnostic.message.code.and_then(Lint::named);
        let index = &document.index;
        let definition = index.definitions.iter().find(|it| it.name == *span);
        if lint.is_none()
            && index.mention_at(document.text(), span.start) == Some((*span, Role::Use))
        {
            self.supply(document, *span, &mut all);
        }
        // A guess at the spelling comes after what is known, and before a new function.
        let known = all.iter().take_while(|it| !it.title.starts_with("Define")).count();
        all.splice(known..known, diagnostic.fixes.iter().cloned());
        let is_function =
            definition.filter(|it| it.whole.start == span.start && !is_type(document.name(*span)));
        if let Some(definition) = is_function {
            let (name, module) = (document.name(*span), self.module_of(document.path()));
            let has_entry =
                module.is_some_and(|it| it.names().any(|name| !is_type(name) && it.exports(name)));
            if lint == Some(Lint::UnusedFunction) || (lint.is_none() && !has_entry) {
                let start = index
                    .definitions
                    .iter()
                    .find(|it| lint.is_none() && is_start(document.name(it.name)));
                let Span { start, end } = start.unwrap_or(definition).name;
                let title = format!("Put `$ENTRY` before `{}`", document.name(Span { start, end }));
                all.push(action(title, [document.edit(Span { start, end: start }, "$ENTRY ")]));
            }
            let is_within =
                |it: &Location| (definition.top..definition.whole.end).contains(&it.span.start);
            let mut mentions = module.into_iter().flat_map(|it| it.mentions(name));
            if lint == Some(Lint::UnusedFunction)
                && mentions.all(|(it, _)| Arc::ptr_eq(&it.document, document) && is_within(&it))
            {
                let whole = Span { start: definition.top, ..definition.whole };
                all.push(action(format!("Remove `{name}`"), [document.deletion(whole)]));
            }
        }
        if lint == Some(Lint::UnreachableSentence) {
            let sentence = index.sentences.iter().find(|it| it.start == span.start);
            all.extend(
                sentence.map(|it| action("Remove this sentence".into(), [document.deletion(*it)])),
            );
        }
        all.extend(lint.map(|lint| allowance(document, *span, lint)));
        all
    }

    /// The ways to give the module a function that it calls and lacks.
    fn supply(&self, document: &Arc<Document>, span: Span, all: &mut Vec<Action>) {
        let (name, programs) = (document.name(span), self.programs());
        let Some(&at) = programs.modules_of(document.path()).first() else { return };
        let module = &programs.modules[at];
        let is_there = |origin: &Origin| match origin {
            Origin::Builtin => true,
            Origin::Library(library) => module.import_of_library(library, name).is_none(),
            Origin::Defined(..) | Origin::Native(_) => module.defines(name) || module.needs(name),
        };
        if is_type(name) || self.origins(at, name).iter().any(is_there) {
            return;
        }
        let mut others = self.neighbours(at);
        others.retain(|&it| programs.modules[it].defines(name));
        others.sort_by_key(|&it| !programs.modules[it].exports(name));
        for (other, is_named) in
            others.iter().take(3).map(|it| (&programs.modules[*it], module.imports.contains(it)))
        {
            let Some((file, definition)) = other.definition(name) else { continue };
            let start = definition.whole.start;
            let export =
                (!other.exports(name)).then(|| file.edit(Span { start, end: start }, "$ENTRY "));
            let import = (!module.needs(name))
                .then(|| document.declaration(&module.import_of(other, name, is_named)));
            let own = other.path().file_name().unwrap_or_default().display();
            let title = match (&export, &import) {
                (Some(_), _) if start != definition.name.start => continue,
                (Some(_), _) => format!("Put `$ENTRY` before `{name}` in {own}, and use that"),
                (None, Some(_)) => format!("Add `$EXTERN {name};` for the function in {own}"),
                (None, None) => continue,
            };
            all.push(action(title, export.into_iter().chain(import)));
        }
        let library = module.library_of(name).map(|it| it.0).or(module_of(name).map(|it| it.name));
        let library = library.or_else(|| is_in_library_ex(name).then_some("LibraryEx"));
        if let Some(line) = library.and_then(|library| module.import_of_library(library, name)) {
            all.push(action(format!("Add `{line}`"), [document.declaration(&line)]));
        }
        let user = document
            .index
            .definitions
            .iter()
            .rfind(|it| it.whole.start <= span.start && span.end <= it.whole.end);
        if !module.needs(name) && name.starts_with(char::is_alphabetic) {
            let stub = format!("\n{name} {{\n  e.Argument = e.Argument;\n}}");
            let end = user.map_or(document.text().len() as u32, |it| it.whole.end);
            let [_, line_end, next] = document.lines.around(end);
            let at = if document.bytes(Span { start: end, end: line_end }).trim_ascii().is_empty() {
                next
            } else {
                end
            };
            all.push(action(format!("Define `{name}`"), [document.insertion(at, &stub)]));
        }
    }

    /// The other modules of its programs, and then those beside it that it could call.
    pub(super) fn neighbours(&self, at: usize) -> Vec<usize> {
        let (programs, module) = (self.programs(), &self.programs().modules[at]);
        let mut found = programs.around(&[at]);
        let is_near = |other: &usize| {
            let own = &programs.modules[*other];
            module.imports.contains(other)
                || (own.is_ref() && !own.has_go() && self.is_near(module, own))
        };
        let more = Vec::from_iter(
            (0..programs.modules.len()).filter(|it| is_near(it) && !found.contains(it)),
        );
        found.extend(more);
        found.retain(|other| *other != at);
        found
    }

    /// Whether `other` is beside the module, or else in its project's folders and in no program.
    fn is_near(&self, module: &Module, other: &Module) -> bool {
        let programs = self.programs();
        let is_free = || {
            let own = programs.having(programs.modules_of(other.path()));
            own.iter().all(|&it| !programs.modules[programs.all[it].members[0]].has_go())
        };
        other.folder() == module.folder()
            || (self.folders(module.path()).iter().any(|it| other.path().starts_with(it))
                && is_free())
    }
}

/// `*$ALLOW_HERE` above the line; or `*$ALLOW` at the top, where that line is no plain code.
fn allowance(document: &Arc<Document>, span: Span, lint: Lint) -> Action {
    let ([start, ..], name) = (document.lines.around(span.start), lint.name());
    let is_in_comment =
        document.index.token_at(start).is_some_and(|(it, _)| it.start < start && start < it.end);
    if is_in_comment
        || document.text()[start as usize..].starts_with(b"*")
        || lint == Lint::UnstatedChars
    {
        let at = if document.text().starts_with(b"#!") { document.lines.around(0)[2] } else { 0 };
        return action(
            format!("Allow `{name}` in this module"),
            [document.insertion(at, &format!("*$ALLOW {name};"))],
        );
    }
    action(
        format!("Allow `{name}` here"),
        [document.insertion(start, &format!("*$ALLOW_HERE {name};"))],
    )
}

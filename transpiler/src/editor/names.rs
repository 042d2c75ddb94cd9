//! What the name at a place means: its definition, and all the places that mean the same.

use std::path::Path;
use std::sync::Arc;

use refal_rt::compiler::builtin_named;
use rustc_hash::FxHashSet;

use super::document::{Document, Location};
use super::index::{Definition, Link, Role, touches};
use super::modules::{Module, is_type};
use super::workspace::Workspace;
use crate::load::standard::module_of;
use crate::source::Span;

pub struct Reference {
    pub location: Location,
    /// Whether the function is defined there, or the variable gets its value.
    pub is_definition: bool,
}

/// What the cursor is on.
pub(super) enum Subject<'a> {
    /// With its binding, if it has one.
    Variable(Option<usize>),
    /// A function or a type, and the modules from which it is meant.
    Name(&'a str, Vec<usize>),
    File(&'a Link),
}

/// Where a function or a type comes from.
pub(super) enum Origin<'a> {
    Defined(&'a Arc<Document>, &'a Definition),
    Native(Location),
    Builtin,
    Library(&'static str),
}

impl Module {
    pub(super) fn mentions<'a>(
        &'a self,
        name: &'a str,
    ) -> impl Iterator<Item = (Location, Role)> + 'a {
        let files = self.files.iter().filter(move |file| !file.index.roles(name).is_empty());
        files.flat_map(move |file| {
            let own =
                file.index.mentions.iter().filter(move |it| file.bytes(it.0) == name.as_bytes());
            own.map(|&(span, role)| (file.at(span), role))
        })
    }

    pub(super) fn definition(&self, name: &str) -> Option<(&Arc<Document>, &Definition)> {
        let file = self.files.iter().find(|file| file.index.roles(name).has(Role::Definition))?;
        Some((
            file,
            file.index.definitions.iter().find(|it| file.bytes(it.name) == name.as_bytes())?,
        ))
    }
}

impl Document {
    /// All the places of a variable.
    pub(super) fn places_of(&self, binding: usize) -> Vec<Span> {
        self.index.variables.iter().filter(|it| it.1 == Some(binding)).map(|it| it.0).collect()
    }
}

impl Workspace {
    /// Where the name at `offset` is defined. A module of several programs may have one in each.
    pub fn definitions(&self, path: &Path, offset: u32) -> Vec<Location> {
        let Some((document, _, subject)) = self.subject(path, offset) else { return Vec::new() };
        let (name, modules) = match subject {
            Subject::Variable(binding) => {
                return Vec::from_iter(
                    binding.map(|it| document.at(document.index.bindings[it].span)),
                );
            }
            Subject::File(link) => {
                return Vec::from_iter(
                    self.linked(document, link).map(|it| it.at(Span::default())),
                );
            }
            Subject::Name(name, modules) => (name, modules),
        };
        let origins = modules.iter().flat_map(|&module| self.origins(module, name));
        let mut found = Vec::from_iter(origins.filter_map(|origin| match origin {
            Origin::Defined(document, definition) => Some(document.at(definition.name)),
            Origin::Native(location) => Some(location),
            Origin::Builtin | Origin::Library(_) => None,
        }));
        found.sort_by(|a, b| a.key().cmp(&b.key()));
        found.dedup_by(|a, b| a.key() == b.key());
        found
    }

    /// All that means the same as the name at `offset`, with the words that may name it for `Mu`.
    pub fn references(&self, path: &Path, offset: u32) -> Vec<Reference> {
        match self.subject(path, offset) {
            Some((document, _, Subject::Variable(Some(binding)))) => {
                let first = document.index.bindings[binding].span;
                let reference =
                    |span| Reference { location: document.at(span), is_definition: span == first };
                document.places_of(binding).into_iter().map(reference).collect()
            }
            Some((_, _, Subject::Name(name, modules))) => {
                let sharers = self.sharers(modules, name);
                let words = self
                    .namings(&sharers, name, name)
                    .into_iter()
                    .map(|it| (it.location, Role::Use));
                let reference = |(location, role)| Reference {
                    location,
                    is_definition: role == Role::Definition,
                };
                let mut all = Vec::from_iter(
                    self.mentions(&sharers, name).into_iter().chain(words).map(reference),
                );
                all.sort_by(|a, b| a.location.key().cmp(&b.location.key()));
                all
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn subject(
        &self,
        path: &Path,
        offset: u32,
    ) -> Option<(&Arc<Document>, Span, Subject<'_>)> {
        let (document, programs) = (self.document(path)?, self.programs());
        let (index, modules) = (&document.index, programs.modules_of(path));
        let variable = index.variable_at(offset).map(|(span, it)| (span, Subject::Variable(it)));
        let mention = index.mention_at(document.text(), offset);
        let mention =
            mention.map(|(span, _)| (span, Subject::Name(document.name(span), modules.into())));
        let link = || {
            index
                .links
                .iter()
                .find(|it| touches(it.span, offset))
                .map(|it| (it.span, Subject::File(it)))
        };
        let word = || {
            let (span, members) = (index.word_at(offset)?, programs.around(modules));
            let name = document.name(span);
            let mut owners =
                modules.iter().chain(&members).filter(|&&it| programs.modules[it].defines(name));
            let is_named = |&&owner: &&usize| {
                let namings = self.namings(&self.sharers(vec![owner], name), name, name);
                namings.iter().any(|it| it.location.key() == (path, span.start))
            };
            Some((span, Subject::Name(name, vec![*owners.find(is_named)?])))
        };
        let nearest = variable.into_iter().chain(mention).max_by_key(|(span, _)| span.start);
        nearest.or_else(link).or_else(word).map(|(span, subject)| (document, span, subject))
    }

    /// What the name means in the module, in each of its programs.
    pub(super) fn origins(&self, at: usize, name: &str) -> Vec<Origin<'_>> {
        let (programs, module) = (self.programs(), &self.programs().modules[at]);
        if let Some((document, definition)) = module.definition(name) {
            return vec![Origin::Defined(document, definition)];
        }
        let others = if module.shares(name) { programs.around(&[at]) } else { Vec::new() };
        let others = others.into_iter().map(|it| &programs.modules[it]);
        let defined =
            others.clone().filter(|it| it.exports(name)).filter_map(|it| it.definition(name));
        let mut found = Vec::from_iter(defined.map(|(document, it)| Origin::Defined(document, it)));
        let natives =
            others.filter(|it| it.roles(name).has(Role::Native)).flat_map(|it| it.mentions(name));
        found.extend(natives.filter(|it| it.1 == Role::Native).map(|it| Origin::Native(it.0)));
        if found.is_empty() && !is_type(name) {
            let library = module.library_of(name).map(|(library, _)| Origin::Library(library));
            let builtin = builtin_named(name.as_bytes()).map(|_| Origin::Builtin);
            // A test needs no import.
            found
                .extend(library.or(builtin).or(module_of(name).map(|it| Origin::Library(it.name))));
        }
        found
    }

    /// The modules in which the name means what it does in the first ones: those that share a file
    /// with it, and those that are linked by it.
    pub(super) fn sharers(&self, mut found: Vec<usize>, name: &str) -> Vec<usize> {
        let programs = self.programs();
        let (mut seen, mut searched) = (FxHashSet::from_iter(found.clone()), FxHashSet::default());
        for next in 0.. {
            let Some((at, module)) = found.get(next).map(|&at| (at, &programs.modules[at])) else {
                break;
            };
            let files = module.files.iter().filter(|file| !file.index.roles(name).is_empty());
            let mut others =
                Vec::from_iter(files.flat_map(|file| programs.modules_of(file.path())).copied());
            for &program in programs.of_module[at].iter().filter(|_| module.shares(name)) {
                if searched.insert(program) {
                    let is_linked = |it: &Module| !it.roles(name).is_empty() && it.shares(name);
                    let members = programs.all[program].members.iter();
                    others.extend(members.filter(|&&it| is_linked(&programs.modules[it])));
                }
            }
            found.extend(others.into_iter().filter(|other| seen.insert(*other)));
        }
        found
    }

    pub(super) fn mentions(&self, modules: &[usize], name: &str) -> Vec<(Location, Role)> {
        let mut all = Vec::from_iter(
            modules.iter().flat_map(|&it| self.programs().modules[it].mentions(name)),
        );
        all.sort_by(|a, b| a.0.key().cmp(&b.0.key()));
        all.dedup_by(|a, b| a.0.key() == b.0.key());
        all
    }
}

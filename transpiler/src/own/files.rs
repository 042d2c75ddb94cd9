//! Finds the enums, structs and aliases of a Rust file, with the traits and imports that bear on them.

use proc_macro2::TokenTree;
use rustc_hash::FxHashMap;
use syn::ext::IdentExt;
use syn::{Attribute, Item, Meta, UseTree};

use crate::graph::own::types::Traits;
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};

pub struct File {
    /// The name of its module.
    pub module: String,
    /// In the order of the text.
    pub definitions: Vec<Definition>,
    /// The whole path of each imported name.
    pub imports: FxHashMap<String, Vec<String>>,
    /// Whether generated code lies within its module, and so can see private fields.
    pub is_around: bool,
}

pub struct Definition {
    pub name: String,
    pub generics: syn::Generics,
    pub body: Body,
    pub traits: Traits,
}

pub enum Body {
    Enum(Vec<syn::Variant>),
    Struct(syn::Fields),
    Alias(Box<syn::Type>),
}

/// The problem lies in `source`.
pub fn read(source: &Source) -> Result<File, Problem> {
    let text = str::from_utf8(&source.text).map_err(|error| {
        let at = error.valid_up_to();
        Problem::new(Span::new(at..at + 1), "a Rust file must be in UTF-8")
    })?;
    let parsed = syn::parse_file(text).map_err(|error| {
        let place = error.span().byte_range();
        let place = place.start.min(text.len())..place.end.min(text.len());
        Problem::new(Span::new(place), format!("this is not Rust: {error}"))
    })?;
    let stem = source.name();
    let folder = source.path.parent().and_then(|folder| folder.file_name());
    let mut file = File {
        is_around: stem == "lib" || stem == "main",
        module: folder.filter(|_| stem == "mod").map_or(stem, |it| it.to_string_lossy().into()),
        definitions: Vec::new(),
        imports: FxHashMap::default(),
    };
    let mut implemented = Vec::new();
    for item in parsed.items {
        match item {
            Item::Enum(it) => file.define(
                &it.attrs,
                &it.ident,
                it.generics,
                Body::Enum(it.variants.into_iter().collect()),
            ),
            Item::Struct(it) => {
                file.define(&it.attrs, &it.ident, it.generics, Body::Struct(it.fields))
            }
            Item::Type(it) => file.define(&it.attrs, &it.ident, it.generics, Body::Alias(it.ty)),
            Item::Use(it) => file.import(&it.tree, Vec::new()),
            Item::Macro(it) => file.is_around |= last_name(&it.mac.path) == "include_refal",
            Item::Impl(syn::ItemImpl { trait_: Some((path, _)), self_ty, .. }) => {
                let is_for_itself = path.segments.last().is_some_and(|it| it.arguments.is_none());
                if let (syn::Type::Path(ty), true) = (*self_ty, is_for_itself) {
                    implemented.push((last_name(&ty.path), last_name(&path)));
                }
            }
            _ => {}
        }
    }
    for (ty, name) in implemented {
        let own = file.definitions.iter_mut().filter(|it| it.name == ty);
        own.for_each(|definition| note_trait(&name, &mut definition.traits));
    }
    Ok(file)
}

fn last_name(path: &syn::Path) -> String {
    path.segments.last().map(|last| last.ident.unraw().to_string()).unwrap_or_default()
}

fn note_trait(name: &str, traits: &mut Traits) {
    match name {
        "Clone" => traits.is_clone = true,
        "Copy" => traits.is_copy = true,
        "PartialEq" => traits.is_partial_eq = true,
        "Drop" => traits.is_drop = true,
        _ => {}
    }
}

/// The names within each attribute that is called `name`.
fn listed<'a>(attributes: &'a [Attribute], name: &'a str) -> impl Iterator<Item = String> + 'a {
    let lists = attributes.iter().filter_map(move |attribute| match &attribute.meta {
        Meta::List(list) if list.path.is_ident(name) => Some(list.tokens.clone()),
        _ => None,
    });
    lists.flatten().filter(|it| matches!(it, TokenTree::Ident(_))).map(|it| it.to_string())
}

impl File {
    fn define(
        &mut self,
        attributes: &[Attribute],
        name: &syn::Ident,
        generics: syn::Generics,
        body: Body,
    ) {
        let (name, mut traits) = (name.unraw().to_string(), Traits::default());
        listed(attributes, "derive").for_each(|it| note_trait(&it, &mut traits));
        if !listed(attributes, "cfg").eq(["test"]) && self.find(&name).is_none() {
            self.definitions.push(Definition { name, generics, body, traits });
        }
    }

    pub fn find(&self, name: &str) -> Option<&Definition> {
        self.definitions.iter().find(|definition| definition.name == name)
    }

    fn import(&mut self, tree: &UseTree, mut path: Vec<String>) {
        let (own, alias) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(tree, path.clone()));
            }
            UseTree::Glob(_) => return,
            UseTree::Name(it) => (&it.ident, None),
            UseTree::Rename(it) => (&it.ident, Some(it.rename.to_string())),
        };
        path.extend((own != "self").then(|| own.to_string()));
        self.imports.extend(alias.or(path.last().cloned()).map(|name| (name, path)));
    }
}

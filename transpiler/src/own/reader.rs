//! Gives each Rust type that a file or a signature names its meaning for Refal.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{GenericArgument, PathArguments};

use super::files::{Body, Definition, File};
use super::standard::variant;
use crate::graph::own::types::*;

/// Aliases and generic types may nest without end. Beyond this depth a type is opaque.
const MAX_DEPTH: usize = 24;
/// So is a generic type after this many lists of arguments.
const MAX_INSTANCES: usize = 200;
/// And one with an argument that takes so many bytes to write.
const MAX_NAME: usize = 300;

pub struct Reader<'a> {
    pub files: &'a [File],
    pub types: &'a mut Types,
}

/// Where a type is written.
#[derive(Clone, Default)]
struct Scope {
    /// `None` in a signature.
    file: Option<usize>,
    /// The generic parameters, and `Self`.
    names: Vec<(String, Ty)>,
    depth: usize,
}

impl<'a> Reader<'a> {
    /// Reads each type that has no generic parameters, and so all that those hold.
    pub fn read_all(&mut self) {
        self.types.prefixes = vec![String::new(); self.files.len()];
        for (index, file) in self.files.iter().enumerate() {
            let is_twice = |it: &Definition| self.homes(&it.name).len() > 1;
            if file.definitions.iter().any(is_twice) && !file.is_around {
                self.types.prefixes[index] = format!("{} ::", file.module);
            }
            for definition in &file.definitions {
                if definition.generics.type_params().next().is_none() {
                    self.defined(index, definition, Vec::new(), 0);
                }
            }
        }
    }

    /// A type of a signature, or why it is not clear.
    pub fn of_signature(&mut self, text: &str) -> Result<Ty, String> {
        let ty: syn::Type = syn::parse_str(text).map_err(|error| error.to_string())?;
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
        let mut before = "";
        for word in words {
            if let [one, other, ..] = self.homes(word)[..]
                && before != "::"
            {
                let [one, other] = [one, other].map(|file| &self.files[file].module);
                return Err(format!("`{word}` may be `{one}::{word}` or `{other}::{word}`"));
            }
            before = word;
        }
        Ok(self.read(&ty, &Scope::default()))
    }

    fn homes(&self, name: &str) -> Vec<usize> {
        (0..self.files.len()).filter(|&file| self.files[file].find(name).is_some()).collect()
    }

    fn read(&mut self, ty: &syn::Type, scope: &Scope) -> Ty {
        let known = match ty {
            syn::Type::Paren(inner) => Some(self.read(&inner.elem, scope)),
            syn::Type::Tuple(tuple) => {
                let fields = tuple.elems.iter().map(|it| self.read(it, scope)).collect();
                Some(self.types.standard(Kind::Tuple(fields)))
            }
            syn::Type::Slice(_) => self.slice(ty, Holder::List, scope),
            syn::Type::Path(path) if path.qself.is_none() => {
                self.slice(ty, Holder::List, scope).or_else(|| self.path(&path.path, scope))
            }
            _ => None,
        };
        known.unwrap_or_else(|| self.opaque(ty, scope))
    }

    /// `str` or `[T]`, as that holder has it.
    fn slice(&mut self, ty: &syn::Type, holder: Holder, scope: &Scope) -> Option<Ty> {
        let (element, is_text) = match ty {
            syn::Type::Slice(slice) => (self.read(&slice.elem, scope), false),
            syn::Type::Path(it) if it.path.is_ident("str") => (self.types.add(Type::Char), true),
            _ => return None,
        };
        Some(self.types.add(Type::Sequence(Sequence { element, is_text, holder })))
    }

    /// The names of the path, after those that its first is imported by.
    fn whole_path(&self, mut names: Vec<String>, scope: &Scope) -> Vec<String> {
        if let Some(imported) = scope.file.and_then(|it| self.files[it].imports.get(&names[0])) {
            names.splice(..1, imported.iter().cloned());
        }
        names
    }

    /// The file that defines what the path leads to.
    fn home(&self, path: &[String], scope: &Scope) -> Option<usize> {
        let homes = self.homes(path.last()?);
        let own = scope.file.filter(|file| homes.contains(file));
        match path {
            [_] => own.or(homes.first().copied()),
            [.., module, _] if ["crate", "self", "super"].contains(&&**module) => {
                let others = homes.iter().find(|home| Some(**home) != own).copied();
                if module == "self" { own.or(others) } else { others.or(own) }
            }
            [.., module, _] => homes.into_iter().find(|home| self.files[*home].module == *module),
            [] => None,
        }
    }

    fn path(&mut self, path: &syn::Path, scope: &Scope) -> Option<Ty> {
        let names: Vec<_> = path.segments.iter().map(|it| it.ident.unraw().to_string()).collect();
        if let Some((_, ty)) = scope.names.iter().find(|(name, _)| names == [&**name]) {
            return Some(*ty);
        }
        let names = self.whole_path(names, scope);
        let mut arguments = Vec::new();
        if let PathArguments::AngleBracketed(list) = &path.segments.last()?.arguments {
            for argument in &list.args {
                match argument {
                    GenericArgument::Type(ty) => arguments.push(ty),
                    GenericArgument::Lifetime(_) => {}
                    _ => return None,
                }
            }
        }
        let (name, before) = names.split_last()?;
        if let Some(file) = self.home(&names, scope) {
            if scope.file.is_none() && !before.is_empty() {
                self.types.prefixes[file] = before.iter().map(|it| format!("{it} :: ")).collect();
            }
            let arguments = arguments.into_iter().map(|it| self.read(it, scope)).collect();
            return self.defined(file, self.files[file].find(name)?, arguments, scope.depth + 1);
        }
        if name == "Expr" && before.iter().all(|it| it == "refal_rt") {
            let any = self.types.add(Type::Any);
            return Some(self.types.held(any, Holder::Expr));
        }
        let is_standard = before.first().is_none_or(|it| ["std", "core", "alloc"].contains(&&**it));
        is_standard.then(|| self.standard(name, &arguments, scope))?
    }

    fn standard(&mut self, name: &str, arguments: &[&syn::Type], scope: &Scope) -> Option<Ty> {
        let pointers = [("Box", Pointer::Box), ("Rc", Pointer::Rc), ("Arc", Pointer::Arc)];
        if let (Some((_, pointer)), [inner]) =
            (pointers.into_iter().find(|it| it.0 == name), arguments)
        {
            if matches!(inner, syn::Type::TraitObject(_)) {
                return None;
            }
            return self.slice(inner, Holder::Pointer(pointer), scope).or_else(|| {
                let inner = self.read(inner, scope);
                // A pointer to an opaque value is one itself, so that it is never opened.
                let is_opaque = matches!(self.types[inner], Type::Opaque(_));
                (!is_opaque).then(|| self.types.add(Type::Pointer(pointer, inner)))
            });
        }
        let arguments: Vec<_> = arguments.iter().map(|it| self.read(it, scope)).collect();
        let (types, holder) = (&mut *self.types, Holder::Growable);
        Some(match (name, &arguments[..]) {
            ("char", []) => types.add(Type::Char),
            ("f32" | "f64", []) => types.add(Type::Float { is_double: name == "f64" }),
            ("bool", []) => types.standard(Kind::Bool),
            ("Option", &[inner]) => types.standard(Kind::Option(inner)),
            ("Result", &[value, error]) => types.standard(Kind::Result(value, error)),
            ("Vec", &[element]) => {
                types.add(Type::Sequence(Sequence { element, is_text: false, holder }))
            }
            ("String", []) => {
                let letter = types.add(Type::Char);
                types.held(letter, holder)
            }
            (_, []) => types.add(Type::Integer(Integer::named(name)?)),
            _ => return None,
        })
    }

    /// `None` if it is to be opaque.
    fn defined(
        &mut self,
        file: usize,
        definition: &Definition,
        mut arguments: Vec<Ty>,
        depth: usize,
    ) -> Option<Ty> {
        let Definition { name, generics, body, traits } = definition;
        let mut scope = Scope { file: Some(file), names: Vec::new(), depth };
        let is_huge = arguments.iter().any(|it| self.types.written(*it).len() > MAX_NAME);
        if depth > MAX_DEPTH || is_huge || generics.const_params().next().is_some() {
            return None;
        }
        for (index, parameter) in generics.type_params().enumerate() {
            if index == arguments.len() {
                arguments.push(self.read(&parameter.default.as_ref()?.1, &scope));
            }
            scope.names.push((parameter.ident.to_string(), arguments[index]));
        }
        let is_private = |field: &syn::Field| matches!(field.vis, syn::Visibility::Inherited);
        let variants: Vec<(String, &syn::Fields)> = match body {
            Body::Alias(ty) => return Some(self.read(ty, &scope)),
            Body::Struct(fields)
                if fields.iter().any(is_private) && !self.files[file].is_around =>
            {
                return None;
            }
            Body::Struct(fields) => vec![(name.clone(), fields)],
            Body::Enum(all) => {
                all.iter().map(|it| (it.ident.unraw().to_string(), &it.fields)).collect()
            }
        };
        let (is_struct, lifetimes) =
            (matches!(body, Body::Struct(_)), generics.lifetimes().count());
        // A type with no arguments is read once, so a chain of those has an end.
        scope.depth = if arguments.is_empty() { 0 } else { depth };
        let kind = Kind::Declared { name: name.clone(), file, is_struct, lifetimes, arguments };
        if let Some(known) = self.types.known(&kind) {
            return Some(known);
        }
        let is_kin =
            |data: &Data| matches!(&data.kind, Kind::Declared { name: own, .. } if own == name);
        if self.types.declared().filter(|(_, data)| is_kin(data)).count() >= MAX_INSTANCES {
            return None;
        }
        let (index, ty) = (self.types.data.len(), self.types.add_data(kind, Vec::new(), *traits));
        scope.names.push(("Self".into(), ty));
        for (name, fields) in variants {
            let types: Vec<_> = fields.iter().map(|field| self.read(&field.ty, &scope)).collect();
            let names =
                fields.iter().flat_map(|field| &field.ident).map(|it| it.unraw().to_string());
            let fields = match fields {
                syn::Fields::Unit if !is_struct => Fields::None,
                syn::Fields::Unnamed(_) => Fields::Unnamed,
                _ => Fields::Named(names.collect(), false),
            };
            self.types.data[index].cases.push(variant(&name, fields, &types));
        }
        Some(ty)
    }

    fn opaque(&mut self, ty: &syn::Type, scope: &Scope) -> Ty {
        let is_copy = matches!(ty, syn::Type::Reference(it) if it.mutability.is_none());
        let mut opaque = Opaque { name: String::new(), spelling: Vec::new(), is_copy };
        self.spell(ty.to_token_stream(), scope, &mut opaque);
        let all = &mut self.types.opaque;
        let index = all.iter().position(|known| known.name == opaque.name).unwrap_or_else(|| {
            all.push(opaque);
            all.len() - 1
        });
        self.types.add(Type::Opaque(index))
    }

    /// Writes the tokens so that they mean the same where the generated code stands.
    fn spell(&mut self, tokens: TokenStream, scope: &Scope, to: &mut Opaque) {
        let write = |to: &mut Opaque, name: &str, text: String| {
            let is_word = |c: char| c.is_alphanumeric() || c == ',';
            let needs_blank = to.name.ends_with(is_word) && name.starts_with(char::is_alphanumeric);
            to.name.extend([if needs_blank { " " } else { "" }, name]);
            to.spelling.push(Spelt::Tokens(text));
        };
        let is_colon =
            |token: &TokenTree| matches!(token, TokenTree::Punct(it) if it.as_char() == ':');
        let mut tokens = tokens.into_iter().peekable();
        while let Some(token) = tokens.next() {
            match token {
                TokenTree::Punct(mark) if mark.as_char() == '\'' => match tokens.next() {
                    Some(name) if name.to_string() == "static" => {
                        write(to, "'static", "'static ".into())
                    }
                    _ => to.spelling.push(Spelt::Lifetime),
                },
                TokenTree::Punct(mark) => {
                    let blank = if mark.spacing() == Spacing::Alone { " " } else { "" };
                    write(to, &mark.to_string(), format!("{mark}{blank}"));
                }
                TokenTree::Literal(literal) => {
                    write(to, &literal.to_string(), format!("{literal} "))
                }
                TokenTree::Group(group) => {
                    let (open, close) = match group.delimiter() {
                        Delimiter::Bracket => ("[", "]"),
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                    };
                    write(to, open, open.into());
                    self.spell(group.stream(), scope, to);
                    write(to, close, close.into());
                }
                TokenTree::Ident(first) => {
                    let mut path = vec![first.to_string()];
                    while tokens.next_if(is_colon).and(tokens.next_if(is_colon)).is_some() {
                        path.extend(
                            tokens
                                .next_if(|it| matches!(it, TokenTree::Ident(_)))
                                .map(|it| it.to_string()),
                        );
                    }
                    if let Some((_, ty)) = scope.names.iter().find(|(name, _)| path == [&**name]) {
                        to.name += &self.types.written(*ty);
                        to.spelling.push(Spelt::Type(*ty));
                        continue;
                    }
                    let whole = self.whole_path(path.clone(), scope);
                    let name = whole.last().cloned().unwrap_or_default();
                    // In a file, these two are relative to a module that we cannot name.
                    let is_relative =
                        scope.file.is_some() && ["self", "super"].contains(&&*whole[0]);
                    let prefix = self.home(&whole, scope).filter(|_| whole.len() == 1);
                    let prefix = prefix.map_or("", |file| &self.types.prefixes[file]);
                    let text = if is_relative { name.clone() } else { whole.join(" :: ") };
                    write(to, &name, format!("{prefix}{text} "));
                }
            }
        }
    }
}

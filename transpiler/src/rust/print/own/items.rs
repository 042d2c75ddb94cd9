//! The names of a module's items, and how its types and symbols are written.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;
use refal_rt::Symbol;
use refal_rt::compiler::{Class, class, is_reserved, name_of};

use super::super::names::{Case as NameCase, Name, Namespace, cased};
use super::super::text::{parsed, rebased, tuple};
use crate::graph::ModuleId;
use crate::graph::own::code::{FunctionId, Place};
use crate::graph::own::types::*;

/// What the module imports by name, and so hides if the crate has it too.
pub const STANDARD: [&str; 13] = [
    "Arc",
    "Box",
    "Err",
    "NoEquality",
    "None",
    "Ok",
    "Option",
    "Ordering",
    "Rc",
    "Result",
    "Some",
    "String",
    "Vec",
];
/// The other names that it has for itself.
pub const RESERVED: [&str; 6] = ["rt", "refal_rt", "at", "SOURCE", "WORDS", "sketch"];

pub struct Items<'a> {
    pub types: &'a Types,
    pub module: ModuleId,
    /// The path to the module that includes this one.
    pub users_module: TokenStream,
    pub names: Namespace,
    pub functions: BTreeMap<FunctionId, Name>,
    /// Those that have been written so far, each with its variants.
    pub unions: Vec<(Ty, Name, Vec<Name>)>,
    pub words: Vec<(Symbol, Name)>,
    /// The other modules that places lie in.
    pub sources: BTreeMap<ModuleId, Name>,
    pub has_non_ascii: bool,
}

/// A name that Rust source has had.
pub fn ident(name: &str) -> TokenStream {
    let plain =
        syn::parse_str::<Ident>(name).unwrap_or_else(|_| Ident::new_raw(name, Span::call_site()));
    quote!(#plain)
}

/// As in `<'a, 'lent>`: those that any of the types names, and `more`.
pub fn generics(
    types: &Types,
    named: impl IntoIterator<Item = Ty>,
    more: Option<&TokenStream>,
) -> Option<TokenStream> {
    let all = named.into_iter().map(|ty| types.lifetimes(ty));
    let (own, lent) = all.fold((false, false), |a, b| (a.0 || b.0, a.1 || b.1));
    let lifetimes =
        [own.then(|| quote!('a)), lent.then(|| quote!('lent)), more.cloned()].into_iter().flatten();
    (own || lent || more.is_some()).then(|| quote!(<#(#lifetimes),*>))
}

impl Items<'_> {
    /// The crate's Rust, with each path made to mean what it does in the crate's module.
    pub fn users(&self, rust: &str) -> TokenStream {
        rebased(parsed(rust), &self.users_module, &|name| name == "rt")
    }

    /// The same for the path of a function, whose name one of ours may hide.
    pub fn users_function(&self, path: &str) -> TokenStream {
        rebased(parsed(path), &self.users_module, &|name| name == "rt" || !path.contains(':'))
    }

    fn declared(&self, name: &str, file: usize) -> TokenStream {
        let (prefix, own) = (&self.types.prefixes[file], ident(name));
        let prefix = self.users(if prefix.is_empty() && STANDARD.contains(&name) {
            "self ::"
        } else {
            prefix
        });
        quote!(#prefix #own)
    }

    fn union(&mut self, ty: Ty) -> &(Ty, Name, Vec<Name>) {
        let place = self.unions.iter().position(|(own, ..)| *own == ty).unwrap_or_else(|| {
            let (mut variants, types) = (Namespace::of_variants(), self.types);
            let cases = types
                .cases(ty.into())
                .map(|(_, case)| variants.claim(&cased(&case.name, NameCase::Camel, "case")));
            self.unions.push((
                ty,
                self.names.claim(&cased(&types.type_title(ty), NameCase::Camel, "one of")),
                cases.collect(),
            ));
            self.unions.len() - 1
        });
        &self.unions[place]
    }

    pub fn all(&mut self, types: &[Ty]) -> Vec<TokenStream> {
        types.iter().map(|ty| self.ty(*ty)).collect()
    }

    fn slice(&mut self, Sequence { element, is_text, .. }: Sequence) -> TokenStream {
        let element = self.ty(element);
        if is_text { quote!(str) } else { quote!([#element]) }
    }

    /// That of a reference to a value of the type.
    pub fn reference(&mut self, ty: Ty, lifetime: Option<&TokenStream>) -> TokenStream {
        let target = match self.types[ty] {
            Type::Sequence(sequence) if sequence.holder == Holder::List => self.slice(sequence),
            _ => self.ty(ty),
        };
        quote!(&#lifetime #target)
    }

    pub fn ty(&mut self, ty: Ty) -> TokenStream {
        let types = self.types;
        let pointed = |pointer, inner: TokenStream| match pointer {
            Pointer::Box => quote!(Box<#inner>),
            Pointer::Rc => quote!(Rc<#inner>),
            Pointer::Arc => quote!(Arc<#inner>),
            Pointer::Lent => quote!(&'lent #inner),
        };
        match types[ty] {
            Type::Literal => quote!(u32),
            Type::Computed => quote!(i128),
            Type::Char | Type::Integer(_) | Type::Float { .. } => ident(&types.written(ty)),
            Type::Any => quote!(rt::Term),
            Type::Opaque(index) => {
                // The types within are written first, since they are no text of the crate's.
                let pieces = types.opaque[index].spelling.iter().map(|piece| match piece {
                    Spelt::Tokens(text) => text.clone(),
                    Spelt::Lifetime => "'a ".into(),
                    Spelt::Type(inner) => format!("{} ", self.ty(*inner))
                        .replace(&format!("{} ::", self.users_module), "self ::"),
                });
                let text: String = pieces.collect();
                self.users(&text)
            }
            Type::Pointer(pointer, inner) => pointed(pointer, self.ty(inner)),
            Type::Sequence(sequence) => {
                match (sequence.holder, sequence.is_text, self.ty(sequence.element)) {
                    (Holder::Growable, true, _) => quote!(String),
                    (Holder::Growable, false, element) => quote!(Vec<#element>),
                    (Holder::List, true, _) => quote!(rt::Text),
                    (Holder::List, false, element) => quote!(rt::List<#element>),
                    (Holder::Pointer(pointer), ..) => pointed(pointer, self.slice(sequence)),
                    (Holder::Expr, ..) => quote!(refal_rt::Expr),
                }
            }
            Type::Data(index) => match &types.data[index].kind {
                Kind::Declared { name, file, lifetimes, arguments, .. } => {
                    let (path, arguments) = (
                        self.declared(name, *file),
                        [vec![quote!('a); *lifetimes], self.all(arguments)].concat(),
                    );
                    if arguments.is_empty() { path } else { quote!(#path<#(#arguments),*>) }
                }
                Kind::Bool => quote!(bool),
                Kind::Ordering => quote!(Ordering),
                Kind::Option(inner) => {
                    let inner = self.ty(*inner);
                    quote!(Option<#inner>)
                }
                Kind::Result(value, error) => {
                    let both = self.all(&[*value, *error]);
                    quote!(Result<#(#both),*>)
                }
                Kind::Tuple(fields) => tuple(&self.all(fields)),
                Kind::Union(_) => {
                    let (name, generics) = (&self.union(ty).1, generics(types, [ty], None));
                    quote!(#name #generics)
                }
            },
        }
    }

    /// A value or a pattern of one case. `None` stands for a field that a pattern leaves out.
    pub fn case(&mut self, ty: Ty, index: usize, fields: Vec<Option<TokenStream>>) -> TokenStream {
        let data = self.types.data(ty).expect("it has cases");
        let case = &data.cases[index];
        let path = match &data.kind {
            Kind::Declared { name, file, is_struct: true, .. } => self.declared(name, *file),
            Kind::Declared { name, file, .. } => {
                let (owner, variant) = (self.declared(name, *file), ident(&case.name));
                quote!(#owner::#variant)
            }
            Kind::Bool => return if index == 1 { quote!(true) } else { quote!(false) },
            Kind::Ordering => self.users(&format!("Ordering::{}", case.name)),
            Kind::Option(_) | Kind::Result(..) => ident(&case.name),
            Kind::Tuple(_) => {
                return tuple(&Vec::from_iter(
                    fields.into_iter().map(|it| it.unwrap_or(quote!(_))),
                ));
            }
            Kind::Union(_) => {
                let (_, name, variants) = self.union(ty);
                let variant = &variants[index];
                quote!(#name::#variant)
            }
        };
        match &case.fields {
            Fields::None => path,
            Fields::Unnamed => {
                let fields = fields.into_iter().map(|it| it.unwrap_or(quote!(_)));
                quote!(#path(#(#fields),*))
            }
            Fields::Named(names, _) => {
                let rest = fields.iter().any(Option::is_none).then(|| quote!(..));
                let fields =
                    names.iter().map(|name| ident(name)).zip(fields).filter_map(|(name, value)| {
                        value.map(|value| {
                            match value.to_string().trim_start_matches("mut ") == name.to_string() {
                                true => value,
                                false => quote!(#name: #value),
                            }
                        })
                    });
                let fields = fields.chain(rest);
                quote!(#path { #(#fields),* })
            }
        }
    }

    pub fn string(&mut self, text: &str) -> Literal {
        self.has_non_ascii |= !text.is_ascii();
        Literal::string(text)
    }

    pub fn letter(&mut self, letter: char) -> Literal {
        self.has_non_ascii |= !letter.is_ascii();
        Literal::character(letter)
    }

    pub fn symbol(&mut self, symbol: Symbol) -> TokenStream {
        let (maker, literal) = match class(symbol) {
            Class::Number(number) => (quote!(rt::Symbol::number), Literal::u32_unsuffixed(number)),
            Class::Char(letter) => (quote!(rt::Symbol::char), self.letter(letter)),
            Class::Byte(byte) => (quote!(rt::byte), Literal::u8_unsuffixed(byte)),
            Class::Word => {
                if !self.words.iter().any(|(own, _)| *own == symbol) {
                    let text = String::from_utf8_lossy(name_of(symbol));
                    let text = if is_reserved(symbol) {
                        text.split('#').next().unwrap_or_default()
                    } else {
                        &text
                    };
                    self.words
                        .push((symbol, self.names.claim(&cased(text, NameCase::Shouting, "word"))));
                }
                let name = self.words.iter().find(|(own, _)| *own == symbol).map(|(_, name)| name);
                return quote!(#name);
            }
        };
        quote!(#maker(#literal))
    }

    /// The statement that lets a function name its lines.
    pub fn places(&mut self, Place { module, function, .. }: &Place) -> TokenStream {
        let (function, own) = (self.string(function), Name::new("SOURCE"));
        let source = match *module == self.module {
            true => &own,
            false => {
                self.sources.entry(*module).or_insert_with(|| self.names.claim("OTHER_SOURCE"))
            }
        };
        quote!(let at = |line| rt::At::new(&#source, #function, line);)
    }
}

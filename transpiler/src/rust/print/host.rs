//! Writes the functions that speak of the user's own Rust: entry functions with signatures, and the
//! callers of native functions.
//!
//! They stand in an inner module, `host`, which sees the names of the module that includes the
//! generated code and none of the runtime's: a user's type may well be called `Expr` or `Result`.
//! Each of their lines ends with its place in the Refal source, which rustc then shows with any
//! error in a type or a path.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::comments::printable;
use super::names::{Case, Name, cased};
use super::spelling::{Fixed, Macro, Support, TypeName, full_path};
use super::text::{module, parsed, pretty, rebased, with_comments};
use crate::graph::{Declaration, Signature, Value};
use crate::rust::layout::Target;

/// The inner module, so far.
pub struct Host {
    file: String,
    /// The path from it to the user's module.
    users_module: TokenStream,
    items: Vec<String>,
    /// The names of its entry functions.
    exports: Vec<Name>,
    /// The line of the first signature.
    needs_serde: Option<u32>,
}

/// The runtime's functions for a value that is one term, or is spread over many.
struct Conversions {
    argument: Support,
    /// For the value of an entry function.
    from: Support,
    /// For the value of a native function.
    result: Support,
}

fn conversions(value: &Value) -> Conversions {
    use Support::*;
    if value.is_spread {
        Conversions { argument: SpreadArgument, from: SpreadFrom, result: SpreadResult }
    } else {
        Conversions { argument: TermArgument, from: TermFrom, result: TermResult }
    }
}

impl Host {
    pub fn new(file: &str, target: Target) -> Host {
        let users_module = match target {
            Target::Program | Target::Library => quote!(super::super),
            Target::File => quote!(super::super::super),
        };
        Host {
            file: printable(file),
            users_module,
            items: Vec::new(),
            exports: Vec::new(),
            needs_serde: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The user's Rust, with `self::` and `super::` made to mean what they do in the user's module.
    fn users(&self, rust: &str) -> TokenStream {
        rebased(parsed(rust), &self.users_module, &|_| false)
    }

    fn place(&self, line: u32) -> String {
        format!("{}:{line}", self.file)
    }

    fn add(&mut self, declaration: &Declaration, item: TokenStream) {
        self.items.push(with_comments(&pretty(item), &self.place(declaration.line)));
        if declaration.signature.is_some() {
            self.needs_serde.get_or_insert(declaration.line);
        }
    }

    /// Adds the public function `name`, which converts for the entry function `untyped`.
    pub fn add_entry(
        &mut self,
        declaration: &Declaration,
        docs: TokenStream,
        name: &Name,
        untyped: &Name,
    ) {
        let Signature { params, result } =
            declaration.signature.as_ref().expect("entries have one");
        let names: Vec<_> =
            params.iter().flat_map(|(name, _)| name).map(|it| self.users(it)).collect();
        let types = params.iter().map(|(_, value)| {
            let (reference, ty) = (value.owner.as_ref().map(|_| quote!(&)), self.users(&value.ty));
            quote!(#reference #ty)
        });
        let passes = params.iter().zip(&names).map(|((_, value), name)| {
            let (method, reference) =
                (conversions(value).argument, value.owner.is_none().then(|| quote!(&)));
            quote!(.#method(#reference #name)?)
        });
        let (function, line) = (&declaration.name, Literal::u32_unsuffixed(declaration.line));
        let (output, finish) = (self.users(&result.ty), conversions(result).from);
        let (call, new, error) = (full_path(&TypeName::TypedCall), Support::New, TypeName::Error);
        let (source, of_line) = (Fixed::Source, Support::Line);
        let item = quote! {
            #docs
            pub fn #name(#(#names: #types),*) -> ::core::result::Result<#output, refal_rt::#error> {
                #call::#new(#function, super::#source.#of_line(#line))
                    #(#passes)*
                    .#finish(super::#untyped)
            }
        };
        self.add(declaration, item);
        self.exports.push(name.clone());
    }

    /// Adds `name`, which calls the native function on a whole argument.
    pub fn add_native(&mut self, declaration: &Declaration, name: &Name) {
        let own = Name::new(cased(&declaration.name, Case::Snake, "function"));
        let path = declaration.path.as_deref().map_or_else(|| quote!(#own), parsed);
        // A bare name could be that of a function in `host`.
        let is_bare = path.clone().into_iter().count() == 1;
        let path = rebased(path, &self.users_module, &|_| is_bare);
        let outcome = full_path(&Support::NativeOutcome);
        let body = match &declaration.signature {
            None => quote!(#outcome(|| #path(refal_argument))),
            Some(Signature { params, result }) => {
                let values = params.iter().map(|(_, value)| {
                    let ty = self.users(value.owner.as_ref().unwrap_or(&value.ty));
                    let (method, reference) =
                        (conversions(value).argument, value.owner.as_ref().map(|_| quote!(&)));
                    quote!(#reference refal_arguments.#method::<#ty>()?)
                });
                let count = Literal::usize_unsuffixed(params.len());
                let has_spread = params.iter().any(|(_, value)| value.is_spread);
                let binding = (!params.is_empty()).then(|| quote!(let mut refal_arguments =));
                let (arguments, new) = (full_path(&TypeName::TypedArguments), Support::New);
                let start =
                    quote!(#binding #arguments::#new(refal_argument, #count, #has_spread)?;);
                if result.ty == "!" {
                    // In a closure the call leaves no code unreachable.
                    let names = (1..=params.len()).map(|it| format_ident!("refal_argument_{it}"));
                    let (names, finish) = (Vec::from_iter(names), full_path(&Support::NeverResult));
                    quote!(#start #(let #names = #values;)* #finish(|| #path(#(#names),*)))
                } else {
                    let (output, finish) =
                        (self.users(&result.ty), full_path(&conversions(result).result));
                    quote! {
                        #start
                        let refal_outcome = #path(#(#values),*);
                        #finish::<#output>(refal_outcome)
                    }
                }
            }
        };
        let (expr, result) = (TypeName::Expr, full_path(&TypeName::NativeResult));
        let item = quote! {
            pub(super) fn #name(refal_argument: refal_rt::#expr) -> #result { #body }
        };
        self.add(declaration, item);
    }

    /// The inner module and its exports, if it has any items.
    pub fn finish(&self) -> Option<String> {
        let Host { users_module, items, exports, needs_serde, .. } = self;
        items.first()?;
        let (require, place) = (Macro::RequireSerde, needs_serde.iter().map(|&it| self.place(it)));
        let header = pretty(quote! {
            use super::refal_rt;
            use #users_module::*;
            #(refal_rt::#require!(#place);)*
        });
        let exports = pretty(quote!(#(#[allow(clippy::pub_use)] pub use self::host::#exports;)*));
        Some(exports + &module(quote!(mod host), &[&[header], &items[..]].concat()))
    }
}

//! Writes the functions that speak of the user's own Rust: entry functions with signatures, and the
//! callers of native functions.
//!
//! They stand in an inner module, `host`, which sees the names of the module that includes the
//! generated code and none of the runtime's: a user's type may well be called `Expr` or `Result`.
//! Each of their lines ends with its place in the Refal source, which rustc then shows with any
//! error in a type or a path.

use proc_macro2::{Group, Ident, Literal, TokenStream, TokenTree};
use quote::quote;

use super::Target;
use super::literals::printable;
use super::modules::{ModuleWriter, indented, pretty};
use super::names::{Case, cased, ident};
use crate::graph::{Declaration, Signature, Value};

/// The inner module, so far.
#[derive(Default)]
pub struct Host {
    items: Vec<String>,
    /// The names of its entry functions.
    exports: Vec<Ident>,
    /// The line of the first signature.
    needs_serde: Option<u32>,
}

impl Host {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }
}

impl ModuleWriter<'_> {
    /// The path from `host` to the user's module.
    fn users_module(&self) -> TokenStream {
        match self.layout.target {
            Target::Program | Target::Library => quote!(super::super),
            Target::File => quote!(super::super::super),
        }
    }

    /// The user's Rust, with `self::` and `super::` made to mean what they do in the user's module.
    fn users(&self, rust: &str) -> TokenStream {
        self.rebased(rust.parse().expect("it has been parsed before"))
    }

    fn rebased(&self, tokens: TokenStream) -> TokenStream {
        let (base, mut follows_colon) = (self.users_module(), false);
        let rebase = |token: TokenTree| {
            let is_colon = matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':');
            let begins_path = !std::mem::replace(&mut follows_colon, is_colon);
            match token {
                TokenTree::Ident(name) if begins_path && name == "self" => base.clone(),
                TokenTree::Ident(name) if begins_path && name == "super" => quote!(#base::super),
                TokenTree::Group(group) => {
                    TokenTree::from(Group::new(group.delimiter(), self.rebased(group.stream())))
                        .into()
                }
                other => other.into(),
            }
        };
        tokens.into_iter().map(rebase).collect()
    }

    fn place(&self, line: u32) -> String {
        format!("{}:{line}", printable(&self.program()[self.id].file))
    }

    fn add_to_host(&mut self, declaration: &Declaration, item: TokenStream) {
        let place = self.place(declaration.line);
        let located = |line: &str| {
            let is_code = line.contains(char::is_alphabetic)
                && !line.trim_start().starts_with("///")
                && !line.starts_with('#');
            if is_code { format!("{line} // {place}\n") } else { format!("{line}\n") }
        };
        self.host.items.push(pretty(item).lines().map(located).collect());
        if declaration.signature.is_some() {
            self.host.needs_serde.get_or_insert(declaration.line);
        }
    }

    /// Adds the public function `name`, which converts for the entry function `untyped`.
    pub fn typed_entry(
        &mut self,
        declaration: &Declaration,
        docs: TokenStream,
        name: &Ident,
        untyped: &Ident,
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
            let (method, reference) = (form(value, ""), value.owner.is_none().then(|| quote!(&)));
            quote!(.#method(#reference #name)?)
        });
        let (function, line) = (&declaration.name, Literal::u32_unsuffixed(declaration.line));
        let (output, finish) = (self.users(&result.ty), form(result, "_from"));
        let item = quote! {
            #docs
            pub fn #name(#(#names: #types),*) -> ::core::result::Result<#output, refal_rt::Error> {
                refal_rt::generated::TypedCall::new(#function, super::SOURCE.line(#line))
                    #(#passes)*
                    .#finish(super::#untyped)
            }
        };
        self.add_to_host(declaration, item);
        self.host.exports.push(name.clone());
    }

    /// Adds `name`, which calls the native function on a whole argument.
    pub fn native_caller(&mut self, declaration: &Declaration, name: &Ident) {
        let path = declaration.path.clone().unwrap_or_else(|| {
            ident(&cased(&declaration.name, Case::Snake, "function")).to_string()
        });
        // A bare name could be that of a function in `host`.
        let path = self.users(&if path.contains(':') { path } else { format!("self::{path}") });
        let body = match &declaration.signature {
            None => quote! {
                let refal_outcome = #path(refal_argument);
                refal_rt::generated::native_outcome(refal_outcome)
            },
            Some(Signature { params, result }) => {
                let values = params.iter().map(|(_, value)| {
                    let ty = self.users(value.owner.as_ref().unwrap_or(&value.ty));
                    let (method, reference) =
                        (form(value, ""), value.owner.as_ref().map(|_| quote!(&)));
                    quote!(#reference refal_arguments.#method::<#ty>()?)
                });
                let count = Literal::usize_unsuffixed(params.len());
                let has_spread = params.iter().any(|(_, value)| value.is_spread);
                let binding = (!params.is_empty()).then(|| quote!(let mut refal_arguments =));
                let (output, finish) = (self.users(&result.ty), form(result, "_result"));
                quote! {
                    #binding refal_rt::generated::TypedArguments::new(refal_argument, #count, #has_spread)?;
                    let refal_outcome = #path(#(#values),*);
                    refal_rt::generated::#finish::<#output>(refal_outcome)
                }
            }
        };
        let item = quote! {
            pub(super) fn #name(refal_argument: refal_rt::Expr) -> refal_rt::generated::NativeResult { #body }
        };
        self.add_to_host(declaration, item);
    }

    /// The inner module and its exports, if it has any items.
    pub fn host_module(&self) -> Option<String> {
        let Host { items, exports, needs_serde } = &self.host;
        items.first()?;
        let (users_module, place) = (self.users_module(), needs_serde.map(|line| self.place(line)));
        let place = place.iter();
        let header = pretty(quote! {
            use super::refal_rt;
            use #users_module::*;
            #(refal_rt::require_serde!(#place);)*
        });
        let exports = pretty(quote!(#(#[allow(clippy::pub_use)] pub use self::host::#exports;)*));
        Some(format!(
            "{exports}mod host {{\n{}}}\n",
            indented(&format!("{header}\n{}", items.join("\n")))
        ))
    }
}

/// The runtime's function that passes a value in its form.
fn form(value: &Value, suffix: &str) -> Ident {
    ident(&format!("{}{suffix}", if value.is_spread { "spread" } else { "term" }))
}

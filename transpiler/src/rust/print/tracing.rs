//! Writes the probes of a library that is built to be debugged. Any other code stays as it is.
//!
//! No name that comes from the source begins with `_` and a capital.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::names::LocalNames;
use super::spelling::{Support, TypeName, full_path};
use super::text::tuple;
use super::writer::ModuleWriter;
use crate::graph::{FnId, Function, Hole, Linkage, Output, Probing, Site};

/// Whether its calls are those of the source, and not the doing of a pass or of a built-in.
fn is_of_source(function: &Function) -> bool {
    !matches!(function.linkage, Linkage::Adapter | Linkage::Wrapper)
        && function.stands_for.is_none()
}

/// What displays these values, which fill these holes, as one expression.
fn shown(values: impl Iterator<Item = (Hole, TokenStream)>) -> TokenStream {
    let [shown, expr, parens] =
        [TypeName::Shown, TypeName::Expr, TypeName::Parens].map(|name| full_path(&name));
    let (new, then) = (Support::New, full_path(&Support::ThenShown));
    let whole = values.fold(quote!(#expr::#new()), |front, (hole, value)| {
        let value = quote!(::core::clone::Clone::clone(&#value));
        match hole {
            Hole::Parens => quote!(#then(#front, #parens(#value))),
            _ => quote!(#then(#front, #value)),
        }
    });
    quote!(&#shown(|| #whole))
}

pub trait Tracing {
    /// The name and the site that a failure is to note, if any, for this call that `caller` makes.
    fn pending_place(&mut self, caller: FnId, of: (FnId, Site)) -> Option<TokenStream>;
    /// Opens the body of `id`, inside its loop.
    fn traced_call(&mut self, id: FnId, names: &LocalNames) -> Option<TokenStream>;
    /// The `block` of the Rust function for `id`. `out` has its destination, if there is one.
    fn traced_body(&mut self, id: FnId, block: TokenStream, out: &[TokenStream]) -> TokenStream;
}

impl Tracing for ModuleWriter<'_> {
    fn pending_place(&mut self, id: FnId, of: (FnId, Site)) -> Option<TokenStream> {
        let program = self.layout.program;
        let (caller, callee) = (&program[id], &program[of.0]);
        let is_own_part = callee.linkage == Linkage::Derived
            && callee.name == caller.name
            && !self.layout.conventions.is_recursive(id, of.0);
        if !self.layout.conventions.keeps_pending_calls() || !is_of_source(caller) || is_own_part {
            return None;
        }
        let (name, site) = (self.literals.string(&caller.name), self.site(of.1));
        Some(quote!(#name, #site))
    }

    fn traced_call(&mut self, id: FnId, names: &LocalNames) -> Option<TokenStream> {
        let (program, code) = (self.layout.program, &self.layout.codes[&id]);
        let function = &program[id];
        if program.probing != Probing::Tracing
            || !matches!(function.linkage, Linkage::Entry | Linkage::Private)
        {
            return None;
        }
        let params = function.params.iter().zip(&code.params);
        let argument = shown(params.map(|(binding, &param)| {
            let name = names.get(param);
            (binding.hole, quote!(#name))
        }));
        let (call, name) = (full_path(&Support::TraceCall), self.literals.string(&function.name));
        let site = self.site(function.site);
        Some(quote!(#call(#name, #site, #argument);))
    }

    fn traced_body(&mut self, id: FnId, block: TokenStream, out: &[TokenStream]) -> TokenStream {
        if self.layout.program.probing != Probing::Tracing {
            return block;
        }
        let (traced, new, run, value) =
            (full_path(&TypeName::Traced), Support::New, Support::CountRun, Support::TraceValue);
        let (frame, run) =
            (quote!(let _Frame = #traced::#new();), quote!(#traced::#run(|| { #block })));
        match (&self.layout.program[id].output, out) {
            (Output::Never, _) => quote!(#frame #run),
            (_, [out]) => {
                let shown = shown([(Hole::Expr, quote!(#out.slice(_Start..)))].into_iter());
                quote!(#frame let _Start = #out.len(); #run?; _Frame.#value(#shown); Ok(()))
            }
            (Output::Format(holes), _) => {
                let names = (1..=holes.len()).map(|count| format_ident!("_Value{count}"));
                let names = Vec::from_iter(names.map(|name| quote!(#name)));
                let all = if let [only] = &names[..] { only.clone() } else { tuple(&names) };
                let shown = shown(holes.iter().copied().zip(names));
                quote!(#frame let #all = #run?; _Frame.#value(#shown); Ok(#all))
            }
        }
    }
}

//! Writes what tells the runtime of each call in a profiled program. In any other, all is empty.

use proc_macro2::TokenStream;
use quote::quote;

use super::spelling::{Support, TypeName, Variant, full_path};
use crate::graph::FnId;
use crate::rust::layout::Layout;

#[derive(Clone, Copy)]
pub struct Probes<'l>(pub &'l Layout<'l>);

impl Probes<'_> {
    fn if_any<T>(self, code: impl FnOnce() -> T) -> Option<T> {
        (!self.0.counters.functions.is_empty()).then(code)
    }

    /// Says what the code that follows is busy with.
    pub fn begin(self, activity: Variant) -> Option<TokenStream> {
        let (ty, begin) = (full_path(&TypeName::Activity), Support::Begin);
        self.if_any(|| quote!(#ty::#activity.#begin();))
    }

    /// Wraps a value, all of whose work is that activity.
    pub fn during(self, activity: Variant, value: TokenStream) -> TokenStream {
        let (ty, begin, after) = (full_path(&TypeName::Activity), Support::Begin, Support::After);
        self.if_any(|| quote!(#ty::#activity.#begin().#after(#value))).unwrap_or(value)
    }

    /// A statement at the start of `main`.
    pub fn start(self) -> Option<TokenStream> {
        let start = full_path(&Support::StartProfile);
        self.if_any(|| quote!(#start(&COUNTERS);))
    }

    /// The item beside `main`.
    pub fn table(self) -> Option<TokenStream> {
        let functions = self.0.counters.functions.iter().map(|&id| &self.0.program[id]);
        let places =
            functions.map(|it| format!("{} {} {}", it.site.module.0, it.site.line, it.name));
        let (counter, new, count) = (full_path(&TypeName::Counter), Support::New, places.len());
        self.if_any(
            || quote!(static COUNTERS: [#counter; #count] = [#(#counter::#new(#places)),*];),
        )
    }

    /// Opens a Rust function. No name that comes from the source begins with `_` and a capital.
    pub fn frame(self) -> Option<TokenStream> {
        let (profiled, new) = (TypeName::Profiled, Support::New);
        self.if_any(|| quote!(let mut _Frame = #profiled::#new(&crate::COUNTERS);))
    }

    /// The name and the type of the parameter by which a trampoline lends its frame to a member.
    pub fn frame_param(self) -> Option<(TokenStream, TokenStream)> {
        let profiled = TypeName::Profiled;
        self.if_any(|| (quote!(_Frame), quote!(&mut #profiled)))
    }

    /// Opens the body of `id`, inside its loop.
    pub fn call(self, id: FnId) -> Option<TokenStream> {
        let call = Support::CountCall;
        self.0.counters.of(id).map(|counter| quote!(_Frame.#call(#counter);))
    }

    /// Wraps the code that skips a run of symbols, and gives its length.
    pub fn run(self, length: TokenStream) -> TokenStream {
        let run = Support::CountRun;
        self.if_any(|| quote!(_Frame.#run(#length))).unwrap_or(length)
    }
}

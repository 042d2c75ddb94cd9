//! What a program that is built to be profiled has besides: a counter for each source function,
//! and the statements that tell the runtime's `profile` module of each call.

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;

use crate::graph::{FnId, Linkage, Program};

/// For any other program there are none, and every piece of code is empty.
#[derive(Default)]
pub struct Probes {
    places: Vec<String>,
    /// The functions that passes have made of one source function share its counter.
    counters: FxHashMap<FnId, usize>,
}

impl Probes {
    pub fn new(program: &Program) -> Probes {
        let (mut probes, mut known) = (Probes::default(), FxHashMap::default());
        for id in program.ids().filter(|_| program.is_profiled) {
            let function = &program[id];
            // What does the work of a built-in counts towards its caller, as built-ins do.
            if matches!(function.linkage, Linkage::Adapter | Linkage::Gate)
                || matches!(&*function.name, "Mu" | "Up")
            {
                continue;
            }
            let (module, name) = (function.site.module.0, &function.name);
            let counter = *known.entry((module, name)).or_insert_with(|| {
                probes.places.push(format!("{module} {} {name}", function.site.line));
                probes.places.len() - 1
            });
            probes.counters.insert(id, counter);
        }
        probes
    }

    fn if_any(&self, code: TokenStream) -> Option<TokenStream> {
        (!self.places.is_empty()).then_some(code)
    }

    /// The first statement of `main`.
    pub fn start(&self) -> Option<TokenStream> {
        self.if_any(quote!(refal_rt::generated::start_profile(&COUNTERS);))
    }

    /// The item beside `main`.
    pub fn table(&self) -> Option<TokenStream> {
        let (places, count) = (&self.places, self.places.len());
        let counter = quote!(refal_rt::generated::Counter);
        self.if_any(quote!(static COUNTERS: [#counter; #count] = [#(#counter::new(#places)),*];))
    }

    /// Opens a Rust function. No name that comes from the source begins with `_` and a capital.
    pub fn frame(&self) -> Option<TokenStream> {
        self.if_any(quote!(let mut _Frame = Profiled::new(&crate::COUNTERS);))
    }

    /// The name and the type of the parameter by which a turn gets the frame of its loop.
    pub fn frame_param(&self) -> Option<(TokenStream, TokenStream)> {
        self.if_any(quote!(_Frame)).zip(Some(quote!(&mut Profiled)))
    }

    /// Opens the body of `id`, inside its loop.
    pub fn call(&self, id: FnId) -> Option<TokenStream> {
        self.counters.get(&id).map(|counter| quote!(_Frame.call(#counter);))
    }

    /// Wraps the code that skips a run of symbols, and gives its length.
    pub fn run(&self, length: TokenStream) -> TokenStream {
        self.if_any(quote!(_Frame.run(#length))).unwrap_or(length)
    }
}

//! Writes a program as Rust modules, one for each source file, with their words and constants.

use std::collections::BTreeSet;

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use refal_rt::compiler::Builtin;
use refal_rt::generated::Chars;

use super::comments::module_docs;
use super::files::RustModule;
use super::lints::allowances;
use super::names::Names;
use super::probes::Probes;
use super::spelling::{Fixed, Macro, Support, TypeName, Variant, full_path, runtime_module};
use super::text::{module, pretty};
use super::writer::ModuleWriter;
use crate::graph::fixpoint::reachable;
use crate::graph::{LineTable, ModuleId};
use crate::rust::layout::{Layout, Target};

/// The modules that the roots need, and for a program the `main` that follows them.
pub fn modules(layout: &Layout) -> (Vec<RustModule>, String) {
    let (program, names) = (layout.program, Names::new(layout));
    let ids = (0..program.modules.len() as u32).map(ModuleId);
    let mut writers: Vec<_> = ids.map(|id| ModuleWriter::new(layout, &names, id)).collect();
    let others = layout.codes.keys().filter(|id| !program.roots.contains(id));
    for id in program.roots.iter().chain(others) {
        let writer = &mut writers[program[*id].site.module.0 as usize];
        writer.add_function(*id);
        layout.loops.get(id).into_iter().for_each(|shared| writer.add_loop(shared));
    }

    for id in program.data.ids() {
        let writer = &mut writers[program.data[id].module.0 as usize];
        let items = writer.declare(id);
        writer.types.extend(items);
    }

    let roots: BTreeSet<_> = program.roots.iter().map(|&root| program[root].site.module).collect();
    let needed =
        reachable(roots.iter().copied(), |it, next| next.extend(&writers[it.0 as usize].uses));
    let modules =
        writers.into_iter().filter(|it| needed.contains(&it.id)).map(ModuleWriter::finish);
    let main = roots.first().filter(|_| layout.target == Target::Program).map(|&root| {
        let (module, counters, start) =
            (names.module(root), Probes(layout).table(), Probes(layout).start());
        let (lines, install) = program.lines.as_ref().map(table_of_lines).unzip();
        pretty(quote! {
            #counters #lines
            fn main() -> ::std::process::ExitCode { #install #start #module::main() }
        })
    });
    let mut modules: Vec<_> = modules.collect();
    for (code, &id) in
        program.own.iter().flat_map(|code| code.entries.keys().map(move |id| (code, id)))
    {
        modules.push(super::own::module(program, code, id, names.module(id), layout.target));
    }
    modules.sort_by_key(|module| module.id);
    (modules, main.unwrap_or_default())
}

/// The item beside `main`, and the first statement of that.
fn table_of_lines(LineTable { mark, count }: &LineTable) -> (TokenStream, TokenStream) {
    let (ty, new, install) = (full_path(&TypeName::Lines), Support::New, Support::Install);
    let mark = Literal::byte_string(mark.as_bytes());
    (quote!(static LINES: #ty<#count> = #ty::#new(#mark);), quote!(LINES.#install();))
}

impl ModuleWriter<'_> {
    fn finish(mut self) -> RustModule {
        let (runtime, declarations, rules) =
            (runtime_module(), self.declarations(), self.sentences());
        let header =
            [quote!(use #runtime::*;), declarations].map(pretty).into_iter().chain(self.types);
        let items = self.items.into_iter().chain(rules).map(pretty);
        let items: Vec<String> = header.chain(items).chain(self.host.finish()).collect();
        let (docs, name) = (module_docs(&self.layout.program[self.id]), self.names.module(self.id));
        let is_alone = self.layout.target == Target::Program && self.host.is_empty();
        let allowances =
            allowances(self.literals.has_non_ascii, self.most_parameters).filter(|_| !is_alone);
        RustModule::new(
            self.id,
            name,
            module(quote!(#docs #allowances pub mod #name), &items),
            is_alone,
        )
    }

    /// Its words, its description for the runtime, and its formats.
    fn declarations(&mut self) -> TokenStream {
        let module = &self.layout.program[self.id];
        let (file, words) = (self.literals.string(&module.file), self.literals.declaration());
        let (source, all_words, ty, new) =
            (Fixed::Source, Fixed::Words, TypeName::Module, Support::New);
        let (chars, kind) = match module.chars {
            Chars::Bytes => (TypeName::Chars, Variant::Bytes),
            Chars::Unicode => (TypeName::Chars, Variant::Unicode),
        };
        let used = self.uses.iter().map(|&other| self.names.module(other));
        let formats = self.formats.values().map(|(_, definition)| definition);
        let (at, site, of_line) = (Fixed::At, TypeName::Site, Support::Line);
        let at = self
            .has_sites
            .then(|| quote!(const fn #at(line: u32) -> #site { #source.#of_line(line) }));
        quote! {
            #words
            pub(super) static #source: #ty = #ty::#new(#file, #chars::#kind, #all_words, &[#(&super::#used::#source),*]);
            #(#formats)*
            #at
        }
    }

    /// The source program, if this module holds it.
    fn sentences(&mut self) -> Option<TokenStream> {
        self.layout.rules.filter(|&home| home == self.id)?;
        let source = self.layout.program.rules.as_deref()?;
        let call = source.call_of(Builtin::EvMet.symbol());
        let place = call.map(|(file, line)| self.literals.string(&format!("{file}:{line}")));
        let (require, place, text) = (Macro::RequireEvaluator, place.iter(), source.to_string());
        let lines = text.split_inclusive('\n').map(|line| self.literals.string(line));
        let (rules, ty, new) = (Fixed::Rules, TypeName::RulesText, Support::New);
        Some(quote! {
            /// The source program, for metacode to find functions in and to run under a guard.
            pub(super) static #rules: #ty = #ty::#new(&[#(#lines),*]);
            #(refal_rt::#require!(#place);)*
        })
    }
}

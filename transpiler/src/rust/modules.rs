//! Writes a program as Rust modules, one for each source file, with their words and constants.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use refal_rt::generated::Chars;

use super::code::Type;
use super::conventions::Conventions;
use super::files::lints::{ALONE, allowances, enclosed};
use super::host::Host;
use super::layout::{Layout, plan_reachable};
use super::literals::{Literals, doc_lines, printable};
use super::metering::count_steps;
use super::names::{Case, cased, ident};
use super::spell::{rust_type, tuple};
use crate::graph::{FnId, Hole, ModuleId, Program, Site};

/// What the roots of the program become.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// `main`.
    Program,
    /// Public functions.
    Library,
    /// Public functions, in a file that is itself a module of the user's.
    File,
}

pub struct RustModule {
    /// The source module that it comes from.
    pub id: ModuleId,
    /// Its Rust name.
    pub name: String,
    /// `pub mod name { ... }`, kept from lints.
    pub text: String,
}

pub struct ModuleWriter<'w> {
    pub layout: &'w Layout<'w>,
    pub id: ModuleId,
    pub literals: Literals,
    pub host: Host,
    /// The other modules that it refers to.
    uses: BTreeSet<ModuleId>,
    /// The constants for the formats that it fits arguments to, and their definitions.
    formats: BTreeMap<(FnId, Vec<Hole>), (Ident, TokenStream)>,
    /// Whether it needs the shorthand for its own lines.
    has_sites: bool,
}

/// The Rust modules, and for a program the `main` that follows them.
pub fn emit(program: &Program, target: Target, infer_borrowing: bool) -> (Vec<RustModule>, String) {
    let conventions = Conventions::new(program, infer_borrowing);
    let (mut codes, called) = plan_reachable(&conventions);
    if target != Target::Program {
        codes.iter_mut().for_each(|(&id, code)| count_steps(&program[id], code));
    }
    let layout = Layout::new(conventions, target, &mut codes, &called);
    let ids = (0..program.modules.len() as u32).map(ModuleId);
    let mut writers: Vec<_> = ids
        .map(|id| {
            (
                ModuleWriter {
                    layout: &layout,
                    id,
                    literals: Literals::new(),
                    host: Host::default(),
                    uses: BTreeSet::new(),
                    formats: BTreeMap::new(),
                    has_sites: false,
                },
                Vec::new(),
            )
        })
        .collect();
    let order: Vec<FnId> = program
        .roots
        .iter()
        .copied()
        .chain(codes.keys().copied().filter(|id| !program.roots.contains(id)))
        .collect();
    for id in order {
        let (writer, items) = &mut writers[program[id].site.module.0 as usize];
        writer.items_for(id, &mut codes, items);
    }

    let roots: BTreeSet<ModuleId> =
        program.roots.iter().map(|&root| program[root].site.module).collect();
    let (mut needed, mut pending) = (roots.clone(), Vec::from_iter(roots.iter().copied()));
    while let Some(module) = pending.pop() {
        let uses = writers[module.0 as usize].0.uses.iter();
        pending.extend(uses.filter(|used| needed.insert(**used)));
    }
    let modules = needed.iter().map(|&id| {
        let (writer, items) = &writers[id.0 as usize];
        let text = writer.module(items);
        RustModule { id, name: layout.modules[id.0 as usize].to_string(), text }
    });
    let main = roots.first().filter(|_| target == Target::Program).map(|root| {
        let module = &layout.modules[root.0 as usize];
        let (counters, start) = (layout.probes.table(), layout.probes.start());
        pretty(quote!(#counters fn main() -> ::std::process::ExitCode { #start #module::main() }))
    });
    (modules.collect(), main.unwrap_or_default())
}

pub fn indented(text: &str) -> String {
    let indent = |line: &str| if line.is_empty() { "\n".into() } else { format!("    {line}\n") };
    text.lines().map(indent).collect()
}

pub fn pretty(item: TokenStream) -> String {
    prettyplease::unparse(&syn::parse2(item).expect("generated code is valid Rust"))
}

impl<'w> ModuleWriter<'w> {
    pub fn program(&self) -> &'w Program {
        self.layout.conventions.program
    }

    pub fn path(&mut self, module: ModuleId, name: &Ident) -> TokenStream {
        if module == self.id {
            return quote!(#name);
        }
        self.uses.insert(module);
        let module = &self.layout.modules[module.0 as usize];
        quote!(super::#module::#name)
    }

    pub fn function(&mut self, id: FnId) -> TokenStream {
        self.path(self.program()[id].site.module, &self.layout.functions[&id])
    }

    /// The variant for a jump to `id`, from within its loop.
    pub fn state(&self, id: FnId) -> TokenStream {
        let [_, state, variant] = &self.layout.states[&id];
        quote!(#state::#variant)
    }

    pub fn site(&mut self, site: Site) -> TokenStream {
        let (source, line) =
            (self.path(site.module, &ident("SOURCE")), Literal::u32_unsuffixed(site.line));
        if site.module != self.id || self.layout.hidden[self.id.0 as usize].contains("at") {
            return quote!(#source.line(#line));
        }
        self.has_sites = true;
        quote!(at(#line))
    }

    pub fn rules(&mut self) -> TokenStream {
        let home = self.layout.rules.expect("some code uses them");
        let rules = self.path(home, &ident("REFAL_RULES"));
        quote!(&#rules)
    }

    /// The constant that holds the input format of `id`, or the ends of it.
    pub fn format(&mut self, id: FnId, holes: &[Hole]) -> Ident {
        let key = (id, holes.to_vec());
        if !self.formats.contains_key(&key) {
            let function = &self.program()[id];
            let (name, site) = (&*function.name, self.site(function.site));
            let constant = self
                .literals
                .constants
                .claim(&(cased(name, Case::Shouting, "function") + "_FORMAT"));
            let types = holes.iter().map(|&hole| match hole {
                Hole::Parens => quote!(Parens<Expr>),
                hole => rust_type(Type::of(hole, false), None),
            });
            let types = tuple(&types.collect::<Vec<_>>());
            let definition = quote!(const #constant: Format<#types> = Format::of(#name, #site););
            self.formats.insert(key.clone(), (constant, definition));
        }
        self.formats[&key].0.clone()
    }

    /// A function or constructor of the runtime, by its path.
    pub fn runtime(&self, name: &str) -> TokenStream {
        let segments = name.split("::").map(ident);
        match name {
            _ if !self.layout.hidden[self.id.0 as usize].contains(name) => quote!(#(#segments)::*),
            "drop" => quote!(std::mem::drop),
            _ => quote!(refal_rt::generated::#(#segments)::*),
        }
    }

    fn module(&self, items: &[TokenStream]) -> String {
        let module = &self.program()[self.id];
        let (file, chars) = (
            &module.file,
            if module.chars == Chars::Bytes { quote!(Bytes) } else { quote!(Unicode) },
        );
        let used = self.uses.iter().map(|other| &self.layout.modules[other.0 as usize]);
        let words = self.literals.declaration();
        let formats = self.formats.values().map(|(_, definition)| definition);
        let at = self.has_sites.then(|| {
            quote!(
                const fn at(line: u32) -> Site {
                    SOURCE.line(line)
                }
            )
        });
        let header = [
            quote!(
                use refal_rt::generated::*;
            ),
            quote!(#words pub(super) static SOURCE: Module = Module::new(#file, Chars::#chars, WORDS, &[#(&super::#used::SOURCE),*]); #(#formats)* #at),
        ];
        let rules = (self.layout.rules == Some(self.id)).then(|| {
            let lines = self.program().rules.iter().flat_map(|text| text.split_inclusive('\n'));
            quote! {
                /// The source program, for metacode to find functions in and to run under a guard.
                pub(super) static REFAL_RULES: RulesText = RulesText::new(&[#(#lines),*]);
            }
        });
        let body = header.iter().chain(items).chain(&rules).map(|item| pretty(item.clone()));
        let body = indented(&body.chain(self.host_module()).collect::<Vec<_>>().join("\n"));
        let mut docs = doc_lines(&module.interface.comment);
        docs.extend(docs.first().map(|_| String::new()));
        docs.push(format!("Generated by refal2rs from `{}`.", printable(file).replace('`', "'")));
        let docs = docs.iter().map(|line| format!(" {line}").trim_end().to_owned());
        let name = &self.layout.modules[self.id.0 as usize];
        let allowances = allowances(items, &body);
        let shell = pretty(quote!(#(#[doc = #docs])* #allowances pub mod #name {}));
        let text = format!("{}\n{body}}}\n", shell.trim_end().trim_end_matches('}'));
        if self.layout.target == Target::Program && self.host.is_empty() {
            format!("{ALONE}{text}")
        } else {
            enclosed(&text)
        }
    }
}

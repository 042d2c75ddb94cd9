//! Writes the module around its functions: its imports, words, sources and enums.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use refal_rt::compiler::{is_reserved, name_of};

use super::super::comments::{module_docs, printable};
use super::super::files::RustModule;
use super::super::lints::allowances;
use super::super::names::{Case as NameCase, Name, Namespace, cased};
use super::super::text::{self, pretty};
use super::functions::function;
use super::items::{Items, RESERVED, STANDARD, generics, ident};
use crate::graph::own::OwnCode;
use crate::graph::own::code::Role;
use crate::graph::own::types::*;
use crate::graph::{ModuleId, Probing, Program};
use crate::rust::layout::Target;

pub fn module(
    program: &Program,
    code: &OwnCode,
    id: ModuleId,
    name: &Name,
    target: Target,
) -> RustModule {
    let types = &code.types;
    let declared = types.declared().map(|(ty, _)| types.type_title(ty));
    let opaque = types
        .opaque
        .iter()
        .flat_map(|it| it.name.split(|c: char| !c.is_alphanumeric()))
        .map(str::to_owned);
    let taken: Vec<_> =
        declared.chain(opaque).filter(|name| name.starts_with(char::is_uppercase)).collect();
    let mut items = Items {
        types,
        module: id,
        users_module: if target == Target::File { quote!(super::super) } else { quote!(super) },
        names: Namespace::without(
            STANDARD.into_iter().chain(["SOURCE", "WORDS"]).chain(taken.iter().map(|it| &**it)),
        ),
        functions: Default::default(),
        unions: Vec::new(),
        words: Vec::new(),
        sources: Default::default(),
        has_non_ascii: false,
    };
    let needed = code.reached(&code.entries[&id], program.probing == Probing::Tracing);
    for id in &needed {
        let own = &code.functions[id];
        // The entries come first, and nothing here calls them, so they may have any name.
        if own.role != Role::Entry {
            RESERVED.iter().for_each(|name| items.names.reserve(name));
        }
        let mut name = cased(&own.name, NameCase::Snake, "function");
        if own.role != Role::Entry
            && code.entries.values().flatten().any(|entry| {
                cased(&code.functions[entry].name, NameCase::Snake, "function") == name
            })
        {
            name += "_rules";
        }
        items.functions.insert(*id, items.names.claim(&name));
    }
    let functions: Vec<_> =
        needed.iter().map(|it| pretty(function(&mut items, code, *it, program.probing))).collect();
    let mut unions = Vec::new();
    while unions.len() < items.unions.len() {
        unions.push(pretty(union(&mut items, unions.len())));
    }
    let header = pretty(header(&mut items, program));
    let most_parameters = needed
        .iter()
        .map(|it| &code.functions[it])
        .map(|it| it.params.len() + it.states.len() + 1)
        .max();
    let (docs, allowances) =
        (module_docs(&program[id]), allowances(items.has_non_ascii, most_parameters.unwrap_or(0)));
    let all = [vec![header], unions, functions].concat();
    RustModule::new(id, name, text::module(quote!(#docs #allowances pub mod #name), &all), false)
}

fn union(items: &mut Items, index: usize) -> TokenStream {
    let (types, (ty, name, variants)) = (items.types, items.unions[index].clone());
    let variants = types.cases(ty.into()).zip(variants).map(|((_, case), variant)| {
        let fields = items.all(&Vec::from_iter(leaves(&case.row).iter().map(|slot| slot.ty)));
        let doc = format!(" `{}`", printable(&types.row(&case.row)).replace('`', "'"));
        if fields.is_empty() {
            quote!(#[doc = #doc] #variant)
        } else {
            quote!(#[doc = #doc] #variant(#(#fields),*))
        }
    });
    let (derive, generics) =
        (types.is_copy(ty).then(|| quote!(#[derive(Clone, Copy)])), generics(types, [ty], None));
    quote!(#derive enum #name #generics { #(#variants),* })
}

fn header(items: &mut Items, program: &Program) -> TokenStream {
    let (users_module, standard) = (items.users_module.clone(), STANDARD.map(ident));
    let sources = [(items.module, Name::new("SOURCE"))].into_iter().chain(items.sources.clone());
    let sources = sources.map(|(module, name)| {
        let (file, chars) =
            (items.string(&program[module].file), ident(&format!("{:?}", program[module].chars)));
        quote!(static #name: rt::Module = rt::Module::new(#file, rt::Chars::#chars, WORDS, &[]);)
    });
    let sources: Vec<_> = sources.collect();
    let words = items.words.iter().map(|(symbol, name)| {
        let (maker, text) = (
            if is_reserved(*symbol) { quote!(reserved) } else { quote!(word) },
            Literal::byte_string(name_of(*symbol)),
        );
        (quote!(const #name: rt::Symbol = rt::#maker(#text);), quote!(rt::spelling(#name, #text)))
    });
    let (words, spellings): (Vec<_>, Vec<_>) = words.unzip();
    quote! {
        use self::refal_rt::generated::own as rt;
        use self::rt::standard::{#(#standard),*};
        use #users_module::*;
        #(#words)*
        const WORDS: &[rt::Spelling] = &[#(#spellings),*];
        #(#sources)*
    }
}

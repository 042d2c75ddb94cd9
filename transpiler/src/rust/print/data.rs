//! Declares a generated enum and its structs, and the terms that they stand for.

use proc_macro2::TokenStream;
use quote::quote;

use super::spelling::{Macro, TypeName};
use super::text::pretty;
use super::writer::ModuleWriter;
use crate::graph::data::{EnumId, Holds, Row, Variant, VariantId};

impl ModuleWriter<'_> {
    /// The printed items.
    pub fn declare(&mut self, id: EnumId) -> Vec<String> {
        let (program, names) = (self.layout.program, &self.names.data);
        let (name, derive) = (names.of_enum(id), quote!(#[derive(Clone, PartialEq)]));
        let visibility = (program.modules.len() > 1).then(|| quote!(pub(super)));
        let (mut variants, mut structs, mut forms) = (Vec::new(), Vec::new(), String::new());
        for own in program.data.variants(id) {
            let (variant, node) = (&names[own].variant, &names[own].node);
            let (symbol, counted) = (TypeName::Symbol, TypeName::Counted);
            variants.push(match &program.data[own] {
                Variant::Parens(row) if !row.is_inline() => {
                    let (fields, types) = (&names[own].fields, self.field_types(row));
                    structs.push(quote!(#derive #visibility struct #node { #(#visibility #fields: #types),* }));
                    quote!(#variant(#counted<#node>))
                }
                it if it.holds_something() => quote!(#variant(#symbol)),
                _ => quote!(#variant),
            });
            forms += &format!("    {variant}{},\n", self.form(own));
        }
        let is_of_symbols = program.data[id].is_of_symbols;
        let derive = if is_of_symbols { quote!(#[derive(Clone, Copy, PartialEq)]) } else { derive };
        let kind = if is_of_symbols { "words " } else { "" };
        let items =
            [quote!(#derive #visibility enum #name { #(#variants),* })].into_iter().chain(structs);
        let forms =
            format!("refal_rt::{}! {{\n    {kind}{name}:\n{forms}}}\n", Macro::Forms.spelling());
        items.map(pretty).chain([forms]).collect()
    }

    fn field_types(&mut self, row: &Row) -> Vec<TokenStream> {
        let types = row.fields.iter().map(|field| {
            let name = match field.holds {
                Holds::Value(of) | Holds::Words(of) => return self.enum_path(of),
                Holds::Symbol => TypeName::Symbol,
                Holds::Term => TypeName::Term,
                Holds::Open => TypeName::OpenField,
            };
            quote!(#name)
        });
        types.collect()
    }

    /// What follows the name of a variant in `forms!`. It holds only identifiers, and is written as
    /// text since the printer of tokens would run all the forms together.
    fn form(&mut self, id: VariantId) -> String {
        let names = &self.names.data[id];
        let row = match &self.layout.program.data[id] {
            Variant::Word(word) => return format!(" = {}", self.literals.symbol(*word)),
            Variant::Symbol => return " = _".into(),
            Variant::Parens(row) => row,
        };
        let tag = row.tag.map(|tag| self.literals.symbol(tag).to_string());
        if row.is_inline() {
            let parts = tag.into_iter().chain(row.fields.iter().map(|_| "_".into()));
            return format!(" = ({})", Vec::from_iter(parts).join(" "));
        }
        let fields = Vec::from_iter(names.fields.iter().map(ToString::to_string)).join(", ");
        format!("({}) = ({}; {fields})", names.node, tag.unwrap_or_default())
    }
}

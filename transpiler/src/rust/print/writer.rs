//! Writes what one module refers to, and notes what it must therefore declare or allow.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::host::Host;
use super::literals::Literals;
use super::names::{Case, LocalNames, Name, Names, cased};
use super::probes::Probes;
use super::spelling::{Fixed, Support, TypeName, full_path};
use super::text::tuple;
use crate::graph::data::{EnumId, Form, VariantId};
use crate::graph::{FnId, Hole, ModuleId, Site};
use crate::rust::code::{RuntimeFn, Type};
use crate::rust::layout::Layout;

/// A function, and the parameters of it that an argument is fitted to.
type FormatKey = (FnId, Vec<(Hole, Form)>);

pub struct ModuleWriter<'w> {
    pub layout: &'w Layout<'w>,
    pub names: &'w Names,
    pub probes: Probes<'w>,
    pub id: ModuleId,
    /// The declarations of its enums, printed.
    pub types: Vec<String>,
    pub items: Vec<TokenStream>,
    pub literals: Literals,
    pub host: Host,
    /// The other modules that it refers to.
    pub uses: BTreeSet<ModuleId>,
    /// The constants for the formats that it fits arguments to, and their definitions.
    pub formats: BTreeMap<FormatKey, (Name, TokenStream)>,
    /// Whether it needs the shorthand for its own lines.
    pub has_sites: bool,
    /// Of any of its functions.
    pub most_parameters: usize,
}

/// The variant of a trampoline's enum for the members with these sorted parameters.
pub fn variant_for(types: &[(Type, Form)]) -> Name {
    let mut name = "Turn".to_owned();
    for run in types.chunk_by(|a, b| a == b) {
        name.extend(run[0].0.name(run[0].1 == Form::Text).map(TypeName::spelling));
        name.extend(run[0].1.enum_id().map(|of| format!("Enum{}x", of.0)));
        name += &run.len().to_string();
    }
    Name::new(name)
}

impl<'w> ModuleWriter<'w> {
    pub fn new(layout: &'w Layout<'w>, names: &'w Names, id: ModuleId) -> ModuleWriter<'w> {
        ModuleWriter {
            layout,
            names,
            probes: Probes(layout),
            id,
            types: Vec::new(),
            items: Vec::new(),
            literals: Literals::new(),
            host: Host::new(&layout.program[id].file, layout.target),
            uses: BTreeSet::new(),
            formats: BTreeMap::new(),
            has_sites: false,
            most_parameters: 0,
        }
    }

    /// `is_passed_on` if they are for a function that only hands its parameters to its loop.
    pub fn local_names(&self, id: FnId, is_passed_on: bool) -> LocalNames {
        LocalNames::new(&self.layout.codes[&id], &self.names.used_by(self.layout, id), is_passed_on)
    }

    pub fn path(&mut self, module: ModuleId, name: &dyn ToTokens) -> TokenStream {
        if module == self.id {
            return quote!(#name);
        }
        self.uses.insert(module);
        let module = self.names.module(module);
        quote!(super::#module::#name)
    }

    pub fn function(&mut self, id: FnId) -> TokenStream {
        self.path(self.layout.program[id].site.module, &self.names.functions[&id])
    }

    pub fn enum_path(&mut self, of: EnumId) -> TokenStream {
        self.path(self.layout.program.data[of].module, self.names.data.of_enum(of))
    }

    pub fn variant_path(&mut self, variant: VariantId) -> TokenStream {
        let (of, name) = (self.enum_path(variant.of), &self.names.data[variant].variant);
        quote!(#of::#name)
    }

    /// The struct of a variant, with these fields. One that is its own name is written once.
    pub fn node(&mut self, variant: VariantId, fields: Vec<Option<TokenStream>>) -> TokenStream {
        let names = &self.names.data[variant];
        let node = self.path(self.layout.program.data[variant.of].module, &names.node);
        let others = fields.iter().any(Option::is_none).then(|| quote!(..));
        let fields = names.fields.iter().zip(fields).filter_map(|(name, field)| {
            let (field, own) = (field?, name.to_string());
            let is_short =
                field.to_string().trim_start_matches("ref ").trim_start_matches("mut ") == own;
            Some(if is_short { field } else { quote!(#name: #field) })
        });
        let fields = fields.chain(others);
        quote!(#node { #(#fields),* })
    }

    /// The type of a parameter or a result.
    pub fn ty(&mut self, (ty, form): (Type, Form), lifetime: Option<&TokenStream>) -> TokenStream {
        let name = form
            .enum_id()
            .map_or(ty.name(form == Form::Text).to_token_stream(), |of| self.enum_path(of));
        match ty {
            Type::Symbol | Type::Term | Type::Expr | Type::SmallExpr | Type::Data(_) => name,
            Type::TermRef | Type::DataRef(_) => quote!(&#lifetime #name),
            Type::Slice => quote!(&#lifetime [#name]),
            Type::Out => quote!(&mut #name),
            Type::ExprRef | Type::NodeRef(_) | Type::Index => {
                unreachable!("only a pattern binds it")
            }
        }
    }

    pub fn runtime(&self, function: RuntimeFn) -> TokenStream {
        let is_hidden = function.owner().is_none() && self.hides(function.spelling());
        if is_hidden { function.full_path() } else { function.path() }
    }

    pub fn support(&self, function: Support) -> TokenStream {
        if self.hides(function.spelling()) { full_path(&function) } else { quote!(#function) }
    }

    fn hides(&self, name: &str) -> bool {
        self.names.is_public(self.id, name)
    }

    pub fn site(&mut self, site: Site) -> TokenStream {
        let (source, at, of_line) =
            (self.path(site.module, &Fixed::Source), Fixed::At, Support::Line);
        let line = Literal::u32_unsuffixed(site.line);
        if site.module != self.id || self.hides(at.spelling()) {
            return quote!(#source.#of_line(#line));
        }
        self.has_sites = true;
        quote!(#at(#line))
    }

    pub fn rules(&mut self) -> TokenStream {
        let rules = self.path(self.layout.rules.expect("some code uses them"), &Fixed::Rules);
        quote!(&#rules)
    }

    /// The constant that holds the input format of `id`, or the ends of it.
    pub fn format(&mut self, id: FnId, holes: &[(Hole, Form)]) -> Name {
        let key = (id, holes.to_vec());
        if !self.formats.contains_key(&key) {
            let function = &self.layout.program[id];
            let (name, site) = (self.literals.string(&function.name), self.site(function.site));
            let base = cased(&function.name, Case::Shouting, "function") + "_FORMAT";
            let constant = self.literals.constants.claim(&base);
            let types = holes.iter().map(|&(hole, form)| {
                let (ty, parens) =
                    (Type::of(hole, false).name(form == Form::Text), TypeName::Parens);
                if hole == Hole::Parens { quote!(#parens<#ty>) } else { quote!(#ty) }
            });
            let (types, format, of) =
                (tuple(&Vec::from_iter(types)), TypeName::Format, Support::FormatOf);
            // In Rust 1.88 a `const` cannot refer to the module, which has an atomic in it.
            let definition =
                quote!(static #constant: #format<#types> = #format::#of(#name, #site););
            self.formats.insert(key.clone(), (constant, definition));
        }
        self.formats[&key].0.clone()
    }

    /// The value of a loop's enum that stands for this call of a member.
    pub fn next_call(&mut self, id: FnId, args: &[TokenStream]) -> TokenStream {
        let (names, module) = (&self.names.loops[&id], self.layout.home(id));
        let (state, member) = (self.path(module, &names.state), &names.member);
        if !self.layout.is_in_trampoline(id) {
            return quote!(#state::#member(#(#args),*));
        }
        let (member, (types, order)) = (self.path(module, member), self.layout.sorted_params(id));
        let variant = variant_for(&types);
        if order.is_sorted() {
            return quote!(#state::#variant(#member #(, #args)*));
        }
        // Numbered fields are evaluated as they are written.
        let field = |param| order.iter().position(|it| *it == param).expect("all are there") + 1;
        let fields = (0..args.len()).map(field).map(Literal::usize_unsuffixed);
        quote!(#state::#variant { 0: #member #(, #fields: #args)* })
    }

    /// The list of a function's parameters, each with its type.
    pub fn parameters(&mut self, params: Vec<(TokenStream, TokenStream)>) -> TokenStream {
        self.most_parameters = self.most_parameters.max(params.len());
        let params = params.iter().map(|(name, ty)| quote!(#name: #ty));
        quote!((#(#params),*))
    }
}

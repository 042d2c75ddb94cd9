//! Writes the enum and the function for the members of a loop, which end by calling each other.
//!
//! A small loop is one `match`, with a variant and an arm for each member. The members of a large
//! one *take turns*: each is a function that returns the next call. Its enum has a variant only for
//! each list of parameter types, since rustc's work on a `match` that moves out of an enum grows
//! with the square of the variants.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::code::{Code, Stmt, Type, for_each_stmt};
use super::modules::ModuleWriter;
use super::names::ident;
use super::spell::{Then, rust_type};
use crate::graph::{FnId, ModuleId};

/// The variants of an enum, the body of its loop, and whether that needs its label, its
/// destination, and a `next_call` that changes.
#[derive(Default)]
struct Parts {
    variants: Vec<TokenStream>,
    body: TokenStream,
    needs_label: bool,
    uses_out: bool,
    jumps: bool,
}

/// The variant for a turn with these sorted parameters.
fn variant_for(types: &[Type]) -> Ident {
    let counted = types.chunk_by(|a, b| a == b).map(|run| format!("{:?}{}", run[0], run.len()));
    ident(&format!("Turn{}", counted.collect::<String>()))
}

impl ModuleWriter<'_> {
    /// The types of the parameters of a turn in the order in which it takes them, each with its
    /// place in the format. Sorting keeps the number of variants small.
    fn turn_params(&self, id: FnId) -> (Vec<Type>, Vec<usize>) {
        let types = self.program()[id].params.iter().map(|param| Type::of(param.hole, false));
        let mut params: Vec<(Type, usize)> = types.zip(0..).collect();
        params.sort();
        params.into_iter().unzip()
    }

    /// The module in which the loop of `id` is written.
    pub fn loop_module(&self, id: FnId) -> ModuleId {
        self.program()[self.layout.hosts[&id]].site.module
    }

    /// The value of a loop's enum that stands for this call of a member.
    pub fn next_call(&mut self, id: FnId, args: &[TokenStream]) -> TokenStream {
        let ([_, state, member], module) = (&self.layout.states[&id], self.loop_module(id));
        let state = self.path(module, state);
        if !self.layout.turns.contains(&id) {
            return quote!(#state::#member(#(#args),*));
        }
        let (turn, (types, order)) = (self.path(module, member), self.turn_params(id));
        let variant = variant_for(&types);
        if order.is_sorted() {
            return quote!(#state::#variant(#turn #(, #args)*));
        }
        // Numbered fields are evaluated as they are written.
        let field = |param| order.iter().position(|it| *it == param).expect("all are there") + 1;
        let fields = (0..args.len()).map(field).map(Literal::usize_unsuffixed);
        quote!(#state::#variant { 0: #turn #(, #fields: #args)* })
    }

    pub fn shared_loop(
        &mut self,
        members: &[FnId],
        codes: &mut BTreeMap<FnId, Code>,
        items: &mut Vec<TokenStream>,
    ) {
        let (layout, mut turns) = (self.layout, Vec::new());
        let ([function, state, _], output) =
            (&layout.states[&members[0]], self.output_type(members[0]));
        let Parts { variants, body, needs_label, uses_out, jumps } =
            if layout.turns.contains(&members[0]) {
                self.turns(members, codes, &mut turns)
            } else {
                self.arms(members, codes)
            };
        let out = ident(if uses_out { "out" } else { "_out" });
        let out = Vec::from_iter(layout.conventions.pushes(members[0]).then_some(out));
        let checks_stack = layout.conventions.checks_stack(members[0]);
        let check = checks_stack.then(|| self.stack_check(quote!(#function(next_call #(, #out)*))));
        let (frame, visibility) = (layout.probes.frame(), self.visibility_for(members));
        let (label, mutable) = (needs_label.then(|| quote!('calls:)), jumps.then(|| quote!(mut)));
        items.push(quote! {
            /// Functions that end by calling each other, and so run as one loop.
            #visibility enum #state { #(#variants),* }
        });
        items.push(quote! {
            #visibility fn #function(#mutable next_call: #state #(, #out: &mut Expr)*) -> Result<#output> {
                #check #frame
                #label loop { #body }
            }
        });
        items.append(&mut turns);
    }

    fn visibility_for(&self, members: &[FnId]) -> Option<TokenStream> {
        let is_foreign = |&member: &FnId| self.program()[member].site.module != self.id;
        members.iter().any(is_foreign).then(|| quote!(pub(super)))
    }

    fn arms(&mut self, members: &[FnId], codes: &mut BTreeMap<FnId, Code>) -> Parts {
        let (layout, mut parts, mut arms) = (self.layout, Parts::default(), Vec::new());
        for &id in members {
            let code = codes.get_mut(&id).expect("it is planned");
            let (names, [_, state, variant]) =
                (self.local_names(id, code, false), &layout.states[&id]);
            let (params, body, has_label) = self.body(id, code, &names, Then::Repeat);
            for_each_stmt(&mut code.body, &mut |stmt| {
                parts.jumps |= matches!(stmt, Stmt::Jump(..))
            });
            parts.uses_out |= code.out.and_then(|out| names.get(out)).is_some_and(|it| it == "out");
            parts.needs_label |= has_label;
            let types = code.params.iter().map(|&param| rust_type(code.locals[param].ty, None));
            let docs =
                (!layout.functions.contains_key(&id)).then(|| self.docs(&self.program()[id]));
            parts.variants.push(quote!(#docs #variant(#(#types),*)));
            arms.push(quote!(#state::#variant(#(#params),*) => { #body }));
        }
        Parts { body: quote!(match next_call { #(#arms)* }), ..parts }
    }

    /// Adds a function for each member to `items`.
    fn turns(
        &mut self,
        members: &[FnId],
        codes: &mut BTreeMap<FnId, Code>,
        items: &mut Vec<TokenStream>,
    ) -> Parts {
        let (layout, mut signatures) = (self.layout, BTreeSet::new());
        let (state, output) = (&layout.states[&members[0]][1], self.output_type(members[0]));
        let (result, frame) =
            (quote!(Result<ControlFlow<#output, #state>>), layout.probes.frame_param());
        for &id in members {
            let code = codes.get_mut(&id).expect("it is planned");
            let (names, (types, order)) = (self.local_names(id, code, false), self.turn_params(id));
            let (params, body, _) = self.body(id, code, &names, Then::Value);
            let params = order.iter().zip(&types).map(|(&index, &ty)| {
                let (param, ty) = (&params[index], rust_type(ty, None));
                quote!(#param: #ty)
            });
            let out = code.out.and_then(|out| names.get(out)).map(|out| quote!(#out: &mut Expr));
            let params = params.chain(out).chain(frame.iter().map(|(name, ty)| quote!(#name: #ty)));
            let (docs, visibility) = (self.docs(&self.program()[id]), self.visibility_for(&[id]));
            let name = &layout.states[&id][2];
            items.push(quote!(#docs #visibility fn #name(#(#params),*) -> #result { #body }));
            signatures.insert(types);
        }
        let out = layout.conventions.pushes(members[0]).then(|| (quote!(out), quote!(&mut Expr)));
        let frame = frame.map(|(name, ty)| (quote!(&mut #name), ty));
        let (more_args, more_types): (Vec<_>, Vec<_>) = out.into_iter().chain(frame).unzip();
        let (mut variants, mut arms) = (Vec::new(), Vec::new());
        for types in signatures {
            let variant = variant_for(&types);
            let args: Vec<_> = (1..=types.len()).map(|it| ident(&format!("_arg_{it}"))).collect();
            let types: Vec<_> = types.into_iter().map(|ty| rust_type(ty, None)).collect();
            let (all_types, all_args) = (
                types.iter().chain(&more_types),
                args.iter().map(|arg| quote!(#arg)).chain(more_args.clone()),
            );
            variants.push(quote!(#variant(fn(#(#all_types),*) -> #result #(, #types)*)));
            arms.push(quote!(#state::#variant(_turn #(, #args)*) => _turn(#(#all_args),*)?,));
        }
        // These names hide no function, since none begins with `_`.
        let body = quote! {
            let _flow = match next_call { #(#arms)* };
            match _flow {
                Continue(_call) => next_call = _call,
                Break(_value) => return Ok(_value),
            }
        };
        Parts { variants, body, needs_label: false, uses_out: true, jumps: true }
    }
}

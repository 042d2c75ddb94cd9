//! Writes the enum and the function for the members of a loop, which end by calling each other.
//!
//! A small loop is one `match`, with a variant and an arm for each member. A large one is a
//! trampoline: each member is a function that returns the next call. Its enum has a variant only
//! for each list of parameter types, since rustc's work on a `match` that moves out of an enum
//! grows with the square of the variants.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::comments::function_docs;
use super::spelling::{Fixed, TypeName, Variant};
use super::statements::{Body, Then, body};
use super::writer::{ModuleWriter, variant_for};
use crate::graph::FnId;
use crate::rust::code::Type;
use crate::rust::layout::SharedLoop;

/// What differs between the two kinds of loop.
#[derive(Default)]
struct Parts {
    variants: Vec<TokenStream>,
    block: TokenStream,
    /// The items that follow the loop's own.
    members: Vec<TokenStream>,
    needs_label: bool,
    uses_out: bool,
    /// Whether the next call is ever changed.
    jumps: bool,
}

impl ModuleWriter<'_> {
    pub fn add_loop(&mut self, SharedLoop { members, is_trampoline }: &SharedLoop) {
        let (head, next_call, out) = (members[0], Fixed::NextCall, Fixed::Out);
        let (function, state) = (&self.names.loops[&head].function, &self.names.loops[&head].state);
        let parts = if *is_trampoline { self.trampoline(members) } else { self.arms(members) };
        let Parts { variants, block, .. } = &parts;
        let out = if parts.uses_out { quote!(#out) } else { quote!(_out) };
        let out = Vec::from_iter(self.layout.conventions.pushes(head).then_some(out));
        let check = self.stack_check(head, quote!(#function(#next_call #(, #out)*)));
        let (frame, visibility) = (self.probes.frame(), self.visibility_for(members));
        let label = parts.needs_label.then(|| quote!('calls:));
        let mutable = parts.jumps.then(|| quote!(mut));
        let (out_type, result, output) =
            (self.out_type(head), TypeName::Result, self.output_type(head));
        let borrows = self.layout.borrows_in(members);
        let (declared, elided) = (borrows.then(|| quote!(<'a>)), borrows.then(|| quote!(<'_>)));
        self.items.push(quote! {
            /// Functions that end by calling each other, and so run as one loop.
            #visibility enum #state #declared { #(#variants),* }
        });
        self.items.push(quote! {
            #visibility fn #function(#mutable #next_call: #state #elided #(, #out: #out_type)*) -> #result<#output> {
                #check #frame
                #label loop { #block }
            }
        });
        self.items.extend(parts.members);
    }

    fn out_type(&mut self, id: FnId) -> TokenStream {
        self.ty((Type::Out, self.layout.program.data.output(id, 0)), None)
    }

    fn visibility_for(&self, members: &[FnId]) -> Option<TokenStream> {
        let is_foreign = |&member: &FnId| self.layout.program[member].site.module != self.id;
        members.iter().any(is_foreign).then(|| quote!(pub(super)))
    }

    fn arms(&mut self, members: &[FnId]) -> Parts {
        let (layout, mut parts, mut arms) = (self.layout, Parts::default(), Vec::new());
        for &id in members {
            let (code, names) = (&layout.codes[&id], self.local_names(id, false));
            let (state, variant) = (&self.names.loops[&id].state, &self.names.loops[&id].member);
            let Body { params, block, needs_shared_label } = body(self, id, &names, Then::Repeat);
            parts.jumps |= !code.jumps().is_empty();
            parts.uses_out |= code.out.is_some_and(|out| names.is_read(out));
            parts.needs_label |= needs_shared_label;
            let types = code.params.iter().map(|&param| code.locals.full_type(param));
            let types = types.map(|ty| self.ty(ty, Some(&quote!('a))));
            let docs = (!layout.called.contains(&id)).then(|| function_docs(&layout.program[id]));
            parts.variants.push(quote!(#docs #variant(#(#types),*)));
            arms.push(quote!(#state::#variant(#(#params),*) => { #block }));
        }
        let next_call = Fixed::NextCall;
        Parts { block: quote!(match #next_call { #(#arms)* }), ..parts }
    }

    fn trampoline(&mut self, members: &[FnId]) -> Parts {
        let (layout, head, mut signatures) = (self.layout, members[0], BTreeSet::new());
        let mut parts = Parts { uses_out: true, jumps: true, ..Parts::default() };
        let (state, output) = (&self.names.loops[&head].state, self.output_type(head));
        let (result, flow, frame) =
            (TypeName::Result, TypeName::ControlFlow, self.probes.frame_param());
        let (result, out_type) = (quote!(#result<#flow<#output, #state>>), self.out_type(head));
        for &id in members {
            let (names, (types, order)) = (self.local_names(id, false), layout.sorted_params(id));
            let Body { params, block, .. } = body(self, id, &names, Then::Value);
            let written = Vec::from_iter(types.iter().map(|&ty| self.ty(ty, None)));
            let params = order.iter().map(|&at| params[at].clone()).zip(written);
            let out = layout.codes[&id].out.and_then(|out| names.get(out));
            let out = out.map(|out| (quote!(#out), quote!(#out_type)));
            let params = self.parameters(params.chain(out).chain(frame.clone()).collect());
            let (docs, visibility) =
                (function_docs(&layout.program[id]), self.visibility_for(&[id]));
            let name = &self.names.loops[&id].member;
            parts.members.push(quote!(#docs #visibility fn #name #params -> #result { #block }));
            signatures.insert(types);
        }
        let (out, next_call, mut arms) = (Fixed::Out, Fixed::NextCall, Vec::new());
        let out = layout.conventions.pushes(head).then(|| (quote!(#out), quote!(#out_type)));
        let frame = frame.map(|(name, ty)| (quote!(&mut #name), ty));
        let (more_args, more_types): (Vec<_>, Vec<_>) = out.into_iter().chain(frame).unzip();
        for types in signatures {
            let variant = variant_for(&types);
            let types = Vec::from_iter(types.into_iter().map(|ty| self.ty(ty, None)));
            let args: Vec<_> = (1..=types.len()).map(|it| format_ident!("_arg_{it}")).collect();
            let all_types = types.iter().cloned().chain(more_types.clone());
            let all_args = args.iter().map(|arg| quote!(#arg)).chain(more_args.clone());
            parts.variants.push(quote!(#variant(fn(#(#all_types),*) -> #result #(, #types)*)));
            arms.push(quote!(#state::#variant(_turn #(, #args)*) => _turn(#(#all_args),*)?,));
        }
        // These names hide no function, since none begins with `_`.
        let (go_on, done) = (Variant::Continue, Variant::Break);
        parts.block = quote! {
            let _flow = match #next_call { #(#arms)* };
            match _flow {
                #go_on(_call) => #next_call = _call,
                #done(_value) => return Ok(_value),
            }
        };
        parts
    }
}

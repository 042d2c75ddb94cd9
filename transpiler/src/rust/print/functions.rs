//! Writes functions and entry points: their signatures and stack checks.

use proc_macro2::TokenStream;
use quote::quote;

use super::comments::{doc_attributes, function_docs};
use super::names::Name;
use super::spelling::{Fixed, Support, TypeName, full_path};
use super::statements::{Body, Then, body};
use super::text::tuple;
use super::tracing::Tracing;
use super::writer::ModuleWriter;
use crate::graph::{FnId, Linkage, Output};
use crate::rust::code::Type;
use crate::rust::layout::Target;

impl ModuleWriter<'_> {
    /// Adds the Rust function by which `id` is called, if it is.
    pub fn add_function(&mut self, id: FnId) {
        let (program, Some(name)) = (self.layout.program, self.names.functions.get(&id)) else {
            return;
        };
        let (function, interface) = (&program[id], &program[self.id].interface);
        let docs = function_docs(function);
        let item = match (function.linkage, self.names.typed.get(&id)) {
            (Linkage::Adapter, Some(typed)) => {
                let declaration = interface.entry(&function.name).expect("it is typed");
                self.host.add_entry(declaration, docs, typed, name);
                self.entry_point(id, name, quote!())
            }
            (Linkage::Adapter, None) => self.entry_point(id, name, quote!(#docs pub)),
            (Linkage::Extern, _) => {
                let declaration = interface.native(&function.name);
                declaration.iter().for_each(|declaration| self.host.add_native(declaration, name));
                self.native(id, name, declaration.is_some())
            }
            _ => self.definition(id, name, docs),
        };
        self.items.push(item);
    }

    fn visibility(&self, id: FnId) -> Option<TokenStream> {
        self.layout.called_from_outside.contains(&id).then(|| quote!(pub(super)))
    }

    /// A program that is in no crate has nothing that `is_supplied`.
    fn native(&mut self, id: FnId, name: &Name, is_supplied: bool) -> TokenStream {
        let function = &self.layout.program[id];
        let refal_name = self.literals.string(&function.name);
        let docs = format!("The native function `{}`, line {}.", function.name, function.site.line);
        let (docs, visibility) = (doc_attributes(&[docs]), self.visibility(id));
        let (call, expr, result) =
            (self.support(Support::CallNative), TypeName::Expr, TypeName::Result);
        let value = match is_supplied {
            true => {
                let site = self.site(function.site);
                quote!(#call(#refal_name, [#site, from], arg, host::#name))
            }
            false => {
                let undefined = full_path(&Support::CallUndefined);
                quote!(#undefined(#refal_name, from, &arg))
            }
        };
        let site = TypeName::Site;
        quote!(#docs #visibility fn #name(arg: #expr, from: #site) -> #result<#expr> { #value })
    }

    /// `head` has its attributes and visibility.
    fn entry_point(&mut self, id: FnId, name: &Name, head: TokenStream) -> TokenStream {
        let names = self.local_names(id, false);
        let Body { params, block, .. } = body(self, id, &names, Then::Value);
        let (closure, source) = (quote!(|#(#params),*| { #block }), Fixed::Source);
        if self.layout.target == Target::Program {
            let run = Support::RunProgram;
            return quote!(#head fn #name() -> std::process::ExitCode { #run(&#source, #closure) });
        }
        let enter = self.support(Support::Enter);
        let (expr, result, error) = (TypeName::Expr, TypeName::Result, TypeName::Error);
        quote! {
            #head fn #name(refal_argument: impl Into<#expr>) -> #result<#expr, #error> {
                #enter(&#source, refal_argument.into(), #closure)
            }
        }
    }

    fn definition(&mut self, id: FnId, name: &Name, docs: TokenStream) -> TokenStream {
        let (code, shared) = (&self.layout.codes[&id], self.names.loops.get(&id));
        let names = self.local_names(id, shared.is_some());
        let all = || code.params.iter().chain(&code.out);
        let args = Vec::from_iter(all().map(|&param| names.get(param)).map(|name| quote!(#name)));
        let (own, out) = args.split_at(code.params.len());
        let (params, block) = if let Some(shared) = shared {
            let function = self.path(self.layout.home(id), &shared.function);
            let call = self.next_call(id, own);
            (args.clone(), self.traced_body(id, quote!(#function(#call #(, #out)*)), out))
        } else {
            let Body { params, block, .. } = body(self, id, &names, Then::Value);
            let (check, frame) =
                (self.stack_check(id, quote!(#name(#(#args),*))), self.probes.frame());
            let block = self.traced_body(id, block, out);
            ([&params, out].concat(), quote!(#check #frame #block))
        };
        // A loop may pass one reference in the place of another.
        let types = all().map(|&param| code.locals.full_type(param));
        let lifetime =
            (code.references() > 1 && code.is_loop() && shared.is_none()).then(|| quote!('a));
        let types = Vec::from_iter(types.map(|ty| self.ty(ty, lifetime.as_ref())));
        let params = self.parameters(params.into_iter().zip(types).collect());
        let generics = lifetime.map(|lifetime| quote!(<#lifetime>));
        let inline = self.layout.never_inlined.contains(&id).then(|| quote!(#[inline(never)]));
        let (visibility, result, output) =
            (self.visibility(id), TypeName::Result, self.output_type(id));
        quote!(#docs #inline #visibility fn #name #generics #params -> #result<#output> { #block })
    }

    pub fn output_type(&mut self, id: FnId) -> TokenStream {
        let Output::Format(holes) = &self.layout.program[id].output else {
            let never = TypeName::Never;
            return quote!(#never);
        };
        let data = &self.layout.program.data;
        let types = holes.iter().zip(0..).map(|(&it, at)| (it, data.output(id, at)));
        let types = types.map(|(hole, form)| (Type::of_typed(hole, form, false), form));
        match &Vec::from_iter(types.map(|ty| self.ty(ty, None)))[..] {
            _ if self.layout.conventions.pushes(id) => quote!(()),
            [only] => only.clone(),
            types => tuple(types),
        }
    }

    /// If `id` checks the stack: makes `call` again on more of it, when it is low.
    pub fn stack_check(&self, id: FnId, call: TokenStream) -> Option<TokenStream> {
        let (is_low, grow) = (self.support(Support::StackLow), self.support(Support::Grow));
        let checks_stack = self.layout.conventions.checks_stack(id);
        checks_stack.then(|| quote!(if #is_low() { return #grow(move || #call); }))
    }
}

//! Writes functions and entry points: their docs, signatures and stack checks.

use std::collections::BTreeMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Target;
use super::code::{Code, Stmt, Type, for_each_stmt};
use super::layout::{callees, runtime_functions};
use super::literals::doc_lines;
use super::locals::LocalNames;
use super::modules::ModuleWriter;
use super::spell::{Speller, Then, rust_type, tuple};
use crate::graph::{FnId, Function, Hole, Linkage, Output};

impl ModuleWriter<'_> {
    /// Adds the Rust items that belong where the function `id` is defined.
    pub fn items_for(
        &mut self,
        id: FnId,
        codes: &mut BTreeMap<FnId, Code>,
        items: &mut Vec<TokenStream>,
    ) {
        let layout = self.layout;
        let function = &self.program()[id];
        if let Some(name) = layout.functions.get(&id) {
            let code = codes.get_mut(&id).expect("it is planned");
            let (docs, interface) = (self.docs(function), &self.program()[self.id].interface);
            items.push(match function.linkage {
                Linkage::Adapter if let Some(typed) = layout.typed.get(&id) => {
                    let declaration = interface.entry(&function.name).expect("it is typed");
                    self.typed_entry(declaration, docs, typed, name);
                    self.entry_point(id, name, code, None)
                }
                Linkage::Adapter => self.entry_point(id, name, code, Some(quote!(#docs pub))),
                Linkage::Extern => {
                    self.native_caller(
                        interface.native(&function.name).expect("it is linked"),
                        name,
                    );
                    self.native(id, name)
                }
                _ => {
                    let item = self.definition(id, name, code);
                    quote!(#docs #item)
                }
            });
        }
        if let Some(members) = layout.members.get(&id) {
            self.shared_loop(members, codes, items);
        }
    }

    pub fn docs(&self, function: &Function) -> TokenStream {
        let mut lines = doc_lines(&function.comment);
        if !lines.is_empty() {
            lines.push(String::new());
        }
        let spelt = |hole: Hole| match hole {
            Hole::Symbol => " s",
            Hole::Term => " t",
            Hole::Parens => " (e)",
            Hole::Few | Hole::Expr => " e",
        };
        let input: String = function.params.iter().map(|param| spelt(param.hole)).collect();
        let output = match &function.output {
            Output::Format(holes) => {
                " =".to_owned() + &holes.iter().copied().map(spelt).collect::<String>()
            }
            Output::Never => String::new(),
        };
        if function.linkage == Linkage::Adapter {
            lines.push(format!(
                "The entry function `{}`, line {}.",
                function.name, function.site.line
            ));
        }
        let origin = match function.linkage {
            Linkage::Derived => "derived from line",
            Linkage::Gate => "which assembles the deferred joins of line",
            _ => "line",
        };
        if function.linkage != Linkage::Adapter {
            lines.push(format!(
                "`<{}{input}>{output}`, {origin} {}.",
                function.name, function.site.line
            ));
        }
        let lines = lines.iter().map(|line| format!(" {line}").trim_end().to_owned());
        quote!(#(#[doc = #lines])*)
    }

    pub fn local_names(&self, id: FnId, code: &mut Code, is_passed_on: bool) -> LocalNames {
        let mut reserved = runtime_functions(code);
        let called =
            callees(code).into_iter().chain(self.layout.conventions.checks_stack(id).then_some(id));
        let mut members = vec![id];
        for_each_stmt(&mut code.body, &mut |stmt| {
            members.extend(if let Stmt::Jump(callee, _) = stmt { Some(*callee) } else { None })
        });
        let places = members.iter().filter_map(|member| self.layout.states.get(member));
        let names = called
            .filter_map(|callee| self.layout.functions.get(&callee))
            .chain(places.flat_map(|[function, _, member]| [function, member]));
        reserved.extend(names.map(|name| name.to_string().replace("r#", "")));
        reserved.insert("next_call".into());
        LocalNames::new(code, &reserved, is_passed_on)
    }

    /// The parameters as patterns, the body, and whether it needs the label of the shared loop.
    pub fn body(
        &mut self,
        id: FnId,
        code: &mut Code,
        names: &LocalNames,
        then: Then,
    ) -> (Vec<TokenStream>, TokenStream, bool) {
        let (is_loop, probe) = (has_own_loop(code), self.layout.probes.call(id));
        let is_turn = self.layout.turns.contains(&id);
        let mut speller = Speller {
            module: self,
            locals: &code.locals,
            names,
            is_loop,
            searches: 0,
            labels: (false, false),
            is_turn,
        };
        let block = speller.block(&code.body, if is_loop { Then::Repeat } else { then });
        let mut body = quote!(#probe #block);
        if is_loop {
            let label = speller.labels.0.then(|| quote!('again:));
            body = quote!(#label loop { #body });
        }
        (
            code.params.iter().filter_map(|&param| speller.binding(param)).collect(),
            body,
            speller.labels.1,
        )
    }

    fn native(&mut self, id: FnId, name: &Ident) -> TokenStream {
        let function = &self.program()[id];
        let (refal_name, site) = (&*function.name, self.site(function.site));
        let (visibility, call) = (
            self.layout.shared.contains(&id).then(|| quote!(pub(super))),
            self.runtime("call_native"),
        );
        let doc = format!(" The native function `{refal_name}`, line {}.", function.site.line);
        quote! {
            #[doc = #doc]
            #visibility fn #name(arg: Expr) -> Result<Expr> { #call(#refal_name, #site, arg, host::#name) }
        }
    }

    /// `head` has its attributes and visibility.
    fn entry_point(
        &mut self,
        id: FnId,
        name: &Ident,
        code: &mut Code,
        head: Option<TokenStream>,
    ) -> TokenStream {
        let names = self.local_names(id, code, false);
        let (params, body, _) = self.body(id, code, &names, Then::Value);
        let closure = quote!(|#(#params),*| { #body });
        if self.layout.target == Target::Program {
            return quote!(#head fn #name() -> std::process::ExitCode { run_program(&SOURCE, #closure) });
        }
        let enter = self.runtime("enter");
        quote! {
            #head fn #name(refal_argument: impl Into<Expr>) -> Result<Expr, Error> { #enter(&SOURCE, refal_argument.into(), #closure) }
        }
    }

    pub fn output_type(&self, id: FnId) -> TokenStream {
        match &self.program()[id].output {
            Output::Never => quote!(Never),
            _ if self.layout.conventions.pushes(id) => quote!(()),
            Output::Format(holes) => match &holes
                .iter()
                .map(|&hole| rust_type(Type::of(hole, false), None))
                .collect::<Vec<_>>()[..]
            {
                [only] => only.clone(),
                types => tuple(types),
            },
        }
    }

    pub fn stack_check(&self, call: TokenStream) -> TokenStream {
        let (stack_low, grow) = (self.runtime("stack_low"), self.runtime("grow"));
        quote!(if #stack_low() { return #grow(move || #call); })
    }

    fn definition(&mut self, id: FnId, name: &Ident, code: &mut Code) -> TokenStream {
        let (names, checks_stack) = (
            self.local_names(id, code, self.layout.states.contains_key(&id)),
            self.layout.conventions.checks_stack(id),
        );
        let all = || code.params.iter().chain(&code.out);
        let args: Vec<TokenStream> =
            all().map(|&param| names.get(param)).map(|name| quote!(#name)).collect();
        // A loop may pass one reference in the place of another.
        let borrowed = all()
            .filter(|&&param| matches!(code.locals[param].ty, Type::TermRef | Type::Slice))
            .count();
        let types: Vec<Type> = all().map(|&param| code.locals[param].ty).collect();
        let lifetime = (borrowed > 1 && has_own_loop(code)).then(|| quote!('a));
        let types = types.into_iter().map(|ty| rust_type(ty, lifetime.as_ref()));
        let (params, out) = args.split_at(code.params.len());
        let (params, body) = if let Some([function, ..]) = self.layout.states.get(&id) {
            let function = self.path(self.loop_module(id), function);
            let call = self.next_call(id, params);
            (args.clone(), quote!(#function(#call #(, #out)*)))
        } else {
            let (params, body, _) = self.body(id, code, &names, Then::Value);
            let check = checks_stack.then(|| self.stack_check(quote!(#name(#(#args),*))));
            let frame = self.layout.probes.frame();
            ([&params, out].concat(), quote!(#check #frame #body))
        };
        let (visibility, output) =
            (self.layout.shared.contains(&id).then(|| quote!(pub(super))), self.output_type(id));
        let generics = lifetime.as_ref().map(|lifetime| quote!(<#lifetime>));
        let apart = self.layout.apart.contains(&id).then(|| quote!(#[inline(never)]));
        quote!(#apart #visibility fn #name #generics(#(#params: #types),*) -> Result<#output> { #body })
    }
}

fn has_own_loop(code: &mut Code) -> bool {
    let mut found = false;
    for_each_stmt(&mut code.body, &mut |stmt| found |= matches!(stmt, Stmt::Continue));
    found
}

//! Writes one function: its signature, its checks and probes, and its statements.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::super::comments::{docs, printable};
use super::super::names::{Case as NameCase, Name, cased, numbered};
use super::super::text::tuple;
use super::items::{Items, generics, ident};
use super::operations::operation;
use crate::graph::Probing;
use crate::graph::own::OwnCode;
use crate::graph::own::code::*;
use crate::graph::own::types::*;

/// The locals that the printer adds itself.
const FIXED: [&str; 3] = ["frame", "start", "outcome"];

struct Writer<'w, 'a> {
    items: &'w mut Items<'a>,
    code: &'a OwnCode,
    function: &'a Function,
    probing: Probing,
    /// How many uses of each local are still to be written.
    uses: Vec<usize>,
    is_mutable: Vec<bool>,
    names: BTreeMap<Local, Name>,
    /// The locals that can be seen here.
    visible: Vec<Local>,
    states: Vec<(Ty, Name)>,
    /// How many `for` loops and labelled blocks are around this place.
    loops: usize,
    has_label: bool,
    has_places: bool,
}

pub fn function<'a>(
    items: &mut Items<'a>,
    code: &'a OwnCode,
    id: FunctionId,
    probing: Probing,
) -> TokenStream {
    let function = &code.functions[&id];
    let trace = function.trace.as_ref().filter(|_| probing == Probing::Tracing);
    let mut uses = count_uses(&function.body, function.names.len());
    let mut is_mutable = vec![false; uses.len()];
    for_each_expr(&function.body, &mut |expr| match expr {
        Expr::Op(op, args) if op.changes_first() => {
            if let Expr::Local(local) = args[0] {
                is_mutable[local.0 as usize] = true;
            }
        }
        _ => {}
    });
    for_each_statement(&function.body, &mut |statement| match statement {
        Statement::Refill(local, _) => is_mutable[local.0 as usize] = true,
        Statement::Continue(values) => {
            values.iter().for_each(|(local, _)| is_mutable[local.0 as usize] = true)
        }
        _ => {}
    });
    for sketch in trace.iter().flat_map(|trace| [&trace.argument, &trace.value]) {
        let more = count_uses(&[Statement::Do(sketch.clone())], uses.len());
        uses.iter_mut().zip(more).for_each(|(count, more)| *count += more);
    }
    // No local hides a parameter of a call that is made again on a new stack, or a list that is traced.
    let kept = function
        .params
        .iter()
        .map(|it| it.local)
        .filter(|_| function.is_recursive || function.role == Role::Entry);
    for local in kept.chain(function.destination.map(|(out, _)| out)) {
        uses[local.0 as usize] += 1;
    }
    let (names, visible, states) = Default::default();
    let mut writer = Writer {
        items,
        code,
        function,
        probing,
        uses,
        is_mutable,
        names,
        visible,
        states,
        loops: 0,
        has_label: false,
        has_places: false,
    };
    writer.function(id, trace)
}

fn label_of(Local(number): Local) -> syn::Lifetime {
    syn::Lifetime::new(&format!("'fits_{number}"), proc_macro2::Span::call_site())
}

impl Writer<'_, '_> {
    fn function(&mut self, id: FunctionId, trace: Option<&Trace>) -> TokenStream {
        let (function, types) = (self.function, self.items.types);
        let (mut params, mut passed, mut before) = (Vec::new(), Vec::new(), Vec::new());
        if function.role != Role::Entry {
            let names = function
                .states
                .iter()
                .enumerate()
                .map(|(index, ty)| (*ty, Name::new(numbered("state", index + 1))));
            self.states = names.collect();
        }
        // A loop may give one parameter a part of another.
        let borrowed: Vec<_> =
            function.params.iter().filter(|it| it.mode == Mode::Borrowed).collect();
        let is_changed = borrowed.iter().any(|param| self.is_mutable[param.local.0 as usize]);
        let lifetime = (is_changed && borrowed.len() > 1).then(|| quote!('r));
        for &Param { local, ty, mode } in &function.params {
            let binding = self.binding(local).unwrap_or(quote!(_));
            let name = self.names.get(&local).cloned();
            let written = match (mode, types[ty]) {
                (Mode::Borrowed, _) => self.items.reference(ty, lifetime.as_ref()),
                (Mode::Owned, Type::Pointer(Pointer::Lent, inner))
                    if function.role == Role::Entry =>
                {
                    self.items.reference(inner, None)
                }
                (Mode::Owned, _) => self.items.ty(ty),
                (Mode::State, _) => {
                    self.states.extend(name.clone().map(|name| (ty, name)));
                    let ty = self.items.ty(ty);
                    quote!(&mut #ty)
                }
                (Mode::IntoExpr, _) => {
                    before.push(
                        quote!(let #name = ::core::convert::Into::<refal_rt::Expr>::into(#name);),
                    );
                    quote!(impl ::core::convert::Into<refal_rt::Expr>)
                }
            };
            params.push(quote!(#binding: #written));
            passed.push(quote!(#name));
        }
        let states = if function.role == Role::Entry { Vec::new() } else { self.states.clone() };
        let out = function.destination.map(|(out, list)| {
            self.is_mutable[out.0 as usize] = false;
            self.binding(out);
            (list, self.names[&out].clone())
        });
        for (ty, name) in states.into_iter().chain(out.clone()) {
            let ty = self.items.ty(ty);
            params.push(quote!(#name: &mut #ty));
            passed.push(quote!(#name));
        }
        match function.role {
            Role::Helper => {
                params.push(quote!(at: rt::At));
                passed.push(quote!(at));
            }
            Role::Sketch => params.push(quote!(sketch: &mut rt::Sketch)),
            Role::Entry | Role::Instance => {}
        }
        let is_lent = |it: &&Param| {
            function.role == Role::Entry && matches!(types[it.ty], Type::Pointer(Pointer::Lent, _))
        };
        let named = function
            .params
            .iter()
            .map(|it| if is_lent(&it) { types.stripped(it.ty) } else { it.ty });
        let named = named
            .chain(function.results.iter().chain(&function.states).copied())
            .chain(out.as_ref().map(|it| it.0));
        let (generics, name) =
            (generics(types, named, lifetime.as_ref()), self.items.functions[&id].clone());
        let results = self.items.all(&function.results);
        let result = if let [only] = &results[..] { only.clone() } else { tuple(&results) };
        let body = self.body(trace, out.map(|(_, name)| name));
        let places = function
            .place
            .as_ref()
            .filter(|_| self.has_places)
            .map(|place| self.items.places(place));
        let body = quote!(#places #body);
        let line = function.place.as_ref().map_or(0, |place| place.line);
        let grow = function
            .is_recursive
            .then(|| quote!(if rt::stack_low() { return rt::grow(move || #name(#(#passed),*)); }));
        match function.role {
            Role::Entry => {
                let docs = docs(
                    &function.comment,
                    format!("The entry function `{}`, line {line}.", function.name),
                );
                let mut needs_context = self.probing == Probing::Tracing;
                for callee in self.code.reached(&[id], false) {
                    for_each_expr(&self.code.functions[&callee].body, &mut |it| {
                        needs_context |= matches!(it, Expr::Op(Op::CallBuiltin, _))
                    });
                }
                let enter = if needs_context { quote!(enter_with_context) } else { quote!(enter) };
                quote! {
                    #docs
                    pub fn #name #generics(#(#params),*) -> Result<#result, refal_rt::Error> {
                        #(#before)*
                        rt::#enter(&SOURCE, move || { #body })
                    }
                }
            }
            Role::Sketch => quote!(fn #name #generics(#(#params),*) { #body }),
            role => {
                let format = printable(&function.format).replace('`', "'");
                let docs = (role == Role::Instance)
                    .then(|| docs(&function.comment, format!("`{format}`, line {line}.")));
                quote!(#docs fn #name #generics(#(#params),*) -> rt::Result<#result> { #grow #body })
            }
        }
    }

    /// The statements, in their loop and between their probes.
    fn body(&mut self, trace: Option<&Trace>, out: Option<Name>) -> TokenStream {
        let (function, mut is_loop) = (self.function, false);
        for_each_statement(&function.body, &mut |it| {
            is_loop |= matches!(it, Statement::Continue(_))
        });
        let at = function
            .place
            .as_ref()
            .filter(|_| function.role == Role::Instance)
            .filter(|_| is_loop || function.is_recursive || trace.is_some())
            .map(|place| self.at(Some(place)));
        let step = at
            .as_ref()
            .filter(|_| is_loop || function.is_recursive)
            .map(|at| quote!(#at.count_step()?;));
        let call = trace.map(|trace| {
            let argument = self.expr(&trace.argument);
            quote!(#at.trace(#argument);)
        });
        let statements = self.block(&function.body, !is_loop);
        let label = self.has_label.then(|| quote!('turn:));
        let body = if is_loop {
            quote!(#label loop { #step #call #statements })
        } else {
            quote!(#step #call #statements)
        };
        let Some(Trace { result, value, .. }) = trace else { return body };
        let start = out.as_ref().map(|out| quote!(let start = #out.len();));
        let given = out.map_or(quote!(&outcome), |out| quote!(&#out[start..]));
        let (result, value) = (self.pattern(result), self.expr(value));
        quote! {
            let frame = rt::Traced::new();
            #start
            let outcome = rt::Traced::run(|| { #body })?;
            let #result = #given;
            frame.value(&rt::drawn(#value));
            Ok(outcome)
        }
    }

    /// `None` if the local is never used. Its name may hide one whose uses have all been written.
    fn binding(&mut self, local: Local) -> Option<TokenStream> {
        (self.uses[local.0 as usize] > 0).then_some(())?;
        let base = cased(&self.function.names[local.0 as usize], NameCase::Snake, "value");
        let is_free = |name: &String| {
            let is_hidden = |other: &Local| {
                self.uses[other.0 as usize] > 0 && self.names[other].as_str() == name
            };
            !self.items.names.has(name)
                && !FIXED.contains(&&**name)
                && !self.states.iter().any(|(_, state)| state.as_str() == name)
                && !self.visible.iter().any(is_hidden)
        };
        let name = Name::new(
            (1..)
                .map(|count| numbered(&base, count))
                .find(is_free)
                .expect("there are numbers without end"),
        );
        let mutable = self.is_mutable[local.0 as usize].then(|| quote!(mut));
        let binding = quote!(#mutable #name);
        self.names.insert(local, name);
        self.visible.push(local);
        Some(binding)
    }

    fn local(&mut self, local: Local) -> TokenStream {
        self.uses[local.0 as usize] -= 1;
        let name = &self.names[&local];
        quote!(#name)
    }

    fn pattern(&mut self, pattern: &Pattern) -> TokenStream {
        let bindings: Vec<_> = pattern.locals().iter().map(|local| self.binding(*local)).collect();
        let all = || Vec::from_iter(bindings.iter().map(|it| it.clone().unwrap_or(quote!(_))));
        match pattern {
            Pattern::Bind(_) => all().remove(0),
            Pattern::Tuple(_) => tuple(&all()),
            Pattern::Case(ty, case, _) => self.items.case(*ty, *case, bindings),
            Pattern::Among(ty, cases) => {
                let fields =
                    |case: usize| vec![None; leaves(&self.items.types.case(*ty, case).row).len()];
                let cases: Vec<_> = cases.iter().map(|case| (*case, fields(*case))).collect();
                let cases =
                    cases.into_iter().map(|(case, fields)| self.items.case(*ty, case, fields));
                quote!(#(#cases)|*)
            }
            Pattern::Bool(value) => quote!(#value),
            Pattern::Some(locals) => {
                let inner = if locals.len() == 1 { all().remove(0) } else { tuple(&all()) };
                quote!(Some(#inner))
            }
            Pattern::None => quote!(None),
        }
    }

    /// If the block `is_last` in its function, a final `return` is left out.
    fn block(&mut self, code: &[Statement], is_last: bool) -> TokenStream {
        let visible = self.visible.len();
        let statements = code
            .iter()
            .enumerate()
            .map(|(at, it)| self.statement(it, is_last && at + 1 == code.len()));
        let statements = statements.collect();
        self.visible.truncate(visible);
        statements
    }

    fn arm(
        &mut self,
        pattern: &Pattern,
        body: &[Statement],
        is_last: bool,
    ) -> (TokenStream, TokenStream) {
        let visible = self.visible.len();
        let arm = (self.pattern(pattern), self.block(body, is_last));
        self.visible.truncate(visible);
        arm
    }

    fn statement(&mut self, statement: &Statement, is_last: bool) -> TokenStream {
        let leave = |value: TokenStream| if is_last { value } else { quote!(return #value;) };
        match statement {
            Statement::Let(pattern, value) => {
                let is_certain = match pattern {
                    Pattern::Case(ty, ..) => self.items.types.cases((*ty).into()).count() == 1,
                    _ => true,
                };
                let (value, pattern) = (self.expr(value), self.pattern(pattern));
                if is_certain {
                    quote!(let #pattern = #value;)
                } else {
                    quote!(let #pattern = #value else { rt::matched_before() };)
                }
            }
            Statement::Do(value) => {
                let value = self.expr(value);
                quote!(#value;)
            }
            Statement::Refill(boxed, value) => {
                let (value, boxed) = (self.expr(value), self.local(*boxed));
                quote!(*#boxed = #value;)
            }
            Statement::Match { subject, arms, others } => {
                let is_last = is_last && !falls_through(std::slice::from_ref(statement));
                let (is_struct, subject) = (matches!(subject, Expr::Case(..)), self.expr(subject));
                let subject = if is_struct { quote!((#subject)) } else { subject };
                let written: Vec<_> =
                    arms.iter().map(|(pattern, body)| self.arm(pattern, body, is_last)).collect();
                match (&arms[..], &written[..], others) {
                    ([(Pattern::Bool(true), _)], [(_, body)], Others::Miss) => {
                        quote!(if #subject { #body })
                    }
                    ([(Pattern::Bool(false), _)], [(_, body)], Others::Miss) => {
                        quote!(if !#subject { #body })
                    }
                    (_, [(pattern, body)], Others::Miss) => {
                        quote!(if let #pattern = #subject { #body })
                    }
                    _ => {
                        let (patterns, bodies): (Vec<_>, Vec<_>) = written.into_iter().unzip();
                        let others = match others {
                            Others::None => None,
                            Others::Impossible => Some(quote!(_ => rt::matched_before(),)),
                            Others::Miss => Some(quote!(_ => {})),
                        };
                        quote!(match #subject { #(#patterns => { #bodies })* #others })
                    }
                }
            }
            Statement::For(pattern, all, body) => {
                let all = self.expr(all);
                self.loops += 1;
                let (pattern, body) = self.arm(pattern, body, false);
                self.loops -= 1;
                quote!(for #pattern in #all { #body })
            }
            Statement::Block(label, body) => {
                self.loops += 1;
                let (label, body) = (label_of(*label), self.block(body, false));
                self.loops -= 1;
                quote!(#label: { #body })
            }
            Statement::Break(label) => {
                let label = label_of(*label);
                quote!(break #label;)
            }
            Statement::Return(_) if self.function.role == Role::Sketch => quote!(return;),
            Statement::Return(call @ Expr::Call { .. }) => leave(self.outcome(call)),
            Statement::Return(value)
                if matches!(value, Expr::Native { .. })
                    || matches!(value, Expr::Op(op, _) if op.can_fail()) =>
            {
                let mut tokens = Vec::from_iter(self.expr(value));
                tokens.pop().expect("it ends with `?`");
                leave(tokens.into_iter().collect())
            }
            Statement::Return(value) => {
                let value = self.expr(value);
                leave(quote!(Ok(#value)))
            }
            Statement::Fail(stop) => {
                let stop = self.expr(stop);
                leave(quote!(Err(#stop)))
            }
            Statement::Continue(values) => {
                let new: Vec<_> = values.iter().map(|(_, value)| self.expr(value)).collect();
                let params: Vec<_> = values.iter().map(|(param, _)| self.local(*param)).collect();
                self.has_label |= self.loops > 0;
                let label = (self.loops > 0).then(|| quote!('turn));
                match (&params[..], &new[..]) {
                    ([], _) => quote!(continue #label;),
                    ([param], [value]) => quote!(#param = #value; continue #label;),
                    _ => quote!((#(#params),*) = (#(#new),*); continue #label;),
                }
            }
            Statement::Unreachable => quote!(rt::matched_before();),
        }
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<TokenStream> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn at(&mut self, place: Option<&Place>) -> TokenStream {
        let line = place.map(|place| Literal::u32_unsuffixed(place.line)).into_iter();
        self.has_places |= place.is_some();
        quote!(at #((#line))*)
    }

    fn state(&self, ty: Ty) -> TokenStream {
        let name = self.states.iter().find(|(own, _)| *own == ty).map(|(_, name)| name);
        quote!(#name)
    }

    /// A call, without its `?`.
    fn outcome(&mut self, call: &Expr) -> TokenStream {
        let Expr::Call { callee, args, at, destination } = call else {
            unreachable!("it is a call")
        };
        let (mut args, function) = (self.exprs(args), &self.code.functions[callee]);
        args.extend(function.states.iter().map(|ty| self.state(*ty)));
        args.extend(destination.as_ref().map(|list| self.expr(list)));
        match function.role {
            Role::Helper => args.push(self.at(at.as_ref())),
            Role::Sketch => args.push(quote!(sketch)),
            Role::Entry | Role::Instance => {}
        }
        let name = &self.items.functions[callee];
        let call = quote!(#name(#(#args),*));
        if self.probing == Probing::None
            || (self.function.role, function.role) != (Role::Instance, Role::Instance)
        {
            return call;
        }
        let at = self.at(at.as_ref());
        quote!(rt::called(#call, #at))
    }

    fn expr(&mut self, expr: &Expr) -> TokenStream {
        match expr {
            Expr::Local(local) => self.local(*local),
            Expr::Number(number, ty) => {
                let literal = match ty.map(|ty| self.items.types[ty]) {
                    Some(Type::Float { is_double: true }) => {
                        Literal::f64_suffixed((*number).into())
                    }
                    Some(Type::Float { .. }) => Literal::f32_suffixed(*number as f32),
                    Some(Type::Computed) => Literal::i128_suffixed((*number).into()),
                    Some(Type::Literal) => Literal::u32_suffixed(*number),
                    None if i32::try_from(*number).is_err() => Literal::u32_suffixed(*number),
                    _ => Literal::u32_unsuffixed(*number),
                };
                quote!(#literal)
            }
            Expr::Char(letter) => {
                let letter = self.items.letter(*letter);
                quote!(#letter)
            }
            Expr::Text(text) => {
                let text = self.items.string(text);
                quote!(#text)
            }
            Expr::Bool(value) => quote!(#value),
            Expr::Symbol(symbol) => self.items.symbol(*symbol),
            Expr::Builtin(builtin) => {
                let variant = ident(&format!("{builtin:?}"));
                quote!(rt::Builtin::#variant)
            }
            Expr::At(place) => self.at(place.as_ref()),
            Expr::State(ty) => self.state(*ty),
            Expr::Tuple(fields) => tuple(&self.exprs(fields)),
            Expr::Case(ty, case, fields) => {
                let fields = self.exprs(fields).into_iter().map(Some).collect();
                self.items.case(*ty, *case, fields)
            }
            Expr::Call { callee, .. } => {
                let (call, can_fail) =
                    (self.outcome(expr), self.code.functions[callee].role != Role::Sketch);
                if can_fail { quote!(#call?) } else { call }
            }
            Expr::Native { name, path, args, at, result } => {
                let (args, path) = (self.exprs(args), self.items.users_function(path));
                let (name, at) = (self.items.string(name), self.at(Some(at)));
                let caller = result
                    .map(|ty| self.items.ty(ty))
                    .map_or(quote!(native_never), |ty| quote!(native::<#ty, _>));
                quote!(rt::#caller(#name, #at, || #path(#(#args),*))?)
            }
            Expr::Op(op, operands) => {
                // Two references are equal if what they refer to is.
                if let (Op::Equal, [Expr::Op(Op::Borrow, left), Expr::Op(Op::Borrow, right)]) =
                    (op, &operands[..])
                {
                    return self.expr(&op.of([&left[..], right].concat()));
                }
                let (args, mark) = (self.exprs(operands), op.can_fail().then(|| quote!(?)));
                let value = operation(self.items, *op, operands, &args);
                quote!(#value #mark)
            }
            Expr::Unshared(pointer, shared, copy) => {
                let (pointer, shared, copy) =
                    (self.expr(pointer), self.binding(*shared), self.expr(copy));
                quote!(match rt::sole(#pointer) { Ok(value) => value, Err(#shared) => #copy })
            }
            Expr::Sketch(body) => {
                let (sketch, body) = (
                    if body.is_empty() { quote!(_) } else { quote!(sketch) },
                    self.block(body, false),
                );
                quote!(|#sketch| { #body })
            }
        }
    }
}

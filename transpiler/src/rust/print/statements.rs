//! Writes the statements and the patterns of one function.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::names::LocalNames;
use super::spelling::{Fixed, Variant};
use super::text::tuple;
use super::tracing::Tracing;
use super::values::ValueWriter;
use super::writer::ModuleWriter;
use crate::graph::FnId;
use crate::rust::code::{Arm, Constructor, Local, Mode, Op, Pat, Stmt, Type, Value, falls_through};

/// What happens after the last statement of a block.
#[derive(Clone, Copy, PartialEq)]
pub enum Then {
    /// Its value is the function's.
    Value,
    /// The innermost loop starts again.
    Repeat,
    Other,
}

/// How a pattern binds.
#[derive(Clone, Copy, PartialEq)]
enum Binds {
    ByValue,
    /// Into a place: symbols are copied, and all else is `ref`.
    ByReference,
    /// To existing variables.
    Assigning,
}

pub struct Body {
    /// As patterns, without the destination.
    pub params: Vec<TokenStream>,
    pub block: TokenStream,
    /// Whether it goes on with its shared loop from inside another, and so needs a label there.
    pub needs_shared_label: bool,
}

struct BodyWriter<'a, 'w> {
    values: ValueWriter<'a, 'w>,
    /// Whether the function has a loop of its own.
    is_loop: bool,
    is_in_trampoline: bool,
    /// How many searches enclose the statement being written.
    searches: usize,
    /// Whether it can still go back to one of them.
    is_searching: bool,
    needs_own_label: bool,
    needs_shared_label: bool,
}

pub fn body(module: &mut ModuleWriter, id: FnId, names: &LocalNames, then: Then) -> Body {
    let (code, probe) = (&module.layout.codes[&id], module.probes.call(id));
    let probe = probe.or_else(|| module.traced_call(id, names));
    let mut writer = BodyWriter {
        is_loop: code.is_loop(),
        is_in_trampoline: module.layout.is_in_trampoline(id),
        values: ValueWriter { module, id, locals: &code.locals, names },
        searches: 0,
        is_searching: false,
        needs_own_label: false,
        needs_shared_label: false,
    };
    let stmts = writer.block(&code.body, if writer.is_loop { Then::Repeat } else { then });
    let mut block = quote!(#probe #stmts);
    if writer.is_loop {
        let label = writer.needs_own_label.then(|| quote!('again:));
        block = quote!(#label loop { #block });
    }
    let params = code.params.iter().filter_map(|&it| writer.bound(it, Binds::ByValue, None));
    Body { params: params.collect(), block, needs_shared_label: writer.needs_shared_label }
}

fn is_reference(value: &Value) -> bool {
    matches!(value.op, Op::Slice(..) | Op::Fields | Op::Local(_, Mode::Borrow))
}

impl BodyWriter<'_, '_> {
    fn block(&mut self, block: &[Stmt], then: Then) -> TokenStream {
        let thens =
            (1..=block.len()).map(|count| if count == block.len() { then } else { Then::Other });
        // A search is over where it can no longer miss.
        let is_found = self.is_searching && !falls_through(block);
        let probe = self.values.module.probes.begin(Variant::Linear).filter(|_| is_found);
        self.is_searching &= !is_found;
        let stmts: TokenStream =
            block.iter().zip(thens).map(|(stmt, then)| self.stmt(stmt, then)).collect();
        self.is_searching |= is_found;
        quote!(#probe #stmts)
    }

    fn stmt(&mut self, stmt: &Stmt, then: Then) -> TokenStream {
        match stmt {
            Stmt::Let(pat, value) => {
                let (pat, value) = (self.pat(pat, Binds::ByValue), self.values.value(value));
                quote!(let #pat = #value;)
            }
            Stmt::LetElse(pat, subject, failure) => {
                let pat = self.pat(pat, Binds::ByReference);
                let (subject, failure) = (self.values.place(subject), self.values.result(failure));
                quote!(let #pat = #subject else { return #failure; };)
            }
            Stmt::Set(Pat::Tuple(params), value) if params.is_empty() && value.op == Op::Tuple => {
                quote!()
            }
            Stmt::Set(pat, value) => {
                let (pat, value) = (self.pat(pat, Binds::Assigning), self.values.value(value));
                quote!(#pat = #value;)
            }
            Stmt::Do(value) => {
                let value = self.values.value(value);
                quote!(#value;)
            }
            Stmt::Match { subjects, arms, is_partial } => {
                self.branch(subjects, arms, *is_partial, then)
            }
            Stmt::If(condition, body) => {
                let (condition, body) =
                    (self.values.value(condition), self.block(body, Then::Other));
                quote!(if #condition { #body })
            }
            Stmt::For { index, places, body } => {
                self.searches += 1;
                let index = self.pat(&Pat::bind(*index), Binds::ByValue);
                let (was_searching, probes) =
                    (std::mem::replace(&mut self.is_searching, true), self.values.module.probes);
                let (places, body) = (self.values.value(places), self.block(body, Then::Other));
                (self.searches, self.is_searching) = (self.searches - 1, was_searching);
                let (begin, end) = (probes.begin(Variant::Search), probes.begin(Variant::Linear));
                let end = end.filter(|_| !was_searching);
                quote!(#begin for #index in #places { #body } #end)
            }
            Stmt::Return(value) => {
                let (leave, end) =
                    (self.leave(value, then), (then != Then::Value).then(|| quote!(;)));
                quote!(#leave #end)
            }
            Stmt::Continue if then == Then::Repeat => quote!(),
            Stmt::Continue if self.searches == 0 => quote!(continue;),
            Stmt::Continue => {
                self.needs_own_label = true;
                quote!(continue 'again;)
            }
            Stmt::Jump(callee, args) => self.jump(*callee, args, then),
        }
    }

    /// The expression that ends the function with `value`.
    fn leave(&mut self, value: &Value, then: Then) -> TokenStream {
        let result = if self.is_in_trampoline && !value.is_failure() {
            let (done, value) = (Variant::Break, self.values.value(value));
            quote!(Ok(#done(#value)))
        } else {
            self.values.result(value)
        };
        if then == Then::Value { result } else { quote!(return #result) }
    }

    fn jump(&mut self, callee: FnId, args: &[Value], then: Then) -> TokenStream {
        let args = self.values.values(args);
        let (call, next_call) = (self.values.module.next_call(callee, &args), Fixed::NextCall);
        if self.is_in_trampoline {
            let go_on = Variant::Continue;
            quote!(return Ok(#go_on(#call));)
        } else if self.is_loop || self.searches > 0 {
            self.needs_shared_label = true;
            quote!(#next_call = #call; continue 'calls;)
        } else {
            let jump = (then != Then::Repeat).then(|| quote!(continue;));
            quote!(#next_call = #call; #jump)
        }
    }

    fn branch(
        &mut self,
        subjects: &[Value],
        arms: &[Arm],
        is_partial: bool,
        then: Then,
    ) -> TokenStream {
        let then = if is_partial { Then::Other } else { then };
        let subject = match subjects {
            [only] if is_reference(only) => self.values.place(only),
            [only] => self.values.value(only),
            _ => tuple(&self.values.values(subjects)),
        };
        if let [Arm { pats, body }] = arms {
            let (pat, is_open) = (self.row(subjects, pats), falls_through(body));
            let body = self.block(body, then);
            let test = match &pats[..] {
                // Nothing follows a body that is never left at its end, so its names hide none.
                _ if !is_partial && !is_open => return quote!(let #pat = #subject; #body),
                _ if !is_partial => return quote!({ let #pat = #subject; #body }),
                [Pat::Const(_)] => quote!(#subject == #pat),
                [Pat::Slice(terms, None)] if terms.is_empty() => {
                    let terms = self.values.receiver(&subjects[0]);
                    quote!(#terms.is_empty())
                }
                [it @ Pat::Variant(Constructor::Some, _)] if !self.binds(it, |_| true) => {
                    quote!(#subject.is_some())
                }
                _ => quote!(let #pat = #subject),
            };
            return quote!(if #test { #body });
        }
        let arms = arms.iter().map(|Arm { pats, body }| {
            let pat = self.row(subjects, pats);
            if let [Stmt::Return(value)] = &body[..] {
                let leave = self.leave(value, then);
                return quote!(#pat => #leave,);
            }
            let body = self.block(body, then);
            quote!(#pat => { #body })
        });
        let otherwise = is_partial.then(|| quote!(_ => {}));
        quote!(match #subject { #(#arms)* #otherwise })
    }

    /// The pattern of an arm.
    fn row(&mut self, subjects: &[Value], pats: &[Pat]) -> TokenStream {
        let binds =
            |subject| if is_reference(subject) { Binds::ByReference } else { Binds::ByValue };
        match (subjects, pats) {
            _ if pats.iter().all(|pat| *pat == Pat::Any) => quote!(_),
            ([subject], [pat]) => self.pat(pat, binds(subject)),
            _ => tuple(&Vec::from_iter(subjects.iter().zip(pats).map(|(subject, pat)| {
                // Only a symbol, which is to be copied, needs the reference to be spelt out.
                let is_spelt = is_reference(subject) && self.binds(pat, |ty| ty == Type::Symbol);
                let pat = self.pat(pat, if is_spelt { Binds::ByReference } else { Binds::ByValue });
                if is_spelt { quote!(&#pat) } else { pat }
            }))),
        }
    }

    /// Whether it gives a value to a local that is used, and whose type `is_wanted`.
    fn binds(&self, pat: &Pat, is_wanted: fn(Type) -> bool) -> bool {
        let (ValueWriter { locals, names, .. }, mut binds) = (&self.values, false);
        pat.for_each_local(&mut |it| binds |= names.get(it).is_some() && is_wanted(locals[it].ty));
        binds
    }

    /// The binding of `local` to what `inner` matches, or only `inner` if the local is not used.
    fn bound(&self, local: Local, binds: Binds, inner: Option<TokenStream>) -> Option<TokenStream> {
        let ValueWriter { locals, names, .. } = self.values;
        let Some(name) = names.get(local) else { return inner };
        let mode = match binds {
            Binds::Assigning => None,
            Binds::ByReference if locals[local].ty != Type::Symbol => Some(quote!(ref)),
            Binds::ByReference | Binds::ByValue => names.is_mutable(local).then(|| quote!(mut)),
        };
        let inner = inner.into_iter();
        Some(quote!(#mode #name #(@ #inner)*))
    }

    fn pat(&mut self, pat: &Pat, binds: Binds) -> TokenStream {
        match pat {
            Pat::Any => quote!(_),
            Pat::Bind(local, inner) => {
                let inner = (**inner != Pat::Any).then(|| self.pat(inner, binds));
                self.bound(*local, binds, inner).unwrap_or(quote!(_))
            }
            Pat::Const(symbol) => self.values.module.literals.symbol(*symbol),
            Pat::Letter(symbol) => self.values.module.literals.letter(*symbol),
            Pat::Variant(constructor, inner) => {
                let inner = self.pat(inner, binds);
                quote!(#constructor(#inner))
            }
            Pat::Case(variant, _, held) => {
                let holds = self.values.module.layout.program.data[*variant].holds_something();
                let held = holds.then(|| self.pat(held, binds)).into_iter();
                let variant = self.values.module.variant_path(*variant);
                quote!(#variant #((#held))*)
            }
            Pat::Fields(variant, pats) => {
                let fields = pats.iter().map(|pat| self.pat(pat, binds));
                let fields = fields.map(|it| (it.to_string() != "_").then_some(it)).collect();
                self.values.module.node(*variant, fields)
            }
            Pat::Nothing => {
                let nothing = Variant::Nothing;
                quote!(#nothing)
            }
            Pat::Wide(value) => {
                let (wide, size) = (Variant::Wide, Literal::u64_unsuffixed(value.unsigned_abs()));
                quote!(#wide(-#size))
            }
            Pat::Slice(pats, rest) => {
                let mut pats: Vec<_> = pats.iter().map(|pat| self.pat(pat, binds)).collect();
                if let Some((at, local)) = *rest {
                    let bound = local.and_then(|local| self.bound(local, binds, Some(quote!(..))));
                    pats.insert(at, bound.unwrap_or(quote!(..)));
                }
                quote!([#(#pats),*])
            }
            Pat::Tuple(pats) => tuple(&Vec::from_iter(pats.iter().map(|pat| self.pat(pat, binds)))),
        }
    }
}

//! Writes the expressions of one function.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::names::LocalNames;
use super::spelling::{Support, TypeName, Variant, full_path};
use super::text::tuple;
use super::tracing::Tracing;
use super::writer::ModuleWriter;
use crate::graph::{FnId, Linkage, Site};
use crate::rust::code::{Locals, Method, Mode, Op, RuntimeFn, Type, Value};

pub struct ValueWriter<'a, 'w> {
    pub module: &'a mut ModuleWriter<'w>,
    pub id: FnId,
    pub locals: &'a Locals,
    pub names: &'a LocalNames,
}

impl ValueWriter<'_, '_> {
    pub fn value(&mut self, value: &Value) -> TokenStream {
        if let Some(referent) = self.referent(value) {
            return quote!(&#referent);
        }
        let args = &value.args[..];
        match &value.op {
            Op::Local(local, mode) => {
                let (name, info) = (self.names.get(*local), &self.locals[*local]);
                let read = match info.ty {
                    Type::Symbol if info.is_text() => Some(Support::LetterSymbol),
                    Type::ExprRef if info.is_text() => Some(Support::InnerText),
                    _ => None,
                };
                let read = read.into_iter();
                let name = quote!(#name #(.#read())*);
                match mode {
                    Mode::Clone => quote!(#name.clone()),
                    Mode::Destination if self.locals[*local].ty != Type::Out => quote!(&mut #name),
                    Mode::Destination | Mode::Move | Mode::Borrow | Mode::Place | Mode::Change => {
                        quote!(#name)
                    }
                }
            }
            Op::Symbol(symbol) => self.module.literals.symbol(*symbol),
            Op::Text(symbols) => self.module.literals.text(symbols),
            Op::Constant(items) => self.module.literals.constant(items),
            Op::Large(items) => self.module.literals.large(items),
            Op::Patterns(tests) => self.module.literals.patterns(tests),
            Op::Name(name) => self.module.literals.string(name),
            Op::Count(count) => {
                let count = Literal::usize_unsuffixed(*count);
                quote!(#count)
            }
            Op::Units(count) => {
                let count = Literal::usize_unsuffixed(*count);
                quote!([(); #count])
            }
            Op::Site(site) => self.module.site(*site),
            Op::Rules => self.module.rules(),
            Op::Function(id) => self.module.function(*id),
            Op::Slice(0, 0) => self.value(&args[0]),
            // A user's crate may forbid indexing and `+`, and clippy finds them even in a macro.
            Op::Slice(left, right) => {
                let (whole, trimmed) = (self.receiver(&args[0]), Support::Trimmed);
                let [left, right] = [*left, *right].map(Literal::usize_unsuffixed);
                quote!(#whole.#trimmed(#left, #right))
            }
            Op::Sum => self.fold(args, |sum, more| quote!(usize::wrapping_add(#sum, #more))),
            Op::Equal => {
                let test = self.fold(args, |left, right| quote!(#left == #right));
                self.module.probes.during(Variant::Repeat, test)
            }
            Op::And => self.fold(args, |left, right| quote!(#left && #right)),
            Op::Deref => self.place(&args[0]),
            Op::Tuple => tuple(&self.values(args)),
            Op::Array => {
                let terms = self.values(args);
                quote!([#(#terms),*])
            }
            Op::Below => {
                let end = self.value(&args[0]);
                quote!(0..#end)
            }
            Op::Construct(constructor) => self.call(quote!(#constructor), args),
            Op::Inline(variant) => {
                let variant = self.module.variant_path(*variant);
                if args.is_empty() { variant } else { self.call(variant, args) }
            }
            Op::Node(variant) => {
                let fields = self.values(args).into_iter().map(Some).collect();
                let (of, node) =
                    (self.module.enum_path(variant.of), self.module.node(*variant, fields));
                quote!(#of::from(#node))
            }
            Op::Method(method) => {
                let receiver = self.receiver(&args[0]);
                let call = self.call(quote!(#receiver.#method), &args[1..]);
                match method {
                    Method::SkipRun(_) => self.module.probes.run(call),
                    Method::Strip(_) => self.module.probes.during(Variant::Repeat, call),
                    _ => call,
                }
            }
            Op::Runtime(function) if !function.can_fail() => self.runtime(*function, args),
            Op::Call(callee, site) => match self.invocation((*callee, *site), args) {
                (call, None) => quote!(#call?),
                (call, Some(place)) => {
                    let passing = full_path(&Support::Passing);
                    quote! {
                        (match #call {
                            Ok(value) => value,
                            Err(stop) => return Err(#passing(stop, #place)),
                        })
                    }
                }
            },
            Op::Runtime(_) | Op::Fit(..) => {
                let result = self.result(value);
                quote!(#result?)
            }
            Op::Reference | Op::Fields | Op::Var(..) => {
                unreachable!("it has been written, or resolved")
            }
        }
    }

    pub fn values(&mut self, values: &[Value]) -> Vec<TokenStream> {
        values.iter().map(|value| self.value(value)).collect()
    }

    /// The value as a `Result`.
    pub fn result(&mut self, value: &Value) -> TokenStream {
        let function = match &value.op {
            Op::Call(callee, site) => {
                let (call, place) = self.invocation((*callee, *site), &value.args);
                let pending = full_path(&Support::Pending);
                return place.map(|place| quote!(#pending(#call, #place))).unwrap_or(call);
            }
            Op::Runtime(function) if function.can_fail() => {
                return self.runtime(*function, &value.args);
            }
            Op::Fit(callee, holes) => {
                let fit = if value.args.len() == 1 { Support::Fit } else { Support::FitBetween };
                let format = self.module.format(*callee, holes);
                quote!(#format.#fit)
            }
            Op::Method(diverge @ Method::Diverge) => {
                let (call, never) = (self.result(&value.args[0]), TypeName::Never);
                return quote!(#call.map(#never::#diverge));
            }
            _ => return self.call(quote!(Ok), std::slice::from_ref(value)),
        };
        self.call(function, &value.args)
    }

    /// What a reference refers to.
    pub fn place(&mut self, value: &Value) -> TokenStream {
        self.referent(value).unwrap_or_else(|| {
            let reference = self.value(value);
            quote!(*#reference)
        })
    }

    /// A call of a function, and its place among the pending calls of a failure.
    fn invocation(
        &mut self,
        of: (FnId, Site),
        args: &[Value],
    ) -> (TokenStream, Option<TokenStream>) {
        let (function, mut args) = (self.module.function(of.0), self.values(args));
        if self.module.layout.program[of.0].linkage == Linkage::Extern {
            args.push(self.module.site(of.1));
        }
        (quote!(#function(#(#args),*)), self.module.pending_place(self.id, of))
    }

    fn runtime(&mut self, function: RuntimeFn, args: &[Value]) -> TokenStream {
        use RuntimeFn::{Builtin, Bury, ByName, OnText, Rebury, TermsAt, UpPlan};
        let call = self.call(self.module.runtime(function), args);
        match function {
            Builtin(_) | OnText(_) | Bury | Rebury | TermsAt(_) | ByName | UpPlan => {
                self.module.probes.during(Variant::Builtin, call)
            }
            _ => call,
        }
    }

    fn call(&mut self, function: TokenStream, args: &[Value]) -> TokenStream {
        let args = self.values(args);
        quote!(#function(#(#args),*))
    }

    fn fold(
        &mut self,
        args: &[Value],
        join: fn(TokenStream, TokenStream) -> TokenStream,
    ) -> TokenStream {
        self.values(args).into_iter().reduce(join).unwrap_or_default()
    }

    /// What a reference refers to, if it is written with `&`.
    fn referent(&mut self, value: &Value) -> Option<TokenStream> {
        match (&value.op, &value.args[..]) {
            (Op::Local(local, Mode::Borrow), _) if self.locals[*local].ty.is_owned() => {
                Some(self.value(&local.used(Mode::Place)))
            }
            (Op::Fields, [node]) => {
                let node = self.value(node);
                Some(quote!(**#node))
            }
            (Op::Reference, [inner]) => Some(self.value(inner)),
            (Op::Slice(0, 0), [inner]) if self.is_slice(inner) => self.referent(inner),
            (Op::Slice(0, 0), [inner]) => {
                let whole = self.receiver(inner);
                Some(quote!(#whole[..]))
            }
            _ => None,
        }
    }

    fn is_slice(&self, value: &Value) -> bool {
        matches!(value.op, Op::Slice(..) | Op::Runtime(RuntimeFn::FromRef))
            || matches!(value.op, Op::Local(local, _) if self.locals[local].ty == Type::Slice)
    }

    /// A value before `.` or `[`, where Rust looks through references by itself.
    pub fn receiver(&mut self, value: &Value) -> TokenStream {
        let value = if value.op == Op::Deref { &value.args[0] } else { value };
        self.referent(value).unwrap_or_else(|| self.value(value))
    }
}

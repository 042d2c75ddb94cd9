//! Writes the statements of one function as Rust tokens.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::code::{Arm, Local, Locals, Mode, Op, Pat, Stmt, Type, Value};
use super::literals::text;
use super::locals::LocalNames;
use super::modules::ModuleWriter;
use super::names::ident;

pub struct Speller<'a, 'w> {
    pub module: &'a mut ModuleWriter<'w>,
    pub locals: &'a Locals,
    pub names: &'a LocalNames,
    /// Whether the function has a loop of its own.
    pub is_loop: bool,
    /// How many searches enclose the statement being written.
    pub searches: usize,
    /// Whether the function's own loop, and the loop that it shares, need their labels.
    pub labels: (bool, bool),
    /// Whether the body is a function of its own, which tells its shared loop what comes next.
    pub is_turn: bool,
}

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

pub fn rust_type(ty: Type, lifetime: Option<&TokenStream>) -> TokenStream {
    match ty {
        Type::Symbol => quote!(Symbol),
        Type::Term => quote!(Term),
        Type::Expr => quote!(Expr),
        Type::Few => quote!(SmallExpr),
        Type::TermRef => quote!(&#lifetime Term),
        Type::ExprRef => quote!(&#lifetime Expr),
        Type::Slice => quote!(&#lifetime [Term]),
        Type::Index => quote!(usize),
        Type::Out => quote!(&mut Expr),
    }
}

pub fn tuple(parts: &[TokenStream]) -> TokenStream {
    if parts.len() == 1 { quote!((#(#parts,)*)) } else { quote!((#(#parts),*)) }
}

fn between(operands: Vec<TokenStream>, operator: TokenStream) -> TokenStream {
    operands.into_iter().reduce(|left, right| quote!(#left #operator #right)).unwrap_or_default()
}

fn is_reference(value: &Value) -> bool {
    matches!(value.op, Op::Slice(..) | Op::Local(_, Mode::Borrow))
}

impl Speller<'_, '_> {
    pub fn block(&mut self, block: &[Stmt], then: Then) -> TokenStream {
        let thens =
            (1..=block.len()).map(|count| if count == block.len() { then } else { Then::Other });
        block.iter().zip(thens).map(|(stmt, then)| self.stmt(stmt, then)).collect()
    }

    fn stmt(&mut self, stmt: &Stmt, then: Then) -> TokenStream {
        match stmt {
            Stmt::Let(pat, value) => {
                let (pat, value) = (self.pat(pat, Binds::ByValue), self.value(value));
                quote!(let #pat = #value;)
            }
            Stmt::LetElse(pat, subject, failure) => {
                let (pat, subject, failure) =
                    (self.pat(pat, Binds::ByReference), self.place(subject), self.result(failure));
                quote!(let #pat = #subject else { return #failure; };)
            }
            Stmt::Set(Pat::Tuple(params), value) if params.is_empty() && value.op == Op::Tuple => {
                quote!()
            }
            Stmt::Set(pat, value) => {
                let (pat, value) = (self.pat(pat, Binds::Assigning), self.value(value));
                quote!(#pat = #value;)
            }
            Stmt::Do(value) => {
                let value = self.value(value);
                quote!(#value;)
            }
            Stmt::Match { subjects, arms, is_partial } => {
                self.branch(subjects, arms, *is_partial, then)
            }
            Stmt::If(condition, body) => {
                let (condition, body) = (self.value(condition), self.block(body, Then::Other));
                quote!(if #condition { #body })
            }
            Stmt::For { index, places: end, body } => {
                self.searches += 1;
                let (index, end, body) = (
                    self.pat(&Pat::bind(*index), Binds::ByValue),
                    self.value(end),
                    self.block(body, Then::Other),
                );
                self.searches -= 1;
                quote!(for #index in #end { #body })
            }
            Stmt::Return(value) => {
                let value = if self.is_turn && value.op != Op::Runtime("fail") {
                    let value = self.value(value);
                    quote!(Ok(Break(#value)))
                } else {
                    self.result(value)
                };
                if then == Then::Value { value } else { quote!(return #value;) }
            }
            Stmt::Continue if then == Then::Repeat => quote!(),
            Stmt::Continue if self.searches == 0 => quote!(continue;),
            Stmt::Continue => {
                self.labels.0 = true;
                quote!(continue 'again;)
            }
            Stmt::Jump(callee, args) => {
                let args = self.values(args);
                if self.is_turn {
                    let call = self.module.next_call(*callee, &args);
                    return quote!(return Ok(Continue(#call)););
                }
                let state = self.module.state(*callee);
                let is_inner = self.is_loop || self.searches > 0;
                self.labels.1 |= is_inner;
                let jump = if is_inner {
                    quote!(continue 'calls;)
                } else if then == Then::Repeat {
                    quote!()
                } else {
                    quote!(continue;)
                };
                quote!(next_call = #state(#(#args),*); #jump)
            }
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
            [only] if is_reference(only) => self.place(only),
            [only] => self.value(only),
            _ => tuple(&self.values(subjects)),
        };
        let mut spelt = Vec::new();
        for arm in arms {
            let pats = subjects.iter().zip(&arm.pats).map(|(subject, pat)| {
                let tokens = self.pat(
                    pat,
                    if is_reference(subject) { Binds::ByReference } else { Binds::ByValue },
                );
                if subjects.len() > 1 && is_reference(subject) && *pat != Pat::Any {
                    quote!(&#tokens)
                } else {
                    tokens
                }
            });
            let pats: Vec<_> = pats.collect();
            let pat = if arm.pats.iter().all(|pat| *pat == Pat::Any) {
                quote!(_)
            } else if let [only] = &pats[..] {
                only.clone()
            } else {
                tuple(&pats)
            };
            spelt.push((pat, self.block(&arm.body, then)));
        }
        match (&spelt[..], arms) {
            ([(constant, body)], [Arm { pats, .. }]) if matches!(pats[..], [Pat::Const(_)]) => {
                quote!(if #subject == #constant { #body })
            }
            ([(pat, body)], _) if is_partial => quote!(if let #pat = #subject { #body }),
            _ => {
                let arms = spelt.iter().zip(arms).map(|((pat, body), arm)| match &arm.body[..] {
                    [Stmt::Return(_)] => {
                        let mut tokens: Vec<_> = body.clone().into_iter().collect();
                        tokens.truncate(tokens.len() - usize::from(then != Then::Value));
                        quote!(#pat => #(#tokens)*,)
                    }
                    _ => quote!(#pat => { #body }),
                });
                let otherwise = is_partial.then(|| quote!(_ => {}));
                quote!(match #subject { #(#arms)* #otherwise })
            }
        }
    }

    pub fn binding(&self, local: Local) -> Option<TokenStream> {
        let (name, mutable) =
            (self.names.get(local)?, self.names.is_mutable(local).then(|| quote!(mut)));
        Some(quote!(#mutable #name))
    }

    fn bound(&self, local: Local, binds: Binds, inner: Option<TokenStream>) -> Option<TokenStream> {
        let Some(name) = self.names.get(local) else { return inner };
        let binding = match binds {
            Binds::Assigning => quote!(#name),
            Binds::ByReference if self.locals[local].ty != Type::Symbol => quote!(ref #name),
            Binds::ByReference | Binds::ByValue => self.binding(local)?,
        };
        Some(inner.map_or(binding.clone(), |inner| quote!(#binding @ #inner)))
    }

    fn pat(&mut self, pat: &Pat, binds: Binds) -> TokenStream {
        match pat {
            Pat::Any => quote!(_),
            Pat::Bind(local, inner) => {
                let inner = (**inner != Pat::Any).then(|| self.pat(inner, binds));
                self.bound(*local, binds, inner).unwrap_or(quote!(_))
            }
            Pat::Const(symbol) => self.module.literals.symbol(*symbol),
            Pat::Variant(name, inner) => {
                let (name, inner) = (ident(name), self.pat(inner, binds));
                quote!(#name(#inner))
            }
            Pat::Nothing => quote!(Nothing),
            Pat::Wide(value) => {
                let size = Literal::u64_unsuffixed(value.unsigned_abs());
                quote!(Wide(-#size))
            }
            Pat::Slice(pats, rest) => {
                let mut pats: Vec<_> = pats.iter().map(|pat| self.pat(pat, binds)).collect();
                if let Some((at, local)) = *rest {
                    pats.insert(
                        at,
                        local
                            .and_then(|local| self.bound(local, binds, Some(quote!(..))))
                            .unwrap_or(quote!(..)),
                    );
                }
                quote!([#(#pats),*])
            }
            Pat::Tuple(pats) => {
                tuple(&pats.iter().map(|pat| self.pat(pat, binds)).collect::<Vec<_>>())
            }
        }
    }

    fn values(&mut self, values: &[Value]) -> Vec<TokenStream> {
        values.iter().map(|value| self.value(value)).collect()
    }

    /// The value as a `Result`.
    fn result(&mut self, value: &Value) -> TokenStream {
        let function = match &value.op {
            Op::Call(callee) => self.module.function(*callee),
            Op::Runtime(name) => self.module.runtime(name),
            Op::Fit(callee, holes) => {
                let format = self.module.format(*callee, holes);
                quote!(#format.fit)
            }
            _ => quote!(Ok),
        };
        let args =
            if value.op.can_fail() { self.values(&value.args) } else { vec![self.value(value)] };
        quote!(#function(#(#args),*))
    }

    /// What a reference refers to, if it is written with `&`.
    fn referent(&mut self, value: &Value) -> Option<TokenStream> {
        match (&value.op, &value.args[..]) {
            (Op::Local(local, Mode::Borrow), _) if self.locals[*local].ty.is_owned() => {
                Some(self.value(&local.used(Mode::Place)))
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
        matches!(value.op, Op::Slice(..) | Op::Pure("from_ref"))
            || matches!(value.op, Op::Local(local, _) if self.locals[local].ty == Type::Slice)
    }

    /// What a reference refers to.
    fn place(&mut self, value: &Value) -> TokenStream {
        self.referent(value).unwrap_or_else(|| {
            let reference = self.value(value);
            quote!(*#reference)
        })
    }

    /// A value before `.` or `[`, where Rust looks through references by itself.
    fn receiver(&mut self, value: &Value) -> TokenStream {
        let value = if value.op == Op::Deref { &value.args[0] } else { value };
        self.referent(value).unwrap_or_else(|| self.value(value))
    }

    fn value(&mut self, value: &Value) -> TokenStream {
        if let Some(referent) = self.referent(value) {
            return quote!(&#referent);
        }
        match &value.op {
            Op::Local(local, mode) => {
                let name = self.names.get(*local);
                match mode {
                    Mode::Clone => quote!(#name.clone()),
                    Mode::Destination if self.locals[*local].ty != Type::Out => quote!(&mut #name),
                    _ => quote!(#name),
                }
            }
            Op::Symbol(symbol) => self.module.literals.symbol(*symbol),
            Op::Text(symbols) => {
                let text = text(symbols);
                quote!(#text)
            }
            Op::Constant(items) => self.module.literals.constant(items),
            Op::Large(lines) => quote!(large![#(#lines),*]),
            Op::Patterns(lines) => {
                let constants = self.values(&value.args);
                quote!({
                    static _TABLE: Patterns = Patterns::new(&[#(#lines),*], &[#(#constants),*]);
                    &_TABLE
                })
            }
            Op::Count(count) => {
                let count = Literal::usize_unsuffixed(*count);
                quote!(#count)
            }
            Op::Name(name) => {
                let name = &**name;
                quote!(#name)
            }
            Op::Site(site) => self.module.site(*site),
            Op::Rules => self.module.rules(),
            Op::Function(id) => self.module.function(*id),
            Op::Slice(0, 0) => self.value(&value.args[0]),
            // A user's crate may forbid indexing and `+`, and clippy finds them even in a macro.
            Op::Slice(left, right) => {
                let whole = self.receiver(&value.args[0]);
                let [left, right] = [*left, *right].map(Literal::usize_unsuffixed);
                quote!(#whole.trimmed(#left, #right))
            }
            Op::Deref => self.place(&value.args[0]),
            Op::Method(name) => {
                let (receiver, method, args) =
                    (self.receiver(&value.args[0]), ident(name), self.values(&value.args[1..]));
                let call = quote!(#receiver.#method(#(#args),*));
                if name.starts_with("skip_run") {
                    self.module.layout.probes.run(call)
                } else {
                    call
                }
            }
            Op::Call(_) | Op::Runtime(_) | Op::Fit(..) => {
                let result = self.result(value);
                quote!(#result?)
            }
            Op::Tuple | Op::Array | Op::Below | Op::Sum | Op::Equal | Op::And | Op::Pure(_) => {
                let args = self.values(&value.args);
                match value.op {
                    Op::Tuple => tuple(&args),
                    Op::Array => quote!([#(#args),*]),
                    Op::Below => quote!(0..#(#args)*),
                    Op::Sum => (args.into_iter())
                        .reduce(|sum, more| quote!(usize::wrapping_add(#sum, #more)))
                        .unwrap_or_default(),
                    Op::Equal => between(args, quote!(==)),
                    Op::Pure(name) => {
                        let function = self.module.runtime(name);
                        quote!(#function(#(#args),*))
                    }
                    _ => between(args, quote!(&&)),
                }
            }
            Op::Reference | Op::Var(..) => unreachable!("it has been spelt, or resolved"),
        }
    }
}

//! Passes the values of a `*$SIGNATURE` or a typed `*$NATIVE`. A value is one term. One that is
//! *spread*, written `..T`, has no outer parentheses.

use serde_core::Serialize;
use serde_core::de::DeserializeOwned;

use super::passes::{from_only_term, from_term};
use super::ser::to_term;
use crate::host::mismatch::Mismatch;
use crate::host::native::{NativeOutcome, NativeResult};
use crate::run::error::{Error, ErrorKind};
use crate::run::limits::catch_exhaustion;
use crate::run::site::Site;
use crate::storage::Term::{self, Br};
use crate::storage::{Expr, Take};

fn about(what: &str, mismatch: &Mismatch) -> Error {
    Error::other(format!("{what} does not fit the signature: {mismatch}"))
        .of_kind(ErrorKind::Mismatch)
}

fn write<T: Serialize + ?Sized>(value: &T, is_spread: bool) -> Result<Expr, Mismatch> {
    Ok(match to_term(value)? {
        Br(inner) if is_spread => inner,
        term => term.into(),
    })
}

fn read<T: DeserializeOwned>(terms: Expr, is_spread: bool) -> Result<T, Mismatch> {
    if !is_spread {
        return from_only_term(&terms);
    }
    // A value that is a symbol had no parentheses to lose.
    let symbol = terms.first().filter(|_| terms.len() == 1).and_then(Term::as_symbol);
    from_term(&Br(terms))
        .or_else(|error| symbol.and_then(|symbol| from_term(&symbol.into()).ok()).ok_or(error))
}

/// A call from Rust of the entry function that is declared as `name` at `at`.
pub struct TypedCall {
    name: &'static str,
    at: Site,
    terms: Expr,
}

impl TypedCall {
    pub fn new(name: &'static str, at: Site) -> TypedCall {
        TypedCall { name, at, terms: Expr::new() }
    }

    fn failure(&self, what: &str, mismatch: &Mismatch) -> Error {
        let cause = about(what, mismatch).to_string();
        Error::call(self.name, &cause, None, self.at).of_kind(ErrorKind::Mismatch)
    }

    fn pass<T: Serialize + ?Sized>(mut self, value: &T, is_spread: bool) -> Result<Self, Error> {
        catch_exhaustion(|| {
            let terms = write(value, is_spread).map_err(|it| self.failure("an argument", &it))?;
            self.terms += terms;
            Ok(self)
        })
    }

    pub fn term<T: Serialize + ?Sized>(self, value: &T) -> Result<TypedCall, Error> {
        self.pass(value, false)
    }

    pub fn spread<T: Serialize + ?Sized>(self, value: &T) -> Result<TypedCall, Error> {
        self.pass(value, true)
    }

    fn finish<T: DeserializeOwned>(mut self, entry: Entry, is_spread: bool) -> Result<T, Error> {
        let result = entry(std::mem::take(&mut self.terms))?;
        catch_exhaustion(|| read(result, is_spread).map_err(|it| self.failure("the result", &it)))
    }

    pub fn term_from<T: DeserializeOwned>(self, entry: Entry) -> Result<T, Error> {
        self.finish(entry, false)
    }

    pub fn spread_from<T: DeserializeOwned>(self, entry: Entry) -> Result<T, Error> {
        self.finish(entry, true)
    }
}

type Entry = fn(Expr) -> Result<Expr, Error>;

/// The argument of a native function, from which its parameters are taken in order.
pub struct TypedArguments {
    rest: Expr,
    /// How many parameters have been taken, and how many there are.
    taken: usize,
    count: usize,
}

impl TypedArguments {
    /// The signature has `count` parameters, of which one may be spread.
    pub fn new(arg: Expr, count: usize, has_spread: bool) -> Result<TypedArguments, Error> {
        let least = count - usize::from(has_spread);
        if arg.len() == least || (has_spread && arg.len() > least) {
            return Ok(TypedArguments { rest: arg, taken: 0, count });
        }
        let (bound, plural) =
            (if has_spread { "at least " } else { "" }, if least == 1 { "" } else { "s" });
        Err(about("the argument", &Mismatch::new(format!("{bound}{least} term{plural}"), &arg)))
    }

    fn take<T: DeserializeOwned>(&mut self, is_spread: bool) -> Result<T, Error> {
        self.taken += 1;
        let length = if is_spread { self.rest.len() - (self.count - self.taken) } else { 1 };
        read(self.rest.split_front(length), is_spread)
            .map_err(|error| about(&format!("argument {}", self.taken), &error))
    }

    pub fn term<T: DeserializeOwned>(&mut self) -> Result<T, Error> {
        self.take(false)
    }

    pub fn spread<T: DeserializeOwned>(&mut self) -> Result<T, Error> {
        self.take(true)
    }
}

fn result<T: Serialize>(outcome: impl NativeOutcome<T>, is_spread: bool) -> NativeResult {
    Ok(write(&outcome.into_result()?, is_spread).map_err(|error| about("the result", &error))?)
}

pub fn term_result<T: Serialize>(outcome: impl NativeOutcome<T>) -> NativeResult {
    result(outcome, false)
}

pub fn spread_result<T: Serialize>(outcome: impl NativeOutcome<T>) -> NativeResult {
    result(outcome, true)
}

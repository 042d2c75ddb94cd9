//! Refal modules with `*$TYPES`, and what they do when they run. The mistakes that the compiler
//! finds in such modules are tested beside it, in `own/tests.rs`.

pub mod ast;
pub mod ir;
#[cfg(test)]
mod tests;

pub mod span {
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct Span(pub u32);
}

use std::collections::HashMap;
use std::convert::Infallible;
use std::fmt;

use ast::*;

refal_rt::include_refal!(trees);
refal_rt::include_refal!(numbers);
refal_rt::include_refal!(lists);
refal_rt::include_refal!(borders);
refal_rt::include_refal!(general);
refal_rt::include_refal!(traced);

/// It can be neither cloned nor compared.
pub struct Schema(pub HashMap<String, Number>);

#[derive(Debug, PartialEq)]
pub struct Unbound(pub String);

impl fmt::Display for Unbound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is not bound", self.0)
    }
}

impl std::error::Error for Unbound {}

fn value_in(schema: &Schema, name: &str) -> Option<Number> {
    schema.0.get(name).copied()
}

fn unbound(name: String) -> Result<Infallible, Unbound> {
    Err(Unbound(name))
}

fn give_up() -> ! {
    panic!("it has given up")
}

fn note(log: &mut Vec<String>, text: &str) {
    log.push(text.into());
}

fn next(counter: &mut u32) -> u32 {
    *counter += 1;
    *counter
}

fn doubled(terms: refal_rt::Expr) -> refal_rt::Expr {
    terms.clone() + terms
}

fn halves(all: &[Number]) -> (Number, Vec<Number>) {
    (all.len() as Number / 2, all.iter().map(|it| it / 2).collect())
}

//! Hosts `prices.ref` twice: as any crate does, and with probes. The other files are its tests.
#![forbid(unsafe_code)]

#[cfg(test)]
mod failures;
#[cfg(test)]
mod threads;
#[cfg(test)]
mod watching;

use std::convert::Infallible;
use std::fmt;

use refal_rt::{Error, Expr};

refal_rt::include_refal!(prices);

pub mod traced {
    use super::{abandon, again, halt, price, reject};

    include!(concat!(env!("OUT_DIR"), "/traced/prices.rs"));
}

/// It is not `Clone`.
#[derive(Debug, PartialEq)]
pub struct Unknown(pub String);

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no price for {}", self.0)
    }
}

impl std::error::Error for Unknown {}

fn price(name: &str) -> Result<u32, Unknown> {
    match name {
        "tea" => Ok(250),
        "jam" => Ok(400),
        _ => Err(Unknown(name.into())),
    }
}

fn reject(count: u32) -> Result<Infallible, String> {
    Err(format!("{count} is no quantity"))
}

fn abandon() -> ! {
    std::panic::resume_unwind(Box::new("abandoned"))
}

fn halt(_: Expr) -> ! {
    abandon()
}

fn again(items: Expr) -> Result<Expr, Error> {
    Ok(prices::total(items)?.slice(..1))
}

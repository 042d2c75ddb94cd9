//! Hosts the modules in `refal`, as a user's crate would. The other files are its tests.
#![forbid(unsafe_code)]

#[cfg(test)]
mod calling;
#[cfg(test)]
mod characters;
#[cfg(test)]
mod closures;
#[cfg(test)]
mod contexts;
#[cfg(test)]
mod limits;
#[cfg(test)]
mod metacode;
#[cfg(test)]
mod signatures;

use std::cell::RefCell;

use serde::{Deserialize, Serialize};

refal_rt::include_refal!(effects);
refal_rt::include_refal!(typed);

// Each of these three has the name of a type of the runtime.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Expr {
    Nil,
    Leaf(i32),
    Pair(Box<Expr>, Box<Expr>),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Module {
    name: String,
    items: Vec<Expr>,
}

type Result = std::result::Result<i64, String>;

thread_local! {
    static NOTES: RefCell<Vec<String>> = RefCell::default();
}

mod arithmetic {
    pub fn gcd(a: u64, b: u64) -> Result<u64, &'static str> {
        match (a, b) {
            (0, 0) => Err("zero has no greatest divisor"),
            (_, 0) => Ok(a),
            _ => gcd(b, a % b),
        }
    }
}

macro_rules! levels {
    ($($level:ident)*) => {$(
        pub mod $level {
            use refal_rt::{Error, Expr};

            include!(concat!(env!("OUT_DIR"), "/", stringify!($level), "/runaway.rs"));
            include!(concat!(env!("OUT_DIR"), "/", stringify!($level), "/natives.rs"));
            include!(concat!(env!("OUT_DIR"), "/", stringify!($level), "/meta.rs"));

            fn square(side: u32) -> u32 {
                side * side
            }

            fn shout(text: Expr) -> Expr {
                text.to_string().to_uppercase().into()
            }

            fn join(separator: char, parts: &[String], limit: usize) -> String {
                parts[..limit].join(&separator.to_string())
            }

            fn note(text: String) {
                crate::NOTES.with_borrow_mut(|notes| notes.push(text));
            }

            fn callback(arg: Expr) -> Result<Expr, Error> {
                natives::bounce(arg)
            }

            fn swallow(arg: Expr) -> Expr {
                natives::bounce(arg).unwrap_or_default()
            }

            fn panic() {
                std::panic::resume_unwind(Box::new("from the native function"));
            }
        }
    )*};
}

levels!(o0 o1 o2);

/// Makes each of the tests three times, with the module of each level in scope.
#[cfg(test)]
macro_rules! at_each_level {
    ($module:ident: $($test:item)*) => {
        mod o0 { use super::*; use crate::o0::$module::*; $($test)* }
        mod o1 { use super::*; use crate::o1::$module::*; $($test)* }
        mod o2 { use super::*; use crate::o2::$module::*; $($test)* }
    };
}
#[cfg(test)]
use at_each_level;

/// Runs `body` on a thread with a stack of 256 KiB.
#[cfg(test)]
fn on_small_stack<T: Send + 'static>(body: fn() -> T) -> T {
    std::thread::Builder::new().stack_size(256 << 10).spawn(body).unwrap().join().unwrap()
}

//! Test cases for `wasm32-unknown-unknown`, where Rust's own harness can print nothing.
//!
//! `run.mjs` runs them all in one instance, so each also shows that the errors of those before it
//! have left the instance usable. A case that fails panics, which is a trap.

// An export needs `no_mangle`.
#![allow(unsafe_code)]

mod calling;
mod lacking;
mod limits;

use std::cell::RefCell;

type Case = (&'static str, fn());

macro_rules! cases {
    ($($name:ident),* $(,)?) => {
        pub const CASES: &[$crate::Case] = &[$((stringify!($name), $name)),*];
    };
}
use cases;

const GROUPS: &[&[Case]] = &[limits::CASES, lacking::CASES, calling::CASES];

thread_local! {
    /// The name of the last case, and the message of its panic.
    static REPORT: RefCell<String> = const { RefCell::new(String::new()) };
}

#[unsafe(no_mangle)]
extern "C" fn case_count() -> usize {
    GROUPS.concat().len()
}

#[unsafe(no_mangle)]
extern "C" fn run_case(index: usize) {
    std::panic::set_hook(Box::new(|panic| REPORT.set(format!("{}: {panic}", REPORT.take()))));
    let (name, case) = GROUPS.concat()[index];
    REPORT.set(name.into());
    case();
}

#[unsafe(no_mangle)]
extern "C" fn report_start() -> *const u8 {
    REPORT.with_borrow(|report| report.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn report_length() -> usize {
    REPORT.with_borrow(String::len)
}

/// An expression in the notation of Refal source.
fn expr(text: &str) -> refal_rt::Expr {
    text.parse().unwrap()
}

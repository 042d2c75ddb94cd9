//! The runtime against independent models, on inputs drawn from a fixed seed.

mod arithmetic;
mod depth;
mod formats;
mod notation;
mod sandbox;
mod search;
#[cfg(feature = "serde")]
mod serde_format;
mod sources;
mod store;
mod values;

use proptest::test_runner::{Config, RngSeed};
use refal_rt::compiler::{Builtin, Context, run_in};
use refal_rt::generated::{Chars, Module, Result, Site};
use refal_rt::{Error, Expr};

static MODULE: Module = Module::new("test.ref", Chars::Bytes, &[], &[]);
static AT: Site = MODULE.line(1);

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

fn run<T>(body: impl FnOnce() -> Result<T>) -> Result<T, Error> {
    run_in(&mut Context::default(), body)
}

fn call(builtin: Builtin, arg: Expr) -> Result<Expr, Error> {
    run(|| builtin.call(arg, AT))
}

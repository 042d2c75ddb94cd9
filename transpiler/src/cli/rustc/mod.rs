//! From a program to its executable: finding rustc, calling it, and keeping what it makes.
//! `rustfmt` calls the formatter of the same toolchain.

mod cache;
mod compile;
mod pool;
mod rustfmt;
mod scratch;
mod store;
mod toolchain;

pub use cache::Cache;
pub use compile::Flavour;
pub use rustfmt::formatted;
pub use scratch::Scratch;

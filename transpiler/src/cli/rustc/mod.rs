//! From a program to its executable: finding rustc, calling it, and keeping what it makes.
//! `rustfmt` calls the formatter of the same toolchain.

pub mod background;
mod cache;
mod code;
mod compile;
mod pool;
mod rustfmt;
mod scratch;
mod store;
mod toolchain;

pub use cache::{Cache, Order};
pub use compile::Flavour;
pub use rustfmt::formatted;
pub use scratch::Scratch;

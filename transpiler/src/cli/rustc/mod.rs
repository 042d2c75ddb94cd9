//! From a program to its executable: finding rustc, calling it, and keeping what it makes.

mod cache;
mod compile;
mod pool;
mod scratch;
mod store;
mod toolchain;

pub use cache::Cache;
pub use compile::Flavour;
pub use scratch::Scratch;

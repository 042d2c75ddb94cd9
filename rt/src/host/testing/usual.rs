//! The defaults of the command and of `cargo test`.

pub const SEED: u64 = 1;
pub const CASES: usize = 300;
pub const SECONDS: f64 = 10.0;
pub const MEBIBYTES: usize = 512;

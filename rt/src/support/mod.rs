//! What only generated code calls, beside the built-ins.

pub(crate) mod constants;
pub(crate) mod data;
pub(crate) mod deferred;
pub(crate) mod fit;
mod forms;
mod macros;
pub(crate) mod open_field;
pub(crate) mod patterns;
pub(crate) mod runs;
pub(crate) mod slices;

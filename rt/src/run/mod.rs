//! A run of Refal code: how it fails, its limits, its store and channels, and how it starts and ends.

pub(crate) mod channels;
pub(crate) mod context;
pub(crate) mod error;
pub(crate) mod exit;
pub(crate) mod failure;
pub(crate) mod limits;
pub(crate) mod lines;
pub(crate) mod modes;
mod pending;
pub(crate) mod program;
#[cfg(all(refal_standalone, target_os = "linux"))]
mod record;
pub(crate) mod scratch;
pub(crate) mod site;
pub(crate) mod steps;
pub(crate) mod store;
mod store_index;
pub(crate) mod streams;
pub(crate) mod watch;

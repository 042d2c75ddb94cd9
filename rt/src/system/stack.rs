//! How deep calls may nest.
//!
//! A recursive function asks `stack_low` on entry, and if so calls itself again through `grow`.
//! A library continues on one of its `segments`, whatever the thread's own stack is like. A
//! standalone program instead runs on one `reserved_stack`, which lies in a `region` of addresses.
//! So only memory limits their depth. But on a target that cannot switch stacks a library has a
//! `bounded_stack`, and a call ends where that `is_used_up`.

#[cfg(not(refal_standalone))]
pub use super::library_stack::*;
#[cfg(refal_standalone)]
pub use super::reserved_stack::*;
#[cfg(refal_parallel)]
pub(crate) use super::stack_position::position;
pub use super::stack_position::stack_low;

/// What `is_used_up` counts for each turn of a recursion through the host's code, serde's included.
pub(crate) type HostFrames = [u8; 2048];

//! What the runtime asks of the operating system: time, memory and stack. It knows nothing of Refal.
//!
//! | Files | Job |
//! |---|---|
//! | `clock`, `address_space`, `physical_memory` | What `std` does not tell or do |
//! | `memory_limit`, `meter`, `budget` | The limits of a call, and what it has used of them |
//! | `exhaustion` | How a call ends when memory cannot be had |
//! | `allocator`, `pages` | The memory of a process that is ours |
//! | `stack` and the files behind it | Call depth that only memory limits |
#![allow(unsafe_code)]

pub(crate) mod address_space;
pub(crate) mod allocator;
pub(crate) mod budget;
pub(crate) mod clock;
pub(crate) mod exhaustion;
pub(crate) mod memory_limit;
pub(crate) mod meter;
#[cfg(all(refal_standalone, target_os = "linux", target_pointer_width = "64"))]
pub(crate) mod pages;
mod physical_memory;
#[cfg(refal_standalone)]
mod region;
#[cfg(refal_standalone)]
mod reserved_stack;
#[cfg(not(refal_standalone))]
mod segments;
pub(crate) mod stack;
mod stack_position;

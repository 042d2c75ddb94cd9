//! What the runtime asks of the operating system: time, memory and stack. It knows nothing of Refal.
//!
//! | Files | Job |
//! |---|---|
//! | `clock`, `address_space`, `parent`, `physical_memory`, `process` | What `std` does not tell or do on every target |
//! | `files`, `access` | The files that a program opens |
//! | `sandbox`, `memory_files`, `embedder` | What stands for the system in a web page |
//! | `memory_limit`, `meter`, `budget` | The limits of a call, and what it has used of them |
//! | `exhaustion` | How a call ends when memory cannot be had |
//! | `allocator`, `pages` | The memory of a process that is ours |
//! | `stack` and the files behind it | How deep calls may nest |
#![allow(unsafe_code)]

pub(crate) mod access;
// Some of it is for the `allocator` alone.
#[cfg_attr(not(feature = "compiler"), allow(dead_code))]
pub(crate) mod address_space;
#[cfg(any(refal_standalone, feature = "compiler"))]
pub(crate) mod allocator;
pub(crate) mod budget;
pub(crate) mod clock;
#[cfg(all(feature = "compiler", target_family = "wasm"))]
pub mod embedder;
pub(crate) mod exhaustion;
pub(crate) mod files;
#[cfg(not(refal_standalone))]
#[cfg_attr(
    any(
        all(
            unix,
            any(
                target_arch = "x86_64",
                target_arch = "aarch64",
                target_arch = "riscv64",
                target_arch = "x86"
            )
        ),
        all(target_os = "linux", target_arch = "arm"),
        all(windows, target_arch = "x86_64")
    ),
    path = "segments/mod.rs"
)]
#[cfg_attr(
    not(any(
        all(
            unix,
            any(
                target_arch = "x86_64",
                target_arch = "aarch64",
                target_arch = "riscv64",
                target_arch = "x86"
            )
        ),
        all(target_os = "linux", target_arch = "arm"),
        all(windows, target_arch = "x86_64")
    )),
    path = "bounded_stack.rs"
)]
mod library_stack;
#[cfg(feature = "compiler")]
pub(crate) mod memory_files;
pub(crate) mod memory_limit;
pub(crate) mod meter;
#[cfg(all(refal_standalone, target_os = "linux", target_pointer_width = "64"))]
pub(crate) mod pages;
#[cfg(all(refal_standalone, target_os = "linux"))]
pub(crate) mod parent;
mod physical_memory;
pub(crate) mod process;
#[cfg(refal_standalone)]
mod region;
#[cfg(refal_standalone)]
mod reserved_stack;
#[cfg(feature = "compiler")]
pub(crate) mod sandbox;
pub(crate) mod stack;
mod stack_position;

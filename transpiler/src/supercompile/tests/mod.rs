//! Each part of the supercompiler alone, by example.

mod driving;
mod folding;
mod generalisation;
mod passes;
mod support;
mod whistle;

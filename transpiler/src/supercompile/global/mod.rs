//! Global analysis: facts about whole functions and loops, which driving cannot see.
//!
//! It takes functions of one parameter that count no steps. `analyse_loops` rewrites the program so
//! that one more round of supercompilation profits from a fact; the other passes clean up.

mod analyser;
mod answers;
mod branches;
mod cases;
mod conditions;
mod dead_parameters;
mod input_formats;
mod monomials;
mod output_formats;
mod passes;
mod peeling;
mod rejections;
mod wrappers;

pub use dead_parameters::has_blank;
pub use passes::{analyse_loops, clean_branches, merge_duplicates, share_calls};
pub use peeling::peel_loops;
pub use wrappers::absorb_wrappers;

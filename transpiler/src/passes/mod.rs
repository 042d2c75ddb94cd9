//! The passes from graph to graph. Each keeps the program's meaning, and is tested alone.

mod adapters;
mod conditions;
mod data;
mod defer;
mod dispatch;
mod flow;
mod forks;
mod formats;
mod metacode;
mod nodes;
mod opaque;
mod opened;
mod prune;
mod specialise;
mod split;
mod steps;
#[cfg(test)]
mod tests;
mod text;
mod unchanged;

pub use adapters::add_adapters;
pub use conditions::split_conditions;
pub use data::{choose_types, choose_words};
pub use defer::defer_joins;
pub use dispatch::expand_mu;
pub use forks::{add_forks, is_forking};
pub use formats::infer_formats;
pub use metacode::{names_freezer, names_up};
pub use opaque::{drop_closure_tests, guard_opaque_terms, has_reserved_words, hide_unnamed_values};
pub use opened::open_parentheses;
pub use prune::prune;
pub use split::{MAX_WEIGHT, split_long_code};
pub use steps::{drop_step_counts, names_step, step_readers};
pub use text::choose_texts;
pub use unchanged::return_unchanged_arguments;

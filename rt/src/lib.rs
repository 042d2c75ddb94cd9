//! The runtime of Refal-5 programs compiled by refal2rs: values, built-ins, input and output.
//!
//! A crate that ships Refal compiles it from `build.rs` with `refal-build`, brings the result in
//! with [`include_refal!`], and passes [`Expr`]s to its entry functions.
//!
//! ```
//! use refal_rt::{Expr, Symbol, Term};
//!
//! let expr: Expr = "Sum (1 2) 'ab'".parse()?;
//! assert_eq!(expr.to_string(), "Sum (1 2 )ab");
//! assert!(matches!(&expr[..], [_, Term::Br(numbers), ..] if numbers.len() == 2));
//! assert_eq!(expr[2], Term::Sym(Symbol::char('a')));
//! # Ok::<(), refal_rt::Error>(())
//! ```

// There a `Stop` has no values, so what follows the making of one is unreachable; and what only
// libraries and the compiler call is unused.
#![cfg_attr(refal_standalone, allow(unreachable_code, unused, clippy::enum_variant_names))]

mod builtins;
mod context;
mod deferred;
mod error_kind;
mod failure;
mod fit;
#[cfg(not(refal_standalone))]
mod host;
#[cfg(not(refal_standalone))]
mod interpreter;
mod limits;
mod machine;
mod macros;
mod memory;
mod notation;
mod opaque;
#[cfg(refal_parallel)]
mod parallel;
mod patterns;
mod piece;
#[cfg(refal_profile)]
mod profile;
mod program;
mod runs;
mod scratch;
#[cfg(not(refal_standalone))]
mod sources;
mod storage;
mod symbol;
mod system;
mod term;
mod trim;
mod vocabulary;

pub use context::Context;
pub use error_kind::ErrorKind;
pub use failure::Error;
#[cfg(not(refal_standalone))]
pub use host::{IntoIter, SendExpr, View};
#[cfg(feature = "serde")]
pub use host::{from_expr, to_expr};
pub use limits::CancelToken;
pub use storage::Expr;
pub use symbol::Symbol;
pub use term::Term;

/// What generated code uses. It is no part of the public interface, and changes with any release.
#[doc(hidden)]
pub mod generated {
    pub use crate::Term::{Br, Sym};
    pub use crate::builtins::compiled::*;
    pub use crate::deferred::*;
    pub use crate::failure::{Never, Result, fail};
    pub use crate::fit::Format;
    #[cfg(feature = "serde")]
    pub use crate::host::serde::signature::*;
    #[cfg(not(refal_standalone))]
    pub use crate::host::{literal::ExprSoFar, native::*, require_version};
    pub use crate::limits::{count_step, leave_pending};
    pub use crate::machine::rules::RulesText;
    pub use crate::machine::{ev_met, up_plan};
    #[cfg(refal_parallel)]
    pub use crate::parallel::{fork, join, may_fork};
    pub use crate::patterns::Patterns;
    pub use crate::piece::Few::{Nothing, One, Wide};
    pub use crate::piece::{Build, Few, Parens, Piece, ascii};
    #[cfg(refal_profile)]
    pub use crate::profile::{Counter, Profiled, start_profile};
    pub use crate::program::{Module, Site, enter, run_program, tick};
    pub use crate::runs::{Runs, Times};
    pub use crate::storage::large::LargeConstant;
    #[cfg(refal_parallel)]
    pub use crate::storage::parcel::trust_tasks;
    pub use crate::storage::stack::{grow, stack_low};
    pub use crate::storage::{Take, bracket, constant};
    pub use crate::symbol::{Chars, Literal, reserved, word};
    pub use crate::term::{Inner, likely_places};
    pub use crate::trim::Trim;
    pub use crate::vocabulary::{Spelling, spelling};
    pub use crate::{
        Error, Expr, Symbol, Term, byte, ch, constant_terms as terms, large, num, text, words,
    };
    pub use std::ops::ControlFlow::{self, Break, Continue};
    pub use std::slice::from_ref;

    /// For a crate that depends on this one under another name. Unlike a named import, a glob of
    /// it may be repeated.
    pub mod own_name {
        pub use crate as refal_rt;
    }
}

/// What the compiler and its interpreter use besides. No part of the public interface either.
#[doc(hidden)]
#[cfg(not(refal_standalone))]
pub mod compiler {
    pub use crate::builtins::metacode::{CLOSE, OPEN};
    pub use crate::builtins::{Builtin, builtin_named};
    pub use crate::context::Context;
    pub use crate::deferred::link;
    pub use crate::failure::{Stop, shown_up_to};
    pub use crate::interpreter::Interpreter;
    pub use crate::machine::inspect::{Inspect, Miss, Needed, Pending, flush_output};
    pub use crate::machine::rules::{Function, Link, Rules};
    pub use crate::machine::{Event, Line, Machine, Observer};
    pub use crate::notation::{is_identifier, is_name_byte, unescape};
    pub use crate::opaque::{CLOSURE, MARK_NAMES, NAMED, SWAP};
    pub use crate::opaque::{is_reserved, reserved_name, shown_name, shown_part, source_name};
    pub use crate::program::run_in;
    pub use crate::sources::SOURCES;
    pub use crate::storage::budget::{
        allocator::{Allocator, watch_stack},
        system::address_limit,
    };
    #[cfg(fuzzing)]
    pub use crate::storage::model::check_storage;
    pub use crate::symbol::{Class, byte, class, name_of};
    pub use crate::vocabulary::{intern, intern_reserved};
}

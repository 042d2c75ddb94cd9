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

// The core, in layers. Each uses only those before it.
mod system;

mod storage;

mod values;

mod arithmetic;

mod run;

mod builtins;

mod support;

// The other parts use the core, which never names them. Tools see more of `machine` and `rules`
// than generated code does.
mod embedded;
#[cfg(all(any(test, fuzzing), not(refal_standalone)))]
mod fuzzing;
#[cfg(not(refal_standalone))]
mod host;
#[cfg(feature = "evaluator")]
#[cfg_attr(not(feature = "compiler"), allow(dead_code, unused_imports))]
mod machine;
#[cfg(refal_parallel)]
mod parallel;
#[cfg(refal_profile)]
mod profile;
#[cfg_attr(not(feature = "compiler"), allow(dead_code, unused_imports))]
mod rules;
#[cfg(feature = "sources")]
mod sources;

#[cfg(not(refal_standalone))]
pub use host::{CancelToken, IntoIter, Profile, SendContext, SendExpr, View};
#[cfg(feature = "serde")]
pub use host::{from_expr, to_expr};
pub use run::context::Context;
pub use run::error::{Error, ErrorKind};
pub use storage::{Expr, Symbol, Term};

/// What generated code uses. It is no part of the public interface, and changes with any release.
#[doc(hidden)]
pub mod generated {
    pub use crate::Term::{Br, Sym};
    pub use crate::builtins::arithmetic::{
        add, compare, div, divmod, modulo, mul, numb, numb_of_text, sub, symb, unlikely,
    };
    pub use crate::builtins::dispatch::{
        by_name, counted, function_name, list_of_builtin, mu_at, unsupported,
    };
    pub use crate::builtins::expression_files::{de_sysfun, sysfun};
    pub use crate::builtins::io::{
        card, card_text, close, free_channel, get, get_text, open, print, prout, put, putout, write,
    };
    pub use crate::builtins::metacode::{dn, freeze, freezer};
    pub use crate::builtins::order::{term_hash, term_order};
    pub use crate::builtins::sort::sort_along;
    pub use crate::builtins::split::*;
    pub use crate::builtins::store::{br, bury, cp, dg, dgall, rebury, rp};
    pub use crate::builtins::symbols::*;
    pub use crate::builtins::system::*;
    pub use crate::builtins::tree::{tree_get, tree_put};
    pub use crate::embedded::{RulesText, ev_met, up_plan};
    #[cfg(not(refal_standalone))]
    pub use crate::host::own;
    #[cfg(feature = "serde")]
    pub use crate::host::serde::signature::*;
    #[cfg(not(refal_standalone))]
    pub use crate::host::testing as refal_testing;
    #[cfg(not(refal_standalone))]
    pub use crate::host::{entry::enter, literal::ExprSoFar, native::*, probes::*};
    #[cfg(refal_parallel)]
    pub use crate::parallel::{fork, join, may_fork};
    #[cfg(refal_profile)]
    pub use crate::profile::{Activity, Counter, Profiled, start_profile};
    pub use crate::run::failure::{Never, Result, call_undefined, fail};
    pub use crate::run::limits::leave_pending;
    pub use crate::run::lines::Lines;
    pub use crate::run::program::run_program;
    pub use crate::run::site::{Module, Site};
    pub use crate::run::steps::{count_locals, count_step, grow, tick};
    pub use crate::storage::symbol::{Literal, reserved, word};
    #[cfg(refal_parallel)]
    pub use crate::storage::threads::transfer::trust_tasks;
    pub use crate::storage::{
        Counted, Inner, InnerText, IntoText, Letter, Take, Text, bracket, constant, enclose,
    };
    pub use crate::support::constants::{LargeConstant, ascii};
    pub use crate::support::data::{Data, DataPart, Variant, Words};
    pub use crate::support::deferred::*;
    pub use crate::support::fit::Format;
    pub use crate::support::open_field::OpenField;
    pub use crate::support::patterns::Patterns;
    pub use crate::support::runs::{Runs, Times};
    pub use crate::support::slices::{Strings, Trim, likely_places};
    pub use crate::system::stack::stack_low;
    pub use crate::values::piece::SmallExpr::{Nothing, One, Wide};
    pub use crate::values::piece::{Build, Parens, Piece, SmallExpr};
    pub use crate::values::text::Chars;
    pub use crate::values::text_piece::to_terms;
    pub use crate::values::vocabulary::{Spelling, spelling};
    #[cfg(not(refal_standalone))]
    pub use crate::words;
    pub use crate::{
        Error, Expr, Symbol, Term, byte, ch, constant_terms as terms, large, letter, num, text,
        vocabulary,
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
#[cfg(feature = "compiler")]
pub mod compiler {
    pub use crate::builtins::table::{Builtin, builtin_named};
    #[cfg(fuzzing)]
    pub use crate::fuzzing::check_storage;
    pub use crate::run::context::Context;
    pub use crate::run::error::{help_if_cut, most_shown};
    pub use crate::run::failure::Stop;
    pub use crate::run::program::run_in;
    #[cfg(feature = "sources")]
    pub use crate::sources::SOURCES;
    pub use crate::storage::symbol::{Class, byte, class, is_reserved};
    pub use crate::support::deferred::link;
    pub use crate::system::{
        address_space::address_limit,
        allocator::{Allocator, watch_stack},
    };
    pub use crate::values::notation::{shown_up_to, unescape};
    pub use crate::values::opaque::{BOX_MARK, Opaque, function_symbol, shown_name};
    pub use crate::values::vocabulary::{intern, is_identifier, is_name_byte, name_of};

    /// What stands for the operating system in a web page.
    pub mod sandbox {
        #[cfg(target_family = "wasm")]
        pub use crate::system::embedder;
        pub use crate::system::{memory_files::MemoryFiles, sandbox::Sandbox};
    }

    pub mod rules {
        pub use crate::rules::*;
    }

    #[cfg(feature = "evaluator")]
    pub mod machine {
        pub use crate::machine::*;
    }

    /// The parts of the core that only an evaluator needs.
    #[cfg(feature = "evaluator")]
    pub mod evaluation {
        pub use crate::builtins::arithmetic::{of_digits, takes};
        pub use crate::machine::stacks::{ShrinkSchedule, Stacks};
        pub use crate::run::steps::{renew_allowance, steps};
        pub use crate::storage::tails::{move_tail, take_tail};
        pub use crate::system::budget::{has_grown, tell_of_growth};
        pub use crate::system::meter::take_step;
        pub use crate::system::stack::{grow, stack_low};
        pub use crate::values::opaque::{is_closure, is_marked};
    }
}

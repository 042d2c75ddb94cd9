//! Every fixed limit of the supercompiler. Those that `--budget` multiplies are in `Options`.

use std::fmt;

// What counts as what.

/// Fewer known terms than this are a tag or a message. More are a program to be interpreted.
pub const PROGRAM_SIZE: usize = 8;
/// A longer sequence costs work to build, even if it is known, since attempts keep what they build.
pub const FREELY_COPIED: usize = 64;
/// How many times a step counts when it is saved inside a loop.
pub const TURNS_OF_A_LOOP: usize = 8;

// Driving. Beyond these it leaves a test or a call as it is.

/// The most places that a search through known terms is unrolled to.
pub const MAX_UNROLLED: usize = 256;
/// A known value larger than this is compared as a whole, and not spelt out as a pattern.
pub const MAX_SPELT: usize = 40;
/// The most tests in one restriction, and the most branches of a node that give restrictions.
pub const MAX_RESTRICTION: usize = 24;
pub const MAX_RESTRICTIONS: usize = 128;
/// The most cases that are tried to show that earlier branches leave nothing.
pub const MAX_CASES: usize = 24;
/// How deep conditions may nest within one transient step.
pub const MAX_DEPTH: usize = 200;
/// A larger result with calls in it is not copied just to save one call.
pub const MAX_COPIED: usize = 24;
/// The longest argument that a built-in is computed on.
pub const MAX_OPERAND: usize = 1000;
/// The most variables that a continuation takes, and the most conditions in its sentence.
pub const MAX_LIVE: usize = 32;
/// The most goals in a proof that a call is total, and the most values that one goal looks into.
pub const MAX_GOALS: usize = 24;
pub const MAX_EXPANSIONS: usize = 3;
/// The most tasks in a row that drive some other call than their first.
pub const MAX_LEAD: u8 = 16;

// Configurations. Beyond these an attempt ends: see `Limit`.

pub const MAX_SIZE: usize = 20_000;
/// The most calls in one that have been looked at and cannot take a step.
pub const MAX_CALLS: usize = 256;
/// The most tasks that may wait for each other.
pub const MAX_ANCESTORS: usize = 600;

// Tasks.

pub const MAX_TASK: usize = 32;
pub const MAX_PARAMETERS: usize = 64;
/// The most functions for tasks that differ only in their restrictions.
pub const MAX_VERSIONS: usize = 4;

// The whistle.

/// It blows once a task has grown this often after the same sentences, in whatever order.
pub const MAX_RETURNS: usize = 12;
/// The most tasks in a row that it passes over, since they only look at a term just taken.
pub const MAX_LOOKS: usize = 32;
/// A count down from a larger number than this is a loop, not something to unroll.
pub const SMALL_NUMBER: u32 = 8;
/// Embedding is exponential in the depth of terms. After this many comparisons it counts as found.
pub const MAX_COMPARISONS: u32 = 50_000;
/// The most steps that are spent on finding whether one task is an instance of another.
pub const MAX_MATCHING: usize = 200;

// Attempts.

/// How many times the work of an attempt may be halved for the overruns of others.
pub const MAX_HALVINGS: u32 = 3;
/// After this many costly refusals of tasks on one interpreted program, no more are tried.
pub const MAX_COSTLY_REFUSALS: u32 = 2;

// The residual.

/// The most that a result may have around a call that is inlined, since each of its results gets
/// a copy.
pub const MAX_CONTEXT: usize = 12;
/// The same in Refal, where each copy saves a step.
pub const MAX_PRINTED_CONTEXT: usize = 80;
/// The largest function that is inlined in several places, to save a step in Refal.
pub const MAX_INLINED: usize = 120;
/// The most turns of a loop that a task which starts it makes itself, and its size with them.
pub const MAX_PEELED_TURNS: usize = 2;
pub const MAX_PEELED_SIZE: usize = 40;

// Global analysis.

/// The most times that a program is supercompiled, each with what was found in the last.
pub const MAX_ROUNDS: usize = 8;
/// Functions that differ only further away than this many calls are not told apart in time, and
/// then none are taken for the same.
pub const MAX_REFINEMENTS: usize = 64;
/// The work of cleaning one function's branches, as a multiple of that for one task.
pub const SHARE_OF_CLEANING: usize = 4;
/// The most constants that a function may give, for its callers to be tried on each.
pub const MAX_ANSWERS: usize = 8;
/// How often one output format is widened before those of its cycle are given up.
pub const MAX_WIDENINGS: usize = 20;
/// The largest result that monomials are guessed from, and the most guesses.
pub const MAX_GUESSED: usize = 32;
pub const MAX_GUESSES: usize = 500;
/// How many times a guess may have a parameter that is empty in the sentence which it comes from.
pub const MAX_UNSEEN: usize = 3;

/// A fixed limit that has ended an attempt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Size,
    Calls,
    Ancestors,
    Parameters,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Size => write!(f, "a configuration has more than {MAX_SIZE} terms"),
            Limit::Calls => write!(f, "a configuration has more than {MAX_CALLS} calls"),
            Limit::Ancestors => write!(f, "its process tree is more than {MAX_ANCESTORS} deep"),
            Limit::Parameters => write!(f, "it has more than {MAX_PARAMETERS} unknown parts"),
        }
    }
}

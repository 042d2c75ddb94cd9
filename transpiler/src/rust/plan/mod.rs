//! Turns the graph of one function into `Code`.
//!
//! The rule is *match, then take*. While a miss is still possible, variables are references into
//! the untouched parameters. Once a result is certain, it is planned in terms of variables, and
//! just those are moved out of their buffers.
//!
//! A file uses only those of the rows below its own:
//!
//! | Files | What they plan |
//! |---|---|
//! | `matching` | The choice among clauses |
//! | `tables`, `conditions` | Large patterns, and the values of conditions |
//! | `rows`, `coverage`, `results` | One Rust pattern, and the way out of the function |
//! | `calls`, `take` | The order of calls, and the moves out of what was matched |
//! | `arguments`, `builtins` | One call, whose argument has been evaluated |
//! | `temporaries` | The locals that hold intermediate values |
//! | `data` | The values of generated enums |
//! | `text` | Texts |
//! | `tails` | Deferred tails |
//! | `build` | Values without calls |
//! | `constants`, `rejoin` | Literals, and what need not be built |
//! | `planner` | Nothing: it is the state |
//! | `runs`, `spelt` | Nothing: they find the sentences that walk along a run of one symbol, and strings in patterns |

mod arguments;
mod build;
mod builtins;
mod calls;
mod conditions;
mod constants;
mod coverage;
mod data;
mod matching;
mod planner;
mod rejoin;
mod results;
mod rows;
mod runs;
mod spelt;
mod tables;
mod tails;
mod take;
mod temporaries;
mod text;

use super::code::Code;
use super::conventions::Conventions;
use crate::graph::{End, FnId, Node};
use planner::{Clause, Planner};

/// The code moves every owned value that it uses, and drops none: the passes settle both.
pub fn plan(conventions: &Conventions, id: FnId) -> Code {
    let function = &conventions.program[id];
    let failure = Node::leaf(End::Fail(function.failure()));
    let mut planner = Planner::new(conventions, id);
    let clauses = [&function.body, &failure].map(|node| Clause::new(node, &planner.scope));
    let body = planner.choose(clauses.into());
    Code { locals: planner.locals, params: planner.params, out: planner.out, body }
}

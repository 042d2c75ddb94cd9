//! Gives each cycle of calls one check of the stack.
//!
//! A depth-first search meets each cycle at a call that leads back to a function still being
//! searched, and that function gets the check. Jumps take no stack, so a loop counts as one function.

use rustc_hash::FxHashSet;

use super::calling::Conventions;
use crate::graph::deferrals::is_dispatcher;
use crate::graph::{Call, Callee, FnId};

#[derive(Clone, Copy, PartialEq)]
enum State {
    New,
    Open,
    Done,
}

/// Whether each loop checks the stack, by its first member.
pub(super) fn stack_checks(conventions: &Conventions) -> Vec<bool> {
    let program = conventions.program;
    let count = program.functions.len();
    let (mut states, mut checks) = (vec![State::New; count], vec![false; count]);
    // Most cycles go through a dispatcher of `Mu`, so searches had best begin there.
    for id in program.ids().filter(|&id| is_dispatcher(&program[id])).chain(program.ids()) {
        search(conventions, id, &mut states, &mut checks);
    }
    checks
}

fn search(conventions: &Conventions, id: FnId, states: &mut [State], checks: &mut [bool]) {
    let members = conventions.loops.group(id);
    let head = members[0].0 as usize;
    if states[head] != State::New {
        return checks[head] |= states[head] == State::Open;
    }
    states[head] = State::Open;
    for &member in members {
        let body = &conventions.program[member].body;
        let jumps = body.results().into_iter().filter_map(|items| conventions.jump(member, items));
        let jumps: FxHashSet<*const Call> = jumps.map(|(_, it)| std::ptr::from_ref(it)).collect();
        body.for_each_call(&mut |call| match call.callee {
            Callee::Function(callee) if !jumps.contains(&std::ptr::from_ref(call)) => {
                search(conventions, callee, states, checks)
            }
            _ => {}
        });
    }
    states[head] = State::Done;
}

//! Which calls share an instance of a function, and which get one of their own.
//!
//! A helper is a function that is small, with its cycle and the helpers that it calls. Each call of
//! one has a new context, while the budget lasts. So `Map` does not mix the lists of its users.

use crate::graph::{Cycles, FnId, Program};

/// The most weight that a helper may have.
const MAX_HELPER: usize = 400;
/// All the instances of helpers may weigh as much as the program, and this much more.
const FREE_WEIGHT: usize = 30_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Context {
    /// Any argument and any store. Nothing flows from here to other contexts.
    Alone,
    Shared,
    Own(usize),
}

pub struct Contexts {
    pub cycles: Cycles,
    pub weights: Vec<usize>,
    /// By function, if it is a helper.
    helpers: Vec<Option<Helper>>,
    room: usize,
    count: usize,
}

#[derive(Clone, Copy, Default)]
struct Helper {
    weight: usize,
    calls_by_name: bool,
}

impl Contexts {
    pub fn new(program: &Program) -> Contexts {
        let cycles = Cycles::of_calls(program);
        let weights: Vec<usize> = program.functions.iter().map(|it| it.body.weight()).collect();
        let mut helpers: Vec<Option<Helper>> = vec![None; weights.len()];
        for group in &cycles.groups {
            let mut helper = Helper::default();
            for &id in group {
                let callees = program[id].callees();
                helper.weight += weights[id.0 as usize];
                helper.calls_by_name |= program[id].calls_any(|callee| callee.calls_by_name());
                for inner in callees.iter().filter_map(|callee| helpers[callee.0 as usize]) {
                    helper.weight += inner.weight;
                    helper.calls_by_name |= inner.calls_by_name;
                }
            }
            let helper = (helper.weight <= MAX_HELPER).then_some(helper);
            group.iter().for_each(|id| helpers[id.0 as usize] = helper);
        }
        let room = FREE_WEIGHT + weights.iter().sum::<usize>();
        Contexts { cycles, weights, helpers, room, count: 0 }
    }

    /// The context for one call. It must be asked only once.
    pub fn for_call(
        &mut self,
        (caller, context): (FnId, Context),
        callee: FnId,
        is_by_name: bool,
    ) -> Context {
        if context == Context::Alone || (!is_by_name && self.cycles.together(caller, callee)) {
            return context;
        }
        // A chain of contexts must end, and a call by name may lead back to its own start.
        let helper = self.helpers[callee.0 as usize].filter(|it| !(is_by_name && it.calls_by_name));
        if helper.is_none() || self.room == 0 {
            return Context::Shared;
        }
        let own = self.cycles.group(callee).iter().map(|id| self.weights[id.0 as usize]).sum();
        (self.room, self.count) = (self.room.saturating_sub(own), self.count + 1);
        Context::Own(self.count)
    }
}

//! Gives each source function of a profiled program a counter.

use rustc_hash::FxHashMap;

use crate::graph::{FnId, Linkage, Probing, Program};

/// A program that is not profiled has none.
#[derive(Default)]
pub struct Counters {
    /// For each counter, the first function that uses it.
    pub functions: Vec<FnId>,
    /// The functions that passes have made of one source function share its counter.
    numbers: FxHashMap<FnId, usize>,
}

impl Counters {
    pub fn new(program: &Program) -> Counters {
        let (mut counters, mut known) = (Counters::default(), FxHashMap::default());
        for id in program.ids().filter(|_| program.probing == Probing::Profile) {
            let function = &program[id];
            // What does the work of a built-in counts towards its caller, as built-ins do.
            if matches!(function.linkage, Linkage::Adapter | Linkage::Wrapper)
                || function.stands_for.is_some()
            {
                continue;
            }
            let number =
                *known.entry((function.site.module, &function.name)).or_insert_with(|| {
                    counters.functions.push(id);
                    counters.functions.len() - 1
                });
            counters.numbers.insert(id, number);
        }
        counters
    }

    pub fn of(&self, id: FnId) -> Option<usize> {
        self.numbers.get(&id).copied()
    }
}

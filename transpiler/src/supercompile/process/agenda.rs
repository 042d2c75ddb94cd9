//! The order in which the functions of the source draw on the budget.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::graph::{Callee, Cycles, FnId, Function, Linkage, Program, spread};

pub struct Agenda {
    order: Vec<FnId>,
    /// By function, its place in that order.
    places: Vec<Option<usize>>,
    waiting: BTreeSet<usize>,
    met: FxHashSet<FnId>,
    has_all: bool,
}

impl Agenda {
    /// If it `is_lazy`, a function waits until it is known to be called in the residual. An
    /// interpreter that has been specialised away then costs nothing more.
    pub fn new(program: &Program, is_lazy: bool) -> Agenda {
        let (order, mut places) = (loops_first(program), vec![None; program.functions.len()]);
        order.iter().enumerate().for_each(|(place, id)| places[id.0 as usize] = Some(place));
        let (waiting, met) = Default::default();
        let mut agenda = Agenda { order, places, waiting, met, has_all: false };
        program.roots.iter().for_each(|&id| agenda.add(id, program));
        if !is_lazy {
            agenda.add_all(program);
        }
        agenda
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn next(&mut self) -> Option<FnId> {
        self.waiting.pop_first().map(|place| self.order[place])
    }

    /// `source` may have continuations after the functions of the program.
    pub fn add_callees(&mut self, function: &Function, source: &Program) {
        function.body.for_each_call(&mut |call| match call.callee {
            Callee::Function(id) => self.add(id, source),
            callee if callee.calls_by_name() => self.add_all(source),
            _ => {}
        });
    }

    fn add_all(&mut self, source: &Program) {
        if !std::mem::replace(&mut self.has_all, true) {
            self.order.clone().into_iter().for_each(|id| self.add(id, source));
        }
    }

    fn add(&mut self, id: FnId, source: &Program) {
        let index = id.0 as usize;
        match self.places.get(index) {
            _ if index >= source.functions.len() || !self.met.insert(id) => {}
            Some(place) => self.waiting.extend(*place),
            None => self.add_callees(&source[id], source),
        }
    }
}

/// The functions in the order in which they draw on the budget: the loops and those that start
/// one, then what loops call, and last the code that runs once. A function comes after those
/// that it reaches with no loop on the way, since it may have to leave their work alone.
fn loops_first(source: &Program) -> Vec<FnId> {
    let cycles = Cycles::of_calls(source);
    let mut is_repeated: Vec<bool> = source.ids().map(|id| cycles.is_cyclic(id)).collect();
    let callees: Vec<_> = source.functions.iter().map(Function::callees).collect();
    spread(&mut is_repeated, &callees, |_| true);
    let mut order: Vec<FnId> =
        source.ids().filter(|&id| source[id].linkage != Linkage::Extern).collect();
    order.sort_by_cached_key(|&id| {
        let calls_loop = callees[id.0 as usize].iter().copied().any(|it| cycles.is_cyclic(it));
        (!calls_loop, !calls_loop && !is_repeated[id.0 as usize])
    });
    let (mut is_met, mut callees_first) = (vec![false; is_repeated.len()], Vec::new());
    let mut waiting: Vec<_> = order.into_iter().rev().map(|id| (id, false)).collect();
    while let Some((id, is_ready)) = waiting.pop() {
        if is_ready {
            callees_first.push(id);
        } else if !std::mem::replace(&mut is_met[id.0 as usize], true) {
            let is_plain =
                |it: &FnId| !cycles.is_cyclic(*it) && source[*it].linkage != Linkage::Extern;
            waiting.push((id, true));
            let plain = callees[id.0 as usize].iter().copied().filter(is_plain);
            waiting.extend(plain.map(|it| (it, false)));
        }
    }
    callees_first
}

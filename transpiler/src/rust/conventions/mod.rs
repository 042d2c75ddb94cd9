//! How each function is called in Rust: which parameters it borrows, whether it pushes its result
//! to a destination or defers its tail, which of its calls are jumps, and whether it must check the stack.

mod escapes;
mod tails;

use refal_rt::compiler::Builtin;
use rustc_hash::FxHashSet;

use crate::graph::shape::Shapes;
use crate::graph::{Call, Callee, Cycles, FnId, Function, Hole, Item, Linkage, Output, Program};
use tails::{Deferrals, deferrals};

pub struct Conventions<'p> {
    pub program: &'p Program,
    /// Which functions take `out: &mut Expr`, and return nothing.
    pushes: Vec<bool>,
    deferrals: Deferrals,
    /// The cycles of tail calls. Each becomes one loop.
    pub loops: Cycles,
    calls: Cycles,
    borrowed: Vec<Vec<bool>>,
    /// By the first member of each loop.
    checks_stack: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Search {
    New,
    Open,
    Done,
}

impl<'p> Conventions<'p> {
    pub fn new(program: &'p Program, infer_borrowing: bool) -> Conventions<'p> {
        let calls = Cycles::of_calls(program);
        let (pushes, loops) = (pushing(program), Cycles::new(program, |_| Vec::new()));
        let mut this = Conventions {
            program,
            deferrals: deferrals(program, &pushes),
            pushes,
            loops,
            calls,
            borrowed: Vec::new(),
            checks_stack: vec![false; program.functions.len()],
        };
        this.loops = Cycles::new(program, |id| {
            let tail_calls = program[id]
                .body
                .results()
                .into_iter()
                .filter_map(|items| this.tail_call(id, items));
            tail_calls.map(|(callee, _)| callee).collect()
        });
        for id in program.ids() {
            // The members of a loop wait in an enum, which is simpler without lifetimes.
            let may_borrow = infer_borrowing
                && this.loops.group(id).len() == 1
                && !this.takes_deferred_tail(id)
                && !matches!(
                    program[id].linkage,
                    Linkage::Adapter | Linkage::Extern | Linkage::Forked
                );
            this.borrowed.push(
                program[id]
                    .params
                    .iter()
                    .map(|param| may_borrow && param.hole != Hole::Symbol)
                    .collect(),
            );
        }
        // Most cycles go through a dispatcher of `Mu`, so searches had best begin there.
        let mut states = vec![Search::New; program.functions.len()];
        program
            .ids()
            .filter(|&id| is_dispatcher(&program[id]))
            .chain(program.ids())
            .for_each(|id| this.place_stack_checks(id, &mut states));
        if infer_borrowing {
            this.own_what_escapes();
        }
        this
    }

    pub fn pushes(&self, id: FnId) -> bool {
        self.pushes[id.0 as usize]
    }

    pub fn defers_tail(&self, id: FnId) -> bool {
        self.deferrals.gives[id.0 as usize]
    }

    /// Whether its last parameter may have a deferred tail.
    pub fn takes_deferred_tail(&self, id: FnId) -> bool {
        self.deferrals.takes[id.0 as usize]
    }

    /// Whether a call of `callee` can lead back to `caller`.
    pub fn is_recursive(&self, caller: FnId, callee: FnId) -> bool {
        self.calls.together(caller, callee)
    }

    pub fn borrows(&self, id: FnId, param: usize) -> bool {
        self.borrowed[id.0 as usize][param]
    }

    fn shapes(&self, id: FnId) -> Shapes<'p> {
        Shapes { program: self.program, vars: &self.program[id].vars }
    }

    /// The call that ends the result `items` of `caller`, if its value needs no more work.
    pub fn tail_call<'a>(&self, caller: FnId, items: &'a [Item]) -> Option<(FnId, &'a Call)> {
        let call = match (self.shapes(caller).first_endless_call(items), items) {
            (Some(call), _) => call,
            (None, [.., Item::Call(call)]) if self.pushes(caller) => call,
            (None, [effects @ .., Item::Call(call)])
                if self.shapes(caller).of(effects) == Output::Format(Vec::new()) =>
            {
                call
            }
            _ => return None,
        };
        let Callee::Function(callee) = call.callee else { return None };
        let agree = self.program[callee].output == self.program[caller].output
            && self.pushes(callee) == self.pushes(caller)
            && (self.defers_tail(caller) || !self.defers_tail(callee));
        agree.then_some((callee, call))
    }

    /// The tail call of this result, if it goes round a loop.
    pub fn jump<'a>(&self, caller: FnId, items: &'a [Item]) -> Option<(FnId, &'a Call)> {
        self.tail_call(caller, items).filter(|(callee, _)| self.loops.together(caller, *callee))
    }

    /// Whether the function, or the loop that it is in, must check the stack.
    pub fn checks_stack(&self, id: FnId) -> bool {
        self.checks_stack[self.loops.group(id)[0].0 as usize]
    }

    /// Every cycle of calls needs one check. A depth-first search meets each at a call that leads
    /// back to a function still being searched, and that function gets it.
    fn place_stack_checks(&mut self, id: FnId, states: &mut [Search]) {
        let head = self.loops.group(id)[0].0 as usize;
        if states[head] != Search::New {
            return self.checks_stack[head] |= states[head] == Search::Open;
        }
        states[head] = Search::Open;
        for member in self.loops.group(id).to_vec() {
            let body = &self.program[member].body;
            let jumps: Vec<&Call> = body
                .results()
                .into_iter()
                .filter_map(|items| Some(self.jump(member, items)?.1))
                .collect();
            let jumps: FxHashSet<*const Call> = jumps.into_iter().map(std::ptr::from_ref).collect();
            body.for_each_call(&mut |call| match call.callee {
                Callee::Function(callee) if !jumps.contains(&std::ptr::from_ref(call)) => {
                    self.place_stack_checks(callee, states)
                }
                _ => {}
            });
        }
        states[head] = Search::Done;
    }

    /// A parameter stays borrowed only if no part of it but symbols is put into a value. Cloning
    /// a part out of it would leave the part shared, and so make the next change copy it.
    fn own_what_escapes(&mut self) {
        // A caller may take a parameter from a function that is done, whose other callers must follow.
        let mut is_done = false;
        while !std::mem::replace(&mut is_done, true) {
            for group in self.calls.groups.clone() {
                let mut changed = true;
                while std::mem::take(&mut changed) {
                    for &member in &group {
                        for (id, param) in escapes::owned_params(self, member) {
                            if std::mem::take(&mut self.borrowed[id.0 as usize][param]) {
                                (changed, is_done) =
                                    (true, is_done && self.is_recursive(member, id));
                            }
                        }
                    }
                }
            }
        }
    }
}

/// The functions that join the results of calls, and those that end by calling one of them.
fn pushing(program: &Program) -> Vec<bool> {
    let mut pushes = vec![false; program.functions.len()];
    let mut tail_callers = vec![Vec::new(); program.functions.len()];
    let mut pending = Vec::new();
    for id in program
        .ids()
        .filter(|&id| program[id].output.is_any() && program[id].linkage != Linkage::Adapter)
    {
        for items in program[id].body.results() {
            match items {
                [Item::Call(call)] if let Callee::Function(callee) = call.callee => {
                    tail_callers[callee.0 as usize].push(id)
                }
                [_, _, ..] if items.iter().any(|item| is_open_call(program, item)) => {
                    pending.push(id)
                }
                _ => {}
            }
        }
    }
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut pushes[id.0 as usize], true) {
            pending.extend(&tail_callers[id.0 as usize]);
        }
    }
    pushes
}

/// Whether it does the work of `Mu` for any argument, or a part of that work.
fn is_dispatcher(function: &Function) -> bool {
    function.linkage == Linkage::Derived && &*function.name == "Mu"
}

fn is_open_call(program: &Program, item: &Item) -> bool {
    matches!(item, Item::Call(call) if matches!(call.callee, Callee::Function(id) if program[id].output.is_any()))
}

/// Whether a built-in only reads its argument.
pub fn only_reads(callee: Callee) -> bool {
    use Builtin as B;
    !matches!(
        callee,
        Callee::MuBuiltin
            | Callee::Builtin(
                B::Type
                    | B::Lenw
                    | B::First
                    | B::Last
                    | B::Implode
                    | B::Br
                    | B::Rp
                    | B::Print
                    | B::Put
                    | B::EvMet
                    | B::Defer
                    | B::DeferPlain
                    | B::Assemble
            )
    )
}

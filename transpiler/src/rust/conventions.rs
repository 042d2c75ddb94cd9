//! How each function is called in Rust: which parameters it borrows, whether it pushes its result
//! to a destination or defers its tail, which of its calls are jumps, and whether it must check the stack.

use refal_rt::compiler::Builtin;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::shape::tails::{Tails, cut_for, holes_of, spread};
use crate::graph::shape::{Shapes, dealt, ends};
use crate::graph::{
    Call, Callee, Cycles, End, FnId, Hole, Item, Kind, Linkage, Node, Output, Program, Step, Var,
    for_each_var, has_call,
};

pub struct Conventions<'p> {
    pub program: &'p Program,
    /// Which functions take `out: &mut Expr`, and return nothing.
    pushes: Vec<bool>,
    /// Which functions may leave the tail of their value deferred.
    defers_tail: Vec<bool>,
    /// The cycles of tail calls. Each becomes one loop.
    pub loops: Cycles,
    calls: Cycles,
    borrowed: Vec<Vec<bool>>,
    /// By the first member of each loop.
    checks_stack: Vec<bool>,
    is_large_loop: Vec<bool>,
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
            defers_tail: deferring_tails(program, &pushes),
            pushes,
            loops,
            calls,
            borrowed: Vec::new(),
            checks_stack: vec![false; program.functions.len()],
            is_large_loop: vec![false; program.functions.len()],
        };
        this.loops = Cycles::new(program, |id| {
            let tail_calls = program[id]
                .body
                .results()
                .into_iter()
                .filter_map(|items| this.tail_call(id, items));
            tail_calls.map(|(callee, _)| callee).collect()
        });
        // A profile's frame would not follow the turns.
        for members in this.loops.groups.iter().filter(|it| it.len() > 1 && !program.is_profiled) {
            let weight: usize = members.iter().map(|&id| program[id].body.weight()).sum();
            this.is_large_loop[members[0].0 as usize] =
                program.max_weight.is_some_and(|most| weight > 3 * most);
        }
        for id in program.ids() {
            // The members of a loop wait in an enum, which is simpler without lifetimes.
            let may_borrow = infer_borrowing
                && this.loops.group(id).len() == 1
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
        let is_dispatcher =
            |id: &FnId| program[*id].linkage == Linkage::Derived && &*program[*id].name == "Mu";
        program
            .ids()
            .filter(is_dispatcher)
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
        self.defers_tail[id.0 as usize]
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

    /// Whether the function shares a loop that is too large to be one Rust function.
    pub fn takes_turns(&self, id: FnId) -> bool {
        self.is_large_loop[self.loops.group(id)[0].0 as usize]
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
        for group in self.calls.groups.clone() {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &id in &group {
                    let params = self.program[id].params.iter().map(|param| param.var).zip(0..);
                    let mut escapes = Escapes {
                        conventions: self,
                        id,
                        origins: params.collect(),
                        owned: Vec::new(),
                        is_in_result: false,
                    };
                    escapes.node(&self.program[id].body);
                    for (id, param) in escapes.owned {
                        changed |= std::mem::take(&mut self.borrowed[id.0 as usize][param]);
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

/// The functions that would join terms to a tail from which some caller takes them again. All the
/// members of a loop agree in this.
fn deferring_tails(program: &Program, pushes: &[bool]) -> Vec<bool> {
    let mut is_cut = vec![false; program.functions.len()];
    let mut cut = |item: &Item| {
        if let Item::Call(call) = item
            && let Callee::Function(callee) = call.callee
        {
            is_cut[callee.0 as usize] = true;
        }
    };
    for function in &program.functions {
        let shapes = Shapes { program, vars: &function.vars };
        function.body.for_each_node(&mut |node| {
            for step in &node.steps {
                if let Step::Assign { targets, value } = step
                    && let [item] = &value[..]
                    && targets.len() > holes_of(shapes, value).0.len()
                {
                    cut(item);
                }
            }
        });
        function.body.for_each_call(&mut |call| {
            let Callee::Function(callee) = call.callee else { return };
            let format: Vec<Hole> = program[callee].params.iter().map(|it| it.hole).collect();
            let (holes, items) = holes_of(shapes, &call.arg);
            cut_for(&format, &holes).into_iter().for_each(|(open, _)| cut(items[open]));
        });
    }
    let Tails { last_callees, passes_on, joins } = Tails::of(program);
    spread(&mut is_cut, &last_callees, |_| true);
    let mut defers: Vec<bool> =
        is_cut.iter().zip(joins).map(|(cut, joins)| *cut && joins).collect();
    // What these push is joined to all that their callers have pushed.
    spread(&mut defers, &last_callees, |id| pushes[id.0 as usize] && passes_on[id.0 as usize]);
    defers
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

/// Finds the parameters, of one function and its callees, that cannot be borrowed.
struct Escapes<'c> {
    conventions: &'c Conventions<'c>,
    id: FnId,
    /// The parameter that each variable is a part of.
    origins: FxHashMap<Var, usize>,
    owned: Vec<(FnId, usize)>,
    /// During a condition the parameters have to stay alive in any case.
    is_in_result: bool,
}

impl Escapes<'_> {
    fn node(&mut self, node: &Node) {
        if crate::passes::is_forking(node) {
            return;
        }
        let function = &self.conventions.program[self.id];
        for step in &node.steps {
            if let Step::Assign { value, .. } = step {
                self.is_in_result = false;
                self.items(value, true);
            } else if let Some(&origin) =
                step.subject().and_then(|subject| self.origins.get(&subject))
            {
                let parts = step
                    .outputs()
                    .into_iter()
                    .filter(|part| function.vars.kind(*part) != Kind::Symbol);
                self.origins.extend(parts.map(|part| (part, origin)));
            }
        }
        match &node.end {
            End::Branch(children) => {
                let usual = children.len()
                    - usize::from(function.linkage == Linkage::Dispatcher && children.len() > 1);
                children[..usual].iter().for_each(|child| self.node(child));
            }
            End::Return(items) => {
                self.is_in_result = true;
                self.items(items, true);
            }
            End::Fail(_) => {}
        }
    }

    fn items(&mut self, items: &[Item], escape: bool) {
        for item in items {
            match item {
                Item::Symbol(_) => {}
                Item::Var(var) if escape => {
                    self.owned.extend(self.origins.get(var).map(|&param| (self.id, param)))
                }
                Item::Var(_) => {}
                Item::Parens(inner) => self.items(inner, escape),
                Item::Call(call) => match call.callee {
                    Callee::Function(callee) => self.call(callee, &call.arg),
                    builtin => self.items(&call.arg, !only_reads(builtin)),
                },
            }
        }
    }

    /// The variable that `items` pass as it is, for a parameter with this hole.
    fn passed(&self, hole: Hole, items: &[Item]) -> Option<Var> {
        let kind = |var: &Var| self.conventions.program[self.id].vars.kind(*var);
        match (hole, items) {
            (Hole::Parens, [Item::Parens(inner)]) => self.passed(Hole::Expr, inner),
            (Hole::Term | Hole::Expr, [Item::Var(var)]) if kind(var) == hole.kind() => Some(*var),
            _ => None,
        }
    }

    /// The items for each parameter, if the argument plainly fits the callee's format.
    fn deal<'a>(&self, format: &[Hole], arg: &'a [Item]) -> Option<Vec<&'a [Item]>> {
        let (left, right) = ends(format);
        if left < format.len() && arg.len() < left + right {
            return None;
        }
        let parts = dealt(format, arg);
        let fits = |(hole, part): (&Hole, &&[Item])| {
            let shape = || self.conventions.shapes(self.id).of(part);
            *hole == Hole::Expr
                || matches!(shape(), Output::Format(shape) if shape.len() == 1 && hole.takes(shape[0]))
        };
        (parts.len() == format.len() && format.iter().zip(&parts).all(fits)).then_some(parts)
    }

    fn call(&mut self, callee: FnId, arg: &[Item]) {
        let conventions = self.conventions;
        let format: Vec<Hole> =
            conventions.program[callee].params.iter().map(|param| param.hole).collect();
        // In a cycle a borrowed temporary would live as long as the recursion, or outlive its loop.
        let is_cyclic = conventions.is_recursive(self.id, callee);
        let Some(parts) = self.deal(&format, arg) else {
            self.owned.extend((0..format.len()).filter(|_| is_cyclic).map(|param| (callee, param)));
            return self.items(arg, true);
        };
        for (param, (hole, part)) in format.into_iter().zip(parts.iter().copied()).enumerate() {
            let passed = self.passed(hole, part);
            let origin = passed.and_then(|var| self.origins.get(&var));
            let stays_anyway = match origin {
                Some(&origin) => !self.is_in_result || conventions.borrows(self.id, origin),
                None => !self.is_in_result && passed.is_none() && !has_call(part),
            };
            // Lent while it is also given away, it would keep that from changing in place.
            let is_given = |(other, part): (usize, &&[Item])| {
                let mut is_there = false;
                for_each_var(part, &mut |var| is_there |= Some(var) == passed);
                is_there && other != param && !conventions.borrows(callee, other)
            };
            if (is_cyclic && !stays_anyway) || parts.iter().enumerate().any(is_given) {
                self.owned.push((callee, param));
            }
            if passed.is_none() || !conventions.borrows(callee, param) {
                self.items(part, true);
            }
        }
    }
}

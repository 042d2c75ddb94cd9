//! Deferred concatenation. It takes a program with formats.
//!
//! Calls that stand side by side push into one destination. But if a recursion names the values of
//! its calls and joins them later, each level of it copies terms again. Where no pattern in the
//! recursion looks at those values, they become the runtime's chains:
//!
//! ```text
//! = <F e.A> : e.L = <F e.B> : e.R = <Defer e.R> <Defer e.L>;
//! ```
//!
//! Callers from outside go through a function that assembles the chain, and so does a failure
//! that shows one. Every long piece enters a chain as a link, so assembling goes over no term
//! that the recursion has not put there.

mod joins;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::fixpoint::reachable;
use crate::graph::{
    Binding, Callee, Cycles, End, FnId, Function, Hole, Item, Linkage, Node, Operation, Output,
    Phase, Program, Site, Step, Var, for_each_var, substitute,
};
use joins::{Join, Joins, Piece, Slot, is_sequence};

/// The functions that a recursion calls get copies for its chains, to this depth and weight.
const HELPER_DEPTH: usize = 3;
const HELPER_WEIGHT: usize = 400;

type Slots = FxHashSet<Slot>;

pub fn defer_joins(program: &mut Program) {
    program.enter(Phase::Deferred);
    let (cycles, count) = (Cycles::of_calls(program), program.functions.len());
    let mut wrappers = FxHashMap::default();
    for group in cycles.groups.iter().filter(|group| cycles.is_cyclic(group[0])) {
        let members = with_helpers(program, &cycles, group);
        let joins = Joins::of(program, &members);
        let chains = chains(program, group, &joins);
        let mut changed: Vec<FnId> = chains.iter().map(|slot| slot.function()).collect();
        changed.extend(group.iter().filter(|_| !chains.is_empty()));
        changed.sort();
        changed.dedup();
        let helpers = changed.iter().copied().filter(|id| !cycles.together(*id, group[0]));
        let copies = helpers.zip((program.functions.len() as u32..).map(FnId)).collect();
        let rewriter = Rewriter { links: links(&joins, &chains), chains: &chains, copies };
        let functions: Vec<_> = changed.iter().map(|&id| rewriter.function(program, id)).collect();
        for (id, function) in changed.into_iter().zip(functions) {
            match rewriter.copies.contains_key(&id) {
                true => _ = program.add(Function { linkage: Linkage::Derived, ..function }),
                false => program[id] = function,
            }
        }
        for &id in group {
            wrappers.extend(
                wrapper(&program[id], id, &chains).map(|wrapper| (id, program.add(wrapper))),
            );
        }
    }
    if wrappers.is_empty() {
        return;
    }
    for id in program.ids() {
        let is_outside = |callee| id.0 as usize >= count || !cycles.together(id, callee);
        if program[id].linkage != Linkage::Wrapper {
            redirect(&mut program[id], |callee| {
                wrappers.get(&callee).filter(|_| is_outside(callee))
            });
        }
    }
}

impl Slot {
    fn function(self) -> FnId {
        let (Slot::Var(id, _) | Slot::Output(id, _)) = self;
        id
    }
}

fn redirect<'a>(function: &mut Function, target: impl Fn(FnId) -> Option<&'a FnId>) {
    function.body.for_each_call_mut(&mut |call| {
        if let Callee::Function(id) = &mut call.callee {
            *id = *target(*id).unwrap_or(id);
        }
    });
}

/// A recursion, and the small functions without one that it calls.
fn with_helpers(program: &Program, cycles: &Cycles, group: &[FnId]) -> FxHashSet<FnId> {
    let is_helper = |id: &FnId| {
        !cycles.is_cyclic(*id)
            && !matches!(program[*id].linkage, Linkage::Extern | Linkage::Dispatcher)
            && program[*id].body.weight() <= HELPER_WEIGHT
    };
    let (mut members, mut latest) =
        (group.iter().copied().collect::<FxHashSet<_>>(), group.to_vec());
    for _ in 0..HELPER_DEPTH {
        let callees = latest.iter().flat_map(|&id| program[id].callees());
        latest = callees.filter(|id| is_helper(id) && members.insert(*id)).collect();
    }
    members
}

/// `starts`, and all that `edges` lead to from them.
fn reached(starts: Vec<Slot>, edges: impl Iterator<Item = (Slot, Slot)>) -> Slots {
    let mut next: FxHashMap<Slot, Vec<Slot>> = FxHashMap::default();
    edges.for_each(|(from, to)| next.entry(from).or_default().push(to));
    reachable(starts, |slot, following| following.extend(next.remove(&slot).unwrap_or_default()))
}

/// The slots that are to hold chains.
fn chains(program: &Program, group: &[FnId], joins: &Joins) -> Slots {
    // An edge says that if one slot holds chains, another must.
    let (mut edges, mut plain) = (Vec::new(), joins.examined.clone());
    for Join { into, pieces } in &joins.all {
        for piece in pieces {
            match (piece.from, *into) {
                (Some(from), None) => plain.push(from),
                (None, Some(into)) if !piece.is_whole => plain.push(into),
                (None, _) => {}
                (Some(from), Some(into)) => {
                    // A link can be made of a whole value only, and would end a tail call.
                    let is_returned = matches!((from, into), (Slot::Output(..), Slot::Output(..)));
                    edges.push((from, into));
                    edges.extend((is_returned || !piece.is_whole).then_some((into, from)));
                }
            }
        }
    }
    let backwards = || edges.iter().map(|&(from, to)| (to, from));
    let plain = reached(plain, backwards());
    let outputs = group.iter().flat_map(|&id| {
        let Output::Format(format) = &program[id].output else { return Vec::new() };
        (0..format.len())
            .filter(|at| is_sequence(format[*at]))
            .map(|at| Slot::Output(id, at))
            .collect()
    });
    let all = reached(outputs.filter(|it| !plain.contains(it)).collect(), edges.iter().copied());

    let is_chain = |piece: &&Piece| piece.from.is_some_and(|from| all.contains(&from));
    let is_pushed = |piece: &Piece| piece.is_whole && matches!(piece.item, Item::Call(_));
    let copies_again = |join: &&Join| {
        let pieces = || join.pieces.iter().filter(is_chain);
        pieces().count() > 1 && !pieces().all(is_pushed)
    };
    let worth = joins.all.iter().filter(copies_again).filter_map(|join| join.into).collect();
    let both_ways = edges.iter().copied().chain(backwards());
    reached(worth, both_ways.filter(|(from, to)| all.contains(from) && all.contains(to)))
}

/// The items that are to be links, and the operation that makes each.
fn links(joins: &Joins, chains: &Slots) -> FxHashMap<*const Item, Operation> {
    let mut links = FxHashMap::default();
    for Join { into, pieces } in &joins.all {
        let Some(into) = into.filter(|into| chains.contains(into)) else { continue };
        // An accumulator grows in place, until it is returned.
        let mut may_grow = matches!(into, Slot::Var(..));
        for piece in pieces {
            let operation = match piece.from.filter(|from| chains.contains(from)) {
                Some(Slot::Var(..)) if !std::mem::take(&mut may_grow) => Operation::Defer,
                None if !piece.is_new() => Operation::DeferPlain,
                _ => continue,
            };
            links.insert(std::ptr::from_ref(piece.item), operation);
        }
    }
    links
}

fn through(operation: Operation, item: Item, site: Site) -> Item {
    Item::call(Callee::Operation(operation), vec![item], site)
}

struct Rewriter<'c> {
    chains: &'c Slots,
    links: FxHashMap<*const Item, Operation>,
    /// For each helper, the id that its copy will have.
    copies: FxHashMap<FnId, FnId>,
}

impl Rewriter<'_> {
    fn function(&self, program: &Program, id: FnId) -> Function {
        let (mut function, mut values) = (program[id].clone(), Vec::new());
        program[id].body.for_each_value(&mut |items| values.push(self.items(items, function.site)));
        let mut values = values.into_iter();
        function.body.for_each_value_mut(&mut |items| *items = values.next().unwrap_or_default());
        redirect(&mut function, |callee| self.copies.get(&callee));
        self.assemble_in_failures(&mut function, id);
        function
    }

    fn items(&self, items: &[Item], site: Site) -> Vec<Item> {
        let rewritten = |item: &Item| {
            let own = match item {
                Item::Parens(inner) => Item::Parens(self.items(inner, site)),
                Item::Call(call) => Item::call(call.callee, self.items(&call.arg, site), call.site),
                Item::Symbol(_) | Item::Var(_) => item.clone(),
            };
            match self.links.get(&std::ptr::from_ref(item)) {
                Some(&operation) => through(operation, own, site),
                None => own,
            }
        };
        items.iter().map(rewritten).collect()
    }

    fn assemble_in_failures(&self, function: &mut Function, id: FnId) {
        let is_chain = |var: Var| self.chains.contains(&Slot::Var(id, var));
        if function.body.can_miss() && function.params.iter().any(|param| is_chain(param.var)) {
            let failure = Node::leaf(End::Fail(function.failure()));
            function.body = Node::branch(vec![function.body.clone(), failure]);
        }
        let Function { body, vars, site, .. } = function;
        body.for_each_node_mut(&mut |node| {
            let End::Fail(failure) = &mut node.end else { return };
            let mut shown = FxHashMap::default();
            for_each_var(&failure.argument, &mut |var| {
                if is_chain(var) && !shown.contains_key(&var) {
                    let (target, chain) = (vars.binding(Hole::Expr), Item::Var(var));
                    let value = vec![through(Operation::Assemble, chain, *site)];
                    node.steps.push(Step::Assign { targets: vec![target], value });
                    shown.insert(var, target.var);
                }
            });
            failure.argument = substitute(&failure.argument, &mut |var, items| {
                items.push(Item::Var(*shown.get(&var).unwrap_or(&var)))
            });
        });
    }
}

/// The function that callers from outside are to call, if `function` takes or gives a chain.
fn wrapper(function: &Function, id: FnId, chains: &Slots) -> Option<Function> {
    let (Function { params, output, site, .. }, mut vars) = (function, function.vars.clone());
    let format = if let Output::Format(format) = output { &format[..] } else { &[] };
    let targets: Vec<Binding> = format.iter().map(|&hole| vars.binding(hole)).collect();
    let mut has_chains = false;
    let mut converted = |binding: &Binding, slot: Slot, operation: Operation| {
        let item = through(operation, Item::Var(binding.var), *site);
        has_chains |= chains.contains(&slot);
        match binding.hole {
            _ if !chains.contains(&slot) => binding.item(),
            Hole::Parens => Item::Parens(vec![item]),
            _ => item,
        }
    };
    let arg = params.iter().map(|it| converted(it, Slot::Var(id, it.var), Operation::DeferPlain));
    let value = vec![Item::call(Callee::Function(id), arg.collect(), *site)];
    let result = targets.iter().zip(0..);
    let result = result.map(|(it, at)| converted(it, Slot::Output(id, at), Operation::Assemble));
    let body = match output {
        Output::Never => Node::leaf(End::Return(value)),
        Output::Format(_) => {
            let end = End::Return(result.collect());
            Node { steps: vec![Step::Assign { targets, value }], end }
        }
    };
    let wrapper = || Function::new(&function.name, Linkage::Wrapper, *site);
    has_chains.then(|| Function {
        vars,
        params: params.clone(),
        output: output.clone(),
        body,
        ..wrapper()
    })
}

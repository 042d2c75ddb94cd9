//! Cuts a long branch into a chain of functions, each of which ends by calling the next, and a
//! long result into calls that give its parts.
//!
//! The time and memory of rustc grow faster than the size of a function, and only in step with
//! their number.

use rustc_hash::FxHashSet;

use crate::graph::shape::{MAX_HOLES, Shapes};
use crate::graph::{
    Binding, Callee, End, Failure, FnId, Function, Hole, Item, Kind, Linkage, Node, Output,
    Program, Step, Var, failure_after, has_call, size_of,
};

/// The weight of a branch that rustc compiles at its usual rate.
pub const MAX_WEIGHT: usize = 2000;

struct Splitter<'f> {
    program: &'f mut Program,
    /// The function that is being split.
    id: FnId,
    most: usize,
}

/// Afterwards few branches and results weigh more than `most`.
pub fn split_long_code(program: &mut Program, most: usize) {
    for id in program.ids() {
        if program[id].body.weight() > most {
            let mut body = std::mem::replace(&mut program[id].body, Node::branch(Vec::new()));
            let (failure, mut splitter) = (program[id].failure(), Splitter { program, id, most });
            body.for_each_value_mut(&mut |items| splitter.value(items));
            splitter.node(&mut body, Some(&failure));
            program[id].body = body;
        }
    }
    program.max_weight = Some(most);
}

/// The variables that `node` reads and does not bind.
fn free_vars(node: &Node) -> Vec<Var> {
    let (mut bound, mut read) = (FxHashSet::default(), Vec::new());
    node.for_each_node(&mut |node| bound.extend(node.steps.iter().flat_map(Step::outputs)));
    node.end.for_each_input(&mut |var| read.extend((!bound.contains(&var)).then_some(var)));
    read.sort();
    read.dedup();
    read
}

impl Splitter<'_> {
    /// `on_miss` is the failure that a miss of the node comes to, if nothing else is tried.
    fn node(&mut self, node: &mut Node, on_miss: Option<&Failure>) {
        let is_searched = node.steps.iter().any(|step| matches!(step, Step::Search { .. }));
        let (on_miss, can_miss) = (on_miss.filter(|_| !is_searched), node.end.can_miss());
        let End::Branch(children) = &mut node.end else { return };
        for index in 0..children.len() {
            let (child, later) = children[index..].split_first_mut().expect("it is in range");
            self.node(child, failure_after(later, on_miss));
        }
        if can_miss && on_miss.is_none() {
            return;
        }
        let (mut starts, mut weight) = (Vec::new(), 0);
        for (index, child) in children.iter().enumerate() {
            if weight > self.most && !child.steps.is_empty() {
                starts.push(index);
                weight = 0;
            }
            weight += child.weight();
        }
        for start in starts.into_iter().rev() {
            let mut rest = children.split_off(start);
            if rest.iter().all(Node::can_miss) {
                rest.extend(on_miss.cloned().map(End::Fail).map(Node::leaf));
            }
            let (rest, output) = (Node::branch(rest), self.program[self.id].output.clone());
            let call = self.call_of(&rest, output);
            children.push(call.map_or(rest, |call| Node::leaf(End::Return(vec![call]))));
        }
    }

    fn value(&mut self, items: &mut Vec<Item>) {
        if size_of(items) <= self.most {
            return;
        }
        for item in items.iter_mut() {
            match item {
                Item::Parens(inner) => self.value(inner),
                Item::Call(call) => self.value(&mut call.arg),
                Item::Symbol(_) | Item::Var(_) => {}
            }
        }
        // A format knows no more of the ends than this, and a tail call stays one.
        let kept = MAX_HOLES.min(self.most / 4);
        let Some(middle) = items.get(kept..items.len().saturating_sub(kept)) else { return };
        let (mut size, most, mut cut) = (0, self.most / 4, items[..kept].to_vec());
        let is_last = |item: &Item| {
            size += size_of(std::slice::from_ref(item));
            let is_full = size > most;
            size *= usize::from(!is_full);
            is_full
        };
        for part in middle.split_inclusive(is_last) {
            let (shape, body) = (self.shape(part), Node::leaf(End::Return(part.to_vec())));
            let is_code = has_call(part) && shape != Output::Never;
            match is_code.then(|| self.call_of(&body, shape)).flatten() {
                Some(call) => cut.push(call),
                None => cut.extend_from_slice(part),
            }
        }
        cut.extend_from_slice(&items[items.len() - kept..]);
        if self.shape(&cut) == self.shape(items) {
            *items = cut;
        }
    }

    fn shape(&self, items: &[Item]) -> Output {
        Shapes { program: self.program, vars: &self.program[self.id].vars }.of(items)
    }

    /// A call that does what `body` does, unless that takes too many parameters.
    fn call_of(&mut self, body: &Node, output: Output) -> Option<Item> {
        let (origin, free) = (&self.program[self.id], free_vars(body));
        (free.len() <= MAX_HOLES).then_some(())?;
        let (mut vars, mut params, site) = (origin.vars.clone(), Vec::new(), origin.site);
        for var in free {
            let hole = match vars.kind(var) {
                Kind::Symbol | Kind::Term => vars.kind(var).hole(),
                Kind::Few | Kind::Expr => Hole::Parens,
            };
            vars.set_kind(var, hole.kind());
            params.push(Binding { hole, var });
        }
        let argument = params.iter().map(Binding::item).collect();
        let function = Function::new(&origin.name, Linkage::Derived, site);
        let id =
            self.program.add(Function { vars, params, output, body: body.clone(), ..function });
        Some(Item::call(Callee::Function(id), argument, site))
    }
}

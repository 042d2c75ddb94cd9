//! Cuts a long branch into a chain of functions, each of which ends by calling the next.
//!
//! The time and memory of rustc grow faster than the size of a function, and only in step with
//! their number.

use rustc_hash::FxHashSet;

use crate::graph::shape::MAX_HOLES;
use crate::graph::{
    Binding, Callee, End, Failure, FnId, Function, Hole, Item, Kind, Linkage, Node, Program, Step,
    Var, failure_after,
};

/// The weight of a branch that rustc compiles at its usual rate.
pub const MAX_WEIGHT: usize = 2000;

struct Splitter<'f> {
    /// The function that is being split, without its body.
    origin: &'f Function,
    most: usize,
    first_id: usize,
    made: &'f mut Vec<Function>,
}

/// Afterwards few branches weigh more than `most`.
pub fn split_long_branches(program: &mut Program, most: usize) {
    let (first_id, mut made) = (program.functions.len(), Vec::new());
    for function in program.functions.iter_mut().filter(|it| it.body.weight() > most) {
        let mut body = std::mem::replace(&mut function.body, Node::branch(Vec::new()));
        let mut splitter = Splitter { origin: function, most, first_id, made: &mut made };
        splitter.node(&mut body, Some(&function.failure()));
        function.body = body;
    }
    program.functions.append(&mut made);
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
            children.push(self.call_of(Node::branch(rest)));
        }
    }

    /// A node that does what `body` does, by a call if the parameters are few enough.
    fn call_of(&mut self, body: Node) -> Node {
        let (origin, free) = (self.origin, free_vars(&body));
        if free.len() > MAX_HOLES {
            return body;
        }
        let (mut vars, mut params) = (origin.vars.clone(), Vec::new());
        for var in free {
            let hole = match vars.kind(var) {
                Kind::Symbol | Kind::Term => vars.kind(var).hole(),
                Kind::Few | Kind::Expr => Hole::Parens,
            };
            vars.set_kind(var, hole.kind());
            params.push(Binding { hole, var });
        }
        let callee = Callee::Function(FnId((self.first_id + self.made.len()) as u32));
        let call = Item::call(callee, params.iter().map(Binding::item).collect(), origin.site);
        let function = Function::new(&origin.name, Linkage::Derived, origin.site);
        self.made.push(Function { vars, params, output: origin.output.clone(), body, ..function });
        Node::leaf(End::Return(vec![call]))
    }
}

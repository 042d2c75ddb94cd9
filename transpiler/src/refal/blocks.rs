//! Gives a function the form of sentences and blocks, with no call or search made twice.
//!
//! A graph can come back from a branch in which every child has missed, and Refal cannot leave a
//! block. So each branch after a condition or a search gets a child that cannot miss:
//!
//! - After a condition, it does what the later sentences do. They are copied into the block if
//!   little is left of them, and are otherwise called as a new function.
//! - After a search, a miss must try the next place. A new function makes the tests, and gives the
//!   number of the path that holds with that path's variables. The results stay in the caller, so
//!   that its tail calls still are such.
//!
//! Afterwards the body is a branch, and every branch with children below it is a block.

use std::collections::{BTreeSet, VecDeque};
use std::mem;

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{
    Binding, Callee, End, FnId, Function, Hole, Item, Kind, Linkage, Node, Program, Side, Step,
    Var, substitute,
};

/// The greatest weight of the later sentences that are copied into a block to save a step.
const MAX_COPIED: usize = 60;
/// PZ allows 199 in a function or a block.
pub const MAX_SENTENCES: usize = 190;

/// Drops what sentences do not show, and what cannot be reached. No branch keeps just one child.
pub fn tidy(body: &mut Node) {
    body.for_each_node_mut(&mut |node| {
        while let End::Branch(children) = &mut node.end {
            if let Some(last) = children.iter().position(|child| !child.can_miss()) {
                children.truncate(last + 1);
            }
            if children.len() != 1 {
                break;
            }
            *node = children.remove(0).after(mem::take(&mut node.steps));
        }
        node.steps.retain(|step| !matches!(step, Step::Tick(_)));
        if let End::Fail(failure) = &mut node.end {
            failure.argument.clear();
        }
    });
}

/// It takes a function that is tidy, and may add others.
pub fn close(program: &mut Program, id: FnId) {
    let body = mem::replace(&mut program[id].body, Node::branch(Vec::new()));
    let sentences = Closer { program, id }.sentences(body.into_sentences(), Vec::new());
    program[id].body = Node::branch(sentences);
}

struct Closer<'p> {
    program: &'p mut Program,
    id: FnId,
}

/// A path of a branch, from the place after which it cannot miss.
struct Choice {
    /// Those that it needs of the variables which the branch has bound.
    vars: Vec<Var>,
    node: Node,
}

fn is_search(step: &Step) -> bool {
    matches!(step, Step::Search { .. })
}

/// The variables that the nodes read and do not bind.
fn free_vars(nodes: &[Node]) -> BTreeSet<Var> {
    let (mut read, mut bound) = (BTreeSet::new(), FxHashSet::default());
    for node in nodes {
        node.steps.iter().for_each(|step| step.for_each_input(&mut |var| _ = read.insert(var)));
        node.end.for_each_input(&mut |var| _ = read.insert(var));
        node.for_each_node(&mut |node| bound.extend(node.steps.iter().flat_map(Step::outputs)));
    }
    read.retain(|var| !bound.contains(var));
    read
}

/// Whether two tests cannot both hold.
fn excludes(a: &Step, b: &Step) -> bool {
    let one_way = |a: &Step, b: &Step| match (a, b) {
        (Step::Is(_, a), Step::Is(_, b)) => a != b,
        (Step::Empty(_), Step::Take { .. }) => true,
        (Step::Parens { .. }, Step::Is(..) | Step::Symbol { .. }) => true,
        _ => false,
    };
    a.subject() == b.subject() && (one_way(a, b) || one_way(b, a))
}

impl Closer<'_> {
    /// `nodes` and then the `closed` ones, as sentences whose miss is the function's failure.
    fn sentences(&mut self, nodes: Vec<Node>, closed: Vec<Node>) -> Vec<Node> {
        let mut later = VecDeque::from(closed);
        // The call that does the work of all but the first so many of `later`.
        let (mut call, mut before_call) = (None, later.len());
        for mut node in nodes.into_iter().rev() {
            if let End::Branch(children) = &mut node.end
                && !children.is_empty()
            {
                let (children, steps) = (mem::take(children), &mut node.steps);
                let can_miss = children.iter().all(Node::can_miss);
                let children = if steps.iter().any(is_search) {
                    let children = if can_miss { self.chosen(children, steps) } else { children };
                    self.sentences(children, Vec::new())
                } else {
                    // The tests after the last condition can be those of the block.
                    let tests = steps.iter().rposition(|it| !it.is_test()).map_or(0, |it| it + 1);
                    let copy = self.copy(&later, &steps[..tests]);
                    if !can_miss && (tests == steps.len() || copy.is_none()) {
                        self.sentences(children, Vec::new())
                    } else {
                        let otherwise = copy.unwrap_or_else(|| {
                            let own = later.iter().take(before_call).cloned();
                            let called = self.outline(own.chain(call.take()).collect());
                            (call, before_call) = (Some(called.clone()), 0);
                            vec![called]
                        });
                        let branch = Node::branch(children).after(steps.split_off(tests));
                        self.sentences(branch.into_sentences(), otherwise)
                    }
                };
                node.end = End::Branch(self.block(children));
            }
            if !node.can_miss() {
                (later, call, before_call) = (VecDeque::new(), None, 0);
            }
            later.push_front(node);
            before_call += 1;
        }
        later.into()
    }

    /// The sentences as those of a block, with its failure.
    fn block(&mut self, mut sentences: Vec<Node>) -> Vec<Node> {
        if sentences.len() > MAX_SENTENCES {
            let others = self.outline(sentences.split_off(MAX_SENTENCES));
            sentences.push(others);
        }
        if sentences.iter().all(Node::can_miss) {
            let mut failure = self.program[self.id].failure();
            failure.argument.clear();
            sentences.push(Node::leaf(End::Fail(failure)));
        }
        sentences
    }

    /// What is left of the sentences once the `known` steps have held, unless it is too much.
    fn copy(&mut self, sentences: &VecDeque<Node>, known: &[Step]) -> Option<Vec<Node>> {
        let (mut copies, mut weight) = (Vec::new(), 0);
        for sentence in sentences {
            let Some(copy) = self.narrowed(sentence, known, &mut FxHashMap::default()) else {
                continue;
            };
            weight += 1 + copy.weight();
            if weight > MAX_COPIED {
                return None;
            }
            copies.push(copy);
            if copies.last().is_some_and(|last| !last.can_miss()) {
                break;
            }
        }
        Some(copies)
    }

    /// A copy with variables of its own and without the `known` tests; none if they exclude it.
    fn narrowed(
        &mut self,
        node: &Node,
        known: &[Step],
        names: &mut FxHashMap<Var, Var>,
    ) -> Option<Node> {
        let mut steps = Vec::new();
        for step in &node.steps {
            let read = |var| names.get(&var).copied().unwrap_or(var);
            let blank = step.renamed(&read, &mut |_| Var(0));
            let mut tests = known.iter().filter(|it| it.is_test());
            if steps.iter().all(Step::is_test) && tests.clone().any(|it| excludes(it, &blank)) {
                return None;
            }
            let outputs = match tests.find(|it| it.renamed(&|var| var, &mut |_| Var(0)) == blank) {
                Some(same) => same.outputs(),
                None => {
                    let copy = step.renamed(&read, &mut |var| self.like(var));
                    let outputs = copy.outputs();
                    steps.push(copy);
                    outputs
                }
            };
            names.extend(step.outputs().into_iter().zip(outputs));
        }
        let end = match &node.end {
            End::Branch(children) => End::Branch(
                children.iter().filter_map(|child| self.narrowed(child, known, names)).collect(),
            ),
            End::Return(items) => End::Return(substitute(items, &mut |var, items| {
                items.push(Item::Var(names.get(&var).copied().unwrap_or(var)))
            })),
            End::Fail(_) => node.end.clone(),
        };
        Some(Node { steps, end })
    }

    fn fresh(&mut self, kind: Kind) -> Var {
        self.program[self.id].vars.fresh(kind)
    }

    /// A new variable with the kind and the name of `var`.
    fn like(&mut self, var: Var) -> Var {
        let vars = &mut self.program[self.id].vars;
        let new = vars.fresh(vars.kind(var));
        vars.suggest_name(new, vars.name(var).cloned().as_ref());
        new
    }

    /// A format of one term for each variable.
    fn format(&self, vars: impl IntoIterator<Item = Var>) -> Vec<Binding> {
        let binding = |var| {
            let hole = self.program[self.id].vars.kind(var).hole();
            Binding { hole: if hole.is_one_term() { hole } else { Hole::Parens }, var }
        };
        vars.into_iter().map(binding).collect()
    }

    /// A call of a new function that has these closed sentences.
    fn call_of(&mut self, sentences: Vec<Node>) -> Item {
        let mut params = self.format(free_vars(&sentences));
        if let Some(last) = params.iter_mut().rfind(|param| param.hole == Hole::Parens) {
            last.hole = Hole::Expr;
        }
        let Function { name, site, vars, .. } = &self.program[self.id];
        let (site, vars, body) = (*site, vars.clone(), Node::branch(sentences));
        let function =
            Function { vars, params, body, ..Function::new(name, Linkage::Derived, site) };
        let argument = function.argument();
        Item::call(Callee::Function(self.program.add(function)), argument, site)
    }

    fn outline(&mut self, sentences: Vec<Node>) -> Node {
        Node::leaf(End::Return(vec![self.call_of(sentences)]))
    }

    /// Adds to `steps` a condition that misses if all `children` do. Gives the block that goes on.
    fn chosen(&mut self, mut children: Vec<Node>, steps: &mut Vec<Step>) -> Vec<Node> {
        let (outer, mut choices) = (free_vars(&children), Vec::new());
        children.iter_mut().for_each(|child| self.cut(child, &outer, &mut choices));
        let sentences = self.sentences(children, vec![Node::leaf(End::Return(Vec::new()))]);
        let [answer, number, values] =
            [Kind::Expr, Kind::Term, Kind::Expr].map(|it| self.fresh(it));
        let targets = vec![Binding { hole: Hole::Expr, var: answer }];
        steps.push(Step::Assign { targets, value: vec![self.call_of(sentences)] });
        steps.push(Step::Take { side: Side::Left, from: answer, term: number, rest: values });
        let sentence = |(Choice { vars, node }, place)| {
            let (mut steps, mut from) = (vec![Step::Is(number, Symbol::number(place))], values);
            for Binding { hole, var } in self.format(vars) {
                let term = if hole == Hole::Term { var } else { self.fresh(Kind::Term) };
                let rest = self.fresh(Kind::Expr);
                steps.push(Step::Take { side: Side::Left, from, term, rest });
                steps.extend((hole == Hole::Symbol).then_some(Step::Symbol { term, symbol: var }));
                steps.extend((hole == Hole::Parens).then_some(Step::Parens { term, inner: var }));
                from = rest;
            }
            steps.push(Step::Empty(from));
            node.after(steps).into_sentences()
        };
        choices.into_iter().zip(1..).flat_map(sentence).collect()
    }

    /// Moves to `choices` each part of `node` that cannot miss, and leaves its answer there.
    fn cut(&mut self, node: &mut Node, outer: &BTreeSet<Var>, choices: &mut Vec<Choice>) {
        if node.end.can_miss() {
            let End::Branch(children) = &mut node.end else { unreachable!("nothing else misses") };
            return children.iter_mut().for_each(|child| self.cut(child, outer, choices));
        }
        let tests = node.steps.iter().rposition(Step::can_miss).map_or(0, |last| last + 1);
        let end = mem::replace(&mut node.end, End::Branch(Vec::new()));
        let rest = Node { steps: node.steps.split_off(tests), end };
        let vars: Vec<_> =
            free_vars(std::slice::from_ref(&rest)).difference(outer).copied().collect();
        let number = Item::Symbol(Symbol::number(choices.len() as u32 + 1));
        let values = self.format(vars.iter().copied());
        node.end =
            End::Return([number].into_iter().chain(values.iter().map(Binding::item)).collect());
        choices.push(Choice { vars, node: rest });
    }
}

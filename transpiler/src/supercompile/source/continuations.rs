//! Gives each function that has conditions a second form with none, so that they can be driven.
//!
//! What follows a condition becomes a function of the live variables and the condition's value: its
//! continuation for success. What happens on a miss, the next place of a search or the next
//! sentences, becomes another. A configuration then holds both as pending calls, and they fold and
//! generalise like any others.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{
    Binding, Callee, End, FnId, Function, Hole, Item, Kind, Linkage, Node, Program, Side, Step,
    Var, Vars, has_call,
};
use crate::supercompile::limits::MAX_LIVE;
use crate::supercompile::residual;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// It takes the value of a condition, last.
    Success,
    /// It tries the later sentences.
    Miss,
    /// It takes the terms that are left to search, last.
    Search,
    /// It is the second form of another function, and nothing calls it.
    SecondForm,
}

#[derive(Default)]
pub struct Continuations {
    second_forms: FxHashMap<FnId, FnId>,
    roles: FxHashMap<FnId, Role>,
}

impl Continuations {
    /// Adds them to a program that counts no steps. Their failures have arguments if `has_reports`.
    pub fn add_to(program: &mut Program, has_reports: bool) -> Continuations {
        Continuations::add(program, has_reports, false)
    }

    /// The same, and each search becomes a recursion, whether or not a condition follows it.
    pub fn add_with_searches(program: &mut Program) -> Continuations {
        Continuations::add(program, false, true)
    }

    fn add(program: &mut Program, has_reports: bool, with_searches: bool) -> Continuations {
        let mut all = Continuations::default();
        for id in program.ids() {
            let origin = &program[id];
            let mut is_long = false;
            origin.body.for_each_node(&mut |node| {
                is_long |= node.steps.iter().filter(|it| !it.is_test()).count() > MAX_LIVE
            });
            if is_long || !has_condition(&origin.body, with_searches) {
                continue;
            }
            let mut failure = origin.failure();
            failure.argument.retain(|_| has_reports);
            let (vars, first) = (origin.vars.clone(), program.functions.len() as u32);
            let (made, second_forms) = Default::default();
            let mut splitter = Splitter { origin, vars, first, made, second_forms, with_searches };
            let body = splitter.node(origin.body.clone(), &Node::leaf(End::Fail(failure)));
            let second = splitter.reserve(Role::SecondForm, vec![origin.params[0].var]);
            splitter.define(second, body);
            let Splitter { made, second_forms, .. } = splitter;
            if made.iter().all(|it| it.params.len() <= MAX_LIVE) {
                all.second_forms.extend(second_forms.into_iter().chain([(id, second)]));
                for Made { role, function, .. } in made {
                    all.roles.insert(program.add(function.expect("it is defined")), role);
                }
            }
        }
        all
    }

    pub fn second_form(&self, id: FnId) -> Option<FnId> {
        self.second_forms.get(&id).copied()
    }

    pub fn role(&self, id: FnId) -> Option<Role> {
        self.roles.get(&id).copied()
    }
}

/// An assignment with no call needs no continuation: driving binds its value at once.
fn is_condition(step: &Step) -> bool {
    matches!(step, Step::Assign { value, .. } if has_call(value))
}

fn has_condition(node: &Node, with_searches: bool) -> bool {
    let is_one =
        |it: &Step| is_condition(it) || (with_searches && matches!(it, Step::Search { .. }));
    let mut has_one = false;
    node.for_each_node(&mut |node| has_one |= node.steps.iter().any(is_one));
    has_one
}

/// Whether `node` may miss after a condition, or in a search that leads to one.
fn needs_miss(node: &Node, with_searches: bool) -> bool {
    let (steps, end) = (&node.steps, &node.end);
    match steps.iter().position(|it| is_condition(it) || matches!(it, Step::Search { .. })) {
        Some(at) => {
            has_condition(node, with_searches)
                && (steps[at..].iter().any(Step::can_miss) || end.can_miss())
        }
        None => end.can_miss() && has_condition(node, with_searches),
    }
}

/// The variables that `nodes` read and do not bind, in the order of their numbers.
fn live(nodes: &[&Node]) -> Vec<Var> {
    fn gather(node: &Node, bound: &mut Vec<Var>, live: &mut FxHashSet<Var>) {
        let outer = bound.len();
        for step in &node.steps {
            step.for_each_input(&mut |var| live.extend((!bound.contains(&var)).then_some(var)));
            bound.extend(step.outputs());
        }
        match &node.end {
            End::Branch(children) => children.iter().for_each(|it| gather(it, bound, live)),
            end => {
                end.for_each_input(&mut |var| live.extend((!bound.contains(&var)).then_some(var)))
            }
        }
        bound.truncate(outer);
    }
    let mut live = FxHashSet::default();
    nodes.iter().for_each(|node| gather(node, &mut Vec::new(), &mut live));
    let mut live = Vec::from_iter(live);
    live.sort();
    live
}

struct Made {
    role: Role,
    params: Vec<Var>,
    function: Option<Function>,
}

struct Splitter<'f> {
    origin: &'f Function,
    vars: Vars,
    /// The id of the first function that is made.
    first: u32,
    made: Vec<Made>,
    second_forms: Vec<(FnId, FnId)>,
    /// Whether a search counts as a condition.
    with_searches: bool,
}

impl Splitter<'_> {
    /// `node` up to its first conditions. `miss` is what follows if it misses, and never misses.
    fn node(&mut self, mut node: Node, miss: &Node) -> Node {
        let is_cut = |step: &Step| is_condition(step) || matches!(step, Step::Search { .. });
        let cut = node.steps.iter().position(is_cut);
        match (cut, has_condition(&node, self.with_searches)) {
            (_, false) => node,
            (Some(at), true) => {
                let mut steps: Vec<Step> = node.steps.drain(..=at).collect();
                let call = match steps.pop() {
                    Some(Step::Assign { targets, value }) => {
                        self.condition(targets[0].var, value, node, miss)
                    }
                    Some(Step::Search { from, skipped, rest }) => {
                        self.search([from, skipped, rest], node, miss)
                    }
                    _ => unreachable!("it is one of those"),
                };
                call.after(steps)
            }
            (None, true) => {
                let End::Branch(children) = node.end else { unreachable!("it has a condition") };
                Node::branch(self.children(children, miss)).after(node.steps)
            }
        }
    }

    fn children(&mut self, children: Vec<Node>, miss: &Node) -> Vec<Node> {
        // Those that follow the child in hand, from the last to the first.
        let mut later: Vec<Node> = Vec::new();
        for child in children.into_iter().rev() {
            let is_leaf = |node: &Node| node.steps.is_empty() && matches!(node.end, End::Fail(_));
            let needs_miss = needs_miss(&child, self.with_searches);
            if needs_miss && !later.iter().all(is_leaf) {
                let body = or_else(Node::branch(later.drain(..).rev().collect()), miss);
                let id = self.reserve(Role::Miss, live(&[&body]));
                self.define(id, body);
                later.push(self.call(id, &[]));
            }
            let own_miss = later.last().filter(|_| needs_miss).unwrap_or(miss).clone();
            later.push(self.node(child, &own_miss));
        }
        later.reverse();
        later
    }

    fn condition(&mut self, target: Var, value: Vec<Item>, rest: Node, miss: &Node) -> Node {
        let body = or_else(self.node(rest, miss), miss);
        let mut params = live(&[&body]);
        params.retain(|var| *var != target);
        params.push(target);
        let id = self.reserve(Role::Success, params);
        self.define(id, body);
        self.call(id, &[(target, value)])
    }

    /// A search becomes a function of what has been skipped and what is left. Its first form is the
    /// search as it was, which is the better one for a list of unknown length.
    fn search(&mut self, [from, skipped, rest]: [Var; 3], after: Node, miss: &Node) -> Node {
        let [before, left, more, next] = [(); 4].map(|()| self.vars.fresh(Kind::Expr));
        let term = self.vars.fresh(Kind::Term);
        let mut params = live(&[&after, miss]);
        let reads_skipped = params.contains(&skipped);
        params.retain(|var| ![skipped, rest].contains(var));
        params.extend(reads_skipped.then_some(before).into_iter().chain([left]));
        let [id, second] =
            [Role::Search, Role::SecondForm].map(|it| self.reserve(it, params.clone()));

        let mut steps = vec![Step::Search { from: left, skipped: more, rest }];
        steps.extend(reads_skipped.then(|| Step::Assign {
            targets: vec![Binding { hole: Hole::Expr, var: skipped }],
            value: vec![Item::Var(before), Item::Var(more)],
        }));
        self.define(id, or_else(after.clone().after(steps.clone()), miss));

        let longer = vec![Item::Var(skipped), Item::Var(term)];
        let again = self.call(id, &[(before, longer), (left, vec![Item::Var(next)])]);
        let again =
            again.after(vec![Step::Take { side: Side::Left, from: rest, term, rest: next }]);
        let again = or_else(again, miss);
        let mut after = self.node(after, &again);
        if self.with_searches {
            after = or_else(after, &again);
        }
        self.define(second, or_else(after.after(steps), miss));
        self.second_forms.push((id, second));
        self.call(id, &[(before, Vec::new()), (left, vec![Item::Var(from)])])
    }

    fn reserve(&mut self, role: Role, params: Vec<Var>) -> FnId {
        self.made.push(Made { role, params, function: None });
        FnId(self.first + self.made.len() as u32 - 1)
    }

    fn define(&mut self, id: FnId, mut body: Node) {
        let made = &mut self.made[(id.0 - self.first) as usize];
        let (mut vars, mut renamed) = (Vars::default(), FxHashMap::default());
        let mut add = |old: Var| {
            let new = *renamed.entry(old).or_insert_with(|| vars.fresh(self.vars.kind(old)));
            vars.suggest_name(new, self.vars.name(old));
            new
        };
        let params: Vec<Var> = made.params.iter().copied().map(&mut add).collect();
        body.for_each_node(&mut |node| {
            node.steps.iter().flat_map(Step::outputs).for_each(|var| _ = add(var))
        });
        residual::rename(&mut body, &|var| renamed[&var]);
        let mut function = residual::function(self.origin, vars, &params, body);
        residual::pack(&mut function);
        made.function = Some(Function { linkage: Linkage::Derived, ..function });
    }

    /// A result that calls `id`. Each parameter stands for itself, unless it is among `values`.
    fn call(&self, id: FnId, values: &[(Var, Vec<Item>)]) -> Node {
        let params = &self.made[(id.0 - self.first) as usize].params;
        let kinds: Vec<Kind> = params.iter().map(|param| self.vars.kind(*param)).collect();
        let part = |(hole, param): (Hole, &Var)| {
            let given = values.iter().find(|(own, _)| own == param);
            let value = given.map_or(vec![Item::Var(*param)], |(_, value)| value.clone());
            if hole == Hole::Parens { vec![Item::Parens(value)] } else { value }
        };
        let arg = residual::format(&kinds).into_iter().zip(params).flat_map(part).collect();
        Node::leaf(End::Return(vec![Item::call(Callee::Function(id), arg, self.origin.site)]))
    }
}

fn or_else(node: Node, miss: &Node) -> Node {
    if node.can_miss() { Node::branch(vec![node, miss.clone()]) } else { node }
}

//! Ways through the nodes, steps and items of a graph.

use refal_rt::{Expr, Term};

use super::node::{Call, End, Failure, Item, Node, Step};
use super::variables::{Binding, Var};

/// Visits every item, at any depth; a call after its argument, so calls come in the order they run.
pub fn for_each_item<'a>(items: &'a [Item], visit: &mut impl FnMut(&'a Item)) {
    for item in items {
        match item {
            Item::Parens(inner) => for_each_item(inner, visit),
            Item::Call(call) => for_each_item(&call.arg, visit),
            Item::Symbol(_) | Item::Var(_) => {}
        }
        visit(item);
    }
}

pub fn for_each_call_mut(items: &mut [Item], visit: &mut impl FnMut(&mut Call)) {
    for item in items {
        match item {
            Item::Parens(inner) => for_each_call_mut(inner, visit),
            Item::Call(call) => {
                for_each_call_mut(&mut call.arg, visit);
                visit(call);
            }
            Item::Symbol(_) | Item::Var(_) => {}
        }
    }
}

pub fn has_call(items: &[Item]) -> bool {
    items.iter().any(|item| match item {
        Item::Parens(inner) => has_call(inner),
        Item::Call(_) => true,
        Item::Symbol(_) | Item::Var(_) => false,
    })
}

/// The number of items, at any depth.
pub fn size_of(items: &[Item]) -> usize {
    let mut size = 0;
    for_each_item(items, &mut |_| size += 1);
    size
}

/// `items` with each variable replaced by what `value` appends for it.
pub fn substitute(items: &[Item], value: &mut impl FnMut(Var, &mut Vec<Item>)) -> Vec<Item> {
    let mut result = Vec::with_capacity(items.len());
    for item in items {
        match item {
            Item::Symbol(_) => result.push(item.clone()),
            Item::Var(var) => value(*var, &mut result),
            Item::Parens(inner) => result.push(Item::Parens(substitute(inner, value))),
            Item::Call(call) => {
                result.push(Item::call(call.callee, substitute(&call.arg, value), call.site))
            }
        }
    }
    result
}

/// The value of items that hold no variables or calls.
pub fn constant(items: &[Item]) -> Option<Expr> {
    let terms = items.iter().map(|item| match item {
        Item::Symbol(symbol) => Some(Term::Sym(*symbol)),
        Item::Parens(inner) => constant(inner).map(Term::Br),
        Item::Var(_) | Item::Call(_) => None,
    });
    terms.collect()
}

pub fn to_items(terms: &[Term]) -> Vec<Item> {
    let items = terms.iter().map(|term| match term {
        Term::Sym(symbol) => Item::Symbol(*symbol),
        Term::Br(inner) => Item::Parens(to_items(inner)),
    });
    items.collect()
}

impl Step {
    /// The variable that this step takes apart or compares with a constant.
    pub fn subject(&self) -> Option<Var> {
        match *self {
            Step::Take { from, .. } | Step::Strip { from, .. } | Step::Search { from, .. } => {
                Some(from)
            }
            Step::Symbol { term, .. } | Step::Parens { term, .. } => Some(term),
            Step::Empty(var) | Step::Is(var, _) => Some(var),
            Step::Equal(..) | Step::Assign { .. } | Step::Tick(_) => None,
        }
    }

    /// The variables that it binds.
    pub fn outputs(&self) -> Vec<Var> {
        match *self {
            Step::Take { term, rest, .. } => vec![term, rest],
            Step::Search { skipped, rest, .. } => vec![skipped, rest],
            Step::Strip { rest: var, .. }
            | Step::Symbol { symbol: var, .. }
            | Step::Parens { inner: var, .. } => vec![var],
            Step::Assign { ref targets, .. } => targets.iter().map(|target| target.var).collect(),
            Step::Empty(_) | Step::Is(..) | Step::Equal(..) | Step::Tick(_) => Vec::new(),
        }
    }

    /// Visits the variables that it reads.
    pub fn for_each_input(&self, visit: &mut impl FnMut(Var)) {
        self.subject().into_iter().for_each(&mut *visit);
        match self {
            Step::Equal(a, b) => [*a, *b].into_iter().for_each(visit),
            Step::Strip { known, .. } => visit(*known),
            Step::Assign { value, .. } => for_each_var(value, visit),
            _ => {}
        }
    }

    /// The same step over other variables: `read` renames those that it reads, `bound` the others.
    pub fn renamed(&self, read: &impl Fn(Var) -> Var, bound: &mut impl FnMut(Var) -> Var) -> Step {
        match *self {
            Step::Take { side, from, term, rest } => {
                Step::Take { side, from: read(from), term: bound(term), rest: bound(rest) }
            }
            Step::Empty(var) => Step::Empty(read(var)),
            Step::Symbol { term, symbol } => {
                Step::Symbol { term: read(term), symbol: bound(symbol) }
            }
            Step::Parens { term, inner } => Step::Parens { term: read(term), inner: bound(inner) },
            Step::Is(var, symbol) => Step::Is(read(var), symbol),
            Step::Equal(a, b) => Step::Equal(read(a), read(b)),
            Step::Strip { side, from, known, rest } => {
                Step::Strip { side, from: read(from), known: read(known), rest: bound(rest) }
            }
            Step::Search { from, skipped, rest } => {
                Step::Search { from: read(from), skipped: bound(skipped), rest: bound(rest) }
            }
            Step::Assign { ref targets, ref value } => Step::Assign {
                value: substitute(value, &mut |var, items| items.push(Item::Var(read(var)))),
                targets: targets
                    .iter()
                    .map(|target| Binding { var: bound(target.var), ..*target })
                    .collect(),
            },
            Step::Tick(steps) => Step::Tick(steps),
        }
    }

    /// Whether it has no effect and at most one way to hold, so that such steps may be reordered.
    pub fn is_test(&self) -> bool {
        !matches!(self, Step::Search { .. } | Step::Assign { .. } | Step::Tick(_))
    }

    pub fn can_miss(&self) -> bool {
        !matches!(self, Step::Assign { .. } | Step::Tick(_))
    }
}

pub fn for_each_var(items: &[Item], visit: &mut impl FnMut(Var)) {
    for_each_item(items, &mut |item| {
        if let Item::Var(var) = item {
            visit(*var);
        }
    });
}

impl End {
    /// `false` only if it certainly returns or fails.
    pub fn can_miss(&self) -> bool {
        matches!(self, End::Branch(children) if children.iter().rev().all(Node::can_miss))
    }

    /// Visits the variables that it or the nodes below it read.
    pub fn for_each_input(&self, visit: &mut impl FnMut(Var)) {
        match self {
            End::Branch(children) => children.iter().for_each(|child| {
                child.steps.iter().for_each(|step| step.for_each_input(visit));
                child.end.for_each_input(visit);
            }),
            End::Return(items) => for_each_var(items, visit),
            End::Fail(failure) => for_each_var(&failure.argument, visit),
        }
    }
}

/// The failure that a miss comes to if these `later` branches are left, and `outer` after them.
pub fn failure_after<'a>(later: &'a [Node], outer: Option<&'a Failure>) -> Option<&'a Failure> {
    match later {
        [] => outer,
        [Node { steps, end: End::Fail(failure) }] if steps.is_empty() => Some(failure),
        _ => None,
    }
}

impl Node {
    /// The number of its steps and items.
    pub fn weight(&self) -> usize {
        let mut weight = 0;
        self.for_each_node(&mut |node| weight += node.steps.len());
        self.for_each_value(&mut |items| weight += size_of(items));
        weight
    }

    pub fn can_miss(&self) -> bool {
        self.steps.iter().any(Step::can_miss) || self.end.can_miss()
    }

    /// Visits this node, and then those below it.
    pub fn for_each_node<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        if let End::Branch(children) = &self.end {
            children.iter().for_each(|child| child.for_each_node(visit));
        }
    }

    pub fn for_each_node_mut(&mut self, visit: &mut impl FnMut(&mut Node)) {
        visit(self);
        if let End::Branch(children) = &mut self.end {
            children.iter_mut().for_each(|child| child.for_each_node_mut(visit));
        }
    }

    /// The results that it may return.
    pub fn results(&self) -> Vec<&[Item]> {
        let mut results = Vec::new();
        self.for_each_node(&mut |node| {
            if let End::Return(items) = &node.end {
                results.push(&items[..]);
            }
        });
        results
    }

    /// Visits each expression that is evaluated: results, and the values of assignments.
    pub fn for_each_value<'a>(&'a self, visit: &mut impl FnMut(&'a [Item])) {
        self.for_each_node(&mut |node| {
            for step in &node.steps {
                if let Step::Assign { value, .. } = step {
                    visit(value);
                }
            }
            if let End::Return(items) = &node.end {
                visit(items);
            }
        });
    }

    pub fn for_each_call<'a>(&'a self, visit: &mut impl FnMut(&'a Call)) {
        self.for_each_value(&mut |items| {
            for_each_item(items, &mut |item| {
                if let Item::Call(call) = item {
                    visit(call);
                }
            });
        });
    }

    pub fn for_each_value_mut(&mut self, visit: &mut impl FnMut(&mut Vec<Item>)) {
        self.for_each_node_mut(&mut |node| {
            for step in &mut node.steps {
                if let Step::Assign { value, .. } = step {
                    visit(value);
                }
            }
            if let End::Return(items) = &mut node.end {
                visit(items);
            }
        });
    }

    pub fn for_each_call_mut(&mut self, visit: &mut impl FnMut(&mut Call)) {
        self.for_each_value_mut(&mut |items| for_each_call_mut(items, visit));
    }
}

//! Builds the pieces of the residual program: functions, their arguments, and nested calls.

use rustc_hash::FxHashMap;

use super::configuration::Pending;
use super::term::{Term, to_items};
use crate::graph::{
    self, Binding, End, Function, Hole, Item, Kind, Linkage, Node, Output, Phase, Program, Side,
    Step, Var, Vars,
};

pub struct Residual {
    /// The kinds of its parameters.
    pub kinds: Vec<Kind>,
    /// `None` while it is being built.
    pub function: Option<Function>,
    /// Its place among the ancestors, while it is being built.
    pub ancestor: Option<usize>,
    /// The outermost ancestor that it folds into.
    pub highest_fold: Option<usize>,
    /// Whether something below it folds into it.
    pub is_loop: bool,
    /// That of its task.
    pub known_size: usize,
    /// Its place in the process tree.
    pub node: usize,
}

/// The hole of each parameter: every e-parameter but the last is in parentheses.
pub fn format(kinds: &[Kind]) -> Vec<Hole> {
    let last = kinds.iter().rposition(|kind| *kind == Kind::Expr);
    let hole = |(index, kind): (usize, &Kind)| {
        if *kind == Kind::Expr && Some(index) != last { Hole::Parens } else { kind.hole() }
    };
    kinds.iter().enumerate().map(hole).collect()
}

/// The argument that gives these values to the parameters.
pub fn argument(kinds: &[Kind], values: Vec<Vec<Term>>) -> Vec<Term> {
    let part = |(hole, value): (Hole, Vec<Term>)| {
        if hole == Hole::Parens { vec![Term::parens(value)] } else { value }
    };
    format(kinds).into_iter().zip(values).flat_map(part).collect()
}

/// The steps that match `from` against `pattern` and bind its variables. The pattern repeats none,
/// and has at most one e-variable at each level.
pub fn matching(vars: &mut Vars, mut from: Var, pattern: &[Item]) -> Vec<Step> {
    let as_open = |item: &Item| match item {
        Item::Var(var) if !vars.kind(*var).is_one_term() => Some(*var),
        _ => None,
    };
    let open = pattern.iter().enumerate().find_map(|(at, item)| Some((at, as_open(item)?)));
    let (left, right) =
        open.map_or((pattern, &[][..]), |(at, _)| (&pattern[..at], &pattern[at + 1..]));
    let ends: Vec<_> = left
        .iter()
        .map(|item| (Side::Left, item))
        .chain(right.iter().rev().map(|item| (Side::Right, item)))
        .collect();
    let mut steps = Vec::new();
    for (index, &(side, item)) in ends.iter().enumerate() {
        let term = match item {
            Item::Var(var) if vars.kind(*var) == Kind::Term => *var,
            _ => vars.fresh(Kind::Term),
        };
        let rest = open
            .filter(|_| index + 1 == ends.len())
            .map_or_else(|| vars.fresh(Kind::Expr), |(_, var)| var);
        steps.push(Step::Take { side, from, term, rest });
        match item {
            Item::Var(symbol) if *symbol != term => {
                steps.push(Step::Symbol { term, symbol: *symbol })
            }
            Item::Symbol(symbol) => steps.push(Step::Is(term, *symbol)),
            Item::Parens(inside) => match inside[..] {
                [Item::Var(inner)] if !vars.kind(inner).is_one_term() => {
                    steps.push(Step::Parens { term, inner })
                }
                _ => {
                    let inner = vars.fresh(Kind::Expr);
                    steps.push(Step::Parens { term, inner });
                    steps.extend(matching(vars, inner, inside));
                }
            },
            Item::Var(_) | Item::Call(_) => {}
        }
        from = rest;
    }
    match open {
        None => steps.push(Step::Empty(from)),
        Some((_, var)) if ends.is_empty() => steps.push(Step::Assign {
            targets: vec![Binding { hole: Hole::Expr, var }],
            value: vec![Item::Var(from)],
        }),
        Some(_) => {}
    }
    steps
}

/// A function that takes `params` and does `body`. Until `pack` it has them as its format.
pub fn function(origin: &Function, vars: Vars, params: &[Var], body: Node) -> Function {
    let holes = format(&params.iter().map(|param| vars.kind(*param)).collect::<Vec<_>>());
    let params = holes.into_iter().zip(params).map(|(hole, &var)| Binding { hole, var }).collect();
    Function {
        vars,
        params,
        body,
        calls_fit: true,
        output: Output::any(),
        ..Function::new(&origin.name, Linkage::Derived, origin.site)
    }
}

/// Makes each function take one expression, as all do before formats are inferred.
pub fn pack_parameters(program: &mut Program) {
    program.enter(Phase::Linked);
    program.functions.iter_mut().for_each(pack);
}

pub fn pack(function: &mut Function) {
    function.calls_fit = false;
    if let [Binding { hole: Hole::Expr, .. }] = function.params[..] {
        return;
    }
    let whole = function.vars.binding(Hole::Expr);
    let pattern = function.argument();
    let steps = matching(&mut function.vars, whole.var, &pattern);
    function.params = vec![whole];
    function.body.steps.splice(0..0, steps);
}

/// Renames every variable in the tree.
pub fn rename(body: &mut Node, new: &impl Fn(Var) -> Var) {
    let renamed = |items: &[Item]| {
        graph::substitute(items, &mut |var, items| items.push(Item::Var(new(var))))
    };
    body.for_each_node_mut(&mut |node| {
        node.steps.iter_mut().for_each(|step| *step = step.renamed(new, &mut |var| new(var)));
        match &mut node.end {
            End::Return(items) => *items = renamed(items),
            End::Fail(failure) => failure.argument = renamed(&failure.argument),
            End::Branch(_) => {}
        }
    });
}

/// Puts each call in the place of its value, where that keeps the order of calls. The others
/// become assignments.
pub fn nest(calls: &[Pending], result: &[Term], vars: &Vars) -> (Vec<Step>, Vec<Item>) {
    // The result, and then the values that are assigned, from the last to the first.
    let mut values: Vec<(Option<Var>, Vec<Item>)> = vec![(None, to_items(result))];
    let mut uses = FxHashMap::<Var, usize>::default();
    for terms in calls.iter().map(|call| &call.arg[..]).chain([result]) {
        super::term::for_each_var(terms, &mut |var| *uses.entry(var).or_default() += 1);
    }
    for call in calls.iter().rev() {
        let item = Item::call(call.callee, to_items(&call.arg), call.site);
        let next = &mut values.last_mut().expect("the result is there").1;
        match call.value {
            // As late as it can stand, so that earlier calls can still go before it.
            None => {
                let at = next
                    .iter()
                    .take_while(|item| !graph::has_call(std::slice::from_ref(item)))
                    .count();
                next.insert(at, item);
            }
            Some(value) => match (uses.get(&value) == Some(&1)).then(|| first_use(next, value)) {
                Some(Ok(place)) => *place = item,
                _ => values.push((Some(value), vec![item])),
            },
        }
    }
    let result = values.remove(0).1;
    let assign = |(var, value): (Option<Var>, Vec<Item>)| {
        let var = var.expect("only the result has no variable");
        Step::Assign { targets: vec![Binding { hole: vars.kind(var).hole(), var }], value }
    };
    (values.into_iter().rev().map(assign).collect(), result)
}

/// The use of `value`, if no call is made before it; or else whether one is.
fn first_use(items: &mut [Item], value: Var) -> Result<&mut Item, bool> {
    for item in items {
        match item {
            Item::Var(var) if *var == value => return Ok(item),
            Item::Var(_) | Item::Symbol(_) => {}
            Item::Parens(inner) => match first_use(inner, value) {
                Err(false) => {}
                found => return found,
            },
            Item::Call(call) => return first_use(&mut call.arg, value).or(Err(true)),
        }
    }
    Err(false)
}

/// Roughly how much code `items` are: known data is cheap, and calls are dear.
fn size_of_items(items: &[Item]) -> usize {
    let (mut known, mut other) = (0, 0);
    graph::for_each_item(items, &mut |item| match item {
        Item::Symbol(_) => known += 1,
        Item::Var(_) | Item::Parens(_) => other += 1,
        Item::Call(_) => other += 4,
    });
    other + known / 2
}

fn size_of_steps(steps: &[Step]) -> usize {
    let size = |step: &Step| match step {
        Step::Assign { value, .. } => 2 + size_of_items(value),
        Step::Search { .. } => 6,
        Step::Take { .. } | Step::Equal(..) | Step::Strip { .. } | Step::Parens { .. } => 1,
        _ => 0,
    };
    steps.iter().map(size).sum()
}

pub fn size_of_value((steps, items): &(Vec<Step>, Vec<Item>)) -> usize {
    size_of_steps(steps) + size_of_items(items)
}

pub fn size_of_node(node: &Node) -> usize {
    size_of_steps(&node.steps)
        + match &node.end {
            End::Branch(children) => children.iter().map(size_of_node).sum(),
            End::Return(items) => 3 + size_of_items(items),
            End::Fail(failure) => 1 + size_of_items(&failure.argument) / 2,
        }
}

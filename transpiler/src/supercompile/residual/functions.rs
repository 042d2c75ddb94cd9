//! Functions with several parameters, and the arguments that fit them.

use crate::graph::{
    self, Binding, End, Function, Hole, Item, Kind, Linkage, Node, Output, Phase, Program, Side,
    Step, Var, Vars,
};
use crate::supercompile::configuration::Term;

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

//! Passes what parentheses hold, where a loop would otherwise put them back at each turn.
//!
//! One sentence such as `t.X t.Y = False` keeps the parentheses of `(s.A e.X) (s.A e.Y)` out of the
//! format. The function gets a copy that has them, for the calls that show them.

use rustc_hash::FxHashMap;

use crate::graph::shape::{Shapes, placed_ends};
use crate::graph::tails::holes_of;
use crate::graph::{
    Binding, Call, Callee, End, Failure, FnId, Function, Hole, Item, Kind, Linkage, Node, Program,
    Step, Var, substitute,
};

pub fn open_parentheses(program: &mut Program) {
    let mut copies = FxHashMap::<FnId, (FnId, Vec<usize>)>::default();
    for id in program.ids() {
        let places = put_back(program, id);
        if let Some(copy) = opened(&program[id], &places).filter(|_| !places.is_empty()) {
            copies.insert(id, (program.add(copy), places));
        }
    }
    for id in program.ids().filter(|_| !copies.is_empty()) {
        let (mut body, shapes) =
            (program[id].body.clone(), Shapes { program, vars: &program[id].vars });
        body.for_each_call_mut(&mut |call| {
            if let Some((copy, places)) = call.callee.function().and_then(|it| copies.get(&it))
                && places
                    .iter()
                    .all(|&at| matches!(placed(shapes, call, at), Some((Hole::Parens, _))))
            {
                call.callee = Callee::Function(*copy);
            }
        });
        program[id].body = body;
    }
}

/// What the call certainly passes for the parameter in this place.
fn placed<'a>(shapes: Shapes, call: &'a Call, at: usize) -> Option<(Hole, &'a Item)> {
    let params = &shapes.program[call.callee.function()?].params;
    let (holes, items) = holes_of(shapes, &call.arg);
    let (left, right) = placed_ends(&holes, &Vec::from_iter(params.iter().map(|it| it.hole)));
    let from_right =
        (holes.len() + at).checked_sub(params.len()).filter(|_| at + right >= params.len());
    let at = if at < left { at } else { from_right? };
    Some((holes[at], items[at]))
}

/// The t-parameters for which the function calls itself on a sequence in new parentheses.
fn put_back(program: &Program, id: FnId) -> Vec<usize> {
    let (function, mut places) = (&program[id], Vec::new());
    let shapes = Shapes { program, vars: &function.vars };
    let is_sequence = |item: &Item| matches!(item, Item::Parens(it) if matches!(it[..], [Item::Var(var)] if function.vars.kind(var) == Kind::Expr));
    function.body.for_each_call(&mut |call| {
        for (param, at) in
            function.params.iter().zip(0..).filter(|_| call.callee == Callee::Function(id))
        {
            let is_put_back = placed(shapes, call, at).is_some_and(|(_, item)| is_sequence(item));
            places.extend(
                (param.hole == Hole::Term && is_put_back && !places.contains(&at)).then_some(at),
            );
        }
    });
    places.retain(|_| function.stands_for.is_none());
    places
}

/// `None` if one of those parameters is compared as a whole.
fn opened(function: &Function, places: &[usize]) -> Option<Function> {
    let mut copy = Function { linkage: Linkage::Derived, ..function.clone() };
    let mut inside = FxHashMap::default();
    for &at in places {
        let var = copy.vars.fresh(Kind::Expr);
        copy.vars.suggest_name(var, function.vars.name(function.params[at].var));
        inside.insert(
            std::mem::replace(&mut copy.params[at], Binding { hole: Hole::Parens, var }).var,
            var,
        );
    }
    copy.body = rewritten(&function.body, &inside, &mut FxHashMap::default())?;
    Some(copy)
}

/// `inside` has the new parameter for each term, and `same` for each variable that was its contents.
fn rewritten(
    node: &Node,
    inside: &FxHashMap<Var, Var>,
    same: &mut FxHashMap<Var, Var>,
) -> Option<Node> {
    let items = |items: &[Item], same: &FxHashMap<Var, Var>| {
        substitute(items, &mut |var, to| {
            let own = Item::Var(same.get(&var).copied().unwrap_or(var));
            to.push(inside.get(&var).map_or(own, |&inner| Item::Parens(vec![Item::Var(inner)])))
        })
    };
    let mut steps = Vec::new();
    for step in &node.steps {
        step.outputs().iter().for_each(|var| _ = same.remove(var));
        match *step {
            Step::Equal(a, b) if inside.contains_key(&a) || inside.contains_key(&b) => return None,
            Step::Parens { term, inner } if inside.contains_key(&term) => {
                _ = same.insert(inner, inside[&term])
            }
            Step::Symbol { term, .. } | Step::Is(term, _) if inside.contains_key(&term) => {
                return Some(Node::missing_after(steps));
            }
            Step::Assign { ref targets, ref value } => {
                steps.push(Step::Assign { targets: targets.clone(), value: items(value, same) })
            }
            _ => steps
                .push(step.renamed(&|var| same.get(&var).copied().unwrap_or(var), &mut |var| var)),
        }
    }
    let end = match &node.end {
        End::Branch(children) => End::Branch(
            children.iter().map(|it| rewritten(it, inside, same)).collect::<Option<_>>()?,
        ),
        End::Return(result) => End::Return(items(result, same)),
        End::Fail(it) => End::Fail(Failure { argument: items(&it.argument, same), ..it.clone() }),
    };
    Some(Node { steps, end })
}

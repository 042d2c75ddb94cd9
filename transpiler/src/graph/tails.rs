//! Finds the values that are a few terms and then a tail, which the caller takes apart again.
//!
//! A parser gives `t.Item e.Rest`. If a format shows that, the two are never joined. If one other
//! result hides it, they would be; and since the caller's condition still shares the text, that
//! would copy all the rest at each call. So there the tail is deferred, as in the runtime's
//! `deferred`, and the caller takes the first terms before it joins what is left.

use super::calls::spread;
use super::ids::FnId;
use super::node::{Call, Callee, Item};
use super::program::Program;
use super::shape::{Shapes, ends};
use super::variables::{Hole, Output};

/// How the results of each function end.
pub struct Tails {
    /// The functions whose values are the last part of some result.
    pub last_callees: Vec<Vec<FnId>>,
    /// Whether its value can end with one that it has not built, and so may be shared.
    pub passes_on: Vec<bool>,
    /// Whether it can put something before such a value.
    pub joins: Vec<bool>,
}

/// The place in a format of the hole that a tail lies in.
pub fn open_hole(holes: &[Hole]) -> Option<usize> {
    let expr = holes.iter().position(|hole| *hole == Hole::Expr);
    expr.or_else(|| holes.iter().rposition(|hole| *hole == Hole::SmallExpr))
}

/// The place among `holes` that the first parameters of `format` are cut from, and their number.
pub fn cut_for(format: &[Hole], holes: &[Hole]) -> Option<(usize, usize)> {
    let (open, (left, right)) = (open_hole(holes)?, ends(format));
    let after = &holes[open + 1..];
    let is_last = after.len() <= right && !after.contains(&Hole::Expr);
    (format.contains(&Hole::Expr) && open < left && is_last).then(|| (open, left - open))
}

/// The holes that `items` come to, each with its item.
pub fn holes_of<'a>(shapes: Shapes, items: &'a [Item]) -> (Vec<Hole>, Vec<&'a Item>) {
    let holes = |item: &'a Item| match item {
        Item::Symbol(_) => vec![Hole::Symbol],
        Item::Parens(_) => vec![Hole::Parens],
        Item::Var(var) => vec![shapes.vars.kind(*var).hole()],
        Item::Call(call) => holes_of_call(shapes, call),
    };
    items.iter().flat_map(|item| holes(item).into_iter().map(move |hole| (hole, item))).unzip()
}

fn holes_of_call(shapes: Shapes, call: &Call) -> Vec<Hole> {
    match shapes.of_call(call) {
        Output::Format(holes) => holes,
        Output::Never => Vec::new(),
    }
}

/// Whether the value of a built-in can be a part of its argument, or of the store.
fn passes_on(callee: Callee) -> bool {
    use refal_rt::compiler::Builtin as B;
    let parts = [B::Cp, B::Dg, B::First, B::Last, B::Lenw, B::Type, B::Implode, B::Print, B::Put];
    matches!(callee, Callee::Builtin(builtin) if parts.contains(&builtin))
}

impl Tails {
    pub fn of(program: &Program) -> Tails {
        let count = program.functions.len();
        let (mut last_callees, mut callers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let (mut passes, mut joins, mut after_heads) =
            (vec![false; count], vec![false; count], Vec::new());
        for (id, index) in program.ids().zip(0..) {
            let Output::Format(format) = &program[id].output else { continue };
            let Some(open) = open_hole(format) else { continue };
            for items in program[id].body.results() {
                let (holes, items) = holes_of(Shapes { program, vars: &program[id].vars }, items);
                let last = (holes.len() + open).checked_sub(format.len());
                let Some(last) = last.filter(|&last| !holes[last].is_one_term()) else { continue };
                match items[last] {
                    Item::Call(call) if !passes_on(call.callee) => {
                        let Some(callee) = call.callee.function() else { continue };
                        last_callees[index].push(callee);
                        callers[callee.0 as usize].push(id);
                        after_heads.extend((last > open).then_some((index, callee)));
                    }
                    _ => (passes[index], joins[index]) = (true, joins[index] || last > open),
                }
            }
        }
        spread(&mut passes, &callers, |_| true);
        after_heads.iter().for_each(|&(index, callee)| joins[index] |= passes[callee.0 as usize]);
        spread(&mut joins, &callers, |_| true);
        Tails { last_callees, passes_on: passes, joins }
    }
}

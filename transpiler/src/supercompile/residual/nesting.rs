//! Turns a list of pending calls back into an expression.

use rustc_hash::FxHashMap;

use crate::graph::{self, Binding, Item, Step, Var, Vars};
use crate::supercompile::configuration::term::{for_each_var, to_items};
use crate::supercompile::configuration::{Pending, Term};

/// Assignments, and an expression.
pub type Value = (Vec<Step>, Vec<Item>);

/// Puts each call in the place of its value, where that keeps the order of calls. The others
/// become assignments.
pub fn nest(calls: &[Pending], result: &[Term], vars: &Vars) -> Value {
    // The result, and then the values that are assigned, from the last to the first.
    let mut values: Vec<(Option<Var>, Vec<Item>)> = vec![(None, to_items(result))];
    let mut uses = FxHashMap::<Var, usize>::default();
    for terms in calls.iter().map(|call| &call.arg[..]).chain([result]) {
        for_each_var(terms, &mut |var| *uses.entry(var).or_default() += 1);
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

//! Removes the parameters of residual functions that are only passed on, to others like them.

use crate::graph::fixpoint::reachable;
use crate::graph::shape::dealt;
use crate::graph::{Call, End, FnId, Hole, Item, Program, Step, Var, for_each_var, has_call};

/// A variable of a function.
type Place = (FnId, Var);

/// The argument of a call of a residual function, by parameter.
fn parts<'c>(program: &Program, call: &'c Call) -> Option<(FnId, Vec<&'c [Item]>)> {
    let id = call.callee.function().filter(|id| program[*id].calls_fit)?;
    let holes: Vec<Hole> = program[id].params.iter().map(|param| param.hole).collect();
    Some((id, dealt(&holes, &call.arg)))
}

/// Notes that the variables of `items` are needed if `reader` is, and otherwise in any case.
fn note(
    program: &Program,
    id: FnId,
    items: &[Item],
    reader: Option<Place>,
    needs: &mut Vec<(Option<Place>, Place)>,
) {
    for item in items {
        match item {
            Item::Symbol(_) => {}
            Item::Var(var) => needs.push((reader, (id, *var))),
            Item::Parens(inner) => note(program, id, inner, reader, needs),
            Item::Call(call) => match parts(program, call) {
                None => note(program, id, &call.arg, None, needs),
                Some((callee, parts)) => {
                    for (param, part) in program[callee].params.iter().zip(parts) {
                        needs.extend(has_call(part).then_some((None, (callee, param.var))));
                        note(program, id, part, Some((callee, param.var)), needs);
                    }
                }
            },
        }
    }
}

/// The residual functions must still have their formats. A parameter that is given a call stays.
pub fn drop_idle_parameters(program: &mut Program) {
    let mut needs = Vec::new();
    for id in program.ids() {
        program[id].body.for_each_value(&mut |items| note(program, id, items, None, &mut needs));
        program[id].body.for_each_node(&mut |node| {
            let mut need = |var: Var| needs.push((None, (id, var)));
            let tests = node.steps.iter().filter(|step| !matches!(step, Step::Assign { .. }));
            tests.for_each(|step| step.for_each_input(&mut need));
            if let End::Fail(failure) = &node.end {
                for_each_var(&failure.argument, &mut need);
            }
        });
    }
    needs.sort();
    let needed_by = |reader: Option<Place>| {
        let from = needs.partition_point(|(own, _)| *own < reader);
        needs[from..].iter().take_while(move |(own, _)| *own == reader).map(|(_, place)| *place)
    };
    let needed = reachable(needed_by(None), |place, next| next.extend(needed_by(Some(place))));

    let before = program.clone();
    for (id, function) in before.ids().zip(&mut program.functions) {
        if function.calls_fit {
            function.params.retain(|param| needed.contains(&(id, param.var)));
        }
        function.body.for_each_call_mut(&mut |call| {
            if let Some((callee, parts)) = parts(&before, call) {
                let pairs = before[callee].params.iter().zip(parts);
                let kept = pairs.filter(|(param, _)| needed.contains(&(callee, param.var)));
                call.arg = kept.flat_map(|(_, part)| part.to_vec()).collect();
            }
        });
    }
}

//! Finds the small expressions of output formats that are a number or one term, and so never nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fixpoint::reachable;
use super::ids::FnId;
use super::node::{Callee, Item};
use super::program::Program;
use super::shape::{Shapes, dealt, fits};
use super::tails::holes_of;
use super::variables::{Hole, Output};

/// A function, and a place in its output format.
type Place = (FnId, usize);

/// The places that may be empty, as far as the results show.
pub struct Emptiness(FxHashSet<Place>);

impl Emptiness {
    pub fn of(program: &Program) -> Emptiness {
        let (mut doubtful, mut passed_on) = (Vec::new(), FxHashMap::<Place, Vec<Place>>::default());
        for id in program.ids() {
            let Output::Format(format) = &program[id].output else { continue };
            let places = |hole| (0..format.len()).filter(move |at| format[*at] == hole);
            doubtful.extend(places(Hole::Expr).map(|at| (id, at)));
            if !format.contains(&Hole::SmallExpr) {
                continue;
            }
            let shapes = Shapes { program, vars: &program[id].vars };
            for items in program[id].body.results() {
                let (holes, parts) = (holes_of(shapes, items).0, parts_of(shapes, items));
                if shapes.never_returns(items) {
                    continue;
                }
                let parts = fits(&holes, format).then(|| dealt(format, &parts));
                for at in places(Hole::SmallExpr) {
                    match parts.as_ref().map(|parts| parts[at][0]) {
                        Some((hole, _)) if hole.is_one_term() => {}
                        Some((_, Some((callee, _)))) if callee.gives_number() => {}
                        Some((_, Some((Callee::Function(callee), place)))) => {
                            passed_on.entry((callee, place)).or_default().push((id, at))
                        }
                        _ => doubtful.push((id, at)),
                    }
                }
            }
        }
        let onward = |it, next: &mut Vec<_>| next.extend(passed_on.get(&it).into_iter().flatten());
        Emptiness(reachable(doubtful, onward))
    }

    /// Whether this place of the callee's value holds at least one term.
    pub fn gives_something(&self, callee: Callee, place: usize) -> bool {
        callee.gives_number() || callee.function().is_some_and(|id| !self.0.contains(&(id, place)))
    }

    /// The same for each of the holes that `items` come to.
    pub fn are_something(&self, shapes: Shapes, items: &[Item]) -> Vec<bool> {
        let is_something = |(hole, origin): Part| {
            hole.is_one_term() || origin.is_some_and(|(it, place)| self.gives_something(it, place))
        };
        parts_of(shapes, items).into_iter().map(is_something).collect()
    }
}

/// A hole, with the call that gives it and its place in the value of that.
type Part = (Hole, Option<(Callee, usize)>);

fn parts_of(shapes: Shapes, items: &[Item]) -> Vec<Part> {
    let parts = items.chunks(1).flat_map(|item| {
        let callee = if let [Item::Call(call)] = item { Some(call.callee) } else { None };
        let holes = holes_of(shapes, item).0.into_iter().zip(0..);
        holes.map(move |(hole, place)| (hole, callee.map(|callee| (callee, place))))
    });
    parts.collect()
}

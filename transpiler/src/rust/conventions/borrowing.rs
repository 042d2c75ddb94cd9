//! Decides which parameters are borrowed.
//!
//! A parameter stays borrowed only if no part of it but symbols is put into a value. Cloning a part
//! out of it would leave the part shared, and so make the next change copy it.

use refal_rt::compiler::Builtin;
use rustc_hash::FxHashMap;

use super::calling::Conventions;
use crate::graph::data::Form;
use crate::graph::fixpoint::{Worklist, solve};
use crate::graph::shape::{ends, fits, fits_only_in_place};
use crate::graph::tails::holes_of;
use crate::graph::{
    Callee, End, FnId, Hole, Item, Kind, Linkage, Node, Step, Var, for_each_var, has_call,
};
use crate::rust::code::Passing;

/// Borrows whatever may be, and then takes back each parameter that escapes.
pub(super) fn infer_borrowing(conventions: &mut Conventions) {
    conventions.borrowed =
        conventions.program.ids().map(|id| may_borrow(conventions, id)).collect();
    let program = conventions.program;
    let ranks: Vec<usize> = program.ids().map(|id| conventions.calls.rank(id)).collect();
    let visit = |id: FnId, work: &mut Worklist<FnId, FnId>| {
        program[id].callees().into_iter().chain([id]).for_each(|it| work.reads(it));
        for (owner, param) in owned_params(conventions, id) {
            if std::mem::take(&mut conventions.borrowed[owner.0 as usize][param]) {
                work.changed(owner);
            }
        }
    };
    solve(program.ids(), |id| ranks[id.0 as usize], visit);
}

fn may_borrow(conventions: &Conventions, id: FnId) -> Vec<bool> {
    let function = &conventions.program[id];
    // The enum of a trampoline is simpler without lifetimes.
    let may_borrow = !conventions.is_in_trampoline(id)
        && !conventions.takes_deferred_tail(id)
        && !matches!(function.linkage, Linkage::Adapter | Linkage::Extern | Linkage::Forked);
    function.params.iter().map(|param| may_borrow && param.hole != Hole::Symbol).collect()
}

/// The parameters, of one function and its callees, that cannot be borrowed.
fn owned_params(conventions: &Conventions, id: FnId) -> Vec<(FnId, usize)> {
    let function = &conventions.program[id];
    let origins = function.params.iter().map(|param| param.var).zip(0..).collect();
    let (owned, made_from) = (Vec::new(), FxHashMap::default());
    let mut escapes = Escapes {
        conventions,
        id,
        origins,
        made_from,
        owned,
        is_in_result: false,
        is_printed: false,
    };
    escapes.node(&function.body);
    escapes.owned
}

struct Escapes<'c> {
    conventions: &'c Conventions<'c>,
    id: FnId,
    /// The parameter that each variable is a part of.
    origins: FxHashMap<Var, usize>,
    /// For each part of a condition's value, the parameters that it may share buffers with.
    made_from: FxHashMap<Var, Vec<usize>>,
    owned: Vec<(FnId, usize)>,
    /// During a condition the parameters have to stay alive in any case.
    is_in_result: bool,
    is_printed: bool,
}

impl Escapes<'_> {
    fn node(&mut self, node: &Node) {
        if crate::passes::is_forking(node) {
            return;
        }
        let function = &self.conventions.program[self.id];
        for step in &node.steps {
            self.note_sharing(step);
            if let Step::Assign { value, .. } = step {
                self.is_in_result = false;
                self.items(value, true);
            } else if let Some(&origin) =
                step.subject().and_then(|subject| self.origins.get(&subject))
            {
                let parts =
                    step.outputs().into_iter().filter(|part| self.kind(*part) != Kind::Symbol);
                let parts = Vec::from_iter(parts.map(|part| (part, origin)));
                self.origins.extend(parts);
            }
        }
        match &node.end {
            End::Branch(children) => {
                let usual = children.len()
                    - usize::from(function.linkage == Linkage::Dispatcher && children.len() > 1);
                children[..usual].iter().for_each(|child| self.node(child));
            }
            End::Return(items) => {
                self.is_in_result = true;
                self.items(items, true);
            }
            End::Fail(_) => {}
        }
    }

    fn is_text(&self, var: Var) -> bool {
        self.conventions.program.data.form(self.id, var) == Form::Text
    }

    fn kind(&self, var: Var) -> Kind {
        let program = self.conventions.program;
        let is_symbol = program.data.is_symbol(self.id, var);
        if is_symbol { Kind::Symbol } else { program[self.id].vars.kind(var) }
    }

    /// The parameters that `var` may share buffers with.
    fn sources(&self, var: Var) -> &[usize] {
        let own = self.origins.get(&var).map(std::slice::from_ref);
        own.or(self.made_from.get(&var).map(Vec::as_slice)).unwrap_or_default()
    }

    fn note_sharing(&mut self, step: &Step) {
        if step.subject().is_none_or(|subject| self.made_from.contains_key(&subject)) {
            let mut params = Vec::new();
            step.for_each_input(&mut |var| params.extend(self.sources(var)));
            params.sort_unstable();
            params.dedup();
            self.made_from.extend(step.outputs().into_iter().map(|var| (var, params.clone())));
        }
    }

    /// Whether the two may hold one buffer. The parts of a parameter are taken to be distinct,
    /// unless `Mu` hides from the caller which function gets them.
    fn may_share(&self, one: &[Item], other: &[Item]) -> bool {
        let (vars, mut is_shared) = (&self.conventions.program[self.id].vars, false);
        let is_by_name = self.conventions.program[self.id].stands_for == Some(Builtin::Mu);
        let share = |a: Var, b: Var| {
            let is_made = self.made_from.contains_key(&a) != self.made_from.contains_key(&b);
            [a, b].iter().all(|var| vars.kind(*var) != Kind::Symbol)
                && (a == b
                    || is_by_name
                    || (is_made && self.sources(a).iter().any(|it| self.sources(b).contains(it))))
        };
        for_each_var(one, &mut |a| for_each_var(other, &mut |b| is_shared |= share(a, b)));
        is_shared
    }

    fn items(&mut self, items: &[Item], escape: bool) {
        for item in items {
            match item {
                Item::Symbol(_) => {}
                // Printing shares a text, which it could only copy from a slice.
                Item::Var(var) if escape || (self.is_printed && self.is_text(*var)) => {
                    self.owned.extend(self.origins.get(var).map(|&param| (self.id, param)))
                }
                Item::Var(_) => {}
                Item::Parens(inner) => self.items(inner, escape),
                Item::Call(call) => match call.callee {
                    Callee::Function(callee) => self.call(callee, &call.arg),
                    Callee::Builtin(it) => {
                        let outer = std::mem::replace(&mut self.is_printed, call.callee.prints());
                        self.items(&call.arg, !Passing::of(it).only_reads());
                        self.is_printed = outer;
                    }
                    Callee::Operation(it) => self.items(&call.arg, it.keeps_argument()),
                },
            }
        }
    }

    /// The variable that `items` pass as it is, for a parameter with this hole.
    fn passed(&self, hole: Hole, items: &[Item]) -> Option<Var> {
        match (hole, items) {
            (Hole::Parens, [Item::Parens(inner)]) => self.passed(Hole::Expr, inner),
            (Hole::Term | Hole::Expr, [Item::Var(var)]) if self.kind(*var) == hole.kind() => {
                Some(*var)
            }
            _ => None,
        }
    }

    /// The items for each parameter, if the argument can fit the callee's format in no other way.
    /// A call with several values stands for each of them.
    fn deal<'a>(&self, format: &[Hole], arg: &'a [Item]) -> Option<Vec<&'a [Item]>> {
        let (mut shape, mut places) = (Vec::new(), Vec::new());
        for (place, item) in arg.chunks(1).enumerate() {
            shape.extend(holes_of(self.conventions.shapes(self.id), item).0);
            places.resize(shape.len(), place);
        }
        let shapes = self.conventions.shapes(self.id);
        let are_something = self.conventions.emptiness.are_something(shapes, arg);
        let is_something = |at: usize| are_something[at];
        if !fits(&shape, format) && !fits_only_in_place(&shape, format, is_something) {
            return None;
        }
        let (mut parts, (left, right)) =
            (Vec::from_iter(places.iter().map(|&at| &arg[at..=at])), ends(format));
        if left < format.len() {
            let open = left..places.len() - right;
            let ends = places[open.clone()].first().zip(places[open.clone()].last());
            parts.splice(open, [ends.map_or(&[][..], |(&first, &last)| &arg[first..=last])]);
        }
        Some(parts)
    }

    fn call(&mut self, callee: FnId, arg: &[Item]) {
        let conventions = self.conventions;
        let format: Vec<Hole> =
            conventions.program[callee].params.iter().map(|param| param.hole).collect();
        // In a cycle a borrowed temporary would live as long as the recursion, or outlive its loop.
        let is_cyclic = conventions.is_recursive(self.id, callee);
        let Some(parts) = self.deal(&format, arg) else {
            let items = holes_of(conventions.shapes(self.id), arg).1;
            let is_temporary =
                self.is_in_result || items.iter().any(|item| has_call(std::slice::from_ref(item)));
            let params = (0..format.len()).filter(|_| is_cyclic && is_temporary);
            self.owned.extend(params.map(|param| (callee, param)));
            return self.items(arg, true);
        };
        for (param, (hole, part)) in format.iter().copied().zip(parts.iter().copied()).enumerate() {
            let passed = self.passed(hole, part);
            let origin = passed.and_then(|var| self.origins.get(&var));
            let stays_anyway = match origin {
                Some(&origin) => !self.is_in_result || conventions.borrows(self.id, origin),
                None => !self.is_in_result && passed.is_none() && !has_call(part),
            };
            // Lent while it is also given away, it would keep that from changing in place.
            let is_given = |(index, other): (usize, &&[Item])| {
                index != param
                    && format[index] != Hole::Symbol
                    && !conventions.borrows(callee, index)
                    && self.may_share(part, other)
            };
            if (is_cyclic && !stays_anyway)
                || (conventions.borrows(callee, param) && parts.iter().enumerate().any(is_given))
            {
                self.owned.push((callee, param));
            }
            if passed.is_none() || !conventions.borrows(callee, param) {
                let kept = part.chunks(1).filter(|it| !matches!(it, [Item::Call(_)]));
                kept.for_each(|item| self.items(item, hole != Hole::Symbol));
            }
        }
        arg.chunks(1)
            .filter(|it| matches!(it, [Item::Call(_)]))
            .for_each(|it| self.items(it, true));
    }
}

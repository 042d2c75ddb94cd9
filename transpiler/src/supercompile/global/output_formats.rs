//! Finds the constants that every result of a loop has, and moves them to its callers.
//!
//! The loop then returns only what varies, and the next round specialises the callers to the rest.
//! A format is a hypothesis, which is widened until every result, driven under it, is an instance.

use refal_rt::compiler::{Class, class};

use super::analyser::Analyser;
use crate::graph::fixpoint::{Worklist, solve};
use crate::graph::{
    Call, Callee, End, FnId, Function, Hole, Item, Kind, Linkage, Node, Program, Step, Var, Vars,
    for_each_item,
};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::notation::{Names, Notation};
use crate::supercompile::configuration::{Configuration, Pending, Task, Term, term};
use crate::supercompile::driving::Path;
use crate::supercompile::generalisation::{generalise, join_open_runs};
use crate::supercompile::limits::MAX_WIDENINGS;
use crate::supercompile::report::{Finding, Report};
use crate::supercompile::residual;
use crate::supercompile::source::Expression;

/// An expression with holes, as the argument of a task's one call so that it can be generalised.
/// `None` while no result is known.
type Format = Option<Task>;

fn terms_of(format: &Task) -> &[Term] {
    &format.calls[0].arg
}

impl Analyser<'_> {
    pub(super) fn factor_out_formats(
        &mut self,
        program: &mut Program,
        is_exposed: &[bool],
        report: &mut Report,
    ) -> bool {
        let cycles = self.cycles;
        let mut formats: Vec<Format> = vec![None; self.source.functions.len()];
        let (source, mut widenings) = (self.source, vec![0; formats.len()]);
        let mut is_given_up = vec![false; cycles.groups.len()];
        let visit = |id: FnId, work: &mut Worklist<FnId, FnId>| {
            source[id].callees().into_iter().chain([id]).for_each(|callee| work.reads(callee));
            if is_given_up[cycles.rank(id)] || !self.widen(id, &mut formats) {
                return;
            }
            work.changed(id);
            widenings[id.0 as usize] += 1;
            if widenings[id.0 as usize] == MAX_WIDENINGS {
                is_given_up[cycles.rank(id)] = true;
                for member in cycles.group(id) {
                    formats[member.0 as usize] = Some(self.any_value());
                }
            }
        };
        solve(source.ids(), |id| cycles.rank(id), visit);
        let shared = |group: &[FnId]| {
            let first = formats[group[0].0 as usize].as_ref()?;
            let is_same = |id: &FnId| formats[id.0 as usize].as_ref() == Some(first);
            group.iter().all(is_same).then_some(first)
        };
        // This changes what functions return, so all their callers must be in sight.
        let is_private = |id: &FnId| cycles.is_cyclic(*id) && !is_exposed[id.0 as usize];
        let mut has_found = false;
        for group in cycles.groups.iter().filter(|group| group.iter().all(is_private)) {
            let Some(format) = shared(group).filter(|format| factor_out(program, group, format))
            else {
                continue;
            };
            let mut notation =
                Notation { program: self.source, vars: &format.vars, names: &mut Names::default() };
            report.add(&program[group[0]], Finding::OutputFormat(notation.terms(terms_of(format))));
            has_found = true;
        }
        has_found
    }

    fn format(&self, terms: Vec<Term>, vars: &Vars) -> Task {
        let call = Pending::new(None, Callee::Function(FnId(0)), terms, self.source[FnId(0)].site);
        let task = Task::new(&[call], vars).0;
        join_open_runs(&task).map_or(task, |instance| instance.general)
    }

    fn any_value(&self) -> Task {
        let mut vars = Vars::default();
        self.format(vec![Term::Var(vars.fresh(Kind::Expr))], &vars)
    }

    /// Makes the format of `id` take in all its results, and says whether it had to change.
    fn widen(&mut self, id: FnId, formats: &mut [Format]) -> bool {
        let function = &self.source[id];
        let mut format = if function.linkage == Linkage::Extern {
            Some(self.any_value())
        } else {
            formats[id.0 as usize].clone()
        };
        for items in function.body.results() {
            let Some(result) =
                self.result_format(id, items, formats).unwrap_or_else(|_| Some(self.any_value()))
            else {
                continue;
            };
            let wider = format.as_ref().map(|format| {
                generalise(format, &result).expect("both are one call")[0].general.clone()
            });
            format = Some(wider.unwrap_or(result));
        }
        std::mem::replace(&mut formats[id.0 as usize], format.clone()) != format
    }

    fn result_format(
        &mut self,
        id: FnId,
        items: &[Item],
        formats: &[Format],
    ) -> Result<Format, Halt> {
        let mut path = Path::new(self.source[id].vars.clone());
        let activation = self.driver.activate_anywhere(id);
        self.driver.budget.begin(0, 0);
        let result = Expression::new(self.source, id, 0, items);
        let mut rest = self.driver.instantiate(&mut path, &activation, &result);
        loop {
            let Configuration { mut calls, result } = self.driver.normalise(&mut path, rest)?;
            if calls.is_empty() {
                return Ok(Some(self.format(result, &path.vars)));
            }
            if let Pending { callee: Callee::Function(callee), value, .. } = calls.remove(0) {
                let Some(format) = &formats[callee.0 as usize] else { return Ok(None) };
                let terms = term::substitute(terms_of(format), &mut |hole, terms| {
                    terms.push(Term::Var(path.vars.fresh(format.vars.kind(hole))))
                });
                // What is known to be one term must not become less than that.
                let is_sharper = |value: &Var| {
                    !path.vars.kind(*value).is_one_term()
                        || matches!(terms[..], [Term::Symbol(_) | Term::Parens(_)])
                };
                value
                    .filter(is_sharper)
                    .into_iter()
                    .for_each(|value| path.define(value, terms.clone()));
            }
            rest = Configuration { calls, result };
        }
    }
}

/// A format's items with a new variable for each hole, and those variables as a function's result.
fn expanded(format: &Task, vars: &mut Vars) -> (Vec<Item>, Vec<Item>) {
    let (mut holes, mut kinds) = (Vec::new(), Vec::new());
    let whole = term::substitute(terms_of(format), &mut |hole, terms| {
        kinds.push(format.vars.kind(hole));
        terms.push(Term::Var(vars.fresh(format.vars.kind(hole))));
        holes.push(terms[terms.len() - 1..].to_vec());
    });
    (term::to_items(&whole), term::to_items(&residual::argument(&kinds, holes)))
}

/// A function of one sentence, from the whole format to its holes or back.
fn converter(program: &mut Program, origin: FnId, format: &Task, strips: bool) -> Callee {
    let mut function = Function::new(&program[origin].name, Linkage::Derived, program[origin].site);
    let (whole, holes) = expanded(format, &mut function.vars);
    let (pattern, result) = if strips { (whole, holes) } else { (holes, whole) };
    let steps = residual::matching(&mut function.vars, function.params[0].var, &pattern);
    function.body = Node { steps, end: End::Return(result) };
    Callee::Function(program.add(function))
}

fn factor_out(program: &mut Program, group: &[FnId], format: &Task) -> bool {
    let (whole, holes) = expanded(format, &mut Vars::default());
    let mut has_tag = holes.is_empty() && !whole.is_empty();
    for_each_item(&whole, &mut |item| {
        has_tag |= matches!(item, Item::Symbol(symbol) if class(*symbol) == Class::Word)
    });
    has_tag |= holes.len() == 1 && matches!(whole[..], [Item::Parens(_)]);
    let is_member =
        |call: &Call| matches!(call.callee, Callee::Function(id) if group.contains(&id));
    let is_call = |items: &[Item]| matches!(items, [Item::Call(call)] if is_member(call));
    // Several holes have to be matched, which is free only in a condition that is there already.
    let mut unmatched = 0;
    for id in program.ids() {
        program[id].body.for_each_call(&mut |call| unmatched += i32::from(is_member(call)));
        program[id].body.for_each_node(&mut |node| {
            unmatched -= node
                .steps
                .iter()
                .filter(|step| matches!(step, Step::Assign { value, .. } if is_call(value)))
                .count() as i32;
            unmatched -= i32::from(
                group.contains(&id) && matches!(&node.end, End::Return(items) if is_call(items)),
            );
        });
    }
    if !has_tag || (holes.len() > 1 && unmatched > 0) {
        return false;
    }

    let callers = program.ids();
    let (strip, wrap) =
        (converter(program, group[0], format, true), converter(program, group[0], format, false));
    for id in callers {
        let failure = Node::leaf(End::Fail(program[id].failure()));
        let Function { body, vars, site, .. } = &mut program[id];
        body.for_each_call_mut(&mut |call| {
            if is_member(call) {
                *call = Call {
                    callee: wrap,
                    arg: vec![Item::Call(Box::new(call.clone()))],
                    site: call.site,
                };
            }
        });
        let unwrapped = |items: &[Item]| match items {
            [Item::Call(call)] if call.callee == wrap => Some(call.arg.clone()),
            _ => None,
        };
        body.for_each_node_mut(&mut |node| {
            let could_miss = node.can_miss();
            for step in std::mem::take(&mut node.steps) {
                if let Step::Assign { targets, value } = &step
                    && let Some(value) = unwrapped(value)
                {
                    let ((whole, holes), result) =
                        (expanded(format, vars), vars.binding(Hole::Expr));
                    node.steps.push(Step::Assign { targets: vec![result], value });
                    node.steps.extend(residual::matching(vars, result.var, &holes));
                    node.steps.push(Step::Assign { targets: targets.clone(), value: whole });
                } else {
                    node.steps.push(step);
                }
            }
            // The new tests always hold. If the last sentence of a block seemed able to miss, the
            // block would be printed as sentences that each make its call again.
            if node.can_miss() && !could_miss {
                *node = Node::branch(vec![node.clone(), failure.clone()]);
            }
            if let (true, End::Return(items)) = (group.contains(&id), &mut node.end) {
                *items = unwrapped(items)
                    .unwrap_or_else(|| vec![Item::call(strip, items.clone(), *site)]);
            }
        });
    }
    true
}

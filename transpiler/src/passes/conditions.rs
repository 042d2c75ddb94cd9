//! Splits the value of a condition where its tail may be deferred: see `graph::tails`.

use rustc_hash::FxHashMap;

use crate::graph::shape::MAX_HOLES;
use crate::graph::tails::{Tails, open_hole};
use crate::graph::{
    Binding, Callee, End, Hole, Item, Kind, Node, Output, Program, Side, Step, Var, Vars,
    substitute,
};

/// Where a pattern takes the first terms of a joined value, gives each a target of its own. That is a
/// `SmallExpr` before the open target, and holds one term, or none if the value has ended.
pub fn split_conditions(program: &mut Program) {
    let joins = Tails::of(program).joins;
    let formats: Vec<Option<Vec<Hole>>> = program
        .ids()
        .map(|id| match &program[id].output {
            Output::Format(format) if joins[id.0 as usize] => Some(format.clone()),
            _ => None,
        })
        .collect();
    for function in &mut program.functions {
        let mut splitter = Splitter { formats: &formats, vars: &mut function.vars };
        splitter.node(&mut function.body, &Parts::default());
    }
}

/// For a variable that is split: the terms that have not been taken yet, and what follows them.
type Parts = FxHashMap<Var, (Vec<Var>, Var)>;

struct Splitter<'a> {
    /// Those of the functions that join.
    formats: &'a [Option<Vec<Hole>>],
    vars: &'a mut Vars,
}

/// The most terms that a pattern takes from the left of `var`. A value that `is_small` is matched
/// against a closed pattern as it is.
fn depth(mut var: Var, steps: &[Step], end: &End, is_small: bool) -> Option<usize> {
    let mut taken = 0;
    for step in steps {
        if is_small && *step == Step::Empty(var) {
            return None;
        }
        if let Step::Take { side: Side::Left, from, rest, .. } = *step
            && from == var
        {
            (var, taken) = (rest, taken + 1);
        }
    }
    let End::Branch(children) = end else { return Some(taken) };
    let depths = children.iter().filter_map(|child| depth(var, &child.steps, &child.end, is_small));
    Some(taken + depths.max()?)
}

fn is_read(var: Var, steps: &[Step], end: &End) -> bool {
    let mut is_read = false;
    steps.iter().for_each(|step| step.for_each_input(&mut |input| is_read |= input == var));
    end.for_each_input(&mut |input| is_read |= input == var);
    is_read
}

fn expanded(items: &[Item], parts: &Parts) -> Vec<Item> {
    substitute(items, &mut |var, items| match parts.get(&var) {
        Some((terms, rest)) => items.extend(terms.iter().chain([rest]).copied().map(Item::Var)),
        None => items.push(Item::Var(var)),
    })
}

impl Splitter<'_> {
    fn node(&mut self, node: &mut Node, parts: &Parts) {
        let (old, mut parts) = (std::mem::take(&mut node.steps), parts.clone());
        for (index, step) in old.iter().enumerate() {
            match step {
                Step::Assign { targets, value } => {
                    let (mut targets, value) = (targets.clone(), expanded(value, &parts));
                    self.split(&mut targets, &value, (&old[index + 1..], &node.end), &mut parts);
                    node.steps.push(Step::Assign { targets, value });
                }
                _ => self.test(step, &mut node.steps, &mut parts),
            }
        }
        match &mut node.end {
            End::Branch(children) => children.iter_mut().for_each(|child| self.node(child, &parts)),
            _ if parts.is_empty() => {}
            End::Return(items) => *items = expanded(items, &parts),
            End::Fail(failure) => failure.argument = expanded(&failure.argument, &parts),
        }
    }

    fn split(
        &mut self,
        targets: &mut Vec<Binding>,
        value: &[Item],
        (steps, end): (&[Step], &End),
        parts: &mut Parts,
    ) {
        if let [Item::Call(call)] = value
            && let Callee::Function(callee) = call.callee
            && let Some(format) = &self.formats[callee.0 as usize]
            && targets.iter().map(|target| &target.hole).eq(format)
            && let Some(open) = open_hole(format)
            && let whole = targets[open].var
            && let Some(depth) = depth(whole, steps, end, format[open] == Hole::SmallExpr)
            // A value that nothing reads is not joined either.
            && let count @ 1.. = depth.max(usize::from(!is_read(whole, steps, end)))
        {
            let terms: Vec<Binding> =
                (0..count.min(MAX_HOLES)).map(|_| self.vars.binding(Hole::SmallExpr)).collect();
            let rest = self.vars.binding(Hole::Expr);
            parts.insert(whole, (terms.iter().map(|term| term.var).collect(), rest.var));
            targets.splice(open..=open, terms.into_iter().chain([rest]));
        }
    }

    fn test(&mut self, step: &Step, steps: &mut Vec<Step>, parts: &mut Parts) {
        let subject = step.subject().and_then(|subject| parts.get(&subject)).cloned();
        match (step, &subject) {
            (&Step::Take { side: Side::Left, term, rest: after, .. }, Some((terms, rest)))
                if !terms.is_empty() =>
            {
                let (first, others) = (&terms[0], &terms[1..]);
                let none = self.vars.fresh(Kind::Expr);
                steps.push(Step::Take { side: Side::Left, from: *first, term, rest: none });
                steps.push(Step::Empty(none));
                let [name, rest_name] = [term, after].map(|var| self.vars.name(var).cloned());
                self.vars.suggest_name(*first, name.as_ref());
                self.vars.suggest_name(*rest, rest_name.as_ref());
                parts.insert(after, (others.to_vec(), *rest));
            }
            (Step::Empty(_), Some((terms, _))) if !terms.is_empty() => {
                steps.push(Step::Empty(terms[0]))
            }
            _ => {
                step.for_each_input(&mut |var| {
                    if parts.get(&var).is_some_and(|(terms, _)| !terms.is_empty()) {
                        let whole = self.vars.binding(Hole::Expr);
                        let value = expanded(&[Item::Var(var)], parts);
                        steps.push(Step::Assign { targets: vec![whole], value });
                        parts.insert(var, (Vec::new(), whole.var));
                    }
                });
                let read = |var| parts.get(&var).map_or(var, |(_, rest)| *rest);
                steps.push(step.renamed(&read, &mut |var| var));
            }
        }
    }
}

//! Writes a choice of enums into the graph.
//!
//! A pattern then takes a variant's fields in one fixed way, its parentheses are made by `Build`, and
//! a path ends at a test that no value of the enum can pass.

use rustc_hash::{FxHashMap, FxHashSet};

use super::enums::Choice;
use super::rows::{Layout, Matched, Rest};
use crate::graph::data::{Data, Form, Holds, Typed, VariantId};
use crate::graph::{
    Callee, End, Failure, FnId, Item, Kind, Node, Operation, Output, Program, Side, Site, Step,
    Var, Vars,
};

struct Rewriter<'r> {
    choice: &'r Choice,
    data: &'r Data,
    id: FnId,
    site: Site,
    vars: Vars,
    typed: FxHashMap<Var, Typed>,
    /// The patterns that have a variant, by the variable for what their parentheses hold.
    patterns: FxHashMap<Var, (&'r Matched, VariantId, Layout)>,
    /// The variables whose contractions have been replaced.
    replaced: FxHashSet<Var>,
}

pub fn apply(program: &mut Program, mut choice: Choice) {
    if choice.enums.is_empty() {
        return;
    }
    let mut data =
        Data { enums: std::mem::take(&mut choice.enums), ..std::mem::take(&mut program.data) };
    let mut patterns = vec![FxHashMap::default(); program.functions.len()];
    for (&row, &(variant, layout)) in &choice.matched {
        let row = &choice.flows.matched[row];
        patterns[row.function.0 as usize].insert(row.inner, (row, variant, layout));
    }
    for (id, patterns) in program.ids().zip(patterns) {
        let function = &mut program[id];
        let vars = (0..function.vars.count() as u32).map(Var);
        let typed = vars.filter_map(|var| Some((var, Typed::Value(choice.of_var(id, var)?))));
        let mut rewriter = Rewriter {
            choice: &choice,
            data: &data,
            id,
            site: function.site,
            vars: function.vars.clone(),
            typed: typed.collect(),
            patterns,
            replaced: FxHashSet::default(),
        };
        let body = rewriter.node(&function.body);
        let Rewriter { vars, typed, .. } = rewriter;
        (function.body, function.vars) = (body, vars);
        typed
            .into_iter()
            .for_each(|(var, it)| _ = data.vars.entry(id).or_default().insert(var, it));
        if let Output::Format(format) = &function.output {
            let outputs = (0..format.len())
                .filter_map(|at| Some(((id, at), Form::Enum(choice.of_output(id, at)?))));
            data.outputs.extend(outputs);
        }
    }
    program.data = data;
}

impl Rewriter<'_> {
    fn node(&mut self, node: &Node) -> Node {
        let mut steps = Vec::<Step>::new();
        for step in &node.steps {
            if self.cannot_hold(step) {
                return Node::missing_after(steps);
            }
            match *step {
                Step::Take { from, .. } | Step::Empty(from) if self.replaced.contains(&from) => {}
                Step::Assign { ref targets, ref value } => {
                    steps.push(Step::Assign { targets: targets.clone(), value: self.items(value) })
                }
                Step::Parens { inner, .. } if self.patterns.contains_key(&inner) => {
                    steps.push(step.clone());
                    self.take_fields(inner, &mut steps);
                }
                _ => steps.push(step.clone()),
            }
        }
        let end = match &node.end {
            End::Branch(children) => {
                let children = children.iter().map(|child| self.node(child));
                End::Branch(children.filter(|it| *it != Node::branch(Vec::new())).collect())
            }
            End::Return(items) => End::Return(self.items(items)),
            End::Fail(failure) => {
                End::Fail(Failure { argument: self.items(&failure.argument), ..failure.clone() })
            }
        };
        Node { steps, end }
    }

    fn cannot_hold(&self, step: &Step) -> bool {
        let Some(of) = step.subject().and_then(|var| self.choice.of_var(self.id, var)) else {
            return false;
        };
        match *step {
            Step::Parens { inner, .. } => !self.patterns.contains_key(&inner),
            Step::Is(_, symbol) => self.data.leaf(of, Some(symbol)).is_none(),
            _ => self.data.leaf(of, None).is_none(),
        }
    }

    fn take_fields(&mut self, inner: Var, steps: &mut Vec<Step>) {
        let (pattern, variant, layout) = self.patterns[&inner];
        let (row, aligned) = (self.data.row(variant), pattern.aligned(layout));
        self.replaced.extend(&pattern.stages);
        self.typed.insert(inner, Typed::Contents(variant));
        let fields = row.fields.iter().map(|it| it.holds).filter(|it| *it != Holds::Open);
        let holds = row.tag.map(|_| Holds::Symbol).into_iter().chain(fields);
        let terms = aligned.fields.iter().zip(holds).map(|(var, holds)| {
            let var = var.unwrap_or_else(|| self.vars.fresh(Kind::Term));
            self.typed.extend(match holds {
                Holds::Symbol | Holds::Words(_) => Some((var, Typed::Symbol)),
                Holds::Value(of) => Some((var, Typed::Value(of))),
                Holds::Term | Holds::Open => None,
            });
            var
        });
        let terms = Vec::from_iter(terms);
        let mut takes = Vec::new();
        for (left, right) in [terms.split_at(layout.left), aligned.within.into()] {
            takes.extend(left.iter().map(|&term| (Side::Left, term)));
            takes.extend(right.iter().rev().map(|&term| (Side::Right, term)));
        }
        let mut from = inner;
        for (&(side, term), count) in takes.iter().zip(1..) {
            let rest = match pattern.rest {
                Rest::Used(rest) if count == takes.len() => rest,
                _ => self.vars.fresh(Kind::Expr),
            };
            steps.push(Step::Take { side, from, term, rest });
            from = rest;
        }
        steps.extend((pattern.rest == Rest::Empty || !layout.is_open).then_some(Step::Empty(from)));
    }

    fn items(&self, items: &[Item]) -> Vec<Item> {
        let item = |item: &Item| match item {
            Item::Symbol(_) | Item::Var(_) => item.clone(),
            Item::Call(call) => Item::call(call.callee, self.items(&call.arg), call.site),
            Item::Parens(inner) => {
                let key = std::ptr::from_ref(item);
                match (self.choice.flows.rejoined.get(&key), self.choice.built.get(&key)) {
                    (Some(&term), _) if self.choice.of_var(self.id, term).is_some() => {
                        Item::Var(term)
                    }
                    (_, Some(&variant)) => {
                        let build = Callee::Operation(Operation::Build(variant));
                        Item::call(build, self.items(inner), self.site)
                    }
                    _ => Item::Parens(self.items(inner)),
                }
            }
        };
        items.iter().map(item).collect()
    }
}

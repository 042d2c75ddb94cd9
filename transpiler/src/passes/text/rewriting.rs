//! Writes a choice of texts into the graph.
//!
//! Afterwards a sequence of items is a text just if it has an e-variable or a call that is one. The
//! back end makes a text of any other that goes to a parameter, a result or a condition's variable.

use refal_rt::compiler::Builtin;
use rustc_hash::FxHashMap;

use super::flows::Flows;
use crate::graph::data::{Form, Typed};
use crate::graph::{
    Callee, End, Failure, FnId, Hole, Item, Kind, Node, Operation, Program, Site, Step, Var,
};

struct Rewriter<'r> {
    flows: &'r Flows,
    /// By place.
    texts: &'r [bool],
    site: Site,
    typed: FxHashMap<Var, Typed>,
}

pub fn apply(program: &mut Program, flows: &Flows) {
    let texts = flows.places.texts();
    // The old bodies stay where they are until all is done, since items are known by address.
    let rewritten = Vec::from_iter(program.ids().map(|id| rewritten(program, id, flows, &texts)));
    for (id, (body, typed)) in program.ids().zip(rewritten) {
        program[id].body = body;
        program.data.vars.extend((!typed.is_empty()).then_some((id, typed)));
        for (at, hole) in program[id].output.holes().to_vec().into_iter().enumerate() {
            if matches!(hole, Hole::Expr | Hole::Parens) && texts[flows.output(id, at)] {
                program.data.outputs.insert((id, at), Form::Text);
            }
        }
    }
    let mut made = flows.built.values().chain(flows.copied.values().map(|(_, to)| to));
    let data = &mut program.data;
    data.has_texts = !data.vars.is_empty() || !data.outputs.is_empty() || made.any(|&it| texts[it]);
}

fn rewritten(
    program: &Program,
    id: FnId,
    flows: &Flows,
    texts: &[bool],
) -> (Node, FxHashMap<Var, Typed>) {
    let (vars, site) = (&program[id].vars, program[id].site);
    let all = (0..vars.count() as u32).map(Var);
    let own = all.filter(|&var| vars.kind(var) == Kind::Expr && texts[flows.var(id, var)]);
    let mut rewriter =
        Rewriter { flows, texts, site, typed: own.map(|it| (it, Typed::Text)).collect() };
    (rewriter.node(&program[id].body), rewriter.typed)
}

impl Rewriter<'_> {
    fn node(&mut self, node: &Node) -> Node {
        let mut steps = Vec::<Step>::new();
        for step in &node.steps {
            match *step {
                Step::Take { from, term, .. } if self.is_text(from) => {
                    self.typed.insert(term, Typed::Symbol);
                }
                Step::Parens { term, .. } if self.typed.contains_key(&term) => {
                    return Node::missing_after(steps);
                }
                _ => {}
            }
            steps.push(match step {
                Step::Assign { targets, value } => {
                    Step::Assign { targets: targets.clone(), value: self.items(value) }
                }
                _ => step.clone(),
            });
        }
        let end = match &node.end {
            End::Branch(children) => {
                let children = children.iter().map(|child| self.node(child));
                End::Branch(children.filter(|it| *it != Node::branch(Vec::new())).collect())
            }
            End::Return(items) => End::Return(self.items(items)),
            End::Fail(failure) => End::Fail(Failure::clone(failure)),
        };
        Node { steps, end }
    }

    fn is_text(&self, var: Var) -> bool {
        self.typed.get(&var) == Some(&Typed::Text)
    }

    fn items(&self, items: &[Item]) -> Vec<Item> {
        items.iter().map(|item| self.item(item)).collect()
    }

    fn item(&self, item: &Item) -> Item {
        let key = std::ptr::from_ref(item);
        let converted =
            |operation, items| Item::call(Callee::Operation(operation), items, self.site);
        let new = match item {
            Item::Symbol(_) | Item::Var(_) => item.clone(),
            Item::Call(call) => Item::call(call.callee, self.items(&call.arg), call.site),
            Item::Parens(inner) => {
                let inner = self.items(inner);
                let is_shown =
                    inner.iter().any(|it| matches!(it, Item::Var(var) if self.is_text(*var)));
                let is_hidden = self.texts[self.flows.built[&key]] && !is_shown;
                Item::Parens(if is_hidden {
                    vec![converted(Operation::ToText, inner)]
                } else {
                    inner
                })
            }
        };
        let is_read = matches!(item, Item::Call(it) if matches!(it.callee, Callee::Builtin(Builtin::Card | Builtin::Get)));
        match self.flows.copied.get(&key).map(|&(from, to)| (self.texts[from], self.texts[to])) {
            Some((true, false)) if !is_read => converted(Operation::FromText, vec![new]),
            Some((_, true)) if is_read => converted(Operation::ToText, vec![new]),
            Some((false, true)) if item.called().is_some() => {
                converted(Operation::ToText, vec![new])
            }
            _ => new,
        }
    }
}

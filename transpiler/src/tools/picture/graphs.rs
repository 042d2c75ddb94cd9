//! The Refal-graphs of a function and of all that it calls.
//!
//! The elementary tests of one node are composed, so that an edge reads `e.0 → 'a' e.Rest`.

use refal_rt::compiler::shown_up_to;
use rustc_hash::FxHashMap;

use super::panel::{Node, Panel, Style};
use crate::graph::{
    self, Binding, Callee, End, FnId, Item, Kind, Linkage, Program, Step, Var, Vars, constant,
    for_each_item, has_call, substitute,
};

/// The most symbols that are shown in a row.
const SHOWN: usize = 60;

struct Drawer<'p> {
    program: &'p Program,
    names: FxHashMap<FnId, String>,
    nodes: Vec<Node>,
    /// Each node with a call, and the function called.
    calls: Vec<(usize, FnId)>,
}

/// What is known on the way from a function's head to one of its nodes.
#[derive(Clone)]
struct Path<'p> {
    vars: &'p Vars,
    names: FxHashMap<Var, String>,
    /// What each variable has been contracted to.
    forms: FxHashMap<Var, Vec<Item>>,
}

/// A part of an edge. The right side is spelt last, when all of its own contractions are known.
struct Clause(Vec<Item>, &'static str, Vec<Item>);

pub fn refal_graphs(program: &Program, root: FnId, title: String) -> Panel {
    let (mut order, mut names) = (Vec::new(), FxHashMap::default());
    let (mut pending, mut counts) = (vec![root], FxHashMap::default());
    while let Some(id) = pending.pop() {
        names.entry(id).or_insert_with(|| {
            order.extend((program[id].linkage != Linkage::Extern).then_some(id));
            pending.extend(program[id].callees().into_iter().rev());
            let name = &program[id].name;
            match *counts.entry(name).and_modify(|count| *count += 1).or_insert(1) {
                1 => name.to_string(),
                count => format!("{name}#{count}"),
            }
        });
    }
    let mut drawer = Drawer { program, names, nodes: Vec::new(), calls: Vec::new() };
    let heads: FxHashMap<FnId, usize> = order.iter().map(|&id| (id, drawer.function(id))).collect();
    let Drawer { mut nodes, calls, .. } = drawer;
    for (node, callee) in calls {
        nodes[node].links.extend(heads.get(&callee));
        nodes[node].links.sort_unstable();
        nodes[node].links.dedup();
    }
    Panel { title, legend: "The first branch that fits is taken. A dashed arrow is a call.", nodes }
}

impl Path<'_> {
    fn spelt(&self, items: &[Item]) -> Vec<Item> {
        substitute(items, &mut |var, items| match self.forms.get(&var) {
            Some(form) => items.extend(self.spelt(form)),
            None => items.push(Item::Var(var)),
        })
    }

    fn name(&mut self, var: Var) -> String {
        if !self.names.contains_key(&var) {
            let kind = match self.vars.kind(var) {
                Kind::Symbol => 's',
                Kind::Term => 't',
                Kind::SmallExpr | Kind::Expr => 'e',
            };
            let mut names = (0..).map(|count| match (self.vars.name(var), count) {
                (Some(own), ..3) => format!("{kind}.{own}{}", "′".repeat(count)),
                (Some(own), _) => format!("{kind}.{own}′{count}"),
                (None, _) => format!("{kind}.{count}"),
            });
            let name = names.find(|name| self.names.values().all(|taken| taken != name));
            self.names.insert(var, name.expect("there are names without end"));
        }
        self.names[&var].clone()
    }

    /// Takes in the steps of one node.
    fn clauses(&mut self, steps: &[Step]) -> Vec<Clause> {
        // The variables that these steps bind, and that no clause has used yet.
        let (mut clauses, mut fresh) = (Vec::new(), Vec::new());
        let vars = |vars: &[Var]| vars.iter().copied().map(Item::Var).collect::<Vec<_>>();
        for step in steps {
            let (subject, form) = match *step {
                Step::Tick(_) => continue,
                Step::Assign { ref targets, ref value } => {
                    let pattern = targets.iter().map(Binding::item).collect();
                    clauses.push(Clause(self.spelt(value), ":", pattern));
                    fresh = step.outputs();
                    continue;
                }
                Step::Equal(a, b) => {
                    let (known, new) = (a.min(b), a.max(b));
                    let is_repeat = fresh.contains(&new)
                        && !self.forms.contains_key(&new)
                        && !self.forms.contains_key(&known)
                        && (self.vars.kind(new) != Kind::Symbol
                            || self.vars.kind(known) == Kind::Symbol);
                    if !is_repeat {
                        clauses.push(Clause(self.spelt(&vars(&[a])), "=", vars(&[b])));
                        fresh.retain(|var| ![a, b].contains(var));
                        continue;
                    }
                    (new, vars(&[known]))
                }
                Step::Take { side, from, term, rest } => (from, vars(&side.order(term, rest))),
                Step::Strip { side, from, known, rest } => (from, vars(&side.order(known, rest))),
                Step::Search { from, skipped, rest } => (from, vars(&[skipped, rest])),
                Step::Empty(var) => (var, Vec::new()),
                Step::Symbol { term, symbol } => (term, vars(&[symbol])),
                Step::Parens { term, inner } => (term, vec![Item::Parens(vars(&[inner]))]),
                Step::Is(var, symbol) => (var, vec![Item::Symbol(symbol)]),
            };
            if let Some(earlier) = self.forms.get(&subject) {
                clauses.push(Clause(self.spelt(earlier), ":", form));
            } else {
                if !fresh.contains(&subject) {
                    clauses.push(Clause(vars(&[subject]), "→", form.clone()));
                }
                self.forms.insert(subject, form);
            }
            fresh.extend(step.outputs());
        }
        clauses
    }
}

impl Drawer<'_> {
    /// Gives the place of its head.
    fn function(&mut self, id: FnId) -> usize {
        let (function, head) = (&self.program[id], self.nodes.len());
        let (names, forms) = Default::default();
        let mut path = Path { vars: &function.vars, names, forms };
        let call = Item::call(Callee::Function(id), function.argument(), function.site);
        let text = self.words(&[call], &mut path);
        self.nodes.push(Node::new(None, String::new(), text, Style::Function));
        self.node(&function.body, head, path);
        head
    }

    fn node(&mut self, node: &graph::Node, mut parent: usize, mut path: Path) {
        let (mut edge, mut callees) = (Vec::new(), Vec::new());
        for Clause(left, sign, right) in path.clauses(&node.steps) {
            callees.extend(called(&left));
            let right = path.spelt(&right);
            let [left, right] = [left, right].map(|side| self.text(&side, &mut path));
            edge.push(format!("{left} {sign} {right}"));
        }
        let (text, style) = match &node.end {
            End::Return(items) => {
                callees.extend(called(items));
                let style = if has_call(items) { Style::Active } else { Style::Value };
                (self.text(&path.spelt(items), &mut path), style)
            }
            End::Fail(failure) => (format!("{} fails", failure.function), Style::Failure),
            End::Branch(_) => (String::new(), Style::Active),
        };
        if !(edge.is_empty() && text.is_empty()) {
            self.nodes.push(Node::new(Some(parent), edge.join(", "), text, style));
            parent = self.nodes.len() - 1;
            self.calls.extend(callees.into_iter().map(|callee| (parent, callee)));
        }
        if let End::Branch(children) = &node.end {
            children.iter().for_each(|child| self.node(child, parent, path.clone()));
        }
    }

    fn text(&self, items: &[Item], path: &mut Path) -> String {
        if items.is_empty() { "[]".into() } else { self.words(items, path) }
    }

    fn words(&self, items: &[Item], path: &mut Path) -> String {
        let runs = items.chunk_by(|a, b| matches!((a, b), (Item::Symbol(_), Item::Symbol(_))));
        let words = runs.map(|run| match &run[0] {
            Item::Symbol(_) => shown_up_to(&constant(run).unwrap_or_default(), SHOWN),
            Item::Var(var) => path.name(*var),
            Item::Parens(inner) => format!("({})", self.words(inner, path)),
            Item::Call(call) => {
                let name = match call.callee {
                    Callee::Function(id) => &self.names[&id],
                    Callee::Builtin(builtin) => builtin.name(),
                    Callee::Operation(operation) => operation.name(),
                };
                let space = if call.arg.is_empty() { "" } else { " " };
                format!("<{name}{space}{}>", self.words(&call.arg, path))
            }
        });
        words.collect::<Vec<_>>().join(" ")
    }
}

fn called(items: &[Item]) -> Vec<FnId> {
    let mut callees = Vec::new();
    for_each_item(items, &mut |item| {
        if let Item::Call(call) = item
            && let Callee::Function(callee) = call.callee
        {
            callees.push(callee);
        }
    });
    callees
}

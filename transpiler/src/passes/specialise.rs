//! Rewrites a function for an argument of known format.
//!
//! Each old variable stands for a sequence of new ones. A test that this decides is dropped, or
//! ends its path. The value of a condition is split in the same way, by the callees' formats.

use rustc_hash::FxHashMap;

use crate::graph::contractions::{Chain, Tests};
use crate::graph::shape::Shapes;
use crate::graph::{
    Binding, End, Failure, Function, Hole, Item, Kind, Node, Output, Program, Side, Step, Var,
    Vars, has_call, substitute,
};

struct Specialiser<'a> {
    program: &'a Program,
    old: &'a Vars,
    vars: Vars,
    /// Symbols, variables, and parentheses around one variable. At most one is not a single term.
    values: FxHashMap<Var, Vec<Item>>,
    /// How often each old variable is read.
    reads: Vec<u32>,
    steps: Vec<Step>,
}

/// A test that cannot hold.
struct Miss;

pub(super) fn specialise(program: &Program, function: &Function, format: &[Hole]) -> Function {
    let mut reads = vec![0; function.vars.count()];
    End::Branch(vec![function.body.clone()]).for_each_input(&mut |var| reads[var.0 as usize] += 1);
    let mut vars = Vars::default();
    let params: Vec<Binding> = format.iter().map(|&hole| vars.binding(hole)).collect();
    let mut specialiser = Specialiser {
        program,
        old: &function.vars,
        vars,
        values: FxHashMap::default(),
        reads,
        steps: Vec::new(),
    };
    specialiser.define(function.params[0].var, params.iter().map(Binding::item).collect());
    let body = specialiser.branch(&function.body.clone().into_sentences());
    Function { vars: specialiser.vars, params, body, ..function.clone() }
}

impl Specialiser<'_> {
    fn define(&mut self, old: Var, value: Vec<Item>) {
        let inside = if let [Item::Parens(inner)] = &value[..] { inner } else { &value };
        if let [Item::Var(new)] = inside[..] {
            self.vars.suggest_name(new, self.old.name(old));
        }
        self.values.insert(old, value);
    }

    fn items(&self, items: &[Item]) -> Vec<Item> {
        substitute(items, &mut |var, items| items.extend_from_slice(&self.values[&var]))
    }

    fn is_one_term(&self, item: &Item) -> bool {
        !matches!(item, Item::Var(var) if !self.vars.kind(*var).is_one_term())
    }

    /// Whether these contents of parentheses are a fixed number of fields.
    fn is_node(&self, inner: &[Item]) -> bool {
        let shape = Shapes { program: self.program, vars: &self.vars }.of(inner);
        matches!(shape, Output::Format(holes) if !holes.contains(&Hole::Expr))
    }

    fn branch(&mut self, children: &[Node]) -> Node {
        let mut kept: Vec<Node> = Vec::new();
        for child in children {
            kept.extend(self.node(child));
            if kept.last().is_some_and(|last| !last.can_miss()) {
                break;
            }
        }
        if kept.len() == 1 { kept.remove(0) } else { Node::branch(kept) }
    }

    /// `None` if it misses, with no effect.
    fn node(&mut self, node: &Node) -> Option<Node> {
        let outcome = self.run(node);
        let steps = std::mem::take(&mut self.steps);
        let rest = match (outcome, &node.end) {
            (Err(Miss), _) if steps.iter().all(Step::is_test) => return None,
            (Err(Miss), _) => Node::branch(Vec::new()),
            (Ok(()), End::Branch(children)) => self.branch(children),
            (Ok(()), End::Return(items)) => Node::leaf(End::Return(self.items(items))),
            (Ok(()), End::Fail(failure)) => Node::leaf(End::Fail(Failure {
                argument: self.items(&failure.argument),
                ..failure.clone()
            })),
        };
        Some(rest.after(steps))
    }

    fn run(&mut self, node: &Node) -> Result<(), Miss> {
        let mut steps = &node.steps[..];
        while let Some(first) = steps.first() {
            let mut tests = Tests::new(steps);
            for index in 0..tests.count() {
                match tests.get(index) {
                    Some(Step::Take { from, .. } | Step::Empty(from)) => {
                        self.contract(*from, &tests.chain(*from))?
                    }
                    Some(step) => self.test(step)?,
                    None => {}
                }
            }
            steps = &steps[tests.count().max(1)..];
            match first {
                Step::Assign { targets, value } => self.assign(targets, value, steps, &node.end),
                Step::Search { .. } | Step::Tick(_) => self.keep(first),
                _ => {}
            }
        }
        Ok(())
    }

    /// A variable of the old one's kind that holds its value, built if need be.
    fn variable(&mut self, old: Var) -> Var {
        let (value, is_term) = (self.values[&old].clone(), self.old.kind(old).is_one_term());
        if let [Item::Var(var)] = value[..]
            && self.vars.kind(var).is_one_term() == is_term
        {
            return var;
        }
        let target = self.vars.binding(self.old.kind(old).hole());
        self.steps.push(Step::Assign { targets: vec![target], value });
        target.var
    }

    /// Keeps a step that nothing is known about.
    fn keep(&mut self, step: &Step) {
        let mut renamed = FxHashMap::default();
        step.for_each_input(&mut |old| _ = renamed.insert(old, self.variable(old)));
        for old in step.outputs() {
            let new = self.vars.fresh(self.old.kind(old));
            self.define(old, vec![Item::Var(new)]);
            renamed.insert(old, new);
        }
        self.steps.push(step.renamed(&|var| renamed[&var], &mut |var| renamed[&var]));
    }

    fn test(&mut self, step: &Step) -> Result<(), Miss> {
        let value = |var: &Var| self.values[var].clone();
        let is_symbol = |var: &Var| self.vars.kind(*var) == Kind::Symbol;
        match (step, &step.subject().as_ref().map(value).unwrap_or_default()[..]) {
            (Step::Is(_, wanted), [Item::Symbol(symbol)]) if wanted == symbol => {}
            (Step::Is(..) | Step::Parens { .. }, [Item::Symbol(_)])
            | (Step::Is(..) | Step::Symbol { .. }, [Item::Parens(_)]) => return Err(Miss),
            (Step::Parens { .. }, [Item::Var(var)]) if is_symbol(var) => return Err(Miss),
            (Step::Parens { inner, .. }, [Item::Parens(items)]) => {
                self.define(*inner, items.clone())
            }
            (Step::Symbol { symbol, .. }, [item @ Item::Symbol(_)]) => {
                self.define(*symbol, vec![item.clone()])
            }
            (Step::Symbol { symbol, .. }, [item @ Item::Var(var)]) if is_symbol(var) => {
                self.define(*symbol, vec![item.clone()])
            }
            (Step::Equal(a, b), _) => match (&value(a)[..], &value(b)[..]) {
                (a, b) if a == b => {}
                ([Item::Symbol(_)], [Item::Symbol(_)]) => return Err(Miss),
                ([a], [b]) if self.is_one_term(a) && self.is_one_term(b) => self.equate(a, b)?,
                _ => self.keep(step),
            },
            _ => self.keep(step),
        }
        Ok(())
    }

    /// Compares two terms, without building either.
    fn equate(&mut self, a: &Item, b: &Item) -> Result<(), Miss> {
        let inner_var = |items: &[Item]| match items {
            [Item::Var(var)] => *var,
            _ => unreachable!("parentheses hold one variable"),
        };
        match (a, b) {
            (Item::Var(a), Item::Var(b)) => self.steps.push(Step::Equal(*a, *b)),
            (Item::Parens(a), Item::Parens(b)) => {
                self.steps.push(Step::Equal(inner_var(a), inner_var(b)))
            }
            (Item::Var(var), Item::Symbol(symbol)) | (Item::Symbol(symbol), Item::Var(var)) => {
                self.steps.push(Step::Is(*var, *symbol))
            }
            (Item::Var(term), Item::Parens(items)) | (Item::Parens(items), Item::Var(term))
                if self.vars.kind(*term) == Kind::Term =>
            {
                let inner = self.vars.fresh(Kind::Expr);
                self.steps.extend([
                    Step::Parens { term: *term, inner },
                    Step::Equal(inner, inner_var(items)),
                ]);
            }
            _ => return Err(Miss),
        }
        Ok(())
    }

    /// Whether the terms that `chain` takes lie where `value` has single terms or its open part.
    fn decides(&self, value: &[Item], chain: &Chain) -> bool {
        let Some(open) = value.iter().position(|item| !self.is_one_term(item)) else { return true };
        let (left, right) =
            (chain.left.len().cmp(&open), chain.right.len().cmp(&(value.len() - open - 1)));
        chain.is_closed || left == right || left.is_eq() || right.is_eq()
    }

    fn contract(&mut self, from: Var, chain: &Chain) -> Result<(), Miss> {
        let mut value = self.values[&from].clone();
        if !self.decides(&value, chain) {
            value = vec![Item::Var(self.variable(from))];
        }
        let (left, right) = (chain.left.len(), chain.right.len());
        if let Some(open) = value.iter().position(|item| !self.is_one_term(item)) {
            let counts = if chain.is_closed {
                [(left + right).checked_sub(value.len() - 1).ok_or(Miss)?, 0]
            } else {
                [left.saturating_sub(open), right.saturating_sub(value.len() - open - 1)]
            };
            let Item::Var(var) = value[open] else { unreachable!("only a variable is open") };
            value.splice(open..=open, self.split(var, counts, chain.is_closed));
        }
        if value.len() < left + right || (chain.is_closed && value.len() > left + right) {
            return Err(Miss);
        }
        let terms =
            chain.left.iter().zip(&value).chain(chain.right.iter().rev().zip(value.iter().rev()));
        terms.for_each(|(term, item)| self.define(*term, vec![item.clone()]));
        for &(stage, left, right) in &chain.stages {
            if stage == chain.rest || self.reads[stage.0 as usize] > 1 {
                self.define(stage, value[left..value.len() - right].to_vec());
            }
        }
        Ok(())
    }

    /// Takes this many terms from the two ends of `from`, and gives its parts.
    fn split(&mut self, mut from: Var, counts: [usize; 2], is_closed: bool) -> Vec<Item> {
        let mut ends = [Vec::new(), Vec::new()];
        for ((side, count), terms) in
            [Side::Left, Side::Right].into_iter().zip(counts).zip(&mut ends)
        {
            for _ in 0..count {
                let (term, rest) = (self.vars.fresh(Kind::Term), self.vars.fresh(Kind::Expr));
                self.steps.push(Step::Take { side, from, term, rest });
                terms.push(term);
                from = rest;
            }
        }
        if is_closed {
            self.steps.push(Step::Empty(from));
        }
        let [left, right] = ends;
        left.into_iter()
            .chain((!is_closed).then_some(from))
            .chain(right.into_iter().rev())
            .map(Item::Var)
            .collect()
    }

    fn assign(&mut self, targets: &[Binding], value: &[Item], later: &[Step], end: &End) {
        let value = self.items(value);
        let [Binding { hole, var }] = *targets else { unreachable!("formats are inferred once") };
        if hole != Hole::Expr {
            let target = self.vars.binding(hole);
            self.steps.push(Step::Assign { targets: vec![target], value });
            return self.define(var, vec![target.item()]);
        }
        let (mut steps, mut parts) = (Vec::new(), Vec::new());
        for item in &value {
            let one = std::slice::from_ref(item);
            match (item, Shapes { program: self.program, vars: &self.vars }.of(one)) {
                (Item::Symbol(_) | Item::Var(_), _) => parts.push(item.clone()),
                (Item::Parens(inner), _) if matches!(inner[..], [Item::Var(var)] if self.vars.kind(var) == Kind::Expr) =>
                {
                    parts.push(item.clone());
                }
                (_, output) => {
                    let mut holes =
                        if let Output::Format(holes) = output { holes } else { Vec::new() };
                    if matches!(item, Item::Parens(inner) if self.is_node(inner)) {
                        holes = vec![Hole::Term];
                    }
                    if holes
                        .iter()
                        .filter(|hole| matches!(hole, Hole::SmallExpr | Hole::Expr))
                        .count()
                        > 1
                    {
                        holes = vec![Hole::Expr];
                    }
                    let targets: Vec<Binding> =
                        holes.into_iter().map(|hole| self.vars.binding(hole)).collect();
                    parts.extend(targets.iter().map(Binding::item));
                    steps.push(Step::Assign { targets, value: one.to_vec() });
                }
            }
        }
        let is_small = has_call(&value) || parts.len() <= 8;
        if is_small && self.stays_apart(var, &parts, later, end) {
            self.steps.append(&mut steps);
            return self.define(var, parts);
        }
        let target = self.vars.binding(Hole::Expr);
        self.steps.push(Step::Assign { targets: vec![target], value });
        self.define(var, vec![target.item()]);
    }

    /// Whether every pattern for `var` can be matched without joining `parts`.
    fn stays_apart(&self, var: Var, parts: &[Item], later: &[Step], end: &End) -> bool {
        let open = parts.iter().filter(|item| !self.is_one_term(item)).count();
        let is_simple = |steps: &[Step]| {
            let steps =
                &steps[steps.iter().take_while(|step| matches!(step, Step::Tick(_))).count()..];
            let chain = Tests::new(steps).chain(var);
            let is_whole = open == 1 && chain.left.len() + chain.right.len() + 1 >= parts.len();
            let joins = |step: &Step| match *step {
                Step::Search { from, .. } | Step::Strip { from, .. } => from == chain.rest,
                _ => false,
            };
            self.decides(parts, &chain) && (is_whole || !steps.iter().any(joins))
        };
        let children = if let End::Branch(children) = end { &children[..] } else { &[] };
        open <= 1 && is_simple(later) && children.iter().all(|child| is_simple(&child.steps))
    }
}

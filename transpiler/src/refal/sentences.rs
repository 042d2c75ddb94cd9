//! Turns the paths of a graph back into sentences, by composing their contractions into patterns.
//!
//! A step joins the pattern being composed if Refal's own matching would then do the same. If not
//! (its variable has another form already, or searches would change places) it opens a condition.
//! Each condition costs a step, so one takes in the assignments next to it that do not need its
//! value, and the tests that follow it, also those of variables that are bound already.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{
    Binding, End, Function, Item, Kind, Node, Step, Var, Vars, for_each_var, substitute,
};

pub struct Sentence {
    pub pattern: Vec<Item>,
    pub conditions: Vec<(Vec<Item>, Vec<Item>)>,
    pub ending: Ending,
}

pub enum Ending {
    Result(Vec<Item>),
    Block(Vec<Item>, Vec<Sentence>),
    Failure,
}

#[derive(Clone, Default)]
struct Composer {
    /// What each variable has been contracted to, in this pattern or an earlier one.
    forms: FxHashMap<Var, Vec<Item>>,
    /// The variables that earlier patterns have bound.
    bound: FxHashSet<Var>,
    /// The variables that stand in this pattern for one that cannot be contracted in it.
    stand_ins: FxHashMap<Var, Vec<Var>>,
    /// What this pattern is matched against, and the pattern before its contractions.
    value: Vec<Item>,
    pattern: Vec<Item>,
    /// Whether the value can still be extended.
    is_condition: bool,
    /// Whether the last step was an assignment, so that nothing has been tested since.
    has_assigned: bool,
    /// Whether each assignment is to have a condition of its own.
    is_literal: bool,
    /// The open variables of this pattern in the order of their searches, and for each
    /// variable how many of them its value depends on.
    open: Vec<Var>,
    depends: FxHashMap<Var, usize>,
    finished: Vec<(Vec<Item>, Vec<Item>)>,
}

/// The function is as `blocks::close` leaves it.
pub fn of(function: &Function, vars: &mut Vars, is_literal: bool) -> Vec<Sentence> {
    let composer = Composer { pattern: function.argument(), is_literal, ..Composer::default() };
    sentences(&composer, function.body.clone().into_sentences(), vars)
}

fn sentences(start: &Composer, nodes: Vec<Node>, vars: &mut Vars) -> Vec<Sentence> {
    let mut sentences = Vec::new();
    nodes.into_iter().for_each(|node| start.clone().finish(node, vars, &mut sentences));
    // A failure at the end is what happens anyway.
    while sentences.len() > 1
        && sentences
            .pop_if(|last| matches!(last.ending, Ending::Failure) && last.conditions.is_empty())
            .is_some()
    {}
    if sentences.is_empty() {
        start.clone().finish(Node::branch(Vec::new()), vars, &mut sentences);
    }
    sentences
}

impl Composer {
    fn expanded(&self, items: &[Item]) -> Vec<Item> {
        substitute(items, &mut |var, items| match self.forms.get(&var) {
            Some(form) => items.extend(self.expanded(form)),
            None => items.push(Item::Var(var)),
        })
    }

    /// Ends this pattern, and begins that of a condition on `value`.
    fn open_condition(&mut self, value: Vec<Item>, pattern: Vec<Item>) {
        let finished = self.expanded(&self.pattern);
        for_each_var(&finished, &mut |var| _ = self.bound.insert(var));
        self.bound.extend(self.forms.keys());
        let value = self.expanded(&value);
        self.finished.push((std::mem::replace(&mut self.value, value), finished));
        (self.pattern, self.is_condition) = (pattern, true);
        self.stand_ins.clear();
        self.open.clear();
        self.depends.clear();
    }

    /// The variable of this pattern that is `var` and has no form yet.
    fn free(&self, var: Var) -> Option<Var> {
        if let Some(stand_ins) = self.stand_ins.get(&var) {
            return stand_ins.iter().find_map(|stand_in| self.free(*stand_in));
        }
        match self.forms.get(&var).map(Vec::as_slice) {
            _ if self.bound.contains(&var) => None,
            None => Some(var),
            Some([Item::Var(same)]) => self.free(*same),
            Some(_) => None,
        }
    }

    /// Adds `var`, which an earlier pattern has bound, to what this one is matched against.
    fn examine(&mut self, var: Var, vars: &mut Vars) -> Var {
        let stand_in = vars.fresh(vars.kind(var));
        vars.suggest_name(stand_in, vars.name(var).cloned().as_ref());
        self.extend(&[Item::Var(var)], vec![Item::Var(stand_in)]);
        self.stand_ins.entry(var).or_default().push(stand_in);
        stand_in
    }

    /// Adds a value to this condition or block, and its pattern.
    fn extend(&mut self, value: &[Item], pattern: Vec<Item>) {
        let value = self.expanded(value);
        if self.pattern.is_empty() {
            self.value.extend(value);
            self.pattern = pattern;
        } else {
            self.value.push(Item::Parens(value));
            self.pattern.push(Item::Parens(pattern));
        }
    }

    /// Adds to the value of a block the bound variables that this sentence of it tests.
    fn examine_for(&mut self, sentence: &Node, vars: &mut Vars) {
        let mut counts = FxHashMap::<Var, usize>::default();
        for step in sentence.steps.iter().take_while(|step| step.can_miss()) {
            let subject = match *step {
                Step::Equal(a, b) => {
                    let rank = |var| (vars.kind(var) != Kind::Symbol, !self.bound.contains(&var));
                    Some(if rank(a) >= rank(b) { a } else { b })
                }
                _ => step.subject(),
            };
            let Some(subject) = subject.filter(|it| self.bound.contains(it)) else { continue };
            let count = counts.entry(subject).or_default();
            *count += 1;
            if self.stand_ins.get(&subject).map_or(0, Vec::len) < *count {
                self.examine(subject, vars);
            }
        }
    }

    fn assign(&mut self, targets: &[Binding], value: &[Item]) {
        let (pattern, mut is_independent) = (targets.iter().map(Binding::item).collect(), true);
        for_each_var(value, &mut |var| is_independent &= self.bound.contains(&var));
        if self.has_assigned && is_independent && !self.is_literal {
            self.extend(value, pattern);
        } else {
            self.open_condition(value.to_vec(), pattern);
        }
        self.has_assigned = true;
    }

    /// Whether a test of `var` needs no new condition.
    fn can_test(&self, var: Var, vars: &Vars) -> bool {
        self.free(var).is_some_and(|free| vars.kind(free) == vars.kind(var))
            || (self.is_condition && self.bound.contains(&var))
    }

    /// A variable of this pattern, or else of a new one, that is `var` and can take a form.
    fn subject(&mut self, var: Var, vars: &mut Vars) -> Var {
        if let Some(free) = self.free(var).filter(|free| vars.kind(*free) == vars.kind(var)) {
            return free;
        }
        if !self.can_test(var, vars) {
            self.open_condition(Vec::new(), Vec::new());
        }
        self.examine(var, vars)
    }

    /// Whether Refal would try the open variables in the order of their searches.
    fn keeps_order(&self, vars: &Vars) -> bool {
        let (mut seen, mut holds) = (0, true);
        for_each_var(&self.expanded(&self.pattern), &mut |var| {
            if self
                .open
                .get(seen)
                .is_some_and(|open| self.expanded(&[Item::Var(*open)]) == [Item::Var(var)])
            {
                seen += 1;
            } else if vars.kind(var) == Kind::Expr {
                holds &= self.depends.get(&var).is_none_or(|count| *count <= seen);
            }
        });
        holds && seen == self.open.len()
    }

    fn add(&mut self, step: &Step, vars: &mut Vars) {
        if self.open.is_empty() && !matches!(step, Step::Search { .. }) {
            return self.compose(step, vars);
        }
        let before = self.clone();
        self.compose(step, vars);
        if !self.keeps_order(vars) {
            *self = before;
            self.open_condition(Vec::new(), Vec::new());
            self.compose(step, vars);
        }
    }

    fn compose(&mut self, step: &Step, vars: &mut Vars) {
        let (subject, form) = match *step {
            Step::Tick(_) => return,
            Step::Assign { ref targets, ref value } => return self.assign(targets, value),
            Step::Take { side, from, term, rest } => {
                (from, side.order(term, rest).map(Item::Var).into())
            }
            Step::Strip { side, from, known, rest } => {
                (from, side.order(known, rest).map(Item::Var).into())
            }
            Step::Search { from, skipped, rest } => {
                (from, vec![Item::Var(skipped), Item::Var(rest)])
            }
            Step::Empty(var) => (var, Vec::new()),
            Step::Symbol { term, symbol } => (term, vec![Item::Var(symbol)]),
            Step::Parens { term, inner } => (term, vec![Item::Parens(vec![Item::Var(inner)])]),
            Step::Is(var, symbol) => (var, vec![Item::Symbol(symbol)]),
            Step::Equal(a, b) => {
                // The more general one takes the form of the other, so a symbol is still asked for.
                let rank = |var: Var| {
                    let is_general = vars.kind(var) != Kind::Symbol;
                    (is_general, self.can_test(var, vars), self.free(var).is_some())
                };
                let (general, other) = if rank(a) >= rank(b) { (a, b) } else { (b, a) };
                (general, vec![Item::Var(other)])
            }
        };
        self.has_assigned = false;
        let mut free = self.subject(subject, vars);
        let mut is_circular = false;
        for_each_var(&self.expanded(&form), &mut |var| is_circular |= var == free);
        if is_circular {
            self.open_condition(Vec::new(), Vec::new());
            free = self.examine(subject, vars);
        }
        if let Step::Search { skipped, .. } = step {
            self.open.push(*skipped);
        }
        let mut count = if matches!(step, Step::Search { .. }) { self.open.len() } else { 0 };
        for_each_var(&self.expanded(&[&form[..], &[Item::Var(free)]].concat()), &mut |var| {
            count = count.max(self.depends.get(&var).copied().unwrap_or(0))
        });
        self.depends.extend(step.outputs().into_iter().map(|part| (part, count)));
        self.forms.insert(free, form);
    }

    fn finish(mut self, node: Node, vars: &mut Vars, done: &mut Vec<Sentence>) {
        node.steps.iter().for_each(|step| self.add(step, vars));
        let ending = match node.end {
            End::Return(items) => Ending::Result(self.expanded(&items)),
            End::Fail(_) => Ending::Failure,
            End::Branch(children) if children.is_empty() => {
                self.open_condition(Vec::new(), vec![Item::Parens(Vec::new())]);
                Ending::Result(Vec::new())
            }
            End::Branch(children) => {
                if !matches!(node.steps.last(), Some(Step::Assign { .. })) {
                    self.open_condition(Vec::new(), Vec::new());
                }
                children.iter().for_each(|child| self.examine_for(child, vars));
                let start = Composer {
                    is_condition: false,
                    has_assigned: false,
                    finished: Vec::new(),
                    ..self.clone()
                };
                let block = Ending::Block(self.value, sentences(&start, children, vars));
                return done.push(sentence(self.finished, block));
            }
        };
        self.open_condition(Vec::new(), Vec::new());
        done.push(sentence(self.finished, ending));
    }
}

fn sentence(mut conditions: Vec<(Vec<Item>, Vec<Item>)>, ending: Ending) -> Sentence {
    Sentence { pattern: conditions.remove(0).1, conditions, ending }
}

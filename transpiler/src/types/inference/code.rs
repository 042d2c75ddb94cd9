//! A function's graph as inference reads it: the steps that take one value apart are one pattern.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::marks::AsSymbol;
use crate::graph::{
    Binding, Call, Callee, End, Function, Hole, Item, ModuleId, Node, Side, Step, Var,
    for_each_item, for_each_var,
};
use crate::types::grammar::Grammar;
use crate::types::pattern::{Part, Pattern, Test};
use crate::types::rows::Type;

pub struct Code {
    pub params: Pattern,
    pub body: Branch,
    pub calls: usize,
    pub results: usize,
}

pub struct Branch {
    pub actions: Vec<Action>,
    pub end: Ending,
}

pub enum Action {
    /// What follows is analysed for each word that `tag` can be, so that its fields stay with it.
    Match {
        subject: Var,
        pattern: Pattern,
        tag: Option<Var>,
    },
    /// A test of equality, with its two sides if they are single terms.
    Compare(Option<[Var; 2]>),
    Assign {
        targets: Pattern,
        value: Vec<Piece>,
    },
}

pub enum Ending {
    Branch(Vec<Branch>),
    Return(usize, Vec<Piece>),
    Fail,
}

pub enum Piece {
    Symbols(Type),
    Var(Var),
    Parens { place: usize, tag: Tag, inner: Vec<Piece> },
    Call { place: usize, callee: Callee, module: ModuleId, argument: Vec<Piece> },
}

/// What parentheses begin with.
#[derive(Clone, Copy, PartialEq)]
pub enum Tag {
    Constant(Symbol),
    /// An s- or t-variable.
    Variable,
    None,
}

struct Builder<'a> {
    grammar: &'a mut Grammar,
    function: &'a Function,
    /// How many steps and results read each variable.
    uses: Vec<u32>,
    /// The variables that some parentheses, or some call of `Mu`, begin with.
    heads: FxHashSet<Var>,
    /// The steps of the present run of tests that are in no pattern yet, by their subject.
    tests: FxHashMap<Var, VecDeque<&'a Step>>,
    comparisons: Vec<Action>,
    calls: usize,
    parens: usize,
    results: usize,
}

impl Code {
    pub fn of(function: &Function, grammar: &mut Grammar) -> Code {
        let (mut uses, mut heads) = (vec![0; function.vars.count()], FxHashSet::default());
        let mut count = |var: Var| uses[var.0 as usize] += 1;
        function.body.for_each_node(&mut |node| {
            node.steps.iter().for_each(|step| step.for_each_input(&mut count));
            if let End::Return(items) = &node.end {
                for_each_var(items, &mut count);
            }
        });
        function.body.for_each_value(&mut |items| {
            for_each_item(items, &mut |item| {
                let inner = match item {
                    Item::Parens(inner) => inner,
                    Item::Call(call) if call.callee.is_mu() => &call.arg,
                    _ => return,
                };
                if let [Item::Var(var), _, ..] = inner[..] {
                    heads.insert(var);
                }
            })
        });
        let (tests, comparisons, calls, parens, results) = Default::default();
        let mut builder =
            Builder { grammar, function, uses, heads, tests, comparisons, calls, parens, results };
        let (params, body) = (builder.format(&function.params), builder.branch(&function.body));
        Code { params, body, calls: builder.calls, results: builder.results }
    }
}

impl<'a> Builder<'a> {
    fn format(&mut self, bindings: &[Binding]) -> Pattern {
        let part = |&Binding { hole, var }: &Binding| match hole {
            Hole::Symbol => self.grammar.part(Test::Symbol, vec![var]),
            Hole::Term => self.grammar.part(Test::Term, vec![var]),
            Hole::SmallExpr | Hole::Expr => self.grammar.part(Test::Run, vec![var]),
            Hole::Parens => {
                let run = self.grammar.part(Test::Run, vec![var]);
                let inner = self.grammar.pattern(vec![run]);
                self.grammar.part(Test::Parens(inner), Vec::new())
            }
        };
        let parts = bindings.iter().map(part).collect();
        self.grammar.pattern(parts)
    }

    fn branch(&mut self, node: &'a Node) -> Branch {
        let mut actions = Vec::new();
        for steps in node.steps.split_inclusive(|step| matches!(step, Step::Assign { .. })) {
            for step in steps {
                step.subject()
                    .into_iter()
                    .for_each(|it| self.tests.entry(it).or_default().push_back(step));
            }
            for step in steps {
                match *step {
                    Step::Equal(a, b) => {
                        let is_one_term = self.function.vars.kind(a).is_one_term();
                        self.comparisons.push(Action::Compare(is_one_term.then_some([a, b])))
                    }
                    _ => actions.extend(step.subject().and_then(|subject| self.matching(subject))),
                }
            }
            actions.append(&mut self.comparisons);
            if let Some(Step::Assign { targets, value }) = steps.last() {
                let (targets, value) = (self.format(targets), self.pieces(value));
                actions.push(Action::Assign { targets, value });
            }
        }
        let end = match &node.end {
            End::Branch(children) => {
                Ending::Branch(children.iter().map(|it| self.branch(it)).collect())
            }
            End::Fail(_) => Ending::Fail,
            End::Return(items) => {
                self.results += 1;
                Ending::Return(self.results - 1, self.pieces(items))
            }
        };
        Branch { actions, end }
    }

    fn next_test(&mut self, subject: Var) -> Option<&'a Step> {
        let Entry::Occupied(mut steps) = self.tests.entry(subject) else { return None };
        if steps.get().len() == 1 {
            steps.remove().pop_front()
        } else {
            steps.get_mut().pop_front()
        }
    }

    fn matching(&mut self, subject: Var) -> Option<Action> {
        let first = self.next_test(subject)?;
        let pattern = if self.function.vars.kind(subject).is_one_term() {
            let part = self.term(Some(first), Vec::new());
            self.grammar.pattern(vec![part])
        } else {
            self.level(subject, Some(first))
        };
        Some(Action::Match { subject, tag: self.tag_variable(&pattern), pattern })
    }

    fn tag_variable(&self, pattern: &Pattern) -> Option<Var> {
        let head = pattern.parts.first().filter(|part| !part.is_run() && pattern.parts.len() > 1);
        let own = head.and_then(|part| part.vars.iter().find(|var| self.heads.contains(var)));
        own.copied().or_else(|| {
            pattern.parts.iter().find_map(|part| match &part.test {
                Test::Parens(inner) => self.tag_variable(inner),
                _ => None,
            })
        })
    }

    fn use_count(&self, var: Var) -> usize {
        self.uses[var.0 as usize] as usize
    }

    /// The step that takes `var` further apart, unless something else needs it whole.
    fn only_test(&mut self, var: Var) -> Option<&'a Step> {
        (self.use_count(var) == 1).then(|| self.next_test(var))?
    }

    fn run(&mut self, var: Var) -> Part {
        self.grammar.part(Test::Run, Vec::from_iter((self.use_count(var) > 0).then_some(var)))
    }

    fn level(&mut self, mut from: Var, mut step: Option<&'a Step>) -> Pattern {
        let (mut left, mut right) = (Vec::new(), Vec::new());
        loop {
            let (side, part, rest) = match step {
                Some(&Step::Take { side, term, rest, .. }) => {
                    let test = self.next_test(term);
                    let is_read = self.use_count(term) > usize::from(test.is_some());
                    // The t-variable takes the place of the s-variable where closures are guarded.
                    let is_wanted = |it: &Step| matches!(*it, Step::Symbol { symbol, .. } if self.use_count(symbol) > 0);
                    let vars =
                        Vec::from_iter((is_read || test.is_some_and(is_wanted)).then_some(term));
                    (side, self.term(test, vars), rest)
                }
                Some(&Step::Search { skipped, rest, .. }) => (Side::Left, self.run(skipped), rest),
                Some(&Step::Strip { side, rest, .. }) => {
                    self.comparisons.push(Action::Compare(None));
                    (side, self.grammar.part(Test::Run, Vec::new()), rest)
                }
                Some(_) => break,
                None => break left.push(self.run(from)),
            };
            (if side == Side::Left { &mut left } else { &mut right }).push(part);
            (from, step) = (rest, self.only_test(rest));
        }
        left.extend(right.into_iter().rev());
        self.grammar.pattern(left)
    }

    fn term(&mut self, test: Option<&'a Step>, mut vars: Vec<Var>) -> Part {
        let test = match test {
            Some(&Step::Is(_, symbol)) => Test::Is(symbol),
            Some(&Step::Symbol { symbol, .. }) => {
                // It comes first, so that a tag is known by it.
                vars.splice(..0, (self.use_count(symbol) > 0).then_some(symbol));
                Test::Symbol
            }
            Some(&Step::Parens { inner, .. }) => {
                let first = self.only_test(inner);
                Test::Parens(self.level(inner, first))
            }
            _ => Test::Term,
        };
        self.grammar.part(test, vars)
    }

    fn pieces(&mut self, items: &[Item]) -> Vec<Piece> {
        let runs = items.chunk_by(|a, b| a.as_symbol().and(b.as_symbol()).is_some());
        let piece = |run: &[Item]| match &run[0] {
            Item::Symbol(_) => {
                Piece::Symbols(self.grammar.literal(run.iter().filter_map(Item::as_symbol)))
            }
            Item::Var(var) => Piece::Var(*var),
            Item::Parens(inner) => {
                let tag = match inner.first() {
                    Some(Item::Symbol(symbol)) => Tag::Constant(*symbol),
                    Some(Item::Var(var)) if self.function.vars.kind(*var).is_one_term() => {
                        Tag::Variable
                    }
                    _ => Tag::None,
                };
                self.parens += 1;
                Piece::Parens { place: self.parens - 1, tag, inner: self.pieces(inner) }
            }
            Item::Call(call) => {
                let (Call { callee, arg, site }, place) = (&**call, self.calls);
                self.calls += 1;
                Piece::Call {
                    place,
                    callee: *callee,
                    module: site.module,
                    argument: self.pieces(arg),
                }
            }
        };
        runs.map(piece).collect()
    }
}

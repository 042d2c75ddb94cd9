//! Function bodies as driving reads them: each level of a pattern is one instruction, so that its
//! terms can be found from whichever end the argument allows.

use crate::graph::contractions::{Chain, Tests};
use crate::graph::shape::Shapes;
use crate::graph::{
    Binding, Callee, End, FnId, Hole, Item, Kind, Node, Output, Program, Site, Step, Var,
    for_each_var,
};
use crate::supercompile::configuration::{Term, term};
use crate::supercompile::limits::PROGRAM_SIZE;

pub enum Instruction<'p> {
    /// The chain keeps only those stages that something else reads.
    Level(Var, Chain),
    Assign(Binding, Expression<'p>),
    /// Any other step.
    Step(&'p Step),
}

/// A result or a condition, with its constants built once.
pub struct Expression<'p> {
    pub items: &'p [Item],
    pub parts: Vec<Part>,
    /// No other expression of the program has it.
    pub id: u64,
    /// Whether it has no value, whatever its format says.
    pub never_returns: bool,
    pub is_constant: bool,
    /// How many terms of a table or of a program it holds.
    pub data: usize,
}

pub enum Part {
    Known(Vec<Term>),
    Var(Var),
    Parens(Vec<Part>),
    /// The kind is that of its value; `None` if that is empty.
    Call {
        callee: Callee,
        site: Site,
        arg: Vec<Part>,
        kind: Option<Kind>,
    },
}

impl<'p> Expression<'p> {
    /// `items` are the `number`th expression of the function.
    pub fn new(program: &Program, id: FnId, number: u32, items: &'p [Item]) -> Expression<'p> {
        let is_only = matches!(&program[id].body.end, End::Branch(only) if only.len() == 1);
        let shapes = Shapes { program, vars: &program[id].vars };
        let parts = parts(shapes, items);
        let is_constant = matches!(parts[..], [Part::Known(_)]);
        let data = match &parts[..] {
            [Part::Known(terms)] if terms.iter().any(|it| matches!(it, Term::Parens(_))) => {
                term::known_size(terms)
            }
            // Symbols alone are a program only where a function gives nothing else.
            [Part::Known(terms)] if is_only => terms.len() - 1,
            parts => large_constants(parts),
        };
        let (id, never_returns) =
            (u64::from(id.0) << 32 | u64::from(number), shapes.never_returns(items));
        Expression { items, parts, id, never_returns, is_constant, data }
    }
}

fn parts(shapes: Shapes, items: &[Item]) -> Vec<Part> {
    let mut all = Vec::new();
    for item in items {
        let part = match item {
            Item::Symbol(symbol) => Part::Known(vec![Term::Symbol(*symbol)]),
            Item::Var(var) => Part::Var(*var),
            Item::Parens(inner) => match &mut parts(shapes, inner)[..] {
                [] => constant(Vec::new()),
                [Part::Known(terms)] => constant(std::mem::take(terms)),
                inner => Part::Parens(inner.iter_mut().map(take).collect()),
            },
            Item::Call(call) => {
                let kind = match shapes.of_call(call) {
                    Output::Format(holes) => match holes[..] {
                        [] => None,
                        [Hole::Symbol] => Some(Kind::Symbol),
                        [Hole::Term | Hole::Parens] => Some(Kind::Term),
                        _ => Some(Kind::Expr),
                    },
                    Output::Never => Some(Kind::Expr),
                };
                let arg = parts(shapes, &call.arg);
                Part::Call { callee: call.callee, site: call.site, arg, kind }
            }
        };
        match (all.last_mut(), part) {
            (Some(Part::Known(terms)), Part::Known(more)) => terms.extend(more),
            (_, part) => all.push(part),
        }
    }
    all
}

fn take(part: &mut Part) -> Part {
    std::mem::replace(part, Part::Known(Vec::new()))
}

fn constant(inside: Vec<Term>) -> Part {
    let terms = vec![Term::parens(inside)];
    term::mark_as_program(&terms);
    Part::Known(terms)
}

fn large_constants(parts: &[Part]) -> usize {
    let size = |part: &Part| match part {
        Part::Known(terms) => {
            Some(term::known_size(terms)).filter(|size| *size >= PROGRAM_SIZE).unwrap_or(0)
        }
        Part::Var(_) => 0,
        Part::Parens(inner) | Part::Call { arg: inner, .. } => large_constants(inner),
    };
    parts.iter().map(size).sum()
}

impl Instruction<'_> {
    pub fn for_each_input(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Instruction::Level(from, _) => visit(*from),
            Instruction::Assign(_, value) => for_each_var(value.items, visit),
            Instruction::Step(step) => step.for_each_input(visit),
        }
    }

    pub fn outputs(&self) -> Vec<Var> {
        match self {
            Instruction::Level(_, chain) => {
                let stages = chain.stages.iter().map(|(stage, ..)| *stage);
                chain.left.iter().chain(&chain.right).copied().chain(stages).collect()
            }
            Instruction::Assign(target, _) => vec![target.var],
            Instruction::Step(step) => step.outputs(),
        }
    }

    pub fn is_test(&self) -> bool {
        match self {
            Instruction::Level(..) => true,
            Instruction::Assign(..) => false,
            Instruction::Step(step) => step.is_test(),
        }
    }
}

pub struct Code<'p> {
    pub instructions: Vec<Instruction<'p>>,
    pub end: &'p End,
    /// The children, if `end` is a branch.
    pub children: Vec<Code<'p>>,
    /// The result, or the argument of the failure.
    pub result: Expression<'p>,
}

impl<'p> Code<'p> {
    pub fn new(program: &'p Program, id: FnId) -> Code<'p> {
        let function = &program[id];
        let (body, mut reads) = (&function.body, vec![0; function.vars.count()]);
        let mut count = |var: Var| reads[var.0 as usize] += 1;
        body.steps.iter().for_each(|step| step.for_each_input(&mut count));
        body.end.for_each_input(&mut count);
        let mut numbers = 0..;
        Code::of_node(body, &reads, &mut |items| {
            Expression::new(program, id, numbers.next().unwrap_or_default(), items)
        })
    }

    fn of_node(
        node: &'p Node,
        reads: &[u32],
        expression: &mut impl FnMut(&'p [Item]) -> Expression<'p>,
    ) -> Code<'p> {
        let (mut instructions, mut steps) = (Vec::new(), &node.steps[..]);
        while let Some(first) = steps.first() {
            let mut tests = Tests::new(steps);
            for index in 0..tests.count() {
                instructions.extend(tests.get(index).map(|step| match *step {
                    Step::Take { from, .. } | Step::Empty(from) => {
                        let mut chain = tests.chain(from);
                        let last = (!chain.is_closed).then_some(chain.rest);
                        chain
                            .stages
                            .retain(|(var, ..)| Some(*var) == last || reads[var.0 as usize] > 1);
                        Instruction::Level(from, chain)
                    }
                    _ => Instruction::Step(step),
                }));
            }
            instructions.extend(match first {
                Step::Assign { targets, value } => {
                    Some(Instruction::Assign(targets[0], expression(value)))
                }
                _ => (!first.is_test()).then_some(Instruction::Step(first)),
            });
            steps = &steps[tests.count().max(1)..];
        }
        let (children, result): (&[Node], &[Item]) = match &node.end {
            End::Branch(children) => (children, &[]),
            End::Return(items) => (&[], items),
            End::Fail(failure) => (&[], &failure.argument),
        };
        let children = children.iter().map(|it| Code::of_node(it, reads, expression)).collect();
        Code { instructions, end: &node.end, children, result: expression(result) }
    }
}

//! Function bodies as driving reads them: each level of a pattern is one instruction, so that its
//! terms can be found from whichever end the argument allows.

use crate::graph::contractions::{Chain, Tests};
use crate::graph::{End, Node, Step, Var};

pub enum Instruction<'p> {
    Level(Var, Chain),
    Step(&'p Step),
}

impl Instruction<'_> {
    pub fn for_each_input(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Instruction::Level(from, _) => visit(*from),
            Instruction::Step(step) => step.for_each_input(visit),
        }
    }

    pub fn outputs(&self) -> Vec<Var> {
        match self {
            Instruction::Level(_, chain) => [&chain.left[..], &chain.right, &[chain.rest]].concat(),
            Instruction::Step(step) => step.outputs(),
        }
    }

    pub fn is_test(&self) -> bool {
        !matches!(self, Instruction::Step(step) if !step.is_test())
    }
}

pub struct Code<'p> {
    pub instructions: Vec<Instruction<'p>>,
    pub end: &'p End,
    /// The children, if `end` is a branch.
    pub children: Vec<Code<'p>>,
}

impl<'p> Code<'p> {
    pub fn new(node: &'p Node) -> Code<'p> {
        let (mut instructions, mut steps) = (Vec::new(), &node.steps[..]);
        while let Some(first) = steps.first() {
            let mut tests = Tests::new(steps);
            for index in 0..tests.count() {
                instructions.extend(tests.get(index).map(|step| match *step {
                    Step::Take { from, .. } | Step::Empty(from) => {
                        Instruction::Level(from, tests.chain(from))
                    }
                    _ => Instruction::Step(step),
                }));
            }
            instructions.extend((!first.is_test()).then_some(Instruction::Step(first)));
            steps = &steps[tests.count().max(1)..];
        }
        let children = if let End::Branch(children) = &node.end {
            children.iter().map(Code::new).collect()
        } else {
            Vec::new()
        };
        Code { instructions, end: &node.end, children }
    }
}

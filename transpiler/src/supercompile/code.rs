//! Function bodies as driving reads them: each level of a pattern is one instruction, so that its
//! terms can be found from whichever end the argument allows.

use crate::graph::contractions::{Chain, Tests};
use crate::graph::{End, Function, Node, Step, Var};

pub enum Instruction<'p> {
    /// The chain keeps only those stages that something else reads.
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
            Instruction::Level(_, chain) => {
                let stages = chain.stages.iter().map(|(stage, ..)| *stage);
                chain.left.iter().chain(&chain.right).copied().chain(stages).collect()
            }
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
    pub fn new(function: &'p Function) -> Code<'p> {
        let (body, mut reads) = (&function.body, vec![0; function.vars.count()]);
        let mut count = |var: Var| reads[var.0 as usize] += 1;
        body.steps.iter().for_each(|step| step.for_each_input(&mut count));
        body.end.for_each_input(&mut count);
        Code::of_node(body, &reads)
    }

    fn of_node(node: &'p Node, reads: &[u32]) -> Code<'p> {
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
            instructions.extend((!first.is_test()).then_some(Instruction::Step(first)));
            steps = &steps[tests.count().max(1)..];
        }
        let children = if let End::Branch(children) = &node.end {
            children.iter().map(|child| Code::of_node(child, reads)).collect()
        } else {
            Vec::new()
        };
        Code { instructions, end: &node.end, children }
    }
}

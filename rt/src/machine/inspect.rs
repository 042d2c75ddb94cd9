//! The machine's state as tools show it: variables, pending calls, and where matches stopped.

use super::code::{Check, Op, TermCheck};
use super::compile::compile_pattern;
use super::program::Program;
use super::report::{Inspect, Miss, Needed, Pending, show_waiting};
use super::state::{Frame, Machine, Missed, Part};
use crate::rules::{Element, Function, Place, Variable};
use crate::storage::Expr;

impl Program {
    /// The values of the variables, if `arg` matches the first pattern of `function`.
    pub fn match_pattern(&self, function: &Function, arg: &Expr) -> Option<Vec<(String, Expr)>> {
        let mut machine = Machine::new(self, function);
        let code = self.code(function.id);
        machine.slots.resize(code.slots as usize, Part::default());
        machine.frame.code = &code.ops;
        machine.hold(0, arg.clone());
        loop {
            machine.frame.next += 1;
            match &code.ops[machine.frame.next as usize - 1] {
                Op::Test(test) => _ = machine.test(test),
                Op::Commit(_) => return Some(machine.variables()),
                _ => return None,
            }
        }
    }

    /// Where the match of `subject` stops, in a pattern of `function` that it is known to miss.
    pub fn miss(
        &self,
        function: &Function,
        (pattern, place): (&[Element], Place),
        known: Vec<(Variable, Expr)>,
        subject: Expr,
    ) -> Miss {
        let names = known.iter().map(|(name, _)| *name);
        let code = compile_pattern((self.linked(), function), pattern, place, names);
        let mut machine = Machine::new(self, function);
        machine.slots.resize(code.slots as usize, Part::default());
        let values = [subject].into_iter().chain(known.into_iter().map(|(_, value)| value));
        (0..).zip(values).for_each(|(slot, value)| machine.hold(slot, value));
        while let Some(Op::Test(test)) = code.ops.get(machine.frame.next as usize) {
            machine.frame.next += 1;
            machine.test(test);
        }
        machine.shown_miss(machine.misses.last().expect("it has missed before"))
    }
}

impl<'r> Machine<'r> {
    fn last_op(&self) -> Option<&'r Op> {
        self.frame.code.get((self.frame.next as usize).checked_sub(1)?)
    }

    /// When a sentence is chosen, its variables and their values.
    pub fn variables(&self) -> Vec<(String, Expr)> {
        let Some(Op::Commit(choice)) = self.last_op() else { return Vec::new() };
        let named = choice.variables.iter().map(|bound| {
            let name = self.frame.function.definition.name_of(bound.variable);
            (name.to_owned(), self.share(self.slot(bound.slot)))
        });
        named.collect()
    }

    /// While a search goes on, the function that it is in, and that one's argument.
    pub fn matching(&self) -> (&'r Function, Expr) {
        (self.frame.function, self.share(self.slot(0)))
    }

    fn shown_miss(&self, miss: &Missed) -> Miss {
        let mut window = miss.window;
        if let Check::Term(side, _) = miss.test.check {
            window = window.split(side, (window.end - window.start).min(1)).0;
        }
        let needed = match miss.test.check {
            Check::Term(_, TermCheck::Is(_)) => Needed::Literal,
            Check::Term(_, TermCheck::Symbol(_)) => Needed::Symbol,
            Check::Term(_, TermCheck::Any(_)) => Needed::Term,
            Check::Term(_, TermCheck::Parens(_) | TermCheck::Named(_)) => Needed::Parens,
            Check::Empty => Needed::Nothing,
            _ => Needed::Repeat,
        };
        let subject = self.held[miss.subject as usize].clone();
        Miss { place: miss.test.place, needed, found: self.share(window), subject }
    }

    fn frame_at(&self, index: usize) -> &Frame<'r> {
        self.callers.get(index).unwrap_or(&self.frame)
    }
}

impl<'r> Inspect<'r> for Machine<'r> {
    fn failed_match(&self) -> Option<(&'r Function, Vec<Miss>)> {
        let Some(Op::Fail { .. }) = self.last_op() else { return None };
        let stopped = self.misses[self.frame.misses as usize..].iter();
        Some((self.frame.function, stopped.map(|miss| self.shown_miss(miss)).collect()))
    }

    fn pending(&self) -> Box<dyn Iterator<Item = Pending<'r>> + '_> {
        Box::new((1..=self.callers.len()).rev().flat_map(|index| {
            let frame = self.frame_at(index);
            let last = (frame.next as usize).checked_sub(1).map(|last| &frame.code[last]);
            let at = match (frame.code.first(), last) {
                (Some(Op::Raised), _) => Some(frame.called_at),
                (_, Some(Op::Call { line, .. })) => Some(frame.function.at(*line)),
                _ => None,
            };
            let replaced =
                frame.is_tail_call.then_some(Pending { at: frame.called_at, frame: None });
            at.map(|at| Pending { at, frame: Some(index) }).into_iter().chain(replaced)
        }))
    }

    fn waiting(&self, pending: Pending) -> Option<String> {
        let frame = self.frame_at(pending.frame?);
        let built = |level, most| {
            let terms = self.outer.get(frame.outer as usize + level).unwrap_or(&self.out);
            terms.iter().take(most).cloned().collect()
        };
        let callee = match (frame.next as usize).checked_sub(1).map(|last| &frame.code[last]) {
            Some(Op::Call { callee, .. }) => Some(self.program.linked().name(*callee)),
            _ => None,
        };
        show_waiting(built, frame.is_matching, callee, &self.ahead(frame))
    }
}

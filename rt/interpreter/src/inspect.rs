//! The interpreter's state after a failure, in the same terms as that of the Refal machine.

use std::slice;

use refal_rt::compiler::machine::{
    Ahead, Inspect, Miss, NotedCall, Pending, ahead_in_plan, show_waiting,
};
use refal_rt::compiler::rules::Function;
use refal_rt::generated::Build;
use refal_rt::{Expr, Symbol};
use rustc_hash::FxHashMap;

use crate::code::{HALT, Op, RAISED};
use crate::registers::{View, inside};
use crate::run::Interpreter;
use crate::state::{Frame, Note};

impl Note {
    fn terms(&self) -> Expr {
        if self.is_one_term { [self.value.clone()].into() } else { inside(&self.value).clone() }
    }
}

impl Interpreter<'_> {
    /// The call at which a limit has stopped it, or else the last at which its memory had grown.
    pub fn noted_call(&self) -> Option<&NotedCall> {
        self.run.noted.as_ref()
    }

    fn frame_at(&self, index: usize) -> &Frame {
        self.run.callers.get(index).unwrap_or(&self.run.frame)
    }

    /// The function that an operation calls.
    fn callee(&self, op: &Op) -> Option<Symbol> {
        match op {
            Op::Call(entry) | Op::TailCall(entry) => {
                Some(self.code.lines[entry.start as usize].function.definition.name)
            }
            Op::Arithmetic(builtin) => Some(builtin.symbol()),
            Op::CallOther(callee, _) => Some(self.run.program.linked().name(*callee)),
            _ => None,
        }
    }

    /// What is left of the result, or of the condition, that `frame` is evaluating.
    fn ahead(&self, frame: &Frame) -> Vec<Ahead<'_>> {
        let view = View(&self.run.registers, frame.base as usize);
        if frame.next == RAISED {
            let at = self.code.lines[self.run.call_of_up(frame) as usize];
            return ahead_in_plan(self.run.program.linked(), at.function, inside(view.register(0)));
        }
        let parts = self.code.ops[frame.next as usize..].iter().map_while(|op| {
            Some(Ahead::Terms(match op {
                Op::Constant(term) => slice::from_ref(term),
                Op::Constants(terms) => terms,
                Op::LongConstant(terms) => terms,
                Op::Copy(at) => slice::from_ref(view.term(at)),
                Op::Share(range) => view.range(range).0,
                Op::Move(register) => slice::from_ref(view.register(*register)),
                Op::MoveTerms(register) => inside(view.register(*register)),
                Op::Open => return Some(Ahead::Open),
                Op::Close => return Some(Ahead::Close),
                _ => return self.callee(op).map(Ahead::Call),
            }))
        });
        parts.collect()
    }
}

impl<'r> Inspect<'r> for Interpreter<'r> {
    /// It matches the pattern at which each sentence stopped again, in the Refal machine.
    fn failed_match(&self) -> Option<(&'r Function, Vec<Miss>)> {
        let Interpreter { code, run } = self;
        let last = (run.frame.next as usize).checked_sub(1)?;
        let Op::Fail(firsts, subject) = &code.ops[last] else { return None };
        let (function, subject) = (code.lines[last].function, run.subject(*subject));
        let own = run.notes.partition_point(|note| note.depth < run.callers.len());
        let noted: FxHashMap<u32, &[Note]> = (run.notes[own..]
            .chunk_by(|a, b| a.pattern == b.pattern))
        .map(|notes| (code.patterns[notes[0].pattern].place.sentence, notes))
        .collect();
        let misses = firsts.iter().map(|first| {
            let notes = noted.get(&code.patterns[*first].place.sentence);
            let pattern = &code.patterns[notes.map_or(*first, |notes| notes[0].pattern)];
            let mut values = notes.into_iter().copied().flatten().map(Note::terms);
            let known = pattern.known.iter().map(|(name, at)| {
                (*name, values.next().unwrap_or_else(|| run.view().terms(at).into()))
            });
            let known = known.collect();
            let subject = values.reduce(Expr::append).unwrap_or_else(|| subject.clone());
            run.program.miss(function, (pattern.elements, pattern.place), known, subject)
        });
        Some((function, misses.collect()))
    }

    fn pending(&self) -> Box<dyn Iterator<Item = Pending<'r>> + '_> {
        Box::new((1..=self.run.callers.len()).rev().flat_map(|index| {
            let frame = self.frame_at(index);
            let call = match frame.next {
                _ if index == self.run.callers.len() && !self.run.knows_its_place => None,
                RAISED => Some(self.run.call_of_up(frame)),
                next => (next.checked_sub(1))
                    .filter(|last| self.callee(&self.code.ops[*last as usize]).is_some()),
            };
            let at = |call: u32| self.code.lines[call as usize];
            let replaced = Some(frame.tail_call).filter(|call| *call != HALT);
            let replaced = replaced.map(|call| Pending { at: at(call), frame: None });
            call.map(|call| Pending { at: at(call), frame: Some(index) })
                .into_iter()
                .chain(replaced)
        }))
    }

    fn waiting(&self, pending: Pending) -> Option<String> {
        let frame = self.frame_at(pending.frame?);
        let (ahead, ops) = (self.ahead(frame), &self.code.ops[frame.next as usize - 1..]);
        let is_condition = frame.next != RAISED && matches!(ops[ahead.len() + 1], Op::Hold(..));
        let built =
            |level: usize, most| self.run.operands.built(frame.level as usize + level, most);
        show_waiting(built, is_condition, self.callee(&ops[0]), &ahead)
    }
}

//! Finds parameters of a loop that only feed themselves, and passes a constant in their place.
//!
//! The calls that computed them go, and with them any failure: this extends the domain.

use refal_rt::Symbol;

use crate::graph::contractions::Tests;
use crate::graph::shape::Shapes;
use crate::graph::{
    Call, Callee, End, FnId, Item, Node, Output, Program, Step, Var, for_each_item,
};
use crate::passes::pattern_format;
use crate::supercompile::Supercompiler;

const BLANK: Item = Item::Symbol(Symbol::number(0));

impl Supercompiler<'_> {
    pub(super) fn blank_dead_parameters(&self, program: &mut Program) -> bool {
        let mut changed = false;
        for id in self.source.ids().filter(|id| self.source[*id].callees().contains(id)) {
            let terms = pattern_format(&self.source[id])
                .iter()
                .take_while(|hole| hole.is_one_term())
                .count();
            for place in (0..terms).filter(|&place| self.is_dead(id, place)) {
                for caller in self.source.ids() {
                    changed |= self.blank(&mut program[caller].body, caller, id, place);
                }
            }
        }
        changed
    }

    /// Blanks term `place` in the calls of `callee`, where it is plain which item that is.
    fn blank(&self, body: &mut Node, caller: FnId, callee: FnId, place: usize) -> bool {
        let (shapes, mut changed) =
            (Shapes { program: self.source, vars: &self.source[caller].vars }, false);
        let is_term = |item: &Item| matches!(shapes.of(std::slice::from_ref(item)), Output::Format(holes) if matches!(holes[..], [hole] if hole.is_one_term()));
        body.for_each_call_mut(&mut |call: &mut Call| {
            let is_plain = call.callee == Callee::Function(callee)
                && call.arg.get(..=place).is_some_and(|items| items.iter().all(is_term));
            if is_plain && call.arg[place] != BLANK && self.may_be_dropped(&call.arg[place..=place])
            {
                call.arg[place] = BLANK;
                changed = true;
            }
        });
        changed
    }

    fn may_be_dropped(&self, items: &[Item]) -> bool {
        let mut is_free = true;
        for_each_item(items, &mut |item| {
            is_free &= !matches!(item, Item::Call(call) if !self.has_no_effect(call.callee))
        });
        is_free
    }

    /// Whether nothing would read term `place` of the argument, once the function's own calls are
    /// blanked. All sentences must agree on whether it is a symbol, or that would choose among them.
    fn is_dead(&self, id: FnId, place: usize) -> bool {
        let function = &self.source[id];
        let mut body = function.body.clone();
        self.blank(&mut body, id, id, place);
        let End::Branch(sentences) = &body.end else { return false };
        let mut asks_for_symbol = Vec::new();
        let is_unread = |sentence: &Node| {
            let mut tests = Tests::new(&sentence.steps);
            let Some(&term) = tests.chain(function.params[0].var).left.get(place) else {
                return false;
            };
            let symbol = tests
                .remove(term, |step| matches!(step, Step::Symbol { .. }))
                .map(Step::outputs)
                .unwrap_or_default();
            asks_for_symbol.push(symbol.len());
            let mut reads = 0;
            End::Branch(vec![sentence.clone()]).for_each_input(&mut |var: Var| {
                reads += usize::from(var == term || symbol.contains(&var))
            });
            reads == symbol.len()
        };
        sentences.iter().all(is_unread) && asks_for_symbol.windows(2).all(|pair| pair[0] == pair[1])
    }
}

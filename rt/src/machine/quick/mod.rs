//! The short way to choose a sentence, where no guard and no tool is watching.
//!
//! A `pattern` stands for the tests that begin a sentence, and for its conditions if they are
//! simple. `levels` makes them on borrowed slices: nothing is cloned until all have held, and no
//! miss is noted. After a failure those sentences are tried again, the long way.

mod levels;
mod pattern;

use super::rules::{Binding, Op};
use super::{Machine, Part};
use crate::Expr;
use crate::Term::{self, Br};
use crate::failure::Result;
use crate::storage::Take;
use levels::{Levels, Outcome};
pub(super) use pattern::Pattern;
use pattern::{Ending, Known, MAX_LEVELS};

impl<'r> Machine<'r> {
    /// Goes on to the result or the conditions of the first sentence, from that of `pattern` on,
    /// that it can; or to the first that has to be tried the long way.
    #[inline(always)]
    pub(super) fn choose(&mut self, pattern: &'r Pattern) -> Result<()> {
        match pattern.levels {
            ..=4 => self.choose_with::<4>(pattern),
            5..=8 => self.choose_with::<8>(pattern),
            _ => self.choose_with::<MAX_LEVELS>(pattern),
        }
    }

    #[inline(never)]
    fn choose_with<const N: usize>(&mut self, mut pattern: &'r Pattern) -> Result<()> {
        let frame = &mut self.frame;
        let slots = &self.slots[frame.slots as usize..];
        let holder = slots.get(pattern.subject as usize).map_or(frame.held, |it| it.holder);
        let subject = &self.held[holder as usize];
        let mut levels = Levels::<N>::new(subject, slots, &self.held);
        loop {
            let outcome = match pattern.length.fits(subject) {
                true => levels.take_steps(pattern, frame.function)?,
                false => Outcome::Misses,
            };
            frame.next = match (outcome, &frame.code[pattern.next as usize]) {
                (Outcome::Holds, _) => break,
                (Outcome::Misses, Op::Quick(Some(next))) => {
                    pattern = next;
                    continue;
                }
                (Outcome::Misses, _) => pattern.next,
                (Outcome::Undecided, _) => pattern.start,
            };
            self.make_slots();
            return Ok(());
        }
        match (&pattern.ending, &frame.code[pattern.after as usize]) {
            (Ending::Chosen(used), Op::Commit(choice)) => {
                frame.next = pattern.after + 1;
                self.values.extend(used.iter().map(|&(known, binding)| match known {
                    Known::Term(at) => levels.term(at).clone(),
                    _ => {
                        let (terms, owner) = levels.known(known);
                        binding.value(terms, owner)
                    }
                }));
                self.let_go(choice);
            }
            (Ending::Slots { parentheses, slots }, _) => {
                frame.next = pattern.after;
                let last = self.held.len() as u32 - 1;
                self.to_hold.extend(parentheses.iter().map(|&level| levels.owner(level).clone()));
                self.to_set.extend(slots.iter().map(|&(slot, known, held)| {
                    let (terms, owner) = levels.known(known);
                    let start = (terms.as_ptr().addr() - owner.as_ptr().addr()) / size_of::<Term>();
                    let (start, end) = (start as u32, (start + terms.len()) as u32);
                    (
                        slot,
                        Part { holder: if held == 0 { holder } else { last + held }, start, end },
                    )
                }));
                self.make_slots();
                self.held.append(&mut self.to_hold);
                let slots = &mut self.slots[self.frame.slots as usize..];
                self.to_set.iter().for_each(|&(slot, part)| slots[slot as usize] = part);
                self.to_set.clear();
            }
            (Ending::Chosen(_), _) => unreachable!("a result follows"),
        }
        Ok(())
    }

    /// After a failure, notes where each sentence stopped that was tried the short way. The first
    /// operation of the function or block is `first`.
    #[cold]
    #[inline(never)]
    pub(super) fn note_all_misses(&mut self, mut first: u32) -> Result<()> {
        let (code, failed) = (self.frame.code, self.frame.next);
        while first + 1 < failed {
            let Op::Test(test) = &code[first as usize + 1] else { break };
            let noted = &self.misses[self.frame.misses as usize..];
            if noted.iter().rev().all(|miss| miss.test.place.sentence != test.place.sentence) {
                self.frame.next = first + 1;
                while self.frame.next != test.on_miss {
                    self.frame.next += 1;
                    self.perform(&code[self.frame.next as usize - 1], &mut None)?;
                }
            }
            first = test.on_miss;
        }
        self.misses[self.frame.misses as usize..].sort_by_key(|miss| miss.test.place.sentence);
        self.frame.next = failed;
        Ok(())
    }
}

impl Binding {
    /// The value of a variable whose `terms` lie in `owner`.
    #[inline(always)]
    pub(super) fn value(self, terms: &[Term], owner: &Expr) -> Term {
        match self {
            Binding::Term => terms[0].clone(),
            Binding::Closed => Br(owner.share(terms)),
            // It would share a buffer with what follows it. The copy costs what the search did.
            Binding::Open => Br(Expr::from_each(terms, Term::clone)),
        }
    }
}

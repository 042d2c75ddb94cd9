//! Removes the branches that need not be there: those that earlier ones screen, those that a later
//! one absorbs, and those that can only fail.
//!
//! The children of a branch are compared by running their tests, one after the other, on one path.

use super::analyser::Analyser;
use crate::graph::{self, End, FnId, Item, Linkage, Node, Side, Step, Var};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{Term, term};
use crate::supercompile::driving::{Activation, Obstacle, Path, Stop};
use crate::supercompile::limits::SHARE_OF_CLEANING;
use crate::supercompile::report::Finding;
use crate::supercompile::source::{Code, Instruction};

/// What the tests that begin a child come to.
#[derive(PartialEq)]
enum Tested {
    /// They cannot hold.
    Never,
    /// The path now says that they do.
    Exactly,
    /// The path says some of what they do.
    Partly,
}

struct Comparison {
    id: FnId,
    path: Path,
    activation: Activation,
}

fn has_only_tests(code: &Code) -> bool {
    code.instructions.iter().all(Instruction::is_test)
}

/// Whether the child is chosen once the tests that begin it have held.
fn commits(code: &Code) -> bool {
    let mut others = code.instructions.iter().skip_while(|instruction| instruction.is_test());
    others.all(|it| matches!(it, Instruction::Assign(..) | Instruction::Step(Step::Tick(_))))
        && !code.end.can_miss()
}

impl Analyser<'_> {
    /// `body` is that of the function in the source.
    pub(super) fn clean_branches(&mut self, id: FnId, body: &mut Node) {
        self.driver.budget.begin(0, 0);
        self.driver.budget.allow(SHARE_OF_CLEANING * self.options.work_per_task);
        if self.source[id].linkage != Linkage::Extern {
            // What has been removed when the work runs out stays removed.
            _ = self.clean(id, self.driver.source.code(id), body, true);
        }
    }

    fn clean(&mut self, id: FnId, code: &Code, node: &mut Node, is_body: bool) -> Result<(), Halt> {
        let End::Branch(nodes) = &mut node.end else { return Ok(()) };
        let vars = &self.source[id].vars;
        self.driver.budget.spend(vars.count() / 8)?;
        let (path, activation) = (Path::new(vars.clone()), self.driver.activate_anywhere(id));
        let (mut comparison, mut children) =
            (Comparison { id, path, activation }, Vec::from_iter(&code.children));
        // Where a miss is a failure, or the last child takes all: a block must never miss.
        let is_closed = is_body
            || children.last().is_some_and(|last| {
                last.instructions.is_empty() && matches!(last.end, End::Fail(_))
            });
        let mut index = 0;
        while index + usize::from(!is_body) < children.len() {
            let (earlier, child, later) =
                (&children[..index], children[index], &children[index + 1..]);
            let finding = if self.is_screened(&mut comparison, earlier, child)? {
                Finding::Screened
            } else if self.is_absorbed(&mut comparison, child, later)? {
                Finding::Absorbed
            } else if is_closed && self.only_fails(&mut comparison, child, later)? {
                Finding::OnlyFails
            } else {
                index += 1;
                continue;
            };
            // Failures that are spelt out are mostly the supercompiler's own.
            if !matches!(child.end, End::Fail(_)) {
                self.findings.push(finding);
            }
            children.remove(index);
            nodes.remove(index);
        }
        children
            .into_iter()
            .zip(nodes)
            .try_for_each(|(code, node)| self.clean(id, code, node, false))
    }

    /// Runs the tests that begin `code`.
    fn assume(&mut self, comparison: &mut Comparison, code: &Code) -> Result<Tested, Halt> {
        for instruction in code.instructions.iter().take_while(|instruction| instruction.is_test())
        {
            match self.driver.test(&mut comparison.path, &mut comparison.activation, instruction) {
                Ok(()) => {}
                Err(Stop::Obstacle(Obstacle::Miss)) => return Ok(Tested::Never),
                Err(Stop::Obstacle(_)) => return Ok(Tested::Partly),
                Err(Stop::Halt(halt)) => return Err(halt),
            }
        }
        Ok(Tested::Exactly)
    }

    /// Asks `question` where the tests of `code` have held, and then forgets them.
    fn supposing<T>(
        &mut self,
        comparison: &mut Comparison,
        code: &Code,
        question: impl FnOnce(&mut Self, &mut Comparison, Tested) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let mark = comparison.path.mark();
        comparison.path.steps.clear();
        let answer =
            self.assume(comparison, code).and_then(|tested| question(self, comparison, tested));
        comparison.path.go_back(mark);
        answer
    }

    fn can_hold(&mut self, comparison: &mut Comparison, code: &Code) -> Result<bool, Halt> {
        self.supposing(comparison, code, |_, _, tested| Ok(tested != Tested::Never))
    }

    fn is_screened(
        &mut self,
        comparison: &mut Comparison,
        earlier: &[&Code],
        child: &Code,
    ) -> Result<bool, Halt> {
        self.supposing(comparison, child, |this, comparison, tested| {
            Ok(tested == Tested::Never || this.covers(comparison, earlier)?)
        })
    }

    /// Whether one of `children` is chosen for every value of the parameters.
    fn covers(
        &mut self,
        comparison: &mut Comparison,
        mut children: &[&Code],
    ) -> Result<bool, Halt> {
        while let Some((first, others)) = children.split_first() {
            let needed = self.supposing(comparison, first, |_, comparison, tested| {
                // There are symbols without end, so no set of constants covers them.
                let is_shape = |step: &Step| {
                    !matches!(step, Step::Is(..) | Step::Equal(..) | Step::Strip { .. })
                };
                let steps = std::mem::take(&mut comparison.path.steps);
                Ok((tested == Tested::Exactly && commits(first) && steps.iter().all(is_shape))
                    .then_some(steps))
            })?;
            let Some(needed) = needed else {
                children = others;
                continue;
            };
            let Some(step) = needed.first() else { return Ok(true) };
            // Another module may pass named brackets, which are neither symbols nor parentheses.
            if !self.options.is_for_rust
                && matches!(step, Step::Symbol { .. } | Step::Parens { .. })
            {
                children = others;
                continue;
            }
            for is_first_case in [true, false] {
                let mark = comparison.path.mark();
                split(&mut comparison.path, step, is_first_case);
                let is_covered = self.covers(comparison, children);
                comparison.path.go_back(mark);
                if !is_covered? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Whether, without `child`, the next one that may apply certainly does, with the same result.
    fn is_absorbed(
        &mut self,
        comparison: &mut Comparison,
        child: &Code,
        later: &[&Code],
    ) -> Result<bool, Halt> {
        self.supposing(comparison, child, |this, comparison, tested| {
            let Some(own) = result(comparison, child).filter(|_| tested == Tested::Exactly) else {
                return Ok(false);
            };
            for next in later {
                let verdict = this.supposing(comparison, next, |_, comparison, tested| {
                    let is_certain = tested == Tested::Exactly && comparison.path.steps.is_empty();
                    Ok((tested != Tested::Never)
                        .then(|| is_certain && result(comparison, next).as_ref() == Some(&own)))
                })?;
                if let Some(is_same) = verdict {
                    return Ok(is_same);
                }
            }
            Ok(false)
        })
    }

    /// Whether `child` has no effect and gives no result, and its arguments may go on to `later`.
    fn only_fails(
        &mut self,
        comparison: &mut Comparison,
        child: &Code,
        later: &[&Code],
    ) -> Result<bool, Halt> {
        let fails = |code: &Code| has_only_tests(code) && matches!(code.end, End::Fail(_));
        let extends = self.options.extends_domain
            && !self.source[self.source[comparison.id].site.module].controls.keeps_failures;
        match child.end {
            // Compiled code says which function of the source has failed.
            _ if self.options.is_for_rust || !has_only_tests(child) => Ok(false),
            End::Branch(_) => Ok(false),
            End::Return(items) => {
                Ok(extends && child.result.never_returns && self.purity.holds_for(items))
            }
            End::Fail(_) if extends => Ok(true),
            End::Fail(_) => self.supposing(comparison, child, |this, comparison, _| {
                for next in later.iter().filter(|next| !fails(next)) {
                    if this.can_hold(comparison, next)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }),
        }
    }
}

/// One of the two cases of the variable that `step` contracts.
fn split(path: &mut Path, step: &Step, is_first_case: bool) {
    let subject = |var: Var| Term::Var(var);
    let outcome = match (step, is_first_case) {
        (&Step::Take { from: var, .. } | &Step::Empty(var), true) => path.empty(&[subject(var)]),
        (&Step::Take { from, side, .. }, false) => path.contract(from, side).map(drop),
        (&Step::Empty(var), false) => path.contract(var, Side::Left).map(drop),
        (&Step::Symbol { term, .. } | &Step::Parens { term, .. }, true) => {
            path.symbol(&subject(term)).map(drop)
        }
        (&Step::Symbol { term, .. } | &Step::Parens { term, .. }, false) => {
            path.inside(&subject(term)).map(drop)
        }
        _ => unreachable!("it is a contraction of shape"),
    };
    outcome.expect("a parameter can be contracted");
}

/// The result of a child of tests alone, which have just been run, without the lines of its calls.
fn result(comparison: &Comparison, code: &Code) -> Option<Vec<Item>> {
    let (End::Return(items), true) = (code.end, has_only_tests(code)) else { return None };
    let mut items = graph::substitute(items, &mut |var, items| {
        items.extend(term::to_items(&comparison.path.resolved(comparison.activation.get(var))))
    });
    graph::for_each_call_mut(&mut items, &mut |call| call.site.line = 0);
    Some(items)
}

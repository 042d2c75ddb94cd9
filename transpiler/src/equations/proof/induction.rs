//! The search for a proof by induction, to ever greater depths.
//!
//! A goal is simplified, rewritten with its ancestors and with lemmas, generalised, or split. A
//! lemma is proved with no ancestors, and is never used before that is done.

use rustc_hash::FxHashMap;

use super::cases::{Focus, components};
use super::conjectures::general_call;
use super::hypotheses::Move;
use super::knowledge::Knowledge;
use super::measures::Path;
use super::simplification::Simplified;
use super::testing::Tester;
use crate::equations::driving::{Driver, Goal, Rule};
use crate::equations::terms::{Term, Terms, outer_calls};

/// The most splits by choice on one path, those of its lemmas included.
const MAX_DEPTH: usize = 7;
/// The most moves between two splits.
const MAX_MOVES: usize = 3;
/// The most goals that wait for each other. It keeps the stack small.
const MAX_NESTING: usize = 60;
const MAX_GOAL: usize = 600;
/// The budget for what is asked beforehand of each function.
const FOR_FUNCTION: u64 = 60_000;

/// What may still be done on a path.
#[derive(Clone, Copy)]
struct Room {
    depth: usize,
    moves: usize,
    /// Whether the goal is a lemma as it was proposed.
    is_fresh: bool,
}

pub struct Prover<'a> {
    knowledge: Knowledge<'a>,
    tester: Tester<'a>,
    /// They hold where their calls have values.
    rules_for_values: Vec<Rule>,
    /// For each lemma that has been tried, the depth that was too small, or `None` if it is proved.
    tried: FxHashMap<Goal, Option<usize>>,
    nesting: usize,
}

impl<'a> Prover<'a> {
    pub fn new(driver: &'a Driver<'a>) -> Prover<'a> {
        let (knowledge, tester) = (Knowledge::new(driver), Tester::new(driver));
        let (rules_for_values, tried) = Default::default();
        Prover { knowledge, tester, rules_for_values, tried, nesting: 0 }
    }

    pub fn rules_for_values(&self) -> &[Rule] {
        &self.rules_for_values
    }

    /// Finds the functions that are total, and those that only join their arguments.
    pub fn prepare(&mut self) {
        let driver = self.knowledge.driver;
        let definitions = driver.definitions;
        let mut functions = definitions.used.clone();
        functions.retain(|id| {
            !definitions.program.roots.contains(id) && !definitions.is_continuation(*id)
        });
        functions.sort_by_key(|id| definitions.cycles.rank(*id));
        for call in functions.into_iter().map(|id| general_call(id, driver)) {
            driver.budget.lend(FOR_FUNCTION, || self.study(call));
        }
        self.knowledge.lemmas.clear();
        self.tried.clear();
    }

    fn study(&mut self, call: Term) {
        let totality = Goal { owed: vec![call.clone()], ..Goal::default() };
        let is_total = self.knowledge.cannot_fail(&call)
            || (self.tester.passes(&totality) && self.lemma(totality.clone(), 2));
        if is_total {
            self.knowledge.learn(totality);
        }
        let meanings =
            self.knowledge.is_recursive(&call).then(|| self.knowledge.plain_meanings(&call));
        for right in meanings.unwrap_or_default() {
            let (given, left) = (vec![call.clone()], vec![call.clone()]);
            let goal = Goal { given, left, right: right.clone(), ..Goal::default() };
            if self.tester.passes(&goal) && self.lemma(goal, 1) {
                self.knowledge.rules.extend(is_total.then(|| (call.clone(), right.clone())));
                self.rules_for_values.push((call, right));
                return;
            }
        }
    }

    pub fn prove(&mut self, goal: &Goal) -> bool {
        (1..=MAX_DEPTH).any(|depth| self.proposal(goal.clone(), depth))
    }

    /// Lets false goals through, for a test of the prover.
    pub fn blindfold(&mut self) {
        self.tester.is_blind = true;
    }

    fn lemma(&mut self, goal: Goal, depth: usize) -> bool {
        let goal = match self.knowledge.simplify(Goal { origin: Vec::new(), ..goal }) {
            Simplified::Holds => return true,
            Simplified::Open(goal) => goal.canonical(),
            Simplified::GivenUp => return false,
        };
        let first = match self.tried.get(&goal) {
            Some(None) => return true,
            Some(Some(tried)) => tried + 1,
            None => 0,
        };
        for depth in first..=depth {
            // So it is not tried within its own proof.
            self.tried.insert(goal.clone(), Some(MAX_DEPTH));
            let room = Room { depth, moves: MAX_MOVES, is_fresh: true };
            if self.search(goal.clone(), &mut Path::default(), room) {
                self.tried.insert(goal.clone(), None);
                self.knowledge.learn(goal);
                return true;
            } else if self.knowledge.driver.budget.is_spent() {
                self.tried.remove(&goal);
                break;
            }
            self.tried.insert(goal.clone(), Some(depth));
        }
        false
    }

    /// A goal that fails the tests is given up.
    fn tested(&mut self, goal: Goal) -> Simplified {
        match self.knowledge.simplify(Goal { origin: Vec::new(), ..goal }) {
            Simplified::Open(goal) if !self.tester.passes(&goal) => Simplified::GivenUp,
            outcome => outcome,
        }
    }

    /// A lemma that is only proposed.
    fn proposal(&mut self, goal: Goal, depth: usize) -> bool {
        let outcome = self.tested(goal);
        self.follow(outcome, depth)
    }

    fn follow(&mut self, tested: Simplified, depth: usize) -> bool {
        let Simplified::Open(goal) = tested else { return matches!(tested, Simplified::Holds) };
        // To assume less makes more to show, but also a hypothesis that is easier to use.
        let goal = self.tester.focused(goal);
        self.lemma(goal.clone(), depth) || {
            let Simplified::Open(goal) = self.knowledge.simplify(goal) else { return false };
            let stronger = self.tester.strengthened(goal);
            self.lemma(stronger, depth)
        }
    }

    /// After a failure the choices of the path are as they were.
    fn search(&mut self, goal: Goal, path: &mut Path, room: Room) -> bool {
        if self.knowledge.driver.budget.is_spent() || self.nesting >= MAX_NESTING {
            return false;
        }
        let goal = match self.knowledge.simplify(goal) {
            Simplified::Holds => return true,
            Simplified::Open(goal) if goal.size() <= MAX_GOAL => goal,
            _ => return false,
        };
        let choices = path.choices.clone();
        self.nesting += 1;
        path.sides.push((goal.left.clone(), goal.right.clone()));
        let is_proved = self.search_simplified(&goal, path, room);
        path.sides.pop();
        self.nesting -= 1;
        if !is_proved {
            path.choices = choices;
        }
        is_proved
    }

    fn search_simplified(&mut self, goal: &Goal, path: &mut Path, room: Room) -> bool {
        if let Some(parts) = components(goal).filter(|_| !room.is_fresh) {
            return parts.into_iter().all(|part| self.search(part, path, room));
        }
        if room.is_fresh && self.one_of(self.knowledge.outlines(goal), 1, room.depth) {
            return true;
        }
        let instances = self.knowledge.instances(goal, path);
        if let Some(next) = self.knowledge.sure_move(goal, &instances) {
            return self.take(&next, goal, path, room);
        }
        let mut moves =
            if room.moves > 0 { self.knowledge.moves(goal, &instances) } else { Vec::new() };
        let earlier = path.sides.iter().rev().filter(|(a, b)| (a, b) != (&goal.left, &goal.right));
        let is_old = |it: &Goal| earlier.clone().any(|(a, b)| (a, b) == (&it.left, &it.right));
        moves.retain(|it| !it.goal.as_ref().is_some_and(is_old));
        moves.sort_by_key(|it| (!it.owed.is_empty(), it.links.is_empty()));
        let after_move = Room { moves: room.moves.saturating_sub(1), is_fresh: false, ..room };
        let options = self.knowledge.options(goal, room.is_fresh);
        if let Some(focus) = options.forced {
            let at_once = Room { depth: 0, moves: 0, ..after_move };
            let closes = |it: &Move| it.goal.as_ref().is_none_or(|it| it.left == it.right);
            return moves
                .iter()
                .filter(|it| closes(it))
                .any(|it| self.take(it, goal, path, at_once))
                || self.split(goal, &focus, path, Room { is_fresh: false, ..room }, room.is_fresh);
        } else if moves.iter().any(|it| self.take(it, goal, path, Room { depth: 0, ..after_move }))
        {
            return true;
        }
        // After a move the same cases would only be met again.
        let (has_moved, at_once) =
            (room.moves < MAX_MOVES, Room { depth: 0, is_fresh: false, ..room });
        let free = options.free.iter().filter(|_| !has_moved);
        if free.clone().any(|focus| self.split(goal, focus, path, at_once, false)) {
            return true;
        } else if room.depth == 0 {
            return false;
        }
        let below = Room { depth: room.depth - 1, moves: MAX_MOVES, is_fresh: false };
        let mut splits = options.others.iter().chain(&options.free);
        if room.is_fresh {
            return (self.discover(goal, below.depth) && self.search(goal.clone(), path, room))
                || splits.any(|focus| self.split(goal, focus, path, below, true))
                || self.generalise(goal, below.depth);
        }
        (has_moved && self.generalise(goal, room.depth))
            || moves.iter().any(|it| self.take(it, goal, path, after_move))
            || (!has_moved
                && self.study_calls(goal, room.depth)
                && self.search(goal.clone(), path, room))
            || splits.any(|focus| self.split(goal, focus, path, below, true))
            || (!has_moved && self.generalise(goal, room.depth))
    }

    fn take(&mut self, next: &Move, goal: &Goal, path: &mut Path, room: Room) -> bool {
        let choices = path.choices.clone();
        let is_proved = next.links.iter().all(|link| path.choices.take(link))
            && self.have_values(&next.owed, goal, room.depth)
            && next.goal.clone().is_none_or(|goal| self.search(goal, path, room));
        if !is_proved {
            path.choices = choices;
        }
        is_proved
    }

    /// Proves that the calls have values under the goal's assumptions.
    fn have_values(&mut self, calls: &[Term], goal: &Goal, depth: usize) -> bool {
        outer_calls(calls).into_iter().all(|call| {
            let (left, right) = (Terms::new(), Terms::new());
            depth > 0
                && self.proposal(Goal { left, right, owed: vec![call], ..goal.clone() }, depth)
        })
    }

    fn split(
        &mut self,
        goal: &Goal,
        focus: &Focus,
        path: &mut Path,
        room: Room,
        is_ancestor: bool,
    ) -> bool {
        let (mut goal, choices) = (goal.clone(), path.choices.clone());
        let owed = self.knowledge.owed_by(&goal, focus);
        if is_ancestor {
            path.push(&mut goal);
        }
        // The value that is taken apart may be one that only induction shows there is.
        let has_value = owed.is_none_or(|call| {
            let (left, right) = (Terms::new(), Terms::new());
            let own = Goal { left, right, owed: vec![call.clone()], ..goal.clone() };
            let holds = self.have_values(call.alone(), &goal, room.depth + 1)
                || self.search(own, path, Room { depth: 0, ..room });
            goal.given.push(call);
            holds
        });
        let cases = if has_value { self.knowledge.cases(&goal, focus) } else { None };
        let is_proved =
            cases.is_some_and(|all| all.into_iter().all(|it| self.search(it, path, room)));
        if is_ancestor {
            path.pop();
        }
        if !is_proved {
            path.choices = choices;
        }
        is_proved
    }

    fn generalise(&mut self, goal: &Goal, depth: usize) -> bool {
        if depth == 0 {
            return false;
        }
        let mut all = self.knowledge.without_calls(goal);
        all.push(goal.clone());
        self.one_of(all, 1 + depth / 3, depth) || {
            let all = self.knowledge.with_variables(goal);
            self.one_of(all, 1 + depth, depth)
        }
    }

    /// Whether it proves one of the first so many goals that pass the tests.
    fn one_of(&mut self, goals: Vec<Goal>, mut count: usize, depth: usize) -> bool {
        goals.into_iter().any(|goal| {
            let outcome = if count > 0 { self.tested(goal) } else { Simplified::GivenUp };
            count -= usize::from(matches!(outcome, Simplified::Open(_)));
            self.follow(outcome, depth)
        })
    }

    /// Whether it has proved a new lemma on how a function passes on what is around its argument.
    fn study_calls(&mut self, goal: &Goal, depth: usize) -> bool {
        let count = self.knowledge.lemmas.len();
        for laws in self.knowledge.laws(goal) {
            laws.into_iter().any(|law| self.proposal(law, depth.min(2)));
        }
        self.knowledge.lemmas.len() > count
    }

    /// Whether it has proved a new lemma that may help.
    fn discover(&mut self, goal: &Goal, depth: usize) -> bool {
        let count = self.knowledge.lemmas.len();
        depth > 0
            && self.knowledge.conjectures(goal).into_iter().any(|conjecture| {
                let is_open =
                    matches!(self.knowledge.simplify(conjecture.clone()), Simplified::Open(_));
                is_open && self.proposal(conjecture, depth) && self.knowledge.lemmas.len() > count
            })
    }
}

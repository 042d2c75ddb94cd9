//! Finds the parts of arguments and of results that nothing ever looks at, and puts a blank in the
//! place of whatever computes them. The next round specialises the functions to those blanks.
//!
//! A part is a hole of an input or output format. All begin as dead, and become live when a test
//! reads them or a live part is built from them. The calls that go take their failures with them:
//! this extends the domain.

use refal_rt::compiler::intern;
use refal_rt::generated::word;
use rustc_hash::{FxHashMap, FxHashSet};

use super::analyser::Analyser;
use crate::graph::contractions::pattern_format;
use crate::graph::fixpoint::{Worklist, solve};
use crate::graph::purity::Purity;
use crate::graph::shape::{Shapes, ends, normalised};
use crate::graph::{
    Callee, Cycles, End, FnId, Hole, Item, Linkage, Output, Program, Side, Step, Var,
    for_each_item, has_call,
};
use crate::supercompile::configuration::{BLANK, Task, Term};
use crate::supercompile::report::{Finding, Report};

pub fn has_blank(task: &Task) -> bool {
    fn is_in(terms: &[Term]) -> bool {
        terms.iter().any(|term| match term {
            Term::Symbol(symbol) => *symbol == const { word(BLANK) },
            Term::Parens(group) => {
                (!group.is_known || group.terms.len() == 1) && is_in(&group.terms)
            }
            Term::Var(_) => false,
        })
    }
    task.calls.iter().any(|call| is_in(&call.arg))
}

/// A format, and which of its holes are live.
#[derive(Clone, PartialEq)]
struct Parts {
    holes: Vec<Hole>,
    live: Vec<bool>,
}

impl Parts {
    fn new(holes: Vec<Hole>, is_live: bool) -> Parts {
        Parts { live: vec![is_live; holes.len()], holes }
    }

    fn of_output(output: Output, is_live: bool) -> Parts {
        let Output::Format(holes) = output else { return Parts::new(vec![Hole::Expr], true) };
        let plain = |hole| if hole == Hole::SmallExpr { Hole::Expr } else { hole };
        Parts::new(normalised(holes.into_iter().map(plain).collect()), is_live)
    }

    fn dead(&self) -> impl Iterator<Item = usize> {
        (0..self.live.len()).filter(|&place| !self.live[place])
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    /// The live parts of its argument, which its callers must supply.
    Input(FnId),
    /// Those of its result, and the variables that they are built from.
    Body(FnId),
}

struct Liveness<'a> {
    source: &'a Program,
    cycles: &'a Cycles,
    purity: &'a Purity,
    inputs: Vec<Parts>,
    outputs: Vec<Parts>,
    /// By function, the variables that live parts are built from.
    read: Vec<FxHashSet<Var>>,
    /// Where more has become live.
    changed: Vec<Fact>,
    /// The blank, once dead parts are to be replaced by it.
    blank: Option<Item>,
    /// Whether a call has been blanked, or something that a loop carries along.
    saves_work: bool,
}

impl Analyser<'_> {
    pub(super) fn blank_dead_parts(
        &self,
        program: &mut Program,
        is_exposed: &[bool],
        report: &mut Report,
    ) -> bool {
        let functions = self.source.functions.iter();
        let mut liveness = Liveness {
            source: self.source,
            cycles: self.cycles,
            purity: self.purity,
            inputs: functions
                .clone()
                .map(|it| Parts::new(pattern_format(it), it.linkage == Linkage::Extern))
                .collect(),
            outputs: functions
                .zip(is_exposed)
                .map(|(it, is_exposed)| Parts::of_output(it.output.clone(), *is_exposed))
                .collect(),
            read: vec![FxHashSet::default(); is_exposed.len()],
            changed: Vec::new(),
            blank: None,
            saves_work: false,
        };
        let mut blanked = program.clone();
        let visit = |id: FnId, work: &mut Worklist<FnId, Fact>| {
            work.reads(Fact::Body(id));
            self.source[id]
                .callees()
                .into_iter()
                .for_each(|callee| work.reads(Fact::Input(callee)));
            liveness.function(id, &mut blanked);
            liveness.changed.drain(..).for_each(|it| work.changed(it));
        };
        solve(self.source.ids(), |id| self.cycles.rank(id), visit);
        liveness.blank = intern(BLANK).ok().map(Item::Symbol);
        self.source.ids().for_each(|id| liveness.function(id, &mut blanked));
        if !liveness.saves_work {
            return false;
        }
        for (function, index) in
            program.functions.iter().zip(0..).filter(|(it, _)| it.linkage != Linkage::Derived)
        {
            // A function whose whole result is dead is not called any more.
            if liveness.outputs[index].live.contains(&true) {
                let dead = liveness.inputs[index].dead().map(Finding::DeadParameter);
                let dead = dead.chain(liveness.outputs[index].dead().map(Finding::DeadResult));
                dead.for_each(|finding| report.add(function, finding));
            }
        }
        *program = blanked;
        true
    }
}

impl Liveness<'_> {
    fn function(&mut self, id: FnId, program: &mut Program) {
        let (function, index) = (&self.source[id], id.0 as usize);
        let mut tests = FxHashMap::<Var, Vec<&Step>>::default();
        // Sentences that began alike hold copies of a test, and each is to be followed once.
        let mut seen = FxHashSet::default();
        function.body.for_each_node(&mut |node| {
            for step in node.steps.iter().filter(|&step| step.can_miss() && seen.insert(step)) {
                step.for_each_input(&mut |var| tests.entry(var).or_default().push(step));
            }
        });
        let output = self.outputs[index].clone();
        program[id].body.for_each_node_mut(&mut |node| {
            if let End::Return(items) = &mut node.end {
                self.items(id, items, &output);
            }
            for step in node.steps.iter_mut().rev() {
                let Step::Assign { targets, value } = step else { continue };
                let (uses, var) = (Uses { tests: &tests, read: &self.read[index] }, targets[0].var);
                let parts = match targets[0].hole {
                    Hole::Expr => {
                        let shape = Shapes { program: self.source, vars: &function.vars }.of(value);
                        uses.parts(var, Parts::of_output(shape, false))
                    }
                    hole => Parts::new(vec![hole], uses.has(var)),
                };
                self.items(id, value, &parts);
            }
        });
        let uses = Uses { tests: &tests, read: &self.read[index] };
        let input = uses.parts(function.params[0].var, self.inputs[index].clone());
        self.changed.extend((input != self.inputs[index]).then_some(Fact::Input(id)));
        self.inputs[index] = input;
    }

    /// Notes what the live parts of `items` are built from, or blanks the dead ones.
    fn items(&mut self, id: FnId, items: &mut Vec<Item>, parts: &Parts) {
        let shapes = Shapes { program: self.source, vars: &self.source[id].vars };
        let pieces = |item: &Item| match (item, item.called()) {
            (_, Some(callee)) => self.outputs[callee.0 as usize].holes.clone(),
            (Item::Parens(_), _) => vec![Hole::Parens],
            _ => Parts::of_output(shapes.of(std::slice::from_ref(item)), false).holes,
        };
        let own: Vec<Vec<Hole>> = items.iter().map(pieces).collect();
        let mut distributed = distribute(&own.concat(), parts).into_iter();
        for (mut item, holes) in std::mem::take(items).into_iter().zip(own) {
            let places: Vec<Option<Hole>> = distributed.by_ref().take(holes.len()).collect();
            // A variable is blanked as its place demands. A call must keep what its callee promises.
            let is_dead = |(place, hole): (&Option<Hole>, &Hole)| {
                place.is_some_and(|place| {
                    place == Hole::Expr || place.takes(*hole) || matches!(item, Item::Var(_))
                })
            };
            let live: Vec<bool> = places.iter().zip(&holes).map(|pair| !is_dead(pair)).collect();
            let alone = std::slice::from_ref(&item);
            let is_needed = live.contains(&true);
            if !is_needed && self.purity.holds_for(alone) {
                match self.blank.as_ref().filter(|_| !is_constant(alone)) {
                    Some(blank) => {
                        self.saves_work |= has_call(alone) || self.cycles.is_cyclic(id);
                        let parens = |(place, hole): (&Option<Hole>, &Hole)| {
                            *place == Some(Hole::Parens) || *hole == Hole::Parens
                        };
                        let blanks = places.iter().zip(&holes).map(parens);
                        items.extend(blanks.map(|parens| {
                            if parens { Item::Parens(vec![blank.clone()]) } else { blank.clone() }
                        }));
                    }
                    None => items.push(item),
                }
                continue;
            }
            match &mut item {
                Item::Symbol(_) => {}
                Item::Var(var) => {
                    let is_new = self.read[id.0 as usize].insert(*var);
                    self.changed.extend(is_new.then_some(Fact::Body(id)));
                }
                Item::Parens(inner) => {
                    self.items(id, inner, &Parts::new(vec![Hole::Expr], is_needed))
                }
                Item::Call(call) => {
                    let Callee::Function(FnId(callee)) = call.callee else {
                        self.items(id, &mut call.arg, &Parts::new(vec![Hole::Expr], true));
                        items.push(item);
                        continue;
                    };
                    for (known, is_live) in self.outputs[callee as usize].live.iter_mut().zip(live)
                    {
                        let is_new = is_live && !std::mem::replace(known, true);
                        self.changed.extend(is_new.then_some(Fact::Body(FnId(callee))));
                    }
                    self.items(id, &mut call.arg, &self.inputs[callee as usize].clone());
                }
            }
            items.push(item);
        }
    }
}

fn is_constant(items: &[Item]) -> bool {
    let mut is_constant = true;
    for_each_item(items, &mut |item| {
        is_constant &= matches!(item, Item::Symbol(_) | Item::Parens(_))
    });
    is_constant
}

/// For each piece, the dead hole that it certainly goes to; or `None`.
fn distribute(pieces: &[Hole], parts: &Parts) -> Vec<Option<Hole>> {
    let (format, (left, right)) = (&parts.holes, ends(&parts.holes));
    let is_open = left < format.len();
    let fits = if is_open { pieces.len() >= left + right } else { pieces.len() == left };
    let place = |index: usize| match pieces.len() - index {
        _ if index < left => index,
        from_end if from_end <= right => format.len() - from_end,
        _ => left,
    };
    let is_plain = fits
        && (0..pieces.len())
            .all(|index| pieces[index].is_one_term() || format[place(index)] == Hole::Expr);
    let dead_hole = |index| {
        is_plain
            .then(|| place(index))
            .filter(|&place| !parts.live[place])
            .map(|place| format[place])
    };
    (0..pieces.len()).map(dead_hole).collect()
}

/// How a function uses its variables.
#[derive(Clone, Copy)]
struct Uses<'a> {
    tests: &'a FxHashMap<Var, Vec<&'a Step>>,
    read: &'a FxHashSet<Var>,
}

impl<'a> Uses<'a> {
    fn tests_of(self, var: Var) -> &'a [&'a Step] {
        self.tests.get(&var).map_or(&[], Vec::as_slice)
    }

    fn has(self, var: Var) -> bool {
        self.read.contains(&var) || self.tests.contains_key(&var)
    }

    /// `parts`, with those live that are used through `var`, which has their format.
    fn parts(self, var: Var, mut parts: Parts) -> Parts {
        self.follow(var, &mut [Vec::new(), Vec::new()], &mut parts);
        parts
    }

    /// `rest` is what is left once the terms in `taken` are off the two ends.
    fn follow(self, rest: Var, taken: &mut [Vec<Var>; 2], parts: &mut Parts) {
        let mut is_read = self.read.contains(&rest);
        for step in self.tests_of(rest) {
            match **step {
                Step::Take { side, term, rest, .. } => {
                    let end = usize::from(side == Side::Right);
                    taken[end].push(term);
                    self.follow(rest, taken, parts);
                    taken[end].pop();
                }
                Step::Empty(_) => {
                    let all: Vec<Var> =
                        taken[0].iter().chain(taken[1].iter().rev()).copied().collect();
                    let (left, right) = ends(&parts.holes);
                    let last: Vec<Var> = all.iter().rev().take(right).copied().collect();
                    self.mark([&all[..left.min(all.len())], &last], true, parts);
                }
                _ => is_read = true,
            }
        }
        if is_read || self.tests_of(rest).is_empty() {
            self.mark([&taken[0], &taken[1]], is_read, parts);
        }
    }

    /// Makes live the used terms at the two ends and, if `is_read`, all that lies between them.
    fn mark(self, [first, last]: [&[Var]; 2], is_read: bool, parts: &mut Parts) {
        let (count, (left, right)) = (parts.holes.len(), ends(&parts.holes));
        let places = (0..left).zip(first).chain((0..count).rev().take(right).zip(last));
        for (place, &term) in places {
            let is_idle = |step: &&Step| match (parts.holes[place], *step) {
                (Hole::Parens, Step::Parens { inner: part, .. })
                | (Hole::Symbol, Step::Symbol { symbol: part, .. }) => !self.has(*part),
                _ => false,
            };
            parts.live[place] |=
                self.read.contains(&term) || !self.tests_of(term).iter().all(is_idle);
        }
        // A term beyond the fixed ones may be any of the others, and shows how many there are.
        if is_read || first.len() > left || last.len() > right {
            let between = first.len().min(left)..count - last.len().min(right);
            between.for_each(|place| parts.live[place] = true);
        }
    }
}

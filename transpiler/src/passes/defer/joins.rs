//! Finds where sequences go within some functions: what is joined into each variable and result,
//! and which of them are looked at.

use rustc_hash::FxHashSet;

use crate::graph::purity::is_pure;
use crate::graph::shape::{Shapes, ends};
use crate::graph::{Callee, End, FnId, Hole, Item, Kind, Output, Program, Step, Var};

/// A place for a sequence: an e-variable, or a hole of an output format.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Var(FnId, Var),
    Output(FnId, usize),
}

/// The sequences of any length that make one value.
pub(super) struct Join<'p> {
    /// `None` if the value is looked at, or becomes a part of a term.
    pub into: Option<Slot>,
    pub pieces: Vec<Piece<'p>>,
}

#[derive(Clone, Copy)]
pub(super) struct Piece<'p> {
    pub item: &'p Item,
    hole: Hole,
    /// `None` if it is no slot of these functions.
    pub from: Option<Slot>,
    /// Whether it is all of the item's value.
    pub is_whole: bool,
}

/// A hole, and its slot if it has one.
type Place = (Hole, Option<Slot>);
const ELSEWHERE: [Place; 1] = [(Hole::Expr, None)];

pub(super) struct Joins<'p> {
    program: &'p Program,
    members: &'p FxHashSet<FnId>,
    id: FnId,
    pub all: Vec<Join<'p>>,
    /// The slots that a pattern reads, or that get their value from a test of a format.
    pub examined: Vec<Slot>,
}

pub(super) fn is_sequence(hole: Hole) -> bool {
    matches!(hole, Hole::Expr | Hole::Parens)
}

fn place(hole: Hole, slot: Slot) -> Place {
    (hole, is_sequence(hole).then_some(slot))
}

/// The pieces for each place, if they plainly fit.
fn distribute<'a, 'p>(places: &[Place], pieces: &'a [Piece<'p>]) -> Option<Vec<&'a [Piece<'p>]>> {
    let format: Vec<Hole> = places.iter().map(|place| place.0).collect();
    let (left, right) = ends(&format);
    let mut parts: Vec<_> = pieces.chunks(1).collect();
    if left < format.len() {
        let open = left..pieces.len().checked_sub(right)?;
        parts.splice(open.clone(), [pieces.get(open)?]);
    }
    let fits = |(hole, part): (&Hole, &&[Piece])| *hole == Hole::Expr || hole.takes(part[0].hole);
    (parts.len() == format.len() && format.iter().zip(&parts).all(fits)).then_some(parts)
}

impl<'p> Joins<'p> {
    pub(super) fn of(program: &'p Program, members: &'p FxHashSet<FnId>) -> Joins<'p> {
        let mut joins =
            Joins { program, members, id: FnId(0), all: Vec::new(), examined: Vec::new() };
        for &id in members {
            joins.id = id;
            program[id].body.for_each_node(&mut |node| {
                node.steps.iter().for_each(|step| joins.step(step));
                if let End::Return(items) = &node.end {
                    joins.result(items);
                }
            });
        }
        joins
    }

    fn step(&mut self, step: &'p Step) {
        let id = self.id;
        let Step::Assign { targets, value } = step else {
            return step.for_each_input(&mut |var| self.examined.push(Slot::Var(id, var)));
        };
        let places = targets.iter().map(|target| place(target.hole, Slot::Var(id, target.var)));
        self.value(value, &places.collect::<Vec<_>>());
    }

    fn result(&mut self, items: &'p [Item]) {
        let Output::Format(format) = &self.program[self.id].output else {
            return self.value(items, &ELSEWHERE);
        };
        let places =
            format.iter().zip(0..).map(|(&hole, at)| place(hole, Slot::Output(self.id, at)));
        self.value(items, &places.collect::<Vec<_>>());
    }

    fn value(&mut self, items: &'p [Item], places: &[Place]) {
        let mut pieces = Vec::new();
        items.iter().for_each(|item| self.add_pieces(item, &mut pieces));
        let Some(parts) = distribute(places, &pieces) else {
            self.examined.extend(places.iter().filter_map(|place| place.1));
            return self.sequence(&pieces, None);
        };
        for (&(hole, into), part) in places.iter().zip(parts) {
            match (hole, part) {
                (Hole::Parens, [Piece { item: Item::Parens(inner), .. }]) => {
                    self.value(inner, &[(Hole::Expr, into)])
                }
                (Hole::Parens, _) => self.all.push(Join { into, pieces: part.to_vec() }),
                _ => self.sequence(part, into),
            }
        }
    }

    fn sequence(&mut self, pieces: &[Piece<'p>], into: Option<Slot>) {
        for piece in pieces.iter().filter(|piece| piece.hole == Hole::Parens) {
            match piece.item {
                Item::Parens(inner) => self.value(inner, &ELSEWHERE),
                _ => self.examined.extend(piece.from),
            }
        }
        let pieces = pieces.iter().filter(|piece| !piece.hole.is_one_term()).copied().collect();
        self.all.push(Join { into, pieces });
    }

    /// One piece for each hole of the item's shape.
    fn add_pieces(&mut self, item: &'p Item, pieces: &mut Vec<Piece<'p>>) {
        let shapes = Shapes { program: self.program, vars: &self.program[self.id].vars };
        let whole = |hole, from| Piece { item, hole, from, is_whole: true };
        let call = match item {
            Item::Symbol(_) => return pieces.push(whole(Hole::Symbol, None)),
            Item::Parens(_) => return pieces.push(whole(Hole::Parens, None)),
            Item::Var(var) => {
                let kind = shapes.vars.kind(*var);
                let from = (kind == Kind::Expr).then_some(Slot::Var(self.id, *var));
                return pieces.push(whole(kind.hole(), from));
            }
            Item::Call(call) => call,
        };
        let member = match call.callee {
            Callee::Function(id) if self.members.contains(&id) => Some(id),
            _ => None,
        };
        let places = member.map_or(ELSEWHERE.to_vec(), |id| {
            let params = self.program[id].params.iter();
            params.map(|param| place(param.hole, Slot::Var(id, param.var))).collect()
        });
        self.value(&call.arg, &places);
        // After a call that never returns, no format holds.
        let Output::Format(format) = shapes.of_call(call) else {
            return pieces.push(Piece { is_whole: false, ..whole(Hole::Expr, None) });
        };
        let is_whole = matches!(format[..], [Hole::Expr | Hole::SmallExpr]);
        pieces.extend(format.iter().zip(0..).map(|(&hole, at)| {
            let from = member.and_then(|id| place(hole, Slot::Output(id, at)).1);
            Piece { item, hole, from, is_whole }
        }));
    }
}

impl Piece<'_> {
    /// Whether making it takes as long as to go over its terms.
    pub(super) fn is_new(&self) -> bool {
        let Item::Call(call) = self.item else { return false };
        self.is_whole
            && match call.callee {
                Callee::Builtin(builtin) => is_pure(builtin),
                Callee::Operation(operation) => operation.is_pure(),
                Callee::Function(_) => false,
            }
    }
}

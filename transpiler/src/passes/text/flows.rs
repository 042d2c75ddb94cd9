//! Finds what passes between the variables, results and parentheses of a program.

use refal_rt::compiler::Builtin;
use refal_rt::generated::Letter;
use rustc_hash::FxHashMap;

use super::places::{GENERAL, INPUT, Place, Places};
use crate::graph::deferrals::Deferrals;
use crate::graph::destinations::pushing;
use crate::graph::shape::{Shapes, dealt, fits, fits_only_in_place, may_fit, placed_past_numbers};
use crate::graph::{
    Call, Callee, Cycles, End, FnId, Hole, Item, Kind, Linkage, Node, Output, Program, Step, Var,
};

/// The back end builds deeper parentheses even for a report.
const MAX_SHOWN_DEPTH: usize = 12;

/// Tells an item from all others, while the program stays unchanged.
pub type ItemKey = *const Item;

pub struct Flows {
    pub places: Places,
    /// By function, the places of its first variable and of its first result.
    starts: Vec<(Place, Place)>,
    /// The parentheses that are built, with the place of what they hold.
    pub built: FxHashMap<ItemKey, Place>,
    /// The items that may be copied, with the places that they come from and go to.
    pub copied: FxHashMap<ItemKey, (Place, Place)>,
}

/// One hole of a value. The place of parentheses is that of what they hold.
#[derive(Clone, Copy)]
struct Part {
    hole: Hole,
    /// `None` for a constant that a letter can be.
    place: Option<Place>,
    /// Its item, if it is the only hole of that.
    item: Option<ItemKey>,
    /// Whether a copy of it would take no longer than what has been done with it.
    is_paid: bool,
    is_number: bool,
}

impl Part {
    fn new(hole: Hole, place: Place) -> Part {
        Part { hole, place: Some(place), item: None, is_paid: false, is_number: false }
    }
}

impl Flows {
    pub fn of(program: &Program) -> Flows {
        let (mut count, mut starts) = (INPUT + 1, Vec::new());
        for function in &program.functions {
            starts.push((count, count + function.vars.count()));
            count += function.vars.count() + function.output.holes().len();
        }
        let (built, copied) = Default::default();
        let mut flows = Flows { places: Places::new(count), starts, built, copied };
        let (calls, deferrals) =
            (Cycles::of_calls(program), Deferrals::of(program, &pushing(program)));
        for id in program.ids() {
            let (flows, calls) = (&mut flows, &calls);
            Walker {
                flows,
                program,
                id,
                calls,
                searched: Vec::new(),
                searches: 0,
                candidates: Vec::new(),
                is_in_result: false,
            }
            .function(&deferrals);
        }
        flows
    }

    pub fn var(&self, id: FnId, var: Var) -> Place {
        self.starts[id.0 as usize].0 + var.0 as usize
    }

    pub fn output(&self, id: FnId, at: usize) -> Place {
        self.starts[id.0 as usize].1 + at
    }
}

struct Walker<'w> {
    flows: &'w mut Flows,
    program: &'w Program,
    id: FnId,
    calls: &'w Cycles,
    /// The variables that a search has been all through, on this path.
    searched: Vec<Var>,
    /// How many searches this path is within.
    searches: usize,
    /// What the parentheses hold that have been opened within a search.
    candidates: Vec<Var>,
    /// A condition may be made at each place of a search, and a result is made once.
    is_in_result: bool,
}

fn is_shallow(items: &[Item], depth: usize) -> bool {
    items
        .iter()
        .all(|it| !matches!(it, Item::Parens(it) if depth == 0 || !is_shallow(it, depth - 1)))
}

impl Walker<'_> {
    fn function(&mut self, deferrals: &Deferrals) {
        let (id, function) = (self.id, &self.program[self.id]);
        let is_border = matches!(function.linkage, Linkage::Adapter | Linkage::Extern);
        let is_general = is_border || !self.program.can_have_types(id);
        for var in (0..function.vars.count() as u32).map(Var) {
            let place = self.place(var);
            if is_general {
                self.places().unite(GENERAL, place);
            } else if deferrals.takes[id.0 as usize] {
                self.places().pin(place);
            }
        }
        for (at, hole) in function.output.holes().iter().enumerate() {
            let place = self.flows.output(id, at);
            if is_border {
                self.places().unite(GENERAL, place);
            } else if *hole == Hole::Expr && deferrals.gives[id.0 as usize] {
                self.places().pin(place);
            }
        }
        self.node(&function.body);
    }

    fn shapes(&self) -> Shapes<'_> {
        Shapes { program: self.program, vars: &self.program[self.id].vars }
    }

    fn places(&mut self) -> &mut Places {
        &mut self.flows.places
    }

    fn place(&self, var: Var) -> Place {
        self.flows.var(self.id, var)
    }

    fn node(&mut self, node: &Node) {
        let outer = (self.searched.len(), self.searches, self.candidates.len());
        node.steps.iter().for_each(|step| self.step(step));
        match &node.end {
            End::Branch(children) => children.iter().for_each(|child| {
                self.node(child);
                if let Some(&Step::Search { from, .. }) = child.steps.first() {
                    self.searched.push(from);
                }
            }),
            End::Return(items) => {
                let format = self.program[self.id].output.holes();
                let places = (0..format.len()).map(|at| self.flows.output(self.id, at));
                self.is_in_result = true;
                self.give(items, format, &Vec::from_iter(places));
                self.is_in_result = false;
            }
            End::Fail(failure) if is_shallow(&failure.argument, MAX_SHOWN_DEPTH) => {}
            End::Fail(failure) => _ = self.parts(&failure.argument),
        }
        self.searched.truncate(outer.0);
        self.searches = outer.1;
        self.candidates.truncate(outer.2);
    }

    /// `part` is a slice of `whole`.
    fn slice(&mut self, whole: Var, part: Var) {
        let is_small = |var| self.program[self.id].vars.kind(var) == Kind::SmallExpr;
        let (is_small, [whole, part]) =
            (is_small(whole) || is_small(part), [whole, part].map(|it| self.place(it)));
        self.places().unite(whole, part);
        if is_small {
            self.places().pin(part);
        }
    }

    fn step(&mut self, step: &Step) {
        let start = self.place(Var(0));
        let place = |var: Var| start + var.0 as usize;
        match *step {
            Step::Take { from, term, rest, .. } => {
                self.places().copy(place(from), place(term));
                self.slice(from, rest);
            }
            Step::Strip { from, known: part, rest, .. }
            | Step::Search { from, skipped: part, rest } => {
                self.slice(from, part);
                self.slice(from, rest);
                if matches!(step, Step::Search { .. }) {
                    self.searched.push(part);
                    self.searches += 1;
                }
            }
            Step::Symbol { term, symbol } => self.places().flow(place(term), place(symbol)),
            Step::Parens { term, inner } => {
                let held = self.places().inner(place(term));
                self.places().unite(held, place(inner));
                self.candidates.extend((self.searches > 0).then_some(inner));
            }
            // The keys of a table. Most differ in length, which a general term shows without a load.
            Step::Equal(a, b) if self.candidates.contains(&a) || self.candidates.contains(&b) => {
                self.slice(a, b);
                self.places().pin(place(a));
            }
            Step::Equal(a, b) => match [a, b].map(|it| self.program[self.id].vars.kind(it)) {
                [Kind::Symbol, _] | [_, Kind::Symbol] => {}
                [Kind::Term, Kind::Term] => self.places().share_parentheses(place(a), place(b)),
                _ => self.slice(a, b),
            },
            Step::Assign { ref targets, ref value } => {
                let format = Vec::from_iter(targets.iter().map(|it| it.hole));
                self.give(value, &format, &Vec::from_iter(targets.iter().map(|it| place(it.var))));
            }
            Step::Empty(_) | Step::Is(..) | Step::Tick(_) => {}
        }
    }

    /// Puts a value in the places of a format that it is known to have.
    fn give(&mut self, items: &[Item], format: &[Hole], places: &[Place]) {
        let parts = self.parts(items);
        if self.shapes().never_returns(items) {
            self.join(&parts);
        } else if fits(&Vec::from_iter(parts.iter().map(|it| it.hole)), format) {
            self.deal(&parts, format, places);
        } else {
            self.give_up(&parts, places);
        }
    }

    fn give_up(&mut self, parts: &[Part], places: &[Place]) {
        parts.iter().for_each(|part| self.put(*part, Hole::Expr, GENERAL));
        places.iter().for_each(|place| self.places().unite(GENERAL, *place));
    }

    fn deal(&mut self, parts: &[Part], format: &[Hole], places: &[Place]) {
        for ((parts, hole), place) in dealt(format, parts).into_iter().zip(format).zip(places) {
            parts.iter().for_each(|part| self.put(*part, *hole, *place));
        }
    }

    /// A new place for all the parts, as one sequence.
    fn join(&mut self, parts: &[Part]) -> Place {
        let whole = self.places().fresh();
        parts.iter().for_each(|part| self.put(*part, Hole::Expr, whole));
        whole
    }

    fn put(&mut self, part: Part, hole: Hole, to: Place) {
        let (Some(from), places) = (part.place, &mut self.flows.places) else { return };
        match (part.hole, hole) {
            (Hole::Parens, Hole::Parens) => places.unite(from, to),
            (Hole::Symbol, Hole::Parens) => {}
            (_, Hole::Parens) => {
                let held = places.inner(from);
                places.unite(held, to);
            }
            (Hole::Symbol, _) | (_, Hole::Symbol) => places.flow(from, to),
            _ if part.is_number => places.flow(from, to),
            (Hole::Parens, _) => {
                let held = places.inner(to);
                places.unite(from, held);
                places.flow(GENERAL, to);
            }
            (Hole::Expr, Hole::Expr) => match part.item.filter(|_| part.is_paid) {
                Some(item) => {
                    places.copy(from, to);
                    self.flows.copied.insert(item, (from, to));
                }
                None => places.unite(from, to),
            },
            _ => places.copy(from, to),
        }
    }

    fn call(&mut self, callee: FnId, arg: &[Item]) {
        let function = &self.program[callee];
        let format = Vec::from_iter(function.params.iter().map(|it| it.hole));
        let places =
            Vec::from_iter(function.params.iter().map(|it| self.flows.var(callee, it.var)));
        let mut parts = self.parts(arg);
        // A call that never returns, and does not lead back here, is made only once.
        if function.output == Output::Never && !self.calls.together(self.id, callee) {
            parts.iter_mut().for_each(|part| part.is_paid = true);
        }
        let shape = Vec::from_iter(parts.iter().map(|it| it.hole));
        let is_number = |at: usize| parts[at].is_number;
        if self.shapes().never_returns(arg) {
            self.join(&parts);
        } else if fits(&shape, &format) || fits_only_in_place(&shape, &format, is_number) {
            self.deal(&parts, &format, &places);
        } else if may_fit(&shape, &format) {
            let (left, right) = placed_past_numbers(&shape, &format, is_number);
            let (own, middle) = (parts.len() - right, format.len() - right);
            self.deal(&parts[..left], &format[..left], &places[..left]);
            self.deal(&parts[own..], &format[middle..], &places[middle..]);
            self.split(&parts[left..own], &format[left..middle], &places[left..middle]);
        } else {
            self.give_up(&parts, &places);
        }
    }

    /// Parts that are joined, and then split among the holes. A symbol or a number at an end most
    /// likely goes to the hole there, and is a rare letter if it does not.
    fn split(&mut self, parts: &[Part], format: &[Hole], places: &[Place]) {
        let is_likely =
            |(part, hole): &(&Part, &Hole)| part.hole != Hole::Expr && hole.is_one_term();
        let left = parts.iter().zip(format).take_while(is_likely).count();
        let from_right = parts[left..].iter().rev().zip(format[left..].iter().rev());
        let right = from_right.take_while(is_likely).count();
        let whole = self.places().fresh();
        for (at, &part) in parts.iter().enumerate() {
            let to = (at < left).then_some(at);
            let to = to.or((at + right >= parts.len()).then(|| at + format.len() - parts.len()));
            match to.filter(|_| part.hole == Hole::Symbol || part.is_number) {
                Some(to) => self.put(part, format[to], places[to]),
                None => self.put(part, Hole::Expr, whole),
            }
        }
        for (&hole, &place) in format.iter().zip(places) {
            self.put(Part::new(Hole::Expr, whole), hole, place);
            if hole == Hole::Parens {
                self.places().flow(GENERAL, whole);
            }
        }
    }

    fn parts(&mut self, items: &[Item]) -> Vec<Part> {
        let mut parts = Vec::new();
        for item in items {
            let first = parts.len();
            match item {
                Item::Symbol(symbol) => {
                    let place = Letter::plain(*symbol).is_none().then_some(GENERAL);
                    parts.push(Part { place, ..Part::new(Hole::Symbol, GENERAL) })
                }
                Item::Var(var) => parts.push(Part {
                    is_paid: self.is_in_result && self.searched.contains(var),
                    ..Part::new(self.program[self.id].vars.kind(*var).hole(), self.place(*var))
                }),
                Item::Parens(inner) => {
                    let inner = self.parts(inner);
                    let held = self.join(&inner);
                    self.flows.built.insert(item, held);
                    parts.push(Part::new(Hole::Parens, held));
                }
                Item::Call(call) => {
                    let output = self.shapes().of_call(call);
                    parts.extend(self.value(call, output.holes()))
                }
            }
            if let [only] = &mut parts[first..] {
                only.item = Some(item);
            }
        }
        parts
    }

    fn value(&mut self, call: &Call, holes: &[Hole]) -> Vec<Part> {
        use Builtin as B;
        if let Callee::Function(id) = call.callee {
            self.call(id, &call.arg);
            let part = |(&hole, at)| Part::new(hole, self.flows.output(id, at));
            return holes.iter().zip(0..).map(part).collect();
        }
        let builtin = if let Callee::Builtin(builtin) = call.callee { Some(builtin) } else { None };
        let (mut parts, value) = (self.parts(&call.arg), self.places().fresh());
        let new = |hole: &Hole| Part { is_paid: true, ..Part::new(*hole, value) };
        match builtin {
            // Printing sees into any term.
            _ if call.callee.prints() => return Vec::new(),
            Some(B::Type | B::Lenw) => {
                let (whole, before) =
                    (self.join(&parts), if builtin == Some(B::Type) { value } else { GENERAL });
                let (last, first) = holes.split_last().expect("it gives its argument back");
                let first = first.iter().map(|hole| Part::new(*hole, before));
                return first.chain([Part::new(*last, whole)]).collect();
            }
            Some(B::Chr) if holes == [Hole::Symbol] => return vec![Part::new(Hole::Symbol, INPUT)],
            Some(B::Upper | B::Lower | B::Chr | B::Ord) => {
                let whole = self.join(&parts);
                self.places().unite(whole, value);
                self.places().share_parentheses(whole, GENERAL);
                if builtin == Some(B::Ord) && holes == [Hole::Symbol] {
                    return vec![Part::new(Hole::Symbol, GENERAL)];
                }
                return holes.iter().map(new).collect();
            }
            Some(B::Numb) => _ = self.join(&parts),
            Some(B::SplitBlanks | B::SplitSymbol) => {
                let whole = self.join(&parts);
                self.places().share_parentheses(whole, GENERAL);
            }
            // These see into any parentheses, and a sort gives the items after its keys back.
            Some(B::TermOrder | B::TermHash | B::SortAlong) => {
                let has_keys = parts.first().is_some_and(|part| part.hole == Hole::Parens);
                if has_keys && builtin == Some(B::SortAlong) {
                    let keys = parts.remove(0).place.expect("parentheses have a place");
                    self.places().pin(keys);
                }
                let whole = self.join(&parts);
                self.places().flow(GENERAL, whole);
                if builtin == Some(B::SortAlong) {
                    if !has_keys {
                        self.places().unite(GENERAL, whole);
                    }
                    return vec![Part::new(Hole::Expr, whole)];
                }
            }
            _ => {
                // These read all of their argument.
                let is_paid = matches!(
                    builtin,
                    Some(B::ImplodeExt | B::Open | B::ExistFile | B::GetEnv | B::System)
                );
                parts.iter_mut().for_each(|part| part.is_paid |= is_paid);
                self.give_up(&parts, &[]);
            }
        }
        match builtin {
            Some(B::Card | B::Get) => self.places().flow(INPUT, value),
            Some(B::Symb | B::Explode | B::ExplodeExt | B::Arg | B::GetEnv | B::Compare) => {
                self.places().pin(value)
            }
            _ => {
                let is_number = call.callee.gives_number();
                return holes
                    .iter()
                    .map(|hole| Part { is_number, ..Part::new(*hole, GENERAL) })
                    .collect();
            }
        }
        holes.iter().map(new).collect()
    }
}

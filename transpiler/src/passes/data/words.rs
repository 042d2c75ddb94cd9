//! Gives plain enums to the symbols that can only be one of a few words.
//!
//! Such a symbol can go anywhere, since it is cheap to convert. So a place has an enum just if no
//! other symbol can reach it, and the places that have one and pass a symbol on share it.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use refal_rt::Symbol;
use refal_rt::compiler::name_of;
use rustc_hash::{FxHashMap, FxHashSet};

use super::enums::MAX_WORDS;
use super::names::usual;
use super::rows::Head;
use crate::graph::contractions::Tests;
use crate::graph::data::{Enum, EnumId, Form, Holds, Typed, Variant, VariantId};
use crate::graph::fixpoint::reachable;
use crate::graph::marks::is_reserved;
use crate::graph::shape::{Shapes, dealt, fits, placed_ends};
use crate::graph::{
    Callee, End, FnId, Hole, Item, Kind, Linkage, ModuleId, Node, Operation, Program, Step, Var,
};

/// A trampoline has a variant for each list of types.
const MAX_ENUMS: usize = 128;
/// An enum of so few words is named by them, if no variable gives it a name.
const MAX_NAMING: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Place {
    Field(VariantId, usize),
    Var(FnId, Var),
    Output(FnId, usize),
    Word(usize),
    /// Any symbol comes from here.
    Any,
}

#[derive(Default)]
struct Flows {
    onward: BTreeMap<Place, Vec<Place>>,
    /// A word's place has its number in this list.
    words: Vec<Symbol>,
    numbers: FxHashMap<Symbol, usize>,
    tested: FxHashSet<Place>,
}

struct Walker<'w> {
    flows: &'w mut Flows,
    program: &'w Program,
    id: FnId,
}

pub fn choose_words(program: &mut Program) {
    let mut flows = Flows::default();
    program.ids().for_each(|id| Walker { flows: &mut flows, program, id }.function());
    for (words, places) in flows.classes(program).into_iter().take(MAX_ENUMS) {
        annotate(program, &words, &places);
    }
    for id in program.ids() {
        let (data, body) = (&program.data, &mut program.functions[id.0 as usize].body);
        let cannot_hold = |step: &Step| matches!(*step, Step::Is(var, word) if matches!(data.form(id, var), Form::Words(of) if data.leaf(of, Some(word)).is_none()));
        body.for_each_node_mut(&mut |node| {
            if let Some(at) = node.steps.iter().position(cannot_hold) {
                *node = Node::missing_after(node.steps[..at].to_vec());
            }
        });
    }
}

fn module_of(program: &Program, place: Place) -> Option<ModuleId> {
    match place {
        Place::Var(id, _) | Place::Output(id, _) => Some(program[id].site.module),
        Place::Field(variant, _) => Some(program.data[variant.of].module),
        Place::Word(_) | Place::Any => None,
    }
}

fn annotate(program: &mut Program, words: &[Symbol], places: &[Place]) {
    let names = places.iter().filter_map(|place| match *place {
        Place::Var(id, var) => program[id].vars.name(var),
        Place::Field(variant, at) => program.data.row(variant).fields[at].name.as_ref(),
        _ => None,
    });
    // A variable that takes what is left says nothing of the others.
    let name =
        usual(names.filter(|it| it.len() > 2 && !it.starts_with("Other"))).unwrap_or_else(|| {
            let words =
                Vec::from_iter(words.iter().map(|&word| String::from_utf8_lossy(name_of(word))));
            if words.len() <= MAX_NAMING { words.join(" or ").into() } else { "Tag".into() }
        });
    let module = module_of(program, places[0]).expect("it is the program's");
    let (data, variants) = (&mut program.data, words.iter().map(|&it| Variant::Word(it)).collect());
    let of = EnumId(data.enums.len() as u32);
    data.enums.push(Enum { name, module, variants, is_of_symbols: true });
    for place in places {
        match *place {
            Place::Var(id, var) => {
                _ = data.vars.entry(id).or_default().insert(var, Typed::Words(of))
            }
            Place::Output(id, at) => _ = data.outputs.insert((id, at), Form::Words(of)),
            Place::Field(VariantId { of: owner, index }, at) => {
                if let Variant::Parens(row) =
                    &mut data.enums[owner.0 as usize].variants[index as usize]
                {
                    row.fields[at].holds = Holds::Words(of);
                }
            }
            Place::Word(_) | Place::Any => {}
        }
    }
}

impl Flows {
    fn flow(&mut self, from: Place, to: Place) {
        self.onward.entry(to).or_default();
        self.onward.entry(from).or_default().push(to);
    }

    fn constant(&mut self, symbol: Symbol) -> Place {
        if Head::of(symbol) == Head::NoWord || is_reserved(symbol) {
            return Place::Any;
        }
        Place::Word(*self.numbers.entry(symbol).or_insert_with(|| {
            self.words.push(symbol);
            self.words.len() - 1
        }))
    }

    /// The words and the places of each set that is to be an enum.
    fn classes(&self, program: &Program) -> Vec<(Vec<Symbol>, Vec<Place>)> {
        let open = reachable([Place::Any], |it, next| {
            next.extend(self.onward.get(&it).into_iter().flatten())
        });
        let is_closed = |it: &Place| !open.contains(it) && !matches!(it, Place::Word(_));
        let places = Vec::from_iter(self.onward.keys().copied().filter(is_closed));
        let (number, mut same) =
            (|it: &Place| places.binary_search(it).ok(), UnionFind::new(places.len()));
        let edges = || {
            self.onward
                .iter()
                .flat_map(|(from, to)| to.iter().filter_map(move |to| Some((from, number(to)?))))
        };
        edges()
            .filter_map(|(from, to)| Some((number(from)?, to)))
            .for_each(|(from, to)| _ = same.union(from, to));
        let mut classes = BTreeMap::<usize, (Vec<Symbol>, Vec<Place>)>::new();
        for (from, to) in edges() {
            if let Place::Word(word) = *from {
                let (words, word) =
                    (&mut classes.entry(same.find(to)).or_default().0, self.words[word]);
                words.extend((words.last() != Some(&word)).then_some(word));
            }
        }
        places
            .iter()
            .zip(0..)
            .for_each(|(&place, at)| classes.entry(same.find(at)).or_default().1.push(place));
        let is_fit = |(words, places): &(Vec<Symbol>, Vec<Place>)| {
            let is_at_home =
                |place: &Place| module_of(program, *place) == module_of(program, places[0]);
            (2..=MAX_WORDS).contains(&words.len())
                && places.iter().any(|place| self.tested.contains(place))
                && (!program.has_separate_modules() || places.iter().all(is_at_home))
        };
        classes.into_values().filter(is_fit).collect()
    }
}

impl Walker<'_> {
    fn function(&mut self) {
        let (id, function) = (self.id, &self.program[self.id]);
        let is_border =
            matches!(function.linkage, Linkage::Adapter | Linkage::Extern | Linkage::Forked);
        let outputs =
            Vec::from_iter((0..function.output.holes().len()).map(|at| Place::Output(id, at)));
        let vars = (0..function.vars.count() as u32).map(|var| Place::Var(id, Var(var)));
        if is_border || !self.program.can_have_types(id) {
            vars.chain(outputs.iter().copied().filter(|_| is_border))
                .for_each(|it| self.flows.flow(Place::Any, it));
        }
        function.body.for_each_node(&mut |node| {
            node.steps
                .iter()
                .enumerate()
                .for_each(|(at, step)| self.step(step, &node.steps[at + 1..]));
            if let End::Return(items) = &node.end {
                self.give(items, function.output.holes(), &outputs);
            }
        });
    }

    fn shapes(&self) -> Shapes<'_> {
        Shapes { program: self.program, vars: &self.program[self.id].vars }
    }

    /// Where the symbols of a variable come from.
    fn source(&self, var: Var) -> Place {
        let is_symbol = self.program[self.id].vars.kind(var) == Kind::Symbol;
        if is_symbol || self.program.data.is_symbol(self.id, var) {
            Place::Var(self.id, var)
        } else {
            Place::Any
        }
    }

    fn step(&mut self, step: &Step, later: &[Step]) {
        let (id, data) = (self.id, &self.program.data);
        match *step {
            Step::Is(var, _) => _ = self.flows.tested.insert(Place::Var(id, var)),
            Step::Symbol { term, symbol } => {
                self.flows.flow(self.source(term), Place::Var(id, symbol))
            }
            Step::Take { from, term, .. } if data.form(id, from) == Form::Text => {
                self.flows.flow(Place::Any, Place::Var(id, term))
            }
            Step::Parens { inner, .. } => {
                let Some(Typed::Contents(variant)) = data.of(id, inner) else { return };
                let (row, mut tests) = (data.row(variant), Tests::new(later));
                let (tag, vars) = row.variables(inner, |var| tests.remove(var, |_| true));
                tag.into_iter().for_each(|var| self.flows.flow(Place::Any, Place::Var(id, var)));
                for (var, at) in vars.into_iter().zip(0..) {
                    let is_own = row.fields[at].holds == Holds::Symbol && !row.is_inline();
                    self.flows.flow(
                        if is_own { Place::Field(variant, at) } else { Place::Any },
                        Place::Var(id, var),
                    );
                }
            }
            Step::Assign { ref targets, ref value } => {
                let format = Vec::from_iter(targets.iter().map(|it| it.hole));
                self.give(
                    value,
                    &format,
                    &Vec::from_iter(targets.iter().map(|it| Place::Var(id, it.var))),
                );
            }
            _ => {}
        }
    }

    /// Any symbol may come to those of the `places` whose parts of the value are not certain.
    fn give(&mut self, items: &[Item], format: &[Hole], places: &[Place]) {
        let parts = self.parts(items);
        if self.shapes().never_returns(items) {
            return;
        }
        let shape = Vec::from_iter(parts.iter().map(|(hole, _)| *hole));
        let (left, right) = placed_ends(&shape, format);
        let own = fits(&shape, format).then(|| dealt(format, &parts));
        for (at, (hole, &place)) in format.iter().zip(places).enumerate() {
            let part = match &own {
                _ if *hole != Hole::Symbol => None,
                Some(own) => Some(own[at][0]),
                None if at < left => Some(parts[at]),
                None => {
                    (at + right >= format.len()).then(|| parts[parts.len() + at - format.len()])
                }
            };
            self.flows.flow(
                part.filter(|(hole, _)| *hole == Hole::Symbol).map_or(Place::Any, |it| it.1),
                place,
            );
        }
    }

    fn parts(&mut self, items: &[Item]) -> Vec<(Hole, Place)> {
        let (program, mut parts) = (self.program, Vec::new());
        for item in items {
            match item {
                Item::Symbol(symbol) => parts.push((Hole::Symbol, self.flows.constant(*symbol))),
                Item::Var(var) => {
                    parts.push((program[self.id].vars.kind(*var).hole(), self.source(*var)))
                }
                Item::Parens(inner) => {
                    self.parts(inner);
                    parts.push((Hole::Parens, Place::Any));
                }
                Item::Call(call) => {
                    match call.callee {
                        Callee::Function(id) => {
                            let params = program[id]
                                .params
                                .iter()
                                .map(|it| (it.hole, Place::Var(id, it.var)));
                            let (format, places): (Vec<_>, Vec<_>) = params.unzip();
                            self.give(&call.arg, &format, &places);
                        }
                        Callee::Operation(Operation::Build(variant)) => {
                            let row = program.data.row(variant);
                            let places = (0..row.fields.len()).map(|at| match row.is_inline() {
                                true => Place::Any,
                                false => Place::Field(variant, at),
                            });
                            self.give(
                                &call.arg[usize::from(row.tag.is_some())..],
                                &row.format(),
                                &Vec::from_iter(places),
                            );
                        }
                        _ => _ = self.parts(&call.arg),
                    }
                    let place = |at| item.called().map_or(Place::Any, |id| Place::Output(id, at));
                    parts.extend(
                        self.shapes().of_call(call).holes().iter().copied().zip((0..).map(place)),
                    );
                }
            }
        }
        parts
    }
}

//! Joins the places that a term passes between, and gathers what is built and matched in each.

use petgraph::unionfind::UnionFind;
use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::reading::read;
use super::rows::{Built, GENERAL, ItemKey, Matched, Part, Slot, Source};
use crate::graph::data::Form;
use crate::graph::fixpoint::reachable;
use crate::graph::numbers::Emptiness;
use crate::graph::shape::{Shapes, dealt, fits, fits_only_in_place, may_fit, placed_ends};
use crate::graph::{
    Call, Callee, Cycles, End, FnId, Hole, Item, Kind, Linkage, ModuleId, Node, Operation, Output,
    Program, Step, Var, constant, size_of,
};

/// A general constant lies in static memory, and a typed one is built each time. So it may have
/// only so many items in a function that a cycle of calls leads to, and so many elsewhere.
const MAX_REPEATED_CONSTANT: usize = 24;
const MAX_CONSTANT: usize = 512;

pub struct Flows {
    pub classes: UnionFind<Slot>,
    /// The module of each slot.
    pub modules: Vec<ModuleId>,
    /// By function, the slots of its first variable and of its first result.
    starts: Vec<(Slot, Slot)>,
    pub built: Vec<Built>,
    pub matched: Vec<Matched>,
    /// The symbols that are put in slots. `None` stands for any.
    pub symbols: Vec<(Slot, Option<Symbol>)>,
    /// The slots whose terms are tested to be a symbol.
    pub tested: Vec<Slot>,
    /// The parentheses that spell a matched term, and its variable.
    pub rejoined: FxHashMap<ItemKey, Var>,
    /// Whether the modules of the roots may be used without each other.
    pub has_separate_modules: bool,
}

impl Flows {
    pub fn of(program: &Program) -> Flows {
        let (mut modules, mut starts) = (vec![ModuleId(0)], Vec::new());
        for id in program.ids() {
            let start = (modules.len(), modules.len() + program[id].vars.count());
            modules.resize(start.1 + program[id].output.holes().len(), program[id].site.module);
            starts.push(start);
        }
        let mut flows = Flows {
            classes: UnionFind::new(modules.len()),
            modules,
            starts,
            built: Vec::new(),
            matched: Vec::new(),
            symbols: Vec::new(),
            tested: Vec::new(),
            rejoined: FxHashMap::default(),
            has_separate_modules: program.has_separate_modules(),
        };
        let (calls, emptiness) = (Cycles::of_calls(program), Emptiness::of(program));
        let cyclic = program.ids().filter(|&id| calls.is_cyclic(id));
        let repeated = reachable(cyclic, |id, next| next.extend(program[id].callees()));
        for id in program.ids() {
            let matched = read(id, program, &mut flows.rejoined);
            let stages = matched.iter().flat_map(|it| it.stages.iter().copied()).collect();
            for row in matched.iter().filter(|it| program.data.form(id, it.inner) == Form::Text) {
                flows.classes.union(GENERAL, flows.var(id, row.term));
            }
            flows.matched.extend(matched);
            let most = if repeated.contains(&id) { MAX_REPEATED_CONSTANT } else { MAX_CONSTANT };
            let (flows, calls, emptiness, small) =
                (&mut flows, &calls, &emptiness, Default::default());
            Walker { flows, program, id, calls, emptiness, stages, small, max_constant: most }
                .function();
        }
        flows
    }

    pub fn var(&self, id: FnId, var: Var) -> Slot {
        self.starts[id.0 as usize].0 + var.0 as usize
    }

    pub fn output(&self, id: FnId, place: usize) -> Slot {
        self.starts[id.0 as usize].1 + place
    }

    /// Notes that `source` goes to `slot`, and says whether that has joined two classes.
    pub fn put(&mut self, source: Source, slot: Slot) -> bool {
        match source {
            Source::Symbol(symbol) => {
                self.symbols.extend((slot != GENERAL).then_some((slot, symbol)));
                false
            }
            Source::Term(own) => self.classes.union(own, slot),
            Source::Terms { .. } => self.classes.union(GENERAL, slot),
        }
    }
}

struct Walker<'w> {
    flows: &'w mut Flows,
    program: &'w Program,
    id: FnId,
    calls: &'w Cycles,
    emptiness: &'w Emptiness,
    /// The e-variables that fields are taken from.
    stages: FxHashSet<Var>,
    /// Where the small expressions that conditions have bound come from.
    small: FxHashMap<Var, Source>,
    max_constant: usize,
}

impl Walker<'_> {
    fn function(&mut self) {
        let (id, function) = (self.id, &self.program[self.id]);
        let is_border =
            matches!(function.linkage, Linkage::Adapter | Linkage::Extern | Linkage::Forked);
        let is_general = is_border || !self.program.can_have_types(id);
        for var in (0..function.vars.count() as u32).map(Var) {
            if is_general || function.vars.kind(var) != Kind::Term {
                self.flows.classes.union(GENERAL, self.flows.var(id, var));
            }
        }
        for (place, hole) in function.output.holes().iter().enumerate() {
            if is_border || *hole != Hole::Term {
                self.flows.classes.union(GENERAL, self.flows.output(id, place));
            }
        }
        self.node(&function.body);
    }

    fn shapes(&self) -> Shapes<'_> {
        Shapes { program: self.program, vars: &self.program[self.id].vars }
    }

    fn slot(&self, var: Var) -> Slot {
        self.flows.var(self.id, var)
    }

    fn node(&mut self, node: &Node) {
        for step in &node.steps {
            match *step {
                // The variable of a field is joined to that when its variant is known.
                Step::Take { from, term, .. } if !self.stages.contains(&from) => {
                    _ = self.flows.classes.union(GENERAL, self.slot(term))
                }
                Step::Symbol { term, .. } => self.flows.tested.push(self.slot(term)),
                Step::Equal(a, b) => _ = self.flows.classes.union(self.slot(a), self.slot(b)),
                Step::Assign { ref targets, ref value } => {
                    let holes = Vec::from_iter(targets.iter().map(|it| it.hole));
                    let slots = Vec::from_iter(targets.iter().map(|it| self.slot(it.var)));
                    let parts = self.give(value, &holes, &slots);
                    let exact = targets.iter().zip(&parts).filter(|_| parts.len() == targets.len());
                    let small =
                        exact.filter(|(it, part)| [it.hole, part.hole] == [Hole::SmallExpr; 2]);
                    self.small.extend(small.map(|(target, part)| (target.var, part.source)));
                }
                _ => {}
            }
        }
        match &node.end {
            End::Branch(children) => children.iter().for_each(|child| self.node(child)),
            End::Return(items) => {
                let format = self.program[self.id].output.holes();
                let slots = (0..format.len()).map(|place| self.flows.output(self.id, place));
                self.give(items, format, &Vec::from_iter(slots));
            }
            End::Fail(_) => {}
        }
    }

    /// Puts a value in the slots of a format that it is known to have, and gives its parts.
    fn give(&mut self, items: &[Item], format: &[Hole], slots: &[Slot]) -> Vec<Part> {
        if self.shapes().never_returns(items) {
            self.convert(items);
            return Vec::new();
        }
        let parts = self.parts(items);
        let is_placed = fits(&Vec::from_iter(parts.iter().map(|it| it.hole)), format);
        self.put_all(&parts, format, slots, if is_placed { None } else { Some((0, 0)) });
        parts
    }

    /// Deals all the parts to their slots or, if only so many at the `ends` have certain places, those.
    fn put_all(
        &mut self,
        parts: &[Part],
        format: &[Hole],
        slots: &[Slot],
        ends: Option<(usize, usize)>,
    ) {
        let (mut format, mut slots) = (format.to_vec(), slots.to_vec());
        if let Some((left, right)) = ends {
            let middle = left..format.len() - right;
            format.splice(middle.clone(), [Hole::Expr]);
            slots
                .splice(middle, [GENERAL])
                .for_each(|it| _ = self.flows.classes.union(GENERAL, it));
        }
        for (parts, slot) in dealt(&format, parts).into_iter().zip(slots) {
            parts.iter().for_each(|part| _ = self.flows.put(part.source, slot));
        }
    }

    /// Items whose terms may be converted, since that costs no more than what is done with them.
    fn convert(&mut self, items: &[Item]) {
        for item in items {
            match item {
                Item::Symbol(_) | Item::Var(_) => {}
                Item::Parens(inner) => self.convert(inner),
                Item::Call(call) => self.call(call),
            }
        }
    }

    fn call(&mut self, Call { callee, arg, .. }: &Call) {
        let id = match *callee {
            Callee::Function(id) => id,
            _ if callee.prints() => return self.convert(arg),
            Callee::Builtin(_) | Callee::Operation(_) => {
                self.give(arg, &[Hole::Expr], &[GENERAL]);
                return;
            }
        };
        let function = &self.program[id];
        let format = Vec::from_iter(function.params.iter().map(|it| it.hole));
        let slots = Vec::from_iter(function.params.iter().map(|it| self.flows.var(id, it.var)));
        // A call that never returns, and does not lead back here, is made only once.
        let is_last = function.output == Output::Never && !self.calls.together(self.id, id);
        if self.shapes().never_returns(arg) || (is_last && !format.contains(&Hole::Term)) {
            return self.convert(arg);
        }
        let parts = self.parts(arg);
        let shape = Vec::from_iter(parts.iter().map(|it| it.hole));
        let is_something =
            |at: usize| !matches!(parts[at].source, Source::Terms { is_something: false, .. });
        let ends = if fits(&shape, &format) || fits_only_in_place(&shape, &format, is_something) {
            None
        } else {
            Some(if may_fit(&shape, &format) { placed_ends(&shape, &format) } else { (0, 0) })
        };
        self.put_all(&parts, &format, &slots, ends);
    }

    fn parts(&mut self, items: &[Item]) -> Vec<Part> {
        let (vars, mut parts) = (&self.program[self.id].vars, Vec::new());
        let unnamed = |hole, source| Part { hole, source, name: None };
        for item in items {
            match item {
                Item::Symbol(it) => parts.push(unnamed(Hole::Symbol, Source::Symbol(Some(*it)))),
                Item::Var(var) => {
                    let source = match vars.kind(*var) {
                        Kind::Symbol => Source::Symbol(None),
                        Kind::Term => Source::Term(self.slot(*var)),
                        Kind::SmallExpr | Kind::Expr => (self.small.get(var).copied())
                            .unwrap_or(Source::Terms { is_something: false, is_number: false }),
                    };
                    parts.push(Part {
                        hole: vars.kind(*var).hole(),
                        source,
                        name: vars.name(*var).cloned(),
                    });
                }
                Item::Parens(inner) => {
                    parts.push(unnamed(Hole::Parens, Source::Term(self.parens(item, inner))))
                }
                Item::Call(call) => {
                    self.call(call);
                    let output = self.shapes().of_call(call);
                    let holes = output.holes().iter().zip(0..);
                    parts.extend(
                        holes.map(|(&hole, at)| unnamed(hole, self.result(call.callee, hole, at))),
                    );
                }
            }
        }
        parts
    }

    fn result(&self, callee: Callee, hole: Hole, place: usize) -> Source {
        match hole {
            Hole::Symbol => Source::Symbol(None),
            Hole::Term | Hole::Parens => {
                Source::Term(callee.function().map_or(GENERAL, |id| self.flows.output(id, place)))
            }
            Hole::SmallExpr | Hole::Expr => Source::Terms {
                is_something: self.emptiness.gives_something(callee, place),
                is_number: callee.gives_number(),
            },
        }
    }

    fn parens(&mut self, item: &Item, inner: &[Item]) -> Slot {
        if let Some(&term) = self.flows.rejoined.get(&std::ptr::from_ref(item)) {
            return self.slot(term);
        }
        let is_known = |it: &Item| matches!(it, Item::Symbol(_) | Item::Parens(_));
        if inner.iter().all(is_known)
            && size_of(inner) > self.max_constant
            && constant(inner).is_some()
        {
            return GENERAL;
        }
        let is_text = |item: &Item| match item {
            Item::Var(var) => self.program.data.form(self.id, *var) == Form::Text,
            _ => {
                matches!(item, Item::Call(it) if it.callee == Callee::Operation(Operation::ToText))
            }
        };
        if inner.iter().any(is_text) {
            self.give(inner, &[Hole::Expr], &[GENERAL]);
            return GENERAL;
        }
        let (parts, slot) = (self.parts(inner), self.flows.classes.new_set());
        self.flows.modules.push(self.program[self.id].site.module);
        self.flows.built.push(Built { slot, item, parts });
        slot
    }
}

//! Finds the variables that can hold closures or named brackets.
//!
//! It is a fixed point over the calls from the roots, on graphs as they are lowered. What it knows
//! of an expression is the sorts of terms that can be in each of its first places, and in the rest.

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use refal_rt::generated::word;

use crate::graph::fixpoint::{Worklist, solve};
use crate::graph::marks::{self, Opaque};
use crate::graph::{
    Call, Callee, Cycles, End, FnId, Item, Kind, Linkage, MuScope, Node, Program, Side, Step, Var,
};

/// A set of the three sorts below, and above them of those that a term can hold at any depth.
/// A function that captures nothing is of no sort, and what a closure holds is out of reach.
pub type Sorts = u8;
const PLAIN: Sorts = 1;
pub const CLOSURE: Sorts = 2;
pub const NAMED: Sorts = 4;
const OWN: Sorts = PLAIN | CLOSURE | NAMED;
const PLACES: usize = 8;

fn held(sorts: Sorts) -> Sorts {
    (sorts | sorts >> 3) & OWN | PLAIN
}

/// Any term that can be made of the parts of terms of these sorts.
fn mixed(sorts: Sorts) -> Sorts {
    held(sorts) | held(sorts) << 3
}

/// By place; the last stands for all that follow too. A term is an expression of one.
#[derive(Clone, Copy, Default, PartialEq)]
struct Flow([Sorts; PLACES]);

impl Flow {
    fn all(sorts: Sorts) -> Flow {
        Flow([sorts; PLACES])
    }

    fn term(sorts: Sorts) -> Flow {
        Flow(std::array::from_fn(|place| if place == 0 { sorts } else { 0 }))
    }

    fn any(self) -> Sorts {
        self.0.iter().fold(0, |all, sorts| all | sorts)
    }

    fn after_first(self) -> Flow {
        Flow(std::array::from_fn(|place| self.0[(place + 1).min(PLACES - 1)]))
    }

    /// Says whether it has grown.
    fn add(&mut self, other: Flow) -> bool {
        let before = *self;
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own |= other);
        *self != before
    }
}

/// Joins the parts of an expression.
#[derive(Default)]
struct Row {
    flow: Flow,
    /// The least length so far, and whether it can be more.
    length: usize,
    is_open: bool,
}

impl Row {
    fn push(&mut self, part: Flow, is_term: bool) {
        for (place, sorts) in (self.length..).zip(part.0) {
            let place = place.min(PLACES - 1);
            let end = if self.is_open { PLACES } else { place + 1 };
            self.flow.0[place..end].iter_mut().for_each(|own| *own |= sorts);
        }
        self.length += usize::from(is_term);
        self.is_open |= !is_term;
    }
}

/// The values that meet in one place for the whole program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Global {
    Store,
    /// All that Rust or a module not at hand has been given.
    Outside,
    /// What function values are called with, and what they give.
    ValueArguments,
    ValueResults,
    /// The same for functions that are called by name.
    NameArguments,
    NameResults,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Result(FnId),
    Global(Global),
    /// Some result has this symbol.
    Word(Symbol),
    /// `Mu` can be given a name.
    CallsByName,
    /// A name can be other than the words of results.
    Spells,
}

/// What is known so far.
struct Facts {
    /// By function; `None` until it is reached.
    arguments: Vec<Option<Flow>>,
    results: Vec<Flow>,
    variables: Vec<Vec<Flow>>,
    globals: [Flow; 6],
}

/// A visit to a function or, under the key `None`, to the callers of the roots.
struct Visit<'a> {
    program: &'a Program,
    scope: &'a MuScope,
    facts: &'a mut Facts,
    work: &'a mut Worklist<Option<FnId>, Fact>,
}

/// By function and variable, the sorts of a term's variable. If the roots have unknown callers,
/// `foreign` is what those can make themselves, besides plain terms.
pub fn sorts_of_terms(program: &Program, foreign: Option<Sorts>) -> Vec<Vec<Sorts>> {
    let variables = program.functions.iter().map(|it| vec![Flow::default(); it.vars.count()]);
    let mut facts = Facts {
        arguments: vec![None; program.functions.len()],
        results: vec![Flow::default(); program.functions.len()],
        variables: variables.collect(),
        globals: [Flow::all(PLAIN); 6],
    };
    facts.globals[Global::ValueArguments as usize..].fill(Flow::default());
    let (scope, callees_first) = (MuScope::new(program), Cycles::of_calls(program).groups.concat());
    let mut ranks = vec![0; callees_first.len()];
    callees_first.iter().rev().zip(1..).for_each(|(id, rank)| ranks[id.0 as usize] = rank);
    let rank = |key: Option<FnId>| key.map_or(0, |id| ranks[id.0 as usize]);
    solve(program.ids().map(Some).chain([None]), rank, |key, work| {
        let mut visit = Visit { program, scope: &scope, facts: &mut facts, work };
        match key {
            Some(id) => visit.function(id),
            None => visit.roots(foreign),
        }
    });
    let first = |variables: Vec<Flow>| variables.into_iter().map(|flow| flow.0[0]).collect();
    facts.variables.into_iter().map(first).collect()
}

impl Visit<'_> {
    fn global(&mut self, global: Global) -> Flow {
        self.work.reads(Fact::Global(global));
        self.facts.globals[global as usize]
    }

    fn add_to(&mut self, global: Global, flow: Flow) {
        if self.facts.globals[global as usize].add(flow) {
            self.work.changed(Fact::Global(global));
        }
    }

    fn roots(&mut self, foreign: Option<Sorts>) {
        if let Some(foreign) = foreign {
            self.work.note(Fact::Spells);
            let stored = self.global(Global::Store);
            self.add_to(Global::Outside, Flow::all(mixed(foreign)));
            self.add_to(Global::Outside, stored);
        }
        for &root in &self.program.roots {
            let argument = self.global(Global::Outside);
            let result = self.enter(root, argument);
            self.add_to(Global::Outside, Flow::all(mixed(result.any())));
        }
    }

    /// Calls the function, and gives what is known of its result.
    fn enter(&mut self, id: FnId, argument: Flow) -> Flow {
        if self.program[id].linkage == Linkage::Extern {
            self.add_to(Global::Outside, Flow::all(mixed(argument.any())));
            return self.global(Global::Outside);
        }
        let known = &mut self.facts.arguments[id.0 as usize];
        if known.is_none() | known.get_or_insert_default().add(argument) {
            self.work.add(Some(id));
        }
        self.work.reads(Fact::Result(id));
        self.facts.results[id.0 as usize]
    }

    fn function(&mut self, id: FnId) {
        let function = &self.program[id];
        if matches!(function.linkage, Linkage::Entry | Linkage::Private)
            && self.work.holds(Fact::CallsByName)
            && (self.work.holds(Fact::Spells) || self.work.holds(Fact::Word(function.word())))
        {
            let argument = self.global(Global::NameArguments);
            let result = self.enter(id, argument);
            self.add_to(Global::NameResults, result);
        }
        if let Some(argument) = self.facts.arguments[id.0 as usize] {
            self.set(id, function.params[0].var, argument);
            self.node(id, &function.body);
        }
    }

    fn get(&self, id: FnId, var: Var) -> Flow {
        self.facts.variables[id.0 as usize][var.0 as usize]
    }

    fn set(&mut self, id: FnId, var: Var, flow: Flow) {
        self.facts.variables[id.0 as usize][var.0 as usize] = flow;
    }

    fn node(&mut self, id: FnId, node: &Node) {
        for step in &node.steps {
            let from = step.subject().map(|var| self.get(id, var)).unwrap_or_default();
            match *step {
                Step::Take { side: Side::Left, term, rest, .. } => {
                    self.set(id, term, Flow::term(from.0[0]));
                    self.set(id, rest, from.after_first());
                }
                Step::Take { side: Side::Right, term, rest, .. } => {
                    self.set(id, term, Flow::term(from.any()));
                    self.set(id, rest, from);
                }
                Step::Symbol { symbol, .. } => {
                    self.set(id, symbol, Flow::term(from.0[0] & (PLAIN | CLOSURE)))
                }
                Step::Parens { .. } if from.0[0] & (PLAIN | NAMED) == 0 => return,
                Step::Parens { inner, .. } => self.set(id, inner, Flow::all(mixed(from.0[0] >> 3))),
                Step::Strip { rest, .. } => self.set(id, rest, Flow::all(from.any())),
                Step::Search { skipped, rest, .. } => {
                    self.set(id, skipped, from);
                    self.set(id, rest, Flow::all(from.any()));
                }
                Step::Assign { ref targets, ref value } => {
                    let value = self.row(id, value).flow;
                    self.set(id, targets[0].var, value);
                }
                Step::Empty(_) | Step::Is(..) | Step::Equal(..) | Step::Tick(_) => {}
            }
        }
        match &node.end {
            End::Branch(children) => children.iter().for_each(|child| self.node(id, child)),
            End::Return(items) => {
                let result = self.row(id, items).flow;
                if self.facts.results[id.0 as usize].add(result) {
                    self.work.changed(Fact::Result(id));
                }
            }
            End::Fail(_) => {}
        }
    }

    fn row(&mut self, id: FnId, items: &[Item]) -> Row {
        let mut row = Row::default();
        for item in items {
            match item {
                Item::Symbol(symbol) if self.function_value(*symbol, Row::default()) => {
                    row.push(Flow::default(), true)
                }
                Item::Symbol(symbol) => {
                    self.work.note(Fact::Word(*symbol));
                    row.push(Flow::term(PLAIN), true)
                }
                Item::Var(var) => {
                    row.push(self.get(id, *var), self.program[id].vars.kind(*var).is_one_term())
                }
                Item::Parens(inner) => row.push(Flow::term(self.parens(id, inner)), true),
                Item::Call(call) => row.push(self.call(id, call), false),
            }
        }
        row
    }

    fn parens(&mut self, id: FnId, inner: &[Item]) -> Sorts {
        let opaque = marks::opened(inner);
        if let Some((Opaque::Closure, [Item::Symbol(function), captured @ ..])) = opaque {
            let captured = self.row(id, captured);
            self.function_value(*function, captured);
            return CLOSURE;
        }
        let own = if matches!(opaque, Some((Opaque::Named, _))) { NAMED } else { PLAIN };
        own | held(self.row(id, inner).flow.any()) << 3
    }

    /// If `name` is that of a function value, any call of a value may now be of it.
    fn function_value(&mut self, name: Symbol, mut captured: Row) -> bool {
        let Some(function) = self.scope.value(name) else { return false };
        captured.push(self.global(Global::ValueArguments), false);
        let result = self.enter(function, captured.flow);
        self.add_to(Global::ValueResults, result);
        true
    }

    fn call(&mut self, id: FnId, call: &Call) -> Flow {
        use Builtin as B;
        let argument = self.row(id, &call.arg).flow;
        let parts = Flow::all(mixed(argument.any()));
        match call.callee {
            Callee::Function(function) => self.enter(function, argument),
            callee if callee.is_mu() => {
                let is_symbol = matches!(call.arg[..], [Item::Symbol(_), ..])
                    || matches!(call.arg[..], [Item::Var(var), ..] if self.program[id].vars.kind(var) == Kind::Symbol);
                self.mu(argument, is_symbol)
            }
            Callee::Builtin(B::Br | B::Rp) => {
                self.add_to(Global::Store, parts);
                Flow::default()
            }
            Callee::Builtin(B::Dg | B::Cp | B::Dgall) => self.store(),
            Callee::Builtin(B::Prout | B::Putout | B::Write) => Flow::default(),
            Callee::Builtin(B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Compare) => {
                Flow::all(PLAIN)
            }
            Callee::Builtin(B::Implode | B::ImplodeExt | B::Sysfun | B::ListOfBuiltin) => {
                self.work.note(Fact::Spells);
                parts
            }
            _ => parts,
        }
    }

    /// Rust can read and fill the store too.
    fn store(&mut self) -> Flow {
        let outside = self.global(Global::Outside);
        self.add_to(Global::Store, outside);
        self.global(Global::Store)
    }

    fn mu(&mut self, argument: Flow, is_symbol: bool) -> Flow {
        let rest = argument.after_first();
        self.add_to(Global::ValueArguments, rest);
        if argument.0[0] & PLAIN == 0 {
            return self.global(Global::ValueResults);
        }
        // The name may be that of a built-in, even of `Mu` or `Implode`.
        use Builtin as B;
        let spellers = [B::Mu, B::Residue, B::Implode, B::ImplodeExt, B::Sysfun, B::ListOfBuiltin];
        let names = spellers.map(|builtin| word(builtin.name().as_bytes()));
        let mut names = names.into_iter().chain([Symbol::char('?'), word(b"?")]);
        if !is_symbol || names.any(|name| self.work.holds(Fact::Word(name))) {
            self.work.note(Fact::Spells);
        }
        self.work.note(Fact::CallsByName);
        let parts = Flow::all(mixed(rest.any()));
        for global in [Global::Store, Global::ValueArguments, Global::NameArguments] {
            self.add_to(global, parts);
        }
        let mut result = self.store();
        result.add(self.global(Global::ValueResults));
        result.add(self.global(Global::NameResults));
        result
    }
}

//! Finds the variables that can hold closures or named brackets.
//!
//! It is a fixed point over the calls from the roots, on graphs as they are lowered. What it knows
//! of an expression is the sorts of terms that can be in each of its first places, and in the rest.

use refal_rt::Symbol;
use refal_rt::compiler::{self as rt, Builtin};
use rustc_hash::FxHashSet;

use crate::graph::{
    Call, Callee, End, FnId, Item, Kind, Linkage, MuScope, Node, Program, Side, Step, Var,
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
#[derive(Clone, Copy)]
enum Pool {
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

struct Analysis<'p> {
    program: &'p Program,
    scope: MuScope,
    /// By function; `None` until it is reached.
    arguments: Vec<Option<Flow>>,
    results: Vec<Flow>,
    variables: Vec<Vec<Flow>>,
    pools: [Flow; 6],
    words: FxHashSet<Symbol>,
    /// Whether `Mu` can be given a name, and whether names can be other than `words`.
    calls_by_name: bool,
    spells: bool,
    has_grown: bool,
}

/// By function and variable, the sorts of a term's variable. If the roots have unknown callers,
/// `foreign` is what those can make themselves, besides plain terms.
pub fn sorts_of_terms(program: &Program, foreign: Option<Sorts>) -> Vec<Vec<Sorts>> {
    let variables = program.functions.iter().map(|it| vec![Flow::default(); it.vars.count()]);
    let mut analysis = Analysis {
        program,
        scope: MuScope::new(program),
        arguments: vec![None; program.functions.len()],
        results: vec![Flow::default(); program.functions.len()],
        variables: variables.collect(),
        pools: [Flow::all(PLAIN); 6],
        words: FxHashSet::default(),
        calls_by_name: false,
        spells: foreign.is_some(),
        has_grown: true,
    };
    analysis.pools[Pool::ValueArguments as usize..].fill(Flow::default());
    // Arguments flow down a chain of calls in one round, and results up it.
    let callees_first = crate::graph::Cycles::of_calls(program).groups.concat();
    while std::mem::take(&mut analysis.has_grown) {
        if let Some(foreign) = foreign {
            analysis.pour(Pool::Outside, Flow::all(mixed(foreign)));
            analysis.pour(Pool::Outside, analysis.pool(Pool::Store));
        }
        for &root in &program.roots {
            let result = analysis.enter(root, analysis.pool(Pool::Outside));
            analysis.pour(Pool::Outside, Flow::all(mixed(result.any())));
        }
        callees_first.iter().rev().chain(&callees_first).for_each(|&id| analysis.function(id));
    }
    let first = |variables: Vec<Flow>| variables.into_iter().map(|flow| flow.0[0]).collect();
    analysis.variables.into_iter().map(first).collect()
}

impl Analysis<'_> {
    fn pool(&self, pool: Pool) -> Flow {
        self.pools[pool as usize]
    }

    fn pour(&mut self, pool: Pool, flow: Flow) {
        self.has_grown |= self.pools[pool as usize].add(flow);
    }

    /// Calls the function, and gives what is known of its result.
    fn enter(&mut self, id: FnId, argument: Flow) -> Flow {
        if self.program[id].linkage == Linkage::Extern {
            self.pour(Pool::Outside, Flow::all(mixed(argument.any())));
            return self.pool(Pool::Outside);
        }
        let known = &mut self.arguments[id.0 as usize];
        self.has_grown |= known.is_none() | known.get_or_insert_default().add(argument);
        self.results[id.0 as usize]
    }

    fn function(&mut self, id: FnId) {
        let function = &self.program[id];
        if self.calls_by_name
            && matches!(function.linkage, Linkage::Entry | Linkage::Private)
            && (self.spells || self.words.contains(&function.word()))
        {
            let result = self.enter(id, self.pool(Pool::NameArguments));
            self.pour(Pool::NameResults, result);
        }
        if let Some(argument) = self.arguments[id.0 as usize] {
            self.set(id, function.params[0].var, argument);
            self.node(id, &function.body);
        }
    }

    fn get(&self, id: FnId, var: Var) -> Flow {
        self.variables[id.0 as usize][var.0 as usize]
    }

    fn set(&mut self, id: FnId, var: Var, flow: Flow) {
        self.variables[id.0 as usize][var.0 as usize] = flow;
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
                self.has_grown |= self.results[id.0 as usize].add(result);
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
                    self.has_grown |= self.words.insert(*symbol);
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
        if let [Item::Symbol(rt::CLOSURE), Item::Symbol(function), captured @ ..] = inner {
            let captured = self.row(id, captured);
            self.function_value(*function, captured);
            return CLOSURE;
        }
        let own = if inner.first() == Some(&Item::Symbol(rt::NAMED)) { NAMED } else { PLAIN };
        own | held(self.row(id, inner).flow.any()) << 3
    }

    /// If `name` is that of a function value, any call of a value may now be of it.
    fn function_value(&mut self, name: Symbol, mut captured: Row) -> bool {
        let Some(function) = self.scope.value(name) else { return false };
        captured.push(self.pool(Pool::ValueArguments), false);
        let result = self.enter(function, captured.flow);
        self.pour(Pool::ValueResults, result);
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
                self.pour(Pool::Store, parts);
                Flow::default()
            }
            Callee::Builtin(B::Dg | B::Cp | B::Dgall) => self.store(),
            Callee::Builtin(B::Prout | B::Putout | B::Write) => Flow::default(),
            Callee::Builtin(B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Compare) => {
                Flow::all(PLAIN)
            }
            Callee::Builtin(B::Implode | B::ImplodeExt | B::Sysfun | B::ListOfBuiltin) => {
                self.has_grown |= !std::mem::replace(&mut self.spells, true);
                parts
            }
            _ => parts,
        }
    }

    /// Rust can read and fill the store too.
    fn store(&mut self) -> Flow {
        self.pour(Pool::Store, self.pool(Pool::Outside));
        self.pool(Pool::Store)
    }

    fn mu(&mut self, argument: Flow, is_symbol: bool) -> Flow {
        let rest = argument.after_first();
        self.pour(Pool::ValueArguments, rest);
        if argument.0[0] & PLAIN == 0 {
            return self.pool(Pool::ValueResults);
        }
        // The name may be that of a built-in, even of `Mu` or `Implode`.
        let is_named = |builtin: Builtin| {
            self.words.contains(&refal_rt::generated::word(builtin.name().as_bytes()))
        };
        let spells = !is_symbol
            || self.words.contains(&Symbol::char('?'))
            || self.words.contains(&const { refal_rt::generated::word(b"?") })
            || [
                Builtin::Mu,
                Builtin::Residue,
                Builtin::Implode,
                Builtin::ImplodeExt,
                Builtin::Sysfun,
                Builtin::ListOfBuiltin,
            ]
            .into_iter()
            .any(is_named);
        self.has_grown |= !self.calls_by_name || (spells && !self.spells);
        (self.calls_by_name, self.spells) = (true, self.spells || spells);
        let parts = Flow::all(mixed(rest.any()));
        for pool in [Pool::Store, Pool::ValueArguments, Pool::NameArguments] {
            self.pour(pool, parts);
        }
        let mut result = self.store();
        result.add(self.pool(Pool::ValueResults));
        result.add(self.pool(Pool::NameResults));
        result
    }
}

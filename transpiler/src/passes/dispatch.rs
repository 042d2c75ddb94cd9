//! Replaces `Mu` by ordinary functions that branch on the name.
//!
//! Afterwards the call graph is complete, so formats and loops reach through `Mu` like any call.
//! A module's dispatcher tries its own functions, then hands over to one for all the entries. A
//! call whose argument has a fixed number of terms gets a small dispatcher of its own for the
//! likely callees, so that the terms stay separate parameters.
//!
//! `Up` becomes a plan, and a function that follows it through a dispatcher. The program keeps its
//! rules only if it uses metacode.

use refal_rt::Symbol;
use refal_rt::compiler::{Builtin, intern};
use refal_rt::generated::Chars;
use rustc_hash::{FxHashMap, FxHashSet};

use super::metacode::{names_freezer, needed_rules, plan_follower};
use crate::graph::contractions::pattern_format;
use crate::graph::marks::{self, Opaque};
use crate::graph::outputs::joined_calls;
use crate::graph::shape::{MAX_HOLES, Shapes, ends};
use crate::graph::{
    Call, Callee, End, FnId, Function, Hole, Item, Kind, Linkage, ModuleId, MuScope, Node,
    Operation, Phase, Program, Side, Site, Step, Var, Vars, for_each_item,
};

/// The most callees that a dispatcher for one shape may have.
const LIKELY_CALLEES: usize = 24;
/// The most dispatchers that serve one line alone.
const LINE_DISPATCHERS: usize = 64;
const ARITHMETIC: [Builtin; 6] =
    [Builtin::Add, Builtin::Sub, Builtin::Mul, Builtin::Div, Builtin::Mod, Builtin::Compare];

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Entries(Chars),
    /// And whether it counts the step of `Mu`, which a call from `Up` does not take.
    Module(ModuleId, bool),
    /// With the line, if it may call a built-in, whose failure tells the line; and whether its
    /// value is joined to that of another call.
    Shape(ModuleId, Vec<Hole>, Option<u32>, bool),
    Follower(Site),
}

struct Dispatch<'p> {
    program: &'p mut Program,
    scope: MuScope,
    /// The symbols that results hold, in the order of the source.
    mentioned: Vec<Symbol>,
    has_freezer: bool,
    made: FxHashMap<Key, Option<FnId>>,
    line_dispatchers: usize,
    /// The likely callees in a module, for an argument of so many terms; none if they are too many.
    likely: FxHashMap<(ModuleId, usize), Vec<(Symbol, Callee)>>,
    formats: FxHashMap<FnId, Vec<Hole>>,
}

pub fn expand_mu(program: &mut Program) {
    program.enter(Phase::Dispatched);
    program.rules = needed_rules(program);
    let (mut mentioned, mut seen) = (Vec::new(), FxHashSet::default());
    for function in &program.functions {
        function.body.for_each_value(&mut |items| {
            for_each_item(items, &mut |item| match item {
                Item::Symbol(symbol) if symbol.as_char().is_none() && seen.insert(*symbol) => {
                    mentioned.push(*symbol)
                }
                _ => {}
            });
        });
    }
    let (scope, has_freezer) = (MuScope::new(program), names_freezer(program));
    let mut dispatch = Dispatch {
        scope,
        program,
        mentioned,
        has_freezer,
        made: FxHashMap::default(),
        line_dispatchers: 0,
        likely: FxHashMap::default(),
        formats: FxHashMap::default(),
    };
    for id in dispatch.program.ids() {
        let (mut body, vars) =
            (dispatch.program[id].body.clone(), dispatch.program[id].vars.clone());
        let joined: FxHashSet<_> = joined_calls(&body).map(std::ptr::from_ref).collect();
        body.for_each_call_mut(&mut |call| {
            if call.callee.is_mu() {
                let is_joined = joined.contains(&std::ptr::from_ref(call));
                call.callee = Callee::Function(dispatch.dispatcher_for(call, &vars, is_joined));
                call.arg.push(Item::call(
                    Callee::Operation(Operation::MuAt),
                    Vec::new(),
                    call.site,
                ));
            } else if call.callee == Callee::Builtin(Builtin::Up) {
                *call = dispatch.up(std::mem::take(&mut call.arg), call.site);
            }
        });
        dispatch.program[id].body = body;
    }
}

fn word(name: &[u8]) -> Symbol {
    intern(name).unwrap_or_else(|_| refal_rt::generated::word(name))
}

/// Builds a dispatcher, child by child.
struct Builder {
    function: Function,
    /// The steps that take the argument apart into `name` and `arg`.
    steps: Vec<Step>,
    name: Var,
    arg: Vec<Item>,
    children: Vec<Node>,
}

impl Builder {
    /// `shape` is that of what follows the name: any terms, or one `Expr`.
    fn new(linkage: Linkage, site: Site, shape: &[Hole]) -> Builder {
        let mut function = Function::for_builtin(Builtin::Mu, linkage, site);
        let (mut steps, mut from, mut parts) = (Vec::new(), function.params[0].var, Vec::new());
        let vars = &mut function.vars;
        for &hole in [Hole::Term].iter().chain(shape).filter(|hole| hole.is_one_term()) {
            let (term, rest) = (vars.fresh(Kind::Term), vars.fresh(Kind::Expr));
            steps.push(Step::Take { side: Side::Left, from, term, rest });
            from = rest;
            parts.push(term);
            if hole == Hole::Symbol {
                let symbol = vars.fresh(Kind::Symbol);
                steps.push(Step::Symbol { term, symbol });
                *parts.last_mut().expect("just pushed") = symbol;
            }
        }
        if shape == [Hole::Expr] {
            parts.push(from)
        } else {
            steps.push(Step::Empty(from))
        }
        let name = parts.remove(0);
        vars.suggest_name(name, Some(&"Name".into()));
        parts.iter().for_each(|part| vars.suggest_name(*part, Some(&"Arg".into())));
        Builder {
            function,
            steps,
            name,
            arg: parts.into_iter().map(Item::Var).collect(),
            children: Vec::new(),
        }
    }

    fn add(&mut self, steps: Vec<Step>, callee: Callee, first: Option<Item>) {
        let arg = first.into_iter().chain(self.arg.clone()).collect();
        self.children.push(Node {
            steps,
            end: End::Return(vec![Item::call(callee, arg, self.function.site)]),
        });
    }

    fn case(&mut self, name: Symbol, callee: Callee, ticks: &[Step]) {
        self.add([&[Step::Is(self.name, name)], ticks].concat(), callee, None);
    }

    /// A case that makes the callee's own tests of `format`, so that its terms can be borrowed.
    fn fitted_case(&mut self, name: Symbol, callee: Callee, format: &[Hole], ticks: &[Step]) {
        let (mut steps, mut arg) = (vec![Step::Is(self.name, name)], self.arg.clone());
        let vars = &mut self.function.vars;
        for (item, hole) in arg.iter_mut().zip(format).take_while(|(_, hole)| hole.is_one_term()) {
            if let (&Item::Var(term), Hole::Parens | Hole::Symbol) = (&*item, hole)
                && vars.kind(term) == Kind::Term
            {
                let part = vars.binding(*hole);
                steps.push(match hole {
                    Hole::Parens => Step::Parens { term, inner: part.var },
                    _ => Step::Symbol { term, symbol: part.var },
                });
                *item = part.item();
            }
        }
        let call = Item::call(callee, arg, self.function.site);
        self.children.push(Node { steps: [&steps, ticks].concat(), end: End::Return(vec![call]) });
    }

    fn otherwise(mut self, callee: Callee, ticks: &[Step]) -> Function {
        self.add(ticks.to_vec(), callee, Some(Item::Var(self.name)));
        Function { body: Node::branch(self.children).after(self.steps), ..self.function }
    }
}

impl Dispatch<'_> {
    fn ticks(&self) -> &'static [Step] {
        if self.program.counts_steps { &[Step::Tick(1)] } else { &[] }
    }

    fn dispatcher_for(&mut self, call: &Call, vars: &Vars, is_joined: bool) -> FnId {
        let shapes = Shapes { program: self.program, vars };
        let holes = call.arg.iter().map(|item| match item {
            Item::Parens(_) => Some(Hole::Term),
            item => shapes.single(std::slice::from_ref(item)),
        });
        let holes: Option<Vec<Hole>> = holes.collect();
        let general = self.for_module(call.site, self.program.counts_steps);
        match holes.as_deref() {
            Some([_, shape @ ..]) if shape.len() < MAX_HOLES => {
                self.for_shape(call.site, shape, general, is_joined)
            }
            _ => general,
        }
    }

    /// The input format that the callee will have.
    fn format(&mut self, callee: Callee) -> &[Hole] {
        let Callee::Function(id) = callee else { return &[] };
        self.formats.entry(id).or_insert_with(|| pattern_format(&self.program[id]))
    }

    fn likely_callees(&mut self, module: ModuleId, length: usize) -> Vec<(Symbol, Callee)> {
        if let Some(cases) = self.likely.get(&(module, length)) {
            return cases.clone();
        }
        let mut cases = Vec::new();
        for name in self.mentioned.clone() {
            let Some(callee) = self.scope.find(module, name) else { continue };
            let format = self.format(callee);
            let (left, right) = ends(format);
            let is_likely = match callee {
                Callee::Function(_) => {
                    format.len() == length
                        || (format.contains(&Hole::Expr) && left + right <= length)
                }
                Callee::Builtin(builtin) => ARITHMETIC.contains(&builtin) && length == 2,
                Callee::Operation(_) => false,
            };
            cases.extend(is_likely.then_some((name, callee)));
            if cases.len() > LIKELY_CALLEES {
                cases.clear();
                break;
            }
        }
        self.likely.insert((module, length), cases.clone());
        cases
    }

    fn for_shape(&mut self, site: Site, shape: &[Hole], general: FnId, is_joined: bool) -> FnId {
        let mut cases = self.likely_callees(site.module, shape.len());
        let is_builtin = |(_, callee): &(Symbol, Callee)| matches!(callee, Callee::Builtin(_));
        let key = |line| Key::Shape(site.module, shape.to_vec(), line, is_joined);
        let mut line = cases.iter().any(is_builtin).then_some(site.line);
        if line.is_some() && !self.made.contains_key(&key(line)) {
            self.line_dispatchers += 1;
            if self.line_dispatchers > LINE_DISPATCHERS {
                cases.retain(|case| !is_builtin(case));
                line = None;
            }
        }
        let key = key(line);
        if let Some(made) = self.made.get(&key) {
            return made.unwrap_or(general);
        }
        let made = (!cases.is_empty()).then(|| {
            let mut builder = Builder::new(Linkage::Dispatcher, site, shape);
            for (name, callee) in cases {
                let ticks = self.ticks();
                builder.fitted_case(name, callee, self.format(callee), ticks);
            }
            self.program.add(builder.otherwise(Callee::Function(general), &[]))
        });
        self.made.insert(key, made);
        made.unwrap_or(general)
    }

    /// A place for a function that calls itself, perhaps through others.
    fn reserve(&mut self, key: Key, builtin: Builtin, site: Site) -> FnId {
        let id = self.program.add(Function::for_builtin(builtin, Linkage::Derived, site));
        self.made.insert(key, Some(id));
        id
    }

    /// The call that does the work of `<Up arg>`.
    fn up(&mut self, arg: Vec<Item>, site: Site) -> Call {
        let follower =
            self.made.get(&Key::Follower(site)).copied().flatten().unwrap_or_else(|| {
                let own = self.reserve(Key::Follower(site), Builtin::Up, site);
                let dispatcher = self.for_module(site, false);
                self.program[own] = plan_follower(own, dispatcher, site);
                own
            });
        let plan = Item::call(Callee::Operation(Operation::UpPlan), arg, site);
        let arg = vec![Item::Parens(Vec::new()), Item::Parens(Vec::new()), plan];
        Call { callee: Callee::Function(follower), arg, site }
    }

    fn for_module(&mut self, site: Site, is_counted: bool) -> FnId {
        let key = Key::Module(site.module, is_counted);
        if let Some(&Some(id)) = self.made.get(&key) {
            return id;
        }
        let ticks = if is_counted { self.ticks() } else { &[] };
        let entries = self.for_entries(site);
        let own = self.reserve(key, Builtin::Mu, site);
        let mut builder = Builder::new(Linkage::Derived, site, &[Hole::Expr]);
        for id in self.program.ids() {
            let function = &self.program[id];
            if function.linkage == Linkage::Private && function.site.module == site.module {
                builder.case(function.word(), Callee::Function(id), ticks);
            }
        }
        let mu = Callee::Function(self.for_module(site, self.program.counts_steps));
        for name in [word(b"Mu"), word(b"Residue"), word(b"?"), Symbol::char('?')] {
            builder.case(name, mu, ticks);
        }
        if self.program.rules.is_some() {
            if self.has_freezer {
                builder.case(word(b"Ev-met"), Callee::Builtin(Builtin::EvMet), ticks);
            }
            let steps = [&[Step::Is(builder.name, word(b"Up"))], ticks].concat();
            let up = Item::Call(Box::new(self.up(builder.arg.clone(), site)));
            builder.children.push(Node { steps, end: End::Return(vec![up]) });
        }
        if self.program.has_opaque_terms {
            let (steps, call) =
                marks::contraction(Opaque::Closure, builder.name, &mut builder.function.vars);
            builder.add([&steps, ticks].concat(), Callee::Function(entries), Some(Item::Var(call)));
        }
        let inner = builder.function.vars.fresh(Kind::Expr);
        let name = Item::call(Callee::Operation(Operation::MuName), vec![Item::Var(inner)], site);
        builder.add(
            vec![Step::Parens { term: builder.name, inner }],
            Callee::Function(own),
            Some(name),
        );
        self.program[own] = builder.otherwise(Callee::Function(entries), ticks);
        own
    }

    fn for_entries(&mut self, site: Site) -> FnId {
        let key = Key::Entries(self.program[site.module].chars);
        if let Some(&Some(id)) = self.made.get(&key) {
            return id;
        }
        let mut builder = Builder::new(Linkage::Derived, site, &[Hole::Expr]);
        for id in self.program.entries() {
            builder.case(self.program[id].word(), Callee::Function(id), &[]);
        }
        for id in self.program.ids() {
            if let Linkage::Value(name) = self.program[id].linkage {
                builder.case(name, Callee::Function(id), &[]);
            }
        }
        // `Step` counts itself, so it must not go the way of the other built-ins.
        builder.case(word(b"Step"), Callee::Builtin(Builtin::Step), &[]);
        let id = self.program.add(builder.otherwise(Callee::Operation(Operation::MuBuiltin), &[]));
        self.made.insert(key, Some(id));
        id
    }
}

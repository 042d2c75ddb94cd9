//! The program as it is driven: with output formats, and with no conditions or searches.

use std::cell::OnceCell;

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use rustc_hash::FxHashSet;

use crate::equations::terms::{Head, Kind, Term, Terms, add_new, from_value};
use crate::graph::contractions::pattern_format;
use crate::graph::fixpoint::reachable;
use crate::graph::outputs::annotate_outputs;
use crate::graph::purity::is_pure;
use crate::graph::{
    Callee, Cycles, FnId, Function, Hole, Item, Linkage, ModuleId, MuScope, Output, Program, Step,
    constant, for_each_item,
};
use crate::supercompile::{Continuations, Role};

const MAX_RANGE: usize = 8;

pub struct Definitions {
    /// Its roots are the sides of the equation.
    pub program: Program,
    continuations: Continuations,
    inputs: Vec<OnceCell<Vec<Hole>>>,
    pub cycles: Cycles,
    pub mu: MuScope,
    modules: Vec<&'static refal_rt::generated::Module>,
    /// What the equation calls, or names for `Mu`, at any remove.
    pub used: Vec<FnId>,
    /// The constants of those.
    pub symbols: Vec<Symbol>,
    /// Something that they call, and whose value is not a matter of its argument alone.
    pub effect: Option<Callee>,
    pub uses_mu: bool,
}

fn symbols_of(function: &Function, visit: &mut impl FnMut(Symbol)) {
    function.body.for_each_node(&mut |node| {
        for step in &node.steps {
            if let Step::Is(_, symbol) = step {
                visit(*symbol);
            }
        }
    });
    function.body.for_each_value(&mut |items| {
        for_each_item(items, &mut |item| {
            if let Item::Symbol(symbol) = item {
                visit(*symbol);
            }
        })
    });
}

impl Definitions {
    /// The program counts no steps.
    pub fn new(mut program: Program) -> Definitions {
        let continuations = Continuations::add_with_searches(&mut program);
        for id in program.ids() {
            if let Some(second) = continuations.second_form(id) {
                let Function { vars, params, body, .. } = program[second].clone();
                let function = &mut program[id];
                (function.vars, function.params, function.body) = (vars, params, body);
            }
        }
        annotate_outputs(&mut program);
        let mut all = Definitions {
            continuations,
            inputs: program.ids().map(|_| OnceCell::new()).collect(),
            cycles: Cycles::of_calls(&program),
            mu: MuScope::new(&program),
            modules: program.modules.iter().map(|it| it.for_runtime()).collect(),
            used: Vec::new(),
            symbols: Vec::new(),
            effect: None,
            uses_mu: false,
            program,
        };
        all.survey();
        all
    }

    fn survey(&mut self) {
        let Definitions { program, mu, .. } = self;
        let (mut with_mu, mut count) = (Vec::new(), usize::MAX);
        while std::mem::replace(&mut count, with_mu.len()) != with_mu.len() {
            let modules = with_mu.clone();
            let used = reachable(program.roots.clone(), |id, next| {
                next.extend(program[id].callees());
                symbols_of(&program[id], &mut |name| {
                    next.extend(modules.iter().filter_map(|it| mu.find(*it, name)?.function()))
                });
                program[id].body.for_each_call(&mut |call| {
                    if call.callee.is_mu() && !with_mu.contains(&call.site.module) {
                        with_mu.push(call.site.module);
                    }
                });
            });
            self.used = program.ids().filter(|id| used.contains(id)).collect();
        }
        self.uses_mu = !with_mu.is_empty();
        let mut seen = FxHashSet::default();
        // The equation's own come first.
        for &id in program.roots.iter().chain(&self.used) {
            let function = &program[id];
            symbols_of(function, &mut |it| self.symbols.extend(seen.insert(it).then_some(it)));
            if function.linkage == Linkage::Extern {
                self.effect.get_or_insert(Callee::Function(id));
            }
            function.body.for_each_call(&mut |call| match call.callee {
                Callee::Builtin(builtin) if !is_pure(builtin) && !call.callee.is_mu() => {
                    self.effect.get_or_insert(call.callee);
                }
                _ => {}
            });
        }
    }

    pub fn name(&self, callee: Callee) -> &str {
        match callee {
            Callee::Function(id) => &self.program[id].name,
            Callee::Builtin(builtin) => builtin.name(),
            Callee::Operation(_) => unreachable!("no pass has made one"),
        }
    }

    pub fn is_native(&self, name: &str) -> bool {
        self.program.functions.iter().any(|it| it.linkage == Linkage::Extern && *it.name == *name)
    }

    pub fn head(&self, function: FnId) -> Head {
        self.head_at(Callee::Function(function), ModuleId(0))
    }

    pub fn head_at(&self, callee: Callee, module: ModuleId) -> Head {
        let kind = match self.output(callee) {
            [Hole::Symbol] => Kind::Symbol,
            [Hole::Term | Hole::Parens] => Kind::Term,
            _ => Kind::Expr,
        };
        let first_alike = || {
            let chars = self.program[module].chars;
            self.program.modules.iter().position(|it| it.chars == chars).unwrap_or_default() as u32
        };
        let module = match callee {
            _ if callee.is_mu() => module,
            Callee::Builtin(Builtin::Add | Builtin::Lenw) => ModuleId(0),
            Callee::Builtin(_) => ModuleId(first_alike()),
            _ => ModuleId(0),
        };
        Head { callee, module, kind }
    }

    /// The format of all its values.
    pub fn output(&self, callee: Callee) -> &[Hole] {
        match callee {
            Callee::Function(id) if self.program[id].output != Output::Never => {
                self.program[id].output.holes()
            }
            Callee::Builtin(Builtin::Compare) => &[Hole::Symbol],
            Callee::Builtin(Builtin::First | Builtin::Last) => &[Hole::Parens, Hole::Expr],
            _ => &[Hole::Expr],
        }
    }

    /// What all its patterns have in common.
    pub fn input(&self, function: FnId) -> &[Hole] {
        self.inputs[function.0 as usize].get_or_init(|| pattern_format(&self.program[function]))
    }

    /// Whether it is what follows a condition.
    pub fn is_continuation(&self, function: FnId) -> bool {
        matches!(self.continuations.role(function), Some(Role::Success | Role::Miss))
    }

    /// Whether it goes on with a search. What it has skipped, if that is needed, and what is left
    /// are then the last parts of its argument.
    pub fn is_search(&self, function: FnId) -> bool {
        self.continuations.role(function) == Some(Role::Search)
    }

    /// What its tail calls end in: results that are no call, and built-ins.
    fn endings(&self, callee: Callee) -> (Vec<&[Item]>, Vec<Callee>) {
        let (mut results, mut others) = (Vec::new(), Vec::new());
        reachable([callee], |callee, next| match callee {
            Callee::Function(id) if self.program[id].linkage != Linkage::Extern => {
                for result in self.program[id].body.results() {
                    match result {
                        [Item::Call(call)] => next.push(call.callee),
                        _ => results.push(result),
                    }
                }
            }
            _ => others.push(callee),
        });
        (results, others)
    }

    /// All its values, if they are a few constants.
    pub fn range(&self, callee: Callee) -> Option<Vec<Terms>> {
        let ((results, others), mut values) = (self.endings(callee), Vec::new());
        for other in others {
            let signs = (other == Callee::Builtin(Builtin::Compare)).then_some("-0+")?;
            values.extend(signs.chars().map(|it| vec![Term::Symbol(Symbol::char(it))]));
        }
        for result in results {
            add_new(&mut values, from_value(&constant(result)?));
        }
        (values.len() <= MAX_RANGE).then_some(values)
    }

    /// Whether all its values are integers in their normal form.
    pub fn gives_integers(&self, callee: Callee) -> bool {
        use Builtin as B;
        let (results, others) = self.endings(callee);
        results.iter().all(|it| matches!(it, [Item::Symbol(it)] if it.as_number().is_some()))
            && others.iter().all(|it| matches!(it, Callee::Builtin(B::Add | B::Sub | B::Mul)))
    }

    pub fn site(&self, module: ModuleId) -> refal_rt::generated::Site {
        self.modules[module.0 as usize].line(1)
    }
}

//! A program: its modules, and their functions.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use refal_rt::compiler::rules::Rules;
use refal_rt::generated::Chars;

use super::controls::Controls;
use super::data::Data;
use super::ids::{FnId, ModuleId, Site};
use super::interface::Interface;
use super::node::{Failure, Item, Node, Step};
use super::phase::Phase;
use super::variables::{Binding, Hole, Output, Vars};

#[derive(Clone, Default)]
pub struct Program {
    pub phase: Phase,
    pub modules: Vec<Module>,
    pub functions: Vec<Function>,
    /// The functions that are called from outside: `Go`, or all the entries.
    pub roots: Vec<FnId>,
    /// Whether `<Step>` is exact: there are `Tick` steps, and each call of a built-in counts.
    pub counts_steps: bool,
    /// Whether it has closures or named brackets, which are marked parentheses.
    pub has_opaque_terms: bool,
    pub probing: Probing,
    /// It has one if its sites count tokens, and not lines.
    pub lines: Option<LineTable>,
    /// The sentences of the source. Metacode needs them at run time.
    pub rules: Option<Arc<Rules>>,
    /// The weight at which its branches have been cut, if they have.
    pub max_weight: Option<usize>,
    pub pattern_limits: Option<PatternLimits>,
    pub data: Data,
    /// The code of its modules with `*$TYPES`, whose functions are then no roots.
    pub own: Option<Arc<super::own::OwnCode>>,
}

/// Room in an executable for the line of each site, which the command fills in.
#[derive(Clone)]
pub struct LineTable {
    /// The 24 bytes that it is found by.
    pub mark: String,
    pub count: usize,
}

/// What its Rust is to tell the runtime about itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Probing {
    #[default]
    None,
    /// A library's failure notes each pending call that it passes.
    Pending,
    /// That, and each call and value, for a context's trace and profile. It needs `-O0`.
    Tracing,
    /// A program measures itself, for `refal2rs profile`.
    Profile,
}

/// The most that a pattern may have, to be Rust code. One that has more is data for the runtime.
#[derive(Clone, Copy)]
pub struct PatternLimits {
    pub steps: usize,
    pub searches: usize,
    pub constants: usize,
}

#[derive(Clone)]
pub struct Module {
    pub name: String,
    pub file: String,
    pub chars: Chars,
    pub controls: Controls,
    pub interface: Interface,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Entry,
    Private,
    /// Declared, and defined in Rust or in a module that is not at hand. It has no body.
    Extern,
    /// Stands for a nested function or for `&F`. Every `Mu` finds it by this reserved symbol.
    Value(Symbol),
    /// Made by a pass. `Mu` cannot see it.
    Derived,
    /// Does the work of `Mu` for one shape of argument; its last child is the rare general case.
    Dispatcher,
    /// Lets Rust call a root with any expression, and gives its result as one.
    Adapter,
    /// A call of it gives nothing, and is only set aside. `Join` gives the value of the latest.
    Forked,
    /// Calls a recursion whose joins are deferred, and assembles its value.
    Wrapper,
}

#[derive(Clone)]
pub struct Function {
    /// The name in the source. A derived function has that of the function it comes from.
    pub name: Arc<str>,
    pub linkage: Linkage,
    /// The built-in whose work it does, or a part of it.
    pub stands_for: Option<Builtin>,
    pub site: Site,
    pub comment: Arc<str>,
    pub vars: Vars,
    /// The input format. An argument that does not fit it is this function's failure.
    pub params: Vec<Binding>,
    /// Whether a pass has made both that format and all the calls, so that each argument fits.
    pub calls_fit: bool,
    pub output: Output,
    pub body: Node,
}

impl Program {
    /// Whether the modules of the roots may be used without each other.
    pub fn has_separate_modules(&self) -> bool {
        self.roots.windows(2).any(|pair| self[pair[0]].site.module != self[pair[1]].site.module)
    }

    /// A table of patterns takes only general terms, and a variable can have only one type.
    pub fn can_have_types(&self, id: FnId) -> bool {
        let (mut bound, mut can) = (rustc_hash::FxHashSet::default(), true);
        let limits = self.pattern_limits;
        self[id].body.for_each_node(&mut |node| {
            let mut patterns = node.steps.split(|step| !step.can_miss());
            can &= node.steps.iter().flat_map(Step::outputs).all(|var| bound.insert(var))
                && !patterns.any(|it| limits.is_some_and(|most| most.are_exceeded_by(it.iter())));
        });
        can
    }

    pub fn ids(&self) -> impl Iterator<Item = FnId> + use<> {
        (0..self.functions.len() as u32).map(FnId)
    }

    pub fn add(&mut self, function: Function) -> FnId {
        self.functions.push(function);
        FnId(self.functions.len() as u32 - 1)
    }

    /// Says that a pass has brought it to `phase`.
    pub fn enter(&mut self, phase: Phase) {
        assert!(phase.can_follow(self.phase), "a {} program cannot become {phase}", self.phase);
        self.phase = phase;
    }

    pub fn has_any(&self, linkage: Linkage) -> bool {
        self.functions.iter().any(|function| function.linkage == linkage)
    }

    /// The later of `Go` and `GO` in the first module that exports either.
    pub fn start(&self) -> Option<FnId> {
        let starts =
            self.entries().into_iter().filter(|&id| matches!(&*self[id].name, "Go" | "GO"));
        starts.min_by_key(|&id| (self[id].site.module, std::cmp::Reverse(id)))
    }

    pub fn entries(&self) -> Vec<FnId> {
        self.ids().filter(|&id| self[id].linkage == Linkage::Entry).collect()
    }
}

impl PatternLimits {
    pub fn are_exceeded_by<'a>(self, pattern: impl Iterator<Item = &'a Step> + Clone) -> bool {
        let count = |is_one: fn(&&Step) -> bool| pattern.clone().filter(is_one).count();
        count(|_| true) > self.steps
            || count(|step| matches!(step, Step::Search { .. })) > self.searches
            || count(|step| matches!(step, Step::Is(..))) > self.constants
    }
}

impl Module {
    /// The module as built-ins know it, for calling them from the compiler.
    pub fn for_runtime(&self) -> &'static refal_rt::generated::Module {
        refal_rt::generated::Module::of_file(&self.file, self.chars)
    }
}

impl Function {
    /// A function from any expression to any expression, whose body always misses.
    pub fn new(name: &str, linkage: Linkage, site: Site) -> Function {
        let mut vars = Vars::default();
        let params = vec![vars.binding(Hole::Expr)];
        let (output, body) = (Output::any(), Node::branch(Vec::new()));
        Function {
            name: name.into(),
            linkage,
            stands_for: None,
            site,
            comment: "".into(),
            vars,
            params,
            calls_fit: false,
            output,
            body,
        }
    }

    /// The same, to do the work of a built-in.
    pub fn for_builtin(builtin: Builtin, linkage: Linkage, site: Site) -> Function {
        Function { stands_for: Some(builtin), ..Function::new(builtin.name(), linkage, site) }
    }

    /// The argument, in terms of the parameters.
    pub fn argument(&self) -> Vec<Item> {
        self.params.iter().map(Binding::item).collect()
    }

    /// What a miss of the body amounts to.
    pub fn failure(&self) -> Failure {
        Failure { function: self.name.clone(), site: self.site, argument: self.argument() }
    }
}

impl Index<FnId> for Program {
    type Output = Function;

    fn index(&self, id: FnId) -> &Function {
        &self.functions[id.0 as usize]
    }
}

impl IndexMut<FnId> for Program {
    fn index_mut(&mut self, id: FnId) -> &mut Function {
        &mut self.functions[id.0 as usize]
    }
}

impl Index<ModuleId> for Program {
    type Output = Module;

    fn index(&self, id: ModuleId) -> &Module {
        &self.modules[id.0 as usize]
    }
}

//! Checks that a graph is well formed and keeps the promises of its phase, in time linear in its size.
//!
//! A fault is a bug in the pass that made the graph, never a mistake in the source.

use std::fmt;

use refal_rt::compiler::Builtin;

use super::ids::{FnId, Site};
use super::node::{Call, Callee, End, Item, Node, Step};
use super::operation::Operation;
use super::phase::Phase;
use super::program::{Function, Linkage, Program};
use super::shape::{Shapes, may_fit};
use super::variables::{Binding, Hole, Kind, Output, Var};
use super::walk::has_call;

#[derive(Debug, PartialEq)]
pub struct Fault {
    /// Its id and name; `None` for a fault of the program as a whole.
    pub function: Option<(FnId, String)>,
    pub rule: Rule,
}

/// The rule that is broken.
#[derive(Debug, PartialEq)]
pub enum Rule {
    NoSuchFunction(FnId),
    NoSuchModule(Site),
    NoSuchVariable(Var),
    OutOfScope(Var),
    BoundTwice(Var),
    WrongKind(Var),
    /// It has two `Expr`s, or it is of parameters and has a `SmallExpr`.
    MalformedFormat(Vec<Hole>),
    ArgumentMisfit(Callee),
    TargetsMisfit,
    ResultMisfit,
    CallInFailure,
    ExternWithBody,
    UncountedTick,
    CalleeOutOfPhase(Callee),
    LinkageOutOfPhase(Linkage),
    FormatOutOfPhase,
    AdapterIsNotRoot,
    RootIsNotAdapter,
    LimitsOutOfPhase,
}

type Checked = Result<(), Rule>;

fn require(holds: bool, otherwise: Rule) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// The first fault, if there is one.
pub fn verify(program: &Program) -> Result<(), Fault> {
    let of_program = |rule| Fault { function: None, rule };
    let is_split = program.phase >= Phase::Split;
    let limits = [program.max_weight.is_some(), program.pattern_limits.is_some()];
    require(limits == [is_split; 2], Rule::LimitsOutOfPhase).map_err(of_program)?;
    let mut is_root = vec![false; program.functions.len()];
    for &root in &program.roots {
        *is_root.get_mut(root.0 as usize).ok_or(of_program(Rule::NoSuchFunction(root)))? = true;
    }
    program.ids().zip(is_root).try_for_each(|(id, is_root)| {
        let function = &program[id];
        let is_bound = vec![false; function.vars.count()];
        let checked = Verifier { program, function, is_bound, bound: Vec::new() }.function(is_root);
        checked.map_err(|rule| Fault { function: Some((id, function.name.to_string())), rule })
    })
}

struct Verifier<'p> {
    program: &'p Program,
    function: &'p Function,
    /// The variables of the present path: by number, and in the order in which it binds them.
    is_bound: Vec<bool>,
    bound: Vec<Var>,
}

const ONE_TERM: &[Kind] = &[Kind::Symbol, Kind::Term];
const SEQUENCE: &[Kind] = &[Kind::SmallExpr, Kind::Expr];
const ANY: &[Kind] = &[Kind::Symbol, Kind::Term, Kind::SmallExpr, Kind::Expr];

fn holes(bindings: &[Binding]) -> Vec<Hole> {
    bindings.iter().map(|binding| binding.hole).collect()
}

fn well_formed(format: &[Hole]) -> Checked {
    let open = format.iter().filter(|hole| **hole == Hole::Expr).count();
    require(open <= 1, Rule::MalformedFormat(format.to_vec()))
}

/// The first phase that has such functions.
fn phase_of(linkage: Linkage) -> Phase {
    use Linkage as L;
    match linkage {
        L::Entry | L::Private | L::Extern | L::Value(_) | L::Derived => Phase::Linked,
        L::Dispatcher => Phase::Dispatched,
        L::Adapter => Phase::Adapted,
        L::Wrapper => Phase::Deferred,
        L::Forked => Phase::Forked,
    }
}

impl Verifier<'_> {
    fn function(&mut self, is_root: bool) -> Checked {
        let (phase, &Function { linkage, site, ref params, ref output, ref body, .. }) =
            (self.program.phase, self.function);
        self.site(site)?;
        require(phase_of(linkage) <= phase, Rule::LinkageOutOfPhase(linkage))?;
        let is_adapter = linkage == Linkage::Adapter;
        require(is_root || !is_adapter, Rule::AdapterIsNotRoot)?;
        require(is_adapter || !is_root || phase < Phase::Adapted, Rule::RootIsNotAdapter)?;
        let has_body = *body != Node::branch(Vec::new());
        require(linkage != Linkage::Extern || !has_body, Rule::ExternWithBody)?;

        let input = holes(params);
        let has_formats = phase >= Phase::Formatted && !is_adapter;
        let is_residual = phase == Phase::Driven && self.function.calls_fit;
        require(has_formats || is_residual || input == [Hole::Expr], Rule::FormatOutOfPhase)?;
        require(has_formats || output.is_any(), Rule::FormatOutOfPhase)?;
        require(!input.contains(&Hole::SmallExpr), Rule::MalformedFormat(input.clone()))?;
        if let Output::Format(format) = output {
            well_formed(format)?;
        }
        self.bind_format(params)?;
        self.node(body)
    }

    fn site(&self, site: Site) -> Checked {
        require((site.module.0 as usize) < self.program.modules.len(), Rule::NoSuchModule(site))
    }

    fn has_kind(&self, var: Var, kinds: &[Kind]) -> Checked {
        require((var.0 as usize) < self.is_bound.len(), Rule::NoSuchVariable(var))?;
        require(kinds.contains(&self.function.vars.kind(var)), Rule::WrongKind(var))
    }

    fn read(&self, var: Var, kinds: &[Kind]) -> Checked {
        self.has_kind(var, kinds)?;
        require(self.is_bound[var.0 as usize], Rule::OutOfScope(var))
    }

    fn bind(&mut self, var: Var, kind: Kind) -> Checked {
        self.has_kind(var, &[kind])?;
        self.bound.push(var);
        require(!std::mem::replace(&mut self.is_bound[var.0 as usize], true), Rule::BoundTwice(var))
    }

    fn bind_format(&mut self, bindings: &[Binding]) -> Checked {
        well_formed(&holes(bindings))?;
        bindings.iter().try_for_each(|binding| self.bind(binding.var, binding.hole.kind()))
    }

    fn node(&mut self, node: &Node) -> Checked {
        let outer = self.bound.len();
        node.steps.iter().try_for_each(|step| self.step(step))?;
        match &node.end {
            End::Branch(children) => children.iter().try_for_each(|child| self.node(child))?,
            End::Return(items) => {
                self.items(items)?;
                require(self.may_give(items, &self.function.output), Rule::ResultMisfit)?
            }
            End::Fail(failure) => {
                self.site(failure.site)?;
                require(!has_call(&failure.argument), Rule::CallInFailure)?;
                self.items(&failure.argument)?
            }
        }
        self.bound.drain(outer..).for_each(|var| self.is_bound[var.0 as usize] = false);
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Checked {
        match *step {
            Step::Take { from, term, rest, side: _ } => {
                self.read(from, SEQUENCE)?;
                self.bind(term, Kind::Term)?;
                self.bind(rest, Kind::Expr)
            }
            Step::Empty(var) => self.read(var, SEQUENCE),
            Step::Symbol { term, symbol } => {
                self.read(term, ONE_TERM)?;
                self.bind(symbol, Kind::Symbol)
            }
            Step::Parens { term, inner } => {
                self.read(term, ONE_TERM)?;
                self.bind(inner, Kind::Expr)
            }
            Step::Is(var, _) => self.read(var, ONE_TERM),
            Step::Equal(a, b) => {
                self.read(a, ANY)?;
                self.read(
                    b,
                    if self.function.vars.kind(a).is_one_term() { ONE_TERM } else { SEQUENCE },
                )
            }
            Step::Strip { from, known, rest, side: _ } => {
                self.read(from, SEQUENCE)?;
                self.read(known, SEQUENCE)?;
                self.bind(rest, Kind::Expr)
            }
            Step::Search { from, skipped, rest } => {
                self.read(from, SEQUENCE)?;
                self.bind(skipped, Kind::Expr)?;
                self.bind(rest, Kind::Expr)
            }
            Step::Assign { ref targets, ref value } => {
                let has_formats = self.program.phase >= Phase::Formatted;
                require(has_formats || targets.len() == 1, Rule::FormatOutOfPhase)?;
                self.items(value)?;
                self.bind_format(targets)?;
                require(self.may_give(value, &Output::Format(holes(targets))), Rule::TargetsMisfit)
            }
            Step::Tick(_) => require(self.program.counts_steps, Rule::UncountedTick),
        }
    }

    fn shapes(&self) -> Shapes<'_> {
        Shapes { program: self.program, vars: &self.function.vars }
    }

    fn may_give(&self, items: &[Item], output: &Output) -> bool {
        match (self.shapes().of(items), output) {
            (Output::Never, _) => true,
            (Output::Format(_), Output::Never) => false,
            (Output::Format(shape), Output::Format(format)) => may_fit(&shape, format),
        }
    }

    fn items(&self, items: &[Item]) -> Checked {
        items.iter().try_for_each(|item| match item {
            Item::Symbol(_) => Ok(()),
            Item::Var(var) => self.read(*var, ANY),
            Item::Parens(inner) => self.items(inner),
            Item::Call(call) => self.call(call),
        })
    }

    fn call(&self, &Call { callee, ref arg, site }: &Call) -> Checked {
        self.site(site)?;
        self.items(arg)?;
        let (phase, misfit) = (self.program.phase, Rule::ArgumentMisfit(callee));
        match callee {
            Callee::Function(id) => {
                let function = self.program.functions.get(id.0 as usize);
                let function = function.ok_or(Rule::NoSuchFunction(id))?;
                // For any other function a misfit is the failure that the source asks for.
                let fits = || may_fit(&self.outline(arg), &holes(&function.params));
                require(!function.calls_fit || fits(), misfit)
            }
            Callee::Builtin(builtin) => {
                let is_expanded = callee.is_mu() || builtin == Builtin::Up;
                require(!is_expanded || phase < Phase::Dispatched, Rule::CalleeOutOfPhase(callee))
            }
            Callee::Operation(operation) => {
                use Operation as O;
                require(operation.phase() <= phase, Rule::CalleeOutOfPhase(callee))?;
                let fits = match operation {
                    O::MuAt | O::Join => arg.is_empty(),
                    O::MayFork => matches!(arg[..], [Item::Symbol(it)] if it.as_number().is_some()),
                    O::MuName | O::MuBuiltin | O::UpPlan => true,
                    O::Defer | O::DeferPlain | O::Assemble | O::ToText | O::FromText => true,
                    O::Build(variant) => {
                        let row = self.program.data.row(variant);
                        let tag = Vec::from_iter(row.tag.map(Item::Symbol));
                        let fields = arg.strip_prefix(&tag[..]);
                        fields.is_some_and(|fields| may_fit(&self.outline(fields), &row.format()))
                    }
                };
                require(fits, misfit)
            }
        }
    }

    /// The shape of `items` with no look inside them, which for nested calls would be quadratic.
    fn outline(&self, items: &[Item]) -> Vec<Hole> {
        let holes = |item: &Item| match item {
            Item::Symbol(_) => vec![Hole::Symbol],
            Item::Var(var) => vec![self.function.vars.kind(*var).hole()],
            Item::Parens(_) => vec![Hole::Parens],
            Item::Call(call) => match self.shapes().of_call(call) {
                Output::Format(format) => format,
                Output::Never => vec![Hole::Expr],
            },
        };
        items.iter().flat_map(holes).collect()
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((FnId(id), name)) = &self.function {
            write!(f, "in `{name}`, function {id}, ")?;
        }
        match &self.rule {
            Rule::NoSuchFunction(FnId(id)) => write!(f, "there is no function {id}"),
            Rule::NoSuchModule(site) => write!(f, "there is no module {}", site.module.0),
            Rule::NoSuchVariable(Var(var)) => write!(f, "there is no variable {var}"),
            Rule::OutOfScope(Var(var)) => write!(f, "variable {var} is read where it is not bound"),
            Rule::BoundTwice(Var(var)) => write!(f, "variable {var} is bound twice on one path"),
            Rule::WrongKind(Var(var)) => write!(f, "variable {var} is of the wrong kind"),
            Rule::MalformedFormat(holes) => write!(f, "{holes:?} is no format for its place"),
            Rule::ArgumentMisfit(callee) => write!(f, "the argument of {callee:?} cannot fit it"),
            Rule::TargetsMisfit => {
                write!(f, "a value cannot fit the targets that it is assigned to")
            }
            Rule::ResultMisfit => write!(f, "a result cannot fit the output format"),
            Rule::CallInFailure => write!(f, "the argument of a failure holds a call"),
            Rule::ExternWithBody => write!(f, "an external function has a body"),
            Rule::UncountedTick => write!(f, "there is a tick, though steps are not counted"),
            Rule::CalleeOutOfPhase(callee) => write!(f, "this phase has no calls of {callee:?}"),
            Rule::LinkageOutOfPhase(linkage) => {
                write!(f, "this phase has no {linkage:?} functions")
            }
            Rule::FormatOutOfPhase => write!(f, "there is a format where this phase has none"),
            Rule::AdapterIsNotRoot => write!(f, "an adapter is not a root"),
            Rule::RootIsNotAdapter => write!(f, "a root is not an adapter"),
            Rule::LimitsOutOfPhase => write!(f, "the limits on size do not agree with the phase"),
        }
    }
}

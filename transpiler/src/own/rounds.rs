//! Plans the whole program until nothing changes, and keeps what its entries need.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::program::{Job, Notes, Program};
use super::source::{Definition, Finding, Source};
use super::{body, declarations, findings, variants};
use crate::graph::own::OwnCode;
use crate::graph::own::code::*;
use crate::graph::own::types::{Shape, Ty, Types};
use crate::graph::{self, Linkage, ModuleId};
use crate::load::Unit;
use crate::load::tested::is_test;
use crate::lower::classic::{self, Module};
use crate::source::diagnostic::{Diagnostics, Problem};

pub struct Compiled {
    code: Arc<OwnCode>,
    modules: Vec<ModuleId>,
    /// Each with the number of its module.
    pub missing_cases: Vec<(usize, Problem)>,
    /// The shapes of the functions and the places that cost a copy, as comments.
    pub listing: String,
}

impl Compiled {
    /// Leaves the program no way into the graphs of these modules, and gives it their code.
    pub fn take_over(&self, program: &mut graph::Program) {
        let is_own = |module: &ModuleId| self.modules.contains(module);
        let functions = &mut program.functions;
        program.roots.retain(|root| !is_own(&functions[root.0 as usize].site.module));
        for function in functions
            .iter_mut()
            .filter(|it| is_own(&it.site.module) && it.linkage != Linkage::Extern)
        {
            function.linkage = Linkage::Derived;
        }
        program.own = Some(self.code.clone());
    }
}

/// `None` if no module has `*$TYPES`. `modules` are those of `units`.
pub fn compile(units: &[Unit], modules: &[Module]) -> Result<Option<Compiled>, Diagnostics> {
    if !modules.iter().any(|module| module.header.has_types) {
        return Ok(None);
    }
    let (mut source, mut errors) = (Source::new(modules), Vec::new());
    let types = declarations::read(units, &mut source, false, &mut errors)?;
    refuse(units, errors)?;
    let mut errors = findings::calls_from_outside(&source);
    variants::check(&source, &types, &mut errors);

    // The program of a crate's tests is entered only by those.
    let has_tests = units.iter().any(|unit| !unit.tests.is_empty());
    let is_entry = |it: &classic::Function| it.is_entry && is_test(&it.name.text) == has_tests;
    let entries: Vec<_> = source
        .definitions()
        .filter(|it| source.has_types(it.module) && is_entry(source.function(*it)))
        .collect();
    let mut program = Program::new(&source, types);
    let roots = loop {
        let roots = round(&mut program, &entries);
        if program.branches == 0 {
            let id = program.too_large.unwrap_or(entries[0]);
            let problem = Problem::new(
                source.function(id).name.span,
                "this function has too many combinations of cases to compile",
            );
            let hint = "give it a `*$SIGNATURE`, or match fewer variants at once with s-variables";
            return refuse(units, vec![(id.module, problem.hint(hint))]).map(|()| None);
        }
        if let Some(roots) = roots {
            break roots;
        }
    };
    let Program { types, planned, .. } = program;
    let (functions, mut notes): (BTreeMap<_, _>, BTreeMap<_, _>) =
        planned.into_iter().map(|(id, (function, notes))| ((id, function), (id, notes))).unzip();
    let mut code = OwnCode { types, functions, entries: BTreeMap::new() };
    for (entry, root) in entries.iter().zip(&roots) {
        code.entries.entry(ModuleId(entry.module as u32)).or_default().push(*root);
    }
    let needed = BTreeSet::from_iter(code.reached(&roots, true));
    code.functions.retain(|id, _| needed.contains(id));
    let notes: Vec<Notes> = needed.iter().flat_map(|id| notes.remove(id)).collect();

    errors.extend(
        notes
            .iter()
            .flat_map(|notes| &notes.errors)
            .filter(|(module, _)| *module < units.len())
            .cloned(),
    );
    errors.extend(findings::impossible_patterns(&notes, &source, &code.types));
    mark_recursion(&mut code.functions);
    for (entry, root) in entries.iter().zip(roots) {
        errors.extend(pass_states(*entry, root, &mut code, &source));
    }
    refuse(units, errors)?;
    let (missing_cases, listing) = (
        findings::missing_cases(&notes, &source, &code.types),
        listing(&code.functions, &notes, units),
    );
    let modules = (0..modules.len())
        .filter(|it| source.has_types(*it))
        .map(|it| ModuleId(it as u32))
        .collect();
    Ok(Some(Compiled { code: code.into(), modules, missing_cases, listing }))
}

/// A function's module, its place there, and the argument that its signature gives it.
pub type Argument = (usize, usize, Vec<Shape>);

/// Those of all modules, with `*$TYPES` or not. A signature that cannot be read is left out.
pub fn arguments(units: &[Unit], modules: &[Module]) -> (Types, Vec<Argument>) {
    let mut source = Source::new(modules);
    let types = declarations::read(units, &mut source, true, &mut Vec::new()).unwrap_or_default();
    let argument =
        |id: Definition| Some((id.module, id.index, source.signatures.get(&id)?.argument(&types)));
    let arguments = source.definitions().filter_map(argument).collect();
    (types, arguments)
}

/// The entries, if no shape has changed while they were planned.
fn round(program: &mut Program, entries: &[Definition]) -> Option<Vec<FunctionId>> {
    program.begun.clear();
    program.planned.clear();
    program.undecided.clear();
    program.families.have_changed = false;
    let roots = entries.iter().map(|entry| body::plan(program, Job::Entry(*entry))).collect();
    (!program.families.have_changed).then_some(roots)
}

/// One place gets one error, though its function may be planned many times.
fn refuse(units: &[Unit], mut errors: Vec<Finding>) -> Result<(), Diagnostics> {
    let (mut diagnostics, mut lines) = (Diagnostics::default(), BTreeSet::new());
    errors.retain(|(module, problem)| {
        lines.insert((
            *module,
            units[*module].source.line(problem.span.start),
            units[*module].source.is_included(problem.span),
        ))
    });
    for (module, unit) in units.iter().enumerate() {
        diagnostics.errors_in(
            &unit.source,
            errors.extract_if(.., |it| it.0 == module).map(|it| it.1).collect(),
        );
    }
    if diagnostics.has_errors() { Err(diagnostics) } else { Ok(()) }
}

fn mark_recursion(functions: &mut BTreeMap<FunctionId, Function>) {
    let calls = functions.iter().flat_map(|(id, function)| {
        function.callees(false).into_iter().map(move |callee| (id.0, callee.0))
    });
    let calls: DiGraph<(), ()> = DiGraph::from_edges(calls);
    for circle in tarjan_scc(&calls)
        .into_iter()
        .filter(|it| it.len() > 1 || calls.contains_edge(it[0], it[0]))
    {
        for node in circle {
            functions
                .get_mut(&FunctionId(node.index() as u32))
                .expect("it is planned")
                .is_recursive = true;
        }
    }
}

/// Gives each function below the entry the states that its native functions take. It is an error
/// if the entry has not got one of them, but a test gets all that it needs.
fn pass_states(
    entry: Definition,
    root: FunctionId,
    code: &mut OwnCode,
    source: &Source,
) -> Option<Finding> {
    let (below, OwnCode { types, functions, .. }) = (code.reached(&[root], false), code);
    let callees: BTreeMap<_, _> =
        below.iter().map(|id| (*id, functions[id].callees(false))).collect();
    let mut needs: Vec<(FunctionId, Ty, String)> = Vec::new();
    for id in &below {
        for_each_expr(&functions[id].body, &mut |expr| {
            if let Expr::Native { name, args, .. } = expr {
                let states = args
                    .iter()
                    .filter_map(|arg| if let Expr::State(ty) = arg { Some(*ty) } else { None });
                needs.extend(states.map(|ty| (*id, ty, name.clone())));
            }
        });
    }
    if is_test(&source.function(entry).name.text) {
        let Function { params, names, .. } = functions.get_mut(&root).expect("it is planned");
        for ty in BTreeSet::from_iter(needs.iter().map(|(_, ty, _)| *ty)) {
            params.push(Param { local: Local(names.len() as u32), ty, mode: Mode::State });
            names.push("state".into());
        }
    }
    let is_had =
        |ty: Ty| functions[&root].params.iter().any(|it| it.mode == Mode::State && it.ty == ty);
    let lacking = needs.iter().find(|(_, ty, _)| !is_had(*ty)).map(|(_, ty, native)| {
        let (function, ty) = (source.function(entry), types.written(*ty));
        let cause =
            format!("`{}` leads to `{native}`, which takes `&mut {ty}`", function.name.text);
        let span = source.signatures.get(&entry).map_or(function.name.span, |it| it.span);
        (
            entry.module,
            Problem::new(span, cause)
                .hint(format!("add a parameter `state: &mut {ty}` to its `*$SIGNATURE`")),
        )
    });
    let mut pending: Vec<_> = needs.into_iter().map(|(id, ty, _)| (id, ty)).collect();
    let mut seen = BTreeSet::new();
    while let Some((id, ty)) = pending.pop() {
        let states = &mut functions.get_mut(&id).expect("it is planned").states;
        if seen.insert((id, ty)) {
            states.extend((!states.contains(&ty)).then_some(ty));
            pending.extend(
                below
                    .iter()
                    .filter(|caller| callees[caller].contains(&id))
                    .map(|caller| (*caller, ty)),
            );
        }
    }
    lacking
}

fn listing(functions: &BTreeMap<FunctionId, Function>, notes: &[Notes], units: &[Unit]) -> String {
    let mut lines = BTreeSet::new();
    for (function, notes) in functions.values().zip(notes) {
        let place = function.place.as_ref().filter(|_| function.role == Role::Instance);
        lines.extend(
            place.map(|it| (it.module.0 as usize, it.line, false, function.format.clone())),
        );
        let costs = notes.costs.iter().map(|(module, span, what)| {
            (*module, units[*module].source.line(span.start), true, what.clone())
        });
        lines.extend(costs);
    }
    let line = |(module, line, _, text): (usize, u32, bool, String)| {
        let file = units[module].source.path.display().to_string().replace(char::is_control, " ");
        format!("* {file}:{line}: {text}\n")
    };
    lines.into_iter().map(line).collect()
}

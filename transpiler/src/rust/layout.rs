//! Plans the functions that can run, and gives modules, functions and loops their Rust names.

use std::collections::BTreeMap;

use proc_macro2::Ident;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, Op, Stmt, for_each_op, for_each_stmt};
use super::conventions::Conventions;
use super::inlining::kept_apart;
use super::names::{Case, Namespace, cased};
use super::probes::Probes;
use super::{Target, plan, tidy};
use crate::graph::{FnId, Function, Linkage, ModuleId, Program};

/// What every module needs to know of the others.
pub struct Layout<'p> {
    pub conventions: Conventions<'p>,
    pub target: Target,
    pub modules: Vec<Ident>,
    /// For each module, its own names that hide those of the runtime.
    pub hidden: Vec<FxHashSet<String>>,
    /// The functions that are called, not only jumped to.
    pub functions: FxHashMap<FnId, Ident>,
    /// The public names of the roots that have a signature.
    pub typed: FxHashMap<FnId, Ident>,
    /// The members of each shared loop, by the first of them.
    pub members: FxHashMap<FnId, Vec<FnId>>,
    /// For each member, the first one, in whose module the loop is written.
    pub hosts: FxHashMap<FnId, FnId>,
    /// The members of the loops that are too large to be one Rust function.
    pub turns: FxHashSet<FnId>,
    /// For each member: the loop's function, its enum, and the member's variant or turn.
    pub states: FxHashMap<FnId, [Ident; 3]>,
    /// The functions that must not be inlined.
    pub apart: FxHashSet<FnId>,
    /// The functions that code in another module calls.
    pub shared: FxHashSet<FnId>,
    /// The module that holds the program's sentences, if metacode needs them.
    pub rules: Option<ModuleId>,
    pub probes: Probes,
}

/// The functions of the runtime that every module may call, besides those in its code.
const ALWAYS_USED: [&str; 6] = ["at", "call_native", "stack_low", "grow", "enter", "run_program"];

/// The code of every function that can run, and which of them are called.
pub fn plan_reachable(conventions: &Conventions) -> (BTreeMap<FnId, Code>, FxHashSet<FnId>) {
    let (mut codes, mut pending) = (BTreeMap::new(), conventions.program.roots.clone());
    let mut called: FxHashSet<FnId> = pending.iter().copied().collect();
    while let Some(id) = pending.pop() {
        codes.entry(id).or_insert_with(|| {
            let mut code = plan::plan(conventions, id);
            tidy::tidy(&mut code);
            for_each_stmt(&mut code.body, &mut |stmt| {
                pending.extend(if let Stmt::Jump(callee, _) = stmt { Some(*callee) } else { None })
            });
            let callees = callees(&mut code);
            called.extend(&callees);
            pending.extend(callees);
            code
        });
    }
    (codes, called)
}

pub fn callees(code: &mut Code) -> Vec<FnId> {
    let mut callees = Vec::new();
    for_each_op(&mut code.body, &mut |op| {
        callees.extend(if let Op::Call(callee) | Op::Function(callee) = op {
            Some(*callee)
        } else {
            None
        })
    });
    callees
}

pub fn runtime_functions(code: &mut Code) -> FxHashSet<String> {
    let mut names: FxHashSet<String> = ALWAYS_USED.map(str::to_owned).into_iter().collect();
    for_each_op(&mut code.body, &mut |op| match op {
        Op::Pure(name) | Op::Runtime(name) => _ = names.insert((*name).to_owned()),
        _ => {}
    });
    names
}

impl<'p> Layout<'p> {
    pub fn new(
        conventions: Conventions<'p>,
        target: Target,
        codes: &mut BTreeMap<FnId, Code>,
        called: &FxHashSet<FnId>,
    ) -> Layout<'p> {
        let program = conventions.program;
        let mut names = Namespace::without(["std", "core", "refal_rt"]);
        let modules = program
            .modules
            .iter()
            .map(|module| names.claim(&cased(&module.name, Case::Snake, "module")))
            .collect();
        let mut spaces: Vec<Namespace> =
            program.modules.iter().map(|_| Namespace::default()).collect();
        let (hidden, functions, states, shared) = (
            vec![FxHashSet::default(); spaces.len()],
            Default::default(),
            Default::default(),
            Default::default(),
        );
        let typed = FxHashMap::default();
        let is_planned = |id: &FnId| codes.contains_key(id);
        let groups = conventions.loops.groups.iter();
        let groups = groups.map(|group| Vec::from_iter(group.iter().copied().filter(is_planned)));
        let members: FxHashMap<_, _> =
            groups.filter(|group| group.len() > 1).map(|group| (group[0], group)).collect();
        let hosts: FxHashMap<FnId, FnId> =
            members.iter().flat_map(|(&host, all)| all.iter().map(move |&id| (id, host))).collect();
        let mut layout = Layout {
            members,
            hosts,
            turns: FxHashSet::default(),
            apart: kept_apart(program, codes),
            conventions,
            target,
            modules,
            hidden,
            functions,
            typed,
            states,
            shared,
            rules: None,
            probes: Probes::new(program),
        };
        let planned: Vec<FnId> = codes.keys().copied().collect();

        // Public names are promised to users, so they come first, and may hide the runtime's.
        for &root in &program.roots {
            let base = if target == Target::Program {
                "main".into()
            } else {
                cased(&program[root].name, Case::Snake, "function")
            };
            let module = program[root].site.module.0 as usize;
            layout.functions.insert(root, spaces[module].claim(&base));
            layout.hidden[module].insert(base);
        }
        for &root in program.roots.iter().filter(|_| target != Target::Program) {
            let Function { name, site, .. } = &program[root];
            if program[site.module].interface.entry(name).is_some() {
                let base = cased(name, Case::Snake, "function") + "_untyped";
                let untyped = spaces[site.module.0 as usize].claim(&base);
                layout
                    .typed
                    .extend(layout.functions.insert(root, untyped).map(|name| (root, name)));
            }
        }
        for &id in &planned {
            let host = layout.hosts.get(&id).copied().unwrap_or(id);
            let module = program[host].site.module;
            let code = codes.get_mut(&id).expect("it is planned");
            runtime_functions(code).iter().for_each(|name| spaces[module.0 as usize].reserve(name));
            for_each_op(&mut code.body, &mut |op| {
                layout.rules = layout.rules.or((*op == Op::Rules).then_some(module))
            });
            layout.shared.extend(
                callees(code).into_iter().filter(|&callee| program[callee].site.module != module),
            );
        }
        // Every member of a shared loop must know its parameters by the same names.
        spaces
            .iter_mut()
            .for_each(|space| ["out", "next_call"].iter().for_each(|it| space.reserve(it)));
        for &id in planned.iter().filter(|id| called.contains(id) && !program.roots.contains(id)) {
            let (module, mut base) = (
                program[id].site.module.0 as usize,
                cased(&program[id].name, Case::Snake, "function"),
            );
            if layout.hidden[module].contains(&base)
                || (spaces[module].has(&base)
                    && matches!(program[id].linkage, Linkage::Entry | Linkage::Private))
            {
                base += "_fn";
            }
            layout.functions.insert(id, spaces[module].claim(&base));
        }
        for &host in &planned {
            let Some(members) = layout.members.get(&host) else { continue };
            let (space, name) =
                (&mut spaces[program[host].site.module.0 as usize], &program[host].name);
            let function = space.claim(&(cased(name, Case::Snake, "function") + "_loop"));
            let state = space.claim(&(cased(name, Case::Camel, "function") + "Loop"));
            let takes_turns = is_large(program, members);
            let mut variants = Namespace::of_variants();
            for &id in members {
                let member = if takes_turns {
                    space.claim(&(cased(&program[id].name, Case::Snake, "function") + "_turn"))
                } else {
                    variants.claim(&cased(&program[id].name, Case::Camel, "function"))
                };
                layout.turns.extend(takes_turns.then_some(id));
                layout.states.insert(id, [function.clone(), state.clone(), member]);
            }
        }
        layout
    }
}

/// Whether a loop of these members is too large to be one Rust function.
fn is_large(program: &Program, members: &[FnId]) -> bool {
    let weight: usize = members.iter().map(|&id| program[id].body.weight()).sum();
    program.max_weight.is_some_and(|most| weight > 3 * most || members.len() > 2 + most / 16)
}

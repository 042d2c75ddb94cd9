//! Names the modules of a program, and the functions and loops in each.

use rustc_hash::{FxHashMap, FxHashSet};

use super::data::DataNames;
use super::identifiers::{Case, Name, Namespace, cased};
use crate::graph::{FnId, Function, Linkage, ModuleId};
use crate::rust::code::{Code, Op, for_each_op};
use crate::rust::layout::{Layout, Target};
use crate::rust::print::spelling::{Fixed, Support};

/// A shared loop, as one of its members sees it.
pub struct LoopNames {
    pub function: Name,
    /// The enum of the next call.
    pub state: Name,
    /// The member's variant or, in a trampoline, its function.
    pub member: Name,
}

#[derive(Default)]
pub struct Names {
    modules: Vec<Name>,
    /// For each module, its public names, which may hide those of the runtime.
    public: Vec<Namespace>,
    /// The functions that are called, not only jumped to.
    pub functions: FxHashMap<FnId, Name>,
    /// The public names of the roots that have a signature.
    pub typed: FxHashMap<FnId, Name>,
    pub loops: FxHashMap<FnId, LoopNames>,
    pub data: DataNames,
}

/// The free functions that `code`, or what is written around it, may call.
fn free_functions(code: &Code) -> FxHashSet<&'static str> {
    use Support::*;
    let around = [CallNative, StackLow, Grow, Enter, RunProgram].map(Support::spelling);
    let mut names: FxHashSet<_> = around.into_iter().chain([Fixed::At.spelling()]).collect();
    for_each_op(&code.body, &mut |op| match op {
        Op::Runtime(function) if function.owner().is_none() => {
            _ = names.insert(function.spelling())
        }
        _ => {}
    });
    names
}

fn snake(function: &Function) -> String {
    cased(&function.name, Case::Snake, "function")
}

impl Names {
    pub fn new(layout: &Layout) -> Names {
        let modules = &layout.program.modules;
        let mut space = Namespace::without(["std", "core", "refal_rt"]);
        let mut names = Names::default();
        for module in modules {
            names.modules.push(space.claim(&cased(&module.name, Case::Snake, "module")));
            names.public.push(Namespace::default());
        }
        let mut spaces: Vec<Namespace> = modules.iter().map(|_| Namespace::default()).collect();
        // Public names are promised to users, so they come first.
        names.name_roots(layout, &mut spaces);
        for (&id, code) in &layout.codes {
            let space = &mut spaces[layout.home(id).0 as usize];
            free_functions(code).into_iter().for_each(|name| space.reserve(name));
        }
        // Every member of a shared loop must know its parameters by the same names.
        for space in &mut spaces {
            [Fixed::Out, Fixed::NextCall].iter().for_each(|it| space.reserve(it.spelling()));
        }
        names.name_functions(layout, &mut spaces);
        names.name_loops(layout, &mut spaces);
        names.data = DataNames::new(&layout.program.data, &spaces);
        names
    }

    fn name_roots(&mut self, layout: &Layout, spaces: &mut [Namespace]) {
        let (program, is_main) = (layout.program, layout.target == Target::Program);
        for &root in &program.roots {
            let base = if is_main { "main".into() } else { snake(&program[root]) };
            let module = program[root].site.module.0 as usize;
            self.functions.insert(root, spaces[module].claim(&base));
            self.public[module].reserve(&base);
        }
        for &root in program.roots.iter().filter(|_| !is_main) {
            let function @ Function { name, site, .. } = &program[root];
            if program[site.module].interface.entry(name).is_some() {
                let untyped = spaces[site.module.0 as usize].claim(&(snake(function) + "_untyped"));
                self.typed.extend(self.functions.insert(root, untyped).map(|name| (root, name)));
            }
        }
    }

    fn name_functions(&mut self, layout: &Layout, spaces: &mut [Namespace]) {
        for &id in layout.codes.keys().filter(|id| layout.called.contains(id)) {
            let function = &layout.program[id];
            let (module, mut base) = (function.site.module.0 as usize, snake(function));
            let is_written = matches!(function.linkage, Linkage::Entry | Linkage::Private);
            if self.public[module].has(&base) || (spaces[module].has(&base) && is_written) {
                base += "_fn";
            }
            self.functions.entry(id).or_insert_with(|| spaces[module].claim(&base));
        }
    }

    fn name_loops(&mut self, layout: &Layout, spaces: &mut [Namespace]) {
        let camel = |id: FnId| cased(&layout.program[id].name, Case::Camel, "function");
        for (&head, shared) in &layout.loops {
            let space = &mut spaces[layout.home(head).0 as usize];
            let function = space.claim(&(snake(&layout.program[head]) + "_loop"));
            let state = space.claim(&(camel(head) + "Loop"));
            let mut variants = Namespace::of_variants();
            for &id in &shared.members {
                let member = if shared.is_trampoline {
                    space.claim(&(snake(&layout.program[id]) + "_turn"))
                } else {
                    variants.claim(&camel(id))
                };
                let (function, state) = (function.clone(), state.clone());
                self.loops.insert(id, LoopNames { function, state, member });
            }
        }
    }

    pub fn module(&self, id: ModuleId) -> &Name {
        &self.modules[id.0 as usize]
    }

    /// Whether an entry function of the module has this name.
    pub fn is_public(&self, module: ModuleId, name: &str) -> bool {
        self.public[module.0 as usize].has(name)
    }

    /// The names that the body of `id` uses, and its locals must leave alone.
    pub fn used_by(&self, layout: &Layout, id: FnId) -> FxHashSet<&str> {
        let code = &layout.codes[&id];
        let itself = layout.conventions.checks_stack(id).then_some(id);
        let called =
            code.callees().into_iter().chain(itself).filter_map(|it| self.functions.get(&it));
        let loops = code.jumps().into_iter().chain([id]).filter_map(|it| self.loops.get(&it));
        let own = called.chain(loops.flat_map(|it| [&it.function, &it.member])).map(Name::as_str);
        let mut names: FxHashSet<&str> = free_functions(code);
        names.extend(own.chain([Fixed::NextCall.spelling()]));
        names
    }
}

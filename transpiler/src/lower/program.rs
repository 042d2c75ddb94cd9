//! Makes one program of Refal-graphs from classic modules.
//!
//! Their functions keep their order, so that the graph and the rules number them alike. Those that
//! are defined elsewhere follow.

use refal_rt::Symbol;
use rustc_hash::FxHashMap;

use super::classic::{self, Origin};
use super::sentences::{Scope, lower_body};
use super::{header, rules};
use crate::graph::{Callee, End, FnId, Function, Item, Linkage, ModuleId, Node, Program, Site};
use crate::resolve::Goal;
use crate::resolve::resolved::{DefId, Target};
use crate::source::Span;

/// Where the functions of classic modules are in the graph.
#[derive(Default)]
pub struct FunctionIds {
    pub written: FxHashMap<DefId, FnId>,
    /// Each module that names an entry with `&` has a function for it. This is the first.
    made: FxHashMap<Symbol, FnId>,
}

struct Builder<'a> {
    modules: &'a [classic::Module],
    ids: FunctionIds,
    program: Program,
    /// The functions that no module defines: the native ones, and any that is called.
    external: FxHashMap<Box<str>, FnId>,
    current: ModuleId,
}

/// Each function with its id and its module.
fn numbered(
    modules: &[classic::Module],
) -> impl Iterator<Item = (FnId, (ModuleId, &classic::Function))> {
    let modules = modules.iter().zip((0..).map(ModuleId));
    let all = modules.flat_map(|(module, id)| module.functions.iter().map(move |it| (id, it)));
    (0..).map(FnId).zip(all)
}

impl FunctionIds {
    pub fn of(modules: &[classic::Module]) -> FunctionIds {
        let mut ids = FunctionIds::default();
        for (id, (_, function)) in numbered(modules) {
            match function.origin {
                Origin::Written(definition) => ids.written.entry(definition).or_insert(id),
                Origin::Made(_, symbol) => ids.made.entry(symbol).or_insert(id),
            };
        }
        ids
    }
}

/// `goal` is the one that the modules have been resolved for.
pub fn lower_to_graph(modules: &[classic::Module], goal: Goal) -> Program {
    let mut program = Program { counts_steps: true, ..Program::default() };
    program.modules = modules.iter().map(|module| header::module(&module.header)).collect();
    let (ids, external) = (FunctionIds::of(modules), FxHashMap::default());
    let mut builder = Builder { modules, ids, program, external, current: ModuleId(0) };
    numbered(modules).for_each(|(id, (module, function))| builder.declare(id, module, function));
    builder.program.roots = match goal {
        Goal::Program => builder.program.start().into_iter().collect(),
        Goal::Library | Goal::Fragment | Goal::Prompt => builder.program.entries(),
    };
    if goal == Goal::Library {
        builder.bind_natives();
    } else if goal == Goal::Program {
        builder.program.modules.iter_mut().for_each(|module| module.interface.natives.clear());
    }
    for (id, (module, definition)) in numbered(modules) {
        let mut function = builder.program[id].clone();
        builder.current = module;
        lower_body(&definition.sentences, &mut function, &mut builder);
        builder.program[id] = function;
    }
    let mut program = builder.program;
    let bound = program.modules.iter().filter(|_| goal == Goal::Library);
    let natives = bound.flat_map(|module| &module.interface.natives).map(|native| &*native.name);
    let mut rules = rules::of(modules);
    rules.modules.extend(rules::of_natives(natives));
    program.rules = Some(rules.into());
    program
}

impl Builder<'_> {
    fn declare(&mut self, id: FnId, module: ModuleId, function: &classic::Function) {
        self.current = module;
        let linkage = match function.origin {
            Origin::Written(_) if function.is_entry => Linkage::Entry,
            Origin::Written(_) => Linkage::Private,
            Origin::Made(_, symbol) if self.ids.made[&symbol] == id => Linkage::Value(symbol),
            Origin::Made(..) => Linkage::Derived,
        };
        let declared = Function::new(&function.name.text, linkage, self.site(function.name.span));
        self.program.add(Function { comment: function.comment.as_str().into(), ..declared });
    }

    fn bind_natives(&mut self) {
        for module in (0..self.modules.len() as u32).map(ModuleId) {
            for native in self.program[module].interface.natives.clone() {
                let site = Site { module, line: native.line };
                let id = self.program.add(Function::new(&native.name, Linkage::Extern, site));
                // `Mu` finds entries. This one is no root, so it stays only where `Mu` needs it.
                let mut for_mu = Function::new(&native.name, Linkage::Entry, site);
                let call = Item::call(Callee::Function(id), for_mu.argument(), site);
                for_mu.body = Node::leaf(End::Return(vec![call]));
                self.program.add(for_mu);
                self.external.insert(native.name.into(), id);
            }
        }
    }
}

impl Scope for Builder<'_> {
    fn callee(&mut self, callee: &classic::Callee, site: Site) -> Callee {
        Callee::Function(match callee {
            classic::Callee::Made(symbol) => self.ids.made[symbol],
            classic::Callee::Written(_, Target::Defined(id)) => self.ids.written[id],
            classic::Callee::Written(_, Target::Builtin(builtin)) => {
                return Callee::Builtin(*builtin);
            }
            classic::Callee::Written(name, Target::External) => {
                let declare = || self.program.add(Function::new(name, Linkage::Extern, site));
                *self.external.entry(name.clone()).or_insert_with(declare)
            }
        })
    }

    fn site(&self, span: Span) -> Site {
        let source = &self.modules[self.current.0 as usize].header.source;
        Site { module: self.current, line: source.site(span.start) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::extensions::lower_extensions;
    use super::*;
    use crate::graph::{Side, Step};
    use crate::load::Unit;
    use crate::resolve::resolve;

    fn graph(texts: &[&str]) -> Program {
        let units: Vec<_> = texts.iter().map(|text| Unit::of_text(text)).collect();
        let (modules, _) = resolve(&units, Goal::Fragment).unwrap();
        lower_to_graph(&lower_extensions(&modules).unwrap(), Goal::Fragment)
    }

    #[test]
    fn modules_that_share_a_function_share_its_value() {
        let program = graph(&["$ENTRY F { = &F; }", "$EXTERN F, Far; $ENTRY G { = &F <Far>; }"]);
        let linkages: Vec<_> = program.functions.iter().map(|it| it.linkage).collect();
        use Linkage::{Derived, Entry, Extern, Value};
        assert!(matches!(linkages[..], [Entry, Value(_), Entry, Derived, Extern]));
    }

    #[test]
    fn both_ends_of_a_pattern_are_matched_before_any_search() {
        let program = graph(&["$ENTRY F { t.A e.B t.C e.D t.E = ; }"]);
        let End::Branch(sentences) = &program.functions[0].body.end else { panic!() };
        assert!(matches!(
            sentences[0].steps[..],
            [
                Step::Take { side: Side::Left, .. },
                Step::Take { side: Side::Right, .. },
                Step::Search { .. },
                Step::Take { side: Side::Left, .. }
            ]
        ));
    }
}

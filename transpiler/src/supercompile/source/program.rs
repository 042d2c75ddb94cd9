//! The source program with its analyses. Nothing in it changes while it is driven.

use std::cell::OnceCell;

use refal_rt::generated::Site as RuntimeSite;

use super::code::Code;
use super::continuations::{Continuations, Role};
use super::equivalence;
use super::executable::Executables;
use super::pseudo::{Pseudo, pseudo};
use super::store::Store;
use crate::graph::purity::Purity;
use crate::graph::{Callee, Cycles, FnId, Module, MuScope, Program, Site};

pub struct Source<'p> {
    /// It has its output formats.
    pub program: &'p Program,
    pub continuations: &'p Continuations,
    pub cycles: Cycles,
    pub mu: MuScope,
    pub purity: Purity,
    pub store: Store<'p>,
    pub executables: Executables,
    code: Vec<OnceCell<Code<'p>>>,
    /// For each function, the first one that is the same as it.
    classes: OnceCell<Vec<FnId>>,
    pseudos: Vec<Option<Pseudo>>,
    modules: Vec<&'static refal_rt::generated::Module>,
}

impl<'p> Source<'p> {
    pub fn new(program: &'p Program, continuations: &'p Continuations) -> Source<'p> {
        let cycles = Cycles::of_calls(program);
        Source {
            program,
            continuations,
            mu: MuScope::new(program),
            purity: Purity::of(program, &cycles),
            store: Store::new(program),
            executables: Executables::default(),
            cycles,
            code: program.ids().map(|_| OnceCell::new()).collect(),
            classes: OnceCell::new(),
            pseudos: program.functions.iter().map(pseudo).collect(),
            modules: program.modules.iter().map(Module::for_runtime).collect(),
        }
    }

    pub fn code(&self, id: FnId) -> &Code<'p> {
        self.code[id.0 as usize].get_or_init(|| Code::new(self.program, id))
    }

    pub fn are_same(&self, a: FnId, b: FnId) -> bool {
        let classes = || self.classes.get_or_init(|| equivalence::classes(self.program, false));
        a == b || classes()[a.0 as usize] == classes()[b.0 as usize]
    }

    pub fn pseudo(&self, callee: Callee) -> Option<Pseudo> {
        self.pseudos[callee.function()?.0 as usize]
    }

    /// What part of another function it is, if it is a continuation.
    pub fn role(&self, callee: Callee) -> Option<Role> {
        self.continuations.role(callee.function()?)
    }

    pub fn runtime_site(&self, site: Site) -> RuntimeSite {
        self.modules[site.module.0 as usize].line(site.line)
    }
}

//! Which modules make a program. No manifest says so, and a folder may hold any number of them.
//!
//! Each module with `Go` starts one. It has the modules beside it if it is its folder's program, as
//! for the command, and those that it needs: by `*$FROM`, or else the nearest that export the name.
//! A module in no such program is a library, with what it needs and the modules beside it that need it.

use std::path::{Path, PathBuf};

use refal_rt::compiler::builtin_named;
use rustc_hash::{FxHashMap, FxHashSet};

use super::index::Role;
use super::modules::{Module, is_type};
use crate::load::APART;

pub struct Program {
    /// The first is where it starts.
    pub members: Vec<usize>,
    /// Those that the command would have to be given, as no `*$FROM` leads to them.
    pub listed: Vec<usize>,
}

#[derive(Default)]
pub struct Programs {
    pub modules: Vec<Module>,
    pub all: Vec<Program>,
    /// For each module, the programs that have it. The first is the one that it is checked in.
    pub of_module: Vec<Vec<usize>>,
    /// For each file, the modules that have it.
    pub of_file: FxHashMap<PathBuf, Vec<usize>>,
}

struct Finder<'a> {
    modules: &'a [Module],
    roots: &'a [PathBuf],
    /// For each module, in the order of their names.
    needs: Vec<Vec<&'a str>>,
    entries: Vec<Vec<&'a str>>,
    has_go: Vec<bool>,
    /// Only the modules that a folder would offer.
    exporters: FxHashMap<&'a str, Vec<usize>>,
    in_folder: FxHashMap<&'a Path, Vec<usize>>,
}

/// A program while it grows.
#[derive(Default)]
struct Growing<'a> {
    members: Vec<usize>,
    listed: Vec<usize>,
    taken: FxHashSet<usize>,
    exported: FxHashSet<&'a str>,
    /// What the `*$FROM` lines of its members name.
    named: Vec<usize>,
    /// How many members have had their needs met.
    met: usize,
}

impl Programs {
    /// A module outside the `roots` has only what it names, and what it needs of its own folder.
    pub fn new(modules: Vec<Module>, roots: &[PathBuf]) -> Programs {
        let finder = Finder::new(&modules, roots);
        let (mut all, mut of_module) = (Vec::new(), vec![Vec::new(); modules.len()]);
        let mut starts = Vec::from_iter(0..modules.len());
        starts.sort_by_cached_key(|&it| {
            (!finder.has_go[it], finder.is_apart(it), modules[it].path().iter().count())
        });
        for start in starts {
            if finder.has_go[start] || of_module[start].is_empty() {
                let program = finder.program(start);
                program.members.iter().for_each(|&member| of_module[member].push(all.len()));
                all.push(program);
            }
        }
        let mut of_file = FxHashMap::<_, Vec<_>>::default();
        for ((at, module), programs) in modules.iter().enumerate().zip(&mut of_module) {
            programs.sort_by_key(|&program| {
                let start = all[program].members[0];
                (!finder.has_go[start], start != at, modules[start].folder() != module.folder())
            });
            module
                .files
                .iter()
                .for_each(|it| of_file.entry(it.path().into()).or_default().push(at));
        }
        Programs { modules, all, of_module, of_file }
    }

    pub fn modules_of(&self, file: &Path) -> &[usize] {
        self.of_file.get(file).map_or(&[], Vec::as_slice)
    }

    /// The members of all programs that have one of the `modules`, each once.
    pub fn around(&self, modules: &[usize]) -> Vec<usize> {
        let programs = self.having(modules).into_iter();
        let (members, mut seen) =
            (programs.flat_map(|it| &self.all[it].members), FxHashSet::default());
        members.copied().filter(|member| seen.insert(*member)).collect()
    }

    pub fn having(&self, modules: &[usize]) -> Vec<usize> {
        let (programs, mut seen) =
            (modules.iter().flat_map(|&it| &self.of_module[it]), FxHashSet::default());
        programs.copied().filter(|program| seen.insert(*program)).collect()
    }
}

impl<'a> Finder<'a> {
    fn new(modules: &'a [Module], roots: &'a [PathBuf]) -> Finder<'a> {
        let those = |test: fn(&Module, &str) -> bool| {
            Vec::from_iter(modules.iter().map(|module| {
                let mut names = Vec::from_iter(module.names().filter(|name| test(module, name)));
                names.sort_unstable();
                names
            }))
        };
        let (needs, entries) = (those(Module::needs), those(Module::exports));
        let has_go = Vec::from_iter(modules.iter().map(Module::has_go));
        let mut exporters = FxHashMap::<_, Vec<_>>::default();
        let mut in_folder = FxHashMap::<_, Vec<_>>::default();
        for (at, module) in modules.iter().enumerate().filter(|(_, module)| module.is_ref()) {
            in_folder.entry(module.folder()).or_default().push(at);
            for name in entries[at].iter().filter(|_| !has_go[at]) {
                exporters.entry(*name).or_default().push(at);
            }
        }
        Finder { modules, roots, needs, entries, has_go, exporters, in_folder }
    }

    fn root(&self, module: usize) -> Option<&'a Path> {
        let path = self.modules[module].path();
        self.roots.iter().map(PathBuf::as_path).find(|root| path.starts_with(root))
    }

    fn is_apart(&self, module: usize) -> bool {
        let folder = self.modules[module].folder();
        let within = self.root(module).and_then(|root| folder.strip_prefix(root).ok());
        within.is_some_and(|it| it.iter().any(|name| APART.iter().any(|apart| name == *apart)))
    }

    fn beside(&self, module: usize) -> impl Iterator<Item = usize> + Clone {
        self.in_folder.get(self.modules[module].folder()).into_iter().flatten().copied()
    }

    /// Whether the command, given its folder, would take it for the program.
    fn is_main(&self, start: usize) -> bool {
        let (folder, starts) =
            (self.modules[start].folder(), self.beside(start).filter(|&it| self.has_go[it]));
        let named = |name| starts.clone().find(|&it| self.modules[it].path().file_stem() == name);
        let only = || starts.clone().next().filter(|_| starts.clone().nth(1).is_none());
        let is_in_project = self.root(start).is_some_and(|root| {
            root == folder || !APART.iter().any(|apart| folder.ends_with(apart))
        });
        is_in_project
            && named(Some("main".as_ref())).or_else(|| named(folder.file_name())).or_else(only)
                == Some(start)
    }

    fn program(&self, start: usize) -> Program {
        let mut program = Growing::default();
        self.take(&mut program, start, true);
        if self.has_go[start] && self.is_main(start) {
            for other in self.beside(start).filter(|&it| !self.has_go[it]) {
                self.take(&mut program, other, true);
            }
        }
        while program.met < program.members.len() {
            while let Some(&user) = program.members.get(program.met) {
                program.met += 1;
                self.meet_needs(&mut program, user);
            }
            if program.members.iter().any(|&it| self.modules[it].may_call_by_name()) {
                self.take_those_named_by_words(&mut program);
            }
            if !self.has_go[start] && self.modules[start].is_ref() {
                for other in self.beside(start).filter(|&it| !self.has_go[it]) {
                    let is_user = self.needs[other].iter().any(|it| program.exported.contains(it));
                    if is_user && !self.clashes(&program, other) {
                        self.take(&mut program, other, true);
                    }
                }
            }
        }
        let tested = self.tested(&program);
        Program { members: [program.members, tested].concat(), listed: program.listed }
    }

    /// The modules with `Go` whose other entries it needs, as a test of them may. They count for
    /// names, and are not checked with it.
    fn tested(&self, program: &Growing) -> Vec<usize> {
        let start = program.members[0];
        let needs = program.members.iter().flat_map(|&member| &self.needs[member]);
        let unmet =
            Vec::from_iter(needs.filter(|it| !is_type(it) && !program.exported.contains(*it)));
        let is_tested = |&it: &usize| {
            self.has_go[it]
                && !program.taken.contains(&it)
                && unmet.iter().any(|name| self.modules[it].exports(name))
                && self.root(start).is_some_and(|root| self.modules[it].path().starts_with(root))
                && !self.is_apart(it)
        };
        let may_test = !unmet.is_empty() && self.is_apart(start);
        (0..self.modules.len()).take_while(|_| may_test).filter(is_tested).collect()
    }

    fn take(&self, program: &mut Growing<'a>, module: usize, is_listed: bool) {
        if program.taken.insert(module) {
            program.members.push(module);
            program.listed.extend(is_listed.then_some(module));
            program.exported.extend(&self.entries[module]);
            program.named.extend(&self.modules[module].imports);
        }
    }

    fn clashes(&self, program: &Growing, module: usize) -> bool {
        self.entries[module].iter().any(|name| !is_type(name) && program.exported.contains(name))
    }

    fn meet_needs(&self, program: &mut Growing<'a>, user: usize) {
        let module = &self.modules[user];
        if module.names().all(|name| !module.defines(name)) {
            module.imports.iter().for_each(|&import| self.take(program, import, false));
        }
        for name in &self.needs[user] {
            if program.exported.contains(name) {
                continue;
            }
            let mut named = module.imports.iter().chain(&program.named).copied();
            match named.find(|&it| self.modules[it].exports(name)) {
                Some(import) => self.take(program, import, false),
                None if is_type(name) && !self.has_go[program.members[0]] => {
                    let beside = self.nearest(user, name, false).into_iter().next();
                    let beside = beside.filter(|&it| !self.clashes(program, it));
                    beside.into_iter().for_each(|it| self.take(program, it, true));
                }
                None if is_type(name) => {}
                None => {
                    let is_supplied = module.library_of(name).is_some()
                        || module.roles(name).has(Role::Native)
                        || builtin_named(name.as_bytes()).is_some();
                    let nearest = self.nearest(user, name, !is_supplied);
                    nearest.into_iter().for_each(|it| self.take(program, it, true));
                }
            }
        }
    }

    /// If several are as near, the program has them all, and linking names them.
    fn nearest(&self, user: usize, name: &str, may_be_far: bool) -> Vec<usize> {
        let (folder, root) = (self.modules[user].folder(), self.root(user).filter(|_| may_be_far));
        let nearness = |&other: &usize| {
            let own = self.modules[other].folder();
            let common = own.iter().zip(folder).take_while(|(a, b)| a == b).count();
            (own == folder || root.is_some_and(|root| own.starts_with(root)))
                .then(|| (own == folder, common, !self.is_apart(other)))
        };
        let all = self.exporters.get(name).into_iter().flatten().copied();
        let best = all.clone().filter_map(|it| nearness(&it)).max();
        all.filter(|it| best.is_some() && nearness(it) == best).collect()
    }

    /// `Mu` needs no `$EXTERN`.
    fn take_those_named_by_words(&self, program: &mut Growing<'a>) {
        let start = program.members[0];
        let (folder, is_in_root) = (self.modules[start].folder(), self.root(start).is_some());
        let files = Vec::from_iter(program.members.iter().flat_map(|&it| &self.modules[it].files));
        let words = files.iter().flat_map(|file| file.index.words.iter().map(|it| file.name(*it)));
        for word in words {
            let Some(exporters) = self.exporters.get(word) else { continue };
            let is_offered = |other: &usize| {
                let own = self.modules[*other].folder();
                own == folder || (is_in_root && own.starts_with(folder))
            };
            let named = exporters.iter().copied().find(|it| program.named.contains(it));
            let other = named.or_else(|| exporters.iter().copied().find(is_offered));
            if let Some(other) =
                other.filter(|&it| !program.exported.contains(word) && !self.clashes(program, it))
            {
                // The loader takes it if that does no harm, and if a line names it.
                self.take(program, other, false);
            }
        }
    }
}

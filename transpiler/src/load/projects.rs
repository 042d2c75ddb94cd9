//! Finds the programs whose tests a command line means.
//!
//! A folder is a project. Its program or library is loaded as for any other command. Then each
//! further module that has tests is loaded with what it needs of the project, and so is each program
//! in `tests` that has a `.out` file.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::folder::Folder;
use super::loader::{Loader, Tests};
use super::unit::Unit;
use crate::source::Kind;
use crate::source::diagnostic::Diagnostics;

const TESTS: [&str; 2] = ["tests", "test"];

/// Modules that are linked together. None has `Go` as an entry.
pub struct Group {
    pub units: Vec<Unit>,
    /// For each, whether its tests are to be run with this group.
    pub is_tested: Vec<bool>,
    /// For each, whether it is a part of the project, and not only of its tests.
    pub is_covered: Vec<bool>,
    /// The `.out` file of the first, if that is a program which is a test.
    pub output: Option<PathBuf>,
}

#[derive(Default)]
struct Projects {
    /// What is loaded as for any other command.
    usual: Vec<PathBuf>,
    /// All the modules that have been named, or are in a folder that has been.
    modules: Vec<PathBuf>,
    /// The identities of those in a folder of tests.
    in_tests: FxHashSet<PathBuf>,
    offered: Vec<PathBuf>,
}

impl Loader<'_> {
    /// Each module's tests are in one group. Modules get the functions of their tests from now on.
    pub fn load_tested(
        &mut self,
        names: &[PathBuf],
        mut visit: impl FnMut(Result<Group, Diagnostics>),
    ) {
        self.tests = Tests::WithoutGo;
        let sources = self.search.sources;
        let Projects { usual, modules, in_tests, offered } = self.projects(names);
        let named = FxHashSet::from_iter(modules.iter().map(|path| sources.identity(path)));
        let mut seen = FxHashSet::default();
        let group = |units: Vec<Unit>, seen: &mut FxHashSet<PathBuf>, takes_all: bool| {
            let identities =
                Vec::from_iter(units.iter().map(|it| sources.identity(&it.source.path)));
            let mut is_new =
                |it: &PathBuf| (takes_all || named.contains(it)) && seen.insert(it.clone());
            let is_covered =
                |(unit, it): (&Unit, _)| !(unit.is_built_in() || in_tests.contains(it));
            Group {
                is_tested: identities.iter().map(&mut is_new).collect(),
                is_covered: units.iter().zip(&identities).map(is_covered).collect(),
                units,
                output: None,
            }
        };
        let output_of = |module: &Path| {
            let output = module.with_extension("out");
            let is_test = in_tests.contains(&sources.identity(module));
            (is_test && sources.kind(&output) == Some(Kind::File)).then_some(output)
        };
        let are_apart = usual.iter().all(|name| self.is_folder(name));
        for names in usual.chunks(if are_apart { 1 } else { usual.len() }) {
            let loaded = self.read_listed(names).map(|mut units| {
                self.offered.extend(offered.iter().filter(|_| usual.len() > 1).cloned());
                self.add_imports(&mut units);
                group(units, &mut seen, true)
            });
            visit(loaded);
        }
        for module in &modules {
            let output = output_of(module);
            if output.is_none()
                && (seen.contains(&sources.identity(module)) || !self.has_tests(module))
            {
                continue;
            }
            visit(self.read_listed(std::slice::from_ref(module)).map(|mut units| {
                self.offered.clone_from(&offered);
                self.add_imports(&mut units);
                Group { output, ..group(units, &mut seen, false) }
            }));
        }
    }

    fn has_tests(&mut self, module: &Path) -> bool {
        let source = self.search.sources.read(module);
        source.is_ok_and(|source| !self.parse(source).tests.is_empty())
    }

    fn projects(&mut self, names: &[PathBuf]) -> Projects {
        let (sources, mut all) = (self.search.sources, Projects::default());
        let is_of_tests = |folder: &Path| {
            let identity = sources.identity(&Path::new(".").join(folder));
            identity.file_name().is_some_and(|name| TESTS.iter().any(|it| name == *it))
        };
        for name in names {
            let folder = self.is_folder(name).then(|| Folder::read(sources, name).ok()).flatten();
            let module = self.search.module("".as_ref(), name).filter(|_| folder.is_none());
            let place = module.as_deref().and_then(Path::parent).unwrap_or(name);
            // As far as the name goes, and one step further.
            let tests = place.ancestors().take_while(|it| *it == place || it.is_relative());
            let tests = tests.filter(|_| folder.is_none() || is_of_tests(place));
            let tests =
                tests.filter(|_| folder.is_some() || module.is_some()).find(|it| is_of_tests(it));
            let modules = folder.iter().flat_map(Folder::modules).chain(module.as_deref());
            for module in modules.filter(|_| folder.is_some() || tests.is_some()) {
                let inner = module.strip_prefix(name).unwrap_or(module).parent();
                let mut inner = inner.into_iter().flatten();
                if tests.is_some() || inner.any(|name| TESTS.iter().any(|it| name == *it)) {
                    all.in_tests.insert(sources.identity(module));
                }
                all.modules
                    .extend((!all.modules.iter().any(|it| it == module)).then(|| module.into()));
            }
            let project = tests.and_then(|tests| Folder::read(sources, &parent(tests)).ok());
            all.offered.extend(project.iter().chain(&folder).flat_map(Folder::usable));
            if tests.is_none() && folder.is_none_or(|it| it.selection(true).is_ok()) {
                all.usual.push(name.clone());
            }
        }
        all
    }
}

fn parent(folder: &Path) -> PathBuf {
    match (folder.file_name(), folder.parent()) {
        (Some(_), Some(parent)) if parent.as_os_str().is_empty() => ".".into(),
        (Some(_), Some(parent)) => parent.into(),
        _ => folder.join("..").components().skip_while(|it| it.as_os_str() == ".").collect(),
    }
}

//! Reads the listed modules, and those that their `*$FROM` comments lead to.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use refal_rt::generated::Chars;
use rustc_hash::{FxHashMap, FxHashSet};

use super::built_in::{LIBRARY_EX, built_in};
use super::folder::{Folder, Selection, has_go};
use super::library::{Primitives, import_all};
use super::paths::{has_extension, is_scheme, without_rsl};
use super::search::Search;
use super::standard::{self, module_named};
use super::unit::Unit;
use super::{choice, list};
use crate::source::diagnostic::{Diagnostics, Problem};
use crate::source::{Kind, Source, Sources, Span, with_added_extension};
use crate::syntax::ast::Name;
use crate::syntax::directive::Import;

/// What Refal-5λ calls the module of its built-in functions.
const BUILTINS: &str = "Library";

/// What becomes of `*$TEST`.
#[derive(Clone, Copy, PartialEq)]
pub enum Tests {
    Comments,
    Functions,
    /// The same, and `Go` is no entry, so that one program can use the module of another.
    WithoutGo,
}

pub struct Loader<'a> {
    chars: Chars,
    pub search: Search<'a>,
    pub primitives: Primitives,
    pub tests: Tests,
    /// The modules of listed folders that the program takes only if it needs them.
    pub(super) offered: Vec<PathBuf>,
}

impl<'a> Loader<'a> {
    /// Modules are also looked for in `folders`.
    pub fn new(sources: &'a dyn Sources, chars: Chars, folders: &'a [PathBuf]) -> Loader<'a> {
        let search = Search::new(sources, folders);
        let (primitives, tests) = (Primitives::InRust, Tests::Comments);
        Loader { chars, search, primitives, tests, offered: Vec::new() }
    }

    pub fn sources(&self) -> &'a dyn Sources {
        self.search.sources
    }

    /// The listed modules, and then those that they name.
    pub fn load(&mut self, names: &[PathBuf]) -> Result<Vec<Unit>, Diagnostics> {
        let mut units = self.read_listed(names)?;
        self.add_imports(&mut units);
        Ok(units)
    }

    /// As `load`, but a lone folder gives each of its programs, and so each module at least once.
    pub fn load_each(
        &mut self,
        names: &[PathBuf],
        mut visit: impl FnMut(Result<Vec<Unit>, Diagnostics>),
    ) {
        let sources = self.search.sources;
        let folder = match names {
            [only] if self.is_folder(only) => Folder::read(sources, only).ok(),
            _ => None,
        };
        let Some(folder) = folder else { return visit(self.load(names)) };
        let (mut seen, mut usual) = (FxHashSet::default(), folder.selection(true).ok());
        for module in folder.modules() {
            while !seen.contains(&sources.identity(module)) {
                let Selection { listed, offered } =
                    usual.take().unwrap_or_else(|| folder.around(module));
                seen.extend(listed.iter().map(|path| sources.identity(path)));
                let mut units = self.read_listed(&listed);
                if let Ok(units) = &mut units {
                    self.offered = offered;
                    self.add_imports(units);
                    seen.extend(units.iter().map(|unit| sources.identity(&unit.source.path)));
                }
                visit(units);
            }
        }
    }

    /// Whether the name means a folder. With no slash at its end, a module of that name comes first.
    pub fn is_folder(&mut self, name: &Path) -> bool {
        let is_marked =
            name.file_name().is_none() || name.as_os_str().as_encoded_bytes().ends_with(b"/");
        self.search.sources.kind(name) == Some(Kind::Folder)
            && (is_marked
                || (self.search.module("".as_ref(), name).is_none()
                    && built_in(name, "ref").is_none()))
    }

    /// A name that is no file may be a folder, or a list as for `refgo`.
    pub fn read_listed(&mut self, names: &[PathBuf]) -> Result<Vec<Unit>, Diagnostics> {
        let (mut units, mut folders, mut diagnostics) =
            (Vec::new(), Vec::new(), Diagnostics::default());
        self.offered.clear();
        for name in names {
            let parts = list::parts(name, &mut |part| {
                self.search.module("".as_ref(), part).is_some() || self.is_folder(part)
            });
            for part in parts.map_err(|cause| diagnostics.error(cause, None)).unwrap_or_default() {
                if self.is_folder(&part) {
                    folders.push((units.len(), part));
                    continue;
                }
                match self.read_module(&part) {
                    Ok(source) => units.push(self.parse(source)),
                    Err(cause) => diagnostics.error(cause, None),
                }
            }
        }
        let files = units.len();
        for (place, name) in folders {
            let place = place + units.len() - files;
            match self.read_folder(&name, &units) {
                Ok(more) => _ = units.splice(place..place, more),
                Err(cause) => diagnostics.error(cause, None),
            }
        }
        if diagnostics.has_errors() { Err(diagnostics) } else { Ok(units) }
    }

    /// What a folder adds to the modules that are `known`. It adds a program only if they have none.
    fn read_folder(&mut self, name: &Path, known: &[Unit]) -> Result<Vec<Unit>, String> {
        let sources = self.search.sources;
        let Selection { mut listed, offered } =
            Folder::read(sources, name)?.selection(!known.iter().any(has_go))?;
        let known = FxHashSet::from_iter(known.iter().map(|it| sources.identity(&it.source.path)));
        listed.retain(|path| !known.contains(&sources.identity(path)));
        // A new file in it may change the program.
        self.search.found.insert(name.into());
        self.offered.extend(offered);
        listed.iter().map(|path| Ok(self.parse(sources.read(path)?))).collect()
    }

    /// Whether a listed folder has further modules, which `add_imports` may take.
    pub fn has_offers(&self) -> bool {
        !self.offered.is_empty()
    }

    /// The built-in `LibraryEx` comes last, and exports only what no other module does.
    pub fn add_imports(&mut self, units: &mut Vec<Unit>) {
        let listed = units.len();
        let named = self.add_candidates(units);
        choice::keep_those_used(units, named, listed);
        self.add_standard_library(units);
        choice::add_library_ex(units);
    }

    /// Gives the modules what they use of it. A module of the user's takes the place of its own.
    pub fn add_standard_library(&mut self, units: &mut [Unit]) {
        let own = Vec::from_iter(units.iter().map(|unit| unit.source.name()));
        for Unit { source, syntax, libraries, .. } in &mut *units {
            for (import, place) in syntax.imports() {
                if let Some(module) = module_named(&import.name)
                    && !own.contains(&import.name)
                    && self.search.imported(&source.path, &import.words).is_none()
                {
                    libraries.push(standard::Import { module, place, is_included: false });
                }
            }
        }
        import_all(units, self.primitives);
    }

    pub fn parse(&mut self, source: Source) -> Unit {
        let has_tests = self.tests != Tests::Comments;
        let mut unit = Unit::parse_with(source, self.chars, has_tests, &mut self.search);
        let functions = unit.syntax.functions.iter_mut().filter(|_| self.tests == Tests::WithoutGo);
        functions.for_each(|it| it.is_entry &= !matches!(&*it.name.text, "Go" | "GO"));
        unit
    }

    fn read_module(&mut self, name: &Path) -> Result<Source, String> {
        match self.search.module("".as_ref(), name) {
            Some(path) if is_scheme(&path) => {
                Err(format!("{} sets tasks, and is no module: give it with --task", path.display()))
            }
            Some(path) => self.search.sources.read(&path),
            None => built_in(name, "ref").ok_or_else(|| self.why_missing(name)),
        }
    }

    fn why_missing(&self, name: &Path) -> String {
        let (shown, Search { sources, folders, .. }) = (name.display(), &self.search);
        if name.to_str().and_then(module_named).is_some() {
            format!(
                "there is no file {shown}; a module gets the library's with `$INCLUDE \"{shown}\";`"
            )
        } else if has_extension(name, "rsl")
            || sources.kind(&with_added_extension(name, "rsl")) == Some(Kind::File)
        {
            format!("there is no file {0}.ref, the source of {0}.rsl", without_rsl(name).display())
        } else {
            let folders = folders.iter().filter(|it| !it.as_os_str().is_empty());
            let tried = folders.map(|folder| format!(", nor in {}", folder.display()));
            format!("there is no file {shown}{}", tried.collect::<String>())
        }
    }

    /// Adds all modules that are on offer, and that the comments lead to. For each unit, it gives
    /// those that it names, and last those on offer.
    fn add_candidates(&mut self, units: &mut Vec<Unit>) -> Vec<Vec<usize>> {
        let sources = self.search.sources;
        let mut known: FxHashMap<PathBuf, usize> =
            units.iter().map(|unit| sources.identity(&unit.source.path)).zip(0..).collect();
        let (mut named, mut offered) = (Vec::new(), Vec::new());
        for path in std::mem::take(&mut self.offered) {
            if let (Entry::Vacant(new), Ok(source)) =
                (known.entry(sources.identity(&path)), sources.read(&path))
            {
                offered.push(*new.insert(units.len()));
                units.push(self.parse(source));
            }
        }
        while named.len() < units.len() {
            let (user, mut own) = (named.len(), Vec::new());
            let imports = units[user].syntax.imports().map(|(import, span)| (import.clone(), span));
            for (Import { name, words, is_checked, .. }, span) in imports.collect::<Vec<_>>() {
                let (path, source) = match self.search.imported(&units[user].source.path, &words) {
                    Some(path) => (path, None),
                    None if name == LIBRARY_EX || name == BUILTINS => continue,
                    None => {
                        let Some(source) = built_in(name.as_ref(), "ref") else {
                            units[user]
                                .unfound
                                .extend(is_checked.then_some(Name { text: name, span }));
                            continue;
                        };
                        (source.path.clone(), Some(source))
                    }
                };
                own.push(*known.entry(sources.identity(&path)).or_insert_with(|| {
                    units.push(match source.map_or_else(|| sources.read(&path), Ok) {
                        Ok(source) => self.parse(source),
                        Err(cause) => Unit {
                            problems: vec![Problem::new(Span::default(), cause)],
                            ..self.parse(Source::new(path, b""))
                        },
                    });
                    units.len() - 1
                }));
            }
            named.push(own);
        }
        // A module may be listed from a folder that the comment knows nothing of.
        let module = |path: &str| path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase();
        let names: FxHashSet<_> = units.iter().map(|unit| module(&unit.source.name())).collect();
        for unit in units {
            unit.unfound.retain(|it| !names.contains(module(&it.text).trim_end_matches(".ref")));
        }
        named.push(offered);
        named
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::InMemory;

    fn load(files: &InMemory, name: &str) -> Result<Vec<String>, String> {
        let units = Loader::new(files, Chars::Bytes, &["lib".into()]).load(&[name.into()]);
        let units = units.map_err(|errors| errors.messages()[0].cause.clone())?;
        let files = units.iter().flat_map(|unit| unit.source.files());
        Ok(files.map(|source| source.path.display().to_string()).collect())
    }

    #[test]
    fn a_program_takes_the_modules_that_it_needs_and_what_they_include() {
        let files = InMemory::default()
            .with("main.ref", "*$FROM a\n$EXTERN A;\n*$FROM b\n$ENTRY Go { = <A>; }")
            .with("lib/a.ref", "$INCLUDE \"part\";\n$ENTRY A { = <Part>; }")
            .with("lib/part.refi", "Part { = ; }")
            .with("b.ref", "$ENTRY Unused { = ; }");
        assert_eq!(load(&files, "main").unwrap(), ["main.ref", "lib/a.ref", "lib/part.refi"]);
    }

    #[test]
    fn a_missing_module_is_explained() {
        let files = InMemory::default().with("old.rsl", "").with("src/a.txt", "");
        let cause = |name| load(&files, name).unwrap_err();
        assert_eq!(cause("src"), "the folder src has no .ref file");
        assert_eq!(cause("old"), "there is no file old.ref, the source of old.rsl");
        assert_eq!(cause("a"), "there is no file a, nor in lib");
    }
}

//! The modules in a folder, and which of them make its program.
//!
//! No manifest says so. The program is the module with `Go` that lies highest, and those without
//! one beside it. Modules in other folders are taken as far as they are needed.

use std::path::{Path, PathBuf};

use refal_rt::generated::Chars;

use super::unit::Unit;
use super::walk::files_in;
use crate::source::Sources;

/// What is in a folder with such a name is no part of the program or the library around it.
pub(crate) const APART: [&str; 3] = ["tests", "test", "examples"];

pub struct Folder {
    name: PathBuf,
    /// Its own name, also if it is given as `.`.
    title: PathBuf,
    /// The highest first, and then by name.
    files: Vec<File>,
}

struct File {
    path: PathBuf,
    depth: usize,
    has_go: bool,
    is_apart: bool,
}

/// Modules that a program has in any case, and those that it may take.
#[derive(Default)]
pub struct Selection {
    pub listed: Vec<PathBuf>,
    pub offered: Vec<PathBuf>,
}

pub(super) fn has_go(unit: &Unit) -> bool {
    unit.entries().any(|name| matches!(name, "Go" | "GO"))
}

impl Folder {
    pub(super) fn read(sources: &dyn Sources, name: &Path) -> Result<Folder, String> {
        let file = |path: PathBuf| {
            let within = path.strip_prefix(name).unwrap_or(&path);
            let depth = within.iter().count() - 1;
            let is_apart = within.iter().any(|own| APART.iter().any(|it| own == *it));
            let source = sources.read(&path).ok();
            let source =
                source.filter(|it| it.text.windows(2).any(|it| it == b"Go" || it == b"GO"));
            let has_go = source.is_some_and(|it| has_go(&Unit::parse(it, Chars::Bytes)));
            File { path, depth, has_go, is_apart }
        };
        let files = files_in(sources, name, &["ref"])?.into_iter().map(file).collect();
        let title = sources.identity(name).file_name().unwrap_or_default().into();
        Ok(Folder { name: name.into(), title, files })
    }

    /// All its modules, those with `Go` first.
    pub fn modules(&self) -> impl Iterator<Item = &Path> {
        let with = |has_go| self.files.iter().filter(move |file| file.has_go == has_go);
        with(true).chain(with(false)).map(|file| &*file.path)
    }

    /// Those that a test may use: all but the programs that stand apart.
    pub(super) fn usable(&self) -> impl Iterator<Item = PathBuf> {
        let those = |has_go| self.files.iter().filter(move |file| file.has_go == has_go);
        those(false).chain(those(true).filter(|file| !file.is_apart)).map(|file| file.path.clone())
    }

    /// `start`, and all the modules without `Go` on offer.
    pub fn around(&self, start: &Path) -> Selection {
        let others = self.files.iter().filter(|file| !file.has_go && file.path != start);
        Selection {
            listed: vec![start.into()],
            offered: others.map(|it| it.path.clone()).collect(),
        }
    }

    /// Its program, if it has one and that `is_wanted`, or else its library.
    pub fn selection(&self, is_wanted: bool) -> Result<Selection, String> {
        let main = if is_wanted { self.main()? } else { None };
        let is_listed = |file: &&File| match main {
            Some(main) => file.path.parent() == main.path.parent(),
            None => !file.is_apart,
        };
        let (listed, offered): (Vec<_>, _) =
            self.files.iter().filter(|it| !it.has_go).partition(is_listed);
        let paths = |files: Vec<&File>| files.into_iter().map(|file| file.path.clone()).collect();
        if main.is_none() && listed.is_empty() {
            let (name, first) = (self.name.display(), self.files[0].path.display());
            return Err(format!(
                "the folder {name} has only programs of their own, such as {first}"
            ));
        }
        Ok(Selection {
            listed: paths(main.into_iter().chain(listed).collect()),
            offered: paths(offered),
        })
    }

    fn main(&self) -> Result<Option<&File>, String> {
        let mut starts = Vec::from_iter(self.files.iter().filter(|it| it.has_go && !it.is_apart));
        let least = starts.first().map(|file| file.depth);
        starts.retain(|file| Some(file.depth) == least);
        let named = |name: &Path| {
            let mut all = starts.iter().filter(|it| it.path.file_stem() == Some(name.as_os_str()));
            all.next().copied().filter(|_| all.next().is_none())
        };
        match (&starts[..], named("main".as_ref()).or_else(|| named(&self.title))) {
            ([first, second, more @ ..], None) => Err(format!(
                "the folder {} has several programs: {}, {}{}; list the one that is meant before \
                 the folder, or call it main.ref",
                self.name.display(),
                first.path.display(),
                second.path.display(),
                if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) },
            )),
            (_, main) => Ok(main.or(starts.first().copied())),
        }
    }
}

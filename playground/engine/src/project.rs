//! The visitor's files, loaded as the command would load a folder of them.

use std::path::PathBuf;

use refal_rt::generated::Chars;
use refal2rs::load::{Loader, Unit, code_spans};
use refal2rs::source::diagnostic::Diagnostics;
use refal2rs::source::{InMemory, Source};
use serde::{Deserialize, Serialize};

use crate::places::Places;

#[derive(Deserialize, Serialize)]
pub struct File {
    pub name: String,
    pub text: String,
}

#[derive(Deserialize)]
pub struct Project {
    pub files: Vec<File>,
    pub modules: Option<Vec<PathBuf>>,
    chars: Option<CharsName>,
    #[serde(default)]
    pub classic: bool,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum CharsName {
    Bytes,
    Unicode,
}

const MAIN: &str = "main.ref";

/// Where else modules are looked for: in the current folder.
pub fn folders() -> Vec<PathBuf> {
    vec![PathBuf::new()]
}

impl Project {
    pub fn sources(&self) -> InMemory {
        self.files.iter().fold(InMemory::default(), |all, it| all.with(&it.name, &*it.text))
    }

    fn module_files(&self) -> impl Iterator<Item = &File> {
        self.files.iter().filter(|file| file.name.ends_with(".ref"))
    }

    /// The name that a program knows itself by.
    pub fn title(&self) -> PathBuf {
        let names = || self.module_files().map(|file| &*file.name);
        let usual = names().find(|name| *name == MAIN).or(names().next()).unwrap_or(MAIN);
        self.modules.iter().flatten().next().map_or(usual.into(), PathBuf::clone)
    }

    pub fn listed(&self) -> Vec<PathBuf> {
        let usual = if self.module_files().next().is_some() { "." } else { MAIN };
        self.modules.clone().unwrap_or_else(|| vec![usual.into()])
    }

    /// Whether the modules have more than comments. An expression or an equation needs none.
    pub fn has_code(&self) -> bool {
        let has_code = |file: &File| {
            let source = Source::new("", file.text.as_bytes());
            code_spans(&source.text).iter().any(|span| !span.is_empty())
        };
        self.module_files().any(has_code)
    }

    pub fn chars(&self, default: Chars) -> Chars {
        self.chars.map_or(default, |name| match name {
            CharsName::Bytes => Chars::Bytes,
            CharsName::Unicode => Chars::Unicode,
        })
    }

    pub fn load(&self, default: Chars) -> Result<Vec<Unit>, Diagnostics> {
        self.load_with(default, |_| {})
    }

    pub fn load_with(
        &self,
        default: Chars,
        set_up: impl FnOnce(&mut Loader),
    ) -> Result<Vec<Unit>, Diagnostics> {
        let (sources, folders) = (self.sources(), folders());
        let mut loader = Loader::new(&sources, self.chars(default), &folders);
        set_up(&mut loader);
        let mut units = loader.load(&self.listed())?;
        units.iter_mut().filter(|_| self.classic).for_each(Unit::require_classic);
        Ok(units)
    }

    /// `typed` is the task, the equation or the expression that goes with the files.
    pub fn places<'p>(&'p self, typed: &'p str) -> Places<'p> {
        Places::new(self.files.iter().map(|it| (&*it.name, &*it.text)), typed)
    }
}

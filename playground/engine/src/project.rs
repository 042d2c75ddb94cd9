//! The visitor's files, loaded as the command would load a folder of them.

use std::path::PathBuf;

use refal_rt::generated::Chars;
use refal2rs::load::{Loader, Unit};
use refal2rs::source::InMemory;
use refal2rs::source::diagnostic::Diagnostics;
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

/// Where else modules are looked for: in the current folder.
pub const FOLDERS: [PathBuf; 1] = [PathBuf::new()];

impl Project {
    pub fn sources(&self) -> InMemory {
        self.files.iter().fold(InMemory::default(), |all, it| all.with(&it.name, &*it.text))
    }

    pub fn listed(&self) -> Vec<PathBuf> {
        self.modules.clone().unwrap_or_else(|| vec![".".into()])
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
        let (sources, folders) = (self.sources(), FOLDERS);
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

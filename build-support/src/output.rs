//! The files in an output folder: their names, and that none takes the place of another.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use refal2rs::disk::files::write_whole;
use refal2rs::graph::Module;
use refal2rs::rust::{self, RustModule, Visibility};
use refal2rs::testing::CrateTests;

use crate::error::Error;

/// The file, in `OUT_DIR`, that lists what has been written there.
const WRITTEN: &str = "refal-build-written";

/// The folder, in `OUT_DIR`, in which `include_refal!` looks when it is given a visibility.
const SCOPED: &str = "refal-scoped";

/// Where a module comes from.
pub(crate) struct Origin {
    pub(crate) path: PathBuf,
    /// Whether it gets a file of its own.
    pub(crate) is_listed: bool,
}

impl Origin {
    fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// What a user would call the module, if that is not `name`.
    fn other_name(&self, name: &str) -> Option<String> {
        let is_other = |other: &String| other != name.trim_start_matches("r#");
        RustModule::unicode_name_for(&self.stem()).filter(is_other).filter(|it| it != "refal_rt")
    }
}

pub(crate) fn remove_last_output(out_dir: &Path) {
    let list = out_dir.join(WRITTEN);
    for path in fs::read_to_string(&list).unwrap_or_default().lines().map(|it| out_dir.join(it)) {
        if fs::read(&path).is_ok_and(|text| rust::is_generated(&text)) {
            _ = fs::remove_file(path);
        }
    }
    _ = fs::remove_file(list);
}

/// An output folder, and what this run has written to it.
pub(crate) struct Folder {
    path: PathBuf,
    /// Cargo's `OUT_DIR`, if this is it or lies in it.
    out_dir: Option<PathBuf>,
    /// The source of each file.
    sources: BTreeMap<String, PathBuf>,
    modules: BTreeSet<String>,
}

impl Folder {
    pub(crate) fn new(path: &Path, out_dir: Option<&Path>) -> Folder {
        let out_dir = out_dir.filter(|out_dir| path.starts_with(out_dir)).map(Path::to_owned);
        Folder { path: path.into(), out_dir, sources: BTreeMap::new(), modules: BTreeSet::new() }
    }

    fn is_for_include_refal(&self) -> bool {
        self.out_dir.as_ref() == Some(&self.path)
    }

    /// Numbers the modules whose names an earlier call has used, so that the files of both can be
    /// included side by side. One that is included by that very name keeps it.
    pub(crate) fn avoid_taken_names(&self, modules: &mut [Module], origins: &[Origin]) {
        let mut names: BTreeSet<_> =
            modules.iter().map(|module| RustModule::name_for(&module.name)).collect();
        for (module, origin) in modules.iter_mut().zip(origins) {
            let name = RustModule::name_for(&module.name);
            let has_alias = self.is_for_include_refal() && origin.other_name(&name).is_some();
            if self.modules.contains(&name) && (!origin.is_listed || has_alias) {
                let mut numbered = (2..).map(|count| format!("{name}_{count}"));
                let free =
                    numbered.find(|it| !self.modules.contains(it) && names.insert(it.clone()));
                module.name = free.expect("there are numbers without end");
            }
        }
    }

    /// Writes a file for each listed module. The others go with the first.
    pub(crate) fn write(
        &mut self,
        modules: Vec<RustModule>,
        mut tests: CrateTests,
        origins: &[Origin],
    ) -> Result<(), Error> {
        let origin = |module: &RustModule| &origins[module.id.0 as usize];
        let mut aliases = Vec::new();
        for module in modules.iter().filter(|module| !origin(module).is_listed) {
            let name = RustModule::name_for(&origin(module).stem());
            aliases.extend(self.modules.contains(&name).then_some((module.id, name)));
        }
        self.modules.extend(modules.iter().map(|it| it.name.trim_start_matches("r#").into()));

        let (listed, found): (Vec<_>, Vec<_>) =
            modules.into_iter().partition(|module| origin(module).is_listed);
        let mut files: Vec<_> = listed.into_iter().map(|module| vec![module]).collect();
        match files.first_mut() {
            Some(first) => first.extend(found),
            None if found.is_empty() => {}
            None => files.push(found),
        }
        // The first file comes last, and takes all the tests that are left.
        for (place, file) in files.iter().enumerate().rev() {
            let own = if place == 0 {
                std::mem::take(&mut tests).into_values().collect()
            } else {
                tests.remove(&file[0].id).unwrap_or_default()
            };
            let include = self.write_tests(&file[0].name, &own, origin(&file[0]))?;
            let text = |visibility| {
                let aliases = aliases.iter().filter_map(|(id, alias)| {
                    Some(file.iter().find(|it| it.id == *id)?.weak_alias(alias, visibility))
                });
                rust::kept_file(file, visibility) + &String::from_iter(aliases) + &include
            };
            self.write_file(&file[0].name, text, origin(&file[0]))?;
        }
        let mut names: BTreeSet<_> = files.iter().map(|file| file[0].name.clone()).collect();
        for module in files.iter().map(|file| &file[0]) {
            self.write_other_names(module, origin(module), &mut names)?;
        }
        Ok(())
    }

    /// Writes the code of a module's tests, if it has any, and gives the item that includes it.
    fn write_tests(&mut self, module: &str, code: &str, origin: &Origin) -> Result<String, Error> {
        if code.is_empty() {
            return Ok(String::new());
        }
        let name = format!("{module}.tests");
        self.write_file(&name, |_| rust::tests_file(code), origin)?;
        Ok(rust::tests_include(&format!("{name}.rs")))
    }

    /// Serves an `include_refal!` that goes by the name of the source. `names` are those of the
    /// files that this call has written.
    fn write_other_names(
        &mut self,
        module: &RustModule,
        origin: &Origin,
        names: &mut BTreeSet<String>,
    ) -> Result<(), Error> {
        if !self.is_for_include_refal() {
            return Ok(());
        }
        if let Some(alias) = origin.other_name(&module.name).filter(|it| names.insert(it.clone())) {
            self.write_file(&alias, |visibility| module.alias_file(&alias, visibility), origin)?;
        }
        // Where the case of names does not count, `Rules.rs` is `rules.rs`.
        let stem = origin.stem();
        let is_word = stem.chars().all(|c| c.is_alphanumeric() || c == '_');
        if is_word && !self.path.join(format!("{stem}.rs")).exists() {
            self.write_file(&stem, |_| module.hint_file(), origin)?;
        }
        Ok(())
    }

    /// Writes the file for each way in which it can be included.
    fn write_file(
        &mut self,
        name: &str,
        text: impl Fn(Visibility) -> String,
        origin: &Origin,
    ) -> Result<(), Error> {
        let (file, public) = (format!("{name}.rs"), text(Visibility::Public));
        let path = self.path.join(&file);
        let (old, source) = (fs::read(&path).ok(), &origin.path);
        let is_same = old.as_deref() == Some(public.as_bytes());
        if let Some(first) = self.sources.get(name).filter(|_| !is_same) {
            return Err(clash(name, first, source));
        }
        if !self.is_for_include_refal() && old.is_some_and(|old| !rust::is_generated(&old)) {
            return Err(Error::new(format!(
                "{} was not written by refal2rs; move it, or choose another `out_dir`",
                path.display()
            )));
        }
        self.sources.insert(name.into(), source.clone());
        self.store(&self.path, &file, &public)?;
        if self.is_for_include_refal() {
            self.store(&self.path.join(SCOPED), &file, &text(Visibility::Scoped))?;
        }
        Ok(())
    }

    fn store(&self, folder: &Path, file: &str, text: &str) -> Result<(), Error> {
        let path = folder.join(file);
        // A file that is left alone makes nothing build again.
        let is_same = fs::read(&path).is_ok_and(|old| old == text.as_bytes());
        let write = || if is_same { Ok(()) } else { write_whole(&path, text.as_bytes(), false) };
        let written = fs::create_dir_all(folder).and(self.note(&path)).and_then(|()| write());
        written.map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
    }

    fn note(&self, path: &Path) -> io::Result<()> {
        let Some(out_dir) = &self.out_dir else { return Ok(()) };
        let mut list = OpenOptions::new().create(true).append(true).open(out_dir.join(WRITTEN))?;
        writeln!(list, "{}", path.strip_prefix(out_dir).unwrap_or(path).display())
    }
}

fn clash(name: &str, first: &Path, second: &Path) -> Error {
    let is_one_file = first.canonicalize().ok() == second.canonicalize().ok();
    let (first, second) = (first.display(), second.display());
    Error::new(if is_one_file {
        format!(
            "{first} is compiled twice, and the second module `{name}` would replace the first; \
             list all modules in one call, or give each call its own `out_dir`"
        )
    } else {
        format!(
            "{first} and {second} would both be the module `{name}`; rename one, or give each \
             call its own `out_dir`"
        )
    })
}

//! The programs to time.
//!
//! A benchmark is `NAME.ref`, or the task `NAME.mst`, with its output `NAME.out`. A comment line
//! `* args:` gives its arguments, and `* with:` further modules.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;

pub struct Program {
    pub name: String,
    pub modules: Vec<PathBuf>,
    pub task: Option<PathBuf>,
    pub arguments: Vec<OsString>,
    pub expected: Vec<u8>,
}

impl Program {
    fn read(output: &Path) -> Result<Program> {
        let task = Some(output.with_extension("mst")).filter(|task| task.exists());
        let own = task.is_none().then(|| output.with_extension("ref"));
        let text = fs::read_to_string(own.iter().chain(&task).next().expect("it is one of them"))?;
        let words = |header| {
            text.lines().find_map(|line| line.strip_prefix(header)).unwrap_or("").split_whitespace()
        };
        let others = words("* with:").map(|name| output.with_file_name(name));
        Ok(Program {
            name: output.file_stem().unwrap_or_default().display().to_string(),
            modules: own.into_iter().chain(others).collect(),
            task,
            arguments: words("* args:").map(OsString::from).collect(),
            expected: fs::read(output)?,
        })
    }
}

/// The programs in `folders` that have one of these names; all of them, if no name is given.
pub fn chosen(folders: &[PathBuf], names: &[String]) -> Result<Vec<Program>> {
    let usual = [Path::new(env!("CARGO_MANIFEST_DIR")).join("programs")];
    let mut all = Vec::new();
    for folder in if folders.is_empty() { &usual } else { folders } {
        for entry in fs::read_dir(std::path::absolute(folder)?)? {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "out") {
                all.push(Program::read(&path)?);
            }
        }
    }
    all.sort_by(|a, b| a.name.cmp(&b.name));
    let known: Vec<&str> = all.iter().map(|program| &*program.name).collect();
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        let known = known.join(", ");
        return Err(format!("there is no program {unknown}; choose from {known}").into());
    }
    all.retain(|program| names.is_empty() || names.contains(&program.name));
    Ok(all)
}

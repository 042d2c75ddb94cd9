//! The files in a folder and in those within it.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::paths::has_extension;
use crate::source::{Kind, Sources};

/// Those with one of the `extensions`, each once: the highest first, and then by name. Hidden files
/// and folders are passed over, and so is Cargo's `target`.
pub fn files_in(
    sources: &dyn Sources,
    name: &Path,
    extensions: &[&str],
) -> Result<Vec<PathBuf>, String> {
    let start = if name == Path::new(".") { PathBuf::new() } else { name.to_owned() };
    let names =
        sources.names(name).map_err(|cause| format!("cannot read {}: {cause}", name.display()))?;
    let (mut files, mut pending) = (Vec::new(), VecDeque::from([(start, names)]));
    let mut seen = FxHashSet::from_iter([sources.identity(name)]);
    while let Some((folder, mut names)) = pending.pop_front() {
        names.retain(|name| !name.as_encoded_bytes().starts_with(b".") && name != "target");
        names.sort();
        for path in names.iter().map(|own| folder.join(own)) {
            let kind = sources.kind(&path);
            let is_wanted =
                kind == Some(Kind::Folder) || extensions.iter().any(|it| has_extension(&path, it));
            match kind.filter(|_| is_wanted && seen.insert(sources.identity(&path))) {
                Some(Kind::Folder) => {
                    let names = sources.names(&path).unwrap_or_default();
                    pending.push_back((path, names));
                }
                Some(Kind::File) => files.push(path),
                None => {}
            }
        }
    }
    if files.is_empty() {
        return Err(format!("the folder {} has no .ref file", name.display()));
    }
    Ok(files)
}

//! The command carries the whole runtime.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use refal_rt::compiler::SOURCES;

#[test]
fn sources_lists_every_file_of_a_standalone_build() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut files, mut pending) = (BTreeSet::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs")
            && !path.ends_with("tests.rs")
            && !path.starts_with(root.join("fuzzing"))
            && !path.starts_with(root.join("host"))
            && !path.starts_with(root.join("sources"))
        {
            files.insert(path.strip_prefix(&root).unwrap().to_owned());
        }
    }
    assert_eq!(SOURCES.iter().map(|(path, _)| PathBuf::from(path)).collect::<BTreeSet<_>>(), files);
}

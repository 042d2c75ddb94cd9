//! Where a new crate takes `refal-rt` from. It is in no registry, so that is where this command
//! came from: a git repository, or a folder.

use std::path::Path;
use std::{env, fs};

use refal2rs::rust::RUNTIME_VERSION;
use serde_json::Value;

use crate::terminal::failure::Failure;
use crate::terminal::progress;

/// A string of JSON is also one of TOML, once the one control character that it allows is escaped.
fn toml_string(text: &str) -> String {
    Value::from(text).to_string().replace('\x7f', "\\u007f")
}

/// The keys of the dependency, for an inline table. `chosen` is the folder of `--runtime`.
pub fn keys(chosen: Option<&Path>, is_new: bool) -> Result<String, Failure> {
    let origin = match chosen {
        Some(folder) => Some(path_key(folder)?),
        None => installed_from_git().or_else(built_from_folder),
    };
    if origin.is_none() && is_new {
        progress::print(
            "note: the sources of this refal2rs are gone; in Cargo.toml, give refal-rt the `git` \
             or the `path` of a copy\n",
        );
    }
    let keys = [format!("version = \"={RUNTIME_VERSION}\"")].into_iter().chain(origin);
    Ok(keys.collect::<Vec<_>>().join(", "))
}

fn path_key(folder: &Path) -> Result<String, Failure> {
    let manifest = folder.join("Cargo.toml");
    let found = manifest.canonicalize().map_err(Failure::of_file("find", &manifest))?;
    let path = found.parent().and_then(Path::to_str);
    let unfit = || Failure::Other(format!("Cargo cannot name the folder {}", folder.display()));
    Ok(format!("path = {}", toml_string(path.ok_or_else(unfit)?)))
}

fn built_from_folder() -> Option<String> {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).parent()?;
    // The first is its name in the repository, and the others are those of an unpacked package.
    let names = ["rt".into(), "refal-rt".into(), format!("refal-rt-{RUNTIME_VERSION}")];
    names.iter().find_map(|name: &String| path_key(&beside.join(name)).ok())
}

/// `cargo install` keeps a list, beside its `bin`, of where each program came from.
fn installed_from_git() -> Option<String> {
    let command = env::current_exe().and_then(fs::canonicalize).ok()?;
    let list = fs::read(command.parent()?.with_file_name(".crates2.json")).ok()?;
    let list: Value = serde_json::from_slice(&list).ok()?;
    list["installs"].as_object()?.keys().find_map(|package| git_keys(package))
}

/// `package` is like `refal2rs 0.1.1 (git+URL?branch=main#COMMIT)`.
fn git_keys(package: &str) -> Option<String> {
    let source = package.strip_prefix(&format!("refal2rs {RUNTIME_VERSION} (git+"))?;
    let (address, commit) = source.strip_suffix(')')?.rsplit_once('#')?;
    let url = address.split('?').next()?;
    Some(format!("git = {}, rev = {}", toml_string(url), toml_string(commit)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_this_version_from_git_gives_a_git_line() {
        let keys = |version: &str, source| git_keys(&format!("refal2rs {version} ({source})"));
        let from_git = "git+file:///src/refal2rs?branch=main#3f67281";
        let expected = r#"git = "file:///src/refal2rs", rev = "3f67281""#;
        assert_eq!(keys(RUNTIME_VERSION, from_git).as_deref(), Some(expected));
        assert_eq!(keys("0.0.1", from_git), None);
        assert_eq!(keys(RUNTIME_VERSION, "path+file:///src/refal2rs/transpiler"), None);
    }
}

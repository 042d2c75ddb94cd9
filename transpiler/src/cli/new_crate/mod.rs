//! The crate of `emit --crate`. Only `src/generated.rs` is ours for good: the manifest and the root
//! file are written once, and then belong to the user.

mod dependency;

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs, io};

use refal2rs::graph::Program;
use refal2rs::rust::{Target, is_generated, package_name};
use refal2rs::tools::package;

use crate::terminal::failure::Failure;
use crate::terminal::output::write_text;
use crate::terminal::progress;

pub struct NewCrate {
    name: String,
    generated: PathBuf,
    /// The user's files, with their first contents.
    manifest: (PathBuf, String),
    root: (PathBuf, String),
}

impl NewCrate {
    pub fn plan(
        folder: &Path,
        runtime: Option<&Path>,
        program: &Program,
        target: Target,
    ) -> Result<NewCrate, Failure> {
        let generated = folder.join(package::GENERATED);
        if fs::read(&generated).is_ok_and(|text| !is_generated(&text)) {
            return Err(Failure::Other(format!(
                "{} was not written by refal2rs; move it, or name another folder",
                generated.display()
            )));
        }
        let whole = std::path::absolute(folder).map_err(Failure::of_file("find", folder))?;
        let name = whole
            .file_name()
            .map_or(program.modules[0].name.clone(), |name| name.to_string_lossy().into_owned());
        let name = package_name(&name);
        let runtime = dependency::keys(runtime, !folder.join("Cargo.toml").exists())?;
        let (manifest, (root, text)) =
            (package::manifest(&name, &runtime, program), package::root(target));
        let (manifest, root) =
            ((folder.join("Cargo.toml"), manifest), (folder.join(root), text.into()));
        Ok(NewCrate { name, generated, manifest, root })
    }

    pub fn write(self, rust: &str) -> Result<(), Failure> {
        let folder = self.generated.parent().expect("it is in `src`");
        fs::create_dir_all(folder).map_err(Failure::of_file("make", folder))?;
        write_text(Some(&self.generated), rust.as_bytes())?;
        let ((root, root_text), (manifest, manifest_text)) = (&self.root, &self.manifest);
        if !root.exists() {
            write_text(Some(root), root_text.as_bytes())?;
        }
        if manifest.exists() {
            return Ok(());
        }
        let write_manifest = || write_text(Some(manifest), manifest_text.as_bytes());
        write_manifest()?;
        let folder = Path::new(".").join(manifest.parent().expect("it is in the crate's folder"));
        if !is_refused_by_workspace(&folder) {
            return Ok(());
        }
        // Cargo edits the workspace's manifest only for a crate that it makes itself.
        fs::remove_file(manifest).map_err(Failure::of_file("write", manifest))?;
        let joined = cargo(&folder, &["init", "--vcs=none", "--name", &self.name]);
        let note = match joined {
            Ok(output) if output.status.success() => "is now a member of the workspace around it",
            _ => "must be added to the `members` of the workspace around it",
        };
        progress::print(&format!("note: the crate `{}` {note}\n", self.name));
        write_manifest()
    }
}

fn cargo(folder: &Path, arguments: &[&str]) -> io::Result<Output> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(arguments).arg("--offline").current_dir(folder).stdin(Stdio::null()).output()
}

/// Whether the crate lies in a workspace that neither lists nor excludes it.
fn is_refused_by_workspace(folder: &Path) -> bool {
    let Ok(whole) = folder.canonicalize() else { return false };
    let is_refusal =
        |output: Output| String::from_utf8_lossy(&output.stderr).contains("`workspace.members`");
    whole.ancestors().skip(1).any(|folder| folder.join("Cargo.toml").exists())
        && cargo(folder, &["metadata", "--no-deps", "--format-version=1"]).is_ok_and(is_refusal)
}

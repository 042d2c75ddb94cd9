//! Builds the thread pool of parallel programs, the runtime's only dependency.
//!
//! Cargo only finds the sources. rustc compiles them as it does the runtime, so no flag, profile,
//! target or wrapper of the user's gets into the cache. Their build scripts are not needed: they
//! only look for sanitisers and for targets without atomics.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use serde_json::Value;

use super::compile::Rustc;
use super::scratch::Scratch;
use super::toolchain;
use crate::terminal::failure::Failure;

/// A package that only depends on it.
pub const SOURCES: [(&str, &str); 2] = [
    (
        "Cargo.toml",
        concat!(
            "[package]\nname = \"pool\"\nedition = \"2024\"\nrust-version = \"",
            env!("CARGO_PKG_RUST_VERSION"),
            "\"\n[dependencies]\nrayon-core = \"1.13\"\n[workspace]\n"
        ),
    ),
    ("src/lib.rs", ""),
];

/// Makes the folder `output`, with the libraries that the package in `scratch` depends on.
pub fn build(rustc: &Rustc, scratch: &Scratch, output: &Path) -> Result<(), Failure> {
    crate::terminal::progress::say(
        "rustc is compiling the thread pool, which later programs will reuse",
    );
    let metadata = metadata(scratch)?;
    fs::create_dir(output).map_err(Failure::of_file("make", output))?;
    let builder = Builder { rustc, scratch, output, metadata: &metadata };
    builder.dependencies(&metadata["resolve"]["root"]).map(drop)
}

fn metadata(scratch: &Scratch) -> Result<Value, Failure> {
    let (cargo, mut report) = (toolchain::program("CARGO", "cargo"), Vec::new());
    // Cargo has most likely fetched the crates with this command, which depends on them for that.
    for flags in [&["--offline"][..], &[]] {
        for folder in [Some(toolchain::neutral_folder()), None] {
            let mut command = toolchain::command(&cargo, folder);
            command.args(["metadata", "--format-version=1"]).args(flags);
            command.arg("--manifest-path").arg(scratch.path().join("Cargo.toml"));
            command.env("CARGO_ENCODED_RUSTFLAGS", "").env("RUSTC_WRAPPER", "");
            let outcome = scratch.output(&mut command)?;
            match serde_json::from_slice(&outcome.stdout) {
                Ok(metadata) if outcome.status.success() => return Ok(metadata),
                _ => report = outcome.stderr,
            }
        }
    }
    let (cause, report) =
        ("cargo cannot fetch rayon-core, which --parallel needs", String::from_utf8_lossy(&report));
    Err(Failure::Other(format!("{cause}:\n{}", report.trim_end())))
}

struct Builder<'a> {
    rustc: &'a Rustc,
    scratch: &'a Scratch,
    output: &'a Path,
    metadata: &'a Value,
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn with_id<'a>(list: &'a Value, id: &Value) -> &'a Value {
    items(list).find(|item| item["id"] == *id).unwrap_or(&Value::Null)
}

impl Builder<'_> {
    /// Builds what the package depends on, and gives the flags with which rustc finds that.
    fn dependencies(&self, id: &Value) -> Result<Vec<OsString>, Failure> {
        let mut flags = vec!["-L".into(), self.output.into()];
        for dependency in items(&with_id(&self.metadata["resolve"]["nodes"], id)["deps"]) {
            let name = text(&dependency["name"]);
            let file = self.output.join(format!("lib{name}.rlib"));
            if !file.exists() {
                self.library(&dependency["pkg"], name, &file)?;
            }
            flags.push(format!("--extern={name}={}", file.display()).into());
        }
        Ok(flags)
    }

    fn library(&self, id: &Value, name: &str, file: &Path) -> Result<(), Failure> {
        let mut targets = items(&with_id(&self.metadata["packages"], id)["targets"]);
        let target = targets.find(|target| target["kind"][0] == "lib").unwrap_or(&Value::Null);
        let features = items(&with_id(&self.metadata["resolve"]["nodes"], id)["features"]);
        let mut flags = self.dependencies(id)?;
        flags.extend(features.map(|feature| format!("--cfg=feature={feature}").into()));
        flags.extend(["--crate-type=rlib", "-Copt-level=3", "--crate-name", name].map(Into::into));
        flags.push(format!("--edition={}", text(&target["edition"])).into());
        self.rustc.run(self.scratch, (text(&target["src_path"]).as_ref(), name), &flags, file)
    }
}

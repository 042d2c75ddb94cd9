//! Has cargo build the thread pool of parallel programs, the runtime's only dependency.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::failure::Failure;

pub const CRATE: &str = "rayon_core";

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

/// Builds the package in `folder`, and makes the folder `output` with the libraries.
pub fn build(folder: &Path, output: &Path) -> Result<(), Failure> {
    // Cargo has most likely fetched the crates with this command, which depends on them for that.
    let mut outcome = cargo(folder, &["--offline"])?;
    if !outcome.status.success() {
        outcome = cargo(folder, &[])?;
    }
    if !outcome.status.success() {
        let report = String::from_utf8_lossy(&outcome.stderr);
        let cause = "cargo cannot build rayon-core, which --parallel needs";
        return Err(Failure::Other(format!("{cause}:\n{}", report.trim_end())));
    }
    fs::create_dir(output).map_err(Failure::of_file("make", output))?;
    let messages = serde_json::Deserializer::from_slice(&outcome.stdout).into_iter();
    for message in messages.map_while(Result::<serde_json::Value, _>::ok) {
        let files = message["filenames"].as_array().into_iter().flatten();
        let files = files.filter_map(|file| file.as_str().map(PathBuf::from));
        for file in files.filter(|file| file.extension().is_some_and(|it| it == "rlib")) {
            let name = format!("lib{}.rlib", message["target"]["name"].as_str().unwrap_or(""));
            fs::rename(&file, output.join(name)).map_err(Failure::of_file("move", &file))?;
        }
    }
    Ok(())
}

fn cargo(folder: &Path, flags: &[&str]) -> Result<Output, Failure> {
    let program = std::env::var_os("CARGO").unwrap_or_else(|| OsString::from("cargo"));
    let mut command = Command::new(&program);
    command.args(["build", "--release", "--message-format=json-render-diagnostics"]).args(flags);
    // It stays in the present folder, by which rustup has chosen rustc.
    command.arg("--manifest-path").arg(folder.join("Cargo.toml"));
    command.arg("--target-dir").arg(folder.join("target"));
    command.stdin(Stdio::null()).output().map_err(Failure::of_file("run", program.as_ref()))
}

//! The files of a crate for a program or a library: all but those of the runtime.

use crate::graph::Program;
use crate::pipeline::{self, Settings};
use crate::rust::{self, Target};

const LIBRARY_ROOT: &str = "\
//! Functions written in Refal. Types that their signatures name, and native functions, go here.

mod generated;

pub use generated::*;
";

const PROGRAM_ROOT: &str = "\
//! A program written in Refal. Its native functions go here.

include!(\"generated.rs\");
";

pub const GENERATED: &str = "src/generated.rs";

/// Makes `Go` the only root, if it is one, and says whether it is.
pub fn start_at_go(program: &mut Program) -> bool {
    let go = program.start().filter(|go| program.roots.contains(go));
    go.inspect(|go| program.roots = vec![*go]).is_some()
}

/// Whether its crate needs `serde`.
pub fn has_signatures(program: &Program) -> bool {
    let interfaces = program.modules.iter().map(|module| &module.interface);
    interfaces.flat_map(|it| it.entries.iter().chain(&it.natives)).any(|it| it.signature.is_some())
}

/// `runtime` is the keys of the dependency on `refal-rt`, for an inline table.
pub fn manifest(name: &str, runtime: &str, program: &Program) -> String {
    let is_typed = has_signatures(program);
    format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\
         rust-version = \"{}\"\n\n[dependencies]\nrefal-rt = {{ {runtime}{} }}\n{}",
        env!("CARGO_PKG_RUST_VERSION"),
        if is_typed { ", features = [\"serde\"]" } else { "" },
        if is_typed { "serde = { version = \"1\", features = [\"derive\"] }\n" } else { "" },
    )
}

/// The path and the text of the file that brings in the generated one.
pub fn root(target: Target) -> (&'static str, &'static str) {
    match target {
        Target::Program => ("src/main.rs", PROGRAM_ROOT),
        Target::Library | Target::File => ("src/lib.rs", LIBRARY_ROOT),
    }
}

/// The text of `GENERATED`, or of a module to check in.
pub fn generated(program: Program, settings: Settings, target: Target) -> String {
    let (modules, main) = pipeline::to_modules(program, settings, target);
    match target {
        Target::File => rust::module_file(&modules),
        Target::Program | Target::Library => rust::kept_file_with(&modules, &main),
    }
}

//! The generated Rust, alone or as a crate.

use refal_rt::generated::Chars;
use refal2rs::pipeline::{self, Stages};
use refal2rs::resolve::Goal;
use refal2rs::rust::{RUNTIME_VERSION, Target, package_name};
use refal2rs::source::diagnostic::Diagnostics;
use refal2rs::tools::links::links;
use refal2rs::tools::package;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::places::Offsets;
use crate::project::{File, Project};

/// The folder of the runtime in a crate. `runtime.ts` puts its sources there.
const RUNTIME: &str = "refal-rt";
const RUNTIME_MANIFEST: &str = include_str!("../../../rt/Cargo.toml");

const STANDALONE: &str = "\
//! Makes this the runtime of a whole program, as `refal2rs build` does. That needs no other crate.

fn main() {
    println!(\"cargo::rustc-cfg=refal_standalone\");
}
";

#[derive(Clone, Copy, Deserialize)]
pub struct Level(u8);

impl From<Level> for pipeline::Settings {
    fn from(Level(number): Level) -> pipeline::Settings {
        use pipeline::Level::{O0, O1, O2};
        [O0, O1, O2][usize::from(number).min(2)].into()
    }
}

/// Also says whether it is a program, and no library.
fn link(project: &Project, default: Chars) -> Result<(Stages, bool), Diagnostics> {
    let mut stages = pipeline::front_end(&project.load(default)?, Goal::Library)?;
    let is_program = package::start_at_go(&mut stages.program);
    Ok((stages, is_program))
}

pub fn emit(project: &Project, level: Level) -> Result<Value, Diagnostics> {
    let (Stages { program, classic, .. }, is_program) = link(project, Chars::Bytes)?;
    let target = if is_program { Target::Program } else { Target::Library };
    let text = pipeline::to_rust(program, level, target);
    let (places, offsets) = (project.places(""), Offsets::new(&text, 0));
    let links = links(&text, &classic).into_iter().filter_map(|link| {
        let rust = link.rust.iter();
        let rust = rust.map(|it| json!({ "from": offsets.of(it.start), "to": offsets.of(it.end) }));
        let source = places.extent(&link.source)?;
        Some(json!({ "name": link.name, "source": source, "rust": Vec::from_iter(rust) }))
    });
    Ok(json!({ "text": text, "links": Vec::from_iter(links) }))
}

/// The runtime's own manifest takes much from its workspace, and has what only its tests need.
fn runtime_manifest(is_standalone: bool) -> String {
    let section = |from, to| {
        let start = |title| RUNTIME_MANIFEST.find(title).expect("the manifest has this section");
        &RUNTIME_MANIFEST[start(from)..start(to)]
    };
    let rest = match is_standalone {
        true => "[features]\ndefault = [\"evaluator\"]\nevaluator = []\n\n",
        false => section("[features]", "[target.'cfg(refal_parallel)'"),
    };
    format!(
        "[package]\nname = \"{RUNTIME}\"\nversion = \"{RUNTIME_VERSION}\"\nedition = \"2024\"\n\
         license = \"{}\"\n\n{rest}[lints.rust]\nunexpected_cfgs = \"allow\"\n",
        env!("CARGO_PKG_LICENSE")
    )
}

/// A library's crate is that of `emit --crate`. A program that has no native functions gets the
/// runtime that the command would give it.
pub fn package(project: &Project, level: Level) -> Result<Value, Diagnostics> {
    let (program, target) = match link(project, Chars::Bytes)? {
        (stages, true) => (stages.program, Target::Program),
        (_, false) => (link(project, Chars::Unicode)?.0.program, Target::File),
    };
    let is_standalone = target == Target::Program
        && program.modules.iter().all(|module| module.interface.natives.is_empty())
        && !package::has_signatures(&program);
    let name = package_name(&program.modules[0].name);
    let manifest = package::manifest(&name, &format!("path = \"{RUNTIME}\""), &program);
    let (root, root_text) = package::root(target);
    let mut files = vec![
        ("Cargo.toml".into(), manifest + "\n[workspace]\n"),
        (format!("{RUNTIME}/Cargo.toml"), runtime_manifest(is_standalone)),
    ];
    files.extend(match is_standalone {
        true => [
            (root.into(), pipeline::to_rust(program, level, target)),
            (format!("{RUNTIME}/build.rs"), STANDALONE.into()),
        ],
        false => [
            (root.into(), root_text.into()),
            (package::GENERATED.into(), package::generated(program, level.into(), target)),
        ],
    });
    let is_inside = |file: &&File| file.name.split(['/', '\\']).all(|part| part != "..");
    let sources = project.files.iter().filter(is_inside);
    files.extend(sources.map(|it| (format!("refal/{}", it.name), it.text.clone())));
    let files = files.into_iter().map(|(name, text)| File { name, text });
    Ok(json!({ "name": name, "files": Vec::from_iter(files) }))
}

use std::path::Path;
use std::{env, fs};

use refal_build::{Builder, Level};

/// Recursions that take far more of the engine's stack than of the one in linear memory.
fn frames() -> String {
    let row = |count, item: fn(u32) -> String| (0..count).map(item).collect::<String>();
    let symbols = row(100, |index| format!(" s.{index}"));
    let turned = row(100, |index| format!(" s.{}", (index * 7 + 1) % 100));
    let ring = row(40, |index| {
        let next = (index + 1) % 40;
        format!("$ENTRY Ring{index} {{ s.N, <Ring{next} s.N> : s.R = s.R; }}\n")
    });
    let passed = format!("$ENTRY Passed {{{symbols}, <Passed{turned}> : s.R = s.R; }}");
    let held = format!("$ENTRY Held {{ ({symbols}), <Held ({turned})> : s.R = s.R{turned}; }}");
    [passed, held, ring].join("\n")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if env::var("CARGO_CFG_TARGET_ARCH")? == "wasm32" {
        // So that the tests can use it up.
        println!("cargo::rustc-link-arg=--max-memory={}", 256 << 20);
    }
    let out_dir = env::var("OUT_DIR")?;
    let out_dir = Path::new(&out_dir);
    refal_build::compile(&["refal/calls.ref"])?;
    refal_build::compile(&["refal/surroundings.ref"])?;
    refal_build::compile(&["refal/ends.ref"])?;
    fs::write(out_dir.join("frames.ref"), frames())?;
    Ok(Builder::new().level(Level::O1).compile(&[out_dir.join("frames.ref")])?)
}

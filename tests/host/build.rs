use std::path::Path;

use refal_build::{Builder, Chars, Error, Level};

fn main() -> Result<(), Error> {
    let out_dir = std::env::var_os("OUT_DIR").expect("Cargo sets it");
    for (level, folder) in [(Level::O0, "o0"), (Level::O1, "o1"), (Level::O2, "o2")] {
        let mut builder = Builder::new();
        builder.level(level).search_dir("refal").out_dir(Path::new(&out_dir).join(folder));
        builder.compile(&["runaway"])?;
        builder.compile(&["natives"])?;
        builder.compile(&["meta"])?;
        for (chars, name) in [(Chars::Bytes, "bytes"), (Chars::Unicode, "unicode")] {
            if level != Level::O1 {
                let folder = Path::new(&out_dir).join(format!("{name}_{folder}"));
                builder.chars(chars).out_dir(folder).compile(&["letters"])?;
            }
        }
    }
    refal_build::compile(&["refal/closures.ref"])?;
    refal_build::compile(&["refal/effects.ref", "refal/typed.ref"])
}

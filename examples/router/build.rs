//! Makes the text of `routes.txt` a constant of the Refal program, so that the supercompiler can
//! run the interpreter on it.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=routes.txt");
    let text = refal_rt::Expr::from(fs::read_to_string("routes.txt")?);
    let table = PathBuf::from(env::var("OUT_DIR")?).join("table.ref");
    // `Debug` writes Refal's notation, with whatever escapes the text needs.
    fs::write(&table, format!("$ENTRY Table {{ = {text:?}; }}\n"))?;
    // Parsing the text takes more work than the supercompiler spends unless it is told to.
    Ok(refal_build::Builder::new().budget(10.0).compile(&["refal/routes.ref".into(), table])?)
}

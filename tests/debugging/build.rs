use std::path::Path;

use refal_build::{Builder, Error};

fn main() -> Result<(), Error> {
    let traced = Path::new(&std::env::var_os("OUT_DIR").expect("Cargo sets it")).join("traced");
    refal_build::compile(&["refal/prices.ref"])?;
    Builder::new().tracing(true).out_dir(traced).compile(&["refal/prices.ref"])
}

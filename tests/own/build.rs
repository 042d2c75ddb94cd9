fn main() -> Result<(), refal_build::Error> {
    let mut builder = refal_build::Builder::new();
    let files =
        ["trees", "numbers", "lists", "borders", "general"].map(|it| format!("refal/{it}.ref"));
    builder.deny("all").compile(&files)?;
    builder.tracing(true).compile(&["refal/traced.ref"])
}

fn main() -> Result<(), refal_build::Error> {
    refal_build::Builder::new().deny("all").compile(&["refal/reader.ref"])
}

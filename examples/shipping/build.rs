fn main() -> Result<(), refal_build::Error> {
    refal_build::Builder::new().budget(1.0).compile(&["refal/shipping.ref"])
}

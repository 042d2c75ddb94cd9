fn main() -> Result<(), refal_build::Error> {
    refal_build::compile(&["refal/shipping.ref"])
}

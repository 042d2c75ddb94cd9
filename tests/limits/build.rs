fn main() -> Result<(), refal_build::Error> {
    refal_build::compile(&["refal/big.ref"])?;
    refal_build::compile(&["refal/texts.ref", "refal/trees.ref"])?;
    refal_build::compile(&["refal/hosted.ref"])
}

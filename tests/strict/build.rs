fn main() -> Result<(), refal_build::Error> {
    let names = ["everything", "core", "правила", "слова", "typed"];
    names.iter().try_for_each(|name| refal_build::compile(&[format!("refal/{name}.ref")]))
}

// The crate's own side of `crate_module.ref`.

fn initials(name: &str) -> String {
    name.split(' ').filter_map(|word| word.chars().next()).collect()
}

fn log(message: refal_rt::Expr) -> refal_rt::Expr {
    eprintln!("{message}");
    refal_rt::Expr::new()
}

// That of `tracing.ref`.

fn reject(number: u32) -> ! {
    panic!("{number} is refused")
}

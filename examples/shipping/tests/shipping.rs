//! What the tutorial says of its crate.

use std::process::Command;

#[test]
fn it_prints_the_costs() {
    let output = Command::new(env!("CARGO_BIN_EXE_shipping")).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), include_str!("output.txt"));
}

#[test]
fn no_word_of_the_tariff_is_left_in_the_rust() {
    let rust = include_str!(concat!(env!("OUT_DIR"), "/shipping.rs"));
    for word in ["If", "Get", "Weight", "Distance"] {
        assert!(!rust.contains(&format!("\"{word}\"")), "{word} in {rust}");
    }
}

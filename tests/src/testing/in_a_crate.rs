//! Tests that fail under `cargo test`. Those that pass are in the modules of the test crates.

use crate::harness::{Finish, Folder};

const PLAIN: &str = "*$NATIVE Half(u32) -> u32;\n$EXTERN Half;\n\
    *$TEST <Round 4> == 4;\n\
    *$TEST <Round s.N> == s.N;\n\
    *$TEST <Loop> == ;\n\
    *$TEST <Round 4 == 4;\n\
    *$TEST <Half 13> == 6;\n\
    $ENTRY Round { s.N = <Mul 2 <Half s.N>>; }\nLoop { = <Prout 'again'> <Loop> 1; }\n";

const TYPED: &str = "*$TYPES \"tree.rs\";\n\
    *$TEST <Abs (Int <Sub 0 2>)> == (Int <Sub 0 2>);\n\
    *$TEST <Abs <Abs t.Tree>> == <Abs t.Tree>;\n\
    *$TEST <Abs (Itn 1)> fails;\n\
    *$TEST <Abs (Real 2)> == (Real 2);\n\
    *$TEST <Sign s.N> == '+';\n\
    *$SIGNATURE Abs(tree: Tree) -> Tree;\n\
    $ENTRY Abs { (Neg t.X) = <Abs t.X>; t.X = t.X; }\n\
    *$SIGNATURE Sign(n: i64) -> char;\n\
    $ENTRY Sign { s.N, <Compare s.N 0> : '-' = '-'; s._ = '+'; }\n";

const ROOT: &str = "include!(\"tree.rs\"); include!(\"out/plain.rs\"); include!(\"out/typed.rs\");
    fn half(n: u32) -> u32 { assert_ne!(n, 13); n / 2 }";

#[test]
fn each_test_is_a_function_that_fails_alone_and_a_normal_build_reads_none() {
    let folder = Folder::new()
        .with("plain.ref", PLAIN)
        .with("typed.ref", TYPED)
        .with("tree.rs", "pub enum Tree { Int(i64), Real(f64), Neg(Box<Tree>) }")
        .with("lib.rs", ROOT);
    let files = ["plain.ref", "typed.ref"].map(|name| folder.path(name));
    refal_build::Builder::new().out_dir(folder.path("out")).compile(&files).unwrap();
    folder.rustc("lib.rs", "2024").args(["--test", "-o", "tests"]).finish().printed();
    let mut tests = folder.command(folder.path("tests"));
    let outcome = tests.envs([("REFAL_TEST_MEMORY", "2"), ("REFAL_TEST_TIMEOUT", "0")]).finish();
    let listing = String::from_utf8_lossy(&outcome.stdout);
    for text in [
        "test plain_refal_tests::line_3_round ... ok",
        "test typed_refal_tests::line_2_abs ... ok",
        "test typed_refal_tests::line_3_abs ... ok",
        "test typed_refal_tests::line_5_abs ... ok",
        "4 passed; 6 failed",
        "REFAL_TEST_SEED=1:\n  s.N = 1\nleft:  0\n",
        "the memory limit of 2097152 bytes",
        "error: this call is never closed\n --> plain.ref:6:8",
        "plain.ref:7: <Half 13> == 6\na native function has panicked",
        "`Tree` has no variant `Itn`",
        "  s.N = -1\n",
    ] {
        assert!(listing.contains(text), "no `{text}` in:\n{listing}");
    }

    let folder = folder.with("out/plain.tests.rs", "no Rust").with("out/typed.tests.rs", "no Rust");
    folder.rustc("lib.rs", "2024").args(["--crate-type=lib", "--emit=metadata"]).finish().printed();
}

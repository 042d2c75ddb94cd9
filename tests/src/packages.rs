//! What the packages tell those who pass them on.

use std::fs;

use crate::harness::{Finish, Folder, in_repository};

/// The name and licence of each crate that is linked into the package, or that builds it, whose
/// licence asks for more than a line of credit.
fn copyleft(package: &str) -> Vec<(String, String)> {
    let mut cargo = Folder::new().command(env!("CARGO"));
    cargo.args(["tree", "--offline", "--edges=no-dev", "--prefix=none", "--format={lib} {l}"]);
    let tree = cargo.args(["-p", package]).current_dir(in_repository("")).finish().printed();
    let permissive = ["MIT", "Apache-2.0", "BSD-3-Clause", "BSL-1.0", "Zlib"];
    let crates = tree.lines().filter_map(|line| line.trim_end_matches(" (*)").split_once(' '));
    let crates = crates.filter(|(_, licence)| !permissive.iter().any(|it| licence.contains(it)));
    crates.map(|(name, licence)| (name.replace('_', "-"), licence.into())).collect()
}

#[test]
fn the_notice_names_each_dependency_of_the_command_with_other_terms() {
    let notice = fs::read_to_string(in_repository("transpiler/NOTICE.md")).unwrap();
    let crates = copyleft("refal2rs");
    assert_eq!(notice.matches("\n| `").count(), crates.len(), "{crates:?}");
    for (name, licence) in crates {
        assert!(notice.contains(&format!("| `{name}` | [{licence}]")), "{name} {licence}");
    }
}

#[test]
fn a_users_crate_gets_no_such_dependency() {
    assert_eq!([copyleft("refal-rt"), copyleft("refal-build")], [[], []]);
}

//! The command on a module that is written for a crate: its characters and its native functions.

use crate::harness::{Finish, Folder};

const LENGTH: &str = "$ENTRY Go { = <Prout <Lenw 'é'>>; }\n";

#[test]
fn every_action_takes_chars() {
    let folder = Folder::new().with("a.ref", LENGTH);
    for action in ["run -O0", "run --interpret", "trace"] {
        // The second run must not find the first in the cache.
        for (chars, expected) in [("bytes", "2 é\n"), ("unicode", "1 é\n")] {
            let outcome = folder.refal2rs(&format!("{action} a --chars {chars}")).finish();
            assert_eq!(outcome.printed(), expected, "{action}");
        }
    }
    for arguments in ["repl --chars unicode", "repl a --chars unicode"] {
        assert_eq!(folder.typing("<Ord 'é'>\n", arguments).finish().printed(), "233\n");
    }
    folder.refal2rs("optimize a --chars unicode -o b.ref").finish().printed();
    assert_eq!(folder.refal2rs("run --interpret b").finish().printed(), "1 é\n");
    for action in ["check", "graph", "emit", "build", "profile"] {
        let outcome = folder.refal2rs(&format!("{action} a --chars wide")).finish();
        assert!(outcome.stderr.contains("bytes, unicode"), "{action}: {}", outcome.stderr);
    }
}

#[test]
fn a_modules_own_line_wins() {
    let folder = Folder::new().with("a.ref", format!("*$CHARS Bytes;\n{LENGTH}"));
    assert_eq!(folder.refal2rs("run --interpret a --chars unicode").finish().printed(), "2 é\n");
}

const HOSTED: &str = "\
*$NATIVE Width(..&str) -> usize;
$EXTERN Width;
$ENTRY Go { = <Prout 'begun'> <Prout <Measure <Arg 1>>>; }
Measure {
  = 0;
  e.Text = <Width e.Text>;
}
";

#[test]
fn a_program_runs_until_it_calls_a_native_function() {
    let folder = Folder::new().with("a.ref", HOSTED);
    for action in ["run", "run --interpret", "trace", "profile"] {
        let outcome = folder.refal2rs(&format!("{action} a")).finish();
        assert_eq!(outcome.printed(), "begun\n0 \n", "{action}");
        let outcome = folder.refal2rs(&format!("{action} a -- wide")).finish();
        outcome.assert_failure(
            "Width: this function is not defined\n  --> a.ref:6\n  call: <Width 'wide'>",
        );
        assert_eq!(outcome.stdout, b"begun\n", "{action}");
    }
    // It is in the cache by now.
    folder.refal2rs("build a").finish().assert_failure("only a Rust crate can supply");
}

#[test]
fn an_entry_function_stands_in_for_a_native_one() {
    let stand_in = "$ENTRY Width { e.Text, <Lenw e.Text> : s.Count e.1 = s.Count; }";
    let folder = Folder::new().with("a.ref", HOSTED).with("b.ref", stand_in);
    folder.refal2rs("build -O0 a b").finish().printed();
    assert_eq!(folder.command(folder.path("a")).arg("wide").finish().printed(), "begun\n4 \n");
}

#[test]
fn the_prompt_says_that_it_has_not_the_numbers_of_a_crate() {
    let rules = "*$TYPES;\n*$SIGNATURE Less(n: i8) -> i8;\n$ENTRY Less { s.N = <Sub s.N 1>; }";
    let outcome =
        Folder::new().with("rules.ref", rules).typing("<Less 0>\n", "repl rules.ref").finish();
    assert!(outcome.stderr.contains("runs as plain Refal"), "{}", outcome.stderr);
    assert!(String::from_utf8_lossy(&outcome.stdout).contains("'-' 1"));
}

#[test]
fn a_module_on_own_types_can_be_checked_in() {
    let rules = "*$TYPES \"main.rs\";\n*$NATIVE Stride() -> i8 = step;\n$EXTERN Stride;\n\
                 *$SIGNATURE Move(level: Level) -> Level;\n$ENTRY Move { (Level s.N) = (Level <Sub s.N <Stride>>); }";
    let main = "mod rules;\nstruct Level(i8);\nfn step() -> i8 { 3 }\n\
                fn main() { print!(\"{}\", rules::r#move(Level(1)).unwrap().0); }";
    let folder = Folder::new().with("rules.ref", rules).with("main.rs", main);
    folder.refal2rs("emit --module rules.ref -o rules.rs").finish().printed();
    folder.rustc("main.rs", "2024").finish().require_status(0).unwrap();
    assert_eq!(folder.command(folder.path("main")).finish().printed(), "-2");
}

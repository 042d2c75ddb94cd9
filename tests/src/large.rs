//! Sources that are too large to be one Rust function, or to be spelt term by term.

use crate::harness::{Finish, Folder};

/// The Rust for the program, which must print at each level what it does when it is interpreted.
fn rust_for(source: String) -> String {
    let folder = Folder::new().with("large.ref", source);
    let expected = folder.refal2rs("run --interpret large -- abcdefgh").finish();
    for level in ["-O0", "-O2"] {
        let outcome = folder.refal2rs(&format!("run {level} large -- abcdefgh")).finish();
        assert_eq!((outcome.status, &outcome.stdout), (expected.status, &expected.stdout));
        assert!(outcome.stderr.lines().take(3).eq(expected.stderr.lines().take(3)));
    }
    assert!(expected.stdout.len() > 20, "{}", expected.stderr);
    folder.refal2rs("emit large").finish().printed()
}

fn longest_function(rust: &str) -> usize {
    rust.split(" fn ").map(|function| function.lines().count()).max().unwrap()
}

#[test]
fn a_loop_of_many_sentences_is_several_functions() {
    let sentence =
        |state| format!("{state} s.C e.X = s.C {state} <F {} e.X>;\n", (state * 7 + 1) % 800);
    let sentences: String = (0..800).map(sentence).collect();
    let go = "$ENTRY Go { = <Prout <F 0 <Arg 1>>> <F 800 <Arg 1>>; }";
    let rust = rust_for(format!("{go} F {{ {sentences} s.N = s.N; }}"));
    assert!(rust.contains("fn _turn") && longest_function(&rust) < 2000);
}

#[test]
fn a_result_of_many_calls_is_several_functions() {
    let calls: String = (0..600).map(|line| format!("<Prout {line} e.X>\n<Symb {line}>")).collect();
    let rust = rust_for(format!("$ENTRY Go {{ = <Prout <F <Arg 1>>>; }} F {{ e.X = {calls}; }}"));
    assert!(longest_function(&rust) < 600);
}

#[test]
fn a_large_constant_is_text() {
    let row = |row| format!(r#"(Key{row} {row} 'it\'s \xff\n' "two \"words\"" (()))"#) + "\n";
    let rows: String = (0..300).map(row).collect();
    let rust = rust_for(format!("$ENTRY Go {{ = <Prout {rows} <Arg 1> {rows}>; }}"));
    // Only the rows on both sides of the call are spelt out, 512 terms of them at most.
    assert_eq!(rust.matches("large![").count(), 2);
    assert!(rust.matches("Sym(KEY").count() <= 2 * 512 / 13);
}

#[test]
fn a_pattern_of_many_terms_takes_them_by_calls() {
    let vars = |range: std::ops::Range<usize>| range.map(|index| format!("t.{index} "));
    let (front, back): (String, String) = (vars(0..60).collect(), vars(60..120).collect());
    let reversed: String = vars(0..120).rev().collect();
    let rust = rust_for(format!(
        "$ENTRY Go {{ = <Prout <F <Rows <Lenw <Arg 1>>>>>; }}
         Rows {{ 140 e.X = ; s.N e.X = (s.N e.X) <Rows <Add s.N 1> e.X>; }}
         F {{ {front} e.Middle {back} = {reversed} e.Middle; e.Short = ; }}"
    ));
    assert!(rust.matches("remove_").count() == 120);
}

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
    rust.split(" fn ").skip(1).map(|function| function.lines().count()).max().unwrap()
}

fn longest_enum(rust: &str) -> usize {
    let lines = |text: &str| text.lines().take_while(|line| line.trim() != "}").count();
    rust.split(" enum ").skip(1).map(lines).max().unwrap_or(0)
}

fn deepest_line(rust: &str) -> usize {
    rust.lines().map(|line| line.len() - line.trim_start().len()).max().unwrap() / 4
}

fn times(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect::<Vec<_>>().join("\n")
}

fn with_go(functions: String) -> String {
    format!("$ENTRY Go {{ = <Prout 'the value of F0 is ' <F0 <Arg 1>>>; }}\n{functions}")
}

const TURN: &str = "Turn { s.A e.1 s.A e.2 = e.2 e.1; s.A e.X = e.X s.A; }";

fn calls_by_name(size: usize) -> String {
    let function = |i| format!("F{} {{ s.Next e.X = <Mu s.Next e.X {i}>; }}", i + 1);
    format!("F0 {{ e.X = <Mu <Implode e.X>>; }} {}", times(size, function))
}

/// Each has its own format, and the run goes round them a million times.
fn states(size: usize) -> String {
    let params = |state: usize| {
        let param = |at| {
            if (state % size) >> at & 1 == 0 { format!("s.{at}") } else { format!("(s.{at})") }
        };
        times(10, param)
    };
    let state = |i| {
        let (own, next) = (params(i), params(i + 1));
        format!(
            "S{i} {{ {own} 0 = {i} s.9; {own} s.N = <S{} {next} <Sub s.N 1>>; }}",
            (i + 1) % size
        )
    };
    format!("F0 {{ e.X, e.X 'ij' : {0} = <S0 {0} 1000000>; }} {1}", params(0), times(size, state))
}

fn strings(size: usize) -> String {
    let row = |length| times(length, |at| format!("('{}xy')", at * 31 % 97));
    let sentence = |k| format!("{} End e.Rest = {k} <Pick e.Rest>;", row(k));
    let sentences = times((size * 30).isqrt(), sentence);
    format!(
        "F0 {{ e.X = <Pick <Mu <Implode_Ext 'Rows'>> e.X>; }} Rows {{ = {} End {} End; }}
             Pick {{ {sentences} e.Other = e.Other; }}",
        row(20),
        row(2)
    )
}

fn open_variables(size: usize) -> String {
    let (pattern, commas) =
        (times(size, |i| format!("e.{i} ','")), times(size, |_| "',' e.X".into()));
    format!("F0 {{ e.X = <Cut {commas}>; }} Cut {{ {pattern} e.Z = e.Z e.7; }}")
}

fn deep_pattern(size: usize) -> String {
    format!("F0 {{ {} e.X {} = e.X; e.X = ; }}", "(".repeat(size), ")".repeat(size))
}

fn conditions(size: usize) -> String {
    let condition = |i| format!(", <Turn {i} e.{i}> : s.A{i} e.{}", i + 1);
    format!("F0 {{ e.0 {} = e.{size}; }} {TURN}", times(size, condition))
}

fn searching_conditions(size: usize) -> String {
    let condition = |i| format!(", <Turn {i} e.X> : e.A{i} 'c' e.B{i}");
    format!("F0 {{ e.X {} = e.B0; }} {TURN}", times(size, condition))
}

fn blocks(size: usize) -> String {
    let block = |i| format!(", <Turn {i} e.{i}> : {{ = ; s.A{i} e.{}", i + 1);
    format!("F0 {{ e.0 {} = e.{size}; {} }} {TURN}", times(size, block), "};".repeat(size))
}

fn assignments(size: usize) -> String {
    let assignment = |i| format!("= <Turn {i} e.X> : s.{i} e.Y{i}");
    format!(
        "F0 {{ e.X {} = {}; }} {TURN}",
        times(size, assignment),
        times(size, |i| format!("s.{i}"))
    )
}

fn wide_result(size: usize) -> String {
    format!("F0 {{ s.A e.X = {}; }}", times(size, |i| format!("({i} e.X s.A)")))
}

fn nested_calls(size: usize) -> String {
    format!(
        "F0 {{ e.X = {} e.X {}; }} {TURN}",
        times(size, |i| format!("<Turn {i}")),
        ">".repeat(size)
    )
}

fn searches(size: usize) -> String {
    format!("F0 {{ {} e.X = ; }}", times(size, |i| format!("e.A 'k{i}' e.B = e.A {i} <F0 e.B>;")))
}

/// Each shape has the most lines for one function. Enums and nesting must stay small for all.
#[test]
fn every_shape_gives_rust_in_proportion() {
    type Shape = fn(usize) -> String;
    let shapes: [(&str, Shape, usize); 12] = [
        ("calls by name", calls_by_name, 5000),
        ("states", states, 400),
        ("strings", strings, 3000),
        ("open variables", open_variables, 7000),
        ("deep pattern", deep_pattern, 2500),
        ("conditions", conditions, 400),
        ("searching conditions", searching_conditions, 400),
        ("blocks", blocks, 600),
        ("assignments", assignments, 3000),
        ("wide result", wide_result, 400),
        ("nested calls", nested_calls, 600),
        ("searches", searches, 1000),
    ];
    for (name, shape, most_lines) in shapes {
        let source = with_go(shape(900));
        let folder = Folder::new().with("large.ref", &source);
        for flags in ["-O0", "-O1 --module"] {
            let rust = folder.refal2rs(&format!("emit {flags} large")).finish().printed();
            let sizes = [
                longest_function(&rust),
                longest_enum(&rust),
                deepest_line(&rust),
                rust.len() / source.len(),
            ];
            let limits = [most_lines, 400, 100, 60];
            assert!(
                sizes.iter().zip(limits).all(|(size, most)| *size < most),
                "{name} {flags}: {sizes:?}"
            );
        }
    }
}

#[test]
fn many_states_take_turns_in_constant_space() {
    let folder = Folder::new().with("large.ref", with_go(states(130)));
    assert!(folder.refal2rs("emit -O0 large").finish().printed().contains("fn s129_turn"));
    folder.refal2rs("build -O0 large").finish().printed();
    let mut run = folder.command(folder.path("large"));
    let printed = run.arg("abcdefgh").env("REFAL_MAX_MEMORY", "16M").finish().printed();
    assert_eq!(printed, "the value of F0 is 40 j\n");
}

#[test]
fn long_patterns_are_tables() {
    for source in [strings(100), open_variables(100)] {
        let rust = rust_for(with_go(source));
        assert!(rust.contains("Patterns::new") && rust.matches("Sym(").count() < 600);
    }
}

#[test]
fn functions_that_are_called_once_are_not_all_inlined() {
    let function = |i| format!("G{i} {{ e.1 'b{i}' e.2 = e.2 e.1; e.X = e.X {i}; }}");
    let calls = times(300, |i| format!("(<G{i} e.X>)"));
    let source = with_go(format!("F0 {{ e.X = {calls}; }} {}", times(300, function)));
    let rust =
        Folder::new().with("large.ref", source).refal2rs("emit -O1 large").finish().printed();
    assert!(rust.contains("#[inline(never)]"));
}

#[test]
fn a_loop_of_many_sentences_is_several_functions() {
    let sentence =
        |state| format!("{state} s.C e.X = s.C {state} <F {} e.X>;\n", (state * 7 + 1) % 800);
    let sentences: String = (0..800).map(sentence).collect();
    let go = "$ENTRY Go { = <Prout <F 0 <Arg 1>>> <F 800 <Arg 1>>; }";
    let rust = rust_for(format!("{go} F {{ {sentences} s.N = s.N; }}"));
    assert!(rust.contains("fn f_turn") && longest_function(&rust) < 2000);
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

//! Small programs, and the types that are inferred for them.

use refal_rt::Expr;
use refal_rt::compiler::{Builtin, Context};

use super::{Checker, Declared, infer};
use crate::graph::interpret::Interpreter;
use crate::load::Unit;
use crate::pipeline::{self, front_end};
use crate::resolve::Goal;

/// The listing of a program whose `Go` prints `start`, without `Go`, on one line.
fn types(start: &str, functions: &str) -> String {
    let units = [Unit::of_text(&format!("$ENTRY Go {{ = <Prout {start}>; }}\n{functions}"))];
    let listing = pipeline::types(&units, &front_end(&units, Goal::Fragment).unwrap());
    let listing =
        listing.replace("*$TYPE <Go> == ;", "").replace("*$TYPE", "").replace("\n* ", " ");
    listing.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_recursive_type_is_named_as_the_program_names_it() {
    let functions = "Grow { = Leaf; s._ e.Rest = (Node <Grow e.Rest> 1 <Grow e.Rest>); }
                     Same { t.Heap = t.Heap; }";
    assert_eq!(
        types("<Same <Grow <Arg 1>>>", functions),
        "t.Heap ::= Leaf | (Node t.Heap s.NUMBER t.Heap); \
         <Grow s.CHAR*> == t.Heap; <Same t.Heap> == t.Heap;"
    );
}

#[test]
fn a_sequence_has_several_repeated_parts() {
    let functions = "Three { e.X = <Ord e.X> And e.X And <Wrap e.X>; }
                     Wrap { = ; s.X e.Y = (s.X) <Wrap e.Y>; }";
    let expected = "<Three s.CHAR*> == s.NUMBER* And s.CHAR* And (s.CHAR)*;";
    assert!(types("<Three <Arg 1>>", functions).starts_with(expected));
}

#[test]
fn fields_stay_with_a_variable_tag() {
    let functions =
        "Make { 'a' = (One 1); s._ = (Two X Y); } Copy { (s.Tag e.Fields) = (s.Tag e.Fields Z); }";
    let found = types("<Copy <Make <Arg 1>>>", functions);
    assert!(found.ends_with("== (One s.NUMBER Z?) | (Two X Y Z?);"), "{found}");
}

#[test]
fn a_later_sentence_gets_what_earlier_ones_leave() {
    let found = types("<Line <Card>>", "Line { e._ 0 = End; e.Text = (e.Text); }");
    assert_eq!(found, "<Line s.CHAR* 0?> == End | (s.CHAR*);");
}

#[test]
fn the_store_is_typed_by_key() {
    let functions = "Count { = <Cp Count>; } Name { = <Dg 'name'>; }";
    let found = types("<Br Count '=' 1> <Rp 'name=' (A)> <Count> <Name>", functions);
    assert_eq!(found, "<Count> == s.NUMBER?; <Name> == (A)?;");
}

#[test]
fn a_helper_is_analysed_for_each_use_through_names_and_closures() {
    let functions = r#"$INCLUDE "LibraryEx";
        Code { s.X = <Ord s.X>; }
        Codes { e.X = <Map Code e.X>; }
        Tagged { s.Tag e.X = <Map { s.X = (s.Tag s.X); } e.X>; }"#;
    let found = types("<Codes <Arg 1>> <Tagged Char <Arg 1>>", functions);
    assert!(found.contains("<Codes s.CHAR*> == s.NUMBER*;"), "{found}");
    assert!(found.contains("<Tagged Char s.CHAR*> == (Char s.CHAR)*;"), "{found}");
}

#[test]
fn a_count_down_stays_one_number() {
    let functions = "Down { 0 e.X = e.X; s.N e.X = <Down <Sub s.N 1> e.X A>; }";
    assert_eq!(types("<Down 1000>", functions), "<Down s.NUMBER A*> == A+;");
}

#[test]
fn an_unknown_name_may_call_anything() {
    let found = types("<Mu <Implode <Arg 1>>> <Id A>", "Id { e.X = e.X; }");
    assert_eq!(found, "<Id e.ANY> == e.ANY;");
}

/// Whatever a built-in gives is in its type. It has none if the argument is outside its format.
#[test]
fn the_types_of_built_ins_hold_on_random_arguments() {
    const TERMS: [&str; 22] = [
        "0",
        "1",
        "1",
        "7",
        "4294967295",
        "'-'",
        "'+'",
        "'='",
        "'a'",
        "'c'",
        "'12'",
        "'r'",
        "'\\xff'",
        "A",
        "stdout",
        "stdin",
        "Add",
        "()",
        "(1)",
        "('-' 2 3)",
        "('Lenw')",
        "(1 'a' (B))",
    ];
    let (mut random, mut values) = (fastrand::Rng::with_seed(1), 0);
    for builtin in Builtin::ALL.iter().filter(|it| **it != Builtin::Random) {
        for _ in 0..12 {
            let argument = |random: &mut fastrand::Rng| {
                Vec::from_iter((0..random.usize(..4)).map(|_| TERMS[random.usize(..TERMS.len())]))
                    .join(" ")
            };
            let calls = (0..25).map(|at| {
                format!("F{at} {{ = <Mu \"{}\" {}>; }}", builtin.name(), argument(&mut random))
            });
            let cases: String = (0..25).map(|at| format!("{at} = <F{at}>;")).collect();
            let text = format!(
                "$ENTRY Go {{ , <Numb <Arg 1>> : {{ {cases} }}; }} {}",
                String::from_iter(calls)
            );
            let program = front_end(&[Unit::of_text(&text)], Goal::Program).unwrap().program;
            let types = infer(&program, true, &Declared::default());
            let checker = Checker::new(&program, &types);
            let interpreter = Interpreter::new(&program).watched_by(&checker);
            for at in 0..25 {
                let mut context = Context::default();
                context
                    .capture_output()
                    .input_text("line\nlast")
                    .allow_files(false)
                    .allow_system(false)
                    .capture_error_output();
                let context = context.arguments([at.to_string()]);
                values += usize::from(
                    interpreter.call(program.roots[0], Expr::new(), context, 10).is_ok(),
                );
            }
        }
    }
    assert!(values > 5000, "only {values} calls gave a value");
}

#[test]
#[should_panic(expected = "the argument of F is not of its type")]
fn the_checker_sees_a_wrong_type() {
    let link = |text| front_end(&[Unit::of_text(text)], Goal::Program).unwrap().program;
    let inferred = link("$ENTRY Go { = <F (A (B))>; } F { e._ = ; }");
    let run = link("$ENTRY Go { = <F (A (C))>; } F { e._ = ; }");
    let types = infer(&inferred, true, &Declared::default());
    let (checker, mut context) = (Checker::new(&inferred, &types), Context::default());
    _ = Interpreter::new(&run).watched_by(&checker).call(
        run.roots[0],
        Expr::new(),
        &mut context,
        9,
    );
}

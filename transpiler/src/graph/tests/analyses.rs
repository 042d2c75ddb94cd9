//! What each analysis finds, by example.

use crate::graph::contractions::pattern_format;
use crate::graph::outputs::annotate_outputs;
use crate::graph::purity::{Class, Purity};
use crate::graph::shape::{fits, generalise, may_fit, normalised};
use crate::graph::tails::Tails;
use crate::graph::{Cycles, FnId, Hole, Output};
use crate::pipeline::testing::{assert_shows, linked};

/// `p` is `(e)`, and `u` is usually one term.
fn holes(letters: &str) -> Vec<Hole> {
    let hole = |letter| match letter {
        's' => Hole::Symbol,
        't' => Hole::Term,
        'p' => Hole::Parens,
        'u' => Hole::SmallExpr,
        'e' => Hole::Expr,
        _ => unreachable!("`{letter}` is no hole"),
    };
    letters.chars().map(hole).collect()
}

fn outputs(source: &str) -> Vec<Output> {
    let mut program = linked(source);
    annotate_outputs(&mut program);
    program.functions.into_iter().map(|function| function.output).collect()
}

fn format(letters: &str) -> Output {
    Output::Format(holes(letters))
}

#[test]
fn cycles_come_callees_first() {
    let cycles =
        Cycles::of_calls(&linked("$ENTRY A { = <B>; } B { = <C> <D>; } C { = <B>; } D { = ; }"));
    assert_eq!(cycles.groups, [vec![FnId(3)], vec![FnId(1), FnId(2)], vec![FnId(0)]]);
    assert_eq!([0, 1, 2, 3].map(|id| cycles.is_cyclic(FnId(id))), [false, true, true, false]);
}

#[test]
fn a_function_is_in_the_last_class_that_it_calls() {
    let program = linked(
        "$ENTRY Test { = <Sum>; = <Loop>; = <Starts>; = <Odd>; = <Host>; }
        Sum { = <Add 1 2>; } Loop { = <Loop>; } Starts { = <Sum> <Loop>; }
        Odd { = <Even>; } Even { = <Odd> <Prout>; } $EXTERN Host;",
    );
    let purity = Purity::of(&program, &Cycles::of_calls(&program));
    let results = program.functions[0].body.results();
    let classes: Vec<Class> = results.iter().map(|items| purity.class(items)).collect();
    use Class::*;
    assert_eq!(classes, [AbsolutelyPure, Pure, Pure, WithEffects, WithEffects]);
}

#[test]
fn the_input_format_is_what_the_patterns_share() {
    let of = |source| pattern_format(&linked(source).functions[0]);
    assert_eq!(of("$ENTRY F { (e.A) s.B = ; () 1 = ; }"), holes("ps"));
    assert_eq!(of("$ENTRY F { s.A (e.B) = ; (e.A) e.B () = ; }"), holes("tep"));
    assert_eq!(of("$ENTRY F { = ; s.A = ; }"), holes("e"));
}

#[test]
fn an_output_format_goes_round_a_cycle() {
    let source =
        "$ENTRY Even { 0 = Yes (); s.N = <Odd s.N>; } Odd { 0 = () (); s.N = <Even s.N>; }";
    assert_eq!(outputs(source), [format("tp"), format("tp")]);
}

#[test]
fn a_result_that_never_comes_has_no_say_in_the_format() {
    let source = "$ENTRY F { 0 = <Exit 1>; 1 = (<Loop>); s.X = s.X; } Loop { = 1 <Loop>; }";
    assert_eq!(outputs(source), [format("s"), Output::Never]);
}

#[test]
fn arithmetic_is_usually_one_term_and_a_list_is_any_sequence() {
    let source = "$ENTRY Sum { s.A s.B = <Add s.A s.B>; } Half { s.A = <Div s.A 2>; }
        Copy { s.X = s.X; s.X e.Y = s.X <Copy e.Y>; }";
    assert_eq!(outputs(source), [format("u"), format("s"), format("e")]);
}

#[test]
fn a_tail_is_joined_where_one_result_hides_the_format() {
    let mut program = linked(
        "$ENTRY Next { = ; s.X e.Rest = s.X e.Rest; } Calls { e.X = <Next e.X>; }
        Skip { s.X e.Rest = e.Rest; } Fresh { = ; s.X = s.X <Explode s.X>; }",
    );
    annotate_outputs(&mut program);
    let Tails { passes_on, joins, .. } = Tails::of(&program);
    assert_eq!(passes_on, [true, true, true, false]);
    assert_eq!(joins, [true, true, false, false]);
}

#[test]
fn shapes_are_merged_and_generalised() {
    assert_eq!(normalised(holes("setep")), holes("sep"));
    assert_eq!(generalise(&[holes("sp"), holes("ss")]), holes("st"));
    assert_eq!(generalise(&[holes("psp"), holes("pp")]), holes("pep"));
}

#[test]
fn a_shape_fits_for_certain_perhaps_or_never() {
    let verdicts = |shape, format| {
        (fits(&holes(shape), &holes(format)), may_fit(&holes(shape), &holes(format)))
    };
    assert_eq!(verdicts("spt", "te"), (true, true));
    for (shape, format) in [("t", "s"), ("e", "sp"), ("su", "s"), ("se", "ep")] {
        assert_eq!(verdicts(shape, format), (false, true), "{shape} {format}");
    }
    for (shape, format) in [("p", "s"), ("s", "ss"), ("sse", "s"), ("ep", "es"), ("", "se")] {
        assert_eq!(verdicts(shape, format), (false, false), "{shape} {format}");
    }
}

#[test]
fn every_step_has_a_text() {
    let program =
        linked("$ENTRY F { e.A s.X e.B (e.A) s.X, <F 'ab' ()> : { 0 e.C e.D = <Add> e.C; }; }");
    let text = "
        entry F e0 == e
          tick 1
          | e0 -> e2 t1
            t1 -> s3.X
            e2 -> e5 t4
            t4 -> (e6.A)
            strip e5 -> e6.A e7
            e7 -> t8 e9.B
            t8 -> s10
            s10 equals s3.X
            e11 := <F 'ab' ()>
            tick 1
            | e11 -> t12 e13
              t12 -> 0
              search e13 -> e14.C e15.D
              = <$Add> e14.C
            | fail <F e11>";
    assert_shows(&program, "F", text);
}

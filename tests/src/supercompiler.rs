//! What each part of the supercompiler makes of a small program. That residuals keep the meaning is
//! tested on random programs.

use crate::harness::{Finish, Folder, Outcome};

fn optimize(source: &str, options: &str) -> Outcome {
    let folder = Folder::new().with("sample.ref", source);
    folder.refal2rs(&format!("optimize sample {options}")).finish()
}

pub fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn residual(source: &str) -> String {
    on_one_line(&optimize(source, "").printed())
}

fn extended(source: &str) -> String {
    on_one_line(&optimize(source, "--extend-domain").printed())
}

const TWO_PASSES: &str = "
$ENTRY Task { e.X = <Two <One e.X>>; }
One { A e.X = B <One e.X>; = ; }
Two { B e.X = C <Two e.X>; = ; }";

const ONE_PASS: &str = "$ENTRY Task { A e.X = C <Task e.X>; =; }";

const POWER: &str = "
$ENTRY Task { s.X = <Power s.X 12>; }
Power { s.X 0 = 1; s.X s.N = <Mul s.X <Power s.X <Sub s.N 1>>>; }";

mod driving {
    use super::*;

    #[test]
    fn fuses_passes() {
        assert_eq!(residual(TWO_PASSES), ONE_PASS);
    }

    #[test]
    fn a_gathered_word_is_known_to_hold_symbols_alone() {
        let source = "
            $ENTRY Task { e.T = <Show <Words () e.T>>; }
            Words {
              (e.W) = (e.W);
              (e.W) ' ' e.T = (e.W) <Words () e.T>;
              (e.W) s.C e.T = <Words (e.W s.C) e.T>;
            }
            Show { (e.W) e.R = <Mask e.W> ';' <Show e.R>; = ; }
            Mask { s.C e.W = '*' <Mask e.W>; = ; }";
        assert!(!residual(source).contains("Words"));
        // `Mask` may now fail, and so may not pass `Words`, which may print.
        let other = "t.C e.T = <Words (e.W t.C) e.T> <Prout>;";
        assert!(
            residual(&source.replace("s.C e.T = <Words (e.W s.C) e.T>;", other)).contains("Words")
        );
    }

    #[test]
    fn computes_built_ins_and_mu_on_known_data() {
        let source = "$ENTRY Task { s.X = <Mu Twice <Add 2 3> s.X>; } Twice { e.X = e.X e.X; }";
        assert_eq!(residual(source), "$ENTRY Task { s.X = 5 s.X 5 s.X; }");
    }

    #[test]
    fn takes_terms_from_the_right() {
        let source = "$ENTRY Task { e.X = <End e.X A B>; } End { e.X A = No; e.X s.Y B = s.Y; }";
        assert_eq!(residual(source), "$ENTRY Task { e.X = A; }");
    }

    #[test]
    fn keeps_an_effect_whose_value_is_dropped() {
        let source = "$ENTRY Task { e.X = <Drop <Prout 1>> <Prout 2>; } Drop { e.X = ; }";
        assert_eq!(extended(source), "$ENTRY Task { e.X = <Prout 1> <Prout 2>; }");
    }

    #[test]
    fn cases_below_a_search_do_not_search_on() {
        let source = "$ENTRY Go { = <Prout <Task <Card>>>; }
                      $ENTRY Task { e.1 t.2 e.3 = <End (t.2 () e.3)>; }
                      End { (e.X t.Y) = (e.X) t.Y; }";
        let folder = Folder::new().with("a.ref", optimize(source, "").stdout).with("in", "abc\n");
        let input = std::fs::File::open(folder.path("in")).unwrap();
        assert_eq!(
            folder.refal2rs("run --interpret a").stdin(input).finish().printed(),
            "(a()b)c\n"
        );
    }

    #[test]
    fn ends_on_a_predicate_that_asks_itself() {
        let source = "$ENTRY Task { e.X, <Ask e.X> : { A = 1; e.Y = 2; }; }
                      Ask { e.X, 1 : e.Y, <Again e.X> : { e.Z = A; }; }
                      Again { e.X, <Ask e.X> : { e.Z = B; }; }";
        assert!(optimize(source, "--budget 1000").printed().contains("Task"));
    }

    #[test]
    fn ends_on_a_program_that_does_not() {
        for endless in ["'b' e.X = <Loop 'b' e.X>", "e.X = <Loop e.X e.X>", "e.X = <Loop <Loop 1>>"]
        {
            let source = format!("$ENTRY Task {{ e.X = <Loop 'b' e.X>; }} Loop {{ {endless}; }}");
            assert!(residual(&source).contains(" = <"), "{endless}");
        }
    }
}

mod analyses {
    use super::*;

    #[test]
    fn screened_sentences() {
        let source = "$ENTRY F { s.X e.Y = 1; A e.Y = 2; (e.X) e.Y = 3; (A) = 4; = 5; }";
        assert_eq!(residual(source), "$ENTRY F { s.X e.Y = 1; (e.X) e.Y = 3; = 5; }");
    }

    #[test]
    fn absorbed_sentences() {
        let source = "$ENTRY F { A e.Y = <F e.Y>; s.X e.Y = <F e.Y>; = Done; }";
        assert_eq!(residual(source), "$ENTRY F { s.X e.Y = <F e.Y>; = Done; }");
    }

    #[test]
    fn a_result_that_no_caller_accepts() {
        let source = "$ENTRY F { e.X = <Open <Run e.X>>; }
                      Run { A e.X = <Push <Run e.X>>; = (Ok); e.X = Error; }
                      Push { (Ok e.X) = (Ok B e.X); }
                      Open { (Ok e.X) = e.X; }";
        let expected = "$ENTRY F { e.X = <Run e.X>; } Run { A e.X = B <Run e.X>; =; }";
        assert_eq!(extended(source), expected);
        for (accepting, call) in [
            (source.replace("Open {", "Open { Error = Error;"), "<F C>"),
            (source.replace("Run {", "$ENTRY Run {"), "<Run C>"),
            (format!("{source} $ENTRY G {{ e.X = <Run e.X>; }}"), "<G C>"),
            (
                source.replace("<Open <Run e.X>>", "<Open <Run e.X> <Prout Error> <Exit 0>>"),
                "<F C>",
            ),
        ] {
            let program = format!("{} $ENTRY Go {{ = <Prout {call}>; }}", extended(&accepting));
            let folder = Folder::new().with("a.ref", program);
            assert_eq!(folder.refal2rs("run --interpret a").finish().printed(), "Error \n");
        }
    }

    #[test]
    fn output_formats() {
        let source = "$ENTRY F { e.X = <Show <Scan e.X>>; }
                      Scan { s.X e.Y = <Scan e.Y>; = Ok 'x'; }
                      Show { Ok e.X = e.X; Bad e.X = <Prout 'bad'>; }";
        let expected = "$ENTRY F { e.X = 'x' <Scan e.X>; } Scan { s.X e.Y = <Scan e.Y>; =; }";
        assert_eq!(residual(source), expected);
    }

    #[test]
    fn an_output_format_leaves_the_call_of_a_block_single() {
        let source = "
            $ENTRY F0 {
              t.1 e.2, <F1 (e.2)> : {
                s.3 s.4 = ();
                e.5, <F2 (e.2) () 'b' <F2 (e.2 e.2) ()> <Cp A>>
                  : e.6, <F2 (e.2) ()> : e.7, <F1 (t.1 e.7)> : {
                e.8 = e.8;
              };
              };
            }
            F1 {
              (s.9 e.10 'a') = <F2 (<F1 ('a')> s.9) (s.9 <F2 (e.10 s.9) (e.10) e.10>) e.10>;
              t.11 = <F2 (0 () A)
                (t.11 <Mu ('F' '2') () (2 'b' 0 A ('b' B)) 'a' ('b' 'a') '-'>) <Print>>;
            }
            F2 {
              (e.A) (e.B) 'a' e.Rest = <F2 (e.A) (e.B) e.Rest>;
              (e.A) (e.B) = 'b';
              (e.A) (e.B) 'a' e.Rest = <F2 (e.A) (e.B) e.Rest>;
              (e.A) (e.B) t.X e.Rest = <F2 (e.A) (e.B) e.Rest>;
            }";
        assert_eq!(residual(source).matches("<F1").count(), 1);
    }

    #[test]
    fn equal_functions_and_calls() {
        let source = "$ENTRY F { e.X = <G e.X> <H e.X>; }
                      G { t.X e.Y = <G e.Y> t.X; = ; }
                      H { t.A e.B = <H e.B> t.A; = ; }";
        let expected = "$ENTRY F { e.X, <G e.X> : e.1 = e.1 e.1; } G { t.X e.Y = <G e.Y> t.X; =; }";
        assert_eq!(residual(source), expected);
    }

    /// The loop is there in the exact residual, and the extended one is `expected`.
    #[track_caller]
    fn assert_loop_goes(source: &str, expected: &str) {
        assert!(residual(source).contains('<'));
        assert_eq!(extended(source), expected);
    }

    #[test]
    fn identities() {
        let source = "$ENTRY F { e.X = <Copy e.X>; }
                      Copy { s.X e.Y = s.X <Copy e.Y>; (e.X) e.Y = (<Copy e.X>) <Copy e.Y>; = ; }";
        assert_loop_goes(source, "$ENTRY F { e.X = e.X; }");
    }

    #[test]
    fn projections() {
        let source = "$ENTRY F { (e.A) e.B = <Walk (e.A) e.B>; }
                      Walk { (e.A) s.X e.B = <Walk (e.A) e.B>; (e.A) = e.A; }";
        assert_loop_goes(source, "$ENTRY F { (e.A) e.B = e.A; }");
    }

    #[test]
    fn constants() {
        let source = "$ENTRY F { e.X = <IsMirrored e.X <Reverse e.X>>; }
                      Reverse { s.X e.Y = <Reverse e.Y> s.X; = ; }
                      IsMirrored { = True; s.X e.Y s.X = <IsMirrored e.Y>; e.Y = False; }";
        assert_loop_goes(source, "$ENTRY F { e.X = True; }");
    }

    #[test]
    fn dead_parameters() {
        let source = "$ENTRY F { s.N (e.Log) e.X = <Count (s.N) (e.Log) e.X>; }
                      Count {
                        (e.N) (e.Log) t.X e.Rest = <Count (<Add 1 e.N>) (e.Log t.X) e.Rest>;
                        (e.N) (e.Log) = e.N;
                      }";
        assert!(residual(source).contains("(e.Log t.X)"));
        assert!(!extended(source).contains("(e.Log t.X)"));
    }
}

mod controls {
    use super::*;

    fn with(control: &str, source: &str) -> String {
        residual(&format!("*${control};{source}"))
    }

    #[test]
    fn those_that_keep_calls_apart() {
        assert_eq!(with("STRATEGY Lazy", TWO_PASSES), ONE_PASS);
        for control in ["STRATEGY Applicative", "CALL_DEPTH 1", "TRANSIENT Yes"] {
            assert!(with(control, TWO_PASSES).contains("<Two <One e.X>>"), "{control}");
        }
        for name in ["Appl__", "Cut__"] {
            let source = TWO_PASSES.replacen("<One e.X>", &format!("<{name} <One e.X>>"), 1);
            let residual = residual(&format!("{source} {name} {{ e.X = e.X; }}"));
            assert!(residual.contains("B <One e.X>") && !residual.contains(name), "{residual}");
        }
    }

    #[test]
    fn put_in_history() {
        assert!(!residual(POWER).contains("<Power"));
        assert!(with("PUT_IN_HISTORY Power", POWER).contains("<Power s.X 12>"));
    }

    #[test]
    fn go_ahead() {
        let source = "
            $ENTRY Task { e.X = <Skip 12 e.X>; }
            Skip { 0 e.X = e.X; s.N t.X e.X = <Skip <Sub s.N 1> e.X>; }";
        assert!(residual(source).contains("<Skip 12"));
        assert!(with("GO_AHEAD Skip", source).ends_with("t.X12 e.X = e.X; }"));
    }

    #[test]
    fn simplify() {
        let source = "
            $ENTRY Task { e.X = <Parity Even e.X>; }
            Parity { s.State = s.State; s.State t.X e.X = <Parity <Flip s.State> e.X>; }
            Flip { Even = Odd; Odd = Even; }";
        assert!(!residual(source).contains("s.State"));
        assert!(with("SIMPLIFY No", source).contains("s.State"));
    }

    #[test]
    fn length_and_depth() {
        let source = "
            $ENTRY Task { e.X = <Walk () e.X>; }
            Walk { (e.Stack) = e.Stack; (e.Stack) t.X e.X = <Walk (A e.Stack) e.X>; }";
        assert!(residual(source).contains("<Walk () e.X>"));
        for control in ["LENGTH 9", "DEPTH 1"] {
            assert!(with(control, source).contains("$ENTRY Task { =;"), "{control}");
        }
    }

    #[test]
    fn matching() {
        let source = "
            $ENTRY Task { A e.X = A <Task e.X>; B e.X = <Never e.X>; s.Y e.X = Other; }
            Never { e.X = <Never e.X>; }";
        assert!(!extended(source).contains("B e.X"));
        let kept = extended(&format!("*$MATCHING ForRepeatedSpecialization;{source}"));
        assert!(kept.contains("B e.X"), "{kept}");
    }

    #[test]
    fn constants_are_not_generalised() {
        let counter = |open: &str, close: &str| {
            residual(&format!(
                "$ENTRY Task {{ e.X = <Count {open} 0 {close} e.X>; }}
                 Count {{ s.N = s.N; s.N t.X e.X = <Count {open} <Mod <+ s.N 1> 9> {close} e.X>; }}
                 Const__ {{ e.X = e.X; }}
                 UnConst__ {{ e.X = e.X; }}"
            ))
        };
        assert!(counter("", "").contains("<Mod"));
        assert!(!counter("<Const__", ">").contains("<Mod"));
        assert!(counter("<UnConst__ <Const__", ">>").contains("<Mod"));
    }

    #[test]
    fn a_pseudo_function_that_does_something_is_a_function() {
        let source = "$ENTRY Task { e.X = <Cut__ A e.X>; } Cut__ { s.X e.X = e.X; }";
        assert_eq!(residual(source), "$ENTRY Task { e.X = e.X; }");
    }

    #[test]
    fn one_that_makes_no_sense_is_a_warning() {
        let folder = Folder::new().with("a.ref", format!("*$GO_AHEAD Tow;{TWO_PASSES}"));
        let outcome = folder.refal2rs("check a").finish();
        outcome.printed();
        assert!(outcome.stderr.contains("`*$GO_AHEAD` is ignored: there is no function `Tow`"));
    }
}

mod budget {
    use super::*;

    #[test]
    fn with_none_the_program_is_left() {
        let outcome = optimize(TWO_PASSES, "--budget 0 --explain");
        assert!(outcome.printed().contains("<Two <One e.X>>"));
        assert!(outcome.stderr.contains("a larger --budget may help"), "{}", outcome.stderr);
    }

    #[test]
    fn a_larger_one_goes_further() {
        let source = "$ENTRY Task { = <Sum 0 400000>; }
                      Sum { e.Sum 0 = e.Sum; e.Sum s.N = <Sum <+ s.N e.Sum> <- s.N 1>>; }";
        assert!(residual(source).contains("<Sum"));
        let further = optimize(source, "--budget 50").printed();
        assert_eq!(on_one_line(&further), "$ENTRY Task { = 18 2690788672; }");
    }

    #[test]
    fn a_fixed_limit_is_not_blamed_on_it() {
        let source =
            "$ENTRY Task { e.X = <Grow (A) e.X>; } Grow { (e.A) e.X = <Grow (e.A e.A) e.X>; = ; }";
        let report = optimize(source, "--explain --budget 1000").stderr;
        assert!(report.contains("a fixed limit") && !report.contains("--budget"), "{report}");
    }

    #[test]
    fn copies_of_known_data_count() {
        let source = format!(
            "$ENTRY Task {{ = <Turn 0 {}>; }}
            Turn {{ s.N t.X e.Y = <Turn <+ s.N 1> e.Y t.X>; }}",
            "A B ".repeat(8000)
        );
        let folder = Folder::new().with("a.ref", source);
        let outcome = folder.in_shell("ulimit -v 2000000; \"$@\"", "optimize a").finish();
        assert!(outcome.printed().contains("<Turn"));
    }

    #[test]
    fn it_is_a_number_in_range() {
        for wrong in ["NaN", "1e9", "much"] {
            let outcome = optimize(TWO_PASSES, &format!("--budget {wrong}"));
            assert!(outcome.status == Some(2) && outcome.stderr.contains("from 0 to 1000"));
        }
    }
}

#[test]
fn snapshot_of_an_explanation() {
    let source = format!("{TWO_PASSES}\n$ENTRY Reverse {{ t.X e.Y = <Reverse e.Y> t.X; = ; }}");
    insta::assert_snapshot!(optimize(&source, "--explain").stderr);
}

#[test]
fn a_program_in_the_cache_is_explained_too() {
    let source = format!("{TWO_PASSES} $ENTRY Go {{ = <Prout <Task <Card>>>; }}");
    let folder = Folder::new().with("a.ref", source);
    let [first, second] = [(); 2].map(|()| folder.refal2rs("build a --explain").finish().stderr);
    assert!(first.contains("a.ref:2: Task") && first == second, "{first}\n{second}");
}

/// What `Go` prints when it makes `calls`, in one module with `code`.
fn output(code: &str, calls: &str) -> Outcome {
    let folder = Folder::new().with("a.ref", format!("{code}\n$ENTRY Go {{ = {calls}; }}"));
    folder.refal2rs("run --interpret a").finish()
}

mod peeling {
    use super::*;

    fn task(source: &str, call: &str) -> String {
        let folder = Folder::new().with("a.ref", source).with("a.mst", format!("{call};"));
        folder.refal2rs("optimize a --task a.mst").finish().printed()
    }

    const COUNT: &str = "$ENTRY Loop { (e.N) A e.X = <Loop (e.N I) e.X>; (e.N) = e.N; }";

    #[test]
    fn a_task_makes_the_first_turns_of_its_loop() {
        let residual = on_one_line(&task(COUNT, "<Loop () e.X>"));
        assert!(residual.contains("Task { A A e.X = <Loop (I I) e.X>; A = I; =; }"), "{residual}");
    }

    #[test]
    fn values_effects_and_failures_stay() {
        let loops = [
            COUNT,
            "$ENTRY Loop { (e.N) e.X A = <Loop (A e.N) e.X> B; (e.N) e.X = e.X e.N; }",
            "$ENTRY Loop { (e.N) s.Y e.X = <Loop (s.Y e.N) e.X> <Prout e.N>; (e.N) = e.N; }",
            "$ENTRY Loop { (e.N) A e.X = <Prout e.N> <Loop (e.N I) e.X>; (e.N) = e.N; }",
            "$ENTRY Loop { (e.N) (e.Y) e.X = <Loop (e.N I) e.Y>; (e.N) A e.X = e.N e.X; }",
            "$ENTRY Loop { (e.N s.Y) s.Y e.X = e.N; (e.N) t.Y e.X = <Loop (e.N t.Y) e.X>; }",
        ];
        for source in loops {
            let residual = task(source, "<Loop () e.X>");
            for input in ["", "A", "B", "A A", "A B", "B A A", "A A A", "(A B) A", "((A)) B"] {
                let [before, after] = [(source, "Loop ()"), (&residual, "Task")]
                    .map(|(code, start)| output(code, &format!("<Prout <{start} {input}>>")))
                    .map(|outcome| (outcome.require_status(0).is_ok(), outcome.stdout));
                assert_eq!(before, after, "{input} in {residual}");
            }
        }
    }
}

mod executable {
    use super::*;

    fn dropped(source: &str) -> String {
        on_one_line(&optimize(source, "--drop-executable --extend-domain").printed())
    }

    const TABLE: &str = "*$EXECUTABLE Fill;
        $ENTRY Task { s.X = <Fill 2> <Prout Ready> <Find s.X <Cp Squares>>; }
        Fill { s.N, <Print s.N> : s.M = <Prout Filling> <Br Squares '=' (s.M <Mul s.N s.N>)>; }
        Find { s.X (s.X s.Y) = s.Y; s.X t.Other = None; }";

    #[test]
    fn effects_stay_without_the_flag() {
        let calls = "<Prout <Task 2> <Cp Squares>>";
        assert_eq!(output(&extended(TABLE), calls).printed(), output(TABLE, calls).printed());
    }

    #[test]
    fn only_those_of_the_named_function_go() {
        let calls = "<Prout <Task 2> <Task 3> <Cp Squares>>";
        assert_eq!(output(&dropped(TABLE), calls).printed(), "Ready \nReady \n4 None \n");
        let unnamed = TABLE.replace("*$EXECUTABLE Fill;", "");
        assert_eq!(dropped(&unnamed), extended(&unnamed));
    }

    #[test]
    fn a_built_in_may_be_named() {
        let source = "*$EXECUTABLE Br, Cp, Print;
            $ENTRY Task { s.X = <Br A '=' 1> <Br B '=' s.X> <Print 2> <Print s.X> <Cp A>; }";
        assert_eq!(dropped(source), "$ENTRY Task { s.X = 2 <Br B '=' s.X> <Print s.X> 1; }");
    }

    #[test]
    fn a_function_of_another_module_may_be_named() {
        let folder = Folder::new()
            .with("a.ref", "*$EXECUTABLE Log;\n$EXTERN Log; $ENTRY F { = <Log 1>; }")
            .with("b.ref", "$ENTRY Log { e.X = <Prout e.X> e.X; }");
        let residual = folder.refal2rs("optimize a b --drop-executable").finish().printed();
        let printed = output(&residual, "<Prout <F> <Log 2>>").printed();
        assert_eq!(printed, "2 \n1 2 \n");
    }

    #[test]
    fn a_call_on_unknown_data_keeps_its_effects() {
        let source = "*$EXECUTABLE Log;
            $ENTRY Task { e.X = <Log <Skip e.X>>; }
            Skip { t.Y e.X = <Skip e.X> t.Y; = ; }
            Log { e.X = <Prout Called> <Br A '=' 1>; }";
        assert_eq!(output(&dropped(source), "<Task 1> <Prout <Cp A>>").printed(), "Called \n1 \n");
    }

    #[test]
    fn a_function_that_reads_input_keeps_its_effects() {
        let source = "*$EXECUTABLE Ask;\n$ENTRY Task { = <Ask>; } Ask { = <Prout Name> <Card>; }";
        assert_eq!(dropped(source), extended(source));
    }

    #[test]
    fn an_entry_that_may_be_read_stays() {
        for call in ["<Cp e.X>", "<Dg A>", "<Dgall>", "<Mu e.X>", "<Other>"] {
            let source = format!(
                "*$EXECUTABLE Br;\n$EXTERN Other; $ENTRY F {{ = <Br A '=' 1>; }}
                 $ENTRY G {{ e.X = {call}; }}"
            );
            assert!(dropped(&source).contains("<Br A '=' 1>"), "{source}");
        }
    }
}

mod store {
    use super::*;

    #[test]
    fn a_copy_of_a_known_entry_is_its_value_and_the_entry_stays() {
        let source = "$ENTRY Task { = <Br A '=' 1> <Rp B '=' 2> <Prout> <Cp A> <Cp B> <Cp C>; }";
        let residual = residual(source);
        assert!(residual.contains("<Br A '=' 1> <Rp B '=' 2> <Prout> <Cp C>"), "{residual}");
        assert_eq!(residual.matches("<Cp").count(), 1, "{residual}");
    }

    #[test]
    fn a_call_that_may_change_the_entry_hides_it() {
        let calls = ["<Dg A>", "<Dg e.X>", "<Br A '=' e.X>", "<Dgall>", "<Mu e.X>", "<Other>"];
        for call in calls {
            let source = format!("$EXTERN Other; $ENTRY F {{ e.X = <Br A '=' 1> {call} <Cp A>; }}");
            assert!(residual(&source).contains("<Cp A>"), "{source}");
        }
    }

    const BOX: &str = "
        $ENTRY Task { e.X = <Box Set 1> <Each e.X>; }
        Box { Set s.N = <Br A '=' s.N>; Get = <Cp A>; }";

    #[test]
    fn a_loop_knows_an_entry_that_it_only_reads() {
        let residual = residual(&format!("{BOX} Each {{ t.X e.Y = <Box Get> <Each e.Y>; = ; }}"));
        assert!(!residual.contains("<Cp"), "{residual}");
    }

    #[test]
    fn a_condition_that_misses_has_still_written() {
        let each = "Each {
              s.X e.Y, <Box Set s.X> s.X : 0 = ;
              t.X e.Y = <Box Get> <Each e.Y>;
              = ;
            }";
        let program = residual(&format!("{BOX} {each}")) + " $ENTRY Go { = <Prout <Task () 7>>; }";
        let folder = Folder::new().with("a.ref", program);
        assert_eq!(folder.refal2rs("run --interpret a").finish().printed(), "1 7 \n");
    }
}

/// What users' interpreters do that the supercompiler must see through.
mod interpreters {
    use super::*;
    use crate::harness::in_repository;

    #[test]
    fn a_list_of_things_to_do_that_grows_and_shrinks() {
        let source = "
            $ENTRY Task { e.X = <Match ((Many (Or ((One 'a')) ((One 'b')))) (One 'c')) e.X>; }
            Match {
              () = True;
              ((One s.C) e.P) s.C e.X = <Match (e.P) e.X>;
              ((Or (e.A) t.B) e.P) e.X, <Match (e.A e.P) e.X> : True = True;
              ((Or t.A (e.B)) e.P) e.X = <Match (e.B e.P) e.X>;
              ((Many e.A) e.P) e.X, <Match (e.A (Many e.A) e.P) e.X> : True = True;
              ((Many e.A) e.P) e.X = <Match (e.P) e.X>;
              e.Other = False;
            }";
        let residual = residual(source);
        assert!(!residual.contains("One"), "{residual}");
    }

    #[test]
    fn a_loop_with_a_known_bound_that_is_too_long_to_unroll() {
        let source = "
            $ENTRY Task { s.X = <Run 0 (0) (0) (s.X)>; }
            Code { = (Sum) (Next) (Below 1000 0) (End); }
            Run { s.At e.S, <First s.At <Code>> : t._ t.Order e._ = <Do t.Order <+ s.At 1> e.S>; }
            Do {
              (Sum) s.At t.I t.A (e.X) = <Run s.At t.I (<+ t.A e.X>) (e.X)>;
              (Next) s.At t.I e.S = <Run s.At (<+ t.I 1>) e.S>;
              (Below s.N s.To) s.At t.I e.S, <Compare t.I s.N> : '-' = <Run s.To t.I e.S>;
              (Below e._) s.At e.S = <Run s.At e.S>;
              (End) s.At t.I (e.A) t.X = e.A;
            }";
        let residual = residual(source);
        assert!(!residual.contains("Below") && residual.contains("1000>"), "{residual}");
        let folder = Folder::new().with("a.ref", residual + " $ENTRY Go { = <Prout <Task 7>>; }");
        assert_eq!(folder.refal2rs("run --interpret a").finish().printed(), "7000 \n");
    }

    #[test]
    fn a_failure_that_is_never_reached_does_not_hold_the_program() {
        let task = in_repository("tests/supercompile/self-interpreter.ref");
        let [plain, rust] = ["emit -O1", "emit"]
            .map(|action| Folder::new().refal2rs(action).arg(&task).finish().printed());
        assert!(plain.contains("b\"EVar\"") && !rust.contains("b\"EVar\""), "{rust}");
    }

    /// Whether the Rust of a program that makes this call still looks up the rules of the machine.
    fn interprets(machine: &str, call: &str) -> bool {
        let driver = format!(
            "$EXTERN Task; $ENTRY Go {{ , <Arg 1> : e.X = <Prout {call}>; }}
             Ones {{ 0 = ; s.N = '1' <Ones <Sub s.N 1>>; }}"
        );
        let folder = Folder::new().with("a.ref", driver);
        let machine = in_repository("tests/supercompile").join(machine);
        let [plain, rust] = ["emit -O1 a", "emit a"].map(|action| {
            folder.refal2rs(action).arg(&machine).finish().printed().contains("fn rule(")
        });
        assert!(plain);
        rust
    }

    #[test]
    fn a_machine_is_compiled_whatever_its_caller_does_to_the_tape() {
        for machine in ["turing-double.ref", "turing-multiply.ref"] {
            for tape in ["e.X", "e.X 'x' e.X", "e.X '_'", "<Ones <Numb e.X>>"] {
                assert!(
                    !interprets(machine, &format!("<Task () '1' ({tape})>")),
                    "{machine} {tape}"
                );
            }
        }
    }
}

use crate::graph::{Item, Linkage, Phase};
use crate::pipeline::Level::O2;
use crate::pipeline::testing::{after, assert_shows, linked, names, shown};
use crate::pipeline::{self, Settings};
use crate::supercompile::Tuning;

#[test]
fn driving_computes_what_is_known() {
    let source = "$ENTRY F { = <Add 1 2> <Mu G 1>; } G { s.X = s.X s.X; }";
    let computed = "
        entry F e0 == e
          | e0 -> []
            = 3 1 1";
    assert_shows(&after("drive", O2, source), "F", computed);
}

#[test]
fn driving_and_folding_fuse_two_loops() {
    let source = "$ENTRY F { e.X = <BtoC <AtoB e.X>>; }
        AtoB { A e.X = B <AtoB e.X>; = ; }
        BtoC { B e.X = C <BtoC e.X>; = ; }";
    let program = after("supercompile", O2, source);
    assert_eq!(names(&program), ["F", "BtoC"]);
    let fused = "
        derived BtoC e0.X == e
          | e0.X -> t3 e4.X
            t3 -> A
            = C <BtoC e4.X>
          | e0.X -> []
            = []
          | fail <AtoB e0.X>";
    assert_shows(&program, "BtoC", fused);
}

#[test]
fn driving_ends_on_an_accumulator_and_leaves_its_loop() {
    let source = "$ENTRY F { e.X = <Reverse () e.X>; }
        Reverse { (e.A) = e.A; (e.A) t.X e.Y = <Reverse (t.X e.A) e.Y>; }";
    let program = after("supercompile", O2, source);
    assert_eq!(names(&program), ["F", "Reverse"]);
    assert_eq!(program.functions[1].linkage, Linkage::Private);
}

#[test]
fn a_residual_function_has_parameters_until_they_are_packed() {
    let source = "$ENTRY F { (e.X) (e.Y) e.Z = <App (<App (e.X) e.Y>) e.Z>; }
        App { () e.Y = e.Y; (t.A e.X) e.Y = t.A <App (e.X) e.Y>; }";
    let [driven, packed] = ["drive", "pack-parameters"].map(|pass| after(pass, O2, source));
    assert_eq!([driven.phase, packed.phase], [Phase::Driven, Phase::Linked]);
    assert!(shown(&driven, "App#2").starts_with("derived App#2 (e0.X) (e1.Y) e3.Z == e\n"));
    assert!(shown(&packed, "App#2").starts_with("derived App#2 e11 == e\n"));
}

#[test]
fn a_residual_function_with_one_call_is_inlined() {
    let source = "$ENTRY F { e.X = <Starts (A) e.X>; }
        Starts { (s.A) s.A e.X = Yes; (s.A) e.X = No; }";
    let residual = pipeline::to_refal(linked(source), &Tuning::default()).unwrap();
    assert_eq!(residual, "$ENTRY F {\n  A e.X = Yes;\n  e.X = No;\n}\n");
}

#[test]
fn calls_of_pseudo_functions_go() {
    let source = "$ENTRY F { e.X = <Prout <Cut__ e.X>>; } Cut__ { e.X = e.X; }";
    assert!(shown(&after("drop-pseudo-calls", O2, source), "F").contains("= <$Prout e0.X>"));
}

#[test]
fn functions_that_differ_only_in_names_are_merged() {
    let source = "$ENTRY F { (e.X) e.Y = <One e.X> <Two e.Y>; }
        One { s.X e.Y = <One e.Y> s.X; = ; } Two { s.A e.B = <Two e.B> s.A; = ; }";
    let residual = pipeline::to_refal(linked(source), &Tuning::default()).unwrap();
    assert!(residual.contains("= <One e.X> <One e.Y>;") && !residual.contains("Two"), "{residual}");
    // Compiled code must report a failure as that of the function in which it happens.
    assert_eq!(names(&after("supercompile", O2, source)), ["F", "One", "Two"]);
}

#[test]
fn sentences_share_the_call_in_a_condition() {
    let source = "$ENTRY F { e.X, <Compare e.X> : '+' = 1; e.X, <Compare e.X> : '-' = 2; }";
    let calls = |pass| shown(&after(pass, O2, source), "F").matches("<$Compare").count();
    assert_eq!([calls("prune"), calls("share-calls")], [2, 1]);
}

fn extending() -> Settings {
    Settings { tuning: Tuning { extends_domain: true, ..Tuning::default() }, ..O2.into() }
}

#[test]
fn a_screened_sentence_goes() {
    let program = after("clean-branches", extending(), "$ENTRY F { s.X = 1; A = 2; (e.X) = 3; }");
    let results = program.functions[0].body.results().concat();
    assert_eq!(results, [1, 3].map(|number| Item::Symbol(refal_rt::Symbol::number(number))));
}

#[test]
fn a_loop_that_copies_becomes_the_identity() {
    let source = "$ENTRY Copy { = ; t.X e.Y = t.X <Copy e.Y>; }";
    let identity = "
        entry Copy e0 == e
          | = e0";
    assert_shows(&after("supercompile", extending(), source), "Copy", identity);
}

#[test]
fn a_parameter_that_nothing_reads_is_not_computed() {
    let source = "$ENTRY F { e.X = <Reverse () e.X>; }
        Reverse { (e.Seen) = ; (e.Seen) t.X e.Y = <Reverse (e.Seen t.X) e.Y> t.X; }";
    let reverse = shown(&after("analyse-loops", extending(), source), "Reverse");
    assert!(reverse.contains("= <Reverse (Unused__) e"), "{reverse}");
}

#[test]
fn the_tag_of_all_results_moves_to_the_caller() {
    let source = "$ENTRY F { e.X, <Last e.X> : Found t.Y = t.Y; }
        Last { t.X = Found t.X; t.X e.Y = <Last e.Y>; }";
    let residual = pipeline::to_refal(linked(source), &Tuning::default()).unwrap();
    assert!(residual.contains("Last {\n  t.X = t.X;"), "{residual}");
}

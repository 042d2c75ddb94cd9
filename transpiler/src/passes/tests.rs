//! What each pass does, by example. The random programs test that it keeps the meaning.

use crate::graph::{End, Hole, Linkage, Phase, Program, Step};
use crate::passes::{drop_step_counts, names_freezer, names_step, prune, step_readers};
use crate::pipeline::Level::{O0, O1};
use crate::pipeline::Settings;
use crate::pipeline::testing::{after, assert_shows, id, linked, names, shown};

fn pruned(source: &str) -> Program {
    let mut program = linked(source);
    prune(&mut program);
    program
}

#[test]
fn pruning_keeps_what_the_roots_reach() {
    let program = pruned("Unused { = <G>; } $ENTRY F { = <G>; } G { = <G>; }");
    assert_eq!(names(&program), ["F", "G"]);
    assert_eq!(program.roots, [id(&program, "F")]);
    assert_eq!(program[id(&program, "F")].callees(), [id(&program, "G")]);
}

#[test]
fn pruning_keeps_all_that_mu_can_find() {
    assert_eq!(names(&pruned("$ENTRY F { s.Name = <Mu s.Name>; } G { = ; }")), ["F", "G"]);
}

#[test]
fn steps_are_read_through_calls_and_through_mu() {
    let program = linked("$ENTRY A { = <B>; } B { = <Step>; } C { = <C>; } D { s.X = <Mu s.X>; }");
    assert_eq!(step_readers(&program), [true, true, false, true]);
}

#[test]
fn a_word_names_a_built_in_only_if_there_is_mu() {
    assert!(!names_step(&linked("$ENTRY F { = Step; }")));
    assert!(names_step(&linked("$ENTRY F { s.X = Step <Mu s.X>; }")));
    assert!(!names_freezer(&linked("$ENTRY F { = 'Ev-met'; }")));
    assert!(names_freezer(&linked("$ENTRY F { e.X = <Mu ('Ev-met') e.X>; }")));
}

#[test]
fn dropping_step_counts_leaves_no_tick() {
    let mut program = linked("$ENTRY F { e.X, e.X : e.Y = e.Y; }");
    assert_eq!(shown(&program, "F").matches("tick 1").count(), 2);
    drop_step_counts(&mut program);
    assert!(!program.counts_steps && !shown(&program, "F").contains("tick"));
}

#[test]
fn mu_becomes_a_branch_on_the_likely_names() {
    let source = "$ENTRY F { s.N s.X = <Mu s.N s.X>; = G; } G { s.Y = s.Y s.Y; }";
    let program = after("expand-mu", O0, source);
    assert!(shown(&program, "F").contains("= <Mu#3 s3.N s6.X <@MuAt>>"));
    let dispatcher = "
        dispatcher Mu#3 e0 == e
          e0 -> t1.Name e2
          e2 -> t3 e4
          t3 -> s5.Arg
          e4 -> []
          | t1.Name -> G
            tick 1
            = <G s5.Arg>
          | = <Mu#2 t1.Name s5.Arg>";
    assert_shows(&program, "Mu#3", dispatcher);
}

#[test]
fn up_becomes_a_plan_and_a_function_that_follows_it() {
    let program = after("expand-mu", O0, "$ENTRY F { e.X = <Up e.X>; }");
    assert!(shown(&program, "F").contains("= <Up () () <@UpPlan e0.X>>"), "{program}");
}

#[test]
fn an_adapter_takes_the_place_of_each_root() {
    let program = after("add-adapters", O0, "$ENTRY F { s.X = s.X; }");
    assert_eq!(program[program.roots[0]].linkage, Linkage::Adapter);
    let adapter = "
        adapter F#2 e0 == e
          = <F e0>";
    assert_shows(&program, "F#2", adapter);
}

#[test]
fn formats_make_parameters_and_decide_the_tests_on_them() {
    let source = "$ENTRY F { e.X, <Swap (e.X) 1> : s.A (e.B) = e.B; }
        Swap { (e.L) s.R = s.R (e.L); }";
    let program = after("infer-formats", O0, source);
    let (callee, caller) = (
        "
        private Swap (e0.L) s1.R == s (e)
          = s1.R (e0.L)",
        "
        entry F e0.X == e
          s1.A (e2.B) := <Swap (e0.X) 1>
          = e2.B",
    );
    assert_shows(&program, "Swap", callee);
    assert_shows(&program, "F", caller);
}

#[test]
fn a_node_is_passed_as_a_term_and_a_list_is_opened() {
    let source = "$ENTRY F { (Leaf) () e.X (s.A) = ; (Pair t.L t.R) (t.X e.Y) e.X (s.A s.B) = ; }";
    let program = after("infer-formats", O0, source);
    let holes = Vec::from_iter(program[id(&program, "F")].params.iter().map(|param| param.hole));
    assert_eq!(holes, [Hole::Term, Hole::Parens, Hole::Expr, Hole::Term]);
}

#[test]
fn a_recursion_links_the_values_that_it_only_joins() {
    let source = "$ENTRY Leaves {
        s.X = s.X;
        (t.L t.R), <Leaves t.L> : e.L, <Leaves t.R> : e.R = e.R e.L;
    }";
    let program = after("defer-joins", O1, source);
    assert!(shown(&program, "Leaves").contains("= <@Defer e8.R> <@Defer e7.L>"));
    let wrapper = "
        wrapper Leaves#3 t0 == e
          e9 := <Leaves t0>
          = <@Assemble e9>";
    assert_shows(&program, "Leaves#3", wrapper);

    let looks_at_them = source.replace(": e.L,", ": e.L 0,");
    assert!(!after("defer-joins", O1, &looks_at_them).has_any(Linkage::Wrapper));
}

fn split_at(weight: usize, source: &str) -> Program {
    after("split-long-code", Settings { max_weight: Some(weight), ..O0.into() }, source)
}

#[test]
fn a_long_branch_becomes_a_chain_of_functions() {
    let sentences: String = (0..200).map(|number| format!("{number} = {number} A;")).collect();
    let source = format!("$ENTRY F {{ {sentences} }}");
    let widest = |program: Program| {
        let width = |end: &End| if let End::Branch(children) = end { children.len() } else { 1 };
        program.functions.iter().map(|function| width(&function.body.end)).max().unwrap()
    };
    assert_eq!(widest(split_at(2000, &source)), 200);
    assert!(widest(split_at(60, &source)) < 25);
}

#[test]
fn a_long_row_of_conditions_becomes_calls() {
    let conditions = ", <G s.X> : 1".repeat(30);
    let source = format!("$ENTRY F {{ s.X {conditions} = ; e.X = ; }} G {{ s.X = s.X; }}");
    let program = split_at(256, &source);
    let mut longest = 0;
    for function in &program.functions {
        function.body.for_each_node(&mut |node| {
            let is_condition = |step: &&Step| matches!(step, Step::Assign { .. });
            longest = longest.max(node.steps.iter().filter(is_condition).count());
        });
    }
    assert_eq!((program.phase, longest), (Phase::Split, 6));
}

#[test]
fn a_condition_takes_the_first_term_before_the_tail_is_joined() {
    let source = "$ENTRY F { e.X, <Next e.X> : t.Item e.Rest = e.Rest; e.X = ; }
        Next { = ; s.X e.Rest = (s.X) e.Rest; }";
    let split = "
        entry F e0.X == e
          | u4.Item e5.Rest := <Next e0.X>
            u4.Item -> t2.Item e6
            e6 -> []
            = e5.Rest
          | = []";
    assert_shows(&after("split-conditions", O1, source), "F", split);
}

#[test]
fn the_second_of_two_long_pure_calls_is_forked() {
    let forked = |source| after("add-forks", Settings { is_parallel: true, ..O1.into() }, source);
    let source = "$ENTRY Size { s.X = 1; (t.L t.R) = <Add <Size t.L> <Size t.R>>; }";
    let size = "
        entry Size t0 == u
          | t0 -> s1.X
            = 1
          | t0 -> (e2)
            e2 -> t3.L e4
            e4 -> t5.R e6
            e6 -> []
            | s7 := <@MayFork 0>
              s7 -> 1
              [] := <Size-forked t5.R 0>
              = <$Add <Size t3.L> <Size-joined>>
            | = <$Add <Size t3.L> <Size t5.R>>";
    assert_shows(&forked(source), "Size", size);

    let with_an_effect = source.replace("= 1", "= <Print 1>");
    assert!(!forked(&with_an_effect).has_any(Linkage::Forked));
}

#[test]
fn only_a_pattern_that_a_closure_can_reach_tests_for_one() {
    let source = "$ENTRY Go { s.Y = <Pass <Id { = s.Y; }>> <Br A '=' <Same 1>>; }
        Id { t.X = t.X; } Pass { s.X = ; } Same { s.X = s.X; }";
    let program = linked(source);
    assert!(shown(&program, "Pass").contains("<IsSymbol"), "{program}");
    assert!(!shown(&program, "Same").contains("<IsSymbol"), "{program}");
}

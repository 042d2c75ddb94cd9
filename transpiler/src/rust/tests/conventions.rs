//! How functions are called.

use super::{function, library};
use crate::rust::conventions::infer;

#[test]
fn a_parameter_is_borrowed_unless_a_part_of_it_is_kept() {
    let program = library(
        "$ENTRY Has { t.Key (e.1 t.Key e.2) = True; t.Key (e.1) = False; }
         $ENTRY Get { t.Key (e.1 t.Key t.Value e.2) = t.Value; }
         $ENTRY Ask { t.Key (e.Table) = <Get t.Key (e.Table)>; }",
    );
    let borrowed = |name, borrows| {
        [0, 1].map(|param| infer(&program, borrows).borrows(function(&program, name), param))
    };
    assert_eq!(borrowed("Has", true), [true, true]);
    assert_eq!(borrowed("Get", true), [true, false]);
    assert_eq!(borrowed("Ask", true), [true, false]);
    assert_eq!(borrowed("Has", false), [false, false]);
}

#[test]
fn a_function_that_joins_calls_pushes_and_so_does_one_that_ends_with_it() {
    let program = library(
        "$ENTRY Copy { = ; t.X e.Rest = t.X <Copy e.Rest>; }
         $ENTRY Start { e.X = <Copy e.X>; }
         $ENTRY Wrap { e.X = (<Copy e.X>); }",
    );
    let conventions = infer(&program, true);
    let pushes = ["Copy", "Start", "Wrap"].map(|it| conventions.pushes(function(&program, it)));
    assert_eq!(pushes, [true, true, false]);
}

#[test]
fn tail_calls_are_a_loop_and_any_other_cycle_checks_the_stack_once() {
    let program = library(
        "$ENTRY Even { = True; t.X e.Rest = <Odd e.Rest>; }
         Odd { = False; t.X e.Rest = <Even e.Rest>; }
         $ENTRY Tree { s.Leaf = s.Leaf; (t.X) = (<Node t.X>); }
         Node { t.X = (<Tree t.X>); }",
    );
    let conventions = infer(&program, true);
    let [even, odd, tree, node] = ["Even", "Odd", "Tree", "Node"].map(|it| function(&program, it));
    assert!(conventions.loops.together(even, odd) && !conventions.loops.together(tree, node));
    assert!(!conventions.checks_stack(even));
    assert_ne!(conventions.checks_stack(tree), conventions.checks_stack(node));
}

#[test]
fn the_members_of_a_loop_borrow_together() {
    let program = library(
        "$ENTRY Even { Zero = True; (Succ t.N) = <Odd t.N>; }
         Odd { Zero = False; (Succ t.N) = <Even t.N>; }
         $ENTRY Left { (t.L t._) = <Right t.L>; s.Leaf = s.Leaf; }
         Right { (t._ t.R) = <Left (t.R t.R)>; s.Leaf = s.Leaf; }",
    );
    let conventions = infer(&program, true);
    let borrows = |name| conventions.borrows(function(&program, name), 0);
    assert_eq!(["Even", "Odd", "Left", "Right"].map(borrows), [true, true, false, false]);
}

#[test]
fn fixed_fields_are_a_node_unless_they_may_be_a_slice_of_more() {
    let program = library(
        "$ENTRY Pair { t.A t.B = (Pair t.A t.B); }
         $ENTRY Twice { t.A = <Pair t.A t.A>; }
         $ENTRY List { (e.X) t.A = (e.X t.A); }
         $ENTRY Longer { t.A = <List (1) t.A>; }
         $ENTRY Tail { (e._ '=' t.A t.B) = (t.A t.B); e.X = (1); }",
    );
    let conventions = infer(&program, true);
    let gives = |name| conventions.gives_node(function(&program, name), 0);
    let names = ["Pair", "Twice", "List", "Longer", "Tail"];
    assert_eq!(names.map(gives), [true, true, false, false, false]);
}

#[test]
fn nothing_is_lent_through_mu_beside_what_is_changed() {
    let source = "$ENTRY Call { s.F e.L = <Mu s.F (e.L) (e.L)>; = Turn; }
        Turn { (t._ e._) (t.X e.L) = e.L t.X; }";
    let program = library(source);
    assert!(!infer(&program, true).borrows(function(&program, "Turn"), 0));
}

#[test]
fn a_counter_keeps_nothing_from_being_borrowed_unless_its_digits_could_shift_the_rest() {
    let program = library(
        "$ENTRY Depth { s.N Leaf = s.N; s.N (Node t.Next) = <Depth <Add s.N 1> t.Next>; }
         $ENTRY Length { s.N = s.N; s.N t._ e.Rest = <Length <Add s.N 1> e.Rest>; }
         $ENTRY Sum { s.N s.Sum Leaf = s.N; s.N s.Sum (t.X) = <Sum <Add s.N 1> <Size t.X> t.X>; }
         Size { Leaf = 1; (t.X) = <Add 1 <Size t.X>>; }
         $ENTRY Dug { s.N s.Sum Leaf = s.N; s.N s.Sum (t.X) = <Dug <Add s.N 1> <Dg s.N> t.X>; }",
    );
    let conventions = infer(&program, true);
    let borrows = |(name, param)| conventions.borrows(function(&program, name), param);
    let params = [("Depth", 1), ("Length", 1), ("Sum", 2), ("Dug", 2)];
    assert_eq!(params.map(borrows), [true, false, true, false]);
}

#[test]
fn a_tree_is_borrowed_beside_the_values_of_a_call() {
    let program = library(
        "$ENTRY Ends {
           s.First s.Last s.Leaf = s.First s.Leaf;
           s.First s.Last (t.Left t.Right) = <Ends <Ends s.First s.Last t.Left> t.Right>;
         }",
    );
    assert!(infer(&program, true).borrows(function(&program, "Ends"), 2));
}

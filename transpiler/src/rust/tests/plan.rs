//! What the planner makes of one function, before any pass.

use super::{function, library};
use crate::graph::Side::{Left, Right};
use crate::rust::code::{Code, Method, Op, Stmt, Type, any_stmt, for_each_op};
use crate::rust::{conventions, plan};

fn planned(sentences: &str) -> Code {
    let program = library(&format!("$ENTRY F {{ {sentences} }}"));
    plan::plan(&conventions::infer(&program, false), function(&program, "F"))
}

fn methods(sentences: &str) -> Vec<Method> {
    let mut methods = Vec::new();
    for_each_op(&planned(sentences).body, &mut |op| {
        if let Op::Method(method) = op {
            methods.push(*method);
        }
    });
    methods
}

fn can_fail(sentences: &str) -> bool {
    any_stmt(&planned(sentences).body, &|it| matches!(it, Stmt::Return(it) if it.is_failure()))
}

#[test]
fn a_format_gives_the_types_of_the_parameters() {
    let code = planned("s.A t.B (e.C) e.D = ;");
    let types: Vec<Type> = code.params.iter().map(|&param| code.locals[param].ty).collect();
    assert_eq!(types, [Type::Symbol, Type::Term, Type::Expr, Type::Expr]);
}

#[test]
fn sentences_share_one_match() {
    let code = planned("= A; s.X e.Rest = B; (e.X) e.Rest = C;");
    let [Stmt::Match { arms, is_partial: false, .. }] = &code.body[..] else { panic!() };
    assert_eq!(arms.len(), 3);
}

#[test]
fn there_is_a_failure_only_if_the_sentences_leave_a_case_open() {
    assert!(can_fail("= A; s.X e.Rest = B;"));
    assert!(!can_fail("= A; t.X e.Rest = B;"));
}

#[test]
fn variables_are_moved_out_and_what_lies_between_is_dropped() {
    let moved = [Method::Pop(Left), Method::Extend(Right)];
    assert_eq!(methods("= ; t.X e.Rest = e.Rest t.X;"), moved);
    assert_eq!(methods("= ; e.Rest t.X = e.Rest;"), [Method::Discard(Right)]);
    assert_eq!(methods("= ; e.Rest s.X = e.Rest;"), [Method::Skip(Right)]);
}

#[test]
fn a_pattern_that_is_put_back_together_is_not_taken_apart() {
    assert_eq!(methods("= ; t.X (e.Y) e.Rest = t.X (e.Y) e.Rest;"), []);
}

#[test]
fn a_new_middle_replaces_the_old_in_place() {
    let replaced = [Method::Len, Method::SplitAt, Method::Replace];
    assert_eq!(methods("e.1 Old e.2 = e.1 New e.2;"), replaced);
}

#[test]
fn a_tail_call_is_a_loop_and_a_run_is_one_step_of_it() {
    let sentences = "' ' e.Text = <F e.Text>; e.Text = e.Text;";
    assert!(planned(sentences).is_loop() && planned(sentences).callees().is_empty());
    assert_eq!(methods(sentences), [Method::SkipRun(Left)]);
}

use super::print;
use crate::graph::{End, Item, Step, has_call};
use crate::pipeline::testing::linked;

/// The first function as it is printed, on one line, and then those that the printer has added.
/// A block of the source is taken for a branch that can miss.
fn printed(sentences: &str) -> String {
    let mut program = linked(&format!("$EXTERN G, H; $ENTRY F {{ {sentences} }}"));
    program.functions[0].body.for_each_node_mut(&mut |node| {
        if let End::Branch(children) = &mut node.end {
            children.retain(|child| !matches!(child.end, End::Fail(_)));
        }
    });
    let text = print(&program).split_whitespace().collect::<Vec<_>>().join(" ");
    let (_, rest) = text.split_once("$ENTRY F { ").unwrap();
    rest.strip_suffix(" }").unwrap().into()
}

#[test]
fn a_value_that_is_used_once_needs_no_condition() {
    assert_eq!(printed("e.X, <G e.X> : e.Y = e.Y;"), "e.X = <G e.X>;");
    assert_eq!(printed(", <G> : e.X, <H> : e.Y = <F (e.X) e.Y> <G>;"), "= <F (<G>) <H>> <G>;");
    assert_eq!(printed(", <G> : e.X, <H e.X> : A = ;"), ", <H <G>> : A =;");
    assert_eq!(printed("s.X, A s.X : e.Y = <G> e.Y e.Y;"), "s.X = <G> A s.X A s.X;");
}

#[test]
fn calls_keep_their_order_and_their_number() {
    for sentence in [
        ", <G> : e.X = <H> e.X;",
        ", <G> : e.X = e.X e.X;",
        ", <G> : e.X =;",
        ", <G> : A, <H> : B =;",
        ", <G> : e.X, <H e.X> : e.Y = e.Y e.Y e.X;",
    ] {
        assert_eq!(printed(sentence), sentence);
    }
}

#[test]
fn a_long_chain_of_conditions_can_be_read_back() {
    let chain: String = (0..1100).map(|it| format!(", <G e.{it}> : e.{}", it + 1)).collect();
    let printed = printed(&format!("e.0 {chain} = e.1100;"));
    linked(&format!("$EXTERN G; $ENTRY F {{ {printed} }}"));
}

#[test]
fn independent_assignments_share_a_condition() {
    let printed = printed(", <G> : e.X, <H> : A e.Y = e.Y e.X;");
    assert_eq!(printed, ", <G> (<H>) : e.X (A e.Y) = e.Y e.X;");
}

#[test]
fn a_branch_after_a_condition_is_a_block_that_ends_with_the_later_sentences() {
    assert_eq!(printed("s.X, <G> : { A = 1; B = 2; };"), "s.X, <G> : { A = 1; B = 2; };");
    assert_eq!(
        printed("s.X e.Y, <G> : { A = 1; B = 2; }; = 3; s.Z e.Y = s.Z;"),
        "s.X e.Y, <G> : { A = 1; B = 2; e.1 = s.X; }; = 3; s.Z e.Y = s.Z;"
    );
}

#[test]
fn long_later_sentences_are_called_and_not_copied() {
    let long = "1 ".repeat(70);
    let printed = printed(&format!("s.X, <G> : {{ A = 1; B = 2; }}; e.Y = {long} e.Y;"));
    assert!(printed.starts_with("s.X, <G> : { A = 1; B = 2; e.1 = <F-1 s.X>; };"), "{printed}");
}

#[test]
fn a_branch_after_a_search_is_chosen_by_a_function() {
    assert_eq!(
        printed("e.1 s.X e.2, <G s.X> : { A e.Y = <F e.Y>; B = e.2; };"),
        "e.1 s.X e.2, <F-1 <G s.X>> : t.1 e.3, t.1 (e.3) : { 1 ((e.Y)) = <F e.Y>; 2 () = e.2; }; } \
         F-1 { A e.Y = 1 (e.Y); B = 2; e.1 =;"
    );
}

#[test]
fn tests_of_bound_variables_join_the_block() {
    let source = "$EXTERN G; $ENTRY F { s.X s.Y, <G> : { A, s.X : s.Y = 1; B, s.X : 0 = 2; }; }";
    let mut program = linked(source);
    // As the supercompiler leaves them: tests of the variables themselves, and not of copies.
    program.functions[0].body.for_each_node_mut(&mut |node| {
        let is_copy = |step: &Step| matches!(step, Step::Assign { value, .. } if !has_call(value));
        let Some(at) = node.steps.iter().position(is_copy) else { return };
        let Step::Assign { value, .. } = &node.steps[at] else { unreachable!() };
        let [Item::Var(x)] = value[..] else { unreachable!() };
        let test = node.steps.split_off(at).into_iter().find_map(|step| match step {
            Step::Equal(_, y) => Some(Step::Equal(x, y)),
            Step::Is(_, symbol) => Some(Step::Is(x, symbol)),
            _ => None,
        });
        node.steps.extend(test);
    });
    let text = print(&program).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.ends_with("{ s.X s.Y, <G> (s.X) : { A (s.Y) = 1; B (0) = 2; }; }"), "{text}");
}

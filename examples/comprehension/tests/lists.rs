use comprehension::list;

#[test]
fn clauses_nest_from_left_to_right() {
    let triples =
        list![(a, b, c) for c in 1..14 for b in 1..c for a in 1..b if a * a + b * b == c * c];
    assert_eq!(triples, [(3, 4, 5), (6, 8, 10), (5, 12, 13)]);
}

#[test]
fn a_keyword_in_a_group_or_a_string_is_no_clause() {
    let signs = list![if n < 0 { "for" } else { "if" } for n in [-1, 0, 1] if n * { if n < 0 { -1 } else { 1 } } == 1];
    assert_eq!(signs, ["for", "if"]);
    assert_eq!(list![list![x * y for y in 1..3] for x in 1..3], [[1, 2], [2, 4]]);
}

#[test]
fn the_callers_variables_are_not_the_macros() {
    let items = [Some(1), None, Some(3)];
    assert_eq!(list![n + items.len() for item in items if let Some(n) = item], [4, 6]);
}

//! Texts take four bytes a character, and keep the costs of general terms.

use std::io::{self, Cursor, Read};

use refal_limits_tests::texts::{ends, pushed, whole};
use refal_rt::{Context, Expr, expr};

#[test]
fn a_file_takes_under_ten_bytes_a_character_with_its_room_to_grow() {
    let (input, mut context) = ("two words\n".repeat(400_000), Context::new());
    context.input(Cursor::new(input)).output(io::sink()).memory_limit(40_000_000);
    assert_eq!(context.run(|| whole(Expr::new())), Ok(expr!(800_000)));
}

#[test]
fn a_short_end_does_not_keep_its_line() {
    let line = "x".repeat(50_000) + ">end\n";
    let input = (0..200).fold(Box::new(io::empty()) as Box<dyn Read>, |all, _| {
        Box::new(all.chain(Cursor::new(line.clone())))
    });
    let mut context = Context::new();
    context.input(input).capture_output().memory_limit(2_000_000);
    assert_eq!(context.run(|| ends(Expr::new())), Ok(Expr::new()));
    assert_eq!(context.take_output(), b"end\n".repeat(200));
}

/// A copy of the text at each turn would take hours.
#[test]
fn a_number_that_outgrows_its_place_pushes_a_symbol_into_a_text_without_a_copy() {
    let (input, mut context) = (".".repeat(300_000) + "\n", Context::new());
    context.input(Cursor::new(input)).capture_output().run(|| pushed(Expr::new())).unwrap();
    assert_eq!(context.take_output(), b"1 3000000 299999 \n");
}

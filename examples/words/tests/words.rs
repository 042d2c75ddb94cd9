//! Refal functions as a Rust caller sees them.

use refal_rt::{Error, Expr};
use words::words::{count_words, initials, require_words, reverse_words};

#[test]
fn results_are_expressions() -> Result<(), Error> {
    assert_eq!(reverse_words("one two three")?, Expr::from("three two one"));
    assert_eq!(count_words("  one  two ")?, "2".parse()?);
    assert_eq!(reverse_words("(A 1) ' ' B".parse::<Expr>()?)?, "B ' ' (A 1)".parse()?);
    Ok(())
}

#[test]
fn a_character_is_a_unicode_scalar_value() -> Result<(), Error> {
    let letters = initials("рекурсивных функций  алгоритмический 語 🦀s ")?;
    assert_eq!((letters.to_string().as_str(), letters.len()), ("рфа語🦀", 5));
    Ok(())
}

#[test]
fn a_failure_is_an_error_that_names_its_place() {
    let source = include_str!("../refal/words.ref");
    let line = source.lines().position(|line| line.starts_with("$ENTRY Initials")).unwrap() + 1;
    let error = initials("  ").unwrap_err();
    assert_eq!((error.function(), error.exit_status()), (Some("Initials"), None));
    assert!(error.to_string().contains(&format!("words.ref:{line}\n")), "{error}");
    assert_eq!(initials("still works"), Ok("sw".into()));
}

#[test]
fn exit_is_an_error_and_the_process_goes_on() {
    assert_eq!(require_words(" ").unwrap_err().exit_status(), Some(2));
    assert_eq!(require_words("word"), Ok("word".into()));
}

#[test]
fn calls_nest_a_million_deep_on_a_small_stack() {
    let count = || count_words(&*"a ".repeat(1_000_000)).map(|count| format!("{count:?}"));
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(count).unwrap();
    assert_eq!(thread.join().unwrap(), Ok("1000000".into()));
}

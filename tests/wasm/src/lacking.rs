//! The built-ins that need what the target lacks.

use refal_rt::{Error, ErrorKind, Expr};

use crate::expr;

refal_rt::include_refal!(surroundings);

crate::cases![
    what_is_lacking_is_an_error_that_says_so,
    the_surroundings_are_empty,
    exit_ends_only_the_call,
    random_numbers_differ_from_call_to_call,
];

fn call(text: &str) -> Result<Expr, Error> {
    surroundings::call(expr(text))
}

fn what_is_lacking_is_an_error_that_says_so() {
    for (text, cause) in [
        ("Time", "no clock"),
        ("TimeElapsed", "no clock"),
        ("GetPID", "no processes"),
        ("GetPPID", "does not tell"),
        ("System 'true'", "not supported"),
        ("Open 'r' 1 'name'", "not supported"),
        ("Putout 1 'text'", "not supported"),
        ("GetCurrentDirectory", "not supported"),
    ] {
        let error = call(text).expect_err(text).to_string();
        assert!(error.contains(cause), "{error}");
    }
}

fn the_surroundings_are_empty() {
    for (text, value) in [
        ("GetEnv 'PATH'", ""),
        ("Arg 1", ""),
        ("Card", "0"),
        ("Prout 'lost'", ""),
        ("ExistFile 'name'", "False"),
        ("RemoveFile 'name'", "False ('operation not supported on this platform')"),
        ("SizeOf 'p'", "4"),
    ] {
        assert_eq!(call(text), Ok(expr(value)), "{text}");
    }
}

fn exit_ends_only_the_call() {
    let error = call("Exit 3").unwrap_err();
    assert_eq!((error.kind(), error.exit_status()), (ErrorKind::Exit, Some(3)));
}

fn random_numbers_differ_from_call_to_call() {
    assert_ne!(call("RandomDigit 4294967295").unwrap(), call("RandomDigit 4294967295").unwrap());
    assert!((1..=5).contains(&call("Random 5").unwrap().len()));
}

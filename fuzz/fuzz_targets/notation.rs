//! What `FromStr` takes is written by `Debug` so that it is read as the same value.
#![no_main]

use refal_rt::Expr;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(value) = text.parse::<Expr>() else { return };
    let written = format!("{value:?}");
    // The values of Refal-5λ are written with `&`, and are not read back.
    if let Err(error) = written.parse::<Expr>().map(|again| assert_eq!(again, value)) {
        assert!(written.contains('&'), "{written}: {error}");
    }
});

//! What an error tells: the pending calls, and a native function's own error.

use std::error::Error as _;
use std::panic::catch_unwind;

use refal_rt::{Error, ErrorKind, expr};

use crate::Unknown;
use crate::prices::{even, total};

const FILE: &str = "refal/prices.ref";

/// As a reporter such as anyhow prints it.
fn chain(error: &Error) -> String {
    let first: &dyn std::error::Error = error;
    std::iter::successors(Some(first), |it| (*it).source()).map(|it| format!("{it}\n")).collect()
}

#[test]
fn a_debug_build_gives_the_pending_calls_and_a_release_build_none() {
    let error = total(expr!((1 "tea") (1 "jam") Oops)).unwrap_err();
    let report = "Cost: recognition impossible, no sentence matches\n  --> refal/prices.ref:17\n  \
                  call: <Cost Oops>";
    if !cfg!(debug_assertions) {
        return assert_eq!(error.to_string(), report);
    }
    let pending = "\n  pending calls, innermost first:\n    in Sum, refal/prices.ref:14, 3 times\
                   \n    in Total, refal/prices.ref:10";
    assert_eq!(error.to_string(), [report, pending].concat());
    assert_eq!(Vec::from_iter(error.pending_calls()), [("Sum", FILE, 14), ("Total", FILE, 10)]);
    assert_eq!(Err(error), total(expr!(Oops)), "they are no part of equality");
}

#[test]
#[cfg(debug_assertions)]
fn a_deep_recursion_gives_its_two_ends() {
    let error = even(100_000).unwrap_err();
    assert_eq!(error.pending_calls().count(), 16);
    assert!(error.to_string().contains("\n    ... 99986 more\n    in Odd, "), "{error}");
}

#[test]
fn a_native_error_has_the_line_of_the_call_and_its_cause_once() {
    let error = total(expr!((1 "ale"))).unwrap_err();
    assert_eq!((error.kind(), error.location()), (ErrorKind::Native, Some((FILE, 19))));
    let place = "\n  --> refal/prices.ref:19\n  call: <Price 'ale'>";
    assert!(format!("{error:?}").starts_with(&format!("Price: there is no price for ale{place}")));
    assert!(error.to_string().contains(place), "{error}");
    assert_eq!(chain(&error).matches("no price for ale").count(), 1);

    let error = total(expr!((0 "tea"))).unwrap_err();
    assert_eq!(error.location(), Some((FILE, 18)));
    assert!(error.to_string().contains("\n  called at: refal/prices.ref:18"), "{error}");
    assert_eq!(chain(&error).matches("0 is no quantity").count(), 1);
}

#[test]
fn a_native_error_comes_back_by_value_also_through_another_native_function() {
    for items in [expr!((1 "ale")), expr!((("again") (1 "ale")))] {
        let error = total(items).unwrap_err();
        assert_eq!(chain(&error).matches("no price for ale").count(), 1);
        let error = error.downcast::<std::fmt::Error>().unwrap_err();
        let clone = error.clone();
        let error = error.downcast::<Unknown>().unwrap_err();
        assert_eq!(clone.downcast_ref(), Some(&Unknown("ale".into())));
        assert!(error.source().is_some());
        drop(clone);
        assert_eq!(error.downcast(), Ok(Unknown("ale".into())));
    }
    assert!(total(expr!(Oops)).unwrap_err().downcast::<Unknown>().is_err());
}

#[test]
fn a_native_function_need_not_return() {
    for name in ["Abandon", "Halt"] {
        let payload = catch_unwind(|| total(name.parse::<refal_rt::Expr>()?)).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&"abandoned"));
    }
}

#[test]
#[cfg(debug_assertions)]
fn a_limit_gives_the_calls_of_a_recursion_that_never_returns() {
    let error =
        refal_rt::Context::new().step_limit(50).run(|| crate::prices::endless(1)).unwrap_err();
    assert!(error.to_string().ends_with("in Endless, refal/prices.ref:44, 50 times"), "{error}");
}

#[test]
fn the_manuals_example_holds() {
    let told = match total(expr!((1 "ale"))).map_err(Error::downcast::<Unknown>) {
        Ok(total) => format!("it costs {total}"),
        Err(Ok(Unknown(name))) => format!("we have no {name}"),
        Err(Err(other)) => other.to_string(),
    };
    assert_eq!(told, "we have no ale");
}

//! Native functions: their values, their errors, and calls back into Refal.

use std::error::Error as _;
use std::num::ParseIntError;
use std::panic::{AssertUnwindSafe, catch_unwind};

use refal_rt::{Context, ErrorKind, expr};

use crate::{NOTES, at_each_level, on_small_stack};

at_each_level! { natives:
    #[test]
    fn values_pass_both_ways() {
        assert_eq!(shout("straße").unwrap(), "STRASSE!");
        assert_eq!(reduced(expr!(12 18)), Ok(expr!(2 3)));
        assert_eq!(others(()), Ok(expr!(("a-b") 2 None)));
        assert_eq!(Context::new().capture_output().run(|| doubled("-5000000000")), Ok(expr!(-10_000_000_000)));
    }

    #[test]
    fn mu_finds_them() {
        assert_eq!(call(expr!(Gcd (3 0) (2 0))), Ok(expr!(1 0)));
        assert_eq!(call(expr!(("Shout") "a")), Ok("A".into()));
    }

    #[test]
    fn each_call_is_made_in_its_order() {
        assert_eq!(notes(()), Ok(expr!()));
        assert_eq!(NOTES.take(), ["a", "a", "b"]);
    }

    #[test]
    fn an_error_reaches_the_caller_with_its_type() {
        let mut context = Context::new();
        let error = context.capture_output().run(|| doubled("12x")).unwrap_err();
        assert_eq!((error.kind(), error.function()), (ErrorKind::Native, Some("Parse")));
        let cause = error.source().unwrap().downcast_ref::<ParseIntError>();
        assert_eq!(cause, "12x".parse::<i64>().err().as_ref());
        assert_eq!(context.take_output(), b"before\n");

        let report = reduced(expr!(0 0)).unwrap_err().to_string();
        let expected = "Gcd: zero has no greatest divisor\n  --> refal/natives.ref:5\n  call: <Gcd 0 0>";
        assert!(report.starts_with(expected), "{report}");
    }

    #[test]
    fn an_argument_that_does_not_fit_is_a_mismatch() {
        for (arg, cause) in [
            (expr!(Gcd 1), "expected 2 terms, found `1`"),
            (expr!(Gcd 1 2 3), "expected 2 terms, found `1 2 3`"),
            (expr!(Join '-'), "expected at least 2 terms, found `'-'`"),
            (expr!(Gcd 1 (-2)), "argument 2 does not fit the signature: expected an integer that fits `u64`"),
            (expr!(Join '-' ("a") B 1), "argument 2 does not fit the signature: at `[1]`: expected a string"),
        ] {
            let error = call(arg).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Mismatch);
            assert!(error.to_string().contains(cause), "{error}");
        }
    }

    #[test]
    fn a_call_back_into_refal_shares_the_store_and_the_stack_grows() {
        let entries = on_small_stack(|| bounce(100_000).map(|entries| entries.to_send()));
        assert_eq!(entries.unwrap().to_expr(), expr!(("last=" 1)));
    }

    #[test]
    fn exit_and_limits_pass_through_a_native_function() {
        assert_eq!(through(expr!(Exit)).unwrap_err().exit_status(), Some(7));
        let mut context = Context::new();
        context.step_limit(1000).capture_output();
        assert_eq!(context.run(|| through(expr!(Spin))).unwrap_err().kind(), ErrorKind::StepLimit);
        assert_eq!(context.run(|| ignoring(expr!(Spin))).unwrap_err().kind(), ErrorKind::StepLimit);
        assert_eq!(context.take_output(), b"");
        // A failure is the native function's to handle.
        assert_eq!(context.run(|| ignoring(expr!(1 2 3))), Ok(expr!()));
        assert_eq!(context.take_output(), b"went on\n");
    }

    #[test]
    fn a_panic_reaches_the_caller_and_spoils_nothing() {
        let mut context = Context::new();
        context.capture_output().step_limit(10);
        let payload = catch_unwind(AssertUnwindSafe(|| context.run(|| panicking(())))).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&"from the native function"));
        assert_eq!(context.take_output(), b"kept\n");
        assert_eq!(bounce(100), Ok(expr!(("last=" 1))));
        assert_eq!(context.run(|| reduced(expr!(2 4))), Ok(expr!(1 2)));
    }
}

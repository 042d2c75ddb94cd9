//! Steps, memory and cancellation stop every way of running away, at every level.

use std::time::Duration;
use std::{io, thread};

use refal_rt::{CancelToken, Context, Error, ErrorKind, Expr, expr};

use crate::{at_each_level, on_small_stack};

type Call = (&'static str, fn() -> Result<Expr, Error>);

macro_rules! calls {
    ($($call:expr),* $(,)?) => {
        [$((stringify!($call), (|| $call) as fn() -> _)),*]
    };
}

#[track_caller]
fn assert_ends(context: &mut Context, (name, call): Call, kind: ErrorKind) {
    let error = context.run(call).expect_err(name);
    assert_eq!(error.kind(), kind, "{name}: {error}");
}

at_each_level! { runaway:
    fn endless() -> [Call; 8] {
        calls![
            self_loop(1),
            mutual_loop(1),
            mu_loop(expr!(MuLoop)),
            building_loop(()),
            descent(()),
            condition_loop(()),
            search("a".repeat(1000)),
            fan(0),
        ]
    }

    #[test]
    fn a_step_limit_ends_every_kind_of_loop() {
        let mut context = Context::new();
        context.step_limit(5000);
        for call in endless() {
            assert_ends(&mut context, call, ErrorKind::StepLimit);
            assert_eq!(context.steps(), 5000);
        }
        let error = context.run(|| self_loop(1)).unwrap_err();
        assert_eq!(error.location(), Some(("refal/runaway.ref", 9)));
        assert!(error.to_string().starts_with("SelfLoop: the limit of 5000 steps is used up"));
    }

    #[test]
    fn a_call_may_make_exactly_its_steps_and_the_next_has_them_again() {
        for token in [None, Some(CancelToken::new())] {
            let mut context = Context::new();
            token.inspect(|token| _ = context.cancel_on(token));
            context.run(|| countdown(1000)).unwrap();
            let steps = context.steps();
            assert!((100..=1001).contains(&steps), "{steps}");
            context.step_limit(steps);
            assert_eq!(context.run(|| [countdown(1000), countdown(1000)]), [Ok(expr!(Done)), Ok(expr!(Done))]);
            assert_ends(context.step_limit(steps - 1), calls![countdown(1000)][0], ErrorKind::StepLimit);
            assert_eq!(countdown(100_000), Ok(expr!(Done)), "outside `run` there is no limit");
        }
    }

    #[test]
    fn another_thread_cancels_every_kind_of_loop() {
        let printing = calls![print_shared(60)];
        for call in endless().into_iter().chain(printing) {
            let token = CancelToken::new();
            thread::scope(|scope| {
                scope.spawn(|| {
                    thread::sleep(Duration::from_millis(10));
                    token.cancel();
                });
                let mut context = Context::new();
                assert_ends(context.cancel_on(&token).output(io::sink()), call, ErrorKind::Cancelled);
                assert_ends(&mut context, calls![countdown(0)][0], ErrorKind::Cancelled);
            });
        }
    }

    #[test]
    fn a_memory_limit_ends_every_kind_of_growth() {
        for call in calls![
            doubling(()),
            nesting(()),
            building_loop(()),
            descent(()),
            condition_loop(()),
            burying(1),
            printing(()),
            print_shared(60),
            copy_shared(60),
            read_line(()),
        ] {
            let mut context = Context::new();
            context.memory_limit(1 << 20).capture_output().input(io::repeat(b'x'));
            // So that a miss fails the test, and does not hang it.
            context.step_limit(10_000_000);
            assert_ends(&mut context, call, ErrorKind::MemoryLimit);
            assert!(context.take_output().len() < 2 << 20);
            assert_eq!(context.run(|| countdown(10)), Ok(expr!(Done)));
        }
    }

    #[test]
    fn only_memory_that_is_held_counts_whatever_ran_before() {
        let mut context = Context::new();
        context.memory_limit(100_000);
        assert_eq!(context.run(|| churn(2000)), Ok(expr!(Done)));
        // This leaves the thread with free buffers enough for the next.
        drop(nested(10_000).unwrap());
        assert_ends(&mut context, calls![nested(10_000)][0], ErrorKind::MemoryLimit);
        let large = nested(10_000).unwrap();
        assert_eq!(context.run(|| depth(large)), Ok(expr!(10_000)));
    }

    #[test]
    fn calls_nest_a_million_deep_on_a_small_stack() {
        let outcome = on_small_stack(|| u32::try_from(depth(nested(1_000_000)?)?));
        assert_eq!(outcome, Ok(1_000_000));
    }
}

#[test]
fn without_supercompilation_a_step_is_a_call() {
    let mut context = Context::new();
    context.run(|| crate::o0::runaway::countdown(1000)).unwrap();
    assert_eq!(context.steps(), 1001);
    context.run(|| crate::o1::runaway::churn(1)).unwrap();
    assert_eq!(context.steps(), 2 + 101 + 101);
}

#[test]
fn new_words_count_as_memory() {
    let call = calls![crate::o2::runaway::coining(0)][0];
    assert_ends(Context::new().memory_limit(50_000), call, ErrorKind::MemoryLimit);
}

//! A call that runs out of memory is an error, and its host goes on.
//!
//! Each test runs again in a process of its own, under a limit.
#![cfg(target_os = "linux")]

use std::process::Command;
use std::{env, fs, io, panic, thread};

use refal_limits_tests::{HOST, big, hosted};
use refal_rt::{Context, Error, ErrorKind, Expr};

const CASE: &str = "LIMITS_TEST_CASE";
const LIMITS: [&str; 3] = ["ulimit -v 200000", "ulimit -d 100000", "export REFAL_MAX_MEMORY=60M"];
const KINDS: [&str; 10] =
    ["Calls", "Doubled", "Long", "Nested", "Store", "Pile", "Words", "Output", "Input", "Frozen"];

/// Runs `test` on each case, under each of the shell commands `limits`.
fn under(limits: &[&str], cases: &[&str], test: impl FnOnce(&str)) {
    if let Ok(case) = env::var(CASE) {
        return test(&case);
    }
    for (limit, case) in limits.iter().flat_map(|limit| cases.iter().map(move |it| (limit, it))) {
        let mut command = Command::new("sh");
        command.args(["-c", &format!(r#"{limit}; exec "$0" --exact "$1""#)]);
        command.arg(env::current_exe().unwrap()).arg(thread::current().name().unwrap());
        let output = command.env(CASE, case).env("RUST_BACKTRACE", "0").output().unwrap();
        let report = [output.stdout, output.stderr].concat();
        let report = String::from_utf8_lossy(&report);
        assert!(report.contains("ok. 1 passed"), "{limit}, {case}: {}\n{report}", output.status);
    }
}

#[track_caller]
fn assert_out_of_memory(outcome: Result<Expr, Error>) {
    let error = outcome.map(drop).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{error}");
    assert!(error.to_string().starts_with("out of memory: the limit of "), "{error}");
}

/// A figure of `/proc/self/status`.
fn mebibytes(name: &str) -> usize {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let figure = status.split_whitespace().skip_while(|word| *word != name).nth(1);
    figure.unwrap().parse::<usize>().unwrap() >> 10
}

#[test]
fn every_kind_of_growth_ends_its_call() {
    under(&LIMITS, &KINDS, |kind| {
        let mut context = Context::new();
        context.capture_output().input(io::repeat(b'x'));
        let word: Expr = kind.parse().unwrap();
        assert_out_of_memory(context.run(|| big::runaway(word)));
        assert!(context.take_output().starts_with(b"started\n"));
        if env::var_os("REFAL_MAX_MEMORY").is_some() {
            assert!((20..90).contains(&mebibytes("VmHWM:")), "{}", mebibytes("VmHWM:"));
        }
        drop(context);
        // Words are never freed.
        if kind != "Words" {
            assert_eq!(big::depth(1000), Ok(1000.into()));
            assert_out_of_memory(big::grow("a"));
        }
    });
}

#[test]
fn many_small_calls_cannot_fill_the_store_unnoticed() {
    under(&LIMITS[..2], &[""], |_| {
        let mut context = Context::new();
        assert_out_of_memory(
            context.run(|| (0_u32..).map(big::keep).find(Result::is_err)).unwrap(),
        );
    });
}

#[test]
fn a_native_function_that_cannot_allocate_ends_the_call() {
    fn doubled() -> u32 {
        let mut expr = Expr::from("a");
        loop {
            expr += expr.clone();
        }
    }
    under(&LIMITS[..2], &[""], |_| {
        HOST.set(doubled);
        assert_out_of_memory(hosted::below(10));
        let payload = panic::catch_unwind(doubled).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&"out of memory"), "outside a call it is a panic");
    });
}

#[test]
fn a_call_with_no_room_for_a_stack_is_an_error() {
    under(&LIMITS[..2], &[""], |_| {
        let mut taken = Vec::with_capacity(1000);
        let block =
            || Some(Vec::<u8>::new()).and_then(|mut it| it.try_reserve(1 << 20).ok().map(|()| it));
        taken.extend(std::iter::from_fn(block));
        taken.pop();
        let outcome = big::depth(1);
        drop(taken);
        assert_out_of_memory(outcome);
        assert_eq!(big::depth(1), Ok(1.into()));
    });
}

#[test]
fn a_context_may_have_more_than_the_default() {
    under(&["export REFAL_MAX_MEMORY=1M"], &[""], |_| {
        assert_out_of_memory(big::tree(16));
        assert!(Context::new().memory_limit(usize::MAX).run(|| big::tree(16)).is_ok());
    });
}

#[test]
fn a_default_that_is_no_size_is_an_error() {
    under(&["export REFAL_MAX_MEMORY=plenty"], &[""], |_| {
        assert!(big::tree(1).unwrap_err().to_string().contains("a size such as 512M"));
    });
}

#[test]
fn a_thread_gives_back_the_stack_of_a_deep_call() {
    under(&["true"], &[""], |_| {
        big::depth(1).unwrap();
        let before = mebibytes("VmRSS:");
        big::depth(2_000_000).unwrap();
        assert!(mebibytes("VmHWM:") > before + 20);
        (0..300).for_each(|_| drop(big::depth(1)));
        assert!(mebibytes("VmRSS:") <= before + 2, "{before}, {}", mebibytes("VmRSS:"));
    });
}

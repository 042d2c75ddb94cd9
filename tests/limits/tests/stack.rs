//! The host's code has its stack at any depth of Refal's calls.

use std::cell::RefCell;
use std::hint::black_box;
use std::{io, thread};

use refal_limits_tests::{HOST, big, hosted};
use refal_rt::{Context, ErrorKind, Expr};

/// The stack that the docs promise.
const PROMISED: usize = 4 << 20;

fn position() -> usize {
    let marker = black_box([0_u8; 1]);
    black_box(marker.as_ptr()).addr()
}

/// Writes to so many bytes of the stack, less a frame or two.
#[inline(never)]
fn use_stack(bytes: usize) -> u32 {
    #[inline(never)]
    fn descend(end: usize) -> u32 {
        let frame = black_box([1_u8; 4096]);
        if position() > end { descend(end).min(black_box(&frame)[9].into()) } else { 1 }
    }
    descend(position() - bytes + (16 << 10))
}

/// Depths that lie all over the first few segments, at whatever size of frame.
fn depths() -> impl Iterator<Item = u32> {
    std::iter::successors(Some(1), |depth| Some(depth + depth / 16 + 500))
        .take_while(|depth| *depth < 400_000)
}

fn on_thread(stack: usize, work: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(stack).spawn(work).unwrap().join().unwrap();
}

fn assert_host_works_at_any_depth(host: fn() -> u32) {
    for stack in [64 << 10, 8 << 20] {
        on_thread(stack, move || {
            HOST.set(host);
            depths().for_each(|depth| assert_eq!(hosted::below(depth), Ok(1.into()), "{depth}"));
        });
    }
}

#[test]
fn a_native_function_has_four_mebibytes() {
    assert_host_works_at_any_depth(|| use_stack(PROMISED));
}

#[test]
fn so_has_the_writer_of_a_context() {
    struct Greedy;

    impl io::Write for Greedy {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            Ok(bytes.len() * use_stack(PROMISED) as usize)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut context = Context::new();
    context.error_output(Greedy);
    for depth in depths() {
        assert_eq!(context.run(|| hosted::print_below(depth)), Ok(depth.into()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn stacker_gives_a_native_function_more() {
    fn descend(levels: u32) -> u32 {
        stacker::maybe_grow(64 << 10, 1 << 20, || {
            let frame = black_box([1_u8; 16 << 10]);
            if levels == 0 { 1 } else { descend(levels - 1).min(black_box(&frame)[9].into()) }
        })
    }
    HOST.set(|| descend(600));
    depths().step_by(4).for_each(|depth| assert_eq!(hosted::below(depth), Ok(1.into())));
    assert_host_works_at_any_depth(|| {
        stacker::remaining_stack().map_or(0, |left| use_stack(left.max(1 << 16)))
    });
}

#[test]
fn a_native_function_may_call_refal_from_a_stack_of_its_own() {
    HOST.set(|| {
        let depth = stacker::grow(64 << 10, || big::depth(300_000));
        u32::from(depth == Ok(300_000.into()))
    });
    for depth in [1, 100_000, 300_000] {
        assert_eq!(hosted::below(depth), Ok(1.into()));
    }
}

#[test]
fn a_destructor_may_call_refal_as_its_thread_ends() {
    struct Last(std::sync::mpsc::Sender<Result<u32, ErrorKind>>);

    impl Drop for Last {
        fn drop(&mut self) {
            for outcome in [big::depth(200_000), big::fail(Expr::new())] {
                _ = self.0.send(outcome.and_then(u32::try_from).map_err(|error| error.kind()));
            }
        }
    }

    thread_local! {
        static LAST: RefCell<Option<Last>> = const { RefCell::new(None) };
    }

    let (sender, outcomes) = std::sync::mpsc::channel();
    on_thread(1 << 20, || {
        // What the first call makes outlives `LAST`, and what the failure makes does not.
        big::depth(1).unwrap();
        LAST.set(Some(Last(sender)));
        big::fail(Expr::new()).unwrap_err();
    });
    let outcomes: Vec<_> = outcomes.iter().collect();
    assert!(matches!(outcomes[..], [_, Err(ErrorKind::Failure)]), "{outcomes:?}");
}

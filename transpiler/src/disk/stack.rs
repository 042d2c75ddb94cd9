//! The stack that the compiler runs on: its passes recurse on the depth of the source.

use refal_rt::compiler::{address_limit, watch_stack};

/// Enough for the deepest legal source.
const SIZE: usize = 1 << 29;

/// Runs a part of the compiler on its stack. `ulimit` counts all of that, used or not, so there it
/// is at most an eighth of the limit.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    let size = address_limit().map_or(SIZE, |bytes| SIZE.min(bytes / 8));
    let work = move || {
        watch_stack(size);
        work()
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(size).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

//! Refal functions that take much memory or stack, for the tests of this crate.

use std::cell::Cell;

use refal_rt::Expr;

refal_rt::include_refal!(big);
refal_rt::include_refal!(hosted);
refal_rt::include_refal!(texts);
refal_rt::include_refal!(trees);

thread_local! {
    /// What the native function `Host` does.
    pub static HOST: Cell<fn() -> u32> = const { Cell::new(|| 0) };
}

fn host(_: Expr) -> Expr {
    HOST.get()().into()
}

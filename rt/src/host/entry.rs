//! Calls from Rust into Refal.

use crate::run::context::{self, Context, Phase};
use crate::run::error::Error;
use crate::run::failure::Result;
use crate::run::limits::{catch_exhaustion, catch_refusal};
use crate::run::program::call;
use crate::run::site::Module;
use crate::storage::Expr;
use crate::system::memory_limit::default_limit;
use crate::system::meter;
use crate::system::stack::{HostFrames, is_used_up, with_room};

/// Calls an entry function from Rust.
pub fn enter(
    module: &Module,
    arg: Expr,
    entry: impl FnOnce(Expr) -> Result<Expr>,
) -> Result<Expr, Error> {
    let mut entry = Some(entry);
    enter_once(module, arg, &mut |arg| entry.take().expect("it runs once")(arg))
}

/// Not generic, so that an entry function adds little to the user's build.
fn enter_once(
    module: &Module,
    arg: Expr,
    entry: &mut dyn FnMut(Expr) -> Result<Expr>,
) -> Result<Expr, Error> {
    if is_used_up::<HostFrames>() {
        return Err(meter::note_overflow().into());
    }
    catch_exhaustion(|| {
        module.register().map_err(Error::other)?;
        let default = default_limit().map_err(Error::other)?;
        let arg = module.chars.admit(arg);
        let entry = || entry(arg);
        with_room(|| match context::phase() {
            Some(Phase::Unused) => Context::default().run(|| call(default, entry)),
            Some(Phase::Chosen) => call(default, entry),
            Some(Phase::Running) => catch_refusal(|| Ok(entry()?)),
            None => Err(Error::other(
                "Refal cannot be called from a context's reader or writer, or as the thread ends"
                    .into(),
            )),
        })
    })
}

//! What the built-ins share: reading an argument, and refusing it.

use std::ffi::OsString;

use super::table::Builtin;
use crate::run::channels::Channels;
use crate::run::error::{Error, ErrorKind};
use crate::run::failure::{Result, Stop, refuse, stop};
use crate::run::site::Site;
use crate::run::{context, limits};
use crate::storage::Symbol;
use crate::storage::Term::{self, Sym};
use crate::values::piece::Piece;
use crate::values::text::text_of;
use crate::values::vocabulary::intern;

impl Builtin {
    #[cold]
    pub(super) fn refuse(self, cause: &str, argument: &[Term], at: Site) -> Stop {
        refuse(self.name(), cause, argument, at)
    }

    /// The argument is not in the built-in's format.
    #[cold]
    pub(super) fn expects(self, format: &str, argument: &[Term], at: Site) -> Stop {
        self.refuse(&format!("the argument must be {format}"), argument, at)
    }

    /// The word with this name, for this built-in's result.
    pub(super) fn word(self, name: &[u8], at: Site) -> Result<Symbol> {
        intern(name).map_err(|cause| self.refuse(&cause, &name.into_expr(), at))
    }

    pub(super) fn text(self, arg: &[Term], at: Site) -> Result<OsString> {
        os_text(arg).ok_or_else(|| self.expects("characters", arg, at))
    }

    /// Runs `action` on the channels, and reports its error as this call's failure.
    pub(super) fn on_channels<T>(
        self,
        arg: &[Term],
        at: Site,
        action: impl FnOnce(&mut Channels) -> Result<T, Error>,
    ) -> Result<T> {
        let place = Some((self.name(), at));
        let outcome =
            limits::poll(place).and_then(|()| context::with(|run| action(&mut run.channels)));
        let outcome = outcome.and_then(|value| limits::poll(place).map(|()| value));
        outcome.map_err(|error| self.because(error, arg, at))
    }

    /// Stops the run with `error` as the cause of this call's failure.
    #[cold]
    pub(super) fn because(self, error: Error, arg: &[Term], at: Site) -> Stop {
        stop(match error.kind() {
            kind @ (ErrorKind::Io | ErrorKind::Denied) => {
                Error::call(self.name(), &error.to_string(), Some(arg), at).of_kind(kind)
            }
            _ => error,
        })
    }
}

/// The macrodigit that `terms` begin with, and what follows it.
pub(super) fn leading_number(terms: &[Term]) -> Option<(u32, &[Term])> {
    match terms {
        [Sym(first), rest @ ..] => Some((first.as_number()?, rest)),
        _ => None,
    }
}

/// `terms` as the system's text, if all are characters.
pub(super) fn os_text(terms: &[Term]) -> Option<OsString> {
    #[cfg(unix)]
    return text_of(terms).map(std::os::unix::ffi::OsStringExt::from_vec);
    #[cfg(not(unix))]
    return text_of(terms).map(|text| String::from_utf8_lossy(&text).into_owned().into());
}

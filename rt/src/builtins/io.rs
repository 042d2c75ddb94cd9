//! The built-ins that read and write lines.

use super::channels::{COUNT, Channels, Mode};
use super::system::os_text;
use super::{Builtin, leading_number};
use crate::Term::{self, Sym};
use crate::failure::{Result, Stop, stop};
use crate::program::Site;
use crate::storage::Take;
use crate::symbol::name_of;
use crate::{Error, ErrorKind, Expr, Symbol, context, limits};

impl Builtin {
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

    /// The channel that `arg` begins with, and what follows it.
    fn channel(self, arg: &[Term], at: Site) -> Result<(u32, &[Term])> {
        match leading_number(arg) {
            Some((number, rest)) => Ok((number % COUNT, rest)),
            None => Err(self.refuse("the argument must begin with a channel's number", arg, at)),
        }
    }

    fn write(self, arg: &[Term], line_feed: bool, at: Site) -> Result<()> {
        let (number, terms) = self.channel(arg, at)?;
        self.on_channels(arg, at, |channels| channels.write(number, terms, line_feed))
    }

    fn read(self, number: u32, arg: &[Term], at: Site) -> Result<Expr> {
        let line = self.on_channels(arg, at, |channels| channels.read_line(number))?;
        Ok(match line.strip_suffix(b"\n") {
            Some(line) => at.module.chars.decode(line),
            None => at.module.chars.decode(&line).with_last(Sym(Symbol::number(0))),
        })
    }
}

pub fn prout(arg: &[Term], at: Site) -> Result<()> {
    Builtin::Prout.on_channels(arg, at, |channels| channels.print(arg))
}

pub fn print(arg: Expr, at: Site) -> Result<Expr> {
    Builtin::Print.on_channels(&arg, at, |channels| channels.print(&arg))?;
    Ok(arg)
}

pub fn putout(arg: &[Term], at: Site) -> Result<()> {
    Builtin::Putout.write(arg, true, at)
}

pub fn put(mut arg: Expr, at: Site) -> Result<Expr> {
    Builtin::Put.write(&arg, true, at)?;
    arg.skip(1);
    Ok(arg)
}

pub fn write(arg: &[Term], at: Site) -> Result<()> {
    Builtin::Write.write(arg, false, at)
}

pub fn card(arg: &[Term], at: Site) -> Result<Expr> {
    Builtin::Card.read(0, arg, at)
}

pub fn get(arg: &[Term], at: Site) -> Result<Expr> {
    Builtin::Get.read(Builtin::Get.channel(arg, at)?.0, arg, at)
}

pub fn open(arg: &[Term], at: Site) -> Result<()> {
    let parts = || {
        let [Sym(mode), rest @ ..] = arg else { return None };
        let mode =
            mode.ascii().map_or_else(|| Mode::parse(name_of(*mode)), |c| Mode::parse(&[c]))?;
        let (number, name) = leading_number(rest)?;
        Some((mode, number % COUNT, os_text(name)?))
    };
    match parts() {
        None => Err(Builtin::Open.expects("'r', 'w' or 'a', a channel and a file's name", arg, at)),
        Some((_, 0, _)) => Ok(()),
        Some((mode, number, name)) => {
            Builtin::Open.on_channels(arg, at, |channels| channels.open(number, mode, name.into()))
        }
    }
}

pub fn close(arg: &[Term], at: Site) -> Result<()> {
    let (number, _) = Builtin::Close.channel(arg, at)?;
    Builtin::Close.on_channels(arg, at, |channels| channels.close(number))
}

//! The built-ins that read and write lines.

use super::channels::{COUNT, Channels, Port};
use super::modes::Mode;
use super::streams::Stream;
use super::system::os_text;
use super::{Builtin, leading_number};
use crate::Term::{self, Sym};
use crate::failure::{Result, Stop, stop};
use crate::program::Site;
use crate::scratch::Text;
use crate::storage::Take;
use crate::symbol::name_of;
use crate::{Error, ErrorKind, Expr, Symbol, context, limits};

const OUTPUT: Port = Port::Output(Stream::Output);
pub(super) const ERRORS: Port = Port::Output(Stream::Errors);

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

    /// The channel that `arg` begins with. `zero` is what channel 0 means.
    fn channel(self, arg: &[Term], zero: Port, at: Site) -> Result<Port> {
        let port = match (leading_number(arg), arg) {
            (Some((number, _)), _) if number % COUNT == 0 => Some(zero),
            (Some((number, _)), _) => Some(Port::File(number % COUNT)),
            // Refal-5λ has these names, the misspelt one too.
            (None, [Sym(word), ..]) => match name_of(*word) {
                b"stdin" => Some(Port::Input),
                b"stdout" | b"stout" => Some(OUTPUT),
                b"stderr" => Some(ERRORS),
                _ => None,
            },
            (None, _) => None,
        };
        let cause = "the argument must begin with a channel's number, or stdin, stdout or stderr";
        port.ok_or_else(|| self.refuse(cause, arg, at))
    }

    fn write(self, arg: &[Term], line_feed: bool, at: Site) -> Result<()> {
        let to = self.channel(arg, ERRORS, at)?;
        self.on_channels(arg, at, |channels| channels.write(to, &arg[1..], line_feed))
    }

    fn read(self, from: Port, arg: &[Term], at: Site) -> Result<Expr> {
        let mut line = Text::default();
        while !line.ends_with(b"\n") {
            let (bytes, room) = line.with_room().map_err(stop)?;
            if self.on_channels(arg, at, |channels| channels.read_line(from, bytes, room))? < room {
                break;
            }
        }
        Ok(match line.strip_suffix(b"\n") {
            Some(line) => at.module.chars.decode(line),
            None => at.module.chars.decode(&line).with_last(Sym(Symbol::number(0))),
        })
    }
}

pub fn prout(arg: &[Term], at: Site) -> Result<()> {
    Builtin::Prout.on_channels(arg, at, |channels| channels.write(OUTPUT, arg, true))
}

pub fn print(arg: Expr, at: Site) -> Result<Expr> {
    Builtin::Print.on_channels(&arg, at, |channels| channels.write(OUTPUT, &arg, true))?;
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
    Builtin::Card.read(Port::Input, arg, at)
}

pub fn get(arg: &[Term], at: Site) -> Result<Expr> {
    Builtin::Get.read(Builtin::Get.channel(arg, Port::Input, at)?, arg, at)
}

pub fn open(arg: &[Term], at: Site) -> Result<()> {
    let parts = || {
        let (mode, rest) = arg.split_first()?;
        let (number, name) = leading_number(rest)?;
        Some((Mode::of(mode)?, number % COUNT, os_text(name)?))
    };
    match parts() {
        None => {
            let format = "'r', 'w', 'a' or a mode such as \"r+b\", a channel and a file's name";
            Err(Builtin::Open.expects(format, arg, at))
        }
        Some((_, 0, _)) => Ok(()),
        Some((mode, number, name)) => {
            Builtin::Open.on_channels(arg, at, |channels| channels.open(number, mode, name.into()))
        }
    }
}

pub fn close(arg: &[Term], at: Site) -> Result<()> {
    let Port::File(number) = Builtin::Close.channel(arg, Port::Input, at)? else { return Ok(()) };
    Builtin::Close.on_channels(arg, at, |channels| channels.close(number))
}

//! The built-ins that read and write lines.

use super::arguments::{leading_number, os_text};
use super::table::Builtin;
use crate::run::channels::{COUNT, Channels, Port};
use crate::run::failure::{Result, stop};
use crate::run::modes::Mode;
use crate::run::scratch;
use crate::run::site::Site;
use crate::run::streams::Stream;
use crate::storage::Term::{self, Sym};
use crate::storage::{Expr, Symbol, Take, Text};
use crate::values::piece::Build;
use crate::values::vocabulary::name_of;

const END_OF_INPUT: Symbol = Symbol::number(0);
const OUTPUT: Port = Port::Output(Stream::Output);
pub(super) const ERRORS: Port = Port::Output(Stream::Errors);

impl Builtin {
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

    /// The next line, with its end if it has one.
    fn line(self, arg: &[Term], at: Site) -> Result<scratch::Text> {
        let from =
            if self == Builtin::Card { Port::Input } else { self.channel(arg, Port::Input, at)? };
        let mut line = scratch::Text::default();
        while !line.ends_with(b"\n") {
            let (bytes, room) = line.with_room().map_err(stop)?;
            if self.on_channels(arg, at, |channels| channels.read_line(from, bytes, room))? < room {
                break;
            }
        }
        Ok(line)
    }

    fn read(self, arg: &[Term], at: Site) -> Result<Expr> {
        let line = self.line(arg, at)?;
        Ok(match line.strip_suffix(b"\n") {
            Some(line) => at.module.chars.decode(line),
            None => at.module.chars.decode(&line).append(END_OF_INPUT),
        })
    }

    fn read_text(self, arg: &[Term], at: Site) -> Result<Text> {
        let line = self.line(arg, at)?;
        Ok(match line.strip_suffix(b"\n") {
            Some(line) => at.module.chars.decode_text(line),
            None => at.module.chars.decode_text(&line).append(END_OF_INPUT),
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
    Builtin::Card.read(arg, at)
}

pub fn get(arg: &[Term], at: Site) -> Result<Expr> {
    Builtin::Get.read(arg, at)
}

pub fn card_text(arg: &[Term], at: Site) -> Result<Text> {
    Builtin::Card.read_text(arg, at)
}

pub fn get_text(arg: &[Term], at: Site) -> Result<Text> {
    Builtin::Get.read_text(arg, at)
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

/// The highest channel that is not open, so that the library leaves the program's own alone.
pub fn free_channel(arg: &[Term], at: Site) -> Result<Symbol> {
    let free = |channels: &mut Channels| Ok((1..COUNT).rfind(|&it| !channels.is_open(it)));
    let found = Builtin::FreeChannel.on_channels(arg, at, free)?.map(Symbol::number);
    found.ok_or_else(|| Builtin::Open.refuse("all channels are open", &[], at))
}

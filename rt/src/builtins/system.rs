//! The built-ins that deal with the process, the file system, the clock and chance.

use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::{env, ffi, mem};

use super::arguments::leading_number;
use super::table::Builtin;
use crate::run::channels::{Channels, denied, describe};
use crate::run::context;
use crate::run::error::Error;
use crate::run::failure::{Never, Result, stop};
use crate::run::scratch::Reservation;
use crate::run::site::Site;
use crate::run::steps::{steps, tick};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::ch;
use crate::storage::{Expr, Symbol};
#[cfg(feature = "compiler")]
use crate::system::sandbox;
use crate::system::{clock, files, process};
use crate::values::piece::Piece;

const NO_CLOCK: &str = "this target has no clock";

fn characters(text: &OsStr, at: Site) -> Expr {
    at.module.chars.decode(text.as_encoded_bytes())
}

impl Builtin {
    fn truth(self, value: bool, at: Site) -> Result<Symbol> {
        self.word(if value { b"True" } else { b"False" }, at)
    }

    /// The argument, which is one macrodigit after an optional `'+'`.
    fn bound(self, arg: &[Term], at: Site) -> Result<u32> {
        match leading_number(arg.strip_prefix(&[Sym(ch!('+'))]).unwrap_or(arg)) {
            Some((bound, [])) => Ok(bound),
            _ => Err(self.expects("one macrodigit", arg, at)),
        }
    }
}

pub fn exist_file(arg: &[Term], at: Site) -> Result<Symbol> {
    let name = Builtin::ExistFile.text(arg, at)?;
    Builtin::ExistFile.on_channels(arg, at, Channels::require_files)?;
    Builtin::ExistFile.truth(files::is_file(name.as_ref()), at)
}

pub fn remove_file(arg: &[Term], at: Site) -> Result<Expr> {
    let name = Builtin::RemoveFile.text(arg, at)?;
    Builtin::RemoveFile.on_channels(arg, at, Channels::require_files)?;
    let outcome = files::remove(name.as_ref());
    let removed = Builtin::RemoveFile.truth(outcome.is_ok(), at)?;
    let message = outcome.map_or_else(|error| describe(&error), |()| String::new());
    Ok(Expr::from([Sym(removed), Br(characters(message.as_ref(), at))]))
}

pub fn get_current_directory(arg: &[Term], at: Site) -> Result<Expr> {
    Builtin::GetCurrentDirectory.on_channels(arg, at, Channels::require_files)?;
    match files::current_folder() {
        Ok(path) => Ok(characters(path.as_os_str(), at)),
        Err(error) => Err(Builtin::GetCurrentDirectory.refuse(&describe(&error), arg, at)),
    }
}

/// `Arg`
pub fn argument(arg: &[Term], at: Site) -> Result<Expr> {
    let index = match leading_number(arg) {
        Some((index, _)) => index as usize,
        None if arg.is_empty() => 1,
        None => return Err(Builtin::Arg.expects("a macrodigit", arg, at)),
    };
    let text = context::with(|run| {
        run.arguments.get_or_insert_with(|| env::args_os().collect()).get(index).cloned()
    });
    Ok(text.map_or_else(Expr::new, |text| characters(&text, at)))
}

pub fn get_env(arg: &[Term], at: Site) -> Result<Expr> {
    if context::with(|run| run.denies_env) {
        return Err(Builtin::GetEnv.because(denied("the environment"), arg, at));
    }
    let value = process::variable(&Builtin::GetEnv.text(arg, at)?);
    Ok(value.map_or_else(Expr::new, |text| characters(&text, at)))
}

pub fn system(arg: &[Term], at: Site) -> Result<Symbol> {
    let command = Builtin::System.text(arg, at)?;
    #[cfg(feature = "compiler")]
    if sandbox::is_entered() {
        let cause = "it is not available here, where there are no other programs to run";
        return Err(Builtin::System.refuse(cause, arg, at));
    }
    if !context::with(|run| run.allows_commands()) {
        return Err(Builtin::System.because(denied("running commands"), arg, at));
    }
    Builtin::System.on_channels(arg, at, Channels::flush)?;
    match process::shell(&command).status() {
        Ok(status) => Ok(Symbol::number(status.code().unwrap_or(1) as u32)),
        Err(error) => Err(Builtin::System.refuse(&describe(&error), arg, at)),
    }
}

pub fn exit(arg: &[Term], at: Site) -> Result<Never> {
    let (negative, digits) = match arg {
        [Sym(ch!('-')), digits @ ..] => (true, digits),
        [Sym(ch!('+')), digits @ ..] | digits => (false, digits),
    };
    let (status, _) =
        leading_number(digits).ok_or_else(|| Builtin::Exit.expects("a status", arg, at))?;
    Err(stop(Error::exit(if negative { status.wrapping_neg() } else { status } as u8)))
}

/// It counts its own step, so its values rise even in a program that counts no others.
pub fn step(_: &[Term], _: Site) -> Result<Symbol> {
    let before = steps();
    tick(1);
    Ok(Symbol::number(before as u32))
}

pub fn time(arg: &[Term], at: Site) -> Result<Expr> {
    let now = clock::since_epoch().ok_or_else(|| Builtin::Time.refuse(NO_CLOCK, arg, at))?;
    let seconds = now.as_secs().saturating_add_signed(zone_offset(now.as_secs() as i64));
    Ok(calendar_time(seconds).as_str().into_expr())
}

/// How many seconds the local time is ahead of the universal one.
fn zone_offset(seconds: i64) -> i64 {
    const DAY: i64 = 86_400;
    #[cfg(feature = "compiler")]
    if let Some(zone) = sandbox::with(|it| it.zone) {
        return zone;
    }
    clock::local_time(seconds).map_or(0, |(weekday, second)| {
        // The epoch was a Thursday, and no zone is three days away.
        ((weekday - 4) * DAY + second - seconds + 3 * DAY).rem_euclid(7 * DAY) - 3 * DAY
    })
}

/// A time after the epoch, in the form of C's `ctime`.
fn calendar_time(seconds: u64) -> String {
    let mut days = seconds / 86_400;
    let weekday = &"ThuFriSatSunMonTueWed"[days as usize % 7 * 3..][..3];
    let (mut year, mut month) = (1970_u64, 0);
    loop {
        let leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length = [31, 28 + u64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        let Some(later) = days.checked_sub(length) else { break };
        (days, year, month) = (later, year + u64::from(month == 11), (month + 1) % 12);
    }
    let month = &"JanFebMarAprMayJunJulAugSepOctNovDec"[month * 3..][..3];
    let (day, hour, minute, second) =
        (days + 1, seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{weekday} {month} {day:2} {hour:02}:{minute:02}:{second:02} {year}")
}

pub fn time_elapsed(arg: &[Term], at: Site) -> Result<Expr> {
    let restart = match leading_number(arg) {
        Some((0, [])) => true,
        _ if arg.is_empty() => false,
        _ => return Err(Builtin::TimeElapsed.expects("empty or 0", arg, at)),
    };
    let now = clock::now();
    let start =
        context::with(
            |run| if restart { mem::replace(&mut run.timer.0, now) } else { run.timer.0 },
        );
    let (now, start) =
        now.zip(start).ok_or_else(|| Builtin::TimeElapsed.refuse(NO_CLOCK, arg, at))?;
    Ok(format!("{:.3}", now.saturating_sub(start).as_secs_f64()).as_str().into_expr())
}

pub fn get_pid(arg: &[Term], at: Site) -> Result<Symbol> {
    let refuse = || Builtin::GetPid.refuse("this target has no processes", arg, at);
    process::id().map(Symbol::number).ok_or_else(refuse)
}

pub fn get_ppid(arg: &[Term], at: Site) -> Result<Symbol> {
    let refuse =
        || Builtin::GetPpid.refuse("this system does not tell a process its parent", arg, at);
    process::parent_id().map(Symbol::number).ok_or_else(refuse)
}

pub fn size_of(arg: &[Term], at: Site) -> Result<Symbol> {
    let size = match arg {
        [Sym(ch!('c'))] => mem::size_of::<ffi::c_char>(),
        [Sym(ch!('s'))] => mem::size_of::<ffi::c_short>(),
        [Sym(ch!('i'))] => mem::size_of::<ffi::c_int>(),
        [Sym(ch!('l'))] => mem::size_of::<ffi::c_long>(),
        [Sym(ch!('p'))] => mem::size_of::<usize>(),
        _ => return Err(Builtin::SizeOf.expects("one of the characters 'csilp'", arg, at)),
    };
    Ok(Symbol::number(size as u32))
}

fn seed() -> u64 {
    #[cfg(feature = "compiler")]
    if let Some(seed) = sandbox::with(|it| it.seed) {
        // The generator's first numbers are small if its state is.
        return seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
    RandomState::new().hash_one(clock::since_epoch())
}

/// A number from 0 to `most`, by a xorshift generator.
fn draw(most: u32) -> u32 {
    let state = context::with(|run| {
        let mut state = match run.random {
            0 => seed() | 1,
            seeded => seeded,
        };
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        run.random = state;
        state
    });
    ((u128::from(state) * (u128::from(most) + 1)) >> 64) as u32
}

pub fn random_digit(arg: &[Term], at: Site) -> Result<Symbol> {
    Ok(Symbol::number(draw(Builtin::RandomDigit.bound(arg, at)?)))
}

pub fn random(arg: &[Term], at: Site) -> Result<Expr> {
    let extra = draw(Builtin::Random.bound(arg, at)?.saturating_sub(1));
    // Where nothing unwinds, only this can refuse so long a value.
    Reservation::new((extra as usize).saturating_mul(mem::size_of::<Term>())).map_err(stop)?;
    Ok((0..=extra).map(|_| Sym(Symbol::number(draw(u32::MAX)))).collect())
}

#[cfg(test)]
mod tests {
    use super::calendar_time;

    #[test]
    fn calendar_time_knows_leap_years() {
        assert_eq!(calendar_time(0), "Thu Jan  1 00:00:00 1970");
        assert_eq!(calendar_time(1_583_226_307), "Tue Mar  3 09:05:07 2020");
        assert_eq!(calendar_time(4_107_542_400), "Mon Mar  1 00:00:00 2100");
    }
}

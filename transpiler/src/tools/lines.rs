//! Applies a function to each line of the input, and prints its values.

use refal_rt::compiler::Context;
use refal_rt::generated::{Sym, Take, card, fail, prout};
use refal_rt::{Expr, Symbol};

use super::script::{Script, Stopped};
use super::session::unmatched;

const END_OF_INPUT: Symbol = Symbol::number(0);
const UTF_16: &str =
    "  help: the input is in UTF-16; convert it to UTF-8, as `iconv -f UTF-16` does\n";

/// `function` is one of `Session::sentences`. It gets no end of a line, and no byte order mark.
pub fn for_each_line(
    script: &Script,
    function: usize,
    context: &mut Context,
    colour: bool,
) -> Result<(), Stopped> {
    let (unmatched, mut count, mut is_utf_16) = ([Sym(unmatched())], 0_u64, false);
    let outcome = script.call_often(function, context, colour, |call, at| {
        loop {
            let mut line = card(&[], at)?;
            let is_last = line.last() == Some(&Sym(END_OF_INPUT));
            line.skip_back(usize::from(is_last));
            if count == 0 {
                let marks = [Expr::from("\u{feff}"), Expr::from_bytes(b"\xef\xbb\xbf")];
                line.skip(
                    marks.iter().find(|mark| line.starts_with(mark)).map_or(0, |it| it.len()),
                );
                is_utf_16 = [b"\xff\xfe", b"\xfe\xff"]
                    .iter()
                    .any(|it| line.starts_with(&Expr::from_bytes(*it)));
                if is_utf_16 {
                    return fail("--lines", at, line);
                }
            }
            if is_last && line.is_empty() {
                return Ok(());
            }
            line.skip_back(usize::from(line.last() == Some(&Sym(Symbol::char('\r')))));
            count += 1;
            let value = call(line)?;
            if value[..] != unmatched {
                prout(&value, at)?;
            }
            if is_last {
                return Ok(());
            }
        }
    });
    outcome.map_err(|mut stopped| {
        match is_utf_16 {
            true => stopped.notes = UTF_16.into(),
            false if count == 0 => {}
            false => stopped.notes += &format!("\nnote: it was at line {count} of the input\n"),
        }
        stopped
    })
}

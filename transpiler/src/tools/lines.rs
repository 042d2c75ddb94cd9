//! Applies a function to each line of the input, and prints its values.

use refal_rt::compiler::Context;
use refal_rt::generated::{Result as Outcome, Site, Sym, Take, card, prout};
use refal_rt::{Expr, Symbol, Term};

use super::script::{Script, Stopped};
use super::session::unmatched;

const END_OF_INPUT: Term = Sym(Symbol::number(0));
const CR: Term = Sym(Symbol::char('\r'));

/// `function` is one of `Session::sentences`. It gets no end of a line, and no byte order mark.
/// This says whether the input could be read, which it cannot in UTF-16.
pub fn for_each_line(
    script: &Script,
    function: usize,
    context: &mut Context,
    colour: bool,
) -> Result<bool, Stopped> {
    let mut count = 0;
    let outcome = script
        .call_often(function, context, colour, |call, at| apply_to_lines(call, at, &mut count));
    outcome.map_err(|mut stopped| {
        stopped
            .notes
            .extend((count > 0).then(|| format!("\nnote: it was at line {count} of the input\n")));
        stopped
    })
}

/// The same within a run. It counts the lines that it has begun.
pub(super) fn apply_to_lines(
    call: &mut dyn FnMut(Expr) -> Outcome<Expr>,
    at: Site,
    count: &mut u64,
) -> Outcome<bool> {
    let unmatched = [Sym(unmatched())];
    let mut apply = |mut line: Expr| {
        line.skip_back(usize::from(line.last() == Some(&CR)));
        *count += 1;
        let value = call(line)?;
        if value[..] == unmatched { Ok(()) } else { prout(&value, at) }
    };
    let mut line = card(&[], at)?;
    if [b"\xff\xfe", b"\xfe\xff"].iter().any(|it| line.starts_with(&Expr::from_bytes(*it))) {
        return Ok(false);
    }
    let marks = [Expr::from("\u{feff}"), Expr::from_bytes(b"\xef\xbb\xbf")];
    line.skip(marks.iter().find(|mark| line.starts_with(mark)).map_or(0, |it| it.len()));
    // As in a source, CR ends a line where there is no LF at all.
    let has_line_feed = line.last() != Some(&END_OF_INPUT);
    while !has_line_feed && let Some(end) = line.iter().position(|term| *term == CR) {
        apply(line.split_front(end + 1))?;
    }
    while line.last() != Some(&END_OF_INPUT) {
        apply(line)?;
        line = card(&[], at)?;
    }
    line.skip_back(1);
    if line.is_empty() { Ok(true) } else { apply(line).map(|()| true) }
}

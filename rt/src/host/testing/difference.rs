//! Finds the first place in which two values differ, and shows the way to it.

use std::collections::HashSet;
use std::fmt::Write;

use super::super::own::{same, shown_within};
use crate::storage::Term::{self, Br, Sym};

/// How many terms before the place are shown, and how many symbols and parentheses after it.
const BEFORE: usize = 12;
const AFTER: usize = 40;
/// How many steps are shown at each end of a long path.
const STEPS: usize = 4;
/// Parentheses that took so many visits are remembered as equal. Values that share their parts can
/// be far longer than their memory.
const WORTH_KEEPING: usize = 64;

/// Two rows of terms that are the same before `at`.
#[derive(Clone, Copy)]
struct Level<'a> {
    left: &'a [Term],
    right: &'a [Term],
    at: usize,
    /// The number of the visit that has opened it.
    opened: usize,
}

/// The levels down to the first difference, outermost first.
fn path<'a>(left: &'a [Term], right: &'a [Term]) -> Option<Vec<Level<'a>>> {
    let (mut levels, mut equal) = (vec![Level { left, right, at: 0, opened: 0 }], HashSet::new());
    let key = |left: &[Term], right: &[Term]| (&raw const *left, &raw const *right);
    for visit in 0.. {
        let level = levels.last_mut()?;
        match (level.left.get(level.at), level.right.get(level.at)) {
            (Some(Br(left)), Some(Br(right))) if equal.contains(&key(left, right)) => level.at += 1,
            (Some(Br(left)), Some(Br(right))) => {
                levels.push(Level { left, right, at: 0, opened: visit })
            }
            (Some(left @ Sym(_)), Some(right)) if same(left, right) => level.at += 1,
            (None, None) => {
                let Level { left, right, opened, .. } = levels.pop()?;
                equal.extend((visit - opened > WORTH_KEEPING).then(|| key(left, right)));
                levels.last_mut()?.at += 1;
            }
            _ => break,
        }
    }
    Some(levels)
}

pub(super) fn are_same(left: &[Term], right: &[Term]) -> bool {
    path(left, right).is_none()
}

/// Lines that say where the values differ, and what each has there.
pub(super) fn describe(left: &[Term], right: &[Term]) -> String {
    let Some(levels) = path(left, right) else { return String::new() };
    let mut text = String::from("they differ at");
    for (depth, Level { left, at, .. }) in levels.iter().enumerate() {
        let left_out = levels.len().saturating_sub(2 * STEPS);
        if (STEPS..STEPS + left_out).contains(&depth) {
            _ = (depth == STEPS).then(|| write!(text, " > {left_out} more levels"));
            continue;
        }
        _ = write!(text, "{} term {}", if depth == 0 { "" } else { " >" }, at + 1);
        let first = levels.get(depth + 1).filter(|inner| inner.at > 0).map(|_| &left[*at]);
        if let Some([tag @ Sym(symbol), ..]) = first.and_then(Term::as_expr).map(|it| &it[..])
            && symbol.as_word().is_some()
        {
            _ = write!(text, " ({} ...)", shown_within(std::slice::from_ref(tag), AFTER));
        }
    }
    let Level { left, right, at, .. } = levels[levels.len() - 1];
    text.push('\n');
    if levels.len() == 1 && at == 0 {
        return text;
    }
    // Of the terms before it, only symbols are sure to be short.
    let before = left[..at].iter().rev().take(BEFORE).take_while(|it| matches!(it, Sym(_))).count();
    if before > 0 {
        let more = if before < at { "... " } else { "" };
        _ = writeln!(text, "  after:     {more}{}", shown_within(&left[at - before..at], AFTER));
    }
    for (side, terms) in [("left has: ", left), ("right has:", right)] {
        let rest =
            if at < terms.len() { shown_within(&terms[at..], AFTER) } else { "no more".into() };
        _ = writeln!(text, "  {side} {rest}");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::Expr;

    fn shown(left: &str, right: &str) -> String {
        describe(&left.parse::<Expr>().unwrap(), &right.parse::<Expr>().unwrap())
    }

    #[test]
    fn the_path_leads_through_parentheses() {
        assert_eq!(
            shown("1 (Node (2) ('abc') 3)", "1 (Node (2) ('ab') 4)"),
            "they differ at term 2 (Node ...) > term 3 > term 3\n  after:     'ab'\n  \
             left has:  'c'\n  right has: no more\n"
        );
    }

    #[test]
    fn a_long_path_is_cut() {
        let nested = |core| format!("{}{core}{}", "(".repeat(100_000), ")".repeat(100_000));
        assert!(shown(&nested(1), &nested(2)).contains("term 1 > 99993 more levels > term 1"));
    }
}

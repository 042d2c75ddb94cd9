//! Pseudo-comments that do nothing, since a name in them is wrong.

use super::Lint;
use crate::load::Unit;
use crate::resolve::unfound;
use crate::source::diagnostic::{Problem, suggestion};
use crate::syntax::ast::Directive;

/// Those that some stage reads.
const KNOWN: [&str; 17] = [
    "ALLOW",
    "CALL_DEPTH",
    "CHARS",
    "CLASSIC",
    "DEPTH",
    "EXTENDED",
    "FROM",
    "GO_AHEAD",
    "LENGTH",
    "MATCHING",
    "NATIVE",
    "PUT_IN_HISTORY",
    crate::lower::fallible::RESIDUAL,
    "SIGNATURE",
    "SIMPLIFY",
    "STRATEGY",
    "TRANSIENT",
];

/// Only a name that is near to a known one counts. Others are for other tools, or are code that
/// has been switched off, as `*$ENTRY Go` is.
pub fn check(unit: &Unit, found: &mut Vec<(Lint, Problem)>) {
    for Directive { name, value, span } in &unit.syntax.directives {
        let after_blank = value.split([' ', '\t', ';']).next().filter(|_| name.is_empty());
        let hint = match after_blank {
            Some("FROM" | "CHARS") => None,
            Some(word) => KNOWN.contains(&word).then(|| format!("write `*${word}`, with no blank")),
            None if KNOWN.contains(&&**name) => None,
            None => suggestion(name, KNOWN.into_iter()),
        };
        let cause = || format!("`*${name}` is not known, so this line is only a comment");
        found.extend(
            hint.map(|hint| (Lint::UnknownDirective, Problem::new(*span, cause()).hint(hint))),
        );
    }
    found.extend(unit.unfound.iter().map(|name| (Lint::MissingModule, unfound(name))));
}

//! The native functions of a program that is in no crate.

use rustc_hash::FxHashSet;

use crate::load::Unit;
use crate::source::diagnostic::{Diagnostics, Problem};
use crate::syntax::ast::Name;
use crate::syntax::directive::Meaning;

/// An error for each native function that is called, unless an entry function stands in for it.
pub fn refuse_natives(units: &[Unit]) -> Result<(), Diagnostics> {
    let directives = units.iter().flat_map(|unit| &unit.syntax.directives);
    let mut absent: FxHashSet<&str> = directives
        .filter_map(|directive| match &directive.meaning {
            Meaning::Native(Ok(native)) => Some(&*native.name),
            _ => None,
        })
        .filter(|name| !units.iter().any(|unit| unit.defines(name, true)))
        .collect();
    let mut diagnostics = Diagnostics::default();
    for unit in units {
        let is_called =
            |name: &str| !unit.defines(name, false) && unit.syntax.called().contains(&name);
        let mut problems = Vec::new();
        for Name { text, span } in &unit.syntax.externs {
            if absent.contains(&**text) && is_called(text) {
                absent.remove(&**text);
                let problem = Problem::new(*span, format!("no module exports `{text}`"));
                problems.push(
                    problem.hint("it is a native function, which only a Rust crate can supply"),
                );
            }
        }
        diagnostics.errors_in(&unit.source, problems);
    }
    if diagnostics.has_errors() { Err(diagnostics) } else { Ok(()) }
}

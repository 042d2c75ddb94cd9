//! Directives that do nothing, since a name in them is wrong or only SCP4 needs them.

use super::kinds::Lint;
use super::linked::Found;
use crate::load::Unit;
use crate::resolve::unfound;
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::syntax::directive::{Directive, Idle, Keyword, Meaning};

/// Only a name that is near to a known one counts. Others are for other tools, or are code that
/// has been switched off, as `*$ENTRY Go` is.
pub fn check(unit: &Unit, found: &mut Found) {
    for Directive { meaning, span } in &unit.syntax.directives {
        let (name, hint) = match meaning {
            Meaning::Detached(it) => ("", Some(format!("write `*${}`, with no blank", it.name()))),
            Meaning::Unknown(name) => {
                (&**name, suggestion(name, Keyword::ALL.iter().map(|keyword| keyword.name())))
            }
            Meaning::Idle(Idle { name, why }) => {
                let problem = Problem::new(*span, format!("`*${name}` has no effect: {why}"));
                found.push((Lint::IdleControl, problem));
                continue;
            }
            _ => continue,
        };
        let cause = || format!("`*${name}` is not known, so this line is only a comment");
        found.extend(
            hint.map(|hint| (Lint::UnknownDirective, Problem::new(*span, cause()).hint(hint))),
        );
    }
    found.extend(unit.unfound.iter().map(|name| (Lint::MissingModule, unfound(name))));
}

/// The kinds that the module's `*$ALLOW` lines name.
pub fn allowed_in(unit: &Unit, diagnostics: &mut Diagnostics) -> Vec<Lint> {
    let mut allowed = Vec::new();
    for directive in &unit.syntax.directives {
        let Meaning::Allow(names) = &directive.meaning else { continue };
        for name in names {
            let Some(lint) = Lint::named(name) else {
                let names = Lint::ALL.map(Lint::name);
                let hint = suggestion(name, names.into_iter())
                    .unwrap_or_else(|| format!("the warnings are {}", names.join(", ")));
                let problem = Problem::new(directive.span, format!("there is no warning `{name}`"));
                diagnostics.warning(&unit.source, problem.hint(hint));
                continue;
            };
            allowed.push(lint);
        }
    }
    allowed
}

//! Directives that do nothing, since a name in them is wrong or only SCP4 needs them.

use super::kinds::Lint;
use super::linked::Found;
use crate::load::Unit;
use crate::resolve::unfound;
use crate::source::diagnostic::{Problem, suggestion};
use crate::syntax::directive::{Control, Directive, Idle, Keyword, Meaning};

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
            Meaning::Control(Ok(Control::Executable(_))) => {
                let cause = "`*$EXECUTABLE` has no effect without `optimize --drop-executable`, \
                             since to leave out an effect changes the program";
                found.push((Lint::IdleControl, Problem::new(*span, cause)));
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

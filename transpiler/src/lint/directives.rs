//! Directives that do nothing, since a name in them is wrong or only SCP4 needs them.

use super::kinds::Lint;
use super::linked::Found;
use crate::load::Unit;
use crate::resolve::unfound;
use crate::source::Span;
use crate::source::diagnostic::{Problem, did_you_mean, nearest};
use crate::syntax::directive::{Control, Directive, Idle, Keyword, Meaning};

/// Only a name that is near to a known one counts. Others are for other tools, or are code that
/// has been switched off, as `*$ENTRY Go` is.
pub fn check(unit: &Unit, found: &mut Found) {
    for Directive { meaning, span } in &unit.syntax.directives {
        let (name, hint, meant) = match meaning {
            Meaning::Detached(it) => ("", format!("write `*${}`, with no blank", it.name()), None),
            Meaning::Unknown(name) => {
                match nearest(name, Keyword::ALL.iter().map(|it| it.name())) {
                    Some(meant) => (&**name, did_you_mean(meant), Some(meant)),
                    None => continue,
                }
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
        let cause = format!("`*${name}` is not known, so this line is only a comment");
        let mut problem = Problem::new(*span, cause).hint(hint);
        if let Some(meant) = meant {
            let own = Span { start: span.start + 2, end: span.start + 2 + name.len() as u32 };
            problem = problem.fix(format!("Change to `*${meant}`"), own, meant);
        }
        found.push((Lint::UnknownDirective, problem));
    }
    found.extend(unit.unfound.iter().map(|name| (Lint::MissingModule, unfound(name))));
}

//! The warnings that a user has made errors.

use std::str::FromStr;

use super::kinds::Lint;
use crate::source::diagnostic::{Diagnostics, suggestion};

const ALL: &str = "all";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Denied {
    /// It covers the warnings that have no kind too.
    All,
    Only(Lint),
}

impl Denied {
    pub fn names() -> impl Iterator<Item = &'static str> {
        [ALL].into_iter().chain(Lint::ALL.map(Lint::name))
    }

    pub fn apply(denied: &[Denied], found: &mut Diagnostics) {
        let covers = |code: Option<&str>, denied: &Denied| match denied {
            Denied::All => true,
            Denied::Only(lint) => code == Some(lint.name()),
        };
        found.deny(|code| denied.iter().any(|it| covers(code, it)));
    }
}

impl FromStr for Denied {
    type Err = String;

    fn from_str(name: &str) -> Result<Denied, String> {
        Lint::named(name).map(Denied::Only).or((name == ALL).then_some(Denied::All)).ok_or_else(
            || {
                let known =
                    || format!("the names are {}", Vec::from_iter(Denied::names()).join(", "));
                let hint = suggestion(name, Denied::names()).unwrap_or_else(known);
                format!("there is no warning `{name}` to deny; {hint}")
            },
        )
    }
}

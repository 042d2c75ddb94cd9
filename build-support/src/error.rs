//! The one error of a build, and its parts.

use std::fmt;

use refal2rs::source::diagnostic::{Diagnostics, Message};

/// Why the modules could not be compiled. Each mistake in a source is shown with its place.
pub struct Error {
    text: String,
    mistakes: Vec<Mistake>,
}

/// One cause of an [`Error`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    message: String,
    help: Option<String>,
    warning: Option<&'static str>,
    location: Option<(String, usize, usize)>,
}

impl Error {
    /// One that belongs to no source.
    pub(crate) fn new(cause: impl fmt::Display) -> Error {
        let text = cause.to_string();
        let only = Mistake { message: text.clone(), help: None, warning: None, location: None };
        Error { text, mistakes: vec![only] }
    }

    pub(crate) fn of_sources(found: Diagnostics) -> Error {
        Error { text: found.to_string(), mistakes: mistakes(found.messages()) }
    }

    pub(crate) fn of_denied(warnings: &[&Message]) -> Error {
        let text = Vec::from_iter(warnings.iter().map(|it| it.render(false))).join("\n\n");
        Error { text, mistakes: mistakes(warnings.iter().copied()) }
    }

    /// Its causes, in the order in which they are shown. There is at least one.
    pub fn mistakes(&self) -> &[Mistake] {
        &self.mistakes
    }
}

fn mistakes<'a>(messages: impl IntoIterator<Item = &'a Message>) -> Vec<Mistake> {
    let mistake = |Message { code, cause, hint, place, .. }: &Message| Mistake {
        message: cause.clone(),
        help: hint.clone(),
        warning: *code,
        location: place.as_ref().map(|it| (it.path.clone(), it.line, it.columns().start)),
    };
    messages.into_iter().filter(|message| message.is_error).map(mistake).collect()
}

impl Mistake {
    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it, if the compiler can tell.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The name of its kind, if it is a warning that has been [denied](crate::Builder::deny).
    pub fn warning(&self) -> Option<&str> {
        self.warning
    }

    /// Its file, line and column. They count from 1, and a column is a character.
    pub fn location(&self) -> Option<(&str, usize, usize)> {
        self.location.as_ref().map(|(file, line, column)| (&**file, *line, *column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The same as `Display`, so that an error returned from `main` is readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

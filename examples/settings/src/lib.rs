//! Reads a file of settings. The grammar is in `refal/reader.ref`.

use std::convert::Infallible;
use std::fmt;

refal_rt::include_refal!(pub(self) reader);

#[derive(Debug, PartialEq)]
pub enum Value {
    Number(i64),
    Text(String),
    List(Vec<Value>),
}

/// The rules count no lines. The length of what is left says where they are.
#[derive(Debug)]
struct Expected {
    what: String,
    bytes_left: usize,
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected {}", self.what)
    }
}

impl std::error::Error for Expected {}

fn expected(what: &str, rest: &str) -> Result<Infallible, Expected> {
    Err(Expected { what: what.into(), bytes_left: rest.len() })
}

/// # Errors
/// A message that begins with the line and the column.
pub fn read(text: &str) -> Result<Vec<(String, Value)>, String> {
    reader::settings(text).map_err(|error| match error.downcast::<Expected>() {
        Ok(expected) => {
            let before = &text[..text.len() - expected.bytes_left];
            let column = before.chars().rev().take_while(|it| *it != '\n').count() + 1;
            format!("{}:{column}: {expected}", before.matches('\n').count() + 1)
        }
        Err(other) => other.to_string(),
    })
}

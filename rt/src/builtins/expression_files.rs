//! `DeSysfun` and `Sysfun`: expressions written to files, and read back.

use std::io::{self, Read, Write};
use std::path::Path;

use super::arguments::leading_number;
use super::io::ERRORS;
use super::table::Builtin;
use crate::run::channels::{Channels, file_error};
use crate::run::error::Error;
use crate::run::failure::{Result, stop};
use crate::run::modes::Mode;
use crate::run::scratch::{Reservation, Text};
use crate::run::site::Site;
use crate::storage::Term::{self, Br};
use crate::storage::symbol::is_reserved;
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Symbol};
use crate::system::files;
use crate::values::builder::Builder;
use crate::values::notation::unescape;
use crate::values::text::Chars;
use crate::values::vocabulary::{intern, is_identifier, is_name_byte, name_of};

/// Text that is cut into lines of one width.
struct Lines {
    text: Text,
    /// 0 for no limit.
    width: usize,
    column: usize,
}

impl Lines {
    fn break_line(&mut self) -> Result<(), Error> {
        self.column = 0;
        self.text.extend(b"\n")
    }

    fn add(&mut self, bytes: &[u8]) -> Result<(), Error> {
        for &byte in bytes {
            if self.column == self.width && self.width > 0 {
                self.break_line()?;
            }
            self.text.extend(&[byte])?;
            self.column += 1;
        }
        Ok(())
    }

    fn add_quoted(&mut self, bytes: &[u8]) -> Result<(), Error> {
        bytes.iter().try_for_each(|&byte| match byte {
            b'\n' => self.add(b"\\n"),
            b'\r' => self.add(b"\\r"),
            b'\t' => self.add(b"\\t"),
            b'\\' | b'\'' | b'"' | b'(' | b')' | b'<' | b'>' => self.add(&[b'\\', byte]),
            32..=127 => self.add(&[byte]),
            _ => {
                self.add(b"\\")?;
                if self.column + 3 >= self.width && self.width > 0 {
                    self.break_line()?;
                }
                self.add(format!("x{byte:02x}").as_bytes())
            }
        })
    }
}

/// `None` if the terms hold a value of Refal-5λ, which no text stands for.
fn write_expression(terms: &[Term], width: usize) -> Result<Option<Text>, Error> {
    let mut lines = Lines { text: Text::default(), width, column: 0 };
    let (mut quoted, mut bytes) = (false, Vec::new());
    for token in tokens(terms) {
        bytes.clear();
        let is_char = matches!(token, Token::Symbol(symbol) if symbol.encode(&mut bytes));
        if is_char != quoted {
            lines.add(b"'")?;
            quoted = is_char;
        }
        match token {
            Token::Open => lines.add(b"(")?,
            Token::Close => lines.add(b")")?,
            Token::Symbol(_) if is_char => lines.add_quoted(&bytes)?,
            Token::Symbol(symbol)
                if symbol.as_number().is_some() || is_identifier(name_of(symbol)) =>
            {
                lines.add(symbol.to_string().as_bytes())?;
            }
            Token::Symbol(symbol) if is_reserved(symbol) => return Ok(None),
            Token::Symbol(word) => {
                lines.add(b"\"")?;
                lines.add_quoted(name_of(word))?;
                lines.add(b"\"")?;
            }
        }
    }
    Ok(Some(lines.text))
}

/// Reads one byte or escape.
fn read_byte(text: &mut &[u8]) -> Result<u8, &'static str> {
    let (byte, length) = match **text {
        [b'\\', ref rest @ ..] => unescape(rest).ok_or("unknown escape")?,
        [byte, ..] => (byte, 0),
        [] => return Err("a `\"` is not closed"),
    };
    *text = &text[length + 1..];
    Ok(byte)
}

/// Reads up to the closing `quote`, and past it. Only `'` may stay open.
fn read_quoted(text: &mut &[u8], quote: u8) -> Result<Vec<u8>, &'static str> {
    let mut bytes = Vec::new();
    *text = &text[1..];
    while text.first() != Some(&quote) && !(text.is_empty() && quote == b'\'') {
        bytes.push(read_byte(text)?);
    }
    *text = text.get(1..).unwrap_or_default();
    Ok(bytes)
}

fn read_run<'a>(text: &mut &'a [u8], belongs: fn(u8) -> bool) -> &'a [u8] {
    let (run, rest) = text.split_at(text.iter().take_while(|&&byte| belongs(byte)).count());
    *text = rest;
    run
}

/// Reads the next token of `text`, which is not empty.
fn read_token(text: &mut &[u8], chars: Chars, builder: &mut Builder) -> Result<(), String> {
    let token = match text[0] {
        b' ' => return Ok(read_byte(text).map(drop)?),
        b'(' => read_byte(text).map(|_| Token::Open)?,
        b')' => read_byte(text).map(|_| Token::Close)?,
        b'"' => Token::Symbol(intern(&read_quoted(text, b'"')?)?),
        b'0'..=b'9' => {
            let digits = String::from_utf8_lossy(read_run(text, |byte| byte.is_ascii_digit()));
            if text.first() != Some(&b' ') {
                return Err("a number must be followed by a space".into());
            }
            Token::Symbol(Symbol::number(digits.parse().map_err(|_| "a number is too large")?))
        }
        b'a'..=b'z' | b'A'..=b'Z' => {
            let name = read_run(text, is_name_byte);
            if !matches!(text, [] | [b' ', ..]) {
                return Err("a word must be followed by a space".into());
            }
            Token::Symbol(intern(name)?)
        }
        first => {
            let bytes = match first {
                b'\'' => read_quoted(text, b'\'')?,
                128.. => read_run(text, |byte| byte >= 128).to_vec(),
                _ => vec![read_byte(text)?],
            };
            builder.append(chars.decode(&bytes));
            return Ok(());
        }
    };
    if builder.add(token) { Ok(()) } else { Err("a `)` closes nothing".into()) }
}

/// The expression in a file, or the line and cause of an error.
fn read_expression(file: &[u8], chars: Chars) -> Result<Expr, (usize, String)> {
    let mut joined = file.to_vec();
    joined.retain(|&byte| byte != b'\n');
    let line_of = |rest: &[u8]| {
        let mut offset = 0;
        let lines = file.split(|&byte| byte == b'\n').take_while(|line| {
            offset += line.len();
            offset <= joined.len() - rest.len().max(1)
        });
        lines.count() + 1
    };
    let (mut builder, mut text) = (Builder::default(), &joined[..]);
    while let start @ [_, ..] = text {
        read_token(&mut text, chars, &mut builder).map_err(|cause| (line_of(start), cause))?;
    }
    builder.finish().ok_or_else(|| (line_of(&[]), "a `(` is not closed".into()))
}

/// The outer error ends the call, and the inner one is the file's.
fn read_file(path: &Path) -> Result<io::Result<Text>, Error> {
    let (mut file, mut text) = match files::open(path, Mode::READ.access()) {
        Ok(file) => (file, Text::default()),
        Err(error) => return Ok(Err(error)),
    };
    loop {
        let (bytes, room) = text.with_room()?;
        match (&mut file).take(room as u64).read_to_end(bytes) {
            Ok(length) if length == room => {}
            outcome => return Ok(outcome.map(|_| text)),
        }
    }
}

pub fn sysfun(arg: &[Term], at: Site) -> Result<Expr> {
    let Some((1, name)) = leading_number(arg) else {
        return Err(Builtin::Sysfun.expects("1 and a file's name", arg, at));
    };
    let name = Builtin::Sysfun.text(name, at)?;
    let path = Path::new(&name);
    Builtin::Sysfun.on_channels(arg, at, Channels::require_files)?;
    match read_file(path).map_err(stop)? {
        Ok(file) => {
            // For the text without its line feeds, and for its longest token.
            let _copies = Reservation::new(2 * file.len()).map_err(stop)?;
            read_expression(&file, at.module.chars).map_err(|(line, cause)| {
                Builtin::Sysfun.refuse(&format!("{}:{line}: {cause}", path.display()), arg, at)
            })
        }
        Err(error) => {
            let warning = format!("warning: Sysfun: {}", file_error("open", path, &error));
            let warning = Expr::from(&*warning);
            Builtin::Sysfun.on_channels(arg, at, |it| it.write(ERRORS, &warning, true))?;
            Ok(Expr::new())
        }
    }
}

pub fn de_sysfun(arg: &[Term], at: Site) -> Result<()> {
    let parts = match arg {
        [name @ .., Br(contents)] => leading_number(contents).map(|contents| (name, contents)),
        _ => None,
    };
    let Some((name, (width, terms))) = parts else {
        return Err(Builtin::DeSysfun.expects("a file's name and (s.Width e.Expression)", arg, at));
    };
    let name = Builtin::DeSysfun.text(name, at)?;
    Builtin::DeSysfun.on_channels(arg, at, Channels::require_files)?;
    let Some(text) = write_expression(terms, width as usize).map_err(stop)? else {
        return Err(Builtin::DeSysfun.refuse(
            "a file cannot hold functions or named brackets",
            arg,
            at,
        ));
    };
    let file = files::open(name.as_ref(), Mode::WRITE.access());
    let written = file.and_then(|mut file| file.write_all(&text));
    written.map_err(|error| {
        Builtin::DeSysfun.because(file_error("write to", name.as_ref(), &error), arg, at)
    })
}

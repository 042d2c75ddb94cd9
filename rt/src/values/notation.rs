//! Expressions as text: the output format of `Prout`, and the notation of Refal source.

use std::fmt::{self, Write};
use std::slice;

use super::builder::Builder;
use super::opaque::{Brackets, shown_name};
use super::vocabulary::{intern, intern_reserved, is_identifier, is_name_byte, name_of};
use crate::storage::symbol::{Class, byte, class, is_reserved};
use crate::storage::walk::{Token, Tokens, tokens};
use crate::storage::{Expr, Symbol, Term};

/// Where terms are cut, so is a name of more bytes than this.
const SHOWN_NAME: usize = 1000;

/// Appends `terms` as `Prout` writes them.
fn print(terms: &[Term], out: &mut Vec<u8>) {
    print_in_parts(terms).fill(out, usize::MAX);
}

pub(crate) struct Printing<'a>(Tokens<'a>, Brackets);

pub(crate) fn print_in_parts(terms: &[Term]) -> Printing<'_> {
    Printing(tokens(terms), Brackets::default())
}

impl Printing<'_> {
    /// Appends to `out`, and pauses once that holds `enough`. Returns whether it paused.
    pub(crate) fn fill(&mut self, out: &mut Vec<u8>, enough: usize) -> bool {
        let Printing(tokens, brackets) = self;
        while out.len() < enough {
            match tokens.next() {
                None => return false,
                Some(Token::Open) => out.push(opening(tokens, brackets)),
                Some(Token::Close) => out.push(brackets.close(tokens.depth() + 1)),
                Some(Token::Symbol(symbol)) => match symbol.ascii() {
                    Some(code) => {
                        out.push(code);
                        tokens.take_ascii(out);
                    }
                    None => print_symbol(symbol, out),
                },
            }
        }
        true
    }
}

#[inline]
fn print_symbol(symbol: Symbol, out: &mut Vec<u8>) {
    match class(symbol) {
        Class::Number(number) => out.extend_from_slice(decimal(number.into(), &mut [0; 20])),
        Class::Word => {
            out.extend_from_slice(shown_name(symbol).map_or_else(|| name_of(symbol), str::as_bytes))
        }
        Class::Char(_) | Class::Byte(_) => {
            symbol.encode(out);
            return;
        }
    }
    out.push(b' ');
}

/// The sign for the `Open` that `tokens` has just given.
#[inline]
fn opening(tokens: &mut Tokens, brackets: &mut Brackets) -> u8 {
    tokens.take_mark().map_or(b'(', |mark| brackets.open(mark, tokens.depth()))
}

/// The decimal digits of `value`, written at the end of `digits`.
pub(crate) fn decimal(mut value: u64, digits: &mut [u8; 20]) -> &[u8] {
    let mut start = digits.len();
    loop {
        start -= 1;
        digits[start] = b'0' + (value % 10) as u8;
        value /= 10;
        if value == 0 {
            return &digits[start..];
        }
    }
}

/// The byte that an escape stands for, and how many of the bytes after the backslash it takes.
pub fn unescape(after_backslash: &[u8]) -> Option<(u8, usize)> {
    let hex = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
    match *after_backslash {
        [b'n', ..] => Some((b'\n', 1)),
        [b'r', ..] => Some((b'\r', 1)),
        [b't', ..] => Some((b'\t', 1)),
        [byte @ (b'\\' | b'\'' | b'"' | b'(' | b')' | b'<' | b'>'), ..] => Some((byte, 1)),
        [b'x', high, low, ..] => Some((hex(high)? * 16 + hex(low)?, 3)),
        _ => None,
    }
}

fn write_quoted(c: char, quote: char, out: &mut impl Write) -> fmt::Result {
    match c {
        '\n' => out.write_str("\\n"),
        '\r' => out.write_str("\\r"),
        '\t' => out.write_str("\\t"),
        _ if c == quote || c == '\\' => write!(out, "\\{c}"),
        _ if c.is_ascii_control() => write!(out, "\\x{:02x}", c as u32),
        _ => out.write_char(c),
    }
}

fn write_word(name: &[u8], out: &mut impl Write) -> fmt::Result {
    let quote = if is_identifier(name) { "" } else { "\"" };
    out.write_str(quote)?;
    for chunk in name.utf8_chunks() {
        chunk.valid().chars().try_for_each(|c| write_quoted(c, '"', out))?;
        chunk.invalid().iter().try_for_each(|byte| write!(out, "\\x{byte:02x}"))?;
    }
    out.write_str(quote)
}

/// Writes `terms` in source notation, with `...` after `limit` symbols and parentheses.
pub(crate) fn write_source(terms: &[Term], limit: usize, out: &mut impl Write) -> fmt::Result {
    write_terms(terms, limit, false, out)
}

/// `terms` in source notation, cut after `limit` symbols and parentheses. Bytes that spell UTF-8
/// are shown as that text, as they would be written in a source.
pub fn shown_up_to(terms: &[Term], limit: usize) -> String {
    let mut escaped = String::new();
    _ = write_source(terms, limit, &mut escaped);
    let (mut text, mut rest) = (String::new(), &*escaped);
    while let Some(at) = rest.find('\\') {
        text += &rest[..at];
        rest = &rest[at..];
        let escapes = rest.as_bytes().chunks(4).take(4);
        let bytes: Vec<u8> =
            escapes.map_while(|escape| Some(unescape(escape.strip_prefix(b"\\")?)?.0)).collect();
        let letter = bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        // Rust escapes what is invisible, or changes the direction of text.
        let length = match letter.filter(|c| !c.is_ascii() && c.escape_debug().len() == 1) {
            Some(letter) => {
                text.push(letter);
                4 * letter.len_utf8()
            }
            None => {
                text += &rest[..2];
                2
            }
        };
        rest = &rest[length..];
    }
    text + rest
}

/// With `is_exact`, `read` reads all that is written.
pub(crate) fn write_terms(
    terms: &[Term],
    limit: usize,
    is_exact: bool,
    out: &mut impl Write,
) -> fmt::Result {
    let (mut quoted, mut separate) = (false, false);
    let (mut tokens, mut brackets) = (tokens(terms), Brackets::default());
    for count in 0.. {
        let Some(token) = tokens.next() else { break };
        let class = if let Token::Symbol(symbol) = token { Some(class(symbol)) } else { None };
        let is_char = count < limit && matches!(class, Some(Class::Char(_) | Class::Byte(_)));
        if quoted && !is_char {
            out.write_char('\'')?;
        }
        if count == limit {
            return out.write_str(" ...");
        }
        if separate && token != Token::Close && !(quoted && is_char) {
            out.write_char(' ')?;
        }
        if is_char && !quoted {
            out.write_char('\'')?;
        }
        (quoted, separate) = (is_char, token != Token::Open);
        match (token, class) {
            (Token::Open, _) if is_exact => out.write_char('(')?,
            (Token::Open, _) => out.write_char(opening(&mut tokens, &mut brackets).into())?,
            (Token::Close, _) => out.write_char(brackets.close(tokens.depth() + 1).into())?,
            (_, Some(Class::Number(number))) => write!(out, "{number}")?,
            (_, Some(Class::Char(c))) => write_quoted(c, '\'', out)?,
            (_, Some(Class::Byte(byte))) => write!(out, "\\x{byte:02x}")?,
            (Token::Symbol(symbol), _) if is_exact && is_reserved(symbol) => {
                out.write_str(&String::from_utf8_lossy(name_of(symbol)))?
            }
            (Token::Symbol(symbol), _) => match (shown_name(symbol), name_of(symbol)) {
                (Some(function), _) => write!(out, "&{function}")?,
                (None, name) if name.len() > SHOWN_NAME && limit < usize::MAX => {
                    write_word(&name[..SHOWN_NAME], out).and_then(|()| out.write_str("..."))?
                }
                (None, name) => write_word(name, out)?,
            },
        }
    }
    if quoted { out.write_char('\'') } else { Ok(()) }
}

/// Reads the text in quotes that starts at `text[0]`, and returns it with what follows.
/// An escape is one byte; `each` tells the two apart.
fn read_quoted(text: &str, mut each: impl FnMut(Symbol)) -> Result<&str, &'static str> {
    let mut chars = text.chars();
    let quote = chars.next();
    loop {
        match chars.next() {
            None => return Err("a quote is not closed"),
            Some('\\') => {
                let (value, length) =
                    unescape(chars.as_str().as_bytes()).ok_or("unknown escape")?;
                each(byte(value));
                chars = chars.as_str()[length..].chars();
            }
            closing if closing == quote => return Ok(chars.as_str()),
            Some(c) => each(Symbol::char(c)),
        }
    }
}

/// Reads one token of source notation, which starts `text`, and returns what follows it.
fn read_token<'a>(text: &'a str, is_exact: bool, builder: &mut Builder) -> Result<&'a str, String> {
    let run = |test: fn(u8) -> bool| text.split_at(text.bytes().take_while(|&b| test(b)).count());
    let (token, rest) = match text.as_bytes()[0] {
        b'(' => (Token::Open, &text[1..]),
        b')' => (Token::Close, &text[1..]),
        b'\'' => return Ok(read_quoted(text, |symbol| _ = builder.add(Token::Symbol(symbol)))?),
        b'"' => {
            let mut name = Vec::new();
            let rest = read_quoted(text, |symbol| _ = symbol.encode(&mut name))?;
            (Token::Symbol(intern(&name)?), rest)
        }
        b'0'..=b'9' => {
            let (digits, rest) = run(|byte| byte.is_ascii_digit());
            let number = digits.parse().map_err(|_| "a macrodigit is at most 4294967295")?;
            (Token::Symbol(Symbol::number(number)), rest)
        }
        b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
            let (name, rest) = run(is_name_byte);
            (Token::Symbol(intern(name.as_bytes())?), rest)
        }
        b'&' if is_exact => {
            let (name, rest) = run(|byte| is_name_byte(byte) || b"&/#?{[=".contains(&byte));
            (Token::Symbol(intern_reserved(name)?), rest)
        }
        _ => return Err("expected a word, a number, a quote or a parenthesis".into()),
    };
    if builder.add(token) { Ok(rest) } else { Err("this `)` closes nothing".into()) }
}

/// With `is_exact`, the names of marks and functions are read too.
pub(crate) fn read(text: &str, is_exact: bool) -> Result<Expr, String> {
    let error = |rest: &str, cause: &str| {
        let column = text[..text.len() - rest.len()].chars().count() + 1;
        format!("{cause}, at character {column}")
    };
    let mut builder = Builder::default();
    let mut rest = text.trim_ascii_start();
    while !rest.is_empty() {
        let after =
            read_token(rest, is_exact, &mut builder).map_err(|cause| error(rest, &cause))?;
        rest = after.trim_ascii_start();
    }
    builder.finish().ok_or_else(|| error("", "a `(` is not closed"))
}

macro_rules! impl_formatting {
    ($($type:ty => |$value:ident| $terms:expr;)*) => {$(
        /// Writes as `Prout` does. Bytes that are not UTF-8 become U+FFFD.
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let ($value, mut bytes) = (self, Vec::new());
                print($terms, &mut bytes);
                f.pad(&String::from_utf8_lossy(&bytes))
            }
        }

        /// Writes the notation of Refal source.
        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $value = self;
                write_source($terms, usize::MAX, f)
            }
        }
    )*};
}

impl_formatting! {
    Expr => |expr| expr;
    Term => |term| slice::from_ref(term);
    Symbol => |symbol| &[Term::Sym(*symbol)];
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_expression_is_printed_as_prout_does_and_shown_as_source() {
        let expr = read(r#"Word 12 ('a\n' "two words")"#, false).unwrap();
        assert_eq!(expr.to_string(), "Word 12 (a\ntwo words )");
        assert_eq!(shown_up_to(&expr, 4), "Word 12 ('a' ...");
        assert_eq!(read("A )", false).unwrap_err(), "this `)` closes nothing, at character 3");
    }
}

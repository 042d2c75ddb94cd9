//! Tokens, and how one is read.

use refal_rt::compiler::{intern, is_name_byte, unescape};
use refal_rt::generated::Chars;
use refal_rt::{Expr, Symbol};

use crate::source::Span;
use crate::source::diagnostic::{Problem, did_you_mean, nearest};

#[derive(Clone, PartialEq)]
pub enum Token {
    Identifier(String),
    /// With its type: `e.Rest`.
    Variable(String),
    /// A macrodigit or a quoted word.
    Symbol(Symbol),
    /// The bytes of characters in quotes, or of an escape outside them.
    Text(Vec<u8>),
    /// `<Name`
    Call(String),
    Entry,
    Extern,
    Keyword(Keyword),
    /// One of `()[]<>{}=,:;&^`
    Sign(u8),
    /// Something that has been reported already.
    Invalid,
    End,
}

/// The keywords that classic Refal-5 does not have.
#[derive(Clone, Copy, PartialEq)]
pub enum Keyword {
    Enum,
    Eenum,
    Swap,
    Eswap,
    Fallible,
    Include,
    Drive,
    Inline,
    Spec,
    Intrinsic,
    Label,
    Meta,
    ScopeId,
    EasterEgg,
}

const KEYWORDS: [(&str, Keyword); 14] = [
    ("$ENUM", Keyword::Enum),
    ("$EENUM", Keyword::Eenum),
    ("$SWAP", Keyword::Swap),
    ("$ESWAP", Keyword::Eswap),
    ("$FALLIBLE", Keyword::Fallible),
    ("$INCLUDE", Keyword::Include),
    ("$DRIVE", Keyword::Drive),
    ("$INLINE", Keyword::Inline),
    ("$SPEC", Keyword::Spec),
    ("$INTRINSIC", Keyword::Intrinsic),
    ("$LABEL", Keyword::Label),
    ("$META", Keyword::Meta),
    ("$SCOPEID", Keyword::ScopeId),
    ("$EASTEREGG", Keyword::EasterEgg),
];

/// The usual spelling of each, those of classic Refal-5 first.
pub fn keywords() -> impl Iterator<Item = &'static str> {
    ["$ENTRY", "$EXTERN"].into_iter().chain(KEYWORDS.map(|(own, _)| own))
}

impl Keyword {
    pub fn spelling(self) -> &'static str {
        KEYWORDS[self as usize].0
    }
}

impl Token {
    /// Whether it is a keyword that only stands between functions.
    pub fn declares(&self) -> bool {
        match self {
            Token::Keyword(keyword) => !matches!(keyword, Keyword::ScopeId | Keyword::EasterEgg),
            token => matches!(token, Token::Entry | Token::Extern),
        }
    }
}

pub struct Lexer<'a> {
    pub text: &'a [u8],
    pub at: usize,
    pub problems: &'a mut Vec<Problem>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8], problems: &'a mut Vec<Problem>) -> Lexer<'a> {
        Lexer { text, at: 0, problems }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    pub fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().take_while(|&&byte| test(byte)).count();
        self.at += length;
        &rest[..length]
    }

    pub fn name(&mut self) -> String {
        String::from_utf8_lossy(self.take_while(is_name_byte)).into_owned()
    }

    pub fn problem(&self, start: usize, cause: impl Into<String>) -> Problem {
        Problem::new(Span::new(start..self.at), cause)
    }

    pub fn token_or_invalid(&mut self) -> Token {
        self.token().unwrap_or_else(|problem| {
            self.problems.push(problem);
            Token::Invalid
        })
    }

    fn token(&mut self) -> Result<Token, Problem> {
        let start = self.at;
        match *self.rest() {
            [kind @ (b's' | b't' | b'e'), b'.', ref index @ ..] => {
                self.at += 2;
                let name = format!("{}.{}", char::from(kind), self.name());
                if index.first().is_some_and(|&byte| byte.is_ascii_alphanumeric() || byte == b'_') {
                    return Ok(Token::Variable(name));
                }
                let problem =
                    self.problem(start, "a variable's index must begin with a letter or a digit");
                Err(problem.hint("write it like `e.Rest` or `s.1`"))
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => Ok(Token::Identifier(self.name())),
            [b'0'..=b'9', ..] => self.number(),
            [b'.', next, ..] if next.is_ascii_alphanumeric() => self.dotted(),
            [b'\'', ..] => self.quoted().map(Token::Text),
            [b'"', ..] => {
                let name = self.quoted()?;
                intern(&name).map(Token::Symbol).map_err(|cause| self.problem(start, cause))
            }
            [b'\\', ..] => self.escape().map(|byte| Token::Text(vec![byte])),
            [b'<', ..] => Ok(self.call()),
            [b'$', ..] => self.keyword(),
            [b'%', b'%', ..] => Err(self.insert()),
            [sign, ..] if b"()[]>{}=,:;&^".contains(&sign) => {
                self.at += 1;
                Ok(Token::Sign(sign))
            }
            _ => Err(self.stray()),
        }
    }

    /// Skips C++ between two lines that begin with `%%`.
    fn insert(&mut self) -> Problem {
        let span = Span::new(self.at..self.at + 2);
        let opens = self.at == 0 || self.text[self.at - 1] == b'\n';
        let end = self.rest().windows(3).take_while(|_| opens).position(|three| three == b"\n%%");
        self.at += end.map_or(2, |end| end + 3);
        Problem::new(span, "inserts of C++ are not supported").hint(
            "write the function in Rust, and bind it as a native function: `*$NATIVE Name;` and \
             `$EXTERN Name;`, in a module that build.rs compiles",
        )
    }

    fn stray(&mut self) -> Problem {
        let start = self.at;
        let byte = self.text[start];
        if !self.take_while(|byte| !byte.is_ascii()).is_empty() {
            let problem = self.problem(start, "only ASCII is allowed outside quotes and comments");
            return problem.hint("put characters in '...', and a word in \"...\"");
        }
        self.at += 1;
        let hint = match byte {
            b'*' => "a comment's `*` must be in column 1; elsewhere write `/* ... */`".into(),
            b'-' | b'+' => "a sign is a character: minus five is `'-' 5`".into(),
            _ => format!("as a character it is written '{}'", byte.escape_ascii()),
        };
        self.problem(start, format!("unexpected `{}`", byte.escape_ascii())).hint(hint)
    }

    fn number(&mut self) -> Result<Token, Problem> {
        let start = self.at;
        let digits = String::from_utf8_lossy(self.take_while(|byte| byte.is_ascii_digit()));
        digits.parse().map(|value| Token::Symbol(Symbol::number(value))).map_err(|_| {
            let long =
                digits.parse::<u64>().map(|value| format!(": `{} {}`", value >> 32, value as u32));
            let hint = format!(
                "a larger number is several macrodigits in base 2^32{}",
                long.unwrap_or_default()
            );
            self.problem(start, "a macrodigit is at most 4294967295").hint(hint)
        })
    }

    /// The old forms `.12.` and `.abc.`
    fn dotted(&mut self) -> Result<Token, Problem> {
        let start = self.at;
        self.at += 1;
        let token = if self.rest()[0].is_ascii_digit() {
            self.number()?
        } else {
            Token::Identifier(
                String::from_utf8_lossy(self.take_while(|b| b.is_ascii_alphanumeric())).into(),
            )
        };
        if self.rest().first() != Some(&b'.') {
            let problem = Problem::new(Span::new(start..start + 1), "unexpected `.`");
            return Err(problem
                .hint("a variable is `s.`, `t.` or `e.` and an index, with a blank before it"));
        }
        self.at += 1;
        Ok(token)
    }

    fn escape(&mut self) -> Result<u8, Problem> {
        let start = self.at;
        self.at += 1;
        let Some((byte, length)) = unescape(self.rest()) else {
            self.at += usize::from(self.rest().first().is_some_and(u8::is_ascii_graphic));
            let hint =
                r#"the escapes are \n \r \t \\ \' \" \( \) \< \> and \x with two hex digits"#;
            return Err(self.problem(start, "unknown escape").hint(hint));
        };
        self.at += length;
        Ok(byte)
    }

    fn quoted(&mut self) -> Result<Vec<u8>, Problem> {
        let (start, quote) = (self.at, self.text[self.at]);
        let mut bytes = Vec::new();
        self.at += 1;
        loop {
            bytes.extend(self.take_while(|byte| byte != quote && byte != b'\\' && byte != b'\n'));
            match self.rest().first() {
                Some(b'\\') => match self.escape() {
                    Ok(byte) => bytes.push(byte),
                    Err(problem) => self.problems.push(problem),
                },
                Some(&closing) if closing == quote => break,
                _ => {
                    let hint =
                        format!("text in quotes ends on its own line; add `{}`", char::from(quote));
                    // What ends the line is more likely to be code than text.
                    let line = &self.text[start + 1..self.at];
                    let is_code = |byte: &&u8| b" \t\r)>;}".contains(byte);
                    let end = self.at - line.iter().rev().take_while(is_code).count();
                    let problem = self.problem(start, "this quote is never closed").hint(hint);
                    return Err(problem.lacking(char::from(quote), end as u32));
                }
            }
        }
        self.at += 1;
        Ok(bytes)
    }

    fn call(&mut self) -> Token {
        self.at += 1;
        match *self.rest() {
            [sign @ (b'+' | b'-' | b'*' | b'/' | b'%' | b'?'), ..] => {
                self.at += 1;
                return Token::Call(char::from(sign).into());
            }
            [b's' | b't' | b'e', b'.', ..] => {}
            [b'.', letter, ..] if letter.is_ascii_alphabetic() => {
                self.at += 1;
                return Token::Call(self.name());
            }
            [letter, ..] if letter.is_ascii_alphabetic() => return Token::Call(self.name()),
            _ => {}
        }
        Token::Sign(b'<')
    }

    fn keyword(&mut self) -> Result<Token, Problem> {
        let start = self.at;
        self.at += 1;
        let letters = self.take_while(|byte| byte.is_ascii_alphabetic());
        match letters {
            b"ENTRY" => Ok(Token::Entry),
            b"EXTERN" | b"EXTRN" | b"EXTERNAL" => Ok(Token::Extern),
            _ => {
                let keyword = format!("${}", letters.escape_ascii());
                if let Some((_, known)) = KEYWORDS.iter().find(|(own, _)| *own == keyword) {
                    return Ok(Token::Keyword(*known));
                }
                let near = nearest(&keyword, keywords());
                let hint = (near.map(did_you_mean))
                    .unwrap_or_else(|| "the usual keywords are `$ENTRY` and `$EXTERN`".into());
                Err(self
                    .problem(start, format!("unknown keyword `{keyword}`"))
                    .hint(hint)
                    .respelt(near))
            }
        }
    }
}

/// The characters of a `Text` token.
pub fn characters(bytes: &[u8], chars: Chars) -> Vec<Symbol> {
    let text: Expr = chars.decode(bytes);
    let symbols = text.iter().filter_map(|term| match term {
        refal_rt::Term::Sym(symbol) => Some(*symbol),
        refal_rt::Term::Br(_) => None,
    });
    symbols.collect()
}

//! Splits a source into tokens, and collects its comments and directives.

use refal_rt::compiler::{intern, is_name_byte, unescape};
use refal_rt::generated::Chars;
use refal_rt::{Expr, Symbol};

use super::directive::{self, Directive, Meaning};
use crate::source::Span;
use crate::source::diagnostic::{Problem, suggestion};

/// How deep parentheses, calls and blocks may nest in a source.
pub const MAX_NESTING: usize = if cfg!(target_family = "wasm") { 100 } else { 1000 };
/// After so many mistakes in its tokens, a file is read no further.
const MAX_PROBLEMS: usize = 1000;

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

#[derive(Default)]
pub struct Lexed {
    /// The last one is `End`.
    pub tokens: Vec<(Token, Span)>,
    /// Each comment's span, and its text without the marks around it.
    pub comments: Vec<(Span, String)>,
    pub directives: Vec<Directive>,
}

pub struct Lexer<'a> {
    text: &'a [u8],
    pub at: usize,
    lexed: Lexed,
    pub problems: &'a mut Vec<Problem>,
}

pub fn lex(text: &[u8], problems: &mut Vec<Problem>) -> Lexed {
    let (mut lexer, mut depth) = (Lexer::new(text, problems), 0_usize);
    let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let seems_binary = text.iter().take(1024).filter(is_control).count() > 32;
    while lexer.skip_blanks() {
        let start = lexer.at;
        if text[start] == 0 || (seems_binary && !lexer.problems.is_empty()) {
            let problem = Problem::new(
                Span::new(start..start + 1),
                "this is a binary file, not Refal source",
            );
            *lexer.problems = vec![problem];
            lexer.lexed.tokens.clear();
            break;
        }
        let token = lexer.token_or_invalid();
        depth = match token {
            Token::Call(_) | Token::Sign(b'(' | b'[' | b'{' | b'<') => depth + 1,
            Token::Sign(b')' | b']' | b'}' | b'>') => depth.saturating_sub(1),
            _ => depth,
        };
        lexer.lexed.tokens.push((token, Span::new(start..lexer.at)));
        // The rest could only add to errors that are certain, and may be very long.
        if depth > 2 * MAX_NESTING || lexer.problems.len() > MAX_PROBLEMS {
            lexer.lexed.tokens.push((Token::Invalid, Span::new(lexer.at..text.len())));
            break;
        }
    }
    lexer.lexed.tokens.push((Token::End, Span::new(text.len()..text.len())));
    lexer.lexed
}

impl Lexed {
    /// Moves all spans, as for a file that is included at `start`.
    pub fn shift(&mut self, start: u32) {
        let tokens = self.tokens.iter_mut().map(|(_, span)| span);
        let comments = self.comments.iter_mut().map(|(span, _)| span);
        let directives = self.directives.iter_mut().map(|directive| &mut directive.span);
        tokens.chain(comments).chain(directives).for_each(|span| span.shift(start));
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8], problems: &'a mut Vec<Problem>) -> Lexer<'a> {
        Lexer { text, at: 0, lexed: Lexed::default(), problems }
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

    /// Moves past blanks and comments, and says whether a token follows.
    pub fn skip_blanks(&mut self) -> bool {
        loop {
            self.take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
            let start = self.at;
            let comment = match self.rest() {
                [b'*', ..] if start == 0 || self.text[start - 1] == b'\n' => {
                    if self.rest().starts_with(b"*$") {
                        self.directive();
                        continue;
                    }
                    &self.take_while(|byte| byte != b'\n')[1..]
                }
                [b'/', b'*', inside @ ..] => {
                    let Some(length) = inside.windows(2).position(|pair| pair == b"*/") else {
                        let problem = Problem::new(
                            Span::new(start..start + 2),
                            "this comment is never closed",
                        );
                        self.problems.push(problem.hint("end it with `*/`"));
                        self.at = self.text.len();
                        self.lexed.tokens.push((Token::Invalid, Span::new(start..self.at)));
                        return false;
                    };
                    self.at += length + 4;
                    &inside[..length]
                }
                rest => return !rest.is_empty(),
            };
            let text = String::from_utf8_lossy(comment).into_owned();
            self.lexed.comments.push((Span::new(start..self.at), text));
        }
    }

    fn directive(&mut self) {
        let (meaning, length) = directive::parse(self.rest());
        let span = Span::new(self.at..self.at + length);
        self.at += length;
        // The file's text cannot be read without it.
        if let Meaning::Chars(Err(malformed)) = &meaning {
            self.problems.push(malformed.at(span));
        }
        self.lexed.directives.push(Directive { span, meaning });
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
                    return Err(self.problem(start, "this quote is never closed").hint(hint));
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
                let all = ["$ENTRY", "$EXTERN"].into_iter().chain(KEYWORDS.map(|(own, _)| own));
                let hint = suggestion(&keyword, all)
                    .unwrap_or_else(|| "the usual keywords are `$ENTRY` and `$EXTERN`".into());
                Err(self.problem(start, format!("unknown keyword `{keyword}`")).hint(hint))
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

#[cfg(test)]
mod tests {
    use super::*;

    fn pieces<'a>(text: &'a str, problems: &mut Vec<Problem>) -> Vec<&'a str> {
        let tokens = lex(text.as_bytes(), problems).tokens.into_iter();
        tokens.map(|(_, span)| &text[span.start as usize..span.end as usize]).collect()
    }

    #[test]
    fn a_call_opens_together_with_its_name() {
        let found = pieces("<F-1 e.X^ 'a b'/* c */<s.G>>", &mut Vec::new());
        assert_eq!(found, ["<F-1", "e.X", "^", "'a b'", "<", "s.G", ">", ">", ""]);
    }

    #[test]
    fn a_directive_is_no_comment() {
        let lexed = lex(b"* one\n*$CLASSIC;\nF", &mut Vec::new());
        assert_eq!(lexed.comments, [(Span::new(0..5), " one".into())]);
        let [Directive { span, meaning: Meaning::Classic }] = lexed.directives[..] else {
            panic!()
        };
        assert_eq!(span, Span::new(6..16));
    }

    #[test]
    fn it_goes_on_after_a_mistake() {
        let mut problems = Vec::new();
        assert_eq!(pieces("4294967296 @ A", &mut problems), ["4294967296", "@", "A", ""]);
        assert!(problems.iter().map(|it| it.span).eq([Span::new(0..10), Span::new(11..12)]));
    }
}

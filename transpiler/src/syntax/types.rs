//! The notation of `*$TYPE`: types as regular expressions over terms, and functions' formats.

use std::ops::Range;

use refal_rt::Symbol;
use refal_rt::compiler::intern;

use super::tokens::{Lexer, Token};

/// How deep brackets may nest in a type.
const MAX_DEPTH: usize = 16;

/// A set of expressions. Places are counted from the start of the declaration.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Symbol(Symbol),
    /// Characters, as the bytes of the source.
    Text(Vec<u8>),
    /// With its letter, as in `t.Tree`.
    Name(String, Range<usize>),
    Parens(Box<Form>),
    /// `[Name ...]`
    Named,
    Sequence(Vec<Form>),
    Choice(Vec<Form>),
    /// Any number of times, or none.
    Repeat(Box<Form>),
    /// At least once.
    Several(Box<Form>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Declaration {
    /// `t.A, t.B ::= form`
    Types { names: Vec<String>, form: Form },
    /// `<Function argument> == result`
    Format { function: String, argument: Form, result: Form },
}

/// Why a declaration cannot be read.
#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    pub place: Range<usize>,
    pub cause: String,
}

#[derive(Clone, PartialEq)]
enum Word {
    Token(Token),
    /// One of `::=`, `==`, `|`, `*`, `+`, `?` and `<`.
    Operator(&'static str),
}

struct Parser {
    /// The last comes first, and `End` stays.
    words: Vec<(Word, Range<usize>)>,
    depth: usize,
}

/// Reads the declaration that begins at `start` of `text`, and says where it ends. It goes on over
/// comment lines, up to a semicolon.
pub fn parse(text: &[u8], start: usize) -> (Result<Declaration, Mistake>, usize) {
    let (mut words, end) = read_lines(text, start);
    let last = words.last().map_or(start, |(_, place)| place.end);
    words.push((Word::Token(Token::End), last..last));
    words.reverse();
    (Parser { words, depth: 0 }.declaration(), end)
}

/// Its tokens, whatever its mistakes, with `None` for an operator.
#[cfg(feature = "tools")]
pub fn tokens(text: &[u8], start: usize) -> Vec<(Option<Token>, Range<usize>)> {
    let token = |word| if let Word::Token(token) = word { Some(token) } else { None };
    read_lines(text, start).0.into_iter().map(|(word, place)| (token(word), place)).collect()
}

fn read_lines(text: &[u8], start: usize) -> (Vec<(Word, Range<usize>)>, usize) {
    let (mut words, mut problems, mut end) = (Vec::new(), Vec::new(), start);
    loop {
        let from = end;
        end += text[end..].iter().take_while(|byte| **byte != b'\n').count();
        let mut lexer = Lexer::new(&text[..end], &mut problems);
        lexer.at = from;
        let has_ended = read_line(&mut lexer, &mut words);
        match text[end..] {
            [b'\n', b'*', ref rest @ ..] if !has_ended && !rest.starts_with(b"$") => end += 2,
            _ => return (words, end),
        }
    }
}

/// Says whether it has met the semicolon.
fn read_line(lexer: &mut Lexer, words: &mut Vec<(Word, Range<usize>)>) -> bool {
    loop {
        lexer.take_while(|byte| byte.is_ascii_whitespace());
        let (start, rest) = (lexer.at, lexer.rest());
        let operator = ["::=", "==", "|", "*", "+", "?", "<"]
            .into_iter()
            .find(|operator| rest.starts_with(operator.as_bytes()));
        let word = match (rest, operator) {
            ([], _) => return false,
            ([b';', ..], _) => return true,
            ([b'/', b'*', inside @ ..], _) => {
                let length = inside.windows(2).position(|pair| pair == b"*/");
                lexer.at += length.map_or(rest.len(), |length| length + 4);
                continue;
            }
            (_, Some(operator)) => {
                lexer.at += operator.len();
                Word::Operator(operator)
            }
            _ => Word::Token(lexer.token_or_invalid()),
        };
        words.push((word, start..lexer.at));
    }
}

impl Parser {
    fn next(&self) -> &(Word, Range<usize>) {
        self.words.last().expect("`End` stays")
    }

    fn takes(&mut self, word: Word) -> bool {
        self.words.pop_if(|(next, _)| *next == word).is_some()
    }

    fn mistake(&self, cause: impl Into<String>) -> Mistake {
        Mistake { place: self.next().1.clone(), cause: cause.into() }
    }

    fn expect(&mut self, word: Word, shown: &str) -> Result<(), Mistake> {
        self.takes(word).then_some(()).ok_or_else(|| self.mistake(format!("expected `{shown}`")))
    }

    fn expect_sign(&mut self, sign: u8) -> Result<(), Mistake> {
        self.expect(Word::Token(Token::Sign(sign)), &char::from(sign).to_string())
    }

    fn declaration(&mut self) -> Result<Declaration, Mistake> {
        let declaration =
            if self.takes(Word::Operator("<")) { self.format() } else { self.types() }?;
        self.expect(Word::Token(Token::End), ";").map(|()| declaration)
    }

    fn types(&mut self) -> Result<Declaration, Mistake> {
        let mut names = Vec::new();
        while names.is_empty() || self.takes(Word::Token(Token::Sign(b','))) {
            let Word::Token(Token::Variable(name)) = &self.next().0 else {
                return Err(self.mistake("expected a name such as `t.Tree`, or a call"));
            };
            names.push(name.clone());
            self.words.pop();
        }
        self.expect(Word::Operator("::="), "::=")?;
        self.takes(Word::Operator("|"));
        Ok(Declaration::Types { names, form: self.choice()? })
    }

    fn format(&mut self) -> Result<Declaration, Mistake> {
        let Word::Token(Token::Identifier(function)) = self.next().0.clone() else {
            return Err(self.mistake("expected the name of a function"));
        };
        self.words.pop();
        let argument = self.choice()?;
        self.expect_sign(b'>')?;
        self.expect(Word::Operator("=="), "==")?;
        let mut results = Vec::new();
        while results.is_empty() || self.takes(Word::Operator("==")) {
            // That is how Refal-5λ's documents write an empty result.
            let is_empty = matches!(
                &self.words[..],
                [.., (Word::Token(Token::End) | Word::Operator("=="), _),
                 (Word::Token(Token::Identifier(word)), _)] if word == "empty"
            );
            self.words.pop_if(|_| is_empty);
            results.push(self.choice()?);
        }
        Ok(Declaration::Format { function, argument, result: one_or(results, Form::Choice) })
    }

    fn choice(&mut self) -> Result<Form, Mistake> {
        let mut choices = Vec::new();
        while choices.is_empty() || self.takes(Word::Operator("|")) {
            let mut parts = Vec::new();
            while let Some(part) = self.part()? {
                parts.push(self.repeated(part)?);
            }
            choices.push(one_or(parts, Form::Sequence));
        }
        Ok(one_or(choices, Form::Choice))
    }

    fn repeated(&mut self, part: Form) -> Result<Form, Mistake> {
        let repeated = match self.next().0 {
            Word::Operator("*") => Form::Repeat(part.into()),
            Word::Operator("+") => Form::Several(part.into()),
            Word::Operator("?") => Form::Choice(vec![Form::Sequence(Vec::new()), part]),
            _ => return Ok(part),
        };
        self.words.pop();
        match self.next().0 {
            Word::Operator("*" | "+" | "?") => Err(self.mistake("this part is repeated already")),
            _ => Ok(repeated),
        }
    }

    fn inside(&mut self, close: u8) -> Result<Form, Mistake> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.mistake(format!("it nests more than {MAX_DEPTH} deep")));
        }
        self.words.pop();
        let form = self.choice()?;
        self.depth -= 1;
        self.expect_sign(close).map(|()| form)
    }

    fn part(&mut self) -> Result<Option<Form>, Mistake> {
        let (Word::Token(token), place) = self.next().clone() else { return Ok(None) };
        let form = match token {
            Token::Sign(b'(') => return Ok(Some(Form::Parens(self.inside(b')')?.into()))),
            Token::Sign(b'{') => return self.inside(b'}').map(Some),
            Token::Sign(b'[') => return self.inside(b']').map(|_| Some(Form::Named)),
            Token::Identifier(name) => {
                Form::Symbol(intern(name.as_bytes()).map_err(|cause| self.mistake(cause))?)
            }
            Token::Symbol(symbol) => Form::Symbol(symbol),
            Token::Text(text) => Form::Text(text),
            Token::Variable(name) => Form::Name(name, place),
            Token::Invalid => return Err(self.mistake("this is no part of a type")),
            _ => return Ok(None),
        };
        self.words.pop();
        Ok(Some(form))
    }
}

fn one_or(mut forms: Vec<Form>, many: fn(Vec<Form>) -> Form) -> Form {
    if forms.len() == 1 { forms.remove(0) } else { many(forms) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Declaration, Mistake> {
        parse(text.as_bytes(), 0).0
    }

    #[test]
    fn a_declaration_goes_on_over_comment_lines_up_to_its_semicolon() {
        let text = "t.A ::= ';'\n* | B;\n* Prose.\nF {}";
        let (Ok(Declaration::Types { form: Form::Choice(choices), .. }), end) =
            parse(text.as_bytes(), 0)
        else {
            panic!()
        };
        assert_eq!((choices.len(), &text[end..]), (2, "\n* Prose.\nF {}"));
    }

    #[test]
    fn an_empty_result_has_three_spellings() {
        assert_eq!(read("<F> == empty;"), read("<F> == ;"));
        assert_eq!(read("<F> == /* nothing; */"), read("<F> == ;"));
        assert_ne!(read("<F> == empty A;"), read("<F> == A;"));
    }

    #[test]
    fn a_mistake_has_its_place() {
        for (text, place, cause) in [
            ("t.A ::= (B;", 10..10, "expected `)`"),
            ("t.A = B;", 4..5, "expected `::=`"),
            ("Tree ::= B;", 0..4, "expected a name such as `t.Tree`, or a call"),
            ("<F A> == B ~;", 11..12, "this is no part of a type"),
            ("e.A ::= B*+;", 10..11, "this part is repeated already"),
        ] {
            assert_eq!(read(text), Err(Mistake { place, cause: cause.into() }), "{text}");
        }
        assert!(read(&format!("t.A ::= {}", "(".repeat(100_000))).is_err());
    }
}

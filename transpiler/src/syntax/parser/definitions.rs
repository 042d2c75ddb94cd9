//! Parses a file: its functions, `$EXTERN`, and the declarations of Refal-5λ.

use refal_rt::compiler::{Class, class};

use super::cursor::Cursor;
use crate::syntax::tokens::{Keyword, Token};
use crate::syntax::tree::Kind;

const FUNCTION_FORM: &str = "a function is `Name { pattern = result; }`";

impl Cursor<'_> {
    pub fn definitions(&mut self) {
        while *self.peek() != Token::End {
            if self.eat(b';') {
                continue;
            }
            self.apart(|cursor| {
                if !cursor.definition() {
                    cursor.skip(Self::at_definition);
                }
            });
        }
    }

    /// Says whether it is sound.
    fn definition(&mut self) -> bool {
        match self.peek() {
            Token::Entry if matches!(self.ahead(2), Token::Sign(b',' | b';')) => {
                self.node(Kind::Declaration, |cursor| cursor.names("$ENTRY"))
            }
            Token::Entry | Token::Identifier(_) => self.node(Kind::Function, Self::function),
            token if token.declares() => self.node(Kind::Declaration, Self::declaration),
            _ => {
                self.expected("a definition", Some(FUNCTION_FORM));
                false
            }
        }
    }

    fn function(&mut self) {
        if *self.peek() == Token::Entry {
            self.advance();
        }
        if self.name() && *self.peek() == Token::Sign(b'{') {
            self.block();
        } else {
            self.expected("`{`", Some(FUNCTION_FORM));
        }
    }

    /// `First, Second;` after the current token, which is `keyword`.
    fn names(&mut self, keyword: &str) {
        self.advance();
        while self.name() && !self.eat(b';') && *self.peek() != Token::End {
            if !self.eat(b',') {
                let hint = format!("write `{keyword} First, Second;`");
                let is_list = matches!(self.ahead(1), Token::Sign(b',' | b';'));
                return self.lacks(if is_list { ',' } else { ';' }, "`,` or `;`", &hint);
            }
        }
    }

    fn declaration(&mut self) {
        match *self.peek() {
            Token::Keyword(Keyword::Spec) => {
                self.advance();
                if self.name() {
                    self.expression(Kind::Pattern);
                    self.semicolon("write `$SPEC Name pattern;`");
                }
            }
            Token::Keyword(Keyword::Include) => {
                self.advance();
                let hint = "write `$INCLUDE \"Name\";`";
                if !matches!(*self.peek(), Token::Symbol(word) if class(word) == Class::Word) {
                    return self.expected("a file's name in double quotes", Some(hint));
                }
                self.advance();
                self.semicolon(hint);
            }
            Token::Keyword(keyword) => self.names(keyword.spelling()),
            _ => self.names("$EXTERN"),
        }
    }

    fn semicolon(&mut self, hint: &str) {
        if !self.eat(b';') {
            self.lacks(';', "`;`", hint);
        }
    }
}

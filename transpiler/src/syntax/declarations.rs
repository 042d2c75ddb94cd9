//! Parses what stands between functions: `$EXTERN`, and the declarations of Refal-5λ.

use refal_rt::compiler::{Class, class, name_of};

use super::ast::Name;
use super::lexer::{Keyword, Token};
use super::parser::{Parsed, Parser};
use super::tree::{Body, Function};
use crate::source::diagnostic::Problem;

impl Parser<'_> {
    /// `First, Second;` after the current token, which is `keyword`.
    pub(super) fn names(&mut self, keyword: &str) -> Parsed<Vec<Name>> {
        let mut names = Vec::new();
        loop {
            self.at += 1;
            names.push(self.name()?);
            match self.peek() {
                Token::Mark(b',') => {}
                Token::Mark(b';') | Token::End => return Ok(names),
                _ => {
                    let hint = format!("write `{keyword} First, Second;`");
                    return Err(self.expected_with("`,` or `;`", &hint));
                }
            }
        }
    }

    pub(super) fn externs(&mut self) -> Parsed<()> {
        for name in self.names("$EXTERN")? {
            if self.declared.insert(name.text.clone()) {
                self.file.externs.push(name);
            } else {
                let problem = Problem::new(name.span, format!("`{}` is declared twice", name.text));
                self.not_classic(problem.hint("remove one of them"));
            }
        }
        Ok(())
    }

    pub(super) fn declaration(&mut self, keyword: Keyword) -> Parsed<()> {
        use Keyword as K;
        let (span, spelling) = (self.span(), keyword.spelling());
        self.extension(span, &format!("`{spelling}`"));
        match keyword {
            K::Enum | K::Eenum | K::Swap | K::Eswap => {
                for name in self.names(spelling)? {
                    let is_swap = matches!(keyword, K::Swap | K::Eswap);
                    let body = if is_swap { Body::Swap } else { Body::Sentences(Vec::new()) };
                    let (is_entry, comment) =
                        (matches!(keyword, K::Eenum | K::Eswap), String::new());
                    self.file.functions.push(Function { name, is_entry, comment, body });
                }
            }
            K::Fallible => {
                let names = self.names(spelling)?;
                self.file.fallible.extend(names);
            }
            K::Drive | K::Inline => {
                let names = self.names(spelling)?;
                self.file.hinted.extend(names);
            }
            K::Intrinsic | K::Label => _ = self.names(spelling)?,
            K::Spec => {
                self.at += 1;
                let name = self.name()?;
                self.file.hinted.push(name);
                self.expression(false)?;
                self.semicolon("write `$SPEC Name pattern;`")?;
            }
            K::Include => {
                self.at += 1;
                let hint = "write `$INCLUDE \"Name\";`";
                let text = match *self.peek() {
                    Token::Symbol(word) if class(word) == Class::Word => name_of(word),
                    _ => return Err(self.expected_with("a file's name in double quotes", hint)),
                };
                let (text, span) = (String::from_utf8_lossy(text).into_owned(), self.span());
                self.file.includes.push(Name { text, span });
                self.at += 1;
                self.semicolon(hint)?;
            }
            K::Meta => {
                let names = self.names(spelling)?.into_iter();
                for name in names.filter(|it| !matches!(&*it.text, "Mu" | "Residue")) {
                    let (is_entry, comment, body) = (false, String::new(), Body::Meta);
                    self.file.functions.push(Function { name, is_entry, comment, body });
                }
            }
            K::ScopeId | K::EasterEgg => return Err(self.expected("a definition")),
        }
        Ok(())
    }

    fn semicolon(&mut self, hint: &str) -> Parsed<()> {
        if self.eat(b';') { Ok(()) } else { Err(self.expected_with("`;`", hint)) }
    }
}

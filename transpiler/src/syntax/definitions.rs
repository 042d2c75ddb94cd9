//! Parses a file: its functions, `$EXTERN`, and the declarations of Refal-5λ.

use refal_rt::compiler::{Class, builtin_named, class, name_of};
use refal_rt::generated::Chars;
use rustc_hash::FxHashSet;

use super::ast::{Body, Function, Module, Name};
use super::cursor::{Cursor, Parsed};
use super::lexer::{Lexed, lex};
use super::tokens::{Keyword, Token};
use crate::source::Source;
use crate::source::diagnostic::Problem;

/// One file, with the declarations that wait until all of a module's files are read.
pub struct File {
    pub module: Module,
    pub includes: Vec<Name>,
    /// The names of `$ENTRY First, Second;`
    pub exported: Vec<Name>,
    /// The functions that hints for an optimiser name.
    pub hinted: Vec<Name>,
    pub fallible: Vec<Name>,
    /// The names of `module.externs`.
    declared: FxHashSet<String>,
}

/// The file's first byte has the offset `start`. `chars` holds unless it has `*$CHARS`.
pub fn parse_file(source: &Source, start: u32, chars: Chars, problems: &mut Vec<Problem>) -> File {
    let mut found = Vec::new();
    let mut lexed = lex(&source.text, &mut found);
    lexed.shift(start);
    found.iter_mut().for_each(|problem| problem.span.shift(start));
    problems.append(&mut found);
    Cursor::new(source, start, lexed, chars, problems).file()
}

impl Cursor<'_> {
    pub fn file(mut self) -> File {
        let (directives, externs, functions, extensions) = Default::default();
        let (includes, exported, hinted, fallible, declared) = Default::default();
        let (comment, chars) = (self.comment_on_top(), self.chars);
        let module = Module { comment, chars, directives, externs, functions, extensions };
        let mut file = File { module, includes, exported, hinted, fallible, declared };
        while *self.peek() != Token::End {
            let start = self.at;
            if let Err(problem) = self.definition(&mut file) {
                self.problems.extend(problem);
                self.at = self.at.max(start + 1);
                while !self.at_definition() {
                    self.at += 1;
                }
            }
        }
        let Cursor { lexed: Lexed { directives, .. }, extensions, .. } = self;
        File { module: Module { directives, extensions, ..file.module }, ..file }
    }

    fn definition(&mut self, file: &mut File) -> Parsed<()> {
        match *self.peek() {
            Token::Sign(b';') => self.at += 1,
            Token::Extern => self.externs(file)?,
            Token::Keyword(keyword) => self.declaration(keyword, file)?,
            Token::Entry if matches!(self.ahead(2), Token::Sign(b',' | b';')) => {
                self.extension(self.span(), "a list of entries");
                file.exported.extend(self.names("$ENTRY")?);
            }
            Token::Entry | Token::Identifier(_) => {
                let comment = self.comment_above();
                let is_entry = *self.peek() == Token::Entry;
                self.at += usize::from(is_entry);
                let name = self.name()?;
                if builtin_named(name.text.as_bytes()).is_some() {
                    let problem =
                        Problem::new(name.span, format!("`{}` is a built-in function", name.text));
                    self.not_classic(problem.hint("choose another name"));
                }
                let mut sentences = self.block();
                let body =
                    Body::Sentences(sentences.as_mut().map(std::mem::take).unwrap_or_default());
                file.module.functions.push(Function {
                    is_entry,
                    comment,
                    ..Function::new(name, body)
                });
                sentences?;
            }
            _ => {
                return Err(self
                    .expected_with("a definition", "a function is `Name { pattern = result; }`"));
            }
        }
        Ok(())
    }

    /// `First, Second;` after the current token, which is `keyword`.
    fn names(&mut self, keyword: &str) -> Parsed<Vec<Name>> {
        let mut names = Vec::new();
        loop {
            self.at += 1;
            names.push(self.name()?);
            match self.peek() {
                Token::Sign(b',') => {}
                Token::Sign(b';') | Token::End => return Ok(names),
                _ => {
                    let hint = format!("write `{keyword} First, Second;`");
                    return Err(self.expected_with("`,` or `;`", &hint));
                }
            }
        }
    }

    fn externs(&mut self, file: &mut File) -> Parsed<()> {
        for name in self.names("$EXTERN")? {
            if file.declared.insert(name.text.clone()) {
                file.module.externs.push(name);
            } else {
                let problem = Problem::new(name.span, format!("`{}` is declared twice", name.text));
                self.not_classic(problem.hint("remove one of them"));
            }
        }
        Ok(())
    }

    fn declaration(&mut self, keyword: Keyword, file: &mut File) -> Parsed<()> {
        use Keyword as K;
        let (span, spelling) = (self.span(), keyword.spelling());
        self.extension(span, &format!("`{spelling}`"));
        match keyword {
            K::Enum | K::Eenum | K::Swap | K::Eswap => {
                for name in self.names(spelling)? {
                    let is_swap = matches!(keyword, K::Swap | K::Eswap);
                    let body = if is_swap { Body::Swap } else { Body::Sentences(Vec::new()) };
                    let is_entry = matches!(keyword, K::Eenum | K::Eswap);
                    file.module.functions.push(Function { is_entry, ..Function::new(name, body) });
                }
            }
            K::Fallible => file.fallible.extend(self.names(spelling)?),
            K::Drive | K::Inline => file.hinted.extend(self.names(spelling)?),
            K::Intrinsic | K::Label => _ = self.names(spelling)?,
            K::Spec => {
                self.at += 1;
                file.hinted.push(self.name()?);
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
                file.includes.push(Name { text, span });
                self.at += 1;
                self.semicolon(hint)?;
            }
            K::Meta => {
                let names = self.names(spelling)?.into_iter();
                for name in names.filter(|it| !matches!(&*it.text, "Mu" | "Residue")) {
                    let worker = Name { text: format!("__Meta_{}", name.text), span: name.span };
                    file.module.functions.push(Function::new(name, Body::Meta(worker)));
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

#[cfg(test)]
mod tests {
    use super::super::ast::{Ending, Term};
    use super::*;

    fn parsed(text: &str) -> (Module, Vec<Problem>) {
        let (source, mut problems) = (Source::new("", text.as_bytes()), Vec::new());
        (parse_file(&source, 0, Chars::Bytes, &mut problems).module, problems)
    }

    #[test]
    fn extensions_stay_nodes() {
        let (module, _) = parsed("$SWAP Box; F { [F e.X] = &F { = ; } <e.X> : s.Y = s.Y; }");
        assert!(matches!(module.functions[0].body, Body::Swap));
        let sentence = &module.functions[1].sentences()[0];
        assert!(matches!(sentence.pattern[..], [Term::Named(..)]));
        assert!(matches!(
            sentence.result[..],
            [Term::Function(_), Term::Closure(_), Term::Apply(..)]
        ));
        assert!(matches!(sentence.ending, Ending::Assignment(_)));
    }

    #[test]
    fn only_the_last_block_of_a_chain_ends_the_sentence() {
        let (module, _) = parsed("F { , 1 : { 1 = 2; } : { 2 = 3; }; }");
        let sentence = &module.functions[0].sentences()[0];
        assert!(matches!(sentence.result[..], [Term::Chained(..)]));
        assert!(matches!(sentence.ending, Ending::Block(_)));
    }

    #[test]
    fn a_wrong_sentence_is_left_out_and_the_rest_is_read() {
        let (module, problems) = parsed("F { (A = ; B = ; } G { = ; }");
        assert!(module.functions.iter().map(|it| it.sentences().len()).eq([1, 1]));
        assert!(problems.iter().map(|it| it.span.start).eq([4]));
    }

    #[test]
    fn an_extension_is_an_error_only_where_the_file_is_classic() {
        let (module, problems) = parsed("F { = &F; }\n*$CLASSIC;\nG { = &F &G; }");
        assert_eq!((module.extensions.len(), problems.len()), (1, 2));
    }
}

//! Parses blocks, sentences and terms, which hold each other. A sentence with a mistake is reported
//! and left out, so that the rest of the module is still checked.

use refal_rt::Symbol;
use refal_rt::compiler::intern;

use super::ast::{Block, Ending, Name, Nested, Sentence, Term, Variable, Version};
use super::cursor::{Cursor, Parsed};
use super::tokens::{Keyword, Token, characters};
use crate::source::Span;
use crate::source::diagnostic::Problem;

/// A source that is one result, as it is typed at a prompt.
pub fn parse_expression(
    source: &crate::source::Source,
    chars: refal_rt::generated::Chars,
    problems: &mut Vec<Problem>,
) -> Vec<Term> {
    let lexed = super::lexer::lex(&source.text, problems);
    let mut cursor = Cursor::new(source, 0, lexed, chars, problems);
    cursor.is_in_braces.fill(true);
    let whole = cursor.expression(true).and_then(|terms| match cursor.peek() {
        Token::End => Ok(terms),
        _ => Err(cursor.expected("the end of the expression")),
    });
    whole.map_err(|problem| problems.extend(problem)).unwrap_or_default()
}

/// The sentences of a function, with no braces around them.
#[cfg(feature = "tools")]
pub fn parse_sentences(
    source: &crate::source::Source,
    chars: refal_rt::generated::Chars,
    problems: &mut Vec<Problem>,
) -> Vec<Sentence> {
    let mut lexed = super::lexer::lex(&source.text, problems);
    let last = lexed.tokens.len() - 1;
    lexed.tokens.insert(last, (Token::Sign(b'}'), lexed.tokens[last].1));
    lexed.tokens.insert(0, (Token::Sign(b'{'), Span::default()));
    let mut cursor = Cursor::new(source, 0, lexed, chars, problems);
    let whole = cursor.block().and_then(|sentences| match cursor.peek() {
        Token::End => Ok(sentences),
        _ => Err(cursor.expected("the end of the sentences")),
    });
    whole.map_err(|problem| problems.extend(problem)).unwrap_or_default()
}

fn nested_function(block: Block) -> Box<Nested> {
    Box::new(Nested { block, number: 0, captured: Vec::new() })
}

/// `result`, passed through each of the blocks in turn.
fn chained(result: Vec<Term>, blocks: Vec<Block>) -> Vec<Term> {
    let through = |terms, block| vec![Term::Chained(terms, nested_function(block))];
    blocks.into_iter().fold(result, through)
}

impl Cursor<'_> {
    pub fn block(&mut self) -> Parsed<Vec<Sentence>> {
        let open = self.span();
        if !self.eat(b'{') {
            return Err(self.expected_with("`{`", "a function is `Name { pattern = result; }`"));
        }
        if self.eat(b'}') {
            let problem = Problem::new(open, "there must be at least one sentence in braces");
            self.not_classic(problem.hint("`{ = ; }` takes nothing and gives nothing"));
            return Ok(Vec::new());
        }
        let (mut sentences, mut sound) = (Vec::new(), true);
        while !self.eat(b'}') {
            if self.at_definition() {
                let problem = Problem::new(open, "this `{` is never closed")
                    .hint("add `}` after its last sentence");
                return Err(sound.then_some(problem));
            }
            match self.sentence() {
                Ok(sentence) => sentences.push(sentence),
                Err(problem) => {
                    self.problems.extend(problem);
                    self.skip_sentence();
                    sound = false;
                }
            }
        }
        Ok(sentences)
    }

    fn skip_sentence(&mut self) {
        let mut depth = 0;
        while !self.at_definition() {
            match self.peek() {
                Token::Sign(b';') if depth == 0 => return self.at += 1,
                Token::Sign(b'}') if depth == 0 => return,
                Token::Sign(b'}') => depth -= 1,
                Token::Sign(b'{') => depth += 1,
                _ => {}
            }
            self.at += 1;
        }
    }

    fn nested_block(&mut self) -> Parsed<Block> {
        Ok(Block { open: self.span(), sentences: self.nested(Self::block)? })
    }

    fn sentence(&mut self) -> Parsed<Sentence> {
        let start = self.span().start;
        let pattern = self.expression(false)?;
        let sentence = self.after_pattern(Span { start, end: self.span().end }, pattern)?;
        if !self.eat(b';') && *self.peek() != Token::Sign(b'}') && !self.at_definition() {
            return Err(self.expected_with("`;` or `}`", "sentences are separated by `;`"));
        }
        Ok(sentence)
    }

    fn after_pattern(&mut self, head: Span, pattern: Vec<Term>) -> Parsed<Sentence> {
        let mut conditions = Vec::new();
        loop {
            let (sign, is_assignment) = (self.span(), self.eat(b'='));
            if !is_assignment && !self.eat(b',') {
                return Err(self.expected_with("`=` or `,`", "a sentence is `pattern = result;`"));
            }
            let result = self.expression(true)?;
            let (colon, mut blocks) = (self.span(), Vec::new());
            self.blocks(&mut blocks)?;
            let goes_on = self.eat(b':');
            if is_assignment && (goes_on || !blocks.is_empty()) {
                self.extension(colon, "`:` after `=`");
            } else if blocks.len() + usize::from(goes_on) > 1 {
                self.extension(blocks[0].open, "a block that something follows");
            } else if !(is_assignment || goes_on) && blocks.is_empty() {
                let hint = "a condition is `, result : pattern`, and a block `, result : { ... }`";
                return Err(self.expected_with("`:`", hint));
            }
            let last = blocks.pop_if(|_| !goes_on);
            let result = chained(result, blocks);
            let ending = match (last, goes_on.then(|| self.expression(false)).transpose()?) {
                (_, Some(next)) if !is_assignment => {
                    conditions.push((result, next));
                    continue;
                }
                (_, Some(next)) => {
                    Ending::Assignment(self.nested(|it| it.after_pattern(sign, next))?.into())
                }
                (Some(block), None) if is_assignment => Ending::AssignedBlock(block),
                (Some(block), None) => Ending::Block(block),
                (None, None) => Ending::Return,
            };
            return Ok(Sentence { head, pattern, conditions, result, ending });
        }
    }

    /// A chain of blocks, each of which is a call around those before it.
    fn blocks(&mut self, blocks: &mut Vec<Block>) -> Parsed<()> {
        if *self.ahead(1) != Token::Sign(b'{') || !self.eat(b':') {
            return Ok(());
        }
        blocks.push(self.nested_block()?);
        self.nested(|cursor| cursor.blocks(blocks))
    }

    /// A whole pattern or result.
    pub fn expression(&mut self, is_result: bool) -> Parsed<Vec<Term>> {
        let terms = self.terms(is_result)?;
        if let Token::Sign(closing @ (b')' | b'>' | b']')) = *self.peek() {
            return Err(Some(Problem::new(
                self.span(),
                format!("this `{}` closes nothing", closing as char),
            )));
        }
        Ok(terms)
    }

    fn terms(&mut self, is_result: bool) -> Parsed<Vec<Term>> {
        let mut terms = Vec::new();
        loop {
            let span = self.span();
            match self.peek() {
                Token::Identifier(_) if self.at_definition() => return Ok(terms),
                Token::Identifier(name) => {
                    let word = intern(name.as_bytes()).map_err(|cause| Problem::new(span, cause));
                    terms.push(Term::Symbol(word?, span));
                }
                Token::Variable(text) => terms.push(self.variable(Variable::new(text), is_result)?),
                Token::Symbol(symbol) => terms.push(Term::Symbol(*symbol, span)),
                Token::Text(bytes) => {
                    let symbols = characters(bytes, self.chars);
                    // A character has a place of its own if each is written as one byte.
                    let is_plain = symbols.len() > 1
                        && symbols.len() + 2 == (span.end - span.start) as usize
                        && bytes.is_ascii();
                    terms.extend(symbols.into_iter().zip(span.start + 1..).map(
                        |(symbol, start)| {
                            let own = Span { start, end: start + 1 };
                            Term::Symbol(symbol, if is_plain { own } else { span })
                        },
                    ));
                }
                Token::Sign(b'(') => {
                    let inner = self.enclosed(is_result, b')')?;
                    terms.push(Term::Parens(inner, Span { end: self.span().end, ..span }));
                }
                Token::Call(_) | Token::Sign(b'<') if !is_result => {
                    let problem = Problem::new(span, "a pattern cannot hold a call");
                    return Err(Some(
                        problem.hint("make the call in a condition: `pattern, <F ...> : value`"),
                    ));
                }
                Token::Call(text) => {
                    let name =
                        Name { text: text.clone(), span: Span { start: span.start + 1, ..span } };
                    terms.push(Term::Call(name, self.enclosed(is_result, b'>')?));
                }
                Token::Sign(b'<') => terms.push(self.computed_call()?),
                Token::Sign(b'&') if matches!(self.ahead(1), Token::Identifier(_)) => {
                    self.extension(span, "a function as a value");
                    self.at += 1;
                    terms.push(Term::Function(self.name()?));
                    continue;
                }
                Token::Sign(b'&') => {
                    let problem = Problem::new(span, "a function's name must follow `&`");
                    return Err(Some(problem.hint("write `&Name`; a condition begins with `,`")));
                }
                Token::Sign(b'[') => {
                    self.extension(span, "a pair of named brackets");
                    self.at += 1;
                    let name = self.name()?;
                    let inner = self.up_to(b']', span, is_result)?;
                    terms.push(Term::Named(name, inner, Span { end: self.span().end, ..span }));
                }
                Token::Sign(b'{') if is_result => {
                    self.extension(span, "a nested function");
                    terms.push(Term::Closure(nested_function(self.nested_block()?)));
                    continue;
                }
                Token::Keyword(Keyword::ScopeId) => {
                    self.extension(span, "`$SCOPEID`");
                    terms.push(Term::ScopeId(span));
                }
                Token::Keyword(Keyword::EasterEgg) => {
                    self.extension(span, "`$EASTEREGG`");
                    terms.extend("refal2rs".chars().map(|c| Term::Symbol(Symbol::char(c), span)));
                }
                _ => return Ok(terms),
            }
            self.at += 1;
        }
    }

    /// It stops at the variable, or at its `^`.
    fn variable(&mut self, variable: Variable, is_result: bool) -> Parsed<Term> {
        let (span, is_unnamed) = (self.span(), variable.is_unnamed());
        if is_unnamed {
            self.extension(span, "a variable without a name");
        }
        if *self.ahead(1) != Token::Sign(b'^') {
            return Ok(Term::Variable(variable, span));
        }
        self.at += 1;
        if is_result || is_unnamed {
            let problem =
                Problem::new(self.span(), "`^` only follows a named variable in a pattern");
            return Err(Some(problem.hint("it gives the name a new value")));
        }
        self.extension(self.span(), "`^`");
        Ok(Term::Variable(Variable { version: Version::New, ..variable }, span))
    }

    /// A call whose `<` is not followed by a name that classic Refal-5 takes.
    fn computed_call(&mut self) -> Parsed<Term> {
        let open = self.span();
        match self.ahead(1) {
            Token::Variable(_) | Token::Call(_) | Token::Sign(b'<' | b'{' | b'&') => {
                self.extension(open, "a call of a value");
                Ok(Term::Apply(self.enclosed(true, b'>')?, open))
            }
            Token::Identifier(_) if self.lexed.tokens[self.at + 1].1.start == open.end => {
                self.extension(open, "a call of a name that begins with `_`");
                self.at += 1;
                Ok(Term::Call(self.name()?, self.up_to(b'>', open, true)?))
            }
            _ => {
                let problem = Problem::new(open, "a function's name must follow `<` at once");
                Err(Some(problem.hint("write `<Name ...>`, or `<s.F ...>` to call a value")))
            }
        }
    }

    /// The terms after the current token, up to `closing`, where it stops.
    fn enclosed(&mut self, is_result: bool, closing: u8) -> Parsed<Vec<Term>> {
        let open = self.span();
        self.at += 1;
        self.up_to(closing, open, is_result)
    }

    fn up_to(&mut self, closing: u8, open: Span, is_result: bool) -> Parsed<Vec<Term>> {
        let terms = self.nested(|cursor| cursor.terms(is_result))?;
        if *self.peek() == Token::Sign(closing) {
            return Ok(terms);
        }
        if *self.peek() == Token::Invalid {
            return Err(None);
        }
        let what = match closing {
            b')' => "parenthesis",
            b']' => "bracket",
            _ => "call",
        };
        let line = self.line(self.span().start);
        let hint = match self.peek() {
            Token::Sign(sign) => {
                format!("add `{}` before the `{}` on line {line}", closing as char, *sign as char)
            }
            _ => format!("add `{}`", closing as char),
        };
        Err(Some(Problem::new(open, format!("this {what} is never closed")).hint(hint)))
    }
}

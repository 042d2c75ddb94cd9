//! Builds the syntax tree. A sentence with a mistake is reported and left out, so that the rest
//! of the module is still checked.

use refal_rt::compiler::builtin_named;
use refal_rt::generated::Chars;
use rustc_hash::FxHashSet;

use super::ast::{Module, Name};
use super::desugar;
use super::lexer::{Lexed, Token, lex};
use super::tree::{Block, Body, File, Function, Sentence, Term, Value};
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};

/// How deep parentheses, calls and blocks may nest in a source.
pub const MAX_NESTING: usize = 1000;

/// A mistake, or `None` for one that the lexer has reported.
pub(super) type Parsed<T> = Result<T, Option<Problem>>;

pub(super) struct Parser<'a> {
    source: &'a Source,
    /// The offset of the source's first byte.
    start: u32,
    pub lexed: Lexed,
    /// For each token, whether it is certainly within braces.
    is_in_braces: Vec<bool>,
    /// Where each `*$CLASSIC` or `*$EXTENDED` ends, and whether it is the former.
    modes: Vec<(u32, bool)>,
    pub at: usize,
    pub chars: Chars,
    nesting: usize,
    pub file: File,
    /// The names of `file.externs`.
    pub declared: FxHashSet<String>,
    problems: &'a mut Vec<Problem>,
}

/// A module that includes no files. `chars` holds unless it has `*$CHARS`.
pub fn parse(source: &Source, chars: Chars, problems: &mut Vec<Problem>) -> Module {
    parse_tokens(source, lex(&source.text, problems), chars, problems)
}

pub fn parse_tokens(
    source: &Source,
    lexed: Lexed,
    chars: Chars,
    problems: &mut Vec<Problem>,
) -> Module {
    let (file, chars) = Parser::new(source, 0, lexed, chars, problems).whole_file();
    let refuse = |name: &Name| Problem::new(name.span, "only a module can include a file");
    problems.extend(file.includes.iter().map(refuse));
    desugar::module(vec![file], &source.text, chars, problems)
}

/// A file whose first byte has the offset `start`, and its kind of characters.
pub fn parse_file(
    source: &Source,
    start: u32,
    chars: Chars,
    problems: &mut Vec<Problem>,
) -> (File, Chars) {
    let mut found = Vec::new();
    let mut lexed = lex(&source.text, &mut found);
    lexed.shift(start);
    found.iter_mut().for_each(|problem| problem.span.shift(start));
    problems.append(&mut found);
    Parser::new(source, start, lexed, chars, problems).whole_file()
}

/// With a brace missing, none of them is certain.
fn within_braces(tokens: &[(Token, Span)]) -> Vec<bool> {
    let mut depth = 0usize;
    let mut step = |(token, _): &(Token, Span)| {
        depth += usize::from(*token == Token::Mark(b'{'));
        depth = depth.saturating_sub(usize::from(*token == Token::Mark(b'}')));
        depth > 0
    };
    let within: Vec<bool> = tokens.iter().map(&mut step).collect();
    if depth == 0 { within } else { vec![false; tokens.len()] }
}

fn joined(comments: &[(Span, String)]) -> String {
    comments.iter().map(|(_, text)| text.as_str()).collect::<Vec<_>>().join("\n")
}

/// A source that is one result, as it is typed at a prompt, and the functions nested in it.
/// The variable `bound` has a value.
#[cfg(feature = "cli")]
pub fn parse_expression(
    source: &Source,
    chars: Chars,
    bound: &str,
    problems: &mut Vec<Problem>,
) -> (Vec<super::ast::Term>, Vec<super::ast::Function>) {
    let lexed = lex(&source.text, problems);
    let mut parser = Parser::new(source, 0, lexed, chars, problems);
    parser.is_in_braces.fill(true);
    let whole = parser.expression(true).and_then(|terms| match parser.peek() {
        Token::End => Ok(terms),
        _ => Err(parser.expected("the end of the expression")),
    });
    let terms = whole.unwrap_or_else(|problem| {
        problems.extend(problem);
        Vec::new()
    });
    desugar::expression(terms, &source.text, bound, problems)
}

impl<'a> Parser<'a> {
    fn new(
        source: &'a Source,
        start: u32,
        lexed: Lexed,
        chars: Chars,
        problems: &'a mut Vec<Problem>,
    ) -> Parser<'a> {
        let modes =
            lexed.directives.iter().filter(|it| matches!(&*it.name, "CLASSIC" | "EXTENDED"));
        Parser {
            source,
            start,
            modes: modes.map(|mode| (mode.span.end, mode.name == "CLASSIC")).collect(),
            is_in_braces: within_braces(&lexed.tokens),
            chars: lexed.chars.unwrap_or(chars),
            lexed,
            at: 0,
            nesting: 0,
            file: File::default(),
            declared: FxHashSet::default(),
            problems,
        }
    }

    fn whole_file(mut self) -> (File, Chars) {
        self.file.comment = self.comment_on_top();
        while *self.peek() != Token::End {
            let start = self.at;
            if let Err(problem) = self.definition() {
                self.problems.extend(problem);
                self.at = self.at.max(start + 1);
                while !self.at_definition() {
                    self.at += 1;
                }
            }
        }
        let Lexed { imports, directives, .. } = self.lexed;
        (File { imports, directives, ..self.file }, self.chars)
    }

    pub fn line(&self, offset: u32) -> u32 {
        self.source.line(offset - self.start)
    }

    /// Notes an error of classic Refal-5, which counts after `*$CLASSIC` and with `--classic`.
    pub fn not_classic(&mut self, problem: Problem) {
        match self.modes[..self.modes.partition_point(|(end, _)| *end <= problem.span.start)] {
            [.., (_, true)] => self.problems.push(problem),
            _ => self.file.extensions.push(problem),
        }
    }

    pub fn extension(&mut self, span: Span, what: &str) {
        let problem = Problem::new(span, format!("{what} is an extension of classic Refal-5"));
        self.not_classic(problem.hint("`--classic` and `*$CLASSIC` reject all extensions"));
    }

    pub fn ahead(&self, count: usize) -> &Token {
        self.lexed.tokens.get(self.at + count).map_or(&Token::End, |(token, _)| token)
    }

    pub fn peek(&self) -> &Token {
        &self.lexed.tokens[self.at].0
    }

    pub fn span(&self) -> Span {
        self.lexed.tokens[self.at].1
    }

    pub fn eat(&mut self, mark: u8) -> bool {
        let found = *self.peek() == Token::Mark(mark);
        self.at += usize::from(found);
        found
    }

    /// Whether a definition certainly begins here: no sentence holds these tokens.
    pub fn at_definition(&self) -> bool {
        match self.peek() {
            Token::Identifier(_) => {
                *self.ahead(1) == Token::Mark(b'{') && !self.is_in_braces[self.at]
            }
            token => token.declares() || *token == Token::End,
        }
    }

    pub fn expected(&self, what: &str) -> Option<Problem> {
        let found = match self.peek() {
            Token::Invalid => return None,
            Token::End if self.at > 0 && self.lexed.tokens[self.at - 1].0 == Token::Invalid => {
                return None;
            }
            Token::End => "the end of the file".into(),
            Token::Identifier(name) | Token::Variable(name) => format!("`{name}`"),
            Token::Symbol(_) => "a symbol".into(),
            Token::Text(_) => "characters".into(),
            Token::Call(name) => format!("`<{name}`"),
            Token::Entry => "`$ENTRY`".into(),
            Token::Extern => "`$EXTERN`".into(),
            Token::Keyword(keyword) => format!("`{}`", keyword.spelling()),
            Token::Mark(mark) => format!("`{}`", char::from(*mark)),
        };
        Some(Problem::new(self.span(), format!("expected {what}, found {found}")))
    }

    pub fn expected_with(&self, what: &str, hint: &str) -> Option<Problem> {
        self.expected(what).map(|problem| problem.hint(hint))
    }

    pub fn name(&mut self) -> Parsed<Name> {
        let Token::Identifier(text) = self.peek() else {
            return Err(self.expected("a function's name"));
        };
        let name = Name { text: text.clone(), span: self.span() };
        self.at += 1;
        Ok(name)
    }

    fn definition(&mut self) -> Parsed<()> {
        match *self.peek() {
            Token::Mark(b';') => self.at += 1,
            Token::Extern => self.externs()?,
            Token::Keyword(keyword) => self.declaration(keyword)?,
            Token::Entry if matches!(self.ahead(2), Token::Mark(b',' | b';')) => {
                self.extension(self.span(), "a list of entries");
                let names = self.names("$ENTRY")?;
                self.file.exported.extend(names);
            }
            Token::Entry | Token::Identifier(_) => {
                let comment = joined(self.comments_above());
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
                self.file.functions.push(Function { name, is_entry, comment, body });
                sentences?;
            }
            _ => {
                return Err(self
                    .expected_with("a definition", "a function is `Name { pattern = result; }`"));
            }
        }
        Ok(())
    }

    /// Whether nothing but pseudo-comments stands on the lines between these places.
    fn are_adjacent(&self, above: Span, below: Span) -> bool {
        let count = |at: u32| self.lexed.directives.partition_point(|it| it.span.start < at) as u32;
        let lines = self.line(below.start) - self.line(above.end);
        lines <= 1 + count(below.start) - count(above.end)
    }

    /// The comments on the lines just above the current token.
    fn comments_above(&self) -> &[(Span, String)] {
        let previous =
            self.at.checked_sub(1).map_or(0, |at| self.line(self.lexed.tokens[at].1.end));
        let mut below = self.span();
        let before = self.lexed.comments.partition_point(|(span, _)| span.start < below.start);
        let attached = self.lexed.comments[..before].iter().rev().take_while(|(span, _)| {
            self.are_adjacent(*span, std::mem::replace(&mut below, *span))
                && self.line(span.start) > previous
        });
        &self.lexed.comments[before - attached.count()..before]
    }

    /// The first run of comments, before any token is read.
    fn comment_on_top(&self) -> String {
        let comments = &self.lexed.comments;
        let mut count = comments.partition_point(|(span, _)| span.start < self.span().start);
        if *self.peek() != Token::Extern {
            count -= self.comments_above().len();
        }
        let mut runs = comments[..count].chunk_by(|(a, _), (b, _)| self.are_adjacent(*a, *b));
        runs.next().map(joined).unwrap_or_default()
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let cause = format!("brackets and blocks may nest at most {MAX_NESTING} deep");
            return Err(Some(Problem::new(self.span(), cause)));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    fn block(&mut self) -> Parsed<Vec<Sentence>> {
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
                Token::Mark(b';') if depth == 0 => return self.at += 1,
                Token::Mark(b'}') if depth == 0 => return,
                Token::Mark(b'}') => depth -= 1,
                Token::Mark(b'{') => depth += 1,
                _ => {}
            }
            self.at += 1;
        }
    }

    pub fn nested_block(&mut self) -> Parsed<Block> {
        Ok(Block { open: self.span(), sentences: self.nested(Self::block)? })
    }

    fn sentence(&mut self) -> Parsed<Sentence> {
        let start = self.span().start;
        let pattern = self.expression(false)?;
        let head = Span { start, end: self.span().end };
        let mut clauses = Vec::new();
        let last = self.clauses(&mut clauses)?;
        if !self.eat(b';') && *self.peek() != Token::Mark(b'}') && !self.at_definition() {
            return Err(self.expected_with("`;` or `}`", "sentences are separated by `;`"));
        }
        Ok(Sentence { head, pattern, clauses, last })
    }

    /// Adds the conditions and assignments after a pattern to `clauses`, and gives the last value.
    fn clauses(&mut self, clauses: &mut Vec<(Value, Vec<Term>)>) -> Parsed<Value> {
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
            let value = Value { sign, is_assignment, result, blocks };
            if !goes_on {
                return Ok(value);
            }
            clauses.push((value, self.expression(false)?));
            if is_assignment {
                // All that follows an assignment is a block.
                return self.nested(|parser| parser.clauses(clauses));
            }
        }
    }

    /// A chain of blocks, each of which is a call around those before it.
    fn blocks(&mut self, blocks: &mut Vec<Block>) -> Parsed<()> {
        if *self.ahead(1) != Token::Mark(b'{') || !self.eat(b':') {
            return Ok(());
        }
        blocks.push(self.nested_block()?);
        self.nested(|parser| parser.blocks(blocks))
    }
}

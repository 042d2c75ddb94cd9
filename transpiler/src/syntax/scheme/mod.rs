//! The language of MST schemes, in which tasks for the supercompiler are written (SCP4, 15.4).
//!
//! `layout` turns the lines into pieces with levels; this file parses those.

mod layout;

use refal_rt::compiler::intern;
use refal_rt::generated::Chars;

use super::ast::{self, Name};
use super::lexer::{Lexed, MAX_NESTING};
use super::module::join;
use super::parser::{Goal, parse_tokens};
use super::reader::read_file;
use super::tokens::{Token, characters};
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};
use layout::{Part, Piece};

#[derive(Default)]
pub struct Schemes {
    pub tasks: Vec<Scheme>,
    pub macros: Vec<(Name, Definition)>,
    /// The calls of `$BASIC`. One that is only a name has no argument here, and takes any.
    pub basic: Vec<(Name, Option<Vec<Term>>)>,
    /// The functions that the other declarations name.
    pub declared: Vec<Name>,
    /// One for each of those, since they have no effect.
    pub warnings: Vec<Problem>,
}

pub struct Scheme {
    /// `<Name pattern> =`, if it begins so.
    pub head: Option<(Name, Vec<Term>)>,
    pub body: Vec<Term>,
    pub span: Span,
}

pub enum Definition {
    Expression(Vec<Term>),
    Program(ast::Module),
    /// The value of this call.
    Call(Name, Vec<Term>),
}

pub struct Term {
    pub form: Form,
    /// How many times it is to be put into metacode. What is inside it has levels of its own.
    pub level: usize,
}

pub enum Form {
    Symbol(refal_rt::Symbol),
    /// With the number of lines that `!` raises it by.
    Variable(Name, usize),
    Macro(Name),
    Parens(Vec<Term>),
    Call(Name, Vec<Term>),
}

struct Parser<'a> {
    source: &'a Source,
    chars: Chars,
    pieces: Vec<Piece>,
    at: usize,
}

type Parsed<T> = Result<T, Vec<Problem>>;

pub fn parse(source: &Source, chars: Chars) -> Parsed<Schemes> {
    let mut problems = Vec::new();
    let pieces = layout::pieces(source, &mut problems);
    if !problems.is_empty() {
        return Err(problems);
    }
    let (mut parser, mut schemes) = (Parser { source, chars, pieces, at: 0 }, Schemes::default());
    loop {
        match parser.peek().part {
            Part::Refal(Token::End) => return Ok(schemes),
            Part::Refal(Token::Sign(b';')) => {}
            Part::Keyword("$DEFINE") => schemes.macros.push(parser.definition()?),
            Part::Keyword("$BASIC") => schemes.basic.extend(parser.declaration()?),
            Part::Keyword(keyword) => {
                schemes.warnings.push(idle(keyword, parser.peek().span));
                schemes.declared.extend(parser.declaration()?.into_iter().map(|(name, _)| name));
            }
            _ => schemes.tasks.push(parser.scheme()?),
        }
        if !parser.eat(b';') && parser.peek().part != Part::Refal(Token::End) {
            return parser.refuse("expected `;`", "each task and each declaration ends with one");
        }
    }
}

fn idle(keyword: &str, span: Span) -> Problem {
    let why = match keyword {
        "$PREPARATORY" => {
            "it moves the place where SCP4 cuts a stack, and here the whistle alone chooses that"
        }
        _ => "it calls a function that the user has written into SCP4's own sources",
    };
    Problem::new(span, format!("`{keyword}` has no effect: {why}"))
}

impl Parser<'_> {
    fn peek(&self) -> &Piece {
        &self.pieces[self.at]
    }

    fn eat(&mut self, sign: u8) -> bool {
        let is_found = self.peek().part == Part::Refal(Token::Sign(sign));
        self.at += usize::from(is_found);
        is_found
    }

    fn refuse<T>(&self, cause: &str, hint: &str) -> Parsed<T> {
        Err(vec![Problem::new(self.peek().span, cause).hint(hint)])
    }

    fn scheme(&mut self) -> Parsed<Scheme> {
        let start = self.peek().span;
        let (mut body, mut head) = (self.terms(0)?, None);
        if self.eat(b'=') {
            let Ok([Term { form: Form::Call(name, pattern), level: 0 }]) = <[_; 1]>::try_from(body)
            else {
                self.at -= 1;
                let hint = "write it like `<Cube s.X> = <Power s.X 3>`";
                return self.refuse("before `=` stands the name and format of the task", hint);
            };
            (body, head) = (self.terms(0)?, Some((name, pattern)));
        }
        if let Part::Refal(Token::Sign(closing @ (b')' | b'>'))) = self.peek().part {
            let cause = format!("this `{}` closes nothing", char::from(closing));
            return Err(vec![Problem::new(self.peek().span, cause)]);
        }
        if body.is_empty() {
            return self.refuse("expected a task", "write it like `<Power s.X 3>`");
        }
        Ok(Scheme { head, body, span: start })
    }

    /// The name that the current piece spells, which may be a number.
    fn name(&mut self, hint: &str) -> Parsed<Name> {
        let Piece { part, span, .. } = self.peek();
        let text = &self.source.text[span.start as usize..span.end as usize];
        if !matches!(part, Part::Refal(_)) || !text.first().is_some_and(u8::is_ascii_alphanumeric) {
            return self.refuse("expected a name", hint);
        }
        let name = Name { text: String::from_utf8_lossy(text).into(), span: *span };
        self.at += 1;
        Ok(name)
    }

    fn definition(&mut self) -> Parsed<(Name, Definition)> {
        const HINT: &str = "write `$DEFINE Name { ... };` or `$DEFINE Name <Encode 'file.ref'>;`";
        self.at += 1;
        let name = self.name(HINT)?;
        if let Part::Refal(Token::Call(text)) = &self.peek().part {
            let function = Name { text: text.clone(), span: self.peek().span };
            let argument = self.enclosed(b'>', 0)?;
            self.at += 1;
            return Ok((name, Definition::Call(function, argument)));
        }
        if !self.eat(b'{') {
            return self.refuse("expected `{` or a call", HINT);
        }
        let (open, mut depth) = (self.at - 1, 1);
        let length = self.pieces[self.at..].iter().position(|piece| {
            depth += i32::from(piece.part == Part::Refal(Token::Sign(b'{')));
            depth -= i32::from(piece.part == Part::Refal(Token::Sign(b'}')));
            depth == 0
        });
        let Some(close) = length.map(|length| self.at + length) else {
            return Err(vec![Problem::new(self.pieces[open].span, "this `{` is never closed")]);
        };
        let inside = &self.pieces[self.at..close];
        let definition = if inside.iter().any(|it| it.part == Part::Refal(Token::Sign(b'{'))) {
            Definition::Program(self.functions(close)?)
        } else {
            Definition::Expression(self.terms(0)?)
        };
        if !self.eat(b'}') {
            return self.refuse("expected `}`", "a macro is an expression, or Refal functions");
        }
        Ok((name, definition))
    }

    /// The functions that are written up to the piece at `end`.
    fn functions(&mut self, end: usize) -> Parsed<ast::Module> {
        let mut lexed = Lexed::default();
        while self.at < end {
            let Piece { part: Part::Refal(token), span, .. } = self.peek() else {
                return self.refuse("this cannot stand in a function", "a program is plain Refal");
            };
            lexed.tokens.push((token.clone(), *span));
            self.at += 1;
        }
        lexed.tokens.push((Token::End, self.peek().span));
        let mut problems = Vec::new();
        let tree = parse_tokens(self.source, lexed, Goal::File, &mut problems);
        let file = read_file(self.source, tree, self.chars, &mut problems);
        let refuse = |name: &Name| Problem::new(name.span, "only a module can include a file");
        problems.extend(file.includes.iter().map(refuse));
        let module = join(file, Vec::new(), &mut problems);
        if problems.is_empty() { Ok(module) } else { Err(problems) }
    }

    /// A list of functions, or of calls of them.
    fn declaration(&mut self) -> Parsed<Vec<(Name, Option<Vec<Term>>)>> {
        let mut names = Vec::new();
        loop {
            self.at += 1;
            if let Part::Refal(Token::Call(text)) = &self.peek().part {
                let name = Name { text: text.clone(), span: self.peek().span };
                names.push((name, Some(self.enclosed(b'>', 0)?)));
                self.at += 1;
            } else {
                let name = self.name("write it like `$PREPARATORY First, Second;`")?;
                names.extend((name.text != "EveryFunction__").then_some((name, None)));
            }
            if self.peek().part != Part::Refal(Token::Sign(b',')) {
                return Ok(names);
            }
        }
    }

    fn terms(&mut self, depth: usize) -> Parsed<Vec<Term>> {
        let mut terms = Vec::new();
        loop {
            let Piece { part, span, level, raised_by } = self.peek().clone();
            let mut push = |form| terms.push(Term { form, level });
            match part {
                Part::Macro(text) => push(Form::Macro(Name { text, span })),
                Part::Refal(Token::Variable(text)) => {
                    push(Form::Variable(Name { text, span }, raised_by))
                }
                Part::Refal(Token::Symbol(symbol)) => push(Form::Symbol(symbol)),
                Part::Refal(Token::Identifier(name)) => {
                    let word = intern(name.as_bytes());
                    push(Form::Symbol(word.map_err(|cause| vec![Problem::new(span, cause)])?));
                }
                Part::Refal(Token::Text(bytes)) => {
                    characters(&bytes, self.chars).into_iter().map(Form::Symbol).for_each(push);
                }
                Part::Refal(Token::Sign(b'(')) => push(Form::Parens(self.enclosed(b')', depth)?)),
                Part::Refal(Token::Call(text)) => {
                    let name = Name { text, span: Span { start: span.start + 1, ..span } };
                    push(Form::Call(name, self.enclosed(b'>', depth)?));
                }
                _ => return Ok(terms),
            }
            self.at += 1;
        }
    }

    /// The terms after the current piece, up to `closing` on the same level, where it stops.
    fn enclosed(&mut self, closing: u8, depth: usize) -> Parsed<Vec<Term>> {
        let Piece { span, level, .. } = *self.peek();
        if depth == MAX_NESTING {
            let cause = format!("brackets may nest at most {MAX_NESTING} deep");
            return Err(vec![Problem::new(span, cause)]);
        }
        self.at += 1;
        let terms = self.terms(depth + 1)?;
        let hint = match self.peek() {
            Piece { part: Part::Refal(Token::Sign(sign)), level: own, .. } if *sign == closing => {
                if *own == level {
                    return Ok(terms);
                }
                format!("its `{}` must be on the same level of the scheme", char::from(closing))
            }
            _ => format!("add `{}`", char::from(closing)),
        };
        let what = if closing == b')' { "parenthesis" } else { "call" };
        Err(vec![Problem::new(span, format!("this {what} is never closed")).hint(hint)])
    }
}

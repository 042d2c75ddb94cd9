//! Makes random programs with the extensions: nested functions, function values, named brackets,
//! assignments, chained blocks, `^`, unnamed variables, a box and fallible functions.

use std::fmt::{self, Display};

use fastrand::Rng;

/// `Try` calls its first term if that is a function. `Shape` makes any value plain data.
const PRELUDE: &str = "
$ENUM N; $SWAP Box;
$ENTRY F0 { e.X = <Shape <F1 e.X>>; }
Try { s.F e.X, <Type s.F> : 'F' e._ = <s.F e.X>; e.X = e.X; }
Shape {
  = ;
  (e.X) e.R = (<Shape e.X>) <Shape e.R>;
  s.X e.R, <Type s.X> : 'F' e._ = 'f' <Shape e.R>;
  s.X e.R = s.X <Shape e.R>;
  [N e.X] e.R = ('n' <Shape e.X>) <Shape e.R>;
}
";

pub enum Item {
    Char(char),
    /// And whether it has a `^`.
    Variable(String, bool),
    Parens(Vec<Item>),
    Named(Vec<Item>),
    Function(usize),
    Closure(Vec<Sentence>),
    Call(Callee, Vec<Item>),
}

#[derive(Clone, Copy)]
pub enum Callee {
    Direct(usize),
    ByName(usize),
    Try,
    Box,
    /// Prints `x`, and takes nothing.
    Prout,
}

pub struct Sentence {
    pub pattern: Vec<Item>,
    pub clauses: Vec<Clause>,
}

/// The last one of a sentence has no pattern.
pub struct Clause {
    pub is_assignment: bool,
    pub result: Vec<Item>,
    pub blocks: Vec<Vec<Sentence>>,
    pub pattern: Option<Vec<Item>>,
}

/// The function at index 0 is `F1`. Each says whether it is fallible.
pub struct Program(pub Vec<(bool, Vec<Sentence>)>);

struct Generator {
    rng: Rng,
    scope: Vec<String>,
    /// The functions that the present one may name.
    callees: std::ops::Range<usize>,
    calls_by_name: bool,
}

pub fn generate(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let (count, calls_by_name) = (rng.usize(2..5), rng.u8(..4) == 0);
    let mut generator = Generator { rng, scope: Vec::new(), callees: 0..0, calls_by_name };
    let function = |index| {
        generator.callees = index + 1..count;
        let is_fallible = generator.rng.u8(..3) == 0;
        (is_fallible, generator.block(0, !is_fallible || index == 0))
    };
    Program((0..count).map(function).collect())
}

impl Generator {
    fn block(&mut self, depth: usize, takes_all: bool) -> Vec<Sentence> {
        let count = self.rng.usize(1..4 - depth.min(2));
        let mut sentences: Vec<_> = (0..count).map(|_| self.sentence(depth, false)).collect();
        if takes_all && self.rng.u8(..20) > 0 {
            sentences.push(self.sentence(depth, true));
        }
        sentences
    }

    fn sentence(&mut self, depth: usize, takes_all: bool) -> Sentence {
        let visible = self.scope.len();
        let (pattern, mut clauses) = (self.pattern(takes_all), Vec::new());
        for left in (0..[1, 1, 2, 3][self.rng.usize(..4)]).rev() {
            let result = self.result(depth);
            let count = if depth < 2 { [0, 0, 0, 0, 0, 0, 1, 2][self.rng.usize(..8)] } else { 0 };
            let blocks: Vec<_> = (0..count).map(|_| self.block(depth + 1, true)).collect();
            let is_assignment = takes_all || self.rng.u8(..3) == 0 || left + count == 0;
            let takes_all = is_assignment && self.rng.u8(..10) > 0;
            let pattern = (left > 0).then(|| self.pattern(takes_all));
            clauses.push(Clause { is_assignment, result, blocks, pattern });
        }
        self.scope.truncate(visible);
        Sentence { pattern, clauses }
    }

    fn variable(&mut self, kind: char, is_free: bool) -> Item {
        if self.rng.u8(..8) == 0 {
            return Item::Variable(format!("{kind}._"), false);
        }
        let name = format!("{kind}.{}", self.rng.u8(..3));
        let is_new = is_free || (self.scope.contains(&name) && self.rng.u8(..4) > 0);
        self.scope.push(name.clone());
        Item::Variable(name, is_new)
    }

    fn pattern(&mut self, takes_all: bool) -> Vec<Item> {
        if takes_all {
            return vec![self.variable('e', true)];
        }
        let mut items = Vec::from_iter(self.rng.bool().then(|| self.variable('e', false)));
        for _ in 0..self.rng.usize(1..3) {
            let inner = self.rng.u8(..3) > 0;
            items.push(match self.rng.u8(..12) {
                0 => Item::Char(self.rng.char('a'..='b')),
                1..=4 => self.variable('s', false),
                5 | 6 => self.variable('t', false),
                7..=9 => Item::Parens(self.pattern(inner)),
                _ => Item::Named(self.pattern(inner)),
            });
        }
        items.extend((self.rng.u8(..5) > 0).then(|| self.variable('e', false)));
        items
    }

    fn result(&mut self, depth: usize) -> Vec<Item> {
        (0..self.rng.usize(1..4)).map(|_| self.item(depth)).collect()
    }

    fn item(&mut self, depth: usize) -> Item {
        let callee = self.rng.choice(self.callees.clone());
        match (self.rng.u8(..if depth < 3 { 24 } else { 10 }), callee) {
            (1..=9, _) if !self.scope.is_empty() => {
                Item::Variable(self.rng.choice(&self.scope).unwrap().clone(), false)
            }
            (10, _) => Item::Parens(self.result(depth + 1)),
            (11, _) => Item::Named(self.result(depth + 1)),
            (12 | 13, _) if depth < 2 => Item::Closure(self.block(depth + 2, true)),
            (14, Some(callee)) => Item::Function(callee),
            (15, Some(callee)) if self.calls_by_name => {
                Item::Call(Callee::ByName(callee), self.result(depth + 1))
            }
            (15..=18, Some(callee)) => Item::Call(Callee::Direct(callee), self.result(depth + 1)),
            (19..=21, _) => Item::Call(Callee::Try, self.result(depth + 1)),
            (22, _) => Item::Call(Callee::Box, self.result(depth + 1)),
            (23, _) => Item::Call(Callee::Prout, Vec::new()),
            _ => Item::Char(self.rng.char('a'..='b')),
        }
    }
}

fn row(items: &[Item]) -> String {
    let spelt = items.iter().map(|item| match item {
        Item::Char(c) => format!("'{c}'"),
        Item::Variable(name, is_new) => format!("{name}{}", if *is_new { "^" } else { "" }),
        Item::Parens(inner) => format!("({})", row(inner)),
        Item::Named(inner) => format!("[N {}]", row(inner)),
        Item::Function(index) => format!("&F{}", index + 1),
        Item::Closure(sentences) => braces(sentences),
        Item::Call(Callee::Direct(index), inner) => format!("<F{} {}>", index + 1, row(inner)),
        Item::Call(Callee::ByName(index), inner) => format!("<Mu F{} {}>", index + 1, row(inner)),
        Item::Call(Callee::Try, inner) => format!("<Try {}>", row(inner)),
        Item::Call(Callee::Box, inner) => format!("<Box {}>", row(inner)),
        Item::Call(Callee::Prout, _) => "<Prout 'x'>".into(),
    });
    spelt.collect::<Vec<_>>().join(" ")
}

fn braces(sentences: &[Sentence]) -> String {
    let mut text = String::from("{");
    for Sentence { pattern, clauses } in sentences {
        text += &format!("\n  {}", row(pattern));
        for Clause { is_assignment, result, blocks, pattern } in clauses {
            text += &format!(" {} {}", if *is_assignment { '=' } else { ',' }, row(result));
            let later = blocks.iter().map(|it| braces(it)).chain(pattern.as_deref().map(row));
            later.for_each(|part| text += &format!(" : {part}"));
        }
        text += ";";
    }
    text + " }"
}

impl Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(PRELUDE)?;
        (1..).zip(&self.0).try_for_each(|(number, (is_fallible, sentences))| {
            if *is_fallible {
                writeln!(f, "$FALLIBLE F{number};")?;
            }
            writeln!(f, "F{number} {}", braces(sentences))
        })
    }
}

//! Patterns that generated code holds as data. rustc takes kilobytes of memory for each term of a
//! pattern, and more than linear time for each level and each search.
//!
//! The patterns of several sentences are one tree of tests. A test looks at a numbered *part*, a
//! slice of terms. The subjects are the first parts, and a test that holds adds those it finds.
//!
//! | Text | The test | What it adds |
//! |---|---|---|
//! | `l2`, `r2` | Part 2 has a term at its left, or right | The term, and the rest |
//! | `L2,5`, `R2,5` | Part 2 has part 5 at its left, or right | The rest |
//! | `o2` | Part 2 is cut in two, at each place in turn | Both halves |
//! | `p2` | Part 2 is in parentheses | What they hold |
//! | `s2`, `e2` | Part 2 is a symbol, or is empty | |
//! | `c2,5` | Part 2 is the constant 5 | |
//! | `q2,5` | The two parts are equal | |
//! | `=7` | None: sentence 7 has matched | |
//! | `^3` | None: the next branch begins, and shares three tests with the last | |

use std::slice::from_ref;
use std::sync::OnceLock;

use crate::Term::{self, Br, Sym};
use crate::{Expr, Symbol};

pub struct Patterns {
    text: &'static [&'static str],
    constants: &'static [Symbol],
    tests: OnceLock<Vec<Test>>,
}

/// If it holds, the next in the list follows.
#[derive(Clone, Copy)]
struct Test {
    letter: u8,
    operands: [u32; 2],
    /// The first test of the next branch that begins at the same place, or 0.
    otherwise: u32,
}

/// A place to go back to.
struct Choice {
    test: usize,
    /// How many parts there were.
    parts: usize,
    /// For a search that has begun, the next length to try.
    length: Option<usize>,
}

/// All the ways in which the sentences match, in Refal's order.
pub struct Matches<'a> {
    tests: &'static [Test],
    constants: &'static [Symbol],
    parts: Vec<&'a [Term]>,
    choices: Vec<Choice>,
}

/// One way in which a sentence matches. One that names no sentence comes before each search, so
/// that a library can count its steps.
pub struct Match<'a> {
    sentence: u32,
    parts: Vec<&'a [Term]>,
}

impl Patterns {
    pub const fn new(text: &'static [&'static str], constants: &'static [Symbol]) -> Patterns {
        Patterns { text, constants, tests: OnceLock::new() }
    }

    #[inline(never)]
    pub fn matches<'a>(&'static self, subjects: &[&'a [Term]]) -> Matches<'a> {
        // Reading may stop a thread for good, so no other is made to wait for it.
        let tests = self.tests.get().unwrap_or_else(|| {
            let tests = self.read();
            self.tests.get_or_init(|| tests)
        });
        let mut parts = Vec::with_capacity(32);
        parts.extend(subjects);
        let choices = vec![Choice { test: 0, parts: parts.len(), length: None }];
        Matches { tests, constants: self.constants, parts, choices }
    }

    #[cold]
    fn read(&self) -> Vec<Test> {
        let (mut tests, mut path) = (Vec::<Test>::new(), Vec::<usize>::new());
        for token in self.text.iter().flat_map(|line| line.split(' ')) {
            let (first, second) = token[1..].split_once(',').unwrap_or((&token[1..], "0"));
            let operands = [first, second].map(|it| it.parse().expect("the compiler wrote it"));
            if token.starts_with('^') {
                tests[path[operands[0] as usize]].otherwise = tests.len() as u32;
                path.truncate(operands[0] as usize);
            } else {
                path.push(tests.len());
                tests.push(Test { letter: token.as_bytes()[0], operands, otherwise: 0 });
            }
        }
        tests
    }
}

impl<'a> Matches<'a> {
    /// Makes a test that has at most one way to hold.
    #[inline]
    fn holds(&mut self, Test { letter, operands: [part, other], .. }: Test) -> bool {
        let (parts, other) = (&mut self.parts, other as usize);
        match (letter, parts[part as usize]) {
            (b'l', [term, rest @ ..]) | (b'r', [rest @ .., term]) => {
                parts.extend([from_ref(term), rest])
            }
            (b'L', terms) if terms.starts_with(parts[other]) => {
                parts.push(&terms[parts[other].len()..])
            }
            (b'R', terms) if terms.ends_with(parts[other]) => {
                parts.push(&terms[..terms.len() - parts[other].len()])
            }
            (b'p', [Br(inner)]) => parts.push(inner),
            (b's', [Sym(_)]) | (b'e', []) => {}
            (b'c', [Sym(symbol)]) => return *symbol == self.constants[other],
            (b'q', terms) => return terms == parts[other],
            _ => return false,
        }
        true
    }

    /// Goes down from the test `next`, unless it comes to a dead end.
    fn follow(&mut self, mut next: usize) -> Option<Match<'a>> {
        loop {
            let (test, parts) = (self.tests[next], self.parts.len());
            let otherwise = (test.otherwise != 0).then_some(test.otherwise as usize);
            if !matches!(test.letter, b'=' | b'o') && !self.holds(test) {
                next = otherwise?;
                continue;
            }
            self.choices.extend(otherwise.map(|test| Choice { test, parts, length: None }));
            match test.letter {
                b'=' => {
                    return Some(Match { sentence: test.operands[0], parts: self.parts.clone() });
                }
                b'o' => {
                    self.choices.push(Choice { test: next, parts, length: Some(0) });
                    return Some(Match { sentence: u32::MAX, parts: Vec::new() });
                }
                _ => next += 1,
            }
        }
    }
}

impl<'a> Iterator for Matches<'a> {
    type Item = Match<'a>;

    #[inline(never)]
    fn next(&mut self) -> Option<Match<'a>> {
        loop {
            let choice = self.choices.pop()?;
            self.parts.truncate(choice.parts);
            let mut next = choice.test;
            if let Some(length) = choice.length {
                let searched = self.parts[self.tests[next].operands[0] as usize];
                let Some((skipped, rest)) = searched.split_at_checked(length) else { continue };
                self.parts.extend([skipped, rest]);
                self.choices.push(Choice { length: Some(length + 1), ..choice });
                next += 1;
            }
            if let Some(found) = self.follow(next) {
                return Some(found);
            }
        }
    }
}

/// Each method but the first gives a part, which must have the form that it asks for.
impl<'a> Match<'a> {
    #[inline]
    pub fn sentence(&self) -> Symbol {
        Symbol::number(self.sentence)
    }

    #[inline(never)]
    pub fn terms(&self, part: usize) -> &'a [Term] {
        self.parts[part]
    }

    #[inline(never)]
    pub fn length(&self, part: usize) -> usize {
        self.parts[part].len()
    }

    #[inline(never)]
    pub fn term(&self, part: usize) -> &'a Term {
        &self.parts[part][0]
    }

    #[inline(never)]
    pub fn symbol(&self, part: usize) -> Symbol {
        let Sym(symbol) = self.term(part) else { unreachable!("it has been tested") };
        *symbol
    }

    /// What the parentheses hold.
    #[inline(never)]
    pub fn inside(&self, part: usize) -> &'a Expr {
        let Br(inner) = self.term(part) else { unreachable!("it has been tested") };
        inner
    }
}

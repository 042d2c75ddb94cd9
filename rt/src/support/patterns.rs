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

use std::iter;
use std::sync::OnceLock;

use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Symbol};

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

/// Where a part lies.
#[derive(Clone, Copy)]
struct Place {
    /// The part whose parentheses hold it. `None` at the top level of a subject.
    within: Option<u32>,
    start: usize,
    length: usize,
}

#[derive(Clone, Copy)]
struct Part<'a> {
    terms: &'a [Term],
    place: Place,
}

impl<'a> Part<'a> {
    fn level(terms: &'a [Term], within: Option<u32>) -> Part<'a> {
        Part { terms, place: Place { within, start: 0, length: terms.len() } }
    }

    #[inline]
    fn split_at(self, length: usize) -> [Part<'a>; 2] {
        let (front, back) = self.terms.split_at(length);
        let part = |terms: &'a [Term], start| Part {
            terms,
            place: Place { start, length: terms.len(), ..self.place },
        };
        [part(front, self.place.start), part(back, self.place.start + length)]
    }
}

/// All the ways in which the sentences match, in Refal's order.
pub struct Matches<'a> {
    tests: &'static [Test],
    constants: &'static [Symbol],
    parts: Vec<Part<'a>>,
    choices: Vec<Choice>,
}

/// One way in which a sentence matches. One that names no sentence comes before each search, so
/// that a library can count its steps. It borrows nothing, so that each variable borrows only its own
/// subject, as after a `match`.
pub struct Match {
    sentence: u32,
    places: Vec<Place>,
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
        parts.extend(subjects.iter().map(|terms| Part::level(terms, None)));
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

impl Matches<'_> {
    /// Makes a test that has at most one way to hold.
    #[inline]
    fn holds(&mut self, Test { letter, operands: [part, other], .. }: Test) -> bool {
        let (parts, other) = (&mut self.parts, other as usize);
        let whole = parts[part as usize];
        match (letter, whole.terms) {
            (b'l', [_, ..]) => parts.extend(whole.split_at(1)),
            (b'r', [rest @ .., _]) => parts.extend(whole.split_at(rest.len()).into_iter().rev()),
            (b'L', terms) if terms.starts_with(parts[other].terms) => {
                parts.push(whole.split_at(parts[other].terms.len())[1])
            }
            (b'R', terms) if terms.ends_with(parts[other].terms) => {
                parts.push(whole.split_at(terms.len() - parts[other].terms.len())[0])
            }
            (b'p', [Br(inner)]) => parts.push(Part::level(inner, Some(part))),
            (b's', [Sym(_)]) | (b'e', []) => {}
            (b'c', [Sym(symbol)]) => return *symbol == self.constants[other],
            (b'q', terms) => return terms == parts[other].terms,
            _ => return false,
        }
        true
    }

    /// Goes down from the test `next`, unless it comes to a dead end.
    fn follow(&mut self, mut next: usize) -> Option<Match> {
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
                    let places = self.parts.iter().map(|part| part.place).collect();
                    return Some(Match { sentence: test.operands[0], places });
                }
                b'o' => {
                    self.choices.push(Choice { test: next, parts, length: Some(0) });
                    return Some(Match { sentence: u32::MAX, places: Vec::new() });
                }
                _ => next += 1,
            }
        }
    }
}

impl Iterator for Matches<'_> {
    type Item = Match;

    #[inline(never)]
    fn next(&mut self) -> Option<Match> {
        loop {
            let choice = self.choices.pop()?;
            self.parts.truncate(choice.parts);
            let mut next = choice.test;
            if let Some(length) = choice.length {
                let searched = self.parts[self.tests[next].operands[0] as usize];
                if length > searched.terms.len() {
                    continue;
                }
                self.parts.extend(searched.split_at(length));
                self.choices.push(Choice { length: Some(length + 1), ..choice });
                next += 1;
            }
            if let Some(found) = self.follow(next) {
                return Some(found);
            }
        }
    }
}

fn inside(term: &Term) -> &Expr {
    if let Br(inner) = term { inner } else { unreachable!("it has been tested") }
}

/// A part must have the form that a method asks for, and lie in that `subject`.
impl Match {
    #[inline]
    pub fn sentence(&self) -> Symbol {
        Symbol::number(self.sentence)
    }

    #[inline(never)]
    pub fn length(&self, part: usize) -> usize {
        self.places[part].length
    }

    #[inline(never)]
    pub fn terms<'a>(&self, part: usize, subject: &'a [Term]) -> &'a [Term] {
        let outer = |place: &Place| place.within.map(|part| self.places[part as usize]);
        let place = self.places[part];
        let parentheses: Vec<Place> = iter::successors(outer(&place), outer).collect();
        let level = parentheses.iter().rfold(subject, |level, place| inside(&level[place.start]));
        &level[place.start..][..place.length]
    }

    #[inline(never)]
    pub fn term<'a>(&self, part: usize, subject: &'a [Term]) -> &'a Term {
        &self.terms(part, subject)[0]
    }

    #[inline(never)]
    pub fn symbol(&self, part: usize, subject: &[Term]) -> Symbol {
        let Sym(symbol) = self.term(part, subject) else { unreachable!("it has been tested") };
        *symbol
    }

    /// What the parentheses hold.
    #[inline(never)]
    pub fn inside<'a>(&self, part: usize, subject: &'a [Term]) -> &'a Expr {
        inside(self.term(part, subject))
    }
}

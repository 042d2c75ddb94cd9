//! A program as the machine holds it: each function a list of operations.
//!
//! It is read from a text in the notation of Refal data, which the compiler writes:
//!
//! ```text
//! module   = ( "file" Bytes|Unicode function* )
//! function = ( "Name" line Entry|Private sentence* )
//! sentence = ( line (pattern) { ',' (result) (pattern) } ending )
//! ending   = '=' (result)  |  ':' (result) line sentence*
//! ```
//!
//! Patterns and results are in metacode, and a call has its line after its name. A mark or a
//! function of Refal-5λ is its reserved name, without quotes.

use std::sync::OnceLock;

use super::compile::compile;
use crate::builtins::table::{Builtin, builtin_for};
use crate::run::site::{Module, Site};
use crate::storage::Term::{Br, Sym};
use crate::storage::{Expr, Symbol, Table};
use crate::values::opaque::source_name;
use crate::values::text::Chars;
use crate::values::vocabulary::name_of;

/// The text of a program's rules, which is read when metacode first needs it.
pub struct RulesText {
    lines: &'static [&'static str],
    rules: OnceLock<Rules>,
}

impl RulesText {
    pub const fn new(lines: &'static [&'static str]) -> RulesText {
        RulesText { lines, rules: OnceLock::new() }
    }

    pub(super) fn rules(&self) -> &Rules {
        self.rules.get_or_init(|| Rules::read(&self.lines.concat(), &[]))
    }
}

pub struct Rules {
    pub(super) functions: Vec<Function>,
    modules: Vec<&'static Module>,
    /// A module's own functions, and under `None` the entries of all.
    scope: Table<(Option<u32>, Symbol), u32>,
    builtins: Table<Symbol, Builtin>,
    text: String,
    /// The first module that `extend` has added. All from there on share its scope.
    shared: u32,
    /// For `extend`: the functions and operations that call each name, and how many functions
    /// have been looked through for those.
    calls: Table<Symbol, Vec<(usize, usize)>>,
    indexed: usize,
}

/// Makes a name mean a function, in one module or else as an entry, whatever the text says.
pub struct Link {
    pub module: Option<usize>,
    pub name: Symbol,
    pub function: usize,
}

pub struct Function {
    /// Its place among the functions of all modules.
    pub index: usize,
    pub name: Symbol,
    pub spelling: &'static str,
    pub line: u32,
    pub(crate) module: u32,
    pub(super) source: &'static Module,
    /// Empty for a function that is not written in Refal.
    pub(super) code: Vec<Op>,
    /// How many parts of expressions its patterns keep track of. The first is the argument.
    pub(super) slots: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Callee {
    Function(u32),
    Builtin(Builtin),
    /// A function of a module that is not at hand.
    Missing(Symbol),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
}

#[repr(u8)]
pub(super) enum Op {
    Test(Test),
    /// Ends the result of a condition or a block, and puts its value in this slot.
    Hold(u32),
    /// The sentences of a block follow, and those around it will not be tried again.
    EnterBlock,
    /// No sentence has matched the value in the slot.
    Fail {
        slot: u32,
        line: u32,
    },
    /// A sentence is chosen: its variables move from the slots to the frame's values.
    Commit(Box<Choice>),
    Symbols(Box<[Symbol]>),
    /// A variable in a condition, by its slot.
    Share(u32),
    /// An s- or t-variable in the final result.
    Term(Use),
    Expr(Use),
    /// Opens parentheses, a call or a condition, which most likely gets `room` terms, unless that
    /// is 0.
    Open {
        room: u32,
    },
    Close,
    Call {
        callee: Callee,
        line: u32,
        is_last: bool,
    },
    Return,
    /// Takes the next step of the plan that `Up` has made, which is the frame's only value.
    Raised,
    /// The evaluation under a guard has come to its end.
    Unguard,
}

/// A variable, by its place among the frame's values.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub index: u32,
    pub is_last: bool,
}

/// A test of what is in the slot `level`, less `left` and `right` terms at its ends.
pub(super) struct Test {
    pub level: u32,
    pub left: u32,
    pub right: u32,
    pub check: Check,
    /// The `Lengthen` of the nearest search, or the start of the next sentence.
    pub on_miss: u32,
    /// The slot of the whole value that the pattern is matched against.
    pub subject: u32,
    pub place: Place,
}

/// A term of a pattern, by numbers in the order of the text.
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// In its function, counting those of blocks.
    pub sentence: u32,
    /// 0 for the sentence's own pattern, and then those of its conditions.
    pub pattern: u32,
    /// At any depth, from 1. For a test that nothing is left, it is that of the parentheses, or 0.
    pub term: u32,
    /// Whether an open variable comes before it, so that it may be tried many times.
    pub is_searched: bool,
}

/// Each number is a slot: the one to fill, or the one with the value of a repeated variable.
#[derive(Clone, Copy)]
pub(super) enum Check {
    Term(Side, TermCheck),
    Empty,
    /// An e-variable takes all that is left.
    Rest(u32),
    SameRest(u32),
    Strip {
        side: Side,
        known: u32,
        rest: u32,
    },
    /// An open e-variable starts empty. Its `Lengthen` comes next, and is jumped over.
    Search(Search),
    Lengthen(Search),
}

#[derive(Clone, Copy)]
pub(super) struct Search {
    pub skipped: u32,
    pub rest: u32,
    /// The holder in this slot is the first that was not in use when the search began.
    pub start: u32,
    /// Whether another search runs within it, so that it can take long with no call.
    pub is_outer: bool,
}

#[derive(Clone, Copy)]
pub(super) enum TermCheck {
    Is(Symbol),
    Symbol(u32),
    Any(u32),
    Parens(u32),
    /// Any parentheses: the test of the mark of named brackets follows.
    Named(u32),
    Same(u32),
}

pub(super) struct Choice {
    /// The line of the sentence.
    pub line: u32,
    pub variables: Vec<Variable>,
    /// Those that the result uses, outermost first.
    pub used: Vec<(u32, Binding)>,
    /// The places among them of the e-variables that are parts of a held expression.
    pub closed: Vec<u32>,
}

#[derive(Clone)]
pub(super) struct Variable {
    pub kind: Symbol,
    pub index: Symbol,
    pub slot: u32,
    pub binding: Binding,
    /// How many parentheses are around it in its pattern.
    pub depth: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    Term,
    Closed,
    Open,
}

impl Function {
    /// Such a function has no line.
    pub(crate) fn is_native(&self) -> bool {
        self.line == 0
    }
}

pub(crate) const MALFORMED: &str = "the compiler writes well-formed rules";

impl Rules {
    pub fn read(text: &str, links: &[Link]) -> Rules {
        let mut rules = Rules {
            functions: Vec::new(),
            modules: Vec::new(),
            scope: Table::default(),
            builtins: Builtin::ALL.iter().map(|it| (it.symbol(), *it)).collect(),
            text: String::new(),
            shared: u32::MAX,
            calls: Table::default(),
            indexed: 0,
        };
        rules.add(text, links);
        rules
    }

    /// Adds modules that share one scope with all others so added. A name that is linked gets its
    /// new meaning in the old functions too, unless it meant a built-in there.
    pub fn extend(&mut self, text: &str, links: &[Link]) {
        for function in &self.functions[self.indexed..] {
            for (at, op) in function.code.iter().enumerate() {
                if let Op::Call {
                    callee: it @ (Callee::Function(_) | Callee::Missing(_)), ..
                } = op
                {
                    self.calls.entry(self.name(*it)).or_default().push((function.index, at));
                }
            }
        }
        self.indexed = self.functions.len();
        self.shared = self.shared.min(self.modules.len() as u32);
        self.add(text, links);
        for &Link { name, .. } in links {
            let mut calls = self.calls.remove(&name).unwrap_or_default();
            // Nothing calls a function that has been replaced.
            calls.retain(|&(index, _)| {
                let Function { module, name, .. } = self.functions[index];
                matches!(self.find(module, name), Some(Callee::Function(it)) if it as usize == index)
            });
            for &(index, at) in &calls {
                let meaning = self.find(self.functions[index].module, name);
                if let Op::Call { callee, .. } = &mut self.functions[index].code[at] {
                    *callee = meaning.unwrap_or(*callee);
                }
            }
            self.calls.insert(name, calls);
        }
    }

    fn add(&mut self, text: &str, links: &[Link]) {
        self.text += text;
        let (text, first) = (parsed(text), self.functions.len());
        for (module, term) in (self.modules.len() as u32..).zip(text.iter()) {
            let [Sym(file), Sym(chars), functions @ ..] = inside(term) else {
                unreachable!("{MALFORMED}")
            };
            let chars = if name_of(*chars) == b"Bytes" { Chars::Bytes } else { Chars::Unicode };
            let source = Module::of_file(text_of(*file), chars);
            self.modules.push(source);
            for function in functions {
                let [Sym(name), line, Sym(linkage), ..] = inside(function) else {
                    unreachable!("{MALFORMED}")
                };
                let (index, name, line) = (self.functions.len(), *name, number(line));
                self.scope.insert((Some(module.min(self.shared)), name), index as u32);
                if name_of(*linkage) == b"Entry" {
                    self.scope.insert((None, name), index as u32);
                }
                let code = Vec::new();
                self.functions.push(Function {
                    index,
                    name,
                    spelling: source_name(text_of(name)),
                    line,
                    module,
                    source,
                    code,
                    slots: 0,
                });
            }
        }
        for &Link { module, name, function } in links {
            let scope = module.map(|module| self.shared.min(module as u32));
            self.scope.insert((scope, name), function as u32);
        }
        for (index, sentences) in (first..).zip(bodies(&text)) {
            if !self.functions[index].is_native() {
                let (code, slots) = compile(self, &self.functions[index], sentences);
                (self.functions[index].code, self.functions[index].slots) = (code, slots);
            }
        }
    }

    pub(crate) fn text(&self) -> Expr {
        parsed(&self.text)
    }

    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// What a name means in a module, to a call and to `Mu`.
    pub(crate) fn find(&self, module: u32, name: Symbol) -> Option<Callee> {
        let scopes = [Some(module.min(self.shared)), None];
        let own = scopes.into_iter().find_map(|scope| self.scope.get(&(scope, name)));
        let builtin = || self.builtins.get(&name).copied().or_else(|| builtin_for(name));
        own.map(|&index| Callee::Function(index)).or_else(|| builtin().map(Callee::Builtin))
    }

    /// The function in whose text `at` is.
    pub(super) fn function_at(&self, at: Site) -> &Function {
        let module = self.modules.iter().position(|module| module.file == at.module.file);
        let module = module.expect("the rules are those of the whole program") as u32;
        let after = self.functions.partition_point(|it| (it.module, it.line) <= (module, at.line));
        let before = self.functions[..after].last().filter(|function| function.module == module);
        before.unwrap_or_else(|| &self.functions[after])
    }
}

fn parsed(text: &str) -> Expr {
    crate::values::notation::read(text, true).expect(MALFORMED)
}

/// The sentences of each function.
pub(crate) fn bodies(
    text: &[crate::storage::Term],
) -> impl Iterator<Item = &[crate::storage::Term]> {
    text.iter().flat_map(|module| &inside(module)[2..]).map(|function| &inside(function)[3..])
}

/// The name of a word that the compiler wrote.
pub(super) fn text_of(word: Symbol) -> &'static str {
    str::from_utf8(name_of(word)).unwrap_or_default()
}

pub(crate) fn inside(term: &crate::storage::Term) -> &[crate::storage::Term] {
    match term {
        Br(inner) => inner,
        Sym(_) => unreachable!("{MALFORMED}"),
    }
}

pub(crate) fn number(term: &crate::storage::Term) -> u32 {
    match term {
        Sym(symbol) => symbol.as_number().expect(MALFORMED),
        Br(_) => unreachable!("{MALFORMED}"),
    }
}

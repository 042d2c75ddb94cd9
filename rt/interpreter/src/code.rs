//! The interpreter's operations. Each number of a register counts from the start of its frame.

use refal_rt::compiler::Builtin;
use refal_rt::compiler::rules::{Callee, Element, Line, Place, Side, Variable};
use refal_rt::{Expr, Symbol, Term};

/// The operation that the outermost frame goes on with.
pub(crate) const HALT: u32 = 0;
/// The operation of the frames of `Up`.
pub(crate) const RAISED: u32 = 1;

pub(crate) struct Bytecode<'r> {
    /// Of all functions.
    pub ops: Vec<Op>,
    /// One for each operation.
    pub lines: Vec<Line<'r>>,
    /// One for each function, unless it is native.
    pub entries: Vec<Option<Entry>>,
    pub patterns: Vec<Pattern<'r>>,
}

/// How a value lies in registers: so many terms, each in its own, and perhaps the rest in one more.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    pub terms: u32,
    pub has_rest: bool,
}

/// A value that patterns are matched against, in the registers from `first` on.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    pub first: u32,
    pub format: Format,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub format: Format,
    pub start: u32,
    /// Where to go with an argument that does not fit the format, which then lies in one register.
    pub misfit: u32,
}

/// A term: a register, or what indices lead to within it. A negative index counts from the end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Path {
    pub register: u32,
    pub inner: [i32; 3],
}

/// The terms in the parentheses at `level`, without so many at either end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Range {
    pub level: Path,
    pub left: u32,
    pub right: u32,
    /// The register of a search: the range ends where the terms in that begin.
    pub before: Option<u32>,
}

/// Where the value of a variable is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Term(Path),
    Terms(Range),
}

/// At least `least` terms, and at most `spare` more.
#[derive(Clone, Copy)]
pub(crate) struct Length {
    pub least: u32,
    pub spare: u32,
}

/// A test names the operation to go on with if it misses. New registers come after all others.
#[repr(u8)]
pub(crate) enum Op {
    Is(Path, Symbol, u32),
    /// The symbols are in those parentheses, from that index on.
    Text(Box<(Path, i32, Vec<Term>)>, u32),
    Symbol(Path, u32),
    /// Each bit is a term in those parentheses that must be a symbol.
    Symbols(Path, u32, u32),
    /// Each bit is a register.
    SymbolRegisters(u32, u32),
    Parens(Path, Length, u32),
    /// Parentheses, or the rest of a subject, that begin with the symbol.
    Tagged(Path, Length, u32, Symbol),
    Length(u32, Length, u32),
    SameTerm(Path, Path, u32),
    Same(Box<[Range; 2]>, u32),
    /// The first range has the second at one end. What is left goes to a new register.
    Strip(Box<[Range; 2]>, Side, u32),
    /// Goes to the first place that may do, and jumps over the `Lengthen` that follows.
    Search(Box<Search>, u32),
    Lengthen(Box<Search>, u32),
    /// Leaves so many registers, and jumps.
    Reset(u32, u32),
    /// Keeps what the report of a failure needs of a condition that has missed, and jumps.
    Note(Box<(usize, Subject)>, u32),
    /// The sentences that have missed no longer matter.
    Forget,
    /// No sentence has matched. These are their first patterns.
    Fail(Box<[usize]>, Subject),

    /// Puts a copy in a new register.
    Bind(Value),
    /// Moves terms out of the parentheses in a register, to new ones. The register keeps what is
    /// left without so many terms at its ends, or else nothing.
    Unpack(u32, Box<[i32]>, Option<[u32; 2]>),
    Release(u32),
    Trim(u32),

    Constant(Term),
    Constants(Box<[Term]>),
    LongConstant(Expr),
    Copy(Path),
    Share(Range),
    Move(u32),
    MoveTerms(u32),
    Open,
    Close,
    /// Ends a condition, and puts its value in new registers.
    Hold(Format, u32),
    Call(Entry),
    TailCall(Entry),
    Arithmetic(Builtin),
    /// Of anything else, and whether it ends its result.
    CallOther(Callee, bool),
    Return,
    /// Takes the next step of a plan. The frame holds that, and the place of the call of `Up`.
    Raised,
    Halt,
}

#[derive(Clone)]
pub(crate) struct Search {
    /// It holds the terms from the present place on.
    pub register: u32,
    /// How many the pattern needs there.
    pub least: u32,
    pub filter: Option<Filter>,
}

/// What the term at a place must have, for the next tests to hold.
#[derive(Clone)]
pub(crate) struct Filter {
    /// Which of the terms in it is tested, if not itself.
    pub inside: Option<u32>,
    /// That is parentheses around all of `wanted`, or else the first term of it.
    pub is_enclosed: bool,
    pub wanted: Wanted,
}

#[derive(Clone)]
pub(crate) enum Wanted {
    Constant(Term),
    Known(Value),
}

/// What it takes to match a pattern again, for the report of a failure.
pub(crate) struct Pattern<'r> {
    pub elements: &'r [Element],
    pub place: Place,
    /// Each variable that it repeats from earlier patterns.
    pub known: Vec<(Variable, Value)>,
}

impl Format {
    /// Any value fits it.
    pub const WHOLE: Format = Format { terms: 0, has_rest: true };

    pub fn registers(self) -> u32 {
        self.terms + u32::from(self.has_rest)
    }
}

impl Path {
    /// Ends the indices.
    pub const END: i32 = i32::MIN;

    pub fn of(register: u32) -> Path {
        Path { register, inner: [Path::END; 3] }
    }

    pub fn depth(self) -> usize {
        self.inner.iter().take_while(|index| **index != Path::END).count()
    }

    pub fn can_go_deeper(self) -> bool {
        self.depth() < self.inner.len()
    }

    pub fn child(mut self, index: i32) -> Path {
        self.inner[self.depth()] = index;
        self
    }

    /// The parentheses around it, and its index there.
    pub fn parent(mut self) -> Option<(Path, i32)> {
        let index = std::mem::replace(&mut self.inner[self.depth().checked_sub(1)?], Path::END);
        Some((self, index))
    }
}

impl Range {
    pub fn whole(level: Path) -> Range {
        Range { level, left: 0, right: 0, before: None }
    }
}

impl Length {
    #[inline(always)]
    pub fn fits(self, terms: &[Term]) -> bool {
        (terms.len() as u32).wrapping_sub(self.least) <= self.spare
    }
}

impl Op {
    /// Where it may jump to.
    pub fn target(&mut self) -> Option<&mut u32> {
        match self {
            Op::Is(.., to) | Op::Text(_, to) | Op::Symbol(_, to) | Op::Symbols(.., to) => Some(to),
            Op::SymbolRegisters(_, to) | Op::Parens(.., to) | Op::Tagged(_, _, to, _) => Some(to),
            Op::Length(.., to) | Op::SameTerm(.., to) | Op::Same(_, to) => Some(to),
            Op::Strip(.., to) | Op::Search(_, to) | Op::Lengthen(_, to) => Some(to),
            Op::Reset(_, to) | Op::Note(_, to) | Op::Hold(_, to) => Some(to),
            _ => None,
        }
    }
}

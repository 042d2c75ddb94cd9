//! Shapes: what an expression is known to look like, as a sequence of holes.

use refal_rt::compiler::Builtin;

use super::node::{Call, Callee, Item};
use super::operation::Operation;
use super::program::{Linkage, Program};
use super::variables::{Hole, Kind, Output, Vars};

/// The most holes that a format has; the runtime's tuples go no further.
pub const MAX_HOLES: usize = 12;

/// Gives the shapes of expressions in one function.
#[derive(Clone, Copy)]
pub struct Shapes<'a> {
    pub program: &'a Program,
    pub vars: &'a Vars,
}

/// What is known of an operand, or of the value of arithmetic, if the call succeeds.
#[derive(Clone, Copy, PartialEq)]
enum Number {
    Digit,
    /// A symbol, which may be a sign.
    Symbol,
    /// One or more macrodigits.
    Natural,
}

impl Shapes<'_> {
    /// The shape of `items`, with at most one `Expr`.
    pub fn of(&self, items: &[Item]) -> Output {
        let mut holes = Vec::new();
        for item in items {
            match item {
                Item::Symbol(_) => holes.push(Hole::Symbol),
                Item::Var(var) => holes.push(self.vars.kind(*var).hole()),
                Item::Parens(inner) if self.never_returns(inner) => return Output::Never,
                Item::Parens(_) => holes.push(Hole::Parens),
                Item::Call(call) => match self.of_call(call) {
                    Output::Format(format) if !self.never_returns(&call.arg) => {
                        holes.extend(format)
                    }
                    _ => return Output::Never,
                },
            }
        }
        Output::Format(normalised(holes))
    }

    pub fn never_returns(&self, items: &[Item]) -> bool {
        self.first_endless_call(items).is_some()
    }

    /// The first call that does not return.
    pub fn first_endless_call<'a>(&self, items: &'a [Item]) -> Option<&'a Call> {
        items.iter().find_map(|item| match item {
            Item::Symbol(_) | Item::Var(_) => None,
            Item::Parens(inner) => self.first_endless_call(inner),
            Item::Call(call) => self.first_endless_call(&call.arg).or_else(|| {
                let is_endless = match call.callee {
                    Callee::Function(id) => self.program[id].output == Output::Never,
                    callee => callee == Callee::Builtin(Builtin::Exit),
                };
                is_endless.then_some(&**call)
            }),
        })
    }

    /// The output format of the callee, for this argument.
    pub fn of_call(&self, call: &Call) -> Output {
        use Builtin as B;
        let builtin = match call.callee {
            Callee::Function(id) if self.program[id].linkage == Linkage::Forked => {
                return Output::Format(Vec::new());
            }
            Callee::Function(id) => return self.program[id].output.clone(),
            Callee::Operation(operation) => {
                use Operation as O;
                return Output::Format(match operation {
                    O::MuAt => Vec::new(),
                    O::MuName | O::MayFork => vec![Hole::Symbol],
                    O::MuBuiltin | O::UpPlan | O::Join => vec![Hole::Expr],
                    O::Defer | O::DeferPlain | O::Assemble => vec![Hole::Expr],
                    O::ToText | O::FromText => vec![Hole::Expr],
                    O::Build(_) => vec![Hole::Term],
                });
            }
            Callee::Builtin(builtin) => builtin,
        };
        Output::Format(match builtin {
            B::Exit => return Output::Never,
            B::Div | B::Mod if self.number(call) == Some(Number::Digit) => vec![Hole::Symbol],
            B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Numb | B::Dg | B::Cp => {
                vec![Hole::SmallExpr]
            }
            B::Divmod => vec![Hole::Parens, Hole::SmallExpr],
            B::Type => {
                vec![Hole::Symbol, Hole::Symbol, self.single(&call.arg).unwrap_or(Hole::Expr)]
            }
            B::Ord | B::Chr | B::Upper | B::Lower
                if self.single(&call.arg) == Some(Hole::Symbol) =>
            {
                vec![Hole::Symbol]
            }
            B::Lenw | B::Implode => vec![Hole::Symbol, Hole::Expr],
            B::TreeGet => vec![Hole::Term],
            B::TreePut => vec![Hole::Symbol, Hole::Term],
            B::First | B::Last => vec![Hole::Parens, Hole::Expr],
            B::Compare | B::ImplodeExt | B::Step | B::ExistFile | B::System => vec![Hole::Symbol],
            B::GetPid | B::GetPpid | B::SizeOf | B::RandomDigit => vec![Hole::Symbol],
            B::TermOrder | B::TermHash | B::FreeChannel => vec![Hole::Symbol],
            B::Br | B::Rp | B::Prout | B::Putout | B::Write | B::Open | B::Close | B::DeSysfun => {
                Vec::new()
            }
            _ => vec![Hole::Expr],
        })
    }

    /// `Symbol` or `Term`, if `items` are one item that is certainly that.
    pub fn single(&self, items: &[Item]) -> Option<Hole> {
        match items {
            [Item::Symbol(_)] => Some(Hole::Symbol),
            [Item::Var(var)] => Some(self.vars.kind(*var).hole()).filter(|hole| hole.is_one_term()),
            [Item::Call(call)] => {
                (self.of_call(call) == Output::Format(vec![Hole::Symbol])).then_some(Hole::Symbol)
            }
            _ => None,
        }
    }

    fn operand(&self, item: &Item) -> Option<Number> {
        match item {
            Item::Symbol(symbol) if symbol.as_number().is_some() => Some(Number::Digit),
            Item::Symbol(_) => Some(Number::Symbol),
            Item::Var(var) => (self.vars.kind(*var) == Kind::Symbol).then_some(Number::Symbol),
            Item::Parens(_) => None,
            Item::Call(call) => match call.callee {
                Callee::Builtin(Builtin::Add | Builtin::Mul | Builtin::Div | Builtin::Mod) => {
                    self.number(call)
                }
                _ => self.single(std::slice::from_ref(item)).map(|_| Number::Symbol),
            },
        }
    }

    /// The value of `Add`, `Mul`, `Div` or `Mod`, if no operand can be negative.
    fn number(&self, call: &Call) -> Option<Number> {
        let [first, second] = &call.arg[..] else { return None };
        let second = self.operand(second)?;
        // Without parentheses the first operand is one macrodigit, and the rest joins the second.
        let first_is_long = match first {
            Item::Parens(inner) if inner.len() == 1 => self.operand(&inner[0])? == Number::Natural,
            _ if (self.operand(first)?, second) == (Number::Symbol, Number::Natural) => {
                return None;
            }
            _ => false,
        };
        let is_digit = match call.callee {
            Callee::Builtin(Builtin::Div) => !first_is_long,
            Callee::Builtin(Builtin::Mod) => !first_is_long || second != Number::Natural,
            _ => false,
        };
        Some(if is_digit { Number::Digit } else { Number::Natural })
    }
}

/// Merges all from the first `Expr` to the last into one, and so too what exceeds `MAX_HOLES`.
pub fn normalised(mut holes: Vec<Hole>) -> Vec<Hole> {
    let is_open = |hole: &Hole| *hole == Hole::Expr;
    if let (Some(first), Some(last)) =
        (holes.iter().position(is_open), holes.iter().rposition(is_open))
    {
        holes.drain(first..last);
    }
    if holes.len() <= MAX_HOLES {
        return holes;
    }
    let (left, right) = ends(&holes);
    let left = left.min(MAX_HOLES / 2);
    let right = if holes.contains(&Hole::Expr) { right.min(MAX_HOLES - 1 - left) } else { 0 };
    [&holes[..left], &[Hole::Expr], &holes[holes.len() - right..]].concat()
}

/// How many holes lie before the `Expr`, and after it. Without one, all do both.
pub fn ends(holes: &[Hole]) -> (usize, usize) {
    match holes.iter().position(|hole| *hole == Hole::Expr) {
        Some(open) => (open, holes.len() - open - 1),
        None => (holes.len(), holes.len()),
    }
}

impl Callee {
    /// Whether it writes its argument out, and does nothing else with it.
    pub fn prints(self) -> bool {
        matches!(self, Callee::Builtin(Builtin::Prout | Builtin::Putout | Builtin::Write))
    }

    pub fn gives_number(self) -> bool {
        use Builtin as B;
        matches!(self, Callee::Builtin(B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Numb))
    }
}

impl Hole {
    /// The most specific hole that takes the values of both.
    fn joined(self, other: Hole) -> Hole {
        match (self, other) {
            _ if self == other => self,
            (Hole::SmallExpr, _) | (_, Hole::SmallExpr) => Hole::SmallExpr,
            _ => Hole::Term,
        }
    }

    /// Whether this hole takes every value of `other`.
    pub fn takes(self, other: Hole) -> bool {
        other != Hole::Expr && self.joined(other) == self
    }
}

/// Whether the holes of `shape` can be distributed over those of `format`, with no test.
pub fn fits(shape: &[Hole], format: &[Hole]) -> bool {
    let takes = |(hole, other): (&Hole, &Hole)| hole.takes(*other);
    if !format.contains(&Hole::Expr) {
        return shape.len() == format.len() && format.iter().zip(shape).all(takes);
    }
    let (left, right) = ends(format);
    left + right <= shape.len()
        && format[..left].iter().zip(shape).all(takes)
        && format[left + 1..].iter().rev().zip(shape.iter().rev()).all(takes)
}

/// Whether a value of `shape` has `format` only if each of its parts is the symbol or term for one
/// hole. A part that is longer then leaves a term over, unless another is empty.
pub fn fits_only_in_place(
    shape: &[Hole],
    format: &[Hole],
    is_something: impl Fn(usize) -> bool,
) -> bool {
    let may_be = |(hole, part): (&Hole, &Hole)| match hole {
        Hole::Symbol => matches!(part, Hole::Symbol | Hole::Term | Hole::SmallExpr),
        Hole::Term => *part != Hole::Expr,
        Hole::Parens => *part == Hole::Parens,
        Hole::SmallExpr | Hole::Expr => false,
    };
    let mut uncertain = (0..shape.len()).filter(|at| shape[*at] == Hole::SmallExpr);
    shape.len() == format.len()
        && format.iter().zip(shape).all(may_be)
        && (uncertain.clone().count() < 2 || uncertain.all(is_something))
}

/// How many parts at each end of `shape` are one term, in the place of a hole of `format` for one.
pub fn placed_ends(shape: &[Hole], format: &[Hole]) -> (usize, usize) {
    let are_terms = |(a, b): &(&Hole, &Hole)| a.is_one_term() && b.is_one_term();
    let left = shape.iter().zip(format).take_while(are_terms).count();
    let from_right = shape[left..].iter().rev().zip(format[left..].iter().rev());
    (left, from_right.take_while(are_terms).count())
}

/// The same, and more from the left where parentheses follow numbers. A number of several symbols
/// would put a symbol in their hole.
pub fn placed_past_numbers(
    shape: &[Hole],
    format: &[Hole],
    is_number: impl Fn(usize) -> bool,
) -> (usize, usize) {
    let mut start = 0;
    loop {
        let (left, right) = placed_ends(&shape[start..], &format[start..]);
        let is_symbols = |&at: &usize| {
            matches!(format[at], Hole::Symbol | Hole::Term)
                && (shape[at] == Hole::Symbol || is_number(at))
        };
        let next = (start + left..shape.len().min(format.len())).find(|at| !is_symbols(at));
        match next.filter(|&at| [shape[at], format[at]] == [Hole::Parens; 2]) {
            Some(parens) => start = parens + 1,
            None => return (start + left, right),
        }
    }
}

/// `false` only if no value of `shape` has `format`.
pub fn may_fit(shape: &[Hole], format: &[Hole]) -> bool {
    let terms = |holes: &[Hole]| holes.iter().filter(|hole| hole.is_one_term()).count();
    let has_room = |a: &[Hole], b: &[Hole]| terms(a) < a.len() || terms(b) <= a.len();
    let are_terms = |(a, b): &(&Hole, &Hole)| a.is_one_term() && b.is_one_term();
    let from_left = shape.iter().zip(format).take_while(are_terms);
    let from_right = shape.iter().rev().zip(format.iter().rev()).take_while(are_terms);
    has_room(shape, format)
        && has_room(format, shape)
        && from_left.chain(from_right).all(|(a, b)| a.takes(*b) || b.takes(*a))
}

/// The most informative format that all of `shapes`, of which there is at least one, fit.
pub fn generalise(shapes: &[Vec<Hole>]) -> Vec<Hole> {
    let column = |place: &dyn Fn(&[Hole]) -> Hole| {
        shapes.iter().map(|shape| place(shape)).reduce(Hole::joined).unwrap_or(Hole::Term)
    };
    let closed = || shapes.iter().filter(|shape| !shape.contains(&Hole::Expr));
    let shortest = closed().map(Vec::len).min().unwrap_or(usize::MAX);
    if closed().filter(|shape| shape.len() == shortest).count() == shapes.len() {
        return (0..shortest).map(|at| column(&|shape| shape[at])).collect();
    }
    let most_left = shapes.iter().map(|shape| ends(shape).0).min().unwrap_or(0);
    let most_right = shapes.iter().map(|shape| ends(shape).1).min().unwrap_or(0);
    let candidates = (0..=most_left).map(|left| {
        let right = most_right.min(shortest - left).min((MAX_HOLES - 1).saturating_sub(left));
        let before = (0..left).map(|at| column(&|shape| shape[at]));
        let after = (1..=right).rev().map(|back| column(&|shape| shape[shape.len() - back]));
        before.chain([Hole::Expr]).chain(after).collect::<Vec<Hole>>()
    });
    let worth = |hole: &Hole| match hole {
        Hole::Symbol | Hole::Parens => 4,
        Hole::Term => 3,
        Hole::SmallExpr => 2,
        Hole::Expr => 0,
    };
    let best = candidates
        .filter(|format| format.len() <= MAX_HOLES)
        .max_by_key(|format| format.iter().map(worth).sum::<u32>());
    best.unwrap_or_else(|| vec![Hole::Expr])
}

/// The items for each hole: one each, and all that are left for the open one.
pub fn dealt<'a, T>(format: &[Hole], items: &'a [T]) -> Vec<&'a [T]> {
    let (left, right) = ends(format);
    let mut parts: Vec<&[T]> = items.chunks(1).collect();
    if left < format.len() {
        parts.splice(left..items.len() - right, [&items[left..items.len() - right]]);
    }
    parts
}

/// What stands in the place of a one-term hole of `format`, among `parts` that fit it.
pub fn part_at<T: Copy>(format: &[Hole], place: usize, parts: &[T]) -> T {
    parts[if place < ends(format).0 { place } else { parts.len() - (format.len() - place) }]
}

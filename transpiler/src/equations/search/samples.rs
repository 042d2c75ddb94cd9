//! The constants that are tried for a variable which a built-in needs, and plain instances.

use refal_rt::Symbol;
use refal_rt::compiler::{Builtin, intern, is_reserved};

use crate::equations::driving::{Definitions, Goal};
use crate::equations::terms::{Head, Kind, Term, Terms, add_new, for_each, substituted, vars};
use crate::graph::purity::is_pure;
use crate::graph::{Callee, Function, Linkage};

/// So many of a program's numbers are also tried in sums, differences and quotients.
const MAX_COMBINED: usize = 6;
const MAX_CONSTANTS: usize = 200;

pub struct Samples {
    /// All other macrodigits follow these.
    numbers: Vec<Symbol>,
    symbols: Vec<Symbol>,
    functions: Vec<Symbol>,
}

/// Which of them are tried.
#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    /// No greater one can be a solution.
    UpTo(u32),
    Numbers,
    Symbols,
    Functions,
}

impl Choice {
    /// For a variable in `call`, which is in `goal`.
    pub fn of(call: &Term, goal: &Goal) -> Choice {
        use Builtin as B;
        let Some(Head { callee: Callee::Builtin(builtin), .. }) = call.head() else {
            return Choice::Symbols;
        };
        let mut sides = goal.equal.iter().flat_map(|(a, b)| [(a, b), (b, a)]);
        let value = sides.find_map(|(own, other)| match other[..] {
            [Term::Symbol(value)] if own == call.alone() => value.as_number(),
            _ => None,
        });
        let has_digits = matches!(call.inner(), [a, b] if a.kind().max(b.kind()) == Kind::Symbol);
        match (builtin, value.filter(|_| has_digits)) {
            (B::Add, Some(most)) | (B::Mul, Some(most @ 1..)) => Choice::UpTo(most),
            (B::Mu | B::Residue, _) => Choice::Functions,
            (B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Divmod | B::Compare, _) => {
                Choice::Numbers
            }
            (B::Symb | B::Chr | B::First | B::Last, _) => Choice::Numbers,
            _ => Choice::Symbols,
        }
    }
}

impl Samples {
    pub fn new(definitions: &Definitions) -> Samples {
        let constants = definitions.symbols.iter().copied().filter(|it| !is_reserved(*it));
        let constants = Vec::from_iter(constants.take(MAX_CONSTANTS));
        let own = Vec::from_iter(constants.iter().filter_map(|it| it.as_number()));
        let near = own.iter().flat_map(|it| [it.checked_add(1), it.checked_sub(1)]);
        let few = &own[..own.len().min(MAX_COMBINED)];
        let pairs = few.iter().flat_map(|a| few.iter().map(move |b| (*a, *b)));
        let combined =
            pairs.flat_map(|(a, b)| [a.checked_sub(b), a.checked_div(b), a.checked_add(b)]);
        let numbers = own.iter().copied().chain(near.chain(combined).flatten()).map(Symbol::number);
        let first = [0, 1, 2, u32::MAX].map(Symbol::number).into_iter().chain([Symbol::char('-')]);
        let numbers = first.chain(numbers).chain([Symbol::char('+')]);

        let usual = "aA0 ".chars().map(Symbol::char).chain([0, 1].map(Symbol::number));
        let usual = usual.chain(intern(b"A").ok());
        let symbols = constants.iter().copied().chain(usual).chain((' '..='~').map(Symbol::char));

        let program = &definitions.program;
        let is_named = |it: &&Function| {
            matches!(it.linkage, Linkage::Entry | Linkage::Private) && !it.name.contains(['(', '.'])
        };
        let functions = program.functions.iter().filter(is_named).map(|it| it.word());
        let builtins = Builtin::ALL.iter().filter(|it| is_pure(**it));
        let functions =
            functions.chain(builtins.filter_map(|it| intern(it.name().as_bytes()).ok()));
        Samples {
            numbers: distinct(numbers),
            symbols: distinct(symbols),
            functions: distinct(functions),
        }
    }

    /// Each `place` has another. `Some(None)` is one that is left out, and `None` the end.
    pub fn get(&self, choice: Choice, place: usize) -> Option<Option<Symbol>> {
        let number = |place: usize| u32::try_from(place).ok().map(Symbol::number);
        match choice {
            Choice::UpTo(most) => number(place).filter(|_| place <= most as usize).map(Some),
            Choice::Numbers if place >= self.numbers.len() => {
                let number = number(place - self.numbers.len())?;
                Some((!self.numbers.contains(&number)).then_some(number))
            }
            Choice::Numbers => Some(Some(self.numbers[place])),
            Choice::Symbols => self.symbols.get(place).copied().map(Some),
            Choice::Functions => self.functions.get(place).copied().map(Some),
        }
    }
}

fn distinct(symbols: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut all = Vec::new();
    symbols.for_each(|symbol| add_new(&mut all, symbol));
    all
}

/// The goal's origin, with a word for each variable that no other has, and that is not in the goal
/// or the program. So it meets every restriction, and unlike expressions stay unlike.
pub fn instance(goal: &Goal, definitions: &Definitions) -> Terms {
    let mut taken = definitions.symbols.clone();
    for part in goal.parts().chain(goal.unequal.iter().flat_map(|(a, b)| [&a[..], b])) {
        for_each(part, &mut |term| {
            if let Term::Symbol(symbol) = term {
                taken.push(*symbol);
            }
        });
    }
    let name = |place: usize| {
        let (letter, round) = (char::from(b'A' + (place % 26) as u8), place / 26);
        if round == 0 { letter.to_string() } else { format!("{letter}{round}") }
    };
    let words = (0..).filter_map(|place| intern(name(place).as_bytes()).ok());
    let words = words.filter(|word| !taken.contains(word)).map(|word| vec![Term::Symbol(word)]);
    substituted(&goal.origin, &Vec::from_iter(vars(&goal.origin).into_iter().zip(words)))
}

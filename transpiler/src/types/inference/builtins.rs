//! What the built-ins give for the arguments that they get.

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;

use super::code::Tag;
use super::contexts::Context;
use super::formats::Builtins;
use super::solver::{Maker, Visit};
use crate::types::grammar::Grammar;
use crate::types::rows::{Item, Row, Type};
use crate::types::terms::{Atom, Sorts, Terms};

/// The characters that `Type` may give for a first term of these sorts.
const CLASSES: [(Sorts, &str, &str); 4] = [
    (Sorts::CHAR, "LDPO", "ul0"),
    (Sorts::POSITIVE, "N", "0"),
    (Sorts::WORD, "WF", "iqg"),
    (Sorts::BRACKET, "BF", "0ac"),
];

impl Visit<'_, '_> {
    pub fn builtin(&mut self, builtin: Builtin, place: usize, argument: &Type) -> Type {
        use Builtin as B;
        let builtins = self.solver.builtins.clone();
        // Alone, what follows a failing call is analysed too, so that it can be checked.
        let (format, may_fail) = (builtins.formats.get(&builtin), self.context != Context::Alone);
        let grammar = self.grammar();
        if may_fail && format.is_some_and(|format| !grammar.meets(argument, &format.argument)) {
            return Type::never();
        }
        let usual = || format.map_or_else(Type::any, |format| format.result.clone());
        let (front, back) = match builtin {
            B::Exit | B::Stop => return Type::never(),
            B::Up | B::EvMet => return self.unknown_call(),
            B::Dg | B::Cp => return self.dig(argument),
            B::Br | B::Rp => {
                self.bury(argument);
                return usual();
            }
            B::Print => return argument.clone(),
            B::TermOrder => return builtins.formats[&B::Compare].result.clone(),
            B::TermHash | B::FreeChannel => return builtins.formats[&B::Step].result.clone(),
            B::SplitBlanks | B::SplitSymbol => {
                let (terms, may_be_empty) = (grammar.terms_in(argument), builtin == B::SplitSymbol);
                let part = [Item::one(terms), Item::many(terms)];
                let part = grammar.row_of(&part[usize::from(may_be_empty)..]).into();
                let part = self.parens(Maker::Call(place), Tag::None, &part);
                let parts = self.grammar().terms_in(&part);
                let parts = [Item::one(parts), Item::many(parts)];
                return self.grammar().row_of(&parts[usize::from(!may_be_empty)..]).into();
            }
            B::SortAlong => {
                let items = builtins.rest(grammar, argument);
                let terms = grammar.terms_in(&items);
                return grammar.list(terms);
            }
            B::Put => return builtins.rest(grammar, argument),
            B::Add | B::Sub | B::Mul | B::Div | B::Mod => {
                return arithmetic(grammar, builtin, argument);
            }
            B::Ord | B::Chr | B::Upper | B::Lower => return converted(grammar, builtin, argument),
            B::Type => return classified(grammar, &builtins, argument),
            B::Lenw => (grammar.term(Terms::NUMBER), argument.clone()),
            B::TreeGet => return grammar.term(Terms::ANY),
            B::TreePut => (grammar.term(Terms::NUMBER), grammar.term(Terms::ANY)),
            B::Implode => {
                let (word, [_, rest]) =
                    (grammar.term(Terms::WORD), builtins.halves(grammar, argument));
                let zero = grammar.literal([Symbol::number(0)]);
                return grammar
                    .concatenation(&word, &rest)
                    .or(&grammar.concatenation(&zero, argument));
            }
            B::First | B::Last | B::Divmod => {
                let rest = builtins.rest(grammar, argument);
                let [inside, after] = match builtin {
                    B::Divmod => [B::Div, B::Mod].map(|it| arithmetic(grammar, it, argument)),
                    _ => builtins.halves(grammar, &rest),
                };
                (self.parens(Maker::Call(place), Tag::None, &inside), after)
            }
            _ => return usual(),
        };
        self.grammar().concatenation(&front, &back)
    }
}

/// The value of one of the five operations: how long it can be, and whether it can be negative.
fn arithmetic(grammar: &mut Grammar, builtin: Builtin, argument: &Type) -> Type {
    let rows: Vec<_> = argument.rows().iter().map(|row| grammar.items(*row)).collect();
    let outer = grammar.terms_in(argument);
    let brackets = grammar.filter(outer, Sorts::BRACKET, |it, atom| it.is_brackets(atom));
    let inside = grammar.contents_of(brackets);
    let inner = grammar.terms_in(&inside);
    let has_length =
        |items: &[Item], length| items.len() == length && items.iter().all(|it| !it.is_many);
    let is_second_short = rows.iter().all(|items| has_length(items, 2));
    let is_short =
        is_second_short && inside.rows().iter().all(|row| has_length(&grammar.items(*row), 1));
    let has = |terms, symbol| grammar.has_symbol(terms, symbol);
    let counts_down = is_short
        && !has(inner, Symbol::number(0))
        && rows.iter().all(|items| {
            !has(items[0].terms, Symbol::number(0))
                && grammar.constant(items[1].terms) == Some(Symbol::number(1))
        });
    let has_sign = !is_short && [outer, inner].iter().any(|terms| has(*terms, Symbol::char('-')));
    let (is_one_digit, may_be_negative) = match builtin {
        Builtin::Sub => (is_short, !counts_down),
        Builtin::Div => (is_short, has_sign),
        Builtin::Mod => (is_second_short, has_sign),
        _ => (false, has_sign),
    };
    let digits = [Item::one(Terms::NUMBER), Item::many(Terms::NUMBER)];
    let digits = &digits[..if is_one_digit { 1 } else { 2 }];
    let minus = [Item::one(grammar.only(Symbol::char('-')))];
    let signs = [&[][..], &minus].into_iter().take(1 + usize::from(may_be_negative));
    signs.map(|sign| grammar.row_of(&[sign, digits].concat())).collect()
}

/// The value of a built-in that changes the symbols of one sort, at any depth.
fn converted(grammar: &mut Grammar, builtin: Builtin, argument: &Type) -> Type {
    let (from, to) = match builtin {
        Builtin::Ord => (Sorts::CHAR, Terms::NUMBER),
        Builtin::Chr => (Sorts::POSITIVE, Terms::CHAR),
        _ => (Sorts::CHAR, Terms::CHAR),
    };
    let opened = Sorts::PARENS | Sorts::NAMED;
    let convert = |grammar: &mut Grammar, item: &Item| {
        let kept = only_of(grammar, item.terms, Sorts::ALL.without(from | opened));
        let brackets = grammar.set_of(grammar.outline(item.terms).sorts & opened, Vec::new());
        let changed = if grammar.has_any(item.terms, from) { to } else { Terms::NONE };
        Item { terms: grammar.all_of(&[kept, brackets, changed].map(Item::one)), ..*item }
    };
    let row = |row: &Row| {
        let items: Vec<Item> =
            grammar.items(*row).iter().map(|item| convert(grammar, item)).collect();
        grammar.row_of(&items)
    };
    argument.rows().iter().map(row).collect()
}

/// Zero counts as positive.
fn only_of(grammar: &mut Grammar, terms: Terms, sorts: Sorts) -> Terms {
    grammar.filter(terms, sorts, |it, atom| {
        sorts.meets(if atom == Atom::ZERO { Sorts::POSITIVE } else { it.sort(atom) })
    })
}

/// The value of `Type`.
fn classified(grammar: &mut Grammar, builtins: &Builtins, argument: &Type) -> Type {
    let mut value = Type::never();
    if grammar.meets(argument, &Row::EMPTY.into()) {
        value = grammar.literal("*0".chars().map(Symbol::char));
    }
    let Some((first, rest)) = builtins.first_and_rest(grammar, argument.rows()) else {
        return value;
    };
    for (sorts, classes, subclasses) in CLASSES {
        let [class, subclass] = [classes, subclasses].map(|letters| {
            let sets: Vec<_> =
                letters.chars().map(|it| Item::one(grammar.only(Symbol::char(it)))).collect();
            grammar.all_of(&sets)
        });
        let first = only_of(grammar, first, sorts);
        if first != Terms::NONE {
            let start = grammar.row_of(&[class, subclass, first].map(Item::one));
            value = value.or(&grammar.concatenation(&start.into(), &rest));
        }
    }
    value
}

//! Spells symbols, sorts and rows.

use refal_rt::compiler::{Class, class};
use refal_rt::{Expr, Symbol, Term};

use crate::types::grammar::Grammar;
use crate::types::rows::{Item, Type};
use crate::types::terms::{Atom, Sorts, Terms};

const SORTS: [(Sorts, &str); 8] = [
    (Sorts::ALL, "t.ANY"),
    (Sorts::SYMBOL, "s.ANY"),
    (Sorts::CHAR, "s.CHAR"),
    (Sorts::POSITIVE, "s.NUMBER"),
    (Sorts::WORD, "s.WORD"),
    (Sorts::CLOSURE, "s.ANY"),
    (Sorts::PARENS, "(e.ANY)"),
    (Sorts::NAMED, "[e.ANY]"),
];

/// The alternatives of a set that are no brackets of the program.
pub fn plain_alternatives(grammar: &Grammar, terms: Terms) -> Vec<String> {
    let (set, mut names) = (grammar.set(terms), Vec::new());
    let mut left = set.sorts;
    // Without marks there are none of these two, and only the top has them.
    if !grammar.has_marks {
        left = left.without(Sorts::CLOSURE | Sorts::NAMED);
        let plain = Sorts::SYMBOL.without(Sorts::CLOSURE);
        if plain.is_within(left) {
            left = if left.meets(Sorts::PARENS) { Sorts::ALL } else { Sorts::SYMBOL };
        }
    }
    for (sorts, name) in SORTS {
        if sorts.is_within(left) {
            names.push(name.into());
            left = left.without(sorts);
        }
    }
    let atoms =
        set.atoms.iter().filter(|it| **it != Atom::ZERO || !set.sorts.meets(Sorts::POSITIVE));
    names.extend(atoms.filter_map(|atom| grammar.symbol(*atom)).map(|it| format!("{it:?}")));
    names
}

pub fn as_one(alternatives: &[String]) -> String {
    match alternatives {
        [only] => only.clone(),
        _ => format!("{{{}}}", alternatives.join(" | ")),
    }
}

/// The alternatives of a type. `spell` gives those of a set.
pub fn alternatives(
    grammar: &Grammar,
    value: &Type,
    spell: &mut dyn FnMut(Terms) -> Vec<String>,
) -> Vec<String> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    for row in value.rows() {
        let items = grammar.items(*row);
        match items[..] {
            [Item { terms, is_many: false }]
                if value.rows().iter().all(|it| !grammar.items(*it).is_empty()) =>
            {
                rows.extend(spell(terms).into_iter().map(|it| vec![it]))
            }
            _ => rows.push(parts(grammar, &items, spell)),
        }
    }
    rows.sort_by_key(Vec::len);
    let mut joined: Vec<Vec<String>> = Vec::new();
    for row in rows {
        match (0..joined.len()).find_map(|at| Some((at, with_option(&joined[at], &row)?))) {
            Some((at, both)) => joined[at] = both,
            None if joined.contains(&row) => {}
            None => joined.push(row),
        }
    }
    let text = |row: Vec<String>| {
        let signed = ["'-'? s.NUMBER+", "'-'* s.NUMBER+"].iter();
        signed.fold(row.join(" "), |text, signed| text.replace(signed, "e.INTEGER"))
    };
    joined.into_iter().map(text).collect()
}

/// One row for both, if `long` is `short` with one more part.
fn with_option(short: &[String], long: &[String]) -> Option<Vec<String>> {
    let at = short.iter().zip(long).take_while(|(a, b)| a == b).count();
    if long.len() != short.len() + 1 || long[at + 1..] != short[at..] {
        return None;
    }
    let mut both = long.to_vec();
    both[at] = match long[at].strip_suffix('+') {
        Some(once) => format!("{once}*"),
        None if long[at].ends_with(['*', '?']) || long[at] == "e.ANY" => long[at].clone(),
        None => format!("{}?", long[at]),
    };
    Some(both)
}

fn parts(
    grammar: &Grammar,
    mut items: &[Item],
    spell: &mut dyn FnMut(Terms) -> Vec<String>,
) -> Vec<String> {
    let letter = |item: &Item| {
        let is_char = |it: &Symbol| matches!(class(*it), Class::Char(_) | Class::Byte(_));
        grammar.constant(item.terms).filter(|it| !item.is_many && is_char(it))
    };
    let mut parts = Vec::new();
    while let [first, rest @ ..] = items {
        let text: Expr = items.iter().map_while(letter).map(Term::Sym).collect();
        if text.len() > 1 {
            parts.push(format!("{text:?}"));
            items = &items[text.len()..];
            continue;
        }
        let one = as_one(&spell(first.terms));
        let is_several = !first.is_many && rest.first() == Some(&Item::many(first.terms));
        parts.push(match (is_several, first.is_many) {
            (true, _) => one + "+",
            (_, true) if one == "t.ANY" => "e.ANY".into(),
            (_, true) => one + "*",
            _ => one,
        });
        items = &rest[usize::from(is_several)..];
    }
    parts
}

//! The values that are a little simpler than those of a counterexample.

use super::super::own::{as_integer, integer_term};
use super::grammar::Sorts;
use super::values::{for_each_term, nth};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Symbol};

/// How many of the first symbols of each sort say no more than their sort.
const PLAIN: usize = 3;

/// Offers simpler values to `takes`, the shorter ones first, until it takes some.
pub(super) fn find_simpler(
    values: &[Expr],
    takes: &mut dyn FnMut(&[Expr]) -> bool,
) -> Option<Vec<Expr>> {
    let (mut taken, mut symbols) = (None, Vec::new());
    let mut offer = |values: Vec<Expr>| takes(&values).then(|| taken = Some(values)).is_some();
    for value in values {
        for_each_term(value, &mut |term| {
            symbols.extend(term.as_symbol().filter(|symbol| !symbols.contains(symbol)))
        });
    }
    let in_each = |changes: Changes, offer: &mut dyn FnMut(Vec<Expr>) -> bool| {
        (0..values.len()).any(|at| {
            anywhere(&values[at], changes, &mut |value| {
                offer([&values[..at], &[value], &values[at + 1..]].concat())
            })
        })
    };
    // Equal symbols change together first, since the mistake may need them to be equal.
    let _ = in_each(shorter, &mut offer)
        || symbols.iter().any(|&old| {
            let of_first_sort = Some(symbols[0]).filter(|it| Sorts::of(*it) != Sorts::of(old));
            (of_first_sort.into_iter().chain(simpler(old)))
                .any(|new| offer(mapped(values, &|term| (*term == Sym(old)).then_some(Sym(new)))))
        })
        || in_each(with_a_simpler_term, &mut offer);
    taken
}

/// The values with another sort for their plain symbols and empty parentheses, if they have any.
pub(super) fn recast(values: &[Expr], sort: Sorts) -> Option<Vec<Expr>> {
    let index = |term: &Term| match term {
        Sym(symbol) => (0..PLAIN).find(|index| nth(Sorts::of(*symbol), *index) == *symbol),
        Br(inner) => inner.is_empty().then_some(0),
    };
    // Zero is often a case of its own.
    let plain = |index| Sym(nth(sort, index + usize::from(sort == Sorts::Number)));
    let recast = mapped(values, &|term| index(term).filter(|_| !sort.has(term)).map(plain));
    (recast != values).then_some(recast)
}

/// The values with a character of its own for each plain word, if they have any.
pub(super) fn as_text(values: &[Expr]) -> Option<Vec<Expr>> {
    let letter = |term: &Term| {
        let index = (0..PLAIN).find(|index| *term == Sym(nth(Sorts::Word, *index)))?;
        Some(Sym(nth(Sorts::Char, PLAIN + index)))
    };
    Some(mapped(values, &letter)).filter(|text| text != values)
}

type Offer<'a> = &'a mut dyn FnMut(Expr) -> bool;
/// Offers changes of one level, and says whether one was taken.
type Changes = fn(&[Term], Offer) -> bool;

fn spliced(terms: &[Term], from: usize, to: usize, new: &[Term]) -> Expr {
    [&terms[..from], new, &terms[to..]].concat().into()
}

fn anywhere(terms: &[Term], changes: Changes, offer: Offer) -> bool {
    changes(terms, offer)
        || terms.iter().enumerate().any(|(at, term)| {
            term.as_expr().is_some_and(|inner| {
                anywhere(inner, changes, &mut |new| offer(spliced(terms, at, at + 1, &[Br(new)])))
            })
        })
}

/// Without some terms, or with a part of some parentheses in their place.
fn shorter(terms: &[Term], offer: Offer) -> bool {
    let halves = std::iter::successors(Some(terms.len()), |length| Some(length / 2));
    let mut lengths = halves.take_while(|length| *length > 3).chain([3, 2, 1]);
    let has_cut = lengths.any(|length| {
        let starts = (0..terms.len()).step_by(if length > 3 { length } else { 1 });
        let mut starts = starts.take_while(|start| start + length <= terms.len());
        starts.any(|start| offer(spliced(terms, start, start + length, &[])))
    });
    has_cut
        || terms.iter().enumerate().any(|(at, term)| {
            let Br(inner) = term else { return false };
            let mut parts = Vec::new();
            for_each_term(inner, &mut |part| parts.push(vec![part.clone()]));
            parts.push(inner.to_vec());
            parts.iter().any(|part| offer(spliced(terms, at, at + 1, part)))
        })
}

fn with_a_simpler_term(terms: &[Term], offer: Offer) -> bool {
    terms.iter().enumerate().any(|(at, term)| {
        let simplest = || [Sorts::Char, Sorts::Number].map(|sort| nth(sort, 0)).into();
        let mut symbols = term.as_symbol().map_or_else(simplest, simpler).into_iter();
        symbols.any(|symbol| offer(spliced(terms, at, at + 1, &[Sym(symbol)])))
    })
}

/// Of the same sort, simplest first.
fn simpler(symbol: Symbol) -> Vec<Symbol> {
    if let Some(negative @ ..0) = as_integer::<i64>(&Sym(symbol)) {
        let nearer = [0, -negative, negative / 2, negative + 1].map(integer_term);
        return nearer.iter().filter_map(Term::as_symbol).collect();
    }
    let Some(number) = symbol.as_number() else {
        let plain = (0..PLAIN).map(|index| nth(Sorts::of(symbol), index));
        return plain.take_while(|plain| *plain != symbol).collect();
    };
    let distances = std::iter::successors(Some(number), |distance| Some(distance / 2));
    let nearer = distances.take_while(|distance| *distance > 0).map(|distance| number - distance);
    let least = number.min(PLAIN as u32);
    (0..least).chain(nearer.filter(|it| *it >= least)).map(Symbol::number).collect()
}

fn mapped(values: &[Expr], change: &dyn Fn(&Term) -> Option<Term>) -> Vec<Expr> {
    let term = |term: &Term| match (change(term), term) {
        (Some(new), _) => new,
        (None, Br(inner)) => Br(mapped(std::slice::from_ref(inner), change).remove(0)),
        (None, symbol) => symbol.clone(),
    };
    values.iter().map(|value| value.iter().map(term).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shrunk(values: &[&str], fails: impl Fn(&[Expr]) -> bool) -> String {
        let mut values = Vec::from_iter(values.iter().map(|it| it.parse::<Expr>().unwrap()));
        while let Some(simpler) = find_simpler(&values, &mut |values| fails(values)) {
            values = simpler;
        }
        format!("{values:?}")
    }

    #[test]
    fn a_number_comes_to_the_border() {
        let is_large = |it: &Term| it.as_number().is_some_and(|number| number > 100);
        assert_eq!(shrunk(&["1 (2 'x') 999 7"], |it| it[0].iter().any(is_large)), "[101]");
    }

    #[test]
    fn equal_symbols_stay_equal() {
        let holds_key = |it: &[Expr]| it[0].len() == 1 && it[1].contains(&it[0][0]);
        assert_eq!(shrunk(&["'q'", "'xyqz' (1)"], holds_key), "['a', 'a']");
    }
}

//! Relations between rows of patterns, as rustc sees them. Knowing them keeps unreachable arms
//! and missing defaults out of the generated code.

use crate::rust::code::{Constructor, Pat};

fn bare(pat: &Pat) -> &Pat {
    match pat {
        Pat::Bind(_, inner) => bare(inner),
        _ => pat,
    }
}

/// The patterns for the terms of a slice of this length, if `pat` can match one.
fn at_length(pat: &Pat, length: usize) -> Option<Vec<&Pat>> {
    let (terms, rest): (&[Pat], _) = match pat {
        Pat::Slice(terms, None) => return (terms.len() == length).then(|| terms.iter().collect()),
        Pat::Slice(terms, Some((rest, _))) => (terms, *rest),
        _ => (&[], 0),
    };
    let between = std::iter::repeat_n(&Pat::Any, length.checked_sub(terms.len())?);
    Some(terms[..rest].iter().chain(between).chain(&terms[rest..]).collect())
}

/// A length from which on all slices are alike to these patterns.
fn telling_length<'a>(pats: impl Iterator<Item = &'a Pat>) -> usize {
    let (mut closed, mut left, mut right) = (0, 0, 0);
    for pat in pats {
        match pat {
            Pat::Slice(terms, None) => closed = closed.max(terms.len() + 1),
            Pat::Slice(terms, Some((rest, _))) => {
                (left, right) = (left.max(*rest), right.max(terms.len() - rest))
            }
            _ => {}
        }
    }
    closed.max(left + right)
}

/// Whether no value matches both.
pub fn are_disjoint(a: &Pat, b: &Pat) -> bool {
    match (bare(a), bare(b)) {
        (Pat::Any, _) | (_, Pat::Any) => false,
        (Pat::Variant(x, a), Pat::Variant(y, b)) => x != y || are_disjoint(a, b),
        (Pat::Case(x, _, a), Pat::Case(y, _, b)) => x != y || are_disjoint(a, b),
        (Pat::Fields(_, a), Pat::Fields(_, b)) => a.iter().zip(b).any(|(a, b)| are_disjoint(a, b)),
        (a @ Pat::Slice(x, x_rest), b @ Pat::Slice(y, y_rest)) => {
            let length = match (x_rest, y_rest) {
                (None, _) => x.len(),
                (_, None) => y.len(),
                _ => x.len() + y.len(),
            };
            at_length(a, length)
                .zip(at_length(b, length))
                .is_none_or(|(a, b)| a.into_iter().zip(b).any(|(a, b)| are_disjoint(a, b)))
        }
        (a, b) => a != b,
    }
}

/// The outermost form of a value.
#[derive(Clone, Copy)]
enum Head<'a> {
    Variant(Constructor),
    /// The number of a variant of a generated enum.
    Case(u32),
    /// A node with so many fields.
    Fields(usize),
    Length(usize),
    /// A constant, or the variant that is one.
    Leaf(&'a Pat),
    /// Any that no row names.
    Other,
}

/// The row without its last pattern, and with that pattern's fields, if it can be `head`.
fn opened<'a>(row: &[&'a Pat], head: Head) -> Option<Vec<&'a Pat>> {
    let (last, others) = row.split_last()?;
    let fields = match (head, bare(last)) {
        (Head::Length(length), pat) => at_length(pat, length)?,
        (Head::Fields(_), Pat::Fields(_, fields)) => fields.iter().collect(),
        (Head::Fields(count), _) => vec![&Pat::Any; count],
        (Head::Case(index), Pat::Case(own, _, held)) if index == own.index => vec![&**held],
        (Head::Variant(_) | Head::Case(_), Pat::Any) => vec![&Pat::Any],
        (Head::Variant(name), Pat::Variant(own, inner)) if name == *own => vec![&**inner],
        (Head::Leaf(_) | Head::Other, Pat::Any) => Vec::new(),
        (Head::Leaf(leaf), pat) if leaf == pat => Vec::new(),
        _ => return None,
    };
    Some([others, &fields].concat())
}

/// Whether some value matches `row` and none of `earlier` (Maranget's usefulness).
pub fn is_useful(earlier: &[Vec<&Pat>], row: &[&Pat]) -> bool {
    let Some(last) = row.last().map(|pat| bare(pat)) else { return earlier.is_empty() };
    if earlier.is_empty() || earlier.iter().any(|row| row.iter().all(|pat| *bare(pat) == Pat::Any))
    {
        return earlier.is_empty();
    }
    let column = || earlier.iter().filter_map(|row| row.last()).map(|pat| bare(pat)).chain([last]);
    let has = |name| column().any(|pat| matches!(pat, Pat::Variant(own, _) if *own == name));
    let has_case =
        |index| column().any(|it| matches!(it, Pat::Case(own, ..) if own.index == index));
    let heads = match (last, column().find(|pat| **pat != Pat::Any)) {
        (_, Some(Pat::Slice(..))) => (0..=telling_length(column())).map(Head::Length).collect(),
        (_, Some(Pat::Fields(_, fields))) => vec![Head::Fields(fields.len())],
        (Pat::Variant(name, _), _) => vec![Head::Variant(*name)],
        (Pat::Case(variant, ..), _) => vec![Head::Case(variant.index)],
        (Pat::Any, Some(&Pat::Case(_, count, _))) if (0..count as u32).all(has_case) => {
            (0..count as u32).map(Head::Case).collect()
        }
        (Pat::Any, _) if has(Constructor::Sym) && has(Constructor::Br) => {
            vec![Head::Variant(Constructor::Sym), Head::Variant(Constructor::Br)]
        }
        (Pat::Any, _) => vec![Head::Other],
        (leaf, _) => vec![Head::Leaf(leaf)],
    };
    heads.into_iter().any(|head| {
        opened(row, head).is_some_and(|row| {
            let earlier: Vec<_> = earlier.iter().filter_map(|row| opened(row, head)).collect();
            is_useful(&earlier, &row)
        })
    })
}

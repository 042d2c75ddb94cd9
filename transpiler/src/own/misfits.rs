//! Says why a value is not of the type that it must have.

use refal_rt::compiler::{Class, class};

use super::fitting::Misfit;
use super::source::Source;
use super::standard::spelt;
use crate::graph::own::types::*;
use crate::source::Span;
use crate::source::diagnostic::Problem;

/// `what` is that value, as in "the result of `Fold`".
pub fn problem(
    misfit: &Misfit,
    what: &str,
    (module, span): (usize, Span),
    source: &Source,
    types: &Types,
) -> Problem {
    let Misfit { found, expected, field } = misfit;
    if let ([item], [Item::Term(slot)]) = (&found[..], &expected[..])
        && let Some(word) = item.tag().filter(|it| class(*it) == Class::Word)
        && types.cases(slot.ty.into()).any(|(_, case)| case.row[0].tag().is_some())
    {
        let same_name =
            types.cases(slot.ty.into()).find(|(_, case)| case.row[0].tag() == Some(word));
        let Some((_, case)) = same_name else {
            // A word that no type has is a slip where it is written, which may be in another function.
            let is_known = types
                .declared()
                .any(|(_, data)| data.cases.iter().any(|it| it.row[0].tag() == Some(word)));
            let built = source
                .definitions()
                .filter(|it| it.module == module)
                .flat_map(|it| source.symbols_built(it));
            let written = built.filter(|(own, _)| *own == word && !is_known).map(|(_, span)| span);
            let nearest = written.min_by_key(|it| it.start.abs_diff(span.start));
            return types.no_variant(slot.ty, &spelt(word), nearest.unwrap_or(span));
        };
        let cause = format!("`{}` is not how `{}` is written", types.row(found), case.name);
        return Problem::new(span, cause).hint(types.described(case));
    }
    let place = match *field {
        Some((ty, case, field)) => match types.case(ty, case) {
            Case { name, fields: Fields::Named(names, _), .. } => {
                format!("the field `{}` of `{name}`", names[field])
            }
            Case { name, .. } => format!("field {} of `{name}`", field + 1),
        },
        None => what.into(),
    };
    let shown = |row: &[Shape]| {
        if row.is_empty() { "nothing".into() } else { format!("`{}`", types.row(row)) }
    };
    let cause = format!("expected {} in {place}, found {}", shown(expected), shown(found));
    let is_number = |slot: &Slot| types.is_integer(slot.ty) || types.is_float(slot.ty);
    let hint = match (&found[..], &expected[..]) {
        ([Item::Term(from)], [Item::Term(to)]) if types.is_integer(from.ty) && is_number(to) => {
            Some(
                "a result of arithmetic, such as `<Add 0 s.N>`, becomes any number that it fits"
                    .into(),
            )
        }
        (_, [Item::Term(to)]) if found.len() == 1 && !found[0].is_run() => types.look(to.ty),
        _ if found.iter().any(|it| {
            it.is_run() || matches!(it, Item::Parens(it) if it.iter().any(Item::is_run))
        }) =>
        {
            Some("a `*` stands for any number of terms".into())
        }
        _ => None,
    };
    Problem::new(span, cause).maybe_hint(hint)
}

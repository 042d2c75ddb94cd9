//! The rules for parentheses that begin with the name of a variant, wherever they stand.

use super::source::{Definition, Finding, Source};
use crate::graph::own::types::*;
use crate::lower::classic::{Term, for_each_sentence, for_each_term};
use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::ast;

pub fn is_sequence(term: &Term) -> bool {
    matches!(term, Term::Call(..))
        || matches!(term, Term::Variable(it, _) if it.kind == ast::Kind::Expr)
}

pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

impl Types {
    pub fn case(&self, ty: Ty, case: usize) -> &Case {
        &self.data(ty).expect("it has cases").cases[case]
    }

    /// As in "`Let` is `(Let String Tree Tree)`, with the fields name, value, body".
    pub fn described(&self, case: &Case) -> String {
        let names = match &case.fields {
            Fields::Named(names, _) if !names.is_empty() => {
                format!(", with the fields {}", names.join(", "))
            }
            _ => String::new(),
        };
        format!("`{}` is `{}`{names}", case.name, self.row(&case.row))
    }

    /// Whether no check could tell that a value of one type stands in the place of the other.
    fn look_alike(&self, a: Ty, b: Ty) -> bool {
        let is_number = |ty| self.is_integer(ty) || self.is_float(ty);
        match (self.sequence(a), self.sequence(b), self.kind(a), self.kind(b)) {
            (Some(a), Some(b), ..) => self.look_alike(a.element, b.element),
            (.., Some(Kind::Option(a)), Some(Kind::Option(b))) => self.look_alike(*a, *b),
            _ => self.stripped(a) == self.stripped(b) || (is_number(a) && is_number(b)),
        }
    }

    /// An error if to reorder the case's fields in Rust could change a result unnoticed.
    pub fn need_of_order(&self, case: &Case, span: Span) -> Option<Problem> {
        let Fields::Named(names, false) = &case.fields else { return None };
        let fields = leaves(&case.row);
        let pairs = (0..fields.len())
            .flat_map(|one| (one + 1..fields.len()).map(move |other| (one, other)));
        let (one, other) = { pairs }.find(|&(a, b)| self.look_alike(fields[a].ty, fields[b].ty))?;
        let cause = format!(
            "the fields `{}` and `{}` of `{}` could change places unnoticed",
            names[one], names[other], case.name
        );
        Some(Problem::new(span, cause).hint(order_line(case, names)))
    }
}

fn order_line(case: &Case, names: &[String]) -> String {
    format!("fix their order with `*$FIELDS {}({});`", case.name, names.join(", "))
}

/// A variable that has the name of another field than its own.
fn misplaced(case: &Case, terms: &[Term]) -> Option<Problem> {
    let Fields::Named(names, false) = &case.fields else { return None };
    let plain = |name: &str| name.replace(['_', '-'], "").to_lowercase();
    terms.iter().take_while(|term| !is_sequence(term)).zip(names).find_map(|(term, own)| {
        let variable = match term {
            Term::Variable(variable, _) => variable,
            Term::Parens(inner, _) => match &inner[..] {
                [Term::Variable(variable, _)] => variable,
                _ => return None,
            },
            _ => return None,
        };
        let other =
            names.iter().find(|name| *name != own && plain(name) == plain(variable.index()))?;
        let cause = format!(
            "`{}` stands for the field `{own}` of `{}`, not for `{other}`",
            variable.text, case.name
        );
        Some(Problem::new(term.span(), cause).hint(order_line(case, names)))
    })
}

fn fault(types: &Types, terms: &[Term], cases: &[&Case], span: Span) -> Option<Problem> {
    let least = terms.iter().filter(|term| !is_sequence(term)).count();
    let has_room = |case: &&&Case| {
        let count = leaves(&case.row).len();
        count == least || (count > least && least < terms.len())
    };
    let possible: Vec<_> = cases.iter().filter(has_room).collect();
    if possible.is_empty() {
        let (case, count) = (cases.first()?, leaves(&cases.first()?.row).len());
        let cause = format!("`{}` has {}, not {least}", case.name, counted(count, "field"));
        return Some(Problem::new(span, cause).hint(types.described(case)));
    }
    let only = possible.first().filter(|_| possible.len() == 1)?;
    types.need_of_order(only, span)
}

/// The faults that need no inference, so also those in code that nothing calls.
pub fn check(source: &Source, types: &Types, findings: &mut Vec<Finding>) {
    let cases_for = |inner: &[Term]| -> Vec<&Case> {
        let [Term::Symbol(tag, _), ..] = inner else { return Vec::new() };
        types.variants_owning(*tag).into_iter().map(|(ty, case)| types.case(ty, case)).collect()
    };
    for id @ Definition { module, .. } in source.definitions().filter(|it| source.is_typed(*it)) {
        source.for_each_term(id, &mut |term| {
            if let Term::Parens(inner, _) = term
                && let Some((tag, fields)) = inner.split_first()
            {
                findings.extend(
                    fault(types, fields, &cases_for(inner), tag.span()).map(|it| (module, it)),
                );
            }
        });
        for_each_sentence(&source.function(id).sentences, &mut |sentence| {
            for_each_term(&sentence.pattern, &mut |term| {
                if let Term::Parens(inner, _) = term
                    && let [only] = cases_for(inner)[..]
                {
                    findings.extend(misplaced(only, &inner[1..]).map(|it| (module, it)));
                }
            });
        });
    }
}

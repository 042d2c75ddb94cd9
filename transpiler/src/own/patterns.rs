//! What can be told of a pattern and a shape alone: that it may match, that it must, and why it cannot.

use refal_rt::Symbol;
use refal_rt::compiler::{Class, class};
use rustc_hash::FxHashSet;

use super::fitting::is_of;
use super::standard::{spelt, term};
use super::variants::{counted, is_sequence};
use crate::graph::marks::Opaque;
use crate::graph::own::types::*;
use crate::lower::classic::Term;
use crate::source::Span;
use crate::source::diagnostic::{Problem, suggestion};
use crate::syntax::ast;

/// Whether an s-variable takes all values of a shape, or none, or some.
#[derive(Clone, Copy, PartialEq)]
pub enum Symbols {
    All,
    None,
    Some,
}

fn is_marked(pattern: &[Term]) -> bool {
    matches!(pattern.first(), Some(Term::Symbol(first, _)) if Opaque::marked_by(*first).is_some())
}

/// The terms of a pattern and the items that they must match, as far as the ends tell; and the rest.
fn paired<'a>(
    mut pattern: &'a [Term],
    mut row: &'a [Shape],
) -> (Vec<(&'a Term, &'a Shape)>, &'a [Term], &'a [Shape]) {
    let mut pairs = Vec::new();
    while let ([term, terms @ ..], [item, items @ ..]) = (pattern, row)
        && !is_sequence(term)
        && !item.is_run()
    {
        pairs.push((term, item));
        (pattern, row) = (terms, items);
    }
    while let ([terms @ .., term], [items @ .., item]) = (pattern, row)
        && !is_sequence(term)
        && !item.is_run()
    {
        pairs.push((term, item));
        (pattern, row) = (terms, items);
    }
    (pairs, pattern, row)
}

fn lengths_agree(pattern: &[Term], row: &[Shape]) -> bool {
    let terms = pattern.iter().filter(|it| !is_sequence(it)).count();
    let items = row.iter().filter(|it| !it.is_run()).count();
    terms == items
        || (terms < items && terms < pattern.len())
        || (terms > items && items < row.len())
}

impl Types {
    pub fn symbols(&self, item: &Shape) -> Symbols {
        match item {
            Item::Symbol(_) => Symbols::All,
            Item::Parens(_) if item.tag() == Some(Opaque::Closure.mark()) => Symbols::All,
            Item::Parens(_) | Item::Run(_) => Symbols::None,
            Item::Term(slot) => match self.seen(slot.ty) {
                Type::Any => Symbols::Some,
                Type::Sequence(_) => Symbols::None,
                Type::Data(_) => {
                    let cases = self.cases(*slot).map(|(_, case)| self.symbols(&case.row[0]));
                    cases
                        .reduce(|a, b| if a == b { a } else { Symbols::Some })
                        .unwrap_or(Symbols::None)
                }
                _ => Symbols::All,
            },
        }
    }

    /// It is false only if no value of the types matches, whatever cases they are known to have.
    pub fn may_match(&self, pattern: &[Term], row: &[Shape]) -> bool {
        let (pairs, pattern, row) = paired(pattern, row);
        let mut inner = pattern.iter().filter(|it| !is_sequence(it));
        lengths_agree(pattern, row)
            && pairs.into_iter().all(|(term, item)| self.may_match_term(term, item))
            && inner.all(|term| row.iter().any(|item| self.may_match_term(term, item)))
    }

    pub fn may_match_term(&self, pattern: &Term, item: &Shape) -> bool {
        match (pattern, item) {
            (_, Item::Run(slot)) => self.may_match_term(pattern, &term(self.element(slot.ty))),
            (Term::Variable(variable, _), _) => {
                variable.kind != ast::Kind::Symbol
                    || self.symbols(&item.map(&mut |it| it.ty.into())) != Symbols::None
            }
            (_, Item::Term(slot)) => match (self.seen(slot.ty), pattern) {
                (Type::Any, _) => true,
                (Type::Data(_), _) => self
                    .cases(slot.ty.into())
                    .any(|(_, case)| self.may_match_term(pattern, &case.row[0])),
                (Type::Sequence(_), Term::Parens(inner, _)) => {
                    self.may_match(inner, &[Item::Run(*slot)])
                }
                (ty, Term::Symbol(symbol, _)) => is_of(*symbol, ty),
                _ => false,
            },
            (Term::Symbol(symbol, _), Item::Symbol(own)) => symbol == own,
            (Term::Parens(terms, _), Item::Parens(inner)) => {
                is_marked(terms) == item.tag().and_then(Opaque::marked_by).is_some()
                    && self.may_match(terms, inner)
            }
            _ => false,
        }
    }

    /// Whether all values match, if no variable of the pattern is bound or repeated.
    pub fn must_match(&self, pattern: &[Term], row: &[Shape]) -> bool {
        let (pairs, pattern, row) = paired(pattern, row);
        pattern.iter().all(is_sequence)
            && (row.is_empty() || !pattern.is_empty())
            && pairs.into_iter().all(|(term, item)| self.must_match_term(term, item))
    }

    fn must_match_term(&self, pattern: &Term, item: &Shape) -> bool {
        match (pattern, item) {
            (Term::Variable(variable, _), _) => {
                variable.kind == ast::Kind::Term || self.symbols(item) == Symbols::All
            }
            (_, Item::Term(slot)) => match (self.seen(slot.ty), pattern) {
                (Type::Data(_), _) => {
                    self.cases(*slot).all(|(_, case)| self.must_match_term(pattern, &case.row[0]))
                }
                (Type::Sequence(_), Term::Parens(inner, _)) => {
                    self.must_match(inner, &[Item::Run(*slot)])
                }
                _ => false,
            },
            (Term::Parens(terms, _), Item::Parens(inner)) => {
                self.may_match_term(pattern, item) && self.must_match(terms, inner)
            }
            _ => self.may_match_term(pattern, item),
        }
    }

    pub fn no_variant(&self, ty: Ty, word: &str, span: Span) -> Problem {
        let cause = format!("`{}` has no variant `{word}`", self.written(self.stripped(ty)));
        let names = || self.cases(ty.into()).map(|(_, case)| &*case.name);
        let home =
            self.declared().find(|(_, data)| data.cases.iter().any(|case| case.name == word));
        let home = home.map(|(ty, _)| format!("`{word}` belongs to `{}`", self.written(ty)));
        let nearest = || {
            let nearest = names().min_by_key(|name| strsim::osa_distance(name, word))?;
            Some(format!("the nearest is `{nearest}`; {}", self.look(ty)?))
        };
        Problem::new(span, cause)
            .maybe_hint(home.or_else(|| suggestion(word, names())).or_else(nearest))
    }
}

pub struct Mismatch<'a> {
    pub types: &'a Types,
    /// The symbols in the program's results. Beside a declared type, one of them is no slip.
    pub built: FxHashSet<Symbol>,
}

impl Mismatch<'_> {
    /// Why the pattern cannot match, if the cause is a declared type. With `is_declared` the row is one.
    pub fn of_row(
        &self,
        pattern: &[Term],
        row: &[Shape],
        is_declared: bool,
        span: Span,
    ) -> Option<Problem> {
        let (mut pairs, terms, items) = paired(pattern, row);
        if let [only @ Item::Run(_)] = items {
            pairs.extend(terms.iter().filter(|it| !is_sequence(it)).map(|term| (term, only)));
        }
        if !lengths_agree(terms, items) {
            let count = counted(pattern.iter().filter(|it| !is_sequence(it)).count(), "term");
            let cause = format!("a pattern of {count} cannot match `{}`", self.types.row(row));
            return is_declared.then(|| Problem::new(span, cause));
        }
        // If any part differs for another cause, the pattern is not meant for this shape.
        let wrong = pairs.into_iter().filter(|(term, item)| !self.types.may_match_term(term, item));
        let causes: Option<Vec<_>> =
            wrong.map(|(term, item)| self.of_term(term, item, is_declared)).collect();
        causes?.into_iter().next()
    }

    fn of_term(&self, pattern: &Term, item: &Shape, is_declared: bool) -> Option<Problem> {
        let slot = match (pattern, item) {
            (_, Item::Run(slot)) => {
                return self.of_term(pattern, &term(self.types.element(slot.ty)), is_declared);
            }
            (Term::Parens(terms, span), Item::Parens(inner)) => {
                return self.of_row(terms, inner, is_declared, *span);
            }
            (_, Item::Term(slot)) => *slot,
            _ => {
                let cause =
                    format!("this cannot match `{}`", self.types.row(std::slice::from_ref(item)));
                return is_declared.then(|| Problem::new(pattern.span(), cause));
            }
        };
        let (name, is_declared) = (
            self.types.written(self.types.stripped(slot.ty)),
            is_declared || self.types.is_declared(slot.ty),
        );
        let word = match pattern {
            Term::Parens(inner, _) => inner.first(),
            _ => Some(pattern),
        };
        let word = word.and_then(|first| match first {
            Term::Symbol(word, span) if class(*word) == Class::Word => Some((*word, *span)),
            _ => None,
        });
        let cases = || self.types.cases(slot.ty.into()).map(|(_, case)| case);
        let named = cases().find(|case| case.row[0].tag() == word.map(|it| it.0));
        match (pattern, named.map(|case| (case, &case.row[0]))) {
            (Term::Parens(terms, span), _)
                if self.types.sequence(slot.ty).is_some()
                    && (word.is_none() || self.types.is_declared(self.types.element(slot.ty))) =>
            {
                return self.of_row(terms, &[Item::Run(slot)], is_declared, *span);
            }
            _ if self.types.is_union(slot.ty) => {
                let whole = cases().find(
                    |case| matches!(case.row[0], Item::Term(it) if self.types.is_declared(it.ty)),
                );
                let whole =
                    whole.filter(|_| word.is_none_or(|(word, _)| !self.built.contains(&word)));
                return self.of_term(pattern, &named.or(whole)?.row[0], false);
            }
            (Term::Parens(terms, span), Some((_, Item::Parens(inner)))) => {
                return self.of_row(terms, inner, is_declared, *span);
            }
            (_, Some((case, _))) if is_declared && word.is_some() => {
                let cause = format!("this is not how `{}` of `{name}` is written", case.name);
                return Some(Problem::new(pattern.span(), cause).hint(self.types.described(case)));
            }
            _ => {}
        }
        is_declared.then(|| {
            match word.filter(|_| cases().any(|case| case.row[0].tag().is_some())) {
                Some((word, span)) => self.types.no_variant(slot.ty, &spelt(word), span),
                None => {
                    Problem::new(pattern.span(), format!("this cannot match a value of `{name}`"))
                        .maybe_hint(self.types.look(slot.ty))
                }
            }
        })
    }
}

//! Evaluates an expression from left to right, and returns the value of a sentence.

use refal_rt::Symbol;
use refal_rt::compiler::{Class, class};

use super::super::fitting::Checks;
use super::super::likeness::Apart;
use super::super::source::Called;
use super::super::standard::term;
use super::super::values::{Scope, Value, shape, shapes};
use super::calls::{Position, Returns};
use super::planner::{Planner, WithValue};
use crate::graph::own::code::*;
use crate::graph::own::types::*;
use crate::lower::classic::{self, Callee, Origin, Term};
use crate::source::Span;
use crate::syntax::ast::Variable;

/// An expression, in the order in which it is evaluated.
#[derive(Clone, Copy)]
enum Step<'a> {
    Symbol(Symbol),
    Variable(&'a Variable),
    /// Of parentheses, or of an argument.
    Open,
    /// With the place of their tag, if the source has one.
    Close(Option<Span>),
    Call(&'a Callee, Span),
}

fn add_steps<'a>(terms: &'a [Term], steps: &mut Vec<Step<'a>>) {
    for term in terms {
        let (inner, last) = match term {
            Term::Symbol(symbol, _) => (None, Step::Symbol(*symbol)),
            Term::Variable(variable, _) => (None, Step::Variable(variable)),
            Term::Parens(inner, _) => (
                Some(inner),
                Step::Close(
                    inner.first().filter(|it| matches!(it, Term::Symbol(..))).map(Term::span),
                ),
            ),
            Term::Call(callee, inner, span) => (Some(inner), Step::Call(callee, *span)),
        };
        if let Some(inner) = inner {
            steps.push(Step::Open);
            add_steps(inner, steps);
        }
        steps.push(last);
    }
}

/// What is to become of an expression.
struct Sequel<'k, 'p, 'a> {
    /// The variables that are used after it.
    later: &'k [&'a Variable],
    /// `None` if it is the result of the function.
    then: Option<WithValue<'k, 'p, 'a>>,
    span: Span,
}

impl<'p, 'a> Planner<'p, 'a> {
    pub fn evaluate(
        &mut self,
        mut scope: Scope,
        terms: &'a [Term],
        later: &[&'a Variable],
        then: Option<WithValue<'_, 'p, 'a>>,
    ) {
        let mut steps = Vec::new();
        add_steps(terms, &mut steps);
        scope.pending.push(Vec::new());
        self.steps(scope, &steps, &Sequel { later, then, span: self.span() });
    }

    fn steps(&mut self, mut scope: Scope, mut steps: &[Step<'a>], sequel: &Sequel<'_, 'p, 'a>) {
        let add = |scope: &mut Scope, row: Vec<Value>| {
            scope.pending.last_mut().expect("a row is open").extend(row)
        };
        let close = |scope: &mut Scope| scope.pending.pop().expect("a row is open");
        while let Some((step, rest)) = steps.split_first() {
            let go_on = |this: &mut Self, mut scope: Scope, row| {
                add(&mut scope, row);
                this.steps(scope, rest, sequel);
            };
            match *step {
                Step::Symbol(symbol) => add(&mut scope, vec![Item::Symbol(symbol)]),
                Step::Variable(variable) => {
                    let value = scope.value(variable).expect("it is bound").to_vec();
                    let is_again =
                        |step: &Step| matches!(step, Step::Variable(it) if *it == variable);
                    if !sequel.later.contains(&variable) && !rest.iter().any(is_again) {
                        scope.bound.retain(|(own, _)| own != variable);
                    }
                    add(&mut scope, value);
                }
                Step::Open => scope.pending.push(Vec::new()),
                Step::Close(tag) => {
                    let inner = close(&mut scope);
                    if self.has_computed_variant(&inner) {
                        let Item::Term(head) = inner[0] else { unreachable!("it is computed") };
                        return self.each_case(head, &|_| true, &|this, _, tag| {
                            go_on(
                                this,
                                scope.clone(),
                                vec![Item::Parens([&[tag], &inner[1..]].concat())],
                            );
                        });
                    }
                    let parens = Item::Parens(inner);
                    if tag.is_some_and(|tag| !self.is_sound_variant(&parens, tag)) {
                        return self.emit(Statement::Unreachable);
                    }
                    add(&mut scope, vec![parens]);
                }
                Step::Call(callee, span) => {
                    let argument = close(&mut scope);
                    let position = match (sequel.then, scope.pending.len(), rest) {
                        (None, 1, []) => Position::Last,
                        (None, 1, _) => Position::InResult,
                        _ => Position::Inner,
                    };
                    self.go_to(span);
                    let callee: Called = self.program.source.called(callee);
                    return self.call(scope, callee, argument, position, &go_on);
                }
            }
            steps = rest;
        }
        let row = close(&mut scope);
        match sequel.then {
            Some(then) => then(self, scope, row),
            None => {
                self.go_to(sequel.span);
                self.give(scope, row);
            }
        }
    }

    /// Whether the parentheses begin with one of several words, and some make them a variant.
    fn has_computed_variant(&self, inner: &[Value]) -> bool {
        let (types, Some(Item::Term(head))) = (self.types(), inner.first()) else { return false };
        let words: Option<Vec<_>> = (types.cases(head.slot))
            .map(|(_, case)| match case.row[0] {
                Item::Symbol(word) if class(word) == Class::Word => Some(word),
                _ => None,
            })
            .collect();
        let with = |word| Item::Parens([&[Item::Symbol(word)], &shapes(&inner[1..])[..]].concat());
        let fits = |word: &Symbol| {
            types
                .variants_named(*word)
                .iter()
                .any(|(ty, _)| types.fit(&with(*word), *ty, Checks::ALL).is_ok())
        };
        words.is_some_and(|words| words.iter().any(fits))
    }

    /// Parentheses that the source begins with the name of a variant must be one.
    fn is_sound_variant(&mut self, parens: &Value, tag: Span) -> bool {
        let (types, shape) = (self.types(), shape(parens));
        let named = shape
            .tag()
            .filter(|_| self.has_types())
            .map(|it| types.variants_owning(it))
            .unwrap_or_default();
        let mut fits: Vec<_> =
            named.into_iter().map(|(ty, _)| types.fit(&shape, ty, Checks::ALL)).collect();
        fits.sort_by_key(|fit| fit.as_ref().err().map(|misfit| misfit.field.is_none()));
        let Some(Err(misfit)) = fits.into_iter().next() else { return true };
        self.go_to(tag);
        self.checked::<()>(Err(misfit), "this variant").is_some()
    }

    /// Notes that the function gives this row, and says which of its results that is.
    /// `None` if it is not what the signature declares.
    pub fn add_result(&mut self, row: &[Shape], has_new_front: bool) -> Option<usize> {
        let (id, source) =
            (self.family.expect("only an instance has results"), self.program.source);
        let (family, types) = (&self.program.families[id], &self.program.types);
        let function = source.function(family.function);
        let is_in_loop = self.has_params_apart();
        let apart = if is_in_loop || has_new_front { Apart::Rebuilt } else { Apart::None };
        let signature =
            source.signatures.get(&family.function).filter(|_| !types.has_general_run(row));
        let declared = signature.map(|it| it.result.as_ref().map(|result| result.row(types)));
        let mut general = self.program.joining().1.generalised(row, apart);
        if let Some(declared) = declared {
            let never = vec![term(self.program.types.standard(Kind::Union(Vec::new())))];
            let declared = declared.unwrap_or(never);
            self.checked(
                self.types().fit_row(row, &declared, Checks::ALL),
                &format!("the result of `{}`", function.name.text),
            )?;
            if !is_in_loop || !self.types().has_variant_apart(&general) {
                let mut whole = self.program.joining().1.generalised(&declared, Apart::None);
                // What is known of its cases stays known.
                if let ([Item::Term(declared)], [Item::Term(own)]) = (&mut whole[..], &general[..])
                    && declared.ty == own.ty
                {
                    declared.cases = own.cases;
                }
                general = whole;
            }
        }
        // The flag that tells whether a fallible function has failed.
        if matches!(function.origin, Origin::Made(classic::Role::Twin, _))
            && let [flag @ Item::Symbol(_), ..] = row
            && !general[0].is_run()
        {
            general[0] = flag.clone();
        }
        let (families, mut joining) = self.program.joining();
        Some(families.add_result(id, general, &mut joining))
    }

    /// Returns the row. If the function's results have just changed, another round will plan it again.
    fn give(&mut self, mut scope: Scope, row: Vec<Value>) {
        let id = self.family.expect("only an instance has results");
        let whole = [&scope.given[..], &shapes(&row)].concat();
        let Some(case) = self.add_result(&whole, self.locals.has_new_front(&row)) else {
            return self.emit(Statement::Unreachable);
        };
        let result = self.program.families[id].results[case].clone();
        if self.checked(self.types().fit_row(&whole, &result, Checks::ALL), "this result").is_none()
        {
            return self.emit(Statement::Unreachable);
        }
        let row = self.given(&mut scope, &row, false);
        let value = match (self.returns(id), self.function.destination) {
            (Returns::List(list), Some((out, _))) => {
                self.extend(&mut scope, out, &row, list);
                Expr::Tuple(Vec::new())
            }
            (Returns::Cases(ty), _) => {
                Expr::Case(ty, case, self.convert_row(&mut scope, &row, &result))
            }
            _ => Expr::all(self.convert_row(&mut scope, &row, &result)),
        };
        self.emit(Statement::Return(value));
    }
}

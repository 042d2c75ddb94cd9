//! Patterns and results as sets of expressions: whether two sets can meet, and whether several
//! patterns leave nothing of another.

use refal_rt::Symbol;

use crate::resolve::resolved::Term;
use crate::resolve::scoped::Scoped;
use crate::syntax::ast::{Kind, Variable};

/// No sentence, call or variable is compared with more others, so that the work stays linear.
pub const MAX_COMPARED: usize = 1000;

#[derive(Clone, PartialEq)]
pub enum Form<'a> {
    Symbol(Constant<'a>),
    Parens(Vec<Form<'a>>),
    Variable(Kind, Id<'a>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Constant<'a> {
    Symbol(Symbol),
    /// `&F`
    Function(&'a str),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Id<'a> {
    /// A variable that this pattern binds.
    Free(&'a Variable),
    /// A variable that has its value already.
    Bound(&'a Variable),
    /// A part of a variable that has been split by cases, or of the value of a call.
    Part(u32),
}

impl Form<'_> {
    fn is_open(&self) -> bool {
        matches!(self, Form::Variable(Kind::Expr, _))
    }
}

pub fn unknown<'a>(kind: Kind) -> Form<'a> {
    Form::Variable(kind, Id::Part(0))
}

pub fn pattern_form(terms: &[Term]) -> Vec<Form<'_>> {
    form_after(terms, &Scoped::default())
}

/// `bound` are the variables that have their values before the pattern.
pub fn form_after<'a>(terms: &'a [Term], bound: &Scoped<&'a Variable, ()>) -> Vec<Form<'a>> {
    let mut forms = Vec::with_capacity(terms.len());
    for term in terms {
        let function = term.function().map(|it| Form::Symbol(Constant::Function(&it.name.text)));
        match term {
            Term::Symbol(symbol, _) => forms.push(Form::Symbol(Constant::Symbol(*symbol))),
            Term::Variable(name, _) => {
                let id = if bound.find(&name).is_some() { Id::Bound } else { Id::Free };
                forms.push(Form::Variable(name.kind, id(name)));
            }
            Term::Parens(inner, _) | Term::Named(_, inner, _) => {
                let inner = function.into_iter().chain(form_after(inner, bound));
                forms.push(Form::Parens(inner.collect()));
            }
            Term::Function(_) => forms.extend(function),
            Term::ScopeId(_) => forms.extend([Kind::Symbol; 2].map(unknown)),
            Term::Call(..)
            | Term::FallibleCall(..)
            | Term::Apply(..)
            | Term::Closure(_)
            | Term::Chained(..) => unreachable!("the parser rejects it in a pattern"),
        }
    }
    forms
}

/// `false` only if no expression fits both. It takes all variables to be independent.
pub fn can_meet(mut a: &[Form], mut b: &[Form]) -> bool {
    while let ([x, a_rest @ ..], [y, b_rest @ ..]) = (a, b)
        && !(x.is_open() || y.is_open())
    {
        if !terms_can_meet(x, y) {
            return false;
        }
        (a, b) = (a_rest, b_rest);
    }
    while let ([a_rest @ .., x], [b_rest @ .., y]) = (a, b)
        && !(x.is_open() || y.is_open())
    {
        if !terms_can_meet(x, y) {
            return false;
        }
        (a, b) = (a_rest, b_rest);
    }
    let (open, mut closed) = match (a.iter().any(Form::is_open), b.iter().any(Form::is_open)) {
        (true, true) => return true,
        (false, false) => return a.len() == b.len(),
        (true, false) => (a, b),
        (false, true) => (b, a),
    };
    if open.len().min(closed.len()) > MAX_COMPARED {
        return true;
    }
    // Each run between e-variables must be found, in order.
    open.split(Form::is_open).filter(|run| !run.is_empty()).all(|run| {
        let fits = |terms: &[Form]| terms.iter().zip(run).all(|(x, y)| terms_can_meet(x, y));
        let place = closed.windows(run.len()).position(fits);
        place.map(|place| closed = &closed[place + run.len()..]).is_some()
    })
}

fn terms_can_meet(a: &Form, b: &Form) -> bool {
    match (a, b) {
        (Form::Symbol(a), Form::Symbol(b)) => a == b,
        (Form::Parens(a), Form::Parens(b)) => can_meet(a, b),
        (Form::Parens(_), other) | (other, Form::Parens(_)) => {
            matches!(other, Form::Variable(Kind::Term, _))
        }
        _ => true,
    }
}

type Pair<'f, 'a> = (&'f [Form<'a>], &'f [Form<'a>]);

/// Proves that patterns cover another, within a budget.
pub struct Prover {
    work: usize,
    parts: u32,
}

impl Prover {
    /// How many variables may be split on the way to one case.
    const SPLITS: u32 = 12;

    pub fn new() -> Prover {
        Prover { work: 20_000, parts: 0 }
    }

    /// Adds to `used` the places of those `patterns` that between them match all that `subject`
    /// does, and says whether there are such.
    pub fn covers(
        &mut self,
        patterns: &[&[Form]],
        subject: &[Form],
        used: &mut Vec<usize>,
    ) -> bool {
        self.covers_by_cases(patterns, subject, Prover::SPLITS, used)
    }

    fn covers_by_cases<'a>(
        &mut self,
        patterns: &[&[Form<'a>]],
        subject: &[Form<'a>],
        splits: u32,
        used: &mut Vec<usize>,
    ) -> bool {
        let near = || patterns.iter().enumerate().filter(|(_, pattern)| can_meet(pattern, subject));
        if let Some((place, _)) =
            near().find(|(_, pattern)| self.takes(vec![(pattern, subject)], &mut Vec::new()))
        {
            used.push(place);
            return true;
        }
        let cases = near().find_map(|(_, pattern)| self.cases(pattern, subject));
        let Some((variable, cases)) = cases.filter(|_| splits > 0 && self.work > 0) else {
            return false;
        };
        cases.iter().all(|case| {
            self.covers_by_cases(patterns, &replaced(subject, &variable, case), splits - 1, used)
        })
    }

    /// Whether each pattern matches its subject, whatever the subject's variables are.
    fn takes<'f, 'a>(
        &mut self,
        mut pairs: Vec<Pair<'f, 'a>>,
        values: &mut Vec<(&'f Form<'a>, &'f [Form<'a>])>,
    ) -> bool {
        while let Some((pattern, subject)) = pairs.pop() {
            let Some(work) = self.work.checked_sub(1) else { return false };
            self.work = work;
            let Some((first, later)) = pattern.split_first() else {
                if subject.is_empty() {
                    continue;
                }
                return false;
            };
            let known = values.iter().find(|(variable, _)| *variable == first);
            let value = match (known, first, subject.first()) {
                (Some((_, value)), ..) => value,
                (_, Form::Variable(Kind::Expr, Id::Free(_)), _) => {
                    let shortest = if later.is_empty() { subject.len() } else { 0 };
                    let count = values.len();
                    return (shortest..=subject.len()).any(|length| {
                        values.truncate(count);
                        values.push((first, &subject[..length]));
                        let pairs = [&pairs[..], &[(later, &subject[length..])]].concat();
                        self.takes(pairs, values)
                    });
                }
                (_, Form::Variable(kind, Id::Free(_)), Some(term)) => {
                    let is_symbol =
                        matches!(term, Form::Symbol(_) | Form::Variable(Kind::Symbol, _));
                    if term.is_open() || (*kind == Kind::Symbol && !is_symbol) {
                        return false;
                    }
                    values.push((first, &subject[..1]));
                    &subject[..1]
                }
                (_, Form::Parens(inner), Some(Form::Parens(held))) => {
                    pairs.extend([(later, &subject[1..]), (&inner[..], &held[..])]);
                    continue;
                }
                _ => &pattern[..1],
            };
            let Some(rest) = subject.strip_prefix(value) else { return false };
            pairs.push((later, rest));
        }
        true
    }

    /// A variable of `subject` that `pattern` looks into, and the forms that it can have.
    fn cases<'a>(
        &mut self,
        pattern: &[Form<'a>],
        subject: &[Form<'a>],
    ) -> Option<(Form<'a>, [Vec<Form<'a>>; 2])> {
        self.work = self.work.saturating_sub(subject.len());
        [false, true].into_iter().find_map(|from_right| {
            let at =
                |forms: &[Form], index| if from_right { forms.len() - 1 - index } else { index };
            for index in 0..subject.len() {
                let wanted = (index < pattern.len()).then(|| &pattern[at(pattern, index)]);
                let term = &subject[at(subject, index)];
                let cases = match (wanted, term) {
                    (Some(wanted), _) if wanted.is_open() => break,
                    (_, Form::Variable(Kind::Expr, Id::Bound(_))) => break,
                    (_, Form::Variable(_, Id::Bound(_))) => continue,
                    (_, Form::Variable(Kind::Expr, _)) => {
                        let mut longer = vec![self.part(Kind::Term), self.part(Kind::Expr)];
                        longer.rotate_left(usize::from(from_right));
                        [Vec::new(), longer]
                    }
                    (
                        Some(Form::Parens(_) | Form::Variable(Kind::Symbol, _)),
                        Form::Variable(Kind::Term, _),
                    ) => [
                        vec![self.part(Kind::Symbol)],
                        vec![Form::Parens(vec![self.part(Kind::Expr)])],
                    ],
                    (Some(Form::Parens(inner)), Form::Parens(held)) if self.work > 0 => {
                        let Some(cases) = self.cases(inner, held) else { continue };
                        return Some(cases);
                    }
                    _ => continue,
                };
                return Some((term.clone(), cases));
            }
            None
        })
    }

    fn part<'a>(&mut self, kind: Kind) -> Form<'a> {
        self.parts += 1;
        Form::Variable(kind, Id::Part(self.parts))
    }
}

fn replaced<'a>(forms: &[Form<'a>], variable: &Form<'a>, value: &[Form<'a>]) -> Vec<Form<'a>> {
    let mut result = Vec::new();
    for form in forms {
        match form {
            Form::Parens(inner) => result.push(Form::Parens(replaced(inner, variable, value))),
            _ if form == variable => result.extend_from_slice(value),
            _ => result.push(form.clone()),
        }
    }
    result
}

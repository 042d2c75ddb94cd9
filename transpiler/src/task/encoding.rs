//! SCP4's metacode (15.1), in which a scheme passes calls, variables and programs as data. It is not
//! that of `Dn` and `Up`.
//!
//! | Object | Its metacode |
//! |---|---|
//! | a symbol | itself |
//! | `(E)`, `<F E>` | `('*' E')`, `(Call F E')` |
//! | `e.Name` | `(Var 'e' Name)` |
//! | `P = R;` | `((P') '=' (R'))` |
//! | a function, a program | `(Name sentences')`, `(functions')` |

use refal_rt::Symbol;
use refal_rt::compiler::intern;

use crate::lower::classic::{Callee, Function, Sentence, Term};
use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::Variable;

type Encoded<T> = Result<T, Problem>;

fn character(c: char) -> Term {
    Term::Symbol(Symbol::char(c), Span::default())
}

fn word(text: &str, span: Span) -> Encoded<Term> {
    let symbol = intern(text.as_bytes()).map_err(|cause| Problem::new(span, cause))?;
    Ok(Term::Symbol(symbol, span))
}

/// Parentheses that have been put into metacode `times` times, around terms that stay as they are.
pub fn parens(times: usize, inside: Vec<Term>) -> Term {
    let stars = std::iter::repeat_n('*', times).map(character);
    Term::Parens(stars.chain(inside).collect(), Span::default())
}

/// The same for the brackets of a call.
pub fn call(times: usize, callee: Callee, argument: Vec<Term>, span: Span) -> Encoded<Term> {
    let Some(more) = times.checked_sub(1) else { return Ok(Term::Call(callee, argument, span)) };
    let head = [word("Call", span)?, word(&callee.spelling(), span)?];
    Ok(parens(more, head.into_iter().chain(argument).collect()))
}

pub fn variable(times: usize, name: &Variable, span: Span) -> Encoded<Term> {
    let Some(more) = times.checked_sub(1) else { return Ok(Term::Variable(name.clone(), span)) };
    let index = &*name.unique_index();
    // `e.01` and `e.1` are two variables.
    let index = match index.parse::<u32>().ok().filter(|number| number.to_string() == index) {
        Some(number) => Term::Symbol(Symbol::number(number), span),
        None => word(index, span)?,
    };
    Ok(parens(more, vec![word("Var", span)?, character(name.letter()), index]))
}

pub fn expression(times: usize, terms: &[Term]) -> Encoded<Vec<Term>> {
    let term = |term: &Term| match term {
        Term::Symbol(symbol, span) => Ok(Term::Symbol(*symbol, *span)),
        Term::Variable(name, span) => variable(times, name, *span),
        Term::Parens(inside, _) => Ok(parens(times, expression(times, inside)?)),
        Term::Call(callee, argument, span) => {
            call(times, callee.clone(), expression(times, argument)?, *span)
        }
    };
    terms.iter().map(term).collect()
}

/// The metacode of a program.
pub fn program(functions: &[Function]) -> Encoded<Term> {
    let function = |function: &Function| {
        let name = word(&function.callee().spelling(), function.name.span);
        let parts = [name].into_iter().chain(function.sentences.iter().map(sentence));
        Ok(parens(0, parts.collect::<Encoded<_>>()?))
    };
    Ok(parens(0, functions.iter().map(function).collect::<Encoded<_>>()?))
}

fn sentence(sentence: &Sentence) -> Encoded<Term> {
    if !sentence.conditions.is_empty() || sentence.block.is_some() {
        let problem = Problem::new(sentence.head, "conditions and blocks have no metacode");
        return Err(problem.hint("a program that is passed as data has only `pattern = result;`"));
    }
    let side = |terms| expression(1, terms).map(|terms| parens(0, terms));
    Ok(parens(0, vec![side(&sentence.pattern)?, character('='), side(&sentence.result)?]))
}

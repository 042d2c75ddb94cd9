//! From the text of an equation to a module, whose functions take the values of its variables.

use refal_rt::generated::Chars;

use crate::load::{Unit, code_spans};
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};
use crate::syntax::ast::{self, Body, Name, Place, Sentence, Term, Variable};
use crate::syntax::parse_expression;

/// The functions of the module, which no source can define.
pub const SIDES: [&str; 2] = ["(left side)", "(right side)"];

const FORM: &str = "write it as `<F <G e.X>> == <H e.X>`, in quotes for the shell";

/// The module, and the variables in the order of the text. Each function takes their values, each
/// in parentheses.
pub fn read(source: Source, chars: Chars) -> (Unit, Vec<Variable>) {
    let mut unit = Unit::parse(Source::new("", b""), chars);
    let (mut sides, mut variables) = (sides(&source, chars, &mut unit.problems), Vec::new());
    sides.iter_mut().for_each(|side| gather_variables(side, &mut variables));
    let nowhere = Span::default();
    let parameter =
        |it: &Variable| Term::Parens(vec![Term::Variable(it.clone(), nowhere)], nowhere);
    for (name, result) in SIDES.into_iter().zip(sides) {
        let sentence = Sentence::plain(nowhere, variables.iter().map(parameter).collect(), result);
        let name = Name { text: name.into(), span: nowhere };
        let function = ast::Function::new(name, Body::Sentences(vec![sentence]));
        unit.syntax.functions.push(ast::Function { place: Place::Prompt, ..function });
    }
    unit.source = source.into();
    (unit, variables)
}

/// Whether the text has written it as `e._`.
pub fn is_unnamed(variable: &str) -> bool {
    variable[2..].starts_with('(')
}

fn sides(source: &Source, chars: Chars, problems: &mut Vec<Problem>) -> [Vec<Term>; 2] {
    let (text, spans) = (&source.text[..], code_spans(&source.text));
    let is = |span: &Span, sign: &[u8]| text[span.start as usize..span.end as usize] == *sign;
    let is_sign = |it: &&[Span]| is(&it[0], b"=") && is(&it[1], b"=") && it[0].end == it[1].start;
    let Some(sign) = spans.windows(2).find(is_sign) else {
        // A quote that is not closed may hide the sign, and is then the better thing to report.
        if !spans.iter().any(|span| is(span, b"=")) {
            parse_expression(source, chars, problems);
        }
        if problems.is_empty() {
            let place = spans.iter().find(|span| is(span, b"=")).copied();
            let place = place.unwrap_or(Span::new(0..text.len()));
            problems.push(Problem::new(place, "an equation has `==` between its sides").hint(FORM));
        }
        return Default::default();
    };
    let last = spans.iter().rfind(|span| !span.is_empty()).filter(|span| is(span, b";"));
    let end = last.map_or(text.len(), |span| span.start as usize);
    [0..sign[0].start as usize, sign[1].end as usize..end].map(|side| {
        // Blanks keep the places.
        let own = [&vec![b' '; side.start], &text[side]].concat();
        parse_expression(&Source::new(&source.path, &own), chars, problems)
    })
}

/// Those that have no name get one.
fn gather_variables(terms: &mut [Term], variables: &mut Vec<Variable>) {
    for term in terms {
        match term {
            Term::Variable(variable, _) => {
                if variable.is_unnamed() {
                    *variable =
                        Variable::new(&format!("{}.({})", variable.letter(), variables.len()));
                }
                if !variables.contains(variable) {
                    variables.push(variable.clone());
                }
            }
            Term::Parens(inner, _)
            | Term::Call(_, inner)
            | Term::Apply(inner, _)
            | Term::Named(_, inner, _)
            | Term::Chained(inner, _) => gather_variables(inner, variables),
            _ => {}
        }
    }
}

/// Gives each module that has no entry one that nothing can call: to be asked about, it needs none.
pub fn excuse_missing_entries(units: &mut [Unit]) {
    let has_none = |unit: &Unit| unit.syntax.functions.iter().all(|it| !it.is_entry);
    for (place, unit) in units.iter_mut().enumerate().filter(|(_, it)| has_none(it)) {
        let name = Name { text: format!("(entry {place})"), span: Span::default() };
        let body = Body::Sentences(vec![Sentence::plain(name.span, Vec::new(), Vec::new())]);
        unit.syntax
            .functions
            .push(ast::Function { is_entry: true, ..ast::Function::new(name, body) });
    }
}

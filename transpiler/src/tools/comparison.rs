//! Runs a task on given values, to count the steps of the source and of its residual.

use refal_rt::compiler::evaluation::steps;
use refal_rt::compiler::machine::{Event, Machine};
use refal_rt::compiler::{Context, shown_up_to};
use refal_rt::generated::Chars;
use refal_rt::{Expr, Term};

use super::calls::{Variables, shown_value};
use super::script::Script;
use super::session::unit_of;
use crate::lower::classic::{self, Module, for_each_term};
use crate::lower::lower_unlinked;
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::source::{Source, Span};
use crate::syntax::{self, ast};

/// How many symbols and parentheses are shown of a value.
const SHOWN: usize = 200;

#[derive(Debug, PartialEq)]
pub enum Outcome {
    /// In Refal's notation, and cut.
    Value(String),
    /// The first line of its report.
    Failure(String),
    Unfinished,
}

/// An entry function, which is run as often as one likes.
pub struct Subject<'m> {
    script: Script<'m>,
    function: usize,
    /// Its module, and its place there.
    place: (usize, usize),
    /// That of its first sentence.
    pattern: &'m [classic::Term],
    chars: Chars,
}

impl<'m> Subject<'m> {
    pub fn find(modules: &'m [Module], name: &str) -> Option<Subject<'m>> {
        let places = modules.iter().enumerate().flat_map(|(number, module)| {
            module.functions.iter().enumerate().map(move |(index, it)| ((number, index), it))
        });
        let is_meant =
            |it: &classic::Function| it.is_entry && !it.is_made() && it.name.text == name;
        let (function, (place, found)) = places.enumerate().find(|(_, (_, it))| is_meant(it))?;
        let pattern = found.sentences.first().map_or(&[][..], |it| &it.pattern);
        let chars = modules[place.0].header.chars;
        Some(Subject { script: Script::new(modules), function, place, pattern, chars })
    }

    pub(crate) fn definition(&self) -> (&'m [Module], (usize, usize)) {
        (self.script.modules, self.place)
    }

    pub fn has_parameters(&self) -> bool {
        !self.parameters().is_empty()
    }

    pub(crate) fn parameters(&self) -> Vec<&'m ast::Variable> {
        let mut found = Vec::new();
        for_each_term(self.pattern, &mut |term| match term {
            classic::Term::Variable(it, _) if !found.contains(&it) => found.push(it),
            _ => {}
        });
        found
    }

    /// Reads a value for each parameter, from a text such as `e.X = 'abc'; s.N = 3`.
    pub fn values(&self, source: Source) -> Result<Variables, Diagnostics> {
        let unit = unit_of(source, self.chars, |it, problems| {
            syntax::parse_sentences(it, self.chars, problems)
        });
        let (mut problems, mut values) = (unit.problems, Variables::new());
        let parameters = self.parameters();
        if problems.is_empty() {
            let module = lower_unlinked(&unit.source, &unit.syntax)?;
            for sentence in module.functions.iter().flat_map(|it| &it.sentences) {
                match value_of(sentence, &parameters) {
                    Ok(value) => values.push(value),
                    Err(problem) => problems.push(problem),
                }
            }
        }
        let lacks = |it: &&&ast::Variable| values.iter().all(|(name, _)| **name != *it.text);
        if let Some(missing) = parameters.iter().find(lacks).filter(|_| problems.is_empty()) {
            let whole = Span::new(0..unit.source.text.len());
            problems.push(Problem::new(whole, format!("`{}` has no value here", missing.text)));
        }
        let mut errors = Diagnostics::default();
        errors.errors_in(&unit.source, problems);
        if errors.has_errors() { Err(errors) } else { Ok(values) }
    }

    /// Its argument, if each parameter has a value.
    pub fn argument(&self, values: &Variables) -> Expr {
        filled(self.pattern, values).unwrap_or_default()
    }

    /// The steps are those that `Step` counts. The run is given up after `most` of them, or after
    /// as many turns of searches.
    pub fn run(&self, argument: Expr, context: &mut Context, most: u64) -> (u64, Outcome) {
        let (mut made, mut turns, mut goes_on) = (0, 0, true);
        let mut count = |_: &Machine, event: Event| {
            (made, turns) = (steps(), turns + u64::from(matches!(event, Event::Busy)));
            goes_on = made.max(turns) < most;
            goes_on
        };
        let outcome = self.script.call((self.function, argument), context, Some(&mut count), false);
        let outcome = match outcome {
            _ if !goes_on => Outcome::Unfinished,
            Ok(value) => Outcome::Value(shown_up_to(&value, SHOWN)),
            Err(stopped) if stopped.status() == 0 => Outcome::Value(String::new()),
            Err(stopped) => Outcome::Failure(stopped.headline()),
        };
        (made, outcome)
    }
}

/// As `Subject::values` reads them.
pub fn shown_values(values: &Variables) -> String {
    let shown = |(name, value): &(String, Expr)| format!("{name} {}", shown_value(value, SHOWN));
    Vec::from_iter(values.iter().map(shown)).join("; ")
}

fn value_of(
    sentence: &classic::Sentence,
    parameters: &[&ast::Variable],
) -> Result<(String, Expr), Problem> {
    let is_plain = sentence.conditions.is_empty() && sentence.block.is_none();
    let ([classic::Term::Variable(variable, span)], Some(value), true) =
        (&sentence.pattern[..], filled(&sentence.result, &Variables::new()), is_plain)
    else {
        let problem =
            Problem::new(sentence.head, "expected a variable and its value, with no call");
        return Err(problem.hint("write them like `e.X = 'abc'; s.N = 3`"));
    };
    let name = &*variable.text;
    if !parameters.contains(&variable) {
        let problem = Problem::new(*span, format!("the task has no `{name}`"));
        return Err(problem.maybe_hint(suggestion(name, parameters.iter().map(|it| &*it.text))));
    }
    match (variable.letter(), &value[..]) {
        ('e', _) | ('t', [_]) | ('s', [Term::Sym(_)]) => Ok((name.into(), value)),
        ('t', _) => Err(Problem::new(*span, format!("the value of `{name}` must be one term"))),
        _ => Err(Problem::new(*span, format!("the value of `{name}` must be one symbol"))),
    }
}

/// `None` if the terms have a call, or another variable.
fn filled(terms: &[classic::Term], values: &Variables) -> Option<Expr> {
    terms.iter().try_fold(Expr::new(), |before, term| {
        let more = match term {
            classic::Term::Symbol(symbol, _) => Expr::from([Term::Sym(*symbol)]),
            classic::Term::Variable(it, _) => {
                values.iter().rfind(|(name, _)| **name == *it.text)?.1.clone()
            }
            classic::Term::Parens(inner, _) => Expr::from([Term::Br(filled(inner, values)?)]),
            classic::Term::Call(..) => return None,
        };
        Some(before + more)
    })
}

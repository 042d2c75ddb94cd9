//! Checks a task against the modules, and makes it an entry function of one of them.

use std::sync::Arc;

use refal_rt::compiler::builtin_named;
use refal_rt::generated::Chars;
use rustc_hash::FxHashSet;

use super::macros::Macros;
use crate::load::Unit;
use crate::lower::classic::{Term, for_each_term};
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::source::{Source, Sources, Span};
use crate::syntax::ast::{self, Body, Function, Kind, Name, Place, Sentence, Variable};
use crate::syntax::directive::{Control, Directive, Meaning, Parameterised};
use crate::syntax::scheme::{self, Scheme};

pub struct Poser<'a> {
    pub units: &'a mut [Unit],
    pub source: Arc<Source>,
    pub sources: &'a dyn Sources,
    pub chars: Chars,
    pub macros: Macros,
}

/// Each variable where it first stands.
fn variables(terms: &[Term]) -> Vec<(&Variable, Span)> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for_each_term(terms, &mut |term| match term {
        Term::Variable(variable, span) if seen.insert(variable) => found.push((variable, *span)),
        _ => {}
    });
    found
}

fn calls(terms: &[Term]) -> Vec<Name> {
    let mut names = Vec::new();
    for_each_term(terms, &mut |term| {
        if let Term::Call(callee, _, span) = term {
            names.push(Name { text: callee.spelling().into(), span: *span });
        }
    });
    names
}

/// The parameters in order, with each e-parameter but the last in parentheses.
fn format(parameters: &[(&Variable, Span)]) -> Vec<Term> {
    let last = parameters.iter().rposition(|(variable, _)| variable.kind == Kind::Expr);
    let term = |(place, &(variable, span)): (usize, &(&Variable, Span))| {
        let term = Term::Variable(variable.clone(), span);
        let is_enclosed = variable.kind == Kind::Expr && Some(place) != last;
        if is_enclosed { Term::Parens(vec![term], span) } else { term }
    };
    parameters.iter().enumerate().map(term).collect()
}

/// The terms, as if they were written in a module at `span`.
fn written_at(terms: &[Term], span: Span) -> Vec<ast::Term> {
    let term = |term: &Term| match term {
        Term::Symbol(symbol, _) => ast::Term::Symbol(*symbol, span),
        Term::Variable(variable, _) => ast::Term::Variable(variable.clone(), span),
        Term::Parens(inside, _) => ast::Term::Parens(written_at(inside, span), span),
        Term::Call(callee, inside, _) => {
            ast::Term::Call(Name { text: callee.spelling().into(), span }, written_at(inside, span))
        }
    };
    terms.iter().map(term).collect()
}

fn parameterised(terms: &[Term]) -> Vec<Parameterised> {
    let term = |term: &Term| match term {
        Term::Symbol(symbol, _) => Parameterised::Symbol(*symbol),
        Term::Variable(variable, _) => Parameterised::Variable(variable.text.to_string()),
        Term::Parens(inside, _) => Parameterised::Parens(parameterised(inside)),
        Term::Call(..) => Parameterised::Unknown,
    };
    terms.iter().map(term).collect()
}

impl Poser<'_> {
    pub fn error(&self, problem: Problem) -> Diagnostics {
        Diagnostics::of(&self.source, vec![problem])
    }

    pub fn expand(&mut self, terms: &[scheme::Term]) -> Result<Vec<Term>, Diagnostics> {
        self.macros.expand(terms).map_err(|problem| self.error(problem))
    }

    fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.units.iter().flat_map(|Unit { syntax, .. }| {
            syntax.functions.iter().map(|it| &it.name).chain(&syntax.externs).map(|it| &*it.text)
        })
    }

    fn is_taken(&self, name: &str) -> bool {
        self.names().any(|own| own == name) || builtin_named(name.as_bytes()).is_some()
    }

    /// The first of `Task`, `Task2`, ... that the program does not have.
    pub fn free_name(&self) -> String {
        let mut names = ["Task".into()].into_iter().chain((2..).map(|it| format!("Task{it}")));
        names.find(|name| !self.is_taken(name)).expect("there are names without end")
    }

    /// The first module that defines the function, or else declares it; none for a built-in.
    pub fn owner(&self, Name { text, span }: &Name) -> Result<Option<usize>, Problem> {
        let declares = |unit: &Unit| unit.syntax.externs.iter().any(|name| name.text == *text);
        let definer = self.units.iter().position(|unit| unit.defines(text, false));
        match definer.or_else(|| self.units.iter().position(declares)) {
            None if builtin_named(text.as_bytes()).is_none() => {
                let problem = Problem::new(*span, format!("there is no function `{text}`"));
                Err(problem.maybe_hint(suggestion(text, self.names())))
            }
            owner => Ok(owner),
        }
    }

    /// A call of `$BASIC`. Its argument is read as that of any other call is.
    pub fn basic(
        &mut self,
        function: &Name,
        arg: Option<&[scheme::Term]>,
    ) -> Result<Control, Diagnostics> {
        self.owner(function).map_err(|problem| self.error(problem))?;
        let arg = match arg {
            Some(terms) => parameterised(&self.expand(terms)?),
            None => vec![Parameterised::Unknown],
        };
        self.macros.take_raised();
        Ok(Control::Basic { function: function.text.clone(), arg })
    }

    /// The module that hosts the task gets its subtypes, and the `basic` configurations.
    pub fn add_task(
        &mut self,
        Scheme { head, body, span }: &Scheme,
        basic: &[Control],
    ) -> Result<String, Diagnostics> {
        let result = self.expand(body)?;
        let (name, pattern) = match head {
            None => (self.free_name(), format(&variables(&result))),
            Some((Name { text, span }, _)) if self.is_taken(text) => {
                let problem = Problem::new(*span, format!("there is a function `{text}` already"));
                return Err(self.error(problem.hint("give the task a name of its own")));
            }
            Some((name, pattern)) => (name.text.clone(), self.expand(pattern)?),
        };
        let host = self.add_function(&name, &pattern, &result, *span)?;
        let subtypes = self.macros.take_raised().into_iter().map(|(text, level)| {
            let variable = Variable::new(&text).index().into();
            Control::Subtype { function: name.clone(), variable, level }
        });
        let directives = &mut self.units[host].syntax.directives;
        for control in basic.iter().cloned().chain(subtypes) {
            let meaning = Meaning::Control(Ok(control));
            if directives.iter().all(|directive| directive.meaning != meaning) {
                directives.push(Directive { span: Span::default(), meaning });
            }
        }
        Ok(name)
    }

    /// Adds `$ENTRY name { pattern = result; }` to a module, and says to which.
    pub fn add_function(
        &mut self,
        name: &str,
        pattern: &[Term],
        result: &[Term],
        span: Span,
    ) -> Result<usize, Diagnostics> {
        let (host, imports) = self.check(pattern, result).map_err(|it| self.error(it))?;
        let syntax = &mut self.units[host].syntax;
        // If its argument does not fit, the report shows the function that it was to call.
        let defined = |call: &Name| syntax.functions.iter().find(|it| it.name.text == call.text);
        let place = calls(result).iter().find_map(defined).map(|it| it.name.span);
        let place = place.unwrap_or_default();
        syntax.externs.extend(imports.into_iter().map(|text| Name { text, span: place }));
        let line = &self.source.text[self.source.line_range(self.source.line(span.start))];
        let sentence =
            Sentence::plain(place, written_at(pattern, place), written_at(result, place));
        syntax.functions.push(Function {
            is_entry: true,
            place: Place::Task,
            comment: format!(" The task {}", String::from_utf8_lossy(line).trim()),
            ..Function::new(
                Name { text: name.into(), span: place },
                Body::Sentences(vec![sentence]),
            )
        });
        Ok(host)
    }

    /// The module that the sentence can stand in, and the functions that it must then declare.
    fn check(&self, pattern: &[Term], result: &[Term]) -> Result<(usize, Vec<String>), Problem> {
        if let Some(call) = calls(pattern).first() {
            return Err(Problem::new(call.span, "the format of a task cannot hold a call"));
        }
        let bound: Vec<&str> = variables(pattern).iter().map(|(name, _)| &*name.text).collect();
        if let Some((name, span)) =
            variables(result).iter().find(|(name, _)| !bound.contains(&&*name.text))
        {
            let problem = Problem::new(*span, format!("`{}` is not bound here", name.text));
            return Err(problem.maybe_hint(suggestion(&name.text, bound.into_iter())));
        }
        let (calls, mut owned) = (calls(result), Vec::new());
        for call in &calls {
            owned.extend(self.owner(call)?.map(|owner| (call, owner)));
        }
        let is_entry = |call: &Name| self.units.iter().any(|unit| unit.defines(&call.text, true));
        let private = owned.iter().find(|(call, _)| !is_entry(call));
        let host = private.or(owned.first()).map_or(0, |(_, owner)| *owner);
        let (unit, mut imports) = (&self.units[host], Vec::new());
        for (call @ Name { text, span }, owner) in owned {
            let is_declared = unit.syntax.externs.iter().any(|name| name.text == *text);
            if unit.defines(text, false) || is_declared || imports.contains(text) {
                continue;
            }
            if !is_entry(call) {
                let [own, other] = [owner, host].map(|it| self.units[it].source.path.display());
                let cause = format!("`{text}` is private to {own}, and the task is set in {other}");
                return Err(Problem::new(*span, cause).hint("put `$ENTRY` before its definition"));
            }
            imports.push(text.clone());
        }
        Ok((host, imports))
    }
}

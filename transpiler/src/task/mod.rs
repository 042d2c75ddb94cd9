//! Tasks: calls with parameters, to which a program is specialised.
//!
//! Each MST scheme becomes an entry function of the parsed module that it calls. It is checked here,
//! against its own text, so that the later stages find no mistake in it.

mod encoding;
mod macros;
mod program;

use refal_rt::compiler::builtin_named;
use refal_rt::generated::Chars;

use crate::graph::{Linkage, Program};
use crate::load::Unit;
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::source::{Source, Sources, Span};
use crate::syntax::ast::{Function, Name, Sentence, Term, for_each_term};
use crate::syntax::scheme::{self, Scheme};
use macros::Macros;
pub use program::add_go;

/// The entry functions that have been added.
pub struct Tasks(Vec<String>);

struct Poser<'a> {
    units: &'a mut [Unit],
    source: &'a Source,
    sources: &'a dyn Sources,
    chars: Chars,
    macros: Macros,
}

/// Adds a function for each task that `source` sets. It may encode files of `sources`.
pub fn pose(
    units: &mut [Unit],
    source: &Source,
    sources: &dyn Sources,
) -> Result<Tasks, Diagnostics> {
    // A function may be missing only because of a mistake in its module.
    let mut diagnostics = Diagnostics::default();
    for unit in units.iter_mut() {
        diagnostics.errors_in(&unit.source, std::mem::take(&mut unit.problems));
    }
    let chars = units[0].syntax.chars;
    let schemes = scheme::parse(source, chars).map_err(|it| diagnostics.errors_in(source, it));
    let (Ok(schemes), false) = (schemes, diagnostics.has_errors()) else { return Err(diagnostics) };

    let mut poser = Poser { units, source, sources, chars, macros: Macros::default() };
    if schemes.tasks.is_empty() {
        let problem = Problem::new(Span::default(), "there is no task here");
        return Err(poser.error(problem.hint("a task is a call, like `<Power s.X 3>`")));
    }
    for name in &schemes.declared {
        poser.owner(name).map_err(|problem| poser.error(problem))?;
    }
    schemes.macros.iter().try_for_each(|(name, definition)| poser.define(name, definition))?;
    schemes.tasks.iter().map(|scheme| poser.add_task(scheme)).collect::<Result<_, _>>().map(Tasks)
}

impl Tasks {
    /// Makes the tasks the only functions that the program offers.
    pub fn keep_only(&self, program: &mut Program) {
        let is_alone = program.modules.len() == 1;
        for root in std::mem::take(&mut program.roots) {
            if self.0.iter().any(|name| **name == *program[root].name) {
                program.roots.push(root);
            } else if is_alone {
                program[root].linkage = Linkage::Private;
            }
        }
    }
}

/// Each variable where it first stands.
fn variables(terms: &[Term]) -> Vec<&Name> {
    let (mut names, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    for_each_term(terms, &mut |term| match term {
        Term::Variable(name) if seen.insert(&name.text) => names.push(name),
        _ => {}
    });
    names
}

fn calls(terms: &[Term]) -> Vec<&Name> {
    let mut names = Vec::new();
    for_each_term(terms, &mut |term| {
        if let Term::Call(name, _) = term {
            names.push(name);
        }
    });
    names
}

/// The parameters in order, with each e-parameter but the last in parentheses.
fn format(parameters: &[&Name]) -> Vec<Term> {
    let is_open = |name: &&Name| name.text.starts_with('e');
    let last = parameters.iter().rposition(is_open);
    let term = |(place, name): (usize, &&Name)| match Term::Variable((*name).clone()) {
        term if is_open(name) && Some(place) != last => Term::Parens(vec![term], name.span),
        term => term,
    };
    parameters.iter().enumerate().map(term).collect()
}

fn move_to(terms: &mut [Term], place: Span) {
    for term in terms {
        let (span, inside) = match term {
            Term::Symbol(_, span) | Term::Variable(Name { span, .. }) => (span, &mut [][..]),
            Term::Parens(inside, span) | Term::Call(Name { span, .. }, inside) => {
                (span, &mut inside[..])
            }
        };
        *span = place;
        move_to(inside, place);
    }
}

impl Poser<'_> {
    fn error(&self, problem: Problem) -> Diagnostics {
        let mut diagnostics = Diagnostics::default();
        diagnostics.errors_in(self.source, vec![problem]);
        diagnostics
    }

    fn expand(&mut self, terms: &[scheme::Term]) -> Result<Vec<Term>, Diagnostics> {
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
    fn free_name(&self) -> String {
        let mut names = ["Task".into()].into_iter().chain((2..).map(|it| format!("Task{it}")));
        names.find(|name| !self.is_taken(name)).expect("there are names without end")
    }

    /// The first module that defines the function, or else declares it; none for a built-in.
    fn owner(&self, Name { text, span }: &Name) -> Result<Option<usize>, Problem> {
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

    fn add_task(&mut self, Scheme { head, body, span }: &Scheme) -> Result<String, Diagnostics> {
        let result = self.expand(body)?;
        let (name, pattern) = match head {
            None => (self.free_name(), format(&variables(&result))),
            Some((Name { text, span }, _)) if self.is_taken(text) => {
                let problem = Problem::new(*span, format!("there is a function `{text}` already"));
                return Err(self.error(problem.hint("give the task a name of its own")));
            }
            Some((name, pattern)) => (name.text.clone(), self.expand(pattern)?),
        };
        self.add_function(&name, pattern, result, *span)?;
        Ok(name)
    }

    /// Adds `$ENTRY name { pattern = result; }` to a module, and says to which.
    fn add_function(
        &mut self,
        name: &str,
        mut pattern: Vec<Term>,
        mut result: Vec<Term>,
        span: Span,
    ) -> Result<usize, Diagnostics> {
        let (host, imports) = self.check(&pattern, &result).map_err(|it| self.error(it))?;
        let syntax = &mut self.units[host].syntax;
        // If its argument does not fit, the report shows the function that it was to call.
        let defined = |call: &&Name| syntax.functions.iter().find(|it| it.name.text == call.text);
        let place = calls(&result).iter().find_map(defined).map(|it| it.name.span);
        let place = place.unwrap_or_default();
        move_to(&mut pattern, place);
        move_to(&mut result, place);
        syntax.externs.extend(imports.into_iter().map(|text| Name { text, span: place }));
        let line = &self.source.text[self.source.line_range(self.source.line(span.start))];
        syntax.functions.push(Function {
            name: Name { text: name.into(), span: place },
            is_entry: true,
            comment: format!(" The task {}", String::from_utf8_lossy(line).trim()),
            sentences: vec![Sentence::plain(place, pattern, result)],
        });
        Ok(host)
    }

    /// The module that the sentence can stand in, and the functions that it must then declare.
    fn check(&self, pattern: &[Term], result: &[Term]) -> Result<(usize, Vec<String>), Problem> {
        if let Some(call) = calls(pattern).first() {
            return Err(Problem::new(call.span, "the format of a task cannot hold a call"));
        }
        let bound: Vec<&str> = variables(pattern).iter().map(|name| &*name.text).collect();
        if let Some(name) = variables(result).iter().find(|name| !bound.contains(&&*name.text)) {
            let problem = Problem::new(name.span, format!("`{}` is not bound here", name.text));
            return Err(problem.maybe_hint(suggestion(&name.text, bound.into_iter())));
        }
        let mut owned = Vec::new();
        for call in calls(result) {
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

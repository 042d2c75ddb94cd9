//! Calls as a person names them, `Name` or `<Name pattern>`, and as the tools show them.

use refal_rt::compiler::machine::Program;
use refal_rt::compiler::{Builtin, builtin_named, shown_up_to};
use refal_rt::generated::{Chars, word};
use refal_rt::{Expr, Symbol, Term};

use super::script::Script;
use super::session::prompt_unit;
use crate::source::Source;
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::syntax::{self, ast};

/// Each variable's name and value.
pub type Variables = Vec<(String, Expr)>;

pub struct CallPattern {
    /// As it was typed.
    pub text: String,
    name: Symbol,
    /// One function, whose one sentence has the pattern. Without it any argument will do.
    argument: Option<Program>,
}

impl CallPattern {
    pub fn parse(text: &str, script: &Script) -> Result<CallPattern, Diagnostics> {
        let text = text.trim();
        let chars = script.units.first().map_or(Chars::Bytes, |unit| unit.syntax.chars);
        let (source, mut problems) = (Source::new("<pattern>", text.as_bytes()), Vec::new());
        let (mut terms, _) = syntax::parse_expression(&source, chars, "", &mut problems);
        let whole = crate::source::Span::new(0..source.text.len());
        let (name, pattern) = match (terms.pop(), terms.is_empty()) {
            (Some(ast::Term::Call(name, pattern)), true) => (name.text, Some(pattern)),
            (Some(ast::Term::Symbol(name, _)), true) => (name.to_string().trim_end().into(), None),
            _ => (String::new(), None),
        };
        ast::for_each_term(pattern.as_deref().unwrap_or_default(), &mut |term| {
            if let ast::Term::Call(inner, _) = term {
                problems.push(Problem::new(inner.span, "a pattern cannot hold a call"));
            }
        });
        let builtin = builtin_named(name.as_bytes()).map(Builtin::name);
        if problems.is_empty() && name.is_empty() {
            let hint = "write it like `Reverse`, or like `<Reverse 'a' e.Rest>`";
            problems
                .push(Problem::new(whole, "expected a function's name, or one call").hint(hint));
        } else if problems.is_empty() && builtin.is_none() && script.names().all(|it| it != name) {
            let problem = Problem::new(whole, format!("there is no function `{name}`"));
            problems.push(problem.maybe_hint(suggestion(&name, script.names())));
        }
        let mut errors = Diagnostics::default();
        errors.errors_in(&source, problems);
        if errors.has_errors() {
            return Err(errors);
        }
        let argument = pattern.map(|pattern| {
            let unit = prompt_unit(source, chars, pattern, Vec::new());
            Program::new(crate::lower::rules::of([&unit]))
        });
        let name = word(builtin.unwrap_or(&name).as_bytes());
        Ok(CallPattern { text: text.into(), name, argument })
    }

    /// The values of the pattern's variables, if it takes this call.
    pub fn matches(&self, name: Symbol, arg: &Expr) -> Option<Variables> {
        match &self.argument {
            _ if name != self.name => None,
            Some(program) => program.match_pattern(&program.linked().functions()[0], arg),
            None => Some(Vec::new()),
        }
    }
}

pub fn shown_call(name: Symbol, arg: &[Term], limit: usize) -> String {
    let space = if arg.is_empty() { "" } else { " " };
    format!("<{name:?}{space}{}>", shown_up_to(arg, limit))
}

/// `= value`, with no blank at the end if the value is empty.
pub fn shown_value(value: &[Term], limit: usize) -> String {
    if value.is_empty() { "=".into() } else { format!("= {}", shown_up_to(value, limit)) }
}

//! Calls as a person names them, `Name` or `<Name pattern>`, and as the tools show them.

use refal_rt::compiler::machine::Program;
use refal_rt::compiler::{Builtin, builtin_named, shown_up_to};
use refal_rt::generated::{Chars, word};
use refal_rt::{Expr, Symbol, Term};

use super::script::Script;
use super::session::prompt_unit;
use crate::load::Unit;
use crate::lower::{classic, lower_unlinked};
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::source::{Source, Span};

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
        let chars = script.modules.first().map_or(Chars::Bytes, |module| module.header.chars);
        let Unit { source, syntax, mut problems, .. } =
            prompt_unit(Source::new("<pattern>", text.as_bytes()), chars, Vec::new());
        let mut module = lower_unlinked(&source, &syntax)?;
        // The typed function is the last.
        module.functions.drain(..module.functions.len() - 1);
        let sentence = &mut module.functions[0].sentences[0];
        let (mut terms, whole) =
            (std::mem::take(&mut sentence.result), Span::new(0..source.text.len()));
        let (name, pattern) = match (terms.pop(), terms.is_empty()) {
            (Some(classic::Term::Call(name, pattern, _)), true) => {
                (name.spelling().into(), Some(pattern))
            }
            (Some(classic::Term::Symbol(name, _)), true) => {
                (name.to_string().trim_end().into(), None)
            }
            _ => (String::new(), None),
        };
        classic::for_each_term(pattern.as_deref().unwrap_or_default(), &mut |term| {
            if let classic::Term::Call(.., span) = term {
                problems.push(Problem::new(*span, "a pattern cannot hold a call"));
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
            module.functions[0].sentences[0].pattern = pattern;
            Program::new(crate::lower::rules::of(&[module]))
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

//! Gives each macro of a scheme its value: an expression, a program as data, or that of a call.

use std::sync::Arc;

use refal_rt::Expr;
use refal_rt::compiler::Context;

use super::encoding;
use super::macros::callee;
use super::poser::Poser;
use crate::graph::interpret::{Interpreter, OUT_OF_FUEL};
use crate::load::Loader;
use crate::lower::classic::Term;
use crate::lower::lower_unlinked;
use crate::pipeline;
use crate::resolve::Goal;
use crate::source::Source;
use crate::source::diagnostic::{Diagnostics, Problem};
use crate::syntax::MAX_NESTING;
use crate::syntax::ast::{Module, Name};
use crate::syntax::scheme::Definition;

/// The most calls that the function in a `$DEFINE` may make.
const MAX_CALLS: u64 = 10_000_000;

/// The metacode of a module, which need not be a part of any program.
fn encoded(source: &Arc<Source>, module: &Module) -> Result<Term, Diagnostics> {
    let functions = lower_unlinked(source, module)?.functions;
    encoding::program(&functions).map_err(|problem| Diagnostics::of(source, vec![problem]))
}

impl Poser<'_> {
    pub fn define(&mut self, name: &Name, definition: &Definition) -> Result<(), Diagnostics> {
        let (terms, is_program) = match definition {
            Definition::Expression(terms) => (self.expand(terms)?, false),
            Definition::Program(module) => (vec![encoded(&self.source, module)?], true),
            Definition::Call(function, argument) => {
                let argument = self.expand(argument)?;
                if function.text == "Encode" && self.owner(function).is_err() {
                    (vec![self.encode_file(function, &argument)?], true)
                } else {
                    (self.evaluate(function, argument)?, false)
                }
            }
        };
        self.macros.define(name, terms, is_program).map_err(|problem| self.error(problem))
    }

    /// The metacode of the module that `argument` names, from the folder of the scheme.
    fn encode_file(&self, call: &Name, argument: &[Term]) -> Result<Term, Diagnostics> {
        let symbol = |term: &Term| match term {
            Term::Symbol(symbol, _) => Some(refal_rt::Term::Sym(*symbol)),
            _ => None,
        };
        let name = argument.iter().map(symbol).collect::<Option<Expr>>();
        let Some(name) = name.filter(|name| !name.is_empty()) else {
            let problem = Problem::new(call.span, "`Encode` takes the name of a file");
            return Err(self.error(problem.hint("write it like `<Encode 'program.ref'>`")));
        };
        let path = self.source.path.with_file_name("").join(name.to_string().trim_end());
        let mut unit =
            Loader::new(self.sources, self.chars, &[]).read_listed(&[path]).map_err(|unread| {
                self.error(Problem::new(call.span, unread.messages()[0].cause.clone()))
            })?;
        let unit = unit.swap_remove(0);
        let program = encoded(&unit.source, &unit.syntax)?;
        if unit.problems.is_empty() {
            Ok(program)
        } else {
            Err(Diagnostics::of(&unit.source, unit.problems))
        }
    }

    /// The value of a call, which may read files but has no other effect.
    fn evaluate(&mut self, function: &Name, argument: Vec<Term>) -> Result<Vec<Term>, Diagnostics> {
        let (name, call) =
            (self.free_name(), Term::Call(callee(function), argument, function.span));
        let host = self.add_function(&name, &[], &[call], function.span)?;
        let linked = pipeline::front_end(self.units, Goal::Fragment);
        self.units[host].syntax.functions.pop();
        let program = linked?.program;
        let root = program.roots.iter().find(|&&root| *program[root].name == *name);
        let mut context = Context::new();
        context.allow_files(self.sources.is_file_system());
        let value = Interpreter::new(&program).call(
            *root.expect("it has just been added"),
            Expr::new(),
            context.capture_output().input_text("").allow_system(false),
            MAX_CALLS,
        );
        let cause = match value.map(|value| constant(&value, 0)) {
            Ok(Some(terms)) => return Ok(terms),
            Ok(None) => format!("its value is more than {MAX_NESTING} brackets deep"),
            Err(error) if error.to_string().contains(OUT_OF_FUEL) => {
                format!("it has not ended after {MAX_CALLS} calls")
            }
            Err(error) => error.to_string(),
        };
        let cause = format!("this call gives the macro no value: {cause}");
        Err(self.error(Problem::new(function.span, cause)))
    }
}

fn constant(values: &[refal_rt::Term], at: usize) -> Option<Vec<Term>> {
    let term = |value: &refal_rt::Term| match value {
        refal_rt::Term::Sym(symbol) => Some(Term::Symbol(*symbol, Default::default())),
        refal_rt::Term::Br(_) if at == MAX_NESTING => None,
        refal_rt::Term::Br(inside) => Some(encoding::parens(0, constant(inside, at + 1)?)),
    };
    values.iter().map(term).collect()
}

//! Turns the terms of a scheme into plain Refal: macros are replaced, and levels become metacode.

use refal_rt::Expr;
use refal_rt::compiler::Context;
use rustc_hash::FxHashMap;

use super::{Poser, encoding};
use crate::graph::interpret::{Interpreter, OUT_OF_FUEL};
use crate::load::Loader;
use crate::pipeline;
use crate::resolve::Goal;
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::syntax::MAX_NESTING;
use crate::syntax::ast::{self, Name, for_each_term};
use crate::syntax::scheme::{Definition, Form, Term};

/// The most terms that all uses of macros may add up to; each macro may double the one before.
const MAX_TERMS: usize = 1 << 22;
/// The most calls that the function in a `$DEFINE` may make.
const MAX_CALLS: u64 = 10_000_000;

struct Macro {
    terms: Vec<ast::Term>,
    /// A program is data on any line, and so is in metacode once already.
    is_program: bool,
}

#[derive(Default)]
pub struct Macros {
    defined: FxHashMap<String, Macro>,
    terms: usize,
}

fn depth(terms: &[ast::Term]) -> usize {
    let own = |term: &ast::Term| match term {
        ast::Term::Parens(inside, _) | ast::Term::Call(_, inside) => 1 + depth(inside),
        ast::Term::Symbol(..) | ast::Term::Variable(_) => 0,
    };
    terms.iter().map(own).max().unwrap_or(0)
}

impl Macros {
    pub fn expand(&mut self, terms: &[Term]) -> Result<Vec<ast::Term>, Problem> {
        self.expand_at(terms, 0)
    }

    fn expand_at(&mut self, terms: &[Term], at: usize) -> Result<Vec<ast::Term>, Problem> {
        let mut plain = Vec::new();
        for &Term { ref form, level } in terms {
            match form {
                Form::Symbol(symbol) => plain.push(ast::Term::Symbol(*symbol, Default::default())),
                Form::Variable(name) => plain.push(encoding::variable(level, name)?),
                Form::Parens(inside) => {
                    plain.push(encoding::parens(level, self.expand_at(inside, at + 1)?));
                }
                Form::Call(name, argument) => {
                    plain.push(encoding::call(level, name, self.expand_at(argument, at + 1)?)?);
                }
                Form::Macro(name) => plain.extend(self.value(name, level, at)?),
            }
        }
        Ok(plain)
    }

    fn value(&mut self, name: &Name, level: usize, at: usize) -> Result<Vec<ast::Term>, Problem> {
        let Name { text, span } = name;
        let Some(Macro { terms, is_program }) = self.defined.get(text) else {
            let hint = suggestion(text, self.defined.keys().map(String::as_str))
                .unwrap_or_else(|| format!("define it with `$DEFINE {text} {{ ... }};`"));
            return Err(Problem::new(*span, format!("there is no macro `{text}`")).hint(hint));
        };
        for_each_term(terms, &mut |_| self.terms += 1 + level);
        if self.terms > MAX_TERMS || at + depth(terms) > MAX_NESTING {
            let cause =
                format!("macros may give at most {MAX_TERMS} terms, {MAX_NESTING} brackets deep");
            return Err(Problem::new(*span, cause));
        }
        encoding::expression(level.saturating_sub(usize::from(*is_program)), terms)
    }
}

impl Poser<'_> {
    pub(super) fn define(
        &mut self,
        name: &Name,
        definition: &Definition,
    ) -> Result<(), Diagnostics> {
        let (terms, is_program) = match definition {
            Definition::Expression(terms) => (self.expand(terms)?, false),
            Definition::Program(functions) => {
                (vec![encoding::program(functions).map_err(|it| self.error(it))?], true)
            }
            Definition::Call(function, argument) => {
                let argument = self.expand(argument)?;
                if function.text == "Encode" && self.owner(function).is_err() {
                    (vec![self.encode_file(function, &argument)?], true)
                } else {
                    (self.evaluate(function, argument)?, false)
                }
            }
        };
        match self.macros.defined.insert(name.text.clone(), Macro { terms, is_program }) {
            None => Ok(()),
            Some(_) => {
                Err(self
                    .error(Problem::new(name.span, format!("`{}` is defined twice", name.text))))
            }
        }
    }

    /// The metacode of the module that `argument` names, from the folder of the scheme.
    fn encode_file(&self, call: &Name, argument: &[ast::Term]) -> Result<ast::Term, Diagnostics> {
        let symbol = |term: &ast::Term| match term {
            ast::Term::Symbol(symbol, _) => Some(refal_rt::Term::Sym(*symbol)),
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
        let mut diagnostics = Diagnostics::default();
        match encoding::program(&unit.syntax.functions) {
            Ok(program) if unit.problems.is_empty() => return Ok(program),
            Ok(_) => diagnostics.errors_in(&unit.source, unit.problems),
            Err(problem) => diagnostics.errors_in(&unit.source, vec![problem]),
        }
        Err(diagnostics)
    }

    /// The value of a call, which may read files but has no other effect.
    fn evaluate(
        &mut self,
        function: &Name,
        argument: Vec<ast::Term>,
    ) -> Result<Vec<ast::Term>, Diagnostics> {
        let (name, call) = (self.free_name(), vec![ast::Term::Call(function.clone(), argument)]);
        let host = self.add_function(&name, Vec::new(), call, function.span)?;
        let linked = pipeline::to_graph(self.units, Goal::Fragment);
        self.units[host].syntax.functions.pop();
        let (program, _) = linked?;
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

fn constant(values: &[refal_rt::Term], at: usize) -> Option<Vec<ast::Term>> {
    let term = |value: &refal_rt::Term| match value {
        refal_rt::Term::Sym(symbol) => Some(ast::Term::Symbol(*symbol, Default::default())),
        refal_rt::Term::Br(_) if at == MAX_NESTING => None,
        refal_rt::Term::Br(inside) => Some(encoding::parens(0, constant(inside, at + 1)?)),
    };
    values.iter().map(term).collect()
}

//! Turns the terms of a scheme into plain Refal: macros are replaced, and levels become metacode.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::encoding;
use crate::lower::classic::{self, Callee, for_each_term};
use crate::resolve::resolved::Target;
use crate::source::diagnostic::{Problem, suggestion};
use crate::syntax::MAX_NESTING;
use crate::syntax::ast::{Name, Variable};
use crate::syntax::scheme::{Form, Term};

/// The most terms that all uses of macros may add up to; each macro may double the one before.
const MAX_TERMS: usize = 1 << 22;

struct Macro {
    terms: Vec<classic::Term>,
    /// A program is data on any line, and so is in metacode once already.
    is_program: bool,
    raised: Raised,
}

/// The parameters that are raised with `!`, and by how many lines at most.
pub type Raised = BTreeMap<String, usize>;

fn raise(raised: &mut Raised, parameter: &str, lines: usize) {
    let most = raised.entry(parameter.into()).or_default();
    *most = lines.max(*most);
}

#[derive(Default)]
pub struct Macros {
    defined: FxHashMap<String, Macro>,
    terms: usize,
    /// Those of all that has been expanded since they were last taken.
    raised: Raised,
}

fn depth(terms: &[classic::Term]) -> usize {
    let own = |term: &classic::Term| match term {
        classic::Term::Parens(inside, _) | classic::Term::Call(_, inside, _) => 1 + depth(inside),
        classic::Term::Symbol(..) | classic::Term::Variable(..) => 0,
    };
    terms.iter().map(own).max().unwrap_or(0)
}

/// What it means is known only once the task stands in a module.
pub fn callee(name: &Name) -> Callee {
    Callee::Written((*name.text).into(), Target::External)
}

impl Macros {
    pub fn define(
        &mut self,
        name: &Name,
        terms: Vec<classic::Term>,
        is_program: bool,
    ) -> Result<(), Problem> {
        let raised = self.take_raised();
        match self.defined.insert(name.text.clone(), Macro { terms, is_program, raised }) {
            None => Ok(()),
            Some(_) => Err(Problem::new(name.span, format!("`{}` is defined twice", name.text))),
        }
    }

    pub fn take_raised(&mut self) -> Raised {
        std::mem::take(&mut self.raised)
    }

    pub fn expand(&mut self, terms: &[Term]) -> Result<Vec<classic::Term>, Problem> {
        self.expand_at(terms, 0)
    }

    fn expand_at(&mut self, terms: &[Term], at: usize) -> Result<Vec<classic::Term>, Problem> {
        let mut plain = Vec::new();
        for &Term { ref form, level } in terms {
            match form {
                Form::Symbol(symbol) => {
                    plain.push(classic::Term::Symbol(*symbol, Default::default()))
                }
                Form::Variable(name, raised_by) => {
                    if level == 0 && *raised_by > 0 {
                        raise(&mut self.raised, &name.text, *raised_by);
                    }
                    plain.push(encoding::variable(level, &Variable::new(&name.text), name.span)?)
                }
                Form::Parens(inside) => {
                    plain.push(encoding::parens(level, self.expand_at(inside, at + 1)?));
                }
                Form::Call(name, argument) => {
                    let (callee, argument) = (callee(name), self.expand_at(argument, at + 1)?);
                    plain.push(encoding::call(level, callee, argument, name.span)?);
                }
                Form::Macro(name) => plain.extend(self.value(name, level, at)?),
            }
        }
        Ok(plain)
    }

    fn value(
        &mut self,
        name: &Name,
        level: usize,
        at: usize,
    ) -> Result<Vec<classic::Term>, Problem> {
        let Name { text, span } = name;
        let Some(Macro { terms, is_program, raised }) = self.defined.get(text) else {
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
        if level == 0 {
            raised.iter().for_each(|(parameter, lines)| raise(&mut self.raised, parameter, *lines));
        }
        encoding::expression(level.saturating_sub(usize::from(*is_program)), terms)
    }
}

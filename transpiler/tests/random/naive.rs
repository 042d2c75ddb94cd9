//! Evaluates a generated program straight from the definition of the language: it matches from
//! left to right, tries every length of every e-variable, and copies all that it touches. It
//! shares nothing with the compiler but the built-ins.

use refal_rt::Term::{Br, Sym};
use refal_rt::compiler::{Context, Stop, builtin_named, run_in};
use refal_rt::generated::{Chars, Module, fail, tick};
use refal_rt::{Expr, Term};

use crate::generator::{Item, PSEUDO_FUNCTIONS, Program, Sentence};
use crate::outcome::Outcome;

static MODULE: Module = Module::new("naive", Chars::Bytes, &[], &[]);
const MAX_WORK: usize = 6000;
const MAX_DEPTH: usize = 60;

type Bindings<'p> = Vec<(&'p str, Vec<Term>)>;
/// What is still to be matched: patterns and their values, the last first.
type Goals<'p> = Vec<(&'p [Item], Vec<Term>)>;

enum End {
    Stopped(Stop),
    TooLong,
}

struct Evaluator<'p> {
    program: &'p Program,
    work: usize,
    depth: usize,
}

/// `None` if it takes too long to tell.
pub fn run(program: &Program, input: &Expr) -> Option<Outcome> {
    let mut context = Context::default();
    context.capture_output();
    let result = run_in(&mut context, || {
        match (Evaluator { program, work: 0, depth: 0 }).call("F0", input.to_vec()) {
            Ok(terms) => Ok(Some(terms.into_iter().collect())),
            Err(End::TooLong) => Ok(None),
            Err(End::Stopped(stop)) => Err(stop),
        }
    });
    result.transpose().map(|result| Outcome::new(&context, result))
}

fn symbol(text: &str) -> Term {
    text.parse::<Expr>().unwrap()[0].clone()
}

fn size(terms: &[Term]) -> usize {
    terms.iter().map(|term| if let Br(inner) = term { 1 + size(inner) } else { 1 }).sum()
}

impl<'p> Evaluator<'p> {
    fn spend(&mut self, work: usize) -> Result<(), End> {
        self.work += work;
        if self.work > MAX_WORK || self.depth > MAX_DEPTH { Err(End::TooLong) } else { Ok(()) }
    }

    fn call(&mut self, name: &str, mut arg: Vec<Term>) -> Result<Vec<Term>, End> {
        // `Step` counts itself.
        tick(u32::from(name != "Step"));
        if name == "Mu" {
            let name = arg.remove(0).to_string();
            return self.call(name.trim_matches(['(', ')', ' ']), arg);
        }
        if PSEUDO_FUNCTIONS.contains(&name) {
            return Ok(arg);
        }
        if let Some(builtin) = builtin_named(name.as_bytes()) {
            return Ok(builtin
                .call(arg.into_iter().collect(), MODULE.line(0))
                .map_err(End::Stopped)?
                .to_vec());
        }
        self.depth += 1;
        let result = self.choose(
            name,
            &self.program.functions[name[1..].parse::<usize>().unwrap()],
            arg,
            &Vec::new(),
        );
        self.depth -= 1;
        result
    }

    fn choose(
        &mut self,
        name: &str,
        sentences: &'p [Sentence],
        arg: Vec<Term>,
        outer: &Bindings<'p>,
    ) -> Result<Vec<Term>, End> {
        for sentence in sentences {
            if let Some(bindings) = self.solve(
                vec![(&sentence.pattern, arg.clone())],
                &sentence.conditions,
                outer.clone(),
            )? {
                let value = self.value(&sentence.result, &bindings)?;
                return if sentence.block.is_empty() {
                    Ok(value)
                } else {
                    tick(1);
                    self.choose(name, &sentence.block, value, &bindings)
                };
            }
        }
        fail(name, MODULE.line(0), &arg[..]).map_err(End::Stopped)
    }

    /// The first bindings that match all the goals and then satisfy all the conditions.
    fn solve(
        &mut self,
        mut goals: Goals<'p>,
        conditions: &'p [(Vec<Item>, Vec<Item>)],
        bindings: Bindings<'p>,
    ) -> Result<Option<Bindings<'p>>, End> {
        self.spend(1 + goals.iter().map(|(_, terms)| terms.len()).sum::<usize>() / 8)?;
        let Some((pattern, terms)) = goals.pop() else {
            let Some(((value, pattern), later)) = conditions.split_first() else {
                return Ok(Some(bindings));
            };
            let value = self.value(value, &bindings)?;
            tick(1);
            return self.solve(vec![(pattern, value)], later, bindings);
        };
        let Some((first, others)) = pattern.split_first() else {
            return if terms.is_empty() {
                self.solve(goals, conditions, bindings)
            } else {
                Ok(None)
            };
        };
        for length in 0..=terms.len() {
            let (part, mut inner, mut new) = (&terms[..length], None, None);
            let holds = match (first, part) {
                (Item::Symbol(text), [term]) => *term == symbol(text),
                (Item::Parens(pattern), [Br(terms)]) => {
                    inner.replace((&pattern[..], terms.to_vec())).is_none()
                }
                (Item::Var(name), _) => match bindings.iter().find(|(own, _)| own == name) {
                    Some((_, known)) => known == part,
                    None => {
                        new = Some((&**name, part.to_vec()));
                        matches!((&name[..1], part), ("e", _) | ("t", [_]) | ("s", [Sym(_)]))
                    }
                },
                _ => false,
            };
            if holds {
                let goals = goals
                    .iter()
                    .cloned()
                    .chain([(others, terms[length..].to_vec())])
                    .chain(inner)
                    .collect();
                if let Some(found) =
                    self.solve(goals, conditions, bindings.iter().cloned().chain(new).collect())?
                {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    fn value(&mut self, items: &[Item], bindings: &Bindings) -> Result<Vec<Term>, End> {
        let mut terms = Vec::new();
        for item in items {
            match item {
                Item::Symbol(text) => terms.push(symbol(text)),
                Item::Var(name) => terms
                    .extend_from_slice(&bindings.iter().find(|(own, _)| own == name).unwrap().1),
                Item::Parens(inner) => {
                    terms.push(Br(self.value(inner, bindings)?.into_iter().collect()))
                }
                Item::Call(name, arg) => {
                    let arg = self.value(arg, bindings)?;
                    terms.extend(self.call(name, arg)?);
                }
            }
        }
        self.spend(size(&terms))?;
        Ok(terms)
    }
}

//! Makes the first turns of a loop in the entry of a task that only starts it.
//!
//! Generalisation turns the constants that a loop starts from into parameters. In Refal the entry
//! then spends a step on passing them, and has nothing else to do in it. An entry of the source is
//! left so, since it has that step in the source too, and the turns cost sentences.

use super::analyser::{Analyser, analyse};
use crate::graph::{End, FnId, Function, Item, Kind, Node, Program, Step, Var, Vars};
use crate::graph::{for_each_item, for_each_var};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{Configuration, Pending, Term};
use crate::supercompile::driving::{Leaves, Path};
use crate::supercompile::limits::{MAX_PEELED_SIZE, MAX_PEELED_TURNS};
use crate::supercompile::options::Options;
use crate::supercompile::residual::{Value, nest, size_of_node};

/// Leaves every call as it is.
struct Written;

impl Leaves for Written {
    type Checkpoint = ();

    fn result(&mut self, path: &mut Path, configuration: Configuration) -> Result<Value, Halt> {
        let calls = configuration.calls.iter();
        let calls = Vec::from_iter(calls.map(|it| Pending { arg: path.resolved(&it.arg), ..*it }));
        Ok(nest(&calls, &path.resolved(&configuration.result), &path.vars))
    }

    fn condition(&mut self, _: &mut Path, _: Configuration) -> Result<Value, Halt> {
        Err(Halt::Unbuilt)
    }

    fn checkpoint(&self) {}

    fn withdraw(&mut self, (): ()) {}
}

pub fn peel_loops(program: &mut Program, options: &Options) {
    let mut entries = program.roots.clone();
    entries.retain(|&id| {
        program[program[id].site.module].controls.has_tasks && starts_loop(program, id)
    });
    if entries.is_empty() {
        return;
    }
    analyse(program, options, |analyser, program| {
        entries.iter().for_each(|&id| analyser.peel(&mut program[id]));
    });
    analyse(program, options, |analyser, program| {
        entries.iter().for_each(|&id| analyser.clean_branches(id, &mut program[id].body));
    });
}

/// Whether all that it does is to call a loop, with some constant for it to start from.
fn starts_loop(program: &Program, id: FnId) -> bool {
    let [[Item::Call(call)]] = program[id].body.results()[..] else { return false };
    let (mut has_constant, mut has_call) = (false, false);
    for_each_item(&call.arg, &mut |item| match item {
        Item::Symbol(_) => has_constant = true,
        Item::Parens(inner) => has_constant |= inner.is_empty(),
        Item::Call(_) => has_call = true,
        Item::Var(_) => {}
    });
    let is_loop = |id: FnId| program[id].callees().contains(&id);
    has_constant && !has_call && call.callee.function().is_some_and(is_loop)
}

/// Whether the step joins a pattern at no cost, if nothing else tests its subject.
fn is_contraction(step: &Step) -> bool {
    step.is_test() && !matches!(step, Step::Equal(..) | Step::Strip { .. })
}

/// The value of `items`, with each of their calls added to `calls`.
fn flatten(items: &[Item], calls: &mut Vec<Pending>, vars: &mut Vars) -> Vec<Term> {
    let term = |item: &Item| match item {
        Item::Symbol(symbol) => Term::Symbol(*symbol),
        Item::Var(var) => Term::Var(*var),
        Item::Parens(inner) => Term::parens(flatten(inner, calls, vars)),
        Item::Call(call) => {
            let (arg, value) = (flatten(&call.arg, calls, vars), vars.fresh(Kind::Expr));
            calls.push(Pending::new(Some(value), call.callee, arg, call.site));
            Term::Var(value)
        }
    };
    items.iter().map(term).collect()
}

impl Analyser<'_> {
    fn peel(&self, entry: &mut Function) {
        let Some(looped) = entry.body.results()[0][0].called() else { return };
        for _ in 0..MAX_PEELED_TURNS {
            let (mut vars, mut sentences) = (entry.vars.clone(), Vec::new());
            for sentence in entry.body.clone().into_sentences() {
                match self.turn(&sentence, looped, &mut vars) {
                    Some(turn) => sentences.extend(turn.after(sentence.steps).into_sentences()),
                    None => sentences.push(sentence),
                }
            }
            let body = Node::branch(sentences);
            if size_of_node(&body) > MAX_PEELED_SIZE {
                return;
            }
            (entry.body, entry.vars) = (body, vars);
        }
    }

    /// What replaces the result of the sentence, if its first call is of `looped`, and the tests of
    /// that call can join its pattern.
    fn turn(&self, sentence: &Node, looped: FnId, vars: &mut Vars) -> Option<Node> {
        let End::Return(items) = &sentence.end else { return None };
        let is_tested = |var: Var| sentence.steps.iter().any(|it| it.subject() == Some(var));
        let mut joins = sentence.steps.iter().all(is_contraction);
        for_each_var(items, &mut |var| joins &= !is_tested(var));
        let (mut path, mut calls) = (Path::new(vars.clone()), Vec::new());
        let result = flatten(items, &mut calls, &mut path.vars);
        calls.first().filter(|first| joins && first.callee.function() == Some(looped))?;
        self.driver.budget.begin(0, 0);
        let configuration = Configuration { calls, result };
        let turn = self.driver.drive(&mut path, (&configuration, 0), false, &mut Written).ok()?;
        turn.for_each_node(&mut |node| joins &= node.steps.iter().all(is_contraction));
        joins.then(|| {
            *vars = path.vars;
            turn
        })
    }
}

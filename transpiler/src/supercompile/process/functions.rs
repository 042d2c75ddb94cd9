//! Goes through the functions of the source, and gives each a better body if it finds one.

use super::agenda::Agenda;
use super::leaves::Frame;
use super::state::{Checkpoint, Process, Room};
use super::tree::{NodeRef, ProcessTree, Recorder};
use crate::graph::outputs::annotate_outputs;
use crate::graph::{Callee, Controls, End, FnId, Function, Kind, Node, Output, Phase, Program};
use crate::passes;
use crate::supercompile::budget::Budget;
use crate::supercompile::configuration::{Configuration, Pending, Term};
use crate::supercompile::driving::{Driver, Hints, Path, Strategy};
use crate::supercompile::folding::Table;
use crate::supercompile::limits::PROGRAM_SIZE;
use crate::supercompile::options::Options;
use crate::supercompile::report::{Finding, Reason};
use crate::supercompile::residual::{size_of_node, size_of_program};
use crate::supercompile::rounds::Rounds;
use crate::supercompile::source::{Continuations, Executables, Source};

/// The program as it is driven: with output formats, and with continuations after its own functions.
fn prepared(program: &Program, options: &Options) -> (Program, Continuations) {
    let (mut source, mut continuations) = (program.clone(), Continuations::default());
    if !program.counts_steps {
        continuations = Continuations::add_to(&mut source, options.is_for_rust);
    }
    annotate_outputs(&mut source);
    (source, continuations)
}

/// Improves each function. The new ones have their parameters as formats, until `pack_parameters`.
pub fn drive(program: &mut Program, rounds: &mut Rounds) {
    program.enter(Phase::Driven);
    let Rounds { options, report, number, most_size, work, .. } = rounds;
    let size = size_of_program(program);
    // Later rounds have functions whose arguments are no longer those of the source.
    let executables = if *number == 1 { Executables::add_to(program) } else { Default::default() };
    // Elsewhere steps may be counted in any order, since only their sum is ever read.
    let reads_steps = passes::step_readers(program);
    let (prepared, continuations) = prepared(program, options);
    let mut source = Source::new(&prepared, &continuations);
    source.executables = executables;
    let budget = Budget::new(options, (*work).max(options.work_per_program / 4));
    let (mut table, controls) = (Table::new(prepared.functions.len()), Controls::default());
    let hints = Hints::new(&source, &controls);
    let usual = most_size.saturating_sub(size);
    let mut room = Room { usual, most: usual };
    let (mut agenda, mut done) = (Agenda::new(program, !options.is_for_rust), 0);
    while let Some(id) = agenda.next() {
        let function = &prepared[id];
        let total = done + 1 + agenda.len();
        options.observer.iter().for_each(|it| it.progress(done, total, &function.name));
        done += 1;
        let before = table.checkpoint();
        let mut process =
            Process::new(Driver::new(&source, options, &budget, &hints), &mut table, &mut room);
        if prepared.counts_steps && reads_steps[id.0 as usize] {
            process.findings.push(Finding::Left(Reason::ReadsSteps));
        } else if let Some(improved) = process.improve(id) {
            program[id] = Function { output: program[id].output.clone(), ..improved };
        }
        // Later rounds would speak of functions that the user has never seen.
        let findings = process.findings.into_iter().filter(|_| *number == 1);
        findings.for_each(|finding| report.add(function, finding));
        if table.since(before).iter().any(|it| it.is_loop && it.task.known_size() >= PROGRAM_SIZE) {
            hints.compiled.borrow_mut().insert(id);
        }
        let made = table.since(before).iter().filter_map(|it| it.function.as_ref());
        made.chain([&program[id]]).for_each(|function| agenda.add_callees(function, &prepared));
    }
    *work = budget.total_work();
    let added = prepared.functions[program.functions.len()..].iter().cloned();
    program.functions.extend(added.map(|it| Function { output: Output::any(), ..it }));
    program.functions.extend(table.into_functions());
    source.executables.drop_unread_entries(program);
}

/// The tree that the first round of supercompilation builds for `function`.
pub fn process_tree(program: &Program, function: FnId, options: &Options) -> ProcessTree {
    let (size, controls) = (size_of_program(program), Controls::default());
    let (prepared, continuations) = prepared(program, options);
    let (source, budget) =
        (Source::new(&prepared, &continuations), Budget::new(options, options.work(size)));
    let hints = Hints::new(&source, &controls);
    let mut table = Table::new(prepared.functions.len());
    let mut room = Room { usual: options.room(size), most: options.room(size) };
    let mut process =
        Process::new(Driver::new(&source, options, &budget, &hints), &mut table, &mut room);
    process.tree = Recorder::on(&prepared);
    process.improve(function);
    process.tree.finish()
}

impl Process<'_, '_> {
    /// The function with a better body, if there is one.
    fn improve(&mut self, id: FnId) -> Option<Function> {
        let (driver, node) = (self.driver, self.tree.add_root(id));
        driver.hints.turn_to(id);
        let has_two_forms = driver.source.continuations.second_form(id).is_some();
        let checkpoint = self.checkpoint();
        if has_two_forms && !driver.options.is_for_rust {
            let findings = self.findings.len();
            match self.new_body(id, &node, true) {
                Ok(function) => return Some(function),
                Err(_) => self.withdraw(checkpoint),
            }
            self.findings.truncate(findings);
        }
        let reason = match self.new_body(id, &node, false) {
            Ok(function) => return Some(function),
            Err(Reason::NothingSaved) => Reason::NothingKnown,
            Err(reason) => reason,
        };
        // A tree of calls that are all left is still worth showing.
        let tree = if reason == Reason::NothingKnown { self.tree.size() } else { checkpoint.tree };
        self.withdraw(Checkpoint { tree, ..checkpoint });
        self.findings.push(Finding::Left(reason));
        None
    }

    fn new_body(
        &mut self,
        id: FnId,
        node: &NodeRef,
        enters_conditions: bool,
    ) -> Result<Function, Reason> {
        let (source, checkpoint) = (self.driver.source, self.checkpoint());
        let function = &source.program[id];
        let size = size_of_node(&function.body);
        let mut improved = Function::new(&function.name, function.linkage, function.site);
        let (arg, value) = (improved.params[0].var, improved.vars.fresh(Kind::Expr));
        improved.vars.suggest_name(arg, function.vars.name(function.params[0].var));
        let call =
            Pending::new(Some(value), Callee::Function(id), vec![Term::Var(arg)], function.site);
        let configuration = Configuration { calls: vec![call], result: vec![Term::Var(value)] };

        let mut driver = self.driver;
        driver.strategy = Strategy { enters_conditions, ..Strategy::default() };
        driver.budget.begin(0, 0);
        driver.budget.allow(20 * size);
        let mut path = Path::new(improved.vars.clone());
        let mut frame = Frame { process: self, params: &[arg], node, focus: None };
        let mut body = driver.drive(&mut path, (&configuration, 0), true, &mut frame)?;
        // The function's own failure is what a miss of its body means anyway.
        if let (true, End::Branch(children)) = (body.steps.is_empty(), &mut body.end) {
            let own = driver.reported(improved.failure());
            children.pop_if(|last| *last == Node::leaf(End::Fail(own)));
        }
        self.table.size += size_of_node(&body).saturating_sub(size);
        let made = self.table.since(checkpoint.table).iter().filter_map(|it| it.function.as_ref());
        let mut has_continuation = false;
        for body in made.map(|it| &it.body).chain([&body]).filter(|_| enters_conditions) {
            body.for_each_call(&mut |call| has_continuation |= source.role(call.callee).is_some());
        }
        if has_continuation {
            return Err(Reason::Unbuilt);
        }
        self.verdict(self.gain_since(checkpoint), size_of_node(&body).saturating_sub(size))?;
        Ok(Function { vars: path.vars, body, comment: function.comment.clone(), ..improved })
    }
}

//! The supercompiler: it runs the program on unknown data, and writes down what is left to do.
//!
//! It takes a program without formats, and gives one of the same meaning: the same results,
//! effects, order, failures, step counts and non-termination.
//!
//! Each function of the source is driven on an unknown argument (`driving`, over a `path`). Each
//! of its results is a `configuration`, which takes its `transient` steps and is cut into tasks
//! (`process`). `folding` makes a `residual` function of a task, folds it into one that exists or,
//! when the `whistle` blows, calls for `generalisation`. Between rounds, `global` analysis finds
//! what holds of whole loops.
//!
//! Its passes share `Rounds`, and `pipeline` runs them.
//!
//! It always ends: all work counts against a `budget`, and what overruns it is left as it was.

mod activation;
mod budget;
mod builtins;
mod code;
mod configuration;
mod driving;
mod equivalence;
mod folding;
mod generalisation;
mod global;
mod hints;
mod inlining;
mod notation;
mod options;
mod path;
mod process;
mod process_tree;
mod report;
mod residual;
mod rounds;
mod term;
#[cfg(test)]
mod tests;
mod transient;
mod whistle;

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::outputs::annotate_outputs;
use crate::graph::purity::Purity;
use crate::graph::{
    Callee, Controls, Cycles, End, FnId, Function, Kind, MuScope, Node, Phase, Program,
};
use crate::passes;
use budget::PROGRAM_SIZE;
use code::Code;
use configuration::Task;
use driving::Continuation;
use folding::{Ancestor, Decision};
pub use global::{analyse_loops, clean_branches, merge_duplicates, share_calls};
pub use hints::drop_pseudo_calls;
pub use inlining::inline_single_calls;
pub use options::{MAX_BUDGET, Observer, Options, Tuning};
use process::Frame;
pub use process_tree::{NodeKind, ProcessTree, TreeNode, process_tree};
pub use report::Report;
use report::{Finding, Reason};
pub use residual::pack_parameters;
use residual::{Residual, size_of_node};
pub use rounds::Rounds;
use term::Term;

/// Why an attempt ends early.
enum Halt {
    /// It has overrun the budget.
    Exhausted,
    /// A test needs an expression that exists only as its parts.
    Unbuilt,
    /// The ancestor at this depth is to be done again, in this way.
    Restart(usize, Decision),
}

struct Supercompiler<'p> {
    options: &'p Options,
    /// The source program, with its output formats.
    source: &'p Program,
    code: &'p [Code<'p>],
    cycles: &'p Cycles,
    mu: MuScope,
    purity: Purity,
    /// For each function, the first one that is the same as it.
    classes: Vec<FnId>,
    pseudos: Vec<Option<hints::Pseudo>>,
    modules: Vec<&'static refal_rt::generated::Module>,
    /// Those of the function being improved, and the symbols that `Const__` has marked in it.
    controls: &'p Controls,
    constants: FxHashSet<Symbol>,
    /// The functions in whose bodies an interpreter has been specialised to its program.
    compiled: FxHashSet<FnId>,
    /// Whether the present attempt is a second one, which puts small code before saved steps.
    is_retry: bool,

    /// The new functions. Their ids follow those of the source.
    residuals: Vec<Residual>,
    /// The tasks that have functions, and the order in which they got them.
    decisions: FxHashMap<Task, Decision>,
    decided: Vec<Task>,
    /// Those of them that are generalisations, and so take any instance.
    general: Vec<Task>,
    /// The tasks whose attempts were withdrawn, and what is to be done with each instead.
    withdrawn: FxHashMap<Task, Decision>,
    /// The tasks whose functions are being built, outermost first.
    ancestors: Vec<Ancestor>,
    /// The outermost of them that the innermost has folded into.
    highest_fold: usize,
    /// How many conditions the transient step being tried is inside.
    depth: usize,

    /// The steps saved so far, and the size of the new functions.
    gain: usize,
    size: usize,
    /// The most size that they may have: the room, and more once an interpreter has needed it.
    most_size: usize,
    room: usize,
    /// The work left for the present attempt, and for the program.
    work: usize,
    total_work: usize,
    /// How many attempts in the function being improved have overrun, by their first call.
    overruns: FxHashMap<Callee, u32>,
    /// How many tasks in it have been refused after much work, by the program that they interpret.
    costly_refusals: FxHashMap<Term, (u32, Reason)>,

    /// What the report is to say of the function being improved.
    findings: Vec<Finding>,
    tree: Option<ProcessTree>,
}

fn with_supercompiler<T>(
    program: &Program,
    options: &Options,
    job: impl FnOnce(&mut Supercompiler) -> T,
) -> T {
    let mut source = program.clone();
    annotate_outputs(&mut source);
    let code: Vec<Code> = source.functions.iter().map(Code::new).collect();
    let (size, cycles) = (budget::size_of(&source), Cycles::of_calls(&source));
    let mut supercompiler = Supercompiler {
        options,
        source: &source,
        code: &code,
        cycles: &cycles,
        mu: MuScope::new(&source),
        purity: Purity::of(&source, &cycles),
        classes: equivalence::classes(&source, false),
        pseudos: source.functions.iter().map(hints::pseudo).collect(),
        modules: source.modules.iter().map(crate::graph::Module::for_runtime).collect(),
        controls: &Controls::default(),
        constants: FxHashSet::default(),
        compiled: FxHashSet::default(),
        is_retry: false,
        residuals: Vec::new(),
        decisions: FxHashMap::default(),
        decided: Vec::new(),
        general: Vec::new(),
        withdrawn: FxHashMap::default(),
        ancestors: Vec::new(),
        highest_fold: usize::MAX,
        depth: 0,
        gain: 0,
        size: 0,
        most_size: options.room(size),
        room: options.room(size),
        work: 0,
        total_work: options.work(size),
        overruns: FxHashMap::default(),
        costly_refusals: FxHashMap::default(),
        findings: Vec::new(),
        tree: None,
    };
    job(&mut supercompiler)
}

/// Improves each function. The new ones have their parameters as formats, until `pack_parameters`.
pub fn drive(program: &mut Program, rounds: &mut Rounds) {
    program.enter(Phase::Driven);
    let room = rounds.most_size.saturating_sub(budget::size_of(program));
    let Rounds { options, report, number, .. } = rounds;
    with_supercompiler(&program.clone(), options, |supercompiler| {
        (supercompiler.room, supercompiler.most_size) = (room, room);
        let (source, order) = (supercompiler.source, supercompiler.loops_first());
        // Elsewhere steps may be counted in any order, since only their sum is ever read.
        let reads_steps = passes::step_readers(source);
        for (done, &id) in order.iter().enumerate() {
            let function = &source[id];
            options.observer.iter().for_each(|it| it.progress(done, order.len(), &function.name));
            if source.counts_steps && reads_steps[id.0 as usize] {
                supercompiler.findings.push(Finding::Left(Reason::ReadsSteps));
            } else if let Some(improved) = supercompiler.improve(id) {
                program[id] = Function { output: program[id].output.clone(), ..improved };
            }
            // Later rounds would speak of functions that the user has never seen.
            let findings = supercompiler.findings.drain(..).filter(|_| *number == 1);
            findings.for_each(|finding| report.add(function, finding));
        }
        let residuals = supercompiler.residuals.drain(..);
        program.functions.extend(residuals.map(|it| it.function.expect("it has been built")));
    });
}

impl Supercompiler<'_> {
    /// The function with a better body, if there is one.
    fn improve(&mut self, id: FnId) -> Option<Function> {
        let (function, tree_node) = (&self.source[id], self.draw_root(id));
        self.controls = &self.source[function.site.module].controls;
        self.constants.clear();
        self.overruns.clear();
        self.costly_refusals.clear();
        let (size, checkpoint) = (size_of_node(&function.body), self.checkpoint());
        let mut improved = Function::new(&function.name, function.linkage, function.site);
        let (arg, value) = (improved.params[0].var, improved.vars.fresh(Kind::Expr));
        improved.vars.suggest_name(arg, function.vars.name(function.params[0].var));
        let own_failure = Node::leaf(End::Fail(improved.failure()));
        let mut frame = Frame::root(improved.vars, arg, tree_node);
        self.work = self.options.work_per_task + 20 * size;
        let next =
            Continuation::Calls { value: Some(value), calls: &[], result: &[Term::Var(value)] };
        let reason = match self.drive(&mut frame, id, &[Term::Var(arg)], &next) {
            Ok(Some(mut body)) => {
                // The function's own failure is what a miss of its body means anyway.
                if let (true, End::Branch(children)) = (body.steps.is_empty(), &mut body.end) {
                    children.pop_if(|last| *last == own_failure);
                }
                let growth = size_of_node(&body).saturating_sub(size);
                self.size += growth;
                match self.verdict(self.gain - checkpoint.gain, growth) {
                    Ok(()) => {
                        let made = &self.residuals[checkpoint.functions..];
                        if made.iter().any(|it| it.is_loop && it.known_size >= PROGRAM_SIZE) {
                            self.compiled.insert(id);
                        }
                        let (vars, comment) = (frame.path.vars, function.comment.clone());
                        return Some(Function { vars, body, comment, ..improved });
                    }
                    Err(Reason::NothingSaved) => Reason::NothingKnown,
                    Err(reason) => reason,
                }
            }
            Err(Halt::Exhausted) => Reason::OutOfWork,
            Ok(None) | Err(Halt::Unbuilt | Halt::Restart(..)) => Reason::Unbuilt,
        };
        // A tree of calls that are all left is still worth showing.
        let tree = self.tree.take_if(|_| reason == Reason::NothingKnown);
        self.withdraw(checkpoint);
        self.tree = tree.or(self.tree.take());
        self.findings.push(Finding::Left(reason));
        None
    }
}

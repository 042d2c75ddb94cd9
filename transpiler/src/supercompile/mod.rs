//! The supercompiler: it runs the program on unknown data, and writes down what is left to do.
//!
//! It takes a program without formats, and gives one of the same meaning: the same results,
//! effects, order, failures, step counts and non-termination.
//!
//! Each function of the source is driven on
//! an unknown argument (`driving`, over a `path`). Each of its results is a `configuration`, which
//! takes its `transient` steps and is cut into tasks. `process` makes a `residual` function of a
//! task, folds it into one that exists or, when the `whistle` blows, calls for `generalisation`.
//!
//! It always ends: all work counts against a budget, and what overruns it is left as it was.

mod code;
mod configuration;
mod driving;
mod equivalence;
mod generalisation;
mod global;
mod inlining;
mod path;
mod process;
mod residual;
mod term;
mod transient;
mod whistle;

use rustc_hash::FxHashMap;

use crate::graph::{End, FnId, Function, Linkage, MuScope, Node, Program};
use crate::passes;
use code::Code;
use configuration::Task;
use driving::Continuation;
pub use global::learn;
use process::{Ancestor, Decision, Frame};
use residual::{Residual, size_of_node};
use term::Term;

/// What the residual is for, and what it may cost. Work is counted in tests, and size as in
/// `size_of_node`, so the same source always gives the same residual.
pub struct Options {
    is_for_rust: bool,
    /// Whether a call that failed or never ended may now give a result.
    extends_domain: bool,
    /// The size of code that one saved step pays for.
    price_of_a_step: usize,
    /// How many times a step counts when it is saved inside a loop.
    turns_of_a_loop: usize,
    /// How many times one sentence may split an e-parameter into an empty one and any other.
    cases: u32,
    /// The work for one task, and how much more each known term in it brings.
    work_per_task: usize,
    work_per_known_term: usize,
    /// The work for a program, and how much more each unit of its size brings.
    work_per_program: usize,
    work_per_size: usize,
    /// How much a program may grow, besides by half.
    free_size: usize,
}

impl Options {
    pub fn for_rust() -> Options {
        Options {
            is_for_rust: true,
            extends_domain: false,
            price_of_a_step: 8,
            turns_of_a_loop: 8,
            cases: 0,
            work_per_task: 2500,
            work_per_known_term: 1500,
            work_per_program: 1_000_000,
            work_per_size: 100,
            free_size: 1500,
        }
    }

    /// For a residual that is printed as Refal, where every call costs a step and code is cheap.
    pub fn for_refal(extends_domain: bool) -> Options {
        Options {
            is_for_rust: false,
            extends_domain,
            price_of_a_step: 40,
            work_per_task: 20_000,
            work_per_known_term: 5000,
            free_size: 8000,
            cases: 3,
            ..Options::for_rust()
        }
    }
}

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
    mu: MuScope,
    /// For each function with no effect, the first one that is the same as it.
    classes: Vec<Option<FnId>>,
    modules: Vec<&'static refal_rt::generated::Module>,

    /// The new functions. Their ids follow those of the source.
    residuals: Vec<Residual>,
    /// The tasks that have functions, and the order in which they got them.
    decisions: FxHashMap<Task, Decision>,
    decided: Vec<Task>,
    /// Those of them that are generalisations, and so take any instance.
    general: Vec<Task>,
    /// What attempts that were taken back have shown about their tasks.
    lessons: FxHashMap<Task, Decision>,
    /// The tasks whose functions are being built, outermost first.
    ancestors: Vec<Ancestor>,
    /// The outermost of them that the innermost has folded into.
    highest_fold: usize,
    /// How many conditions the transient step being tried is inside.
    depth: usize,

    /// The steps saved so far, and the size of the new functions.
    gain: usize,
    size: usize,
    most_size: usize,
    /// The work left for the present attempt, and for the program.
    work: usize,
    total_work: usize,
}

fn with_supercompiler<T>(
    program: &Program,
    options: &Options,
    job: impl FnOnce(&mut Supercompiler) -> T,
) -> T {
    let mut source = program.clone();
    passes::infer_outputs(&mut source);
    let code: Vec<Code> =
        source.functions.iter().map(|function| Code::new(&function.body)).collect();
    let size: usize = source.functions.iter().map(|function| size_of_node(&function.body)).sum();
    let mut supercompiler = Supercompiler {
        options,
        source: &source,
        code: &code,
        mu: MuScope::new(&source),
        classes: equivalence::classes(&source),
        modules: source.modules.iter().map(crate::graph::Module::for_runtime).collect(),
        residuals: Vec::new(),
        decisions: FxHashMap::default(),
        decided: Vec::new(),
        general: Vec::new(),
        lessons: FxHashMap::default(),
        ancestors: Vec::new(),
        highest_fold: usize::MAX,
        depth: 0,
        gain: 0,
        size: 0,
        most_size: options.free_size + size / 2,
        work: 0,
        total_work: options.work_per_program + options.work_per_size * size,
    };
    job(&mut supercompiler)
}

pub fn supercompile(program: &mut Program, options: &Options) {
    with_supercompiler(&program.clone(), options, |supercompiler| {
        let source = supercompiler.source;
        // Elsewhere steps may be counted in any order, since only their sum is ever read.
        let reads_steps = passes::step_readers(source);
        let is_free = |id: &FnId| !(source.counts_steps && reads_steps[id.0 as usize]);
        for id in source.ids().filter(is_free).filter(|&id| source[id].linkage != Linkage::Extern) {
            if let Some(improved) = supercompiler.improve(id) {
                program[id] = Function { output: program[id].output.clone(), ..improved };
            }
        }
        program.functions.extend(
            supercompiler
                .residuals
                .drain(..)
                .map(|residual| residual.function.expect("it has been built")),
        );
    });
    passes::prune(program);
    inlining::inline_single_calls(program, !options.is_for_rust);
    program.functions.iter_mut().for_each(residual::pack);
    passes::prune(program);
}

impl Supercompiler<'_> {
    fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.total_work = self.total_work.saturating_sub(work);
        self.work = self.work.checked_sub(work).ok_or(Halt::Exhausted)?;
        Ok(())
    }

    /// The work for an attempt on something with this many known terms.
    fn allowance(&self, known_terms: usize) -> usize {
        // A few known terms are a tag or a message. Many are a program to be interpreted.
        let extra = known_terms.saturating_sub(8).saturating_mul(self.options.work_per_known_term);
        self.options.work_per_task.saturating_add(extra).min(self.total_work / 2)
    }

    /// The function with a better body, if there is one.
    fn improve(&mut self, id: FnId) -> Option<Function> {
        let (function, checkpoint) = (&self.source[id], self.checkpoint());
        let size = size_of_node(&function.body);
        let mut improved = Function::new(&function.name, function.linkage, function.site);
        let (arg, value) =
            ([Term::Var(improved.params[0].var)], improved.vars.fresh(crate::graph::Kind::Expr));
        let failure = improved.failure();
        let mut frame = Frame::root(improved.vars);
        self.work = self.options.work_per_task + 20 * size;
        let next =
            Continuation::Calls { value: Some(value), calls: &[], result: &[Term::Var(value)] };
        let body = self.drive(&mut frame, id, &arg, &next).ok().flatten().map(|mut body| {
            // The function's own failure is what a miss of its body means anyway.
            let own = Node::leaf(End::Fail(failure));
            if let (true, End::Branch(children)) = (body.steps.is_empty(), &mut body.end) {
                children.pop_if(|last| *last == own);
            }
            body
        });
        let gain = self.gain - checkpoint.gain;
        let growth = body.as_ref().map_or(0, |body| size_of_node(body).saturating_sub(size));
        self.size += growth;
        match body {
            Some(body)
                if gain > 0
                    && growth <= gain.saturating_mul(self.options.price_of_a_step)
                    && (growth == 0 || self.size <= self.most_size) =>
            {
                Some(Function {
                    vars: frame.path.vars,
                    body,
                    comment: function.comment.clone(),
                    ..improved
                })
            }
            _ => {
                self.take_back(checkpoint);
                None
            }
        }
    }
}

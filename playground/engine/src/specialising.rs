//! Gives a task to the supercompiler: its residual, its process tree, and the steps that it saves.

use std::sync::{Arc, Mutex};

use refal_rt::generated::Chars;
use refal2rs::graph::{FnId, Program};
use refal2rs::load::library::Primitives;
use refal2rs::load::{Loader, Unit, is_scheme};
use refal2rs::lower::classic::Module;
use refal2rs::resolve::Goal;
use refal2rs::source::diagnostic::Diagnostics;
use refal2rs::source::{InMemory, Source, Sources};
use refal2rs::supercompile::{self, NodeKind, Observer, Options, Report, Tuning};
use refal2rs::tools::calls::Variables;
use refal2rs::tools::comparison::{Outcome, Subject, shown_values};
use refal2rs::tools::explanation::explanations;
use refal2rs::{pipeline, task, testing};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::page::Start;
use crate::places::{QUESTION, Refusal};
use crate::project::Project;
use crate::running::{Launch, Printer};
use crate::stepping::Transcript;

const MOST_NODES: usize = 2000;
/// Of one run in a comparison.
const MOST_STEPS: u64 = 3_000_000;
/// Of a run that tries values which are made up.
const BRIEF: u64 = 20_000;
/// How many characters of its output are shown.
const MOST_SHOWN: usize = 300;

#[derive(Deserialize)]
pub struct Task {
    pub task: String,
    samples: Vec<String>,
    #[serde(default)]
    launch: Launch,
}

#[derive(Default)]
struct Explainer(Mutex<String>);

impl Observer for Explainer {
    fn progress(&self, _: usize, _: usize, _: &str) {}

    fn explains(&self) -> bool {
        true
    }

    fn finished(&self, report: &Report) {
        *self.0.lock().expect("there is one thread") = report.to_string();
    }
}

/// With no task, the program offers the entries of its own modules.
fn link(project: &Project, text: &str) -> Result<(Vec<Unit>, Program, Diagnostics), Refusal> {
    let mut units = project.load_with(Chars::Bytes, |it| it.primitives = Primitives::InRefal)?;
    if text.trim().is_empty() {
        let program = pipeline::fragment(&units, |Program { roots, functions, .. }| {
            roots.retain(|it| !units[functions[it.0 as usize].site.module.0 as usize].is_built_in())
        })?;
        return Ok((units, program, Diagnostics::default()));
    }
    let (sources, path) = (project.sources(), text.trim().as_ref());
    let source = match is_scheme(path) {
        true => sources.read(path).map_err(Refusal::Other)?,
        false => Source::new(QUESTION, text.as_bytes()),
    };
    let tasks = task::pose(&mut units, source, &sources)?;
    let program = pipeline::fragment(&units, |program| tasks.keep_only(program))?;
    Ok((units, program, tasks.warnings))
}

fn tree(mut program: Program, root: FnId) -> Value {
    program.roots = vec![root];
    pipeline::prepare_for_refal(&mut program);
    let root = program.roots[0];
    let tree = supercompile::process_tree(&program, root, &Options::for_refal());
    let nodes =
        tree.nodes.iter().zip(explanations(&tree, MOST_NODES)).map(|(node, explanation)| {
            let (kind, folds_to) = match node.kind {
                NodeKind::Driven => ("driven", None),
                NodeKind::Value => ("value", None),
                NodeKind::Split => ("split", None),
                NodeKind::Generalised => ("generalised", None),
                NodeKind::Folded(to) => ("folded", Some(to).filter(|to| *to < MOST_NODES)),
                NodeKind::Left => ("left", None),
            };
            json!({
                "parent": node.parent,
                "edge": node.edge,
                "text": node.text,
                "kind": kind,
                "foldsTo": folds_to,
                "isCondition": node.is_condition,
                "explanation": explanation,
            })
        });
    let more = tree.nodes.len().saturating_sub(MOST_NODES);
    json!({ "name": &*program[root].name, "nodes": Vec::from_iter(nodes), "moreNodes": more })
}

fn parsed(residual: &str, chars: Chars) -> Result<Vec<Module>, Diagnostics> {
    let files = InMemory::default().with("residual.ref", residual);
    let units = Loader::new(&files, chars, &[]).load(&["residual.ref".into()])?;
    Ok(pipeline::front_end(&units, Goal::Fragment)?.classic)
}

impl Task {
    /// What it prints comes before its value.
    fn measure(&self, subject: &Subject, argument: refal_rt::Expr, project: &Project) -> Value {
        let transcript = Transcript::default();
        let mut context = self.launch.context(project, &transcript.printer());
        let (steps, outcome) = subject.run(argument, &mut context, MOST_STEPS);
        let mut printed = transcript.text();
        if let Some((end, _)) = printed.char_indices().nth(MOST_SHOWN) {
            printed.replace_range(end.., " ...\n");
        }
        let (ending, result) = match outcome {
            Outcome::Value(value) => ("value", printed + &value),
            Outcome::Failure(cause) => ("failure", cause),
            Outcome::Unfinished => ("unfinished", format!("no value after {steps} steps")),
        };
        json!({ "steps": steps, "result": result.trim_end(), "ending": ending })
    }

    fn samples(
        &self,
        (project, units): (&Project, &[Unit]),
        subject: &Subject,
    ) -> Result<Vec<Variables>, Diagnostics> {
        let read = |text: &String| subject.values(Source::new("<values>", text.as_bytes()));
        let cost = |values: &Variables| {
            let mut context = self.launch.context(project, &Printer::new(|_, _| {}));
            let (steps, outcome) = subject.run(subject.argument(values), &mut context, BRIEF);
            matches!(outcome, Outcome::Value(_)).then_some(steps)
        };
        match (&self.samples[..], subject.has_parameters()) {
            ([], true) => Ok(testing::samples(units, subject, cost)),
            ([], false) => Ok(vec![Variables::new()]),
            (texts, _) => texts.iter().map(read).collect(),
        }
    }
}

pub fn specialise(project: &Project, task: &Task, start: Start) -> Result<Value, Refusal> {
    let (units, program, warnings) = link(project, &task.task)?;
    let go = program.start().filter(|go| program.roots.contains(go));
    let Some(drawn) = program.roots.iter().copied().find(|it| Some(*it) != go).or(go) else {
        let cause = "the program has no `$ENTRY` function; give a task, such as `<F e.X>`";
        return Err(Refusal::Other(cause.into()));
    };
    let measured = program[go.unwrap_or(drawn)].name.clone();
    let explainer = Arc::new(Explainer::default());
    let tuning = Tuning { observer: Some(explainer.clone()), ..Tuning::default() };
    let residual = pipeline::to_one_module(program.clone(), &tuning).unwrap_or_else(|cause| {
        let cause = cause.to_string().replace(['\n', '\r'], " ");
        format!("* The residual cannot be written as classic Refal: {cause}.\n")
    });

    let source = pipeline::front_end(&units, Goal::Fragment)?.classic;
    let (result, mut comparisons) =
        (parsed(&residual, source[0].header.chars).unwrap_or_default(), Vec::new());
    if let [Some(before), Some(after)] = [&source, &result].map(|it| Subject::find(it, &measured)) {
        for values in task.samples((project, &units), &before)? {
            let [before, after] = [&before, &after].map(|subject| {
                let run = || task.measure(subject, before.argument(&values), project);
                start.repeatable(project).run(run).0
            });
            comparisons
                .push(json!({ "values": shown_values(&values), "before": before, "after": after }));
        }
    }
    Ok(json!({
        "residual": residual,
        "explanation": *explainer.0.lock().expect("there is one thread"),
        "tree": tree(program, drawn),
        "comparisons": comparisons,
        "warnings": project.places(&task.task).diagnostics(&warnings),
    }))
}

//! Records a run, and makes it again for the steps that the visitor comes to.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use refal_rt::compiler::Context;
use refal2rs::source::diagnostic::Diagnostics;
use refal2rs::tools::steps::{Kind, Replay, Step, exact_sites};
use serde_json::{Value, json};

use crate::page::Start;
use crate::project::Project;
use crate::running::{Launch, Printer};

/// To show a step takes as long as the run up to it.
const MOST_STEPS: usize = 100_000;

/// Both streams of a run, in one text.
#[derive(Clone, Default)]
pub struct Transcript(Rc<RefCell<Vec<u8>>>);

impl Transcript {
    pub fn printer(&self) -> Printer {
        let bytes = self.0.clone();
        Printer::new(move |_, more| bytes.borrow_mut().extend(more))
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.0.borrow()).into_owned()
    }
}

fn replay<T>(
    (project, launch, start): (&Project, &Launch, Start),
    transcript: &Transcript,
    work: impl FnOnce(Replay, &mut Context) -> T,
) -> Result<T, Diagnostics> {
    let is_for_lines = launch.is_for_lines();
    let run = || {
        let mut context = launch.context(project, &transcript.printer());
        launch.with_script(project, exact_sites, |script, function| {
            work(Replay { script, function, is_for_lines }, &mut context)
        })
    };
    start.repeatable(project).run(run).0
}

pub fn record(project: &Project, launch: &Launch, start: Start) -> Result<Value, Diagnostics> {
    let so_far = Transcript::default();
    let (depths, is_whole) =
        replay((project, launch, start), &so_far, |it, context| it.depths(MOST_STEPS, context))?;
    if !is_whole {
        return Ok(json!({ "depths": depths, "output": so_far.text(), "ending": null }));
    }
    let whole = Transcript::default();
    let ending = start.repeatable(project).run(|| launch.perform(project, &whole.printer())).0?;
    Ok(json!({ "depths": depths, "output": whole.text(), "ending": ending }))
}

pub fn steps(
    project: &Project,
    launch: &Launch,
    start: Start,
    wanted: Range<usize>,
) -> Result<Value, Diagnostics> {
    let (transcript, places, mut steps) =
        (Transcript::default(), project.places(launch.typed()), Vec::new());
    let (mut bytes, mut printed) = (0, 0);
    let add = |Step { kind, call, value, place, variables, pending, more_pending }| {
        if std::mem::replace(&mut bytes, transcript.0.borrow().len()) != bytes {
            printed = transcript.text().encode_utf16().count();
        }
        let variables =
            variables.iter().map(|(name, value)| json!({ "name": name, "value": value }));
        let pending = pending.iter().map(|call| {
            let (place, result) =
                (places.extent(&call.place), call.result.as_deref().unwrap_or(""));
            json!({ "function": call.function, "place": place, "result": result })
        });
        steps.push(json!({
            "kind": match kind {
                Kind::Call => "call",
                Kind::Sentence => "sentence",
                Kind::Value => "value",
            },
            "call": call,
            "value": value,
            "place": places.extent(&place),
            "variables": Vec::from_iter(variables),
            "pending": Vec::from_iter(pending),
            "morePending": more_pending,
            "printed": printed,
        }));
    };
    replay((project, launch, start), &transcript, |it, context| it.steps(wanted, context, add))?;
    Ok(json!({ "steps": steps }))
}

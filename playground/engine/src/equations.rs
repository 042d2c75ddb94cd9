//! `solve` and `prove`.

use refal_rt::generated::Chars;
use refal2rs::equations::{Effort, Ending, Equation, Theory, Verdict, excuse_missing_entries};
use refal2rs::load::library::Primitives;
use refal2rs::source::Source;
use refal2rs::source::diagnostic::Diagnostics;
use serde_json::{Value, json};

use crate::page;
use crate::places::QUESTION;
use crate::project::Project;

fn read(project: &Project, text: &str) -> Result<Equation, Diagnostics> {
    let mut units = match project.has_code() {
        true => project.load_with(Chars::Bytes, |it| it.primitives = Primitives::InRefal)?,
        false => Vec::new(),
    };
    excuse_missing_entries(&mut units);
    let source = Source::new(QUESTION, text.as_bytes());
    Theory::new(&units, project.chars(Chars::Bytes))?.equation(source, None)
}

pub fn prove(project: &Project, text: &str, is_partial: bool) -> Result<Value, Diagnostics> {
    let prove = if is_partial { Equation::prove_partially } else { Equation::prove };
    let verdict = prove(&read(project, text)?, Effort::FULL);
    let word = match verdict {
        Verdict::Proved(_) => "proved",
        Verdict::Refuted(_) => "refuted",
        Verdict::Unknown(_) => "unknown",
    };
    Ok(json!({ "verdict": word, "report": verdict.to_string() }))
}

pub fn solve(project: &Project, text: &str, limit: usize) -> Result<Value, Diagnostics> {
    let answers = read(project, text)?.solve(Effort::FULL, Some(limit.max(1)), &mut |answer| {
        page::tell(json!(if answer.values.is_empty() { "yes".into() } else { answer.to_string() }));
        true
    });
    let ending = match answers.ending {
        Ending::Complete => "complete",
        Ending::AtLimit => "limit",
        Ending::OutOfBudget | Ending::WithGaps => "unknown",
    };
    Ok(json!({ "ending": ending, "report": answers.to_string() }))
}

//! The compiler for a web page. Like the command it starts, answers one request, and ends, so each
//! request has a fresh instance, and none can leave another short of memory or in a broken state.
//!
//! Requests and answers are JSON, of the types in `playground/src/engine/protocol.ts`. `page` is
//! the way there. `project` loads the visitor's files, and `places` says where in them a thing is.
//! The other modules each answer some requests, by calling the compiler's library.

mod editing;
mod emitting;
mod equations;
mod page;
mod places;
mod project;
mod running;
mod specialising;
mod stepping;
mod testing;

use serde::Deserialize;
use serde_json::Value;

use editing::{Cursor, Editor};
use page::{Channel, Start};
use project::Project;
use running::Launch;

#[derive(Deserialize)]
struct Request {
    start: Start,
    project: Project,
    question: Question,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Question {
    Check {},
    Hover(Cursor),
    Complete(Cursor),
    Definition(Cursor),
    Highlight { file: String },
    Format { file: String },
    Test {},
    Solve { equation: String, limit: usize },
    Prove { equation: String, partial: bool },
    Run(Launch),
    Record(Launch),
    Steps { launch: Launch, from: usize, to: usize },
    Emit { level: emitting::Level },
    Crate { level: emitting::Level },
    Specialise(specialising::Task),
}

fn answer(Request { start, project, question }: Request) -> Value {
    match question {
        Question::Check {} => Editor::new(&project, "").diagnostics().into(),
        Question::Hover(cursor) => cursor.hover(&project).into(),
        Question::Complete(cursor) => cursor.complete(&project).into(),
        Question::Definition(cursor) => cursor.definition(&project).into(),
        Question::Highlight { file } => Editor::new(&project, &file).tokens(&file).into(),
        Question::Format { file } => project.places("").checked(editing::format(&project, &file)),
        Question::Test {} => testing::test(&project, start),
        Question::Solve { equation, limit } => {
            project.places(&equation).checked(equations::solve(&project, &equation, limit))
        }
        Question::Prove { equation, partial } => {
            project.places(&equation).checked(equations::prove(&project, &equation, partial))
        }
        Question::Run(launch) => {
            project.places(launch.typed()).checked(running::run(&project, &launch, start))
        }
        Question::Record(launch) => {
            project.places(launch.typed()).checked(stepping::record(&project, &launch, start))
        }
        Question::Steps { launch, from, to } => project
            .places(launch.typed())
            .checked(stepping::steps(&project, &launch, start, from..to)),
        Question::Emit { level } => project.places("").checked(emitting::emit(&project, level)),
        Question::Crate { level } => project.places("").checked(emitting::package(&project, level)),
        Question::Specialise(task) => {
            project.places(&task.task).checked(specialising::specialise(&project, &task, start))
        }
    }
}

fn main() {
    std::panic::set_hook(Box::new(|panic| {
        page::send(Channel::Panic, panic.to_string().as_bytes())
    }));
    let request: Request = serde_json::from_slice(&page::request()).expect("a request");
    // Macros, tests and questions run Refal too.
    let (answer, _) = request.start.sandbox(&request.project).run(|| answer(request));
    page::send(Channel::Answer, answer.to_string().as_bytes());
}

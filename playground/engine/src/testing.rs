//! Runs the project's tests, as `refal2rs test --coverage` does.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use refal_rt::compiler::sandbox::Sandbox;
use refal_rt::generated::Chars;
use refal_rt::{CancelToken, Context};
use refal2rs::load::Loader;
use refal2rs::testing::{self, Event, Options, Outcome, Status, Test, usual};
use serde_json::{Value, json};

use crate::page::{self, Start};
use crate::places::Places;
use crate::project::{Project, folders};
use crate::running::MOST_MEMORY;

/// The time limit of the running test.
#[derive(Default)]
struct Timer {
    end: Duration,
    token: CancelToken,
}

fn result(places: &Places, test: &Test, Outcome { status, summary, report }: &Outcome) -> Value {
    json!({
        "name": if test.text.is_empty() { &test.path } else { &test.text },
        "place": places.span(test.path.as_ref(), test.span),
        "outcome": match status {
            Status::Passed if summary == "proved" => "proved",
            Status::Passed => "passed",
            Status::Failed | Status::Malformed => "failed",
            Status::Skipped => "skipped",
        },
        "report": format!("{summary}\n{report}").trim(),
    })
}

pub fn test(project: &Project, start: Start) -> Value {
    let timer = Rc::new(RefCell::new(Timer::default()));
    let context = || {
        let mut context = Context::new();
        context.memory_limit(MOST_MEMORY << 20).cancel_on(&timer.borrow().token);
        context
    };
    let when_cancelled = &format!("the time limit of {} s is used up", usual::SECONDS);
    let options = Options { has_coverage: true, when_cancelled, ..Options::new(&context) };
    let (sources, folders, places) = (project.sources(), folders(), project.places(""));
    let (mut loader, mut errors) =
        (Loader::new(&sources, project.chars(Chars::Bytes), &folders), Vec::new());
    let mut tell = |event: Event| match event {
        Event::Errors(more) => errors.extend(places.diagnostics(more)),
        Event::Starts(_) => {
            let end = page::now() + Duration::from_secs_f64(usual::SECONDS);
            timer.replace(Timer { end, token: CancelToken::new() });
        }
        Event::Ends(test, outcome) => page::tell(result(&places, test, outcome)),
    };
    let watched = timer.clone();
    let on_poll = Box::new(move || {
        let Timer { end, token } = &*watched.borrow();
        (page::now() > *end).then(|| token.cancel());
    });
    let run = || testing::run(&mut loader, &project.listed(), &options, &mut tell);
    let (summary, _) = Sandbox { on_poll, ..start.sandbox(project) }.run(run);
    if summary.has_errors {
        return json!({ "ok": false, "diagnostics": errors });
    }
    let unreached = summary.coverage.unreached();
    let uncovered =
        Vec::from_iter(unreached.filter_map(|it| places.span(it.path.as_ref(), it.span)));
    json!({ "ok": true, "passed": summary.passed, "failed": summary.failed, "uncovered": uncovered })
}

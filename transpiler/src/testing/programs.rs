//! A program that is a test: it reads its `.in` file, and must print its `.out` file.

use std::fmt::Write;
use std::path::Path;

use refal_rt::generated::refal_testing::{Outcome, Setup, Subject, Verdict, cut_output};
use refal_rt::{ErrorKind, Expr};
use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use crate::source::{Kind, Source, Sources};

const MAX_FILE: usize = 256 << 20;
/// How many lines are compared from the first difference on, how many lines of that are shown, and
/// how many equal ones around a change.
const COMPARED: usize = 2000;
const SHOWN: usize = 60;
const AROUND: usize = 3;
/// How many bytes of a line are shown.
const WIDTH: usize = 160;

fn read(sources: &dyn Sources, path: &Path) -> Result<Vec<u8>, String> {
    let bytes = sources.bytes(path, MAX_FILE + 1).and_then(|bytes| match bytes.len() {
        ..=MAX_FILE => Ok(bytes),
        _ => Err("it may hold at most 256 MiB".into()),
    });
    bytes.map_err(|cause| format!("cannot read {}: {cause}\n", path.display()))
}

/// `subject` calls its `Go`.
pub fn run(
    subject: &mut dyn Subject,
    output: &Path,
    sources: &dyn Sources,
    setup: &Setup,
) -> Outcome {
    let outcome =
        |verdict, summary: &str, report| Outcome { verdict, summary: summary.into(), report };
    let input = Some(output.with_extension("in")).filter(|it| sources.kind(it) == Some(Kind::File));
    let (expected, input) =
        match (read(sources, output), input.map(|it| read(sources, &it)).transpose()) {
            (Ok(expected), Ok(input)) => (expected, input.unwrap_or_default()),
            (Err(cause), _) | (_, Err(cause)) => return outcome(Verdict::Failed, "", cause),
        };
    let mut context = (setup.context)();
    context.input_text(input).capture_output().capture_error_output();
    context.step_limit(setup.steps.unwrap_or(u64::MAX));
    let error =
        subject.call(Expr::new(), &mut context).err().filter(|it| it.exit_status() != Some(0));
    let (printed, mut report) = (context.take_output(), String::new());
    match &error {
        Some(error) if error.function().is_some_and(|function| subject.lacks(function)) => {
            return outcome(Verdict::Lacking, error.function().unwrap_or_default(), report);
        }
        Some(error) if error.kind() == ErrorKind::Cancelled => {
            report = format!("it was stopped: {}\n{}", setup.when_cancelled, subject.notes(error))
        }
        Some(error) => report = format!("error: {error}\n{}", subject.notes(error)),
        None => {}
    }
    let expected = if printed == expected { expected } else { as_saved(&expected, &printed) };
    if printed != expected {
        _ = writeln!(report, "--- {}\n+++ what it has printed", output.display());
        report += &difference(&expected, &printed);
    }
    if report.is_empty() {
        return outcome(Verdict::Passed, "", report);
    }
    outcome(
        Verdict::Failed,
        "",
        report + &cut_output("its error output", &context.take_error_output()),
    )
}

/// The text of a file that an editor or Git has saved in its own way, with the line ends of `printed`.
fn as_saved(file: &[u8], printed: &[u8]) -> Vec<u8> {
    let text = Source::new("", file).text;
    let is_extra = |at: usize| text[at..].starts_with(b"\r\n");
    if printed.contains(&b'\r') {
        return text;
    }
    (0..text.len()).filter(|at| !is_extra(*at)).map(|at| text[at]).collect()
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|byte| *byte == b'\n')
}

/// In the unified format of `diff`.
fn difference(expected: &[u8], printed: &[u8]) -> String {
    let equal = lines(expected).zip(lines(printed)).take_while(|(old, new)| old == new).count();
    let skipped = equal.saturating_sub(AROUND);
    let [old, new] =
        [expected, printed].map(|it| Vec::from_iter(lines(it).skip(skipped).take(COMPARED)));
    // The first lines that differ may do so only far from their starts.
    let pair = old.get(equal - skipped).zip(new.get(equal - skipped));
    let same =
        pair.map_or(0, |(old, new)| old.iter().zip(*new).take_while(|(a, b)| a == b).count());
    let start = if same < WIDTH { 0 } else { same - WIDTH / 2 };
    let mut shown = Vec::new();
    for group in group_diff_ops(capture_diff_slices(Algorithm::Myers, &old, &new), AROUND) {
        let (first, last) = (group[0], group[group.len() - 1]);
        let range = |from: usize, to: usize| format!("{},{}", skipped + from + 1, to - from);
        let old_range = range(first.old_range().start, last.old_range().end);
        shown.push(format!(
            "@@ -{old_range} +{} @@",
            range(first.new_range().start, last.new_range().end)
        ));
        for change in group.iter().flat_map(|it| it.iter_changes(&old, &new)) {
            let (line, sign) = (change.value(), change.tag());
            let sign = [(ChangeTag::Delete, '-'), (ChangeTag::Insert, '+')]
                .into_iter()
                .find(|it| it.0 == sign);
            let from = if line.len() > start + 1 { start } else { 0 };
            shown.push(format!("{}{}", sign.map_or(' ', |it| it.1), excerpt(line, from)));
            shown.extend((!line.ends_with(b"\n")).then(|| "\\ no line end".into()));
        }
    }
    let more = if shown.len() > SHOWN { "...\n" } else { "" };
    shown.into_iter().take(SHOWN).map(|line| line + "\n").chain([more.into()]).collect()
}

/// What cannot be seen is escaped, and blanks at the end are followed by `$`.
fn excerpt(line: &[u8], from: usize) -> String {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    let (mut text, to) =
        (String::from(if from > 0 { "..." } else { "" }), line.len().min(from + WIDTH));
    for chunk in line[from..to].utf8_chunks() {
        for char in chunk.valid().chars() {
            if char.is_control() { text.extend(char.escape_default()) } else { text.push(char) }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text + if to < line.len() {
        "..."
    } else if line.ends_with(b" ") {
        "$"
    } else {
        ""
    }
}

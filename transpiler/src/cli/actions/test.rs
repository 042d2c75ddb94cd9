//! `refal2rs test`

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{self, Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Args;
use refal_rt::Context;
use refal_rt::generated::Chars;
use refal2rs::disk::Disk;
use refal2rs::load::Loader;
use refal2rs::testing::{self, Coverage, Event, Options, Outcome, Status, Summary, usual};

use crate::options::{Characters, Search};
use crate::running::Timer;
use crate::terminal::failure::{Failure, has_colour, show};
use crate::terminal::progress;

/// How many characters of a test's name are shown in the list.
const WIDTH: usize = 110;

#[derive(Args)]
pub struct Test {
    /// The modules or folders [default: the current folder]
    files: Vec<PathBuf>,
    /// Run only the tests that have this text in their file, line or wording; it may be given
    /// several times
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    filter: Vec<String>,
    /// List the sentences that never ran
    #[arg(long)]
    coverage: bool,
    /// Only run properties, and try no proof
    #[arg(long)]
    no_proofs: bool,
    /// The time limit of each test; 0 is none
    #[arg(long, value_name = "SECONDS", default_value_t = usual::SECONDS, value_parser = seconds)]
    timeout: f64,
    /// The memory limit of each test
    #[arg(long, value_name = "MIB", default_value_t = usual::MEBIBYTES, value_parser = positive)]
    memory: usize,
    /// The seed of the random values
    #[arg(long, value_name = "N", default_value_t = usual::SEED)]
    seed: u64,
    /// How many values in its domain each property is run on
    #[arg(long, value_name = "N", default_value_t = usual::CASES, value_parser = positive)]
    cases: usize,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    characters: Characters,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let is_time = |seconds: &f64| Duration::try_from_secs_f64(*seconds).is_ok();
    text.parse().ok().filter(is_time).ok_or("expected a number of seconds, such as 0.5 or 60")
}

fn positive(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|count| *count > 0).ok_or("expected a whole number from 1")
}

/// Those that `cargo test` would have, if the path is in a crate whose build script compiles Refal.
fn usual_chars(path: &Path) -> Chars {
    let path = path::absolute(path).unwrap_or_default();
    let package = path.ancestors().find(|folder| folder.join("Cargo.toml").is_file());
    let script = package.and_then(|folder| fs::read_to_string(folder.join("build.rs")).ok());
    let is_unicode = script.is_some_and(|it| it.contains("refal_build") && !it.contains("Bytes"));
    if is_unicode { Chars::Unicode } else { Chars::Bytes }
}

/// Standard output. The run goes on if nobody reads it, since the status still counts.
struct Listing {
    has_colour: bool,
    failures: String,
}

impl Listing {
    fn print(&self, text: &str) {
        _ = io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush());
    }

    fn word(&self, status: Status) -> String {
        let (word, colour) = match status {
            Status::Passed => ("ok", 32),
            Status::Failed | Status::Malformed => ("FAILED", 31),
            Status::Skipped => ("skipped", 33),
        };
        if self.has_colour { format!("\x1b[{colour}m{word}\x1b[0m") } else { word.into() }
    }

    fn start(&self, test: &testing::Test) {
        let name = test.name().replace(char::is_control, " ");
        let more = if name.chars().nth(WIDTH).is_some() { " [...]" } else { "" };
        self.print(&format!("test {}{more} ... ", String::from_iter(name.chars().take(WIDTH))));
    }

    fn end(&mut self, test: &testing::Test, Outcome { status, summary, report }: &Outcome) {
        if *status == Status::Malformed {
            progress::print(report);
            self.start(test);
        }
        let summary = if *status == Status::Malformed { "it is malformed" } else { summary };
        let summary = if summary.is_empty() { String::new() } else { format!(" ({summary})") };
        self.print(&format!("{}{summary}\n", self.word(*status)));
        if *status == Status::Failed {
            let name = test.name().replace(char::is_control, " ");
            self.failures += &format!("\n---- {name} ----\n{}\n", report.trim_end());
        }
    }

    fn coverage(&self, coverage: &Coverage) {
        let (all, unreached) = (coverage.sentences(), coverage.unreached().count());
        let end = if unreached > 0 { "; these never did:" } else { "" };
        let mut text = format!("\ncoverage: {} of {all} sentences ran{end}\n", all - unreached);
        for it in coverage.unreached() {
            text += &format!("  {}:{}: in {}: {}\n", it.path, it.line, it.function, it.text);
        }
        self.print(&text);
    }
}

impl Test {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Test {
            files,
            filter,
            coverage,
            no_proofs,
            timeout,
            memory,
            seed,
            cases,
            search,
            characters,
        } = self;
        progress::stop();
        let timer = Timer::new(Duration::from_secs_f64(timeout))
            .map_err(|error| Failure::Other(format!("cannot start the timer: {error}")))?;
        let context = || {
            let mut context = Context::new();
            context.arguments([""; 0]).memory_limit(memory.saturating_mul(1 << 20));
            context.cancel_on(&timer.token());
            context
        };
        let has_colour = has_colour() && io::stdout().is_terminal();
        let options = Options {
            filters: &filter,
            has_coverage: coverage,
            has_proofs: !no_proofs,
            seed,
            cases,
            when_cancelled: &format!("the time limit of {timeout} s is used up (--timeout)"),
            colour: has_colour,
            ..Options::new(&context)
        };
        let (folders, began) = (search.folders(), Instant::now());
        let names = if files.is_empty() { vec![".".into()] } else { files };
        let mut loader = Loader::new(&Disk, characters.or(usual_chars(&names[0])), &folders);
        let mut listing = Listing { has_colour, failures: String::new() };
        let summary = testing::run(&mut loader, &names, &options, &mut |event| match event {
            Event::Errors(errors) => show(errors),
            Event::Starts(test) => {
                listing.start(test);
                timer.restart();
            }
            Event::Ends(test, outcome) => listing.end(test, outcome),
        });
        let Summary { passed, failed, skipped, filtered_out, has_errors, .. } = summary;
        if passed + failed + skipped == 0 && has_errors {
            return Ok(ExitCode::FAILURE);
        }
        if !listing.failures.is_empty() {
            listing.print(&format!("\nfailures:\n{}", listing.failures));
        }
        if coverage {
            listing.coverage(&summary.coverage);
        }
        let status = if failed > 0 || has_errors { Status::Failed } else { Status::Passed };
        let mut text =
            format!("\ntest result: {}. {passed} passed; {failed} failed", listing.word(status));
        for (count, what) in [(skipped, "skipped"), (filtered_out, "filtered out")] {
            text.extend((count > 0).then(|| format!("; {count} {what}")));
        }
        text += if has_errors { "; some modules have errors" } else { "" };
        listing.print(&format!("{text}; finished in {:.2} s\n", began.elapsed().as_secs_f64()));
        if passed + failed + skipped + filtered_out == 0 {
            progress::print("note: there are no tests; write one as `*$TEST <F 'a'> == 'b';`\n");
        }
        Ok(if status == Status::Passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

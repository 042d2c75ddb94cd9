//! `refal2rs prove`

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal_rt::generated::Chars;
use refal2rs::disk::Disk;
use refal2rs::equations::{Effort, Equation, Theory, Verdict, excuse_missing_entries};
use refal2rs::load::Loader;
use refal2rs::load::library::Primitives;
use refal2rs::source::Source;

use crate::options::{Characters, Search};
use crate::terminal::failure::Failure;
use crate::terminal::output::write_text;

/// The status if there is no verdict, since 1 and 2 are verdicts.
const BAD_INPUT: u8 = 3;

#[derive(Args)]
#[command(
    override_usage = "refal2rs prove [OPTIONS] [FILES]... 'LEFT == RIGHT'",
    after_help = "The status is 0 if it is proved, 1 if refuted, 2 if unknown, and 3 for a mistake \
                  in the files or in the equation."
)]
pub struct Prove {
    #[command(flatten)]
    question: Question,
    /// Claim only that the sides are equal wherever both have a value
    #[arg(long)]
    partial: bool,
}

/// An equation about some modules.
#[derive(Args)]
pub struct Question {
    /// The modules or folders whose functions may be called, and last the equation
    #[arg(value_name = "FILES")]
    words: Vec<OsString>,
    /// Search so many times as long as usual before giving up
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=100))]
    effort: u64,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    characters: Characters,
}

impl Question {
    pub fn read(mut self) -> Result<(Equation, Effort), Failure> {
        let is_file = |word: &OsString| {
            !word.as_encoded_bytes().contains(&b'=') && PathBuf::from(word).exists()
        };
        let Some(text) = self.words.pop().filter(|word| !is_file(word)) else {
            let cause = "the last argument must be an equation, such as '<F <G e.X>> == e.X'";
            return Err(Failure::Other(cause.into()));
        };
        let (folders, chars) = (self.search.folders(), self.characters.or(Chars::Bytes));
        let mut loader = Loader::new(&Disk, chars, &folders);
        loader.primitives = Primitives::InRefal;
        let mut units = loader.load(&Vec::from_iter(self.words.into_iter().map(PathBuf::from)))?;
        excuse_missing_entries(&mut units);
        let source = Source::new("<equation>", text.as_encoded_bytes());
        let equation = Theory::new(&units, chars)?.equation(source, None)?;
        Ok((equation, Effort(Effort::FULL.0 * self.effort)))
    }
}

impl Prove {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let status = self.question.read().and_then(|(equation, effort)| {
            let verdict = if self.partial {
                equation.prove_partially(effort)
            } else {
                equation.prove(effort)
            };
            write_text(None, verdict.to_string().as_bytes())?;
            Ok(match verdict {
                Verdict::Proved(_) => 0,
                Verdict::Refuted(_) => 1,
                Verdict::Unknown(_) => 2,
            })
        });
        Ok(ExitCode::from(status.unwrap_or_else(|failure| {
            crate::terminal::progress::stop();
            failure.report();
            BAD_INPUT
        })))
    }
}

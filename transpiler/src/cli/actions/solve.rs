//! `refal2rs solve`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::Args;

use super::prove::Question;
use crate::terminal::failure::Failure;
use crate::terminal::progress;

#[derive(Args)]
#[command(override_usage = "refal2rs solve [OPTIONS] [FILES]... 'CALL == PATTERN'")]
pub struct Solve {
    #[command(flatten)]
    question: Question,
    /// Stop after so many answers
    #[arg(long, value_name = "N")]
    limit: Option<NonZeroUsize>,
}

impl Solve {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let (equation, effort) = self.question.read()?;
        progress::stop();
        let mut written = Ok(());
        let answers = equation.solve(effort, self.limit.map(NonZeroUsize::get), &mut |answer| {
            written = match answer.values.is_empty() {
                true => writeln!(io::stdout(), "yes"),
                false => writeln!(io::stdout(), "{answer}"),
            };
            written.is_ok()
        });
        match written {
            Ok(()) => _ = writeln!(io::stderr(), "{answers}"),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
            Err(error) => return Err(Failure::of_file("write", "standard output".as_ref())(error)),
        }
        Ok(ExitCode::SUCCESS)
    }
}

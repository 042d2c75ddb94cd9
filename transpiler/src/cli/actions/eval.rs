//! `refal2rs eval`

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal_rt::Expr;
use refal_rt::compiler::{most_shown, shown_up_to};
use refal2rs::source::Source;
use refal2rs::tools::lines::for_each_line;

use super::repl::PRINTED;
use crate::options::Evaluation;
use crate::running::Interruptible;
use crate::terminal::failure::{Failure, has_colour, show};
use crate::terminal::output::write_text;

#[derive(Args)]
#[command(override_usage = "refal2rs eval [OPTIONS] [FILES]... <EXPRESSION> [-- <ARGS>...]
       refal2rs eval [OPTIONS] [FILES]... --lines <SENTENCES> [-- <ARGS>...]")]
pub struct Eval {
    /// The modules or folders whose functions may be called, and last the expression
    #[arg(required_unless_present = "lines", value_name = "FILES")]
    words: Vec<OsString>,
    /// Apply these sentences to each line of standard input, and print the value. A line that none
    /// of them matches is skipped
    #[arg(long, value_name = "SENTENCES")]
    lines: Option<OsString>,
    #[command(flatten)]
    evaluation: Evaluation,
}

impl Eval {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Eval { mut words, lines, evaluation } = self;
        let text = lines.clone().or_else(|| words.pop()).unwrap_or_default();
        let mut session = evaluation.session();
        let files = Vec::from_iter(words.into_iter().map(PathBuf::from));
        let loaded = session.load(&files).map_err(|errors| {
            let is_data = |file: &PathBuf| file.extension().is_none_or(|it| it != "ref");
            match lines.is_some() && files.iter().any(is_data) {
                true => Failure::Helped(
                    errors,
                    "the lines come from standard input, as in `< FILE`".into(),
                ),
                false => errors.into(),
            }
        });
        show(&loaded?);
        let arguments = evaluation.arguments();
        if lines.is_some() {
            let (script, function) =
                session.sentences(Source::new("--lines", text.as_encoded_bytes()))?;
            let mut run = Interruptible::new(arguments)?;
            let outcome = for_each_line(&script, function, &mut run.context, has_colour());
            if matches!(outcome, Ok(false)) {
                let cause =
                    "the input is in UTF-16; convert it to UTF-8, as `iconv -f UTF-16` does";
                return Err(Failure::Other(cause.into()));
            }
            return Ok(run.status(outcome));
        }
        let source = Source::new("<expression>", text.as_encoded_bytes());
        let (script, function) = session.expression(source)?;
        let mut run = Interruptible::new(arguments)?;
        let outcome = script.call((function, Expr::new()), &mut run.context, None, has_colour());
        let status = run.status(match outcome {
            Ok(value) if !value.is_empty() => {
                let text = shown_up_to(&value, most_shown(PRINTED).max(PRINTED)) + "\n";
                if text.ends_with(" ...\n") {
                    _ = writeln!(io::stderr(), "note: for the whole value, set REFAL_MAX_SHOWN=0");
                }
                return write_text(None, text.as_bytes()).map(|()| ExitCode::SUCCESS);
            }
            outcome => outcome,
        });
        Ok(status)
    }
}

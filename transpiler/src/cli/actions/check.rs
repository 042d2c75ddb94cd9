//! `refal2rs check`

use std::collections::HashSet;
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use refal2rs::lint::{Denied, Lint};
use refal2rs::load::Unit;
use refal2rs::pipeline;
use refal2rs::resolve::Goal;
use refal2rs::source::diagnostic::{Diagnostics, Message, Note};
use serde_json::json;

use crate::options::Modules;
use crate::terminal::failure::{Failure, show};
use crate::terminal::output::write_text;

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    modules: Modules,
    /// Leave out this kind of warning; it may be given several times
    #[arg(long, value_name = "WARNING", value_delimiter = ',', value_parser = lint_parser())]
    allow: Vec<Lint>,
    /// Make this kind of warning an error, or `all` of them
    #[arg(long, value_name = "WARNING", value_delimiter = ',', value_parser = denied_parser())]
    deny: Vec<Denied>,
    /// Print the inferred types of the functions, as `*$TYPE` comments
    #[arg(long, conflicts_with = "message_format")]
    types: bool,
    /// How messages are written
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// With lines of source, to standard error
    Human,
    /// One object on each line, to standard output
    Json,
}

fn lint_parser() -> impl TypedValueParser<Value = Lint> {
    PossibleValuesParser::new(Lint::ALL.map(Lint::name))
        .try_map(|name| Lint::named(&name).ok_or("there is no such warning"))
}

fn denied_parser() -> impl TypedValueParser<Value = Denied> {
    PossibleValuesParser::new(Denied::names()).try_map(|name| name.parse::<Denied>())
}

impl Check {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let (mut found, mut types, mut seen) = (Vec::new(), None::<String>, HashSet::new());
        self.modules.load_each(|units| {
            let findings = units.and_then(|units| self.findings(&units));
            let (mut more, listing) = findings.unwrap_or_else(|errors| (vec![errors], None));
            // The programs of a folder may share modules.
            let texts = Vec::from_iter(more.iter().flat_map(Diagnostics::messages).map(identity));
            more.iter_mut().for_each(|it| it.retain(|message| !seen.contains(&identity(message))));
            seen.extend(texts);
            found.extend(more);
            listing.inspect(|listing| *types.get_or_insert_default() += listing);
        });
        found.iter_mut().for_each(|diagnostics| Denied::apply(&self.deny, diagnostics));
        match self.message_format {
            Format::Human => found.iter().for_each(show),
            Format::Json => {
                let lines: String =
                    found.iter().flat_map(Diagnostics::messages).map(json).collect();
                write_text(None, lines.as_bytes())?;
            }
        }
        types.map_or(Ok(()), |types| write_text(None, types.as_bytes()))?;
        let is_rejected = found.iter().any(Diagnostics::has_errors);
        Ok(if is_rejected { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }

    /// The warnings, and the types if they are wanted.
    fn findings(&self, units: &[Unit]) -> Result<(Vec<Diagnostics>, Option<String>), Diagnostics> {
        let stages = pipeline::front_end(units, Goal::Fragment)?;
        let lints = pipeline::lint(units, &stages, &self.allow);
        let types = self.types.then(|| pipeline::types(units, &stages));
        Ok((vec![stages.warnings, lints], types))
    }
}

fn identity(message: &Message) -> (String, Option<(String, usize)>) {
    (message.cause.clone(), message.place.as_ref().map(|place| (place.path.clone(), place.line)))
}

fn json(message: &Message) -> String {
    let place = message.place.as_ref();
    let object = json!({
        "severity": if message.is_error { "error" } else { "warning" },
        "code": message.code,
        "message": message.cause,
        "help": message.hint,
        "file": place.map(|place| &place.path),
        "line": place.map(|place| place.line),
        "column": place.map(|place| place.columns().start),
        "end_column": place.map(|place| place.columns().end),
        "note": message.note.as_ref().map(|Note { text, place }| json!({
            "message": text,
            "file": place.path,
            "line": place.line,
            "column": place.columns().start,
            "end_column": place.columns().end,
        })),
        "rendered": message.render(false),
    });
    format!("{object}\n")
}

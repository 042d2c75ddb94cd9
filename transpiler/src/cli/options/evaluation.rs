//! The options of the actions that evaluate what is typed.

use std::ffi::OsString;

use clap::Args;
use refal_rt::generated::Chars;
use refal2rs::disk::Disk;
use refal2rs::tools::session::Session;

use super::shared::{Characters, Search};

#[derive(Args)]
pub struct Evaluation {
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    pub characters: Characters,
    /// The arguments for `Arg`
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

impl Evaluation {
    /// One with no module yet.
    pub fn session(&self) -> Session {
        Session::new(Box::new(Disk), self.search.folders(), self.characters.or(Chars::Bytes))
    }

    /// There is no program to name, so `<Arg 0>` is empty.
    pub fn arguments(&self) -> Vec<OsString> {
        [&[OsString::new()], &self.arguments[..]].concat()
    }
}

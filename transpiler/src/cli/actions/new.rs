//! `refal2rs new`

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use crate::terminal::failure::Failure;
use crate::terminal::output::for_shell;

const FILES: [(&str, &str); 2] = [
    (
        "main.ref",
        "\
* The program starts here. Every .ref file in this folder is one of its modules.

$EXTERN Greeting;

$ENTRY Go {
  = <Prout <Greeting <Arg 1>>>;
}
",
    ),
    (
        "greeting.ref",
        "\
* `$ENTRY` lets the other modules call a function.
* `refal2rs test` runs the `*$TEST` lines.

* The greeting for a name, which may be empty.
*$TEST <Greeting> == 'Hello, world!';
*$TEST <Greeting 'Ada'> == 'Hello, Ada!';
$ENTRY Greeting {
  /* empty */ = 'Hello, world!';
  e.Name = 'Hello, ' e.Name '!';
}
",
    ),
];

#[derive(Args)]
pub struct New {
    /// The project's folder. It must not exist yet, or be empty
    name: PathBuf,
}

/// It leaves no file behind unless it has written them all.
fn write(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let written = FILES.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text));
    written
        .inspect_err(|_| FILES.iter().for_each(|(name, _)| _ = fs::remove_file(folder.join(name))))
}

impl New {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let folder = &self.name;
        let is_shown = |it: fs::DirEntry| !it.file_name().as_encoded_bytes().starts_with(b".");
        let is_empty = fs::read_dir(folder).is_ok_and(|all| !all.flatten().any(is_shown));
        if folder.exists() && !is_empty {
            let cause = format!("{} exists already, and is no empty folder", folder.display());
            return Err(Failure::Other(cause));
        }
        write(folder).map_err(Failure::of_file("make", folder))?;
        // A file of its name would be meant without the slash, and an option without the dot.
        let start = if folder.as_os_str().as_encoded_bytes().starts_with(b"-") { "." } else { "" };
        let name = for_shell(Path::new(start).join(folder).join("").as_os_str());
        _ = writeln!(io::stderr(), "Made {}. Run it with: refal2rs run {name}", folder.display());
        Ok(ExitCode::SUCCESS)
    }
}

//! The command line by which the system runs a script whose first line is `#!`.
//!
//! It is the words of that line, the script's path, and then the script's own arguments.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The words after the command's name on the first line of a script.
fn words_of(path: &Path) -> Option<Vec<String>> {
    let mut start = Vec::new();
    File::open(Some(path).filter(|it| it.is_file())?)
        .ok()?
        .take(512)
        .read_to_end(&mut start)
        .ok()?;
    let line = String::from_utf8_lossy(start.strip_prefix(b"#!")?);
    let words = line.lines().next()?.split_whitespace();
    Some(words.skip_while(|word| !word.contains("refal2rs")).skip(1).map(String::from).collect())
}

/// The system names a script by a path with a slash, and runs only one that is executable.
fn may_have_been_run(path: &Path) -> bool {
    #[cfg(unix)]
    let is_executable = |it| std::os::unix::fs::MetadataExt::mode(&it) & 0o111 != 0;
    #[cfg(not(unix))]
    let is_executable = |_| false;
    path.as_os_str().as_encoded_bytes().contains(&b'/') && path.metadata().is_ok_and(is_executable)
}

/// The words after the command's name. Where they run a script, `run` and `--` are put in.
pub fn explicit(given: Vec<OsString>, is_action: impl Fn(&str) -> bool) -> Vec<OsString> {
    let is_named = given.first().and_then(|word| word.to_str()).is_some_and(is_action);
    let script = (0..given.len().min(16)).find_map(|at| {
        let path = Path::new(&given[at]);
        let own = (if at == 0 { !is_named } else { may_have_been_run(path) })
            .then(|| words_of(path))??;
        // Without `env -S` they come as one argument. The system also leaves a CR in the last.
        let before =
            given[..at].iter().filter_map(|word| word.to_str()).flat_map(str::split_whitespace);
        (at == 0 || before.eq(&own)).then_some((at, own))
    });
    let Some((at, mut own)) = script else { return given };
    match own.first().map(String::as_str) {
        Some("run" | "trace" | "profile") => {}
        Some(word) if !word.starts_with('-') => return given,
        _ => own.insert(0, "run".into()),
    }
    let arguments = &given[at + 1..];
    let arguments = arguments.strip_prefix(&["--".into()]).filter(|_| at > 0).unwrap_or(arguments);
    let words = own.into_iter().map(OsString::from).chain([given[at].clone(), "--".into()]);
    words.chain(arguments.iter().cloned()).collect()
}

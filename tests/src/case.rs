//! A test program: `NAME.ref`, its exact output `NAME.out`, and perhaps its input `NAME.in`.
//!
//! Comment lines say the rest:
//!
//! | Header | Meaning |
//! |---|---|
//! | `* args: a b` | the program's arguments |
//! | `* with: lib/x.ref` | further modules |
//! | `* status: 3` | the exit status |
//! | `* fails: F` | it ends with status 1, and the report names `F` |
//! | `* rejected: 7` | `check` ends with status 1 and prints `NAME.ref:7:` |
//! | `* steps: exact` | it prints step counts, so it is not run at `-O2` |
//! | `* oracle: derived` | the output was worked out from the language's definition, not by a peer |

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use crate::harness::{Verdict, in_repository};

pub struct Case {
    pub source: PathBuf,
    pub text: String,
}

impl Case {
    pub fn read(source: PathBuf) -> Case {
        Case { text: String::from_utf8_lossy(&fs::read(&source).unwrap()).into_owned(), source }
    }

    /// The cases in a folder of the repository and below it, but for drivers and those in `lib`.
    pub fn all_in(folder: &str) -> Vec<Case> {
        let (mut cases, mut pending) = (Vec::new(), vec![in_repository(folder)]);
        while let Some(path) = pending.pop() {
            let name = path.file_name().unwrap().to_string_lossy();
            if path.is_dir() && name != "lib" {
                pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            } else if name.ends_with(".ref") && !name.ends_with(".driver.ref") {
                cases.push(Case::read(path));
            }
        }
        cases.sort_by(|a, b| a.source.cmp(&b.source));
        cases
    }

    pub fn header(&self, key: &str) -> Option<&str> {
        let start = format!("* {key}:");
        let mut lines = self.text.trim_start_matches('\u{feff}').lines();
        lines.find_map(|line| line.strip_prefix(&start)).map(str::trim)
    }

    pub fn words(&self, key: &str) -> impl Iterator<Item = &str> {
        self.header(key).unwrap_or("").split_whitespace()
    }

    pub fn number(&self, key: &str) -> Option<u32> {
        self.header(key).map(|value| value.parse().unwrap())
    }

    pub fn modules(&self) -> Vec<PathBuf> {
        let others = self.words("with").map(|name| self.source.with_file_name(name));
        [self.source.clone()].into_iter().chain(others).collect()
    }

    pub fn expected(&self) -> Vec<u8> {
        fs::read(self.source.with_extension("out")).unwrap()
    }

    fn name(&self) -> &Path {
        self.source.strip_prefix(in_repository("")).unwrap()
    }
}

/// Judges the cases on all cores, and reports every one that falls short.
pub fn judge_all(cases: &[Case], judge: impl Fn(&Case) -> Verdict + Sync) {
    assert!(!cases.is_empty(), "no cases were found");
    let (next, shortfalls) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let work = || {
        while let Some(case) = cases.get(next.fetch_add(1, Ordering::Relaxed)) {
            if let Err(cause) = judge(case) {
                shortfalls.lock().unwrap().push(format!("{}: {cause}", case.name().display()));
            }
        }
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| (0..cores).for_each(|_| _ = scope.spawn(work)));
    let shortfalls = shortfalls.into_inner().unwrap();
    let (count, total) = (shortfalls.len(), cases.len());
    assert!(count == 0, "{count} of {total} cases fail:\n{}", shortfalls.join("\n"));
}

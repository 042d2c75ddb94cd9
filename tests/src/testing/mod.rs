//! `refal2rs test`, and the same tests under `cargo test`.

mod examples;
mod in_a_crate;
mod projects;
mod properties;

use crate::harness::{Finish, Folder};

/// What a run of `test` has said.
struct Run {
    status: Option<i32>,
    listing: String,
    errors: String,
}

fn run(folder: &Folder, arguments: &str) -> Run {
    let outcome = folder.refal2rs(&format!("test {arguments}")).finish();
    let listing = String::from_utf8_lossy(&outcome.stdout).into_owned();
    Run { status: outcome.status, listing, errors: outcome.stderr }
}

fn run_module(text: impl AsRef<[u8]>, options: &str) -> Run {
    run(&Folder::new().with("m.ref", text), &format!("m.ref {options}"))
}

impl Run {
    /// For each test, what follows its name.
    fn verdicts(&self) -> Vec<&str> {
        let tests = self.listing.lines().filter(|line| line.starts_with("test "));
        tests.filter_map(|line| Some(line.rsplit_once(" ... ")?.1)).collect()
    }

    /// A `+` for each test that has passed, and a `-` for each other.
    fn signs(&self) -> String {
        self.verdicts().iter().map(|it| if it.starts_with("ok") { '+' } else { '-' }).collect()
    }

    #[track_caller]
    fn assert_signs(&self, expected: &str) {
        let status = Some(i32::from(expected.contains('-')));
        let Run { listing, errors, .. } = self;
        assert_eq!((&*self.signs(), self.status), (expected, status), "{listing}{errors}");
    }

    #[track_caller]
    fn assert_says(&self, texts: &[&str]) {
        for text in texts {
            assert!(self.listing.contains(text), "no `{text}` in:\n{}", self.listing);
        }
    }
}

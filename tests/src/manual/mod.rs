//! Runs every example of the README and of `docs/`, and follows their links.
//!
//! A page's blocks run in order, in a folder that begins with a copy of `examples` and `bench`. A
//! block within an HTML comment counts too. The words after its opening fence say what it is:
//!
//! | Fence | What must hold |
//! |---|---|
//! | `refal` | `check` takes it. |
//! | `refal file=NAME`, or another language | It is saved, for a later block to use. |
//! | `console` | Each `$ command` shows what follows it. What follows a prompt is typed. |
//! | `console varies` | The same, but for the figures. |
//! | `eval`, `eval MODULES` | Each `> expression` shows what follows it. A line after `<` is input. |
//! | `sh` | Each command succeeds, but for those that build or test the project. |
//! | `LANGUAGE from=PATH`, `from=$ COMMAND` | It is made of parts of that file or of that output. |
//! | `rust run` | It runs as the body of `main`, beside a `rules.rs` if there is one. |
//! | `toml` | Its dependencies are this repository's crates and features, or cargo takes its profiles. |
//! | `text figure`, `types` | Nothing: it is a diagram, a synopsis or a grammar. |
//!
//! In what is shown, `...` stands for any text.

mod blocks;
mod examples;
mod links;

use std::fs;

use crate::case::{Case, judge_all};
use crate::harness::{Verdict, in_repository};

fn judge_pages(judge: impl Fn(&Case) -> Vec<String> + Sync) {
    let docs = fs::read_dir(in_repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs
        .chain([in_repository("README.md")])
        .filter(|it| it.extension().is_some_and(|it| it == "md"));
    let only = std::env::var("MANUAL_PAGES").unwrap_or_default();
    let is_wanted =
        |page: &Case| only.split(',').any(|it| page.source.to_string_lossy().contains(it));
    let verdict = |faults: Vec<String>| -> Verdict {
        if faults.is_empty() { Ok(()) } else { Err(faults.join("\n")) }
    };
    judge_all(&Vec::from_iter(pages.map(Case::read).filter(is_wanted)), |page| {
        verdict(judge(page))
    });
}

/// `MANUAL_PAGES=tutorial,README` runs only those.
#[test]
fn every_example_holds() {
    judge_pages(|page| examples::faults(&page.text));
}

#[test]
fn every_link_and_path_leads_somewhere() {
    judge_pages(|page| links::faults(&page.source, &page.text));
}

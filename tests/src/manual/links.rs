//! The links of a page, and the files of the repository that it names.

use std::fs;
use std::path::Path;

use super::blocks::parts;
use crate::harness::in_repository;

const FOLDERS: [&str; 9] = [
    ".ci/",
    "bench/",
    "build-support/",
    "docs/",
    "examples/",
    "fuzz/",
    "rt/",
    "tests/",
    "transpiler/",
];

/// Those of its headings, as GitHub makes them.
fn anchors(page: &str) -> Vec<String> {
    let mut anchors = Vec::<String>::new();
    for heading in parts(page).0.into_iter().filter(|line| line.starts_with('#')) {
        let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        let plain = title.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "");
        let numbered = (1..).map(|number| format!("{plain}-{number}"));
        anchors.push(
            [plain.clone()].into_iter().chain(numbered).find(|it| !anchors.contains(it)).unwrap(),
        );
    }
    anchors
}

pub fn faults(path: &Path, page: &str) -> Vec<String> {
    let prose = parts(page).0.join("\n");
    let leads_somewhere = |link: &str| {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let file = if file.is_empty() { path.to_owned() } else { path.with_file_name(file) };
        let has_anchor =
            || anchors(&fs::read_to_string(&file).unwrap()).iter().any(|it| it == anchor);
        link.contains("://") || file.exists() && (anchor.is_empty() || has_anchor())
    };
    let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    let code = prose.split('`').skip(1).step_by(2).flat_map(str::split_whitespace);
    let paths = code.filter(|word| FOLDERS.iter().any(|folder| word.starts_with(folder)));
    let exists =
        |path: &str| [path, &format!("{path}.ref")].iter().any(|it| in_repository(it).exists());
    let missing =
        links.filter(|link| !leads_somewhere(link)).chain(paths.filter(|path| !exists(path)));
    missing.map(|name| format!("there is no {name}")).collect()
}

//! What a build script tells Cargo.

use std::path::{Path, PathBuf};

/// It is due whatever the outcome of the build.
pub(crate) struct Report {
    pub(crate) sources: Vec<PathBuf>,
    /// Each as it is shown, in several lines.
    pub(crate) warnings: Vec<String>,
}

impl Report {
    pub(crate) fn directives(&self, out_dir: &Path) -> Vec<String> {
        // What the script itself has written would seem to change with every build.
        let watched = self.sources.iter().filter(|source| !source.starts_with(out_dir));
        // Cargo puts `warning:` before each line.
        let warnings = self.warnings.iter().flat_map(|warning| {
            warning.trim_start_matches("warning").trim_start_matches(": ").split(['\n', '\r'])
        });
        let warnings = warnings.map(|line| format!("cargo::warning={line}"));
        watched.map(|path| rerun_directive(path)).chain(warnings).collect()
    }
}

/// Cargo reads directives as trimmed lines of UTF-8. A path that cannot be written so is watched
/// through the nearest folder that can.
pub(crate) fn rerun_directive(path: &Path) -> String {
    let fits =
        |text: &&str| !text.is_empty() && !text.contains(['\n', '\r']) && text.trim() == *text;
    let watched = path.ancestors().filter_map(Path::to_str).find(fits).unwrap_or(".");
    format!("cargo::rerun-if-changed={watched}")
}

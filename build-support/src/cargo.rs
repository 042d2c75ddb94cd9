//! One run of a build script, and what it tells Cargo.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io;
use std::path::{self, Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::output::{Folder, remove_last_output};

/// The folder, in `OUT_DIR`, of links to the files that were looked for in vain.
const ABSENT: &str = "refal-build-absent";

/// It is due whatever the outcome of the build.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) sources: BTreeSet<PathBuf>,
    /// A new file at any of these paths may change the program.
    pub(crate) absent: BTreeSet<PathBuf>,
    /// Each as it is shown, in several lines.
    pub(crate) warnings: Vec<String>,
}

pub(crate) struct Script {
    pub(crate) out_dir: PathBuf,
    folders: BTreeMap<PathBuf, Folder>,
    links: usize,
}

impl Script {
    /// Cargo keeps `OUT_DIR` from run to run, so this removes what the last run put there.
    pub(crate) fn start(out_dir: PathBuf) -> Script {
        remove_last_output(&out_dir);
        _ = fs::remove_dir_all(out_dir.join(ABSENT));
        Script { out_dir, folders: BTreeMap::new(), links: 0 }
    }

    pub(crate) fn folder(&mut self, path: &Path) -> &mut Folder {
        _ = fs::create_dir_all(path);
        let key = path.canonicalize().unwrap_or_else(|_| path.into());
        self.folders.entry(key).or_insert_with(|| Folder::new(path, Some(&self.out_dir)))
    }

    pub(crate) fn directives(&mut self, report: &Report) -> Vec<String> {
        // What the script itself has written would seem to change with every build.
        let is_foreign = |path: &&PathBuf| !path.starts_with(&self.out_dir);
        let mut watched: Vec<_> = report.sources.iter().filter(is_foreign).cloned().collect();
        let absent: Vec<_> =
            report.absent.iter().filter(is_foreign).filter(|path| !path.exists()).collect();
        match self.link_to(&absent) {
            Ok(links) => watched.push(links),
            Err(_) => watched.extend(nearest_folders(&absent, &self.out_dir)),
        }
        // Cargo puts `warning:` before each line.
        let warnings = report.warnings.iter().flat_map(|warning| {
            warning.trim_start_matches("warning").trim_start_matches(": ").split(['\n', '\r'])
        });
        let warnings = warnings.map(|line| format!("cargo::warning={line}"));
        watched.iter().map(|path| rerun_directive(path)).chain(warnings).collect()
    }

    /// Cargo runs a script every time if it watches a path that does not exist. In a watched
    /// folder it passes over a link that leads nowhere, and notices when a file has come there.
    fn link_to(&mut self, absent: &[&PathBuf]) -> io::Result<PathBuf> {
        let folder = self.out_dir.join(ABSENT);
        fs::create_dir_all(&folder)?;
        for path in absent {
            self.links += 1;
            link(&path::absolute(path)?, &folder.join(self.links.to_string()))?;
        }
        // The folder itself must not seem newer than this run.
        File::open(&folder)?.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30))?;
        Ok(folder)
    }
}

#[cfg(unix)]
fn link(target: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

#[cfg(not(unix))]
fn link(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// What to watch where there are no links. A folder that holds `out_dir` changes with every build,
/// and so is left out.
pub(crate) fn nearest_folders(absent: &[&PathBuf], out_dir: &Path) -> BTreeSet<PathBuf> {
    let whole = |path: &Path| Path::new(".").join(path).canonicalize().ok();
    let folders = absent.iter().filter_map(|path| path.ancestors().find_map(whole));
    let out_dir = whole(out_dir).unwrap_or_default();
    folders.filter(|folder| !out_dir.starts_with(folder)).collect()
}

/// Cargo reads directives as trimmed lines of UTF-8. A path that cannot be written so is watched
/// through the nearest folder that can.
pub(crate) fn rerun_directive(path: &Path) -> String {
    let fits =
        |text: &&str| !text.is_empty() && !text.contains(['\n', '\r']) && text.trim() == *text;
    let watched = path.ancestors().filter_map(Path::to_str).find(fits).unwrap_or(".");
    format!("cargo::rerun-if-changed={watched}")
}

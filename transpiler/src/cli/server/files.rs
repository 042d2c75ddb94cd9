//! Keeps a workspace up to date with the editor's buffers and with the disk.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use gen_lsp_types::{Range, Uri};
use refal2rs::disk::Disk;
use refal2rs::editor::{Document, Lines, Position, Workspace};
use refal2rs::load::files_in;
use refal2rs::source::{Kind, Sources};

use super::uris;

/// The search of a folder stops after so many files and folders, the highest first.
const MAX_SEARCHED: usize = 20_000;
/// A look at the disk that takes no longer is made before each answer.
const QUICK: Duration = Duration::from_millis(3);
/// A longer one is made while nothing happens, and takes at most this part of the time.
const SHARE: u32 = 50;

pub struct Buffer {
    pub uri: Uri,
    pub version: i32,
    text: String,
}

pub struct Files {
    pub workspace: Workspace,
    /// By the identities of their files.
    pub buffers: BTreeMap<PathBuf, Buffer>,
    /// Each as the editor names it, and its identity.
    roots: Vec<(PathBuf, PathBuf)>,
    search: Vec<PathBuf>,
    /// The buffers that are ahead of the workspace.
    edited: HashSet<PathBuf>,
    /// When each file that was read had been changed, and its length.
    stamps: HashMap<PathBuf, (Option<SystemTime>, u64)>,
    /// When the last look at the disk ended, and how long it took. `None` if it is out of date.
    look: Option<(Instant, Duration)>,
}

/// The disk, with so many names left to list.
struct Bounded(Cell<usize>);

impl Sources for Bounded {
    fn kind(&self, path: &Path) -> Option<Kind> {
        Disk.kind(path)
    }

    fn bytes(&self, path: &Path, limit: usize) -> Result<Vec<u8>, String> {
        Disk.bytes(path, limit)
    }

    fn names(&self, folder: &Path) -> Result<Vec<OsString>, String> {
        let is_wanted = self.0.get() > 0 && !folder.ends_with("node_modules");
        let names = if is_wanted { Disk.names(folder)? } else { Vec::new() };
        self.0.set(self.0.get().saturating_sub(names.len()));
        Ok(names)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        Disk.identity(path)
    }
}

/// Also of a file that is not saved yet.
fn identity(path: &Path) -> PathBuf {
    match (path.canonicalize(), path.parent().zip(path.file_name())) {
        (Ok(identity), _) => identity,
        (_, Some((folder, name))) => identity(folder).join(name),
        _ => path.into(),
    }
}

impl Files {
    pub fn new(search: &[PathBuf]) -> Files {
        let (workspace, buffers, roots, edited, stamps) = Default::default();
        let search = search.iter().map(|folder| Disk.identity(folder)).collect();
        let mut files = Files { workspace, buffers, roots, search, edited, stamps, look: None };
        files.change_roots(&[], &[]);
        files
    }

    pub fn change_roots(&mut self, added: &[Uri], removed: &[Uri]) {
        let removed = Vec::from_iter(removed.iter().filter_map(uris::path_of));
        self.roots.retain(|(name, _)| !removed.contains(name));
        self.roots
            .extend(added.iter().filter_map(uris::path_of).map(|it| (it.clone(), identity(&it))));
        self.workspace
            .set_folders(self.roots.iter().map(|it| it.1.clone()).collect(), self.search.clone());
        self.look = None;
    }

    /// The name of its document.
    pub fn path(&self, uri: &Uri) -> PathBuf {
        match self.buffers.iter().find(|(_, buffer)| buffer.uri == *uri) {
            Some((path, _)) => path.clone(),
            None => uris::path_of(uri).map_or_else(|| uris::stand_in(uri), |path| identity(&path)),
        }
    }

    /// As the editor would name it.
    pub fn uri(&self, path: &Path) -> Uri {
        let named =
            |(name, root): &(PathBuf, PathBuf)| Some(name.join(path.strip_prefix(root).ok()?));
        match self.buffers.get(path) {
            Some(buffer) => buffer.uri.clone(),
            None => uris::uri_of(&self.roots.iter().find_map(named).unwrap_or(path.into())),
        }
    }

    pub fn open(&mut self, uri: Uri, version: i32, text: String) {
        let path = self.path(&uri);
        self.buffers.insert(path.clone(), Buffer { uri, version, text });
        self.forget(&path);
        self.edited.insert(path);
    }

    /// A change with no range replaces the whole text.
    pub fn edit(&mut self, path: &Path, version: i32, range: Option<Range>, new: &str) {
        let Some(buffer) = self.buffers.get_mut(path) else { return };
        let [start, end] = range.map_or([0, buffer.text.len()], |Range { start, end }| {
            let lines = Lines::new(buffer.text.as_bytes());
            [start, end]
                .map(|it| lines.offset(Position { line: it.line, column: it.character }) as usize)
        });
        buffer.text.replace_range(start.min(end)..start.max(end), new);
        buffer.version = version;
        self.edited.insert(path.into());
    }

    pub fn close(&mut self, path: &Path) {
        self.buffers.remove(path);
        self.forget(path);
    }

    /// The file may have changed on the disk.
    pub fn forget(&mut self, path: &Path) {
        self.stamps.remove(path);
        self.look = None;
    }

    /// The next update looks at the disk, however long that takes.
    pub fn distrust(&mut self) {
        self.look = None;
    }

    pub fn update(&mut self, is_idle: bool) {
        for path in std::mem::take(&mut self.edited) {
            let Some(buffer) = self.buffers.get(&path) else { continue };
            self.workspace.set(Document::of_text(&path, &buffer.text));
            if self
                .workspace
                .follow(&path, &Disk)
                .iter()
                .any(|it| self.workspace.document(it).is_none())
            {
                self.look = None;
            }
        }
        let is_due = |(end, time): (Instant, Duration)| {
            time < QUICK || (is_idle && end.elapsed() > time * SHARE)
        };
        if self.look.is_none_or(is_due) {
            let start = Instant::now();
            let reading = self.look_at_disk();
            self.look = Some((Instant::now(), start.elapsed().saturating_sub(reading)));
        }
    }

    /// Has the modules of the roots and those beside each buffer, and all that they name. It gives
    /// the time spent on files that had changed, which the next look will not need.
    fn look_at_disk(&mut self) -> Duration {
        let files = |folder: &Path, most| {
            files_in(&Bounded(Cell::new(most)), folder, &["ref", "refi"]).unwrap_or_default()
        };
        let mut found = HashSet::new();
        self.roots.iter().for_each(|(_, root)| found.extend(files(root, MAX_SEARCHED)));
        let others =
            self.buffers.keys().filter(|path| path.is_absolute() && !found.contains(*path));
        let folders = HashSet::<&Path>::from_iter(others.filter_map(|path| path.parent()));
        folders.into_iter().for_each(|folder| found.extend(files(folder, 1)));
        let mut pending = Vec::from_iter(
            found.iter().map(|it| Disk.identity(it)).chain(self.buffers.keys().cloned()),
        );
        let (mut kept, mut reading) = (HashSet::new(), Duration::ZERO);
        while let Some(path) = pending.pop() {
            if !kept.contains(&path)
                && (self.buffers.contains_key(&path) || self.read(&path, &mut reading))
            {
                pending.extend(self.workspace.follow(&path, &Disk));
                kept.insert(path);
            }
        }
        self.stamps.retain(|path, _| kept.contains(path));
        self.workspace.retain(|path| kept.contains(path));
        reading
    }

    /// Says whether it is a file that can be read.
    fn read(&mut self, path: &Path, time: &mut Duration) -> bool {
        let Some(about) = path.metadata().ok().filter(|about| about.is_file()) else {
            return false;
        };
        let (stamp, start) = ((about.modified().ok(), about.len()), Instant::now());
        if self.stamps.get(path) != Some(&stamp) {
            let Ok(source) = Disk.read(path) else { return false };
            self.workspace.set(Document::of_source(source));
            self.stamps.insert(path.into(), stamp);
            *time += start.elapsed();
        }
        true
    }
}

//! Runs the compiler on the programs of the open files, on two threads.
//!
//! The quick one finds the errors of a large program, and does all for a small one. The slow one
//! finds a large program's warnings, and then its types. Each has one job at a time, so versions
//! that were typed meanwhile are never checked.

use std::collections::{BTreeMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::{io, thread};

use refal2rs::disk::{Disk, on_large_stack};
use refal2rs::editor::{Check, Diagnostic, Inferred, Workspace};

#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Stage {
    Errors,
    Diagnostics,
    Types,
}

/// A job, which comes back with what it has found.
pub struct Job {
    check: Arc<Check>,
    stage: Stage,
    is_quick: bool,
    diagnostics: Vec<Diagnostic>,
    types: Inferred,
}

struct Program {
    check: Arc<Check>,
    is_small: bool,
    /// What is being done for this version, or is to be.
    stage: Option<Stage>,
    /// `None` until this version has had its first stage.
    diagnostics: Option<Vec<Diagnostic>>,
    /// The last that the lints have found. They stand in for the next.
    warnings: Vec<Diagnostic>,
}

struct Worker {
    jobs: Sender<Job>,
    is_busy: bool,
}

pub struct Checks {
    /// By their first modules.
    programs: BTreeMap<PathBuf, Program>,
    /// The slow one and the quick one.
    workers: [Worker; 2],
}

impl Job {
    fn run(&mut self) {
        match self.stage {
            Stage::Errors => self.diagnostics = self.check.errors(&Disk),
            Stage::Diagnostics => self.diagnostics = self.check.diagnostics(&Disk),
            Stage::Types => self.types = self.check.types(&Disk),
        }
    }
}

impl Worker {
    fn start(mut done: impl FnMut(Job) + Send + 'static) -> io::Result<Worker> {
        let (jobs, given) = mpsc::channel::<Job>();
        let work = move || {
            for mut job in given {
                // The panic has been printed, and the job has found nothing.
                _ = catch_unwind(AssertUnwindSafe(|| job.run()));
                done(job);
            }
        };
        thread::Builder::new().spawn(move || on_large_stack(work))?;
        Ok(Worker { jobs, is_busy: false })
    }
}

impl Program {
    fn is_quick(&self) -> bool {
        self.is_small || self.stage == Some(Stage::Errors)
    }

    fn has(&self, path: &Path) -> bool {
        self.check.documents().any(|document| document.path() == path)
    }
}

impl Checks {
    /// `done` is called on another thread with each job that `finish` must be given.
    pub fn start(done: impl FnMut(Job) + Clone + Send + 'static) -> io::Result<Checks> {
        let workers = [Worker::start(done.clone())?, Worker::start(done)?];
        Ok(Checks { programs: BTreeMap::new(), workers })
    }

    /// Begins on the programs of the `open` files that have changed, and forgets all others.
    pub fn update<'a>(&mut self, workspace: &Workspace, open: impl Iterator<Item = &'a PathBuf>) {
        let mut earlier = std::mem::take(&mut self.programs);
        for check in open.filter_map(|path| workspace.check(path)) {
            let first = check.listed[0].clone();
            let program = match earlier.remove(&first) {
                None if self.programs.contains_key(&first) => continue,
                Some(program) if *program.check == check => program,
                program => {
                    let is_small = check.is_small();
                    let stage = Some(if is_small { Stage::Diagnostics } else { Stage::Errors });
                    let warnings =
                        program.map(|it| workspace.moved(&it.warnings)).unwrap_or_default();
                    Program { check: check.into(), is_small, stage, diagnostics: None, warnings }
                }
            };
            self.programs.insert(first, program);
        }
        self.give_jobs();
    }

    pub fn finish(&mut self, job: Job, workspace: &mut Workspace) {
        self.workers[usize::from(job.is_quick)].is_busy = false;
        workspace.learn(job.types);
        if let Some(program) =
            self.programs.values_mut().find(|it| Arc::ptr_eq(&it.check, &job.check))
        {
            let mut found = job.diagnostics;
            let has_errors = found.iter().any(|it| it.message.is_error);
            match job.stage {
                _ if has_errors => {}
                Stage::Errors => found.extend(program.warnings.iter().cloned()),
                Stage::Diagnostics => {
                    program.warnings =
                        found.iter().filter(|it| it.message.code.is_some()).cloned().collect()
                }
                Stage::Types => {}
            }
            program.stage = match job.stage {
                Stage::Errors if !has_errors => Some(Stage::Diagnostics),
                Stage::Errors | Stage::Diagnostics => Some(Stage::Types),
                Stage::Types => None,
            };
            if job.stage != Stage::Types {
                program.diagnostics = Some(found);
            }
        }
    }

    fn give_jobs(&mut self) {
        for (worker, is_quick) in
            self.workers.iter_mut().zip([false, true]).filter(|(it, _)| !it.is_busy)
        {
            let own = self.programs.values().filter(|program| program.is_quick() == is_quick);
            if let Some((stage, program)) =
                own.filter_map(|it| it.stage.zip(Some(it))).min_by_key(|it| it.0)
            {
                let (check, (diagnostics, types)) = (program.check.clone(), Default::default());
                worker.is_busy =
                    worker.jobs.send(Job { check, stage, is_quick, diagnostics, types }).is_ok();
            }
        }
    }

    pub fn is_settled(&self) -> bool {
        self.programs.values().all(|program| program.stage.is_none())
    }

    /// Whether more is about to be known of the file.
    pub fn is_nearly_done(&self, path: &Path) -> bool {
        self.programs.values().any(|it| it.is_small && it.stage.is_some() && it.has(path))
    }

    /// Whether a program that has the file has changed, and has no diagnostics yet.
    pub fn is_unchecked(&self, path: &Path) -> bool {
        self.programs.values().any(|program| program.diagnostics.is_none() && program.has(path))
    }

    /// Each once, though programs may share a module.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        let mut seen = HashSet::new();
        let all = self.programs.values().flat_map(|program| program.diagnostics.iter().flatten());
        all.filter(move |it| {
            seen.insert((it.location.document.path(), it.location.span.start, &it.message.cause))
        })
    }
}

//! The server's main loop: it takes the editor's messages and the results of checks, one at a time.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{io, thread};

use gen_lsp_types::{self as lsp, LspNotificationMethod as Method, Uri};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, from_value};

use super::checks::{Checks, Job};
use super::files::Files;
use super::requests::{Abilities, Answer, Requests, offer};
use super::{convert, wire};

/// It is answered when all checks have ended and their diagnostics are sent.
const SETTLED: &str = "refal2rs/settled";
/// How often the disk is looked at while nothing happens.
const IDLE: Duration = Duration::from_secs(1);
/// The longest that an answer waits for the check of a small program.
const PATIENCE: Duration = Duration::from_secs(2);

enum Event {
    Message(Result<Message, String>),
    Checked(Job),
    End,
}

#[derive(PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Session {
    events: Receiver<Event>,
    /// Those that came while an answer waited.
    postponed: VecDeque<Event>,
    phase: Phase,
    abilities: Abilities,
    files: Files,
    checks: Checks,
    /// What the editor was last told about each file.
    published: HashMap<PathBuf, lsp::PublishDiagnosticsParams>,
    /// The files that were closed since the last edit. They show no diagnostics.
    closed: HashSet<PathBuf>,
    unsettled: Vec<RequestId>,
}

/// Serves until the editor leaves, and says whether that shut it down first.
pub fn serve(search: &[PathBuf]) -> io::Result<bool> {
    let (sender, events) = mpsc::channel();
    let results = sender.clone();
    let checks = Checks::start(move |job| _ = results.send(Event::Checked(job)))?;
    thread::Builder::new().spawn(move || {
        _ = catch_unwind(|| wire::receive(|message| sender.send(Event::Message(message)).is_ok()));
        sender.send(Event::End).is_ok()
    })?;
    let (postponed, abilities, published, closed, unsettled) = Default::default();
    let (phase, files) = (Phase::Starting, Files::new(search));
    let mut session = Session {
        events,
        postponed,
        phase,
        abilities,
        files,
        checks,
        published,
        closed,
        unsettled,
    };
    // A panic has been printed, and spoils nothing that the next update does not make again.
    while catch_unwind(AssertUnwindSafe(|| session.take_next())).unwrap_or(Ok(true))? {}
    Ok(session.phase == Phase::ShutDown)
}

fn respond(id: RequestId, answer: Answer) -> io::Result<()> {
    wire::send(match answer {
        Ok(result) => Response { id, response_result: Ok(result) },
        Err((code, cause)) => Response::new_err(id, code as i32, cause),
    })
}

impl Session {
    /// Says whether to go on. Nothing is checked while messages wait.
    fn take_next(&mut self) -> io::Result<bool> {
        let event = match self.postponed.pop_front().or_else(|| self.events.try_recv().ok()) {
            Some(event) => event,
            None => self.wait()?,
        };
        match event {
            Event::End => return Ok(false),
            Event::Checked(job) => self.checks.finish(job, &mut self.files.workspace),
            Event::Message(Err(cause)) => wire::refuse(&cause)?,
            Event::Message(Ok(Message::Request(request))) => self.request(request)?,
            Event::Message(Ok(Message::Notification(it))) if it.method == "exit" => {
                return Ok(false);
            }
            Event::Message(Ok(Message::Notification(notification)))
                if self.phase == Phase::Serving =>
            {
                let method = notification.method.clone();
                if let Err(error) = self.notification(notification) {
                    eprintln!("refal2rs: `{method}` cannot be read: {error}");
                }
            }
            Event::Message(Ok(_)) => {}
        }
        Ok(true)
    }

    fn wait(&mut self) -> io::Result<Event> {
        let mut is_idle = false;
        loop {
            if self.phase == Phase::Serving {
                catch_unwind(AssertUnwindSafe(|| self.update(is_idle))).unwrap_or(Ok(()))?;
            }
            match self.events.recv_timeout(IDLE) {
                Ok(event) => return Ok(event),
                Err(_) => is_idle = true,
            }
        }
    }

    fn update(&mut self, is_idle: bool) -> io::Result<()> {
        self.files.update(is_idle);
        self.checks.update(&self.files.workspace, self.files.buffers.keys());
        self.publish()?;
        let settled = self.unsettled.extract_if(.., |_| self.checks.is_settled());
        settled.into_iter().try_for_each(|id| respond(id, Ok(Value::Null)))
    }

    fn request(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let answer = match (&self.phase, &*method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params)),
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into()))
            }
            (Phase::ShutDown, _) => {
                Err((ErrorCode::InvalidRequest, "the server is shut down".into()))
            }
            (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, "the server has begun already".into()))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, SETTLED) => {
                self.files.distrust();
                self.unsettled.push(id);
                return Ok(());
            }
            _ => catch_unwind(AssertUnwindSafe(|| self.answer(&method, params))).unwrap_or_else(
                |_| {
                    Ok(Err((ErrorCode::InternalError, format!("refal2rs has a bug in `{method}`"))))
                },
            )?,
        };
        respond(id, answer)
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        let mut roots =
            Vec::from_iter(folders.filter_map(|folder| folder["uri"].as_str().map(Uri::from)));
        if roots.is_empty() {
            let of_path = || params["rootPath"].as_str().map(|it| super::uris::uri_of(it.as_ref()));
            roots.extend(params["rootUri"].as_str().map(Uri::from).or_else(of_path));
        }
        self.files.change_roots(&roots, &[]);
        (self.phase, self.abilities) = (Phase::Serving, Abilities::of(params));
        offer()
    }

    fn answer(&mut self, method: &str, params: Value) -> io::Result<Answer> {
        if method == "textDocument/rename" {
            self.files.distrust();
        }
        self.update(false)?;
        let uri = params["textDocument"]["uri"].as_str();
        if let (Some(uri), "textDocument/hover" | "textDocument/codeAction") = (uri, method) {
            self.await_check(&self.files.path(&uri.into()))?;
        }
        let requests =
            Requests { files: &self.files, checks: &self.checks, abilities: self.abilities };
        Ok(requests.answer(method, params))
    }

    /// A small program's types and fixes are worth the wait. For a large one, the last will do.
    fn await_check(&mut self, path: &Path) -> io::Result<()> {
        let start = Instant::now();
        while self.checks.is_nearly_done(path) {
            match self.events.recv_timeout(PATIENCE.saturating_sub(start.elapsed())) {
                Ok(Event::Checked(job)) => {
                    self.checks.finish(job, &mut self.files.workspace);
                    self.update(false)?;
                }
                Ok(event) => self.postponed.push_back(event),
                Err(_) => break,
            }
        }
        Ok(())
    }

    fn notification(
        &mut self,
        Notification { method, params }: Notification,
    ) -> serde_json::Result<()> {
        use lsp::TextDocumentContentChangeEvent::*;
        let files = &mut self.files;
        match Method::from(&*method) {
            Method::TextDocumentDidOpen => {
                let item = from_value::<lsp::DidOpenTextDocumentParams>(params)?.text_document;
                self.closed.remove(&files.path(&item.uri));
                self.published.remove(&files.path(&item.uri));
                files.open(item.uri, item.version, item.text);
            }
            Method::TextDocumentDidChange => {
                let lsp::DidChangeTextDocumentParams { text_document, content_changes } =
                    from_value(params)?;
                let path = files.path(&text_document.text_document_identifier.uri);
                for change in content_changes {
                    let (range, text) = match change {
                        TextDocumentContentChangePartial(change) => {
                            (Some(change.range), change.text)
                        }
                        TextDocumentContentChangeWholeDocument(change) => (None, change.text),
                    };
                    files.edit(&path, text_document.version, range, &text);
                }
                self.closed.clear();
            }
            Method::TextDocumentDidClose => {
                let path = files.path(
                    &from_value::<lsp::DidCloseTextDocumentParams>(params)?.text_document.uri,
                );
                files.close(&path);
                self.closed.insert(path);
            }
            Method::TextDocumentDidSave => files.distrust(),
            Method::WorkspaceDidChangeWatchedFiles => {
                let changes = from_value::<lsp::DidChangeWatchedFilesParams>(params)?.changes;
                changes.iter().for_each(|change| files.forget(&files.path(&change.uri)));
            }
            Method::WorkspaceDidChangeWorkspaceFolders => {
                let event = from_value::<lsp::DidChangeWorkspaceFoldersParams>(params)?.event;
                let [added, removed] = [event.added, event.removed]
                    .map(|all| Vec::from_iter(all.into_iter().map(|it| it.uri)));
                files.change_roots(&added, &removed);
            }
            _ => {}
        }
        Ok(())
    }

    /// Sends the diagnostics of each file whose text or diagnostics are new, the open files first.
    fn publish(&mut self) -> io::Result<()> {
        let known = self.files.buffers.keys().chain(self.published.keys());
        let mut all = BTreeMap::from_iter(known.map(|path| (path.clone(), Vec::new())));
        for diagnostic in self.checks.diagnostics() {
            let path = diagnostic.location.document.path();
            if !self.closed.contains(path) {
                all.entry(path.into())
                    .or_default()
                    .push(convert::diagnostic(&self.files, diagnostic));
            }
        }
        let mut all = Vec::from_iter(all);
        all.retain(|(path, _)| self.closed.contains(path) || !self.checks.is_unchecked(path));
        all.sort_by_key(|(path, _)| !self.files.buffers.contains_key(path));
        for (path, diagnostics) in all {
            let (version, last) =
                (self.files.buffers.get(&path).map(|it| it.version), self.published.get(&path));
            // A file that was just closed is cleared by the name that it had.
            let uri = last
                .filter(|_| version.is_none())
                .map_or_else(|| self.files.uri(&path), |it| it.uri.clone());
            let params = lsp::PublishDiagnosticsParams { uri, version, diagnostics };
            if last != Some(&params) {
                wire::notify::<lsp::PublishDiagnosticsNotification>(params.clone())?;
            }
            match version.is_none() && params.diagnostics.is_empty() {
                true => self.published.remove(&path),
                false => self.published.insert(path, params),
            };
        }
        Ok(())
    }
}

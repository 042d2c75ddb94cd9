//! An editor, as far as tests need one. It counts places by itself, in UTF-16.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Finish, Folder};

/// Only there so that a server that hangs fails its test.
const TIME_LIMIT: Duration = Duration::from_secs(300);
const LOG: &str = ".log";
/// It marks the cursor in a piece of text.
const CURSOR: char = '¦';

pub struct Client {
    pub folder: Folder,
    server: Child,
    messages: Receiver<Value>,
    count: u32,
    /// The open files, by name. One with a colon is a URI.
    pub buffers: BTreeMap<String, String>,
    diagnostics: BTreeMap<String, Value>,
}

pub fn folder(files: &[(&str, &str)]) -> Folder {
    files.iter().fold(Folder::new(), |folder, (name, text)| folder.with(name, text))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn string(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string")).into()
}

pub fn position(text: &str, offset: usize) -> Value {
    let lines = Vec::from_iter(text[..offset].split('\n'));
    json!({ "line": lines.len() - 1, "character": lines[lines.len() - 1].encode_utf16().count() })
}

/// It must be a place of the text.
pub fn offset(text: &str, place: &Value) -> usize {
    let [line, mut column] = ["line", "character"].map(|it| place[it].as_u64().unwrap() as usize);
    let mut at = text.split_inclusive('\n').take(line).map(str::len).sum();
    assert_eq!(text[..at].matches('\n').count(), line, "{place} in {text:?}");
    while column > 0 {
        let next = text[at..].chars().next().filter(|it| *it != '\n' && it.len_utf16() <= column);
        let next = next.unwrap_or_else(|| panic!("{place} is not in {text:?}"));
        (at, column) = (at + next.len_utf8(), column - next.len_utf16());
    }
    at
}

pub fn part(text: &str, range: &Value) -> std::ops::Range<usize> {
    offset(text, &range["start"])..offset(text, &range["end"])
}

/// The edits must not overlap.
pub fn edited(text: &str, edits: &Value) -> String {
    let mut edits = Vec::from_iter(
        list(edits).iter().map(|it| (part(text, &it["range"]), string(&it["newText"]))),
    );
    edits.sort_by_key(|(range, _)| range.start);
    let (mut new, mut done) = (String::new(), 0);
    for (range, inserted) in edits {
        new.extend([&text[done..range.start], &inserted]);
        done = range.end;
    }
    new + &text[done..]
}

impl Client {
    /// The folder is its project, and the first file is open.
    pub fn of(files: &[(&str, &str)]) -> Client {
        let mut client = Client::start(folder(files), "lsp");
        client.initialize(Some(""));
        client.open(files[0].0, files[0].1);
        client
    }

    pub fn start(folder: Folder, arguments: &str) -> Client {
        let mut command = folder.refal2rs(arguments);
        command.stderr(fs::File::create(folder.path(LOG)).unwrap());
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let mut body =
                    vec![
                        0;
                        header["Content-Length: ".len()..].trim().parse::<usize>().unwrap() + 2
                    ];
                output.read_exact(&mut body).unwrap();
                _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        Client {
            folder,
            server,
            messages,
            count: 0,
            buffers: BTreeMap::new(),
            diagnostics: BTreeMap::new(),
        }
    }

    pub fn initialize(&mut self, root: Option<&str>) -> Value {
        let abilities = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
        let offer = self.ask(
            "initialize",
            json!({ "rootUri": root.map(|it| self.uri(it)), "capabilities": abilities }),
        );
        self.notify("initialized", json!({}));
        offer.unwrap()
    }

    pub fn uri(&self, name: &str) -> String {
        let escaped = |byte: u8| match byte.is_ascii_alphanumeric() || b"/.-_".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        let path = self.folder.path(name).into_os_string().into_encoded_bytes();
        if name.contains(':') {
            name.into()
        } else {
            format!("file://{}", String::from_iter(path.into_iter().map(escaped)))
        }
    }

    pub fn name(&self, uri: &str) -> String {
        let Some(escaped) = uri.strip_prefix(&self.uri("")) else { return uri.into() };
        let mut pieces = escaped.split('%');
        let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
        for piece in pieces {
            bytes.extend(
                [u8::from_str_radix(&piece[..2], 16).unwrap()]
                    .into_iter()
                    .chain(piece[2..].bytes()),
            );
        }
        String::from_utf8(bytes).unwrap()
    }

    /// A file on the disk is read as an editor would: with no byte order mark, or else as CP1251.
    pub fn text(&self, name: &str) -> String {
        self.buffers.get(name).cloned().unwrap_or_else(|| {
            match String::from_utf8(fs::read(self.folder.path(name)).unwrap()) {
                Ok(text) => text.trim_start_matches('\u{feff}').into(),
                Err(error) => {
                    let letter = |&byte: &u8| {
                        char::from_u32(u32::from(byte) + if byte < 0xc0 { 0 } else { 0x350 })
                    };
                    error.as_bytes().iter().filter_map(letter).collect()
                }
            }
        })
    }

    pub fn send(&mut self, body: &str) {
        let message = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.server.stdin.as_ref().unwrap().write_all(message.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn receive(&mut self) -> Value {
        let message = self.messages.recv_timeout(TIME_LIMIT).unwrap();
        if message["method"] == "textDocument/publishDiagnostics" {
            let params = &message["params"];
            self.diagnostics
                .insert(self.name(&string(&params["uri"])), params["diagnostics"].clone());
        }
        message
    }

    /// The result, or the code and the message of the error.
    pub fn ask(&mut self, method: &str, params: Value) -> Result<Value, (i64, String)> {
        self.count += 1;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params })
                .to_string(),
        );
        let count = self.count;
        let answer =
            std::iter::repeat_with(|| self.receive()).find(|it| it["id"] == count).unwrap();
        let error =
            || (answer["error"]["code"].as_i64().unwrap(), string(&answer["error"]["message"]));
        answer.get("result").cloned().ok_or_else(error)
    }

    /// A request about a place. It has the parameters of all such requests.
    pub fn ask_about(
        &mut self,
        method: &str,
        name: &str,
        at: usize,
        new: &str,
    ) -> Result<Value, (i64, String)> {
        let place = position(&self.text(name), at);
        let params = json!({
            "textDocument": { "uri": self.uri(name) },
            "position": place,
            "range": { "start": place, "end": place },
            "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 },
            "options": { "tabSize": 8, "insertSpaces": false },
            "newName": new,
        });
        self.ask(&format!("textDocument/{method}"), params)
    }

    /// Where the cursor is in the first such piece of the file.
    pub fn find(&self, name: &str, piece: &str) -> usize {
        let start = self.text(name).find(&piece.replace(CURSOR, ""));
        start.unwrap_or_else(|| panic!("no {piece} in {name}")) + piece.find(CURSOR).unwrap_or(0)
    }

    #[track_caller]
    pub fn ask_at(&mut self, method: &str, name: &str, piece: &str) -> Value {
        self.ask_about(method, name, self.find(name, piece), "").unwrap()
    }

    /// Each as its file and its line, with the range between `«` and `»`.
    pub fn places(&mut self, method: &str, name: &str, piece: &str) -> Vec<String> {
        let found = self.ask_at(method, name, piece);
        list(&found)
            .iter()
            .map(|it| self.shown(&self.name(&string(&it["uri"])), &it["range"]))
            .collect()
    }

    pub fn shown(&self, name: &str, range: &Value) -> String {
        let text = self.text(name);
        let std::ops::Range { start, end } = part(&text, range);
        let (before, after) =
            (text[..start].rsplit('\n').next().unwrap(), text[end..].lines().next().unwrap_or(""));
        format!("{name}: {}«{}»{after}", before.trim_start(), &text[start..end])
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.into(), text.into());
        let item =
            json!({ "uri": self.uri(name), "languageId": "refal", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Sends only the change.
    pub fn splice(&mut self, name: &str, range: std::ops::Range<usize>, new: &str) {
        let text = self.buffers.get_mut(name).unwrap();
        let change = json!({ "range": { "start": position(text, range.start), "end": position(text, range.end) }, "text": new });
        text.replace_range(range, new);
        self.count += 1;
        let document = json!({ "uri": self.uri(name), "version": self.count });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.find(name, old);
        self.splice(name, start..start + old.len(), new);
    }

    /// It opens the files that are changed.
    pub fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let name = self.name(uri);
            let old = self.text(&name);
            match self.buffers.contains_key(&name) {
                true => self.splice(&name, 0..old.len(), &edited(&old, edits)),
                false => self.open(&name, &edited(&old, edits)),
            }
        }
    }

    /// Why it is refused, if it is.
    pub fn rename(&mut self, name: &str, piece: &str, new: &str) -> Result<(), String> {
        let edit = self.ask_about("rename", name, self.find(name, piece), new);
        edit.map(|edit| self.apply(&edit)).map_err(|(_, cause)| cause)
    }

    pub fn save_all(&self) {
        self.buffers
            .iter()
            .for_each(|(name, text)| fs::write(self.folder.path(name), text).unwrap());
    }

    /// What the program prints, once all is saved.
    #[track_caller]
    pub fn run(&self, modules: &str) -> String {
        self.save_all();
        self.folder.refal2rs(&format!("run --interpret {modules}")).finish().printed()
    }

    /// All that the editor shows, by file, once the checks have ended.
    pub fn settled(&mut self) -> Vec<(String, Value)> {
        self.ask("refal2rs/settled", Value::Null).unwrap();
        self.diagnostics
            .iter()
            .flat_map(|(name, all)| list(all).iter().map(|it| (name.clone(), it.clone())))
            .collect()
    }

    /// Each as `file: «what it marks» its first line`.
    pub fn problems(&mut self) -> Vec<String> {
        let all = self.settled();
        let shown = |(name, found): &(String, Value)| {
            let (text, message) = (self.text(name), string(&found["message"]));
            format!(
                "{name}: «{}» {}",
                &text[part(&text, &found["range"])],
                message.lines().next().unwrap()
            )
        };
        all.iter().map(shown).collect()
    }

    /// Ends its input, and gives its status.
    pub fn end(mut self) -> Option<i32> {
        drop(self.server.stdin.take());
        wait_timeout::ChildExt::wait_timeout(&mut self.server, TIME_LIMIT).unwrap()?.code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill().and_then(|()| self.server.wait());
        // The server outlives a panic, so only its log tells of one.
        let log = fs::read_to_string(self.folder.path(LOG)).unwrap();
        eprint!("{log}");
        assert!(std::thread::panicking() || !log.contains("panicked"));
    }
}

//! The editor's questions, which the language server's own code answers.

use std::collections::HashSet;
use std::path::Path;

use refal_rt::generated::Chars;
use refal2rs::editor::{
    Check, Class, Completion, CompletionKind, Edit, Highlight, Location, Part, Workspace,
};
use refal2rs::source::Span;
use refal2rs::source::diagnostic::Diagnostics;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::places::{Place, Places};
use crate::project::Project;

#[derive(Deserialize)]
pub struct Cursor {
    file: String,
    at: usize,
}

pub struct Editor<'p> {
    project: &'p Project,
    places: Places<'p>,
    workspace: Workspace,
}

impl<'p> Editor<'p> {
    /// It takes the sources, and the `current` file whatever its name.
    pub fn new(project: &'p Project, current: &str) -> Editor<'p> {
        let is_source =
            |name: &str| name == current || name.ends_with(".ref") || name.ends_with(".refi");
        let files = project.files.iter().filter(|file| is_source(&file.name));
        let workspace = Workspace::of_texts(files.map(|file| (&*file.name, &*file.text)));
        Editor { project, places: project.places(""), workspace }
    }

    fn place(&self, location: &Location) -> Option<Place<'p>> {
        self.places.span(location.document.path(), location.span)
    }

    /// `object`, with the `from` and `to` of a span.
    fn ranged(&self, file: &str, span: Span, mut object: Value) -> Option<Value> {
        let Place { from, to, .. } = self.places.span(file.as_ref(), span)?;
        (object["from"], object["to"]) = (from.into(), to.into());
        Some(object)
    }

    fn edits<'e>(&self, edits: impl IntoIterator<Item = &'e Edit>) -> Vec<Value> {
        let edit = |Edit { location, text }: &Edit| {
            let Place { file, from, to } = self.place(location)?;
            Some(json!({ "file": file, "from": from, "to": to, "text": text }))
        };
        edits.into_iter().filter_map(edit).collect()
    }

    fn program_of(&self, path: &Path) -> Option<Check> {
        let mut check = self.workspace.check(path)?;
        (check.chars, check.is_classic) = (self.project.chars(Chars::Bytes), self.project.classic);
        self.project.modules.iter().for_each(|modules| check.listed = modules.clone());
        Some(check)
    }

    /// Those of each program in the folder, once.
    pub fn diagnostics(&self) -> Vec<Value> {
        let (mut checks, mut seen, sources) = (Vec::new(), HashSet::new(), self.project.sources());
        for check in self.workspace.documents().filter_map(|it| self.program_of(it.path())) {
            if !checks.contains(&check) {
                checks.push(check);
            }
        }
        let all = checks.iter().flat_map(|check| check.diagnostics(&sources));
        Vec::from_iter(all.filter(|it| seen.insert(it.message.render(false))).map(|found| {
            let (mut diagnostic, fixes) =
                (self.places.diagnostic(&found.message), self.workspace.fixes(&found));
            let fixes =
                fixes.iter().map(|it| json!({ "title": it.title, "edits": self.edits(&it.edits) }));
            diagnostic["fixes"] = fixes.collect();
            diagnostic
        }))
    }

    pub fn tokens(&self, file: &str) -> Vec<Value> {
        let token = |Highlight { span, class, is_built_in, .. }| {
            let kind = match class {
                Class::Comment => "comment",
                Class::Directive => "directive",
                Class::Keyword => "keyword",
                Class::Function if is_built_in => "builtin",
                Class::Function => "function",
                Class::Variable => "variable",
                Class::Word => "word",
                Class::Text => "string",
                Class::Number => "number",
                Class::Type => "type",
                Class::Bracket => "bracket",
                Class::Operator => "operator",
            };
            self.ranged(file, span, json!({ "kind": kind }))
        };
        self.workspace.highlights(file.as_ref()).into_iter().filter_map(token).collect()
    }

    fn completion(&self, Completion { label, kind, detail, text, edit }: &Completion) -> Value {
        let kind = match kind {
            CompletionKind::Function => "function",
            CompletionKind::Builtin => "builtin",
            CompletionKind::Variable => "variable",
            CompletionKind::Word | CompletionKind::Type => "word",
            CompletionKind::Keyword => "keyword",
            CompletionKind::Module => "module",
        };
        json!({ "label": label, "kind": kind, "detail": detail, "text": text, "edits": self.edits(edit) })
    }
}

impl Cursor {
    fn open<'p>(&self, project: &'p Project) -> Option<(Editor<'p>, &Path, u32)> {
        let editor = Editor::new(project, &self.file);
        let offset = editor.places.byte(&self.file, self.at)?;
        Some((editor, self.file.as_ref(), offset))
    }

    pub fn hover(&self, project: &Project) -> Option<Value> {
        let (mut editor, path, offset) = self.open(project)?;
        let types = editor.program_of(path)?.types(&project.sources());
        editor.workspace.learn(types);
        let (hover, mut code, mut text) = (editor.workspace.hover(path, offset)?, vec![], vec![]);
        for part in hover.parts {
            match part {
                Part::Code(part) => code.push(part),
                Part::Plain(part) | Part::Prose(part) => text.push(part),
            }
        }
        let [code, text] = [code, text].map(|parts| parts.join("\n\n").trim().to_owned());
        editor.ranged(&self.file, hover.span, json!({ "code": code, "text": text }))
    }

    pub fn complete(&self, project: &Project) -> Option<Value> {
        let (editor, path, offset) = self.open(project)?;
        let completions = editor.workspace.complete(path, offset)?;
        let items = Vec::from_iter(completions.items.iter().map(|it| editor.completion(it)));
        editor.ranged(&self.file, completions.span, json!({ "items": items }))
    }

    pub fn definition(&self, project: &Project) -> Option<Value> {
        let (editor, path, offset) = self.open(project)?;
        let locations = editor.workspace.definitions(path, offset);
        locations.iter().find_map(|it| editor.place(it)).map(|place| json!(place))
    }
}

pub fn format(project: &Project, file: &str) -> Result<Value, Diagnostics> {
    let text = project.files.iter().rfind(|it| it.name == file).map_or("", |it| &it.text);
    let formatted = refal2rs::format::format(file.as_ref(), text.as_bytes())?;
    Ok(json!({ "text": String::from_utf8_lossy(&formatted) }))
}

//! The editor's values in the protocol's types.

use std::collections::HashMap;

use gen_lsp_types as lsp;
use refal2rs::editor::{
    Class, Completion, CompletionKind, Diagnostic, Document, Edit, Highlight, Location, Part,
    Symbol,
};
use refal2rs::lint::Lint;
use refal2rs::source::Span;

use super::files::Files;

/// The protocol's names of the classes that have a colour. A token gives its place here.
pub const TOKEN_TYPES: [(Class, &str); 10] = [
    (Class::Comment, "comment"),
    (Class::Directive, "macro"),
    (Class::Keyword, "keyword"),
    (Class::Function, "function"),
    (Class::Variable, "variable"),
    (Class::Word, "enumMember"),
    (Class::Text, "string"),
    (Class::Number, "number"),
    (Class::Type, "type"),
    (Class::Operator, "operator"),
];
pub const TOKEN_MODIFIERS: [&str; 2] = ["declaration", "defaultLibrary"];

pub fn range(document: &Document, span: Span) -> lsp::Range {
    let [start, end] = [span.start, span.end].map(|offset| document.lines.position(offset));
    lsp::Range::new(
        lsp::Position::new(start.line, start.column),
        lsp::Position::new(end.line, end.column),
    )
}

pub fn location(files: &Files, Location { document, span }: &Location) -> lsp::Location {
    lsp::Location { uri: files.uri(document.path()), range: range(document, *span) }
}

pub fn text_edit(Edit { location, text }: Edit) -> lsp::TextEdit {
    lsp::TextEdit { range: range(&location.document, location.span), new_text: text }
}

pub fn workspace_edit(files: &Files, edits: Vec<Edit>) -> lsp::WorkspaceEdit {
    let mut changes = HashMap::<_, Vec<_>>::new();
    for edit in edits {
        changes.entry(files.uri(edit.location.document.path())).or_default().push(text_edit(edit));
    }
    lsp::WorkspaceEdit { changes: Some(changes), ..Default::default() }
}

pub fn diagnostic(files: &Files, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let Diagnostic { message, location: own, is_elsewhere, note, .. } = diagnostic;
    let place = message.place.as_ref().filter(|_| *is_elsewhere);
    let place = place.map(|place| format!("{}:{}: ", place.path, place.line)).unwrap_or_default();
    let hint = message.hint.as_ref().map(|hint| format!("\nhelp: {hint}")).unwrap_or_default();
    let related = note.as_ref().zip(message.note.as_ref()).map(|(place, note)| {
        vec![lsp::DiagnosticRelatedInformation {
            location: location(files, place),
            message: note.text.clone(),
        }]
    });
    let is_unused = matches!(
        message.code.and_then(Lint::named),
        Some(Lint::UnusedFunction | Lint::UnusedVariable | Lint::UnreachableSentence)
    );
    let severity = if message.is_error {
        lsp::DiagnosticSeverity::Error
    } else {
        lsp::DiagnosticSeverity::Warning
    };
    lsp::Diagnostic {
        range: range(&own.document, own.span),
        severity: Some(severity),
        code: message.code.map(|code| lsp::Code::String(code.into())),
        code_description: None,
        source: Some("refal2rs".into()),
        message: lsp::Message::String(format!("{place}{}{hint}", message.cause)),
        tags: is_unused.then(|| vec![lsp::DiagnosticTag::Unnecessary]),
        related_information: related,
        data: None,
    }
}

/// The user's text is in a fence that nothing in it can close.
pub fn markup(parts: Vec<Part>, takes_markdown: bool) -> lsp::MarkupContent {
    let fenced = |language: &str, text: String| {
        let longest = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
        format!("{0}{language}\n{text}\n{0}", "`".repeat(longest.max(2) + 1))
    };
    let shown = |part| match part {
        Part::Code(text) if takes_markdown => fenced("refal", text),
        Part::Plain(text) if takes_markdown => fenced("text", text),
        Part::Code(text) | Part::Plain(text) | Part::Prose(text) => text,
    };
    let kind = if takes_markdown { lsp::MarkupKind::Markdown } else { lsp::MarkupKind::PlainText };
    lsp::MarkupContent { kind, value: Vec::from_iter(parts.into_iter().map(shown)).join("\n\n") }
}

/// `rank` is its place among all.
pub fn completion(range: lsp::Range, rank: usize, completion: Completion) -> lsp::CompletionItem {
    use lsp::CompletionItemKind as K;
    let Completion { label, kind, detail, text, edit } = completion;
    let kind = match kind {
        CompletionKind::Function | CompletionKind::Builtin => K::Function,
        CompletionKind::Variable => K::Variable,
        CompletionKind::Word => K::EnumMember,
        CompletionKind::Keyword => K::Keyword,
        CompletionKind::Module => K::Module,
        CompletionKind::Type => K::Struct,
    };
    lsp::CompletionItem {
        kind: Some(kind),
        detail: (!detail.is_empty()).then_some(detail),
        documentation: (!text.is_empty()).then_some(lsp::Documentation::String(text)),
        sort_text: Some(format!("{rank:05}")),
        text_edit: Some(lsp::TextEdit { range, new_text: label.clone() }.into()),
        additional_text_edits: edit.map(|edit| vec![text_edit(edit)]),
        label,
        ..Default::default()
    }
}

fn symbol_kind(symbol: &Symbol) -> lsp::SymbolKind {
    if symbol.is_type { lsp::SymbolKind::Struct } else { lsp::SymbolKind::Function }
}

#[expect(deprecated, reason = "the type has the old field, and no default")]
pub fn document_symbol(symbol: Symbol) -> lsp::DocumentSymbol {
    lsp::DocumentSymbol {
        detail: symbol.is_entry.then(|| "$ENTRY".into()),
        kind: symbol_kind(&symbol),
        tags: None,
        deprecated: None,
        range: range(&symbol.location.document, symbol.whole),
        selection_range: range(&symbol.location.document, symbol.location.span),
        children: None,
        name: symbol.name,
    }
}

#[expect(deprecated, reason = "the type has the old field, and no default")]
pub fn symbol_information(files: &Files, symbol: Symbol) -> lsp::SymbolInformation {
    let module = symbol.location.document.path().file_stem().map(|it| it.display().to_string());
    let (kind, location) = (symbol_kind(&symbol), location(files, &symbol.location));
    let base =
        lsp::BaseSymbolInformation { name: symbol.name, kind, tags: None, container_name: module };
    lsp::SymbolInformation { deprecated: None, location, base_symbol_information: base }
}

/// Each token's place is counted from the one before.
pub fn tokens(document: &Document, highlights: Vec<Highlight>) -> lsp::SemanticTokens {
    let mut previous = lsp::Position::new(0, 0);
    let token = |Highlight { span, class, is_definition, is_built_in }| {
        let token_type = TOKEN_TYPES.iter().position(|(own, _)| *own == class)? as u32;
        let lsp::Range { start, end } = range(document, span);
        let lsp::Position { line, character } = std::mem::replace(&mut previous, start);
        Some(lsp::SemanticToken {
            delta_line: start.line - line,
            delta_start: start.character - if start.line == line { character } else { 0 },
            length: end.character - start.character,
            token_type,
            token_modifiers_bitset: u32::from(is_definition) | u32::from(is_built_in) << 1,
        })
    };
    lsp::SemanticTokens {
        result_id: None,
        data: highlights.into_iter().filter_map(token).collect(),
    }
}

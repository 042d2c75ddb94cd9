//! What the server offers, and its answer to each request.

use std::path::PathBuf;
use std::sync::Arc;

use gen_lsp_types::{
    self as lsp, LspRequestMethod as Method, TextDocumentIdentifier, TextDocumentPositionParams,
};
use lsp_server::ErrorCode;
use refal2rs::editor::{Document, Position};
use serde_json::{Value, json};

use super::checks::Checks;
use super::convert;
use super::files::Files;

pub type Answer<T = Value> = Result<T, (ErrorCode, String)>;

/// What an editor has said that it can show.
#[derive(Clone, Copy, Default)]
pub struct Abilities {
    markdown: bool,
    symbol_trees: bool,
}

pub struct Requests<'a> {
    pub files: &'a Files,
    pub checks: &'a Checks,
    pub abilities: Abilities,
}

pub fn offer() -> Value {
    let types = convert::TOKEN_TYPES.map(|(_, name)| name);
    json!({
        "serverInfo": { "name": "refal2rs", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": lsp::TextDocumentSyncKind::Incremental, "save": true },
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": ["<", ".", "&", "$"] },
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": { "prepareProvider": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "documentFormattingProvider": true,
            "semanticTokensProvider": {
                "legend": { "tokenTypes": types, "tokenModifiers": convert::TOKEN_MODIFIERS },
                "full": true,
                "range": true,
            },
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        },
    })
}

impl Abilities {
    /// They are not read as a whole, since editors have their own ideas of the parts that we ignore.
    pub fn of(initialize: &Value) -> Abilities {
        let own = &initialize["capabilities"]["textDocument"];
        let formats = own["hover"]["contentFormat"].as_array();
        Abilities {
            markdown: formats.is_none_or(|formats| formats.contains(&json!("markdown"))),
            symbol_trees: own["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
        }
    }
}

fn refused(cause: String) -> (ErrorCode, String) {
    (ErrorCode::RequestFailed, cause)
}

fn offset(document: &Document, lsp::Position { line, character }: lsp::Position) -> u32 {
    document.lines.offset(Position { line, column: character })
}

/// Reads the parameters of `R`, and writes its result.
fn typed<R: lsp::Request>(
    params: Value,
    answer: impl FnOnce(R::Params) -> Answer<R::Result>,
) -> Answer {
    let params =
        serde_json::from_value(params).map_err(|it| (ErrorCode::InvalidParams, it.to_string()))?;
    serde_json::to_value(answer(params)?).map_err(|it| (ErrorCode::InternalError, it.to_string()))
}

impl Requests<'_> {
    pub fn answer(&self, method: &str, mut params: Value) -> Answer {
        use lsp::*;
        // They may be those of any server, and ours are at hand.
        params.pointer_mut("/context/diagnostics").into_iter().for_each(|it| *it = json!([]));
        match Method::from(method) {
            Method::TextDocumentHover => typed::<HoverRequest>(params, |it| Ok(self.hover(it))),
            Method::TextDocumentCompletion => {
                typed::<CompletionRequest>(params, |it| Ok(self.complete(it)))
            }
            Method::TextDocumentDefinition => {
                typed::<DefinitionRequest>(params, |it| Ok(self.definition(it)))
            }
            Method::TextDocumentReferences => {
                typed::<ReferencesRequest>(params, |it| Ok(self.references(it)))
            }
            Method::TextDocumentDocumentHighlight => {
                typed::<DocumentHighlightRequest>(params, |it| Ok(self.occurrences(it)))
            }
            Method::TextDocumentPrepareRename => {
                typed::<PrepareRenameRequest>(params, |it| self.renamed(it))
            }
            Method::TextDocumentRename => typed::<RenameRequest>(params, |it| self.rename(it)),
            Method::TextDocumentCodeAction => {
                typed::<CodeActionRequest>(params, |it| Ok(self.fixes(it)))
            }
            Method::TextDocumentDocumentSymbol => {
                typed::<DocumentSymbolRequest>(params, |it| Ok(self.symbols(it)))
            }
            Method::WorkspaceSymbol => typed::<WorkspaceSymbolRequest>(params, |it| {
                let found = self.files.workspace.find_symbols(&it.query).into_iter();
                Ok(Some(
                    Vec::from_iter(found.map(|it| convert::symbol_information(self.files, it)))
                        .into(),
                ))
            }),
            Method::TextDocumentFormatting => typed::<DocumentFormattingRequest>(params, |it| {
                let edits = self.files.workspace.format(&self.files.path(&it.text_document.uri));
                Ok(edits.map(|edits| edits.into_iter().map(convert::text_edit).collect()))
            }),
            Method::TextDocumentSemanticTokensFull => typed::<SemanticTokensRequest>(
                params,
                |it| Ok(self.tokens(&it.text_document, None)),
            ),
            Method::TextDocumentSemanticTokensRange => {
                typed::<SemanticTokensRangeRequest>(params, |it| {
                    Ok(self.tokens(&it.text_document, Some(it.range)))
                })
            }
            _ => Err((ErrorCode::MethodNotFound, format!("there is no request `{method}`"))),
        }
    }

    fn document(&self, name: &TextDocumentIdentifier) -> Option<&Arc<Document>> {
        self.files.workspace.document(&self.files.path(&name.uri))
    }

    fn place(&self, place: &TextDocumentPositionParams) -> Option<(&Arc<Document>, PathBuf, u32)> {
        let document = self.document(&place.text_document)?;
        Some((document, document.path().into(), offset(document, place.position)))
    }

    fn hover(&self, params: lsp::HoverParams) -> Option<lsp::Hover> {
        let (document, path, offset) = self.place(&params.text_document_position_params)?;
        let hover = self.files.workspace.hover(&path, offset)?;
        let contents = convert::markup(hover.parts, self.abilities.markdown).into();
        Some(lsp::Hover { contents, range: Some(convert::range(document, hover.span)) })
    }

    fn complete(&self, params: lsp::CompletionParams) -> Option<lsp::CompletionResponse> {
        let (document, path, offset) = self.place(&params.text_document_position_params)?;
        let found = self.files.workspace.complete(&path, offset)?;
        let (range, items) =
            (convert::range(document, found.span), found.items.into_iter().enumerate());
        Some(
            Vec::from_iter(items.map(|(rank, item)| convert::completion(range, rank, item))).into(),
        )
    }

    fn definition(&self, params: lsp::DefinitionParams) -> Option<lsp::DefinitionResponse> {
        let (_, path, offset) = self.place(&params.text_document_position_params)?;
        let found = self.files.workspace.definitions(&path, offset);
        let found = Vec::from_iter(found.iter().map(|it| convert::location(self.files, it)));
        (!found.is_empty()).then(|| lsp::Definition::from(found).into())
    }

    fn references(&self, params: lsp::ReferenceParams) -> Option<Vec<lsp::Location>> {
        let (_, path, offset) = self.place(&params.text_document_position_params)?;
        let found = self.files.workspace.references(&path, offset).into_iter();
        let found = found.filter(|it| params.context.include_declaration || !it.is_definition);
        Some(found.map(|it| convert::location(self.files, &it.location)).collect())
    }

    fn occurrences(
        &self,
        params: lsp::DocumentHighlightParams,
    ) -> Option<Vec<lsp::DocumentHighlight>> {
        use lsp::DocumentHighlightKind::{Read, Write};
        let (document, path, offset) = self.place(&params.text_document_position_params)?;
        let found = self.files.workspace.references(&path, offset).into_iter();
        let own = found.filter(|it| Arc::ptr_eq(&it.location.document, document)).map(|it| {
            let kind = Some(if it.is_definition { Write } else { Read });
            lsp::DocumentHighlight { range: convert::range(document, it.location.span), kind }
        });
        Some(own.collect())
    }

    fn renamed(
        &self,
        params: lsp::PrepareRenameParams,
    ) -> Answer<Option<lsp::PrepareRenameResult>> {
        let Some((document, path, offset)) = self.place(&params.text_document_position_params)
        else {
            return Ok(None);
        };
        let location = self.files.workspace.renamed(&path, offset).map_err(refused)?;
        Ok(Some(convert::range(document, location.span).into()))
    }

    fn rename(&self, params: lsp::RenameParams) -> Answer<Option<lsp::WorkspaceEdit>> {
        let Some((_, path, offset)) = self.place(&params.text_document_position_params) else {
            return Ok(None);
        };
        let edits =
            self.files.workspace.rename(&path, offset, &params.new_name).map_err(refused)?;
        Ok(Some(convert::workspace_edit(self.files, edits)))
    }

    /// Those of the diagnostics in the range; or, if it has none, of those on its lines.
    fn fixes(&self, params: lsp::CodeActionParams) -> Option<Vec<lsp::CodeActionResponse>> {
        use lsp::CodeActionKind::{Empty, QuickFix};
        let document = self.document(&params.text_document)?;
        let is_wanted =
            params.context.only.is_none_or(|it| it.contains(&QuickFix) || it.contains(&Empty));
        let [start, end] = [params.range.start, params.range.end].map(|it| offset(document, it));
        let within = |start: u32, end: u32| {
            Vec::from_iter(self.checks.diagnostics().filter(|it| {
                let span = it.location.span;
                is_wanted
                    && Arc::ptr_eq(&it.location.document, document)
                    && span.start <= end
                    && start <= span.end
            }))
        };
        let (mut found, mut actions) = (within(start, end), Vec::new());
        if found.is_empty() {
            found = within(document.lines.around(start)[0], document.lines.around(end)[1]);
        }
        for diagnostic in found {
            actions.extend(self.files.workspace.fixes(diagnostic).into_iter().map(|fix| {
                lsp::CodeActionResponse::from(lsp::CodeAction {
                    title: fix.title,
                    kind: Some(QuickFix),
                    diagnostics: Some(vec![convert::diagnostic(self.files, diagnostic)]),
                    edit: Some(convert::workspace_edit(self.files, fix.edits)),
                    ..Default::default()
                })
            }));
        }
        Some(actions)
    }

    fn symbols(&self, params: lsp::DocumentSymbolParams) -> Option<lsp::DocumentSymbolResponse> {
        let all =
            self.files.workspace.symbols(self.document(&params.text_document)?.path()).into_iter();
        Some(match self.abilities.symbol_trees {
            true => Vec::from_iter(all.map(convert::document_symbol)).into(),
            false => {
                Vec::from_iter(all.map(|it| convert::symbol_information(self.files, it))).into()
            }
        })
    }

    fn tokens(
        &self,
        name: &TextDocumentIdentifier,
        range: Option<lsp::Range>,
    ) -> Option<lsp::SemanticTokens> {
        let document = self.document(name)?;
        let mut all = self.files.workspace.highlights(document.path());
        if let Some([start, end]) =
            range.map(|it| [it.start, it.end].map(|it| offset(document, it)))
        {
            all.retain(|it| start < it.span.end && it.span.start < end);
        }
        Some(convert::tokens(document, all))
    }
}

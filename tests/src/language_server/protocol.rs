//! The life of a session, and editors and files of all kinds.

use serde_json::{Value, json};

use super::client::{Client, edited, folder, list, string};

const HELLO: &str = "$ENTRY Go { = <Prout 'Hello'>; }\n";

#[test]
fn a_session_has_a_beginning_and_an_end() {
    let mut client = Client::start(folder(&[]), "lsp --stdio");
    assert_eq!(client.ask("workspace/symbol", json!({ "query": "" })).unwrap_err().0, -32002);
    let offer = client.initialize(None);
    assert_eq!(offer["capabilities"]["textDocumentSync"]["change"], 2);
    assert_eq!(client.ask("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(client.ask("workspace/symbol", json!({ "query": "" })).unwrap_err().0, -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.end(), Some(0));
    assert_eq!(Client::of(&[("a.ref", HELLO)]).end(), Some(1));
}

#[test]
fn bad_messages_get_errors_and_the_server_goes_on() {
    let mut client = Client::of(&[("a.ref", HELLO)]);
    client.settled();
    client.send("{ \"jsonrpc\": ");
    assert_eq!(client.receive()["error"]["code"], -32700);
    assert_eq!(client.ask("textDocument/unheard", json!({})).unwrap_err().0, -32601);
    assert_eq!(client.ask("textDocument/hover", json!({ "position": 3 })).unwrap_err().0, -32602);
    client.notify("textDocument/didOpen", json!({ "textDocument": 7 }));
    client.notify("$/cancelRequest", json!({ "id": 1 }));
    let far = json!({ "line": 4_000_000_000u32, "character": 4_000_000_000u32 });
    for name in ["a.ref", "none.ref", "odd:"] {
        let document = json!({ "uri": client.uri(name), "version": 1 });
        let change = json!({ "range": { "start": far, "end": far }, "text": " " });
        client.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
        let params = json!({ "textDocument": document, "position": far });
        assert_eq!(client.ask("textDocument/hover", params), Ok(Value::Null));
    }
    assert_eq!(client.places("definition", "a.ref", "G¦o").len(), 1);
}

#[test]
fn places_are_right_in_any_script_encoding_and_name_of_a_file() {
    let main = "\u{feff}/* 😀 */ $EXTERN F;\r\n$ENTRY Go { = 'я😀' <F>; }\r\n";
    let files = folder(&[
        ("мой код/main 1%.ref", main),
        ("мой код/bom.ref", "\u{feff}$EXTERN F; $ENTRY G { = 'я' <F>; }"),
    ])
    .with("мой код/old.ref", b"/* \xe4\xe0 */ $ENTRY F { = '\xff' <G> <F>; } $EXTERN G;");
    let mut client = Client::start(files, "lsp");
    client.initialize(Some("мой код"));
    client.open("мой код/main 1%.ref", main);
    assert_eq!(
        client.places("references", "мой код/main 1%.ref", "<¦F"),
        [
            "мой код/bom.ref: $EXTERN «F»; $ENTRY G { = 'я' <F>; }",
            "мой код/bom.ref: $EXTERN F; $ENTRY G { = 'я' <«F»>; }",
            "мой код/main 1%.ref: \u{feff}/* 😀 */ $EXTERN «F»;",
            "мой код/main 1%.ref: $ENTRY Go { = 'я😀' <«F»>; }",
            "мой код/old.ref: /* да */ $ENTRY «F» { = 'я' <G> <F>; } $EXTERN G;",
            "мой код/old.ref: /* да */ $ENTRY F { = 'я' <G> <«F»>; } $EXTERN G;",
        ]
    );
    client.replace("мой код/main 1%.ref", "' <F", "😀' e.Z <F");
    assert_eq!(client.problems(), ["мой код/main 1%.ref: «e.Z» `e.Z` is not bound here"]);
}

#[test]
fn a_file_needs_no_workspace_and_no_disk() {
    let main = "$EXTERN F, G; $ENTRY Go { = <F> <G>; }";
    let files =
        [("lib.ref", "$ENTRY F { = ; }"), ("junk.ref", "}"), ("far/g.ref", "$ENTRY G { = ; }")];
    let mut client = Client::start(folder(&files), "lsp");
    client.initialize(None);
    client.open("main.ref", main);
    assert_eq!(client.problems(), ["main.ref: «G» no module exports `G`"]);
    client.open("new.ref", "$ENTRY G { = ; }");
    client.open("untitled:Untitled-1", "$ENTRY Go { = <F>; } F { = e.X; }");
    assert_eq!(client.problems(), ["untitled:Untitled-1: «e.X» `e.X` is not bound here"]);
    assert_eq!(client.places("definition", "main.ref", "<¦G"), ["new.ref: $ENTRY «G» { = ; }"]);
    assert_eq!(client.places("references", "untitled:Untitled-1", "<¦F").len(), 2);
}

#[test]
fn modules_are_also_found_in_the_folders_of_the_command_line_and_in_new_roots() {
    let main = "*$FROM lib\n$EXTERN F, G; $ENTRY Go { = <F> <G>; }";
    let files = [("libs/lib.ref", "$ENTRY F { = ; }"), ("app/sub/g.ref", "$ENTRY G { = ; }")];
    let mut client = Client::start(folder(&files), "lsp -I libs");
    client.initialize(None);
    client.open("app/main.ref", main);
    assert_eq!(client.problems(), ["app/main.ref: «G» no module exports `G`"]);
    let event = json!({ "added": [{ "uri": client.uri("app"), "name": "app" }], "removed": [] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    assert_eq!(client.problems(), [""; 0]);
}

#[cfg(unix)]
#[test]
fn files_keep_the_names_that_the_editor_has_for_them() {
    let files = folder(&[("real/lib.ref", "$ENTRY F { = ; }")]);
    std::os::unix::fs::symlink(files.path("real"), files.path("link")).unwrap();
    std::os::unix::fs::symlink(files.path("real"), files.path("real/circle")).unwrap();
    let mut client = Client::start(files, "lsp");
    client.initialize(Some("link"));
    client.open("link/main.ref", "$EXTERN F; $ENTRY Go { = <F>; }");
    assert_eq!(
        client.places("definition", "link/main.ref", "<¦F"),
        ["link/lib.ref: $ENTRY «F» { = ; }"]
    );
}

#[test]
fn formatting_gives_what_the_command_does_and_leaves_a_broken_file() {
    use crate::harness::Finish;
    let text = "\u{feff}* Я😀\r\n$EXTERN   G ;\r\n$ENTRY F{e.X='я  😀'<G e.X>/* c */;A=B}\r\n\r\n\r\n\r\nH{=}";
    let mut client = Client::of(&[("a.ref", text)]);
    let edits = client.ask_at("formatting", "a.ref", "");
    assert_eq!(edited(text, &edits), client.folder.typing(text, "fmt -").finish().printed());
    assert!(list(&edits).iter().all(|it| string(&it["newText"]).trim().len() < 2), "{edits}");
    client.replace("a.ref", "A=B", "A=(B");
    assert_eq!(client.ask_at("formatting", "a.ref", ""), Value::Null);
}

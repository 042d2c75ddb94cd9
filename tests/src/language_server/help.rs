//! Hovers, completion, symbols and colours.

use serde_json::json;

use super::client::{Client, edited, list, offset, string};

const MAIN: &str = "$INCLUDE \"List\";
$EXTERN Twice;

$ENTRY Go { = <Prout <Twice <Name (Dog 3)>> <Reverse 1 2>>; }

* The name of a <b>pet</b>:
*   ```
*$TYPE <Name t.Pet> == s.ANY*;
Name { (Dog s.Age) = <Symb s.Age>; }

*$TYPE t.Pet ::= (Dog s.NUMBER)
*   | Cat;
";
const LIB: &str =
    "/* Says it again. */\n$ENTRY Twice { e.X = e.X e.X; }\n$ENTRY Thrice { e.X = e.X e.X e.X; }";

fn hover(client: &mut Client, piece: &str) -> String {
    string(&client.ask_at("hover", "main.ref", piece)["contents"]["value"])
}

/// The labels at the cursor of `text`, which takes the place of the file's.
fn labels(client: &mut Client, text: &str) -> Vec<String> {
    client.splice("main.ref", 0..client.text("main.ref").len(), &text.replace('¦', ""));
    list(&client.ask_at("completion", "main.ref", text))
        .iter()
        .map(|it| string(&it["label"]))
        .collect()
}

#[test]
fn a_hover_has_the_comment_and_the_types() {
    let mut client = Client::of(&[("main.ref", MAIN), ("lib.ref", LIB)]);
    assert_eq!(
        hover(&mut client, "<Na¦me"),
        "```refal\nName\n<Name t.Pet> == s.ANY*\n/* inferred: */\n<Name t.Pet> == s.CHAR*\nt.Pet ::= Cat | (Dog s.NUMBER)\n```\n\n\
         ````text\nThe name of a <b>pet</b>:\n  ```\n````"
    );
    let twice = hover(&mut client, "¦<Twice");
    assert!(
        twice.contains("in lib.ref")
            && twice.contains("> == s.CHAR")
            && twice.contains("Says it again."),
        "{twice}"
    );
    assert_eq!(hover(&mut client, "s.A¦ge"), "```refal\ns.Age ::= s.NUMBER\n```");
    assert_eq!(hover(&mut client, "t.P¦et"), "```refal\nt.Pet ::= (Dog s.NUMBER)\n  | Cat\n```");
    assert!(hover(&mut client, "<Sy¦mb").starts_with("```refal\n<Symb "));
    assert!(hover(&mut client, "<Re¦verse").contains("In the built-in module `List`"));
    assert!(hover(&mut client, "\"Li¦st").starts_with("Lists"));
    assert!(client.ask_at("hover", "main.ref", "a <¦b>").is_null());
}

#[test]
fn types_are_inferred_around_a_half_written_function() {
    let text = "$ENTRY Go { = <Prout <Sign 0> <Half 1>>; }\nSign { 0 = Zero; s.N = Plus; }\nHalf { s.N = <Div s.N e.\n";
    let mut client = Client::of(&[("main.ref", text)]);
    let shown = hover(&mut client, "<Si¦gn");
    assert!(shown.contains("> == ") && shown.contains("Zero"), "{shown}");
}

#[test]
fn completion_offers_what_may_stand_at_the_cursor() {
    let mut client = Client::of(&[("main.ref", ""), ("lib.ref", LIB)]);
    let mut exactly =
        |text, expected: &[&str]| assert_eq!(labels(&mut client, text), expected, "{text}");
    exactly(
        "F { e.Old = ; e.A s.B, e.A : (e.C), e.C : { e.Gone = ; e.D = <G e.¦",
        &["e.D", "e.C", "e.A"],
    );
    exactly("F { s.A = { s.B = ; } s.¦ ; s.Later = ; }", &["s.A"]);
    exactly("F { t.Tree = (t.T¦\n}\nG { t.X = ; }", &["t.Tree"]);
    exactly("*$TEST <F e.X> == e.¦", &["e.X"]);
    exactly("$EXTERN Twice, ¦\n$ENTRY Go { = ; }", &["Thrice"]);
    exactly("*$CHARS ¦", &["Bytes", "Unicode"]);
    for text in ["F { = '<¦'; }", "F { = 'a <¦", "* see <¦\nF { = ; }", "F { /* e.¦ */ }"] {
        exactly(text, &[]);
    }
    for (text, expected) in [
        ("$ENTRY Go { = <¦ } Own { = ; }", &["Own", "Twice", "Prout", "Reverse"][..]),
        ("$ENTRY Go { e.X = Tag &O¦; } Own { = ; }", &["Own"]),
        ("$ENTRY Go { e.X = Tag ¦; } Own { = ; }", &["e.X", "Tag", "Own"]),
        ("F { = ; }\n$EN¦", &["$ENTRY"]),
        ("*$TE¦\nF { = ; }", &["TEST", "TYPE", "FROM"]),
        ("*$FROM ¦\n", &["lib", "List"]),
        ("$INCLUDE \"Te¦", &["Text"]),
        ("*$ALLOW unused-variable, unu¦", &["unused-function"]),
        ("*$TYPE t.Pet ::= Cat;\n*$TYPE <F t.¦", &["t.Pet", "t.ANY"]),
        ("*$TEST <¦\nOwn { = ; }", &["Own"]),
    ] {
        let found = labels(&mut client, text);
        assert!(
            expected.iter().all(|label| found.iter().any(|it| it == label)),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn a_completed_function_brings_its_declaration() {
    let mut client =
        Client::of(&[("main.ref", "$ENTRY Go { = <Prout <Thr <Rev 'ab'>>>; }"), ("lib.ref", LIB)]);
    for (piece, label) in [("<Thr¦", "Thrice"), ("<Rev¦", "Reverse")] {
        let items = client.ask_at("completion", "main.ref", piece);
        let item = list(&items).iter().find(|it| it["label"] == label).unwrap();
        let (old, edits) =
            (client.text("main.ref"), json!([item["additionalTextEdits"][0], item["textEdit"]]));
        client.splice("main.ref", 0..old.len(), &edited(&old, &edits));
    }
    assert_eq!(client.run("main.ref"), "bababa\n");
}

#[test]
fn symbols_are_the_functions_and_types_of_a_file_or_of_all() {
    let mut client =
        Client::of(&[("main.ref", &format!("{MAIN}Half {{ = (")), ("sub/lib.ref", LIB)]);
    let symbols = client.ask_at("documentSymbol", "main.ref", "");
    assert!(
        list(&symbols).iter().map(|it| string(&it["name"])).eq(["Go", "Name", "t.Pet", "Half"])
    );
    assert_eq!(
        client.shown("main.ref", &symbols[1]["range"]),
        "main.ref: «Name { (Dog s.Age) = <Symb s.Age>; }»"
    );
    let found = client.ask("workspace/symbol", json!({ "query": "tice" })).unwrap();
    assert!(list(&found).iter().map(|it| string(&it["name"])).eq(["Twice", "Thrice"]));
    assert_eq!(found[0]["location"]["uri"], client.uri("sub/lib.ref"));
}

#[test]
fn each_token_has_its_colour_also_in_directives_and_broken_code() {
    let text = "/* я\r\n😀 */ $ENTRY F { e.X = '😀' 1 W <Add e.X &F\n*$TEST <F s.1>\n* fails;\n*$TYPE t.T ::= A | s.CHAR;";
    let mut client = Client::start(super::client::folder(&[]), "lsp");
    let legend =
        client.initialize(None)["capabilities"]["semanticTokensProvider"]["legend"].clone();
    client.open("main.ref", text);
    let data = client.ask_at("semanticTokens/full", "main.ref", "")["data"].clone();
    let numbers = Vec::from_iter(list(&data).iter().map(|it| it.as_u64().unwrap() as usize));
    let (mut line, mut column) = (0, 0);
    let token = |&[down, right, length, kind, flags]: &[usize; 5]| {
        (line, column) = (line + down, right + if down == 0 { column } else { 0 });
        let [start, end] =
            [0, length].map(|it| offset(text, &json!({ "line": line, "character": column + it })));
        format!(
            "{} {}{}",
            &text[start..end],
            string(&legend["tokenTypes"][kind]),
            ["", "!", "*"][flags]
        )
    };
    assert_eq!(
        Vec::from_iter(numbers.as_chunks().0.iter().map(token)).join(", "),
        "/* я comment, 😀 */ comment, $ENTRY keyword, F function!, e.X variable!, = operator, '😀' string, \
         1 number, W enumMember, Add function*, e.X variable, & operator, F function, *$TEST macro, F function, \
         s.1 variable!, fails keyword, *$TYPE macro, t.T type!, ::= operator, A enumMember, | operator, s.CHAR type*"
    );
}

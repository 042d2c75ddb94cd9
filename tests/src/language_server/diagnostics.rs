//! What is marked as one types, and which modules make the program.

use std::fs;

use serde_json::Value;

use super::client::{Client, list, string};
use crate::harness::Finish;

const MAIN: &str = "$EXTERN Twice;\n$ENTRY Go { = <Prout <Twice 'a'>>; }\n";
const LIB: &str = "$ENTRY Twice { e.X = e.X e.X; }\n";
const NONE: [&str; 0] = [];

/// The editor's diagnostics are those of `check` on the folder. It gives their number.
fn assert_as_check(client: &mut Client) -> usize {
    client.save_all();
    let printed = client.folder.refal2rs("check . --message-format json").finish().stdout;
    let of_command = |it: Value| {
        let help = it["help"].as_str().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        let (line, is_error) = (it["line"].as_u64().unwrap(), it["severity"] == "error");
        (
            string(&it["file"]),
            line,
            is_error,
            it["code"].to_string(),
            string(&it["message"]) + &help,
        )
    };
    let of_server = |(name, it): (String, Value)| {
        let line = it["range"]["start"]["line"].as_u64().unwrap() + 1;
        (name, line, it["severity"] == 1, it["code"].to_string(), string(&it["message"]))
    };
    let messages = serde_json::Deserializer::from_slice(&printed).into_iter();
    let mut expected = Vec::from_iter(messages.map(|it| of_command(it.unwrap())));
    let mut shown = Vec::from_iter(client.settled().into_iter().map(of_server));
    [&mut expected, &mut shown].into_iter().for_each(|all| all.sort());
    assert_eq!(shown, expected);
    shown.len()
}

#[test]
fn they_are_those_of_check() {
    let main = "$INCLUDE \"part\";\n$EXTERN Twice, Deep, Lost;\n*$ALOW x;\n$ENTRY Go { = <Pick C> <Twice> <Deep> <Lost>; }";
    let mut client = Client::of(&[
        ("main.ref", main),
        ("part.refi", "Pick { A = 1; B = 2; }"),
        ("lib.ref", "$ENTRY Twice { e.X = e.X e.X; A = ; }\nIdle { = ; }\n*$TEST <Gone> == ;"),
        ("sub/deep.ref", "$ENTRY Deep { e.Rest = ; }"),
    ]);
    assert!(assert_as_check(&mut client) >= 6);
    client.replace("main.ref", "<Deep>", "<Deep e.X> (");
    client.open("part.refi", "Pick { A = <Nowhere>; }");
    assert_eq!(assert_as_check(&mut client), 2);
}

#[test]
fn an_unsaved_edit_reaches_other_modules_and_goes_with_its_buffer() {
    let mut client = Client::of(&[("main.ref", MAIN), ("lib.ref", LIB)]);
    client.open("lib.ref", LIB);
    assert_eq!(client.problems(), NONE);
    client.replace("lib.ref", "Twice { e.X =", "Twise { e.Y =");
    assert_eq!(
        client.problems()[1..],
        ["lib.ref: «e.X» `e.X` is not bound here", "main.ref: «Twice» no module exports `Twice`"]
    );
    client.close("lib.ref");
    assert_eq!(client.problems(), NONE);
}

#[test]
fn a_change_on_the_disk_is_seen_and_closing_clears_all() {
    let mut client = Client::of(&[("main.ref", MAIN), ("lib.ref", LIB)]);
    assert_eq!(client.problems(), NONE);
    fs::write(client.folder.path("lib.ref"), "$ENTRY Twice { = (; }").unwrap();
    // The editor says nothing, and asks nothing.
    while list(&client.receive()["params"]["diagnostics"]).is_empty() {}
    assert_eq!(client.problems(), ["lib.ref: «(» this parenthesis is never closed"]);
    client.open("lib.ref", &client.text("lib.ref"));
    client.settled();
    client.close("lib.ref");
    assert_eq!(client.problems(), NONE);
    fs::remove_file(client.folder.path("lib.ref")).unwrap();
    assert_eq!(client.problems(), ["main.ref: «Twice» no module exports `Twice`"]);
    client.close("main.ref");
    assert_eq!(client.problems(), NONE);
}

#[test]
fn programs_of_one_workspace_do_not_meet() {
    let mut client = Client::of(&[
        ("one/a.ref", MAIN),
        ("one/b.ref", "$ENTRY Go { = <Twice>; } $ENTRY Twice { = (; }"),
        ("one/lib.ref", LIB),
        ("one/junk.ref", "}"),
        ("two/main.ref", MAIN),
        ("two/lib.ref", LIB),
    ]);
    client.open("two/lib.ref", LIB);
    assert_eq!(client.problems(), NONE);
    client.rename("one/a.ref", "<¦Twice", "Double").unwrap();
    assert!(client.buffers.keys().eq(["one/a.ref", "one/lib.ref", "two/lib.ref"]));
    assert_eq!(client.text("two/lib.ref"), LIB);
    assert_eq!(client.problems(), NONE);
}

#[test]
fn the_errors_of_one_file_do_not_hide_those_of_another() {
    let many = format!("$ENTRY Go {{ = {}; }}", "e.X ".repeat(30));
    let mut client = Client::of(&[("z.ref", "$ENTRY F { = e.Z; }"), ("main.ref", &many)]);
    assert_eq!(client.problems()[30..], ["z.ref: «e.Z» `e.Z` is not bound here"]);
}

#[test]
fn a_large_program_keeps_its_warnings_while_they_are_found_again() {
    let text =
        format!("$ENTRY Go {{ = ; }}\nIdle {{ = ; }}\n{}", "* A long comment.\n".repeat(2000));
    let mut client = Client::of(&[("main.ref", &text)]);
    assert_eq!(client.problems(), ["main.ref: «Idle» the function `Idle` is never used"]);
    client.replace("main.ref", "$ENTRY", "Other { = ; }\n$ENTRY");
    let lines = |message: Value| {
        Vec::from_iter(
            list(&message["params"]["diagnostics"])
                .iter()
                .map(|it| it["range"]["start"]["line"].clone()),
        )
    };
    assert_eq!(lines(client.receive()), [2]);
    assert_eq!(lines(client.receive()), [0, 2]);
}

#[test]
fn a_warning_has_its_kind_and_its_second_place() {
    let text = "$ENTRY Go { = <Prout <Sign Pluss>>; }\nSign { Plus = '+'; Minus = '-'; }";
    let mut client = Client::of(&[("a.ref", text)]);
    let [(_, found)] = &client.settled()[..] else { panic!() };
    assert_eq!((&found["severity"], &found["source"]), (&2.into(), &"refal2rs".into()));
    let note = &found["relatedInformation"][0]["location"];
    assert!(client.shown("a.ref", &note["range"]).contains('«'), "{found}");
    assert_ne!(note["range"], found["range"]);
}

//! Random damage and random renames. `LSP_SEED` and `LSP_ROUNDS` give other and longer runs.

use fastrand::Rng;
use serde_json::Value;

use super::client::{Client, edited, list, part, string};

const MAIN: &str = "* Пример 😀
$INCLUDE \"List\";
*$FROM lib
$EXTERN Each, Twice;
$FALLIBLE Half;
$ENUM Box;

$ENTRY Go {
  = <Prout <Map Inc 1 2> <Each Twice 'я😀'> <Each (Pair 0) 3> <Mu Help 4> Inc>
    <Prout <Try 4> <Try 5> <Open-Box [Box 6]> <Map &Inc 7> <Mu <Choose>> <Random-Scopes>>;
}

*$TYPE <Inc s.NUMBER> == e.INTEGER;
*$TEST <Inc s.N> == <Add 1 s.N>;
Inc { s.N = <Add s.N 1>; }
$ENTRY Pair { s.A s.B = (s.A s.B); }
Help { s.N = Own s.N; }
Half { s.N, <Divmod s.N 2> : (s.Half) 0 = s.Half; }
Try { s.N, <Half s.N> : s.Half = s.Half; s.N = Odd; }
Open-Box { [Box e.X] = e.X; }
Choose { = Chosen; }
Chosen { = \"it's\" /* so */ '\\n'; }
";
const LIB: &str = "$ENTRY Each { t.F = ; t.F t.X e.Rest = <Help t.F t.X> <Each t.F e.Rest>; }\r
Help { s.F e.X = <Mu s.F e.X>; (s.F e.A) e.X = <Mu s.F e.A e.X>; }\r
$ENTRY Twice { e.X = <Inc e.X>; }\r
Inc { e.X = e.X e.X; }\r
";
const FUNCTIONS: [&str; 12] =
    ["Each", "Twice", "Inc", "Pair", "Help", "Half", "Try", "Box", "Chosen", "Own", "Map", "Fresh"];
const VARIABLES: [&str; 4] = ["s.A", "s.B", "s.C", "s.D"];

fn rounds(usual: u64) -> impl Iterator<Item = (u64, Rng)> {
    let number = |name| std::env::var(name).ok().map(|it| it.parse::<u64>().unwrap());
    let first = number("LSP_SEED").unwrap_or(0);
    (first..first + number("LSP_ROUNDS").unwrap_or(usual)).map(|seed| (seed, Rng::with_seed(seed)))
}

/// Two terms, whose variables come into the scope.
fn pattern(random: &mut Rng, scope: &mut Vec<&str>) -> String {
    let names = [(); 2].map(|()| VARIABLES[random.usize(..3)]);
    scope.extend(names);
    names.map(|name| format!("{name}{}", if random.u8(..3) == 0 { "^" } else { "" })).join(" ")
}

/// Sentences for two numbers, which print the variables that they see. The last takes any.
fn block(random: &mut Rng, outer: &[&'static str], depth: u32) -> String {
    let mut scope = outer.to_vec();
    let mut text = format!("{{ {}", pattern(random, &mut scope));
    let value = |random: &mut Rng, scope: &[&str]| {
        format!("{} {}", scope[random.usize(..scope.len())], random.u8(..2))
    };
    if random.bool() {
        text += &format!(", {} : {}", value(random, &scope), pattern(random, &mut scope));
    }
    let (value, shown) = (value(random, &scope), scope.join(" "));
    text += &match random.u8(..4) {
        _ if depth == 0 => format!(" = {shown}"),
        0 => format!(", {value} : {}", block(random, &scope, depth - 1)),
        1 => format!(" = <{} {value}> {shown}", block(random, &scope, depth - 1)),
        2 => {
            format!(" = {value} : {} : e.Value = e.Value {shown}", block(random, &scope, depth - 1))
        }
        _ => {
            format!(" = {value} : s.A^ s._ = {shown} <{} s.A 1>", block(random, &scope, depth - 1))
        }
    };
    text + &format!(";\n  e._ = No {}; }}", outer.join(" "))
}

fn program(random: &mut Rng) -> String {
    let calls = (0..4).map(|_| {
        let block = block(random, &[], 2);
        format!("\n(<Map {{ (e.Two) = (<{block} e.Two>); }} (0 0) (0 1) (1 0) (1 1)>)")
    });
    format!("{MAIN}Random-Scopes {{ = {}; }}\n", String::from_iter(calls))
}

#[test]
fn a_rename_keeps_the_meaning_of_a_program() {
    let (mut made, mut refused) = (0, 0);
    for (seed, mut random) in rounds(8) {
        let mut client = Client::of(&[("main.ref", &program(&mut random)), ("lib.ref", LIB)]);
        let printed = client.run("main.ref");
        for _ in 0..40 {
            let (name, names) = match random.u8(..4) {
                0 => ("lib.ref", &FUNCTIONS[..]),
                1 => ("main.ref", &FUNCTIONS[..]),
                _ => ("main.ref", &VARIABLES[..]),
            };
            let text = client.text(name);
            let places =
                Vec::from_iter(names.iter().flat_map(|it| text.match_indices(it)).map(|it| it.0));
            let (at, new) =
                (places[random.usize(..places.len())], names[random.usize(..names.len())]);
            match client.ask_about("rename", name, at, new) {
                Ok(edit) => {
                    client.apply(&edit);
                    made += 1;
                }
                Err((code, cause)) => {
                    assert_eq!(code, -32803, "{cause}");
                    refused += 1;
                }
            }
        }
        assert_eq!(client.run("main.ref"), printed, "seed {seed}:\n{}", client.text("main.ref"));
    }
    assert!(made > refused / 2 && refused > made / 4, "{made} made, {refused} refused");
}

/// Each range in an answer about the text must be a part of it.
fn assert_within(text: &str, uri: &str, answer: &Value) {
    match answer {
        Value::Object(fields) if fields.get("uri").is_some_and(|it| it != uri) => {}
        Value::Object(fields) if fields.contains_key("start") => _ = &text[part(text, answer)],
        Value::Object(fields) => {
            let own = fields.iter().filter(|(key, _)| !key.contains(':') || *key == uri);
            own.for_each(|(_, value)| assert_within(text, uri, value))
        }
        _ => list(answer).iter().for_each(|item| assert_within(text, uri, item)),
    }
}

#[test]
fn every_request_is_answered_for_a_damaged_or_truncated_source() {
    let pieces = Vec::from_iter(
        "{ } ( ) < > [ ] ' \" /* */ ; , = : ^ & $ e. s.X \\ я 😀 \n \n* \n*$TEST \n*$TYPE \n*$NATIVE \n*$FROM $ENTRY $EXTERN \
         $INCLUDE $SPEC $META .a. <. \0 \u{1a} \u{feff} =="
            .split(' '),
    );
    let requests = "hover completion definition references documentHighlight prepareRename rename codeAction \
                    documentSymbol formatting semanticTokens/full";
    let mut client = Client::of(&[("main.ref", ""), ("lib.ref", LIB)]);
    let uri = client.uri("main.ref");
    for (seed, mut random) in rounds(60) {
        client.splice(
            "main.ref",
            0..client.text("main.ref").len(),
            &MAIN.replace("<Random-Scopes>", ""),
        );
        let mut at = 0;
        for _ in 0..random.usize(1..5) {
            let text = client.text("main.ref");
            let mut rest = Vec::from_iter(text.char_indices().map(|it| it.0).chain([text.len()]));
            rest.drain(..random.usize(..rest.len()));
            let length =
                [0, 1, random.usize(..20), random.usize(..20), usize::MAX][random.usize(..5)];
            let new = if random.bool() { pieces[random.usize(..pieces.len())] } else { "" };
            client.splice("main.ref", rest[0]..rest[length.min(rest.len() - 1)], new);
            at = rest[0] + new.len();
        }
        let text = client.text("main.ref");
        for (_, found) in client.settled().iter().filter(|(name, _)| name == "main.ref") {
            assert_within(&text, &uri, found);
        }
        for method in requests.split_whitespace() {
            match client.ask_about(method, "main.ref", at, "Fresh") {
                Ok(edits) if method == "formatting" => {
                    let bare =
                        |text: &str| text.replace(|it: char| it.is_whitespace() || it == ';', "");
                    assert_eq!(bare(&edited(&text, &edits)), bare(&text), "seed {seed}");
                }
                Ok(answer) => assert_within(&text, &uri, &answer),
                Err((code, cause)) => assert_eq!(code, -32803, "seed {seed}: {cause} in {text:?}"),
            }
        }
    }
    client.splice("main.ref", 0..client.text("main.ref").len(), "$ENTRY Go { = ; }");
    assert_eq!(string(&client.ask_at("documentSymbol", "main.ref", "")[0]["name"]), "Go");
}

#[test]
fn very_deep_and_very_long_code_is_served() {
    let deep = format!("$ENTRY F {{ e.X = {}e.X{}; }}", "<F (".repeat(3000), ")>".repeat(3000));
    let mut client = Client::of(&[("a.ref", &deep)]);
    assert!(client.problems()[0].contains("may nest at most"));
    client.splice(
        "a.ref",
        0..deep.len(),
        &format!("$ENTRY F {{ e.X = {}(; }}", "'я' e.X ".repeat(10_000)),
    );
    assert_eq!(list(&client.ask_at("references", "a.ref", "e.X")).len(), 10_001);
}

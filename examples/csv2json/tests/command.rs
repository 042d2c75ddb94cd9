//! The tool, run as a person would run it.

use std::fs;
use std::process::Command;

use serde_json::{json, Value};

/// Whether it succeeded on a file with this text, its output and its messages.
fn run(csv: impl AsRef<[u8]>, options: &[&str]) -> (bool, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.csv"), csv).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_csv2json"));
    let output = command.current_dir(&folder).args(options).arg("in.csv").output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.success(), text(output.stdout), text(output.stderr))
}

#[test]
fn a_spreadsheets_export() {
    let csv = "\u{feff}name;note\r\nЁж;\"says \"\"hi\"\";\r\nbye\"\r\n\r\n;a\\b";
    let json = r#"{"name":"Ёж","note":"says \"hi\";\u000d\nbye"}
{"name":"","note":"a\\b"}
"#;
    assert_eq!(run(csv, &["--separator", ";"]), (true, json.into(), String::new()));
    assert_eq!(run("", &[]), (true, String::new(), String::new()));
}

#[test]
fn random_fields_come_through_as_they_were() {
    let mut rng = fastrand::Rng::with_seed(3);
    let letters: Vec<char> = "ab ,\"\\\n\r\t\0\u{1f}\u{85}é語🦀".chars().collect();
    let mut field = || (0..rng.usize(..6)).map(|_| rng.choice(&letters).unwrap()).collect();
    let records: Vec<[String; 2]> = (0..2000).map(|_| [field(), field()]).collect();
    let written = |field: &String| match field.contains([',', '"', '\n', '\r']) {
        true => format!("\"{}\"", field.replace('"', "\"\"")),
        false => field.clone(),
    };
    let lines = records.iter().map(|[a, b]| format!("{},{}\n", written(a), written(b)));
    let (_, output, _) = run(format!("a,b\n{}", lines.collect::<String>()), &[]);
    let read: Vec<Value> = output.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(read, records.iter().map(|[a, b]| json!({"a": a, "b": b})).collect::<Vec<_>>());
}

#[test]
fn a_mistake_is_reported_at_its_line_after_the_records_before_it() {
    for (rest, message) in [
        (&b"3\n"[..], "line 4: expected 2 fields, found 1"),
        (b"\n3,\"4\n5\n", "line 5: a quote is not closed"),
        (b"\"3\n\"4,5\n", "line 5: text follows a closing quote"),
        (b"3,4\r5,6\r", "line 4: lines must end with LF or CRLF, not CR"),
        (b"caf\xe9,4\n", "line 4: the text is not UTF-8"),
    ] {
        let (output, message) =
            ("{\"a\":\"1\",\"b\":\"\\n\"}\n".into(), format!("csv2json: in.csv: {message}\n"));
        assert_eq!(run([b"a,b\n1,\"\n\"\n", rest].concat(), &[]), (false, output, message));
    }
    assert!(run("a;b\n1;2,5\n", &[]).2.ends_with("is --separator right?\n"));
    assert!(run("a,b,a\n", &[]).2.ends_with("line 1: two columns are named \"a\"\n"));
}

//! `Json` against `serde_json`, and `Csv` against tables that are saved in several ways.

use serde_json::Value;

use super::cases::{Cases, Expr, call, each, parens, word};

pub fn add(cases: &mut Cases) {
    for _ in 0..150 {
        add_json(cases);
        add_csv(cases);
    }
    for (text, place, cause) in [
        (" ", (1, 2), "the text is empty"),
        ("\u{feff}[\"é語\" 1]", (1, 7), "a comma or ] is expected here"),
        ("{\r\n  \"a\": 1,\r\n}", (3, 1), "JSON allows no comma after the last item"),
        ("[\r// note\r1]", (2, 1), "JSON has no comments"),
        ("{'a': 1}", (1, 2), "JSON has only double quotes"),
        ("{a: 1}", (1, 2), "a name in double quotes is expected here"),
        ("{\"a\"", (1, 5), "the text ends where a colon is expected"),
        ("[007]", (1, 2), "a number in JSON has no leading zero"),
        ("\"a\nb\"", (1, 3), "the line ends within a string"),
        (r#""C:\docs""#, (1, 4), r"JSON has no such escape; a backslash itself is written \\"),
        (r#""\ud83d!""#, (1, 4), "this is half of a surrogate pair, and so no character"),
        (
            "{}\n{}",
            (2, 1),
            "a second value begins here; if each line holds one, read the lines apart",
        ),
        ("[\x001\0]\0", (1, 1), "the text is in UTF-16; save it as UTF-8"),
    ] {
        cases.expect_mistake("Json-Read", text, place, cause);
    }
    for (text, place, cause) in [
        ("a,b\r\n\r\n1\r\n", (3, 1), "this row has 1 field, and the first has 2"),
        ("a;b\n\"1\n2\";3\né;\"4\n", (4, 3), "this quote is never closed"),
        (
            "a,b\n\"5\" nail\",1",
            (2, 4),
            "the field goes on after its closing quote; a quote within it is written \"\"",
        ),
        (
            "Sales\na,b",
            (2, 1),
            "this row has 2 fields, and the first has 1; if that is a title, remove it",
        ),
        ("a\0,\0b\0", (1, 1), "the text is in UTF-16; save it as UTF-8"),
        ("PK\x03\x04", (1, 1), "this is a zip file, such as a workbook; save it as CSV"),
    ] {
        cases.expect_mistake("Csv-Read", text, place, cause);
    }
    let field = |name, value| parens([cases.texts([name]), cases.text(value)].concat());
    let record = parens([field("a", " 1"), field("bc", "2")].concat());
    for text in ["a,bc\n 1,2", "a, bc\n 1, 2", "a ;bc ;\n 1;2;"] {
        let rows = call("Result", [call("Csv-Read", [cases.text(text)])]);
        cases.expect(call("Csv-Records", [rows]), record.clone());
    }
}

fn json(cases: &mut Cases, depth: usize) -> Value {
    let string = |cases: &mut Cases| cases.string(4, "a/\"\\\n\t\x01\x08\x0c\x1fé語😀");
    match cases.below(if depth == 0 { 4 } else { 8 }) {
        0 => cases.one_of(&[Value::Null, true.into(), false.into()]),
        1 => cases.one_of(&[0, -1, 42, i64::MIN, i64::MAX]).into(),
        2 => cases.one_of(&[0.5, -1.0, 0.001, 1234.5678]).into(),
        3 => string(cases).into(),
        4 | 5 => cases.several(3, |it| json(it, depth - 1)).into(),
        _ => Value::from_iter(cases.several(3, |it| (string(it), json(it, depth - 1)))),
    }
}

fn add_json(cases: &mut Cases) {
    let value = json(cases, 3);
    let (plain, pretty) = (value.to_string(), format!("{value:#}"));
    let unit = |unit: u16| {
        if unit < 128 { char::from(unit as u8).into() } else { format!("\\u{unit:04X}") }
    };
    let escaped: String = plain.encode_utf16().map(unit).collect();
    let saved = format!("\u{feff}{}\r\n\r\n", pretty.replace('\n', "\r\n"));
    for (text, writer, expected) in
        [(&saved, "Json-Write", &plain), (&escaped, "Json-Pretty", &pretty)]
    {
        let read = call("Result", [call("Json-Read", [cases.text(text)])]);
        cases.expect(call(writer, [read]), cases.text(expected));
    }
    for _ in 0..4 {
        let (mut broken, place) = (escaped.clone(), cases.below(escaped.len()));
        let removed = place..place + cases.below(2);
        broken.replace_range(removed, &cases.string(1, "[]{},:\"\\0.-+u t"));
        let is_json = serde_json::from_str::<Value>(&broken).is_ok();
        let verdict = call("Verdict", [call("Json-Read", [cases.text(&broken)])]);
        cases.expect(verdict, word(if is_json { "Success" } else { "Fails" }));
    }
}

fn add_csv(cases: &mut Cases) {
    let (width, height) = (1 + cases.below(3), cases.below(4));
    let field = |cases: &mut Cases| match cases.below(12) {
        0 => cases.one_of(&["sep=", "sep=;", "\u{feff}"]).to_owned(),
        _ => cases.string(3, "aé1 ,;\t\"\r\n"),
    };
    let rows =
        Vec::from_iter((0..height).map(|_| Vec::from_iter((0..width).map(|_| field(cases)))));
    let table = each(&rows, |row| parens(cases.texts(row)));
    let expected: Expr = [word("Success"), table.clone()].concat();
    for separator in [",", ";", "\t"] {
        let written = call("Csv-Write-With", [cases.text(separator), table.clone()]);
        cases.expect(call("Csv-Read", [written.clone()]), expected.clone());
        cases.expect(call("Csv-Read-With", [cases.text(separator), written]), expected.clone());

        let end = cases.one_of(&["\n", "\r\n", "\r"]);
        let mut saved = cases.one_of(&["", "\u{feff}"]).to_owned();
        saved += &cases.one_of(&[String::new(), format!("sep={separator}{end}")]);
        for row in &rows {
            let empty = format!("{}{end}", separator.repeat(width - 1));
            saved += cases.one_of(&["", "", end, &empty]);
            let quoted =
                Vec::from_iter(row.iter().map(|it| format!("\"{}\"", it.replace('"', "\"\""))));
            saved += &(quoted.join(separator) + end);
        }
        cases.expect(call("Csv-Read", [cases.text(&saved)]), expected.clone());
    }
}

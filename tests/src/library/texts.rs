//! `Text`, against Rust's strings.

use super::cases::{Cases, call, number, parens, word};

pub fn add(cases: &mut Cases) {
    for round in 0..150 {
        // Some are longer than the blocks that the runtime cuts at a time.
        let string = cases.string(if round % 5 == 0 { 300 } else { 12 }, "aab,, \t\n\0é語");
        let (text, old) = (cases.text(&string), cases.one_of(&[",", "a", "ab", "aa", "é", ", "]));
        let (separator, parts) = (cases.texts([old]), cases.texts(string.split(old)));
        cases.expect(call("Split", [separator.clone(), text.clone()]), parts.clone());
        cases.expect(call("Join", [separator.clone(), parts]), text.clone());
        let replaced = cases.text(&string.replace(old, "a-"));
        cases.expect(call("Replace", [separator, cases.texts(["a-"]), text.clone()]), replaced);
        cases.expect(call("Words", [text.clone()]), cases.texts(string.split_ascii_whitespace()));
        cases.expect(call("Trim", [text.clone()]), cases.text(string.trim_ascii()));
        cases.expect(call("Width", [text.clone()]), number(string.chars().count()));
        let [left, right] =
            [format!("{string:>9}"), format!("{string:<9}")].map(|it| cases.text(&it));
        cases.expect(call("Pad-Left", [number(9), text.clone()]), left);
        cases.expect(call("Pad-Right", [number(9), text.clone()]), right);
        cases.expect(call("Lines", [text]), cases.texts(string.lines()));
    }
    add_case(cases);
    add_files(cases);
}

fn add_case(cases: &mut Cases) {
    let covered = ('\0'..='\u{17f}').chain('Ά'..='ώ').chain('Ѐ'..='ԯ').chain(['語']);
    let covered = Vec::from_iter(covered);
    let changed = |other: fn(char) -> String| -> String {
        let one = |&letter: &char| other(letter).parse().unwrap_or(letter);
        covered.iter().map(one).collect()
    };
    let text = cases.text(&String::from_iter(&covered));
    let upper = changed(|letter| letter.to_uppercase().collect());
    cases.expect(call("Upper-Case", [text.clone()]), cases.text(&upper));
    let lower = changed(|letter| letter.to_lowercase().collect());
    cases.expect(call("Lower-Case", [text]), cases.text(&lower));
}

/// A file as people save it gives the lines of the clean one.
fn add_files(cases: &mut Cases) {
    for lines in [&["é a", "", "b"][..], &["only"], &[]] {
        for (start, end) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r"), ("\u{feff}", "\n")] {
            let whole: String = lines.iter().map(|line| format!("{line}{end}")).collect();
            for body in [whole.trim_end().to_owned(), format!("{whole}\x1a"), whole] {
                let (name, saved) = (cases.text("file"), cases.text(&format!("{start}{body}")));
                cases.expect(call("Save-Text", [parens(name.clone()), saved.clone()]), vec![]);
                cases.expect(call("Read-Text", [name.clone()]), saved);
                cases.expect(call("Read-Lines", [name.clone()]), cases.texts(lines));
                let reduced = call("Reduce-Lines", [word("Collect"), parens(vec![]), name]);
                cases.expect(reduced, parens(cases.texts(lines)));
            }
        }
    }
}

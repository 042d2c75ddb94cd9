//! The style by example, and what must hold of any text.

use super::format;
use crate::source::Source;
use crate::syntax::parser::{Goal, parse};

fn formatted(text: &str) -> String {
    let bytes = format("a.ref".as_ref(), text.as_bytes());
    String::from_utf8(bytes.unwrap_or_else(|it| panic!("{text}\n{}", it.render(false)))).unwrap()
}

#[track_caller]
fn assert_becomes(text: &str, expected: &str) {
    assert_eq!(formatted(text), expected);
    assert_eq!(formatted(expected), expected);
}

#[test]
fn what_fits_is_on_one_line() {
    assert_becomes(
        "\n\n$EXTERN A,\nB ;$ENTRY\nF\n{(e.X)e.Y^ ,< s.F & G>:[ T ]\n=;={=1}}G{};",
        "$EXTERN A, B;\n\n$ENTRY F {\n  (e.X) e.Y^, <s.F &G> : [T] = ;\n  = { = 1 }\n}\n\nG {};\n",
    );
    assert_becomes(" \n", "");
}

#[test]
fn what_does_not_fit_is_opened_from_outside_in() {
    let expected = "\
Check {
  t.Errors (Function e.Name) e.Rest
    , <Lookup e.Name> : Found t.Place
    , <Destroy t.Errors>
    : {
        = Success;
        e.Errors
          = <Report
              (Failure
                'a long explanation of what has gone wrong, and of where'
                t.Place
              )
              e.Errors
            >
            Done;
      };
}
";
    assert_becomes(&expected.replace('\n', " "), expected);
}

#[test]
fn long_terms_keep_their_lines() {
    let lines = [
        "<Prout 'The first line of three, which is long'>",
        "<Prout>",
        "<Prout 'And the last one of them'>",
    ];
    let expected = format!("Go {{\n  = {};\n}}\n", lines.join("\n    "));
    assert_becomes(&format!("Go {{ = {}; }}", lines.join("\n")), &expected);
}

#[test]
fn comments_stay_on_their_side() {
    assert_becomes(
        "#!run\n\n\n\n\n* Of F.\nF { /* none */ = (/* no */) < /* a */s.F>;   /* after */\n\n\n\
         \t/* Two\n\t   lines. */\nA /* why */\n= B;\n*$ALLOW x;\n/* last */\n\n}\n* Of G.\nG{=;}\n\n* End",
        "#!run\n\n\n* Of F.\nF {\n  /* none */ = (/* no */) < /* a */ s.F>; /* after */\n\n\
         \t/* Two\n\t   lines. */\n  A /* why */\n    = B;\n*$ALLOW x;\n  /* last */\n}\n\n\
         * Of G.\nG {\n  = ;\n}\n\n* End\n",
    );
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    type Save = fn(&str) -> Vec<u8>;
    let ways: [Save; 7] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}\x1a\n").into(),
        |text| text.chars().map(|it| if it == 'ж' { 0xe6 } else { it as u8 }).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    // With one column for each letter, the sentence just fits.
    let text = "ж".repeat(73);
    for save in ways {
        let old = save(&format!("* ж\n/* a\nb */\nF{{=\n'{text}';}}"));
        let new = save(&format!("* ж\n/* a\nb */\nF {{\n  = '{text}';\n}}\n"));
        assert_eq!(format("".as_ref(), &old).ok(), Some(new));
    }
}

#[test]
fn mixed_line_ends_become_the_most_usual_but_not_within_a_comment() {
    assert_becomes("/*\n\n\n*/\r\n* A\r\nF {}\n", "/*\n\n\n*/\r\n* A\r\nF {}\r\n");
    assert_becomes("/*\r\n*/", "/*\r\n*/\r\n");
}

#[test]
fn names_fill_their_lines() {
    let names = ["Name-Of-Twenty-Signs"; 3].join(", ");
    let expected = format!("$EXTERN {names},\n  {names};\n");
    assert_becomes(&expected.replace(", ", ",\n"), &expected);
}

#[test]
fn a_text_that_cannot_be_kept_is_refused() {
    let cause = |bytes: &[u8]| format("a.ref".as_ref(), bytes).err().unwrap().render(false);
    assert!(cause(b"F {\n  = (;\n}").contains("a.ref:2:5"));
    assert!(cause(b"\xff\xfe*\0\x00\xd8\n\0").contains("it is not valid UTF-16"));
    // Without a mark, UTF-16 is told only by two ASCII characters at its start.
    assert!(cause(b"\n\0*\0\x36\x04").contains("it would not be read in the same way"));
}

/// The tokens of a random file, with every construct.
struct Generator(fastrand::Rng, Vec<&'static str>);

impl Generator {
    fn add(&mut self, tokens: &'static str) {
        self.1.extend(tokens.split(' '));
    }

    fn terms(&mut self, depth: usize, is_result: bool) {
        let atoms =
            ["A", "Rather-A-Long-Word", "e.X", "s._", "12", "'жук,/*;*/'", "\"<\"", "\\n", "& F"];
        for _ in 0..self.0.usize(..5) {
            let brackets = [
                ("(", ")"),
                ("[ T", "]"),
                ("<Function", ">"),
                ("<*", ">"),
                ("< s.F", ">"),
                ("<_f", ">"),
            ];
            match self.0.usize(..if depth == 0 { 5 } else { 9 }) {
                0 if !is_result => self.add("t.Y ^"),
                0..5 => {
                    let atom = atoms[self.0.usize(..atoms.len())];
                    self.add(atom);
                }
                5 if is_result => {
                    self.add("A");
                    self.block(depth / 2);
                }
                _ => {
                    let (open, close) = brackets[self.0.usize(..if is_result { 6 } else { 2 })];
                    self.add(open);
                    self.terms(depth - 1, is_result);
                    self.add(close);
                }
            }
        }
    }

    fn block(&mut self, depth: usize) {
        self.add("{");
        for left in (0..self.0.usize(..3)).rev() {
            loop {
                self.terms(depth, false);
                let sign = if self.0.bool() { "=" } else { "," };
                self.add(sign);
                self.terms(depth, true);
                let has_block = depth > 0 && self.0.usize(..4) == 0;
                if has_block {
                    self.add(":");
                    self.block(depth - 1);
                }
                if (has_block || sign == "=") && self.0.usize(..4) > 0 {
                    break;
                }
                self.add(":");
            }
            if left > 0 || self.0.bool() {
                self.add(";");
            }
        }
        self.add("}");
    }

    fn file(seed: u64) -> Generator {
        let mut it = Generator(fastrand::Rng::with_seed(seed), Vec::new());
        for _ in 0..it.0.usize(..4) {
            match it.0.usize(..7) {
                0 => it.add(";"),
                1 => {
                    it.add("$EXTERN");
                    (0..it.0.usize(..9)).for_each(|_| it.add("Another-Long-Name ,"));
                    it.add("B ;");
                }
                2 => {
                    it.add("$SPEC F");
                    it.terms(2, false);
                    it.add(";");
                }
                kind => {
                    it.add(if kind == 3 { "$ENTRY F" } else { "G" });
                    it.block(3);
                }
            }
        }
        it
    }

    /// Each gap has blanks, and one in `rarity` has more of `extras`.
    fn text(&mut self, extras: &[&str], rarity: usize) -> String {
        let mut text = String::new();
        for token in self.1.iter().chain([&""]) {
            text += [" ", "\t", "   "][self.0.usize(..3)];
            if self.0.usize(..rarity) == 0 {
                (0..self.0.usize(1..5)).for_each(|_| text += extras[self.0.usize(..extras.len())]);
            }
            text += token;
        }
        text
    }
}

/// The nodes, with their tokens.
fn structure(text: &str) -> Vec<String> {
    let tree = parse(&Source::new("", text.as_bytes()), 0, Goal::File, &mut Vec::new());
    tree.root().descendants().map(|node| format!("{:?} {:?}", node.kind(), node.range())).collect()
}

#[test]
fn random_files_keep_all_but_their_blanks_and_do_not_change_again() {
    let extras = [
        "\n",
        "\n",
        "\n\n\n",
        " ",
        "/* c */",
        "/* c */",
        "/* a\n* b */",
        "\n* line\n",
        "\n*$TYPE t.A ::=\n* B;\n",
    ];
    let count = std::env::var("RANDOM_PROGRAMS").map_or(600, |it| it.parse().unwrap());
    for seed in 0..count {
        let mut generator = Generator::file(seed);
        let text = generator.text(&extras, [2, 8, 40][seed as usize % 3]);
        let once = formatted(&text);
        assert_eq!(once.replace([' ', '\t', '\n'], ""), text.replace([' ', '\t', '\n'], ""));
        assert_eq!(structure(&once), structure(&text), "{text}");
        assert!(formatted(&once) == once, "seed {seed}:\n{once}\n=====\n{}", formatted(&once));
        assert!(!once.contains(" \n"), "{once}");
        let [first, second] = [(); 2].map(|()| formatted(&generator.text(&[" "], 2)));
        assert_eq!(first, second);
    }
}

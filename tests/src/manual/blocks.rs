//! Takes a page apart into its prose and its fenced blocks, and compares texts as a reader would.

pub struct Block<'p> {
    pub line: usize,
    pub language: &'p str,
    /// What follows the language on the fence.
    pub detail: &'p str,
    pub text: String,
}

/// The lines outside the blocks, and the blocks.
pub fn parts(page: &str) -> (Vec<&str>, Vec<Block<'_>>) {
    let (mut prose, mut blocks, mut lines) = (Vec::new(), Vec::new(), page.lines().zip(1..));
    while let Some((text, line)) = lines.next() {
        let Some(fence) = text.strip_prefix("```") else {
            prose.push(text);
            continue;
        };
        let (language, detail) = fence.split_once(' ').unwrap_or((fence, ""));
        let inside = lines.by_ref().take_while(|(text, _)| *text != "```");
        blocks.push(Block {
            line,
            language,
            detail,
            text: inside.flat_map(|it| [it.0, "\n"]).collect(),
        });
    }
    (prose, blocks)
}

/// Whether the pieces occur in `whole` in their order.
fn has_in_order<'p>(mut whole: &str, pieces: impl IntoIterator<Item = &'p str>) -> bool {
    pieces.into_iter().all(|piece| whole.split_once(piece).map(|(_, rest)| whole = rest).is_some())
}

/// Blanks at the ends of lines do not count. A line of only `...` stands for any lines.
pub fn shows(shown: &str, printed: &str) -> bool {
    let tidy = |text: &str| {
        let lines =
            text.lines().map(|line| if line.trim() == "..." { "..." } else { line.trim_end() });
        format!("\0{}\0", Vec::from_iter(lines).join("\n").trim_matches('\n'))
    };
    let shown = tidy(shown).replace("\n...\n", "\n...");
    has_in_order(&tidy(printed), shown.split("..."))
}

/// Each paragraph is in `whole`. Where lines break, and so where commas trail, does not count: in
/// Rust that depends on the settings of rustfmt. Nor does a comment after code.
pub fn is_excerpt(excerpt: &str, whole: &str) -> bool {
    let bare = |text: &str| {
        let code = text.lines().map(|line| line.split_once(" // ").map_or(line, |it| it.0));
        String::from_iter(code).replace(|it: char| it == ',' || it.is_whitespace(), "")
    };
    let whole = bare(whole);
    excerpt.split("\n\n").all(|paragraph| has_in_order(&whole, bare(paragraph).split("...")))
}

#[test]
fn only_dots_stand_for_what_is_left_out() {
    assert!(shows("a ... c\n  ...\nz", "a b c \nmore\nlines\nz\n"));
    assert!(!shows("a\nz", "a\nmore\nz") && !shows("a", "a\nb") && !shows("b", "a\nb"));
    assert!(is_excerpt("f(a, b)\n...\nh()", "g(); f(\n a,\n b,\n); g(); h();"));
    assert!(!is_excerpt("f(a, b)\nh()", "f(a, b) g() h()"));
}

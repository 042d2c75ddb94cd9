//! A user's text, as a picture can show it.

/// `text` with an escape for each character that cannot be seen, or that XML does not allow.
pub(crate) fn legible(text: &str) -> String {
    let shown = |c: char| match c {
        '\'' | '"' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    text.chars().map(shown).collect()
}

/// `text` as lines of at most `width` characters, broken after blanks where there are any.
pub(super) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let (text, mut lines) = (legible(text), Vec::new());
    let mut rest = &*text;
    while let Some((end, _)) = rest.char_indices().nth(width) {
        let (line, later) = rest.split_at(rest[..end].rfind(' ').map_or(end, |blank| blank + 1));
        lines.push(line.to_owned());
        rest = later;
    }
    lines.extend((!rest.is_empty()).then(|| rest.to_owned()));
    lines
}

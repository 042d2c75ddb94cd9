//! The formatter's work as edits.

use std::path::Path;

use super::document::Edit;
use super::workspace::Workspace;
use crate::source::Span;

impl Workspace {
    /// `None` if the file has a syntax error, or is not UTF-8. An edit replaces only blanks where it
    /// can, so that the cursor and marks stay where they are.
    pub fn format(&self, path: &Path) -> Option<Vec<Edit>> {
        let document = self.document(path)?;
        let old = document.text();
        let new = String::from_utf8(crate::format::format(path, old).ok()?).ok()?;
        let after = |text: &[u8], at: usize| {
            at + text[at..].iter().take_while(|it| it.is_ascii_whitespace()).count()
        };
        let (mut edits, mut from, mut to) = (Vec::new(), 0, 0);
        let mut replace = |place: std::ops::Range<usize>, text: &str| {
            if old[place.clone()] != *text.as_bytes() {
                edits.push(document.edit(Span::new(place), text));
            }
        };
        while from < old.len() || to < new.len() {
            let (mut from_end, mut to_end) = (after(old, from), after(new.as_bytes(), to));
            match (old.get(from_end), new.as_bytes().get(to_end)) {
                (own, other) if own == other => {}
                (_, Some(b';')) => to_end = after(new.as_bytes(), to_end + 1),
                (Some(b';'), _) => from_end = after(old, from_end + 1),
                _ => {}
            }
            let pairs = old[from_end..].iter().zip(new[to_end..].bytes());
            let same = pairs.take_while(|(a, b)| *a == b && !b.is_ascii_whitespace()).count();
            if same == 0 || !new.is_char_boundary(to_end + same) {
                replace(from..old.len(), &new[to..]);
                break;
            }
            replace(from..from_end, &new[to..to_end]);
            (from, to) = (from_end + same, to_end + same);
        }
        Some(edits)
    }
}

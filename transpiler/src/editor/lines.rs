//! Places as editors count them: in lines, and in the code units of UTF-16.

/// Both are counted from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// Converts between those and the offsets of bytes. A text that is not UTF-8 is taken to be in a
/// code page, with a character for each byte.
pub struct Lines {
    /// Where each line begins, and where it ends but for its LF, CRLF or CR.
    lines: Vec<(u32, u32)>,
    /// Each character of several bytes.
    wide: Vec<Wide>,
    /// The units of a byte order mark that the editor has and the text has not.
    mark: u32,
}

struct Wide {
    start: u32,
    end: u32,
    /// Its own, and all before it.
    units: u32,
}

impl Wide {
    fn units_before(&self) -> u32 {
        self.units - if self.end - self.start == 4 { 2 } else { 1 }
    }
}

impl Lines {
    pub fn new(text: &[u8]) -> Lines {
        let (mut lines, mut start) = (Vec::new(), 0);
        for (&byte, at) in text.iter().zip(0..) {
            if byte == b'\r' || byte == b'\n' {
                let is_pair = byte == b'\r' && text.get(at as usize + 1) == Some(&b'\n');
                if at >= start {
                    lines.push((start, at));
                    start = at + 1 + u32::from(is_pair);
                }
            }
        }
        lines.push((start, text.len() as u32));
        let (mut wide, mut saved) = (Vec::new(), 0);
        let decoded = str::from_utf8(text).ok().filter(|text| !text.is_ascii()).unwrap_or_default();
        for (start, character) in decoded.char_indices().filter(|(_, it)| !it.is_ascii()) {
            let (start, end) = (start as u32, (start + character.len_utf8()) as u32);
            saved += end - start - character.len_utf16() as u32;
            wide.push(Wide { start, end, units: end - saved });
        }
        Lines { lines, wide, mark: 0 }
    }

    pub(super) fn after_mark(self, has_mark: bool) -> Lines {
        Lines { mark: has_mark.into(), ..self }
    }

    /// How many units come before the byte, as in a string of JavaScript.
    pub fn units(&self, offset: u32) -> u32 {
        let offset = offset.min(self.lines[self.lines.len() - 1].1);
        self.mark
            + match self.wide[..self.wide.partition_point(|it| it.start < offset)].last() {
                None => offset,
                Some(wide) if offset < wide.end => wide.units_before(),
                Some(wide) => wide.units + offset - wide.end,
            }
    }

    /// The reverse. A place within a character is the one before it.
    pub fn offset_of_units(&self, units: u32) -> u32 {
        let units = units.saturating_sub(self.mark);
        let count = self.wide.partition_point(|it| it.units_before() < units);
        let offset = match self.wide[..count].last() {
            None => units,
            Some(wide) if units < wide.units => wide.start,
            Some(wide) => wide.end.saturating_add(units - wide.units),
        };
        offset.min(self.lines[self.lines.len() - 1].1)
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_of(offset);
        let column = self.units(offset.min(self.lines[line].1)) - self.units_before(line);
        Position { line: line as u32, column }
    }

    /// A place beyond the end of its line, or of the text, is that end.
    pub fn offset(&self, Position { line, column }: Position) -> u32 {
        let Some(&(_, end)) = self.lines.get(line as usize) else {
            return self.lines[self.lines.len() - 1].1;
        };
        self.offset_of_units(self.units_before(line as usize).saturating_add(column)).min(end)
    }

    /// Where the line with this byte begins and ends, and where the next begins.
    pub fn around(&self, offset: u32) -> [u32; 3] {
        let line = self.line_of(offset);
        let (start, end) = self.lines[line];
        [start, end, self.lines.get(line + 1).map_or(end, |next| next.0)]
    }

    fn line_of(&self, offset: u32) -> usize {
        self.lines.partition_point(|(start, _)| *start <= offset) - 1
    }

    fn units_before(&self, line: usize) -> u32 {
        if line == 0 { 0 } else { self.units(self.lines[line].0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_place_is_where_utf_16_has_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let pieces = ["a", "я", "€", "😀", "\n", "\r\n", "\ra"];
            let pieces = Vec::from_iter((0..12).map(|_| pieces[random.usize(..pieces.len())]));
            let lines = Lines::new(pieces.concat().as_bytes());
            let (mut offset, mut units, mut position) = (0, 0, Position::default());
            for piece in pieces.into_iter().chain([""]) {
                assert_eq!((lines.position(offset), lines.units(offset)), (position, units));
                assert_eq!([lines.offset(position), lines.offset_of_units(units)], [offset; 2]);
                let length = piece.encode_utf16().count() as u32;
                (offset, units) = (offset + piece.len() as u32, units + length);
                position = match piece.starts_with(['\r', '\n']) {
                    true => Position { line: position.line + 1, column: (piece == "\ra").into() },
                    false => Position { column: position.column + length, ..position },
                };
            }
        }
    }

    #[test]
    fn a_place_that_is_none_becomes_the_one_before() {
        let (lines, at) =
            (Lines::new("я😀\r\nb".as_bytes()), |line, column| Position { line, column });
        let places = [at(0, 2), at(0, u32::MAX), at(7, 0)];
        assert_eq!(places.map(|it| lines.offset(it)), [2, 6, 9]);
        assert_eq!([3, 7, 99].map(|it| lines.position(it)), [at(0, 1), at(0, 3), at(1, 1)]);
        assert_eq!(Lines::new(b"\xe4\xe0 A").position(3), at(0, 3));
    }
}

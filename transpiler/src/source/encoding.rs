//! How an editor has saved a text, which the lexer need not know, and the formatter must keep.

/// What `decode` has undone.
#[derive(Clone, PartialEq)]
pub struct Encoding {
    units: Units,
    has_mark: bool,
    /// Whether a carriage return alone ends each line.
    has_old_line_ends: bool,
    /// A final Ctrl-Z, and what follows it.
    padding: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
enum Units {
    Bytes,
    Utf16Little,
    Utf16Big,
}

const MARK: &str = "\u{feff}";

impl Encoding {
    /// Undoes a byte order mark, UTF-16, old line ends and a final Ctrl-Z. Other bytes stay as they
    /// are, whatever their code page.
    pub fn decode(bytes: &[u8]) -> (Vec<u8>, Encoding) {
        let (units, mut text) = match bytes {
            [0xff, 0xfe, ..] | [1..128, 0, 1..128, 0, ..] => {
                (Units::Utf16Little, from_utf16(bytes, u16::from_le_bytes))
            }
            [0xfe, 0xff, ..] | [0, 1..128, 0, 1..128, ..] => {
                (Units::Utf16Big, from_utf16(bytes, u16::from_be_bytes))
            }
            _ => (Units::Bytes, bytes.to_vec()),
        };
        let has_mark = text.starts_with(MARK.as_bytes());
        text.drain(..if has_mark { MARK.len() } else { 0 });
        // An editor may have padded the file with it, or added a line end after it.
        let is_padding = |byte: &&u8| **byte == 0x1a || byte.is_ascii_whitespace();
        let tail = text.len() - text.iter().rev().take_while(is_padding).count();
        let end = text[tail..].iter().position(|byte| *byte == 0x1a);
        let padding = text.split_off(end.map_or(text.len(), |end| tail + end));
        let has_old_line_ends = !text.contains(&b'\n') && text.contains(&b'\r');
        if has_old_line_ends {
            replace(&mut text, b'\r', b'\n');
        }
        (text, Encoding { units, has_mark, has_old_line_ends, padding })
    }

    /// The bytes of a file that is saved in the same way, and holds `text`.
    pub fn encode(&self, text: &[u8]) -> Vec<u8> {
        let mut bytes = [if self.has_mark { MARK.as_bytes() } else { b"" }, text].concat();
        if self.has_old_line_ends {
            replace(&mut bytes, b'\n', b'\r');
        }
        bytes.extend(&self.padding);
        let unit = match self.units {
            Units::Bytes => return bytes,
            Units::Utf16Little => u16::to_le_bytes,
            Units::Utf16Big => u16::to_be_bytes,
        };
        String::from_utf8_lossy(&bytes).encode_utf16().flat_map(unit).collect()
    }
}

fn replace(text: &mut [u8], old: u8, new: u8) {
    text.iter_mut().filter(|byte| **byte == old).for_each(|byte| *byte = new);
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into_bytes()
}

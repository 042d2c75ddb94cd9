//! What of a program's sources reaches its executable.
//!
//! Comments and layout reach it only as the lines in a report. So a program is compiled with sites
//! that count tokens, and the line of each token is written into the executable afterwards.

use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use refal2rs::graph::LineTable;
use refal2rs::load::{Unit, code_spans};

use super::store::hash;

pub struct Code {
    /// Of all that rustc's work depends on.
    pub hash: String,
    /// For each unit, where its tokens begin. It is empty if sites are lines.
    starts: Vec<Vec<u32>>,
    /// The line of each site, as the runtime's `Lines` has them.
    lines: Vec<u8>,
}

/// There an executable is signed, and may not be changed.
const CAN_WRITE_LINES: bool = !cfg!(target_vendor = "apple");

impl Code {
    /// `setting` stands for all besides the sources. If the program `needs_its_text`, any edit counts.
    pub fn of(units: &[Unit], setting: &str, needs_its_text: bool) -> Code {
        // The number of a site is 1 for the first token.
        let (mut parts, mut starts, mut lines) = (Vec::new(), Vec::new(), vec![0; 4]);
        for Unit { source, .. } in units {
            let mut own = Vec::new();
            for (file, start) in source.files().zip(source.starts()) {
                // No token is empty but the last, so that one ends a file.
                parts.push(file.path.as_os_str().as_encoded_bytes());
                if needs_its_text || !CAN_WRITE_LINES {
                    parts.push(&file.text);
                    continue;
                }
                for span in code_spans(&file.text) {
                    parts.push(&file.text[span.start as usize..span.end as usize]);
                    own.push(start + span.start);
                    let line = if span.is_empty() { 0 } else { source.line(start + span.start) };
                    lines.extend(line.to_le_bytes());
                }
            }
            starts.extend((!own.is_empty()).then_some(own));
        }
        Code { hash: hash(parts.into_iter().chain([setting.as_bytes()])), starts, lines }
    }

    pub fn tokens(&self) -> usize {
        self.lines.len() / 4
    }

    pub fn hash_of_lines(&self) -> String {
        hash([&self.lines[..]])
    }

    /// Does `work` on the units with sites that count tokens.
    pub fn with_sites<T>(&self, units: &mut [Unit], work: impl FnOnce(&[Unit]) -> T) -> T {
        let mut before = 0;
        for (unit, starts) in units.iter_mut().zip(&self.starts) {
            Arc::make_mut(&mut unit.source).tokens = Some((before, starts.clone()));
            before += starts.len() as u32;
        }
        let outcome = work(units);
        units.iter_mut().for_each(|unit| Arc::make_mut(&mut unit.source).tokens = None);
        outcome
    }

    /// No source can hold the mark, which is a hash of them.
    pub fn table(&self) -> Option<LineTable> {
        let table = LineTable { mark: self.hash.clone(), count: self.tokens() };
        (!self.starts.is_empty()).then_some(table)
    }

    /// Fills in the table of an executable of this code.
    pub fn write_lines(&self, executable: &Path) -> io::Result<()> {
        let (mut bytes, mark) = (fs::read(executable)?, self.hash.as_bytes());
        let Some(at) = memchr::memmem::find(&bytes, mark) else { return Ok(()) };
        let table = bytes[at + mark.len()..].get_mut(..self.lines.len());
        table.ok_or(io::ErrorKind::UnexpectedEof)?.copy_from_slice(&self.lines);
        fs::write(executable, bytes)
    }
}

//! The input and the two outputs of a run: those of the process, or what its context was given.

use std::io::{self, BufRead, BufReader, Cursor, IsTerminal, Read, Write};
use std::mem;

use super::limits;
use crate::system::{budget, meter};

pub(crate) fn read_line(
    reader: &mut dyn BufRead,
    line: &mut Vec<u8>,
    most: usize,
) -> io::Result<usize> {
    reader.take(most as u64).read_until(b'\n', line)
}

#[derive(Default)]
enum Origin {
    /// The process's stream.
    #[default]
    Standard,
    Text(Cursor<Vec<u8>>),
    Reader(BufReader<Box<dyn Read>>),
}

#[derive(Default)]
pub(crate) struct Input {
    origin: Origin,
    /// Whether the next line has arrived, so that reading it cannot wait.
    pub(crate) line_is_ready: bool,
}

impl Input {
    pub(crate) fn from_reader(reader: impl Read + 'static) -> Input {
        Input { origin: Origin::Reader(BufReader::new(Box::new(reader))), line_is_ready: false }
    }

    /// `None` stands for standard input.
    pub(crate) fn from_text(text: Option<Cursor<Vec<u8>>>) -> Input {
        Input { origin: text.map_or(Origin::Standard, Origin::Text), line_is_ready: false }
    }

    pub(crate) fn is_of_host(&self) -> bool {
        matches!(self.origin, Origin::Reader(_))
    }

    pub(crate) fn into_text(self) -> Option<Cursor<Vec<u8>>> {
        if let Origin::Text(text) = self.origin { Some(text) } else { None }
    }

    pub(crate) fn read_line(&mut self, line: &mut Vec<u8>, most: usize) -> io::Result<usize> {
        let mut read = |reader: &mut dyn BufRead| {
            let buffered = match reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
                outcome => outcome?.len(),
            };
            let length = read_line(reader, line, most)?;
            // With bytes left in the buffer, `fill_buf` does not wait.
            self.line_is_ready = length < buffered && reader.fill_buf()?.contains(&b'\n');
            Ok(length)
        };
        match &mut self.origin {
            Origin::Standard => read(&mut io::stdin().lock()),
            Origin::Text(text) => read(text),
            Origin::Reader(reader) => limits::call_host(|| read(reader)),
        }
    }
}

#[derive(Default)]
enum Destination {
    /// The process's stream.
    #[default]
    Standard,
    Writer(Box<dyn Write>),
    Captured(Vec<u8>),
}

/// Which stream of the process an output stands for.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Output,
    Errors,
}

#[derive(Default)]
pub(crate) struct Output {
    pub(crate) unwritten: Vec<u8>,
    destination: Destination,
    is_terminal: Option<bool>,
    /// Whether it is a standard stream of a whole program, and not of a host.
    pub(crate) is_of_program: bool,
}

impl Output {
    pub(crate) fn of_program() -> Output {
        Output { is_of_program: true, ..Output::default() }
    }

    pub(crate) fn to_writer(writer: impl Write + 'static) -> Output {
        Output { destination: Destination::Writer(Box::new(writer)), ..Output::default() }
    }

    pub(crate) fn capture(&mut self) {
        *self = Output { destination: Destination::Captured(self.take()), ..Output::default() };
    }

    #[cfg(feature = "compiler")]
    pub(crate) fn captured(&self) -> &[u8] {
        if let Destination::Captured(text) = &self.destination { text } else { &[] }
    }

    pub(crate) fn take(&mut self) -> Vec<u8> {
        match &mut self.destination {
            Destination::Captured(text) => mem::take(text),
            Destination::Standard | Destination::Writer(_) => Vec::new(),
        }
    }

    /// `None` stands for the process's stream.
    pub(crate) fn from_captured(text: Option<Vec<u8>>) -> Output {
        let destination = text.map_or(Destination::Standard, Destination::Captured);
        Output { destination, ..Output::default() }
    }

    pub(crate) fn into_captured(self) -> Option<Vec<u8>> {
        if let Destination::Captured(text) = self.destination { Some(text) } else { None }
    }

    pub(crate) fn is_of_host(&self) -> bool {
        matches!(self.destination, Destination::Writer(_))
    }

    pub(crate) fn is_standard(&self) -> bool {
        matches!(self.destination, Destination::Standard)
    }

    /// Whether standard output is to get each line at once, as a terminal is. So is a capture,
    /// which counts against the memory limit, and so is a writer in a sandbox.
    pub(crate) fn wants_each_line(&mut self) -> bool {
        match self.destination {
            Destination::Standard => {
                *self.is_terminal.get_or_insert_with(|| io::stdout().is_terminal())
            }
            #[cfg(feature = "compiler")]
            Destination::Writer(_) if crate::system::sandbox::is_entered() => true,
            Destination::Writer(_) => false,
            Destination::Captured(_) => true,
        }
    }

    pub(crate) fn flush(&mut self, stream: Stream) -> io::Result<()> {
        if self.unwritten.is_empty() {
            return Ok(());
        }
        let text = &self.unwritten;
        let write = |writer: &mut dyn Write| writer.write_all(text).and_then(|()| writer.flush());
        let written = match (&mut self.destination, stream) {
            (Destination::Standard, Stream::Output) => write(&mut io::stdout().lock()),
            (Destination::Standard, Stream::Errors) => write(&mut io::stderr().lock()),
            (Destination::Writer(writer), _) => limits::call_host(|| write(writer)),
            (Destination::Captured(captured), _) => {
                budget::charge(text.len());
                if budget::try_reserve(captured, text.len()) {
                    write(captured)
                } else {
                    // The last flush of a call comes here too, and nothing would catch an unwinding.
                    meter::note_exhaustion();
                    Ok(())
                }
            }
        };
        self.unwritten.clear();
        written
    }
}

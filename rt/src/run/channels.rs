//! The standard streams and the numbered files of a run, with their buffers.

use std::io::{self, BufReader, Cursor, Seek, Write};
use std::path::{Path, PathBuf};

use super::error::{Error, ErrorKind};
use super::limits;
use super::modes::Mode;
use super::streams::{Input, Output, Stream, read_line};
use crate::storage::Term;
use crate::system::files::{self, File};
use crate::values::notation::print_in_parts;

/// Channel numbers are taken modulo this.
pub(crate) const COUNT: u32 = 40;
/// A buffer is written out when it holds this many bytes.
const FULL: usize = 1 << 16;
/// The status that a shell shows for a process that SIGPIPE has ended.
const CLOSED_PIPE: u8 = 141;

/// Where a built-in reads or writes.
#[derive(Clone, Copy)]
pub(crate) enum Port {
    Input,
    Output(Stream),
    /// From 1 up to `COUNT`.
    File(u32),
}

#[derive(Default)]
pub(crate) struct Channels {
    pub(crate) input: Input,
    pub(crate) output: Output,
    pub(crate) errors: Output,
    pub(crate) denies_files: bool,
    /// For a run with no effects: the files that it has meant to write. It may read any other.
    pub(crate) withheld: Option<Vec<PathBuf>>,
    /// By channel number; empty until a file is used.
    files: Vec<Option<Channel>>,
}

/// The same between calls, if the host has given it no reader or writer. It is `Send`.
pub(crate) struct SentChannels {
    input: Option<Cursor<Vec<u8>>>,
    captured: [Option<Vec<u8>>; 2],
    denies_files: bool,
    files: Vec<Option<Channel>>,
}

impl From<SentChannels> for Channels {
    fn from(SentChannels { input, captured, denies_files, files }: SentChannels) -> Channels {
        let [output, errors] = captured.map(Output::from_captured);
        Channels {
            input: Input::from_text(input),
            output,
            errors,
            denies_files,
            files,
            ..Channels::default()
        }
    }
}

struct Channel {
    path: PathBuf,
    file: BufReader<File>,
    mode: Mode,
    unwritten: Vec<u8>,
}

/// The system's text for an error, as C's `strerror` gives it.
pub(crate) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

pub(crate) fn file_error(action: &str, path: &Path, error: &io::Error) -> Error {
    let message = format!("cannot {action} {}: {}", path.display(), describe(error));
    Error::other(message).of_kind(ErrorKind::Io)
}

pub(crate) fn denied(what: &str) -> Error {
    Error::other(format!("{what} is switched off for this call")).of_kind(ErrorKind::Denied)
}

/// Where printed text gathers before it is written.
trait Buffered {
    fn unwritten(&mut self) -> &mut Vec<u8>;
    fn flush(&mut self) -> Result<(), Error>;

    /// An expression that shares its parts may print as far more text than memory holds.
    fn print(&mut self, terms: &[Term], line_feed: bool) -> Result<(), Error> {
        let mut printing = print_in_parts(terms);
        while printing.fill(self.unwritten(), FULL) {
            self.flush()?;
            limits::poll(None)?;
        }
        if line_feed {
            self.unwritten().push(b'\n');
        }
        if self.unwritten().len() >= FULL { self.flush() } else { Ok(()) }
    }
}

impl Buffered for Channel {
    fn unwritten(&mut self) -> &mut Vec<u8> {
        &mut self.unwritten
    }

    fn flush(&mut self) -> Result<(), Error> {
        let written = self.file.get_mut().write_all(&self.unwritten);
        self.unwritten.clear();
        written.map_err(|error| file_error("write to", &self.path, &error))
    }
}

impl Buffered for (&mut Output, Stream) {
    fn unwritten(&mut self) -> &mut Vec<u8> {
        &mut self.0.unwritten
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.0.flush(self.1).map_err(|error| {
            let name = match (self.0.is_standard(), self.1) {
                // As in `program | head`, where a message would be noise.
                _ if self.0.is_of_program && error.kind() == io::ErrorKind::BrokenPipe => {
                    return Error::exit(CLOSED_PIPE);
                }
                (true, Stream::Output) => "standard output",
                (true, Stream::Errors) => "standard error",
                (false, Stream::Output) => "the output",
                (false, Stream::Errors) => "the error output",
            };
            file_error("write to", Path::new(name), &error)
        })
    }
}

impl Channels {
    /// Those of a whole program, which a closed pipe ends with no message.
    pub(crate) fn of_program() -> Channels {
        let (output, errors) = (Output::of_program(), Output::of_program());
        Channels { output, errors, ..Channels::default() }
    }

    pub(crate) fn take_to_send(&mut self) -> Option<SentChannels> {
        if self.input.is_of_host() || self.output.is_of_host() || self.errors.is_of_host() {
            return None;
        }
        let Channels { input, output, errors, denies_files, files, .. } = std::mem::take(self);
        let captured = [output, errors].map(Output::into_captured);
        Some(SentChannels { input: input.into_text(), captured, denies_files, files })
    }

    /// Writes the runtime's own words where channel 0 does.
    pub(crate) fn write_error_text(&mut self, text: &str) -> Result<(), Error> {
        self.flush_stdout()?;
        self.errors.unwritten.extend(text.as_bytes());
        (&mut self.errors, Stream::Errors).flush()
    }

    fn flush_stdout(&mut self) -> Result<(), Error> {
        (&mut self.output, Stream::Output).flush()
    }

    /// Writes out every buffer, even after one has failed.
    pub(crate) fn flush(&mut self) -> Result<(), Error> {
        let files = self.files.iter_mut().flatten().map(Channel::flush);
        let files = files.reduce(Result::and).unwrap_or(Ok(()));
        files.and(self.flush_stdout())
    }

    pub(crate) fn require_files(&mut self) -> Result<(), Error> {
        if self.denies_files { Err(denied("the file system")) } else { Ok(()) }
    }

    pub(crate) fn close(&mut self, number: u32) -> Result<(), Error> {
        let channel = self.files.get_mut(number as usize).and_then(Option::take);
        channel.map_or(Ok(()), |mut channel| channel.flush())
    }

    /// An empty `path` means the channel's default file.
    pub(crate) fn open(&mut self, number: u32, mode: Mode, path: PathBuf) -> Result<(), Error> {
        let path = match &mut self.withheld {
            Some(withheld) if !mode.reads() => {
                withheld.push(path);
                "/dev/null".into()
            }
            Some(withheld) if !mode.writes() && path.is_file() && !withheld.contains(&path) => path,
            _ => self.require_files().map(|()| path)?,
        };
        self.close(number)?;
        let path =
            if path.as_os_str().is_empty() { format!("REFAL{number}.DAT").into() } else { path };
        let file =
            files::open(&path, mode.access()).map_err(|error| file_error("open", &path, &error))?;
        self.files.resize_with(COUNT as usize, || None);
        let file = BufReader::new(file);
        self.files[number as usize] = Some(Channel { path, file, mode, unwritten: Vec::new() });
        Ok(())
    }

    pub(crate) fn is_open(&self, number: u32) -> bool {
        matches!(self.files.get(number as usize), Some(Some(_)))
    }

    fn file(&mut self, number: u32, default: Mode) -> Result<&mut Channel, Error> {
        if self.withheld.is_none() {
            self.require_files()?;
        }
        if !self.is_open(number) {
            self.open(number, default, PathBuf::new())?;
        }
        Ok(self.files[number as usize].as_mut().expect("it is open"))
    }

    pub(crate) fn write(&mut self, to: Port, terms: &[Term], line_feed: bool) -> Result<(), Error> {
        match to {
            Port::Output(Stream::Output) => {
                (&mut self.output, Stream::Output).print(terms, line_feed)?;
                if self.output.wants_each_line() { self.flush_stdout() } else { Ok(()) }
            }
            Port::Output(Stream::Errors) => {
                // Both streams may go to one place, where they must stay in order.
                self.flush_stdout()?;
                let mut errors = (&mut self.errors, Stream::Errors);
                errors.print(terms, line_feed).and_then(|()| errors.flush())
            }
            Port::File(number) => self.write_file(number, terms, line_feed),
            Port::Input => Ok(()),
        }
    }

    fn write_file(&mut self, number: u32, terms: &[Term], line_feed: bool) -> Result<(), Error> {
        let channel = self.file(number, Mode::WRITE)?;
        if !channel.mode.writes() {
            return Ok(());
        }
        if !channel.file.buffer().is_empty() {
            // Seeking drops what was read ahead, so that the write lands after what was got.
            let position = channel.file.stream_position();
            let sought =
                position.and_then(|position| channel.file.seek(io::SeekFrom::Start(position)));
            sought.map_err(|error| file_error("write to", &channel.path, &error))?;
        }
        channel.print(terms, line_feed)
    }

    /// Appends at most `most` bytes of the line, with its line feed, and says how many.
    pub(crate) fn read_line(
        &mut self,
        from: Port,
        line: &mut Vec<u8>,
        most: usize,
    ) -> Result<usize, Error> {
        match from {
            Port::Input => {
                if !self.input.line_is_ready {
                    // Whoever is to type the line must see the prompt.
                    self.flush_stdout()?;
                }
                let read = self.input.read_line(line, most);
                read.map_err(|error| file_error("read", Path::new("standard input"), &error))
            }
            Port::File(number) => {
                let channel = self.file(number, Mode::READ)?;
                if !channel.mode.reads() {
                    return Ok(0);
                }
                channel.flush()?;
                let read = read_line(&mut channel.file, line, most);
                read.map_err(|error| file_error("read", &channel.path, &error))
            }
            Port::Output(_) => Ok(0),
        }
    }
}

//! The standard streams and the numbered files of a run, with their buffers.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use crate::notation::print;
use crate::{Error, Term};

/// Channel numbers are taken modulo this.
pub(super) const COUNT: u32 = 40;
/// A buffer is written out when it holds this many bytes.
const FULL: usize = 1 << 16;

#[derive(Default)]
pub(crate) struct Channels {
    stdout: Vec<u8>,
    capturing: bool,
    /// Whether standard output is a terminal, which gets each line at once.
    interactive: Option<bool>,
    /// Whether the next line of standard input has arrived, so that reading it cannot wait.
    line_is_ready: bool,
    /// By channel number; empty until a file is used.
    files: Vec<Option<Channel>>,
}

struct Channel {
    path: PathBuf,
    file: BufReader<File>,
    mode: Mode,
    unwritten: Vec<u8>,
}

/// A mode of C's `fopen`.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    letter: u8,
    update: bool,
}

impl Mode {
    const READ: Mode = Mode { letter: b'r', update: false };
    const WRITE: Mode = Mode { letter: b'w', update: false };

    pub(super) fn parse(text: &[u8]) -> Option<Mode> {
        let (&letter, flags) = text.split_first()?;
        b"rwa".contains(&letter).then(|| Mode { letter, update: flags.contains(&b'+') })
    }

    fn reads(self) -> bool {
        self.letter == b'r' || self.update
    }

    fn writes(self) -> bool {
        self.letter != b'r' || self.update
    }
}

/// The system's text for an error, as C's `strerror` gives it.
pub(super) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

pub(super) fn file_error(action: &str, path: &Path, error: &io::Error) -> Error {
    Error::other(format!("cannot {action} {}: {}", path.display(), describe(error)))
}

fn stream_error(stream: &str, error: &io::Error) -> Error {
    match error.kind() {
        // The reader has all that it wants, as in `program | head`.
        io::ErrorKind::BrokenPipe => Error::exit(0),
        _ => file_error("write to", Path::new(stream), error),
    }
}

impl Channel {
    fn flush(&mut self) -> Result<(), Error> {
        let written = self.file.get_mut().write_all(&self.unwritten);
        self.unwritten.clear();
        written.map_err(|error| file_error("write to", &self.path, &error))
    }
}

fn print_line(terms: &[Term], line_feed: bool, out: &mut Vec<u8>) {
    print(terms, out);
    if line_feed {
        out.push(b'\n');
    }
}

impl Channels {
    pub(crate) fn capture(&mut self) {
        self.capturing = true;
    }

    pub(crate) fn captured(&self) -> &[u8] {
        &self.stdout
    }

    fn flush_stdout(&mut self) -> Result<(), Error> {
        if self.capturing || self.stdout.is_empty() {
            return Ok(());
        }
        let mut stream = io::stdout().lock();
        let written = stream.write_all(&self.stdout).and_then(|()| stream.flush());
        self.stdout.clear();
        written.map_err(|error| stream_error("standard output", &error))
    }

    /// Writes out every buffer, even after one has failed.
    pub(crate) fn flush(&mut self) -> Result<(), Error> {
        let files = self.files.iter_mut().flatten().map(Channel::flush);
        let files = files.reduce(Result::and).unwrap_or(Ok(()));
        files.and(self.flush_stdout())
    }

    pub(super) fn print(&mut self, terms: &[Term]) -> Result<(), Error> {
        print_line(terms, true, &mut self.stdout);
        let interactive = *self.interactive.get_or_insert_with(|| io::stdout().is_terminal());
        if interactive || self.stdout.len() >= FULL { self.flush_stdout() } else { Ok(()) }
    }

    pub(super) fn close(&mut self, number: u32) -> Result<(), Error> {
        let channel = self.files.get_mut(number as usize).and_then(Option::take);
        channel.map_or(Ok(()), |mut channel| channel.flush())
    }

    /// An empty `path` means the channel's default file.
    pub(super) fn open(&mut self, number: u32, mode: Mode, path: PathBuf) -> Result<(), Error> {
        self.close(number)?;
        let path =
            if path.as_os_str().is_empty() { format!("REFAL{number}.DAT").into() } else { path };
        let file = OpenOptions::new()
            .read(mode.reads())
            .write(mode.writes())
            .create(mode.letter != b'r')
            .truncate(mode.letter == b'w')
            .append(mode.letter == b'a')
            .open(&path)
            .map_err(|error| file_error("open", &path, &error))?;
        self.files.resize_with(COUNT as usize, || None);
        let file = BufReader::new(file);
        self.files[number as usize] = Some(Channel { path, file, mode, unwritten: Vec::new() });
        Ok(())
    }

    fn file(&mut self, number: u32, default: Mode) -> Result<&mut Channel, Error> {
        if !matches!(self.files.get(number as usize), Some(Some(_))) {
            self.open(number, default, PathBuf::new())?;
        }
        Ok(self.files[number as usize].as_mut().expect("it is open"))
    }

    pub(super) fn write(
        &mut self,
        number: u32,
        terms: &[Term],
        line_feed: bool,
    ) -> Result<(), Error> {
        if number == 0 {
            // Both streams may go to one place, where they must stay in order.
            self.flush_stdout()?;
            let mut text = Vec::new();
            print_line(terms, line_feed, &mut text);
            return io::stderr()
                .write_all(&text)
                .map_err(|error| stream_error("standard error", &error));
        }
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
        print_line(terms, line_feed, &mut channel.unwritten);
        if channel.unwritten.len() >= FULL { channel.flush() } else { Ok(()) }
    }

    /// The next line with its line feed, if it has one.
    pub(super) fn read_line(&mut self, number: u32) -> Result<Vec<u8>, Error> {
        let mut line = Vec::new();
        if number == 0 {
            if !self.line_is_ready {
                // Whoever is to type the line must see the prompt.
                self.flush_stdout()?;
            }
            let read = self.read_stdin(&mut line);
            read.map_err(|error| file_error("read", Path::new("standard input"), &error))?;
            return Ok(line);
        }
        let channel = self.file(number, Mode::READ)?;
        if channel.mode.reads() {
            channel.flush()?;
            let read = channel.file.read_until(b'\n', &mut line);
            read.map_err(|error| file_error("read", &channel.path, &error))?;
        }
        Ok(line)
    }

    fn read_stdin(&mut self, line: &mut Vec<u8>) -> io::Result<()> {
        let mut stdin = io::stdin().lock();
        let line_feeds = stdin.fill_buf()?.iter().filter(|&&byte| byte == b'\n').take(2).count();
        self.line_is_ready = line_feeds == 2;
        stdin.read_until(b'\n', line).map(drop)
    }
}

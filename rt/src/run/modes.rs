//! The modes of `Open`, which are those of C's `fopen`.

use crate::storage::Term::{self, Br, Sym};
use crate::system::access::Access;
use crate::values::text::text_of;
use crate::values::vocabulary::name_of;

#[derive(Clone, Copy)]
pub(crate) struct Mode {
    letter: u8,
    update: bool,
    /// The file must not exist yet.
    exclusive: bool,
}

impl Mode {
    pub(crate) const READ: Mode = Mode { letter: b'r', update: false, exclusive: false };
    pub(crate) const WRITE: Mode = Mode { letter: b'w', ..Mode::READ };

    /// One letter in either case, or a mode as a word or as characters in parentheses.
    pub(crate) fn of(term: &Term) -> Option<Mode> {
        match term {
            Sym(symbol) => match symbol.ascii() {
                Some(letter) => Mode::parse(&[letter.to_ascii_lowercase()]),
                None => Mode::parse(name_of(*symbol)),
            },
            Br(text) => Mode::parse(&text_of(text)?),
        }
    }

    /// C skips the letters that it does not know, so that `rw` only reads. Here they are refused.
    fn parse(text: &[u8]) -> Option<Mode> {
        let (&letter, flags) = match text {
            b"read" | b"write" | b"append" => text[..1].split_first()?,
            _ => text.split_first()?,
        };
        let known: &[u8] = match letter {
            b'r' => b"+btecm",
            b'w' | b'a' => b"+btecmx",
            _ => return None,
        };
        let mode = Mode { letter, update: flags.contains(&b'+'), exclusive: flags.contains(&b'x') };
        flags.iter().all(|flag| known.contains(flag)).then_some(mode)
    }

    pub(crate) fn reads(self) -> bool {
        self.letter == b'r' || self.update
    }

    pub(crate) fn writes(self) -> bool {
        self.letter != b'r' || self.update
    }

    pub(crate) fn access(self) -> Access {
        Access {
            read: self.reads(),
            write: self.writes(),
            append: self.letter == b'a',
            create: self.letter != b'r',
            create_new: self.exclusive,
            truncate: self.letter == b'w',
        }
    }
}

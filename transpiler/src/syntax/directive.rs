//! Directives: the lines `*$NAME value;`, which are comments to other implementations.
//!
//! Each is parsed here, once. One that is unknown or malformed is a node as well, and the stage
//! that would have used it says so, if it matters there.

use std::ops::Range;

use refal_rt::Symbol;
use refal_rt::compiler::is_name_byte;
use refal_rt::generated::Chars;

pub use super::signature::FieldOrder;
use super::signature::{self, Declaration};
use super::tokens::{Lexer, Token};
use super::types;
use crate::source::Span;
use crate::source::diagnostic::Problem;

#[derive(Clone)]
pub struct Directive {
    pub span: Span,
    pub meaning: Meaning,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    /// `None` if it names nothing.
    From(Option<Import>),
    Chars(Result<Chars, Malformed>),
    /// From here on an extension is an error.
    Classic,
    Extended,
    /// `optimize` wrote this module, so its calls have moved into conditions and out of them.
    Residual,
    /// The names of warnings to leave out.
    Allow(Vec<String>),
    /// The same, for the code that follows.
    AllowHere(Vec<String>),
    /// Its places are counted from the start of the directive.
    Type(Result<types::Declaration, types::Mistake>),
    /// Most runs have no use for it, so `test::parse` reads its text only on demand.
    Test,
    Control(Result<Control, Malformed>),
    Idle(Idle),
    Signature(Result<Declaration, Malformed>),
    Native(Result<Declaration, Malformed>),
    /// The paths of Rust files.
    Types(Result<Vec<String>, Malformed>),
    Fields(Result<FieldOrder, Malformed>),
    /// `*$ NAME`, which the blank makes a comment.
    Detached(Keyword),
    /// The name of one that is for another tool, or is misspelt.
    Unknown(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Import {
    /// The first word.
    pub name: String,
    /// All the words, since a file's name may hold blanks and be in any code page.
    pub words: Vec<u8>,
    /// Whether it is the module's own and has the usual form, so that a miss draws a warning.
    pub is_checked: bool,
    /// Whether something stands between `*$` and `FROM`.
    pub is_detached: bool,
}

/// What a module tells the supercompiler. The names are SCP4's.
#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    Strategy {
        is_applicative: bool,
    },
    Transient(bool),
    Simplify(bool),
    MatchingForRepeatedSpecialization,
    PutInHistory(Vec<String>),
    GoAhead(Vec<String>),
    Executable(Vec<String>),
    CallDepth(usize),
    Length(usize),
    Depth(usize),
    /// This and the next are no lines of the module: they come with a task that it hosts.
    Basic {
        function: String,
        arg: Vec<Parameterised>,
    },
    Subtype {
        function: String,
        variable: String,
        level: usize,
    },
}

/// A control of SCP4 that has no effect here, whatever its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Idle {
    pub name: &'static str,
    pub why: &'static str,
}

const IDLE: [Idle; 2] = [
    Idle {
        name: "MST_FROM_ENTRY",
        why: "without `--task` the entry functions are the tasks already",
    },
    Idle { name: "VERSION", why: "it names a version of SCP4" },
];

/// A term in the argument of a basic configuration.
#[derive(Clone, Debug, PartialEq)]
pub enum Parameterised {
    Symbol(Symbol),
    /// With its type, as in `e.X`.
    Variable(String),
    Parens(Vec<Parameterised>),
    /// The value of a call.
    Unknown,
}

/// Why the value of a directive cannot be read.
#[derive(Clone, Debug, PartialEq)]
pub struct Malformed {
    cause: String,
    hint: String,
}

macro_rules! keywords {
    ($($keyword:ident $name:literal)*) => {
        /// The name of a known directive.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword { $($keyword,)* }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$keyword,)*];

            pub fn name(self) -> &'static str {
                match self { $(Keyword::$keyword => $name,)* }
            }
        }
    };
}

keywords! {
    Allow "ALLOW"
    AllowHere "ALLOW_HERE"
    CallDepth "CALL_DEPTH"
    Chars "CHARS"
    Classic "CLASSIC"
    Depth "DEPTH"
    Executable "EXECUTABLE"
    Extended "EXTENDED"
    Fields "FIELDS"
    From "FROM"
    GoAhead "GO_AHEAD"
    Length "LENGTH"
    Matching "MATCHING"
    Native "NATIVE"
    PutInHistory "PUT_IN_HISTORY"
    Residual "RESIDUAL"
    Signature "SIGNATURE"
    Simplify "SIMPLIFY"
    Strategy "STRATEGY"
    Test "TEST"
    Transient "TRANSIENT"
    Type "TYPE"
    Types "TYPES"
}

const SEPARATORS: [char; 4] = [' ', '\t', '\r', ';'];

/// Reads the directive that `text` begins with, and says how long it is.
pub fn parse(text: &[u8]) -> (Meaning, usize) {
    let mut length = text.iter().take_while(|byte| **byte != b'\n').count();
    if let Some(rest) = text[2..].strip_prefix(Keyword::Test.name().as_bytes())
        && !rest.first().copied().is_some_and(is_name_byte)
    {
        return (Meaning::Test, TestText::read(text).map_or(length, |it| it.length));
    }
    let meaning = parse_line(&text[2..length], &mut || {
        let (declaration, end) = types::parse(text, 2 + Keyword::Type.name().len());
        length = end;
        Meaning::Type(declaration)
    });
    (meaning, length)
}

/// The text of a `*$TEST`. Places are counted from the start of the directive.
pub struct TestText {
    /// What comes before its semicolon, with blanks for its keyword, its comments and the `*` of
    /// each further line.
    pub code: Vec<u8>,
    pub tokens: Vec<(Token, Range<usize>)>,
    /// Up to the end of the line that has its semicolon.
    pub length: usize,
}

impl TestText {
    /// It goes on over comment lines, up to a semicolon outside braces. `None` if there is none.
    pub fn read(text: &[u8]) -> Option<TestText> {
        let mut code = vec![b' '; 2 + Keyword::Test.name().len()];
        let (mut tokens, mut problems, mut braces) = (Vec::new(), Vec::new(), 0_usize);
        loop {
            let at = code.len();
            let length = at + text[at..].iter().take_while(|byte| **byte != b'\n').count();
            let mut lexer = Lexer { at, ..Lexer::new(&text[..length], &mut problems) };
            loop {
                lexer.take_while(|byte| byte.is_ascii_whitespace());
                let (start, rest) = (lexer.at, lexer.rest());
                code.resize(start, b' ');
                match rest {
                    [] => break,
                    [b';', ..] if braces == 0 => return Some(TestText { code, tokens, length }),
                    [b'/', b'*', inside @ ..] => {
                        let length = inside.windows(2).position(|pair| pair == b"*/");
                        lexer.at += length.map_or(rest.len(), |length| length + 4);
                        continue;
                    }
                    [b'{', ..] => braces += 1,
                    [b'}', ..] => braces = braces.saturating_sub(1),
                    _ => {}
                }
                tokens.push((lexer.token_or_invalid(), start..lexer.at));
                code.extend(&text[start..lexer.at]);
            }
            match text[length..] {
                [b'\n', b'*', ref rest @ ..] if !rest.starts_with(b"$") => code.extend(b"\n "),
                _ => return None,
            }
        }
    }
}

/// `bytes` are those of the line after its `*$`. A type goes on over further lines.
fn parse_line(bytes: &[u8], read_type: &mut dyn FnMut() -> Meaning) -> Meaning {
    use Keyword as K;
    let line = String::from_utf8_lossy(bytes);
    let (name, rest) = line.split_at(line.find(SEPARATORS).unwrap_or(line.len()));
    if let Some(idle) = IDLE.into_iter().find(|idle| idle.name == name) {
        return Meaning::Idle(idle);
    }
    let mut words = line.split(SEPARATORS).filter(|word| !word.is_empty());
    let keyword = match words.next().and_then(Keyword::named) {
        Some(keyword @ (K::From | K::Chars)) => keyword,
        Some(keyword) if !name.is_empty() => keyword,
        Some(keyword) if !rest.trim_start().starts_with(';') => return Meaning::Detached(keyword),
        _ => return Meaning::Unknown(name.into()),
    };
    let value = rest.trim().trim_end_matches(';').trim_end();
    // After a control, whatever follows the semicolon is a comment.
    let setting = value.split(';').next().unwrap_or_default().trim();
    let is_second = |choices| keyword.choice(setting, choices).map(|place| place == 1);
    let malformed = |hint: &'static str| {
        move |cause| Malformed {
            cause: format!("`*${name}` cannot be read: {cause}"),
            hint: hint.into(),
        }
    };
    match keyword {
        K::From => Meaning::From(words.next().map(|name| import(name, bytes))),
        K::Chars => Meaning::Chars(chars(words.next())),
        K::Classic => Meaning::Classic,
        K::Extended => Meaning::Extended,
        K::Residual => Meaning::Residual,
        K::Allow => Meaning::Allow(list(value)),
        K::AllowHere => Meaning::AllowHere(list(value.split(';').next().unwrap_or_default())),
        K::Type => read_type(),
        K::Test => Meaning::Test,
        K::Signature => {
            Meaning::Signature(signature::entry(value).map_err(malformed(signature::ENTRY_FORM)))
        }
        K::Native => {
            Meaning::Native(signature::native(value).map_err(malformed(signature::NATIVE_FORM)))
        }
        K::Types => {
            Meaning::Types(signature::files(value).map_err(malformed(signature::TYPES_FORM)))
        }
        K::Fields => Meaning::Fields(
            signature::field_order(value).map_err(malformed(signature::FIELDS_FORM)),
        ),
        K::Strategy => Meaning::Control(
            is_second(&["Lazy", "Applicative"]).map(|it| Control::Strategy { is_applicative: it }),
        ),
        K::Transient => Meaning::Control(is_second(&["No", "Yes"]).map(Control::Transient)),
        K::Simplify => Meaning::Control(is_second(&["Yes", "No"]).map(|no| Control::Simplify(!no))),
        K::Matching => Meaning::Control(
            (keyword.choice(setting, &["ForRepeatedSpecialization"]))
                .map(|_| Control::MatchingForRepeatedSpecialization),
        ),
        K::PutInHistory => Meaning::Control(Ok(Control::PutInHistory(list(setting)))),
        K::GoAhead => Meaning::Control(Ok(Control::GoAhead(list(setting)))),
        K::Executable => Meaning::Control(Ok(Control::Executable(list(setting)))),
        K::CallDepth => Meaning::Control(keyword.number(setting).map(Control::CallDepth)),
        K::Length => Meaning::Control(keyword.number(setting).map(Control::Length)),
        K::Depth => Meaning::Control(keyword.number(setting).map(Control::Depth)),
    }
}

fn list(value: &str) -> Vec<String> {
    value.split([',', ' ', '\t']).filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

fn chars(word: Option<&str>) -> Result<Chars, Malformed> {
    match word {
        Some("Bytes") => Ok(Chars::Bytes),
        Some("Unicode") => Ok(Chars::Unicode),
        _ => Err(Malformed {
            cause: "unknown kind of characters".into(),
            hint: "write `*$CHARS Bytes;` or `*$CHARS Unicode;`".into(),
        }),
    }
}

fn import(name: &str, line: &[u8]) -> Import {
    let before_semicolon = line.split(|&byte| byte == b';').next().unwrap_or_default();
    let keyword = Keyword::From.name().as_bytes();
    let plain = Import { is_detached: !line.starts_with(keyword), ..Import::unchecked(name) };
    match before_semicolon.trim_ascii().strip_prefix(keyword) {
        Some(words @ [b' ' | b'\t', ..]) => {
            Import { words: words.trim_ascii().into(), is_checked: true, ..plain }
        }
        _ => plain,
    }
}

impl Import {
    pub fn unchecked(name: &str) -> Import {
        Import { name: name.into(), words: name.into(), is_checked: false, is_detached: false }
    }
}

impl Malformed {
    pub fn at(&self, span: Span) -> Problem {
        Problem::new(span, &self.cause).hint(&self.hint)
    }
}

impl Keyword {
    fn named(name: &str) -> Option<Keyword> {
        Keyword::ALL.iter().copied().find(|keyword| keyword.name() == name)
    }

    /// A control never changes what a program means, so one that makes no sense is only ignored.
    pub fn is_ignored(self, why: &str) -> String {
        format!("`*${}` is ignored: {why}", self.name())
    }

    /// The place of `value` among the `choices`.
    fn choice(self, value: &str, choices: &[&str]) -> Result<usize, Malformed> {
        choices.iter().position(|choice| *choice == value).ok_or_else(|| {
            let forms = choices.iter().map(|choice| format!("`*${} {choice};`", self.name()));
            let hint = format!("write {}", forms.collect::<Vec<_>>().join(" or "));
            Malformed { cause: self.is_ignored("its value is not known"), hint }
        })
    }

    fn number(self, value: &str) -> Result<usize, Malformed> {
        value.parse().map_err(|_| Malformed {
            cause: self.is_ignored("it takes a number"),
            hint: format!("write it like `*${} 3;`", self.name()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &[u8]) -> Meaning {
        super::parse(&[b"*$", line].concat()).0
    }

    #[test]
    fn values_are_typed() {
        assert_eq!(parse(b"CHARS Unicode;"), Meaning::Chars(Ok(Chars::Unicode)));
        assert_eq!(parse(b"DEPTH 3; or so"), Meaning::Control(Ok(Control::Depth(3))));
        assert_eq!(parse(b"SIMPLIFY No;"), Meaning::Control(Ok(Control::Simplify(false))));
        assert_eq!(parse(b"ALLOW a, b;"), Meaning::Allow(vec!["a".into(), "b".into()]));
    }

    #[test]
    fn an_import_keeps_the_bytes_of_its_words() {
        let Meaning::From(Some(import)) = parse(b"FROM my \xe4ib; comment") else { panic!() };
        assert_eq!((&*import.name, &*import.words), ("my", &b"my \xe4ib"[..]));
        assert_eq!(parse(b"FROM;"), Meaning::From(None));
    }

    #[test]
    fn mistakes_are_nodes_too() {
        let Meaning::Control(Err(malformed)) = parse(b"STRATEGY Eager;") else { panic!() };
        assert_eq!(malformed.hint, "write `*$STRATEGY Lazy;` or `*$STRATEGY Applicative;`");
        assert_eq!(parse(b" ALLOW a;"), Meaning::Detached(Keyword::Allow));
        assert_eq!(parse(b"ENTRY Go {"), Meaning::Unknown("ENTRY".into()));
    }
}

//! Reads the manual out of comments.
//!
//! A run of comment lines that begins with a function's `*$TYPE` describes that function. In it, an
//! example begins with `<` for a line of input, or with `>` for an expression, and what follows is
//! what the evaluator shows. A file's first run describes the module, and `*# Title` begins a topic.

use std::sync::LazyLock;

use crate::load::standard::{FILES, modules};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    BuiltIn,
    Standard,
    /// The library of another implementation.
    Foreign,
}

/// A module, or a group of built-ins.
pub struct Topic {
    pub name: &'static str,
    pub kind: Kind,
    pub about: Vec<&'static str>,
    /// Each as `t.Name ::= ...`
    pub types: Vec<String>,
    pub functions: Vec<Entry>,
}

pub struct Entry {
    pub name: &'static str,
    /// As `<Name ...> == ...`
    pub format: &'static str,
    pub about: Vec<&'static str>,
    pub example: Vec<&'static str>,
}

pub static TOPICS: LazyLock<Vec<Topic>> = LazyLock::new(|| {
    let builtins = include_str!("../../../../lib/manual/builtins.txt").split("*# ").skip(1);
    let builtins = builtins.filter_map(|topic| topic.split_once('\n'));
    let foreign = [
        ("LibraryEx", include_str!("../../../../lib/manual/LibraryEx.txt")),
        ("reflib", include_str!("../../../../lib/manual/reflib.txt")),
    ];
    (builtins.map(|(name, text)| Topic::read(name, Kind::BuiltIn, text)))
        .chain(modules().iter().map(|it| Topic::read(it.name, Kind::Standard, it.text)))
        .chain(foreign.map(|(name, text)| Topic::read(name, Kind::Foreign, text)))
        .collect()
});

/// The types that several modules use.
pub static COMMON_TYPES: LazyLock<Vec<String>> =
    LazyLock::new(|| Topic::read("", Kind::Standard, FILES[modules().len()].text).types);

fn is_prose(line: &&str) -> bool {
    line.starts_with('*') && !line.starts_with("*$")
}

fn without_star(line: &str) -> &str {
    line.get(2..).unwrap_or_default()
}

impl Topic {
    fn read(name: &'static str, kind: Kind, text: &'static str) -> Topic {
        let mut lines = text.lines();
        let about = lines.clone().take_while(is_prose).map(without_star).collect();
        let (mut types, mut functions) = (Vec::new(), Vec::new());
        while let Some(line) = lines.next() {
            let Some(declared) = line.strip_prefix("*$TYPE ") else { continue };
            let mut later = Vec::from_iter(lines.clone().take_while(is_prose).map(without_star));
            if let Some(call) = declared.strip_prefix('<') {
                let name = call.split([' ', '>']).next().unwrap_or(call);
                let start = later.iter().position(|line| line.starts_with(['<', '>']));
                let example = later.split_off(start.unwrap_or(later.len()));
                let format = declared.trim_end_matches([';', ' ']);
                let format = format.strip_suffix(" ==").unwrap_or(format);
                functions.push(Entry { name, format, about: later, example });
            } else {
                later.insert(0, declared);
                types.push(later.join("\n").trim_end_matches(';').to_owned());
            }
        }
        Topic { name, kind, about, types, functions }
    }
}

//! The one place where Refal names become Rust names.

use std::fmt::{self, Display};

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt};
use rustc_hash::{FxHashMap, FxHashSet};

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// The keywords that `r#` does not help with.
const PATH_KEYWORDS: &[&str] = &["self", "Self", "super", "crate"];

/// An identifier. It is written with `r#` if it is a keyword.
#[derive(Clone, Debug, PartialEq)]
pub struct Name(String);

impl Name {
    pub fn new(name: impl Into<String>) -> Name {
        Name(name.into())
    }

    /// Without any `r#`.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn ident(&self) -> Ident {
        let new = if KEYWORDS.contains(&self.as_str()) { Ident::new_raw } else { Ident::new };
        new(&self.0, Span::call_site())
    }
}

impl ToTokens for Name {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.append(self.ident());
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ident().fmt(f)
    }
}

#[derive(Clone, Copy)]
pub enum Case {
    /// Modules, functions and variables.
    Snake,
    /// Constants.
    Shouting,
    /// Types and variants.
    Camel,
}

/// `name` as a Rust identifier. `prefix` comes first where the name alone would not be one.
pub fn cased(name: &str, case: Case, prefix: &str) -> String {
    let ascii = name.replace(|c: char| !c.is_ascii_alphanumeric(), " ");
    let starts_well = ascii.trim_start().starts_with(|c: char| c.is_ascii_alphabetic());
    let words = if starts_well { ascii } else { format!("{prefix} {ascii}") };
    let cased = match case {
        Case::Snake => words.to_snake_case(),
        Case::Shouting => words.to_shouty_snake_case(),
        Case::Camel => words.to_upper_camel_case(),
    };
    if PATH_KEYWORDS.contains(&&*cased) { cased + "0" } else { cased }
}

/// `name` as that of a Cargo package, which other crates can depend on.
pub fn package_name(name: &str) -> String {
    let is_fit = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c));
    let name =
        if is_fit { name.into() } else { cased(name, Case::Snake, "module").replace('_', "-") };
    // Those of the standard library, of Cargo's own folders, and of the dependencies.
    let taken = "alloc core std test proc-macro build deps examples incremental refal-rt serde";
    let mut taken = taken.split(' ').chain(KEYWORDS.iter().chain(PATH_KEYWORDS).copied());
    if taken.any(|taken| taken == name.replace('_', "-")) { name + "-refal" } else { name }
}

/// The `count`th name to try for `base`, from 1.
pub fn numbered(base: &str, count: usize) -> String {
    let is_camel = base.starts_with(char::is_uppercase) && base.contains(char::is_lowercase);
    match count {
        1 => base.to_owned(),
        _ if is_camel => format!("{base}{count}"),
        _ => format!("{base}_{count}"),
    }
}

/// Names that must all differ.
#[derive(Default)]
pub struct Namespace {
    taken: FxHashSet<String>,
    /// How many names have been tried for each base.
    tried: FxHashMap<String, usize>,
    /// Whether even a name such as `F` is in camel case, and so may have no underscore.
    is_camel: bool,
}

impl Namespace {
    pub fn without<'a>(reserved: impl IntoIterator<Item = &'a str>) -> Namespace {
        Namespace {
            taken: reserved.into_iter().map(str::to_owned).collect(),
            ..Namespace::default()
        }
    }

    pub fn of_variants() -> Namespace {
        Namespace { is_camel: true, ..Namespace::default() }
    }

    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned());
    }

    pub fn has(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub fn claim(&mut self, base: &str) -> Name {
        let tried = self.tried.entry(base.to_owned()).or_default();
        loop {
            *tried += 1;
            let mut name = numbered(base, *tried);
            name.retain(|c| c != '_' || !self.is_camel);
            if self.taken.insert(name.clone()) {
                return Name(name);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_takes_the_case_of_its_kind() {
        assert_eq!(cased("Parse-Term", Case::Snake, "function"), "parse_term");
        assert_eq!(cased("Parse-Term", Case::Camel, "function"), "ParseTerm");
        assert_eq!(cased("notFound", Case::Shouting, "word"), "NOT_FOUND");
        assert_eq!(cased("1", Case::Snake, "terms"), "terms_1");
        assert_eq!(cased("+é", Case::Shouting, "word"), "WORD");
    }

    #[test]
    fn a_keyword_is_raw_or_else_numbered() {
        let written = |name| Name::new(cased(name, Case::Snake, "function")).to_string();
        assert_eq!([written("Match"), written("Self")], ["r#match", "self0"]);
    }

    #[test]
    fn names_that_meet_are_numbered() {
        let mut space = Namespace::without(["out"]);
        let names = ["rest", "rest_2", "rest", "out"].map(|base| space.claim(base).0);
        assert_eq!(names, ["rest", "rest_2", "rest_3", "out_2"]);
        let mut variants = Namespace::of_variants();
        assert_eq!(["F", "F"].map(|base| variants.claim(base).0), ["F", "F2"]);
    }

    #[test]
    fn a_package_has_a_name_that_cargo_takes() {
        assert_eq!(
            ["My Rules", "to_do", "core"].map(package_name),
            ["my-rules", "to_do", "core-refal"]
        );
    }
}

//! The one place where Refal names become Rust names.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};
use refal_rt::compiler::Builtin;
use rustc_hash::{FxHashMap, FxHashSet};

use super::RustModule;

/// The runtime's function for each built-in that generated code calls by name.
pub const BUILTIN_FUNCTIONS: &[(Builtin, &str)] = {
    use Builtin::*;
    &[
        (Add, "add"),
        (Sub, "sub"),
        (Mul, "mul"),
        (Div, "div"),
        (Mod, "modulo"),
        (Divmod, "divmod"),
        (Compare, "compare"),
        (Numb, "numb"),
        (Symb, "symb"),
        (Type, "type_of"),
        (Lenw, "lenw"),
        (First, "first"),
        (Last, "last"),
        (Ord, "ord"),
        (Chr, "chr"),
        (Upper, "upper"),
        (Lower, "lower"),
        (Explode, "explode"),
        (ExplodeExt, "explode_ext"),
        (Implode, "implode"),
        (ImplodeExt, "implode_ext"),
        (Br, "br"),
        (Rp, "rp"),
        (Dg, "dg"),
        (Cp, "cp"),
        (Dgall, "dgall"),
        (Print, "print"),
        (Prout, "prout"),
        (Put, "put"),
        (Putout, "putout"),
        (Write, "write"),
        (Card, "card"),
        (Get, "get"),
        (Open, "open"),
        (Close, "close"),
        (Sysfun, "sysfun"),
        (DeSysfun, "de_sysfun"),
        (ExistFile, "exist_file"),
        (RemoveFile, "remove_file"),
        (GetCurrentDirectory, "get_current_directory"),
        (Arg, "argument"),
        (GetEnv, "get_env"),
        (System, "system"),
        (Exit, "exit"),
        (Step, "step"),
        (Time, "time"),
        (TimeElapsed, "time_elapsed"),
        (GetPid, "get_pid"),
        (GetPpid, "get_ppid"),
        (SizeOf, "size_of"),
        (Random, "random"),
        (RandomDigit, "random_digit"),
        (ListOfBuiltin, "list_of_builtin"),
        (Dn, "dn"),
        (UpPlan, "up_plan"),
        (EvMet, "ev_met"),
        (Freeze, "freeze"),
        (Freezer, "freezer"),
        (MuAt, "mu_at"),
        (Defer, "defer"),
        (DeferPlain, "defer_plain"),
        (Assemble, "assemble"),
    ]
};

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// The keywords that `r#` does not help with.
const PATH_KEYWORDS: &[&str] = &["self", "Self", "super", "crate"];

pub fn ident(name: &str) -> Ident {
    if KEYWORDS.contains(&name) {
        Ident::new_raw(name, Span::call_site())
    } else {
        Ident::new(name, Span::call_site())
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

impl RustModule {
    /// The name for the file with this stem, unless it is taken.
    pub fn name_for(stem: &str) -> String {
        cased(stem, Case::Snake, "module")
    }

    /// The same with the letters that are not ASCII, if Rust takes that for a name.
    pub fn unicode_name_for(stem: &str) -> Option<String> {
        let name = stem.to_snake_case();
        syn::parse_str::<Ident>(&name).is_ok().then_some(name)
    }
}

/// `name` as that of a Cargo package, which other crates can depend on.
pub fn package_name(name: &str) -> String {
    let is_fit = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c));
    let name = if is_fit { name.into() } else { RustModule::name_for(name).replace('_', "-") };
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

    pub fn claim(&mut self, base: &str) -> Ident {
        let tried = self.tried.entry(base.to_owned()).or_default();
        loop {
            *tried += 1;
            let mut name = numbered(base, *tried);
            name.retain(|c| c != '_' || !self.is_camel);
            if self.taken.insert(name.clone()) {
                return ident(&name);
            }
        }
    }
}

//! What a module says to the Rust around it: `*$SIGNATURE` gives an entry function Rust types, and
//! `*$NATIVE` binds an `$EXTERN` function to a Rust one.
//!
//! Types and paths are the text of Rust that has been parsed without error.

#[derive(Clone, Default)]
pub struct Interface {
    /// The comment at the top of the file.
    pub comment: String,
    pub entries: Vec<Declaration>,
    pub natives: Vec<Declaration>,
}

#[derive(Clone)]
pub struct Declaration {
    /// That of the Refal function.
    pub name: String,
    pub line: u32,
    /// An entry function always has one.
    pub signature: Option<Signature>,
    /// The Rust function, if a native one is not to be found by its name.
    pub path: Option<String>,
}

#[derive(Clone)]
pub struct Signature {
    /// Those of an entry function have names.
    pub params: Vec<(Option<String>, Value)>,
    pub result: Value,
}

#[derive(Clone)]
pub struct Value {
    /// The type, without a leading `&`.
    pub ty: String,
    /// For `&T`, the type that can hold what it refers to.
    pub owner: Option<String>,
    /// `..T`: it has no outer parentheses.
    pub is_spread: bool,
}

impl Interface {
    pub fn entry(&self, name: &str) -> Option<&Declaration> {
        self.entries.iter().find(|entry| entry.name == name)
    }

    pub fn native(&self, name: &str) -> Option<&Declaration> {
        self.natives.iter().find(|native| native.name == name)
    }
}

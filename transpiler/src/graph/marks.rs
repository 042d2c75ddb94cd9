//! How the values of Refal-5λ are made of classic terms. No other part of the compiler knows it.
//!
//! A function is a reserved symbol, which no text can make. A closure or named brackets are
//! parentheses that hold a mark, a function and their terms. A box is an entry of the store whose
//! key begins with a mark.

use std::hash::BuildHasher;

use refal_rt::Symbol;
use refal_rt::compiler::{BOX_MARK, function_symbol, shown_name};
pub use refal_rt::compiler::{Opaque, is_reserved};
use refal_rt::generated::word;
use rustc_hash::FxBuildHasher;

use super::node::{Item, Side, Step};
use super::variables::{Kind, Var, Vars};

/// A term of any stage.
pub trait AsSymbol {
    fn as_symbol(&self) -> Option<Symbol>;
}

/// Tells a module's functions from those of the same names in others. It depends only on the text.
#[derive(Clone, Copy)]
pub struct ModuleKey(pub u64);

/// All that goes into the symbol of a function that the compiler makes.
#[derive(Clone, Copy)]
pub struct MadeName<'a> {
    /// The function of the source that it comes from.
    pub source: &'a str,
    /// Its place among those that are nested in that one.
    pub number: Option<u32>,
    /// `None` if all modules are to have the same symbol.
    pub module: Option<ModuleKey>,
    pub is_twin: bool,
}

/// What parentheses with these contents are, if they are opaque, and their function and terms.
pub fn opened<T: AsSymbol>(contents: &[T]) -> Option<(Opaque, &[T])> {
    let (first, rest) = contents.split_first()?;
    Some((Opaque::marked_by(first.as_symbol()?)?, rest))
}

/// The symbols that the parentheses of an opaque term begin with.
pub fn start(opaque: Opaque, function: Symbol) -> [Symbol; 2] {
    [opaque.mark(), function]
}

/// The steps that hold if `term` is of that kind, and the variable for its function and terms.
pub fn contraction(opaque: Opaque, term: Var, vars: &mut Vars) -> (Vec<Step>, Var) {
    let [inner, mark, rest] = [Kind::Expr, Kind::Term, Kind::Expr].map(|kind| vars.fresh(kind));
    let take = Step::Take { side: Side::Left, from: inner, term: mark, rest };
    (vec![Step::Parens { term, inner }, take, Step::Is(mark, opaque.mark())], rest)
}

/// The key under which the store holds the contents of the box `function`.
pub fn box_key(function: Symbol) -> [Symbol; 2] {
    [BOX_MARK, function]
}

/// A few words that say what a reserved symbol is.
pub fn described(symbol: Symbol) -> Option<String> {
    match Opaque::marked_by(symbol) {
        Some(Opaque::Closure) => Some("closure mark".into()),
        Some(Opaque::Named) => Some("named mark".into()),
        None if symbol == BOX_MARK => Some("swap mark".into()),
        None => shown_name(symbol).map(|function| format!("fn {function}")),
    }
}

impl ModuleKey {
    pub fn of(text: &[u8]) -> ModuleKey {
        ModuleKey(FxBuildHasher.hash_one(word(text)))
    }
}

impl MadeName<'_> {
    /// An error if the symbol stands for another name already.
    pub fn intern(self) -> Result<Symbol, String> {
        let MadeName { source, number, module, is_twin } = self;
        let key = module.map(|ModuleKey(key)| format!("{key:x}")).unwrap_or_default();
        let twin = if is_twin { "?" } else { "" };
        function_symbol(source, number, &(key + twin))
    }
}

impl AsSymbol for Item {
    fn as_symbol(&self) -> Option<Symbol> {
        if let Item::Symbol(symbol) = self { Some(*symbol) } else { None }
    }
}

impl AsSymbol for refal_rt::Term {
    fn as_symbol(&self) -> Option<Symbol> {
        if let refal_rt::Term::Sym(symbol) = self { Some(*symbol) } else { None }
    }
}

//! The enums and texts that a program's terms are stored as, and which variables and results have them.
//!
//! They annotate the graph and change no meaning: any term that has none is a general one.

use std::ops::Index;
use std::sync::Arc;

use refal_rt::Symbol;
use rustc_hash::FxHashMap;

pub use super::ids::{EnumId, VariantId};
use super::ids::{FnId, ModuleId};
use super::node::{Side, Step};
use super::variables::{Hole, Var};

#[derive(Clone, Default)]
pub struct Data {
    pub enums: Vec<Enum>,
    pub has_texts: bool,
    /// For each function that has any.
    pub vars: FxHashMap<FnId, FxHashMap<Var, Typed>>,
    /// By the place in the output format.
    pub outputs: FxHashMap<(FnId, usize), Form>,
}

/// How a variable or a result is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    #[default]
    General,
    Enum(EnumId),
    /// A symbol that is one of the words of this enum.
    Words(EnumId),
    /// A sequence of symbols.
    Text,
}

/// What is known of a variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Typed {
    Value(EnumId),
    /// It is what the parentheses of this variant hold. The only steps that read it follow at once:
    /// they take the tag and the fields up to an open one from the left, and the rest from the right.
    Contents(VariantId),
    /// It is a t-variable for a tag, a field that is a symbol, or a term of a text.
    Symbol,
    /// It is a symbol, and one of the words of this enum.
    Words(EnumId),
    Text,
}

/// No term belongs to two of its variants.
#[derive(Clone)]
pub struct Enum {
    /// What the program calls such a term.
    pub name: Arc<str>,
    pub module: ModuleId,
    pub variants: Vec<Variant>,
    /// Whether its values stand where symbols do, and not terms. Its variants are then words.
    pub is_of_symbols: bool,
}

#[derive(Clone, PartialEq)]
pub enum Variant {
    Word(Symbol),
    /// Any symbol. An enum that has it has no words.
    Symbol,
    Parens(Row),
}

#[derive(Clone, PartialEq)]
pub struct Row {
    /// The word that it always begins with, which is not stored.
    pub tag: Option<Symbol>,
    /// The words that it is known to begin with in some places, to name it by.
    pub heads: Vec<Symbol>,
    /// At most one is open.
    pub fields: Vec<Field>,
}

#[derive(Clone, PartialEq)]
pub struct Field {
    pub name: Option<Arc<str>>,
    pub holds: Holds,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holds {
    Symbol,
    Words(EnumId),
    Term,
    Value(EnumId),
    /// Any number of general terms.
    Open,
}

impl Form {
    pub fn enum_id(self) -> Option<EnumId> {
        if let Form::Enum(of) | Form::Words(of) = self { Some(of) } else { None }
    }
}

impl Enum {
    pub fn has_nodes(&self) -> bool {
        self.variants.iter().any(|it| matches!(it, Variant::Parens(row) if !row.is_inline()))
    }
}

impl Variant {
    /// Whether its value is more than the choice of it.
    pub fn holds_something(&self) -> bool {
        match self {
            Variant::Word(_) => false,
            Variant::Symbol => true,
            Variant::Parens(row) => !row.fields.is_empty(),
        }
    }
}

impl Row {
    /// Whether it is small enough to lie in the enum itself.
    pub fn is_inline(&self) -> bool {
        matches!(self.fields[..], [] | [Field { holds: Holds::Symbol, .. }])
    }

    /// The variables for the tag and for each field, where `inner` is this row's `Contents`. It asks
    /// once for each `step` that takes them apart, by its subject.
    pub fn variables<'g>(
        &self,
        inner: Var,
        mut step: impl FnMut(Var) -> Option<&'g Step>,
    ) -> (Option<Var>, Vec<Var>) {
        let open = self.fields.iter().position(|field| field.holds == Holds::Open);
        let (mut ends, mut rest) = ([Vec::new(), Vec::new()], inner);
        for _ in usize::from(open.is_some())..self.fields.len() + usize::from(self.tag.is_some()) {
            let Some(&Step::Take { side, term, rest: after, .. }) = step(rest) else {
                unreachable!("a pattern takes every field")
            };
            ends[usize::from(side == Side::Right)].push(term);
            rest = after;
        }
        let [mut vars, right] = ends;
        match open {
            Some(_) => vars.extend([rest].into_iter().chain(right.into_iter().rev())),
            None => _ = step(rest),
        }
        (self.tag.map(|_| vars.remove(0)), vars)
    }

    /// The format of what follows the tag.
    pub fn format(&self) -> Vec<Hole> {
        let hole = |field: &Field| match field.holds {
            Holds::Symbol | Holds::Words(_) => Hole::Symbol,
            Holds::Term | Holds::Value(_) => Hole::Term,
            Holds::Open => Hole::Expr,
        };
        self.fields.iter().map(hole).collect()
    }
}

impl Data {
    pub fn ids(&self) -> impl Iterator<Item = EnumId> + use<> {
        (0..self.enums.len() as u32).map(EnumId)
    }

    pub fn variants(&self, of: EnumId) -> impl Iterator<Item = VariantId> + use<> {
        (0..self[of].variants.len() as u32).map(move |index| VariantId { of, index })
    }

    pub fn of(&self, id: FnId, var: Var) -> Option<Typed> {
        self.vars.get(&id)?.get(&var).copied()
    }

    pub fn enum_of(&self, id: FnId, var: Var) -> Option<EnumId> {
        if let Some(Typed::Value(of)) = self.of(id, var) { Some(of) } else { None }
    }

    /// Whether the variable is known to hold a symbol, whatever its kind.
    pub fn is_symbol(&self, id: FnId, var: Var) -> bool {
        matches!(self.of(id, var), Some(Typed::Symbol | Typed::Words(_)))
    }

    /// The variables of a function that are texts.
    pub fn texts(&self, id: FnId) -> impl Iterator<Item = Var> {
        let typed = self.vars.get(&id).into_iter().flatten();
        typed.filter(|(_, typed)| **typed == Typed::Text).map(|(var, _)| *var)
    }

    pub fn form(&self, id: FnId, var: Var) -> Form {
        match self.of(id, var) {
            Some(Typed::Value(of)) => Form::Enum(of),
            Some(Typed::Words(of)) => Form::Words(of),
            Some(Typed::Text) => Form::Text,
            Some(Typed::Contents(_) | Typed::Symbol) | None => Form::General,
        }
    }

    pub fn output(&self, id: FnId, place: usize) -> Form {
        self.outputs.get(&(id, place)).copied().unwrap_or_default()
    }

    /// The variant that holds this symbol or, for `None`, any symbol.
    pub fn leaf(&self, of: EnumId, symbol: Option<Symbol>) -> Option<VariantId> {
        let word = symbol.map(Variant::Word);
        self.variants(of)
            .find(|&it| self[it] == Variant::Symbol || Some(&self[it]) == word.as_ref())
    }

    pub fn row(&self, id: VariantId) -> &Row {
        match &self[id] {
            Variant::Parens(row) => row,
            Variant::Word(_) | Variant::Symbol => unreachable!("a symbol has no fields"),
        }
    }
}

impl Index<EnumId> for Data {
    type Output = Enum;

    fn index(&self, id: EnumId) -> &Enum {
        &self.enums[id.0 as usize]
    }
}

impl Index<VariantId> for Data {
    type Output = Variant;

    fn index(&self, id: VariantId) -> &Variant {
        &self[id.of].variants[id.index as usize]
    }
}

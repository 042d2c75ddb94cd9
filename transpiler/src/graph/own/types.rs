//! Rust's types as Refal sees them: each enum, struct and tuple is a list of cases, and each case
//! is a row of items in which its fields stand.

use std::ops::Index;

use refal_rt::Symbol;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(u32);

/// One part of an expression. `L` stands for what only the running program knows.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Item<L> {
    Symbol(Symbol),
    Parens(Vec<Item<L>>),
    Term(L),
    /// The elements of a sequence, with no parentheses around them.
    Run(L),
}

/// A type, and those of its cases that a value may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot {
    pub ty: Ty,
    pub cases: Cases,
}

pub type Shape = Item<Slot>;

/// A set of the first cases of a type. All later ones are in every set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cases(u128);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Char,
    Integer(Integer),
    /// A number from the source. It is a `u32` until it meets a type, as in Rust.
    Literal,
    /// A result of arithmetic. It is an `i128`, and may become any number that it fits.
    Computed,
    Float {
        is_double: bool,
    },
    /// A general term.
    Any,
    Opaque(usize),
    Pointer(Pointer, Ty),
    Sequence(Sequence),
    Data(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub is_signed: bool,
    /// `None` for `usize` and `isize`.
    pub bits: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pointer {
    Box,
    Rc,
    Arc,
    /// A reference that the caller has given for the whole call.
    Lent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sequence {
    pub element: Ty,
    /// Whether it is UTF-8.
    pub is_text: bool,
    pub holder: Holder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    /// `Vec` or `String`
    Growable,
    /// As `Box<[T]>` or `Rc<str>`
    Pointer(Pointer),
    /// The runtime's `List` or `Text`. A reference to one is a slice.
    List,
    Expr,
}

/// A type that Refal does not look into.
#[derive(Clone, Debug)]
pub struct Opaque {
    /// How it is written, without the paths to its names.
    pub name: String,
    pub spelling: Vec<Spelt>,
    pub is_copy: bool,
}

#[derive(Clone, Debug)]
pub enum Spelt {
    Tokens(String),
    Lifetime,
    Type(Ty),
}

#[derive(Clone, Debug)]
pub struct Data {
    pub kind: Kind,
    pub cases: Vec<Case>,
    pub traits: Traits,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// An enum or a struct of the file with this number.
    Declared {
        name: String,
        file: usize,
        is_struct: bool,
        lifetimes: usize,
        arguments: Vec<Ty>,
    },
    Bool,
    /// What `Compare` gives.
    Ordering,
    Option(Ty),
    Result(Ty, Ty),
    Tuple(Vec<Ty>),
    /// An enum that the compiler makes for these rows.
    Union(Vec<Vec<Shape>>),
}

#[derive(Clone, Debug)]
pub struct Case {
    /// One item, but for the result of a function. Its slots are the fields, in order.
    pub row: Vec<Shape>,
    pub name: String,
    pub fields: Fields,
}

#[derive(Clone, Debug)]
pub enum Fields {
    None,
    Unnamed,
    /// With whether `*$FIELDS` has given their order.
    Named(Vec<String>, bool),
}

/// Those of a declared type.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    pub is_clone: bool,
    pub is_copy: bool,
    pub is_partial_eq: bool,
    pub is_drop: bool,
}

#[derive(Clone, Default)]
pub struct Types {
    all: Vec<Type>,
    ids: FxHashMap<Type, Ty>,
    pub data: Vec<Data>,
    kinds: FxHashMap<Kind, Ty>,
    pub opaque: Vec<Opaque>,
    /// For each file, the path to its types.
    pub prefixes: Vec<String>,
}

impl<L> Item<L> {
    pub fn map<M>(&self, change: &mut impl FnMut(&L) -> M) -> Item<M> {
        match self {
            Item::Symbol(symbol) => Item::Symbol(*symbol),
            Item::Parens(inner) => Item::Parens(inner.iter().map(|it| it.map(change)).collect()),
            Item::Term(leaf) => Item::Term(change(leaf)),
            Item::Run(leaf) => Item::Run(change(leaf)),
        }
    }

    pub fn is_run(&self) -> bool {
        matches!(self, Item::Run(_))
    }

    /// The symbol that it is, or that its parentheses begin with.
    pub fn tag(&self) -> Option<Symbol> {
        match self {
            Item::Symbol(symbol) => Some(*symbol),
            Item::Parens(inner) => match inner.first() {
                Some(Item::Symbol(symbol)) => Some(*symbol),
                _ => None,
            },
            Item::Term(_) | Item::Run(_) => None,
        }
    }
}

/// Those of all the items, at any depth, from left to right.
pub fn leaves<L>(row: &[Item<L>]) -> Vec<&L> {
    let mut found = Vec::new();
    for item in row {
        match item {
            Item::Symbol(_) => {}
            Item::Parens(inner) => found.extend(leaves(inner)),
            Item::Term(leaf) | Item::Run(leaf) => found.push(leaf),
        }
    }
    found
}

pub fn map_row<L, M>(row: &[Item<L>], mut change: impl FnMut(&L) -> M) -> Vec<Item<M>> {
    row.iter().map(|item| item.map(&mut change)).collect()
}

impl Cases {
    pub const ALL: Cases = Cases(u128::MAX);
    pub const NONE: Cases = Cases(0);

    fn bit(case: usize) -> u128 {
        u32::try_from(case).ok().and_then(|case| 1_u128.checked_shl(case)).unwrap_or(0)
    }

    pub fn has(self, case: usize) -> bool {
        self.0 & Cases::bit(case) == Cases::bit(case)
    }

    pub fn with(self, case: usize) -> Cases {
        Cases(self.0 | Cases::bit(case))
    }

    pub fn without(self, case: usize) -> Cases {
        Cases(self.0 & !Cases::bit(case))
    }

    pub fn union(self, other: Cases) -> Cases {
        Cases(self.0 | other.0)
    }
}

impl From<Ty> for Slot {
    fn from(ty: Ty) -> Slot {
        Slot { ty, cases: Cases::ALL }
    }
}

impl Integer {
    pub fn named(name: &str) -> Option<Integer> {
        let bits = match name.strip_prefix(['i', 'u'])? {
            "size" => None,
            bits @ ("8" | "16" | "32" | "64" | "128") => bits.parse().ok(),
            _ => return None,
        };
        Some(Integer { is_signed: name.starts_with('i'), bits })
    }

    pub fn name(self) -> String {
        let bits = self.bits.map_or("size".into(), |bits| bits.to_string());
        format!("{}{bits}", if self.is_signed { 'i' } else { 'u' })
    }
}

impl Index<Ty> for Types {
    type Output = Type;

    fn index(&self, ty: Ty) -> &Type {
        &self.all[ty.0 as usize]
    }
}

impl Types {
    pub fn add(&mut self, of: Type) -> Ty {
        *self.ids.entry(of).or_insert_with(|| {
            self.all.push(of);
            Ty(self.all.len() as u32 - 1)
        })
    }

    pub fn known(&self, kind: &Kind) -> Option<Ty> {
        self.kinds.get(kind).copied()
    }

    /// A new type of this kind. Its cases may be set later, since they may hold the type itself.
    pub fn add_data(&mut self, kind: Kind, cases: Vec<Case>, traits: Traits) -> Ty {
        self.data.push(Data { kind: kind.clone(), cases, traits });
        let ty = self.add(Type::Data(self.data.len() - 1));
        self.kinds.insert(kind, ty);
        ty
    }

    /// The enums and structs that have been read.
    pub fn declared(&self) -> impl Iterator<Item = (Ty, &Data)> {
        let all = self.data.iter().filter(|data| matches!(data.kind, Kind::Declared { .. }));
        all.map(|data| (self.kinds[&data.kind], data))
    }

    /// What its pointers lead to.
    pub fn stripped(&self, ty: Ty) -> Ty {
        match self[ty] {
            Type::Pointer(_, inner) => self.stripped(inner),
            _ => ty,
        }
    }

    /// The type that Refal sees, which is that behind any pointers.
    pub fn seen(&self, ty: Ty) -> Type {
        self[self.stripped(ty)]
    }

    pub fn data(&self, ty: Ty) -> Option<&Data> {
        if let Type::Data(index) = self.seen(ty) { Some(&self.data[index]) } else { None }
    }

    pub fn sequence(&self, ty: Ty) -> Option<Sequence> {
        if let Type::Sequence(sequence) = self.seen(ty) { Some(sequence) } else { None }
    }

    /// The cases that the slot may hold, with their numbers.
    pub fn cases(&self, slot: Slot) -> impl Iterator<Item = (usize, &Case)> {
        let all = self.data(slot.ty).into_iter().flat_map(|data| data.cases.iter().enumerate());
        all.filter(move |(index, _)| slot.cases.has(*index))
    }

    /// The types that a value of this one holds directly.
    pub fn parts(&self, ty: Ty) -> Vec<Ty> {
        match self[ty] {
            Type::Pointer(_, inner) | Type::Sequence(Sequence { element: inner, .. }) => {
                vec![inner]
            }
            Type::Data(index) => {
                let fields = self.data[index].cases.iter().flat_map(|case| leaves(&case.row));
                fields.map(|slot| slot.ty).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn is_copy(&self, ty: Ty) -> bool {
        match self[ty] {
            Type::Any | Type::Sequence(_) => false,
            Type::Opaque(index) => self.opaque[index].is_copy,
            Type::Pointer(pointer, _) => pointer == Pointer::Lent,
            Type::Data(index) => match &self.data[index] {
                Data { kind: Kind::Declared { arguments, .. }, traits, .. } => {
                    traits.is_copy && arguments.iter().all(|it| self.is_copy(*it))
                }
                _ => self.parts(ty).into_iter().all(|part| self.is_copy(part)),
            },
            _ => true,
        }
    }

    /// Whether it names the lifetime of the crate's types, and that of what the caller has lent.
    pub fn lifetimes(&self, ty: Ty) -> (bool, bool) {
        let any = |own, types: Vec<Ty>| {
            let all = types.into_iter().map(|it| self.lifetimes(it));
            all.fold(own, |(a, b): (bool, bool), (c, d)| (a || c, b || d))
        };
        match self[ty] {
            Type::Opaque(index) => {
                let spelling = &self.opaque[index].spelling;
                let inner = spelling.iter().filter_map(|it| match it {
                    Spelt::Type(ty) => Some(*ty),
                    _ => None,
                });
                any(
                    (spelling.iter().any(|it| matches!(it, Spelt::Lifetime)), false),
                    inner.collect(),
                )
            }
            Type::Pointer(Pointer::Lent, inner) => any((false, true), vec![inner]),
            Type::Data(index) => match &self.data[index].kind {
                Kind::Declared { lifetimes, arguments, .. } => {
                    any((*lifetimes > 0, false), arguments.clone())
                }
                _ => any((false, false), self.parts(ty)),
            },
            _ => any((false, false), self.parts(ty)),
        }
    }
}

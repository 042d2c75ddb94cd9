//! The types that no file declares: those of Rust itself, and the enums that the compiler makes.

use refal_rt::Symbol;
use refal_rt::compiler::{intern, name_of};
use refal_rt::generated::word;

use crate::graph::own::types::*;

/// The word with this name, which messages can then spell.
pub fn named(name: &str) -> Symbol {
    intern(name.as_bytes()).unwrap_or(word(name.as_bytes()))
}

pub fn spelt(word: Symbol) -> String {
    String::from_utf8_lossy(name_of(word)).into_owned()
}

pub fn term(ty: Ty) -> Shape {
    Item::Term(ty.into())
}

/// A variant that is a word, or with `fields` one in parentheses.
pub fn variant(name: &str, fields: Fields, types: &[Ty]) -> Case {
    let tag = Item::Symbol(named(name));
    let item = match fields {
        Fields::None => tag,
        _ => Item::Parens([tag].into_iter().chain(types.iter().copied().map(term)).collect()),
    };
    Case { row: vec![item], name: name.into(), fields }
}

impl Types {
    /// Any kind but a declared one.
    pub fn standard(&mut self, kind: Kind) -> Ty {
        if let Some(known) = self.known(&kind) {
            return known;
        }
        let plain = |name: &str, row: Vec<Shape>| {
            let fields = if leaves(&row).is_empty() { Fields::None } else { Fields::Unnamed };
            Case { row, name: name.into(), fields }
        };
        let word = |name| variant(name, Fields::None, &[]);
        let holding = |name, ty| variant(name, Fields::Unnamed, &[ty]);
        let cases = match &kind {
            Kind::Bool => vec![word("False"), word("True")],
            Kind::Ordering => [("Less", '-'), ("Equal", '0'), ("Greater", '+')]
                .map(|(name, sign)| plain(name, vec![Item::Symbol(Symbol::char(sign))]))
                .into(),
            Kind::Option(ty) => vec![word("None"), holding("Some", *ty)],
            Kind::Result(value, error) => vec![holding("Ok", *value), holding("Err", *error)],
            Kind::Tuple(types) => {
                vec![plain("", vec![Item::Parens(types.iter().copied().map(term).collect())])]
            }
            Kind::Union(rows) => {
                rows.iter().map(|row| plain(&self.title(row), row.clone())).collect()
            }
            Kind::Declared { .. } => unreachable!("the reader makes those"),
        };
        self.add_data(kind, cases, Traits::default())
    }

    /// A word or two for a row, to name a variant or a function by.
    pub fn title(&self, row: &[Shape]) -> String {
        match row.first() {
            None => "Nothing".into(),
            Some(Item::Term(slot)) => self.type_title(slot.ty),
            Some(Item::Run(_)) => "Items".into(),
            Some(item) => {
                item.tag().map(spelt).filter(|it| !it.is_empty()).unwrap_or("Parens".into())
            }
        }
    }

    pub fn type_title(&self, ty: Ty) -> String {
        match self.seen(ty) {
            Type::Char => "Char".into(),
            Type::Integer(_) | Type::Literal | Type::Computed => "Integer".into(),
            Type::Float { .. } => "Float".into(),
            Type::Any | Type::Pointer(..) => "Term".into(),
            Type::Opaque(index) => self.opaque[index].name.clone(),
            Type::Sequence(Sequence { is_text: true, .. }) => "Text".into(),
            Type::Sequence(Sequence { element, .. }) => self.type_title(element) + " list",
            Type::Data(index) => match &self.data[index].kind {
                Kind::Declared { name, .. } => name.clone(),
                Kind::Bool => "Bool".into(),
                Kind::Ordering => "Ordering".into(),
                Kind::Option(_) => "Option".into(),
                Kind::Result(..) => "Result".into(),
                Kind::Tuple(_) => "Tuple".into(),
                Kind::Union(_) => {
                    let names = self.data[index].cases.iter().take(2).map(|case| &*case.name);
                    Some(Vec::from_iter(names).join(" or "))
                        .filter(|it| !it.is_empty())
                        .unwrap_or("Never".into())
                }
            },
        }
    }

    /// The type of a run of such elements. Characters are a text.
    pub fn list(&mut self, element: Ty) -> Ty {
        self.held(element, Holder::List)
    }

    pub fn held(&mut self, element: Ty, holder: Holder) -> Ty {
        let is_text = self[element] == Type::Char;
        self.add(Type::Sequence(Sequence { element, is_text, holder }))
    }

    /// The list that a sequence becomes in its own memory.
    pub fn opened(&mut self, sequence: Sequence) -> Ty {
        self.add(Type::Sequence(Sequence { holder: Holder::List, ..sequence }))
    }

    pub fn text(&mut self) -> Ty {
        let letter = self.add(Type::Char);
        self.list(letter)
    }

    pub fn general_list(&mut self) -> Ty {
        let any = self.add(Type::Any);
        self.list(any)
    }

    /// That of the type of a run.
    pub fn element(&self, run: Ty) -> Ty {
        self.sequence(run).expect("a run is a sequence").element
    }

    /// Whether a slice of one sequence is a slice of the other.
    pub fn share_slices(&self, one: Ty, other: Ty) -> bool {
        let both = self.sequence(one).zip(self.sequence(other));
        both.is_some_and(|(a, b)| (a.element, a.is_text) == (b.element, b.is_text))
    }

    pub fn kind(&self, ty: Ty) -> Option<&Kind> {
        self.data(ty).map(|data| &data.kind)
    }

    pub fn is_declared(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), Some(Kind::Declared { .. }))
    }

    pub fn is_union(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), Some(Kind::Union(_)))
    }

    pub fn is_integer(&self, ty: Ty) -> bool {
        matches!(self.seen(ty), Type::Integer(_) | Type::Literal | Type::Computed)
    }

    pub fn is_float(&self, ty: Ty) -> bool {
        matches!(self.seen(ty), Type::Float { .. })
    }

    /// Whether `Clone` copies it. An opaque type is taken at its word, and rustc checks that.
    pub fn is_clone(&self, ty: Ty) -> bool {
        let is_shared = |it| matches!(it, Pointer::Rc | Pointer::Arc | Pointer::Lent);
        match self[ty] {
            Type::Pointer(it, _) | Type::Sequence(Sequence { holder: Holder::Pointer(it), .. })
                if is_shared(it) =>
            {
                true
            }
            Type::Sequence(Sequence { holder: Holder::List, .. }) => false,
            _ => {
                self.has_trait(ty, |traits| traits.is_clone, &|it| self.is_clone(it))
                    || self.is_copy(ty)
            }
        }
    }

    /// Whether `==` compares two of them as Refal would.
    pub fn is_partial_eq(&self, ty: Ty) -> bool {
        self[ty] != Type::Any
            && self.has_trait(ty, |traits| traits.is_partial_eq, &|it| self.is_partial_eq(it))
    }

    fn has_trait(&self, ty: Ty, has: fn(Traits) -> bool, inner: &dyn Fn(Ty) -> bool) -> bool {
        match self.data(ty).filter(|_| self.stripped(ty) == ty) {
            Some(Data { kind: Kind::Declared { arguments, .. }, traits, .. }) => {
                has(*traits) && arguments.iter().copied().all(inner)
            }
            Some(Data { kind: Kind::Union(_), .. }) => false,
            _ => self.parts(ty).into_iter().all(inner),
        }
    }

    /// Whether its parts can be moved out of an owned value.
    pub fn can_be_taken_apart(&self, ty: Ty) -> bool {
        match self[ty] {
            Type::Pointer(pointer, inner) => {
                pointer == Pointer::Box && self.can_be_taken_apart(inner)
            }
            Type::Sequence(Sequence { holder: Holder::Pointer(pointer), .. }) => {
                pointer == Pointer::Box
            }
            Type::Sequence(_) => true,
            Type::Data(index) => !self.data[index].traits.is_drop,
            _ => false,
        }
    }
}

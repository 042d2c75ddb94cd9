//! What is known of values while a function is planned: their pieces, the locals that hold those,
//! and which of them are still needed.

use crate::graph::own::code::Local;
use crate::graph::own::types::*;
use crate::syntax::ast::Variable;

/// A piece of a value that the running program holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leaf {
    pub local: Local,
    pub slot: Slot,
    /// Whether this use may move it.
    pub is_given: bool,
}

pub type Value = Item<Leaf>;

pub fn shapes(row: &[Value]) -> Vec<Shape> {
    map_row(row, |leaf| leaf.slot)
}

pub fn shape(item: &Value) -> Shape {
    item.map(&mut |leaf| leaf.slot)
}

/// How a pattern has looked into a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Case(usize),
    /// Its parts are the first term and the rest.
    Front,
    /// The last term and the rest.
    Back,
    /// The terms before a place, and those after it.
    Cut,
    /// Into the parentheses of a general term.
    Inside,
}

#[derive(Clone)]
pub struct Opening {
    pub whole: Local,
    pub look: Look,
    pub parts: Vec<Local>,
}

pub struct About {
    pub name: String,
    /// Whether that is the name of a Refal variable, or of a parameter in a signature.
    pub is_named: bool,
    pub ty: Ty,
    pub is_reference: bool,
    /// Whether it is what is left of a sequence after its first terms.
    pub is_rest: bool,
    /// The number of the opening that has made it.
    pub opening: Option<usize>,
}

#[derive(Default)]
pub struct Locals {
    pub all: Vec<About>,
    pub openings: Vec<Opening>,
}

impl std::ops::Index<Local> for Locals {
    type Output = About;

    fn index(&self, local: Local) -> &About {
        &self.all[local.0 as usize]
    }
}

impl Locals {
    /// The local that would be added next.
    pub fn next(&self) -> Local {
        Local(self.all.len() as u32)
    }

    pub fn add(&mut self, name: &str, slot: Slot, is_reference: bool) -> Leaf {
        let local = self.next();
        self.all.push(About {
            name: name.into(),
            is_named: false,
            ty: slot.ty,
            is_reference,
            is_rest: false,
            opening: None,
        });
        Leaf { local, slot, is_given: false }
    }

    /// One that owns what `old` refers to.
    pub fn successor(&mut self, old: Local, ty: Ty) -> Local {
        let (name, is_named) = (self[old].name.clone(), self[old].is_named);
        let new = self.add(&name, ty.into(), false).local;
        let (is_rest, about) = (self[old].is_rest, &mut self.all[new.0 as usize]);
        (about.is_named, about.is_rest) = (is_named, is_rest);
        new
    }

    /// The first name that it is given stays.
    pub fn name(&mut self, local: Local, name: &str) {
        let about = &mut self.all[local.0 as usize];
        if !about.is_named {
            (about.name, about.is_named) = (name.into(), true);
        }
    }

    /// Notes that those of the `parts` that are references lie in `whole`.
    pub fn open(&mut self, whole: Local, look: Look, parts: &[Leaf]) -> Vec<Local> {
        let parts: Vec<_> = parts.iter().map(|part| part.local).collect();
        for part in &parts {
            let about = &mut self.all[part.0 as usize];
            about.opening = about.is_reference.then_some(self.openings.len());
        }
        if let ([_, rest], Look::Front | Look::Cut) = (&parts[..], look) {
            self.all[rest.0 as usize].is_rest = true;
        }
        self.openings.push(Opening { whole, look, parts: parts.clone() });
        parts
    }

    /// Whether some parentheses of the row hold a sequence that has lost or gained terms at its
    /// front. To make a `Vec` of that moves all of it.
    pub fn has_new_front(&self, row: &[Value]) -> bool {
        row.iter().any(|item| match item {
            Item::Parens(inner) => match &inner[..] {
                [Item::Run(first), ..] => self[first.local].is_rest,
                _ => inner.iter().any(Item::is_run) || self.has_new_front(inner),
            },
            _ => false,
        })
    }

    /// The local, and each that it lies in.
    pub fn around(&self, local: Local) -> impl Iterator<Item = Local> {
        std::iter::successors(Some(local), |it| Some(self.openings[self[*it].opening?].whole))
    }

    /// The local of this function that owns the value, unless the caller does.
    pub fn owner(&self, local: Local) -> Option<Local> {
        self.around(local).last().filter(|outermost| !self[*outermost].is_reference)
    }
}

/// What holds at one point of a function.
#[derive(Clone)]
pub struct Scope {
    /// The variables that will be used again.
    pub bound: Vec<(Variable, Vec<Value>)>,
    /// The values that wait for the rest of their parentheses or their call, the outermost first.
    pub pending: Vec<Vec<Value>>,
    /// Locals before this one must stay whole, since a miss may still lead to another use of them.
    pub first_movable: Local,
    /// The boxes whose content has been moved out, and its type.
    pub boxes: Vec<(Local, Ty)>,
    /// What has been added to the destination.
    pub given: Vec<Shape>,
    /// Whether a miss would lengthen an open variable.
    pub has_open_variable: bool,
}

impl Scope {
    pub fn new() -> Scope {
        let (bound, pending, boxes, given) = Default::default();
        Scope { bound, pending, first_movable: Local(0), boxes, given, has_open_variable: false }
    }

    pub fn value(&self, variable: &Variable) -> Option<&[Value]> {
        self.bound.iter().find(|(own, _)| own == variable).map(|(_, value)| &value[..])
    }

    pub fn rows(&self) -> impl Iterator<Item = &Vec<Value>> {
        self.bound.iter().map(|(_, value)| value).chain(&self.pending)
    }

    pub fn change_leaves(&mut self, mut change: impl FnMut(&Leaf) -> Leaf) {
        let rows = self.bound.iter_mut().map(|(_, value)| value).chain(&mut self.pending);
        rows.for_each(|row| *row = map_row(row, &mut change));
    }

    /// Whether the local owns its value, and nothing in the scope needs that or a part of it.
    pub fn can_move(&self, local: Local, locals: &Locals) -> bool {
        let mut needed = self.rows().flat_map(|row| leaves(row));
        !locals[local].is_reference
            && local >= self.first_movable
            && !needed.any(|leaf| locals.owner(leaf.local) == Some(local))
    }
}

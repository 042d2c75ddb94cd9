//! Makes shapes more general: as they pass into or out of a function, and where two of them meet.
//!
//! Each result has at most one run within each pair of parentheses, and a bounded size. So a shape
//! can be joined with others only so often before it stays as it is.

use super::fitting::{Checks, align};
use super::likeness::{Apart, have_one_outline, is_letter, tags};
use super::standard::{named, term};
use crate::graph::own::types::*;

/// How deep parentheses stay apart from the types of their values.
const MAX_NESTING: usize = 3;
/// How deep the types that the compiler makes may lie within each other. Below that is a general term.
const MAX_DEPTH: usize = 5;
/// A longer row is a run, and a union of more cases is a general term.
const MAX_WIDTH: usize = 64;

pub struct Joining<'a> {
    pub types: &'a mut Types,
    /// The types that entries return. Of two variants with one name, theirs is taken to be meant.
    pub preferred: &'a [Ty],
}

impl Joining<'_> {
    /// The shape in which a value passes into or out of a function.
    pub fn generalised(&mut self, row: &[Shape], apart: Apart) -> Vec<Shape> {
        self.general_row(row, apart, 0)
    }

    fn general_row(&mut self, row: &[Shape], apart: Apart, depth: usize) -> Vec<Shape> {
        let mut general: Vec<_> = row.iter().map(|item| self.general(item, apart, depth)).collect();
        // A string is a text, unless that would make one run of all that lies around it.
        let text = Item::Run(self.types.text().into());
        let is_text = |item: &Shape| is_letter(item) || *item == text;
        let is_string = |piece: &[Shape]| {
            let is_whole = depth > 0 && row.len() == 1 && is_letter(&piece[0]);
            is_whole || piece.windows(2).any(|pair| pair.iter().all(is_letter))
        };
        let pieces = general.chunk_by(|a, b| is_text(a) && is_text(b));
        let pieces =
            pieces.flat_map(|it| if is_string(it) { std::slice::from_ref(&text) } else { it });
        let with_texts: Vec<_> = pieces.cloned().collect();
        if with_texts.iter().filter(|it| it.is_run()).count() == 1
            || general.iter().all(|it| self.types.is_char(it) || *it == text)
        {
            general = with_texts;
        }
        let runs =
            general.iter().position(Item::is_run).zip(general.iter().rposition(Item::is_run));
        let merged = match runs {
            _ if general.len() > MAX_WIDTH => tags(&general).len()..general.len(),
            Some((first, last)) if first < last => first..last + 1,
            _ => return general,
        };
        let run = self.run_of(&general[merged.clone()]);
        general.splice(merged, [run]);
        general
    }

    fn general(&mut self, item: &Shape, apart: Apart, depth: usize) -> Shape {
        let types = &mut *self.types;
        match item {
            Item::Symbol(symbol) if symbol.as_number().is_some() => term(types.add(Type::Literal)),
            Item::Symbol(_) => item.clone(),
            Item::Run(slot) => {
                let element = types.element(slot.ty);
                Item::Run(types.list(element).into())
            }
            Item::Term(slot) => match types[slot.ty] {
                Type::Pointer(Pointer::Lent, _) => item.clone(),
                _ if types.sequence(slot.ty).is_some() => {
                    Item::Parens(vec![self.general(&Item::Run(*slot), apart, depth)])
                }
                _ => Item::Term(Slot { ty: types.stripped(slot.ty), ..*slot }),
            },
            Item::Parens(inner) => {
                let (fitting, is_deep) = (types.types_for(item), depth >= MAX_NESTING);
                match fitting[..] {
                    [only] if is_deep || !types.holds_sequence_in_pieces(inner, apart) => {
                        Item::Term(only)
                    }
                    _ => {
                        let mut inner = inner.clone();
                        if let Some(slot) = types.enum_of_list(&inner) {
                            inner[0] = Item::Term(slot);
                        }
                        let parens = Item::Parens(self.general_row(&inner, apart, depth + 1));
                        if is_deep { Item::Term(self.packed(&[parens])) } else { parens }
                    }
                }
            }
        }
    }

    /// The type of a list that can hold all the items.
    pub fn list_of(&mut self, items: &[Shape]) -> Ty {
        let general: Vec<_> = items.iter().map(|item| self.general(item, Apart::None, 0)).collect();
        let element = self.packed(&general).ty;
        self.types.list(element)
    }

    fn run_of(&mut self, items: &[Shape]) -> Shape {
        let element = self.packed(items).ty;
        Item::Run(self.types.list(element).into())
    }

    /// A row that holds the values of both. They must have been generalised.
    pub fn rows(&mut self, a: &[Shape], b: &[Shape]) -> Vec<Shape> {
        if have_one_outline(a, b) {
            return a.iter().zip(b).map(|(a, b)| self.items(a, b)).collect();
        }
        if a.iter().any(Item::is_run) && self.types.fit_row(b, a, Checks::NONE).is_ok() {
            let pairs = align(b, a).expect("it fits");
            let joined = |(items, shape): (&[Shape], &Shape)| match shape {
                Item::Run(_) => shape.clone(),
                _ => self.items(shape, &items[0]),
            };
            return pairs.into_iter().map(joined).collect();
        }
        let is_kept = |(a, b): &(&Shape, &Shape)| self.types.are_counterparts(a, b);
        let same_tags = if tags(a) == tags(b) { tags(a).len() } else { 0 };
        let (mut before, mut after) = (same_tags, 0);
        if !self.types.are_one_list(&a[before..], &b[before..]) {
            before = a.iter().zip(b).take_while(is_kept).count();
            after =
                a[before..].iter().rev().zip(b[before..].iter().rev()).take_while(is_kept).count();
        }
        let (a_end, b_end) = (a.len() - after, b.len() - after);
        let run = self.run_of(&[&a[before..a_end], &b[before..b_end]].concat());
        [self.rows(&a[..before], &b[..before]), vec![run], self.rows(&a[a_end..], &b[b_end..])]
            .concat()
    }

    fn items(&mut self, a: &Shape, b: &Shape) -> Shape {
        match (a, b) {
            _ if a == b => a.clone(),
            (Item::Run(run), _)
                if self.types.fit(b, self.types.element(run.ty), Checks::NONE).is_ok() =>
            {
                a.clone()
            }
            (Item::Run(_), _) => self.run_of(&[a.clone(), b.clone()]),
            (Item::Parens(a), Item::Parens(b)) if self.types.are_one_kind(a, b) => {
                Item::Parens(self.rows(a, b))
            }
            _ => self
                .absorbed(a, b)
                .unwrap_or_else(|| Item::Term(self.packed(&[a.clone(), b.clone()]))),
        }
    }

    /// The first as it is, but for its set of cases, if the second is among its values.
    fn absorbed(&self, whole: &Shape, part: &Shape) -> Option<Shape> {
        let (types, &Item::Term(slot)) = (&*self.types, whole) else { return None };
        types.fit(part, slot.ty, Checks::NONE).ok()?;
        let cases = match part {
            Item::Term(own) if types.stripped(own.ty) == slot.ty => own.cases,
            _ => types
                .case_for(part, slot.ty, Checks::NONE)
                .map_or(Cases::ALL, |it| Cases::NONE.with(it)),
        };
        Some(Item::Term(Slot { cases: slot.cases.union(cases), ..slot }))
    }

    /// Lists the kinds of terms that the item stands for.
    fn flatten(&mut self, item: &Shape, kinds: &mut Vec<Shape>) {
        match item {
            Item::Run(slot) => self.flatten(&term(self.types.element(slot.ty)), kinds),
            Item::Term(slot)
                if matches!(self.types.kind(slot.ty), Some(Kind::Union(_) | Kind::Tuple(_))) =>
            {
                let cases: Vec<_> =
                    self.types.cases(*slot).map(|(_, it)| it.row[0].clone()).collect();
                cases.iter().for_each(|case| self.flatten(case, kinds));
            }
            Item::Term(_) => kinds.push(self.general(item, Apart::None, 0)),
            _ if is_letter(item) => kinds.push(term(self.types.add(Type::Char))),
            _ => kinds.push(item.clone()),
        }
    }

    /// One kind of term for both, if they are to be one case of a union.
    fn merged(&mut self, a: &Shape, b: &Shape) -> Option<Shape> {
        match (a, b) {
            _ if a == b => Some(a.clone()),
            (Item::Parens(a), Item::Parens(b)) => {
                self.types.are_one_kind(a, b).then(|| Item::Parens(self.rows(a, b)))
            }
            _ => self
                .absorbed(a, b)
                .or_else(|| self.absorbed(b, a))
                .or_else(|| self.types.common_number(a, b).map(|ty| term(self.types.add(ty)))),
        }
    }

    /// One type for all the terms, and for the elements of the runs.
    fn packed(&mut self, items: &[Shape]) -> Slot {
        let (mut pending, mut kinds) = (Vec::new(), Vec::<Shape>::new());
        items.iter().for_each(|item| self.flatten(item, &mut pending));
        while let Some(kind) = pending.pop() {
            match (0..kinds.len()).find_map(|at| Some((at, self.merged(&kinds[at], &kind)?))) {
                Some((at, merged)) => pending.push((kinds.remove(at), merged).1),
                None => kinds.push(kind),
            }
        }
        kinds.sort();
        let is_truth =
            |item: &Shape| ["True", "False"].iter().any(|it| *item == Item::Symbol(named(it)));
        if let Some(declared) = self.declared_type_of(&kinds) {
            return declared;
        }
        let kinds: Vec<_> = kinds.iter().map(|kind| self.limited(kind, &[])).collect();
        let types = &mut *self.types;
        Slot::from(match &kinds[..] {
            [Item::Term(only)] => only.ty,
            _ if kinds.len() > MAX_WIDTH => types.add(Type::Any),
            [_, ..] if kinds.iter().all(is_truth) => types.standard(Kind::Bool),
            [Item::Parens(inner)] if tags(inner).is_empty() && !inner.iter().any(Item::is_run) => {
                let fields = inner.iter().map(|field| self.packed(std::slice::from_ref(field)).ty);
                let fields = fields.collect();
                self.types.standard(Kind::Tuple(fields))
            }
            [Item::Parens(inner)] if matches!(inner[..], [Item::Run(_)]) => {
                let element = types.element(leaves(inner)[0].ty);
                types.held(element, Holder::Growable)
            }
            _ => types.standard(Kind::Union(kinds.into_iter().map(|kind| vec![kind]).collect())),
        })
    }

    /// The declared type that has all these terms. Words alone say too little, unless they are all of its own.
    fn declared_type_of(&self, kinds: &[Shape]) -> Option<Slot> {
        if let [Item::Term(only)] = kinds {
            return Some(*only);
        }
        let has_just_these = |(_, data): &(Ty, &Data)| {
            data.cases.len() == kinds.len()
                && data.cases.iter().all(|it| kinds.contains(&it.row[0]))
        };
        if let [(only, _)] = Vec::from_iter(self.types.declared().filter(has_just_these))[..] {
            return Some(only.into());
        }
        let first = kinds.iter().find(|kind| matches!(kind, Item::Parens(_)))?;
        let all = self.types.types_for(first).into_iter().filter_map(|slot| {
            kinds.iter().try_fold(Item::Term(slot), |whole, kind| self.absorbed(&whole, kind))
        });
        let all: Vec<Slot> = all.map(|item| *leaves(&[item])[0]).collect();
        all.iter().find(|slot| self.preferred.contains(&slot.ty)).or(all.first()).copied()
    }

    /// With a general term for each field that is too deep, or that holds the same tag again.
    fn limited(&mut self, item: &Shape, around: &[Shape]) -> Shape {
        let is_over = |types: &Types, ty| {
            types.depth(ty) >= MAX_DEPTH || (!around.is_empty() && types.mentions(ty, around))
        };
        match item {
            Item::Symbol(_) => item.clone(),
            Item::Parens(inner) => {
                let around = if around.is_empty() { tags(inner) } else { around };
                Item::Parens(inner.iter().map(|it| self.limited(it, around)).collect())
            }
            Item::Term(slot) if is_over(self.types, slot.ty) => term(self.types.add(Type::Any)),
            Item::Run(slot) if is_over(self.types, slot.ty) => {
                Item::Run(self.types.general_list().into())
            }
            Item::Term(slot) => term(slot.ty),
            Item::Run(_) => item.clone(),
        }
    }
}

//! Says whether all values of a shape are values of a type, and if not, why.

use refal_rt::Symbol;

use super::standard::{named, term};
use crate::graph::own::types::*;

/// What may be left for the running program to check.
#[derive(Clone, Copy, PartialEq)]
pub struct Checks {
    /// That a number is in range.
    numbers: bool,
    /// That a general term has the right form.
    terms: bool,
}

impl Checks {
    pub const NONE: Checks = Checks { numbers: false, terms: false };
    pub const ALL: Checks = Checks { numbers: true, terms: true };
}

#[derive(Clone, Debug)]
pub struct Misfit {
    pub found: Vec<Shape>,
    pub expected: Vec<Shape>,
    /// The type, the case and the number of the field in which it was expected.
    pub field: Option<(Ty, usize, usize)>,
}

pub type Fit<T = ()> = Result<T, Box<Misfit>>;

pub fn misfit<T>(found: &[Shape], expected: &[Shape]) -> Fit<T> {
    Err(Misfit { found: found.into(), expected: expected.into(), field: None }.into())
}

type Pair<'a, L> = (&'a [Item<L>], &'a Shape);

/// Pairs each shape with its items: one term, or for the only run all that are left.
pub fn align<'a, L>(row: &'a [Item<L>], shapes: &'a [Shape]) -> Option<Vec<Pair<'a, L>>> {
    let has_run = shapes.iter().any(Item::is_run);
    let spare = (row.len() + usize::from(has_run)).checked_sub(shapes.len())?;
    let (mut rest, mut pairs) = (row, Vec::new());
    for shape in shapes {
        let (items, after) = rest.split_at_checked(if shape.is_run() { spare } else { 1 })?;
        if !shape.is_run() && items[0].is_run() {
            return None;
        }
        pairs.push((items, shape));
        rest = after;
    }
    rest.is_empty().then_some(pairs)
}

/// Whether all numbers of the first type are of the second, on any target.
fn is_within(from: Integer, to: Integer) -> bool {
    let (most, least) = (from.bits.unwrap_or(64), to.bits.unwrap_or(32));
    match (from.is_signed, to.is_signed) {
        (true, false) => false,
        (false, true) => most < least,
        _ => most <= least || from == to,
    }
}

const MACRODIGIT: Integer = Integer { is_signed: false, bits: Some(32) };
const WIDEST: Integer = Integer { is_signed: true, bits: Some(128) };

/// Whether the symbol is a value of a type that has no parts.
pub fn is_of(symbol: Symbol, ty: Type) -> bool {
    match (ty, symbol.as_number()) {
        (Type::Char, _) => symbol.as_char().is_some(),
        (Type::Integer(Integer { is_signed, bits }), Some(number)) => {
            number.checked_shr(bits.unwrap_or(32) - u32::from(is_signed)).unwrap_or(0) == 0
        }
        (Type::Literal | Type::Computed | Type::Float { .. }, Some(_)) => true,
        _ => false,
    }
}

fn number_fits(from: Type, to: Type, checks: Checks) -> bool {
    match (from, to) {
        (Type::Integer(from), Type::Integer(to)) => is_within(from, to),
        (Type::Literal, Type::Integer(to)) => checks.numbers || is_within(MACRODIGIT, to),
        (Type::Computed, Type::Integer(to)) => checks.numbers || to == WIDEST,
        (Type::Integer(_) | Type::Literal, Type::Computed)
        | (Type::Literal, Type::Float { .. }) => true,
        (Type::Computed, Type::Float { .. }) => checks.numbers,
        (Type::Float { .. }, Type::Float { is_double }) => is_double,
        _ => false,
    }
}

/// One question, with the pairs of types that are taken to fit while their parts are looked at.
struct Fitting<'a> {
    types: &'a Types,
    assumed: Vec<(Slot, Ty)>,
}

impl Types {
    fn fitting(&self) -> Fitting<'_> {
        Fitting { types: self, assumed: Vec::new() }
    }

    pub fn fit(&self, item: &Shape, to: Ty, checks: Checks) -> Fit {
        self.fitting().term(item, to, checks)
    }

    pub fn fit_row(&self, row: &[Shape], shapes: &[Shape], checks: Checks) -> Fit {
        self.fitting().row(row, shapes, checks)
    }

    /// The one case of `to` that holds all values of the item. One that needs no check is preferred.
    pub fn case_for(&self, item: &Shape, to: Ty, checks: Checks) -> Fit<usize> {
        self.fitting()
            .case(item, to, Checks::NONE)
            .or_else(|_| self.fitting().case(item, to, checks))
    }

    /// The cases with fields, of the declared types, that have this name.
    pub fn variants_named(&self, tag: Symbol) -> Vec<(Ty, usize)> {
        let cases = self
            .declared()
            .flat_map(|(ty, data)| data.cases.iter().enumerate().map(move |it| (ty, it)));
        let same = cases.filter(
            |(_, (_, case))| matches!(&case.row[0], it @ Item::Parens(_) if it.tag() == Some(tag)),
        );
        same.map(|(ty, (index, _))| (ty, index)).collect()
    }

    /// The same, if parentheses with this tag can be nothing else, as an `Option` or a `Result`.
    pub fn variants_owning(&self, tag: Symbol) -> Vec<(Ty, usize)> {
        let is_standard = ["Some", "Ok", "Err"].map(named).contains(&tag);
        if is_standard { Vec::new() } else { self.variants_named(tag) }
    }

    pub fn is_any(&self, item: &Shape) -> bool {
        match item {
            Item::Term(slot) => self.seen(slot.ty) == Type::Any,
            Item::Run(slot) => self.seen(self.element(slot.ty)) == Type::Any,
            Item::Symbol(_) | Item::Parens(_) => false,
        }
    }

    /// Whether only the running program knows how many terms the row has, and what they are.
    pub fn has_general_run(&self, row: &[Shape]) -> bool {
        row.iter().any(|item| item.is_run() && self.is_any(item))
    }
}

impl Fitting<'_> {
    fn term(&mut self, item: &Shape, to: Ty, checks: Checks) -> Fit {
        let (types, target) = (self.types, self.types.seen(to));
        let require =
            |holds| if holds { Ok(()) } else { misfit(std::slice::from_ref(item), &[term(to)]) };
        if let Type::Pointer(Pointer::Lent, _) = types[to] {
            return require(matches!(item, Item::Term(slot) if slot.ty == to));
        }
        match (item, target) {
            (_, Type::Any) => Ok(()),
            (Item::Term(slot) | Item::Run(slot), _) => match types.seen(slot.ty) {
                _ if item.is_run() => self.term(&term(types.element(slot.ty)), to, checks),
                own if own == target => Ok(()),
                Type::Any => require(checks.terms),
                Type::Sequence(_) => self.term(&Item::Parens(vec![Item::Run(*slot)]), to, checks),
                _ if types.is_union(to) && self.case(item, to, checks).is_ok() => Ok(()),
                Type::Data(_) if self.assumed.contains(&(*slot, to)) => Ok(()),
                Type::Data(_) => {
                    self.assumed.push((*slot, to));
                    let mut cases = types.cases(*slot);
                    let all = cases.try_for_each(|(_, case)| self.term(&case.row[0], to, checks));
                    // What has been assumed stays, unless it may rest on something false.
                    all.or_else(|inner| {
                        self.assumed.clear();
                        if types.is_union(slot.ty) { Err(inner) } else { require(false) }
                    })
                }
                own => require(number_fits(own, target, checks)),
            },
            (Item::Parens(inner), Type::Data(_)) => {
                self.case(item, to, checks).map(drop).or_else(|wrong| {
                    let is_known = |(_, case): (_, &Case)| {
                        case.row[0].tag().is_none_or(|it| Some(it) == item.tag())
                    };
                    let has_any_tag = inner.first().is_some_and(|first| types.is_any(first));
                    let may_fit = has_any_tag
                        || (types.has_general_run(inner) && types.cases(to.into()).any(is_known));
                    if checks.terms && may_fit { Ok(()) } else { Err(wrong) }
                })
            }
            (Item::Symbol(_), Type::Data(_)) => self.case(item, to, checks).map(drop),
            (Item::Parens(inner), Type::Sequence(Sequence { element, .. })) => {
                inner.iter().try_for_each(|item| self.term(item, element, checks))
            }
            (Item::Parens(_), _) => require(false),
            (Item::Symbol(symbol), _) => require(is_of(*symbol, target)),
        }
    }

    fn case(&mut self, item: &Shape, to: Ty, mut checks: Checks) -> Fit<usize> {
        let (types, row) = (self.types, std::slice::from_ref(item));
        // Parentheses that begin with a variant's name are that variant, or an overflow.
        checks.numbers |= types.is_declared(to);
        let mut nearest = misfit(row, &[term(to)]);
        for (index, case) in types.cases(to.into()) {
            let (Item::Parens(inner), Item::Parens(fields)) = (item, &case.row[0]) else {
                match self.row(row, &case.row, checks) {
                    Ok(()) => return Ok(index),
                    Err(_) => continue,
                }
            };
            let tag = case.row[0].tag();
            if tag.is_some() && tag != item.tag() {
                continue;
            }
            let Some(pairs) = align(inner, fields) else {
                nearest = misfit(row, &case.row);
                continue;
            };
            let mut fields = pairs.into_iter().skip(usize::from(tag.is_some())).enumerate();
            let wrong = fields.find_map(|(field, (items, shape))| {
                Some((field, self.items(items, shape, checks).err()?))
            });
            let Some((field, mut wrong)) = wrong else { return Ok(index) };
            wrong.field =
                wrong.field.or(types.is_declared(to).then_some((types.stripped(to), index, field)));
            nearest = Err(wrong);
        }
        nearest
    }

    fn row(&mut self, row: &[Shape], shapes: &[Shape], checks: Checks) -> Fit {
        let Some(pairs) = align(row, shapes) else { return misfit(row, shapes) };
        pairs.into_iter().try_for_each(|(items, shape)| self.items(items, shape, checks))
    }

    fn items(&mut self, items: &[Shape], shape: &Shape, checks: Checks) -> Fit {
        let types = self.types;
        match (items, shape) {
            (_, Item::Run(run)) => {
                items.iter().try_for_each(|it| self.term(it, types.element(run.ty), checks))
            }
            ([item], Item::Term(slot)) => self.term(item, slot.ty, checks),
            ([Item::Parens(inner)], Item::Parens(shapes)) => self.row(inner, shapes, checks),
            ([Item::Term(slot)], Item::Parens(shapes)) => {
                match (types.seen(slot.ty), &shapes[..]) {
                    (Type::Sequence(_), _) => self.row(&[Item::Run(*slot)], shapes, checks),
                    (Type::Any | Type::Data(_), [Item::Run(run)]) => {
                        self.term(&items[0], run.ty, checks)
                    }
                    _ => misfit(items, std::slice::from_ref(shape)),
                }
            }
            ([item], _) if item == shape => Ok(()),
            _ => misfit(items, std::slice::from_ref(shape)),
        }
    }
}

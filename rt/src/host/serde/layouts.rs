//! Which field each term of a struct stands for.
//!
//! The format has no names of fields, and serde tells neither side what the other one skips. So the
//! process remembers the names that each type has been written with, and the reader compares them
//! with those that the same type asks for.

use std::any::type_name;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

const SLOTS: usize = 128;

pub(super) type Names = &'static [&'static str];

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) name: &'static str,
    /// What it takes in the Rust value, or 0 if that is not known.
    size: usize,
}

struct Layout {
    /// The Rust type that was written, which may be a pointer to the struct.
    written: &'static str,
    fields: &'static [Field],
}

/// By the name of the struct or variant.
type Layouts = BTreeMap<&'static str, Vec<Layout>>;

static LAYOUTS: Mutex<Layouts> = Mutex::new(BTreeMap::new());
static COUNT: AtomicUsize = AtomicUsize::new(0);

/// Addresses and numbers that tell one question from another.
type Key = [usize; 5];

thread_local! {
    static WRITTEN: [Cell<(Key, &'static [Field])>; SLOTS] =
        const { [const { Cell::new(([0; 5], &[] as &[Field])) }; SLOTS] };
    static READ: [Cell<([usize; 8], Order)>; SLOTS] =
        const { [const { Cell::new(([0; 8], Order::Unknown)) }; SLOTS] };
}

fn layouts() -> MutexGuard<'static, Layouts> {
    LAYOUTS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[inline]
fn slot(key: &[usize]) -> usize {
    (key[0].wrapping_add(key[1].wrapping_mul(31)).wrapping_add(key[2])) % SLOTS
}

#[inline]
fn key_of(rust_type: &str, name: &str, count: usize) -> Key {
    [rust_type.as_ptr().addr(), name.as_ptr().addr(), count, rust_type.len(), name.len()]
}

/// Follows a struct as it is written. It costs little while the fields are those of the last time.
pub(super) struct Recorder {
    written: &'static str,
    name: &'static str,
    length: usize,
    last: Option<&'static [Field]>,
    /// How many fields have agreed with `last`, and those that came after.
    agreed: usize,
    others: Vec<Field>,
}

impl Recorder {
    #[inline]
    pub(super) fn new(written: &'static str, name: &'static str, length: usize) -> Recorder {
        let key = key_of(written, name, length);
        let (known, fields) = WRITTEN.with(|cache| cache[slot(&key)].get());
        let last = (known == key).then_some(fields);
        Recorder { written, name, length, last, agreed: 0, others: Vec::new() }
    }

    #[inline]
    pub(super) fn field<T: ?Sized>(&mut self, name: &'static str, value: &T) {
        let next = self.last.and_then(|fields| fields.get(self.agreed));
        if self.others.is_empty()
            && next.is_some_and(|it| ptr::eq(it.name, name) || it.name == name)
        {
            self.agreed += 1;
        } else {
            // A tag is a `str`, and `serialize_with` passes a wrapper.
            let is_own = size_of::<&T>() == size_of::<usize>()
                && !type_name::<T>().contains("__SerializeWith");
            self.others.push(Field { name, size: if is_own { size_of_val(value) } else { 0 } });
        }
    }

    #[inline]
    pub(super) fn finish(self) {
        if !self.others.is_empty() || self.last.is_none_or(|last| last.len() != self.agreed) {
            self.remember();
        }
    }

    #[cold]
    fn remember(self) {
        let fields = [&self.last.unwrap_or_default()[..self.agreed], &self.others].concat();
        let mut layouts = layouts();
        let known = layouts.entry(self.name).or_default();
        let same = known.iter().find(|it| it.written == self.written && agree(it.fields, &fields));
        let fields = same.map(|layout| layout.fields).unwrap_or_else(|| {
            let fields = &*fields.leak();
            known.push(Layout { written: self.written, fields });
            COUNT.fetch_add(1, Ordering::Release);
            fields
        });
        let key = key_of(self.written, self.name, self.length);
        WRITTEN.with(|cache| cache[slot(&key)].set((key, fields)));
    }
}

fn agree(a: &[Field], b: &[Field]) -> bool {
    a.iter().map(|field| field.name).eq(b.iter().map(|field| field.name))
}

/// How the terms of a struct go to the fields that its type reads.
#[derive(Clone, Copy)]
pub(super) enum Order {
    /// The type has not been written with so many fields, or their names do not help.
    Unknown,
    OneByOne,
    /// One side skips some of the other's.
    ByName(&'static [Field]),
    /// Each side has a name that the other lacks. It is one field renamed, or two that are skipped.
    Unclear {
        written: &'static str,
        read: &'static str,
    },
}

/// The order of `count` terms for the struct or variant `name` of `T`, which reads `names`. An
/// adjacently tagged variant does not tell them. `outer` is `T`, or a type that leads to it.
#[inline]
pub(super) fn order<T>(
    outer: &'static str,
    name: &'static str,
    names: Option<Names>,
    count: usize,
) -> Order {
    let [of_type, of_name, _, type_length, name_length] = key_of(type_name::<T>(), name, count);
    let of_names = names.map_or(0, |names| names.as_ptr().addr());
    // A new layout may change the answer.
    let (of_outer, layouts) = (outer.as_ptr().addr(), COUNT.load(Ordering::Acquire));
    let key = [of_outer, of_name, count, of_type, type_length, name_length, of_names, layouts];
    let (known, order) = READ.with(|cache| cache[slot(&key)].get());
    if known == key {
        return order;
    }
    let order = find_order([type_name::<T>(), outer], size_of::<T>(), name, names, count);
    READ.with(|cache| cache[slot(&key)].set((key, order)));
    order
}

#[cold]
fn find_order(
    [own, outer]: [&str; 2],
    size: usize,
    name: &str,
    names: Option<Names>,
    count: usize,
) -> Order {
    // The content of an adjacently tagged variant is written by a type inside the enum's `impl`.
    let own = if names.is_some() { own } else { own.split('<').next().unwrap_or(own) };
    let is_own = |written: &str| {
        mentions(written, own)
            || mentions(written, outer)
            || mentions(outer, written.trim_start_matches('&'))
    };
    let layouts = layouts();
    let mut fitting = (layouts.get(name).into_iter().flatten())
        .filter(|layout| layout.fields.len() == count && is_own(layout.written))
        .map(|layout| layout.fields);
    match (fitting.next().filter(|first| fitting.all(|other| agree(first, other))), names) {
        (None, _) => Order::Unknown,
        (Some(fields), None) => Order::ByName(fields),
        (Some(fields), Some(names)) => compare(fields, names, size),
    }
}

/// Whether the type `whole` is `part`, or has it in it.
fn mentions(whole: &str, part: &str) -> bool {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    whole.match_indices(part).any(|(at, _)| {
        !whole[..at].ends_with(is_in_name) && !whole[at + part.len()..].starts_with(is_in_name)
    })
}

/// The one of `names` that `written` is, if need be in another case, as `rename_all` makes them.
pub(super) fn name_among(names: Names, written: &str) -> Option<&'static str> {
    let letters = |name: &'_ str| name.replace(['_', '-'], "").to_lowercase();
    let same = names.iter().find(|name| **name == written);
    same.or_else(|| names.iter().find(|name| letters(name) == letters(written))).copied()
}

/// `size` is that of the whole Rust value.
fn compare(fields: &'static [Field], names: Names, size: usize) -> Order {
    let found: Vec<_> = fields.iter().map(|field| name_among(names, field.name)).collect();
    let unread = fields.iter().zip(&found).find(|(_, found)| found.is_none());
    let unwritten = names.iter().find(|name| !found.contains(&Some(name)));
    // A field that is not written still takes room in the value.
    let spare = size.saturating_sub(fields.iter().map(|field| field.size).sum());
    let is_in_place = |((field, found), name): ((&Field, &Option<&str>), &&str)| {
        found.map_or(spare < field.size, |found| found == *name)
    };
    match (unread, unwritten) {
        (None, None) => Order::OneByOne,
        (None, _) | (_, None) => Order::ByName(fields),
        _ if spare == 0 => Order::Unknown,
        _ if fields.len() == names.len()
            && fields.iter().zip(&found).zip(names).all(is_in_place) =>
        {
            Order::OneByOne
        }
        (Some((field, _)), Some(read)) => Order::Unclear { written: field.name, read },
    }
}

/// Whether the visitor is one of `#[derive(Deserialize)]`, which takes fields by name or position.
pub(super) fn is_derived<V>() -> bool {
    std::any::type_name::<V>().contains("::deserialize::__Visitor")
}

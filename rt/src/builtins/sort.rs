//! The library's stable sort.
//!
//! Keys of characters and numbers are sorted by as many symbols at a time as fit a machine word,
//! so that a comparison does not follow a pointer. Other keys are compared whole.

use super::order::{code_of, order_of_terms};
use super::table::Builtin;
use crate::run::failure::{Result, stop};
use crate::run::scratch::Reservation;
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Letter, Take};

/// Some symbols of a key, and the place of that key.
type Entry = (u64, u32);

/// The symbols of a key.
#[derive(Clone, Copy)]
enum Row<'a> {
    Terms(&'a [Term]),
    Letters(&'a [Letter]),
}

impl<'a> Row<'a> {
    #[inline(always)]
    fn of(key: &'a Term) -> Row<'a> {
        match key {
            Br(inner) => inner.enclosed_text().map_or(Row::Terms(inner), |it| Row::Letters(it.0)),
            Sym(_) => Row::Terms(std::slice::from_ref(key)),
        }
    }

    /// The codes from the place `from` on. A word and parentheses have none.
    #[inline(always)]
    fn for_each_code(self, from: usize, mut visit: impl FnMut(Option<u64>) -> bool) {
        match self {
            Row::Terms(terms) => {
                let code =
                    |term: &Term| if let Sym(symbol) = term { code_of(*symbol) } else { None };
                _ = terms[from..].iter().all(|it| visit(code(it)))
            }
            Row::Letters(letters) => {
                _ = letters[from..].iter().all(|it| visit(code_of(it.symbol())))
            }
        }
    }
}

/// The codes of some symbols of a key, from the top bit down, and then zeros.
#[derive(Clone, Copy)]
struct Packing {
    /// The size of one code.
    bits: u32,
}

/// The bits that a code needs, if they are more than were given, or `None` if there is no code.
type Misfit = Option<u32>;

impl Packing {
    fn count(self) -> usize {
        (u64::BITS / self.bits) as usize
    }

    #[inline(always)]
    fn pack(self, row: Row, from: usize) -> Result<u64, Misfit> {
        let (mut packed, mut all, mut free) = (0, 0, u64::BITS);
        row.for_each_code(from, |code| {
            let code = code.unwrap_or(u64::MAX);
            free -= self.bits;
            (packed, all) = (packed | code << free, all | code);
            free >= self.bits
        });
        match u64::BITS - all.leading_zeros() {
            u64::BITS => Err(None),
            needed if needed > self.bits => Err(Some(needed)),
            _ => Ok(packed),
        }
    }

    /// Whether the key may go on after these symbols.
    fn is_full(self, packed: u64) -> bool {
        packed << (self.bits * (self.count() as u32 - 1)) != 0
    }

    /// Gives each entry its key's symbols from the place `from` on, as many as will fit.
    fn fill(entries: &mut [Entry], keys: &[Term], from: usize) -> Option<Packing> {
        let mut packing = Packing { bits: 7 };
        loop {
            let filled = entries.iter_mut().try_for_each(|(packed, place)| {
                packing.pack(Row::of(&keys[*place as usize]), from).map(|it| *packed = it)
            });
            match filled {
                Ok(()) => return Some(packing),
                Err(needed) => packing.bits = u64::BITS / (u64::BITS / needed?),
            }
        }
    }
}

fn sort_by_comparing(entries: &mut [Entry], keys: &[Term]) {
    let key = |entry: &Entry| &keys[entry.1 as usize];
    entries.sort_unstable_by(|a, b| order_of_terms(key(a), key(b)).then(a.1.cmp(&b.1)));
}

/// The keys are all symbols, or all in parentheses.
fn sort_by_packing(entries: &mut [Entry], keys: &[Term]) {
    // The ranges whose keys agree up to a place. They do not overlap.
    let mut ranges = vec![(0..entries.len() as u32, 0_u32)];
    while let Some((range, from)) = ranges.pop() {
        let part = &mut entries[range.start as usize..range.end as usize];
        let Some(packing) = Packing::fill(part, keys, from as usize) else {
            sort_by_comparing(part, keys);
            continue;
        };
        part.sort_unstable_by_key(|&(packed, place)| u128::from(packed) << 32 | u128::from(place));
        let mut start = range.start;
        for run in part.chunk_by(|a, b| a.0 == b.0) {
            let end = start + run.len() as u32;
            if run.len() > 1 && packing.is_full(run[0].0) {
                ranges.push((start..end, from + packing.count() as u32));
            }
            start = end;
        }
    }
}

/// `(e.Keys) e.Items` gives the items in the order of their keys. Those with equal keys keep theirs.
/// With no keys, each item is its own.
pub fn sort_along(mut arg: Expr, at: Site) -> Result<Expr> {
    let keys = match &arg[..] {
        [Br(keys), items @ ..] if keys.is_empty() => items,
        [Br(keys), items @ ..] if keys.len() == items.len() => &keys[..],
        _ => return Err(Builtin::SortAlong.expects("keys, and a term for each", &arg, at)),
    };
    let _memory = Reservation::new(keys.len() * 2 * size_of::<Entry>()).map_err(stop)?;
    let mut entries = Vec::from_iter((0..keys.len() as u32).map(|place| (0, place)));
    if keys.windows(2).all(|pair| matches!(pair, [Sym(_), Sym(_)] | [Br(_), Br(_)])) {
        sort_by_packing(&mut entries, keys);
    } else {
        sort_by_comparing(&mut entries, keys);
    }
    arg.discard(1);
    Ok(Expr::from_each(&entries, |&(_, place)| arg.take(place as usize)))
}

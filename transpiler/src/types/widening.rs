//! Joins types so that they stay small and cannot grow for ever.
//!
//! Rows that begin with different tags stay apart. Of the others only a few do, and further ones
//! are aligned with the nearest, so that what differs in length becomes a repeat.

use super::grammar::Grammar;
use super::rows::{Item, Row, Type, repeated};
use super::terms::{Sorts, Terms};

const MAX_ROWS: usize = 24;
/// The most rows that no tag tells apart, besides the empty one.
const MAX_ALIKE: usize = 2;
const MAX_REPEATS: usize = 3;
/// A longer row is kept only while it is the one value of its place.
const MAX_ITEMS: usize = 20;
/// So many characters in a row are text, of which only the sort is kept.
const TEXT_LENGTH: usize = 3;
/// The most rows that a concatenation multiplies out.
const MAX_PRODUCT: usize = 36;

impl Grammar {
    /// A type with all of `old` and of `new`, unless `old` is one. `old` must come from here.
    pub(crate) fn widened(&mut self, old: &Type, new: &[Row]) -> Option<Type> {
        new.first()?;
        let (mut rows, mut has_grown) = (old.rows().to_vec(), false);
        for &row in new {
            if rows.contains(&row) || rows.iter().any(|own| self.includes(*own, row)) {
                continue;
            }
            has_grown = true;
            if let [only] = &mut rows[..] {
                *only = self.shortened(*only);
            }
            let row =
                if rows.is_empty() { self.with_few_repeats(row) } else { self.shortened(row) };
            self.add_row(&mut rows, row);
        }
        has_grown.then(|| rows.into_iter().collect()).filter(|new| new != old)
    }

    /// The same expressions, or more, in few rows.
    pub(crate) fn simplified(&mut self, value: Type) -> Type {
        if value.rows().len() <= 2 {
            return value;
        } else if let Some(known) = self.simplified.get(&value) {
            return known.clone();
        }
        let simple = self.widened(&Type::never(), value.rows()).unwrap_or_default();
        self.simplified.insert(value, simple.clone());
        simple
    }

    pub(crate) fn concatenation(&mut self, front: &Type, back: &Type) -> Type {
        let mut sides = [front.clone(), back.clone()];
        for round in 0..4 {
            if sides.iter().all(|side| side.rows().len() > 1)
                && sides[0].rows().len() * sides[1].rows().len() > MAX_PRODUCT
            {
                let side = &mut sides[1 - round % 2];
                *side =
                    if round < 2 { self.simplified(side.clone()) } else { self.as_one_row(side) };
            }
        }
        let [front, back] = &sides;
        let pairs = front.rows().iter().flat_map(|a| back.rows().iter().map(move |b| (*a, *b)));
        pairs.map(|(front, back)| self.joined_rows(front, back)).collect()
    }

    pub(crate) fn as_one_row(&mut self, value: &Type) -> Type {
        value.rows().iter().copied().reduce(|a, b| self.merged(a, b)).into_iter().collect()
    }

    fn add_row(&mut self, rows: &mut Vec<Row>, mut new: Row) {
        loop {
            rows.retain(|own| !self.includes(new, *own));
            let Some(at) = self.partner(rows, new) else { break rows.push(new) };
            new = self.merged(rows.remove(at), new);
        }
    }

    /// The place of the row that `new` is to be merged with.
    fn partner(&mut self, rows: &[Row], new: Row) -> Option<usize> {
        let (items, mut alike) = (self.items(new), Vec::new());
        for (at, row) in rows.iter().enumerate() {
            let own = self.items(*row);
            let is_alike = !self.have_other_tags(&own, &items);
            let differences = || own.iter().zip(&*items).filter(|(a, b)| a != b).count();
            let is_parallel = own.len() == items.len() && repeated(&own) == repeated(&items);
            if (is_parallel && (is_alike || differences() == 1))
                || is_first_turn(&own, &items)
                || is_first_turn(&items, &own)
            {
                return Some(at);
            } else if is_alike && !own.is_empty() && !items.is_empty() {
                alike.push(at);
            }
        }
        if alike.len() < MAX_ALIKE && rows.len() < MAX_ROWS {
            return None;
        } else if alike.is_empty() {
            alike.extend(0..rows.len());
        }
        alike.into_iter().max_by_key(|at| {
            let own = self.items(rows[*at]);
            self.alignment(&own, &items)[0] as isize * 2 - 3 * own.len() as isize
        })
    }

    /// Whether they have different words at one place before any repeat, or begin with different
    /// characters.
    fn have_other_tags(&self, a: &[Item], b: &[Item]) -> bool {
        let fixed = a.iter().zip(b).take_while(|(a, b)| !a.is_many && !b.is_many);
        fixed.enumerate().any(|(at, (a, b))| {
            let sorts = if at == 0 { Sorts::WORD | Sorts::CHAR } else { Sorts::WORD };
            let is_tag =
                |terms| self.is_within(terms, sorts) && self.set(terms).sorts == Sorts::NONE;
            is_tag(a.terms)
                && is_tag(b.terms)
                && !self.set(a.terms).atoms.iter().any(|atom| self.has_atom(b.terms, *atom))
        })
    }

    fn likeness(&self, a: Terms, b: Terms) -> u32 {
        let (own, other) = (self.outline(a), self.outline(b));
        let wholes = self.set(a).sorts | self.set(b).sorts | Sorts::POSITIVE;
        let shares = own.names & other.names != 0 || wholes.meets(own.sorts & other.sorts);
        3 * u32::from(shares) + 2 * u32::from(own.sorts.meets(other.sorts))
    }

    /// What it is worth to put item `i` of `a` and item `j` of `b` in one place.
    fn score(&self, a: &[Item], b: &[Item], i: usize, j: usize) -> u32 {
        let is_single = !a[i].is_many && !b[j].is_many;
        let is_in_place = u32::from(i == j) * 2 + u32::from(a.len() - i == b.len() - j);
        let is_same_count = u32::from(a[i].is_many == b[j].is_many);
        self.likeness(a[i].terms, b[j].terms)
            + u32::from(is_single) * (1 + is_in_place)
            + is_same_count
    }

    /// The best score for what follows each pair of places, line by line.
    fn alignment(&mut self, a: &[Item], b: &[Item]) -> Vec<u32> {
        self.work += a.len() * b.len();
        let width = b.len() + 1;
        let mut best = vec![0; (a.len() + 1) * width];
        for i in (0..a.len()).rev() {
            for j in (0..b.len()).rev() {
                let at = i * width + j;
                let paired = self.score(a, b, i, j) + best[at + width + 1];
                best[at] = paired.max(best[at + 1]).max(best[at + width]);
            }
        }
        best
    }

    /// One row with the expressions of both.
    fn merged(&mut self, a: Row, b: Row) -> Row {
        let (a, b) = (self.items(a), self.items(b));
        let (front, back) = anchors(&a, &b);
        let [own, other] = [&a, &b].map(|items| &items[front..items.len() - back]);
        let mut items = Vec::new();
        self.add_pairs(&a[..front], &b[..front], &mut items);
        self.add_aligned(own, other, &mut items);
        self.add_pairs(&a[a.len() - back..], &b[b.len() - back..], &mut items);
        let row = self.row_of(&items);
        self.with_few_repeats(row)
    }

    fn add_pairs(&mut self, a: &[Item], b: &[Item], items: &mut Vec<Item>) {
        for (a, b) in a.iter().zip(b) {
            let terms = self.union(a.terms, b.terms);
            self.push_loosely(items, Item { terms, is_many: a.is_many || b.is_many });
        }
    }

    fn add_aligned(&mut self, a: &[Item], b: &[Item], items: &mut Vec<Item>) {
        let (best, width, mut i, mut j) = (self.alignment(a, b), b.len() + 1, 0, 0);
        while i < a.len() || j < b.len() {
            let at = i * width + j;
            if i < a.len()
                && j < b.len()
                && best[at] == self.score(a, b, i, j) + best[at + width + 1]
            {
                self.add_pairs(&a[i..=i], &b[j..=j], items);
                (i, j) = (i + 1, j + 1);
            } else if i < a.len() && best[at] == best[at + width] {
                self.push_loosely(items, Item::many(a[i].terms));
                i += 1;
            } else {
                self.push_loosely(items, Item::many(b[j].terms));
                j += 1;
            }
        }
    }

    /// Repeats of like terms that stand side by side become one.
    fn push_loosely(&mut self, items: &mut Vec<Item>, mut item: Item) {
        while let Some(last) = items.pop_if(|last| {
            last.is_many && item.is_many && self.likeness(last.terms, item.terms) > 2
        }) {
            item.terms = self.union(last.terms, item.terms);
        }
        self.push(items, item);
    }

    /// The nearest two repeats become one, with all between them, until few are left.
    fn with_few_repeats(&mut self, row: Row) -> Row {
        let items = self.items(row);
        let places: Vec<usize> = (0..items.len()).filter(|at| items[*at].is_many).collect();
        if places.len() <= MAX_REPEATS {
            return row;
        }
        let cost = |pair: &&[usize]| {
            (pair[1] - pair[0]) as u32 * 4 + 5
                - self.likeness(items[pair[0]].terms, items[pair[1]].terms)
        };
        let pair = places.windows(2).rev().min_by_key(cost).expect("there are several");
        let row = self.with_repeat(&items, pair[0], pair[1] + 1);
        self.with_few_repeats(row)
    }

    fn with_repeat(&mut self, items: &[Item], from: usize, to: usize) -> Row {
        let (mut row, repeat) = (items[..from].to_vec(), Item::many(self.all_of(&items[from..to])));
        [repeat].iter().chain(&items[to..]).for_each(|item| self.push_loosely(&mut row, *item));
        self.row_of(&row)
    }

    /// Without the letters of its text, and not too long.
    fn shortened(&mut self, row: Row) -> Row {
        let (all, mut items) = (self.items(row), Vec::new());
        let is_text = |it: &Grammar, item: &Item| it.is_within(item.terms, Sorts::CHAR);
        let runs: Vec<&[Item]> =
            all.chunk_by(|a, b| is_text(self, a) && is_text(self, b)).collect();
        for run in runs {
            if run.len() < TEXT_LENGTH {
                run.iter().for_each(|item| self.push_loosely(&mut items, *item));
                continue;
            }
            items.extend(run.iter().any(|it| !it.is_many).then_some(Item::one(Terms::CHAR)));
            items.push(Item::many(Terms::CHAR));
        }
        let row = match items.len() > MAX_ITEMS {
            true => self.with_repeat(&items, MAX_ITEMS / 2, items.len() - MAX_ITEMS / 4),
            false => self.row_of(&items),
        };
        self.with_few_repeats(row)
    }
}

/// How many items at the start and at the end of two rows keep their places when they are merged.
/// Those that stand outside the repeats are most likely fields, which patterns will count.
fn anchors(a: &[Item], b: &[Item]) -> (usize, usize) {
    let (repeats, shortest) = ([a, b].map(repeated), a.len().min(b.len()));
    if a.len() == b.len() && repeats[0] == repeats[1] {
        return (a.len(), 0);
    } else if repeats == [0, 0] {
        return (0, 0);
    }
    let is_single = |(a, b): &(&Item, &Item)| !a.is_many && !b.is_many;
    let front = a.iter().zip(b).take_while(is_single).count();
    let back = a.iter().rev().zip(b.iter().rev()).take_while(is_single).count();
    // The last term before a repeat is often its first turn.
    let back = back.min(shortest.saturating_sub(front.min(1)));
    (front.min(shortest - back), back)
}

/// Whether `long` is `short` with `x x*` put in, so that the two are exactly one row with `x*`.
fn is_first_turn(short: &[Item], long: &[Item]) -> bool {
    let at = short.iter().zip(long).take_while(|(a, b)| a == b).count();
    long.len() == short.len() + 2
        && !long[at].is_many
        && long[at + 1] == Item::many(long[at].terms)
        && long[at + 2..] == short[at..]
}

//! The capacities that buffers come in, and the free list of each.

/// Offsets have 31 bits. On any target, a sum of eight such lengths does not wrap.
pub(crate) const MAX_CAPACITY: usize = (1 << if usize::BITS < 64 { 27 } else { 31 }) - 2;

/// Each capacity up to this has a free list. A checker of memory must see every buffer.
pub(super) const SMALL: usize = if cfg!(fuzzing) { 0 } else { 32 };

/// Above that and up to this, each multiple of `STEP` has one. Most lines of text fit.
pub(super) const MEDIUM: usize = 8 * SMALL;

const STEP: usize = 16;

pub(super) const LISTS: usize = list_for(MEDIUM) + 1;

pub(super) const fn list_for(capacity: usize) -> usize {
    if capacity <= SMALL { capacity } else { SMALL + (capacity - SMALL) / STEP }
}

pub(super) const fn capacity_of(list: usize) -> usize {
    if list <= SMALL { list } else { SMALL + (list - SMALL) * STEP }
}

/// The capacity of a buffer that is to hold so many terms.
#[inline(always)]
pub(super) fn capacity_for(terms: usize) -> usize {
    if SMALL < terms && terms <= MEDIUM { terms.next_multiple_of(STEP) } else { terms.max(1) }
}

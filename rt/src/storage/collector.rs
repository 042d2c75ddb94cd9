//! Finds the terms that no slice can see any more, and drops them.
//!
//! A slice of a shared buffer may outlive the wider ones, and the terms around it are then dead.
//! Counting references cannot tell. So each time that the heap has doubled, the collector reads all
//! buffers and gathers the slices in them. If those are all the references that a buffer has, the
//! terms outside them are dead. Nothing moves, so it needs no list of what the stack holds.

use std::cell::Cell;
use std::mem;
use std::ptr::NonNull;
use std::slice;

use super::destroy::release_buffer;
use super::expr::Term::{self, Br};
use super::expr::{FILLER, for_each_inner};
use super::header::{self, Contents, Header};
use super::heap::{Heap, with_heap};
use super::pool;
use super::schedule::{PAUSE, UNTIL_COLLECTION};
use crate::system::budget;

thread_local! {
    /// Whether some slice in a buffer may lie beside parentheses that it cannot see.
    static IS_NEEDED: Cell<bool> = const { Cell::new(false) };
}

/// Once there are other threads: whether none can be at work on a buffer.
#[cfg(refal_parallel)]
pub(crate) static IS_ALONE: std::sync::OnceLock<fn() -> bool> = std::sync::OnceLock::new();

/// A reference that a buffer holds to a part of another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    buffer: NonNull<Header>,
    start: u32,
    end: u32,
}

#[inline(always)]
pub(super) fn note_hidden_terms() {
    IS_NEEDED.set(true);
}

/// Comes before slots are taken, when every buffer is whole.
#[inline]
pub(super) fn collect_if_due() {
    if UNTIL_COLLECTION.get() < 0 && IS_NEEDED.get() {
        #[cfg(refal_parallel)]
        if IS_ALONE.get().is_some_and(|is_alone| !is_alone()) {
            return;
        }
        collect();
    }
}

/// Says whether it has dropped anything.
#[cold]
#[inline(never)]
pub(crate) fn collect() -> bool {
    let Some((mut parts, mut read)) = with_heap(|heap| parts_in(heap)) else { return false };
    IS_NEEDED.set(false);
    parts.sort_unstable();
    let mut has_dropped = false;
    // SAFETY: the buffers are alive, and stay so by a reference that is added to each. What is
    // dropped on the way only narrows what can be seen of the others.
    unsafe {
        keep_complete(&mut parts);
        let by_buffer = || parts.chunk_by(|a, b| a.buffer == b.buffer);
        by_buffer().for_each(|parts| header::add_reference(parts[0].buffer.as_ptr()));
        by_buffer().for_each(|parts| has_dropped |= drop_terms_outside(parts));
        by_buffer().for_each(|parts| release_buffer(parts[0].buffer.as_ptr()));
    }
    if has_dropped {
        // Then what is taken of the freed memory is counted.
        pool::merge();
        // SAFETY: as in `parts_in`.
        read = with_heap(|heap| unsafe { heap.blocks() }.map(cost_of).sum()).unwrap_or(0);
    }
    let room = usize::try_from(budget::room()).unwrap_or(usize::MAX) / size_of::<Term>();
    // Near the limit on memory it comes sooner, so that dead terms do not use that up.
    UNTIL_COLLECTION.set(read.max(PAUSE).min(room / 2).max(read / 8) as isize);
    has_dropped
}

/// The slots that the collector reads of a block.
fn cost_of(block: header::Block) -> usize {
    if block.is_free() { 1 } else { block.slots }
}

/// The references in the heap that leave out some terms, and the cost of finding them. If memory
/// is short it gives only some, which is safe.
fn parts_in(heap: &Heap) -> (Vec<Part>, usize) {
    let (mut parts, mut read) = (Vec::new(), 0);
    // SAFETY: a buffer is about to be made, so none waits for its header or is half changed.
    for block in unsafe { heap.blocks() } {
        read += cost_of(block);
        if block.contents != Contents::Terms {
            continue;
        }
        // SAFETY: as above.
        for_each_inner(unsafe { terms_of(block.start) }, |inner| {
            if inner.is_counted()
                && inner.hidden() > 0
                && let Some(buffer) = NonNull::new(inner.header())
                && budget::try_reserve(&mut parts, 1)
            {
                parts.push(Part { buffer, start: inner.start(), end: inner.end() });
            }
        });
    }
    (parts, read)
}

/// # Safety
/// The buffer is alive, and does not change while its terms are borrowed.
unsafe fn terms_of<'b>(buffer: NonNull<Header>) -> &'b [Term] {
    // SAFETY: the used slots hold terms.
    unsafe {
        let used = header::used(buffer.as_ptr());
        slice::from_raw_parts(buffer.cast::<Term>().add(used.start as usize).as_ptr(), used.len())
    }
}

/// Keeps the sorted `parts` of those buffers that have no other reference.
///
/// # Safety
/// The buffers are alive.
unsafe fn keep_complete(parts: &mut Vec<Part>) {
    let (mut kept, mut next) = (0, 0);
    while let Some(&Part { buffer, .. }) = parts.get(next) {
        let count = parts[next..].iter().take_while(|part| part.buffer == buffer).count();
        // SAFETY: by the caller's promise.
        let refs = unsafe { (*buffer.as_ptr()).refs };
        if refs > 1 {
            note_hidden_terms();
        }
        if refs as usize == count {
            parts.copy_within(next..next + count, kept);
            kept += count;
        }
        next += count;
    }
    parts.truncate(kept);
}

/// Says whether any of those terms had a buffer.
///
/// # Safety
/// The buffer stays alive, and nothing can see any of it but these sorted `parts`.
unsafe fn drop_terms_outside(parts: &[Part]) -> bool {
    let (buffer, mut has_dropped) = (parts[0].buffer, false);
    // SAFETY: each slot is a used one that nothing can see, and it holds a term at all times.
    unsafe {
        let used = header::used(buffer.as_ptr());
        let (mut seen_to, last) = (used.start, Part { buffer, start: used.end, end: used.end });
        for part in parts.iter().chain([&last]) {
            for slot in seen_to..part.start {
                let term = buffer.cast::<Term>().add(slot as usize).as_mut();
                if matches!(term, Br(inner) if inner.is_counted()) {
                    drop(mem::replace(term, FILLER));
                    has_dropped = true;
                }
            }
            seen_to = seen_to.max(part.end);
        }
    }
    has_dropped
}

//! The free buffers that all threads of a parallel program can draw on.
//!
//! One thread makes a result and another frees it. Without the depot, the free lists of the second
//! would grow for ever while the first took more and more from the system.

use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::Header;
use super::pool::{self, LISTS};

/// The buffers that a thread draws at a time, at first and at most. To draw one is to read it, so
/// a batch starts small. It then doubles, since small ones shuffle the heap at each pass, until no
/// two neighbours in a value are neighbours in memory.
const FIRST_BATCH: usize = 64;
const LARGEST_BATCH: usize = 8192;

/// The first of some free buffers, each of which begins with a pointer to the next.
struct List(NonNull<Header>);

// SAFETY: nothing else refers to a free buffer, and its chunk is never freed.
unsafe impl Send for List {}

/// For one of the free lists of the pool.
#[repr(align(128))]
struct Shelf {
    lists: Mutex<Vec<List>>,
    is_stocked: AtomicBool,
}

static SHELVES: [Shelf; LISTS] =
    [const { Shelf { lists: Mutex::new(Vec::new()), is_stocked: AtomicBool::new(false) } }; LISTS];

thread_local! {
    static BATCHES: [Cell<usize>; LISTS] = const { [const { Cell::new(FIRST_BATCH) }; LISTS] };
}

/// Hands over all the thread's free buffers.
pub(crate) fn deposit() {
    BATCHES.with(|batches| batches.iter().for_each(|batch| batch.set(FIRST_BATCH)));
    for (list, shelf) in SHELVES.iter().enumerate() {
        if let Some(first) = NonNull::new(pool::swap_free_list(list, ptr::null_mut())) {
            let mut lists = shelf.lists.lock().unwrap_or_else(PoisonError::into_inner);
            lists.push(List(first));
            shelf.is_stocked.store(true, Ordering::Relaxed);
        }
    }
}

/// One buffer, and some more for the thread's free list, which must be empty.
#[inline]
pub(super) fn draw(list: usize) -> Option<NonNull<Header>> {
    let shelf = SHELVES.get(list).filter(|shelf| shelf.is_stocked.load(Ordering::Relaxed))?;
    let mut lists = shelf.lists.lock().unwrap_or_else(PoisonError::into_inner);
    let List(first) = lists.pop()?;
    let batch =
        BATCHES.with(|batches| batches[list].replace(LARGEST_BATCH.min(2 * batches[list].get())));
    let link = |buffer: NonNull<Header>| buffer.cast::<Option<NonNull<Header>>>();
    // SAFETY: every buffer of a list begins with its link, and the list is now ours alone.
    let second = unsafe {
        let buffers = std::iter::successors(Some(first), |buffer| link(*buffer).read());
        let last = buffers.take(batch).last()?;
        lists.extend(link(last).replace(None).map(List));
        link(first).read()
    };
    shelf.is_stocked.store(!lists.is_empty(), Ordering::Relaxed);
    pool::swap_free_list(list, second.map_or(ptr::null_mut(), NonNull::as_ptr));
    Some(first)
}

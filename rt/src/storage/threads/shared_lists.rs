//! The free buffers that all threads of a parallel program can draw on.
//!
//! One thread makes a result and another frees it. Without these lists, the free lists of the second
//! would grow for ever while the first took more and more from the system.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::storage::header::{self, Header};
use crate::storage::sizes::LISTS;

/// The buffers that a thread draws at a time, at first and at most. To draw one is to read it, so
/// a batch starts small. It then doubles, since small ones shuffle the heap at each pass, until no
/// two neighbours in a value are neighbours in memory.
const FIRST_BATCH: usize = 64;
const LARGEST_BATCH: usize = 8192;

/// The first of some free buffers, each with a link to the next.
struct List(NonNull<Header>);

// SAFETY: nothing else refers to a free buffer, and its chunk is never freed.
unsafe impl Send for List {}

/// For one of the free lists of the pool.
#[repr(align(128))]
struct Stock {
    lists: Mutex<Vec<List>>,
    is_stocked: AtomicBool,
}

static STOCKS: [Stock; LISTS] =
    [const { Stock { lists: Mutex::new(Vec::new()), is_stocked: AtomicBool::new(false) } }; LISTS];

thread_local! {
    static BATCHES: [Cell<usize>; LISTS] = const { [const { Cell::new(FIRST_BATCH) }; LISTS] };
}

/// Takes over a thread's free list.
///
/// # Safety
/// The buffers have the list's capacity, and nothing else refers to them.
pub(in crate::storage) unsafe fn give(list: usize, first: Option<NonNull<Header>>) {
    BATCHES.with(|batches| batches[list].set(FIRST_BATCH));
    if let Some(first) = first {
        let mut lists = STOCKS[list].lists.lock().unwrap_or_else(PoisonError::into_inner);
        lists.push(List(first));
        STOCKS[list].is_stocked.store(true, Ordering::Relaxed);
    }
}

/// The first of a list of some buffers.
#[inline]
pub(in crate::storage) fn take(list: usize) -> Option<NonNull<Header>> {
    let stock = STOCKS.get(list).filter(|stock| stock.is_stocked.load(Ordering::Relaxed))?;
    let mut lists = stock.lists.lock().unwrap_or_else(PoisonError::into_inner);
    let List(first) = lists.pop()?;
    let batch =
        BATCHES.with(|batches| batches[list].replace(LARGEST_BATCH.min(2 * batches[list].get())));
    let link = |buffer: NonNull<Header>| header::link(buffer.as_ptr()).cast::<Option<_>>();
    // SAFETY: every buffer of a list has its link, and the list is now ours alone.
    unsafe {
        let buffers = std::iter::successors(Some(first), |buffer| link(*buffer).read());
        let last = buffers.take(batch).last()?;
        lists.extend(link(last).replace(None).map(List));
    }
    stock.is_stocked.store(!lists.is_empty(), Ordering::Relaxed);
    Some(first)
}

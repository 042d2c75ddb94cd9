//! The memory that a thread cuts its small buffers from.
//!
//! A free buffer serves only its own capacity. So before the heap grows, free buffers that lie side
//! by side are merged into stretches, which serve any.

use std::cell::Cell;
use std::ptr::NonNull;

use super::{Header, chunks};

/// So many slots are handed out between one merge and the next.
const PAUSE: usize = 1 << 16;
/// For so many slots of the heap, merging may look at one buffer, once. So a program that goes to
/// and fro between sizes soon has buffers of each, and merges no more.
const SLOTS_FOR_A_LOOK: usize = 2;

/// Slots of one chunk that nothing uses.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub start: NonNull<Header>,
    pub slots: usize,
}

impl Stretch {
    fn adjoins(&self, next: &Stretch) -> bool {
        self.start.as_ptr().wrapping_add(self.slots) == next.start.as_ptr()
    }
}

pub(super) struct Stretches {
    /// Each spare one begins with the next.
    spare: Cell<Option<Stretch>>,
    /// The slots handed out since the last merge.
    handed_out: Cell<usize>,
    /// The buffers that merging may yet look at.
    looks: Cell<isize>,
}

const _: () = assert!(size_of::<Option<Stretch>>() <= size_of::<Header>());

impl Stretches {
    pub const fn new() -> Stretches {
        Stretches { spare: Cell::new(None), handed_out: Cell::new(0), looks: Cell::new(0) }
    }

    /// A spare stretch, or else a new chunk.
    pub fn take(&self) -> Stretch {
        let stretch = match self.spare.get() {
            Some(stretch) => {
                // SAFETY: `merge` wrote the link.
                self.spare.set(unsafe { stretch.start.cast::<Option<Stretch>>().read() });
                stretch
            }
            None => {
                let (start, slots) = chunks::new_chunk();
                self.looks.update(|looks| looks + (slots / SLOTS_FOR_A_LOOK) as isize);
                // Without its last slot, nothing in one chunk adjoins anything in another.
                Stretch { start, slots: slots - 1 }
            }
        };
        self.handed_out.update(|slots| slots + stretch.slots);
        stretch
    }

    pub fn is_merge_due(&self) -> bool {
        self.spare.get().is_none() && self.handed_out.get() >= PAUSE && self.looks.get() > 0
    }

    /// Keeps the neighbours that make up at least `least` slots, and gives the others back.
    ///
    /// # Safety
    /// Nothing else refers to the buffers.
    pub unsafe fn merge(&self, free: &mut [Stretch], least: usize, mut back: impl FnMut(Stretch)) {
        self.handed_out.set(0);
        self.looks.update(|looks| looks - free.len() as isize);
        free.sort_unstable_by_key(|buffer| buffer.start);
        for neighbours in free.chunk_by(Stretch::adjoins).rev() {
            let slots = neighbours.iter().map(|buffer| buffer.slots).sum();
            if slots < least {
                neighbours.iter().rev().copied().for_each(&mut back);
                continue;
            }
            let start = neighbours[0].start;
            let next = self.spare.replace(Some(Stretch { start, slots }));
            // SAFETY: the caller gives the buffer up, and a link fits in a slot.
            unsafe { start.cast::<Option<Stretch>>().write(next) };
        }
    }

    /// For when the chunks are freed.
    pub fn forget(&self) {
        self.spare.set(None);
    }
}

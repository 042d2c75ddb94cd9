//! The memory that a thread cuts its small buffers from.
//!
//! A free buffer serves only its own capacity. So before the heap grows, free buffers that lie side
//! by side are merged into extents, which serve any.

use std::cell::Cell;
use std::ptr::NonNull;

use super::chunks;
use super::header::{self, Header};
use super::heap::Extent;

/// So many slots are handed out between one merge and the next.
const PAUSE: usize = 1 << 16;
/// For so many slots of the heap, merging may look at one buffer, once. So a program that goes to
/// and fro between sizes soon has buffers of each, and merges no more.
const SLOTS_FOR_A_LOOK: usize = 2;

pub(super) struct FreeExtents {
    /// Each spare one is a free block that begins with a pointer to the next.
    spare: Cell<Link>,
    /// The slots handed out since the last merge.
    handed_out: Cell<usize>,
    /// The buffers that merging may yet look at.
    looks: Cell<isize>,
}

type Link = Option<NonNull<Header>>;

impl FreeExtents {
    pub const fn new() -> FreeExtents {
        FreeExtents { spare: Cell::new(None), handed_out: Cell::new(0), looks: Cell::new(0) }
    }

    /// A spare extent, or else a new chunk.
    pub fn take(&self) -> Extent {
        let extent = match self.spare.get() {
            // SAFETY: `add` wrote the link and the size.
            Some(start) => unsafe {
                self.spare.set(start.cast::<Link>().read());
                Extent { start, slots: header::block_at(start).slots }
            },
            None => {
                let chunk = chunks::new_chunk();
                let more = (chunk.slots / SLOTS_FOR_A_LOOK) as isize;
                self.looks.update(|looks| looks.saturating_add(more));
                chunk
            }
        };
        self.handed_out.update(|slots| slots.saturating_add(extent.slots));
        extent
    }

    /// # Safety
    /// Nothing else refers to its slots, of which there is at least one.
    pub unsafe fn add(&self, Extent { start, slots }: Extent) {
        // SAFETY: by the caller's promise.
        unsafe {
            start.cast::<Link>().write(self.spare.replace(Some(start)));
            header::mark_free(start.as_ptr(), slots);
        }
    }

    pub fn is_merge_due(&self) -> bool {
        self.spare.get().is_none() && self.handed_out.get() >= PAUSE && self.looks.get() > 0
    }

    /// Keeps the neighbours that make up at least `least` slots, and gives the others back.
    ///
    /// # Safety
    /// Nothing else refers to the buffers.
    pub unsafe fn merge(&self, free: &mut [Extent], least: usize, mut back: impl FnMut(Extent)) {
        self.handed_out.set(0);
        self.looks.update(|looks| (looks - free.len() as isize).max(0));
        free.sort_unstable_by_key(|buffer| buffer.start);
        for neighbours in free.chunk_by(Extent::adjoins).rev() {
            let slots = neighbours.iter().map(|buffer| buffer.slots).sum();
            if slots < least {
                neighbours.iter().rev().copied().for_each(&mut back);
                continue;
            }
            // SAFETY: the caller gives the buffers up.
            unsafe { self.add(Extent { start: neighbours[0].start, slots }) };
        }
    }

    #[cfg(not(refal_standalone))]
    pub fn forget(&self) {
        self.spare.set(None);
    }
}

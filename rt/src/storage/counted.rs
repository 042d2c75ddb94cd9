//! A counted pointer to a node of a generated type. The node lies in a block of the pool, so it
//! shares memory and its limits with the buffers of expressions.
//!
//! Rust drops a node's fields by recursion. That goes only so deep, and the rest waits in a list.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::NonNull;

use super::allocate::allocate;
use super::destroy::free_block;
use super::header::{self, Header, TYPED};
use crate::system::budget;

/// The nodes that a recursion may pass on its way down.
const DEPTH: u32 = 32;

/// It begins as a `Header` does.
#[repr(C)]
struct Block<T> {
    refs: u32,
    /// With `TYPED`.
    capacity: u32,
    value: T,
}

/// `T` borrows nothing, since it may be dropped a little later than its last reference.
pub struct Counted<T: 'static>(NonNull<Block<T>>, PhantomData<T>);

/// A block with no references, and the function that frees it.
type Dead = (*mut Header, unsafe fn(*mut Header));

thread_local! {
    static DEPTH_LEFT: Cell<u32> = const { Cell::new(DEPTH) };
    /// `Some` while `destroy_later` works through it. It needs no destructor.
    static WAITING: ManuallyDrop<RefCell<Option<Vec<Dead>>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
}

/// Takes a step of a recursion over nodes, unless that is too deep already.
#[inline(always)]
pub(crate) fn within_depth<R>(step: impl FnOnce() -> R) -> Option<R> {
    struct Restore(u32);

    impl Drop for Restore {
        #[inline(always)]
        fn drop(&mut self) {
            DEPTH_LEFT.set(self.0);
        }
    }

    let _restore = Restore(DEPTH_LEFT.replace(DEPTH_LEFT.get().checked_sub(1)?));
    Some(step())
}

impl<T> Counted<T> {
    /// The slots after the first. Each such capacity has a free list of its own.
    const CAPACITY: usize = {
        assert!(
            align_of::<T>() <= align_of::<Header>() && size_of::<T>() <= 32 * size_of::<Header>()
        );
        size_of::<Block<T>>().div_ceil(size_of::<Header>()) - 1
    };

    #[inline(always)]
    pub fn new(value: T) -> Counted<T> {
        let block = allocate(Self::CAPACITY).cast();
        // SAFETY: the memory is new, and is large enough and aligned.
        unsafe { block.write(Block { refs: 1, capacity: TYPED | Self::CAPACITY as u32, value }) };
        Counted(block, PhantomData)
    }

    #[inline(always)]
    fn header(&self) -> *mut Header {
        self.0.as_ptr().cast()
    }

    #[inline(always)]
    pub(crate) fn is_unique(&self) -> bool {
        // SAFETY: this reference keeps the block alive.
        unsafe { header::has_one_reference(self.header()) }
    }

    /// The node: moved out if this is its last reference, and otherwise cloned.
    #[inline(always)]
    pub fn into_value(self) -> T
    where
        T: Clone,
    {
        if !self.is_unique() {
            return T::clone(&self);
        }
        let this = ManuallyDrop::new(self);
        // SAFETY: nothing else can see the node, and its block is freed without it.
        unsafe {
            let value = (&raw const (*this.0.as_ptr()).value).read();
            free_block(this.header(), Self::CAPACITY);
            value
        }
    }

    /// # Safety
    /// It is the block of a `Counted<T>` whose last reference is gone.
    #[inline(never)]
    unsafe fn destroy(block: *mut Header) {
        // SAFETY: by the caller's promise. Only one of the two ways frees it.
        unsafe {
            match within_depth(|| (&raw mut (*block.cast::<Block<T>>()).value).drop_in_place()) {
                Some(()) => free_block(block, Self::CAPACITY),
                None => destroy_later((block, Self::destroy)),
            }
        }
    }
}

/// The first call makes a list and works through it, and those within it only add to that. If there
/// is no memory for the list, the block is leaked.
///
/// # Safety
/// The function may be called on the block, once.
#[cold]
#[inline(never)]
unsafe fn destroy_later(dead: Dead) {
    let is_noted = WAITING.with(|waiting| match &mut *waiting.borrow_mut() {
        Some(list) => {
            let has_room = budget::try_reserve(list, 1);
            list.extend(has_room.then_some(dead));
            true
        }
        none => {
            *none = Some(Vec::new());
            false
        }
    });
    if is_noted {
        return;
    }
    DEPTH_LEFT.set(DEPTH);
    let mut next = Some(dead);
    while let Some((block, destroy)) = next {
        // SAFETY: by the promise of whoever has passed it.
        unsafe { destroy(block) };
        next = WAITING.with(|waiting| waiting.borrow_mut().as_mut().and_then(Vec::pop));
    }
    DEPTH_LEFT.set(0);
    WAITING.with(|waiting| waiting.take());
}

impl<T> Drop for Counted<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this pointer owns one reference, and is not used again.
        unsafe {
            if header::remove_reference(self.header()) {
                Self::destroy(self.header());
            }
        }
    }
}

impl<T> Clone for Counted<T> {
    #[inline(always)]
    fn clone(&self) -> Counted<T> {
        // SAFETY: this reference keeps the block alive.
        unsafe { header::add_reference(self.header()) };
        Counted(self.0, PhantomData)
    }
}

impl<T> Deref for Counted<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: this reference keeps the node alive, and only the last one changes it.
        unsafe { &(*self.0.as_ptr()).value }
    }
}

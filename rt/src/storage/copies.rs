//! Counts the terms that go from one buffer to another, for a profile or for a test.

/// Any thread may read it, and only the program's writes it.
#[cfg(refal_profile)]
pub(crate) static COPIED: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);

#[cfg(any(test, feature = "compiler"))]
thread_local! {
    pub(super) static COPIED: std::cell::Cell<u64> = const { std::cell::Cell::new(0) };
}

#[inline(always)]
pub(crate) fn note_copies(_terms: usize) {
    #[cfg(refal_profile)]
    {
        use std::sync::atomic::Ordering::Relaxed;
        COPIED.store(COPIED.load(Relaxed) + _terms as u64, Relaxed);
    }
    #[cfg(any(test, feature = "compiler"))]
    if cfg!(debug_assertions) {
        COPIED.set(COPIED.get() + _terms as u64);
    }
}

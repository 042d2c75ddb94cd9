//! What storage needs in a parallel program only. It is here because it is `unsafe`.

pub(super) mod atomic;
pub(crate) mod freeing;
pub(super) mod shared_lists;
pub(crate) mod transfer;

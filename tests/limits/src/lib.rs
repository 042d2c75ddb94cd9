//! Refal functions that take much memory or stack, for the tests of this crate.

refal_rt::include_refal!(big);

//! The working memory of built-ins. It lies outside the buffers of expressions, and counts
//! against the same limit for as long as it lives.
//!
//! Taking it may end the call, so the context must not be borrowed meanwhile.

use std::ops::Deref;

use super::error::Error;
use super::limits;
use crate::system::budget::{self, must_reserve};

/// So many bytes of the limit.
#[derive(Default)]
pub(crate) struct Reservation(usize);

impl Reservation {
    /// For work that is about to take `bytes` in allocations that cannot report a failure.
    pub(crate) fn new(bytes: usize) -> Result<Reservation, Error> {
        let mut reservation = Reservation::default();
        reservation.add(bytes)?;
        budget::expect(bytes);
        Ok(reservation)
    }

    fn add(&mut self, bytes: usize) -> Result<(), Error> {
        self.0 += bytes;
        budget::request(bytes);
        limits::poll(None)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        budget::release(self.0);
    }
}

/// Bytes that may become more than the expressions that they come from, or that they give.
#[derive(Default)]
pub(crate) struct Text {
    bytes: Vec<u8>,
    reservation: Reservation,
}

impl Text {
    fn reserve(&mut self, more: usize) -> Result<(), Error> {
        let (length, capacity) = (self.bytes.len(), self.bytes.capacity());
        if more > capacity - length {
            let growth = more.max(capacity / 2).max(256);
            self.reservation.add(growth)?;
            must_reserve(|| self.bytes.try_reserve_exact(capacity - length + growth));
        }
        Ok(())
    }

    pub(crate) fn extend(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.reserve(bytes.len()).map(|()| self.bytes.extend_from_slice(bytes))
    }

    /// The bytes, and how many may be appended to them, which is at least one.
    pub(crate) fn with_room(&mut self) -> Result<(&mut Vec<u8>, usize), Error> {
        self.reserve(1)?;
        let room = self.bytes.capacity() - self.bytes.len();
        Ok((&mut self.bytes, room))
    }
}

impl Deref for Text {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

/// It fails when the call has to end, for a reason that `limits::poll` gives.
impl std::fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.extend(text.as_bytes()).map_err(|_| std::fmt::Error)
    }
}

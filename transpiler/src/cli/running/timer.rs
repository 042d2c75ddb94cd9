//! Cancels one run after another, each when its time is up.

use std::cell::RefCell;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;
use std::{io, thread};

use refal_rt::CancelToken;

pub struct Timer {
    current: RefCell<CancelToken>,
    starts: Sender<CancelToken>,
}

impl Timer {
    /// A `limit` of zero is none.
    pub fn new(limit: Duration) -> io::Result<Timer> {
        let (starts, started) = channel();
        let watch = move || {
            let mut token = CancelToken::new();
            loop {
                match started.recv_timeout(limit) {
                    Ok(next) => token = next,
                    Err(RecvTimeoutError::Timeout) => token.cancel(),
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        };
        if !limit.is_zero() {
            thread::Builder::new().stack_size(128 << 10).spawn(watch)?;
        }
        Ok(Timer { current: RefCell::default(), starts })
    }

    /// The time of the next run begins.
    pub fn restart(&self) {
        self.current.take();
        _ = self.starts.send(self.token());
    }

    pub fn token(&self) -> CancelToken {
        self.current.borrow().clone()
    }
}

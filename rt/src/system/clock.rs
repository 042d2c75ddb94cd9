//! The clocks, on a target that may have none, and the local time zone, which `std` does not tell.

use std::sync::OnceLock;
use std::time::{Duration, Instant, SystemTime};

#[cfg(feature = "compiler")]
use super::sandbox;

/// Where it has not, `std` panics.
const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// The time since some moment.
pub(crate) fn now() -> Option<Duration> {
    static FIRST: OnceLock<Instant> = OnceLock::new();
    #[cfg(feature = "compiler")]
    if sandbox::is_entered() {
        return since_epoch();
    }
    HAS_CLOCK.then(|| FIRST.get_or_init(Instant::now).elapsed())
}

pub(crate) fn since_epoch() -> Option<Duration> {
    #[cfg(feature = "compiler")]
    if let Some(time) = sandbox::with(|it| (it.clock)()) {
        return Some(time);
    }
    HAS_CLOCK.then(|| SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())
}

/// The local time at `seconds` after the epoch: the day of the week from Sunday, and the second of
/// that day.
#[cfg(all(any(unix, windows), target_pointer_width = "64"))]
pub(crate) fn local_time(seconds: i64) -> Option<(i64, i64)> {
    use std::ffi::c_int;

    /// C's `struct tm`. Each system begins it with these fields, and adds at most 20 bytes.
    #[derive(Default)]
    #[repr(C, align(8))]
    struct Fields {
        second: c_int,
        minute: c_int,
        hour: c_int,
        date: [c_int; 3],
        weekday: c_int,
        rest: [c_int; 25],
    }

    unsafe extern "C" {
        #[cfg(unix)]
        fn tzset();
        #[cfg(unix)]
        fn localtime_r(time: &i64, fields: &mut Fields) -> *mut Fields;
        #[cfg(windows)]
        fn _localtime64_s(fields: &mut Fields, time: &i64) -> c_int;
    }

    let mut fields = Fields::default();
    // SAFETY: `time_t` has 64 bits here, and `fields` is larger than what is written. Both
    // functions read the environment, which `set_var` forbids to change beside other threads.
    #[cfg(unix)]
    let is_known = unsafe {
        tzset();
        !localtime_r(&seconds, &mut fields).is_null()
    };
    // SAFETY: `fields` is larger than what is written.
    #[cfg(windows)]
    let is_known = unsafe { _localtime64_s(&mut fields, &seconds) == 0 };
    let Fields { second, minute, hour, weekday, .. } = fields;
    is_known.then(|| (weekday.into(), (3600 * hour + 60 * minute + second).into()))
}

#[cfg(not(all(any(unix, windows), target_pointer_width = "64")))]
pub(crate) fn local_time(_: i64) -> Option<(i64, i64)> {
    None
}

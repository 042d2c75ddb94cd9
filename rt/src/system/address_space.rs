//! What Linux tells of a process's address space, and lets it do there.
//!
//! On other systems there is no limit, and nothing is mapped at a chosen address.

/// A limit on the memory that the process may map, whether it uses that or not.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub bytes: usize,
    /// The option of `ulimit` that sets it.
    pub option: char,
}

/// The lesser of `ulimit -v` and `ulimit -d`, in bytes.
pub fn address_limit() -> Option<usize> {
    limit().map(|limit| limit.bytes)
}

/// Lets the system have the whole pages between two addresses, until they are next written.
///
/// # Safety
/// The memory is the caller's, and holds nothing.
pub(crate) unsafe fn discard(from: usize, to: usize) {
    /// A whole number of pages on every processor.
    const PAGE: usize = 1 << 16;
    let (from, to) = (from.next_multiple_of(PAGE), to / PAGE * PAGE);
    if from < to {
        #[cfg(any(target_os = "linux", target_os = "android"))]
        {
            use std::ffi::{c_int, c_void};
            const DO_NOT_NEED: c_int = 4;
            unsafe extern "C" {
                fn madvise(start: *mut c_void, size: usize, advice: c_int) -> c_int;
            }
            // SAFETY: by the caller's promise.
            unsafe { madvise(std::ptr::without_provenance_mut(from), to - from, DO_NOT_NEED) };
        }
    }
}

pub(crate) use calls::*;

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod calls {
    use std::ffi::{c_int, c_long, c_void};
    use std::ptr::{self, NonNull};
    use std::sync::OnceLock;

    use super::Limit;

    const IS_MIPS: bool = cfg!(target_arch = "mips64");
    const DATA: c_int = 2;
    const ADDRESS_SPACE: c_int = if IS_MIPS { 6 } else { 9 };
    const READ_AND_WRITE: c_int = 3;
    const PRIVATE_AND_ANONYMOUS: c_int = if IS_MIPS { 0x802 } else { 0x22 };
    const FOR_A_STACK: c_int = if IS_MIPS { 0x40000 } else { 0x20000 };
    const USE_HUGE_PAGES: c_int = 14;

    unsafe extern "C" {
        fn getrlimit(resource: c_int, soft_and_hard: *mut [u64; 2]) -> c_int;
        fn mmap(
            at: *mut c_void,
            size: usize,
            _: c_int,
            _: c_int,
            _: c_int,
            _: c_long,
        ) -> *mut c_void;
        fn munmap(start: *mut c_void, size: usize) -> c_int;
        fn madvise(start: *mut c_void, size: usize, advice: c_int) -> c_int;
        safe fn getpagesize() -> c_int;
    }

    /// It allocates nothing.
    pub fn limit() -> Option<Limit> {
        let read = |(resource, option)| {
            let mut values = [u64::MAX; 2];
            // SAFETY: that is the layout of an `rlimit`.
            unsafe { getrlimit(resource, &mut values) };
            (values[0] <= i64::MAX as u64).then_some(Limit { bytes: values[0] as usize, option })
        };
        let limits = [(ADDRESS_SPACE, 'v'), (DATA, 'd')].into_iter().filter_map(read);
        limits.min_by_key(|limit| limit.bytes)
    }

    /// glibc would else reserve 64 MiB for each thread that allocates.
    pub fn share_one_arena() {
        #[cfg(target_env = "gnu")]
        {
            const MOST_ARENAS: c_int = -8;
            unsafe extern "C" {
                safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
            }
            mallopt(MOST_ARENAS, 1);
        }
    }

    fn map_with(hint: usize, size: usize, flags: c_int) -> Option<NonNull<u8>> {
        let (hint, flags) = (ptr::without_provenance_mut(hint), PRIVATE_AND_ANONYMOUS | flags);
        // SAFETY: a mere hint replaces no mapping.
        let start = unsafe { mmap(hint, size, READ_AND_WRITE, flags, -1, 0) };
        NonNull::new(start.cast()).filter(|start| start.addr().get() != usize::MAX)
    }

    #[cfg(refal_standalone)]
    pub fn map(size: usize) -> Option<NonNull<u8>> {
        map_with(0, size, 0)
    }

    /// Maps a part of a stack at this very address, if nothing is there and the limit allows.
    pub fn map_stack_at(address: usize, size: usize) -> Option<NonNull<u8>> {
        let start = map_with(address, size, FOR_A_STACK)?;
        if start.addr().get() != address {
            // SAFETY: it has just been mapped.
            unsafe { unmap(start.as_ptr(), size) };
            return None;
        }
        Some(start)
    }

    /// # Safety
    /// The pages are the caller's, and are not used again.
    pub unsafe fn unmap(start: *mut u8, size: usize) {
        // SAFETY: by the caller's promise.
        unsafe { munmap(start.cast(), size) };
    }

    /// For all the pages that a block touches, so that a mapping of its own stays in one piece.
    pub fn prefer_huge_pages(start: *mut u8, size: usize) {
        let before = start.addr() % getpagesize() as usize;
        // SAFETY: this advice changes no contents.
        unsafe { madvise(start.wrapping_sub(before).cast(), before + size, USE_HUGE_PAGES) };
    }

    /// From now on, a fault at one of these addresses ends the process with `report` and status 1.
    #[cfg(not(refal_standalone))]
    pub fn report_faults_at(addresses: std::ops::Range<usize>, report: String) {
        /// A `sigaction`, as the two processors below have it.
        #[repr(C)]
        struct Action(extern "C" fn(c_int, *const [usize; 3]), [u64; 16], c_int, usize);
        const FAULT: c_int = 11;
        const WITH_DETAILS_ON_OWN_STACK_ONCE: c_int = 0x8800_0004_u32.cast_signed();
        static WATCH: OnceLock<(std::ops::Range<usize>, String)> = OnceLock::new();
        unsafe extern "C" {
            fn sigaction(signal: c_int, new: *const Action, old: *mut Action) -> c_int;
            fn write(file: c_int, start: *const c_void, size: usize) -> isize;
            fn _exit(status: c_int) -> !;
        }
        /// Any other fault comes again, and then ends the process as usual.
        extern "C" fn handle(_: c_int, details: *const [usize; 3]) {
            // SAFETY: the third word of the details is the address. A handler may make both calls.
            unsafe {
                if let Some((_, report)) = WATCH.get().filter(|it| it.0.contains(&(*details)[2])) {
                    write(2, report.as_ptr().cast(), report.len());
                    _exit(1);
                }
            }
        }
        let is_known = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
        if is_known && WATCH.set((addresses, report)).is_ok() {
            let action = Action(handle, [0; 16], WITH_DETAILS_ON_OWN_STACK_ONCE, 0);
            // SAFETY: that is its layout here. Rust has given each thread a stack for signals.
            unsafe { sigaction(FAULT, &action, ptr::null_mut()) };
        }
    }

    /// Starts a thread that nobody joins, and says whether it could.
    ///
    /// # Safety
    /// The stack is the thread's for ever.
    #[cfg(refal_standalone)]
    pub unsafe fn start_thread(stack: NonNull<u8>, size: usize, body: Box<Body>) -> bool {
        /// It is larger than the `pthread_attr_t` of any C library.
        type Attributes = [u64; 16];
        type Start = extern "C" fn(*mut c_void) -> *mut c_void;
        unsafe extern "C" {
            fn pthread_attr_init(_: *mut Attributes) -> c_int;
            fn pthread_attr_setstack(_: *mut Attributes, start: *mut u8, size: usize) -> c_int;
            fn pthread_create(
                _: *mut usize,
                _: *const Attributes,
                _: Start,
                _: *mut c_void,
            ) -> c_int;
        }
        extern "C" fn start(body: *mut c_void) -> *mut c_void {
            // SAFETY: it was boxed for this thread alone.
            (unsafe { Box::from_raw(body.cast::<Box<Body>>()) })();
            ptr::null_mut()
        }
        let (mut attributes, body) = ([0; 16], Box::into_raw(Box::new(body)));
        // SAFETY: by the caller's promise, and the attributes are set up before they are used.
        unsafe {
            pthread_attr_init(&mut attributes) == 0
                && pthread_attr_setstack(&mut attributes, stack.as_ptr(), size) == 0
                && pthread_create(&mut 0, &attributes, start, body.cast()) == 0
        }
    }

    #[cfg(refal_standalone)]
    pub type Body = dyn FnOnce() + Send;
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
#[allow(dead_code)]
mod calls {
    use std::ptr::NonNull;

    pub type Body = dyn FnOnce() + Send;

    pub fn limit() -> Option<super::Limit> {
        None
    }

    pub fn share_one_arena() {}

    pub fn map_stack_at(_address: usize, _size: usize) -> Option<NonNull<u8>> {
        None
    }

    pub unsafe fn unmap(_start: *mut u8, _size: usize) {}

    pub fn prefer_huge_pages(_start: *mut u8, _size: usize) {}

    pub fn report_faults_at(_addresses: std::ops::Range<usize>, _report: String) {}

    pub unsafe fn start_thread(_stack: NonNull<u8>, _size: usize, _body: Box<Body>) -> bool {
        false
    }
}

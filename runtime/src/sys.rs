//! The parts of the C library that the runtime calls.
//!
//! They are declared here because this crate is also compiled on its own, without dependencies. The layouts and
//! constants are those of 64-bit Linux with glibc, and are the same on x86-64, AArch64 and RISC-V.

use core::ffi::{c_char, c_int, c_long, c_void};

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
compile_error!("the runtime needs 64-bit Linux");

pub const PROT_NONE: c_int = 0;
pub const PROT_READ_WRITE: c_int = 3;
pub const MAP_PRIVATE_ANONYMOUS_NORESERVE: c_int = 0x4022;
pub const MADV_HUGEPAGE: c_int = 14;
pub const RLIMIT_DATA: c_int = 2;
pub const RLIMIT_AS: c_int = 9;
pub const SC_PAGESIZE: c_int = 30;
pub const SC_PHYS_PAGES: c_int = 85;
pub const CLOCK_MONOTONIC: c_int = 1;
pub const EINTR: c_int = 4;
pub const EAGAIN: c_int = 11;
pub const EPIPE: c_int = 32;
pub const SIGSEGV: c_int = 11;
pub const SIGURG: c_int = 23;
pub const SIG_UNBLOCK: c_int = 1;
pub const SA_SIGINFO_ONSTACK: c_int = 0x0800_0004;
pub const SIGEV_THREAD_ID: c_int = 4;

pub type SignalSet = [u64; 16];

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct SignalAction {
    pub handler: usize,
    pub mask: SignalSet,
    pub flags: c_int,
    pub restorer: usize,
}

#[repr(C)]
pub struct SignalInfo {
    pub codes: [c_int; 4],
    pub address: usize,
}

#[repr(C)]
#[derive(Default)]
pub struct SignalEvent {
    pub value: usize,
    pub signal: c_int,
    pub notify: c_int,
    pub thread: c_int,
    pub padding: [c_int; 11],
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Stack {
    pub base: usize,
    pub flags: c_int,
    pub size: usize,
}

/// `ucontext_t`. Only its start is the same everywhere; the rest has room for the largest.
#[repr(C, align(16))]
pub struct Context {
    pub flags: usize,
    pub link: *mut Context,
    pub stack: Stack,
    pub machine: [u64; 640],
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Time {
    pub seconds: i64,
    pub nanoseconds: i64,
}

#[repr(C)]
pub struct Poll {
    pub file: c_int,
    pub events: i16,
    pub returned: i16,
}

#[cfg_attr(not(standalone), link(name = "c"))]
unsafe extern "C" {
    pub fn mmap(at: *mut u8, len: usize, protection: c_int, flags: c_int, file: c_int, offset: i64) -> *mut u8;
    pub fn munmap(at: *mut u8, len: usize) -> c_int;
    pub fn mprotect(at: *mut u8, len: usize, protection: c_int) -> c_int;
    pub fn madvise(at: *mut u8, len: usize, advice: c_int) -> c_int;
    pub fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    pub fn close(file: c_int) -> c_int;
    pub fn read(file: c_int, buffer: *mut u8, len: usize) -> isize;
    pub fn write(file: c_int, buffer: *const u8, len: usize) -> isize;
    pub fn strerror(code: c_int) -> *const c_char;
    pub fn sigaction(signal: c_int, new: *const SignalAction, old: *mut SignalAction) -> c_int;
    pub fn sigaltstack(new: *const Stack, old: *mut Stack) -> c_int;
    pub fn pthread_sigmask(how: c_int, set: *const SignalSet, old: *mut SignalSet) -> c_int;
    pub fn pthread_once(state: *mut c_int, init: extern "C" fn()) -> c_int;
    pub fn pthread_key_create(key: *mut u32, destructor: usize) -> c_int;
    pub fn pthread_setspecific(key: u32, value: *const c_void) -> c_int;
    pub fn pthread_getspecific(key: u32) -> *const c_void;
    pub fn timer_create(clock: c_int, event: &SignalEvent, timer: &mut usize) -> c_int;
    pub fn timer_settime(timer: usize, flags: c_int, new: &[Time; 2], old: *mut [Time; 2]) -> c_int;
    pub fn timer_delete(timer: usize) -> c_int;
    pub fn getcontext(context: *mut Context) -> c_int;
    pub fn makecontext(context: *mut Context, start: extern "C" fn(), count: c_int, ...);
    pub fn swapcontext(save: *mut Context, resume: *const Context) -> c_int;
    pub fn setcontext(resume: *const Context) -> c_int;
    pub fn poll(file: *mut Poll, count: usize, milliseconds: c_int) -> c_int;
    pub safe fn getrlimit(resource: c_int, limits: &mut [u64; 2]) -> c_int;
    pub safe fn clock_gettime(clock: c_int, time: &mut Time) -> c_int;
    pub safe fn sysconf(name: c_int) -> c_long;
    pub safe fn gettid() -> c_int;
    pub safe fn abort() -> !;
    safe fn __errno_location() -> *mut c_int;
}

pub fn errno() -> c_int {
    // SAFETY: the C library gives each thread a valid location.
    unsafe { *__errno_location() }
}

pub fn set_errno(code: c_int) {
    // SAFETY: as in `errno`.
    unsafe { *__errno_location() = code }
}

/// The time on a clock that never goes back.
pub fn now() -> core::time::Duration {
    let mut time = Time::default();
    clock_gettime(CLOCK_MONOTONIC, &mut time);
    core::time::Duration::new(time.seconds as u64, time.nanoseconds as u32)
}

//! Turns Ctrl-C into a flag that long computations poll.

use std::sync::atomic::{AtomicBool, Ordering};

/// Set by Ctrl-C while a [`Catch`] lives.
pub static PRESSED: AtomicBool = AtomicBool::new(false);

/// While it lives, Ctrl-C sets [`PRESSED`] and does not end the process.
pub struct Catch {
    previous: libc::sighandler_t,
}

extern "C" fn note(_: libc::c_int) {
    PRESSED.store(true, Ordering::Relaxed);
}

impl Catch {
    pub fn new() -> Self {
        // SAFETY: the handler only stores to an atomic.
        Self { previous: unsafe { libc::signal(libc::SIGINT, note as *const () as libc::sighandler_t) } }
    }
}

impl Drop for Catch {
    fn drop(&mut self) {
        // SAFETY: this puts back what `signal` gave.
        unsafe { libc::signal(libc::SIGINT, self.previous) };
    }
}

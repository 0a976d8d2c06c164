//! Ctrl-C and its like: as a flag that long computations poll, or put off while there are files to clean up.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};

use super::os;

/// Set by Ctrl-C while a [`Catch`] lives.
pub static PRESSED: AtomicBool = AtomicBool::new(false);

/// While it lives, Ctrl-C sets [`PRESSED`] and does not end the process.
pub struct Catch {
    previous: libc::sighandler_t,
}

extern "C" fn note(signal: libc::c_int) {
    PRESSED.store(true, Ordering::Relaxed);
    // SAFETY: `signal` is async-signal-safe. Windows forgets a handler once it has run.
    unsafe { libc::signal(signal, note as *const () as libc::sighandler_t) };
}

impl Catch {
    pub fn new() -> Self {
        // SAFETY: the handler is async-signal-safe.
        Self { previous: unsafe { libc::signal(libc::SIGINT, note as *const () as libc::sighandler_t) } }
    }
}

impl Drop for Catch {
    fn drop(&mut self) {
        // SAFETY: this puts back what `signal` gave.
        unsafe { libc::signal(libc::SIGINT, self.previous) };
    }
}

/// The signal that came while [`deferred`] work ran, or 0.
static DEFERRED: AtomicI32 = AtomicI32::new(0);

extern "C" fn defer(signal: libc::c_int) {
    DEFERRED.store(signal, Ordering::Relaxed);
    // SAFETY: `signal` is async-signal-safe. Whoever asks twice does not want to wait.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}

/// Runs `work`, which removes its own files. A signal that asks the process to end takes effect only after it.
pub fn deferred<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: the handler is async-signal-safe, and only what `signal` gave is put back.
    let set = |signal, handler| unsafe { libc::signal(signal, handler) };
    let before = os::ENDING.map(|signal| {
        let previous = set(signal, defer as *const () as libc::sighandler_t);
        // A signal that is ignored, as under `nohup`, stays so, for the children of `work` too.
        if previous == libc::SIG_IGN {
            set(signal, previous);
        }
        (signal, previous)
    });
    let result = work();
    for (signal, previous) in before {
        set(signal, previous);
    }
    if let signal @ 1.. = DEFERRED.swap(0, Ordering::Relaxed) {
        // SAFETY: `raise` has no precondition.
        unsafe { libc::raise(signal) };
    }
    result
}

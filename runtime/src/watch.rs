//! The two signals that a run handles: a fault on the stack's guard, and the ticks of a timer.
//!
//! Generated code polls nothing. The timer's handler checks the clock and the interrupt flag, and shows the
//! output of a stream that is slow in coming.

use core::ffi::{c_int, c_void};
use core::ptr::{null, null_mut};
use core::sync::atomic::{AtomicI32, AtomicU32, Ordering};

use crate::session::Session;
use crate::sys;

/// Ignored by default, so a late tick harms nobody.
const TICK: c_int = sys::SIGURG;
const TICK_NANOSECONDS: i64 = 20_000_000;

static INSTALLED: AtomicI32 = AtomicI32::new(0);
/// The thread-local slot that holds the running session.
static KEY: AtomicU32 = AtomicU32::new(0);
/// What handled faults before: those that are not on a guard go back to it.
static mut FORMER: sys::SignalAction = sys::SignalAction { handler: 0, mask: [0; 16], flags: 0, restorer: 0 };

/// The session that this thread is running. The reference must not outlive the caller's frame.
pub fn current<'a>() -> Option<&'a Session<'a>> {
    // SAFETY: a `Watch` fills the slot, and clears it before its session goes.
    unsafe { sys::pthread_getspecific(KEY.load(Ordering::Relaxed)).cast::<Session>().as_ref() }
}

extern "C" fn on_fault(_: c_int, info: &sys::SignalInfo, _: *mut c_void) {
    match current() {
        Some(session) if session.heap.is_guard(info.address) => session.out_of_memory(),
        // SAFETY: `FORMER` is only written in `install`. The faulting instruction runs again, for that handler.
        _ => unsafe { sys::sigaction(sys::SIGSEGV, &raw const FORMER, null_mut()) },
    };
}

extern "C" fn on_tick(_: c_int, _: &sys::SignalInfo, _: *mut c_void) {
    let Some(session) = current().filter(|session| !session.is_busy()) else { return };
    let errno = sys::errno();
    session.check_clock();
    if session.options.io.is_some() {
        session.drain();
    }
    sys::set_errno(errno);
}

extern "C" fn install() {
    let action = |handler: extern "C" fn(c_int, &sys::SignalInfo, *mut c_void)| sys::SignalAction {
        handler: handler as usize,
        flags: sys::SA_SIGINFO_ONSTACK,
        ..Default::default()
    };
    let mut on_fault = action(on_fault);
    on_fault.mask[0] = 1 << (TICK - 1);
    // SAFETY: `pthread_once` runs this alone, and the handlers have the signature that the flags promise.
    unsafe {
        sys::pthread_key_create(KEY.as_ptr(), 0);
        sys::sigaction(sys::SIGSEGV, &on_fault, &raw mut FORMER);
        sys::sigaction(TICK, &action(on_tick), null_mut());
    }
}

/// While this lives, the signals of the thread go to one session.
pub struct Watch {
    former_stack: sys::Stack,
    timer: Option<usize>,
}

impl Watch {
    pub fn start(session: &Session) -> Self {
        let mut former_stack = sys::Stack::default();
        let mut signals = [0; 16];
        signals[0] = 1 << (TICK - 1) | 1 << (sys::SIGSEGV - 1);
        // SAFETY: `drop` withdraws the session and its signal stack while both still live.
        unsafe {
            sys::pthread_once(INSTALLED.as_ptr(), install);
            sys::pthread_setspecific(KEY.load(Ordering::Relaxed), (&raw const *session).cast());
            sys::sigaltstack(&session.heap.signal_stack(), &mut former_stack);
            sys::pthread_sigmask(sys::SIG_UNBLOCK, &signals, null_mut());
        }
        let options = &session.options;
        let ticks = options.timeout.is_some() || options.interrupt.is_some() || options.io.is_some();
        Self { former_stack, timer: ticks.then(start_timer).flatten() }
    }
}

fn start_timer() -> Option<usize> {
    let event =
        sys::SignalEvent { signal: TICK, notify: sys::SIGEV_THREAD_ID, thread: sys::gettid(), ..Default::default() };
    let period = sys::Time { seconds: 0, nanoseconds: TICK_NANOSECONDS };
    let mut timer = 0;
    // SAFETY: the timer is armed only if it was created.
    let armed = unsafe {
        sys::timer_create(sys::CLOCK_MONOTONIC, &event, &mut timer) == 0
            && sys::timer_settime(timer, 0, &[period; 2], null_mut()) == 0
    };
    armed.then_some(timer)
}

impl Drop for Watch {
    fn drop(&mut self) {
        // SAFETY: this undoes `start`, on the same thread.
        unsafe {
            if let Some(timer) = self.timer {
                sys::timer_delete(timer);
            }
            sys::pthread_setspecific(KEY.load(Ordering::Relaxed), null());
            sys::sigaltstack(&self.former_stack, null_mut());
        }
    }
}

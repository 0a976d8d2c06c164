//! The clock, and a signal to one thread every 20 ms.

use core::ffi::{c_int, c_void};
use core::mem;
use core::ptr::{null_mut, without_provenance_mut};
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::time::Duration;

use super::signals;

/// Ignored by default, so a late tick harms nobody.
pub const TICK: c_int = libc::SIGURG;
const PERIOD: libc::timespec = libc::timespec { tv_sec: 0, tv_nsec: 20_000_000 };

/// The value that the signals of our timers carry.
const MARK: usize = usize::from_be_bytes(*b"rclctick");

/// Enough for the thread below, and above the least that any processor allows.
const THREAD_STACK: usize = 256 << 10;

/// The time on a clock that never goes back.
pub fn now() -> Duration {
    let mut time = PERIOD;
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

pub fn is_from_timer(info: &libc::siginfo_t) -> bool {
    // SAFETY: the signal of a timer has a value.
    info.si_code == libc::SI_TIMER && unsafe { info.si_value() }.sival_ptr.addr() == MARK
}

/// Sends [`TICK`] to the thread that started it, for as long as it lives.
pub enum Ticker {
    Timer(libc::timer_t),
    /// For a process that may have no timer, as under `ulimit -i 0`.
    Thread(libc::pthread_t, *mut Orders),
}

/// What a ticking thread is to do.
pub struct Orders {
    target: libc::pthread_t,
    is_due: *const AtomicBool,
    is_over: AtomicBool,
}

impl Ticker {
    /// Gives `None` if the system grants neither a timer nor a thread. A thread sets `is_due` before each tick.
    ///
    /// # Safety
    /// `is_due` outlives the ticker.
    pub unsafe fn start(is_due: &AtomicBool) -> Option<Self> {
        signals::install();
        // SAFETY: the caller's contract.
        Self::timer().or_else(|| unsafe { Self::thread(is_due) })
    }

    fn timer() -> Option<Self> {
        // SAFETY: an event is plain data, and the timer is armed only if it was created.
        unsafe {
            let (mut event, mut id): (libc::sigevent, _) = (mem::zeroed(), null_mut());
            (event.sigev_notify, event.sigev_signo) = (libc::SIGEV_THREAD_ID, TICK);
            // glibc has a function for this only from 2.30 on.
            event.sigev_notify_thread_id = libc::syscall(libc::SYS_gettid) as c_int;
            event.sigev_value.sival_ptr = without_provenance_mut(MARK);
            let timer =
                (libc::timer_create(libc::CLOCK_MONOTONIC, &mut event, &mut id) == 0).then(|| Self::Timer(id))?;
            let times = libc::itimerspec { it_interval: PERIOD, it_value: PERIOD };
            (libc::timer_settime(id, 0, &times, null_mut()) == 0).then_some(timer)
        }
    }

    /// # Safety
    /// As for [`Ticker::start`].
    unsafe fn thread(is_due: &AtomicBool) -> Option<Self> {
        // SAFETY: the orders are freed only if no thread has them, or after it has been joined.
        unsafe {
            let orders = libc::malloc(size_of::<Orders>()).cast::<Orders>();
            if orders.is_null() {
                return None;
            }
            orders.write(Orders { target: libc::pthread_self(), is_due, is_over: AtomicBool::new(false) });
            let (mut thread, mut attributes, mut mask) = mem::zeroed();
            libc::pthread_attr_init(&mut attributes);
            libc::pthread_attr_setstacksize(&mut attributes, THREAD_STACK);
            // The thread inherits this mask, and so takes no signal that is meant for the process.
            libc::pthread_sigmask(libc::SIG_SETMASK, &signals::all(), &mut mask);
            let has_started = libc::pthread_create(&mut thread, &attributes, tick, orders.cast()) == 0;
            libc::pthread_sigmask(libc::SIG_SETMASK, &mask, null_mut());
            libc::pthread_attr_destroy(&mut attributes);
            if !has_started {
                libc::free(orders.cast());
            }
            has_started.then(|| Self::Thread(thread, orders))
        }
    }
}

extern "C" fn tick(orders: *mut c_void) -> *mut c_void {
    // SAFETY: the orders, the flag and the target live until this thread has been joined.
    unsafe {
        let orders = &*orders.cast::<Orders>();
        loop {
            libc::nanosleep(&PERIOD, null_mut());
            if orders.is_over.load(SeqCst) {
                return null_mut();
            }
            (*orders.is_due).store(true, SeqCst);
            libc::pthread_kill(orders.target, TICK);
        }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        // SAFETY: this undoes `start`.
        unsafe {
            match *self {
                Self::Timer(id) => _ = libc::timer_delete(id),
                Self::Thread(thread, orders) => {
                    (*orders).is_over.store(true, SeqCst);
                    libc::pthread_join(thread, null_mut());
                    libc::free(orders.cast());
                }
            }
        }
    }
}

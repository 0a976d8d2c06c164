//! The two signals that a fiber handles: a fault, and the ticks of its ticker.
//!
//! Handlers belong to the whole process. Ours find their fiber through the thread, and pass every signal that is
//! not for a fiber on to the handler that they replaced.

use core::ffi::{c_int, c_void};
use core::mem;
use core::ptr::null_mut;
use core::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};

use super::fiber::Active;
use super::ticker::{self, TICK};

const SIGNALS: [c_int; 2] = [libc::SIGSEGV, TICK];

/// For each of [`SIGNALS`], the handler that ours replaced.
static FORMER: [AtomicUsize; 2] = [const { AtomicUsize::new(libc::SIG_DFL) }; 2];

/// The key of the thread-local slot that holds the innermost [`Active`] fiber.
static KEY: AtomicU64 = AtomicU64::new(NO_KEY);
const NO_KEY: u64 = u64::MAX;

/// Stands in `si_errno`, which Linux does not use, while a signal is with the former handler.
const PASSED_ON: c_int = i32::from_be_bytes(*b"rclc");

type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// The innermost fiber that has started on this thread. The reference must not outlive the caller's frame.
pub(super) fn active<'a>() -> Option<&'a Active<'a>> {
    let key = KEY.load(SeqCst).try_into().ok()?;
    // SAFETY: the slot holds what `set_active` was given.
    unsafe { libc::pthread_getspecific(key).cast::<Active>().as_ref() }
}

/// Says whether the system had room for the slot.
///
/// # Safety
/// `fiber` is null, or lives until the next call on this thread.
pub(super) unsafe fn set_active(fiber: *const Active) -> bool {
    let mut key = 0;
    // SAFETY: a key is used only once it has been created, and deleted only if another thread's came first.
    unsafe {
        if KEY.load(SeqCst) == NO_KEY
            && libc::pthread_key_create(&mut key, None) == 0
            && KEY.compare_exchange(NO_KEY, key.into(), SeqCst, SeqCst).is_err()
        {
            libc::pthread_key_delete(key);
        }
        KEY.load(SeqCst).try_into().is_ok_and(|key| libc::pthread_setspecific(key, fiber.cast()) == 0)
    }
}

pub fn all() -> libc::sigset_t {
    // SAFETY: a set is plain bits.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigfillset(&mut set);
        set
    }
}

/// Puts our handlers in front of whichever are there now.
pub fn install() {
    let ours = handle as Handler as libc::sighandler_t;
    for (signal, former) in SIGNALS.into_iter().zip(&FORMER) {
        // SAFETY: an action is plain data, and the handler has the signature that the flags promise.
        unsafe {
            let (mut new, mut old): (libc::sigaction, libc::sigaction) = mem::zeroed();
            (new.sa_sigaction, new.sa_flags, new.sa_mask) = (ours, libc::SA_SIGINFO | libc::SA_ONSTACK, all());
            if libc::sigaction(signal, &new, &mut old) == 0 && old.sa_sigaction != ours {
                former.store(old.sa_sigaction, SeqCst);
            }
        }
    }
}

extern "C" fn handle(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the system passes valid information, and the C library gives each thread a location for `errno`.
    unsafe {
        let errno = *libc::__errno_location();
        if !is_handled(signal, &*info) {
            pass_on(signal, info, context);
        }
        *libc::__errno_location() = errno;
    }
}

/// Whether the kernel sent a signal because of an instruction, which runs again after the handler.
fn is_fault(info: &libc::siginfo_t) -> bool {
    info.si_code > 0
}

fn is_handled(signal: c_int, info: &libc::siginfo_t) -> bool {
    if signal != TICK {
        if let Some(fiber) = active().filter(|_| is_fault(info)) {
            // SAFETY: a fault has an address.
            fiber.guest.on_fault(unsafe { info.si_addr() }.addr());
        }
        return false;
    }
    // SAFETY: an outer fiber outlives an inner one.
    let fibers = core::iter::successors(active(), |fiber| unsafe { fiber.outer.as_ref() });
    let is_ours =
        ticker::is_from_timer(info) || fibers.filter(|fiber| fiber.tick_is_due.swap(false, SeqCst)).count() > 0;
    if let Some(fiber) = active().filter(|fiber| is_ours && fiber.running.load(SeqCst)) {
        fiber.guest.on_tick();
    }
    is_ours
}

/// Does what would have happened without our handler.
///
/// # Safety
/// The arguments are those of a handler.
unsafe fn pass_on(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the former handler was installed for this signal. One that takes a single argument ignores the others,
    // in the C convention of both processors.
    unsafe {
        // A handler that came after ours may pass the signal back.
        let has_been_there = (*info).si_errno == PASSED_ON;
        match if has_been_there { libc::SIG_DFL } else { FORMER[usize::from(signal == TICK)].load(SeqCst) } {
            libc::SIG_DFL | libc::SIG_IGN if signal == TICK => {}
            libc::SIG_IGN if !is_fault(&*info) => {}
            libc::SIG_DFL | libc::SIG_IGN => {
                // The process is about to end, so no outer call of this function may install our handler again.
                (*info).si_errno = 0;
                libc::signal(signal, libc::SIG_DFL);
                if !is_fault(&*info) {
                    libc::raise(signal);
                }
            }
            former => {
                let errno = mem::replace(&mut (*info).si_errno, PASSED_ON);
                mem::transmute::<libc::sighandler_t, Handler>(former)(signal, info, context);
                // It may have put another in our place, as the handler of Rust's standard library does.
                if (*info).si_errno == PASSED_ON {
                    install();
                }
                (*info).si_errno = errno;
            }
        }
    }
}

/// While it lives, this thread takes our signals.
pub struct Unblocked {
    /// Those that were blocked.
    blocked: libc::sigset_t,
}

fn set_of(signals: impl IntoIterator<Item = c_int>) -> libc::sigset_t {
    // SAFETY: a set is plain bits.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&mut set);
        signals.into_iter().for_each(|signal| _ = libc::sigaddset(&mut set, signal));
        set
    }
}

impl Unblocked {
    pub fn new() -> Self {
        let mut before = set_of([]);
        // SAFETY: both sets are initialised.
        unsafe {
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &set_of(SIGNALS), &mut before);
            Self { blocked: set_of(SIGNALS.into_iter().filter(|&signal| libc::sigismember(&before, signal) == 1)) }
        }
    }
}

impl Drop for Unblocked {
    fn drop(&mut self) {
        // SAFETY: the set is initialised.
        unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &self.blocked, null_mut()) };
    }
}

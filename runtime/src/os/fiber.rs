//! A coroutine on a stack of its own, which a signal can suspend as well as a call.
//!
//! Whoever resumes a fiber gets back the thread as it was: its stack, its signal stack and its signal mask. So what
//! runs between two resumptions is ordinary code, which may block, panic or run another fiber.

use core::cell::{Cell, UnsafeCell};
use core::mem::{self, MaybeUninit};
use core::ops::Range;
use core::ptr::{null, null_mut};
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::signals;
use super::ticker::Ticker;

/// What runs in a [`Fiber`]. It may be left suspended for good, so no frame of it may own what needs dropping.
pub trait Guest {
    /// Its work, which ends by suspending for good.
    fn main(&self) -> !;
    /// It has touched an address that it may not. If this returns, the fault is somebody else's.
    fn on_fault(&self, address: usize);
    /// The ticker has found it running. This is called in a signal handler.
    fn on_tick(&self);
}

pub fn abort() -> ! {
    // SAFETY: `abort` has no precondition.
    unsafe { libc::abort() }
}

/// The two sides of a coroutine, and what the guest last said to the other.
pub struct Fiber<M> {
    shared: Shared,
    message: Cell<Option<M>>,
}

struct Shared {
    guest: UnsafeCell<MaybeUninit<libc::ucontext_t>>,
    caller: UnsafeCell<MaybeUninit<libc::ucontext_t>>,
    /// Whether the guest runs, and is not half way through a switch.
    running: AtomicBool,
}

/// What the signal handlers know of a fiber that has started on their thread.
pub(super) struct Active<'a> {
    pub guest: &'a dyn Guest,
    pub running: &'a AtomicBool,
    /// Set before a tick that cannot be told from another's signal by its own information.
    pub tick_is_due: AtomicBool,
    /// The fiber that was suspended on this thread when this one started.
    pub outer: *const Active<'a>,
}

/// The side of a fiber that resumes it.
pub struct Caller<'a, M> {
    fiber: &'a Fiber<M>,
    active: &'a Active<'a>,
    signal_stack: libc::stack_t,
    ticker: Option<Ticker>,
    /// Unblocks our signals.
    _mask: signals::Unblocked,
}

fn stack_of(range: Range<*mut u8>) -> libc::stack_t {
    libc::stack_t { ss_sp: range.start.cast(), ss_flags: 0, ss_size: range.end.addr() - range.start.addr() }
}

extern "C" fn start() {
    let Some(active) = signals::active() else { abort() };
    active.running.store(true, SeqCst);
    active.guest.main()
}

impl<M> Fiber<M> {
    pub fn new() -> Self {
        let context = || UnsafeCell::new(MaybeUninit::zeroed());
        Self {
            shared: Shared { guest: context(), caller: context(), running: AtomicBool::new(false) },
            message: Cell::new(None),
        }
    }

    /// Makes `guest` ready to start, and lets `serve` resume it. Gives `None` if the system refuses.
    ///
    /// # Safety
    /// The two stacks are writable, and nothing else uses them until this returns. It is called once for a fiber,
    /// and `serve` does not resume a guest that has suspended for good.
    pub unsafe fn run<R>(
        &self,
        guest: &dyn Guest,
        stack: Range<*mut u8>,
        signal_stack: Range<*mut u8>,
        serve: impl FnOnce(&mut Caller<M>) -> R,
    ) -> Option<R> {
        let outer = signals::active().map_or(null(), |outer| &raw const *outer);
        let active = Active { guest, running: &self.shared.running, tick_is_due: AtomicBool::new(false), outer };
        // SAFETY: `active` stays where it is until the caller, when it is dropped, has withdrawn it.
        if !unsafe { signals::set_active(&active) } {
            return None;
        }
        let mut caller = Caller {
            fiber: self,
            active: &active,
            signal_stack: stack_of(signal_stack),
            ticker: None,
            _mask: signals::Unblocked::new(),
        };
        let context = self.shared.guest.get().cast::<libc::ucontext_t>();
        // SAFETY: the context does not move while `self` is borrowed. `getcontext` returns once, since `makecontext`
        // sends the context to `start`, which never returns.
        unsafe {
            libc::getcontext(context);
            (*context).uc_stack = stack_of(stack);
            libc::makecontext(context, start, 0);
        }
        Some(serve(&mut caller))
    }

    /// Makes [`Caller::resume`] return `message`, and returns when that is called again.
    ///
    /// # Safety
    /// The caller is the guest of this fiber, or one of its signal handlers.
    pub unsafe fn suspend(&self, message: M) {
        let Shared { guest, caller, running } = &self.shared;
        running.store(false, SeqCst);
        self.message.set(Some(message));
        // SAFETY: `resume` has saved its context and waits in it.
        unsafe { libc::swapcontext(guest.get().cast(), caller.get().cast()) };
        running.store(true, SeqCst);
    }
}

impl<M> Caller<'_, M> {
    /// Has [`Guest::on_tick`] called every 20 ms from now on, and says whether the system agreed.
    pub fn start_ticks(&mut self) -> bool {
        // SAFETY: the ticker is dropped before `active`.
        self.ticker = unsafe { Ticker::start(&self.active.tick_is_due) };
        self.ticker.is_some()
    }

    /// Runs the guest until it suspends.
    pub fn resume(&mut self) -> M {
        let Shared { guest, caller, .. } = &self.fiber.shared;
        signals::install();
        // SAFETY: the guest is suspended or has not started. If it is suspended in a handler, that has its frames on
        // the signal stack, and another signal would overwrite them. So all signals are blocked for as long as that
        // stack is set and the guest is not on its way.
        unsafe {
            let (mut mask, mut former_stack) = (mem::zeroed(), mem::zeroed());
            libc::pthread_sigmask(libc::SIG_SETMASK, &signals::all(), &mut mask);
            libc::sigaltstack(&self.signal_stack, &mut former_stack);
            libc::swapcontext(caller.get().cast(), guest.get().cast());
            libc::sigaltstack(&former_stack, null_mut());
            libc::pthread_sigmask(libc::SIG_SETMASK, &mask, null_mut());
        }
        self.fiber.message.take().unwrap_or_else(|| abort())
    }
}

impl<M> Drop for Caller<'_, M> {
    fn drop(&mut self) {
        self.ticker = None;
        // SAFETY: the outer fiber outlives this one, since its caller is further up this stack.
        unsafe { signals::set_active(self.active.outer) };
    }
}

//! The state of one run, which generated code, read-back and the signal handlers all reach.
//!
//! A run has a stack of its own. Whatever stops it jumps straight back to the caller's stack, so no frame on
//! the run's stack may own anything that needs dropping.

use core::cell::{Cell, UnsafeCell};
use core::mem::MaybeUninit;
use core::ptr::NonNull;
use core::sync::atomic::{AtomicBool, Ordering, compiler_fence};
use core::time::Duration;

use crate::heap::Heap;
use crate::layout::Image;
use crate::output::Buffer;
use crate::stream::Input;
use crate::{Host, HostError, Options, Stop, sys, watch};

pub struct Session<'a> {
    pub image: *mut Image,
    pub options: Options<'a>,
    pub heap: Heap,
    pub output: Buffer,
    pub input: Input,
    /// Borrowed exclusively for `'a`.
    host: NonNull<dyn Host + 'a>,
    started: Duration,
    /// Set while the run is in code that a signal handler must not cut short or enter again.
    busy: AtomicBool,
    stopped: Cell<Option<Stop>>,
    caller: UnsafeCell<MaybeUninit<sys::Context>>,
    work: Cell<fn(&Session)>,
}

impl<'a> Session<'a> {
    pub fn new(image: *mut Image, options: Options<'a>, heap: Heap, host: &'a mut dyn Host) -> Self {
        Self {
            image,
            options,
            heap,
            output: Buffer::new(),
            input: Input::new(),
            host: NonNull::from(host),
            started: sys::now(),
            busy: AtomicBool::new(true),
            stopped: Cell::new(None),
            caller: UnsafeCell::new(MaybeUninit::zeroed()),
            work: Cell::new(|_| ()),
        }
    }

    /// Runs `work` on the session's own stack, under its limits.
    pub fn enter(&self, work: fn(&Session)) -> Result<(), Stop> {
        extern "C" fn start() {
            let Some(session) = watch::current() else { sys::abort() };
            session.busy.store(false, Ordering::SeqCst);
            session.work.get()(session);
            session.busy.store(true, Ordering::SeqCst);
        }
        self.work.set(work);
        let watch = watch::Watch::start(self);
        let mut storage = MaybeUninit::<sys::Context>::zeroed();
        let (context, caller) = (storage.as_mut_ptr(), self.caller.get().cast());
        // SAFETY: the stack is mapped for as long as `self` lives. `swapcontext` returns exactly once: when
        // `start` returns, through `link`, or when `stop` resumes `caller`.
        unsafe {
            sys::getcontext(context);
            (*context).stack = self.heap.stack();
            (*context).link = caller;
            sys::makecontext(context, start, 0);
            sys::swapcontext(caller, context);
        }
        drop(watch);
        self.stopped.get().map_or(Ok(()), Err)
    }

    /// Abandons the run. Only code inside [`Session::enter`] calls this, signal handlers included.
    #[cold]
    pub fn stop(&self, reason: Stop) -> ! {
        self.busy.store(true, Ordering::SeqCst);
        self.stopped.set(Some(reason));
        // SAFETY: `enter` has saved the context and is waiting in it.
        unsafe { sys::setcontext(self.caller.get().cast()) };
        sys::abort()
    }

    pub fn out_of_memory(&self) -> ! {
        self.stop(Stop::Memory(self.heap.size()))
    }

    pub fn is_busy(&self) -> bool {
        self.busy.load(Ordering::Relaxed)
    }

    /// Runs `work` with the timer's handler held off.
    #[inline]
    pub fn undisturbed<R>(&self, work: impl FnOnce() -> R) -> R {
        let before = self.is_busy();
        self.busy.store(true, Ordering::Relaxed);
        compiler_fence(Ordering::SeqCst);
        let result = work();
        compiler_fence(Ordering::SeqCst);
        self.busy.store(before, Ordering::Relaxed);
        result
    }

    /// Stops the run if its time is up or it has been interrupted.
    pub fn check_clock(&self) {
        if self.options.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            self.stop(Stop::Interrupted);
        }
        if let Some(limit) = self.options.timeout.filter(|&limit| sys::now() - self.started >= limit) {
            self.stop(Stop::Time(limit));
        }
    }

    /// Stops the run unless the stack has room for a call to the host.
    pub fn need_headroom(&self) {
        if !self.heap.has_headroom() {
            self.out_of_memory();
        }
    }

    /// One call to the host, which a signal may cut short.
    pub fn try_host(&self, call: impl FnOnce(&mut dyn Host) -> Result<usize, HostError>) -> Result<usize, HostError> {
        // SAFETY: the host cannot reach the session, and the timer's handler stays out, so no call is inside another.
        self.undisturbed(|| call(unsafe { &mut *self.host.as_ptr() }))
    }

    /// Repeats a call to the host until it happens or the run must stop.
    pub fn call_host(
        &self,
        failed: fn(i32) -> Stop,
        mut call: impl FnMut(&mut dyn Host) -> Result<usize, HostError>,
    ) -> usize {
        loop {
            match self.try_host(&mut call) {
                Ok(count) => return count,
                Err(HostError::Interrupted) => self.check_clock(),
                Err(HostError::Closed) => self.stop(Stop::Closed),
                Err(HostError::Full) => self.out_of_memory(),
                Err(HostError::System(errno)) => self.stop(failed(errno)),
            }
        }
    }
}

//! The state of one run, and the loop that serves it.
//!
//! A run is a fiber. It suspends for whatever it wants of the world, and the thread's own stack does that: so the
//! host is never called on the run's stack or in a signal handler. Generated code polls nothing. A tick suspends it
//! for a look at the clock, and a fault on the guard suspends it for good.

use core::cell::{Cell, UnsafeCell};
use core::ptr::NonNull;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering, compiler_fence};
use core::time::Duration;

use super::heap::Heap;
use super::image::Image;
use super::machine::Machine;
use crate::engine::{self, Input, Port};
use crate::os::{self, Fiber, Guest};
use crate::{Host, RunError, RunOptions, Stats};

const STREAM_CAPACITY: usize = 64 << 10;

/// Why a run has suspended. The memory that it points to is lent until the run goes on.
enum Request {
    /// To have the output of a stream sent, and then these bytes.
    Write(NonNull<[u8]>),
    /// For input, whose length goes to [`Session::received`].
    Read(NonNull<[u8]>),
    Tick,
    /// For good.
    End(Result<(), RunError>),
}

pub struct Session<'a> {
    pub image: Image<'a>,
    pub options: RunOptions<'a>,
    pub heap: Heap,
    /// What the run ends with when memory runs out.
    exhausted: RunError,
    fiber: Fiber<Request>,
    name_uses: Cell<&'a mut [u64]>,
    input: UnsafeCell<Input>,
    received: Cell<usize>,
    /// The output of a stream. A tick may come at any time, and sends as many bytes as `streamed` says.
    stream: [Cell<u8>; STREAM_CAPACITY],
    streamed: AtomicUsize,
    started: Duration,
    /// Whether the run may be inside the system's allocator, and whether a tick has been put off for that.
    is_busy: AtomicBool,
    tick_is_due: AtomicBool,
    /// See [`Numbers::probes`](engine::arithmetic::Numbers::probes).
    pub probes: Cell<u32>,
}

impl<'a> Session<'a> {
    pub fn new(
        image: Image<'a>,
        options: RunOptions<'a>,
        heap: Heap,
        exhausted: RunError,
        name_uses: &'a mut [u64],
    ) -> Self {
        Self {
            image,
            options,
            heap,
            exhausted,
            fiber: Fiber::new(),
            name_uses: Cell::new(name_uses),
            input: UnsafeCell::default(),
            received: Cell::new(0),
            stream: [const { Cell::new(0) }; STREAM_CAPACITY],
            streamed: AtomicUsize::new(0),
            started: os::now(),
            is_busy: AtomicBool::new(false),
            tick_is_due: AtomicBool::new(false),
            probes: Cell::new(0),
        }
    }

    /// Runs the queries on the session's own stack, under its limits.
    pub fn run(&self, host: &mut dyn Host) -> Result<Option<Stats>, RunError> {
        let (options, started) = (&self.options, self.started);
        let mut check = || options.check(os::now() - started);
        let mut port = Port::new(host, &mut check, self.exhausted);
        // How much of the stream's buffer the host has.
        let mut sent = 0;
        Machine::start(self);
        // SAFETY: the stacks are the heap's, nothing is resumed after `End`, and a request lends its memory.
        let outcome = unsafe {
            self.fiber.run(self, self.heap.stack(), self.heap.signal_stack(), |guest| {
                let wants_ticks = options.timeout.is_some() || options.interrupt.is_some() || options.streams();
                if wants_ticks && !guest.start_ticks() && options.timeout.is_some() {
                    return Err(RunError::NoTimer);
                }
                loop {
                    match guest.resume() {
                        Request::Write(bytes) => {
                            port.write(self.unsent(&mut sent))?;
                            sent = 0;
                            self.streamed.store(0, Ordering::Relaxed);
                            port.write(bytes.as_ref())?;
                        }
                        Request::Read(mut buffer) => self.received.set(port.read(buffer.as_mut())?),
                        Request::Tick => port.check().and_then(|()| port.write(self.unsent(&mut sent)))?,
                        Request::End(outcome) => return outcome,
                    }
                }
            })
        };
        let outcome = outcome.unwrap_or(Err(RunError::SystemMemory(0)));
        outcome.inspect_err(|_| port.abandon(self.unsent(&mut sent), options.io.is_none()))?;
        Ok(Machine::new(self).stats())
    }

    /// The output of a stream from `sent` on, which this moves to its end. The slice must be gone before the run
    /// goes on.
    fn unsent(&self, sent: &mut usize) -> &[u8] {
        let end = self.streamed.load(Ordering::Acquire);
        let cells = &self.stream[core::mem::replace(sent, end)..end];
        // SAFETY: a `Cell` has the layout of its contents, and only the run writes to these.
        unsafe { core::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) }
    }

    fn request(&self, request: Request) {
        // SAFETY: only the run and its handlers make requests.
        unsafe { self.fiber.suspend(request) }
    }

    #[cold]
    #[inline(never)]
    pub fn end(&self, outcome: Result<(), RunError>) -> ! {
        self.request(Request::End(outcome));
        os::abort()
    }

    pub fn out_of_memory(&self) -> ! {
        self.end(Err(self.exhausted))
    }

    /// Runs `work`, which uses the system's allocator. The host may use that too, so no tick suspends the run.
    pub fn uninterrupted<R>(&self, work: impl FnOnce() -> R) -> R {
        if !self.heap.has_library_stack() {
            self.out_of_memory();
        }
        self.is_busy.store(true, Ordering::Relaxed);
        compiler_fence(Ordering::SeqCst);
        let result = work();
        compiler_fence(Ordering::SeqCst);
        self.is_busy.store(false, Ordering::Relaxed);
        if self.tick_is_due.load(Ordering::Relaxed) {
            self.tick_is_due.store(false, Ordering::Relaxed);
            self.request(Request::Tick);
        }
        result
    }

    /// Why [uninterrupted](Self::uninterrupted) work that needs this many bytes must end.
    pub fn check_limits(&self, bytes: u64) -> Result<(), RunError> {
        match () {
            () if bytes > self.heap.size() => Err(self.exhausted),
            () if self.tick_is_due.load(Ordering::Relaxed) => self.options.check(os::now() - self.started),
            () => Ok(()),
        }
    }

    #[inline(never)]
    pub fn write(&self, bytes: &[u8]) {
        self.request(Request::Write(bytes.into()));
    }

    pub fn emit(&self, byte: u8) {
        if self.streamed.load(Ordering::Relaxed) == STREAM_CAPACITY {
            self.write(&[]);
        }
        let len = self.streamed.load(Ordering::Relaxed);
        self.stream[len].set(byte);
        self.streamed.store(len + 1, Ordering::Release);
    }

    pub fn next_byte(&self) -> Option<u8> {
        // SAFETY: nothing else touches the input, and this function does not run inside itself.
        let input = unsafe { &mut *self.input.get() };
        let Ok(byte) = input.next(self.image.slice(self.image.constants().input), |buffer| {
            // A prompt must be out before the wait for its answer.
            self.write(&[]);
            self.request(Request::Read(buffer.into()));
            Ok::<_, core::convert::Infallible>(self.received.get())
        });
        byte
    }
}

impl Guest for Session<'_> {
    fn main(&self) -> ! {
        let mut machine = Machine::new(self);
        let Ok(()) = engine::answer_all(&mut machine, &self.image, &self.options, self.name_uses.take());
        machine.finish();
        self.end(Ok(()))
    }

    fn on_fault(&self, address: usize) {
        if self.heap.is_guard(address) {
            self.out_of_memory();
        }
    }

    fn on_tick(&self) {
        if self.is_busy.load(Ordering::Relaxed) {
            self.tick_is_due.store(true, Ordering::Relaxed);
        } else {
            self.request(Request::Tick);
        }
    }
}

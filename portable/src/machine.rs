//! The state of one run, as an [`Engine`].

use std::cell::Cell;
use std::time::Duration;

use rclc_runtime::engine::{self, Binder, Engine, Input, Notes, Port};
use rclc_runtime::layout::Role;
use rclc_runtime::{Io, RunError, RunOptions, Stats};

use crate::arithmetic::Waiting;
use crate::code::{Address, Code, cell_size, shape};
use crate::memory::{ANONYMOUS, Memory, NULL, Step, Stopped};
use crate::{Mode, numeral};

/// How many calls there are between two looks at the clock.
const FUEL: u32 = 1 << 13;

/// The output of a stream waits until it is this long or this old.
const STREAM_CAPACITY: usize = 64 << 10;
const STREAM_DELAY: Duration = Duration::from_millis(20);

pub struct Machine<'a> {
    pub code: &'a Code,
    pub memory: Memory<'a>,
    pub registers: Vec<Address>,
    pub stats: Stats,
    fuel: u32,
    io: Option<Io>,
    pub port: Port<'a>,
    /// The searches of arithmetic that wait for a value, the innermost last.
    pub searches: Vec<Waiting<'a>>,
    /// The term that has just been worked out, and is now entered as it is.
    pub prepared: Address,
    pub probes: u32,
    /// What the clock said last.
    elapsed: &'a Cell<Duration>,
    input: Box<Input>,
    /// The output of a stream that the host has not seen, and when it last saw any.
    stream: Vec<u8>,
    streamed_at: Duration,
}

impl<'a> Machine<'a> {
    pub fn new(code: &'a Code, limit: u64, io: Option<Io>, port: Port<'a>, elapsed: &'a Cell<Duration>) -> Self {
        Self {
            code,
            memory: Memory::new(code, limit),
            registers: code.registers.clone(),
            stats: Stats::default(),
            fuel: FUEL,
            io,
            port,
            searches: Vec::new(),
            prepared: NULL,
            probes: 0,
            elapsed,
            input: Box::default(),
            stream: Vec::new(),
            streamed_at: Duration::ZERO,
        }
    }

    /// Runs the queries.
    pub fn answer(mut self, options: &RunOptions) -> Result<Option<Stats>, RunError> {
        let code = self.code;
        let is_done = engine::answer_all(&mut self, code, options, &mut vec![0; code.names.len()]).is_ok();
        let stats = (is_done && code.mode != Mode::Plain).then(|| self.count());
        let Some(error) = self.memory.error else { return Ok(stats) };
        self.port.abandon(&self.stream, self.io.is_none());
        Err(error)
    }

    /// The counts, after a drop of what the static thunks hold, so that only leaks are left.
    fn count(&mut self) -> Stats {
        for &memo in &self.code.memos {
            if self.memory.shape(memo) == shape::INDIRECT {
                self.memory.drop(self.memory.field(memo, 0));
            }
        }
        Stats { allocated: self.memory.allocated, leaked: self.memory.live_cells(), ..self.stats }
    }

    #[inline(always)]
    pub fn burn_fuel(&mut self) -> Step {
        self.fuel -= 1;
        if self.fuel == 0 { self.refuel() } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn refuel(&mut self) -> Step {
        self.fuel = FUEL;
        self.with_port(|port| port.check())?;
        if self.elapsed.get().saturating_sub(self.streamed_at) >= STREAM_DELAY { self.write(&[]) } else { Ok(()) }
    }

    /// Turns to the world, unless the run has already failed.
    fn with_port<T>(&mut self, call: impl FnOnce(&mut Port) -> Result<T, RunError>) -> Step<T> {
        self.memory.error.map_or_else(|| call(&mut self.port), Err).map_err(|error| self.memory.stop(error))
    }

    /// The value of the unread input.
    #[inline(never)]
    pub fn read(&mut self) -> Step<Address> {
        let (port, stream) = (&mut self.port, &mut self.stream);
        // A prompt must be out before the wait for its answer.
        let byte = self
            .input
            .next(&self.code.input, |buffer| port.write(&std::mem::take(stream)).and_then(|()| port.read(buffer)));
        let byte = byte.map_err(|error| self.memory.stop(error))?;
        engine::input_list(self, self.io, byte)
    }
}

fn split(word: u64) -> [u32; 2] {
    [word as u32, (word >> 32) as u32]
}

impl Machine<'_> {
    /// The two fields from `index` on, as one word.
    #[inline(always)]
    pub fn halves(&self, object: Address, index: usize) -> u64 {
        u64::from(self.memory.field(object, index + 1)) << 32 | u64::from(self.memory.field(object, index))
    }

    #[inline(always)]
    pub fn set_words<const N: usize>(&mut self, object: Address, from: usize, words: [u64; N]) {
        self.memory.fields(object, from + 2 * N)[from..].copy_from_slice(words.map(split).as_flattened());
    }
}

impl Engine for Machine<'_> {
    type Value = Address;
    /// A list of cells, each with the next, a value and its words.
    type Stack = Address;
    type Stopped = Stopped;

    const BOUND: u32 = shape::BOUND;
    const FREE: u32 = shape::FREE;
    const APPLY_1: u32 = shape::APPLY_1;
    const APPLY_2: u32 = shape::APPLY_2;

    #[inline]
    fn shape(&self, value: &Address) -> u32 {
        self.memory.shape(*value)
    }

    #[inline]
    fn is_thunk(&self, shape: u32) -> bool {
        self.code.is_thunk(shape)
    }

    #[inline]
    fn binder(&self, shape: u32) -> Binder {
        let table = &self.code.shapes[shape as usize];
        Binder::new(table.name, table.missing.into(), shape + 1)
    }

    #[inline]
    fn role(&self, shape: u32) -> Role {
        self.code.shapes[shape as usize].role
    }

    #[inline]
    fn copy(&mut self, value: &Address) -> Address {
        self.memory.copy(*value);
        *value
    }

    #[inline]
    fn drop(&mut self, value: Address) {
        self.memory.drop(value);
    }

    #[inline]
    fn drop_others(&mut self, value: &Address, count: u32) {
        self.memory.add_to_count(*value, count.wrapping_neg());
    }

    #[inline]
    fn apply<const N: usize>(&mut self, function: Address, arguments: [Address; N]) -> Step<Address> {
        self.evaluate(function, arguments)
    }

    #[inline]
    fn application<const N: usize>(&mut self, parts: [Address; N]) -> Step<Address> {
        self.memory.build(if N == 2 { shape::APPLY_1 } else { shape::APPLY_2 }, cell_size(N), parts)
    }

    #[inline]
    fn open<const N: usize>(&mut self, value: Address) -> [Address; N] {
        self.memory.open(value)
    }

    #[inline]
    fn has_function(&self, application: &Address, function: &Address) -> bool {
        self.memory.field(*application, 0) == *function
    }

    #[inline]
    fn iterations(&self, value: &Address, function: &Address) -> u64 {
        numeral::iterations(&self.memory, *value, *function)
    }

    #[inline]
    fn skip(&mut self, thunk: Address, count: u64) -> Address {
        numeral::skip(&mut self.memory, thunk, count)
    }

    #[inline]
    fn variable(&mut self, notes: Notes) -> Step<Address> {
        let variable = self.memory.allocate(shape::BOUND, self.code.shapes[shape::BOUND as usize].size)?;
        self.set_notes(&variable, notes);
        Ok(variable)
    }

    #[inline]
    fn note(&self, variable: &Address, index: usize) -> u64 {
        self.halves(*variable, 2 * index)
    }

    #[inline]
    fn set_notes(&mut self, variable: &Address, notes: Notes) {
        self.set_words(*variable, 0, notes);
    }

    #[inline]
    fn anonymous(&self) -> Address {
        ANONYMOUS
    }

    #[inline]
    fn free_name(&self, variable: &Address) -> u32 {
        self.memory.field(*variable, 0)
    }

    fn numeral(&mut self, number: u64) -> Step<Address> {
        self.memory.build(self.code.first_closure, numeral::SIZE, numeral::fields([NULL; 2], number))
    }

    fn pair(&mut self, head: Address, tail: Address) -> Step<Address> {
        self.memory.build(self.code.pair, cell_size(2), [head, tail])
    }

    fn selector(&self, is_first: bool) -> Address {
        self.code.selectors[usize::from(!is_first)]
    }

    fn unread(&mut self) -> Step<Address> {
        self.memory.allocate(shape::UNREAD, cell_size(0))
    }

    fn query(&mut self, index: usize) -> Step<(Address, Option<Address>)> {
        let query = &self.code.queries[index];
        let mut thunk = |shape| self.memory.allocate(shape, cell_size(0));
        Ok((thunk(query.left)?, query.right.map(thunk).transpose()?))
    }

    #[inline]
    fn stack(&self) -> Address {
        NULL
    }

    #[inline]
    fn push<const N: usize>(&mut self, stack: &mut Address, value: Address, words: [u64; N]) -> Step {
        *stack = self.memory.build(shape::BOUND, cell_size(2 + 2 * N), [*stack, value])?;
        self.set_words(*stack, 2, words);
        Ok(())
    }

    #[inline]
    fn pop<const N: usize>(&mut self, stack: &mut Address) -> Option<(Address, [u64; N])> {
        let cell = Some(*stack).filter(|&cell| cell != NULL)?;
        let entry = (self.memory.field(cell, 1), std::array::from_fn(|index| self.halves(cell, 2 + 2 * index)));
        *stack = self.memory.field(cell, 0);
        self.memory.free(cell, cell_size(2 + 2 * N));
        Some(entry)
    }

    #[inline]
    fn poll(&mut self) -> Step {
        self.burn_fuel()
    }

    fn write(&mut self, bytes: &[u8]) -> Step {
        let stream = std::mem::take(&mut self.stream);
        self.streamed_at = self.elapsed.get();
        self.with_port(|port| port.write(&stream).and_then(|()| port.write(bytes)))
    }

    fn emit(&mut self, byte: u8) -> Step {
        self.stream.push(byte);
        if self.stream.len() < STREAM_CAPACITY { self.burn_fuel() } else { self.write(&[]) }
    }

    fn stop(&mut self, error: RunError) -> Stopped {
        self.memory.stop(error)
    }
}

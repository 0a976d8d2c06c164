//! The objects of generated code, as the values of an [`Engine`].
//!
//! Only this module looks inside objects. It is sound as long as the image comes from the back end, and
//! the generic code keeps the rules that [`Engine`] states.

mod arithmetic;

use core::convert::Infallible;
use core::mem::{MaybeUninit, transmute};
use core::ptr::null_mut;

use super::image::Image;
use super::session::Session;
use crate::engine::{self, Binder, Engine, Notes};
use crate::layout::{self, Code, Counters, Header, Object, Role, SMALL, State, field_offset};
use crate::{RunError, Stats};

/// One reference to a live object. Like a variable of the IR it is consumed exactly once; to forget it is a leak.
#[must_use]
#[derive(PartialEq)]
#[repr(transparent)]
pub struct Value(*mut Object);

#[inline(always)]
fn field<T>(object: *mut Object, index: usize) -> *mut T {
    object.wrapping_byte_add(field_offset(index)).cast()
}

/// A view of a running session. Its methods are inlined, so that its fields stay in registers.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    image: Image<'a>,
    /// The free list of small cells. The image has it only while other code runs.
    small: *mut Object,
}

impl<'a> Machine<'a> {
    /// Sets the state in the image for the run of `session`.
    pub fn start(session: &Session) {
        let state = State {
            free: [null_mut(); _],
            counters: Counters::default(),
            heap: session.heap.base(),
            refill,
            read,
            session: (&raw const *session).cast(),
        };
        // SAFETY: the image is the session's.
        unsafe { session.image.state().write(state) };
        arithmetic::start(session.image);
    }

    /// Takes over from whoever left the free list in the image.
    pub fn new(session: &Session<'a>) -> Self {
        let mut machine = Self { image: session.image, small: null_mut() };
        machine.load();
        machine
    }

    /// # Safety
    /// `header` is that of a running session.
    unsafe fn of(header: *mut Header) -> Self {
        // SAFETY: `start` has stored the session there.
        Self::new(unsafe { &*(*header).state.session.cast() })
    }

    #[inline(always)]
    fn session(&self) -> &'a Session<'a> {
        // SAFETY: `start` has stored the session there.
        unsafe { &*(*self.image.state()).session.cast() }
    }

    #[inline(always)]
    fn load(&mut self) {
        // SAFETY: the image outlives the session.
        self.small = unsafe { (*self.image.state()).free[SMALL / 2] };
    }

    #[inline(always)]
    fn store(&self) {
        // SAFETY: the image outlives the session.
        unsafe { (*self.image.state()).free[SMALL / 2] = self.small };
    }

    /// Runs `work`, which looks for the free list in the image.
    #[inline(always)]
    fn in_image<R>(&mut self, work: impl FnOnce() -> R) -> R {
        self.store();
        let result = work();
        self.load();
        result
    }

    /// A small cell, whose count is 1.
    #[inline(always)]
    fn take_cell(&mut self) -> *mut Object {
        // SAFETY: the session runs, and a free list holds cells of its size, linked through their first field.
        unsafe {
            if self.small.is_null() {
                refill(self.image.at(0), SMALL);
                self.load();
            }
            let cell = self.small;
            self.small = *field(cell, 0);
            cell
        }
    }

    /// # Safety
    /// `cell` is small, has a count of 1, and is used no more.
    #[inline(always)]
    unsafe fn free_cell(&mut self, cell: *mut Object) {
        // SAFETY: the caller's contract.
        unsafe { *field(cell, 0) = core::mem::replace(&mut self.small, cell) };
    }

    /// A new object in a small cell.
    #[inline(always)]
    fn allocate<T, const N: usize>(&mut self, shape: u32, fields: [T; N]) -> Result<Value, Infallible> {
        const { assert!(size_of::<T>() == 8 && N < SMALL) };
        let cell = self.take_cell();
        // SAFETY: the cell is ours and has room for the fields.
        unsafe {
            (*cell).shape = shape;
            field::<[T; N]>(cell, 0).write(fields);
            (*self.image.state()).counters.allocated += 1;
        }
        Ok(Value(cell))
    }

    /// Ends the run. A counting variant drops what the static thunks hold, so that only leaks are left.
    pub fn finish(mut self) {
        let constants = self.image.constants();
        for &offset in self.image.slice::<u32>(constants.memos).iter().filter(|_| constants.counting != 0) {
            let memo = Value(self.image.at(offset));
            for index in 0..self.image.table(self.shape(&memo)).references {
                // SAFETY: the field is a reference, which the thunk never uses again.
                self.drop(unsafe { field::<Value>(memo.0, index.into()).read() });
            }
        }
        self.store();
    }

    /// The counts of a counting variant that has finished.
    pub fn stats(&self) -> Option<Stats> {
        // SAFETY: generated code no longer runs.
        let state = (self.image.constants().counting != 0).then(|| unsafe { &*self.image.state() })?;
        let cells = self.session().heap.cells() as usize;
        let present = |cell: *mut Object| (!cell.is_null()).then_some(cell);
        // SAFETY: a free list is linked through the first fields of its cells.
        let next = |&cell: &*mut Object| present(unsafe { *field(cell, 0) });
        // A list that a double free has made circular counts as too long.
        let length = |&first| core::iter::successors(present(first), next).take(cells + 1).count();
        let leaked = cells as i64 - state.free.iter().map(length).sum::<usize>() as i64;
        let Counters { copies, drops, allocated } = state.counters;
        Some(Stats { copies, drops, allocated, leaked })
    }
}

/// A list of small cells. Each has the next in its first field, then a value, then a word. A second word takes the
/// place of the header.
pub struct Stack(*mut Object);

impl Engine for Machine<'_> {
    type Value = Value;
    type Stack = Stack;
    /// To stop is to leave the run's stack for good.
    type Stopped = Infallible;

    const BOUND: u32 = layout::BOUND;
    const FREE: u32 = layout::FREE;
    const APPLY_1: u32 = layout::APPLY_1;
    const APPLY_2: u32 = layout::APPLY_2;

    #[inline(always)]
    fn in_registers<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let mut local = *self;
        let result = work(&mut local);
        *self = local;
        result
    }

    #[inline(always)]
    fn shape(&self, value: &Value) -> u32 {
        // SAFETY: a value points at a live object.
        unsafe { (*value.0).shape }
    }

    #[inline(always)]
    fn is_thunk(&self, shape: u32) -> bool {
        shape >= self.image.constants().first_thunk
    }

    #[inline(always)]
    fn binder(&self, shape: u32) -> Binder {
        let table = self.image.table(shape);
        Binder::new(table.name, table.missing.into(), table.next)
    }

    #[inline(always)]
    fn role(&self, shape: u32) -> Role {
        self.image.table(shape).role
    }

    #[inline(always)]
    fn copy(&mut self, value: &Value) -> Value {
        // SAFETY: a value points at a live object.
        unsafe { (*value.0).count = (*value.0).count.wrapping_add(1) };
        Value(value.0)
    }

    #[inline(always)]
    fn drop(&mut self, value: Value) {
        type Release = unsafe extern "C" fn(Value);
        let image = self.image;
        // SAFETY: a value points at a live object, and `release` has this signature.
        unsafe {
            match (*value.0).count {
                1 => {
                    core::hint::cold_path();
                    self.in_image(|| transmute::<Code, Release>(image.constants().release)(value));
                }
                count => (*value.0).count = count.wrapping_sub(1),
            }
        }
    }

    #[inline(always)]
    fn drop_bound(&mut self, variable: Value) {
        // SAFETY: a bound variable is a small cell that holds no references.
        unsafe {
            match (*variable.0).count {
                1 => self.free_cell(variable.0),
                count => (*variable.0).count = count - 1,
            }
        }
    }

    #[inline(always)]
    fn drop_others(&mut self, value: &Value, count: u32) {
        // SAFETY: a value points at a live object.
        unsafe { (*value.0).count = (*value.0).count.wrapping_sub(count) };
    }

    #[inline(always)]
    fn apply<const N: usize>(&mut self, function: Value, arguments: [Value; N]) -> Result<Value, Infallible> {
        type Word = MaybeUninit<*mut Object>;
        let word = |index: usize| arguments.get(index).map_or(Word::uninit(), |argument| Word::new(argument.0));
        // Read-back would spend a quarter of its time in `enter`, so x86-64 goes without.
        #[cfg(target_arch = "x86_64")]
        // SAFETY: on x86-64 Cranelift's tail convention passes and preserves registers as the C one does, as long
        // as no argument is on the stack, and r15 is its pinned register.
        unsafe {
            let result;
            core::arch::asm!(
                "call qword ptr [{image} + {shape} + {entry}]",
                image = in(reg) self.image.at::<u8>(0),
                shape = in(reg) self.shape(&function) as usize,
                entry = const core::mem::offset_of!(layout::Shape, entries) + N * size_of::<Code>(),
                inout("r15") self.small,
                in("rdi") function.0,
                in("rsi") word(0),
                in("rdx") word(1),
                in("rcx") word(2),
                in("r8") word(3),
                lateout("rax") result,
                clobber_abi("C"),
            );
            Ok(Value(result))
        }
        #[cfg(not(target_arch = "x86_64"))]
        // SAFETY: `enter[N]` has this signature, and looks at the first `N` arguments only.
        unsafe {
            type Enter = unsafe extern "C" fn(Value, Word, Word, Word, Word) -> Value;
            let enter = transmute::<Code, Enter>(self.image.constants().enter[N]);
            Ok(self.in_image(|| enter(function, word(0), word(1), word(2), word(3))))
        }
    }

    #[inline(always)]
    fn application<const N: usize>(&mut self, parts: [Value; N]) -> Result<Value, Infallible> {
        self.allocate(if N == 2 { layout::APPLY_1 } else { layout::APPLY_2 }, parts)
    }

    #[inline(always)]
    fn open<const N: usize>(&mut self, value: Value) -> [Value; N] {
        debug_assert_eq!(usize::from(self.image.table(self.shape(&value)).references), N);
        // SAFETY: the object has these fields in a small cell. They move out of it if it dies, and are copied
        // if it lives on.
        unsafe {
            let fields = field::<[Value; N]>(value.0, 0).read();
            if (*value.0).count == 1 {
                self.free_cell(value.0);
            } else {
                core::hint::cold_path();
                (*value.0).count -= 1;
                for field in &fields {
                    _ = self.copy(field);
                }
            }
            fields
        }
    }

    #[inline(always)]
    fn has_function(&self, application: &Value, function: &Value) -> bool {
        // SAFETY: the first field of an application is its function.
        unsafe { *field::<*mut Object>(application.0, 0) == function.0 }
    }

    #[inline(always)]
    fn iterations(&self, value: &Value, function: &Value) -> u64 {
        // SAFETY: a value points at a live object, and one of this shape has these fields.
        unsafe {
            let is_iteration = self.shape(value) == self.image.constants().iteration;
            let is_ours = is_iteration && (*value.0).count == 1 && self.has_function(value, function);
            if is_ours { *field(value.0, layout::NUMBER_FIELD) } else { 0 }
        }
    }

    #[inline(always)]
    fn skip(&mut self, thunk: Value, count: u64) -> Value {
        // SAFETY: `iterations` has seen that the thunk has these fields, and is ours alone.
        unsafe {
            let number = field::<u64>(thunk.0, layout::NUMBER_FIELD);
            if *number > count {
                *number -= count;
                return thunk;
            }
            let [f, x] = field::<[Value; 2]>(thunk.0, 0).read();
            self.drop_others(&f, 1);
            self.free_cell(thunk.0);
            x
        }
    }

    #[inline(always)]
    fn variable(&mut self, notes: Notes) -> Result<Value, Infallible> {
        self.allocate(layout::BOUND, notes)
    }

    #[inline(always)]
    fn note(&self, variable: &Value, index: usize) -> u64 {
        debug_assert_eq!(self.shape(variable), layout::BOUND);
        // SAFETY: the fields of a bound variable are its notes.
        unsafe { (*field::<Notes>(variable.0, 0))[index] }
    }

    #[inline(always)]
    fn set_notes(&mut self, variable: &Value, notes: Notes) {
        debug_assert_eq!(self.shape(variable), layout::BOUND);
        // SAFETY: as in `note`.
        unsafe { *field(variable.0, 0) = notes };
    }

    #[inline(always)]
    fn anonymous(&self) -> Value {
        Value(self.image.constants().anonymous.get())
    }

    #[inline(always)]
    fn free_name(&self, variable: &Value) -> u32 {
        // SAFETY: a free variable of the program has this field.
        unsafe { *field(variable.0, layout::NAME_FIELD) }
    }

    fn numeral(&mut self, number: u64) -> Result<Value, Infallible> {
        self.allocate(layout::NUMERAL, [0, 0, number])
    }

    fn pair(&mut self, head: Value, tail: Value) -> Result<Value, Infallible> {
        self.allocate(self.image.constants().pair, [head, tail])
    }

    fn selector(&self, is_first: bool) -> Value {
        let constants = self.image.constants();
        Value(self.image.at(if is_first { constants.first } else { constants.second }))
    }

    fn unread(&mut self) -> Result<Value, Infallible> {
        self.allocate::<Value, 0>(self.image.constants().unread, [])
    }

    fn query(&mut self, index: usize) -> Result<(Value, Option<Value>), Infallible> {
        let query = self.image.query(index);
        let mut thunk = |shape| self.allocate::<Value, 0>(shape, []);
        Ok((thunk(query.left)?, (query.right != 0).then(|| thunk(query.right)).transpose()?))
    }

    #[inline(always)]
    fn stack(&self) -> Stack {
        Stack(null_mut())
    }

    #[inline(always)]
    fn push<const N: usize>(&mut self, stack: &mut Stack, value: Value, words: [u64; N]) -> Result<(), Infallible> {
        let cell = self.take_cell();
        // SAFETY: the cell is ours, and has four words.
        unsafe {
            *field(cell, 0) = core::mem::replace(&mut stack.0, cell);
            field::<Value>(cell, 1).write(value);
            for index in 0..N {
                *[field(cell, 2), cell.cast()][index] = words[index];
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn pop<const N: usize>(&mut self, stack: &mut Stack) -> Option<(Value, [u64; N])> {
        let cell = stack.0;
        if cell.is_null() {
            return None;
        }
        // SAFETY: `push` has filled the cell, with as many words.
        unsafe {
            stack.0 = *field(cell, 0);
            let mut words = [0; N];
            for index in 0..N {
                words[index] = *[field(cell, 2), cell.cast()][index];
            }
            let value = field::<Value>(cell, 1).read();
            if N > 1 {
                (*cell).count = 1;
            }
            self.free_cell(cell);
            Some((value, words))
        }
    }

    /// Ticks do this.
    #[inline(always)]
    fn poll(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        self.session().write(bytes);
        Ok(())
    }

    fn emit(&mut self, byte: u8) -> Result<(), Infallible> {
        self.session().emit(byte);
        Ok(())
    }

    #[inline(always)]
    fn stop(&mut self, error: RunError) -> Infallible {
        self.session().end(Err(error))
    }
}

/// See [`State::refill`].
#[cold]
#[inline(never)]
unsafe extern "C" fn refill(header: *mut Header, words: usize) {
    // SAFETY: only generated code and `take_cell` call this, inside a session.
    let session = unsafe { Machine::of(header) }.session();
    let Some(cells) = session.heap.cut(words) else { session.out_of_memory() };
    // SAFETY: the image outlives the session.
    unsafe { (*header).state.free[words / 2] = cells };
}

/// See [`State::read`].
unsafe extern "C" fn read(header: *mut Header) -> *mut Object {
    // SAFETY: only generated code calls this, inside a session.
    let mut machine = unsafe { Machine::of(header) };
    let session = machine.session();
    let Ok(list) = engine::input_list(&mut machine, session.options.io, session.next_byte());
    machine.store();
    list.0
}

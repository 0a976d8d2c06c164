//! Values, and the operations on them that the rest of the runtime is written in.
//!
//! This is the only file that looks inside objects. It is sound as long as the image comes from the back end.

use core::cell::Cell;
use core::mem::{MaybeUninit, transmute};

use crate::layout::{self, Code, Image, Object, Shape, Slice, field_offset};
use crate::session::Session;

/// One reference to a live object. Like a variable of the IR it is consumed exactly once; to forget it is a leak.
#[must_use]
#[repr(transparent)]
pub struct Value(*mut Object);

impl Value {
    #[inline]
    pub fn shape(&self) -> u32 {
        // SAFETY: a value points at a live object.
        unsafe { (*self.0).shape }
    }

    #[inline]
    pub fn is_neutral(&self) -> bool {
        self.shape() <= layout::APPLY_2
    }

    #[inline]
    pub fn is_variable(&self) -> bool {
        self.shape() <= layout::FREE
    }

    /// Whether both are references to one object.
    #[inline]
    pub fn is(&self, other: &Value) -> bool {
        self.0 == other.0
    }

    #[inline]
    pub fn copy(&self) -> Value {
        // SAFETY: a value points at a live object.
        unsafe { (*self.0).count = (*self.0).count.wrapping_add(1) };
        Value(self.0)
    }

    #[inline]
    fn field<T>(&self, index: usize) -> *mut T {
        self.0.wrapping_byte_add(field_offset(index)).cast()
    }

    /// One of the three words of a variable.
    #[inline]
    pub fn note(&self, index: usize) -> u64 {
        debug_assert!(self.is_variable() && index < 3);
        // SAFETY: a variable has three fields, none of them a reference.
        unsafe { *self.field(index) }
    }

    /// The reference as a word, for keeping in a variable's notes or handing to generated code.
    pub fn into_raw(self) -> *mut Object {
        self.0
    }

    /// # Safety
    /// `object` is a reference that nobody else will consume, or an immortal object.
    pub unsafe fn from_raw(object: *mut Object) -> Self {
        Self(object)
    }
}

/// The image of a running session.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    image: *mut Image,
    pub session: &'a Session<'a>,
    /// The free list of small cells: the image's own, or a local variable that stands in for it.
    small: &'a Cell<*mut Object>,
}

/// The value of a field of the image. No reference is made, since generated code writes there too.
macro_rules! image {
    ($machine:expr, $($field:tt)+) => {{
        let image = $machine.image();
        // SAFETY: the image outlives the session.
        unsafe { (*image).$($field)+ }
    }};
}
pub(crate) use image;

impl<'a> Machine<'a> {
    pub fn new(session: &'a Session<'a>) -> Self {
        // SAFETY: the image outlives the session, and a `Cell` lets generated code write there too.
        let small = unsafe { &*(&raw mut (*session.image).free[layout::SMALL / 2]).cast() };
        Self { image: session.image, session, small }
    }

    /// Runs `work` with the free list in a local variable, which stays in a register if all is inlined.
    #[inline(always)]
    pub fn in_registers<R>(self, work: impl FnOnce(Machine) -> R) -> R {
        let small = Cell::new(self.small.get());
        let result = work(Machine { small: &small, ..self });
        self.small.set(small.get());
        result
    }

    /// Runs `work`, which looks for the free list in the image.
    #[inline(always)]
    fn in_image<R>(self, work: impl FnOnce() -> R) -> R {
        let own = Machine::new(self.session).small;
        own.set(self.small.get());
        let result = work();
        self.small.set(own.get());
        result
    }

    /// # Safety
    /// `image` is the image of a running session.
    pub unsafe fn of(image: *mut Image) -> Self {
        // SAFETY: `run` has stored the session there.
        Self::new(unsafe { &*(*image).session.cast() })
    }

    #[inline]
    pub fn image(self) -> *mut Image {
        self.image
    }

    #[inline]
    pub fn at<T>(self, offset: u32) -> *mut T {
        self.image.wrapping_byte_add(offset as usize).cast()
    }

    /// An array of the image that nothing writes to.
    #[inline]
    pub fn slice<T>(self, slice: Slice) -> &'a [T] {
        // SAFETY: the back end has laid out the array that `layout` describes.
        unsafe { core::slice::from_raw_parts(self.at(slice.offset), slice.len as usize) }
    }

    #[inline]
    pub fn table(self, shape: u32) -> &'a Shape {
        // SAFETY: shapes come from objects, other shapes or the image, and never change.
        unsafe { &*self.at(shape) }
    }

    /// Turns the indices and offsets that stand for addresses into those. It must be done once, first of all.
    pub fn relocate(self) {
        let routines = self.slice::<Code>(image!(self, routines));
        let (code_words, data_words) = (image!(self, code_words), image!(self, data_words));
        // SAFETY: the back end lists aligned words of the image.
        unsafe {
            for word in self.slice(code_words).iter().map(|&offset| self.at::<Code>(offset)) {
                *word = routines[(*word).addr()];
            }
            for word in self.slice(data_words).iter().map(|&offset| self.at::<*mut u8>(offset)) {
                *word = self.at((*word).addr() as u32);
            }
        }
    }

    /// A new object in a small cell.
    #[inline(always)]
    fn allocate<T, const N: usize>(self, shape: u32, fields: [T; N]) -> Value {
        const { assert!(size_of::<T>() == 8 && N < layout::SMALL) };
        // SAFETY: a free list holds cells of its size, linked through their first field.
        unsafe {
            if self.small.get().is_null() {
                self.in_image(|| refill(self.image, layout::SMALL));
            }
            let value = Value(self.small.get());
            self.small.set(*value.field(0));
            (*value.0).shape = shape;
            value.field::<[T; N]>(0).write(fields);
            (*self.image).counters.allocated += 1;
            value
        }
    }

    /// A new object whose shape has `N` references.
    #[inline(always)]
    pub fn object<const N: usize>(self, shape: u32, fields: [Value; N]) -> Value {
        debug_assert_eq!(usize::from(self.table(shape).references), N);
        self.allocate(shape, fields)
    }

    /// A fresh variable that carries these notes.
    #[inline(always)]
    pub fn variable<const N: usize>(self, notes: [u64; N]) -> Value {
        self.allocate(layout::BOUND, notes)
    }

    /// The Church numeral `number`.
    pub fn numeral(self, number: u64) -> Value {
        self.allocate(layout::NUMERAL, [0, 0, number])
    }

    /// An immortal variable without a name.
    pub fn anonymous(self) -> Value {
        Value(self.image.wrapping_byte_add(core::mem::offset_of!(Image, anonymous)).cast())
    }

    /// The immortal object at this offset of the image.
    pub fn immortal(self, offset: u32) -> Value {
        Value(self.at(offset))
    }

    /// Consumes an object whose shape has `N` references, and gives them.
    #[inline(always)]
    pub fn open<const N: usize>(self, value: Value) -> [Value; N] {
        debug_assert_eq!(usize::from(self.table(value.shape()).references), N);
        // SAFETY: the object has these fields in a small cell. They move out of it if it dies, and are copied
        // if it lives on.
        unsafe {
            let fields = value.field::<[Value; N]>(0).read();
            if (*value.0).count == 1 {
                *value.field(0) = self.small.replace(value.0);
                fields
            } else {
                (*value.0).count -= 1;
                fields.map(|field| field.copy())
            }
        }
    }

    #[inline(always)]
    pub fn drop(self, value: Value) {
        type Release = unsafe extern "C" fn(Value);
        // SAFETY: a value points at a live object, and `release` has this signature.
        unsafe {
            match (*value.0).count {
                1 => self.in_image(|| transmute::<Code, Release>((*self.image).release)(value)),
                count => (*value.0).count = count.wrapping_sub(1),
            }
        }
    }

    /// The weak head normal form of `function` applied to `arguments`.
    #[inline(always)]
    pub fn apply<const N: usize>(self, function: Value, arguments: [Value; N]) -> Value {
        type Word = MaybeUninit<*mut Object>;
        let word = |index: usize| arguments.get(index).map_or(Word::uninit(), |argument| Word::new(argument.0));
        // Read-back spends a quarter of its time in `enter`, so x86-64 goes without.
        #[cfg(target_arch = "x86_64")]
        // SAFETY: on x86-64 Cranelift's tail convention passes and preserves registers as the C one does, as long
        // as no argument is on the stack, and r15 is its pinned register.
        unsafe {
            let result;
            core::arch::asm!(
                "call {entry}",
                entry = in(reg) self.table(function.shape()).entries[N],
                inout("r15") *self.small.as_ptr(),
                in("rdi") function.0,
                in("rsi") word(0),
                in("rdx") word(1),
                in("rcx") word(2),
                in("r8") word(3),
                lateout("rax") result,
                clobber_abi("C"),
            );
            Value(result)
        }
        #[cfg(not(target_arch = "x86_64"))]
        // SAFETY: `enter[N]` has this signature, and looks at the first `N` arguments only.
        unsafe {
            type Enter = unsafe extern "C" fn(Value, Word, Word, Word, Word) -> Value;
            let enter = transmute::<Code, Enter>((*self.image).enter[N]);
            self.in_image(|| enter(function, word(0), word(1), word(2), word(3)))
        }
    }

    #[inline(always)]
    pub fn is_thunk(self, value: &Value) -> bool {
        value.shape() >= image!(self, first_thunk)
    }

    /// The weak head normal form of `value`.
    #[inline(always)]
    pub fn force(self, value: Value) -> Value {
        if self.is_thunk(&value) { self.apply(value, []) } else { value }
    }

    /// Drops what the static thunks hold. Nothing may be evaluated afterwards.
    pub fn forget_memos(self) {
        for &offset in self.slice::<u32>(image!(self, memos)) {
            let memo = Value(self.at(offset));
            for index in 0..self.table(memo.shape()).references {
                // SAFETY: the field is a reference, which the thunk never uses again.
                self.drop(unsafe { memo.field::<Value>(index.into()).read() });
            }
        }
    }

    /// How many cells are on the free lists. A list that a double free has made circular counts as too long.
    pub fn free_cells(self) -> u64 {
        let most = self.session.heap.cells() as usize + 1;
        let present = |cell: *mut Object| (!cell.is_null()).then_some(cell);
        // SAFETY: a free list is linked through the first fields of its cells.
        let next = |&cell: &*mut Object| present(unsafe { *Value(cell).field(0) });
        let lists = image!(self, free).into_iter();
        lists.map(|first| core::iter::successors(present(first), next).take(most).count() as u64).sum()
    }
}

/// See [`Image::refill`].
#[cold]
pub unsafe extern "C" fn refill(image: *mut Image, words: usize) {
    // SAFETY: only generated code and `allocate` call this, inside a session.
    let session = unsafe { Machine::of(image) }.session;
    let Some(cells) = session.heap.cut(words) else { session.out_of_memory() };
    // SAFETY: the image outlives the session.
    unsafe { (*image).free[words / 2] = cells };
}

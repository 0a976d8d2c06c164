//! The heap and the stack, under one limit.

use rclc_runtime::RunError;

use crate::code::{Address, Code, Shape, cell_size, shape};
use crate::{MAX_MEMORY, Mode};

/// The words of an object.
pub const COUNT: usize = 0;
pub const SHAPE: usize = 1;
pub const FIELDS: usize = 2;

/// How many fields [`Memory::cell`] shows, whether or not the object has them.
pub const NEAR: usize = 4;

/// The count that an immortal object starts with, and gets again when a drop finds it at 1.
pub const IMMORTAL: u32 = 1 << 30;

/// The end of a list of cells.
pub const NULL: Address = 0;
/// The free variable that has no name.
pub const ANONYMOUS: Address = 2;

/// How many words an array grows by, at least.
const STEP: usize = 16 << 10;

/// Proof that a run has ended. The reason is in [`Memory::error`].
pub struct Stopped(());

pub type Step<T = ()> = Result<T, Stopped>;

pub struct Memory<'a> {
    shapes: &'a [Shape],
    pub heap: Vec<u32>,
    /// How much of the heap is cut into cells.
    used: usize,
    /// The free cells of each size, linked through their first fields. Allocation looks only at the first half.
    free: [Address; 512],
    /// Where in `free` the lists start that cells are put on.
    graveyard: usize,
    pub stack: Vec<u32>,
    /// How much of the stack is in use.
    pub top: usize,
    limit: u64,
    /// The words of the statics. As in native code, they do not count towards the limit.
    statics: usize,
    /// How many cells exist, free or not, but for statics.
    cells: u64,
    pub allocated: u64,
    /// Why the run has ended, or must end at the next poll.
    pub error: Option<RunError>,
}

impl<'a> Memory<'a> {
    /// What every heap starts with: the objects at [`NULL`] and [`ANONYMOUS`].
    pub const START: [u32; 4] = [1, shape::FREED, IMMORTAL, shape::FREE];

    pub fn new(code: &'a Code, limit: u64) -> Self {
        Self {
            shapes: &code.shapes,
            heap: [&code.heap[..], &[0; NEAR]].concat(),
            used: code.heap.len(),
            free: [NULL; _],
            graveyard: if code.mode == Mode::Checking { 256 } else { 0 },
            stack: Vec::new(),
            top: 0,
            limit,
            statics: code.heap.len(),
            cells: 0,
            allocated: 0,
            error: None,
        }
    }

    #[cold]
    pub fn stop(&mut self, error: RunError) -> Stopped {
        self.error.get_or_insert(error);
        Stopped(())
    }

    /// Makes the heap, or else the stack, at least `len` words long.
    #[cold]
    #[inline(never)]
    fn grow(&mut self, is_heap: bool, len: usize) -> Step {
        // A stack that was deep once must not starve the heap.
        if is_heap && self.stack.len() > 2 * (self.top + STEP) && self.room() < (len - self.heap.len() + STEP) as u64 {
            self.stack.truncate(self.top + STEP);
            self.stack.shrink_to_fit();
        }
        let (room, size) = (self.room(), 4 * (self.heap.len() + self.stack.len()) as u64);
        let words = if is_heap { &mut self.heap } else { &mut self.stack };
        let needed = len - words.len();
        if needed as u64 > room {
            return Err(self.stop(RunError::out_of_memory(self.limit, MAX_MEMORY)));
        }
        let more = needed.max((room / 2).min(STEP as u64) as usize);
        // Room is reserved ahead, so that the array seldom moves, and is touched only when it is needed.
        let ahead = more.max(room.min(words.len() as u64 / 4) as usize);
        let has_room = words.capacity() - words.len() >= more;
        if !has_room && [ahead, more].into_iter().all(|extra| words.try_reserve_exact(extra).is_err()) {
            return Err(self.stop(RunError::SystemMemory(size)));
        }
        words.resize(words.len() + more, 0);
        Ok(())
    }

    /// Whether the limit is as much as `bytes`.
    pub fn admits(&self, bytes: u64) -> Result<(), RunError> {
        if bytes <= self.limit { Ok(()) } else { Err(RunError::out_of_memory(self.limit, MAX_MEMORY)) }
    }

    /// How many more words the limit allows.
    fn room(&self) -> u64 {
        (self.limit / 4).saturating_sub((self.heap.len() - self.statics) as u64 + self.stack.len() as u64)
    }

    /// Pushes this many words, which the caller fills.
    #[inline(always)]
    pub fn push_slots(&mut self, len: usize) -> Step<&mut [u32]> {
        let (start, end) = (self.top, self.top + len);
        if end > self.stack.len() {
            self.grow(false, end)?;
        }
        self.top = end;
        Ok(&mut self.stack[start..end])
    }

    #[inline(always)]
    pub fn push<const N: usize>(&mut self, words: [u32; N]) -> Step {
        self.push_slots(N)?.copy_from_slice(&words);
        Ok(())
    }

    #[inline(always)]
    pub fn pop_slots(&mut self, len: usize) -> &[u32] {
        self.top -= len;
        &self.stack[self.top..][..len]
    }

    /// The header and the first fields of an object, for one bounds check.
    #[inline(always)]
    pub fn cell(&mut self, object: Address) -> &mut [u32; FIELDS + NEAR] {
        let start = object as usize;
        (&mut self.heap[start..start + FIELDS + NEAR]).try_into().expect("the lengths agree")
    }

    #[inline(always)]
    pub fn shape(&self, object: Address) -> u32 {
        self.heap[object as usize + SHAPE]
    }

    #[inline(always)]
    pub fn field(&self, object: Address, index: usize) -> u32 {
        self.heap[object as usize + FIELDS + index]
    }

    #[inline(always)]
    pub fn fields(&mut self, object: Address, len: usize) -> &mut [u32] {
        &mut self.heap[object as usize + FIELDS..][..len]
    }

    /// An object with one reference, whose fields the caller fills.
    #[inline(always)]
    pub fn allocate(&mut self, shape: u32, size: u8) -> Step<Address> {
        self.allocated += 1;
        let mut object = self.free[usize::from(size)];
        if object == NULL {
            object = self.cut(size)?;
        }
        let cell = self.cell(object);
        cell[SHAPE] = shape;
        self.free[usize::from(size)] = cell[FIELDS];
        Ok(object)
    }

    /// A new object in a cell of this size.
    #[inline(always)]
    pub fn build<const N: usize>(&mut self, shape: u32, size: u8, fields: [u32; N]) -> Step<Address> {
        let object = self.allocate(shape, size)?;
        self.cell(object)[FIELDS..][..N].copy_from_slice(&fields);
        Ok(object)
    }

    /// A cell that has never been used, as a free list of one.
    #[inline(never)]
    fn cut(&mut self, size: u8) -> Step<Address> {
        let (object, end) = (self.used, self.used + FIELDS + usize::from(size));
        if end + NEAR > self.heap.len() {
            self.grow(true, end + NEAR)?;
        }
        (self.used, self.cells) = (end, self.cells + 1);
        self.heap[object + COUNT] = 1;
        Ok(object as Address)
    }

    /// Frees a cell whose count is 1 and whose fields have been dealt with.
    #[inline(always)]
    pub fn free(&mut self, object: Address, size: u8) {
        let next = std::mem::replace(&mut self.free[self.graveyard & 256 | usize::from(size)], object);
        let cell = self.cell(object);
        (cell[SHAPE], cell[FIELDS]) = (shape::FREED, next);
    }

    /// Changes a count. That of an immortal object may wrap.
    #[inline(always)]
    pub fn add_to_count(&mut self, object: Address, change: u32) {
        let count = &mut self.heap[object as usize + COUNT];
        *count = count.wrapping_add(change);
    }

    #[inline(always)]
    pub fn copy(&mut self, object: Address) {
        self.add_to_count(object, 1);
    }

    /// Gives up a reference, unless it is the last, and says whether it is.
    #[inline(always)]
    pub fn is_last(&mut self, object: Address) -> bool {
        let count = &mut self.heap[object as usize + COUNT];
        let is_last = *count == 1;
        if !is_last {
            *count = count.wrapping_sub(1);
        }
        is_last
    }

    #[inline(always)]
    pub fn drop(&mut self, object: Address) {
        if self.is_last(object) {
            self.release(object);
        }
    }

    /// Consumes an object whose cell has this size, and takes references to its `fields`: they move out of it if
    /// it dies, and are copied if it lives on.
    #[inline(always)]
    pub fn consume(&mut self, object: Address, size: u8, fields: impl IntoIterator<Item = Address>) {
        if self.is_last(object) {
            self.free(object, size);
        } else {
            fields.into_iter().for_each(|field| self.copy(field));
        }
    }

    /// Consumes an object that has `N` fields, and gives them.
    #[inline(always)]
    pub fn open<const N: usize>(&mut self, object: Address) -> [Address; N] {
        let fields = *self.cell(object)[FIELDS..].first_chunk().expect("the fields are near");
        self.consume(object, cell_size(N), fields);
        fields
    }

    /// Whether an object whose count is 1 dies of a drop.
    #[inline(always)]
    fn is_mortal(&mut self, object: Address) -> bool {
        let shape = self.shape(object);
        if self.shapes[shape as usize].size != 0 {
            return true;
        }
        match shape {
            shape::FREED => _ = self.stop(RunError::UseAfterDrop),
            _ => self.heap[object as usize + COUNT] = IMMORTAL,
        }
        false
    }

    /// Frees an object whose last reference has gone, and all that dies with it. The dead objects whose fields are
    /// still to be dropped are a list, linked through their counts.
    #[inline(never)]
    fn release(&mut self, mut object: Address) {
        if !self.is_mortal(object) {
            return;
        }
        let mut dead = NULL;
        loop {
            let shape = self.shape(object);
            let Shape { references, size, .. } = self.shapes[shape as usize];
            for index in 0..references.into() {
                let field = self.field(object, index);
                if self.is_last(field) && self.is_mortal(field) {
                    self.heap[field as usize + COUNT] = std::mem::replace(&mut dead, field);
                }
            }
            self.free(object, if shape == shape::INDIRECT { self.field(object, 1) as u8 } else { size });
            if dead == NULL {
                return;
            }
            object = dead;
            dead = std::mem::replace(&mut self.heap[object as usize + COUNT], 1);
        }
    }

    /// How many cells are not free.
    pub fn live_cells(&self) -> i64 {
        let present = |cell| (cell != NULL).then_some(cell);
        let list = |&first| std::iter::successors(present(first), |&cell| present(self.field(cell, 0)));
        self.cells as i64 - self.free.iter().flat_map(list).take(self.cells as usize + 1).count() as i64
    }
}

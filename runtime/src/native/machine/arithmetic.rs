//! Numerals and terms of generated code, and the calls that it makes for arithmetic.

use core::convert::Infallible;
use core::mem::offset_of;

use super::{Image, Machine, Value, field, refill};
use crate::RunError;
use crate::engine::Engine;
use crate::engine::arithmetic::{self, Binders, CHUNK, Class, Numbers, Search, Test};
use crate::layout::{Arithmetic, Header, NUMBER_FIELD, NUMERAL, Object, SMALL, Shape, cell_words};

const SHAPE: u32 = size_of::<Shape>() as u32;

/// Sets [`Header::arithmetic`].
pub fn start(image: Image) {
    let place = image.at::<Arithmetic>(offset_of!(Header, arithmetic) as u32);
    // SAFETY: the image is the session's, and starts with a header.
    unsafe { place.write(Arithmetic { test, prepare, iterate }) };
}

impl Machine<'_> {
    /// The shape for these binders, of those that start at `first`.
    #[inline(always)]
    fn numeral_shape(&self, first: u32, binders: Binders) -> u32 {
        first + SHAPE * binders.position(self.image.constants().numeral_names as usize) as u32
    }
}

impl Numbers for Machine<'_> {
    #[inline(always)]
    fn class(&self, shape: u32) -> Class {
        let classes = self.image.at::<Class>(self.image.constants().classes.offset);
        // SAFETY: the back end has written a class for each shape.
        unsafe { *classes.add((shape / SHAPE) as usize) }
    }

    #[inline(always)]
    fn field(&self, object: &Value, index: usize) -> Value {
        // SAFETY: arithmetic asks only for fields that the class or the shape of the object shows to be there.
        unsafe { field::<Value>(object.0, index).read() }
    }

    #[inline(always)]
    fn set_field(&mut self, object: &Value, index: usize, value: Value) {
        // SAFETY: as in `field`.
        unsafe { field::<Value>(object.0, index).write(value) }
    }

    #[inline(always)]
    fn settled(&self, object: &Value) -> Value {
        let constants = self.image.constants();
        let is_indirect = (constants.first_thunk..constants.iteration).contains(&self.shape(object));
        if is_indirect { self.field(object, 0) } else { Value(object.0) }
    }

    #[inline(always)]
    fn is_shared(&self, object: &Value) -> bool {
        // SAFETY: a value points at a live object.
        unsafe { (*object.0).count != 1 }
    }

    #[inline(always)]
    fn overwrite(&mut self, term: &Value, numeral: Value) {
        // SAFETY: both are small cells, and nobody else has the numeral.
        unsafe {
            (*term.0).shape = (*numeral.0).shape;
            *field::<[u64; SMALL - 1]>(term.0, 0) = *field(numeral.0, 0);
            self.free_cell(numeral.0);
        }
    }

    #[inline(always)]
    fn word(&mut self, binders: Binders, number: u64) -> Result<Value, Infallible> {
        self.allocate(self.numeral_shape(NUMERAL, binders), [0, 0, number])
    }

    #[inline(always)]
    fn number(&self, numeral: &Value) -> u64 {
        // SAFETY: a numeral has this field.
        unsafe { *field(numeral.0, NUMBER_FIELD) }
    }

    fn iteration(&mut self, f_and_x: [Value; 2], number: u64) -> Result<Value, Infallible> {
        let Ok(thunk) = self.allocate(self.image.constants().iteration, f_and_x);
        // SAFETY: a small cell has room for this field.
        unsafe { *field(thunk.0, NUMBER_FIELD) = number };
        Ok(thunk)
    }

    #[inline(always)]
    fn is_iteration(&self, shape: u32) -> bool {
        shape == self.image.constants().iteration
    }

    fn large(&mut self, binders: Binders, chunks: Value) -> Result<Value, Infallible> {
        self.allocate(self.numeral_shape(self.image.constants().large, binders), [chunks])
    }

    fn chunk(&mut self, words: [u64; CHUNK], rest: Value) -> Result<Value, Infallible> {
        const WORDS: usize = cell_words(1 + CHUNK);
        let state = self.image.state();
        // SAFETY: the session runs, and a free list holds cells of its size, linked through their first field.
        unsafe {
            if (*state).free[WORDS / 2].is_null() {
                refill(self.image.at(0), WORDS);
            }
            let cell = (*state).free[WORDS / 2];
            (*state).free[WORDS / 2] = *field(cell, 0);
            (*state).counters.allocated += 1;
            (*cell).shape = self.image.constants().chunk;
            field::<Value>(cell, 0).write(rest);
            *field(cell, 1) = words;
            Ok(Value(cell))
        }
    }

    fn words(&self, chunk: &Value) -> [u64; CHUNK] {
        // SAFETY: `chunk` has put them there.
        unsafe { *field(chunk.0, 1) }
    }

    fn term_before(&mut self, shape: u32, fields: [Value; 3]) -> Result<Value, Infallible> {
        self.allocate(shape - SHAPE, fields)
    }

    #[inline(always)]
    fn probes(&self) -> u32 {
        self.session().probes.get()
    }

    #[inline(always)]
    fn set_probes(&mut self, probes: u32) {
        self.session().probes.set(probes);
    }

    fn check_limits(&mut self, bytes: u64) -> Result<(), RunError> {
        self.session().check_limits(bytes)
    }

    fn uninterrupted<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        self.session().uninterrupted(|| work(self))
    }
}

/// See [`Arithmetic::test`].
unsafe extern "C" fn test(header: *mut Header, position: usize, m: *mut Object, n: *mut Object) -> usize {
    // SAFETY: only generated code calls this, inside a session.
    let mut machine = unsafe { Machine::of(header) };
    let (test, operands) = (Test::ALL[position], [Value(m), Value(n)]);
    let (answer, [m, n]) = match arithmetic::known_answer(&machine, test, operands.each_ref()) {
        Some(answer) => (answer, operands),
        None => {
            let Ok(search) = Search::test(&mut machine, test, operands);
            let Ok(found) = arithmetic::finish(&mut machine, search);
            found
        }
    };
    machine.drop(m);
    machine.drop(n);
    machine.store();
    answer.map_or(2, |is_true| usize::from(!is_true))
}

/// See [`Arithmetic::prepare`].
unsafe extern "C" fn prepare(header: *mut Header, term: *mut Object) -> *mut Object {
    // SAFETY: only generated code calls this, inside a session.
    let mut machine = unsafe { Machine::of(header) };
    if let Ok(Some(search)) = Search::before_applying(&mut machine, &Value(term)) {
        let Ok((_, [copy, _])) = arithmetic::finish(&mut machine, search);
        machine.drop(copy);
    }
    machine.store();
    term
}

/// See [`Arithmetic::iterate`].
unsafe extern "C" fn iterate(header: *mut Header, chunks: *mut Object, f: *mut Object, x: *mut Object) -> *mut Object {
    // SAFETY: only generated code calls this, inside a session.
    let mut machine = unsafe { Machine::of(header) };
    let Ok(thunk) = arithmetic::first_iterations(&mut machine, [chunks, f, x].map(Value));
    machine.store();
    thunk.0
}

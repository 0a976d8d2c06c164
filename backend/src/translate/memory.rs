//! Counts, cells and fields.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use rclc_runtime::layout::{APPLY_2, Counters, Header, Object, SMALL, cell_words, field_offset};

use super::{Emitter, Test};
use crate::routine::{Routine, signature};

pub(super) const COUNT: usize = offset_of!(Object, count);
const SHAPE: usize = offset_of!(Object, shape);

pub(super) fn free_list(words: usize) -> usize {
    offset_of!(Header, state.free) + 8 * (words / 2)
}

impl Emitter<'_> {
    /// In a counting variant, adds one to the counter at this offset of [`Counters`].
    pub(super) fn tally(&mut self, counter: usize) {
        if self.plan.counting {
            let (image, at) = (self.image(), offset_of!(Header, state.counters) + counter);
            let before = self.load(I64, image, at);
            let after = self.plus(before, 1);
            self.store(image, at, after);
        }
    }

    pub(super) fn shape(&mut self, object: Value) -> Value {
        self.load(I32, object, SHAPE)
    }

    pub(super) fn set_shape(&mut self, object: Value, shape: Value) {
        self.store(object, SHAPE, shape);
    }

    /// The address of the table of `shape`, or of whatever else has that offset in the image.
    pub(super) fn table(&mut self, shape: Value) -> Value {
        let (image, offset) = (self.image(), self.b.ins().uextend(I64, shape));
        self.b.ins().iadd(image, offset)
    }

    /// One of the 16-bit numbers in the table of `object`.
    pub(super) fn measure(&mut self, object: Value, offset: usize) -> Value {
        let shape = self.shape(object);
        let table = self.table(shape);
        let number = self.load(I16, table, offset);
        self.b.ins().uextend(I64, number)
    }

    pub(super) fn field(&mut self, object: Value, index: usize) -> Value {
        self.load(I64, object, field_offset(index))
    }

    pub(super) fn set_field(&mut self, object: Value, index: usize, value: Value) {
        self.store(object, field_offset(index), value);
    }

    /// The count of `object`, and whether it is 1.
    pub(super) fn count(&mut self, object: Value) -> (Value, Test) {
        let count = self.load(I32, object, COUNT);
        (count, Test(count, IntCC::Equal, 1))
    }

    /// Gives up a reference to an object that has others.
    pub(super) fn lower_count(&mut self, object: Value, count: Value) {
        let lower = self.plus(count, -1);
        self.store(object, COUNT, lower);
    }

    pub(super) fn copy(&mut self, object: Value) {
        self.copy_times(object, 1);
    }

    pub(super) fn copy_times(&mut self, object: Value, copies: i64) {
        let count = self.load(I32, object, COUNT);
        let higher = self.plus(count, copies);
        self.store(object, COUNT, higher);
    }

    pub(super) fn is_neutral(&mut self, object: Value) -> Test {
        Test(self.shape(object), IntCC::UnsignedLessThanOrEqual, APPLY_2)
    }

    pub(super) fn drop(&mut self, object: Value) {
        self.drop_by(Routine::Release, object);
    }

    pub(super) fn drop_by(&mut self, release: Routine, object: Value) {
        let (count, is_last) = self.count(object);
        let shared = |e: &mut Self| {
            e.lower_count(object, count);
            Vec::new()
        };
        self.either(!is_last, shared, |e| {
            e.rarely();
            e.call_routine(release, &[object])
        });
    }

    /// The first free cell of this size. For small cells that is the pinned register, since nearly every
    /// allocation would otherwise wait for the store of the one before.
    fn first_free(&mut self, words: usize) -> Value {
        if words == SMALL { self.b.ins().get_pinned_reg(I64) } else { self.stored_first_free(words) }
    }

    fn stored_first_free(&mut self, words: usize) -> Value {
        let image = self.image();
        self.load(I64, image, free_list(words))
    }

    fn set_first_free(&mut self, words: usize, cell: Value) {
        if words == SMALL {
            self.b.ins().set_pinned_reg(cell);
        } else {
            let image = self.image();
            self.store(image, free_list(words), cell);
        }
    }

    /// Puts the list of small cells in the image, for code that looks for it there.
    pub(super) fn unpin(&mut self) {
        let (image, first) = (self.image(), self.first_free(SMALL));
        self.store(image, free_list(SMALL), first);
    }

    pub(super) fn pin(&mut self) {
        let first = self.stored_first_free(SMALL);
        self.set_first_free(SMALL, first);
    }

    /// A cell whose count is 1.
    pub(super) fn allocate(&mut self, words: usize) -> Value {
        self.tally(offset_of!(Counters, allocated));
        let first = self.first_free(words);
        let cell = self.either(
            Test(first, IntCC::NotEqual, 0),
            |_| vec![first],
            |e| {
                e.rarely();
                let size = e.word(words);
                e.call_routine(Routine::Refill, &[size]);
                vec![e.stored_first_free(words)]
            },
        )[0];
        let next = self.field(cell, 0);
        self.set_first_free(words, next);
        cell
    }

    /// Frees a cell whose count is 1 and whose fields have been dealt with.
    pub(super) fn free(&mut self, cell: Value, words: usize) {
        let first = self.first_free(words);
        self.set_field(cell, 0, first);
        self.set_first_free(words, cell);
    }

    /// A new object, in `cell` if there is one.
    pub(super) fn build(&mut self, cell: Option<Value>, shape: Value, fields: &[Value]) -> Value {
        let cell = cell.unwrap_or_else(|| self.allocate(cell_words(fields.len())));
        self.set_shape(cell, shape);
        fields.iter().enumerate().for_each(|(index, &field)| self.set_field(cell, index, field));
        cell
    }

    /// Consumes an object with a field for each of `wanted`, and gives the wanted ones. If this is the last
    /// reference they move out; otherwise they are copied. With `keep` it also gives a cell of the same size.
    pub(super) fn open(&mut self, object: Value, wanted: &[bool], keep: bool) -> (Vec<Value>, Option<Value>) {
        let indices = |want: bool| (0..wanted.len()).filter(move |&index| wanted[index] == want);
        let words = cell_words(wanted.len());
        let fields: Vec<_> = indices(true).map(|index| self.field(object, index)).collect();
        let (count, is_last) = self.count(object);
        let last = |e: &mut Self| {
            for index in indices(false) {
                let field = e.field(object, index);
                e.drop(field);
            }
            if !keep {
                e.free(object, words);
            }
            keep.then_some(object).into_iter().collect()
        };
        let cell = self.either(is_last, last, |e| {
            e.lower_count(object, count);
            fields.iter().for_each(|&field| e.copy(field));
            keep.then(|| e.allocate(words)).into_iter().collect()
        });
        (fields, cell.first().copied())
    }

    /// See [`Routine::Refill`].
    pub(super) fn refill(&mut self, words: Value) {
        let image = self.image();
        let refill = self.load(I64, image, offset_of!(Header, state.refill));
        let signature = self.b.import_signature(signature(self.c, 2, 0));
        self.b.ins().call_indirect(signature, refill, &[image, words]);
        self.b.ins().return_(&[]);
    }
}

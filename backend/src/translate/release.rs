//! Freeing an object whose last reference has gone.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rclc_runtime::layout::{Header, IMMORTAL, SMALL, Shape, field_offset};

use super::memory::{COUNT, free_list};
use super::{Emitter, Test};
use crate::routine::Routine;

impl Emitter<'_> {
    /// See [`Routine::Release`]. Branches, unlike a loop, let the processor load the fields before it knows the shape.
    pub(super) fn release(&mut self, object: Value) {
        self.bail_unless_small(object, |e| {
            e.call_routine(Routine::ReleaseAll, &[object]);
            e.b.ins().return_(&[]);
        });
        let (references, done) = (self.measure(object, offset_of!(Shape, references)), self.b.create_block());
        for index in 0..SMALL - 1 {
            self.bail_if(Test(references, IntCC::Equal, index as u32), |e| e.jump(done, &[]));
            let field = self.field(object, index);
            self.drop_by(Routine::ReleaseAll, field);
        }
        self.jump(done, &[]);
        self.resume(done);
        self.free(object, SMALL);
        self.b.ins().return_(&[]);
    }

    /// See [`Routine::ReleaseAll`]. It does not recurse: the dead objects whose fields are still to be dropped are a
    /// list, linked through their counts by their positions in the heap. Position 0 ends it.
    pub(super) fn release_all(&mut self, object: Value) {
        let end = self.half(0);
        let (visit, done) = (self.block_like(&[object, end]), self.block_like(&[end]));
        self.jump(visit, &[object, end]);
        let [object, dead] = self.resume(visit)[..] else { unreachable!() };
        self.bail_unless_small(object, |e| e.free_large(object, dead, done));
        self.free_small(object, dead, visit, done);

        let dead = self.resume(done)[0];
        self.leave_if(Test(dead, IntCC::Equal, 0), |e| _ = e.b.ins().return_(&[]));
        let (origin, position) = (self.origin(), self.b.ins().uextend(I64, dead));
        let bytes = self.b.ins().ishl_imm_u(position, 3);
        let object = self.b.ins().iadd(origin, bytes);
        let (dead, one) = (self.load(I32, object, COUNT), self.half(1));
        self.store(object, COUNT, one);
        self.jump(visit, &[object, dead]);
    }

    fn bail_unless_small(&mut self, object: Value, exit: impl FnOnce(&mut Self)) {
        let words = self.measure(object, offset_of!(Shape, words));
        self.bail_if(Test(words, IntCC::NotEqual, SMALL as u32), exit);
    }

    /// Frees a small object. It goes to `visit` with the first field that dies too, and else to `done`.
    fn free_small(&mut self, object: Value, dead: Value, visit: Block, done: Block) {
        let references = self.measure(object, offset_of!(Shape, references));
        // Before each field there is a block for when none has died, and one that takes the first that has.
        let blocks = [(); SMALL].map(|_| [self.block_like(&[dead]), self.block_like(&[object, dead])]);
        let last = blocks[SMALL - 1];
        self.jump(blocks[0][0], &[dead]);
        for (index, died) in [(0, 0)].into_iter().chain((1..SMALL - 1).flat_map(|index| [(index, 0), (index, 1)])) {
            let params = self.resume(blocks[index][died]);
            self.bail_if(Test(references, IntCC::Equal, index as u32), |e| e.jump(last[died], &params));
            let field = self.field(object, index);
            let (count, is_last) = self.count(field);
            self.leave_if(!is_last, |e| {
                e.lower_count(field, count);
                e.jump(blocks[index + 1][died], &params);
            });
            let params = match params[..] {
                [first, dead] => [first, self.add_dead(field, dead)],
                _ => [field, params[0]],
            };
            self.jump(blocks[index + 1][1], &params);
        }
        for (block, next) in last.into_iter().zip([done, visit]) {
            let params = self.resume(block);
            self.free(object, SMALL);
            self.jump(next, &params);
        }
    }

    /// Frees an object that is immortal or has a larger cell, and goes to `done` with the list of the dead.
    fn free_large(&mut self, object: Value, dead: Value, done: Block) {
        self.spare_immortal(object, done, dead);
        let references = self.measure(object, offset_of!(Shape, references));
        let next_field = self.block_like(&[references, dead]);
        self.jump(next_field, &[references, dead]);

        let [left, dead] = self.resume(next_field)[..] else { unreachable!() };
        self.leave_if(Test(left, IntCC::NotEqual, 0), |e| {
            let (offset, left) = (e.b.ins().ishl_imm_u(left, 3), e.plus(left, -1));
            let address = e.b.ins().iadd(object, offset);
            let field = e.load(I64, address, field_offset(0) - 8);
            let (count, is_last) = e.count(field);
            e.bail_if(is_last, |e| {
                let dead = e.add_dead(field, dead);
                e.jump(next_field, &[left, dead]);
            });
            e.lower_count(field, count);
            e.jump(next_field, &[left, dead]);
        });
        let (words, image) = (self.measure(object, offset_of!(Shape, words)), self.image());
        let offset = self.b.ins().ishl_imm_u(words, 2);
        let list = self.b.ins().iadd(image, offset);
        let first = self.load(I64, list, free_list(0));
        self.set_field(object, 0, first);
        self.store(list, free_list(0), object);
        self.jump(done, &[dead]);
    }

    /// The list `dead` with `object` in front, unless that is immortal.
    fn add_dead(&mut self, object: Value, dead: Value) -> Value {
        let added = self.block_like(&[dead]);
        self.spare_immortal(object, added, dead);
        self.store(object, COUNT, dead);
        let origin = self.origin();
        let bytes = self.b.ins().isub(object, origin);
        let position = self.b.ins().ushr_imm_u(bytes, 3);
        let position = self.b.ins().ireduce(I32, position);
        self.jump(added, &[position]);
        self.resume(added)[0]
    }

    /// If `object` is immortal, this gives it a new count and goes to `next` with `dead`.
    fn spare_immortal(&mut self, object: Value, next: Block, dead: Value) {
        let words = self.measure(object, offset_of!(Shape, words));
        self.bail_if(Test(words, IntCC::Equal, 0), |e| {
            e.rarely();
            let count = e.half(IMMORTAL);
            e.store(object, COUNT, count);
            e.jump(next, &[dead]);
        });
    }

    /// The address of position 0.
    fn origin(&mut self) -> Value {
        let image = self.image();
        let heap = self.load(I64, image, offset_of!(Header, state.heap));
        self.plus(heap, -8)
    }
}

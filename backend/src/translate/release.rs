//! Freeing an object whose last reference has gone.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use rclc_runtime::layout::{Header, IMMORTAL, SMALL, Shape, field_offset};

use super::memory::{COUNT, free_list};
use super::{Emitter, Test};
use crate::routine::Routine;

impl Emitter<'_> {
    /// If `object` is immortal, this gives it a new count and runs `then`, which ends the block.
    fn spare_immortal(&mut self, object: Value, then: impl FnOnce(&mut Self)) {
        let words = self.measure(object, offset_of!(Shape, words));
        let is_immortal = Test(words, IntCC::Equal, 0);
        self.leave_if(is_immortal, |e| {
            e.rarely();
            let count = e.half(IMMORTAL);
            e.store(object, COUNT, count);
            then(e);
        });
    }

    /// See [`Routine::Release`]. Branches, unlike the loop below, let the processor load the fields before it
    /// knows the shape.
    pub(super) fn release(&mut self, object: Value) {
        let words = self.measure(object, offset_of!(Shape, words));
        self.bail_if(Test(words, IntCC::NotEqual, SMALL as u32), |e| {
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
        self.spare_immortal(object, |e| _ = e.b.ins().return_(&[]));
        self.unpin();
        let (image, end) = (self.image(), self.half(0));
        let heap = self.load(I64, image, offset_of!(Header, state.heap));
        let origin = self.plus(heap, -8);
        let next_object = self.block_like(&[object, end]);
        self.jump(next_object, &[object, end]);

        let [object, dead] = self.resume(next_object)[..] else { unreachable!() };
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
                e.spare_immortal(field, |e| e.jump(next_field, &[left, dead]));
                e.store(field, COUNT, dead);
                let bytes = e.b.ins().isub(field, origin);
                let position = e.b.ins().ushr_imm_u(bytes, 3);
                let position = e.b.ins().ireduce(I32, position);
                e.jump(next_field, &[left, position]);
            });
            e.lower_count(field, count);
            e.jump(next_field, &[left, dead]);
        });
        let (words, image, one) = (self.measure(object, offset_of!(Shape, words)), self.image(), self.half(1));
        let offset = self.b.ins().ishl_imm_u(words, 2);
        let list = self.b.ins().iadd(image, offset);
        let first = self.load(I64, list, free_list(0));
        self.store(object, COUNT, one);
        self.set_field(object, 0, first);
        self.store(list, free_list(0), object);
        self.bail_if(Test(dead, IntCC::NotEqual, 0), |e| {
            let position = e.b.ins().uextend(I64, dead);
            let bytes = e.b.ins().ishl_imm_u(position, 3);
            let object = e.b.ins().iadd(origin, bytes);
            let dead = e.load(I32, object, COUNT);
            e.jump(next_object, &[object, dead]);
        });
        self.pin();
        self.b.ins().return_(&[]);
    }
}

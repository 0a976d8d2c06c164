//! Shared thunks: evaluating them once, and what is left of them afterwards.
//!
//! No object reaches itself, so a thunk is never entered while it is being evaluated, and needs no mark.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use rclc_ir::Func;
use rclc_runtime::layout::{Header, SMALL, Shape, cell_words};

use super::{Emitter, Test};
use crate::plan::Form;
use crate::routine::{Routine, signature};

impl Emitter<'_> {
    /// Consumes a thunk and gives its fields, and with `keep` its cell. A thunk that is not shared needs no update,
    /// so its code can take `args` in a tail call. For a shared one this leaves for `update`.
    pub(super) fn open_thunk(
        &mut self,
        thunk: Value,
        held: usize,
        args: &[Value],
        update: Routine,
        keep: bool,
    ) -> (Vec<Value>, Option<Value>) {
        let (_, is_last) = self.count(thunk);
        let routine = if args.is_empty() { update } else { Routine::InTwoSteps { first: 0, given: args.len() as u8 } };
        self.bail_if(!is_last, |e| e.tail_routine(routine, &[&[thunk], args].concat()));
        let fields = (0..held).map(|index| self.field(thunk, index)).collect();
        if !keep {
            self.free(thunk, cell_words(held));
        }
        (fields, keep.then_some(thunk))
    }

    /// The value of a thunk that stays its owner's. The value lives as long as the thunk does.
    pub(super) fn force_borrowed(&mut self, thunk: Value, shape: Value) -> Value {
        let is_indirect = Test(shape, IntCC::Equal, self.plan.shape(Form::Indirect(SMALL as u16)));
        let evaluate = |e: &mut Self| {
            e.copy(thunk);
            let value = e.call_entry(thunk, &[]);
            let (count, _) = e.count(value);
            e.lower_count(value, count);
            vec![value]
        };
        self.either(is_indirect, |e| vec![e.field(thunk, 0)], evaluate)[0]
    }

    /// See [`Variant::Update`](crate::routine::Variant::Update).
    pub(super) fn update(&mut self, function: Func, thunk: Value) {
        let fields: Vec<_> = (0..self.plan.module.arity(function)).map(|index| self.field(thunk, index)).collect();
        let value = self.call(function, &fields);
        self.overwrite(thunk, cell_words(fields.len()), value);
    }

    /// See [`Routine::Update`].
    pub(super) fn update_any(&mut self, words: usize, thunk: Value) {
        let own = self.allocate(words);
        self.move_contents(thunk, own, words);
        let value = self.call_entry(own, &[]);
        self.overwrite(thunk, words, value);
    }

    pub(super) fn unread(&mut self, thunk: Value) {
        let image = self.image();
        let read = self.load(I64, image, offset_of!(Header, state.read));
        let signature = self.b.import_signature(signature(self.c, 1, 1));
        self.unpin();
        let call = self.b.ins().call_indirect(signature, read, &[image]);
        self.pin();
        self.overwrite(thunk, SMALL, self.b.inst_results(call)[0]);
    }

    fn move_contents(&mut self, from: Value, to: Value, words: usize) {
        let (shape, fields) =
            (self.shape(from), (0..words - 1).map(|index| self.field(from, index)).collect::<Vec<_>>());
        self.build(Some(to), shape, &fields);
    }

    /// Ends the routine with `value`, which the other owners of `thunk` will find there. Its fields have moved out.
    pub(super) fn overwrite(&mut self, thunk: Value, words: usize, value: Value) {
        let (count, is_last) = self.count(thunk);
        self.bail_if(is_last, |e| {
            e.free(thunk, words);
            e.give(value);
        });
        if words == SMALL {
            // A value that nobody else has seen moves into the thunk's cell, and no indirection is left.
            let (_, is_new) = self.count(value);
            let elsewhere = self.when(is_new);
            let size = self.measure(value, offset_of!(Shape, words));
            let fits = Test(size, IntCC::Equal, SMALL as u32);
            self.leave_if(fits, |e| {
                e.move_contents(value, thunk, SMALL);
                e.free(value, SMALL);
                e.give(thunk);
            });
            self.jump(elsewhere, &[]);
            self.b.switch_to_block(elsewhere);
        }
        let shape = self.half(self.plan.shape(Form::Indirect(words as u16)));
        self.build(Some(thunk), shape, &[value]);
        self.lower_count(thunk, count);
        self.copy(value);
        self.give(value);
    }

    /// See [`Routine::Indirect`].
    pub(super) fn indirect(&mut self, words: usize, thunk: Value, args: &[Value]) {
        let (value, (count, is_last)) = (self.field(thunk, 0), self.count(thunk));
        self.bail_if(is_last, |e| {
            e.free(thunk, words);
            e.tail_apply_value(value, args);
        });
        self.lower_count(thunk, count);
        self.copy(value);
        self.tail_apply_value(value, args);
    }
}

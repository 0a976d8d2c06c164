//! Church numerals as objects that hold a number, so that a large one costs no more than a small one.
//!
//! `n f x` is `f` applied to the thunk `(n - 1) f x`, and that thunk is the same cell counting down.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use rclc_runtime::layout::{NUMBER_FIELD, SMALL};

use super::Emitter;
use crate::plan::Form;
use crate::routine::Routine;

impl Emitter<'_> {
    /// See [`Routine::Numeral`].
    pub(super) fn numeral(&mut self, held: usize, object: Value, args: &[Value]) {
        let number = self.field(object, NUMBER_FIELD);
        let (fields, cell) = if held == 2 {
            self.unless_shared(object, args, Routine::Update { words: SMALL as u16 });
            (vec![self.field(object, 0), self.field(object, 1)], Some(object))
        } else {
            self.open(object, &vec![true; held], true)
        };
        let cell = cell.expect("a cell was asked for");
        let [f, x, ref pending @ ..] = [&fields, args].concat()[..] else {
            let shape = self.half(self.plan.shape(Form::Numeral(1)));
            self.build(Some(cell), shape, args);
            self.set_field(cell, NUMBER_FIELD, number);
            return self.give(cell);
        };
        let has_more = self.test(number, IntCC::UnsignedGreaterThan, 1);
        self.leave_if(has_more, |e| {
            if held < 2 {
                let shape = e.half(e.plan.shape(Form::Numeral(2)));
                e.build(Some(cell), shape, &[f, x]);
            }
            let rest = e.plus(number, -1);
            e.set_field(cell, NUMBER_FIELD, rest);
            e.copy(f);
            e.tail_apply(f, &[&[cell], pending].concat());
        });
        self.free(cell, SMALL);
        self.leave_if(number, |e| e.tail_apply(f, &[&[x], pending].concat()));
        self.drop(f);
        self.tail_apply(x, pending);
    }
}

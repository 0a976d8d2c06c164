//! Church numerals as objects that hold a number, so that a large one costs no more than a small one.
//!
//! `n f x` is `f` applied to the thunk `(n - 1) f x`, and that thunk is the same cell counting down. If `f` is a
//! variable, read-back takes the number from that thunk and never runs it.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use rclc_runtime::engine::arithmetic::Binders;
use rclc_runtime::layout::{NUMBER_FIELD, NUMERAL, SMALL};

use super::{Emitter, Test};
use crate::plan::Form;
use crate::routine::Routine;

impl Emitter<'_> {
    /// See [`Routine::Numeral`].
    pub(super) fn numeral(&mut self, held: usize, object: Value, args: &[Value]) {
        let (own, number) = (self.shape(object), self.field(object, NUMBER_FIELD));
        let (fields, cell) = if held == 2 {
            self.open_thunk(object, held, args, Routine::Update { words: SMALL as u16 }, true)
        } else {
            self.open(object, &vec![true; held], true)
        };
        let cell = cell.expect("a cell was asked for");
        let [f, x, ref pending @ ..] = [&fields, args].concat()[..] else {
            let shape = self.plus(own, i64::from(self.plan.shape(Form::Numeral(Binders::USUAL, 1)) - NUMERAL));
            self.build(Some(cell), shape, args);
            self.set_field(cell, NUMBER_FIELD, number);
            return self.give(cell);
        };
        let has_more = Test(number, IntCC::UnsignedGreaterThan, 1);
        self.leave_if(has_more, |e| {
            if held < 2 {
                let shape = e.half(e.plan.shape(Form::ITERATION));
                e.build(Some(cell), shape, &[f, x]);
            }
            let rest = e.plus(number, -1);
            e.set_field(cell, NUMBER_FIELD, rest);
            e.copy(f);
            e.first_application(f, cell, pending);
        });
        self.free(cell, SMALL);
        self.leave_if(Test(number, IntCC::NotEqual, 0), |e| e.first_application(f, x, pending));
        self.drop(f);
        self.tail_apply(x, pending);
    }

    /// Ends the routine with `f` applied to `x` and `pending`. In read-back `f` is often a variable.
    fn first_application(&mut self, f: Value, x: Value, pending: &[Value]) {
        if pending.is_empty() {
            let is_neutral = self.is_neutral(f);
            self.bail_if(is_neutral, |e| e.neutral(f, &[x]));
        }
        self.tail_apply(f, &[&[x], pending].concat());
    }
}

//! Church numerals as objects that hold a number, so that a large one costs no more than a small one.
//!
//! `n f x` is `f` applied to the thunk `(n - 1) f x`, and that thunk is the same cell counting down.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use rclc_runtime::layout::{APPLY_1, NUMBER_FIELD, SMALL};

use super::{Emitter, Test};
use crate::plan::Form;
use crate::routine::Routine;

/// How many applications of a neutral term are built before they are asked for.
const RUN: u32 = 16;

impl Emitter<'_> {
    /// See [`Routine::Numeral`].
    pub(super) fn numeral(&mut self, held: usize, object: Value, args: &[Value]) {
        let number = self.field(object, NUMBER_FIELD);
        let (fields, cell) = if held == 2 {
            self.open_thunk(object, held, args, Routine::Update { words: SMALL as u16 }, true)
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
        if pending.is_empty() {
            let is_neutral = self.is_neutral(f);
            self.bail_if(is_neutral, |e| e.neutral_run(cell, [f, x], number));
        }
        let has_more = Test(number, IntCC::UnsignedGreaterThan, 1);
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
        self.leave_if(Test(number, IntCC::NotEqual, 0), |e| e.tail_apply(f, &[&[x], pending].concat()));
        self.drop(f);
        self.tail_apply(x, pending);
    }

    /// Ends the routine with `fⁿ x` for a neutral `f`, whose applications are values and need no thunks. Up to
    /// [`RUN`] of them are built at once, around `x` or around the thunk for the rest, which takes `cell`.
    fn neutral_run(&mut self, cell: Value, [f, x]: [Value; 2], number: Value) {
        let all = |e: &mut Self| {
            e.free(cell, SMALL);
            vec![x, number]
        };
        let start = self.either(Test(number, IntCC::UnsignedLessThanOrEqual, RUN), all, |e| {
            let (shape, rest) = (e.half(e.plan.shape(Form::Numeral(2))), e.plus(number, -i64::from(RUN)));
            e.build(Some(cell), shape, &[f, x, rest]);
            e.copy(f);
            vec![cell, e.word(RUN as usize)]
        });
        self.bail_if(Test(number, IntCC::Equal, 0), |e| {
            e.drop(f);
            e.tail_apply(x, &[]);
        });
        let more = self.plus(start[1], -1);
        self.raise_count(f, more);
        let again = self.block_like(&start);
        self.jump(again, &start);
        let [inner, left] = self.resume(again)[..] else { unreachable!() };
        let (shape, left) = (self.half(APPLY_1), self.plus(left, -1));
        let outer = self.build(None, shape, &[f, inner]);
        self.bail_if(Test(left, IntCC::NotEqual, 0), |e| e.jump(again, &[outer, left]));
        self.give(outer);
    }
}

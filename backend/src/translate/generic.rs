//! The entries that all closures can share, and those of neutral terms.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use rclc_runtime::layout::{APPLY_1, APPLY_2, Shape, cell_words};

use super::Emitter;

impl Emitter<'_> {
    /// Consumes a closure and gives its fields. One without fields is immortal.
    pub(super) fn open_closure(&mut self, closure: Value, held: usize, keep: bool) -> (Vec<Value>, Option<Value>) {
        if held == 0 { (Vec::new(), None) } else { self.open(closure, &vec![true; held], keep) }
    }

    /// See [`Routine::Extend`](crate::routine::Routine::Extend).
    pub(super) fn extend(&mut self, held: usize, closure: Value, args: &[Value]) {
        let shape = self.shape(closure);
        let shape = args.iter().fold(shape, |shape, _| {
            let table = self.table(shape);
            self.load(I32, table, offset_of!(Shape, next))
        });
        let (fields, cell) = self.open_closure(closure, held, cell_words(held) == cell_words(held + args.len()));
        let larger = self.build(cell, shape, &[&fields, args].concat());
        self.give(larger);
    }

    /// See [`Routine::Saturate`](crate::routine::Routine::Saturate).
    pub(super) fn saturate(&mut self, held: usize, closure: Value, args: &[Value]) {
        let shape = self.shape(closure);
        let table = self.table(shape);
        let code = self.load(I64, table, offset_of!(Shape, direct));
        let args = [&self.open_closure(closure, held, false).0, args].concat();
        let signature = self.signature(args.len());
        self.b.ins().return_call_indirect(signature, code, &args);
    }

    pub(super) fn in_two_steps(&mut self, first: usize, object: Value, args: &[Value]) {
        let result = self.call_entry(object, &args[..first]);
        self.tail_apply(result, &args[first..]);
    }

    pub(super) fn neutral(&mut self, head: Value, args: &[Value]) {
        let applied = args.chunks(2).fold(head, |head, args| {
            let shape = self.half(if args.len() == 1 { APPLY_1 } else { APPLY_2 });
            self.build(None, shape, &[&[head], args].concat())
        });
        self.give(applied);
    }
}

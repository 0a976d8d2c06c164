//! The entries that all closures can share, and those of neutral terms.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use rclc_runtime::layout::{APPLY_1, APPLY_2, Shape, cell_words};

use super::Emitter;
use crate::routine::Routine;

impl Emitter<'_> {
    /// Consumes a closure and gives its fields. One without fields is immortal.
    pub(super) fn open_closure(&mut self, closure: Value, held: usize, keep: bool) -> (Vec<Value>, Option<Value>) {
        if held == 0 { (Vec::new(), None) } else { self.open(closure, &vec![true; held], keep) }
    }

    /// See [`Routine::Extend`].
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

    /// See [`Routine::Saturate`].
    pub(super) fn saturate(&mut self, held: usize, object: Value, args: &[Value]) {
        let shape = self.shape(object);
        let table = self.table(shape);
        let direct = self.load(I64, table, offset_of!(Shape, direct));
        let (fields, _) = match args {
            [] => self.open_thunk(object, held, &[], Routine::Update { words: cell_words(held) as u16 }, false),
            _ => self.open_closure(object, held, false),
        };
        let args = [&fields, args].concat();
        let (signature, code, args) = match self.plan.templates {
            Some(_) => self.template_call(direct, &args),
            None => (self.signature(args.len()), direct, args),
        };
        self.b.ins().return_call_indirect(signature, code, &args);
    }

    pub(super) fn in_two_steps(&mut self, first: usize, object: Value, args: &[Value]) {
        let result = self.call_entry(object, &args[..first]);
        self.tail_apply(result, &args[first..]);
    }

    /// The shape for the application of `head` to one argument: `thunk`, unless there is nothing to evaluate.
    pub(super) fn unless_neutral(&mut self, head: Value, thunk: Value) -> Value {
        let (is_neutral, applied) = (self.is_neutral(head), self.half(APPLY_1));
        let is_neutral = self.flag(is_neutral);
        self.b.ins().select(is_neutral, applied, thunk)
    }

    pub(super) fn neutral(&mut self, head: Value, args: &[Value]) {
        let applied = args.chunks(2).fold(head, |head, args| {
            let shape = self.half(if args.len() == 1 { APPLY_1 } else { APPLY_2 });
            self.build(None, shape, &[&[head], args].concat())
        });
        self.give(applied);
    }
}

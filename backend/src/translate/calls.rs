//! Calls of routines, of functions and of objects.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{ExtFuncData, ExternalName, FuncRef, InstBuilder, SigRef, UserExternalName, Value};
use rclc_ir::{Func, Mention};
use rclc_runtime::layout::{MAX_ARGS, Shape};

use super::body::Held;
use super::{Emitter, Test};
use crate::routine::{Routine, Variant, tail_signature};

/// What a call of the IR goes to. A reference to an object has been taken.
#[derive(Clone, Copy)]
pub(super) enum Callee {
    Function(Func),
    /// See [`Variant::Scan`].
    Scan(Func),
    /// Perhaps a thunk.
    Any(Value),
    /// No thunk.
    Value(Value),
}

impl Emitter<'_> {
    /// The weak head normal form of `callee` on `args`.
    pub(super) fn evaluate(&mut self, callee: Callee, args: &[Value]) -> Value {
        match callee {
            Callee::Function(function) => self.call(function, args),
            Callee::Scan(function) => self.call_routine(Routine::Own(function, Variant::Scan), args)[0],
            Callee::Any(object) if args.is_empty() => self.force(Held::Any(object)).0,
            Callee::Any(object) | Callee::Value(object) => self.apply(object, args),
        }
    }

    /// Ends the routine with the same.
    pub(super) fn leave(&mut self, callee: Callee, args: &[Value]) {
        match callee {
            Callee::Scan(function) if args.len() == self.plan.module.arity(function) => {
                self.tail_routine(Routine::Own(function, Variant::Scan), args);
            }
            Callee::Function(function) | Callee::Scan(function) => self.tail_call(function, args),
            Callee::Any(object) => self.tail_apply(object, args),
            Callee::Value(value) => self.tail_apply_value(value, args),
        }
    }

    fn callee(&mut self, routine: Routine) -> FuncRef {
        if let Some(&(_, callee)) = self.callees.iter().find(|(known, _)| *known == routine) {
            return callee;
        }
        let signature = self.b.import_signature(routine.signature(&self.plan.module, self.c));
        let name = self.b.func.declare_imported_user_function(UserExternalName::new(0, self.callees.len() as u32));
        let data = ExtFuncData { name: ExternalName::User(name), signature, colocated: true, patchable: false };
        let callee = self.b.import_function(data);
        self.callees.push((routine, callee));
        callee
    }

    pub(super) fn signature(&mut self, params: usize) -> SigRef {
        let known = self.signatures.iter().find(|(known, _)| *known == params).map(|&(_, signature)| signature);
        known.unwrap_or_else(|| {
            let signature = self.b.import_signature(tail_signature(params));
            self.signatures.push((params, signature));
            signature
        })
    }

    pub(super) fn give(&mut self, value: Value) {
        self.b.ins().return_(&[value]);
    }

    pub(super) fn call_routine(&mut self, routine: Routine, args: &[Value]) -> Vec<Value> {
        let callee = self.callee(routine);
        let call = self.b.ins().call(callee, args);
        self.b.inst_results(call).to_vec()
    }

    pub(super) fn tail_routine(&mut self, routine: Routine, args: &[Value]) {
        let callee = self.callee(routine);
        self.b.ins().return_call(callee, args);
    }

    /// The variant of `function` for these arguments, those that it takes, and those left for its result.
    fn variant<'v>(&self, function: Func, args: &'v [Value]) -> (Routine, &'v [Value], &'v [Value]) {
        let arity = self.plan.module.arity(function);
        let pending = if self.plan.profiles[function].takes_pending { (args.len() - arity).min(MAX_ARGS) } else { 0 };
        let (taken, left) = args.split_at(arity + pending);
        (Routine::Own(function, Variant::Direct { pending: pending as u8 }), taken, left)
    }

    pub(super) fn call(&mut self, function: Func, args: &[Value]) -> Value {
        let (routine, taken, left) = self.variant(function, args);
        let result = if self.plan.templates.is_some() {
            let (signature, code, args) = self.call_by_descriptor(function, taken);
            let call = self.b.ins().call_indirect(signature, code, &args);
            self.b.inst_results(call)[0]
        } else {
            self.call_routine(routine, taken)[0]
        };
        self.apply(result, left)
    }

    pub(super) fn tail_call(&mut self, function: Func, args: &[Value]) {
        match self.variant(function, args) {
            (_, taken, []) if self.plan.templates.is_some() => {
                let (signature, code, args) = self.call_by_descriptor(function, taken);
                self.b.ins().return_call_indirect(signature, code, &args);
            }
            (routine, taken, []) => self.tail_routine(routine, taken),
            (_, taken, left) => {
                let result = self.call(function, taken);
                self.tail_apply(result, left);
            }
        }
    }

    fn call_by_descriptor(&mut self, function: Func, args: &[Value]) -> (SigRef, Value, Vec<Value>) {
        let offset = self.offset(Mention::Call(function));
        let descriptor = self.table(offset);
        self.template_call(descriptor, args)
    }

    /// The signature, the address and the arguments for a call of a template.
    pub(super) fn template_call(&mut self, descriptor: Value, args: &[Value]) -> (SigRef, Value, Vec<Value>) {
        (self.signature(args.len() + 1), self.load(I64, descriptor, 0), [args, &[descriptor]].concat())
    }

    /// The signature, the address and the arguments for a call of an entry of `object`.
    fn entry_call(&mut self, object: Value, args: &[Value]) -> (SigRef, Value, Vec<Value>) {
        let shape = self.shape(object);
        let table = self.table(shape);
        let code = self.load(I64, table, offset_of!(Shape, entries) + 8 * args.len());
        (self.signature(1 + args.len()), code, [&[object], args].concat())
    }

    /// Calls one entry, which may be entry 0.
    pub(super) fn call_entry(&mut self, object: Value, args: &[Value]) -> Value {
        let (signature, code, args) = self.entry_call(object, args);
        let call = self.b.ins().call_indirect(signature, code, &args);
        self.b.inst_results(call)[0]
    }

    /// Applies `object` to any number of arguments. With none, it is not evaluated.
    pub(super) fn apply(&mut self, object: Value, args: &[Value]) -> Value {
        args.chunks(MAX_ARGS).fold(object, |object, args| self.call_entry(object, args))
    }

    pub(super) fn is_thunk(&self, shape: Value) -> Test {
        Test(shape, IntCC::UnsignedGreaterThanOrEqual, self.plan.first_thunk)
    }

    /// Ends the routine with the weak head normal form of `object` applied to `args`.
    pub(super) fn tail_apply(&mut self, object: Value, args: &[Value]) {
        if args.is_empty() {
            let shape = self.shape(object);
            self.leave_if(!self.is_thunk(shape), |e| e.give(object));
        }
        let (earlier, last) = args.split_at(args.len().saturating_sub(1) / MAX_ARGS * MAX_ARGS);
        let object = self.apply(object, earlier);
        let (signature, code, args) = self.entry_call(object, last);
        self.b.ins().return_call_indirect(signature, code, &args);
    }

    /// Like `tail_apply`, for an object that is known to be no thunk.
    pub(super) fn tail_apply_value(&mut self, value: Value, args: &[Value]) {
        if args.is_empty() { self.give(value) } else { self.tail_apply(value, args) }
    }

    /// Runs `work` with the pinned register set up. The C convention wants it preserved.
    fn for_runtime(&mut self, work: impl FnOnce(&mut Self) -> Vec<Value>) {
        let saved = self.b.ins().get_pinned_reg(I64);
        self.pin();
        let results = work(self);
        self.unpin();
        self.b.ins().set_pinned_reg(saved);
        self.b.ins().return_(&results);
    }

    /// See [`Routine::Enter`].
    pub(super) fn enter(&mut self, given: usize, params: &[Value]) {
        self.for_runtime(|e| vec![e.call_entry(params[0], &params[1..=given])]);
    }

    pub(super) fn enter_release(&mut self, object: Value) {
        self.for_runtime(|e| e.call_routine(Routine::Release, &[object]));
    }
}

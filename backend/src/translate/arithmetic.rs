//! Arithmetic on numerals. What fits a word and is evaluated is done here, and the rest by the runtime.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, Value};
use rclc_ir::{Func, Object, Operand, Operation};
use rclc_runtime::engine::arithmetic::Binders;
use rclc_runtime::layout::{Header, NUMBER_FIELD, NUMERAL, SMALL};

use super::body::{Held, Path};
use super::{Emitter, Test};
use crate::plan::Form;
use crate::routine::{Routine, signature};

impl Emitter<'_> {
    /// Calls the function of the runtime whose address is at this offset of the image.
    fn call_runtime(&mut self, offset: usize, args: &[Value]) -> Value {
        let image = self.image();
        let code = self.load(I64, image, offset);
        let signature = self.b.import_signature(signature(self.c, 1 + args.len(), 1));
        self.unpin();
        let call = self.b.ins().call_indirect(signature, code, &[&[image], args].concat());
        self.pin();
        self.b.inst_results(call)[0]
    }

    /// Whether `shape` is that of a numeral below 2⁶⁴.
    fn is_word(&mut self, shape: Value) -> Test {
        let end = self.plan.shape(Form::Numeral(Binders::USUAL, 1));
        Test(self.plus(shape, -i64::from(NUMERAL)), IntCC::UnsignedLessThan, end - NUMERAL)
    }

    fn drop_word(&mut self, word: Value) {
        let (count, is_last) = self.count(word);
        let free = |e: &mut Self| {
            e.free(word, SMALL);
            Vec::new()
        };
        self.either(is_last, free, |e| {
            e.lower_count(word, count);
            Vec::new()
        });
    }

    /// The value of `object` in its place, if it is a small thunk that has been evaluated.
    fn follow(&mut self, object: Value) -> Value {
        let is_direct = Test(self.shape(object), IntCC::NotEqual, self.plan.shape(Form::Indirect(SMALL as u16)));
        let follow = |e: &mut Self| {
            let value = e.field(object, 0);
            e.copy(value);
            e.drop(object);
            vec![value]
        };
        self.either(is_direct, |_| vec![object], follow)[0]
    }

    /// See [`Routine::Term`].
    pub(super) fn term(&mut self, function: Func, fields: &[Value]) {
        let (plan, held) = (self.plan, Operation::FIELDS);
        let (m, n, written) = (self.follow(fields[0]), self.follow(fields[1]), self.b.create_block());
        let give_up = |e: &mut Self| e.jump(written, &[]);
        let [first, second] = plan.arithmetic.binders(&plan.module.functions[function], held);
        let shapes = [m, n].map(|operand| self.shape(operand));
        // A term with one binder has the second of its first operand.
        let is_known = if second.is_some() { self.is_word(shapes[0]) } else { Test(shapes[0], IntCC::Equal, NUMERAL) };
        self.bail_if(!is_known, give_up);
        let is_known = self.is_word(shapes[1]);
        self.bail_if(!is_known, give_up);

        let [a, b] = [m, n].map(|word| self.field(word, NUMBER_FIELD));
        let number = match plan.arithmetic.operation(function) {
            Some(operation @ (Operation::Sum | Operation::Product)) => {
                let ins = self.b.ins();
                let (number, overflows) =
                    if operation == Operation::Sum { ins.uadd_overflow(a, b) } else { ins.umul_overflow(a, b) };
                self.bail_if(Test(overflows, IntCC::NotEqual, 0), give_up);
                number
            }
            Some(Operation::Difference) => {
                let less = self.b.ins().umin(a, b);
                self.b.ins().isub(a, less)
            }
            operation => {
                self.bail_if(Test(b, IntCC::Equal, 0), give_up);
                if operation == Some(Operation::Quotient) { self.b.ins().udiv(a, b) } else { self.b.ins().urem(a, b) }
            }
        };
        self.drop_word(m);
        self.drop_word(n);
        self.drop(fields[2]);
        let first = first.expect("the binders of a term have names");
        let binders = Binders::new(first, second.unwrap_or(Binders::USUAL.second()));
        let shape = self.half(plan.shape(Form::Numeral(binders, 0)));
        let word = self.build(None, shape, &[]);
        self.set_field(word, NUMBER_FIELD, number);
        self.give(word);

        self.resume(written);
        let shape = self.half(plan.shape(Form::Own(function, held as u8)));
        let term = self.build(None, shape, &[m, n, fields[2]]);
        self.give(term);
    }

    /// See [`Routine::Prepare`].
    pub(super) fn prepare(&mut self, function: Func, term: Value, args: &[Value]) {
        let form = Form::Own(function, Operation::FIELDS as u8);
        let object = self.call_runtime(offset_of!(Header, arithmetic.prepare), &[term]);
        let is_numeral = Test(self.shape(object), IntCC::NotEqual, self.plan.shape(form));
        self.leave_if(is_numeral, |e| e.tail_apply(object, args));
        self.tail_routine(self.plan.written_entry(form, args.len() as u8), &[&[object], args].concat());
    }

    /// See [`Routine::Large`].
    pub(super) fn large(&mut self, numeral: Value, x: Value) {
        let (fields, _) = self.open_closure(numeral, 2, false);
        let thunk = self.call_runtime(offset_of!(Header, arithmetic.iterate), &[fields[0], fields[1], x]);
        self.tail_apply(thunk, &[]);
    }

    /// The result of a call of `function`, if that is a test among constants. Words are compared where they are.
    pub(super) fn test(&mut self, function: Func, args: &[Operand], path: &mut Path) -> Option<Value> {
        // A template serves callers of other functions too.
        let test = self.plan.arithmetic.test(function).filter(|_| self.descriptor.is_none())?;
        let is_binary = matches!(test, Operation::AtMost | Operation::Equal);
        let operands = 1 + usize::from(is_binary);
        let is_constant = |arg: &Operand| matches!(arg, Operand::Static(_));
        (args.len() == self.plan.module.arity(function) && args[operands..].iter().all(is_constant)).then_some(())?;
        let held: Vec<_> = args.iter().map(|&arg| path.unpaid(arg)).collect();
        self.settle(path);
        let (slow, answer) = (self.b.create_block(), self.word(0));
        let done = self.block_like(&[answer]);
        let numbers: Vec<_> = held[..operands].iter().map(|&operand| self.number(operand, slow)).collect();
        let is_no = self.refutes(test, numbers[0], numbers[operands - 1]);
        for &operand in &held[..operands] {
            if let Held::Any(word) | Held::Value(word) = operand {
                self.drop_word(word);
            }
        }
        let answer = self.either(Test(is_no, IntCC::Equal, 0), |e| vec![e.take(held[2])], |e| vec![e.take(held[3])]);
        self.jump(done, &answer);

        self.resume(slow);
        let args: Vec<_> = held.iter().map(|&arg| self.take(arg)).collect();
        let answer = self.call(function, &args);
        self.jump(done, &[answer]);
        Some(self.resume(done)[0])
    }

    /// The number of `operand` if it is a word. Otherwise this goes to `other`.
    fn number(&mut self, operand: Held, other: ir::Block) -> Value {
        if let Held::Static(object) = operand
            && let Object::Numeral(number) = self.plan.module.statics[object]
        {
            return self.b.ins().iconst(I64, number as i64);
        }
        let object = self.address(operand);
        let shape = self.shape(object);
        let is_word = self.is_word(shape);
        self.bail_if(!is_word, |e| e.jump(other, &[]));
        self.field(object, NUMBER_FIELD)
    }

    /// Whether the answer to `test` is no. One of a single number ignores `b`.
    fn refutes(&mut self, test: Operation, a: Value, b: Value) -> Value {
        match test {
            Operation::AtMost => self.b.ins().icmp(IntCC::UnsignedGreaterThan, a, b),
            Operation::Equal => self.b.ins().icmp(IntCC::NotEqual, a, b),
            _ => {
                let bits = if test == Operation::Even { self.b.ins().ishl_imm_u(a, 63) } else { a };
                self.flag(Test(bits, IntCC::NotEqual, 0))
            }
        }
    }

    /// See [`Routine::Search`].
    pub(super) fn search(&mut self, test_and_operands: &[Value]) {
        let answer = self.call_runtime(offset_of!(Header, arithmetic.test), test_and_operands);
        self.give(answer);
    }

    /// Consumes the operands of a test, and gives the parameters that its code is to run on: the answer has changed
    /// places with `unknown`.
    pub(super) fn answer(&mut self, test: Operation, params: &[Value]) -> Vec<Held> {
        let &[m, mut n, yes, no, unknown] = params else { unreachable!("a test has five parameters") };
        let (slow, done) = (self.block_like(&[m, n]), self.block_like(&[m]));
        let (m, shape) = self.force(Held::Any(m));
        let is_word = self.is_word(shape);
        self.bail_if(!is_word, |e| e.jump(slow, &[m, n]));
        let a = self.field(m, NUMBER_FIELD);
        let is_no = match test {
            Operation::AtMost | Operation::Equal => {
                n = self.either(Test(a, IntCC::NotEqual, 0), |e| vec![e.force(Held::Any(n)).0], |_| vec![n])[0];
                let shape = self.shape(n);
                let is_word = self.is_word(shape);
                self.bail_if(!is_word, |e| e.jump(slow, &[m, n]));
                let b = self.field(n, NUMBER_FIELD);
                self.drop_word(n);
                self.refutes(test, a, b)
            }
            _ => {
                self.drop(n);
                self.refutes(test, a, a)
            }
        };
        self.drop_word(m);
        let answer = self.b.ins().uextend(I64, is_no);
        self.jump(done, &[answer]);

        let operands = self.resume(slow);
        self.rarely();
        let position = self.word(test.test().expect("it is a test"));
        let answer = self.call_routine(Routine::Search, &[position, operands[0], operands[1]])[0];
        self.jump(done, &[answer]);

        let answer = self.resume(done)[0];
        let mut choices = [yes, no, unknown];
        for index in 0..2 {
            let (is_it, own, last) = (self.flag(Test(answer, IntCC::Equal, index as u32)), choices[index], choices[2]);
            (choices[index], choices[2]) =
                (self.b.ins().select(is_it, last, own), self.b.ins().select(is_it, own, last));
        }
        let nothing = Held::Immortal(self.image_at(offset_of!(Header, constants.anonymous) as u32));
        [nothing; 2].into_iter().chain(choices.map(Held::Any)).collect()
    }
}

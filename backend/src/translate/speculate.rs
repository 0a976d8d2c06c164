//! Thunks of speculative functions. See [`rclc_ir::Attributes::is_speculative`].
//!
//! The try only looks: it takes no reference until it has found its object, so it can give up at any point.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Value};
use rclc_ir::{Block, Call, Exit, Func, Instr};
use rclc_runtime::layout::SMALL;

use super::body::{Held, Path};
use super::{Emitter, Test};
use crate::plan::Form;

/// How many calls one try may make, and of how many functions.
const MAX_CALLS: usize = 12;
const MAX_FUNCTIONS: usize = 6;

struct Attempt {
    /// Takes the object that has been found.
    found: ir::Block,
    failed: ir::Block,
    /// The block of each function, which takes its arguments and then the calls that are left.
    functions: Vec<(Func, ir::Block)>,
}

impl<'a> Emitter<'a> {
    /// What `function` selects from `fields`, which are consumed, or else their thunk, which has this shape.
    pub(super) fn select_or_build(&mut self, function: Func, shape: Value, fields: &[Held]) -> Value {
        let addresses: Vec<_> = fields.iter().map(|&field| self.address(field)).collect();
        let calls = self.word(MAX_CALLS);
        let (found, done) = (self.block_like(&[calls]), self.block_like(&[calls]));
        let mut attempt = Attempt { found, failed: self.b.create_block(), functions: Vec::new() };
        self.try_call(&mut attempt, function, &[addresses, vec![calls]].concat());
        let mut tried = 0;
        while let Some(&(function, block)) = attempt.functions.get(tried) {
            let (function, mut params, mut path) =
                (&self.plan.module.functions[function], self.resume(block), Path::default());
            let calls = params.pop().expect("the calls that are left come last");
            path.locals.extend(function.params.iter().copied().zip(params.into_iter().map(Held::Borrowed)));
            self.try_block(&mut attempt, &function.body, calls, &mut path);
            tried += 1;
        }
        let object = self.resume(found)[0];
        self.copy(object);
        for &field in fields {
            if let Held::Any(field) | Held::Value(field) = field {
                self.drop(field);
            }
        }
        self.jump(done, &[object]);
        self.resume(attempt.failed);
        let fields: Vec<_> = fields.iter().map(|&field| self.take(field)).collect();
        let thunk = self.build(None, shape, &fields);
        self.jump(done, &[thunk]);
        self.resume(done)[0]
    }

    fn try_call(&mut self, attempt: &mut Attempt, function: Func, args: &[Value]) {
        if attempt.functions.len() < MAX_FUNCTIONS && attempt.functions.iter().all(|&(known, _)| known != function) {
            attempt.functions.push((function, self.block_like(args)));
        }
        match attempt.functions.iter().find(|&&(known, _)| known == function) {
            Some(&(_, block)) => self.jump(block, args),
            None => self.jump(attempt.failed, &[]),
        }
    }

    fn try_block(&mut self, attempt: &mut Attempt, block: &'a Block, calls: Value, path: &mut Path) {
        for instr in &block.instrs {
            let (from, fields) = match instr {
                Instr::Alloc { .. } | Instr::Eval { .. } => return self.jump(attempt.failed, &[]),
                Instr::Drop(_) => continue,
                Instr::Copy { to, from } => {
                    let held = path.held(*from);
                    path.locals.extend(to.map(|to| (to, held)));
                    continue;
                }
                Instr::Field { to, from, index } => (from, vec![(usize::from(*index), *to)]),
                Instr::Open { to, from } => {
                    (from, to.iter().enumerate().filter_map(|(index, to)| Some((index, (*to)?))).collect())
                }
            };
            let constructor = self.address(path.locals[from]);
            for (index, to) in fields {
                path.locals.insert(to, Held::Borrowed(self.field(constructor, index)));
            }
        }
        match &block.exit {
            Exit::Tail(call) if let Some(object) = call.value() => {
                let object = self.address(path.held(object));
                self.jump(attempt.found, &[object]);
            }
            Exit::Tail(Call::Direct(function, args)) if self.plan.is_selector(*function, args.len()) => {
                let mut args: Vec<_> = args.iter().map(|&arg| self.address(path.held(arg))).collect();
                self.bail_if(Test(calls, IntCC::Equal, 0), |e| e.jump(attempt.failed, &[]));
                args.push(self.plus(calls, -1));
                self.try_call(attempt, *function, &args);
            }
            Exit::Tail(_) => self.jump(attempt.failed, &[]),
            Exit::Case { on, to, arms, .. } => {
                let object = self.address(path.held(*on));
                let (shape, indirect) = (self.shape(object), self.plan.shape(Form::Indirect(SMALL as u16)));
                let follow = |e: &mut Self| {
                    e.rarely();
                    let value = e.field(object, 0);
                    vec![value, e.shape(value)]
                };
                let found = self.either(Test(shape, IntCC::NotEqual, indirect), |_| vec![object, shape], follow);
                for (pattern, arm) in arms {
                    let (Some(matches), mut path) = (self.matches(found[1], *pattern), path.clone()) else { continue };
                    path.locals.insert(*to, Held::Borrowed(found[0]));
                    self.leave_if(matches, |e| e.try_block(attempt, arm, calls, &mut path));
                }
                self.jump(attempt.failed, &[]);
            }
        }
    }
}

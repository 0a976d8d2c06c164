//! Runs code by only looking at objects: for [speculative](rclc_ir::Attributes::is_speculative) thunks, and for
//! [scanning](rclc_ir::Attributes::is_scanning) loops.
//!
//! A *look* takes no reference and gives up none, so it can stop at any point. It stops where it would have to
//! evaluate or allocate.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Value};
use rclc_ir::{Block, Call, Exit, Func, Instr, Operand};
use rclc_runtime::layout::SMALL;

use super::body::{Held, Path};
use super::{Emitter, Test};
use crate::plan::Form;

/// How many calls the look for a thunk may make.
const MAX_CALLS: usize = 12;
/// Of how many functions one look has the code, and how deep looks nest in a scan.
const MAX_FUNCTIONS: usize = 6;
const MAX_NESTING: usize = 2;

/// What becomes of a look.
#[derive(Clone, Copy)]
enum End<'v> {
    /// It goes to `found` with the object that is returned, or else to `stopped`.
    Select { found: ir::Block, stopped: ir::Block },
    /// It takes references to what it has reached, drops these, and goes on in earnest.
    Resume { kept: &'v [Value] },
}

struct Look<'v> {
    end: End<'v>,
    /// How many looks may still be inside this one.
    nesting: usize,
    /// The block of each function. It takes the arguments, and then the calls that are left if there is a bound.
    functions: Vec<(Func, ir::Block)>,
}

/// The call that a look is in.
#[derive(Clone, Copy)]
struct Turn {
    /// Where it goes if it cannot go on.
    stopped: ir::Block,
    calls_left: Option<Value>,
}

impl<'a> Emitter<'a> {
    /// What `function` selects from `fields`, which are consumed, or else their thunk, which has this shape.
    pub(super) fn select_or_build(&mut self, function: Func, shape: Value, fields: &[Held]) -> Value {
        let mut args: Vec<_> = fields.iter().map(|&field| self.address(field)).collect();
        let (calls, stopped) = (self.word(MAX_CALLS), self.b.create_block());
        args.push(calls);
        let (object, done) = (self.select(function, &args, 0, stopped), self.block_like(&[calls]));
        self.copy(object);
        for &field in fields {
            if let Held::Any(field) | Held::Value(field) = field {
                self.drop(field);
            }
        }
        self.jump(done, &[object]);
        self.resume(stopped);
        let fields: Vec<_> = fields.iter().map(|&field| self.take(field)).collect();
        let thunk = self.build(None, shape, &fields);
        self.jump(done, &[thunk]);
        self.resume(done)[0]
    }

    /// See [`Variant::Scan`](crate::routine::Variant::Scan).
    pub(super) fn scan(&mut self, function: Func, args: &[Value]) {
        let code = &self.plan.module.functions[function];
        let mut analysed = Vec::new();
        code.body.for_blocks(&mut |block| {
            if let Exit::Case { on: Operand::Local(x), .. } = block.exit {
                analysed.push(x);
            }
        });
        let mut kept = Vec::new();
        for (index, &arg) in args.iter().enumerate().filter(|&(index, _)| !code.borrowed.has(index)) {
            // What nobody else has is better freed on the way.
            if analysed.contains(&code.params[index]) {
                let (_, is_last) = self.count(arg);
                self.bail_if(is_last, |e| e.tail_call(function, args));
            }
            kept.push(arg);
        }
        self.look(End::Resume { kept: &kept }, MAX_NESTING, function, args);
    }

    /// The object that `function` returns, which is somebody else's.
    fn select(&mut self, function: Func, args: &[Value], nesting: usize, stopped: ir::Block) -> Value {
        let found = self.b.create_block();
        self.b.append_block_param(found, ir::types::I64);
        self.look(End::Select { found, stopped }, nesting, function, args);
        self.resume(found)[0]
    }

    fn look(&mut self, end: End, nesting: usize, function: Func, args: &[Value]) {
        let mut look = Look { end, nesting, functions: vec![(function, self.block_like(args))] };
        self.jump(look.functions[0].1, args);
        let mut done = 0;
        while let Some(&(function, block)) = look.functions.get(done) {
            let (code, params, mut path) = (&self.plan.module.functions[function], self.resume(block), Path::default());
            path.locals.extend(code.params.iter().copied().zip(params.iter().copied().map(Held::Borrowed)));
            let stopped = if let End::Select { stopped, .. } = end { stopped } else { self.b.create_block() };
            let turn = Turn { stopped, calls_left: params.get(code.params.len()).copied() };
            self.look_at(&mut look, &code.body, turn, &mut path);
            if let End::Resume { kept } = end {
                self.resume(stopped);
                let args = code.params.iter().copied().map(Operand::Local).collect();
                self.leave_look(kept, &Call::Direct(function, args), &path);
            }
            done += 1;
        }
    }

    /// Ends the routine with `call`, made in earnest.
    fn leave_look(&mut self, kept: &[Value], call: &Call, path: &Path) {
        let args = self.pass(call.args(), self.plan.module.lent(call), path);
        let callee = self.callee_of(call, path, false);
        kept.iter().for_each(|&object| self.drop(object));
        self.leave(callee, &args);
    }

    fn look_at(&mut self, look: &mut Look, block: &'a Block, turn: Turn, path: &mut Path) {
        for instr in &block.instrs {
            let (from, fields) = match instr {
                Instr::Alloc { .. } => return self.jump(turn.stopped, &[]),
                Instr::Eval { to, call } => {
                    let Some(value) = self.look_for_value(look, call, turn, path) else {
                        return self.jump(turn.stopped, &[]);
                    };
                    path.locals.insert(*to, Held::Borrowed(value));
                    continue;
                }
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
            Exit::Tail(call) => self.look_on(look, call, turn, path),
            Exit::Case { on, to, arms, other } if arms.is_empty() => {
                let object = self.address(path.held(*on));
                let value = self.evaluated(object, turn.stopped);
                path.locals.insert(*to, Held::Borrowed(value));
                self.look_at(look, other, turn, path);
            }
            Exit::Case { on, to, arms, .. } => {
                let object = self.address(path.held(*on));
                let again = self.block_like(&[object]);
                self.jump(again, &[object]);
                let object = self.resume(again)[0];
                let shape = self.shape(object);
                for (pattern, arm) in arms {
                    let (Some(matches), mut path) = (self.matches(shape, *pattern), path.clone()) else { continue };
                    path.locals.insert(*to, Held::Borrowed(object));
                    self.leave_if(matches, |e| e.look_at(look, arm, turn, &mut path));
                }
                let value = self.referent(object, shape, turn.stopped);
                self.jump(again, &[value]);
            }
        }
    }

    /// Ends a block with a tail call.
    fn look_on(&mut self, look: &mut Look, call: &Call, turn: Turn, path: &Path) {
        if let Call::Direct(function, args) = call
            && let Some(block) = self.block_of(look, *function, args.len(), turn)
        {
            let mut args: Vec<_> = args.iter().map(|&arg| self.address(path.held(arg))).collect();
            if let Some(calls) = turn.calls_left {
                self.bail_if(Test(calls, IntCC::Equal, 0), |e| e.jump(turn.stopped, &[]));
                args.push(self.plus(calls, -1));
            }
            return self.jump(block, &args);
        }
        match (look.end, call.value()) {
            (End::Select { found, .. }, Some(object)) => {
                let object = self.address(path.held(object));
                self.jump(found, &[object]);
            }
            (End::Select { stopped, .. }, None) => self.jump(stopped, &[]),
            (End::Resume { kept }, _) => self.leave_look(kept, call, path),
        }
    }

    /// The block in which `look` goes on with a call of `function`, if it does.
    fn block_of(&mut self, look: &mut Look, function: Func, args: usize, turn: Turn) -> Option<ir::Block> {
        let is_loop = turn.calls_left.is_none() && self.plan.is_scanning(function, args);
        (is_loop || self.plan.is_selector(function, args)).then_some(())?;
        if look.functions.len() < MAX_FUNCTIONS && look.functions.iter().all(|&(known, _)| known != function) {
            let block = self.b.create_block();
            let params = args + usize::from(turn.calls_left.is_some());
            (0..params).for_each(|_| _ = self.b.append_block_param(block, ir::types::I64));
            look.functions.push((function, block));
        }
        look.functions.iter().find(|&&(known, _)| known == function).map(|&(_, block)| block)
    }

    /// The value of `call`, if a look may find it.
    fn look_for_value(&mut self, look: &Look, call: &Call, turn: Turn, path: &Path) -> Option<Value> {
        let object = match call {
            Call::Apply(..) => self.address(path.held(call.value()?)),
            Call::Direct(_, args) => {
                let function = self.plan.module.callee(call).filter(|&function| !self.plan.is_operation(function))?;
                let nesting = look.nesting.checked_sub(1)?;
                let args: Vec<_> = args.iter().map(|&arg| self.address(path.held(arg))).collect();
                self.select(function, &args, nesting, turn.stopped)
            }
        };
        Some(self.evaluated(object, turn.stopped))
    }

    /// The value of `object`, if it has one already.
    fn evaluated(&mut self, object: Value, stopped: ir::Block) -> Value {
        let shape = self.shape(object);
        self.either(!self.is_thunk(shape), |_| vec![object], |e| vec![e.referent(object, shape, stopped)])[0]
    }

    /// What `object` refers to, if it is a small thunk that has been evaluated.
    fn referent(&mut self, object: Value, shape: Value, stopped: ir::Block) -> Value {
        let indirect = self.plan.shape(Form::Indirect(SMALL as u16));
        self.bail_if(Test(shape, IntCC::NotEqual, indirect), |e| e.jump(stopped, &[]));
        self.field(object, 0)
    }
}

//! From routines to Cranelift's IR.

mod arithmetic;
mod body;
mod calls;
mod generic;
mod look;
mod memory;
mod numeral;
mod release;
mod thunk;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, Block, BlockArg, FuncRef, InstBuilder, MemFlagsData, SigRef, Value};
use cranelift_codegen::ir::{ExternalName, GlobalValueData, UserExternalName};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use rclc_ir::{Func, Mention};
use rclc_runtime::layout::SMALL;

use self::body::Continuation;
use crate::plan::Plan;
use crate::routine::{Routine, Variant};
use crate::template::FIRST_SLOT;

/// The namespace of the image among external names. That of routines is 0.
pub const IMAGE: u32 = 1;

/// Writes `routine` into `function`, and gives what it calls, in the order of their external names.
pub fn translate(
    plan: &Plan,
    isa: &dyn TargetIsa,
    routine: Routine,
    function: &mut ir::Function,
    scratch: &mut FunctionBuilderContext,
) -> Vec<Routine> {
    let c = isa.default_call_conv();
    function.signature = routine.signature(&plan.module, c);
    let mut b = FunctionBuilder::new(function, scratch);
    let entry = b.create_block();
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    let params = b.block_params(entry).to_vec();
    let mut e = Emitter {
        plan,
        b,
        c,
        callees: Vec::new(),
        signatures: Vec::new(),
        joins: Vec::new(),
        continuation: Continuation::Return,
        descriptor: None,
    };
    match routine {
        Routine::Own(function, Variant::Direct { .. }) => e.direct(function, &params),
        Routine::Own(function, Variant::Entry { held, .. }) => e.entry(function, held, params[0], &params[1..]),
        Routine::Own(function, Variant::Update) => e.update(function, params[0]),
        Routine::Own(function, Variant::Template) => e.template(function, &params),
        Routine::Own(function, Variant::Scan) => e.scan(function, &params),
        Routine::Itself => e.give(params[0]),
        Routine::Extend { held, .. } => e.extend(held.into(), params[0], &params[1..]),
        Routine::Saturate { held, .. } => e.saturate(held.into(), params[0], &params[1..]),
        Routine::InTwoSteps { first, .. } => e.in_two_steps(first.into(), params[0], &params[1..]),
        Routine::Update { words } => e.update_any(words.into(), params[0]),
        Routine::Overwrite => e.overwrite(params[0], SMALL, params[1]),
        Routine::Indirect { words, .. } => e.indirect(words.into(), params[0], &params[1..]),
        Routine::Neutral { .. } => e.neutral(params[0], &params[1..]),
        Routine::Numeral { held, .. } => e.numeral(held.into(), params[0], &params[1..]),
        Routine::Large => e.large(params[0], params[1]),
        Routine::Term(function) => e.term(function, &params),
        Routine::Prepare { function, .. } => e.prepare(function, params[0], &params[1..]),
        Routine::Search => e.search(&params),
        Routine::Unread => e.unread(params[0]),
        Routine::Release => e.release(params[0]),
        Routine::ReleaseAll => e.release_all(params[0]),
        Routine::Refill => e.refill(params[0]),
        Routine::Enter { given } => e.enter(given.into(), &params),
        Routine::EnterRelease => e.enter_release(params[0]),
    }
    e.b.seal_all_blocks();
    e.b.finalize(isa.frontend_config());
    e.callees.into_iter().map(|(callee, _)| callee).collect()
}

/// A comparison of a value with a constant.
#[derive(Clone, Copy)]
struct Test(Value, IntCC, u32);

impl std::ops::Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0, self.1.complement(), self.2)
    }
}

/// One routine under construction. The other files of this module add its methods.
struct Emitter<'a> {
    plan: &'a Plan,
    b: FunctionBuilder<'a>,
    /// The C convention.
    c: CallConv,
    callees: Vec<(Routine, FuncRef)>,
    /// The signatures of entries, by their number of parameters.
    signatures: Vec<(usize, SigRef)>,
    /// A tail call of one of these functions is a jump to its block.
    joins: Vec<(Func, Block)>,
    continuation: Continuation,
    /// In a template: the descriptor, and what its slots stand for in the function being translated.
    descriptor: Option<(Value, Vec<Mention>)>,
}

impl Emitter<'_> {
    /// The address of the image.
    fn image(&mut self) -> Value {
        self.image_at(0)
    }

    /// An address in the image. Each is a symbol of its own, so that none is kept in a register across a call.
    fn image_at(&mut self, offset: u32) -> Value {
        let name = ExternalName::User(self.b.func.declare_imported_user_function(UserExternalName::new(IMAGE, 0)));
        let symbol = GlobalValueData::Symbol { name, offset: i64::from(offset).into(), colocated: true, tls: false };
        let symbol = self.b.create_global_value(symbol);
        self.b.ins().symbol_value(I64, symbol)
    }

    fn word(&mut self, value: usize) -> Value {
        self.b.ins().iconst(I64, value as i64)
    }

    fn half(&mut self, value: u32) -> Value {
        self.b.ins().iconst(I32, i64::from(value))
    }

    /// See [`Plan::offset`].
    fn offset(&mut self, mention: Mention) -> Value {
        let Some((descriptor, slots)) = &self.descriptor else { return self.half(self.plan.offset(mention)) };
        let slot = slots.iter().position(|&slot| slot == mention).expect("every mention has a slot");
        self.load(I32, *descriptor, FIRST_SLOT + 4 * slot)
    }

    fn load(&mut self, kind: ir::Type, base: Value, offset: usize) -> Value {
        self.b.ins().load(kind, MemFlagsData::trusted(), base, offset as i32)
    }

    fn store(&mut self, base: Value, offset: usize, value: Value) {
        self.b.ins().store(MemFlagsData::trusted(), value, base, offset as i32);
    }

    fn plus(&mut self, value: Value, amount: i64) -> Value {
        self.b.ins().iadd_imm_s(value, amount)
    }

    /// A block with parameters of the types of `like`.
    fn block_like(&mut self, like: &[Value]) -> Block {
        let block = self.b.create_block();
        for &value in like {
            let kind = self.b.func.dfg.value_type(value);
            self.b.append_block_param(block, kind);
        }
        block
    }

    fn jump(&mut self, block: Block, values: &[Value]) {
        self.b.ins().jump(block, &values.iter().map(|&value| BlockArg::Value(value)).collect::<Vec<_>>());
    }

    /// Goes on in `block`, and gives its parameters.
    fn resume(&mut self, block: Block) -> Vec<Value> {
        self.b.switch_to_block(block);
        self.b.block_params(block).to_vec()
    }

    /// Goes on where `test` holds, without a taken branch, and gives the block for when it does not.
    fn when(&mut self, test: Test) -> Block {
        let (yes, no) = (self.b.create_block(), self.b.create_block());
        // Cranelift falls through to the second successor.
        let fails = self.flag(!test);
        self.b.ins().brif(fails, no, &[], yes, &[]);
        self.b.switch_to_block(yes);
        no
    }

    fn flag(&mut self, Test(value, relation, constant): Test) -> Value {
        self.b.ins().icmp_imm_u(relation, value, i64::from(constant))
    }

    /// Where `test` holds, as it usually does, `exit` ends the routine. This goes on where it does not.
    fn leave_if(&mut self, test: Test, exit: impl FnOnce(&mut Self)) {
        let no = self.when(test);
        exit(self);
        self.b.switch_to_block(no);
    }

    /// Like `leave_if`, for a test that usually fails.
    fn bail_if(&mut self, test: Test, exit: impl FnOnce(&mut Self)) {
        let (yes, usual) = (self.when(!test), self.b.create_block());
        self.jump(usual, &[]);
        self.b.switch_to_block(yes);
        exit(self);
        self.b.switch_to_block(usual);
    }

    /// The values of `yes` where `test` holds, as it usually does, and else those of `no`.
    fn either(
        &mut self,
        test: Test,
        yes: impl FnOnce(&mut Self) -> Vec<Value>,
        no: impl FnOnce(&mut Self) -> Vec<Value>,
    ) -> Vec<Value> {
        let otherwise = self.when(test);
        let values = yes(self);
        let join = self.block_like(&values);
        self.jump(join, &values);
        self.b.switch_to_block(otherwise);
        let values = no(self);
        self.jump(join, &values);
        self.resume(join)
    }

    /// Moves the current block out of the way of the others.
    fn rarely(&mut self) {
        let block = self.b.current_block().expect("code is emitted into a block");
        // Cranelift refuses a cold entry, which is where a `case` stands if none of its arms can match.
        if self.b.func.layout.entry_block().is_some_and(|entry| entry != block) {
            self.b.set_cold_block(block);
        }
    }
}

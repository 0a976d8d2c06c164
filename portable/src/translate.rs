//! From a function of the IR to bytecode.
//!
//! A variable gets the lowest free register, and the two results of a `copy` share their source's. Since the IR is
//! linear, a register is free as soon as its variables are consumed.

use std::collections::BTreeSet;

use rclc_ir::{Arithmetic, Block, Call, Exit, Func, Instr, Local, Module, Object, Operand, Pattern, Static};
use rclc_runtime::engine::arithmetic::Test;
use rustc_hash::FxHashMap;

use crate::Mode;
use crate::code::{Code, Label, List, Op, Register, shape};

/// Where the shapes and the statics of a module are.
pub struct Layout {
    /// For each function, the shape that a closure without fields would have.
    pub closures: Vec<u32>,
    pub first_static: Register,
    pub arithmetic: Arithmetic,
}

impl Layout {
    /// The shape of the thunks of the first function.
    pub const FIRST_THUNK: u32 = shape::UNREAD + 1;

    pub fn shape(&self, module: &Module, function: Func, held: usize) -> u32 {
        match held == module.arity(function) {
            true => Self::FIRST_THUNK + function.as_u32(),
            false => self.closures[function.as_u32() as usize].wrapping_add(held as u32),
        }
    }

    pub fn register(&self, object: Static) -> Register {
        self.first_static + object.as_u32()
    }
}

/// A number that is neither 0 nor [`NO_PATTERN`].
pub fn pattern_number(Pattern { choices, choice, fields }: Pattern) -> u32 {
    u32::from_be_bytes([1, choices, choice, fields])
}

const NO_PATTERN: u32 = u32::MAX;

/// Whose reference a variable is.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Function,
    /// The caller's, or that of a static. To pass it on is to copy it.
    Other,
    /// The object is immortal.
    Nobody,
}

/// What is known on one path through a function.
#[derive(Clone, Default)]
struct Path {
    locals: FxHashMap<Local, (Register, Owner)>,
    /// How many live variables each register holds, up to the last that holds any.
    users: Vec<u32>,
    free: BTreeSet<Register>,
}

impl Path {
    fn fresh(&mut self) -> Register {
        let register = self.free.pop_first().unwrap_or(self.users.len() as Register);
        self.users.resize(self.users.len().max(register as usize + 1), 0);
        self.users[register as usize] = 1;
        register
    }

    fn define(&mut self, x: Local, owner: Owner) -> Register {
        let register = self.fresh();
        self.locals.insert(x, (register, owner));
        register
    }

    /// Notes that a variable in `register` is consumed. The registers of statics have no users.
    fn release(&mut self, register: Register) {
        let Some(users) = self.users.get_mut(register as usize) else { return };
        *users -= 1;
        self.free.extend((*users == 0).then_some(register));
        while self.users.pop_if(|users| *users == 0).is_some() {
            self.free.pop_last();
        }
    }
}

/// Adds the code of `func`, and gives its start. Its calls name functions by their numbers.
pub fn function(code: &mut Code, module: &Module, layout: &Layout, func: Func) -> Label {
    let (function, start, mut path) = (&module.functions[func], code.ops.len() as Label, Path::default());
    for (index, &param) in function.params.iter().enumerate() {
        path.define(param, if function.borrowed.has(index) { Owner::Other } else { Owner::Function });
    }
    code.ops.extend(layout.arithmetic.test(func).and_then(|it| it.test()).map(|it| Op::Test(Test::ALL[it])));
    Translator { code, module, layout }.block(&function.body, path);
    start
}

struct Translator<'a> {
    code: &'a mut Code,
    module: &'a Module,
    layout: &'a Layout,
}

impl Translator<'_> {
    fn emit(&mut self, op: Op) {
        if self.code.mode != Mode::Plain || !matches!(op, Op::CountCopy | Op::CountDrop) {
            self.code.ops.push(op);
        }
    }

    /// Points the operation at `from` to the next one that is emitted.
    fn land(&mut self, from: usize) {
        let here = self.code.ops.len() as Label;
        match &mut self.code.ops[from] {
            Op::Save { resume: to, .. } | Op::When { other: to, .. } => *to = here,
            Op::Case { other: to, .. } | Op::CaseBorrowed { other: to, .. } => *to = here,
            op => unreachable!("{op:?} goes nowhere"),
        }
    }

    fn list(&mut self, registers: &[Register]) -> List {
        let start = self.code.lists.len() as u32;
        self.code.lists.extend(registers);
        List { start, len: registers.len() as u32 }
    }

    fn look(&self, operand: Operand, path: &Path) -> (Register, Owner) {
        let object = match operand {
            Operand::Local(x) => return path.locals[&x],
            Operand::Static(object) => object,
        };
        let is_immortal = match &self.module.statics[object] {
            Object::Closure(_, fields) => fields.is_empty(),
            other => matches!(other, Object::Free(_)),
        };
        (self.layout.register(object), if is_immortal { Owner::Nobody } else { Owner::Other })
    }

    /// The register of `operand`, which now holds a reference for whoever reads it next.
    fn take(&mut self, operand: Operand, path: &mut Path) -> Register {
        let (register, owner) = self.look(operand, path);
        match owner {
            Owner::Other => self.emit(Op::Copy(register)),
            // A module that is checked may use the variable again.
            Owner::Function if self.code.mode != Mode::Checking => path.release(register),
            _ => {}
        }
        register
    }

    fn block(&mut self, block: &Block, mut path: Path) {
        block.instrs.iter().for_each(|instr| self.instr(instr, &mut path));
        match &block.exit {
            Exit::Tail(call) => {
                let operands = self.pass(call, &mut path);
                self.call(call, &operands);
            }
            Exit::Case { on, to, arms, other } => self.case(*on, *to, arms, other, path),
        }
    }

    fn instr(&mut self, instr: &Instr, path: &mut Path) {
        match instr {
            Instr::Copy { to, from } => {
                self.emit(Op::CountCopy);
                let (register, owner) = self.look(*from, path);
                let copies = match owner {
                    Owner::Function => 1,
                    Owner::Other => 2,
                    Owner::Nobody => 0,
                };
                (0..copies).for_each(|_| self.emit(Op::Copy(register)));
                path.users.get_mut(register as usize).into_iter().for_each(|users| *users += copies);
                path.locals.extend(to.map(|to| (to, (register, if copies == 0 { owner } else { Owner::Function }))));
            }
            Instr::Drop(operand) => {
                self.emit(Op::CountDrop);
                if self.look(*operand, path).1 == Owner::Function {
                    let register = self.take(*operand, path);
                    self.emit(Op::Drop(register));
                }
            }
            Instr::Alloc { to, function, args, .. } => {
                let fields: Vec<_> = args.iter().map(|&arg| self.take(arg, path)).collect();
                let (to, shape) =
                    (path.define(*to, Owner::Function), self.layout.shape(self.module, *function, args.len()));
                let op = match fields[..] {
                    [m, n, least] if self.layout.arithmetic.term(*function, args.len()).is_some() => {
                        Op::Term { to, shape, fields: [m, n, least] }
                    }
                    [a] => Op::Build1 { to, shape, fields: [a] },
                    [a, b] => Op::Build2 { to, shape, fields: [a, b] },
                    [a, b, c] => Op::Build3 { to, shape, fields: [a, b, c] },
                    _ => Op::Build { to, shape, fields: self.list(&fields) },
                };
                self.emit(op);
            }
            Instr::Eval { to, call } => {
                let operands = self.pass(call, path);
                let (live, save) = (path.users.len() as u32, self.code.ops.len());
                self.emit(Op::Save { live, resume: 0 });
                self.call(call, &operands);
                self.land(save);
                self.emit(Op::Resume { live, to: path.define(*to, Owner::Function) });
            }
            Instr::Field { to, from, index } => {
                let (from, owner) = path.locals[from];
                let to = path.define(*to, owner);
                self.emit(Op::Field { to, from, index: (*index).into() });
                if owner == Owner::Function {
                    self.emit(Op::CountCopy);
                    self.emit(Op::Copy(to));
                }
            }
            Instr::Open { to, from } => self.open(to, *from, path),
        }
    }

    fn open(&mut self, fields: &[Option<Local>], from: Local, path: &mut Path) {
        self.emit(Op::CountDrop);
        let from = self.take(Operand::Local(from), path);
        let place = |field: &Option<_>| match *field {
            Some(x) => path.define(x, Owner::Function),
            None => path.fresh(),
        };
        let to: Vec<_> = fields.iter().map(place).collect();
        let op = match to[..] {
            [a] => Op::Open1 { from, to: [a] },
            [a, b] => Op::Open2 { from, to: [a, b] },
            [a, b, c] => Op::Open3 { from, to: [a, b, c] },
            _ => Op::Open { from, to: self.list(&to) },
        };
        self.emit(op);
        for (_, &unwanted) in fields.iter().zip(&to).filter(|(field, _)| field.is_none()) {
            self.emit(Op::Drop(unwanted));
            path.release(unwanted);
        }
    }

    /// The registers of the operands of `call`.
    fn pass(&mut self, call: &Call, path: &mut Path) -> Vec<Register> {
        let lent = self.module.lent(call);
        let pass =
            |(index, operand)| if lent.has(index) { self.look(operand, path).0 } else { self.take(operand, path) };
        call.operands().enumerate().map(pass).collect()
    }

    /// A tail call.
    fn call(&mut self, call: &Call, operands: &[Register]) {
        let own = match *call {
            Call::Direct(function, _) => self.module.arity(function),
            Call::Apply(..) => operands.len().min(4),
        };
        let (own, rest) = operands.split_at(own);
        if !rest.is_empty() {
            let rest = self.list(rest);
            self.emit(Op::Push(rest));
        }
        let op = match (call, own) {
            (Call::Apply(..), &[f]) => Op::Apply0(f),
            (Call::Apply(..), &[f, a]) => Op::Apply1(f, [a]),
            (Call::Apply(..), &[f, a, b]) => Op::Apply2(f, [a, b]),
            (Call::Apply(..), _) => Op::Apply3(own[0], [own[1], own[2], own[3]]),
            (Call::Direct(function, _), &[a]) => Op::Call1(function.as_u32(), [a]),
            (Call::Direct(function, _), &[a, b]) => Op::Call2(function.as_u32(), [a, b]),
            (Call::Direct(function, _), &[a, b, c]) => Op::Call3(function.as_u32(), [a, b, c]),
            (Call::Direct(function, _), &[a, b, c, d]) => Op::Call4(function.as_u32(), [a, b, c, d]),
            (Call::Direct(function, _), _) => Op::Call(function.as_u32(), self.list(own)),
        };
        self.emit(op);
    }

    fn case(&mut self, on: Operand, value: Local, arms: &[(Pattern, Block)], other: &Block, mut path: Path) {
        let (register, owner) = self.look(on, &path);
        let is_borrowed = owner == Owner::Other && on.local().is_some();
        let on = if is_borrowed { register } else { self.take(on, &mut path) };
        let live = path.users.len() as u32;
        let to = path.define(value, if is_borrowed { Owner::Other } else { Owner::Function });
        let pattern = arms.first().map_or(NO_PATTERN, |&(pattern, _)| pattern_number(pattern));
        let mut misses = vec![self.code.ops.len()];
        self.emit(match is_borrowed {
            true => Op::CaseBorrowed { on, to, live, pattern, other: 0 },
            false => Op::Case { on, to, live, pattern, other: 0 },
        });
        self.emit(Op::Resume { live, to });
        if is_borrowed {
            self.emit(Op::Drop(to));
        }
        for (pattern, arm) in arms {
            misses.push(self.code.ops.len());
            self.emit(Op::When { on: to, pattern: pattern_number(*pattern), other: 0 });
            let mut path = path.clone();
            if pattern.fields == 0 {
                path.locals.insert(value, (to, Owner::Nobody));
            }
            self.block(arm, path);
            misses.drain(..).for_each(|miss| self.land(miss));
        }
        misses.into_iter().for_each(|miss| self.land(miss));
        self.block(other, path);
    }
}

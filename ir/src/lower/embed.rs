//! Places the copies and drops of one function by the paper's embedding rule: each copy as late as it can be, and
//! each drop as early. A field counts as a copy, so it stays in its constructor until a use needs it or that dies.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rclc_calculus::{Name, grow};

use crate::{Block, Call, Exit, Func, Function, Instr, Local, Operand, ParamSet, core};

/// The parameters that each function borrows.
pub type Loans = SecondaryMap<Func, ParamSet>;

pub fn embed(function: &core::Function, loans: &Loans) -> Function {
    let (params, mut path) = (function.params(), Path::default());
    for (index, &param) in params.iter().enumerate() {
        if function.borrowed.has(index) { path.borrowed.push(param) } else { path.owned.push((param, param)) }
    }
    let mut embedding = Embedding { locals: function.locals.clone(), loans };
    let body = embedding.block(&function.body, path);
    Function { name: function.name, params, borrowed: function.borrowed, locals: embedding.locals, body }
}

/// What is held on one path through a function.
#[derive(Clone, Default)]
struct Path {
    instrs: Vec<Instr>,
    /// How many uses of each variable are still to come.
    ahead: SecondaryMap<Local, u32>,
    /// Each variable that holds a reference, with the copy that has it now.
    owned: Vec<(Local, Local)>,
    borrowed: Vec<Local>,
    /// Each field that is still only in its constructor: the variable, the constructor and the index.
    unread: Vec<(Local, Local, u8)>,
}

impl Path {
    fn holder(&mut self, x: Local) -> Option<&mut Local> {
        self.owned.iter_mut().rev().find(|(owner, _)| *owner == x).map(|(_, holder)| holder)
    }

    /// Copies the field `x` out of its constructor into `to`, if it is still there.
    fn read(&mut self, x: Local, to: impl FnOnce() -> Local) -> Option<Local> {
        let &(_, parent, index) = self.unread.iter().find(|&&(field, ..)| field == x)?;
        let (to, from) = (to(), *self.holder(parent).expect("a constructor outlives its unread fields"));
        self.instrs.push(Instr::Field { to, from, index });
        Some(to)
    }

    /// Gives the field `x` a reference of its own, if it has none.
    fn own(&mut self, x: Local) {
        if self.read(x, || x).is_some() {
            self.unread.retain(|&(field, ..)| field != x);
            self.owned.push((x, x));
        }
    }

    /// The last reference of `x`, once the fields that are still needed are out of it.
    fn give_up(&mut self, x: Local) -> Local {
        let needed = self.unread.iter().filter(|&&(field, parent, _)| parent == x && self.ahead[field] > 0);
        needed.map(|&(field, ..)| field).collect::<Vec<_>>().into_iter().for_each(|field| self.own(field));
        self.unread.retain(|&(_, parent, _)| parent != x);
        let place = self.owned.iter().rposition(|&(owner, _)| owner == x).expect("the variable is defined");
        self.owned.remove(place).1
    }

    /// Drops the variables that have no use ahead.
    fn drop_dead(&mut self) {
        while let Some(&(x, _)) = self.owned.iter().find(|&&(x, _)| self.ahead[x] == 0) {
            let last = self.give_up(x);
            self.instrs.push(Instr::Drop(Operand::Local(last)));
        }
    }
}

struct Embedding<'a> {
    locals: PrimaryMap<Local, Name>,
    loans: &'a Loans,
}

impl Embedding<'_> {
    /// A new variable that is spelled like `x`.
    fn fresh(&mut self, x: Local) -> Local {
        self.locals.push(self.locals[x])
    }

    fn block(&mut self, mut block: &core::Block, mut path: Path) -> Block {
        path.ahead.clear();
        block.for_blocks(&mut |inner| inner.locals().for_each(|x| path.ahead[x] += 1));
        loop {
            path.drop_dead();
            for core::Let { to, function, args } in &block.lets {
                let args = args.iter().map(|&arg| self.consume(arg, &mut path)).collect();
                path.instrs.push(Instr::Alloc { to: *to, function: *function, args, reuse: false });
                path.owned.push((*to, *to));
                if path.ahead[*to] == 0 {
                    path.drop_dead();
                }
            }
            let Some(case) = block.case() else {
                let call = self.call(block.call(), &mut path);
                return Block { instrs: path.instrs, exit: Exit::Tail(call) };
            };
            if let Some(on) = case.on.value() {
                let is_borrowed = on.local().is_some_and(|x| path.borrowed.contains(&x));
                if is_borrowed || !case.arms.is_empty() {
                    let on = self.consume(on, &mut path);
                    return self.case(on, is_borrowed, case, path);
                }
            }
            let call = self.call(&case.on, &mut path);
            let (Some(rest), []) = (&case.default, &case.arms[..]) else {
                let value = self.fresh(case.to);
                path.instrs.push(Instr::Eval { to: value, call });
                path.drop_dead();
                return self.case(Operand::Local(value), false, case, path);
            };
            path.instrs.push(Instr::Eval { to: case.to, call });
            path.owned.push((case.to, case.to));
            block = rest;
        }
    }

    fn case(&mut self, on: Operand, is_borrowed: bool, case: &core::Case, mut path: Path) -> Block {
        let (instrs, to) = (std::mem::take(&mut path.instrs), case.to);
        if is_borrowed {
            path.borrowed.push(to)
        } else {
            path.owned.push((to, to))
        }
        let arm = |arm: &core::Arm| {
            let mut path = path.clone();
            for (index, &field) in (0..).zip(&arm.fields) {
                if !is_borrowed {
                    path.unread.push((field, to, index));
                } else if path.ahead[field] > 0 {
                    path.instrs.push(Instr::Field { to: field, from: to, index });
                    path.borrowed.push(field);
                }
            }
            (arm.pattern, grow(|| self.block(&arm.body, path)))
        };
        let arms = case.arms.iter().map(arm).collect();
        // The verifier of the linear IR knows nothing of what values a program brings, so it wants a default.
        let never = core::Block::giving(Operand::Local(to));
        let other = Box::new(self.block(case.default.as_ref().unwrap_or(&never), path));
        Block { instrs, exit: Exit::Case { on, to, arms, other } }
    }

    fn call(&mut self, call: &Call, path: &mut Path) -> Call {
        let loans = if let Call::Direct(function, _) = call { self.loans[*function] } else { ParamSet::default() };
        let mut call = call.clone();
        let (lent, given): (Vec<_>, Vec<_>) = call.operands_mut().enumerate().partition(|&(index, _)| loans.has(index));
        given.into_iter().for_each(|(_, operand)| *operand = self.consume(*operand, path));
        for (_, operand) in lent {
            if let Operand::Local(x) = operand {
                path.ahead[*x] -= 1;
                path.own(*x);
                *x = path.holder(*x).map_or(*x, |holder| *holder);
            }
        }
        call
    }

    /// A reference that the next instruction may consume.
    fn consume(&mut self, operand: Operand, path: &mut Path) -> Operand {
        let Operand::Local(x) = operand else { return operand };
        path.ahead[x] -= 1;
        Operand::Local(if path.borrowed.contains(&x) {
            x
        } else if let Some(field) = path.read(x, || self.fresh(x)) {
            field
        } else if path.ahead[x] > 0 {
            let to = [self.fresh(x), self.fresh(x)];
            let from = std::mem::replace(path.holder(x).expect("the variable is defined"), to[1]);
            path.instrs.push(Instr::Copy { to, from: Operand::Local(from) });
            to[0]
        } else {
            path.give_up(x)
        })
    }
}

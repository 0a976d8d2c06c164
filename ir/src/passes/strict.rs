//! Evaluates at once what is sure to be needed.
//!
//! Expects `case` where a value is analysed. A parameter is strict if the function starts by analysing it, or
//! by handing it to a strict parameter. A thunk made for such a parameter becomes a call.
//!
//! Nothing else counts as a need. A head that is applied might be a thunk that takes its arguments in a tail
//! call, and what every arm needs, the arm for other values may discard.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::{Block, Call, Exit, Func, Function, Instr, Local, Module, Operand, ParamSet};

/// Strictness travels one call further in each round.
const ROUNDS: usize = 3;

type Strict = SecondaryMap<Func, ParamSet>;

pub fn run(module: &mut Module) {
    if !module.functions.values().any(Function::has_case) {
        return;
    }
    let mut strict = Strict::new();
    let arities: SecondaryMap<_, _> = module.functions.keys().map(|func| (func, module.arity(func))).collect();
    for _ in 0..ROUNDS {
        for (func, function) in &mut module.functions {
            let needed = hasten(&mut function.body, &strict, &arities);
            strict[func] = ParamSet::of(function.params.iter().map(|&param| needed.contains(param)));
        }
    }
}

/// Turns the thunks of `block` that it needs into calls, and gives the variables that it needs.
fn hasten(block: &mut Block, strict: &Strict, arities: &SecondaryMap<Func, usize>) -> EntitySet<Local> {
    block.exit.blocks_mut().for_each(|inner| _ = hasten(inner, strict, arities));
    let mut needed = EntitySet::new();
    let need_args = |needed: &mut EntitySet<Local>, call: &Call| {
        if let Call::Direct(function, args) = call {
            needed.extend(strict[*function].select(args).filter_map(|arg| arg.local()));
        }
    };
    match &block.exit {
        Exit::Tail(call) => need_args(&mut needed, call),
        Exit::Case { on, .. } => needed.extend(on.local()),
    }
    for instr in block.instrs.iter_mut().rev() {
        if let Instr::Alloc { to, function, args, .. } = instr
            && needed.contains(*to)
            && args.len() == arities[*function]
        {
            *instr = Instr::Eval { to: *to, call: Call::Direct(*function, std::mem::take(args)) };
        }
        match instr {
            Instr::Eval { call, .. } => need_args(&mut needed, call),
            Instr::Copy { to, from: Operand::Local(from) } if to.iter().any(|&copy| needed.contains(copy)) => {
                needed.insert(*from);
            }
            _ => {}
        }
    }
    needed
}

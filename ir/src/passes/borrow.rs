//! Lends a value to a function that looks into it, instead of copying it.
//!
//! Expects `case`. Where a caller keeps a value past a call, the call goes to a twin of the function that borrows
//! that parameter, and so walks the value without touching a count. The twin's own calls pass the loan on.
//!
//! Only what the caller keeps anyway is lent, so nothing lives longer than it did. Ullrich and de Moura, in
//! "Counting immutable beans", borrow per function instead, which here would hold on to the head of a stream.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::ownership::{Fields, embed, loans, project};
use crate::{Block, Call, Exit, Func, Function, Instr, Local, Module, ParamSet};

/// How many instructions the twins may have in all.
const BUDGET: usize = 2_000;
/// What a function looks into travels one call further in each round.
const ROUNDS: usize = 2;

pub fn run(module: &mut Module) {
    if !module.functions.values().any(Function::has_case) {
        return;
    }
    module.functions.values_mut().for_each(project);
    let mut lender = Lender { inspected: inspected(module), twins: FxHashMap::default(), budget: BUDGET, module };
    // A twin is a copy of a function as it was, so the new bodies are put in place at the end.
    let mut bodies = Vec::new();
    while let Some(function) = lender.module.functions.get(Func::new(bodies.len())) {
        let (mut body, mut borrowed) = (function.body.clone(), EntitySet::new());
        borrowed.extend(function.borrowed.select(&function.params).copied());
        lender.block(&mut body, &mut borrowed, &mut SecondaryMap::new());
        bodies.push(body);
    }
    let loans = loans(module);
    for (function, body) in module.functions.values_mut().zip(bodies) {
        function.body = body;
        embed(function, &loans, Fields::AtOnce);
    }
}

/// For each function, the parameters that it analyses or hands to a function that does.
fn inspected(module: &Module) -> SecondaryMap<Func, ParamSet> {
    let mut inspected = SecondaryMap::<Func, ParamSet>::new();
    for (func, function) in (0..ROUNDS).flat_map(|_| &module.functions) {
        let mut seen = EntitySet::new();
        function.body.for_blocks(&mut |block| {
            for call in block.calls() {
                if let Call::Direct(callee, args) = call {
                    seen.extend(inspected[*callee].select(args).filter_map(|arg| arg.local()));
                }
            }
            if let Exit::Case { on, .. } = block.exit {
                seen.extend(on.local());
            }
        });
        inspected[func] = ParamSet::of(function.params.iter().map(|&param| seen.contains(param)));
    }
    inspected
}

struct Lender<'a> {
    module: &'a mut Module,
    inspected: SecondaryMap<Func, ParamSet>,
    twins: FxHashMap<(Func, ParamSet), Func>,
    budget: usize,
}

impl Lender<'_> {
    /// `parents` has the constructor of each field.
    fn block(
        &mut self,
        block: &mut Block,
        borrowed: &mut EntitySet<Local>,
        parents: &mut SecondaryMap<Local, Option<Local>>,
    ) {
        for index in 0..block.instrs.len() {
            let (instr, later) = block.instrs[index..].split_first_mut().expect("the index is in range");
            match instr {
                &mut Instr::Field { to, from, .. } if borrowed.contains(from) => _ = borrowed.insert(to),
                &mut Instr::Field { to, from, .. } => parents[to] = Some(from),
                Instr::Eval { call, .. } => {
                    let kept = used(later, &block.exit);
                    let is_kept = |x: Local| kept.contains(x) || parents[x].is_some_and(|parent| kept.contains(parent));
                    self.call(call, |x| borrowed.contains(x) || is_kept(x));
                }
                _ => {}
            }
        }
        if let Exit::Tail(call) = &mut block.exit {
            self.call(call, |x| borrowed.contains(x));
        }
        block.exit.blocks_mut().for_each(|inner| self.block(inner, borrowed, parents));
    }

    fn call(&mut self, call: &mut Call, may_lend: impl Fn(Local) -> bool) {
        let Call::Direct(function, args) = call else { return };
        let is_lent = |index: usize| self.inspected[*function].has(index) && args[index].local().is_some_and(&may_lend);
        let lent = ParamSet::of((0..args.len()).map(is_lent));
        if let Some(&twin) = self.twins.get(&(*function, lent)) {
            *function = twin;
        } else if lent != ParamSet::default()
            && let Some(left) = self.budget.checked_sub(self.module.functions[*function].body.size())
        {
            let mut twin = self.module.functions[*function].clone();
            (twin.borrowed, self.budget) = (lent, left);
            let twin = self.module.functions.push(twin);
            self.twins.insert((*function, lent), twin);
            *function = twin;
        }
    }
}

/// The variables that the rest of a block uses.
fn used(instrs: &[Instr], exit: &Exit) -> EntitySet<Local> {
    let mut used = EntitySet::new();
    let mut add = |instrs: &[Instr], exit: &Exit| {
        instrs.iter().for_each(|instr| instr.for_operands(|operand| used.extend(operand.local())));
        exit.for_operands(|operand| used.extend(operand.local()));
    };
    add(instrs, exit);
    exit.blocks().for_each(|inner| inner.for_blocks(&mut |block| add(&block.instrs, &block.exit)));
    used
}

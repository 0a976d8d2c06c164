//! Evaluates at once what is sure to be needed: a thunk that every path demands becomes a strict `let`.
//!
//! A function demands what it analyses or applies, what every arm demands, and what it hands to a function that
//! demands it. Recursion is solved by the greatest fixed point, as in Mycroft's analysis.
//!
//! What is demanded only by a tail call may be the rest of a loop, which would then fill the stack. Such a thunk
//! is evaluated early only if it is an accumulator: an argument of a loop that does not reach that loop itself.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::core::{Block, Case, Core, Exit};
use crate::passes::Budget;
use crate::{Call, Func, Local, Operand};

/// How many times the functions are gone through before the analysis gives up.
const MAX_SWEEPS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    /// It may be evaluated in tail position.
    Tail,
    /// Something waits for its value.
    Inner,
}

type Demands = FxHashMap<Local, Demand>;

pub fn run(core: &mut Core, _: &mut Budget) -> bool {
    let mut analysis = Analysis { params: SecondaryMap::new(), groups: core.recursive_groups() };
    for func in core.likely_functions() {
        analysis.params[func] = vec![Some(Demand::Inner); core[func].arity];
    }
    for (func, _) in core.functions.iter().filter(|(_, function)| function.is_test()) {
        analysis.params[func] = vec![Some(Demand::Inner)];
    }
    let mut sweep = || {
        core.likely_functions().fold(true, |is_stable, func| {
            let demands = analysis.demands(core, &core[func].body);
            let params: Vec<_> = (0..core[func].arity).map(|index| demands.get(&Local::new(index)).copied()).collect();
            (std::mem::replace(&mut analysis.params[func], params) == analysis.params[func]) & is_stable
        })
    };
    if !(0..MAX_SWEEPS).any(|_| sweep()) {
        return false;
    }
    core.likely_functions().fold(false, |has_changed, func| {
        let Some(body) = analysis.rewrite(core, func, &core[func].body) else { return has_changed };
        core[func].body = body;
        true
    })
}

struct Analysis {
    params: SecondaryMap<Func, Vec<Option<Demand>>>,
    groups: SecondaryMap<Func, Option<u32>>,
}

fn add(demands: &mut Demands, operand: Operand, demand: Demand) {
    if let Operand::Local(x) = operand {
        demands.entry(x).and_modify(|known| *known = demand.max(*known)).or_insert(demand);
    }
}

impl Analysis {
    /// What `block` demands, of its own variables too.
    fn demands(&self, core: &Core, block: &Block) -> Demands {
        let inner = block.case().into_iter().flat_map(Case::blocks).map(|inner| self.demands(core, inner));
        let in_both = |first: Demands, second: Demands| {
            first.into_iter().filter_map(|(x, demand)| Some((x, demand.min(*second.get(&x)?)))).collect()
        };
        let mut demands = inner.reduce(in_both).unwrap_or_default();
        let demand = if block.case().is_some() { Demand::Inner } else { Demand::Tail };
        match block.call() {
            Call::Apply(head, _) => add(&mut demands, *head, demand),
            Call::Direct(func, args) => self.add_call(&mut demands, *func, args, demand),
        }
        for object in block.lets.iter().rev().filter(|object| object.args.len() == core[object.function].arity) {
            if let Some(&demand) = demands.get(&object.to) {
                self.add_call(&mut demands, object.function, &object.args, demand);
            }
        }
        demands
    }

    fn add_call(&self, demands: &mut Demands, func: Func, args: &[Operand], demand: Demand) {
        for (&arg, own) in args.iter().zip(&self.params[func]) {
            own.iter().for_each(|&own| add(demands, arg, own.max(demand)));
        }
    }

    /// The block of `func` with its demanded thunks evaluated, if it has any.
    fn rewrite(&self, core: &Core, func: Func, block: &Block) -> Option<Block> {
        let inner: Vec<_> =
            block.case().into_iter().flat_map(Case::likely_blocks).map(|it| self.rewrite(core, func, it)).collect();
        let demands = if block.lets.is_empty() { Demands::default() } else { self.demands(core, block) };
        let in_loop = |callee: Func| self.groups[func].is_some() && self.groups[callee] == self.groups[func];
        let is_turn = matches!(block.exit, Exit::Tail(Call::Direct(callee, _)) if in_loop(callee));
        let is_strict = |object: &crate::core::Let| {
            let is_thunk = object.args.len() == core[object.function].arity;
            let demand = demands.get(&object.to).filter(|_| is_thunk);
            demand.is_some_and(|&demand| demand == Demand::Inner || is_turn && !in_loop(object.function))
        };
        if inner.iter().all(Option::is_none) && !block.lets.iter().any(is_strict) {
            return None;
        }
        let mut new = block.clone();
        new.inner_mut().zip(inner).for_each(|(slot, block)| block.into_iter().for_each(|block| *slot = block));
        while let Some(index) = new.lets.iter().rposition(is_strict) {
            let rest = Block { lets: new.lets.split_off(index + 1), exit: new.exit };
            let thunk = new.lets.remove(index);
            let on = Call::Direct(thunk.function, thunk.args);
            new.exit = Exit::Case(Case { on, to: thunk.to, arms: Vec::new(), default: Some(rest) }.into());
        }
        Some(new)
    }
}

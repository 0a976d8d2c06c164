//! Marks the loops that can go round by only looking at data, such as a comparison of lists or the search for a key.
//!
//! To walk shared data that it owns, such a loop counts every cell up and down. An engine can instead keep the
//! references that the loop starts with, and count nothing until it has to evaluate or allocate. Since it then
//! gives them up, it never holds on to the head of a stream. See [`crate::Attributes::is_scanning`].

use cranelift_entity::{EntityRef, EntitySet};

use super::speculate::MOST_FUNCTIONS;
use crate::graph::Graph;
use crate::{Block, Call, Exit, Func, Instr, Linear, Module};

/// What a function can answer travels one call further round a loop in each sweep.
const SWEEPS: usize = 3;

pub fn run(Linear { module, attributes, .. }: &mut Linear) {
    if module.functions.len() > MOST_FUNCTIONS {
        return;
    }
    let plain = || module.functions.keys().rev().filter(|&func| attributes[func].operation.is_none());
    let mut looker = Looker { module, answers: EntitySet::new() };
    for func in (0..SWEEPS).flat_map(|_| plain()) {
        let answers = |call: &&Call| call.value().is_some() || looker.answers(call);
        if looker.ends(func).iter().any(answers) {
            looker.answers.insert(func);
        }
    }
    let graph = Graph::new(module.functions.len(), |node, edges| {
        let ends = if attributes[Func::new(node)].operation.is_none() { looker.ends(Func::new(node)) } else { vec![] };
        edges.extend(ends.into_iter().filter_map(|call| looker.callee(call)).map(Func::as_u32));
    });
    for component in graph.components().filter(|component| component.cyclic) {
        let members = || component.nodes.iter().map(|&node| Func::new(node));
        // A loop that makes a list, such as a filter, mostly takes one that is still to be evaluated.
        if !members().any(|func| builds_data(module, func)) {
            members().for_each(|func| attributes[func].is_scanning = true);
        }
    }
}

/// Whether `func` returns a constructor with a thunk in it.
fn builds_data(module: &Module, func: Func) -> bool {
    let is_thunk =
        |instr: &Instr| matches!(instr, Instr::Alloc { function, args, .. } if args.len() == module.arity(*function));
    let mut builds = false;
    module.functions[func].body.for_blocks(&mut |block| {
        builds |= module.returned_constructor(block).is_some() && block.instrs.iter().any(is_thunk);
    });
    builds
}

struct Looker<'a> {
    module: &'a Module,
    /// The functions that can come to a `return` by only looking.
    answers: EntitySet<Func>,
}

impl<'a> Looker<'a> {
    /// The function of a direct call that has just its arguments.
    fn callee(&self, call: &Call) -> Option<Func> {
        let Call::Direct(callee, args) = call else { return None };
        (args.len() == self.module.arity(*callee)).then_some(*callee)
    }

    fn answers(&self, call: &Call) -> bool {
        self.callee(call).is_some_and(|callee| self.answers.contains(callee))
    }

    /// The tail calls that `func` can come to by only looking.
    fn ends(&self, func: Func) -> Vec<&'a Call> {
        let only_looks = |instr: &Instr| match instr {
            Instr::Alloc { .. } => false,
            Instr::Eval { call, .. } => call.value().is_some() || self.answers(call),
            _ => true,
        };
        let (mut ends, mut work): (_, Vec<&Block>) = (Vec::new(), vec![&self.module.functions[func].body]);
        while let Some(block) = work.pop() {
            match &block.exit {
                _ if !block.instrs.iter().all(only_looks) => {}
                Exit::Tail(call) => ends.push(call),
                Exit::Case { arms, .. } => work.extend(block.exit.blocks().take(arms.len().max(1))),
            }
        }
        ends
    }
}

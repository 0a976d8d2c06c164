//! Marks the loops that can go round by only looking at data, such as a comparison of lists or the search for a key.
//!
//! To walk shared data that it owns, such a loop counts every cell up and down. An engine can instead keep the
//! references that the loop starts with, and count nothing until it has to evaluate or allocate. Since it then
//! gives them up, it never holds on to the head of a stream. See [`crate::Attributes::is_scanning`].

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use super::speculate::MOST_FUNCTIONS;
use crate::graph::Graph;
use crate::{Attributes, Block, Call, Exit, Func, Instr, Linear, Module};

/// What a function can answer travels one call further round a loop in each sweep.
const SWEEPS: usize = 3;

pub fn run(Linear { module, attributes, .. }: &mut Linear) {
    if module.functions.len() > MOST_FUNCTIONS {
        return;
    }
    let mut looker = Looker { module, attributes, answers: EntitySet::new() };
    for func in (0..SWEEPS).flat_map(|_| module.functions.keys().rev()) {
        if looker.ends(func).iter().any(|call| looker.answers(call)) {
            looker.answers.insert(func);
        }
    }
    let graph = Graph::new(module.functions.len(), |node, edges| {
        let ends = looker.ends(Func::new(node));
        edges.extend(ends.into_iter().filter_map(|call| module.callee(call)).map(Func::as_u32));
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
    attributes: &'a SecondaryMap<Func, Attributes>,
    /// The functions that can come to a `return` by only looking.
    answers: EntitySet<Func>,
}

impl<'a> Looker<'a> {
    /// Whether `call` can come to an object by only looking.
    fn answers(&self, call: &Call) -> bool {
        call.value().is_some() || self.module.callee(call).is_some_and(|callee| self.answers.contains(callee))
    }

    /// The tail calls that `func` can come to by only looking. An operation has none: engines compute it.
    fn ends(&self, func: Func) -> Vec<&'a Call> {
        if self.attributes[func].operation.is_some() {
            return Vec::new();
        }
        let only_looks = |instr: &Instr| match instr {
            Instr::Alloc { .. } => false,
            Instr::Eval { call, .. } => self.answers(call),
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

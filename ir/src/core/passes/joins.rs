//! Finds the join points: functions that are only jumped to, from one function and its other join points. Each
//! becomes a block of that function's code, and a loop if it jumps to itself. After Maurer, Downen, Ariola and
//! Peyton Jones, "Compiling without continuations".

use cranelift_entity::SecondaryMap;

use crate::core::{Core, Exit};
use crate::passes::Budget;
use crate::{Call, Func};

/// The size of a function with all its join points.
const MOST: usize = 200;

pub fn run(core: &mut Core, _: &mut Budget) -> bool {
    let mut mentions = SecondaryMap::<Func, usize>::new();
    core.for_mentions(&mut |mention| mention.function().into_iter().for_each(|func| mentions[func] += 1));
    let mut callers = SecondaryMap::<Func, Vec<Func>>::new();
    for (func, function) in &core.functions {
        function.body.for_blocks(&mut |block| match &block.exit {
            Exit::Tail(Call::Direct(callee, args)) if args.len() == core[*callee].arity => callers[*callee].push(func),
            _ => {}
        });
    }
    // For each function that has been decided: the one whose code it is in, and the size of that code.
    let (mut owners, mut sizes) = (SecondaryMap::<Func, Option<Func>>::new(), SecondaryMap::<Func, usize>::new());
    let mut has_changed = false;
    for func in core.likely_functions().rev() {
        let mut others = callers[func].iter().filter(|&&caller| caller != func).map(|&caller| owners[caller]);
        let (first, size) = (others.next().flatten(), core[func].body.size());
        let is_join = callers[func].len() == mentions[func] && others.all(|owner| owner == first);
        let owner = first.filter(|&owner| is_join && sizes[owner] + size <= MOST).unwrap_or(func);
        (owners[func], sizes[owner]) = (Some(owner), sizes[owner] + size);
        if owner != func {
            (core[func].is_join, has_changed) = (true, true);
        }
    }
    has_changed
}

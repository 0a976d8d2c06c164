//! Merges equal functions.
//!
//! Two functions are equal if their code is, where each names itself, and if read-back would give their binders
//! the same names. Callees are merged first.

use cranelift_entity::{EntityRef, SecondaryMap};
use rclc_calculus::Name;
use rustc_hash::FxHashMap;

use crate::core::{Block, Core};
use crate::passes::Budget;
use crate::{Func, Mention, Object, Static};

/// A flow analysis of so few functions mostly ends within its steps.
const FEW: usize = 2_000;

pub fn run(core: &mut Core, budget: &mut Budget) -> bool {
    // The flow analysis tells equal functions apart, so it has its turn first if it is likely to end.
    if budget.flow_steps.is_some() && core.functions.len() < FEW && budget.awaits_analysis {
        return false;
    }
    let mut fewest: SecondaryMap<Func, Option<usize>> = SecondaryMap::new();
    core.for_mentions(&mut |mention| {
        if let Mention::Object(func, held) = mention {
            fewest[func] = Some(fewest[func].map_or(held, |known| known.min(held)));
        }
    });
    let mut same_function: SecondaryMap<Func, Option<Func>> = SecondaryMap::new();
    let mut same_static: SecondaryMap<Static, Option<Static>> = SecondaryMap::new();
    let mut functions: FxHashMap<(usize, Vec<Name>, Block), Func> = FxHashMap::default();
    let mut statics: FxHashMap<(Func, Vec<Static>), Static> = FxHashMap::default();
    for node in core.graph().postorder(core.roots().map(Func::index)) {
        let function_of = |func: Func| same_function[func].unwrap_or(func);
        let static_of = |object: Static| same_static[object].unwrap_or(object);
        if let Some(object) = core.static_at(node) {
            if let Object::Closure(func, fields) = &core[object] {
                let key = (function_of(*func), fields.iter().copied().map(static_of).collect());
                same_static[object] = Some(*statics.entry(key).or_insert(object));
            }
            continue;
        }
        if core[Func::new(node)].operation.is_some() {
            continue;
        }
        let (func, itself) = (Func::new(node), core.functions.next_key());
        let (function, mut body) = (&core[func], core[func].body.clone());
        body.rename(&|other| if other == func { itself } else { function_of(other) }, &static_of);
        let shown = function.locals.values().take(function.arity).skip(fewest[func].unwrap_or(function.arity));
        same_function[func] = Some(*functions.entry((function.arity, shown.copied().collect(), body)).or_insert(func));
    }
    drop(functions);
    // A static thunk stands for a value that is kept, so it keeps a function of its own.
    for object in core.statics.objects.values() {
        if let Object::Thunk(func) = *object {
            same_function[func] = None;
        }
    }
    let has_changed = same_function.iter().any(|(func, same)| same.is_some_and(|same| same != func));
    if has_changed {
        core.renumber(|func| same_function[func].unwrap_or(func), |_| true);
    }
    has_changed
}

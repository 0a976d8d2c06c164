//! How far each function is specialised.
//!
//! A function can have code of its own for every number of fields and of arguments, which is fastest and a
//! dozen times larger. A small program gets all of it. In a larger one, more goes through generic routines, so
//! that compile time stays in proportion to the source.

use cranelift_entity::{EntitySet, SecondaryMap};
use rclc_ir::{Attributes, Block, Call, Exit, Func, Mention, Module};
use rclc_runtime::layout::SMALL as SMALL_CELL;

use crate::plan::Plan;

/// The numbers of instructions and of functions up to which a module's functions are hot, and warm.
const HOT: (usize, usize) = (4_000, 400);
const WARM: (usize, usize) = (25_000, 2_500);
/// A function up to this size is cheap enough to specialise wherever it is used.
const SMALL: usize = 8;
const TINY: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Heat {
    /// One entry, for the objects that the code builds and the arguments that they lack.
    #[default]
    Cold,
    /// Also shared thunks, and, if it is small, extra arguments.
    Warm,
    /// Also extra arguments, and closures that have grown.
    Hot,
}

#[derive(Clone, Copy, Default)]
pub struct Profile {
    pub heat: Heat,
    pub is_small: bool,
    /// Whether it calls itself in tail position, itself or by a join point.
    pub loops: bool,
    /// Whether some other code calls it directly.
    pub is_called: bool,
    /// Whether it has variants that take extra arguments.
    pub takes_pending: bool,
    /// Whether its thunk is evaluated in its own cell, where some path then builds the value.
    pub updates_in_place: bool,
}

pub fn profiles(
    module: &Module,
    attributes: &SecondaryMap<Func, Attributes>,
    optimise: bool,
) -> SecondaryMap<Func, Profile> {
    let size: usize = module.functions.values().map(|function| function.body.size()).sum();
    let within = |(instructions, functions)| size <= instructions && module.functions.len() <= functions;
    let heat = match (optimise && within(HOT), within(WARM)) {
        (true, _) => Heat::Hot,
        (_, true) => Heat::Warm,
        _ => Heat::Cold,
    };
    let likely = likely_functions(module);
    let mut profiles: SecondaryMap<Func, Profile> = SecondaryMap::new();
    for (func, function) in &module.functions {
        let blocks = blocks(module, attributes, func);
        let size = blocks.iter().map(|block| block.instrs.len() + 1).sum::<usize>();
        let is_small = size <= SMALL;
        let heat = if is_small || likely.contains(func) { heat } else { Heat::Cold };
        // Data is analysed by `case`, which passes no arguments.
        let may_be_applied = size <= TINY || !blocks.iter().any(|block| returns_data(module, block));
        let takes_pending = (heat == Heat::Hot || heat == Heat::Warm && is_small) && may_be_applied;
        let updates_in_place = heat > Heat::Cold
            && function.params.len() < SMALL_CELL
            && blocks.iter().any(|block| Plan::returned_in_small_cell(module, block).is_some());
        let loops = blocks.iter().any(|block| jump(module, block) == Some(func));
        profiles[func] = Profile { heat, is_small, loops, takes_pending, updates_in_place, ..profiles[func] };
        function.body.for_blocks(&mut |block| {
            let is_turn = usize::from(jump(module, block) == Some(func));
            for call in block.calls().take(block.calls().count() - is_turn) {
                if let Call::Direct(callee, _) = call {
                    profiles[*callee].is_called = true;
                }
            }
        });
    }
    profiles
}

/// The functions that the queries reach without the last arm of a `case`.
fn likely_functions(module: &Module) -> EntitySet<Func> {
    fn arms(block: &Block, work: &mut Vec<Mention>) {
        block.for_own_mentions(&mut |mention| work.push(mention));
        if let Exit::Case { arms: inner, .. } = &block.exit {
            inner.iter().for_each(|(_, arm)| arms(arm, work));
        }
    }
    let (mut functions, mut statics) = (EntitySet::new(), EntitySet::new());
    let mut work: Vec<_> = module.queries.iter().flat_map(|query| query.functions()).map(Mention::Call).collect();
    while let Some(mention) = work.pop() {
        match mention {
            Mention::Call(func) | Mention::Object(func, _) if functions.insert(func) => {
                arms(&module.functions[func].body, &mut work);
            }
            Mention::Static(object) if statics.insert(object) => {
                module.statics[object].for_mentions(&mut |mention| work.push(mention));
            }
            _ => {}
        }
    }
    functions
}

/// The function that `block` calls in tail position, with just its arguments.
fn jump(module: &Module, block: &Block) -> Option<Func> {
    let Exit::Tail(call) = &block.exit else { return None };
    module.callee(call)
}

/// The blocks of `func` and of the join points that it reaches.
fn blocks<'a>(module: &'a Module, attributes: &SecondaryMap<Func, Attributes>, func: Func) -> Vec<&'a Block> {
    let (mut functions, mut blocks, mut done) = (vec![func], Vec::new(), 0);
    while let Some(&func) = functions.get(done) {
        module.functions[func].body.for_blocks(&mut |block| {
            blocks.push(block);
            let join = jump(module, block).filter(|&callee| attributes[callee].is_join && !functions.contains(&callee));
            functions.extend(join);
        });
        done += 1;
    }
    blocks
}

/// Whether `block` returns a constructor that it has built.
fn returns_data(module: &Module, block: &Block) -> bool {
    module.returned_constructor(block).is_some_and(|is| is.choices + is.fields > 1)
}

//! How far each function is specialised.
//!
//! A function can have code of its own for every number of fields and of arguments, which is fastest and a
//! dozen times larger. A small program gets all of it. In a larger one, more goes through generic routines, so
//! that compile time stays in proportion to the source.

use cranelift_entity::{EntitySet, SecondaryMap};
use rclc_ir::{Block, Exit, Func, Mention, Module};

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
    /// Whether some code calls it directly.
    pub is_called: bool,
    /// Whether it has variants that take extra arguments.
    pub takes_pending: bool,
}

pub fn profiles(module: &Module, optimise: bool) -> SecondaryMap<Func, Profile> {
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
        let is_small = function.body.size() <= SMALL;
        let heat = if is_small || likely.contains(func) { heat } else { Heat::Cold };
        // Data is analysed by `case`, which passes no arguments.
        let may_be_applied = function.body.size() <= TINY || !returns_data(module, &function.body);
        let takes_pending = (heat == Heat::Hot || heat == Heat::Warm && is_small) && may_be_applied;
        profiles[func] = Profile { heat, is_small, is_called: false, takes_pending };
    }
    module.for_mentions(&mut |mention| {
        if let Mention::Call(function) = mention {
            profiles[function].is_called = true;
        }
    });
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

/// Whether some path of `body` returns a constructor that it has built.
fn returns_data(module: &Module, body: &Block) -> bool {
    let mut found = false;
    body.for_blocks(&mut |block| {
        found |= module.returned_constructor(block).is_some_and(|is| is.choices + is.fields > 1)
    });
    found
}

//! Code that many functions share.
//!
//! The functions of a huge generated program mostly differ only in which functions and statics they mention.
//! Such functions share one routine, which finds those in a *descriptor*: the routine's address, then a 32-bit
//! offset for each mention. The descriptor is the routine's last argument.

use cranelift_entity::SecondaryMap;
use rclc_ir::{Arithmetic, Func, Mention, Module, Object};
use rustc_hash::FxHashMap;

/// The offset of the first mention in a descriptor.
pub const FIRST_SLOT: usize = 8;

/// Sharing makes each call slower, so it must save at least this factor in code.
const LEAST_SAVING: usize = 4;

pub struct Templates {
    /// The function whose routine each function uses.
    pub models: SecondaryMap<Func, Option<Func>>,
    /// The offset of each function's descriptor in the image.
    pub descriptors: SecondaryMap<Func, u32>,
}

/// What the code for a mention depends on.
#[derive(PartialEq, Eq, Hash)]
enum Kind {
    Function(usize, rclc_ir::ParamSet),
    Immortal,
    Value,
    Thunk,
}

/// What fills the slots of the descriptor of `function`.
pub fn mentions(module: &Module, function: Func) -> Vec<Mention> {
    let mut mentions = Vec::new();
    module.functions[function].body.for_mentions(&mut |mention| mentions.push(mention));
    mentions
}

impl Templates {
    /// Places descriptors from `end` on, if sharing is worth it.
    pub fn new(module: &Module, arithmetic: &Arithmetic, end: &mut usize) -> Option<Self> {
        let kind = |mention| match mention {
            Mention::Call(func) | Mention::Object(func, _) => {
                Kind::Function(module.arity(func), module.functions[func].borrowed)
            }
            Mention::Static(object) => match &module.statics[object] {
                Object::Closure(_, fields) if fields.is_empty() => Kind::Immortal,
                Object::Free(_) => Kind::Immortal,
                Object::Closure(..) | Object::Numeral(_) => Kind::Value,
                Object::Thunk(_) => Kind::Thunk,
            },
        };
        let mut templates = Self { models: SecondaryMap::new(), descriptors: SecondaryMap::new() };
        let (mut known, mut next) = (FxHashMap::default(), *end);
        for (func, function) in &module.functions {
            let kinds: Vec<_> = mentions(module, func).into_iter().map(kind).collect();
            templates.descriptors[func] = next as u32;
            next += (FIRST_SLOT + 4 * kinds.len()).next_multiple_of(8);
            let key = (function.params.len(), function.borrowed, function.skeleton(), kinds, arithmetic.test(func));
            templates.models[func] = Some(*known.entry(key).or_insert(func));
            if known.len() * LEAST_SAVING > module.functions.len() {
                return None;
            }
        }
        *end = next;
        Some(templates)
    }
}

//! Forms of a function that are equal when the functions are alike.

use std::hash::Hash;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use crate::walk::Part;
use crate::{Block, Function, Operand};

/// Replaces `entity` by the number of distinct ones that came before it.
fn renumber<T: EntityRef + Hash>(numbers: &mut FxHashMap<T, T>, entity: &mut T) {
    let next = T::new(numbers.len());
    *entity = *numbers.entry(*entity).or_insert(next);
}

impl Function {
    /// The body with its variables numbered in the order of their first mention, parameters first.
    pub(crate) fn canonical(&self) -> Block {
        let (mut body, mut locals) = (self.body.clone(), FxHashMap::default());
        self.params.iter().for_each(|&(mut param)| renumber(&mut locals, &mut param));
        body.for_parts(&mut |part| {
            if let Part::Local(x) | Part::Operand(Operand::Local(x)) = part {
                renumber(&mut locals, x);
            }
        });
        body
    }

    /// The body with its variables, functions and statics numbered in the order of their first mention.
    pub fn skeleton(&self) -> Block {
        let (mut body, mut functions, mut statics) = (self.canonical(), FxHashMap::default(), FxHashMap::default());
        body.for_parts(&mut |part| match part {
            Part::Function(function) => renumber(&mut functions, function),
            Part::Operand(Operand::Static(object)) => renumber(&mut statics, object),
            _ => {}
        });
        body
    }
}

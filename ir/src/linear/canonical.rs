//! A form of a function that is equal for functions that differ only in what they mention.

use std::hash::Hash;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::walk::Part;
use crate::{Block, Function, Operand};

/// Replaces `entity` by the number of distinct ones that came before it.
fn renumber<T: EntityRef + Hash>(numbers: &mut FxHashMap<T, T>, entity: &mut T) {
    let next = T::new(numbers.len());
    *entity = *numbers.entry(*entity).or_insert(next);
}

impl Function {
    /// The body with its variables, functions and statics numbered in the order of their first mention, and
    /// its parameters before the other variables.
    pub fn skeleton(&self) -> Block {
        let mut body = self.body.clone();
        let (mut locals, mut functions, mut statics) = Default::default();
        self.params.iter().for_each(|&(mut param)| renumber(&mut locals, &mut param));
        body.for_parts(&mut |part| match part {
            Part::Local(x) | Part::Operand(Operand::Local(x)) => renumber(&mut locals, x),
            Part::Function(function) => renumber(&mut functions, function),
            Part::Operand(Operand::Static(object)) => renumber(&mut statics, object),
        });
        body
    }
}

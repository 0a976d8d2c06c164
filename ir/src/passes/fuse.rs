//! Pushes drops into branches, and fuses the drop of a constructor with the copies of its fields.
//!
//! Expects a function without `case` to be embedded as the paper does it, and leaves it alone. A field is copied
//! only on the paths that use it. Where the constructor dies first, one `open` moves the fields out of a cell that
//! is not shared, and touches no count. A `copy` whose copy is only dropped goes. After Reinking, Xie, de Moura and
//! Leijen, "Perceus: garbage free reference counting with reuse".

use super::ownership::{Fields, embed, loans, project};
use crate::Module;

pub fn run(module: &mut Module) {
    let loans = loans(module);
    for function in module.functions.values_mut().filter(|function| function.has_case()) {
        project(function);
        embed(function, &loans, Fields::Fused);
    }
}

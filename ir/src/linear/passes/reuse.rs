//! Lets an allocation take the cell that has just died, which saves a trip through the free list.
//!
//! Expects `open` where a constructor dies. Gives `reuse` marks on the allocations of a block that follow such a
//! death with no evaluation between. At the start of a function, the cell is that of the object being entered.
//! After Ullrich and de Moura, "Counting immutable beans".

use crate::{Block, Instr, Linear};

pub fn run(linear: &mut Linear) {
    linear.module.functions.values_mut().for_each(|function| mark(&mut function.body, 1));
}

fn mark(block: &mut Block, mut dead: usize) {
    for instr in &mut block.instrs {
        match instr {
            Instr::Open { .. } => dead += 1,
            // A cell held across a call would make the frame larger and the cell cold.
            Instr::Eval { .. } => dead = 0,
            Instr::Alloc { reuse, .. } => {
                *reuse = dead > 0;
                dead = dead.saturating_sub(1);
            }
            _ => {}
        }
    }
    block.exit.blocks_mut().for_each(|inner| mark(inner, 0));
}

//! Fuses the drop of a constructor with the copies of its fields.
//!
//! Expects `field` right before the `drop`, as lowering places it. One `open` moves the fields out of a cell that
//! is not shared, and touches no count. After Reinking, Xie, de Moura and Leijen, "Perceus: garbage free
//! reference counting with reuse".

use cranelift_entity::SecondaryMap;

use crate::{Block, Exit, Instr, Linear, Local, Operand};

pub fn run(linear: &mut Linear) {
    linear.module.functions.values_mut().for_each(|function| fuse(&mut function.body, &mut SecondaryMap::new()));
}

/// `fields` has the number of fields of each variable that is known to be a constructor.
fn fuse(block: &mut Block, fields: &mut SecondaryMap<Local, u8>) {
    if !fields.is_empty() {
        for instr in std::mem::take(&mut block.instrs) {
            match instr {
                Instr::Drop(Operand::Local(from)) if fields[from] > 0 => {
                    let mut wanted = vec![None; fields[from].into()];
                    while let Some(&Instr::Field { to, from: parent, index }) = block.instrs.last()
                        && parent == from
                        && wanted[usize::from(index)].is_none()
                    {
                        wanted[usize::from(index)] = Some(to);
                        block.instrs.pop();
                    }
                    block.instrs.push(Instr::Open { to: wanted, from });
                }
                Instr::Copy { to, from: Operand::Local(from) } => {
                    to.into_iter().for_each(|copy| fields[copy] = fields[from]);
                    block.instrs.push(instr);
                }
                _ => block.instrs.push(instr),
            }
        }
    }
    if let Exit::Case { to, arms, other, .. } = &mut block.exit {
        for (count, arm) in arms.iter_mut().map(|(pattern, arm)| (pattern.fields, arm)).chain([(0, &mut **other)]) {
            fields[*to] = count;
            fuse(arm, fields);
        }
    }
}

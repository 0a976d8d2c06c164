//! `--print size`
//!
//! Counting needs neither names nor parentheses, so it has a walk of its own, with one variable for every binder
//! and no recursion. The arguments that wait are a list, in the cells of the applications that they came from.

use crate::layout::{APPLY_1, APPLY_2, FREE};
use crate::machine::{Machine, Value};

/// The number of variables, abstractions and applications in the normal form of `value`.
pub fn count(machine: Machine, value: Value) -> u64 {
    machine.in_registers(|machine| walk(machine, value))
}

#[inline(always)]
fn walk(machine: Machine, mut value: Value) -> u64 {
    // A term has one more variable than it has applications. Every variable here is immortal, and needs no drop.
    let (mut nodes, mut waiting) = (1, machine.anonymous());
    let x = || machine.anonymous();
    loop {
        if machine.is_thunk(&value) {
            value = machine.apply(value, []);
        }
        let [function, first] = if value.shape() == APPLY_1 {
            nodes += 2;
            machine.open(value)
        } else if value.shape() == APPLY_2 {
            nodes += 4;
            let [function, first, last] = machine.open(value);
            waiting = machine.object(APPLY_1, [last, waiting]);
            [function, first]
        } else if value.shape() == FREE {
            if waiting.is(&x()) {
                return nodes;
            }
            [value, waiting] = machine.open(waiting);
            continue;
        } else {
            let binders = machine.table(value.shape()).missing.min(4);
            nodes += u64::from(binders);
            value = match binders {
                1 => machine.apply(value, [x()]),
                2 => machine.apply(value, [x(), x()]),
                3 => machine.apply(value, [x(), x(), x()]),
                _ => machine.apply(value, [x(), x(), x(), x()]),
            };
            continue;
        };
        if function.shape() == FREE {
            value = first;
        } else {
            (value, waiting) = (function, machine.object(APPLY_1, [first, waiting]));
        }
    }
}

//! `==`: walks two normal forms in step, as far as their first difference.

use crate::layout::{APPLY_1, APPLY_2};
use crate::machine::{Machine, Value};

/// Whether `left` and `right` have the same normal form, up to α.
pub fn equal(machine: Machine, mut left: Value, mut right: Value) -> bool {
    loop {
        (left, right) = (machine.force(left), machine.force(right));
        let (same, last) = match (left.shape(), right.shape()) {
            (APPLY_1, APPLY_1) => {
                let ([f, a], [g, b]) = (machine.open(left), machine.open(right));
                (part(machine, f, g), (a, b))
            }
            (APPLY_2, APPLY_2) => {
                let ([f, a, c], [g, b, d]) = (machine.open(left), machine.open(right));
                (if part(machine, f, g) { part(machine, a, b) } else { discard(machine, a, b, false) }, (c, d))
            }
            (APPLY_1, APPLY_2) => (true, (left, one_at_a_time(machine, right))),
            (APPLY_2, APPLY_1) => (true, (one_at_a_time(machine, left), right)),
            _ if left.is_neutral() || right.is_neutral() => {
                let same = left.is(&right);
                return discard(machine, left, right, same);
            }
            _ => {
                let variable = machine.variable([]);
                (true, (machine.apply(left, [variable.copy()]), machine.apply(right, [variable])))
            }
        };
        (left, right) = last;
        if !same {
            return discard(machine, left, right, false);
        }
    }
}

/// `equal`, without a call for two variables.
#[inline(always)]
fn part(machine: Machine, left: Value, right: Value) -> bool {
    if left.is_variable() && left.is(&right) {
        discard(machine, left, right, true)
    } else {
        equal(machine, left, right)
    }
}

#[inline(always)]
fn discard(machine: Machine, left: Value, right: Value, answer: bool) -> bool {
    machine.drop(left);
    machine.drop(right);
    answer
}

/// `f a b` as `(f a) b`.
fn one_at_a_time(machine: Machine, value: Value) -> Value {
    let [function, first, last] = machine.open(value);
    machine.object(APPLY_1, [machine.object(APPLY_1, [function, first]), last])
}

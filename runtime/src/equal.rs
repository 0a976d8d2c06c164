//! `==`: walks two normal forms in step, as far as their first difference.

use crate::layout::{APPLY_1, APPLY_2};
use crate::machine::{Machine, Value};

/// Whether `left` and `right` have the same normal form, up to α.
pub fn equal(machine: Machine, left: Value, right: Value) -> bool {
    machine.in_registers(|machine| walk(machine, left, right))
}

#[inline(always)]
fn walk(machine: Machine, mut left: Value, mut right: Value) -> bool {
    // The pairs of arguments that are still to be compared, as a list.
    let mut waiting = machine.anonymous();
    loop {
        (left, right) = (machine.force(left), machine.force(right));
        let [f, a, g, b] = if left.shape() == APPLY_1 && right.shape() == APPLY_1 {
            let ([f, a], [g, b]) = (machine.open(left), machine.open(right));
            [f, a, g, b]
        } else if left.shape() == APPLY_2 && right.shape() == APPLY_2 {
            let ([f, a, c], [g, b, d]) = (machine.open(left), machine.open(right));
            waiting = machine.object(APPLY_2, [c, d, waiting]);
            [f, a, g, b]
        } else if left.is_variable() && left.is(&right) && !waiting.is_variable() {
            machine.drop(left);
            machine.drop(right);
            [left, right, waiting] = machine.open(waiting);
            continue;
        } else if left.is_variable() || right.is_variable() || left.is_neutral() != right.is_neutral() {
            let same = left.is(&right);
            [left, right, waiting].into_iter().for_each(|value| machine.drop(value));
            return same;
        } else if left.is_neutral() {
            (left, right) = (one_at_a_time(machine, left), one_at_a_time(machine, right));
            continue;
        } else {
            let variable = machine.variable([]);
            (left, right) = (machine.apply(left, [variable.copy()]), machine.apply(right, [variable]));
            continue;
        };
        if f.is_variable() && f.is(&g) {
            machine.drop(f);
            machine.drop(g);
            (left, right) = (a, b);
        } else {
            (left, right, waiting) = (f, g, machine.object(APPLY_2, [a, b, waiting]));
        }
    }
}

/// `f a b` as `(f a) b`.
#[inline(always)]
fn one_at_a_time(machine: Machine, value: Value) -> Value {
    if value.shape() != APPLY_2 {
        return value;
    }
    let [function, first, last] = machine.open(value);
    machine.object(APPLY_1, [machine.object(APPLY_1, [function, first]), last])
}

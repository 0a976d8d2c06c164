//! Results that are read as numbers and truth values.

use crate::Stop;
use crate::layout::APPLY_1;
use crate::machine::{Machine, Value};

/// The body of `value`, with these variables for its first two binders, if it has two.
fn under_two(machine: Machine, value: Value, variables: [&Value; 2]) -> Option<Value> {
    variables.into_iter().try_fold(machine.force(value), |value, variable| {
        (!value.is_neutral()).then(|| machine.apply(value, [variable.copy()]))
    })
}

/// The number `n` whose Church numeral `λf x. fⁿ x` is the normal form of `value`.
pub fn numeral(machine: Machine, value: Value) -> u64 {
    let wrong =
        || -> ! { machine.session.stop(Stop::Shape("the result is not a Church numeral; --print term shows it")) };
    let (f, x) = (machine.variable([]), machine.variable([]));
    let Some(mut body) = under_two(machine, value, [&f, &x]) else { wrong() };
    let mut number = 0;
    while !body.is(&x) {
        if body.shape() != APPLY_1 {
            wrong();
        }
        let [function, argument] = machine.open(body);
        if !function.is(&f) {
            wrong();
        }
        machine.drop(function);
        body = machine.force(argument);
        number += 1;
    }
    [body, f, x].into_iter().for_each(|value| machine.drop(value));
    number
}

/// Whether the normal form of `value` is `λa b. a` or `λa b. b`, if it is either.
pub fn selector(machine: Machine, value: Value) -> Option<bool> {
    let (a, b) = (machine.variable([]), machine.variable([]));
    let body = under_two(machine, value, [&a, &b])?;
    let first = (body.is(&a) || body.is(&b)).then(|| body.is(&a));
    [body, a, b].into_iter().for_each(|value| machine.drop(value));
    first
}

pub fn boolean(machine: Machine, value: Value) -> bool {
    let wrong = || machine.session.stop(Stop::Shape("the result is not a Church boolean; --print term shows it"));
    selector(machine, value).unwrap_or_else(wrong)
}

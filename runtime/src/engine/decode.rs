//! Results that are read as numbers and truth values.
//!
//! Up to η, a term is `λa b. M` exactly if it gives `M` when it is applied to `a` and `b`.

use super::{Engine, Step, chain, eta};
use crate::{Mismatch, RunError};

/// Applies `value` to each of `variables`, for as long as it has binders, or with `eta` in any case. Gives the
/// result, and whether it took both.
fn under_two<E: Engine>(
    engine: &mut E,
    value: E::Value,
    variables: [&E::Value; 2],
    eta: bool,
) -> Step<E, (E::Value, bool)> {
    let mut value = engine.force(value)?;
    for variable in variables {
        if !eta && engine.shape(&value) <= E::APPLY_2 {
            return Ok((value, false));
        }
        let argument = engine.copy(variable);
        value = engine.apply(value, [argument])?;
    }
    Ok((value, true))
}

/// The number `n` whose Church numeral `λf x. fⁿ x` is the normal form of `value`.
#[inline(never)]
pub fn numeral<E: Engine>(engine: &mut E, value: E::Value, eta: bool) -> Step<E, u64> {
    let (f, x) = (engine.variable([0; 2])?, engine.variable([0; 2])?);
    let (mut body, has_both) = under_two(engine, value, [&f, &x], eta)?;
    let mut number = 0;
    while !has_both || body != x {
        engine.poll()?;
        let shape = engine.shape(&body);
        if has_both && shape == E::APPLY_1 && engine.has_function(&body, &f) {
            let length;
            (body, length) = chain::take(engine, &f, body)?;
            number += length;
        } else if shape > E::APPLY_2 && eta {
            (body, _) = eta::normalise(engine, body)?;
        } else {
            let eta_may_help = shape > E::APPLY_2 || !has_both && body == f;
            let mismatch = if eta_may_help { Mismatch::NumeralWithoutEta } else { Mismatch::Numeral };
            return Err(engine.stop(RunError::Shape(mismatch)));
        }
    }
    [body, f, x].into_iter().for_each(|value| engine.drop(value));
    Ok(number)
}

/// Whether the normal form of `value` is `λa b. a` or `λa b. b`, if it is either.
pub fn selector<E: Engine>(engine: &mut E, value: E::Value, eta: bool) -> Step<E, Option<bool>> {
    let (a, b) = (engine.variable([0; 2])?, engine.variable([0; 2])?);
    let (mut body, has_both) = under_two(engine, value, [&a, &b], eta)?;
    if eta && engine.shape(&body) > E::APPLY_2 {
        (body, _) = eta::normalise(engine, body)?;
    }
    let is_first = (has_both && (body == a || body == b)).then(|| body == a);
    [body, a, b].into_iter().for_each(|value| engine.drop(value));
    Ok(is_first)
}

pub fn boolean<E: Engine>(engine: &mut E, value: E::Value, eta: bool) -> Step<E, bool> {
    selector(engine, value, eta)?.ok_or_else(|| engine.stop(RunError::Shape(Mismatch::Boolean)))
}

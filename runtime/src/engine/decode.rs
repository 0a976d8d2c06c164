//! Results that are read as numbers, truth values, pairs and lists.
//!
//! Up to η, a term is `λa b. M` exactly if it gives `M` when it is applied to `a` and `b`.

use super::arithmetic::Numbers;
use super::{Engine, Step, chain, equal, eta};
use crate::layout::Role;
use crate::{Mismatch, Place};

/// Is set in the second note of the variable for the binder of a pair, which the pair's parts must not use.
pub const PAIR_BINDER: u64 = 1 << 63;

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
pub fn numeral<E: Engine>(engine: &mut E, value: E::Value, eta: bool, place: &Place) -> Step<E, u64> {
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
            return Err(engine.stop(place.error(mismatch)));
        }
    }
    [body, f, x].into_iter().for_each(|value| engine.drop(value));
    Ok(number)
}

/// Whether the normal form of `value` is `λa b. a` or `λa b. b`, if it is either.
pub fn selector<E: Engine>(engine: &mut E, value: E::Value, eta: bool) -> Step<E, Option<bool>> {
    let value = engine.force(value)?;
    if let role @ (Role::First | Role::Second) = engine.role(engine.shape(&value)) {
        engine.drop(value);
        return Ok(Some(role == Role::First));
    }
    let (a, b) = (engine.variable([0; 2])?, engine.variable([0; 2])?);
    let (mut body, has_both) = under_two(engine, value, [&a, &b], eta)?;
    if eta && engine.shape(&body) > E::APPLY_2 {
        (body, _) = eta::normalise(engine, body)?;
    }
    let is_first = (has_both && (body == a || body == b)).then(|| body == a);
    [body, a, b].into_iter().for_each(|value| engine.drop(value));
    Ok(is_first)
}

pub fn boolean<E: Engine>(engine: &mut E, value: E::Value, eta: bool, place: &Place) -> Step<E, bool> {
    selector(engine, value, eta)?.ok_or_else(|| engine.stop(place.error(Mismatch::Boolean)))
}

/// What the start of a normal form is to a list.
pub enum Cell<V> {
    /// `λa b. b`
    Empty,
    /// `λk. k head tail`
    Pair([V; 2]),
    /// Neither. References have been lost, so the run must end.
    Other,
}

/// Evaluates `value` as far as it takes to tell.
pub fn cell<E: Numbers>(engine: &mut E, value: E::Value, eta: bool) -> Step<E, Cell<E::Value>> {
    let value = engine.force(value)?;
    match engine.role(engine.shape(&value)) {
        Role::Pair => return Ok(Cell::Pair(engine.open(value))),
        _ if !eta && engine.shape(&value) <= E::APPLY_2 => return Ok(Cell::Other),
        _ => {}
    }
    let k = engine.variable([0, PAIR_BINDER])?;
    let argument = engine.copy(&k);
    let (mut body, mut binders, mut count) = (engine.apply(value, [argument])?, engine.stack(), 0);
    while engine.shape(&body) > E::APPLY_2 && (eta || count == 0) {
        let variable = engine.variable([0, PAIR_BINDER])?;
        let argument = engine.copy(&variable);
        engine.push(&mut binders, variable, [count])?;
        (body, count) = (engine.apply(body, [argument])?, count + 1);
    }
    // But for the second binder of the empty list, each of those must be an η-redex.
    while let Some((variable, [index])) = engine.pop(&mut binders) {
        if index == 0 && body == variable {
            [body, variable, k].into_iter().for_each(|value| engine.drop(value));
            return Ok(Cell::Empty);
        }
        match last_argument(engine, body)? {
            Some([function, argument]) if eta => {
                if !equal::equal(engine, argument, variable, true)? {
                    return Ok(Cell::Other);
                }
                body = function;
            }
            _ => return Ok(Cell::Other),
        }
    }
    Ok(two_arguments(engine, body, k)?.map_or(Cell::Other, Cell::Pair))
}

/// The arguments of `application`, if it is `function` applied to two.
pub fn two_arguments<E: Engine>(
    engine: &mut E,
    application: E::Value,
    function: E::Value,
) -> Step<E, Option<[E::Value; 2]>> {
    let Some([rest, second]) = last_argument(engine, application)? else { return Ok(None) };
    let Some([rest, first]) = last_argument(engine, rest)? else { return Ok(None) };
    let arguments = (rest == function).then_some([first, second]);
    [rest, function].into_iter().for_each(|value| engine.drop(value));
    Ok(arguments)
}

/// An application without its last argument, and that argument.
pub fn last_argument<E: Engine>(engine: &mut E, application: E::Value) -> Step<E, Option<[E::Value; 2]>> {
    let shape = engine.shape(&application);
    if shape != E::APPLY_2 {
        return Ok((shape == E::APPLY_1).then(|| engine.open(application)));
    }
    let [function, first, last] = engine.open(application);
    Ok(Some([engine.application([function, first])?, last]))
}

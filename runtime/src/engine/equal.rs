//! `==`: walks two normal forms in step, as far as their first difference.

use super::arithmetic::{self, Numbers, is_number};
use super::{Engine, Step, chain};

/// Whether `left` and `right` have the same normal form, up to α, and with `eta` up to η.
#[inline(never)]
pub fn equal<E: Numbers>(engine: &mut E, left: E::Value, right: E::Value, eta: bool) -> Step<E, bool> {
    engine.in_registers(
        #[inline(always)]
        |engine| walk(engine, left, right, eta),
    )
}

#[inline(always)]
fn walk<E: Numbers>(engine: &mut E, mut left: E::Value, mut right: E::Value, eta: bool) -> Step<E, bool> {
    // The pairs of arguments that are still to be compared, as a list that can be dropped whole.
    let mut waiting = engine.anonymous();
    loop {
        engine.poll()?;
        (left, right) = (engine.force(left)?, engine.force(right)?);
        let shapes = (engine.shape(&left), engine.shape(&right));
        let [f, a, g, b] = if shapes == (E::APPLY_1, E::APPLY_1) {
            let ([f, a], [g, b]) = (engine.open(left), engine.open(right));
            if f == g && engine.shape(&f) <= E::FREE {
                (left, right) = chain::take_both(engine, &f, a, b)?;
                drop_both(engine, f);
                continue;
            }
            [f, a, g, b]
        } else if shapes == (E::APPLY_2, E::APPLY_2) {
            let ([f, a, c], [g, b, d]) = (engine.open(left), engine.open(right));
            waiting = engine.application([c, d, waiting])?;
            [f, a, g, b]
        } else if left == right && shapes.0 <= E::FREE {
            drop_both(engine, left);
            if engine.shape(&waiting) == E::FREE {
                return Ok(true);
            }
            [left, right, waiting] = engine.open(waiting);
            continue;
        } else {
            let (lower, higher) = (shapes.0.min(shapes.1), shapes.0.max(shapes.1));
            // Up to η a neutral term is an abstraction too.
            if lower > E::APPLY_2 || eta && higher > E::APPLY_2 {
                if is_number(engine, &left) || is_number(engine, &right) {
                    match engine.in_registers(|engine| arithmetic::equal(engine, [left, right]))? {
                        Ok(true) => {
                            (left, right) = (engine.anonymous(), engine.anonymous());
                            continue;
                        }
                        Ok(false) => {
                            engine.drop(waiting);
                            return Ok(false);
                        }
                        Err(both) => [left, right] = both,
                    }
                }
                let variable = engine.variable([0; 2])?;
                let same = engine.copy(&variable);
                (left, right) = (engine.apply(left, [same])?, engine.apply(right, [variable])?);
            } else if (lower, higher) == (E::APPLY_1, E::APPLY_2) {
                (left, right) = (one_at_a_time(engine, left)?, one_at_a_time(engine, right)?);
            } else {
                engine.drop(left);
                engine.drop(right);
                engine.drop(waiting);
                return Ok(false);
            }
            continue;
        };
        if f == g && engine.shape(&f) <= E::FREE {
            drop_both(engine, f);
            (left, right) = (a, b);
        } else {
            (left, right, waiting) = (f, g, engine.application([a, b, waiting])?);
        }
    }
}

/// Consumes `variable` and one more reference to it.
#[inline(always)]
fn drop_both<E: Engine>(engine: &mut E, variable: E::Value) {
    if engine.shape(&variable) == E::BOUND {
        engine.drop_others(&variable, 1);
        engine.drop_bound(variable);
    }
}

/// `f a b` as `(f a) b`.
#[inline(always)]
fn one_at_a_time<E: Engine>(engine: &mut E, value: E::Value) -> Step<E, E::Value> {
    if engine.shape(&value) != E::APPLY_2 {
        return Ok(value);
    }
    let [function, first, last] = engine.open(value);
    let function = engine.application([function, first])?;
    engine.application([function, last])
}

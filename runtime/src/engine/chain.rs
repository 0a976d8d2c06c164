//! Chains `f (f (… rest))` of one variable `f`, which are most of a large numeral and of much that is made from one.
//!
//! A *link* is one application of `f`. A numeral's thunk `fⁿ x` is `n` links, which are counted and never built.

use super::{Engine, Step};

/// The most links that are taken at once, so that limits are polled and no count can overflow.
pub const MOST: u64 = 1 << 14;

/// Evaluates `value` as far as it takes to see how many links it starts with, at least. With 0 it is no thunk.
#[inline(always)]
pub fn ahead<E: Engine>(engine: &mut E, f: &E::Value, mut value: E::Value) -> Step<E, (E::Value, u64)> {
    if engine.is_thunk(engine.shape(&value)) {
        if let links @ 1.. = engine.iterations(&value, f) {
            return Ok((value, links));
        }
        value = engine.apply(value, [])?;
    }
    let is_link = engine.shape(&value) == E::APPLY_1 && engine.has_function(&value, f);
    Ok((value, is_link.into()))
}

/// Takes `count` of the links that are [`ahead`] off `value`.
#[inline(always)]
fn pass<E: Engine>(engine: &mut E, f: &E::Value, value: E::Value, count: u64) -> E::Value {
    if engine.shape(&value) != E::APPLY_1 {
        return engine.skip(value, count);
    }
    let [_, rest] = engine.open(value);
    engine.drop_others(f, 1);
    rest
}

/// Takes up to [`MOST`] links off `value`. Gives the weak head normal form of the rest, and how many it took.
#[inline(never)]
pub fn take<E: Engine>(engine: &mut E, f: &E::Value, mut value: E::Value) -> Step<E, (E::Value, u64)> {
    engine.in_registers(
        #[inline(always)]
        |engine| {
            let mut left = MOST;
            while left > 0 {
                let links;
                (value, links) = ahead(engine, f, value)?;
                if links == 0 {
                    break;
                }
                value = pass(engine, f, value, links.min(left));
                left -= links.min(left);
            }
            Ok((engine.force(value)?, MOST - left))
        },
    )
}

/// Takes as many links off `left` as off `right`, and gives the rests.
#[inline(always)]
pub fn take_both<E: Engine>(
    engine: &mut E,
    f: &E::Value,
    mut left: E::Value,
    mut right: E::Value,
) -> Step<E, (E::Value, E::Value)> {
    loop {
        engine.poll()?;
        let (ours, theirs);
        // Evaluating one cannot share the other's thunk, which has no other owner.
        (left, ours) = ahead(engine, f, left)?;
        (right, theirs) = ahead(engine, f, right)?;
        let links = ours.min(theirs);
        if links == 0 {
            return Ok((left, right));
        }
        (left, right) = (pass(engine, f, left, links), pass(engine, f, right, links));
    }
}

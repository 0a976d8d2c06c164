//! Operands that are closures, but no terms, and may still be numerals.
//!
//! In its field such a closure is replaced by a *probe*: the thunk `state⁰ closure`. To everybody else that is the
//! closure, and a search keeps in `state` what it has found. The state is one of these:
//!
//! - the numeral that the closure has turned out to be;
//! - for a number `n` that is applied to `m`, the fields `m`, `n` and a bound, as in the term of a power;
//! - for any other closure, what is left of it after it was applied to two variables, and those variables.

use super::numeral::{Amount, Known};
use super::term::{self, Next};
use super::{Binders, Kind, Numbers};
use crate::engine::Step;

/// The fields of a probe.
pub const STATE: usize = 0;
pub const CLOSURE: usize = 1;

/// The fields of the third kind of state. The notes of `f` are how often it has been applied, and how many binders
/// have been entered. The first note of `x` is its name.
pub const REST: usize = 0;
const F: usize = 1;
const X: usize = 2;

/// How deep probes nest. What a probe evaluates may be evaluated again as written, so the depth is an exponent.
const MAX_PROBES: u32 = 2;

/// What a step for a probe comes to.
pub enum Need<V> {
    Next(Next<V>),
    /// The rest in this state is to be evaluated, or applied to this variable.
    Rest(V, Option<V>),
}

#[inline(always)]
pub fn is_probe<E: Numbers>(engine: &E, value: &E::Value) -> bool {
    engine.is_iteration(engine.shape(value)) && engine.number(value) == 0
}

fn is_power<E: Numbers>(engine: &E, state: &E::Value) -> bool {
    engine.shape(&engine.field(state, F)) != E::BOUND
}

/// The probe that takes the place of `closure`.
#[inline(never)]
pub fn new<E: Numbers>(engine: &mut E, closure: E::Value) -> Step<E, E::Value> {
    let shape = engine.shape(&closure);
    let copy = |engine: &mut E, index| engine.copy(&engine.field(&closure, index));
    let (base, exponent) = match engine.class(shape).kind {
        Kind::AppliedWord => (0, engine.word(Binders::USUAL, engine.number(&closure))?),
        Kind::AppliedLarge => {
            let chunks = copy(engine, 0);
            (1, engine.large(Binders::USUAL, chunks)?)
        }
        Kind::AppliedTerm => {
            let fields = [0, 1, 2].map(|index| copy(engine, index));
            (3, engine.term_before(shape, fields)?)
        }
        _ => return counting(engine, &closure).and_then(|state| engine.iteration([state, closure], 0)),
    };
    let fields = [copy(engine, base), exponent, engine.anonymous()];
    engine.application(fields).and_then(|state| engine.iteration([state, closure], 0))
}

/// The third kind of state, at its start.
pub fn counting<E: Numbers>(engine: &mut E, closure: &E::Value) -> Step<E, E::Value> {
    let fields = [engine.copy(closure), engine.variable([0; 2])?, engine.variable([0; 2])?];
    engine.application(fields)
}

/// What the third kind of state says.
#[inline(always)]
pub fn counted<E: Numbers>(engine: &E, state: &E::Value) -> Option<Known<E::Value>> {
    (!is_power(engine, state)).then(|| {
        let [rest, f, x] = [REST, F, X].map(|index| engine.field(state, index));
        let second = if rest == x { engine.note(&x, 0) as u8 } else { Binders::NONE };
        Known { is_exact: rest == x, amount: Amount::Word(engine.note(&f, 0)), second }
    })
}

/// A step for a probe that is not yet known to be a numeral.
#[inline(never)]
pub fn step<E: Numbers>(engine: &mut E, probe: E::Value, demand: u64) -> Step<E, Need<E::Value>> {
    let state = engine.field(&probe, STATE);
    if is_power(engine, &state) {
        term::power(engine, probe, state, demand).map(Need::Next)
    } else {
        count(engine, state, demand)
    }
}

/// Counts the applications that have been evaluated, until there are `demand` of them.
fn count<E: Numbers>(engine: &mut E, state: E::Value, demand: u64) -> Step<E, Need<E::Value>> {
    let may_evaluate = engine.probes() < MAX_PROBES;
    let [f, x] = [F, X].map(|index| engine.field(&state, index));
    loop {
        let (rest, [count, entered]) = (engine.field(&state, REST), [0, 1].map(|index| engine.note(&f, index)));
        let shape = engine.shape(&rest);
        if rest == x || count >= demand {
            return Ok(Need::Next(Next::Met));
        }
        let links = engine.iterations(&rest, &f);
        let (rest, links) = match links {
            // A word that is nearly full could not say that it is at least what is demanded.
            _ if links >= u64::MAX - 2 - count => return Ok(Need::Next(Next::Impossible)),
            1.. => (engine.skip(rest, links), links),
            _ if may_evaluate && engine.is_thunk(shape) => return Ok(Need::Rest(state, None)),
            // `λf. f` does to two arguments what 1 does.
            _ if may_evaluate && entered < 2 && (shape > E::APPLY_2 || rest == f) => {
                engine.set_notes(&f, [0, entered + 1]);
                engine.set_notes(&x, [engine.class(shape).binders.first().into(), 0]);
                return Ok(Need::Rest(state, Some(engine.copy(if entered == 0 { &f } else { &x }))));
            }
            _ if entered == 2 && shape == E::APPLY_1 && engine.has_function(&rest, &f) => {
                let [function, argument] = engine.open(rest);
                engine.drop(function);
                (argument, 1)
            }
            _ => return Ok(Need::Next(Next::Impossible)),
        };
        engine.set_field(&state, REST, rest);
        engine.set_notes(&f, [count + links, entered]);
        engine.poll()?;
    }
}

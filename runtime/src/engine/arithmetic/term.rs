//! One step of a search for a term: its rule is applied to what is known, and the result is written back.
//!
//! A rule is tried on words first. Only if an operand is large or a word overflows is the allocator needed.

use num_bigint::BigUint;

use super::natural::Natural;
use super::numeral::{self, Known, LEAST, look};
use super::rules::{self, Operand, Ruling};
use super::{Binders, Class, Kind, Numbers, Test, probe};
use crate::engine::Step;

/// The demand for all of a number.
pub const ALL: u64 = u64::MAX;
/// Stands for any demand that does not fit a word. It is met by knowing more than before, and then made again.
const MORE: u64 = u64::MAX - 1;

/// What a step comes to.
pub enum Next<V> {
    /// This much must be known of this field of this object.
    Field(V, usize, u64),
    Again,
    Met,
    Answer(bool),
    Impossible,
}

/// A ruling whose number is in the engine's heap.
enum Stored<V> {
    Need(usize, u64),
    Exactly(V),
    AtLeast(V),
    Impossible,
}

#[inline(always)]
fn demand_word(demand: Option<impl Natural>) -> u64 {
    demand.map_or(ALL, |demand| demand.word().map_or(MORE, |word| word.min(MORE)))
}

/// The binders of the numeral for a term with the binders `own` and the first operand `m`, if they are known.
#[inline(always)]
pub fn binders<V>(own: Binders, m: &Known<V>) -> Option<Binders> {
    let second = if own.second() == Binders::NONE { m.second } else { own.second() };
    (own.first().max(second) != Binders::NONE).then(|| Binders::new(own.first(), second))
}

#[inline(always)]
fn operands<E: Numbers>(engine: &E, object: &E::Value) -> [Known<E::Value>; 2] {
    [look(engine, &engine.field(object, 0)), look(engine, &engine.field(object, 1))]
}

#[inline(always)]
pub fn replace<E: Numbers>(engine: &mut E, object: &E::Value, index: usize, value: E::Value) {
    let old = engine.field(object, index);
    engine.set_field(object, index, value);
    engine.drop(old);
}

/// A step for `test` of the first fields of `object`.
#[inline(never)]
pub fn test<E: Numbers>(engine: &mut E, test: Test, object: E::Value) -> Step<E, Next<E::Value>> {
    fn next<Error>(ruling: Result<Ruling<impl Natural>, Error>) -> Option<Result<bool, (usize, u64)>> {
        match ruling.ok()? {
            Ruling::Need(index, demand) => Some(Err((index, demand_word(demand)))),
            Ruling::Is(answer) => Some(Ok(answer)),
            _ => None,
        }
    }
    let [m, n] = operands(engine, &object);
    let on_words = m.word().zip(n.word()).and_then(|both| next(rules::test(test, both.into())));
    let on_large = |engine: &mut E| loaded(engine, [&m, &n]).map(|both| next(rules::test(test, both)));
    let outcome = if on_words.is_some() { on_words } else { engine.uninterrupted(on_large)? };
    Ok(match outcome {
        Some(Ok(answer)) => Next::Answer(answer),
        Some(Err((index, demand))) => Next::Field(object, index, demand),
        None => Next::Impossible,
    })
}

/// Both operands as numbers of any size, unless the run must end.
fn loaded<E: Numbers>(engine: &mut E, operands: [&Known<E::Value>; 2]) -> Step<E, [Operand<BigUint>; 2]> {
    let operands = operands.map(|operand| operand.large(engine));
    let checked = engine.check_limits(operands[0].least.bits().max(operands[1].least.bits()) / 8);
    // To stop may be to leave for good, so the numbers are freed first.
    checked.map(|()| operands).map_err(|error| engine.stop(error))
}

/// Applies the rule of `class` to the fields of `object`.
#[inline(always)]
fn rule<E: Numbers>(engine: &mut E, class: Class, object: &E::Value, demand: u64) -> Step<E, Stored<E::Value>> {
    let [m, n] = operands(engine, object);
    if let Some(both) = m.word().zip(n.word()).filter(|_| demand != MORE)
        && let Ok(ruling) = rules::term(class.kind, both.into(), Some(demand).filter(|&it| it != ALL), &mut |_| Ok(()))
    {
        return stored(engine, binders(class.binders, &m), ruling);
    }
    large_rule(engine, class, object, demand)
}

#[inline(never)]
fn large_rule<E: Numbers>(engine: &mut E, class: Class, object: &E::Value, demand: u64) -> Step<E, Stored<E::Value>> {
    engine.uninterrupted(|engine| {
        let [m, n] = operands(engine, object);
        let operands = loaded(engine, [&m, &n])?;
        let demand = match demand {
            ALL => None,
            MORE => Some((numeral::bound(engine, object).large(engine).least + 1_u8).max(MORE.into())),
            _ => Some(BigUint::from(demand)),
        };
        let ruling = rules::term(class.kind, operands, demand, &mut |bytes| engine.check_limits(bytes));
        let ruling = ruling.map_err(|error| engine.stop(error))?;
        stored(engine, binders(class.binders, &m), ruling)
    })
}

#[inline(always)]
fn stored<E: Numbers>(
    engine: &mut E,
    binders: Option<Binders>,
    ruling: Ruling<impl Natural>,
) -> Step<E, Stored<E::Value>> {
    Ok(match (ruling, binders) {
        (Ruling::Need(index, demand), _) => Stored::Need(index, demand_word(demand)),
        (Ruling::Exactly(number), Some(binders)) => Stored::Exactly(numeral::store(engine, binders, number)?),
        (Ruling::AtLeast(number), _) => Stored::AtLeast(numeral::store(engine, Binders::USUAL, number)?),
        _ => Stored::Impossible,
    })
}

#[inline(always)]
fn become_numeral<E: Numbers>(engine: &mut E, term: &E::Value, numeral: E::Value) -> Next<E::Value> {
    let (m, n, least) = (engine.field(term, 0), engine.field(term, 1), engine.field(term, LEAST));
    engine.overwrite(term, numeral);
    engine.drop(m);
    engine.drop(n);
    engine.drop(least);
    Next::Met
}

/// A step for any term.
#[inline(never)]
pub fn step<E: Numbers>(engine: &mut E, term: E::Value, demand: u64) -> Step<E, Next<E::Value>> {
    let class = engine.class(engine.shape(&term));
    Ok(match rule(engine, class, &term, demand)? {
        Stored::Need(1, _) if class.kind == Kind::Sum && demand != ALL && absorb(engine, &term)? => Next::Again,
        Stored::Need(index, demand) => Next::Field(term, index, demand),
        Stored::Exactly(numeral) => become_numeral(engine, &term, numeral),
        Stored::AtLeast(numeral) => {
            replace(engine, &term, LEAST, numeral);
            Next::Met
        }
        Stored::Impossible => Next::Impossible,
    })
}

#[inline(always)]
fn word<E: Numbers>(engine: &E, value: &E::Value) -> Option<u64> {
    (engine.class(engine.shape(value)).kind == Kind::Word).then(|| engine.number(value))
}

/// Turns `a + (b + rest)` into `(a + b) + rest` where those are words, and says whether it has. So a number that is
/// produced lazily is one integer and a suspended rest, however much of it has been seen.
#[inline(always)]
fn absorb<E: Numbers>(engine: &mut E, sum: &E::Value) -> Step<E, bool> {
    let (left, inner) = (engine.field(sum, 0), engine.field(sum, 1));
    if engine.class(engine.shape(&inner)).kind != Kind::Sum {
        return Ok(false);
    }
    let both = word(engine, &engine.settled(&left)).zip(word(engine, &engine.settled(&engine.field(&inner, 0))));
    let Some(total) = both.and_then(|(a, b)| a.checked_add(b)) else { return Ok(false) };
    let (total, rest) = (engine.word(Binders::USUAL, total)?, engine.copy(&engine.field(&inner, 1)));
    replace(engine, sum, 0, total);
    replace(engine, sum, 1, rest);
    Ok(true)
}

/// [`step`] for all of a sum, which is most of the work of a recursion that is not in tail position.
#[inline(always)]
pub fn whole_sum<E: Numbers>(engine: &mut E, sum: E::Value) -> Step<E, Next<E::Value>> {
    let (left, right) = (engine.field(&sum, 0), engine.field(&sum, 1));
    let is_open = |engine: &E, value: &E::Value| {
        let shape = engine.shape(value);
        engine.class(shape).kind.is_term() || engine.is_thunk(shape) && !engine.is_iteration(shape)
    };
    let Some(m) = word(engine, &left) else {
        return if is_open(engine, &left) { Ok(Next::Field(sum, 0, ALL)) } else { step(engine, sum, ALL) };
    };
    if let Some(total) = word(engine, &right).and_then(|n| n.checked_add(m)) {
        let numeral = engine.word(engine.class(engine.shape(&sum)).binders, total)?;
        return Ok(become_numeral(engine, &sum, numeral));
    }
    // A sum that nobody else has need not learn its own value, so a long chain of them takes no stack.
    if engine.class(engine.shape(&right)).kind == Kind::Sum && !engine.is_shared(&right) {
        if is_open(engine, &engine.field(&right, 0)) {
            return Ok(Next::Field(right, 0, ALL));
        } else if absorb(engine, &sum)? {
            return Ok(Next::Again);
        }
    }
    if is_open(engine, &right) { Ok(Next::Field(sum, 1, ALL)) } else { step(engine, sum, ALL) }
}

/// A step for the probe of `n m`. That has the second binders of the two, unless `n` is 0.
pub fn power<E: Numbers>(engine: &mut E, probe: E::Value, state: E::Value, demand: u64) -> Step<E, Next<E::Value>> {
    let closure = engine.field(&probe, probe::CLOSURE);
    if look(engine, &engine.field(&state, 1)).word().is_some_and(|n| n.is_exact && n.least == 0) {
        let state = probe::counting(engine, &closure)?;
        replace(engine, &probe, probe::STATE, state);
        return Ok(Next::Again);
    }
    let class = Class::new(Kind::Power, engine.class(engine.shape(&closure)).binders);
    let (object, index, numeral) = match rule(engine, class, &state, demand)? {
        Stored::Need(index, demand) => return Ok(Next::Field(state, index, demand)),
        Stored::Exactly(numeral) => (probe, probe::STATE, numeral),
        Stored::AtLeast(numeral) => (state, LEAST, numeral),
        Stored::Impossible => return Ok(Next::Impossible),
    };
    replace(engine, &object, index, numeral);
    Ok(Next::Met)
}

/// Ends the run if `term` is a power that was too large to compute, and as written would nest more calls than there
/// are bytes.
pub fn check_depth<E: Numbers>(engine: &mut E, term: &E::Value) -> Step<E> {
    if engine.class(engine.shape(term)).kind != Kind::Power {
        return Ok(());
    }
    let [m, n] = operands(engine, term);
    let depth = if m.is_exact && n.is_exact { n.word().map_or(u64::MAX, |n| n.least) } else { 0 };
    engine.check_limits(depth).map_err(|error| engine.stop(error))
}

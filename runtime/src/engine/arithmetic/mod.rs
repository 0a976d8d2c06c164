//! Church arithmetic on integers, for any engine. `docs/numerals.md` has the design.
//!
//! A *term* here is a closure that the compiler has marked as a sum, a product or the like. Its three fields are two
//! operands and the least that it is known to be. It is the closure as written, so whoever applies it gets what β
//! gives. A [`Search`] finds out more about it: it evaluates the operands as far as β would, and no further, and once
//! the number is known it overwrites the term with a numeral.

mod class;
mod natural;
mod numeral;
mod probe;
mod rules;
mod search;
mod term;

pub use class::{Binders, Class, Kind, Test};
pub use numeral::{first_iterations, from_digits};
pub use search::{Progress, Search};

use self::numeral::look;
use self::rules::Ruling;
use super::{Engine, Step};
use crate::RunError;

/// How many words of a large number one object holds.
pub const CHUNK: usize = 14;

/// How far a number is evaluated before it is printed as a term, in the hope that it turns out small.
const LOOKAHEAD: u64 = 1 << 16;

/// What arithmetic needs of an engine. A value that is called a *view* is no reference, and is not consumed.
pub trait Numbers: Engine {
    /// The class of any shape.
    fn class(&self, shape: u32) -> Class;
    /// A view of one of the first four fields of an object.
    fn field(&self, object: &Self::Value, index: usize) -> Self::Value;
    /// Writes one of the first three fields, and does nothing about what was there.
    fn set_field(&mut self, object: &Self::Value, index: usize, value: Self::Value);
    /// A view of the value of a thunk that has been evaluated, or else of the object itself.
    fn settled(&self, object: &Self::Value) -> Self::Value;
    /// Whether there is more than one reference to the object.
    fn is_shared(&self, object: &Self::Value) -> bool;
    /// Consumes a numeral that nobody else has, and puts it in the place of a term whose fields have moved out.
    fn overwrite(&mut self, term: &Self::Value, numeral: Self::Value);

    /// A numeral of [`Kind::Word`].
    fn word(&mut self, binders: Binders, number: u64) -> Step<Self, Self::Value>;
    /// The number in such a numeral, whatever it has been applied to.
    fn number(&self, numeral: &Self::Value) -> u64;
    /// The thunk `fⁿ x`.
    fn iteration(&mut self, f_and_x: [Self::Value; 2], number: u64) -> Step<Self, Self::Value>;
    /// Whether this is the shape of such a thunk.
    fn is_iteration(&self, shape: u32) -> bool;
    /// A numeral of [`Kind::Large`]. Applied to `f` and `x`, it is the value of [`first_iterations`].
    fn large(&mut self, binders: Binders, chunks: Self::Value) -> Step<Self, Self::Value>;
    /// A list of chunks, whose first field is `rest`.
    fn chunk(&mut self, words: [u64; CHUNK], rest: Self::Value) -> Step<Self, Self::Value>;
    /// The words at the head of such a list.
    fn words(&self, chunk: &Self::Value) -> [u64; CHUNK];
    /// The term with these fields that an object of [`Kind::AppliedTerm`] with this shape comes from.
    fn term_before(&mut self, shape: u32, fields: [Self::Value; 3]) -> Step<Self, Self::Value>;

    /// How many closures are being tried as numerals, one inside the other.
    fn probes(&self) -> u32;
    /// Sets that number.
    fn set_probes(&mut self, probes: u32);
    /// Why the run must end, if its time is up or its limit is below this many bytes.
    fn check_limits(&mut self, bytes: u64) -> Result<(), RunError>;
    /// Runs `work`, which uses the system's allocator and evaluates nothing.
    fn uninterrupted<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R;
}

/// The word that a term of `class` is, if its operands are words already.
#[inline(always)]
pub fn known_term<E: Numbers>(engine: &E, class: Class, [m, n]: [&E::Value; 2]) -> Option<(Binders, u64)> {
    let (m, n) = (look(engine, m), look(engine, n));
    let operands = [m.word().filter(|it| it.is_exact)?, n.word().filter(|it| it.is_exact)?];
    let Ok(Ruling::Exactly(number)) = rules::term(class.kind, operands, None, &mut |_| Ok(())) else { return None };
    Some((term::binders(class.binders, &m)?, number))
}

/// What a [`Search`] for `test` would come to, if that takes no step.
#[inline(always)]
pub fn known_answer<E: Numbers>(engine: &E, test: Test, [m, n]: [&E::Value; 2]) -> Option<Option<bool>> {
    if !test.is_binary() && is_opaque(engine, m) {
        return Some(None);
    }
    let n = if test.is_binary() { look(engine, n).word()? } else { rules::Operand { is_exact: true, least: 0 } };
    if let Ok(Ruling::Is(answer)) = rules::test(test, [look(engine, m).word()?, n]) { Some(Some(answer)) } else { None }
}

/// Whether `object` is evaluated, and only a probe could tell that it is a number. What stands where one number is
/// tested or composed is often none, and as written costs no more.
#[inline(always)]
fn is_opaque<E: Numbers>(engine: &E, object: &E::Value) -> bool {
    let shape = engine.shape(&engine.settled(object));
    !engine.is_thunk(shape) && engine.class(shape).kind == Kind::Other
}

/// Runs `search` on the stack of the caller. Gives its answer, unless an operand is no numeral, and the operands.
#[inline(never)]
pub fn finish<E: Numbers>(engine: &mut E, mut search: Search<E>) -> Step<E, (Option<bool>, [E::Value; 2])> {
    engine.in_registers(
        #[inline(always)]
        |engine| loop {
            let value = match search.advance(engine)? {
                Progress::Evaluate(thunk) => engine.apply(thunk, [])?,
                Progress::Apply(closure, variable) => engine.apply(closure, [variable])?,
                Progress::Done(answer, operands) => return Ok((answer, operands)),
            };
            search.supply(engine, value);
        },
    )
}

/// Whether a search knows more of a value than that it is a closure.
#[inline(always)]
pub(super) fn is_number<E: Numbers>(engine: &E, value: &E::Value) -> bool {
    engine.class(engine.shape(value)).kind as u8 > Kind::Zero as u8
}

/// Whether a number that has been found has two binders. `λf. f` counts as 1 in an operation, and is no numeral.
fn is_numeral<E: Numbers>(engine: &E, value: &E::Value) -> bool {
    look(engine, value).second != Binders::NONE
}

/// Whether two closures are equal if they are numbers, or else the two back.
#[cold]
#[inline(never)]
pub(super) fn equal<E: Numbers>(engine: &mut E, operands: [E::Value; 2]) -> Step<E, Result<bool, [E::Value; 2]>> {
    if operands.iter().any(|it| engine.class(engine.shape(it)) == Class::default()) {
        return Ok(Err(operands));
    }
    let search = Search::test(engine, Test::Equal, operands)?;
    let (answer, operands) = finish(engine, search)?;
    let answer = answer.filter(|&is_equal| !is_equal || operands.iter().all(|it| is_numeral(engine, it)));
    let Some(answer) = answer else { return Ok(Err(operands)) };
    operands.into_iter().for_each(|operand| engine.drop(operand));
    Ok(Ok(answer))
}

/// Writes `value` in decimal if it is a number that arithmetic can find, and else gives it back.
pub(super) fn print<E: Numbers>(
    engine: &mut E,
    value: E::Value,
    write: impl FnOnce(&mut E, &[u8]) -> Step<E>,
) -> Step<E, Option<E::Value>> {
    let value = engine.force(value)?;
    if !is_number(engine, &value) {
        return Ok(Some(value));
    }
    let operands = [value, engine.anonymous()];
    let search = Search::test(engine, Test::WhollyZero, operands)?;
    let (answer, [value, _]) = finish(engine, search)?;
    if answer.is_none() || !is_numeral(engine, &value) {
        return Ok(Some(value));
    }
    engine.uninterrupted(|engine| {
        let digits = natural::decimal(look(engine, &value).large(engine).least, &mut |it| engine.check_limits(it));
        let digits = digits.map_err(|error| engine.stop(error))?;
        write(engine, &digits)
    })?;
    engine.drop(value);
    Ok(None)
}

/// `value`, as a numeral if it is a term for a small one. As written it may take as long as its operands are large.
pub(super) fn simplified<E: Numbers>(engine: &mut E, value: E::Value) -> Step<E, E::Value> {
    let value = engine.force(value)?;
    if !engine.class(engine.shape(&value)).kind.is_searched_first() {
        return Ok(value);
    }
    let limit = engine.word(Binders::USUAL, LOOKAHEAD)?;
    let search = Search::test(engine, Test::AtMost, [value, limit])?;
    let (_, [value, limit]) = finish(engine, search)?;
    engine.drop(limit);
    Ok(value)
}

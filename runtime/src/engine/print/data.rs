//! Data of a given shape: `[(1, true), (2, false)]`.
//!
//! Each finished part goes out as a stream does, so a slow or endless list shows as it grows. An opening bracket or
//! a comma waits for the part after it.

use super::{Query, nat, term, truth};
use crate::data::{Kind, Part};
use crate::engine::arithmetic::Numbers;
use crate::engine::decode::{self, Cell};
use crate::engine::output::Output;
use crate::engine::{Step, Tables};
use crate::{DataShape, Mismatch, Place, RunOptions, escaped};

#[inline(never)]
pub fn print<E: Numbers>(
    engine: &mut E,
    out: &mut Output,
    mut query: Query<impl Tables>,
    options: &RunOptions,
    shape: DataShape,
    value: E::Value,
) -> Step<E> {
    // Each value waits with the position of its shape, and with how many parts of that have been printed.
    let (mut waiting, mut place, eta) = (engine.stack(), Place::default(), options.eta);
    engine.push(&mut waiting, value, [0, 0])?;
    while let Some((value, [position, done])) = engine.pop(&mut waiting) {
        engine.poll()?;
        out.reserve(engine)?;
        if done > 0 {
            place.leave();
        }
        let (kind, first) = shape.at(position as usize);
        let mut inside = None;
        match (kind, done) {
            (Kind::Nat, _) => nat(engine, out, value, eta, &place)?,
            (Kind::Bool, _) => truth(out, decode::boolean(engine, value, eta, &place)?),
            (Kind::Term, _) => term::print(engine, out, &mut query, options, value, &place)?,
            (Kind::String, _) => string(engine, out, value, options, place)?,
            (Kind::List, _) => match uncons(engine, value, eta, place, done, Mismatch::AnyList)? {
                Some(parts) => inside = Some((b'[', Part::Element, first, parts)),
                None if done == 0 => out.put(*b"[]"),
                None => out.put(*b"]"),
            },
            (Kind::Pair, 0) => match decode::cell(engine, value, eta)? {
                Cell::Pair(parts) => inside = Some((b'(', Part::First, first, parts)),
                _ => return Err(engine.stop(place.error(Mismatch::Pair))),
            },
            (Kind::Pair, 1) => inside = Some((b'(', Part::Second, shape.second(first), [value, engine.anonymous()])),
            (Kind::Pair, _) => out.put(*b")"),
        }
        let Some((bracket, part, inner, [next, rest])) = inside else {
            out.emit(engine)?;
            continue;
        };
        if done == 0 {
            out.put([bracket]);
        } else {
            out.put(*b", ");
        }
        place.enter(part, done + 1);
        engine.push(&mut waiting, rest, [position, done + 1])?;
        engine.push(&mut waiting, next, [inner as u64, 0])?;
    }
    Ok(())
}

/// The head and tail of `rest`, which follows `done` elements of the list at `place`, unless it is empty.
fn uncons<E: Numbers>(
    engine: &mut E,
    rest: E::Value,
    eta: bool,
    mut place: Place,
    done: u64,
    mismatch: Mismatch,
) -> Step<E, Option<[E::Value; 2]>> {
    match decode::cell(engine, rest, eta)? {
        Cell::Empty => Ok(None),
        Cell::Pair(parts) => Ok(Some(parts)),
        Cell::Other => {
            if done > 0 {
                place.enter(Part::After, done);
            }
            Err(engine.stop(place.error(mismatch)))
        }
    }
}

/// A string that is the whole result is its bytes. Inside a list or a pair it is a literal.
fn string<E: Numbers>(
    engine: &mut E,
    out: &mut Output,
    mut rest: E::Value,
    &RunOptions { eta, ascii, .. }: &RunOptions,
    mut place: Place,
) -> Step<E> {
    let quote: &[u8] = if place.is_whole() { b"" } else { b"\"" };
    out.put_all(engine, quote)?;
    // The start of a character, which is escaped unless all of it comes.
    let (mut pending, mut len, mut done) = ([0; 4], 0, 0);
    while let Some([head, tail]) = uncons(engine, rest, eta, place, done, Mismatch::String)? {
        (rest, done) = (tail, done + 1);
        let Some(byte) = byte(engine, head, eta)? else {
            place.enter(Part::Element, done);
            return Err(engine.stop(place.error(Mismatch::Byte)));
        };
        out.emit(engine)?;
        if quote.is_empty() {
            engine.emit(byte)?;
            continue;
        }
        if byte & 0xc0 != 0x80 || len == pending.len() {
            escaped(&pending[..core::mem::take(&mut len)], ascii).try_for_each(|byte| engine.emit(byte))?;
        }
        (pending[len], len) = (byte, len + 1);
        if str::from_utf8(&pending[..len]).is_ok() {
            escaped(&pending[..core::mem::take(&mut len)], ascii).try_for_each(|byte| engine.emit(byte))?;
        }
    }
    escaped(&pending[..len], ascii).try_for_each(|byte| engine.emit(byte))?;
    out.put_all(engine, quote)
}

/// The byte that `bits` is, if it is a list of eight.
fn byte<E: Numbers>(engine: &mut E, mut bits: E::Value, eta: bool) -> Step<E, Option<u8>> {
    let mut byte = 0;
    for _ in 0..8 {
        let Cell::Pair([head, tail]) = decode::cell(engine, bits, eta)? else { return Ok(None) };
        let Some(is_zero) = decode::selector(engine, head, eta)? else { return Ok(None) };
        (byte, bits) = (byte << 1 | u8::from(!is_zero), tail);
    }
    Ok(matches!(decode::cell(engine, bits, eta)?, Cell::Empty).then_some(byte))
}

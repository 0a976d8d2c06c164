//! Streams: the input as a lazy list, and a lazy list as the output.

use super::{Engine, Step, decode};
use crate::layout::Role;
use crate::{Io, Mismatch, RunError};

/// The input from `byte` on, or the empty list at its end.
#[inline]
pub fn input_list<E: Engine>(engine: &mut E, io: Option<Io>, byte: Option<u8>) -> Step<E, E::Value> {
    let nil = engine.selector(false);
    let Some(byte) = byte else { return Ok(nil) };
    let bit = |engine: &E, place: u8| engine.selector(byte >> place & 1 == 0);
    let head = match io {
        Some(Io::Bits) => bit(engine, 0),
        _ => (0..8).try_fold(nil, |lower, place| engine.pair(bit(engine, place), lower))?,
    };
    let tail = engine.unread()?;
    engine.pair(head, tail)
}

/// Applies `program` to the input, and writes the list that it gives.
#[inline(never)]
pub fn transform<E: Engine>(engine: &mut E, io: Io, eta: bool, program: E::Value) -> Step<E> {
    let input = engine.unread()?;
    let mut list = engine.apply(program, [input])?;
    let mut writer = Writer { engine, io, eta };
    while let Some([head, tail]) = writer.uncons(list, Mismatch::List(io))? {
        let byte = match io {
            Io::Bits => b'0' + writer.bit(head)?,
            Io::Bytes => writer.byte(head)?,
        };
        writer.engine.emit(byte)?;
        list = tail;
    }
    engine.write(&[])
}

struct Writer<'a, E> {
    engine: &'a mut E,
    io: Io,
    eta: bool,
}

impl<E: Engine> Writer<'_, E> {
    fn wrong<T>(&mut self, mismatch: Mismatch) -> Step<E, T> {
        Err(self.engine.stop(RunError::Shape(mismatch)))
    }

    /// The head and tail of a list, unless it is empty.
    fn uncons(&mut self, list: E::Value, mismatch: Mismatch) -> Step<E, Option<[E::Value; 2]>> {
        let engine = &mut *self.engine;
        let list = engine.force(list)?;
        match engine.role(engine.shape(&list)) {
            Role::Pair => return Ok(Some(engine.open(list))),
            Role::Second => {
                engine.drop(list);
                return Ok(None);
            }
            _ => {}
        }
        // On these two variables the empty list gives `end`, and a cell gives `k head tail end`.
        let (k, end) = (engine.variable([0; 2])?, engine.variable([0; 2])?);
        let arguments = [engine.copy(&k), engine.copy(&end)];
        let rest = engine.apply(list, arguments)?;
        if rest == end {
            [rest, k, end].into_iter().for_each(|value| engine.drop(value));
            return Ok(None);
        }
        let Some([rest, extra]) = decode::last_argument(engine, rest)? else { return self.wrong(mismatch) };
        [extra, end].into_iter().for_each(|value| engine.drop(value));
        decode::two_arguments(engine, rest, k)?.map_or_else(|| self.wrong(mismatch), |cell| Ok(Some(cell)))
    }

    fn bit(&mut self, value: E::Value) -> Step<E, u8> {
        let is_first = decode::selector(self.engine, value, self.eta)?;
        is_first.map_or_else(|| self.wrong(Mismatch::Elements(self.io)), |is_first| Ok(u8::from(!is_first)))
    }

    fn byte(&mut self, mut bits: E::Value) -> Step<E, u8> {
        let (mismatch, mut byte) = (Mismatch::Elements(self.io), 0);
        for _ in 0..8 {
            let Some([head, tail]) = self.uncons(bits, mismatch)? else { return self.wrong(mismatch) };
            (byte, bits) = (byte << 1 | self.bit(head)?, tail);
        }
        if self.uncons(bits, mismatch)?.is_some() { self.wrong(mismatch) } else { Ok(byte) }
    }
}

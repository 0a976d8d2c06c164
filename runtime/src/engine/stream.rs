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
        let (mut rest, mut cell) = (engine.apply(list, arguments)?, None);
        if rest != end {
            let (extra, tail, head);
            [rest, extra] = self.last_argument(rest, mismatch)?;
            [rest, tail] = self.last_argument(rest, mismatch)?;
            [rest, head] = self.last_argument(rest, mismatch)?;
            self.engine.drop(extra);
            cell = if rest == k { Some([head, tail]) } else { self.wrong(mismatch)? };
        }
        [rest, k, end].into_iter().for_each(|value| self.engine.drop(value));
        Ok(cell)
    }

    /// An application without its last argument, and that argument.
    fn last_argument(&mut self, application: E::Value, mismatch: Mismatch) -> Step<E, [E::Value; 2]> {
        let shape = self.engine.shape(&application);
        if shape == E::APPLY_1 {
            Ok(self.engine.open(application))
        } else if shape == E::APPLY_2 {
            let [function, first, last] = self.engine.open(application);
            Ok([self.engine.application([function, first])?, last])
        } else {
            self.wrong(mismatch)
        }
    }

    fn bit(&mut self, value: E::Value) -> Step<E, u8> {
        let engine = &mut *self.engine;
        let value = engine.force(value)?;
        let is_first = match engine.role(engine.shape(&value)) {
            role @ (Role::First | Role::Second) => {
                engine.drop(value);
                Some(role == Role::First)
            }
            _ => decode::selector(engine, value, self.eta)?,
        };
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

//! Terms with names: `λf x. f (f x)`.
//!
//! A binder is printed before its body is known, so it avoids every name that could occur there: those of the
//! enclosing binders and of the query's free variables. If its own is among them it gets its stem and a number,
//! chosen so as to be no name of the program.

use super::{Query, lambda};
use crate::engine::decode::PAIR_BINDER;
use crate::engine::output::{Output, write_digits};
use crate::engine::read_back::{Style, read_back};
use crate::engine::{Engine, Notes, Step, Tables};
use crate::{Mismatch, Place, RunOptions};

/// The notes of a variable: its text, with the length in the top three bits, or 0 if that does not fit; and its name, or
/// its stem with its number in the high half.
const TEXT: usize = 0;
const NAME: usize = 1;

/// In the use of a name: an enclosing binder or a free variable is printed this way. The low half is, for a stem,
/// the number that the innermost numbered binder got.
const IN_SCOPE: u64 = 1 << 32;

pub fn print<E: Engine>(
    engine: &mut E,
    out: &mut Output,
    query: &mut Query<impl Tables>,
    options: &RunOptions,
    value: E::Value,
    place: &Place,
) -> Step<E> {
    let (tables, uses) = (query.tables, &mut *query.name_uses);
    let free = tables.free_variables(query.index);
    free.iter().for_each(|&name| uses[name as usize] = IN_SCOPE);
    let mut style = Named { tables, uses, binders: engine.stack(), ascii: options.ascii, place };
    read_back(engine, out, &mut style, value, options.eta)?;
    free.iter().for_each(|&name| uses[name as usize] = 0);
    Ok(())
}

struct Named<'a, E: Engine, T> {
    tables: &'a T,
    uses: &'a mut [u64],
    /// For each enclosing binder: the name whose use it changed, and what that use was before.
    binders: E::Stack,
    ascii: bool,
    place: &'a Place,
}

impl<E: Engine, T: Tables> Named<'_, E, T> {
    /// Picks a spelling for a binder of this name: a name, and a number to follow it or 0.
    #[inline(always)]
    fn claim(&mut self, engine: &mut E, name: u32) -> Step<E, (u32, u32)> {
        let is_taken = self.uses[name as usize] & IN_SCOPE != 0;
        let name = if is_taken { self.tables.spelling(name).stem } else { name };
        let before = self.uses[name as usize];
        engine.push(&mut self.binders, engine.anonymous(), [name.into(), before])?;
        let mut number = 0;
        if is_taken {
            number = before as u32 + 1;
            while self.tables.spelling(name).taken.binary_search(&number).is_ok() {
                number += 1;
            }
        }
        self.uses[name as usize] = if is_taken { before & IN_SCOPE | u64::from(number) } else { before | IN_SCOPE };
        Ok((name, number))
    }

    #[inline(always)]
    fn put(&self, engine: &mut E, out: &mut Output, text: u64, name: impl FnOnce(&E) -> u64) -> Step<E> {
        if text != 0 {
            out.put_start(text.to_le_bytes(), (text >> 61) as usize);
            return Ok(());
        }
        let name = name(engine);
        out.aside(engine, move |engine, out| {
            if name & PAIR_BINDER != 0 {
                return Err(engine.stop(self.place.error(Mismatch::Independent)));
            }
            self.free(engine, out, name as u32)?;
            if name >> 32 != 0 {
                out.put_number(name >> 32);
            }
            Ok(())
        })
    }
}

/// The [`TEXT`] note of a name and its number.
#[inline(always)]
fn short_text(name: &[u8], number: u32) -> u64 {
    let mut digits = [0; 16];
    let len = name.len() + if number == 0 { 0 } else { write_digits(&mut digits, number.into()) };
    if len >= 8 {
        return 0;
    }
    let digits = u128::from_le_bytes(digits) as u64;
    name.iter().rfold(digits, |rest, &byte| rest << 8 | u64::from(byte)) | (len as u64) << 61
}

impl<E: Engine, T: Tables> Style<E> for Named<'_, E, T> {
    #[inline(always)]
    fn bind(&mut self, engine: &mut E, out: &mut Output, name: u32, is_first: bool, _: u64) -> Step<E, Notes> {
        if is_first {
            lambda(out, self.ascii)
        } else {
            out.put(*b" ")
        }
        let (name, number) = self.claim(engine, name)?;
        let notes = [short_text(self.tables.spelling(name).text, number), u64::from(number) << 32 | u64::from(name)];
        self.put(engine, out, notes[TEXT], |_| notes[NAME])?;
        Ok(notes)
    }

    #[inline(always)]
    fn body(&self, out: &mut Output) {
        out.put(*b". ");
    }

    #[inline(always)]
    fn unbind(&mut self, engine: &mut E, binders: u64) {
        for _ in 0..binders {
            if let Some((_, [name, before])) = engine.pop(&mut self.binders) {
                self.uses[name as usize] = before;
            }
        }
    }

    #[inline(always)]
    fn bound(&self, engine: &mut E, out: &mut Output, variable: &E::Value, _: u64) -> Step<E> {
        self.put(engine, out, engine.note(variable, TEXT), |engine| engine.note(variable, NAME))
    }

    fn free(&self, engine: &mut E, out: &mut Output, name: u32) -> Step<E> {
        out.put_all(engine, self.tables.spelling(name).text)
    }
}

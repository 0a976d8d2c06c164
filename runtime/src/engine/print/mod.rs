//! The printers of a normal form, a file each.

mod blc;
mod data;
mod de_bruijn;
mod size;
mod term;

use super::arithmetic::{self, Numbers};
use super::output::Output;
use super::read_back::read_back;
use super::{Step, Tables, decode};
use crate::{Place, Printer, RunOptions};

/// The query whose answer is printed.
pub struct Query<'a, T> {
    pub tables: &'a T,
    pub index: usize,
    /// A 0 for each name, which a printer may use and must put back.
    pub name_uses: &'a mut [u64],
}

/// Prints the normal form of `value`, the term of `query`, without a line end.
pub fn print<E: Numbers>(
    engine: &mut E,
    out: &mut Output,
    mut query: Query<impl Tables>,
    options: &RunOptions,
    value: E::Value,
) -> Step<E> {
    if let Some(shape) = options.shape {
        return data::print(engine, out, query, options, shape, value);
    }
    let (RunOptions { ascii, eta, .. }, place) = (*options, &Place::default());
    let is_walked = !matches!(options.printer, Printer::Nat | Printer::Bool);
    let value = if is_walked { arithmetic::simplified(engine, value)? } else { value };
    match options.printer {
        Printer::Term => term::print(engine, out, &mut query, options, value, place)?,
        Printer::DeBruijn => {
            read_back(engine, out, &mut de_bruijn::DeBruijn { tables: query.tables, ascii }, value, eta)?
        }
        Printer::Blc => read_back(engine, out, &mut blc::Blc, value, eta)?,
        Printer::Size => out.put_number(size::count(engine, value, eta)?),
        Printer::Nat => nat(engine, out, value, eta, place)?,
        Printer::Bool => truth(out, decode::boolean(engine, value, eta, place)?),
    }
    Ok(())
}

/// Prints the number of a Church numeral, which stands at `place` in the result.
fn nat<E: Numbers>(engine: &mut E, out: &mut Output, value: E::Value, eta: bool, place: &Place) -> Step<E> {
    if let Some(value) = arithmetic::print(engine, value, |engine, digits| out.put_all(engine, digits))? {
        out.put_number(decode::numeral(engine, value, eta, place)?);
    }
    Ok(())
}

pub fn truth(out: &mut Output, value: bool) {
    if value { out.put(*b"true") } else { out.put(*b"false") }
}

#[inline(always)]
fn lambda(out: &mut Output, ascii: bool) {
    const LAMBDA: [u8; 2] = ["λ".as_bytes()[0], "λ".as_bytes()[1]];
    if ascii { out.put(*b"\\") } else { out.put(LAMBDA) }
}

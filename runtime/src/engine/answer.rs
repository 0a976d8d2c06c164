//! Runs the queries of a program.

use super::arithmetic::{self, Numbers};
use super::output::{Block, Output};
use super::{Step, Tables, equal, print, stream};
use crate::RunOptions;

/// Writes the answer to each query that `options` asks for. `name_uses` has a 0 for each name.
pub fn answer_all<E: Numbers>(
    engine: &mut E,
    tables: &impl Tables,
    options: &RunOptions,
    name_uses: &mut [u64],
) -> Step<E> {
    let mut block = Block::new();
    let out = &mut Output::new(&mut block);
    for index in (0..tables.queries()).filter(|&index| options.only.is_none_or(|only| only == index)) {
        let (left, right) = engine.query(index)?;
        let left = with_numerals(engine, left, options)?;
        match (right, options.io) {
            (Some(right), _) => {
                let right = with_numerals(engine, right, options)?;
                print::truth(out, equal::equal(engine, left, right, options.eta)?);
                out.end_line(engine)?;
            }
            (None, Some(io)) => stream::transform(engine, io, options.eta, left)?,
            (None, None) => {
                print::print(engine, out, print::Query { tables, index, name_uses }, options, left)?;
                out.end_line(engine)?;
            }
        }
    }
    Ok(())
}

/// `term` applied to the numerals of the command line.
fn with_numerals<E: Numbers>(engine: &mut E, term: E::Value, options: &RunOptions) -> Step<E, E::Value> {
    let term = options.numerals.iter().try_fold(term, |term, &number| {
        let numeral = engine.numeral(number)?;
        engine.apply(term, [numeral])
    })?;
    options.decimals.iter().try_fold(term, |term, digits| {
        let numeral = arithmetic::from_digits(engine, digits)?;
        engine.apply(term, [numeral])
    })
}

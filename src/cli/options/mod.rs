//! The flags that several commands share, and the driver's options that they stand for.

pub mod budget;
pub mod certify;
pub mod form;
pub mod format;
pub mod input;
pub mod pipeline;
pub mod reduction;
pub mod rules;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// The parser of a value from a table of values, their names, and their lines of help.
pub fn one_of<T>(table: &'static [(T, &str, &str)]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    let names = PossibleValuesParser::new(table.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help)));
    names.map(|given| table.iter().find(|(_, name, _)| *name == given).expect("clap lets only these names by").0)
}

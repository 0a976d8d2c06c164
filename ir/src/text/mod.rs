//! The text form of the IR. `docs/ir.md` has its grammar.
//!
//! Each function, static and variable has a label: its name, then `.N` if that is needed to tell it apart.

mod grammar;
mod print;
mod resolve;

use std::ops::Range;

use crate::Module;

/// Why a text is no valid module.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ParseError {
    /// The bytes that are wrong.
    pub span: Range<usize>,
    /// What is wrong with them.
    pub message: String,
}

/// Reads and verifies the text that a [`Module`] prints as.
pub fn parse(text: &str) -> Result<Module, ParseError> {
    resolve::module(&grammar::items(text)?, text.len())
}

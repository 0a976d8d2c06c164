//! What the text forms of the core language and the linear IR have in common: all but the blocks.
//!
//! Each function, static and variable has a label: its name, then `.N` if that is needed to tell it apart.

pub mod grammar;
pub mod print;
pub mod resolve;

use std::ops::Range;

/// Why a text is no valid program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ParseError {
    /// The bytes that are wrong.
    pub span: Range<usize>,
    /// What is wrong with them.
    pub message: String,
}

/// Whether `letter` can be part of a label. A hyphen can stand between two such parts.
fn is_letter(letter: char) -> bool {
    !letter.is_whitespace() && !letter.is_control() && !"(){},=@$&#\"-\\λ".contains(letter)
}

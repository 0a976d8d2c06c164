//! The stages of `--emit` that show a program's queries as self-contained terms.

use std::io::{self, Write};

use super::{Format, Notation, ShapeError};
use crate::{Program, Span, TooLarge, Unfolding, expand, unfold};

/// Why a stage could not be written.
#[derive(Debug, thiserror::Error)]
pub enum EmitError {
    /// A limit: the query at this place is too large to write out.
    #[error("{1}")]
    TooLarge(Span, TooLarge),
    /// The query at this place has no such form.
    #[error("{1}")]
    Shape(Span, ShapeError),
    /// The writer failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Writes each query as a plain λ-term on a line. Large numerals stay digits.
pub fn emit_lambda(program: &mut Program, ascii: bool, out: &mut dyn Write) -> Result<(), EmitError> {
    emit(program, Format::Term, Unfolding::SMALL_NUMERALS, Notation::plain(ascii), out)
}

/// Writes each query as a λ®-term on a line. Large numerals stay digits.
pub fn emit_rc(program: &mut Program, ascii: bool, out: &mut dyn Write) -> Result<(), EmitError> {
    emit(program, Format::Rc, Unfolding::SMALL_NUMERALS, Notation::plain(ascii), out)
}

/// Writes each query as a line of binary lambda calculus in ASCII bits.
pub fn emit_blc(program: &mut Program, out: &mut dyn Write) -> Result<(), EmitError> {
    emit(program, Format::Blc, Unfolding::ALL, Notation::Ascii, out)
}

/// Writes the queries as one Graphviz graph of their λ®-terms.
pub fn emit_dot(program: &mut Program, ascii: bool, out: &mut dyn Write) -> Result<(), EmitError> {
    let mut queries = Vec::new();
    for query in program.queries.clone() {
        let sides: Result<Vec<_>, _> =
            query.terms().map(|term| unfold(program, term, Unfolding::SMALL_NUMERALS)).collect();
        queries.push(sides.map_err(|error| EmitError::TooLarge(query.span, error))?);
    }
    Ok(super::dot::write_graph(&program.terms, &queries, Notation::plain(ascii), out)?)
}

fn emit(
    program: &mut Program,
    format: Format,
    options: Unfolding,
    notation: Notation,
    out: &mut dyn Write,
) -> Result<(), EmitError> {
    let write_out = if format == Format::Rc { unfold } else { expand };
    for query in program.queries.clone() {
        let mut sides = Vec::new();
        for term in query.terms() {
            let term = write_out(program, term, options).map_err(|error| EmitError::TooLarge(query.span, error))?;
            sides.push(format.render(&mut program.terms, term, notation).map_err(|error| match error {
                ShapeError::TooLarge(error) => EmitError::TooLarge(query.span, error),
                error => EmitError::Shape(query.span, error),
            })?);
        }
        writeln!(out, "{}", sides.join(" == "))?;
    }
    Ok(())
}

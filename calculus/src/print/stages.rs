//! The stages of `--emit` that show a program's queries as self-contained terms.

use std::io::{self, Write};

use super::{Form, Notation, ShapeError};
use crate::{Program, Span, TooLarge, Unfolding, expand, project_within, unfold};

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
    emit(program, Form::Term, Unfolding::SMALL_NUMERALS, Notation::plain(ascii), out)
}

/// Writes each query as a λ®-term on a line. Large numerals stay digits.
pub fn emit_rc(program: &mut Program, ascii: bool, out: &mut dyn Write) -> Result<(), EmitError> {
    emit(program, Form::Rc, Unfolding::SMALL_NUMERALS, Notation::plain(ascii), out)
}

/// Writes each query as a line of binary lambda calculus in ASCII bits.
pub fn emit_blc(program: &mut Program, out: &mut dyn Write) -> Result<(), EmitError> {
    emit(program, Form::Blc, Unfolding::ALL, Notation::Ascii, out)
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

/// Writes one SVG picture with Tromp's diagram of each query, and of each side of `==`, one below the other.
pub fn emit_svg(program: &mut Program, out: &mut dyn Write) -> Result<(), EmitError> {
    let mut plain = Vec::new();
    for query in program.queries.clone() {
        for term in query.terms() {
            let term = expand(program, term, Unfolding::ALL)
                .and_then(|term| project_within(&mut program.terms, term, Unfolding::ALL.budget));
            plain.push(term.map_err(|error| EmitError::TooLarge(query.span, error))?);
        }
    }
    Ok(out.write_all(super::tromp_diagram(&program.terms, &plain).as_bytes())?)
}

fn emit(
    program: &mut Program,
    form: Form,
    options: Unfolding,
    notation: Notation,
    out: &mut dyn Write,
) -> Result<(), EmitError> {
    let write_out = if form == Form::Rc { unfold } else { expand };
    for query in program.queries.clone() {
        let mut sides = Vec::new();
        for term in query.terms() {
            let term = write_out(program, term, options).map_err(|error| EmitError::TooLarge(query.span, error))?;
            sides.push(form.render(&mut program.terms, term, notation).map_err(|error| match error {
                ShapeError::TooLarge(error) => EmitError::TooLarge(query.span, error),
                error => EmitError::Shape(query.span, error),
            })?);
        }
        writeln!(out, "{}", sides.join(" == "))?;
    }
    Ok(())
}

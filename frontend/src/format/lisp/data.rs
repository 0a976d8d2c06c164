//! Reads text as S-expressions.

use std::ops::Range;

use crate::diagnostic::Diagnostic;
use crate::syntax::{self, MAX_NESTING, Text, literal};

/// An S-expression.
#[derive(Clone)]
pub(super) struct Datum {
    pub place: Range<u32>,
    /// Where the elements of a list are among all data.
    pub elements: Option<Range<u32>>,
}

impl Datum {
    pub fn place(&self) -> Range<usize> {
        self.place.start as usize..self.place.end as usize
    }
}

/// The elements of all lists, and the data at the top.
pub(super) fn read(text: &Text) -> Result<(Vec<Datum>, Vec<Datum>), Diagnostic> {
    let error = |message: &str, at: usize| Diagnostic::error(message).at(text.span_of(at..at + 1), "");
    let (mut data, mut pending) = (Vec::new(), Vec::new());
    // For each open list, its offset and where its elements start. For each `#;`, how many lists are open at it.
    let (mut open, mut ignored) = (Vec::<(usize, usize)>::new(), Vec::new());
    let mut at = 0;
    while let Some(c) = text.source[at..].chars().next() {
        let (start, rest) = (at, &text.source[at..]);
        at += c.len_utf8();
        let datum = match c {
            _ if c.is_whitespace() => continue,
            _ if c == ';' || rest.starts_with("#!") || rest.starts_with("#lang ") => {
                at = start + rest.find('\n').unwrap_or(rest.len());
                continue;
            }
            '#' if rest.starts_with("#|") => {
                let unclosed = || error("this comment is never closed", start).hint("it ends at `|#`");
                at = start + syntax::nested_length(rest, b"#|", b"|#").ok_or_else(unclosed)?;
                continue;
            }
            '#' if rest.starts_with("#;") => {
                ignored.push(open.len());
                at += 1;
                continue;
            }
            '(' | '[' if open.len() == MAX_NESTING => return Err(syntax::too_deep(text.span_of(start..at))),
            '(' | '[' => {
                open.push((start, pending.len()));
                continue;
            }
            ')' | ']' => {
                let unopened = || error(&format!("this `{c}` closes nothing"), start).hint("remove it");
                let (opener, first) = open.pop().ok_or_else(unopened)?;
                if text.source[opener..].starts_with('(') != (c == ')') {
                    let error =
                        error(&format!("this `{c}` does not match"), start).hint("`(` ends at `)`, and `[` at `]`");
                    return Err(error.at(text.span_of(opener..opener + 1), "opened here"));
                }
                while ignored.pop_if(|depth| *depth > open.len()).is_some() {}
                let elements = data.len() as u32..(data.len() + pending.len() - first) as u32;
                data.extend(pending.drain(first..));
                Datum { place: opener as u32..at as u32, elements: Some(elements) }
            }
            _ => {
                let unclosed =
                    || error("this string is never closed", start).hint("it ends at a `\"` on the same line");
                at = start
                    + if c == '"' { literal::string_length(rest).ok_or_else(unclosed)? } else { atom_length(rest) };
                Datum { place: start as u32..at as u32, elements: None }
            }
        };
        if ignored.pop_if(|depth| *depth == open.len()).is_none() {
            pending.push(datum);
        }
    }
    match open.last() {
        Some(&(opener, _)) => Err(error("this list is never closed", opener).hint("add the missing `)`")),
        None => Ok((data, pending)),
    }
}

fn atom_length(text: &str) -> usize {
    text.find(|c: char| c.is_whitespace() || "()[];\"".contains(c)).unwrap_or(text.len())
}

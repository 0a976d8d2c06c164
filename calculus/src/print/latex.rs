//! Names in LaTeX's mathematics mode, in ASCII only, so that any engine sets them.

use std::fmt::{self, Write};

/// The lower-case Greek letters in the order of Unicode, from α.
const GREEK: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi
    \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";

/// The upper-case ones, from Α. Unicode leaves a gap for the final sigma.
const GREEK_CAPITALS: &str = r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P - \Sigma T \Upsilon \Phi X
    \Psi \Omega";

/// Writes `name` with its final digits as a subscript.
pub(super) fn write_name(out: &mut impl Write, name: &str) -> fmt::Result {
    let (stem, digits) = match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "" => return out.write_str(name),
        stem => name.split_at(stem.len()),
    };
    let is_word = stem.trim_end_matches('\'').chars().nth(1).is_some();
    if is_word {
        out.write_str("\\mathit{")?;
    }
    stem.chars().try_for_each(|c| write_char(out, c))?;
    if is_word {
        out.write_str("}")?;
    }
    if digits.is_empty() { Ok(()) } else { write!(out, "_{{{digits}}}") }
}

fn write_char(out: &mut impl Write, c: char) -> fmt::Result {
    let greek =
        |table: &'static str, first: char| table.split_whitespace().nth(c as usize - first as usize).unwrap_or("");
    match c {
        '_' => out.write_str("\\_"),
        '-' => out.write_str("\\mbox{-}"),
        'α'..='ω' => write!(out, "{{{}}}", greek(GREEK, 'α')),
        'Α'..='Ω' => write!(out, "{{{}}}", greek(GREEK_CAPITALS, 'Α')),
        _ if c.is_ascii_alphanumeric() || "'?!".contains(c) => out.write_char(c),
        _ => write!(out, "\\mathtt{{u{:04X}}}", c as u32),
    }
}

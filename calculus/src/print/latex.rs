//! Names and formulas in LaTeX's mathematics mode, in ASCII only, so that any engine sets them.

use std::fmt::{self, Write};

/// The lower-case Greek letters in the order of Unicode, from α.
const GREEK: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi
    \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";

/// The upper-case ones, from Α. Unicode leaves a gap for the final sigma.
const GREEK_CAPITALS: &str = r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P - \Sigma T \Upsilon \Phi X
    \Psi \Omega";

/// A formula of so many points fits any line.
const SHORT: u32 = 290;
/// A longer one may be broken after about so many.
const PIECE: u32 = 50;
/// The pieces in a line of the source, and in a paragraph, all of which TeX holds in memory at once.
const PIECES_IN_LINE: usize = 4;
const PIECES_IN_PARAGRAPH: usize = 1000;

/// The text of a term or a type in [`Notation::Latex`](super::Notation::Latex), between dollar signs.
///
/// A long one is cut into short lines of source, and says where TeX may break it. It needs ragged text around it.
pub fn formula(text: &str) -> String {
    let pieces = rows(text, PIECE);
    if pieces.iter().fold(0, |sum, &(_, width)| width.saturating_add(sum)) <= SHORT {
        return format!("${text}$");
    }
    let mut formula = String::new();
    for (index, (piece, _)) in pieces.into_iter().enumerate() {
        formula.push_str(match (index, index % PIECES_IN_PARAGRAPH, index % PIECES_IN_LINE) {
            (0, ..) => "$",
            (_, 0, _) => "$\\par\n$",
            (.., 0) => "\\allowbreak\n",
            _ => "\\allowbreak ",
        });
        formula.push_str(piece);
    }
    formula + "$"
}

/// Cuts such a text into rows of at most `room` points, where it can. Gives each with its estimated width.
pub fn rows(text: &str, room: u32) -> Vec<(&str, u32)> {
    let (mut rows, mut start, mut width) = (Vec::new(), 0, 0u32);
    // The last place at which the row may end, and its width up to there.
    let mut gap = None;
    let (mut at, mut depth, mut script_depth) = (0, 0u32, None);
    while let Some(token) = first_token(&text[at..]) {
        at += token.len();
        match token {
            "_" | "^" => script_depth = script_depth.or(Some(depth)),
            "{" => depth += 1,
            "}" => {
                depth = depth.saturating_sub(1);
                script_depth = script_depth.filter(|&outside| outside < depth);
            }
            _ => width = width.saturating_add(if script_depth.is_some() { 4 } else { points(token) }),
        }
        if let Some((end, before)) = gap.take_if(|_| width > room) {
            rows.push((&text[start..end], before));
            (start, width) = (end, width - before);
        }
        let may_end = matches!(token, r"\," | "." | ")" | "," | ":" | r"\to" | r"\cap" | r"\vdash" | r"\odot");
        if depth == 0
            && (may_end || (token == " " && text[..at].ends_with("} ") && !text[at..].starts_with(['<', ':', '\\'])))
        {
            gap = Some((at, width));
        }
    }
    rows.push((&text[start..], width));
    rows
}

/// A command, or a character.
fn first_token(text: &str) -> Option<&str> {
    let mut chars = text.chars();
    let length = match chars.next()? {
        '\\' => 1 + chars.clone().take_while(char::is_ascii_alphabetic).count().max(chars.next()?.len_utf8()),
        first => first.len_utf8(),
    };
    Some(&text[..length])
}

/// The width of a token in Computer Modern at ten points, with the space around it.
fn points(token: &str) -> u32 {
    match token {
        " " | r"\mathit" | r"\mathtt" | r"\mbox" => 0,
        r"\," => 2,
        "." | "'" => 3,
        "(" | ")" => 4,
        "," => 5,
        ":" | r"\top" | "m" | "w" => 8,
        r"\cap" | r"\vdash" | r"\odot" | "<" | "=" => 12,
        r"\to" => 16,
        _ if token.starts_with(|c: char| c.is_ascii_uppercase()) => 8,
        _ => 6,
    }
}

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
        _ if c.is_ascii_alphanumeric() || "'?!()+*=<>/".contains(c) => out.write_char(c),
        _ => write!(out, "\\mathtt{{u{:04X}}}", c as u32),
    }
}

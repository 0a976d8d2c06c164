//! A list of names before a dot or an `=`, with the commas and parentheses that other languages put in it.

use std::ops::Range;

use crate::format::lam::tokens::{Kind, Tokens};

/// The longest list that ends before `end` and starts at `floor` or later. It stops at the symbols in `stops`.
pub(super) fn list_before(tokens: &Tokens, floor: usize, end: usize, stops: &[&str]) -> Range<usize> {
    let mut start = end;
    while start > floor {
        start = match tokens.kinds[start - 1] {
            Kind::Name | Kind::Comma => start - 1,
            kind if kind.is_sign() && !stops.contains(&tokens.spelling(start - 1)) => start - 1,
            Kind::Close => match group_before(tokens, floor, start) {
                Some(open) => open,
                None => break,
            },
            _ => break,
        };
    }
    start..end
}

/// Where `(x)` or `(x, y)` starts, if one ends before `end`.
pub(super) fn group_before(tokens: &Tokens, floor: usize, end: usize) -> Option<usize> {
    let mut kinds = tokens.kinds[floor..end].strip_suffix(&[Kind::Close])?;
    loop {
        match kinds {
            [rest @ .., Kind::Open, Kind::Name] => return Some(floor + rest.len()),
            [rest @ .., Kind::Comma, Kind::Name] => kinds = rest,
            _ => return None,
        }
    }
}

/// Leaves only the names of a list. A symbol in it is one.
pub(super) fn strip(tokens: &mut Tokens, list: Range<usize>) {
    for index in list {
        match tokens.kinds[index] {
            Kind::Name => {}
            kind if kind.is_sign() => tokens.respell(index, Kind::Name, ""),
            kind => {
                tokens.has_parameter_lists |= kind == Kind::Comma;
                tokens.kinds[index] = Kind::Skip;
            }
        }
    }
}

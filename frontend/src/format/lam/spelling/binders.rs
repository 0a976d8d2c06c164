//! Abstractions: `lambda x, y: M`, `fun x -> M`, `(x, y) => M`, `^x. M` and `λx,y. M` are all `λx y. M`.
//!
//! Each is found from the sign that ends its binders, which could follow no other names.

use std::ops::Range;

use super::names::{group_before, list_before, strip};
use crate::diagnostic::Diagnostic;
use crate::format::lam::explain;
use crate::format::lam::tokens::{Insertion, Kind, Tokens};

const KEYWORDS: [&str; 7] = ["lambda", "fun", "fn", "function", "lam", "Lambda", "LAMBDA"];
/// The symbols that may end binders.
const ENDS: [&str; 3] = [":", "·", "•"];

pub(crate) fn respell(tokens: &mut Tokens, diagnostics: &mut Vec<Diagnostic>) {
    let mut added = Vec::new();
    for item in tokens.ranges() {
        for end in item.clone().filter(|&index| ends_binders(tokens, index)).collect::<Vec<_>>() {
            if respell_before(tokens, item.start, end, &mut added) || tokens.kinds[end] == Kind::Arrow {
                tokens.kinds[end] = Kind::Dot;
            }
        }
        diagnostics.extend(explain::spaced_binder(tokens, item).filter(|_| diagnostics.len() < 10));
    }
    tokens.settle(added);
}

pub(super) fn ends_binders(tokens: &Tokens, index: usize) -> bool {
    match tokens.kinds.get(index) {
        Some(Kind::Dot | Kind::Arrow) => true,
        Some(Kind::Symbol) => ENDS.contains(&tokens.spelling(index)),
        _ => false,
    }
}

/// Rewrites the binders that end at `end`, and says whether there were any.
fn respell_before(tokens: &mut Tokens, floor: usize, end: usize, added: &mut Vec<Insertion>) -> bool {
    let list = list_before(tokens, floor, end, &["^", ENDS[0], ENDS[1], ENDS[2]]);
    let Some(last) = list.clone().next_back().filter(|&last| tokens.kinds[last] != Kind::Comma) else { return false };
    let before = list.start.checked_sub(1).filter(|&before| before >= floor);
    let is_symbol = tokens.kinds[end] == Kind::Symbol;
    let lambda = match before {
        // In `\x x : xs` the colon is an operator.
        Some(before) if tokens.kinds[before] == Kind::Lambda => {
            (!is_symbol || tokens.touches_next(last) || list.len() == 1).then_some(before)
        }
        _ => keyword(tokens, list.clone()).or(before.filter(|&before| !is_symbol && tokens.is_symbol(before, "^"))),
    };
    if let Some(lambda) = lambda.filter(|&lambda| tokens.kinds[lambda + 1] != Kind::Comma) {
        tokens.kinds[lambda] = Kind::Lambda;
        strip(tokens, lambda + 1..end);
        return true;
    }
    let Some(start) = arrow_function(tokens, floor, end) else { return false };
    added.push(Insertion { before: start, kind: Kind::Lambda, word: tokens.word(end) });
    strip(tokens, start..end);
    true
}

/// The first word of a list that introduces the rest of it.
fn keyword(tokens: &Tokens, list: Range<usize>) -> Option<usize> {
    let needs_lambda = tokens.kinds[list.end] == Kind::Symbol;
    (list.start..list.end - 1).find(|&index| {
        matches!(tokens.kinds[index..=index + 1], [Kind::Name, Kind::Name | Kind::Open])
            && KEYWORDS[..if needs_lambda { 1 } else { KEYWORDS.len() }].contains(&tokens.spelling(index))
    })
}

/// Where `x =>` or `(x, y) =>` starts. It must start a term: `f x => M` could bind one name or two.
fn arrow_function(tokens: &Tokens, floor: usize, arrow: usize) -> Option<usize> {
    let name = (tokens.kinds[arrow - 1] == Kind::Name).then_some(arrow - 1);
    let start = name.or_else(|| group_before(tokens, floor, arrow)).filter(|_| tokens.kinds[arrow] == Kind::Arrow)?;
    let starts_term = match tokens.kinds[floor..start].last() {
        // Some books write a substitution `M[x ↦ N]`.
        Some(Kind::OpenBracket) => tokens.spelling(arrow) == "=>",
        Some(Kind::Name) => ["then", "else", "return"].contains(&tokens.spelling(start - 1)),
        // `f : a -> b` is a type.
        Some(Kind::Symbol) => !tokens.spelling(start - 1).starts_with(':') || tokens.spelling(arrow) == "=>",
        previous => !previous.is_some_and(|kind| kind.ends_operand()),
    };
    starts_term.then_some(start)
}

//! A term as BLC lays it out: its nodes in prefix order, with de Bruijn indices. A subterm is a slice.

use std::ops::Range;

use super::{ABS, APP, Symbol};

pub(super) fn bits(term: &[Symbol]) -> u64 {
    term.iter().map(|&symbol| if symbol < APP { 2 + u64::from(symbol) } else { 2 }).sum()
}

/// The subterm that starts at `start`.
pub(super) fn subterm(term: &[Symbol], start: usize) -> Range<usize> {
    let (mut end, mut missing) = (start, 1);
    while missing > 0 {
        missing += i32::from(term[end] == APP) - i32::from(term[end] < APP);
        end += 1;
    }
    start..end
}

/// The body and the argument of the redex that starts at `start`.
pub(super) fn redex(term: &[Symbol], start: usize) -> Option<(Range<usize>, Range<usize>)> {
    term[start..].starts_with(&[APP, ABS]).then(|| {
        let body = subterm(term, start + 2);
        (body.clone(), subterm(term, body.end))
    })
}

/// Each symbol, with the number of binders above it.
pub(super) fn with_depths(term: &[Symbol]) -> impl Iterator<Item = (Symbol, u32)> {
    let (mut depth, mut arguments) = (0, smallvec::SmallVec::<[u32; 32]>::new());
    term.iter().map(move |&symbol| {
        let own = depth;
        match symbol {
            ABS => depth += 1,
            APP => arguments.push(depth),
            _ => depth = arguments.pop().unwrap_or(0),
        }
        (symbol, own)
    })
}

/// The index that a symbol has outside the `depth` binders above it, if it is a variable that they leave free.
pub(super) fn free(symbol: Symbol, depth: u32) -> Option<u32> {
    symbol.checked_sub(depth).filter(|_| symbol < APP)
}

/// `term` as it is written under `by` more binders, or fewer. It must not mention those that go.
pub(super) fn shifted(term: &[Symbol], by: i32) -> impl Iterator<Item = Symbol> {
    with_depths(term).map(move |(symbol, depth)| match free(symbol, depth) {
        Some(_) => symbol.wrapping_add_signed(by),
        None => symbol,
    })
}

/// How many binders lie between a term and the nearest that it mentions.
pub(super) fn nearest_free(term: &[Symbol]) -> u32 {
    with_depths(term).filter_map(|(symbol, depth)| free(symbol, depth)).min().unwrap_or(u32::MAX)
}

/// The starts of the subterms that hold the one at `target`, outermost first, each with the binders above it.
pub(super) fn ancestors(term: &[Symbol], target: usize) -> Vec<(usize, u32)> {
    // With each, whether it is an application whose argument is yet to come.
    let (mut path, mut depth) = (Vec::<(usize, u32, bool)>::new(), 0);
    for (at, &symbol) in term[..target].iter().enumerate() {
        if symbol >= APP {
            path.push((at, depth, symbol == APP));
            depth += u32::from(symbol == ABS);
            continue;
        }
        while path.pop_if(|(.., waits)| !*waits).is_some() {}
        if let Some((_, own, waits)) = path.last_mut() {
            (depth, *waits) = (*own, false);
        }
    }
    path.into_iter().map(|(at, depth, _)| (at, depth)).chain([(target, depth)]).collect()
}

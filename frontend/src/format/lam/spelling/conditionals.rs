//! `if c then a else b`, where `then` and `else` are neither bound nor defined.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, quote};
use crate::format::lam::scope::Scopes;
use crate::format::lam::tokens::{Kind, Tokens};
use crate::syntax::Context;

/// The tokens that may be keywords, and which.
type Words = FxHashMap<usize, Kind>;

pub(crate) fn respell(tokens: &mut Tokens, context: &dyn Context, diagnostics: &mut Vec<Diagnostic>) {
    if !tokens.may_hold("then") && !tokens.may_hold("else") {
        return;
    }
    let heads: Vec<_> = tokens.ranges().into_iter().filter_map(|item| tokens.head(item)).collect();
    let is_defined = |word| context.defines(word) || heads.iter().any(|head| tokens.is_word(head.start, word));
    let [has_then, has_else] = ["then", "else"].map(|word| !is_defined(word));
    let mut words = Words::default();
    for item in tokens.ranges() {
        words.extend(Scopes::of(tokens, item).mentions(tokens).into_iter().filter_map(|(index, binder)| {
            match tokens.spelling(index) {
                "if" => Some((index, Kind::If)),
                "then" if has_then && binder.is_none() => Some((index, Kind::Then)),
                "else" if has_else && binder.is_none() => Some((index, Kind::Else)),
                _ => None,
            }
        }));
    }
    join_lines(tokens, &words);
    for item in tokens.ranges() {
        let unmatched = match_words(tokens, item, &words).filter(|_| diagnostics.len() < 10);
        diagnostics.extend(unmatched.map(|index| {
            let warning = Diagnostic::warning(format!("{} is a free variable", quote(tokens.spelling(index))));
            warning.at(tokens.span(index), "").hint("a conditional has all of `if c then a else b`")
        }));
    }
}

/// Lets a line start after or before the `then` or the `else` of a conditional, however it is indented.
fn join_lines(tokens: &mut Tokens, words: &Words) {
    let (mut open, mut ifs, mut thens) = (0, 0, 0);
    for (number, item) in tokens.ranges().into_iter().enumerate().filter(|(_, item)| !item.is_empty()) {
        let word = |back| item.start.checked_sub(back).and_then(|index| words.get(&index));
        let continues = match (word(2), word(1), word(0)) {
            (_, _, Some(Kind::Then | Kind::Else)) | (_, Some(Kind::Then), _) => ifs > 0,
            (before, Some(Kind::Else), _) => thens > 0 && before != Some(&Kind::Then),
            _ => false,
        };
        if continues && tokens.items[open].range.end == item.start {
            (tokens.items[open].range.end, tokens.items[open].span.end) = (item.end, tokens.items[number].span.end);
            tokens.remove_item(number);
        } else {
            (open, ifs, thens) = (number, 0, 0);
        }
        let count = |kind| item.clone().filter(|index| words.get(index) == Some(&kind)).count();
        (ifs, thens) = (ifs + count(Kind::If), thens + count(Kind::Then));
    }
}

/// An `if` that waits for its other words. It may turn out to be the function of that name.
struct Open {
    depth: usize,
    start: usize,
    then: Option<usize>,
}

/// Makes keywords of the words that form conditionals. Gives a `then` or `else` that follows an `if` in vain.
fn match_words(tokens: &mut Tokens, item: Range<usize>, words: &Words) -> Option<usize> {
    let (mut depth, mut open, mut unmatched) = (0, Vec::<Open>::new(), None);
    for index in item.clone() {
        depth = tokens.kinds[index].depth_after(depth);
        while let Some(ended) = open.pop_if(|open| open.depth > depth) {
            unmatched = unmatched.or(ended.then);
        }
        match words.get(&index) {
            Some(Kind::If) => open.push(Open { depth, start: index, then: None }),
            Some(Kind::Then) => match open.last_mut() {
                Some(open) if open.depth == depth && open.then.is_none() && index > open.start + 1 => {
                    open.then = Some(index)
                }
                other => unmatched = unmatched.or(other.map(|_| index)),
            },
            Some(_) => {
                let had_if = !open.is_empty();
                while open.pop_if(|open| open.depth == depth && open.then.is_none()).is_some() {}
                match open.pop_if(|open| open.depth == depth) {
                    // In `if c then else`, the two words are the branches.
                    Some(Open { then: Some(then), .. }) if then + 1 == index => {}
                    Some(Open { start, then: Some(then), .. }) => {
                        (tokens.kinds[start], tokens.kinds[then], tokens.kinds[index]) =
                            (Kind::If, Kind::Then, Kind::Else);
                    }
                    _ => unmatched = unmatched.or(had_if.then_some(index)),
                }
            }
            None => {}
        }
    }
    unmatched.or(open.into_iter().find_map(|open| open.then))
}

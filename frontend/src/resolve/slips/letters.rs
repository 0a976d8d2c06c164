//! Names that are probably several letters, as textbooks run them together.

use crate::diagnostic::Setting;
use crate::syntax::letters;

/// Letters that textbooks bind side by side, in any order.
const FAMILIES: [&str; 4] = ["fghuvwxyz", "abcd", "pqr", "mn"];
/// The rows that mix families.
const ROWS: [&str; 7] = ["mnf", "mnfx", "mnsz", "nfx", "nsz", "sz", "tf"];

/// Whether a name is a row of binders such as `xy` or `x1x2`, and no word.
pub(super) fn is_row(name: &str) -> bool {
    let parts: Vec<_> = letters(name).take(10).collect();
    let are_distinct = (1..parts.len()).all(|at| !parts[..at].contains(&parts[at]));
    let is_of = |family: &&str| parts.iter().all(|part| part.starts_with(|letter| family.contains(letter)));
    parts.len() > 1 && are_distinct && (FAMILIES.iter().any(is_of) || ROWS.contains(&name))
}

/// The textbook habit of writing `λfx.f(fx)`, where each letter is a name.
pub(super) fn run_together(free: &str, bound: &[&str]) -> Option<String> {
    let is_word = |name: &str| {
        name.len() <= 12 && name.char_indices().all(|(at, c)| c.is_alphabetic() && !name[..at].contains(c))
    };
    let is_short = |name: &str| match name.chars().count() {
        4 => is_row(name) || !name.contains(['a', 'e', 'i', 'o', 'u']),
        count => count < 4,
    };
    let binder_of = |letter| bound.iter().find(|name| is_word(name) && is_short(name) && name.contains(letter));
    let binders: Vec<_> = free.chars().map(binder_of).collect();
    // In `λx.xy` the `y` is free. Of a longer word, that would be a guess.
    let unbound: String = letters(free).filter(|letter| !bound.contains(letter)).collect();
    let is_mostly_bound = binders.iter().all(Option::is_some)
        || (unbound.len() < free.len() && ["uvwxyz", "abc"].iter().any(|row| row.contains(&unbound)))
        || (binders.len() == 2
            && letters(free).any(|letter| bound.contains(&letter))
            && !free.ends_with('s')
            && is_word(free));
    let word = binders.into_iter().flatten().copied().find(|name| name.chars().count() > 1).unwrap_or(free);
    is_mostly_bound.then(|| spell_out(word))
}

/// The same habit with combinators, as in `SKKa`.
pub(super) fn combinators(free: &str, is_known: &dyn Fn(&str) -> bool) -> Option<String> {
    let parts: Vec<_> = letters(free).collect();
    let is_combinator =
        |part: &&&str| part.starts_with(char::is_uppercase) && (is_known(part) || "SKIBCWY".contains(**part));
    let count = parts.iter().filter(is_combinator).count();
    let others_are_small = parts.iter().all(|part| is_combinator(&part) || !part.starts_with(char::is_uppercase));
    let is_call = parts.len() <= 4 && is_combinator(&&parts[0]) && is_known(parts[0]);
    let is_row = parts.iter().all(|part| is_known(part))
        || (others_are_small && (is_call || (count > 1 && parts.len() <= count + 3)));
    (parts.len() > 1 && is_row).then(|| spell_out(free))
}

pub(super) fn spell_out(word: &str) -> String {
    format!("`{word}` is one name; write `{}`, or {}", letters(word).collect::<Vec<_>>().join(" "), Setting::Letters)
}

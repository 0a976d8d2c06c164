//! Warnings for free variables that were probably meant to be something else.

use rclc_calculus::{Name, Span, Terms, Var};
use rustc_hash::FxHashSet;

use super::Globals;
use crate::diagnostic::{Diagnostic, quote};

/// How many of the enclosing binders a free variable is compared with.
const NEARBY: usize = 200;
/// How many pairs of names a file may compare, so that many free variables and many definitions are not quadratic.
const COMPARISONS: usize = 500_000;
const MAX_WARNINGS: usize = 10;
/// Longer names were not typed by hand.
const MAX_LENGTH: usize = 64;

#[derive(Default)]
pub(super) struct Slips {
    checked: FxHashSet<Name>,
    comparisons: usize,
    warnings: usize,
}

impl Slips {
    /// Counts a warning, and says whether there is room for it.
    pub fn may_warn(&mut self) -> bool {
        self.warnings += 1;
        self.warnings <= MAX_WARNINGS
    }

    /// The warning for a free variable, at most once a name. `bound` gives the binders in scope, innermost first.
    pub fn check(
        &mut self,
        name: Name,
        span: Span,
        bound: impl Iterator<Item = Var>,
        globals: &Globals,
        terms: &Terms,
    ) -> Option<Diagnostic> {
        let free = terms.names.text(name);
        let spent = self.warnings >= MAX_WARNINGS || self.comparisons >= COMPARISONS;
        if spent || free.len() > MAX_LENGTH || !self.checked.insert(name) {
            return None;
        }
        let bound: Vec<_> = bound.take(NEARBY).map(|var| terms.spelling(var)).collect();
        self.comparisons += NEARBY + globals.len();
        let known = bound.iter().copied().chain(globals.keys().map(|&name| terms.names.text(name)));
        let hint = if let Some((_, meant)) = known.filter_map(|known| Some((near(free, known)?, known))).min() {
            format!("did you mean `{meant}`?")
        } else if let Some(hint) = run_together(free, &bound) {
            hint
        } else if free.len() >= 3 && in_prelude(free) {
            "the prelude defines it: add `import std`".into()
        } else {
            return None;
        };
        self.warnings += 1;
        Some(Diagnostic::warning(format!("{} is a free variable", quote(free))).at(span, "nothing binds it").hint(hint))
    }
}

/// The edit distance, if it is small enough for a slip. `x1` beside `x2`, or `f'` beside `f`, is deliberate.
fn near(free: &str, known: &str) -> Option<usize> {
    let stem = |name| str::trim_end_matches(name, |c: char| c.is_ascii_digit() || c == '\'');
    if free.len().abs_diff(known.len()) > 4 || stem(free) == stem(known) {
        return None;
    }
    let allowed = match (free.chars().count(), known.chars().count()) {
        (1, _) | (_, 1) => return None,
        (2, 2) | (3, 2) => 0,
        (6.., 6..) => 2,
        _ => 1,
    };
    Some(strsim::osa_distance(&free.to_lowercase(), &known.to_lowercase())).filter(|&distance| distance <= allowed)
}

/// The textbook habit of writing `λfx.f(fx)`, where each letter is a name.
fn run_together(free: &str, bound: &[&str]) -> Option<String> {
    let is_row = |name: &str| {
        name.len() <= 12 && name.char_indices().all(|(at, c)| c.is_alphabetic() && !name[..at].contains(c))
    };
    let binder_of =
        |letter| bound.iter().find(|name| is_row(name) && name.chars().count() <= 4 && name.contains(letter));
    let binders: Vec<_> = free.chars().map(binder_of).collect::<Option<_>>()?;
    let word = binders.into_iter().copied().find(|name| name.chars().count() > 1).unwrap_or(free);
    let spaced = word.chars().map(String::from).collect::<Vec<_>>().join(" ");
    Some(format!("`{word}` is one name; write `{spaced}`, or pass --letters to make each letter a name"))
}

fn in_prelude(name: &str) -> bool {
    crate::PRELUDE.lines().any(|line| line.strip_prefix(name).is_some_and(|rest| rest.starts_with(' ')))
}

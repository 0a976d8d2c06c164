//! Warnings for what has a meaning, but was probably meant to have another.

use rclc_calculus::{Name, Terms};
use rustc_hash::FxHashSet;

use super::Globals;
use crate::diagnostic::{Diagnostic, Setting, de_bruijn_hint, quote};
use crate::syntax::{Text, Word, is_digits, is_symbol, letters, name_of};
use crate::{SourceFormat, library};

/// How many of the enclosing binders a free variable is compared with.
const NEARBY: usize = 200;
/// How many pairs of names a file may compare, so that many free variables and many definitions are not quadratic.
const COMPARISONS: usize = 500_000;
const MAX_WARNINGS: usize = 10;
/// Longer names were not typed by hand.
const MAX_LENGTH: usize = 64;
/// The rows of binders that textbooks use. Two or more letters from the start of one are no word.
const ROWS: [&str; 14] =
    ["xyzw", "yz", "yx", "wxyz", "uvw", "abcd", "pqr", "fgh", "fgx", "fxy", "mnfx", "mnsz", "sz", "tf"];

/// What a name is judged against.
pub(super) struct Sight<'a> {
    pub text: &'a Text<'a>,
    pub terms: &'a Terms,
    pub globals: &'a Globals,
}

impl Sight<'_> {
    fn defines(&self, spelling: &str) -> bool {
        self.terms.names.get(&name_of(spelling)).is_some_and(|name| self.globals.contains_key(&name))
    }
}

#[derive(Default)]
pub(super) struct Slips {
    checked: FxHashSet<Name>,
    comparisons: usize,
    warnings: usize,
    /// What is known of the term that is being resolved.
    term: Habits,
}

#[derive(Default)]
struct Habits {
    /// Whether its digits as binders have been warned about.
    has_digits: bool,
    /// The warning for a binder such as `xy`, which is kept back until the term's end.
    row: Option<Diagnostic>,
    /// Whether it has words as binders, or a warning about letters already.
    excuses_row: bool,
}

impl Slips {
    fn warn(&mut self, text: &Text, word: Word, says: &str, hint: impl Into<String>) -> Option<Diagnostic> {
        self.warnings += 1;
        let warning = || Diagnostic::warning(format!("{} {says}", quote(text.spelling(word))));
        (self.warnings <= MAX_WARNINGS).then(|| warning().at(text.span(word), "").hint(hint))
    }

    /// Ends a term.
    pub fn finish(&mut self) -> Option<Diagnostic> {
        let Habits { row, excuses_row, .. } = std::mem::take(&mut self.term);
        row.filter(|_| !excuses_row)
    }

    pub fn binder(&mut self, text: &Text, word: Word) -> Option<Diagnostic> {
        let name = text.spelling(word);
        if is_digits(name) && !std::mem::replace(&mut self.term.has_digits, true) {
            return self.warn(text, word, "is a binder here, and so no numeral in its scope", de_bruijn_hint());
        }
        if name.len() > 1 && !self.term.excuses_row && letters(name).nth(1).is_some() {
            let place = text.place(word);
            let is_row = ROWS.iter().any(|row| row.starts_with(name)) || matches!(name, "nfx" | "nsz");
            let is_alone = text.source[..place.start].trim_end().ends_with(['λ', '\\', '^'])
                || text.source[..place.start].trim_end().ends_with("lambda");
            self.term.excuses_row = !(is_row && is_alone && text.source[place.end..].trim_start().starts_with('.'));
            if !self.term.excuses_row && self.term.row.is_none() {
                self.term.row = self.warn(text, word, "is one binder", spell_out(name));
            }
        }
        None
    }

    pub fn numeral(&mut self, text: &Text, word: Word) -> Option<Diagnostic> {
        let digits = text.spelling(word);
        if digits.len() < 4 || !digits.starts_with('0') || digits.bytes().any(|digit| digit > b'1') {
            return None;
        }
        let blc = Setting::Format(SourceFormat::Blc);
        let hint = format!("for binary lambda calculus, {blc} or end the file's name in `.blc`");
        self.warn(text, word, "is read as a decimal numeral", hint)
    }

    /// The warning for `add 2 3 = 5`, or for `not true = false` where that `hides` an imported definition.
    pub fn equation(&mut self, sight: &Sight, name: Word, parameters: &[Word], hides: bool) -> Option<Diagnostic> {
        let spellings = || parameters.iter().map(|&word| sight.text.spelling(word));
        let is_value = |spelling: &str| spelling.chars().nth(1).is_some() || spelling.starts_with(char::is_uppercase);
        self.term.has_digits = spellings().any(is_digits);
        let are_values = !parameters.is_empty() && spellings().all(|each| is_value(each) && sight.defines(each));
        let hint = match sight.text.spelling(name) {
            _ if !(self.term.has_digits || (hides && are_values)) => return None,
            "infix" | "infixl" | "infixr" => "only a symbol can be an operator, as in `infixl 6 + = add`",
            _ => "to compare two terms, write `==`; parameters are names, and match no values",
        };
        let says = if hides { "is defined anew here" } else { "is defined here" };
        self.warn(sight.text, name, &format!("{says}, with parameters that look like values"), hint)
    }

    /// For a symbol between two operands. That is an error unless it `is_known`, and so can be an argument.
    pub fn undeclared(&mut self, text: &Text, name: Name, word: Word, is_known: bool) -> Option<Diagnostic> {
        let symbol = text.spelling(word);
        let declare = format!("`infixl 6 {symbol} = f`");
        if is_known {
            let hint = format!(
                "if it is one, write `({symbol})`; for an operator, declare `infixl 6 {symbol}` or use `import ops`"
            );
            return self.checked.insert(name).then(|| self.warn(text, word, "is an argument here", hint))?;
        }
        self.checked.insert(name);
        let hint = match symbol {
            ":" | "::" => "terms carry no types; for `x : xs` on lists, add `import ops`".into(),
            ":-" | "::=" | "<-" => "a definition is written `name = term`, and a substitution `M[N/x]`".into(),
            _ if library::defining(symbol).is_some() => format!("add `import ops`, or declare it as in {declare}"),
            _ => format!("declare it as in {declare}; `import ops` has the usual ones"),
        };
        let error = Diagnostic::error(format!("there is no operator {}", quote(symbol)));
        Some(error.at(text.span(word), "").hint(hint))
    }

    /// The warning for a free variable, at most once a name. `bound` gives the binders in scope, innermost first.
    pub fn free_variable(
        &mut self,
        sight: &Sight,
        name: Name,
        word: Word,
        bound: impl Iterator<Item = Name>,
    ) -> Option<Diagnostic> {
        let (free, names) = (sight.text.spelling(word), &sight.terms.names);
        let spent = self.warnings >= MAX_WARNINGS || self.comparisons >= COMPARISONS;
        if spent || free.len() > MAX_LENGTH || !self.checked.insert(name) {
            return None;
        }
        let bound: Vec<_> = bound.take(NEARBY).map(|name| names.text(name)).collect();
        self.comparisons += NEARBY + sight.globals.len();
        let is_known = |part: &str| bound.contains(&part) || sight.defines(part);
        let known = bound.iter().copied().chain(sight.globals.keys().map(|&name| names.text(name)));
        let meant = || known.filter_map(|known| Some((near(free, known)?, known))).min().map(|(_, meant)| meant);
        let in_library =
            || library::defining(free).map(|library| format!("a library defines it: add `import {library}`"));
        let hint = if is_symbol(free) {
            in_library().unwrap_or_else(|| format!("define it, as in `{free} = term`"))
        } else {
            (foreign(sight.text, word, &bound).or_else(|| subtraction(free, &is_known)))
                .or_else(|| combinators(free, &is_known).filter(|_| letters(free).all(is_known)))
                .or_else(|| meant().map(|meant| format!("did you mean `{meant}`?")))
                .or_else(|| run_together(free, &bound))
                .or_else(|| combinators(free, &is_known))
                .or_else(|| in_library().filter(|_| free.len() >= 3))?
        };
        self.term.excuses_row |= hint.contains(&Setting::Letters.to_string());
        let mut warning = self.warn(sight.text, word, "is a free variable", hint)?;
        warning.labels[0].text = "nothing binds it".into();
        Some(warning)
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

/// A keyword of another language that is not followed by what would make it one here.
fn foreign(text: &Text, word: Word, bound: &[&str]) -> Option<String> {
    let (free, place) = (text.spelling(word), text.place(word));
    let (before, after) = (&text.source[..place.start], &text.source[place.end..]);
    let has_more = after.trim_start_matches(' ').starts_with(|c: char| c.is_alphanumeric() || c == '(' || c == '"');
    Some(match free {
        "define" | "defun" | "lambda" | "require" if has_more && before.ends_with('(') => {
            format!("if this is Lisp, {}", Setting::Format(SourceFormat::Lisp))
        }
        "lambda" | "fun" if has_more => "an abstraction is written `\\x. M`, `lambda x: M` or `fun x -> M`".into(),
        "def" | "define" | "defn" if has_more => "a definition is written `name parameters = term`".into(),
        "import" if has_more => "an import is an item of its own: `import std`, or `import \"lib.lam\"`".into(),
        "where" if has_more => "local definitions are written `let a = M; b = N in P`".into(),
        "return" if has_more => "a function is its result: leave `return` out".into(),
        _ if free.starts_with('\'') => "a character is written `'a'`, and a string in double quotes".into(),
        _ if bound.iter().any(|binder| binder.strip_prefix("lambda") == Some(free)) => {
            format!("`\\lambda{free}` binds `lambda{free}`; put a space after `\\lambda`")
        }
        _ => return None,
    })
}

/// `n-1`, which is one name.
fn subtraction(free: &str, is_known: &dyn Fn(&str) -> bool) -> Option<String> {
    let is_operand = |part: &str| is_digits(part) || letters(part).nth(1).is_none() || is_known(part);
    (free.contains('-') && free.split('-').all(is_operand)).then(|| {
        format!("`{free}` is one name; to subtract, write `{}` and add `import ops`", free.replace('-', " - "))
    })
}

/// The textbook habit of writing `λfx.f(fx)`, where each letter is a name.
fn run_together(free: &str, bound: &[&str]) -> Option<String> {
    let is_row = |name: &str| {
        name.len() <= 12 && name.char_indices().all(|(at, c)| c.is_alphabetic() && !name[..at].contains(c))
    };
    let binder_of =
        |letter| bound.iter().find(|name| is_row(name) && name.chars().count() <= 4 && name.contains(letter));
    let binders: Vec<_> = free.chars().map(binder_of).collect();
    // In `λx.xy` the `y` is free. Of a longer word, that would be a guess.
    let is_mostly_bound = binders.iter().all(Option::is_some)
        || (binders.len() == 2
            && letters(free).any(|letter| bound.contains(&letter))
            && !free.ends_with('s')
            && is_row(free));
    let word = binders.into_iter().flatten().copied().find(|name| name.chars().count() > 1).unwrap_or(free);
    is_mostly_bound.then(|| spell_out(word))
}

/// The same habit with combinators, as in `SKKa`.
fn combinators(free: &str, is_known: &dyn Fn(&str) -> bool) -> Option<String> {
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

fn spell_out(word: &str) -> String {
    format!("`{word}` is one name; write `{}`, or {}", letters(word).collect::<Vec<_>>().join(" "), Setting::Letters)
}

//! Warnings for what has a meaning, but was probably meant to have another.

mod letters;

use rclc_calculus::{Name, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use self::letters::{combinators, is_row, run_together, spell_out};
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
/// Words that head a definition elsewhere, in a letter case or a language that the parser does not take them in.
const HEADS: [&str; 7] = ["let", "def", "define", "defn", "definition", "val", "set"];
const NUMERAL: &str = "a numeral is decimal digits and nothing else";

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
    /// The first parameter of each definition such as `DEF id = M`, with the word that it follows.
    headed: FxHashMap<String, Word>,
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
            let is_alone = text.source[..place.start].trim_end().ends_with(['λ', '\\', '^'])
                || text.source[..place.start].trim_end().ends_with("lambda");
            let is_last = [".", "->", "→"].iter().any(|end| text.source[place.end..].trim_start().starts_with(end));
            self.term.excuses_row = !(is_alone && is_last && is_row(name));
            if !self.term.excuses_row && self.term.row.is_none() {
                self.term.row = self.warn(text, word, "is one binder", spell_out(name));
            }
        }
        None
    }

    pub fn numeral(&mut self, text: &Text, word: Word) -> Option<Diagnostic> {
        let digits = text.spelling(word);
        if digits.len() < 2 || !digits.starts_with('0') || digits.bytes().any(|digit| digit > b'1') {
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
        let is_head = HEADS.iter().any(|head| head.eq_ignore_ascii_case(sight.text.spelling(name)));
        self.headed.extend(spellings().next().filter(|first| is_head && is_value(first)).map(|it| (it.into(), name)));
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
        } else if let Some(&head) = self.headed.get(free) {
            let head = sight.text.spelling(head);
            format!("`{head} {free} = …` defines `{head}`; to define `{free}`, leave `{head}` out")
        } else {
            let is_glued = sight.text.source[..sight.text.place(word).start].ends_with(')');
            (foreign(sight.text, word, &bound).or_else(|| subtraction(free, &is_known)))
                .or_else(|| free.starts_with(|c: char| c.is_ascii_digit()).then(|| NUMERAL.into()))
                .or_else(|| combinators(free, &is_known).filter(|_| letters(free).all(is_known)))
                .or_else(|| meant().map(|meant| format!("did you mean `{meant}`?")))
                .or_else(|| run_together(free, &bound))
                .or_else(|| (is_glued && is_row(free)).then(|| spell_out(free)))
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
    let unclosed = || format!("a `let`, an `if` and a λ reach as far as they can; write parentheses, and no `{free}`");
    Some(match free {
        "define" | "defun" | "lambda" | "require" if has_more && before.ends_with('(') => {
            format!("if this is Lisp, {}", Setting::Format(SourceFormat::Lisp))
        }
        "lambda" | "fun" if has_more => "an abstraction is written `\\x. M`, `lambda x: M` or `fun x -> M`".into(),
        "def" | "define" | "defn" if has_more => "a definition is written `name parameters = term`".into(),
        "import" if has_more => "an import is an item of its own: `import std`, or `import \"lib.lam\"`".into(),
        "where" if has_more => "local definitions are written `let a = M; b = N in P`".into(),
        "end" if ["let val ", "let fun ", "fn "].iter().any(|opener| before.contains(opener)) => unclosed(),
        "end" | "fi" | "endif" if before.contains("else") => unclosed(),
        "print" if after.starts_with('(') && (before.is_empty() || before.ends_with('\n')) => {
            "a term on a line of its own is printed: leave `print` out".into()
        }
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
        let import = if is_known("-") { "" } else { " and add `import ops`" };
        format!("`{free}` is one name; to subtract, write `{}`{import}", free.replace('-', " - "))
    })
}

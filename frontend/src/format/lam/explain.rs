//! Turns the place where the parser stopped into a message that says what was wanted and how to mend it.

use std::ops::Range;

use rclc_calculus::Span;

use super::grammar::Stuck;
use super::layout::Nesting;
use super::tokens::{Kind, Tokens};
use crate::SourceFormat;
use crate::diagnostic::{Diagnostic, Setting, de_bruijn_hint, quote};
use crate::syntax::is_digits;

const DUPLICATION: &str = "a duplication is written `x <y,z> M`; to compare numbers with `<` and `>`, add `import ops`";
const UNDECLARED: &str = "`<`, `>` and `/` are symbols only where they are defined, as they are by `import ops`";
const SUBSTITUTION: &str = "a substitution is written `M[N/x]`; use parentheses for grouping";
const LIST: &str = "a list is written `[a, b, c]`";
const CONDITIONAL: &str = "a conditional is written `if c then a else b`";
const NO_TYPES: &str = "terms carry no types, and a definition is written `name = term`";
const LET: &str = "local definitions are written `let a = M; b = N in P`";

/// The syntax error of the item whose tokens are `item`.
pub(super) fn explain(tokens: &Tokens, item: Range<usize>, stuck: Stuck) -> Diagnostic {
    if item.is_empty() {
        let end = tokens.text.source.len() as u32;
        return Diagnostic::error("expected a term, found nothing")
            .at(Span { file: tokens.text.file, start: end, end }, "")
            .hint("a term is a name, an abstraction `\\x. M` or an application `M N`");
    }
    let at = stuck.at as usize;
    let mut nesting = Nesting::default();
    (item.start..at).for_each(|index| nesting.step(tokens, index));
    let fault = Fault {
        tokens,
        stuck,
        found: (at < item.end).then(|| tokens.kinds[at]),
        previous: (at > item.start).then(|| tokens.kinds[at - 1]),
        opener: nesting.open.last().map(|&index| index as usize),
        item: item.clone(),
    };
    let error = fault.stray().or_else(|| fault.unfinished()).or_else(|| fault.unbalanced());
    let error = error.unwrap_or_else(|| fault.misplaced());
    if is_nameless(tokens, item) { error.hint(de_bruijn_hint()) } else { error }
}

/// Whether an item has digits, and no λ with a name and a dot.
fn is_nameless(tokens: &Tokens, item: Range<usize>) -> bool {
    let is_index = |index: usize| is_digits(tokens.spelling(index));
    let lambdas: Vec<_> = (item.start..item.end - 1).filter(|&index| tokens.kinds[index] == Kind::Lambda).collect();
    let has_name = |&index: &usize| tokens.kinds[index + 1] == Kind::Name && !is_index(index + 1);
    let is_named =
        |index: &usize| has_name(index) && tokens.kinds[item.clone()].get(index + 2 - item.start) == Some(&Kind::Dot);
    item.clone().any(is_index) && !lambdas.iter().all(has_name) && !lambdas.iter().any(is_named)
}

/// The warning for `λ f 0`, which is how `λx. f x` prints with indices.
pub(super) fn spaced_binder(tokens: &Tokens, item: Range<usize>) -> Option<Diagnostic> {
    if tokens.kinds[item.clone()].contains(&Kind::Dot) {
        return None;
    }
    let is_spaced = |&index: &usize| {
        tokens.kinds[index..item.end].starts_with(&[Kind::Lambda, Kind::Name, Kind::Name])
            && !tokens.touches_next(index)
    };
    let binder =
        item.clone().find(is_spaced).map(|lambda| lambda + 1).filter(|&name| !is_digits(tokens.spelling(name)))?;
    let mut rest = (binder + 1..item.end).map(|index| tokens.spelling(index));
    (rest.clone().any(is_digits) && !rest.any(|name| name == tokens.spelling(binder))).then(|| {
        let warning = Diagnostic::warning(format!("{} is read as a binder", quote(tokens.spelling(binder))));
        warning.at(tokens.span(binder), "").hint(de_bruijn_hint())
    })
}

/// The error for an item such as `:load lib.lam`.
pub(super) fn prompt_command(tokens: &Tokens, item: Range<usize>) -> Option<Diagnostic> {
    let is_command = item.len() > 1 && tokens.is_symbol(item.start, ":") && tokens.touches_next(item.start);
    let word =
        is_command.then(|| tokens.spelling(item.start + 1)).filter(|word| word.starts_with(char::is_alphabetic))?;
    let argument = (item.len() > 2)
        .then(|| &tokens.text.source[tokens.place(item.start + 2).start..tokens.place(item.end - 1).end]);
    let hint = match (word, argument.filter(|argument| argument.len() < 100)) {
        ("import" | "load" | "l" | "use" | "m", Some(library @ ("std" | "ops" | "text"))) => {
            format!("write `import {library}`")
        }
        ("import" | "load" | "l" | "use" | "m", path) => {
            format!(
                "write `import \"{}\"`, or `import std` for the prelude",
                path.unwrap_or("lib.lam").trim_matches('"')
            )
        }
        ("type" | "t" | "derive" | "derivation", _) => "write only the term, and give the file to `rclc type`".into(),
        ("reduce" | "trace" | "step" | "steps", _) => "write only the term, and give the file to `rclc reduce`".into(),
        ("let" | "def" | "define", _) => "a definition is written `name = term`".into(),
        _ => "remove the line, or give the file to `rclc repl` as its input".into(),
    };
    let error =
        Diagnostic::error(format!("{} is a command for a prompt, and no part of a source", quote(&format!(":{word}"))));
    Some(error.at(tokens.text.span_of(tokens.place(item.start).start..tokens.place(item.start + 1).end), "").hint(hint))
}

struct Fault<'a> {
    tokens: &'a Tokens<'a>,
    item: Range<usize>,
    stuck: Stuck,
    /// `None` at the end of the item.
    found: Option<Kind>,
    previous: Option<Kind>,
    /// The innermost parenthesis, bracket or `let` that is open.
    opener: Option<usize>,
}

impl Fault<'_> {
    fn at(&self) -> usize {
        self.stuck.at as usize
    }

    fn is_in(&self, opener: Kind) -> bool {
        self.opener.is_some_and(|index| self.tokens.kinds[index] == opener)
    }

    /// The offending token, or the place just after the item.
    fn span(&self) -> Span {
        let last = self.tokens.span(self.at().min(self.item.end - 1));
        if self.found.is_some() { last } else { Span { start: last.end, ..last } }
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let after = self.previous.map(|_| format!(" after {}", quote(self.tokens.spelling(self.at() - 1))));
        let found = self.found.map(|_| format!(", found {}", quote(self.tokens.spelling(self.at()))));
        let message = format!("expected {wanted}{}{}", after.unwrap_or_default(), found.unwrap_or_default());
        Diagnostic::error(message).at(self.span(), "")
    }

    /// A character that is no part of the language.
    fn stray(&self) -> Option<Diagnostic> {
        self.found.filter(|&kind| kind == Kind::Stray)?;
        let spelling = self.tokens.spelling(self.at());
        let c = spelling.chars().next()?;
        if c == '\\' {
            let error = Diagnostic::error(format!("the LaTeX command {} has no meaning in a term", quote(spelling)));
            let hint = "write `=` to define a name and `==` to compare two terms; a font takes one name, as in `\\mathit{succ}`";
            return Some(error.at(self.span(), "").hint(hint));
        }
        let packed =
            format!("this is not text; for packed binary lambda calculus, {}", Setting::Format(SourceFormat::Blc8));
        let hint = match c {
            '»' if self.tokens.text.source[..self.tokens.place(self.at()).start].ends_with('Î') => {
                "`Î»` is a `λ` whose UTF-8 was read as a legacy code page and saved again; write `λ` or `\\`"
            }
            '\u{fffd}' => "a character was lost in a change of encoding; type it again and save the file as UTF-8",
            '–' | '—' => "an editor may have made this dash out of `--`, which starts a comment",
            '²' | '³' | '¹' | '⁰'..='ⁿ' => "there are no powers; a numeral repeats a function, as in `2 f x`",
            '{' | '}' => "use parentheses for grouping, and `--` for a comment",
            '≡' => "write `=` to define a name, or `==` to compare two terms",
            '"' => {
                r#"a string needs its closing quote on the same line; in it, write `\n` for a line end and `\"` for a quote"#
            }
            '`' if self.previous.is_some_and(Kind::ends_operand) && self.at() + 3 < self.item.end => {
                "a name is never infix: write `f a b`, or declare a symbol as in `infixl 7 % = mod`"
            }
            '`' => "remove the backticks that came with the pasted text",
            '\x1b' => "these are a terminal's colour codes; remove them, or make the text again with NO_COLOR=1",
            _ if c.is_control() => &packed,
            _ => "a name is made of letters, digits, `_`, `'`, `?`, `!` and inner hyphens",
        };
        let shown = if c.is_control() { String::new() } else { format!("`{c}` ") };
        let message = format!("unexpected character {shown}(U+{:04X})", u32::from(c));
        Some(Diagnostic::error(message).at(self.span(), "").hint(hint))
    }

    /// A construct that has begun and lacks its next part.
    fn unfinished(&self) -> Option<Diagnostic> {
        let expects = |kind| self.stuck.expects(kind);
        let in_bracket = self.is_in(Kind::OpenBracket);
        let (wanted, hint) = match self.previous {
            Some(Kind::Lambda) if matches!(self.found, Some(Kind::Let | Kind::In)) => {
                ("a name", "`let` and `in` are keywords; choose another name")
            }
            Some(Kind::Lambda) if self.found == Some(Kind::Lambda) => {
                ("a name", "one backslash is enough; two are how a string of another language holds it")
            }
            Some(Kind::Lambda) => ("a name", "an abstraction is written `\\x. M` or `λx y. M`"),
            Some(Kind::Comma) if self.is_in(Kind::OpenList) => ("a term", LIST),
            Some(Kind::Less | Kind::Comma) => ("a name", DUPLICATION),
            Some(Kind::Slash) => ("a name", SUBSTITUTION),
            Some(Kind::Let) => ("a name", LET),
            Some(Kind::Semicolon) => ("a name or `in`", LET),
            _ if self.is_in(Kind::OpenList) && expects(Kind::CloseBracket) => return None,
            _ if expects(Kind::Comma) => ("`,`", DUPLICATION),
            _ if expects(Kind::Greater) => ("`>`", DUPLICATION),
            _ if expects(Kind::CloseBracket) => ("`]`", SUBSTITUTION),
            _ if in_bracket && self.found == Some(Kind::Define) => ("`/`", SUBSTITUTION),
            _ if expects(Kind::Define) && !expects(Kind::Open) => ("`=`", LET),
            _ if expects(Kind::Open) && !expects(Kind::OpenBracket) => ("a term", self.missing_term_hint()?),
            _ => return None,
        };
        Some(self.expected(wanted).hint(hint))
    }

    fn missing_term_hint(&self) -> Option<&'static str> {
        Some(match (self.previous, self.found) {
            (None, Some(kind)) if kind.closes() => return None,
            (_, Some(Kind::OpenBracket)) => SUBSTITUTION,
            (_, Some(Kind::Less | Kind::Greater | Kind::Slash)) => UNDECLARED,
            (None, _) => "a line that continues the item above must be indented deeper than that item's first line",
            (_, None) if self.tokens.kinds.get(self.item.end).is_some_and(|&next| next != Kind::Semicolon) => {
                "if the term goes on in the next line, indent that line"
            }
            _ => "a term is a name, an abstraction `\\x. M` or an application `M N`",
        })
    }

    /// Something that is never closed, or closed without having been opened.
    fn unbalanced(&self) -> Option<Diagnostic> {
        if self.found.is_some_and(|kind| !kind.closes() && kind != Kind::Semicolon) {
            return None;
        }
        let Some(opener) = self.opener else {
            let (message, hint) = match self.found? {
                Kind::Close => ("this `)` closes nothing", "remove it, or add the `(` that it belongs to"),
                Kind::CloseBracket => ("this `]` closes nothing", SUBSTITUTION),
                Kind::In => ("this `in` has no `let`", LET),
                Kind::Else => ("this `else` has no `if`", CONDITIONAL),
                _ => return None,
            };
            return Some(Diagnostic::error(message).at(self.span(), "").hint(hint));
        };
        let (message, wanted, hint) = match self.tokens.kinds[opener] {
            Kind::Open => ("this `(` is never closed", "`)`", "add the missing `)`"),
            Kind::Let => ("this `let` has no `in`", "`in`", "a definition for the whole file needs no `let`: `a = M`"),
            Kind::OpenList => ("this `[` is never closed", "`]`", LIST),
            Kind::If => ("this `if` is not finished", "`then` or `else`", CONDITIONAL),
            _ => ("this substitution names no variable", "`/x]`", SUBSTITUTION),
        };
        let error = Diagnostic::error(message).at(self.tokens.span(opener), "");
        Some(error.at(self.span(), format!("expected {wanted} by here")).hint(hint))
    }

    /// A token of the language where it cannot stand.
    fn misplaced(&self) -> Diagnostic {
        let Some(found) = self.found else { return self.expected("more") };
        let in_let = self.is_in(Kind::Let);
        let on_later_line = self.tokens.next_line(self.item.start) <= self.at();
        let hint = match found {
            Kind::Dot if self.is_in(Kind::OpenList) && self.opener == self.at().checked_sub(2) => SUBSTITUTION,
            Kind::Dot if (self.item.start..self.at()).any(|index| self.tokens.spelling(index).starts_with(':')) => {
                NO_TYPES
            }
            Kind::Dot if self.tokens.spelling(self.at()) != "." => {
                "an abstraction is written `\\x y -> M` or `(x, y) => M`, and as an argument it needs parentheses"
            }
            Kind::Dot => self.missing_lambda_hint(),
            Kind::Define if (self.item.start..self.at()).any(|index| self.tokens.is_word(index, "where")) => LET,
            Kind::Define if self.is_in(Kind::If) => "to compare numbers, add `import ops`",
            Kind::Define if in_let => "put `;` between the bindings of a `let`",
            Kind::Define if on_later_line => {
                "an indented line continues the item above; line this definition up with that item, or end it with `;`"
            }
            Kind::Define => "a definition is written `name parameters = term`; to compare two terms, write `==`",
            Kind::Equal => {
                "`==` stands once, between the two terms of a query; to compare numbers in a term, add `import ops`"
            }
            Kind::Erase => "an erasure is written `x ⊙ M` or `x <> M`, where `x` is a variable",
            Kind::Comma => {
                "arguments and binders are separated by spaces, as in `f x y` and `\\x y. M`; the prelude's pair is `pair a b`"
            }
            Kind::Less | Kind::Greater => DUPLICATION,
            Kind::Slash => {
                "a lambda is a backslash, `\\x. M`, a substitution is written `M[N/x]`, and `import ops` has division"
            }
            _ => "only one term can stand here",
        };
        let message = format!("unexpected {}", quote(self.tokens.spelling(self.at())));
        Diagnostic::error(message).at(self.span(), "").hint(hint)
    }

    /// For a dot after names that no λ introduces.
    fn missing_lambda_hint(&self) -> &'static str {
        let names = (self.item.start..self.at()).rev().take_while(|&index| self.tokens.kinds[index] == Kind::Name);
        let is_digit = |index: usize| index < self.item.end && is_digits(self.tokens.spelling(index));
        let is_spaced = self.previous.is_some() && !self.tokens.touches_next(self.at() - 1);
        match names.last().map(|first| self.tokens.spelling(first)) {
            Some(first) if is_digits(first) && is_digit(self.at() + 1) => "a numeral is a whole number",
            Some(first) if first.starts_with('?') => {
                "the `?` may be a `λ` that was lost when the file was saved; save it as UTF-8, or write `\\`"
            }
            Some("import") => "a file is imported by its path in quotes: `import \"lib.lam\"`",
            _ if self.at() + 1 == self.item.end => "remove the full stop; an item ends with its line, or at `;`",
            _ if is_spaced && !self.tokens.touches_next(self.at()) => {
                "a dot follows the binders of a `\\` or `λ`; to compose, write `f ∘ g` and add `import ops`"
            }
            _ => "a dot follows the binders of a `\\` or `λ`; a shell drops a `\\` that is not in single quotes",
        }
    }
}

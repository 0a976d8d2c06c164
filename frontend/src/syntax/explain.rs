//! Turns the place where the parser stopped into a message that says what was wanted and how to mend it.

use std::ops::Range;

use rclc_calculus::Span;

use super::grammar::Stuck;
use super::layout::Nesting;
use super::lexer::{Kind, Tokens};
use crate::diagnostic::{Diagnostic, quote};

const DUPLICATION: &str = "a duplication is written `x <y,z> M`";
const SUBSTITUTION: &str = "a substitution is written `M[N/x]`; use parentheses for grouping";
const LET: &str = "local definitions are written `let a = M; b = N in P`";

/// The syntax error of the item whose tokens are `item`.
pub(super) fn explain(tokens: &Tokens, item: Range<usize>, stuck: Stuck) -> Diagnostic {
    if item.is_empty() {
        let end = tokens.text.text.len() as u32;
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
        item,
    };
    fault.stray().or_else(|| fault.unfinished()).or_else(|| fault.unbalanced()).unwrap_or_else(|| fault.misplaced())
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
        let c = self.tokens.spelling(self.at()).chars().next()?;
        let hint = match c {
            '»' if self.tokens.line_before(self.at()).ends_with('Î') => {
                "`Î»` is a `λ` whose UTF-8 was read as a legacy code page and saved again; write `λ` or `\\`"
            }
            '\u{fffd}' => "a character was lost in a change of encoding; type it again and save the file as UTF-8",
            '–' | '—' => "an editor may have made this dash out of `--`, which starts a comment",
            '²' | '³' | '¹' | '⁰'..='ⁿ' | '^' => {
                "there are no powers; a numeral repeats a function, as in `2 f x`"
            }
            '+' | '*' | '-' | '×' => {
                "there are no operators; `import std` has `add`, `sub` and `mul`, as in `add 2 3`"
            }
            '{' | '}' => "use parentheses for grouping, and `--` for a comment",
            ':' => "terms carry no types, and a definition is written `name = term`",
            '≡' | '≜' | '≝' => "write `=` to define a name, or `==` to compare two terms",
            '"' => "a path needs its closing quote on the same line: `import \"lib.lam\"`",
            '`' => "remove the backticks that came with the pasted text",
            '\x1b' => "these are a terminal's colour codes; remove them, or make the text again with NO_COLOR=1",
            _ if c.is_control() => "this is not text; binary lambda calculus goes in a file named `.blc8`",
            _ => "a name is made of letters, digits, `_`, `'`, `?`, `!` and inner hyphens",
        };
        let shown = if c.is_control() { String::new() } else { format!("`{c}` ") };
        let message = format!("unexpected character {shown}(U+{:04X})", u32::from(c));
        Some(Diagnostic::error(message).at(self.span(), "").hint(hint))
    }

    /// A construct that has begun and lacks its next part.
    fn unfinished(&self) -> Option<Diagnostic> {
        let expects = |kind| self.stuck.expects(kind);
        let in_bracket = self.opener.is_some_and(|opener| self.tokens.kinds[opener] == Kind::OpenBracket);
        let (wanted, hint) = match self.previous {
            Some(Kind::Lambda) if matches!(self.found, Some(Kind::Let | Kind::In)) => {
                ("a name", "`let` and `in` are keywords; choose another name")
            }
            Some(Kind::Lambda) => ("a name", "an abstraction is written `\\x. M` or `λx y. M`"),
            Some(Kind::Less | Kind::Comma) => ("a name", DUPLICATION),
            Some(Kind::Slash) => ("a name", SUBSTITUTION),
            Some(Kind::Let) => ("a name", LET),
            Some(Kind::Semicolon) => ("a name or `in`", LET),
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
            (Some(Kind::Define), Some(Kind::Greater)) => "an abstraction is written `\\x. M` or `\\x -> M`",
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
                _ => return None,
            };
            return Some(Diagnostic::error(message).at(self.span(), "").hint(hint));
        };
        let (message, wanted, hint) = match self.tokens.kinds[opener] {
            Kind::Open => ("this `(` is never closed", "`)`", "add the missing `)`"),
            Kind::Let => ("this `let` has no `in`", "`in`", "a definition for the whole file needs no `let`: `a = M`"),
            _ => ("this substitution names no variable", "`/x]`", SUBSTITUTION),
        };
        let error = Diagnostic::error(message).at(self.tokens.span(opener), "");
        Some(error.at(self.span(), format!("expected {wanted} by here")).hint(hint))
    }

    /// A token of the language where it cannot stand.
    fn misplaced(&self) -> Diagnostic {
        let Some(found) = self.found else { return self.expected("more") };
        let in_let = self.opener.is_some_and(|opener| self.tokens.kinds[opener] == Kind::Let);
        let on_later_line = |&line: &u32| (self.item.start + 1..=self.at()).contains(&(line as usize));
        let hint = match found {
            Kind::Dot => self.missing_lambda_hint(),
            Kind::Define if in_let => "put `;` between the bindings of a `let`",
            Kind::Define if self.tokens.line_starts.iter().any(on_later_line) => {
                "an indented line continues the item above; line this definition up with that item, or end it with `;`"
            }
            Kind::Define => "a definition is written `name parameters = term`; to compare two terms, write `==`",
            Kind::Equal => "`==` stands once, between the two terms of a query",
            Kind::Erase => "an erasure is written `x ⊙ M` or `x <> M`, where `x` is a variable",
            Kind::Comma => "arguments and binders are separated by spaces, as in `f x y` and `\\x y. M`",
            Kind::Less | Kind::Greater => DUPLICATION,
            Kind::Slash => "a lambda is a backslash, `\\x. M`, and a substitution is written `M[N/x]`",
            Kind::Path => "there are no strings; quotes belong in `import \"lib.lam\"`, which is an item of its own",
            _ => "only one term can stand here",
        };
        let message = format!("unexpected {}", quote(self.tokens.spelling(self.at())));
        Diagnostic::error(message).at(self.span(), "").hint(hint)
    }

    /// For a dot after names that no λ introduces.
    fn missing_lambda_hint(&self) -> &'static str {
        let names = (self.item.start..self.at()).rev().take_while(|&index| self.tokens.kinds[index] == Kind::Name);
        match names.last().map(|first| self.tokens.spelling(first)) {
            Some(first) if first.starts_with('?') => {
                "the `?` may be a `λ` that was lost when the file was saved; save it as UTF-8, or write `\\`"
            }
            Some("import") => "a file is imported by its path in quotes: `import \"lib.lam\"`",
            Some("lambda" | "fun" | "fn") => "a lambda is written `\\` or `λ`, as in `\\x. M`",
            _ => "a dot follows the binders of a `\\` or `λ`; a shell drops a `\\` that is not in single quotes",
        }
    }
}

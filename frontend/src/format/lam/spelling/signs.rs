//! The signs that have two uses.
//!
//! `[` starts a substitution or a list. A comma parts elements, or the arguments of `f(a, b)`. `<`, `>`, `/` and `==`
//! are punctuation, or symbols of a program that defines them. `=` defines, or compares in a conditional.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, quote};
use crate::format::lam::row::Fixities;
use crate::format::lam::tokens::{Insertion, Kind, Tokens};
use crate::syntax::{Context, name_of};

const DUPLICATION: [Kind; 6] = [Kind::Name, Kind::Less, Kind::Name, Kind::Comma, Kind::Name, Kind::Greater];

pub(crate) fn respell(tokens: &mut Tokens, fixity: Fixities, context: &dyn Context, diagnostics: &mut Vec<Diagnostic>) {
    let has_two_uses =
        |kind: &Kind| kind.is_sign() || matches!(kind, Kind::OpenBracket | Kind::Comma | Kind::Equal | Kind::If);
    if !tokens.kinds.iter().any(has_two_uses) {
        return;
    }
    let mut defined: FxHashSet<_> =
        ["<", ">", "/"].into_iter().filter(|sign| fixity(sign).is_some() || context.defines(&name_of(sign))).collect();
    for index in (0..tokens.kinds.len()).filter(|&index| tokens.kinds[index] == Kind::Name) {
        if tokens.word(index).offset().is_none() {
            defined.extend(["<", ">", "/"].into_iter().find(|&sign| sign == tokens.spelling(index)));
        }
    }
    let mut pass = Signs { tokens, fixity, defined, open: Vec::new(), added: Vec::new(), diagnostics };
    pass.tokens.ranges().into_iter().for_each(|item| pass.item(item));
    pass.tokens.settle(pass.added);
}

/// A parenthesis, a bracket, a `let` or an `if` that is open.
struct Open {
    index: usize,
    commas: Vec<usize>,
}

struct Signs<'p, 'a> {
    tokens: &'p mut Tokens<'a>,
    fixity: Fixities<'p>,
    /// Which of `<`, `>` and `/` the program has as symbols.
    defined: FxHashSet<&'static str>,
    open: Vec<Open>,
    added: Vec<Insertion>,
    diagnostics: &'p mut Vec<Diagnostic>,
}

impl Signs<'_, '_> {
    fn item(&mut self, item: Range<usize>) {
        let is_definition = self.tokens.head(item.clone()).is_some();
        self.open.clear();
        let (mut indices, mut comparison, mut looser) = (item.clone(), None, None);
        while let Some(index) = indices.next() {
            let kind = self.tokens.kinds[index];
            let since = &self.tokens.kinds[index.saturating_sub(1).max(item.start)..item.end];
            match kind {
                Kind::Less if since.starts_with(&DUPLICATION) && !self.is_spaced_operator(index) => _ = indices.nth(3),
                Kind::Slash if self.substitutes(index, &item) => self.substitution(index),
                Kind::Less | Kind::Greater | Kind::Slash if self.defined.contains(self.tokens.spelling(index)) => {
                    self.symbol(index);
                }
                Kind::Define if self.is_in_conditional() && (self.fixity)("==").is_some() => {
                    self.tokens.respell(index, Kind::Operator, "==");
                }
                // The grammar will say how a substitution is written.
                Kind::Slash | Kind::Define => self.make_substitution(),
                // At the top of a query, `==` compares.
                Kind::Equal if (is_definition || !self.open.is_empty()) && (self.fixity)("==").is_some() => {
                    self.symbol(index)
                }
                Kind::Equal if (self.fixity)("==").is_some() => comparison = Some(index),
                Kind::Symbol => self.symbol(index),
                Kind::Comma => self.open.last_mut().into_iter().for_each(|open| open.commas.push(index)),
                Kind::OpenBracket => self.tokens.kinds[index] = Kind::OpenList,
                _ => {}
            }
            if self.open.is_empty() && self.tokens.kinds[index] == Kind::Operator {
                let precedence = |symbol| (self.fixity)(symbol).map(|fixity| fixity.precedence);
                looser = looser.or((precedence(self.tokens.spelling(index)) < precedence("==")).then_some(index));
            }
            if kind.opens() {
                self.open.push(Open { index, commas: Vec::new() });
            } else if let Some(open) = self.open.pop_if(|_| kind.closes()) {
                self.close(open, index, &item);
            }
        }
        if let Some((comparison, looser)) = comparison.zip(looser) {
            let message = format!(
                "this `==` compares all that is on its two sides, {} included",
                quote(self.tokens.spelling(looser))
            );
            self.warn(
                comparison,
                message,
                "put parentheses around each side, or around the whole query for the operator",
            );
        }
    }

    fn symbol(&mut self, index: usize) {
        let is_operator = (self.fixity)(self.tokens.spelling(index)).is_some();
        self.tokens.respell(index, if is_operator { Kind::Operator } else { Kind::Symbol }, "");
    }

    /// In a program with these operators, `[a / b]` and `[a < b, c > d]` are lists.
    fn is_spaced_operator(&self, index: usize) -> bool {
        (self.fixity)(self.tokens.spelling(index)).is_some() && !self.tokens.touches_next(index)
    }

    fn substitutes(&self, slash: usize, item: &Range<usize>) -> bool {
        self.tokens.kinds[slash..item.end].starts_with(&[Kind::Slash, Kind::Name, Kind::CloseBracket])
            && self.open.last().is_some_and(|open| open.commas.is_empty() && self.follows_operand(open.index, item))
            && !self.is_spaced_operator(slash)
    }

    fn follows_operand(&self, index: usize, item: &Range<usize>) -> bool {
        index > item.start && self.tokens.kinds[index - 1].ends_operand()
    }

    /// There `=` compares, as in ML's `if n = 0 then`.
    fn is_in_conditional(&self) -> bool {
        let mut kinds = self.open.iter().rev().take(8).map(|open| self.tokens.kinds[open.index]);
        kinds.find(|&kind| kind != Kind::Open) == Some(Kind::If)
    }

    /// Where `/` divides, `f [a/b]` could also be a call with a list.
    fn substitution(&mut self, slash: usize) {
        let bracket = self.open.last().map(|open| open.index).filter(|&bracket| !self.tokens.touches_next(bracket - 1));
        if let Some(bracket) = bracket.filter(|_| (self.fixity)("/").is_some()) {
            let name = self.tokens.spelling(slash + 1);
            let hint =
                format!("write `M[N/{name}]` with no space before it, or `[N / {name}]` for a list with a quotient");
            self.warn(bracket, "these brackets are a substitution", &hint);
        }
        self.make_substitution();
    }

    fn make_substitution(&mut self) {
        if let Some(open) = self.open.last().filter(|open| self.tokens.kinds[open.index] == Kind::OpenList) {
            self.tokens.kinds[open.index] = Kind::OpenBracket;
        }
    }

    fn close(&mut self, Open { index, commas }: Open, end: usize, item: &Range<usize>) {
        let touches = || index > item.start && self.tokens.touches_next(index - 1);
        let (message, hint) = match self.tokens.kinds[index] {
            Kind::Open if !commas.is_empty() && self.follows_operand(index, item) && touches() => {
                for comma in commas {
                    self.added.push(Insertion { before: comma, kind: Kind::Close, word: self.tokens.word(comma) });
                    self.tokens.kinds[comma] = Kind::Open;
                }
                if self.tokens.has_parameter_lists {
                    return;
                }
                ("`f(a, b)` is read as `f a b`", "arguments are separated by spaces; the prelude's pair is `pair a b`")
            }
            Kind::OpenList if commas.is_empty() && end > index + 1 && self.tokens.kinds[index + 2] != Kind::Dot => {
                let before = &self.tokens.text.source[..self.tokens.place(index).start];
                if [r"\left", r"\big", r"\Big", r"\bigl", r"\Bigl"].iter().any(|size| before.ends_with(size)) {
                    (self.tokens.kinds[index], self.tokens.kinds[end]) = (Kind::Open, Kind::Close);
                    return;
                }
                let is_argument = self.follows_operand(index, item);
                let is_applied = !is_argument && end + 1 < item.end && self.tokens.kinds[end + 1].starts_operand();
                let is_glued = touches() && (is_argument || self.tokens.kinds[index - 1] == Kind::Dot);
                if end == index + 2 || !(is_applied || is_glued) {
                    return;
                }
                (
                    "these brackets make a list of one element",
                    "use parentheses for grouping; a list that is meant has a comma, as in `[f x,]`",
                )
            }
            _ => return,
        };
        self.warn(index, message, hint);
    }

    fn warn(&mut self, index: usize, message: impl Into<String>, hint: &str) {
        if self.diagnostics.len() < 10 {
            self.diagnostics.push(Diagnostic::warning(message).at(self.tokens.span(index), "").hint(hint));
        }
    }
}

//! Turns a row of operands, operators and prefixes into a term.

use crate::diagnostic::{Diagnostic, quote};
use crate::syntax::{Associativity, Expr, Fixity, Syntax, Text, Tree, Word};

/// How a symbol is declared.
pub(crate) type Fixities<'a> = &'a dyn Fn(&str) -> Option<Fixity>;

/// What stands before a term and takes all of it.
pub(super) enum Prefix {
    /// The first binder, and the others.
    Abs(Word, Vec<Word>),
    Era(Word),
    Dup(Word, [Word; 2]),
    Let(Vec<(Word, Expr)>),
    /// `if c then a else`
    If(Expr, Expr),
}

pub(super) enum Operand {
    Term(Expr),
    /// A symbol that is a name like any other.
    Symbol(Word),
    Operator(Word),
}

/// Applies the operands to the left, groups those applications by the operators between them, and gives each prefix
/// all that follows it. The term means nothing if this leaves an `error`.
#[inline(never)]
pub(super) fn assemble(
    row: Vec<(Vec<Prefix>, Operand)>,
    tree: &mut Tree,
    text: &Text,
    fixity: Fixities,
    error: &mut Option<Diagnostic>,
) -> Expr {
    let mut chain = Chain { tree, text, error, applied: None, operators: Vec::new(), floor: 0 };
    let mut waiting = Vec::new();
    let length = row.len();
    for (position, (prefixes, operand)) in row.into_iter().enumerate() {
        for prefix in prefixes {
            let floor = std::mem::replace(&mut chain.floor, chain.operators.len());
            waiting.push((chain.applied.take(), floor, prefix));
        }
        let following = length - position - 1;
        match operand {
            Operand::Term(term) => chain.apply(term),
            Operand::Symbol(word) if chain.applied.is_some() && following > 0 => {
                let symbol = chain.tree.add(Syntax::Between(word));
                chain.apply(symbol);
            }
            Operand::Symbol(word) => chain.apply(word.into()),
            Operand::Operator(word) => {
                chain.operator(word, fixity(text.spelling(word)).expect("an operator is declared"), following);
            }
        }
    }
    let innermost = chain.finish();
    waiting.into_iter().rfold(innermost, |body, (applied, floor, prefix)| {
        let argument = attach(chain.tree, prefix, body);
        (chain.applied, chain.floor) = (applied, floor);
        chain.apply(argument);
        chain.finish()
    })
}

/// The part of a row since the last prefix.
struct Chain<'a> {
    tree: &'a mut Tree,
    text: &'a Text<'a>,
    error: &'a mut Option<Diagnostic>,
    /// The operands since the last operator.
    applied: Option<Expr>,
    /// The operators that lack their right sides, each with its left one.
    operators: Vec<(Expr, Word, Fixity)>,
    /// How many of those stand before the last prefix.
    floor: usize,
}

impl Chain<'_> {
    fn apply(&mut self, argument: Expr) {
        self.applied = Some(self.applied.map_or(argument, |function| self.tree.apply(function, argument)));
    }

    /// Takes an operator that has so many operands `following` it.
    fn operator(&mut self, word: Word, fixity: Fixity, following: usize) {
        let symbol = self.text.spelling(word);
        let Some(mut left) = self.applied.take().filter(|_| following > 0) else {
            // `(+ 1 2)` is a call, but `(- 1)` could be a call, a section of Haskell's or a negative number.
            if following < 2 || self.operators.len() > self.floor {
                let side = if following == 0 { "right" } else { "left" };
                let hint = format!("`({symbol})` is the function itself; for a section, write `\\x. x {symbol} 1`");
                self.refuse(word, format!("the operator {} has nothing on its {side}", quote(symbol)), hint);
            }
            return self.apply(word.into());
        };
        while let Some(&(_, earlier, its)) = self.operators[self.floor..].last() {
            if its.precedence == fixity.precedence && (its != fixity || its.associativity == Associativity::Neither) {
                let message = format!("{} and {} do not associate", quote(self.text.spelling(earlier)), quote(symbol));
                self.refuse(word, message, "they have the same precedence; add parentheses".into());
            }
            if its.precedence < fixity.precedence || (its == fixity && its.associativity == Associativity::Right) {
                break;
            }
            left = self.combine(left);
        }
        self.operators.push((left, word, fixity));
    }

    /// Gives the last operator its right side.
    fn combine(&mut self, right: Expr) -> Expr {
        let (left, operator, _) = self.operators.pop().expect("an operator is waiting");
        let partial = self.tree.apply(operator.into(), left);
        self.tree.apply(partial, right)
    }

    fn finish(&mut self) -> Expr {
        let last = self.applied.take().expect("a row ends in an operand");
        (self.floor..self.operators.len()).fold(last, |right, _| self.combine(right))
    }

    fn refuse(&mut self, word: Word, message: String, hint: String) {
        self.error.get_or_insert_with(|| Diagnostic::error(message).at(self.text.span(word), "").hint(hint));
    }
}

fn attach(tree: &mut Tree, prefix: Prefix, body: Expr) -> Expr {
    let node = match prefix {
        Prefix::Abs(first, more) => Syntax::Abs(first, tree.abstract_over(&more, body)),
        Prefix::Era(variable) => Syntax::Era(variable, body),
        Prefix::Dup(source, copies) => Syntax::Dup(source, tree.abstract_over(&copies, body)),
        Prefix::If(test, yes) => Syntax::App(tree.apply(test, yes), body),
        Prefix::Let(bindings) => {
            return bindings.into_iter().rfold(body, |body, (name, value)| tree.bind(name, value, body));
        }
    };
    tree.add(node)
}

//! The forms of `--print`.

use std::fmt::Write;

use super::{Notation, show};
use crate::index_map::IndexMap;
use crate::{Node, Term, Terms, Unfolding, Var, project_within, size};

/// A way to print a result. All but [`Form::Rc`] print its projection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `λf x. f <f1,f2> f1 (f2 x)`
    Rc,
    /// `λf x. f (f x)`
    Term,
    /// `λ λ 1 (1 0)`
    DeBruijn,
    /// `0000011100111010`
    Blc,
    /// `2`
    Nat,
    /// `true` or `false`
    Bool,
    /// `7`
    Size,
}

/// A term does not have the shape that a [`Form`] needs.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ShapeError {
    /// It is not `λf x. f (… (f x))`.
    #[error("the result is not a Church numeral")]
    NotNumeral,
    /// It is neither `λa b. a` nor `λa b. b`.
    #[error("the result is not a Church boolean")]
    NotBoolean,
    /// It has this free variable.
    #[error("binary lambda calculus has only closed terms, but `{0}` is free")]
    Open(String),
    /// Its substitutions make its projection too large.
    #[error(transparent)]
    TooLarge(#[from] crate::TooLarge),
}

impl Form {
    /// The text of `term`, whose definitions and numerals must be unfolded for the nameless forms.
    pub fn render(self, terms: &mut Terms, term: Term, notation: Notation) -> Result<String, ShapeError> {
        let term = if self == Self::Rc { term } else { project_within(terms, term, Unfolding::ALL.budget)? };
        Ok(match self {
            Self::Rc | Self::Term => show(terms, term).notation(notation).to_string(),
            Self::DeBruijn => de_bruijn(terms, term, notation),
            Self::Blc => blc(terms, term)?,
            Self::Nat => as_nat(terms, term).ok_or(ShapeError::NotNumeral)?.to_string(),
            Self::Bool => as_bool(terms, term).ok_or(ShapeError::NotBoolean)?.to_string(),
            Self::Size => size(terms, term).to_string(),
        })
    }
}

/// The value of a plain λ-term that is a Church numeral.
pub fn as_nat(terms: &Terms, term: Term) -> Option<u64> {
    let (f, x, mut body) = two_binders(terms, term)?;
    let mut value = 0;
    while let Node::App(function, argument) = terms[body]
        && terms[function] == Node::Var(f)
    {
        (value, body) = (value + 1, argument);
    }
    (terms[body] == Node::Var(x)).then_some(value)
}

/// The value of a plain λ-term that is a Church boolean.
pub fn as_bool(terms: &Terms, term: Term) -> Option<bool> {
    let (a, b, body) = two_binders(terms, term)?;
    let Node::Var(x) = terms[body] else { return None };
    (x == a || x == b).then_some(x == a)
}

fn two_binders(terms: &Terms, term: Term) -> Option<(Var, Var, Term)> {
    let Node::Abs(first, inner) = terms[term] else { return None };
    let Node::Abs(second, body) = terms[inner] else { return None };
    Some((first, second, body))
}

fn de_bruijn(terms: &Terms, term: Term, notation: Notation) -> String {
    enum Task {
        /// A term under so many binders, and whether it is parenthesised.
        Term(Term, u32, bool),
        Text(&'static str),
    }
    let symbols = notation.symbols();
    let (mut text, mut levels) = (String::new(), IndexMap::default());
    let mut pending = vec![Task::Term(term, 0, false)];
    while let Some(task) = pending.pop() {
        match task {
            Task::Text(piece) => text.push_str(piece),
            Task::Term(term, depth, true) => {
                pending.extend([Task::Text(")"), Task::Term(term, depth, false), Task::Text("(")])
            }
            Task::Term(term, depth, false) => match terms[term] {
                Node::Abs(x, body) => {
                    levels.insert(x, depth + 1);
                    pending.extend([
                        Task::Term(body, depth + 1, false),
                        Task::Text(symbols.space),
                        Task::Text(symbols.lambda),
                    ]);
                }
                Node::App(m, n) => pending.extend([
                    Task::Term(n, depth, matches!(terms[n], Node::Abs(..) | Node::App(..))),
                    Task::Text(symbols.space),
                    Task::Term(m, depth, matches!(terms[m], Node::Abs(..))),
                ]),
                node => match node.occurrence().and_then(|x| levels.get(&x)) {
                    Some(level) => write!(text, "{}", depth - level),
                    None => write!(text, "{}", show(terms, term).notation(notation)),
                }
                .expect("a string takes any text"),
            },
        }
    }
    text
}

fn blc(terms: &Terms, term: Term) -> Result<String, ShapeError> {
    let (mut bits, mut levels) = (String::new(), IndexMap::default());
    let mut pending = vec![(term, 0)];
    while let Some((term, depth)) = pending.pop() {
        match terms[term] {
            Node::Abs(x, body) => {
                bits.push_str("00");
                levels.insert(x, depth);
                pending.push((body, depth + 1));
            }
            Node::App(m, n) => {
                bits.push_str("01");
                pending.extend([(n, depth), (m, depth)]);
            }
            node => {
                let level = node.occurrence().and_then(|x| levels.get(&x));
                let level = level.ok_or_else(|| ShapeError::Open(show(terms, term).to_string()))?;
                bits.extend(std::iter::repeat_n('1', depth - level));
                bits.push('0');
            }
        }
    }
    Ok(bits)
}

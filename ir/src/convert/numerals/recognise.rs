//! What a normal form does to numerals.
//!
//! Two definitions of one function may differ in what they evaluate first, and in whose binders the result has. Each
//! form here keeps both.

use std::sync::LazyLock;

use rclc_calculus::{Name, Node, Term, Terms, Var};

use super::normal::fix;
use super::pattern::Pattern;
use crate::Operation;

/// The binders of a numeral. Without a second, it has that of an operand.
pub type Names = (Name, Option<Name>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Variable(Var),
    Constant(u64),
}

/// A term `λf x. …` or `λf. …` that is a numeral if its operands are.
#[derive(Clone, PartialEq, Eq)]
pub enum Expression {
    Operand(Operand),
    /// The operation in its plain form, such as `λf x. m f (n f x)`.
    Apply(Operation, Names, Box<[Self; 2]>),
}

use Expression::Apply;
use Operand::{Constant, Variable};

fn constant(number: u64) -> Expression {
    Expression::Operand(Constant(number))
}

/// The expression that `term` is, and its binders.
pub fn expression(terms: &Terms, term: Term) -> Option<(Expression, Names)> {
    let Node::Abs(f, body) = terms[term] else { return None };
    let reader = &mut Reader { terms, f, binders: vec![f] };
    let second = if let Node::Abs(x, _) = terms[body] { Some(terms.name(x)) } else { None };
    let expression = reader.iterator(body, false).filter(|it| !has_inner_power(it))?;
    (!matches!(expression, Expression::Operand(Variable(_))) && (second.is_some() || matches!(expression, Apply(..))))
        .then_some((expression, (terms.name(f), second)))
}

/// As part of a larger term, `n m f x` is far more often a call with two continuations, such as a parser's.
fn has_inner_power(expression: &Expression) -> bool {
    let Apply(_, _, parts) = expression else { return false };
    parts.iter().any(|part| matches!(part, Apply(Operation::Power, ..)) || has_inner_power(part))
}

struct Reader<'a> {
    terms: &'a Terms,
    f: Var,
    /// `f`, and the other variables that are no operands.
    binders: Vec<Var>,
}

impl Reader<'_> {
    fn is_f(&self, term: Term) -> bool {
        self.terms[term] == Node::Var(self.f)
    }

    fn operand(&self, term: Term) -> Option<Expression> {
        operand(self.terms, term)
            .filter(|it| !matches!(it, Variable(x) if self.binders.contains(x)))
            .map(Expression::Operand)
    }

    /// The `e` for which `term` is `e f`.
    fn iterator(&mut self, term: Term, is_inner: bool) -> Option<Expression> {
        let name = self.terms.name(self.f);
        match self.terms[term] {
            Node::App(n, f) if self.is_f(f) => self.operand(n),
            Node::App(m, inner) => {
                Some(Apply(Operation::Product, (name, None), [self.operand(m)?, self.iterator(inner, true)?].into()))
            }
            Node::Abs(x, body) => {
                self.binders.push(x);
                let names = (name, Some(self.terms.name(x)));
                let chain = self.chain(body, x, names)?;
                // Inside a product the second binder may come to light, so a bare operand needs a λ around it.
                let is_bare = is_inner && matches!(chain, Expression::Operand(_));
                Some(if is_bare { Apply(Operation::Sum, names, [chain, constant(0)].into()) } else { chain })
            }
            _ => None,
        }
    }

    /// The `e` for which `term` is `e f x`.
    fn chain(&mut self, term: Term, x: Var, names: Names) -> Option<Expression> {
        let Node::App(function, rest) = self.terms[term] else {
            return (self.terms[term] == Node::Var(x)).then(|| constant(0));
        };
        let first = match self.terms[function] {
            _ if self.is_f(function) => constant(1),
            Node::App(n, f) if self.is_f(f) => match self.terms[n] {
                Node::App(n, m) => Apply(Operation::Power, names, [self.operand(m)?, self.operand(n)?].into()),
                _ => self.operand(n)?,
            },
            Node::App(m, inner) => {
                Apply(Operation::Product, names, [self.operand(m)?, self.iterator(inner, true)?].into())
            }
            _ => return None,
        };
        Some(sum(names, first, self.chain(rest, x, names)?))
    }
}

fn sum(names: Names, first: Expression, rest: Expression) -> Expression {
    let total = |other: &Expression| match (&first, other) {
        (Expression::Operand(Constant(a)), Expression::Operand(Constant(b))) => a.checked_add(*b).map(constant),
        _ => None,
    };
    match &rest {
        _ if rest == constant(0) => first,
        _ if let Some(total) = total(&rest) => total,
        Apply(Operation::Sum, _, parts) if let Some(total) = total(&parts[0]) => sum(names, total, parts[1].clone()),
        _ => Apply(Operation::Sum, names, [first, rest].into()),
    }
}

pub fn operand(terms: &Terms, term: Term) -> Option<Operand> {
    match terms[term] {
        Node::Var(x) => Some(Variable(x)),
        Node::Numeral(numeral) => Some(Constant(numeral.value())),
        _ => None,
    }
}

/// The binders of `term`, if it is this numeral.
pub fn numeral(terms: &Terms, term: Term, number: u64) -> Option<Names> {
    expression(terms, term).filter(|(expression, _)| *expression == constant(number)).map(|(_, names)| names)
}

pub fn is_boolean(terms: &Terms, term: Term) -> bool {
    let Node::Abs(a, inner) = terms[term] else { return false };
    matches!(terms[inner], Node::Abs(b, body) if [a, b].map(Node::Var).contains(&terms[body]))
}

/// `λn f x. f (n f x)`, or `λn f x. n f (f x)`, which looks at `n` first.
#[derive(Clone, Copy)]
pub struct Successor {
    pub names: Names,
    pub is_strict: bool,
}

#[derive(Clone, Copy)]
pub struct Predecessor {
    pub names: Names,
    /// One by pairs is no abstraction. It gives a 0 with these binders, and may look at all of its operand.
    pub pairs: Option<(Names, bool)>,
}

/// A function that is worth iterating at once. Its parameter is `a`, and `k` is its other operand.
#[derive(Clone, Copy)]
pub enum Iterated {
    Successor(Successor),
    Predecessor(Predecessor),
    /// `k + a` or `k × a` in the plain form, or with the operands the other way round.
    Plain {
        operation: Operation,
        names: Names,
        k: Operand,
        is_k_first: bool,
    },
    /// `k succ a`, or `a succ k`.
    Counted {
        successor: Successor,
        k: Operand,
        is_k_first: bool,
    },
}

pub fn iterated(terms: &Terms, term: Term) -> Option<Iterated> {
    let Node::Abs(a, body) = terms[term] else { return None };
    // The one of two operands that is not `a`, and whether it is the first.
    let other = |operands: [Operand; 2]| match operands.map(|operand| operand == Variable(a)) {
        [false, true] => Some((operands[0], true)),
        [true, false] => Some((operands[1], false)),
        _ => None,
    };
    if let Some((Apply(operation @ (Operation::Sum | Operation::Product), _, parts), names)) = expression(terms, body) {
        let [Expression::Operand(m), Expression::Operand(n)] = *parts else { return None };
        let (k, is_k_first) = other([m, n])?;
        return Some(match (operation, k) {
            (Operation::Sum, Constant(1)) => Iterated::Successor(Successor { names, is_strict: !is_k_first }),
            _ => Iterated::Plain { operation, names, k, is_k_first },
        });
    }
    if let Some((predecessor, n)) = predecessor(terms, body) {
        return (n == a).then_some(Iterated::Predecessor(predecessor));
    }
    let Node::App(counter, base) = terms[body] else { return None };
    let Node::App(counter, function) = terms[counter] else { return None };
    let Iterated::Successor(successor) = iterated(terms, function)? else { return None };
    let (k, is_k_first) = other([operand(terms, counter)?, operand(terms, base)?])?;
    Some(Iterated::Counted { successor, k, is_k_first })
}

const TRUE: &str = r"(\t e. t)";
const FALSE: &str = r"(\t e. e)";

/// Kleene's, and the one with a flag in a pair.
static PREDECESSORS: LazyLock<[Pattern; 2]> = LazyLock::new(|| {
    [
        r"\f x. N (\g h. h (g f)) (\u. x) (\u. u)",
        &format!(r"\f x. N (\p k. k {FALSE} (p {TRUE} (p {FALSE}) (f (p {FALSE})))) (\k. k {TRUE} x) {FALSE}"),
    ]
    .map(Pattern::new)
});

/// Those that count in a pair, each with whether it looks at all of its operand.
static BY_PAIRS: LazyLock<Vec<(Pattern, bool)>> = LazyLock::new(|| {
    let mut patterns = Vec::new();
    for (is_swapped, is_opened, is_right) in (0..8).map(|bits| (bits & 1 > 0, bits & 2 > 0, bits & 4 > 0)) {
        let (result, counter, fields) = if is_swapped { (FALSE, TRUE, "n m") } else { (TRUE, FALSE, "m n") };
        let n = if is_opened { "n".into() } else { format!("(p {counter})") };
        let next = if is_right { format!(r"(\f x. {n} f (f x))") } else { format!(r"(\f x. f ({n} f x))") };
        let pair = if is_swapped { format!("k {next} {n}") } else { format!("k {n} {next}") };
        let step = if is_opened { format!(r"\p. p (\{fields} k. {pair})") } else { format!(r"\p k. {pair}") };
        patterns.push((Pattern::new(&format!(r"N ({step}) (\k. k ZERO ZERO) {result}")), is_opened || is_right));
    }
    patterns
});

/// The predecessor that `term` takes, and the variable that it takes it of.
pub fn predecessor(terms: &Terms, term: Term) -> Option<(Predecessor, Var)> {
    let (found, pairs) = if let Node::Abs(..) = terms[term] {
        (PREDECESSORS.iter().find_map(|pattern| pattern.find(terms, term))?, None)
    } else {
        let Node::App(_, selector) = terms[term] else { return None };
        is_boolean(terms, selector).then_some(())?;
        let (found, is_strict) = BY_PAIRS.iter().find_map(|(pattern, it)| Some((pattern.find(terms, term)?, *it)))?;
        let zero = numeral(terms, found.term("ZERO"), 0)?;
        (found, Some((zero, is_strict)))
    };
    let Node::Var(n) = terms[found.term("N")] else { return None };
    Some((Predecessor { names: (found.name("f"), Some(found.name("x"))), pairs }, n))
}

/// A function of two numerals that goes through Scott numerals, as the prelude's do.
pub enum Recursive {
    /// [`Operation::Difference`], [`Operation::Quotient`] or [`Operation::Remainder`].
    Number(Operation, Names),
    /// [`Operation::AtMost`] or [`Operation::Equal`], with its two results.
    Truth(Operation, [Term; 2]),
}

static RECURSIVE: LazyLock<[(Operation, Pattern); 5]> = LazyLock::new(|| {
    let [m, n] = ["m", "n"].map(|n| format!(r"({n} (\a z s. s a) (\z s. z))"));
    let pred = r"(\b. b (\z s. z) (\p. p))";
    let to_church = r"FIX (\r c f x. c x (\p. f (r p f x)))";
    let below = format!(r"n (\again b. b {TRUE} again) (\b t e. e) a");
    let go = format!(r"FIX (\go a. {below} ZERO (\f x. f (go (n {pred} a) f x)))");
    let div = format!(r"n (\u t e. e) {TRUE} ZERO ({go} {m})");
    [
        (Operation::Difference, format!("{to_church} (n {pred} {m})")),
        (Operation::Quotient, div.clone()),
        (Operation::Remainder, format!("{to_church} ({div} (n {pred}) {m})")),
        (Operation::Equal, format!(r"FIX (\r a b. a (b YES (\u. NO)) (\p. b NO (\q. r p q))) {m} {n}")),
        // Its `YES` would also take the first arm of an equality.
        (Operation::AtMost, format!(r"FIX (\r a b. a YES (\p. b NO (\q. r p q))) {m} {n}")),
    ]
    .map(|(operation, body)| (operation, Pattern::new(&format!(r"\m n. {body}"))))
});

pub fn recursive(terms: &Terms, term: Term) -> Option<Recursive> {
    let (operation, found) = RECURSIVE.iter().find_map(|(it, pattern)| Some((*it, pattern.find(terms, term)?)))?;
    (terms[found.term("FIX")] == fix()).then_some(())?;
    if operation.test().is_some() {
        let results = ["YES", "NO"].map(|hole| found.term(hole));
        return results.iter().all(|&result| is_boolean(terms, result)).then_some(Recursive::Truth(operation, results));
    }
    let names = (found.name("f"), Some(found.name("x")));
    let zero = if operation == Operation::Difference { names } else { numeral(terms, found.term("ZERO"), 0)? };
    (zero == names || operation == Operation::Remainder).then_some(Recursive::Number(operation, names))
}

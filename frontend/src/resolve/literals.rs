//! The terms that literals stand for. Lists and bytes are those of the prelude and of streams.

use rclc_calculus::{Node, Numeral, Term, Terms};

/// A byte is some sixty nodes, so this bounds the memory that a short source can ask for.
pub(super) const MAX_STRING_BYTES: usize = 256 << 10;

/// The most decimal digits that always fit a [`Numeral`].
const DIGITS: usize = 19;

/// `λa b. b`
pub(super) fn nil(terms: &mut Terms) -> Term {
    bit(terms, true)
}

/// `λk. k head tail`
pub(super) fn cons(terms: &mut Terms, head: Term, tail: Term) -> Term {
    let k = terms.fresh_var_named("k");
    let function = terms.var(k);
    let body = call(terms, function, [head, tail]);
    terms.abs(k, body)
}

pub(super) fn string(terms: &mut Terms, bytes: &[u8]) -> Term {
    bytes.iter().rfold(nil(terms), |tail, byte| {
        let bits = (0..8).fold(nil(terms), |lower, place| {
            let bit = bit(terms, byte >> place & 1 == 1);
            cons(terms, bit, lower)
        });
        cons(terms, bits, tail)
    })
}

/// `λa b. a` for 0, and `λa b. b` for 1.
fn bit(terms: &mut Terms, is_set: bool) -> Term {
    abstraction(terms, ["a", "b"], |_, [a, b]| if is_set { b } else { a })
}

/// A numeral that is too large for a node is computed from smaller ones, by Horner's rule.
pub(super) fn numeral(terms: &mut Terms, digits: &str) -> Term {
    let small = |terms: &mut Terms, value| terms.add(Node::Numeral(Numeral::new(value)));
    if let Ok(value) = digits.parse() {
        return small(terms, value);
    }
    let value = |digits: &[u8]| digits.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0'));
    let mut values = digits.trim_start_matches('0').as_bytes().rchunks(DIGITS).rev().map(value);
    let highest = small(terms, values.next().unwrap_or(0));
    values.fold(highest, |high, low| {
        let (base, low) = (small(terms, 10_u64.pow(DIGITS as u32)), small(terms, low));
        let (add, mul) = (add(terms), mul(terms));
        let shifted = call(terms, mul, [high, base]);
        call(terms, add, [shifted, low])
    })
}

/// `λm n f x. m f (n f x)`
fn add(terms: &mut Terms) -> Term {
    abstraction(terms, ["m", "n", "f", "x"], |terms, [m, n, f, x]| {
        let f_again = terms.add(terms[f]);
        let inner = call(terms, n, [f_again, x]);
        call(terms, m, [f, inner])
    })
}

/// `λm n f x. m (n f) x`
fn mul(terms: &mut Terms) -> Term {
    abstraction(terms, ["m", "n", "f", "x"], |terms, [m, n, f, x]| {
        let step = terms.app(n, f);
        call(terms, m, [step, x])
    })
}

fn abstraction<const N: usize>(
    terms: &mut Terms,
    names: [&str; N],
    body: impl FnOnce(&mut Terms, [Term; N]) -> Term,
) -> Term {
    let binders = names.map(|name| terms.fresh_var_named(name));
    let variables = binders.map(|x| terms.var(x));
    binders.into_iter().rfold(body(terms, variables), |body, x| terms.abs(x, body))
}

fn call(terms: &mut Terms, function: Term, arguments: [Term; 2]) -> Term {
    arguments.into_iter().fold(function, |function, argument| terms.app(function, argument))
}

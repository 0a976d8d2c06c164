//! Writes a normal form that is a list, a pair or a string as one.
//!
//! `0`, `false` and `[]` are one term. Inside a list it is what the other elements are. Failing that, its binders
//! decide, since a result keeps their names.

use std::collections::HashMap;

use rclc_calculus::{Node, Term, Terms, Var, as_bool, as_nat, show};
use rclc_runtime::escaped;

/// Parts that lie deeper are written as terms.
const DEEPEST: usize = 64;

/// `term` as data, if it starts with a pair.
pub fn literal(terms: &Terms, term: Term, ascii: bool) -> Option<String> {
    let mut uses = HashMap::default();
    for x in terms.subterms(term).filter_map(|part| terms[part].occurrence()) {
        *uses.entry(x).or_default() += 1;
    }
    let writer = Writer { terms, uses, ascii };
    writer.pair(term).map(|_| writer.text(term, None, 0))
}

struct Writer<'a> {
    terms: &'a Terms,
    /// How often each variable occurs.
    uses: HashMap<Var, usize>,
    ascii: bool,
}

impl Writer<'_> {
    fn pair(&self, term: Term) -> Option<(Term, Term)> {
        let terms = self.terms;
        let Node::Abs(k, body) = terms[term] else { return None };
        let Node::App(function, second) = terms[body] else { return None };
        let Node::App(function, first) = terms[function] else { return None };
        (terms[function] == Node::Var(k) && self.uses[&k] == 1).then_some((first, second))
    }

    /// The first parts of the pairs that are nested to the right in `term`, and the last second part.
    fn spine(&self, mut term: Term) -> (Vec<Term>, Term) {
        let mut parts = Vec::new();
        while let Some((first, second)) = self.pair(term) {
            parts.push(first);
            term = second;
        }
        (parts, term)
    }

    /// What `λa b. b` is by the name of its first binder: those of the prelude are `f`, `t` and `a`.
    fn zero(&self, term: Term) -> Option<&'static str> {
        let Node::Abs(first, _) = self.terms[term] else { return None };
        let name = self.terms.spelling(first).trim_end_matches(|c: char| c.is_ascii_digit());
        (as_bool(self.terms, term) == Some(false)).then_some(match name {
            "f" | "s" => "0",
            "a" => "[]",
            _ => "false",
        })
    }

    /// The elements of a list that is not empty.
    fn list(&self, term: Term) -> Option<Vec<Term>> {
        let (parts, end) = self.spine(term);
        let is_list = match self.zero(end)? {
            "[]" => !parts.is_empty(),
            "false" => parts.len() > 1,
            _ => false,
        };
        is_list.then_some(parts)
    }

    fn string(&self, elements: &[Term]) -> Option<Vec<u8>> {
        let byte = |&element: &Term| {
            let bits = self.list(element).filter(|bits| bits.len() == 8)?;
            bits.iter().try_fold(0, |byte, &bit| Some(byte << 1 | u8::from(!as_bool(self.terms, bit)?)))
        };
        elements.iter().map(byte).collect()
    }

    /// What `λa b. b` is beside `element`.
    fn zero_like(&self, element: Term) -> Option<&'static str> {
        match (as_nat(self.terms, element), as_bool(self.terms, element)) {
            (Some(1..), _) => Some("0"),
            (_, Some(true)) => Some("false"),
            _ => self.list(element).map(|list| if self.string(&list).is_some() { "\"\"" } else { "[]" }),
        }
    }

    fn text(&self, term: Term, zero: Option<&str>, depth: usize) -> String {
        if let Some(by_name) = self.zero(term) {
            zero.unwrap_or(by_name).into()
        } else if let Some(number) = as_nat(self.terms, term) {
            number.to_string()
        } else if let Some(truth) = as_bool(self.terms, term) {
            truth.to_string()
        } else if depth == DEEPEST || self.pair(term).is_none() {
            show(self.terms, term).ascii(self.ascii).to_string()
        } else if let Some(elements) = self.list(term) {
            if let Some(bytes) = self.string(&elements) {
                return format!("\"{}\"", String::from_utf8_lossy(&escaped(&bytes, self.ascii).collect::<Vec<_>>()));
            }
            let zero = elements.iter().find_map(|&element| self.zero_like(element));
            let texts: Vec<_> = elements.iter().map(|&element| self.text(element, zero, depth + 1)).collect();
            format!("[{}]", texts.join(", "))
        } else {
            let (parts, last) = self.spine(term);
            let start: String = parts.iter().map(|&part| format!("({}, ", self.text(part, None, depth + 1))).collect();
            start + &self.text(last, None, depth + 1) + &")".repeat(parts.len())
        }
    }
}

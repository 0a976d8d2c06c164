//! Reads back the normal form that an engine has printed.
//!
//! The front end could, but it recurses at each parenthesis, and a browser's stack ends before the numeral 3000 does.

use std::collections::HashMap;

use rclc_calculus::{Node, Term, Terms, Var};

/// What waits for the term that is being read. Each keeps the function that it will be an argument of.
enum Open<'a> {
    Parenthesis(Option<Term>),
    Binder(Option<Term>, &'a str, Var),
}

#[derive(Default)]
struct Reader<'a> {
    terms: Terms,
    open: Vec<Open<'a>>,
    /// The binders of each name, innermost last.
    scopes: HashMap<&'a str, Vec<Var>>,
    /// What has been read since the innermost of `open`.
    head: Option<Term>,
}

/// The plain λ-term that prints as `text`, in Unicode or in ASCII.
pub fn reread(text: &str) -> Option<(Terms, Term)> {
    let (mut reader, mut rest) = (Reader::default(), text.trim_start());
    while !rest.is_empty() {
        rest = reader.token(rest)?.trim_start();
    }
    let term = reader.close_binders()?;
    reader.open.is_empty().then_some((reader.terms, term))
}

impl<'a> Reader<'a> {
    /// Reads what `text` starts with, and gives the rest.
    fn token(&mut self, text: &'a str) -> Option<&'a str> {
        let word = |text: &str| text.find([' ', '(', ')']).unwrap_or(text.len());
        if let Some(rest) = text.strip_prefix(['λ', '\\']) {
            let (names, body) = rest.split_once('.')?;
            for name in names.split(' ') {
                let spelling = self.terms.names.intern(name);
                let x = self.terms.fresh_var(spelling);
                self.scopes.entry(name).or_default().push(x);
                self.open.push(Open::Binder(self.head.take(), name, x));
            }
            Some(body)
        } else if let Some(rest) = text.strip_prefix(')') {
            let inner = self.close_binders()?;
            let Open::Parenthesis(function) = self.open.pop()? else { return None };
            self.apply(function, inner);
            Some(rest)
        } else if let Some(rest) = text.strip_prefix('(') {
            // Parentheses around one word are part of it, as in `(+)`.
            if rest[word(rest)..].starts_with(')') {
                return Some(self.variable(text.split_at(word(rest) + 2)));
            }
            self.open.push(Open::Parenthesis(self.head.take()));
            Some(rest)
        } else {
            Some(self.variable(text.split_at(word(text))))
        }
    }

    fn variable(&mut self, (name, rest): (&str, &'a str)) -> &'a str {
        let bound = self.scopes.get(name).and_then(|binders| binders.last().copied());
        let x = bound.unwrap_or_else(|| {
            let spelling = self.terms.names.intern(name);
            self.terms.free_var(spelling)
        });
        let term = self.terms.var(x);
        self.apply(self.head, term);
        rest
    }

    fn apply(&mut self, function: Option<Term>, argument: Term) {
        self.head = Some(function.map_or(argument, |function| self.terms.app(function, argument)));
    }

    /// Ends the abstractions since the last parenthesis, and gives the term that they make.
    fn close_binders(&mut self) -> Option<Term> {
        while let Some(Open::Binder(function, name, x)) = self.open.pop_if(|open| matches!(open, Open::Binder(..))) {
            self.scopes.get_mut(name)?.pop();
            let abstraction = self.terms.add(Node::Abs(x, self.head?));
            self.apply(function, abstraction);
        }
        self.head
    }
}

#[cfg(test)]
mod tests {
    use rclc_calculus::alpha_eq;

    use super::*;

    #[test]
    fn reads_what_the_front_end_reads() {
        for text in
            ["x", r"\f x. f (f x)", "λx. x (λx. x y) x λz. z", "(+) a ((<=) b) (λop. op (%))", "f (g (λα'. α') é-1)"]
        {
            let (program, (terms, term)) = (rclc_frontend::parse(text).unwrap(), reread(text).unwrap());
            assert!(alpha_eq(&program.terms, program.queries[0].terms().next().unwrap(), &terms, term), "{text}");
        }
    }

    #[test]
    fn refuses_what_is_no_term() {
        for text in ["", "f (x", "f x)", "λx", "λx.", "f ( )"] {
            assert!(reread(text).is_none(), "{text}");
        }
    }
}

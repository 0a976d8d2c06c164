//! Terms with holes, to recognise a term by and to build one from.
//!
//! They are written as in a source, with `\` for λ. A word that no λ binds is a hole.

use rclc_calculus::{Name, Node, Term, Terms, Var};

pub enum Pattern {
    Word(String),
    Abs(String, Box<Self>),
    App(Box<Self>, Box<Self>),
}

/// What words stand for. The last of a spelling counts.
pub type Bindings<'a> = Vec<(&'a str, Term)>;

pub fn bound(bindings: &[(&str, Term)], word: &str) -> Option<Term> {
    bindings.iter().rfind(|(known, _)| *known == word).map(|&(_, term)| term)
}

/// What a match has found: the term in each hole, and the name of each binder.
#[derive(Default)]
pub struct Found<'a> {
    holes: Bindings<'a>,
    names: Vec<(&'a str, Name)>,
}

impl Found<'_> {
    pub fn term(&self, hole: &str) -> Term {
        bound(&self.holes, hole).expect("the pattern has this hole")
    }

    /// That of the first binder that the pattern spells so.
    pub fn name(&self, binder: &str) -> Name {
        self.names.iter().find(|(known, _)| *known == binder).expect("the pattern has this binder").1
    }
}

impl Pattern {
    pub fn new(text: &str) -> Self {
        let spaced =
            ["\\", ".", "(", ")"].iter().fold(text.to_string(), |text, sign| text.replace(sign, &format!(" {sign} ")));
        Self::read(&mut spaced.split_whitespace())
    }

    /// Reads up to and including a closing parenthesis.
    fn read(tokens: &mut std::str::SplitWhitespace) -> Self {
        let mut parts = Vec::new();
        while let Some(token) = tokens.next().filter(|&token| token != ")") {
            parts.push(match token {
                "(" => Self::read(tokens),
                "\\" => {
                    let binders: Vec<_> = tokens.take_while(|&token| token != ".").collect();
                    return binders.into_iter().rfold(Self::read(tokens), |body, x| Self::Abs(x.into(), body.into()));
                }
                word => Self::Word(word.into()),
            });
        }
        parts
            .into_iter()
            .reduce(|function, argument| Self::App(function.into(), argument.into()))
            .expect("no term is empty")
    }

    /// Matches up to α. A hole that occurs twice takes equal terms, whose binders have the same names too.
    pub fn find(&self, terms: &Terms, term: Term) -> Option<Found<'_>> {
        let mut found = Found::default();
        self.matches(terms, term, &mut Vec::new(), &mut found).then_some(found)
    }

    fn matches<'a>(
        &'a self,
        terms: &Terms,
        term: Term,
        scope: &mut Vec<(&'a str, Var)>,
        found: &mut Found<'a>,
    ) -> bool {
        match (self, terms[term]) {
            (Self::Abs(word, pattern), Node::Abs(x, body)) => {
                found.names.push((word, terms.name(x)));
                scope.push((word, x));
                let matches = pattern.matches(terms, body, scope, found);
                scope.pop();
                matches
            }
            (Self::App(left, right), Node::App(function, argument)) => {
                left.matches(terms, function, scope, found) && right.matches(terms, argument, scope, found)
            }
            (Self::Word(word), node) if let Some(&(_, x)) = scope.iter().rfind(|(known, _)| known == word) => {
                node == Node::Var(x)
            }
            (Self::Word(hole), _) if let Some(earlier) = bound(&found.holes, hole) => {
                is_same(terms, earlier, term, &mut Vec::new())
            }
            (Self::Word(hole), node) => {
                found.holes.push((hole, term));
                scope.iter().all(|&(_, x)| node != Node::Var(x))
            }
            _ => false,
        }
    }

    /// The term with a copy of its binding in each hole. A binder whose word is in `names` gets that name.
    pub fn build<'a>(&'a self, terms: &mut Terms, bindings: &mut Bindings<'a>, names: &[(&str, Name)]) -> Term {
        match self {
            Self::Word(word) => copy(terms, bound(bindings, word).expect("every hole is filled"), &mut Vec::new()),
            Self::Abs(word, body) => {
                let name = names.iter().find(|(known, _)| known == word).map(|&(_, name)| name);
                let name = name.unwrap_or_else(|| terms.names.intern(word));
                let x = terms.fresh_var(name);
                bindings.push((word, terms.var(x)));
                let body = body.build(terms, bindings, names);
                bindings.pop();
                terms.abs(x, body)
            }
            Self::App(function, argument) => {
                let (function, argument) =
                    (function.build(terms, bindings, names), argument.build(terms, bindings, names));
                terms.app(function, argument)
            }
        }
    }
}

/// Whether two small terms are equal, the names of their binders included. `scope` pairs their bound variables.
pub fn is_same(terms: &Terms, left: Term, right: Term, scope: &mut Vec<(Var, Var)>) -> bool {
    match (terms[left], terms[right]) {
        (Node::Abs(x, left), Node::Abs(y, right)) => {
            scope.push((x, y));
            terms.name(x) == terms.name(y) && is_same(terms, left, right, scope)
        }
        (Node::App(f, a), Node::App(g, b)) => is_same(terms, f, g, scope) && is_same(terms, a, b, scope),
        (Node::Var(x), Node::Var(y)) => x == y || scope.contains(&(x, y)),
        (left, right) => left == right,
    }
}

/// A small term with new binders, and with the second of each of `renamed` for the first.
pub fn copy(terms: &mut Terms, term: Term, renamed: &mut Vec<(Var, Var)>) -> Term {
    let node = match terms[term] {
        Node::Var(x) => Node::Var(renamed.iter().rfind(|&&(old, _)| old == x).map_or(x, |&(_, new)| new)),
        Node::Abs(x, body) => {
            let new = terms.fresh_var(terms.name(x));
            renamed.push((x, new));
            Node::Abs(new, copy(terms, body, renamed))
        }
        Node::App(function, argument) => Node::App(copy(terms, function, renamed), copy(terms, argument, renamed)),
        leaf => leaf,
    };
    terms.add(node)
}

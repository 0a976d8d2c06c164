//! Parsed terms, before their names mean anything.
//!
//! The largest sources have tens of millions of nodes, so a name used as a term takes no node at all.

use rclc_calculus::Span;

use super::Word;

/// A term: a [`Word`] or an index into a [`Tree`], told apart by the lowest bit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr(u32);

impl From<Word> for Expr {
    fn from(word: Word) -> Self {
        Self(word.0 << 1 | 1)
    }
}

/// The top of a term.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Syntax {
    /// A name or a symbol. Digits and `'a'` are names too, which stand for numerals unless they are bound.
    Name(Word),
    /// A symbol between two operands that is not declared infix, and so an argument.
    Between(Word),
    /// A variable that nothing can bind, as Lisp's `'a`.
    Free(Word),
    /// A string, with its quotes.
    String(Word),
    Nil,
    Cons(Expr, Expr),
    Abs(Word, Expr),
    App(Expr, Expr),
    Era(Word, Expr),
    /// `x <y,z> M`, as `x` and `λy z. M`.
    Dup(Word, Expr),
    /// `M[N/x]`, as `λx. M` and `N`.
    Sub(Expr, Expr),
    /// `let x = N in M`, as `λx. M` and `N`.
    Let(Expr, Expr),
    /// A term in which this name is a local definition that comes later, and so cannot be mentioned yet.
    Before(Word, Expr),
}

const _: () = assert!(size_of::<Syntax>() == 12);

/// The arena of one file's terms.
#[derive(Default)]
pub(crate) struct Tree {
    nodes: Vec<Syntax>,
}

impl Tree {
    pub fn add(&mut self, node: Syntax) -> Expr {
        self.nodes.push(node);
        Expr((self.nodes.len() as u32 - 1) << 1)
    }

    /// `λbinders. body`
    pub fn abstract_over(&mut self, binders: &[Word], body: Expr) -> Expr {
        binders.iter().rfold(body, |body, &binder| self.add(Syntax::Abs(binder, body)))
    }

    /// `function argument`
    pub fn apply(&mut self, function: Expr, argument: Expr) -> Expr {
        self.add(Syntax::App(function, argument))
    }

    /// `let name = value in body`
    pub fn bind(&mut self, name: Word, value: Expr, body: Expr) -> Expr {
        let scope = self.add(Syntax::Abs(name, body));
        self.add(Syntax::Let(scope, value))
    }

    /// Local definitions that their language lets see each other. Here each may see itself and the earlier ones.
    pub fn bind_group(&mut self, bindings: Vec<(Word, Expr)>, body: Expr) -> Expr {
        let inner = bindings.iter().rfold(body, |body, &(name, value)| self.bind(name, value, body));
        bindings.iter().skip(1).fold(inner, |inner, &(name, _)| self.add(Syntax::Before(name, inner)))
    }

    pub fn get(&self, expr: Expr) -> Syntax {
        if expr.0 & 1 == 1 { Syntax::Name(Word(expr.0 >> 1)) } else { self.nodes[expr.0 as usize >> 1] }
    }

    /// The names that a term mentions, whether or not it binds them.
    pub fn names(&self, expr: Expr) -> impl Iterator<Item = Word> {
        let mut pending = vec![expr];
        std::iter::from_fn(move || {
            loop {
                match self.get(pending.pop()?) {
                    Syntax::Name(word) | Syntax::Between(word) => return Some(word),
                    Syntax::Era(word, body) | Syntax::Dup(word, body) => pending.extend([body, word.into()]),
                    Syntax::Abs(_, body) | Syntax::Before(_, body) => pending.push(body),
                    Syntax::App(m, n) | Syntax::Cons(m, n) | Syntax::Sub(m, n) | Syntax::Let(m, n) => {
                        pending.extend([n, m])
                    }
                    Syntax::Free(_) | Syntax::String(_) | Syntax::Nil => {}
                }
            }
        })
    }

    /// The binder and the scope of an abstraction that is part of a `Dup`, a `Sub` or a `Let`.
    pub fn binder(&self, expr: Expr) -> (Word, Expr) {
        let Syntax::Abs(binder, scope) = self.get(expr) else { unreachable!("the grammar puts an abstraction here") };
        (binder, scope)
    }
}

/// A whole term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phrase {
    pub expr: Expr,
    /// Whether it is a λ®-term, which must be well formed as written.
    pub linear: bool,
}

pub(crate) struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

pub(crate) enum ItemKind {
    /// The body is missing if it has a syntax error. Its first binders are the parameters.
    Definition {
        name: Word,
        parameters: usize,
        body: Option<Phrase>,
    },
    Query(Phrase, Option<Phrase>),
}

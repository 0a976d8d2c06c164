//! A program on its way from the front end to the core language: closed global terms and queries.

use cranelift_entity::{EntityRef, PrimaryMap};
use rclc_calculus::{Def, Name, Node, Term, Terms, Var, grow};

use crate::Operation;
use crate::graph::Graph;

#[derive(Clone, Copy)]
pub struct Global {
    pub name: Name,
    pub body: Term,
    /// Whether a body that is no λ may keep its value for the whole run. Otherwise each mention evaluates it anew.
    pub shared: bool,
    pub operation: Option<Operation>,
}

/// Its terms are plain λ-terms, in which `(λx. M) N` is a `let`.
#[derive(Clone, Default)]
pub struct Unit {
    pub terms: Terms,
    pub globals: PrimaryMap<Def, Global>,
    /// Each term of a query is a global that nothing else mentions.
    pub queries: Vec<(Def, Option<Def>)>,
    /// See [`Linear::is_arithmetic`](crate::Linear::is_arithmetic).
    pub is_arithmetic: bool,
}

impl Unit {
    pub fn add_global(&mut self, name: Name, body: Term) -> Def {
        self.globals.push(Global { name, body, shared: true, operation: None })
    }

    pub fn roots(&self) -> impl Iterator<Item = Def> {
        self.queries.iter().flat_map(|&(left, right)| std::iter::once(left).chain(right))
    }

    /// Every node of every global.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.globals.values().flat_map(|global| self.terms.subterms(global.body)).map(|term| self.terms[term])
    }

    /// Which global mentions which.
    pub fn graph(&self) -> Graph {
        Graph::new(self.globals.len(), |node, edges| {
            for term in self.terms.subterms(self.globals[Def::new(node)].body) {
                if let Node::Def(def) = self.terms[term] {
                    edges.push(def.as_u32());
                }
            }
        })
    }

    pub fn mention(&mut self, def: Def) -> Term {
        self.terms.add(Node::Def(def))
    }

    pub fn apply_to_vars(&mut self, head: Term, vars: &[Var]) -> Term {
        vars.iter().fold(head, |function, &x| {
            let argument = self.terms.var(x);
            self.terms.app(function, argument)
        })
    }

    /// `let x = value in body`
    pub fn bind(&mut self, x: Var, value: Term, body: Term) -> Term {
        let function = self.terms.abs(x, body);
        self.terms.app(function, value)
    }

    /// `term` with `child` applied to its immediate subterms. It is not rebuilt if they stay.
    pub fn map_children(&mut self, term: Term, mut child: impl FnMut(&mut Self, Term) -> Term) -> Term {
        let node = grow(|| match self.terms[term] {
            Node::Abs(x, body) => Node::Abs(x, child(self, body)),
            Node::App(function, argument) => Node::App(child(self, function), child(self, argument)),
            leaf => leaf,
        });
        if node == self.terms[term] { term } else { self.terms.add(node) }
    }
}

//! A program between the frontend and the IR: closed global terms and queries.

use cranelift_entity::{EntityRef, PrimaryMap};
use rclc_calculus::{Def, Name, Node, QueryKind, Term, Terms, Var, grow};
use rustc_hash::FxHashMap;

use crate::graph::{Component, Graph};

/// The most binders in a row that become one function.
pub const MAX_BINDERS: usize = 16;

#[derive(Clone, Copy)]
pub struct Global {
    pub name: Name,
    pub body: Term,
    /// Whether a body that is no value is evaluated once for the whole run, or anew at each mention. A global
    /// that reaches itself is never shared: its value could contain itself, and counts cannot free a cycle.
    pub shared: bool,
}

/// `(λx. M) N` is how a `let` is written here.
#[derive(Clone, Default)]
pub struct Unit {
    pub terms: Terms,
    pub globals: PrimaryMap<Def, Global>,
    /// Each term of a query is a global that nothing else mentions.
    pub queries: Vec<(Def, Option<Def>)>,
    /// Whether terms that differ only in the names of binders are kept apart.
    pub keep_names: bool,
}

impl Unit {
    pub fn add_global(&mut self, name: Name, body: Term) -> Def {
        self.globals.push(Global { name, body, shared: true })
    }

    /// Adds a query, with each of its terms as `term` translates it.
    pub fn add_query(&mut self, query: QueryKind, mut term: impl FnMut(&mut Self, Term) -> Term) {
        let name = self.terms.names.intern("main");
        let mut root = |side| {
            let body = term(self, side);
            self.add_global(name, body)
        };
        let roots = match query {
            QueryKind::Normalise(left) => (root(left), None),
            QueryKind::Equal(left, right) => (root(left), Some(root(right))),
        };
        self.queries.push(roots);
    }

    pub fn roots(&self) -> impl Iterator<Item = Def> {
        self.queries.iter().flat_map(|&(left, right)| std::iter::once(left).chain(right))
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

    /// The groups of globals that the queries reach, each after those that it mentions.
    pub fn groups(&self, graph: &Graph) -> Vec<Component> {
        graph.components(self.roots().map(Def::index))
    }

    /// The globals that the queries reach, each after those that it mentions if there is no cycle.
    pub fn reachable(&self) -> Vec<Def> {
        self.groups(&self.graph()).into_iter().flat_map(|group| group.nodes).map(Def::new).collect()
    }

    /// Restores the rule of [`Global::shared`].
    pub fn unshare_cycles(&mut self) {
        for group in self.groups(&self.graph()).into_iter().filter(|group| group.cyclic) {
            group.nodes.into_iter().for_each(|node| self.globals[Def::new(node)].shared = false);
        }
    }

    pub fn mention(&mut self, def: Def) -> Term {
        self.terms.add(Node::Def(def))
    }

    /// The head of an application, and its arguments in order.
    pub fn spine(&self, mut term: Term) -> (Term, Vec<Term>) {
        let mut args = Vec::new();
        while let Node::App(function, argument) = self.terms[term] {
            args.push(argument);
            term = function;
        }
        args.reverse();
        (term, args)
    }

    /// The binders that `term` starts with, and what is under them.
    pub fn binders(&self, mut term: Term) -> (Vec<Var>, Term) {
        let mut binders = Vec::new();
        while let Node::Abs(x, body) = self.terms[term] {
            binders.push(x);
            term = body;
        }
        (binders, term)
    }

    /// The number of parameters of the function that `term` becomes.
    pub fn arity(&self, term: Term) -> usize {
        let under = |&term: &Term| if let Node::Abs(_, body) = self.terms[term] { Some(body) } else { None };
        std::iter::successors(under(&term), under).take(MAX_BINDERS).count()
    }

    /// The function and the arguments of `term`, if it is a global function with too few arguments.
    pub fn partial(&self, mut term: Term) -> Option<(Def, Vec<Term>)> {
        let mut args = Vec::new();
        loop {
            match self.terms[term] {
                Node::App(function, argument) if args.len() < MAX_BINDERS => {
                    args.insert(0, argument);
                    term = function;
                }
                Node::Def(def) if args.len() < self.arity(self.globals[def].body) => return Some((def, args)),
                _ => return None,
            }
        }
    }

    pub fn apply(&mut self, head: Term, args: impl IntoIterator<Item = Term>) -> Term {
        args.into_iter().fold(head, |function, argument| self.terms.app(function, argument))
    }

    pub fn apply_to_vars(&mut self, head: Term, vars: &[Var]) -> Term {
        let args: Vec<_> = vars.iter().map(|&x| self.terms.var(x)).collect();
        self.apply(head, args)
    }

    pub fn abstract_over(&mut self, binders: &[Var], body: Term) -> Term {
        binders.iter().rev().fold(body, |body, &x| self.terms.abs(x, body))
    }

    /// `let x = value in body`
    pub fn bind(&mut self, x: Var, value: Term, body: Term) -> Term {
        let function = self.terms.abs(x, body);
        self.terms.app(function, value)
    }

    /// A new variable that is spelled like `x`.
    pub fn twin(&mut self, x: Var) -> Var {
        self.terms.fresh_var(self.terms.name(x))
    }

    /// The number of nodes of `term`, unless there are more than `most`.
    pub fn size_within(&self, term: Term, most: usize) -> Option<usize> {
        Some(self.terms.subterms(term).take(most + 1).count()).filter(|&size| size <= most)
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

    /// `term` with the outermost subterms for which `rule` gives something replaced by that.
    pub fn replace(&mut self, term: Term, rule: &mut impl FnMut(&mut Self, Term) -> Option<Term>) -> Term {
        rule(self, term).unwrap_or_else(|| self.map_children(term, |unit, child| unit.replace(child, rule)))
    }

    /// A copy of `term` with new binders. `renamed` says what becomes of its free variables.
    pub fn copy(&mut self, term: Term, renamed: &mut FxHashMap<Var, Var>) -> Term {
        match self.terms[term] {
            Node::Var(x) => self.terms.var(renamed.get(&x).copied().unwrap_or(x)),
            Node::Abs(x, body) => {
                let twin = self.twin(x);
                renamed.insert(x, twin);
                let body = grow(|| self.copy(body, renamed));
                self.terms.abs(twin, body)
            }
            _ => self.map_children(term, |unit, child| unit.copy(child, renamed)),
        }
    }
}

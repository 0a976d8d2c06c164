//! Random terms as trees, which proptest shrinks. Every tree stands for a term, so no shrinking spoils one.

use std::fmt;

use proptest::prelude::*;
use rclc_calculus::{Node, Term, Terms, Var, show};

/// The spellings of binders: few, so that they clash with each other and with free variables.
const BINDERS: [&str; 5] = ["x", "y", "z", "x1", "a"];

/// The numbers pick variables and spellings.
#[derive(Clone, Debug)]
enum Tree {
    Var(usize),
    Abs(usize, Box<Tree>),
    /// In a λ®-term, the bits say which variables go to the argument.
    App(usize, Box<Tree>, Box<Tree>),
    Era(usize, Box<Tree>),
    Dup(usize, Box<Tree>),
}

/// A query. It shows as its text.
#[derive(Clone)]
pub struct Query(pub String);

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Trees of up to about `size` nodes, rich in redexes. Only `linear` ones have erasures and duplications.
fn tree(size: u32, linear: bool) -> BoxedStrategy<Tree> {
    let number = || 0..64_usize;
    let leaf = number().prop_map(Tree::Var).boxed();
    let grow = |smaller: BoxedStrategy<Tree>| {
        let part = || smaller.clone().prop_map(Box::new);
        let abs = || (number(), part()).prop_map(|(name, body)| Tree::Abs(name, body));
        let app = |(split, function, argument)| Tree::App(split, function, argument);
        let mut kinds = vec![
            (1, leaf.clone()),
            (4, abs().boxed()),
            (4, (number(), part(), part()).prop_map(app).boxed()),
            (2, (number(), abs().prop_map(Box::new), part()).prop_map(app).boxed()),
        ];
        if linear {
            kinds.push((1, (number(), part()).prop_map(|(pick, body)| Tree::Era(pick, body)).boxed()));
            kinds.push((3, (number(), part()).prop_map(|(pick, body)| Tree::Dup(pick, body)).boxed()));
        }
        prop::strategy::Union::new_weighted(kinds).boxed()
    };
    (0..=size.ilog2()).fold(leaf.clone(), |smaller, _| grow(smaller))
}

/// Closed terms, open ones, and λ®-terms with erasures and duplications in any place.
pub fn query() -> impl Strategy<Value = Query> {
    let text = |free: &'static [&str], build: fn(&Tree, &mut Terms, Vec<Var>) -> Term| {
        move |tree| {
            let mut terms = Terms::default();
            let names: Vec<_> = free.iter().map(|text| terms.names.intern(text)).collect();
            let free = names.into_iter().map(|name| terms.free_var(name)).collect();
            let term = build(&tree, &mut terms, free);
            Query(show(&terms, term).to_string())
        }
    };
    prop_oneof![
        2 => tree(60, false).prop_map(text(&[], plain)),
        1 => tree(60, false).prop_map(text(&["a", "b", "x"], plain)),
        1 => tree(60, true).prop_map(text(&["a", "b"], linear)),
    ]
}

fn binder(terms: &mut Terms, pick: usize) -> Var {
    terms.fresh_var_named(BINDERS[pick % BINDERS.len()])
}

fn identity(terms: &mut Terms) -> Term {
    let x = binder(terms, 0);
    let body = terms.var(x);
    terms.abs(x, body)
}

fn plain(tree: &Tree, terms: &mut Terms, mut scope: Vec<Var>) -> Term {
    match tree {
        Tree::Var(_) if scope.is_empty() => identity(terms),
        // The later of two picks, so that near binders are used more.
        Tree::Var(pick) => terms.var(scope[(pick % scope.len()).max(pick / 8 % scope.len())]),
        Tree::Abs(name, body) => {
            let x = binder(terms, *name);
            scope.push(x);
            let body = plain(body, terms, scope);
            terms.abs(x, body)
        }
        Tree::App(_, function, argument) => {
            let (function, argument) = (plain(function, terms, scope.clone()), plain(argument, terms, scope));
            terms.app(function, argument)
        }
        Tree::Era(_, body) | Tree::Dup(_, body) => plain(body, terms, scope),
    }
}

/// A term in which each of `unused` occurs once.
fn linear(tree: &Tree, terms: &mut Terms, mut unused: Vec<Var>) -> Term {
    let node = match tree {
        Tree::Var(_) => {
            let variables: Vec<_> = unused.into_iter().rev().map(|x| terms.var(x)).collect();
            return variables.into_iter().reduce(|m, n| terms.app(m, n)).unwrap_or_else(|| identity(terms));
        }
        Tree::Abs(name, body) => {
            let x = binder(terms, *name);
            unused.push(x);
            Node::Abs(x, linear(body, terms, unused))
        }
        Tree::App(split, function, argument) => {
            let side =
                |bit| (0..).zip(&unused).filter(|(at, _)| split >> (at % 6) & 1 == bit).map(|(_, &x)| x).collect();
            Node::App(linear(function, terms, side(0)), linear(argument, terms, side(1)))
        }
        Tree::Era(_, body) | Tree::Dup(_, body) if unused.is_empty() => return linear(body, terms, unused),
        Tree::Era(pick, body) => Node::Era(unused.remove(pick % unused.len()), linear(body, terms, unused)),
        Tree::Dup(pick, body) => {
            let (x, y, z) = (unused.remove(pick % unused.len()), binder(terms, pick / 2), binder(terms, pick / 8));
            unused.extend([y, z]);
            Node::Dup(x, y, z, linear(body, terms, unused))
        }
    };
    terms.add(node)
}

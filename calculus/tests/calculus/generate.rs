//! Random terms that proptest can shrink. The tests of the front end and of the command line use them too.

#![allow(dead_code, reason = "each suite uses a part of this")]

use std::cell::RefCell;
use std::fmt;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use rclc_calculus::*;

/// Few, so that binders clash with each other and with free variables.
const NAMES: [&str; 5] = ["x", "y", "z", "x1", "a"];

/// A term in which a variable counts the binders outwards, and then the free variables.
#[derive(Clone)]
pub enum Shape {
    Var(usize),
    Abs(usize, Box<Shape>),
    App(Box<Shape>, Box<Shape>),
    Era(usize, Box<Shape>),
    Dup(usize, usize, Box<Shape>),
}

impl Shape {
    /// The term as it was drawn, which is plain unless it has an erasure or a duplication.
    pub fn build(&self) -> (Terms, Term) {
        self.build_over(["b", "a"])
    }

    /// The same, with these names for its free variables.
    pub fn build_over(&self, free: [&str; 2]) -> (Terms, Term) {
        let mut terms = Terms::default();
        let mut scope = free.map(|text| terms.names.intern(text)).map(|name| terms.free_var(name)).to_vec();
        let term = self.add(&mut terms, &mut scope);
        (terms, term)
    }

    /// A well-formed λ®-term: the embedding adds what linearity still lacks.
    pub fn embedded(&self) -> (Terms, Term) {
        let (mut terms, term) = self.build();
        let term = embed(&mut terms, term);
        (terms, term)
    }

    fn add(&self, terms: &mut Terms, scope: &mut Vec<Var>) -> Term {
        let (outer, pick) = (scope.len(), |scope: &[Var], index| scope[scope.len() - 1 - index % scope.len()]);
        let node = match self {
            Self::Var(index) => Node::Var(pick(scope, *index)),
            Self::Abs(name, body) => {
                scope.push(terms.fresh_var_named(NAMES[*name]));
                Node::Abs(scope[outer], body.add(terms, scope))
            }
            Self::App(m, n) => Node::App(m.add(terms, scope), n.add(terms, scope)),
            Self::Era(index, body) => Node::Era(pick(scope, *index), body.add(terms, scope)),
            Self::Dup(index, name, body) => {
                let x = pick(scope, *index);
                scope.extend([*name, 0].map(|name| terms.fresh_var_named(NAMES[name])));
                Node::Dup(x, scope[outer], scope[outer + 1], body.add(terms, scope))
            }
        };
        scope.truncate(outer);
        terms.add(node)
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (terms, term) = self.build();
        write!(out, "{}", show(&terms, term))
    }
}

/// Terms of at most `depth` levels, rich in redexes. Unless `rc` is 0, with erasures and duplications anywhere.
fn shapes(depth: u32, rc: u32) -> BoxedStrategy<Shape> {
    let (index, name) = (prop_oneof![4 => Just(0), 3 => Just(1), 2 => 2..6usize], 0..NAMES.len());
    let mut shape = index.clone().prop_map(Shape::Var).boxed();
    for level in 1..=depth {
        let inner = shape.clone().prop_map(Box::new).boxed();
        let abstraction = (name.clone(), inner.clone()).prop_map(|(name, body)| Shape::Abs(name, body));
        shape = prop_oneof![
            u32::from(level < depth) * 2 => index.clone().prop_map(Shape::Var),
            3 => abstraction.clone(),
            4 => (inner.clone(), inner.clone()).prop_map(|(m, n)| Shape::App(m, n)),
            3 => (abstraction, inner.clone()).prop_map(|(m, n)| Shape::App(m.into(), n)),
            rc => (index.clone(), inner.clone()).prop_map(|(x, body)| Shape::Era(x, body)),
            rc => (index.clone(), name.clone(), inner.clone()).prop_map(|(x, name, body)| {
                let uses_both = Shape::App(Shape::App(Shape::Var(1).into(), body).into(), Shape::Var(2).into());
                Shape::Dup(x, name, Shape::Abs(name, uses_both.into()).into())
            }),
            2 * rc => (index.clone(), name.clone(), inner).prop_map(|(x, name, body)| Shape::Dup(x, name, body)),
        ]
        .boxed();
    }
    shape
}

pub fn plain_terms(depth: u32) -> BoxedStrategy<Shape> {
    shapes(depth, 0)
}

/// Half of them are plain.
pub fn rc_terms(depth: u32) -> BoxedStrategy<Shape> {
    prop_oneof![shapes(depth, 0), shapes(depth, 1)].boxed()
}

/// Runs `test` on so many `cases`. It fails by panicking.
pub fn for_all<S: Strategy>(cases: u32, values: S, test: impl FnMut(S::Value)) {
    let config = ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() };
    let test = RefCell::new(test);
    let outcome = TestRunner::new(config).run(&values, |value| {
        test.borrow_mut()(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

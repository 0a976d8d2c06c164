//! Random programs that shrink, and a seeded runner for laws about them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use rclc_calculus::{Def, Definition, Node, Numeral, Program, Span, Term, Var, embed};

/// A term that makes sense in any scope: a number picks one of the variables in scope, from the innermost.
#[derive(Clone, Debug)]
enum Tree {
    Var(usize),
    Free(bool),
    /// `λx. x x`, since few terms loop by chance.
    SelfApplication,
    Numeral(u64),
    /// One of the earlier definitions, from the latest.
    Def(usize),
    Abs(Box<Tree>),
    App(Box<Tree>, Box<Tree>),
    Era(usize, Box<Tree>),
    Dup(usize, Box<Tree>),
}

/// A query and its definitions, which are well-formed λ®-terms.
#[derive(Clone)]
pub struct Sample {
    pub program: Program,
    pub term: Term,
}

impl Debug for Sample {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        for Definition { name, body, .. } in self.program.definitions.values() {
            write!(out, "{} = {}; ", self.program.terms.names.text(*name), self.program.show(*body))?;
        }
        write!(out, "{}", self.program.show(self.term))
    }
}

/// `abbreviations` is the weight of numerals and of definitions among the leaves.
fn tree(abbreviations: u32) -> impl Strategy<Value = Tree> {
    let leaf = prop_oneof![
        12 => (0..3usize).prop_map(Tree::Var),
        1 => any::<bool>().prop_map(Tree::Free),
        3 => Just(Tree::SelfApplication),
        abbreviations => (0..4u64).prop_map(Tree::Numeral),
        abbreviations => (0..3usize).prop_map(Tree::Def),
    ];
    leaf.prop_recursive(6, 48, 2, |inner| {
        let inner = inner.prop_map(Box::new);
        prop_oneof![
            4 => inner.clone().prop_map(Tree::Abs),
            6 => (inner.clone(), inner.clone()).prop_map(|(m, n)| Tree::App(m, n)),
            2 => (inner.clone(), inner.clone()).prop_map(|(m, n)| Tree::App(Tree::Abs(m).into(), n)),
            1 => (0..3usize, inner.clone()).prop_map(|(x, m)| Tree::Era(x, m)),
            1 => (0..3usize, inner).prop_map(|(x, m)| Tree::Dup(x, m)),
        ]
    })
}

fn application(abbreviations: u32) -> impl Strategy<Value = Tree> {
    let apply = |function, argument| Tree::App(Box::new(function), Box::new(argument));
    let function = tree(abbreviations).prop_map(|body| Tree::Abs(body.into()));
    (function, prop::collection::vec(tree(abbreviations), 0..3))
        .prop_map(move |(function, arguments)| arguments.into_iter().fold(function, apply))
}

/// Terms without definitions or numerals, with erasures and duplications in any place.
pub fn terms() -> impl Strategy<Value = Sample> {
    application(0).prop_map(|query| build(&[], &query))
}

/// Such terms with small numerals, and with up to three definitions, which may have free variables.
pub fn programs() -> impl Strategy<Value = Sample> {
    let definition = tree(3).prop_map(|body| Tree::Abs(body.into()));
    (prop::collection::vec(definition, 0..4), application(4)).prop_map(|(all, query)| build(&all, &query))
}

fn build(definitions: &[Tree], query: &Tree) -> Sample {
    let mut builder = Builder::default();
    // The first two are spelled as binders and free variables are.
    for (body, spelling) in definitions.iter().zip(["x", "u", "d"]) {
        let (body, name) = (builder.whole(body), builder.program.terms.names.intern(spelling));
        builder.definitions.push(builder.program.definitions.push(Definition { name, body, span: Span::default() }));
    }
    Sample { term: builder.whole(query), program: builder.program }
}

#[derive(Default)]
struct Builder {
    program: Program,
    definitions: Vec<Def>,
    scope: Vec<Var>,
}

impl Builder {
    fn whole(&mut self, tree: &Tree) -> Term {
        let term = self.term(tree);
        embed(&mut self.program.terms, term)
    }

    fn term(&mut self, tree: &Tree) -> Term {
        let node = match tree {
            Tree::Def(index) if !self.definitions.is_empty() => {
                Node::Def(*self.definitions.iter().rev().cycle().nth(*index).unwrap())
            }
            Tree::Var(index) | Tree::Def(index) if !self.scope.is_empty() => Node::Var(self.var(*index)),
            Tree::Var(_) | Tree::Def(_) => return self.term(&Tree::Abs(Tree::Var(0).into())),
            Tree::Free(second) => Node::Var(self.free(if *second { "v" } else { "u" })),
            Tree::SelfApplication => {
                return self.term(&Tree::Abs(Tree::App(Tree::Var(0).into(), Tree::Var(0).into()).into()));
            }
            Tree::Numeral(value) => Node::Numeral(Numeral::new(*value)),
            Tree::Abs(body) => {
                let ([x], body) = self.under(body);
                Node::Abs(x, body)
            }
            Tree::App(m, n) => Node::App(self.term(m), self.term(n)),
            Tree::Era(index, body) => Node::Era(self.var(*index), self.term(body)),
            Tree::Dup(index, body) => {
                let (x, ([y, z], body)) = (self.var(*index), self.under(body));
                Node::Dup(x, y, z, body)
            }
        };
        self.program.terms.add(node)
    }

    /// New binders, from so few spellings that they clash, and `body` in their scope.
    fn under<const N: usize>(&mut self, body: &Tree) -> ([Var; N], Term) {
        let binders = [(); N].map(|()| {
            let spelling = ["x", "y", "x1", "a"][self.program.terms.var_count() % 4];
            self.program.terms.fresh_var_named(spelling)
        });
        self.scope.extend(binders);
        let body = self.term(body);
        self.scope.truncate(self.scope.len() - N);
        (binders, body)
    }

    fn var(&mut self, index: usize) -> Var {
        self.scope.iter().rev().cycle().nth(index).copied().unwrap_or_else(|| self.free("u"))
    }

    fn free(&mut self, spelling: &str) -> Var {
        let name = self.program.terms.names.intern(spelling);
        self.program.terms.free_var(name)
    }
}

/// Runs `law` on seeded cases, and shrinks one that breaks it. The law names the kinds that each case is of, and
/// these are counted, so that a test can tell that it has met enough of each.
pub fn tally<S: Strategy, K: IntoIterator<Item = &'static str>>(
    cases: u32,
    strategy: S,
    law: impl Fn(S::Value) -> K,
) -> impl Fn(&str) -> usize {
    let config = Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let counts = RefCell::new(BTreeMap::new());
    let outcome = TestRunner::new(config).run(&strategy, |case| {
        law(case).into_iter().for_each(|kind| *counts.borrow_mut().entry(kind).or_insert(0) += 1);
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
    let counts = counts.into_inner();
    println!("{counts:?}");
    move |kind| counts.get(kind).copied().unwrap_or(0)
}

//! The arena that holds λ-terms and λ®-terms.
//!
//! Invariants, which every producer of terms keeps:
//!
//! - A [`Var`] has one binder within a term, or none. Variables are compared by identity and never by
//!   spelling, so moving a term under a binder captures nothing.
//! - A variable that the source leaves free comes from [`Terms::free_var`], one per spelling.
//! - A term is a tree. Only [`Node::Def`] shares.

use std::ops::Index;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};

use crate::index_map::IndexMap;
use crate::{Def, Name, Names};

/// A term: an index into [`Terms`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);
entity_impl!(Term, "term");

/// A variable: an index into [`Terms`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);
entity_impl!(Var, "var");

/// The value of a Church numeral, in two halves so that a [`Node`] needs no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Numeral([u32; 2]);

impl Numeral {
    /// The numeral `value`.
    pub fn new(value: u64) -> Self {
        Self([value as u32, (value >> 32) as u32])
    }

    /// How many times the numeral applies its first argument.
    pub fn value(self) -> u64 {
        u64::from(self.0[0]) | u64::from(self.0[1]) << 32
    }
}

/// The top of a term. A plain λ-term has no `Era` or `Dup`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `x`
    Var(Var),
    /// `λx. M`
    Abs(Var, Term),
    /// `M N`
    App(Term, Term),
    /// The erasure `x ⊙ M`.
    Era(Var, Term),
    /// The duplication `x <y,z> M`, which binds `y` and `z` in `M`.
    Dup(Var, Var, Var, Term),
    /// The substitution operator `M[N/x]`, which binds `x` in `M`.
    Sub(Term, Term, Var),
    /// An abbreviation for the body of a definition.
    Def(Def),
    /// An abbreviation for a Church numeral.
    Numeral(Numeral),
}

const _: () = assert!(size_of::<Node>() == 20);

/// An arena of terms and their variables. Dropping it does not recurse.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    /// The spellings of the variables.
    pub names: Names,
    nodes: PrimaryMap<Term, Node>,
    vars: PrimaryMap<Var, Name>,
    free: IndexMap<Name, Var>,
}

impl Terms {
    /// Adds a node whose children are already here.
    pub fn add(&mut self, node: Node) -> Term {
        self.nodes.push(node)
    }

    /// Overwrites a node, which changes every term that holds it.
    #[inline]
    pub(crate) fn set(&mut self, term: Term, node: Node) {
        self.nodes[term] = node;
    }

    /// Gives a variable that is no longer in use another spelling.
    #[inline]
    pub(crate) fn respell(&mut self, x: Var, name: Name) {
        self.vars[x] = name;
    }

    /// Adds the term `x`.
    pub fn var(&mut self, x: Var) -> Term {
        self.add(Node::Var(x))
    }

    /// Adds the term `λx. body`.
    pub fn abs(&mut self, x: Var, body: Term) -> Term {
        self.add(Node::Abs(x, body))
    }

    /// Adds the term `function argument`.
    pub fn app(&mut self, function: Term, argument: Term) -> Term {
        self.add(Node::App(function, argument))
    }

    /// A new variable for a binder, spelled `name`.
    pub fn fresh_var(&mut self, name: Name) -> Var {
        self.vars.push(name)
    }

    /// A new variable for a binder, spelled `text`.
    pub fn fresh_var_named(&mut self, text: &str) -> Var {
        let name = self.names.intern(text);
        self.fresh_var(name)
    }

    /// The one free variable that is spelled `name`.
    pub fn free_var(&mut self, name: Name) -> Var {
        *self.free.entry(name).or_insert_with(|| self.vars.push(name))
    }

    /// Whether `x` came from [`Terms::free_var`].
    pub fn is_free_var(&self, x: Var) -> bool {
        self.free.get(&self.vars[x]) == Some(&x)
    }

    /// The name of `x`.
    pub fn name(&self, x: Var) -> Name {
        self.vars[x]
    }

    /// How `x` is spelled.
    pub fn spelling(&self, x: Var) -> &str {
        self.names.text(self.vars[x])
    }

    /// How many nodes the arena holds.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// How many variables the arena holds.
    pub fn var_count(&self) -> usize {
        self.vars.len()
    }

    /// Every variable, in the order of creation.
    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.vars.len()).map(Var::new)
    }
}

impl Index<Term> for Terms {
    type Output = Node;

    #[inline]
    fn index(&self, term: Term) -> &Node {
        &self.nodes[term]
    }
}

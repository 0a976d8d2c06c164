//! A term that can be rewritten in place.
//!
//! Each node knows its parent. Each variable knows its binder and its occurrences, of which it has one in λ®.
//! So a rule relinks a few nodes, and a substitution goes straight to its variable.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap};

use super::Calculus;
use super::plain::{Definitions, Occurrences};
use crate::{Name, Node, Show, Term, Terms, Var, show};

#[derive(Clone, Copy, Default)]
pub(super) struct NodeInfo {
    parent: PackedOption<Term>,
    /// The strategy has no step in the subterm. Only `Applicative` and `Value` set this.
    pub normal: bool,
    /// The node is among the random strategy's candidates.
    pub queued: bool,
}

#[derive(Clone, Copy)]
pub(super) struct VarInfo {
    /// Meaningless for a free variable.
    pub binder: Term,
    /// Meaningless in a plain term.
    pub occurrence: Term,
    /// Between the binder and the occurrence of a traversal: what stands for the variable in the copy.
    pub image: PackedOption<Var>,
    /// A note of the operation under way, from [`Graph::fresh_marks`].
    pub mark: u64,
}

impl Default for VarInfo {
    fn default() -> Self {
        Self { binder: Term::new(0), occurrence: Term::new(0), image: None.into(), mark: 0 }
    }
}

/// A variable and its two copies.
pub(super) type Split = [Var; 3];

#[derive(Clone)]
pub(super) struct Graph {
    pub calculus: Calculus,
    pub terms: Terms,
    pub root: Term,
    pub nodes: PrimaryMap<Term, NodeInfo>,
    pub vars: PrimaryMap<Var, VarInfo>,
    /// These two are empty in λ®.
    pub occurrences: Occurrences,
    pub definitions: Definitions,
    /// Whether the term may hold a substitution operator.
    pub has_operators: bool,
    /// Whether some copies may still be spelled like a variable that has been substituted.
    pub has_stale_copies: bool,
    /// How many nodes have been copied or searched.
    pub work: u64,
    /// If kept: the nodes that have got a new parent or child.
    pub touched: Option<Vec<Term>>,
    spare_nodes: Vec<Term>,
    spare_vars: Vec<Var>,
    next_mark: u64,
    /// The stack of a traversal: a node, and its copy.
    pub pending: Vec<(Term, Term)>,
}

impl Graph {
    /// `terms` holds nothing but `root` and the bodies of `definitions`.
    pub fn new(terms: Terms, root: Term, calculus: Calculus, definitions: Definitions) -> Self {
        let mut graph = Self {
            calculus,
            occurrences: Occurrences::default(),
            definitions,
            root,
            nodes: std::iter::repeat_n(NodeInfo::default(), terms.node_count()).collect(),
            vars: std::iter::repeat_n(VarInfo::default(), terms.var_count()).collect(),
            terms,
            has_operators: false,
            has_stale_copies: false,
            work: 0,
            touched: None,
            spare_nodes: Vec::new(),
            spare_vars: Vec::new(),
            next_mark: 1,
            pending: Vec::new(),
        };
        for term in graph.nodes.keys() {
            graph.has_operators |= matches!(graph.terms[term], Node::Sub(..));
            graph.write(term, graph.terms[term]);
        }
        if calculus == Calculus::Lambda {
            for term in graph.terms.subterms(root) {
                if let Node::Var(x) = graph.terms[term] {
                    graph.occurrences.add(x, term);
                }
            }
            let bodies: Vec<Term> = graph.definitions.bodies.values().map(|body| body.term).collect();
            bodies.into_iter().chain([root]).for_each(|term| graph.rename_captors(term));
        }
        graph
    }

    pub fn show(&self) -> Show<'_> {
        let shown = show(&self.terms, self.root);
        if self.calculus == Calculus::Lambda { shown.verbatim(&self.definitions.names) } else { shown }
    }

    /// How many nodes are in use.
    pub fn size(&self) -> usize {
        self.nodes.len() - self.spare_nodes.len()
    }

    #[inline]
    pub fn parent(&self, term: Term) -> Option<Term> {
        self.nodes[term].parent.expand()
    }

    /// The parent of `term`, with its node.
    #[inline]
    pub fn above(&self, term: Term) -> Option<(Term, Node)> {
        self.parent(term).map(|parent| (parent, self.terms[parent]))
    }

    /// Whether `term` is the function of an application.
    #[inline]
    pub fn is_applied(&self, term: Term) -> bool {
        matches!(self.above(term), Some((_, Node::App(function, _))) if function == term)
    }

    #[inline]
    pub fn is_beta_redex(&self, term: Term) -> bool {
        matches!(self.terms[term], Node::App(function, _) if matches!(self.terms[function], Node::Abs(..)))
    }

    /// The run of duplications right above `term`, innermost first.
    pub fn duplications_above(&self, term: Term) -> impl Iterator<Item = (Term, Split)> + '_ {
        std::iter::successors(self.parent(term), |&term| self.parent(term)).map_while(|term| match self.terms[term] {
            Node::Dup(x, y, z, _) => Some((term, [x, y, z])),
            _ => None,
        })
    }

    /// The first of `count` consecutive marks, all greater than any that a variable has.
    pub fn fresh_marks(&mut self, count: usize) -> u64 {
        self.next_mark += count as u64;
        self.next_mark - count as u64
    }

    /// Makes `term` be `node`, and lets the children and variables of `node` point back at it.
    #[inline(always)]
    pub fn write(&mut self, term: Term, node: Node) {
        self.terms.set(term, node);
        node.map(
            self,
            |this, x| {
                this.vars[x].occurrence = term;
                x
            },
            |this, x| {
                this.vars[x].binder = term;
                x
            },
            |this, child| {
                this.nodes[child].parent = term.into();
                child
            },
        );
        if let Some(touched) = &mut self.touched {
            touched.push(term);
            touched.extend(node.children());
        }
    }

    /// Lets the variable, erasure or duplication `term` be one of `x`.
    pub fn set_occurrence(&mut self, term: Term, x: Var) {
        self.terms.set(term, self.terms[term].map(&mut (), |_, _| x, |_, y| y, |_, child| child));
        self.vars[x].occurrence = term;
    }

    /// Puts `new` where `old` is.
    pub fn replace(&mut self, old: Term, new: Term) {
        match self.above(old) {
            Some((parent, node)) => {
                self.write(
                    parent,
                    node.map(&mut (), |_, x| x, |_, x| x, |_, child| if child == old { new } else { child }),
                );
            }
            None => (self.root, self.nodes[new].parent) = (new, None.into()),
        }
    }

    /// Makes `outer`, which is in no term, be `node`, and puts it where the first child of `node` is.
    pub fn insert(&mut self, outer: Term, node: Node) {
        self.replace(node.children().next().expect("the node has a body"), outer);
        self.write(outer, node);
        self.nodes[outer].normal = false;
    }

    /// Adds `node`, which is in no term yet.
    pub fn add(&mut self, node: Node) -> Term {
        let term = self.new_node();
        self.write(term, node);
        self.nodes[term].normal = false;
        term
    }

    /// Adds `node` where its first child is.
    pub fn wrap(&mut self, node: Node) -> Term {
        let outer = self.new_node();
        self.insert(outer, node);
        outer
    }

    /// Puts `inner` where `outer` is, and frees the node `outer` alone.
    pub fn unwrap(&mut self, outer: Term, inner: Term) {
        self.replace(outer, inner);
        self.free_node(outer);
    }

    #[inline]
    pub fn new_node(&mut self) -> Term {
        self.spare_nodes.pop().unwrap_or_else(|| {
            self.nodes.push(NodeInfo::default());
            self.terms.var(Var::new(0))
        })
    }

    /// A freed node is a leaf, so that a stale reference to it finds no redex.
    #[inline]
    pub fn free_node(&mut self, term: Term) {
        self.terms.set(term, Node::Var(Var::new(0)));
        self.spare_nodes.push(term);
    }

    #[inline]
    pub fn new_var(&mut self, name: Name) -> Var {
        let Some(x) = self.spare_vars.pop() else {
            self.vars.push(VarInfo::default());
            return self.terms.fresh_var(name);
        };
        self.terms.respell(x, name);
        x
    }

    #[inline]
    pub fn free_var(&mut self, x: Var) {
        self.spare_vars.push(x);
    }

    /// The binder that stands for `x` in the copy under way.
    #[inline]
    pub fn new_image(&mut self, x: Var) -> Var {
        let image = self.new_var(self.terms.name(x));
        self.vars[x].image = image.into();
        image
    }

    /// The node that the copy under way will make of `term`.
    #[inline]
    pub fn new_copy(&mut self, term: Term) -> Term {
        let copy = self.new_node();
        self.pending.push((term, copy));
        copy
    }

    #[inline(always)]
    pub fn write_copy(&mut self, old: Term, new: Term, node: Node) {
        self.write(new, node);
        self.nodes[new].normal = self.nodes[old].normal;
        self.work += 1;
    }

    /// Turns `term` into the paper's `N₁` and gives `N₂`. `splits` gets `Fv[N]`, `Fv[N₁]` and `Fv[N₂]`.
    pub fn split(&mut self, term: Term, splits: &mut Vec<Split>) -> Term {
        let top = self.new_node();
        self.pending.push((term, top));
        while let Some((old, new)) = self.pending.pop() {
            let siblings = self.pending.len();
            let node = self.terms[old].map(
                self,
                |this, x| this.vars[x].image.take().unwrap_or_else(|| this.split_free(x, splits)),
                Self::new_image,
                Self::new_copy,
            );
            if let [first, second] = &mut self.pending[siblings..] {
                std::mem::swap(first, second);
            }
            self.write_copy(old, new, node);
        }
        top
    }

    /// Renames the occurrence of `x` to its first copy, and gives the second.
    #[inline(never)]
    fn split_free(&mut self, x: Var, splits: &mut Vec<Split>) -> Var {
        let name = self.terms.name(x);
        let (first, second) = (self.new_var(name), self.new_var(name));
        self.set_occurrence(self.vars[x].occurrence, first);
        splits.push([x, first, second]);
        second
    }

    /// Frees `term`. `free` gets its free variables, which are left without an occurrence.
    pub fn discard(&mut self, term: Term, free: &mut Vec<Var>) {
        self.pending.push((term, term));
        while let Some((term, _)) = self.pending.pop() {
            let node = self.terms[term];
            if let Some(x) = node.occurrence() {
                if self.vars[x].image.take().is_some() { self.free_var(x) } else { free.push(x) }
            }
            match node {
                Node::Abs(x, _) | Node::Sub(_, _, x) => self.vars[x].image = x.into(),
                Node::Dup(_, y, z, _) => (self.vars[y].image, self.vars[z].image) = (y.into(), z.into()),
                _ => {}
            }
            match node {
                Node::App(m, n) | Node::Sub(m, n, _) => self.pending.extend([(n, n), (m, m)]),
                Node::Abs(_, m) | Node::Era(_, m) | Node::Dup(_, _, _, m) => self.pending.push((m, m)),
                Node::Var(_) | Node::Def(_) | Node::Numeral(_) => {}
            }
            self.free_node(term);
        }
    }

    /// Takes the copy `x` out of its duplication, whose source then stands for the other copy.
    ///
    /// Gives the node of the duplication and that other copy, which are both out of use now.
    pub fn dissolve(&mut self, x: Var) -> (Term, Var) {
        let duplication = self.vars[x].binder;
        let Node::Dup(source, y, z, body) = self.terms[duplication] else {
            unreachable!("a copy is bound by a duplication")
        };
        let other = if x == y { z } else { y };
        self.replace(duplication, body);
        self.set_occurrence(self.vars[other].occurrence, source);
        (duplication, other)
    }
}

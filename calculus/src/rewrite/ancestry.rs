//! Tells how two nodes of a changing term lie to each other, in amortised logarithmic time.
//!
//! It is a link-cut tree, after Sleator and Tarjan, "Self-adjusting binary search trees": the term is cut into
//! paths, and each path is a splay tree that is ordered from the top down. It follows the term by [`Graph::touched`].

use std::cmp::Ordering;

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;

use super::graph::Graph;
use crate::Term;

/// The sides of a node in its splay tree.
const HIGHER: usize = 0;
const LOWER: usize = 1;

#[derive(Clone, Copy, Default)]
struct Links {
    /// At the root of a splay tree, the node of the term that its path hangs from.
    parent: PackedOption<Term>,
    sides: [PackedOption<Term>; 2],
}

#[derive(Default)]
pub(super) struct Ancestry {
    links: SecondaryMap<Term, Links>,
}

impl Ancestry {
    /// Takes in what has changed, and has `graph` keep a log from now on. Without a log it starts afresh.
    pub fn catch_up(&mut self, graph: &mut Graph) {
        let mut touched = graph.touched.take().unwrap_or_else(|| {
            self.links.clear();
            graph.terms.subterms(graph.root).collect()
        });
        touched.push(graph.root);
        touched.sort_unstable();
        touched.dedup();
        for &term in &touched {
            self.expose(term);
            if let Some(higher) = self.links[term].sides[HIGHER].take() {
                self.links[higher].parent = None.into();
            }
        }
        for term in touched.drain(..) {
            // A freed node still names its last parent.
            if let Some((parent, _)) = graph.above(term).filter(|(_, node)| node.children().any(|it| it == term)) {
                self.expose(parent);
                self.expose(term);
                self.links[term].parent = parent.into();
            }
        }
        graph.touched = Some(touched);
    }

    /// Whether `inner` is a subterm of `outer`.
    pub fn holds(&mut self, outer: Term, inner: Term) -> bool {
        self.fork(outer, inner) == outer
    }

    /// The leftmost outermost of the two is the lesser.
    pub fn order(&mut self, graph: &Graph, left: Term, right: Term) -> Ordering {
        let fork = self.fork(left, right);
        let first = graph.terms[fork].children().next();
        if left == right {
            Ordering::Equal
        } else if fork == left || (fork != right && first.is_some_and(|first| self.holds(first, left))) {
            Ordering::Less
        } else {
            Ordering::Greater
        }
    }

    /// The smallest subterm that holds both.
    fn fork(&mut self, left: Term, right: Term) -> Term {
        self.expose(left);
        self.expose(right)
    }

    /// Makes one path of the way down to `term`, with `term` as its root. Gives the node at which that way leaves
    /// the path that came from the top before.
    fn expose(&mut self, term: Term) -> Term {
        let (mut lower, mut next) = (None, Some(term));
        while let Some(joint) = next {
            self.splay(joint);
            self.links[joint].sides[LOWER] = lower.into();
            (lower, next) = (next, self.links[joint].parent.expand());
        }
        self.splay(term);
        lower.unwrap_or(term)
    }

    fn splay(&mut self, term: Term) {
        while let Some((parent, side)) = self.place(term) {
            if let Some((_, parents_side)) = self.place(parent) {
                self.rotate(if side == parents_side { parent } else { term });
            }
            self.rotate(term);
        }
    }

    /// The parent of `term` in its splay tree, and the side that it is on.
    fn place(&self, term: Term) -> Option<(Term, usize)> {
        let parent = self.links[term].parent.expand()?;
        Some((parent, self.links[parent].sides.iter().position(|&child| child == term.into())?))
    }

    /// Moves `term` above its parent.
    fn rotate(&mut self, term: Term) {
        let (parent, side) = self.place(term).expect("the root of a splay tree is not rotated");
        if let Some((above, side)) = self.place(parent) {
            self.links[above].sides[side] = term.into();
        }
        let between = std::mem::replace(&mut self.links[term].sides[1 - side], parent.into());
        if let Some(between) = between.expand() {
            self.links[between].parent = parent.into();
        }
        self.links[parent].sides[side] = between;
        self.links[term].parent = std::mem::replace(&mut self.links[parent].parent, term.into());
    }
}
